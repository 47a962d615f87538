//! Many scripts in one process of an external command, so that a slow start is paid once.
//!
//! A driver written in Lua runs the scripts and marks where each one's output ends. Whatever the
//! driver cannot account for is run again alone, so a batch never loses or invents an outcome.

use memchr::memmem;

use crate::engine::{Ending, Limit, Outcome, script};
use crate::generate::AT_EXIT;
use crate::syntax::chunk_of;

/// A batch has scripts of at least this many bytes, which take less time to read than a slow start.
const SMALLEST_BATCH: usize = 64 << 10;
/// Fewer bytes than the helpers of a generated program have.
const SHORT: usize = 1000;

pub(super) const DRIVER: &str = include_str!("batch.lua");
const MARK: &[u8] = b"@@luadiff@@";
/// What the driver prints after each script.
pub(super) const END: &[u8] = b"\n@@luadiff@@end\n";

/// Scripts that show whether the driver works on a command.
pub(super) const SAMPLES: [&[u8]; 3] =
    [b"leak = 1 print('a\\tb')", b"print(leak) error('\xe9', 0)", b"x = = 1"];

/// Whether the driver gives the right outcomes on the command behind `run_alone`.
pub(super) fn works(run_alone: impl Fn(&[u8]) -> Outcome) -> bool {
    suits_samples(&split(&run_alone(&driver_for(&SAMPLES)).output))
}

pub(super) fn suits_samples(outcomes: &[Option<Outcome>]) -> bool {
    let printed = |outcome: &Outcome, line: &[u8]| memmem::find(&outcome.output, line).is_some();
    matches!(outcomes, [Some(first), Some(second), Some(third)]
        if printed(first, b"a\tb\n") && first.ending == Ending::Returned
            && printed(second, b"nil\n") && second.ending != Ending::Returned
            && third.ending != Ending::Returned)
}

/// Gives an outcome for each of `sources`, calling `run_alone` as seldom as it can.
pub(super) fn run_all(sources: &[&[u8]], run_alone: impl Fn(&[u8]) -> Outcome) -> Vec<Outcome> {
    let fits: Vec<_> = sources.iter().map(|source| fits_a_batch(source)).collect();
    let fitting: Vec<_> = sources.iter().zip(&fits).filter(|it| *it.1).map(|it| *it.0).collect();
    let mut together = run_fitting(&fitting, &run_alone).into_iter();
    let outcome = |(source, fits): (&&[u8], bool)| {
        fits.then(|| together.next()).flatten().unwrap_or_else(|| run_alone(source))
    };
    sources.iter().zip(fits).map(outcome).collect()
}

fn run_fitting(sources: &[&[u8]], run_alone: impl Fn(&[u8]) -> Outcome) -> Vec<Outcome> {
    let mut outcomes = Vec::with_capacity(sources.len());
    let mut size = sources.len();
    while outcomes.len() < sources.len() {
        let rest = &sources[outcomes.len()..];
        let mut bytes = 0;
        let is_room = |source: &&&[u8]| {
            let before = bytes;
            bytes += source.len();
            before < SMALLEST_BATCH
        };
        let batch = &rest[..size.clamp(rest.iter().take_while(is_room).count(), rest.len())];
        let reported = if batch.len() > 1 { run_together(batch, &run_alone) } else { vec![None] };
        // Where batches break off early, long ones only waste the time to read them.
        size = 2 * reported.len();
        for (outcome, source) in reported.into_iter().zip(rest) {
            outcomes.push(outcome.unwrap_or_else(|| run_alone(source)));
        }
    }
    outcomes
}

/// An entry for each script up to the one that ended the process: `None` if it must run alone.
fn run_together(batch: &[&[u8]], run_alone: impl Fn(&[u8]) -> Outcome) -> Vec<Option<Outcome>> {
    let whole = run_alone(&driver_for(batch));
    let mut reported = split(&whole.output);
    if reported.len() < batch.len() {
        // Each script has the full time limit, so waiting for it again would tell nothing new.
        // The first one shares it with the driver's start.
        let timed_out = whole.ending == Ending::Limit(Limit::Time) && !reported.is_empty();
        reported.push(timed_out.then(|| Outcome::new([], whole.ending)));
    }
    reported.truncate(batch.len());
    reported
}

/// The first bytes of a file are for the command itself to handle, the mark is the driver's, and
/// the end of the process comes only once.
pub(super) fn fits_a_batch(source: &[u8]) -> bool {
    let signs = [MARK, b"os.exit", AT_EXIT.as_bytes()];
    chunk_of(source) == source && signs.iter().all(|it| memmem::find(source, it).is_none())
}

/// Whether no finalizer and no open file can wait for a collection, which on a JVM takes far longer
/// than a script.
pub(super) fn leaves_nothing(source: &[u8]) -> bool {
    let signs = ["gc", "proxy", "collect", "io.", "io[", "load", "dofile", "require"];
    signs.iter().all(|sign| memmem::find(source, sign.as_bytes()).is_none())
}

fn driver_for(sources: &[&[u8]]) -> Vec<u8> {
    let mut driver = DRIVER.as_bytes().to_vec();
    for source in sources {
        driver.extend(b"run(");
        script::push_literal(&mut driver, source);
        // A generated program always gets a collection, since that may show a damaged heap.
        driver.extend(if source.len() < SHORT && leaves_nothing(source) {
            &b", true)\n"[..]
        } else {
            b")\n"
        });
    }
    driver
}

/// One entry for each script that the driver finished: `None` if it could not tell the ending.
pub(super) fn split(output: &[u8]) -> Vec<Option<Outcome>> {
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
