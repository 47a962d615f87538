//! The `luadiff` command line. Each subcommand has a file with its arguments and a `run`.

mod about;
mod check;
mod engines;
mod fuzz;
mod r#gen;
mod interrupt;
mod lua;
mod merge;
mod probe;
mod progress;
mod project;
mod recorded;
mod replay;
mod shrink;
mod side_by_side;
mod suite;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

const EXAMPLES: &str = "\
Examples:
  luadiff fuzz --target ./mylua              find where ./mylua differs from real Lua
  luadiff suite --target ./mylua             score it on the rules of the manual
  luadiff check tests/ --target ./mylua      compare your own scripts
  luadiff shrink bug.lua --target ./mylua    reduce a failing script to a few lines
  luadiff probe --target ./mylua > my.toml   write down what it supports, for --profile

Exit codes:
  0  nothing new differs
  1  something differs
  2  the job could not be done
  3  nothing differs, but a script was inconclusive (check)";

const COMPLETIONS_EXAMPLES: &str = "\
Examples:
  luadiff completions bash > ~/.local/share/bash-completion/completions/luadiff
  luadiff completions fish > ~/.config/fish/completions/luadiff.fish";

/// Finds where a Lua implementation differs from real Lua.
#[derive(Parser)]
#[command(name = "luadiff", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run generated programs on the target and on real Lua, and shrink what differs
    Fuzz(fuzz::FuzzArgs),
    /// Score the target on thousands of small cases, named for the sections of the manual
    Suite(suite::SuiteArgs),
    /// Compare scripts, or folders of them, on the target and on real Lua
    Check(check::CheckArgs),
    /// Reduce a failing script to a minimal repro of the same bug
    Shrink(shrink::ShrinkArgs),
    /// Print or save generated programs
    Gen(r#gen::GenArgs),
    /// Print a profile of what the target supports
    Probe(probe::ProbeArgs),
    /// Say which of a campaign's findings still differ
    Replay(replay::ReplayArgs),
    /// Join the folders of shards into one campaign
    Merge(merge::MergeArgs),
    /// Put the scores of several runs of the suite side by side
    Scoreboard(suite::ScoreboardArgs),
    /// Run a script on the built-in real Lua
    Lua(lua::LuaArgs),
    /// Print the licences of luadiff and of the real Lua that is built in
    Notice,
    /// Print a completion script for a shell
    #[command(after_help = COMPLETIONS_EXAMPLES)]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// How a subcommand ended. The numbers are the exit codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Status {
    Clean = 0,
    Differs = 1,
    Failed = 2,
    Inconclusive = 3,
}

/// Why a job could not be done. Its text says what happened and what to do next.
type JobError = Box<dyn std::error::Error + Send + Sync>;

/// Runs the `luadiff` command with the arguments of this process.
pub fn run() -> ExitCode {
    let result = match Cli::try_parse() {
        Ok(cli) => dispatch(cli.command),
        Err(error) if error.kind() == clap::error::ErrorKind::DisplayVersion => {
            about::print_version()
        }
        Err(error) => error.exit(),
    };
    let status = result.unwrap_or_else(|error| {
        report(&error);
        Status::Failed
    });
    ExitCode::from(status as u8)
}

fn dispatch(command: Command) -> Result<Status, JobError> {
    match command {
        Command::Fuzz(args) => fuzz::run(&args),
        Command::Suite(args) => suite::run(&args),
        Command::Scoreboard(args) => suite::scoreboard(&args),
        Command::Check(args) => check::run(&args),
        Command::Shrink(args) => shrink::run(&args),
        Command::Gen(args) => r#gen::run(&args),
        Command::Probe(args) => probe::run(&args),
        Command::Lua(args) => lua::run(&args),
        Command::Replay(args) => replay::run(&args),
        Command::Merge(args) => merge::run(&args),
        Command::Notice => about::print_notice(),
        Command::Completions { shell } => print_completions(shell),
    }
}

fn print_completions(shell: clap_complete::Shell) -> Result<Status, JobError> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "luadiff", &mut script);
    io::stdout().write_all(&script)?;
    Ok(Status::Clean)
}

fn report(error: &JobError) {
    // A reader such as `head` has seen enough, and needs no complaint.
    if error
        .downcast_ref::<io::Error>()
        .is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
    {
        return;
    }
    let lines: Vec<_> =
        error.to_string().lines().map(|line| crate::text::visible(line.as_bytes())).collect();
    let _ = writeln!(io::stderr(), "luadiff: {}", lines.join("\n"));
}
