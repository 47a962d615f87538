//! From what a target has, and from a verdict, to the result of a case.

use memchr::memmem;

use super::digits::{Spelling, same_but_for_digits};
use super::result::Evidence;
use super::{Basis, Case, CaseResult, Status};
use crate::compare::{Difference, Doubt, Setup, Severity, Verdict};
use crate::engine::{Ending, Outcome};
use crate::generate::{Config, Feature, FeatureSet, IntegerWidth};
use crate::text::Text;

/// What is kept of a script or an output. Only those of the cases on sizes, and of a runaway, are longer.
const LONGEST_EVIDENCE: usize = 4000;

const UNCHANGED: &str = "lines and names that stay as they are";

pub(super) const OTHER_DIGITS: &str = "a float is spelled in another way";

/// What is known of a target before any case runs.
#[derive(Clone, Copy)]
pub(super) struct Abilities {
    /// The features of the dialect that it lacks, or that its profile leaves out.
    lacks: FeatureSet,
    /// Those that no case may try, since the process or the folder is not the target's own.
    withheld: FeatureSet,
    /// Those that it may change, since it is a tool that rewrites Lua.
    open: FeatureSet,
    /// Those that it lacks by the word of a probe, which may have failed for one part of the feature.
    doubted: FeatureSet,
    has_wide_integers: bool,
    spelling: Spelling,
}

impl Abilities {
    pub(super) fn of(setup: &Setup) -> Self {
        let Config { features, dialect, integers, .. } = setup.profile.config;
        let mut withheld = setup.profile.left_to_host;
        if !setup.is_enclosed() {
            withheld = withheld.union(FeatureSet::needing_an_enclosure());
        }
        let open = crate::probe::open_to(&setup.target);
        let probe = setup.ready_target().start().run(Spelling::PROBE, &setup.limits);
        let lacks =
            FeatureSet::of_dialect(dialect).difference(features).union(withheld).union(open);
        Self {
            lacks,
            withheld,
            open,
            doubted: lacks.intersection(setup.profile.failed_probe),
            has_wide_integers: integers == IntegerWidth::Bits64,
            spelling: Spelling::shown_by(&probe, dialect),
        }
    }

    /// The result of a case that cannot be run. Run anyway, one that expects an error would pass.
    pub(super) fn obstacle(&self, case: &Case) -> Option<CaseResult> {
        let absent =
            if self.lacks.is_empty() { self.lacks } else { case.needs().intersection(self.lacks) };
        if !absent.intersection(self.withheld).is_empty() {
            return Some(blocked(case, "a process and a folder of its own"));
        }
        if !absent.intersection(self.open).is_empty() {
            return Some(blocked(case, UNCHANGED));
        }
        let subject = absent.intersection(demanded(case));
        let need = match absent.difference(subject.intersection(self.doubted)).iter().next() {
            Some(feature) => feature.name(),
            None if !self.has_wide_integers && case.needs_wide_integers() => "64-bit integers",
            None => return None,
        };
        let is_certain = |feature: &Feature| {
            !self.doubted.contains(*feature)
                || (feature.path().is_some()
                    && FeatureSet::used_by(&case.source).contains(*feature))
        };
        Some(match subject.iter().find(is_certain) {
            Some(feature) => missing(CaseResult::new(case, Status::Failed), feature),
            None => blocked(case, need),
        })
    }

    /// A case is run although the probe for its subject has failed, and then speaks for itself.
    pub(super) fn grade(&self, case: &Case, verdict: &Verdict) -> CaseResult {
        let result = self.compare(case, verdict);
        match (demanded(case).intersection(self.doubted).iter().next(), result.status) {
            (Some(feature), Status::Failed) => missing(result, feature),
            (Some(feature), Status::Passed) if case.may_expect_an_error() => {
                blocked(case, feature.name())
            }
            _ => result,
        }
    }

    fn compare(&self, case: &Case, verdict: &Verdict) -> CaseResult {
        let found = match verdict {
            Verdict::Agree => return CaseResult::new(case, Status::Passed),
            // Only the comparison with a tool's output says this before any confirmation.
            Verdict::Inconclusive(Doubt::Unspecified { .. }) => return blocked(case, UNCHANGED),
            Verdict::Inconclusive(doubt) => {
                return CaseResult::new(case, Status::Inconclusive).because(doubt);
            }
            Verdict::Differ(found) => found,
        };
        let Difference { expected, actual, .. } = &**found;
        let worst = Severity::of(&case.source, found);
        let ends_alike = end_alike(expected, actual) || is_refused_quietly(case, found);
        let severity = match case.basis() {
            _ if worst >= Severity::Hang || found.kind.is_of_text() => worst,
            Basis::Habit if !fails(expected) || found.is_c_library_habit() => Severity::Habit,
            Basis::Habit if ends_alike => Severity::Message,
            Basis::Habit => Severity::Lenient,
            Basis::Manual if !ends_alike => Severity::Wrong,
            Basis::Manual if expected.output == actual.output => {
                return CaseResult::new(case, Status::Passed);
            }
            Basis::Manual if is_respelled(case, found, Spelling::of_real_lua(case.dialect)) => {
                return CaseResult::new(case, Status::Passed).because(OTHER_DIGITS);
            }
            // The target may well have computed the right float, so the case cannot tell.
            Basis::Manual if is_respelled(case, found, self.spelling) => {
                return blocked(case, "floats that print in full");
            }
            Basis::Manual if found.is_c_library_habit() => Severity::Habit,
            Basis::Manual => Severity::Wrong,
        };
        let kept = |text: &[u8]| Text(text[..text.len().min(LONGEST_EVIDENCE)].to_vec());
        let [expected, actual] = [expected, actual].map(|it| kept(&it.transcript()));
        CaseResult {
            severity: Some(severity),
            reason: found.c_library_remark(),
            evidence: Some(Evidence { source: kept(&case.source), expected, actual }),
            ..CaseResult::new(case, Status::Failed)
        }
    }
}

/// The features whose lack fails the case.
fn demanded(case: &Case) -> FeatureSet {
    if case.basis() == Basis::Manual { case.subject } else { FeatureSet::default() }
}

fn missing(failure: CaseResult, feature: Feature) -> CaseResult {
    CaseResult { severity: Some(Severity::Missing), ..failure.because(format!("lacks {feature}")) }
}

fn blocked(case: &Case, need: &str) -> CaseResult {
    CaseResult::new(case, Status::Blocked).because(format!("needs {need}"))
}

/// A panic gets this far only from a target that has no other way to raise an error.
fn fails(outcome: &Outcome) -> bool {
    outcome.ending.error_message().is_some() || matches!(outcome.ending, Ending::Panic(_))
}

/// A command need not say why it fails, and what it writes to standard error looks like a message.
fn end_alike(expected: &Outcome, actual: &Outcome) -> bool {
    match (&expected.ending, &actual.ending) {
        (Ending::Exited(status), Ending::Failed { status: other, .. }) => status == other,
        (_, Ending::Exited(_)) if fails(expected) => true,
        (one, other) => one == other || (fails(expected) && fails(actual)),
    }
}

/// Some commands exit with 0 for a file that they cannot compile, which the cases on the command
/// show. In the others it is enough that not even the first line ran.
fn is_refused_quietly(case: &Case, Difference { expected, actual, .. }: &Difference) -> bool {
    fails(expected)
        && expected.output.is_empty()
        && actual.output.is_empty()
        && !case.traits.is_alone
}

/// The manual says which digits `string.format` gives, and leaves those of `print` open.
fn is_respelled(case: &Case, found: &Difference, spelling: Spelling) -> bool {
    memmem::find(&case.source, b"format").is_none()
        && same_but_for_digits(&found.expected.output, &found.actual.output, spelling)
}
