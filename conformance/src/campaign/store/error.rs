//! Why a campaign could not be run, read or merged. Each message says what to do next.

use std::io;
use std::path::PathBuf;

use super::Conflict;
use crate::files::FileError;
use crate::mutate::CorpusError;
use crate::probe::ProbeError;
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
         repeated but --known and --fail-on; for a new campaign choose another --out"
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
    #[error(
        "no program has run; give a longer --time, or a --count that leaves some for each shard"
    )]
    NothingRun,
    #[error(
        "no program agreed before, so none can show a regression; mend the most frequent bug, or run more programs"
    )]
    NothingAgreed,
    #[error("the campaign cannot pass, since its work is not done: {0}")]
    Unfinished(String),
    #[error(
        "samples are missing from {0}, so the campaign's findings cannot be worked out. Put them \
         back, or start a new campaign with another --out"
    )]
    SamplesMissing(PathBuf),
    #[error(
        "the run would overwrite {0}, which is its own gate; copy that out of the --out folder"
    )]
    OwnGate(PathBuf),
    #[error(
        "the record of --known cannot be used, since {0}. Run its programs, or renew it with --record"
    )]
    OtherPrograms(String),
    #[error("the campaign in {0} is held to a record; give its file with --known")]
    RecordNotGiven(PathBuf),
    #[error("a gate compares with --baseline or with --known, not with both")]
    TwoGates,
    #[error("the baseline cannot be used: {0}")]
    Baseline(String),
    #[error("a record is of one whole --count of generated programs, without a baseline")]
    NoRecord,
    #[error(transparent)]
    Probe(#[from] ProbeError),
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
