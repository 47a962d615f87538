//! The `reflua` command: a replacement for `lua`, built on the public interface of the library.

mod lines;
mod options;
mod repl;
mod session;
mod signals;

use std::io::{self, Read, Write};
use std::path::Path;
use std::process::ExitCode;

use options::{CommandLine, Inspection, Request};
use reflua::{Dialect, inspect};

fn main() -> ExitCode {
    signals::die_of_closed_pipes();
    let command_line = CommandLine::of_process();
    let program = command_line.program();
    let outcome = match command_line.parse() {
        Ok(Request::Run(options)) => session::run(&command_line, &options),
        Ok(Request::Help) => print(&options::help(program)),
        Ok(Request::Inspect(inspection, dialect, path)) => {
            inspect_file(inspection, dialect, path).and_then(|text| print(&text))
        }
        Err(problem) => Err(format!("{problem}\n{}", options::usage(program).trim_end())),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            complain(Some(program), message.as_bytes());
            ExitCode::FAILURE
        }
    }
}

fn print(text: &str) -> Result<(), String> {
    io::stdout().write_all(text.as_bytes()).map_err(|error| format!("cannot write output: {error}"))
}

/// Writes `program: message` to the standard error, which is the last place to report a failure.
fn complain(program: Option<&[u8]>, message: &[u8]) {
    let prefix = program.map(|program| [program, b": "].concat()).unwrap_or_default();
    let _ = io::stderr().write_all(&[&prefix, message, b"\n"].concat());
}

fn read_stdin() -> io::Result<Vec<u8>> {
    let mut contents = Vec::new();
    io::stdin().read_to_end(&mut contents).map(|_| contents)
}

fn inspect_file(inspection: Inspection, dialect: Dialect, path: &Path) -> Result<String, String> {
    let (contents, name) = if path == "-" {
        (read_stdin(), b"=stdin".to_vec())
    } else {
        (std::fs::read(path), [b"@", path.as_os_str().as_encoded_bytes()].concat())
    };
    let contents = contents.map_err(|error| format!("cannot read {}: {error}", path.display()))?;
    let text = match inspection {
        Inspection::Listing => inspect::listing_in(dialect, &contents, &name),
        Inspection::Scopes => inspect::scope_trace_in(dialect, &contents, &name),
    };
    text.map_err(|error| error.to_string())
}
