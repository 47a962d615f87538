//! `luadiff gen`: writes the programs that a campaign with the same seed would run.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::engines::parse_dialect;
use super::{JobError, Status};
use crate::generate::{Config, Dialect, Program};
use crate::profile::Profile;

const EXAMPLES: &str = "\
Examples:
  luadiff gen --seed 1                           print one program
  luadiff gen --seed 1 --index 4711              print the program that a finding came from
  luadiff gen --seed 1 --count 1000 --out DIR    write DIR/000000.lua to DIR/000999.lua

About one program in a hundred must fail to compile. Its file is named NNNNNN.invalid.lua.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct GenArgs {
    /// Which stream of programs to take from
    #[arg(long, value_name = "N")]
    seed: u64,

    /// The position in the stream of the first program
    #[arg(long, value_name = "N", default_value_t = 0)]
    index: u64,

    /// How many programs to write [default: 1]
    #[arg(long, value_name = "N", requires = "out")]
    count: Option<u64>,

    /// The folder for the programs, instead of standard output
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,

    /// Use only what this profile allows (see `luadiff probe`)
    #[arg(long, value_name = "FILE")]
    profile: Option<PathBuf>,

    /// Use all of this version of Lua: 5.1, 5.2, 5.3, 5.4 or 5.5 [default: 5.4]
    #[arg(long, value_name = "VERSION", value_parser = parse_dialect, conflicts_with = "profile")]
    dialect: Option<Dialect>,

    /// Write the programs of `fuzz --transform`. Give the tool's --profile too
    #[arg(long)]
    for_tool: bool,
}

pub(super) fn run(args: &GenArgs) -> Result<Status, JobError> {
    let config = match &args.profile {
        Some(path) => Profile::load(path)?.config,
        None => Config::new(args.dialect.unwrap_or_default()),
    };
    let config = Config { may_exit: true, is_for_tool: args.for_tool, ..config };
    let program = |index| Program::from_seed(args.seed, index, &config);
    let Some(folder) = &args.out else {
        io::stdout().write_all(&program(args.index).source)?;
        return Ok(Status::Clean);
    };
    fs::create_dir_all(folder).map_err(|error| cannot_write(folder, &error))?;
    for index in args.index..args.index.saturating_add(args.count.unwrap_or(1)) {
        let Program { source, compiles, .. } = program(index);
        let path = folder.join(format!("{index:06}{}.lua", if compiles { "" } else { ".invalid" }));
        write_unless_different(&path, &source)?;
    }
    Ok(Status::Clean)
}

/// A file of that name with other contents may be someone's work.
fn write_unless_different(path: &Path, source: &[u8]) -> Result<(), JobError> {
    if fs::read(path).is_ok_and(|existing| existing != source) {
        let path = path.display();
        return Err(format!("{path} exists with other contents; give --out an empty folder").into());
    }
    fs::write(path, source).map_err(|error| cannot_write(path, &error))
}

fn cannot_write(path: &Path, error: &io::Error) -> JobError {
    format!("cannot write {}: {error}; give --out another folder", path.display()).into()
}
