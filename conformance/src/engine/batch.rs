//! Many scripts in one process of an external command, so that a slow start is paid once.
//!
//! A driver written in Lua runs the scripts and marks where each one's output ends. Whatever the
//! driver cannot account for is run again alone, so a batch never loses or invents an outcome.

use memchr::memmem;

use super::{Ending, Outcome, script};

const DRIVER: &str = include_str!("batch.lua");
const MARK: &[u8] = b"@@luadiff@@";
const END: &[u8] = b"\n@@luadiff@@end\n";

/// Whether the driver gives the right outcomes on the command behind `run_alone`.
pub(super) fn works(run_alone: impl Fn(&[u8]) -> Outcome) -> bool {
    let samples: [&[u8]; 3] =
        [b"leak = 1 print('a\\tb')", b"print(leak) error('\xe9', 0)", b"x = = 1"];
    let outcomes = split(&run_alone(&driver_for(&samples)).output);
    let printed = |outcome: &Outcome, line: &[u8]| memmem::find(&outcome.output, line).is_some();
    matches!(&outcomes[..], [Some(first), Some(second), Some(third)]
        if printed(first, b"a\tb\n") && first.ending == Ending::Returned
            && printed(second, b"nil\n") && second.ending != Ending::Returned
            && third.ending != Ending::Returned)
}

/// Gives an outcome for each of `sources`, calling `run_alone` as seldom as it can.
pub(super) fn run_all(sources: &[&[u8]], run_alone: impl Fn(&[u8]) -> Outcome) -> Vec<Outcome> {
    let mut outcomes = Vec::with_capacity(sources.len());
    while outcomes.len() < sources.len() {
        let rest = &sources[outcomes.len()..];
        let batch = &rest[..rest.iter().take_while(|source| fits_a_batch(source)).count()];
        let mut reported = match batch {
            [] | [_] => Vec::new(),
            _ => split(&run_alone(&driver_for(batch)).output),
        };
        if reported.len() < batch.len().max(1) {
            // The next script ended the process, or is not for the driver.
            reported.push(None);
        }
        for (outcome, source) in reported.into_iter().zip(rest) {
            outcomes.push(outcome.unwrap_or_else(|| run_alone(source)));
        }
    }
    outcomes
}

/// The first bytes of a file are for the command itself to handle, and the mark is the driver's.
fn fits_a_batch(source: &[u8]) -> bool {
    script::chunk_of(source) == source && memmem::find(source, MARK).is_none()
}

fn driver_for(sources: &[&[u8]]) -> Vec<u8> {
    let mut driver = DRIVER.as_bytes().to_vec();
    for source in sources {
        driver.extend(b"run(");
        script::push_literal(&mut driver, source);
        driver.extend(b")\n");
    }
    driver
}

/// One entry for each script that the driver finished: `None` if it could not tell the ending.
fn split(output: &[u8]) -> Vec<Option<Outcome>> {
    let mut start = 0;
    let parts = memmem::find_iter(output, END)
        .map(|end| &output[std::mem::replace(&mut start, end + END.len())..end]);
    parts.map(outcome_of).collect()
}

fn outcome_of(part: &[u8]) -> Option<Outcome> {
    let mark = memmem::find(part, MARK)?;
    let ending = match &part[mark + MARK.len()..] {
        b"returned" => Ending::Returned,
        report => Ending::Failed { status: 1, message: report.strip_prefix(b"failed ")?.to_vec() },
    };
    Some(Outcome::new(&part[..mark], ending))
}
