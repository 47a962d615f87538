//! Why a campaign could not be run, read or merged. Each message says what to do next.

use std::io;
use std::path::PathBuf;

use super::engines::Conflict;
use crate::files::FileError;
use crate::mutate::CorpusError;
use crate::profile::ProfileError;

/// Why a campaign could not be done. Its message names the cause and what to do.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct CampaignError(#[from] Error);

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error("{0}{advice}", advice = advice(.0))]
    File(#[from] FileError),
    #[error("{path}, line {line}: {problem}. A campaign's known.toml shows the format")]
    BadKnownFile { path: PathBuf, line: usize, problem: String },
    #[error("{0} holds no campaign; give the folder that `luadiff fuzz` wrote")]
    NoCampaign(PathBuf),
    #[error(
        "{0} already holds a campaign; go on with it using --resume, choose another --out, or \
         delete it"
    )]
    Occupied(PathBuf),
    #[error("{0} is not part of a campaign and would be overwritten; choose another --out")]
    InTheWay(PathBuf),
    #[error("another luadiff is working in {0}; wait for it to end, or choose another folder")]
    Busy(PathBuf),
    #[error(
        "this run does not match the campaign in {folder}: {conflict}. --resume needs no options \
         repeated; for a new campaign choose another --out"
    )]
    Changed { folder: PathBuf, conflict: Conflict },
    #[error("cannot resume {0}: it was merged from several runs; resume those and merge again")]
    Merged(PathBuf),
    #[error("cannot merge {first} and {second}: {reason}")]
    Unmergeable { first: PathBuf, second: PathBuf, reason: String },
    #[error(transparent)]
    Corpus(#[from] CorpusError),
    #[error(transparent)]
    Profile(#[from] ProfileError),
    #[error(
        "none of the {programs} programs could be compared (inconclusive: {reasons}); try one of \
         them with `luadiff gen` and `luadiff check`, or a longer --timeout"
    )]
    NothingCompared { programs: u64, reasons: String },
    #[error(
        "{inconclusive} of the {programs} programs were inconclusive ({reasons}), which is too many \
         for the run to pass; summary.json names some for `luadiff gen`, and a longer --timeout may help"
    )]
    TooFewCompared { programs: u64, inconclusive: u64, reasons: String },
    #[error("the time was up before any program had run; give a longer --time")]
    NothingRun,
    #[error(
        "the time was up while the target was still being probed. Give a longer --time, or save the \
         output of `luadiff probe` and give it with --profile"
    )]
    NoTimeToProbe,
    #[error("cannot run programs: {0}; once that is mended, --resume goes on")]
    EngineLost(String),
    #[error("cannot start a job: {0}; try fewer --jobs")]
    NoThread(io::Error),
}

fn advice(error: &FileError) -> &'static str {
    match error.is_for_want_of_room() {
        true => "; what was saved is intact, so make room and go on with --resume",
        false => "",
    }
}
