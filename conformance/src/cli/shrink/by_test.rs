//! `luadiff shrink --test CMD`.

use std::path::Path;

use super::session::{ShrinkSession, note};
use super::{ShrinkArgs, blocked, flaky, placed, repeat, unreached};
use crate::check::unreadable_text;
use crate::cli::JobError;
use crate::compare::Setup;
use crate::engine::{Limit, TestCommand};
use crate::shrink::{ByCommand, Refusal};

/// How much of the end of the command's standard error is shown when it refuses the script.
const COMPLAINT_BYTES: usize = 400;

pub(super) fn run(
    args: &ShrinkArgs,
    line: &str,
    session: &mut ShrinkSession,
) -> Result<(), JobError> {
    let terms = terms(args, line, &session.source)?;
    let trials = repeat(|| terms.check(&session.source));
    let (runs, failures) = (trials.len(), trials.iter().filter(|trial| trial.is_ok()).count());
    if let Some(refusal) = trials.into_iter().find_map(Result::err) {
        let script = &session.input;
        return Err(match (&refusal, unreadable_text(&session.source)) {
            _ if failures > 0 => flaky(script, failures, runs),
            (Refusal::Status(..), Some(cause)) => unreached(script, &cause),
            _ => explain(script, line, refusal),
        });
    }
    session.watch(|source, options| terms.shrink(source, options))?;
    let always_fails =
        |repro: &[u8]| repeat(|| terms.check(repro).ok()).into_iter().collect::<Option<()>>();
    let (repro, ()) = session.settle(always_fails)?;
    if repro.trim_ascii().is_empty() {
        note("the command accepts an empty script; it should exit with 0 only for the failure");
    }
    session.deliver(repro, "")
}

fn terms(args: &ShrinkArgs, line: &str, source: &[u8]) -> Result<ByCommand, JobError> {
    let Setup { oracle, limits, .. } = placed(args, args.engines.bare_setup()?, source)?;
    Ok(ByCommand {
        command: TestCommand::parse(line, oracle.environment().clone())
            .map_err(|error| format!("--test: {error}"))?,
        oracle,
        sandbox: !args.allow_side_effects,
        limits,
    })
}

fn explain(script: &Path, line: &str, refusal: Refusal) -> JobError {
    let name = script.display();
    match refusal {
        Refusal::Blocked(function) => blocked(script, &function),
        Refusal::CannotRun(cause) => format!(
            "--test: cannot start `{line}`: {cause}. Give the path of an executable file; the \
             command runs without a shell"
        )
        .into(),
        Refusal::Limit(limit) => {
            let advice = if limit == Limit::Time { "; --timeout raises it" } else { "" };
            format!("`{line}` ran into the {limit} limit on {name}{advice}").into()
        }
        Refusal::Status(status, stderr) => {
            let complaint = &stderr[stderr.len().saturating_sub(COMPLAINT_BYTES)..];
            format!(
                "{name} does not fail, so there is nothing to shrink: `{line}` ended with {status}. \
                 It must exit with 0 for an interesting script, and runs in a copy of the project\n{}",
                String::from_utf8_lossy(complaint)
            )
            .trim_end()
            .into()
        }
    }
}
