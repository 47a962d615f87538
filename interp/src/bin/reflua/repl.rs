//! The interactive mode: read a statement, run it, print its values.

use reflua::{Dialect, Error, Function, Lua, MultiValue, Result, Value};

use crate::complain;
use crate::lines::{InputLine, Lines, show};
use crate::session::{Session, report};

/// The global that may hold a prompt, and the prompt otherwise.
type Prompt = (&'static str, &'static str);
const FIRST_LINE: Prompt = ("_PROMPT", "> ");
const CONTINUATION: Prompt = ("_PROMPT2", ">> ");

/// What the user has typed.
enum TypedInput {
    Statement(Result<Function>),
    Cancelled,
    End,
}

pub fn run(session: &Session<'_>) -> Result<()> {
    let mut lines = Lines::open();
    loop {
        let statement = match read_entry(session.lua, &mut lines)? {
            TypedInput::Statement(statement) => statement,
            TypedInput::Cancelled => continue,
            TypedInput::End => break,
        };
        match statement.and_then(|statement| session.call(&statement, ())) {
            Ok(values) => print_values(session, values)?,
            Err(exit @ Error::Exit { .. }) => return Err(exit),
            Err(error) => report(None, &error),
        }
    }
    show(b"\n");
    Ok(())
}

fn read_entry(lua: &Lua, lines: &mut Lines) -> Result<TypedInput> {
    let mut source = match read_line(lua, lines, FIRST_LINE)? {
        InputLine::Line(line) => line,
        InputLine::Cancelled => return Ok(TypedInput::Cancelled),
        InputLine::End => return Ok(TypedInput::End),
    };
    let is_5_4 = lua.dialect() == Dialect::Lua54;
    if is_5_4 && source.starts_with(b"=") {
        source.splice(..1, *b"return ");
    }
    let compile = |source: &[u8]| lua.load(source).set_name("=stdin").into_function();
    let mut statement = compile(&[b"return ", &source[..], b";"].concat()).or_else(|_| {
        if !is_5_4 && declares_local(&source) {
            complain(None, b"warning: locals do not survive across lines in interactive mode");
        }
        compile(&source)
    });
    while matches!(&statement, Err(Error::Load(error)) if error.is_incomplete_input()) {
        match read_line(lua, lines, CONTINUATION)? {
            InputLine::Line(line) => source.extend([b'\n'].into_iter().chain(line)),
            InputLine::Cancelled => return Ok(TypedInput::Cancelled),
            InputLine::End => break,
        }
        statement = compile(&source);
    }
    lines.remember(&source);
    Ok(TypedInput::Statement(statement))
}

fn declares_local(line: &[u8]) -> bool {
    let mut words = line.split(|byte| matches!(byte, b' ' | b'\t'));
    words.find(|word| !word.is_empty()) == Some(b"local")
}

fn read_line(lua: &Lua, lines: &mut Lines, (global, default): Prompt) -> Result<InputLine> {
    let prompt = match lua.globals().get(global)? {
        Value::Nil => default.into(),
        custom => lua.to_string(&custom)?,
    };
    let _ = lua.flush();
    Ok(lines.read(prompt.as_bytes()))
}

fn print_values(session: &Session<'_>, values: MultiValue) -> Result<()> {
    if values.is_empty() {
        return Ok(());
    }
    match session.global_function("print").and_then(|print| print.call(values)) {
        Err(error) if !matches!(error, Error::Exit { .. }) => {
            complain(None, format!("error calling 'print' ({error})").as_bytes());
            Ok(())
        }
        outcome => outcome,
    }
}
