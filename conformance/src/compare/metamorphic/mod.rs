//! Metamorphic checks: rewrites that keep a script's meaning must keep its output.
//!
//! This tests an engine against itself, so it can find a bug in the oracle too. Error messages
//! carry lines and variable names, which rewrites do change. So every version of a script is put on
//! one line, and the names are masked before outcomes are compared.

#[cfg(test)]
mod tests;

use std::sync::LazyLock;

use regex::bytes::Regex;

use super::Setup;
use crate::engine::{Ending, Engine, EngineSpec, Limits, Outcome};
use crate::generate::FeatureSet;
use crate::mutate::{Original, Variant};
use crate::text::regex;

/// The first variant on which `engine` contradicts what it does with the script itself.
pub(crate) fn contradiction(
    original: &Original,
    engine: &mut dyn Engine,
    limits: &Limits,
) -> Option<(Variant, Outcome)> {
    let expected = masked(engine.run(&original.flat(), limits));
    // A script that fails may not even compile, and then has no meaning for a rewrite to keep.
    if expected.ending != Ending::Returned {
        return None;
    }
    original.variants().find_map(|variant| {
        let outcome = masked(engine.run(&variant.source, limits));
        (outcome != expected && is_conclusive(&outcome)).then_some((variant, outcome))
    })
}

/// A setup in which `engine` is its own oracle: a script differs if a variant of it contradicts it.
///
/// Confirming and shrinking then work as for any two engines.
pub(crate) fn against_itself(engine: &EngineSpec, setup: &Setup) -> Setup {
    let features = setup.profile.config.features;
    let side = |name: &str, rewrites| {
        engine.wrapped(name, move |engine| Side { engine, features, rewrites })
    };
    let rewritten = format!("{}, on the script rewritten", engine.name());
    Setup { oracle: side(engine.name(), false), target: side(&rewritten, true), ..setup.clone() }
}

struct Side {
    engine: Box<dyn Engine>,
    features: FeatureSet,
    rewrites: bool,
}

impl Engine for Side {
    fn run(&mut self, source: &[u8], limits: &Limits) -> Outcome {
        let Some(original) = Original::new(source, self.features) else {
            return masked(self.engine.run(source, limits));
        };
        match self.rewrites.then(|| contradiction(&original, &mut *self.engine, limits)).flatten() {
            Some((_, outcome)) => outcome,
            None => masked(self.engine.run(&original.flat(), limits)),
        }
    }
}

/// Rewrites use up locals, registers, nesting and time, and may be what crosses a limit.
fn is_conclusive(outcome: &Outcome) -> bool {
    static LIMIT: LazyLock<Regex> =
        LazyLock::new(|| regex("too many|too long|too complex|overflow|more than|limit"));
    match &outcome.ending {
        Ending::Limit(_) | Ending::NotRun(_) | Ending::Blocked(_) => false,
        ending => !ending.error_message().is_some_and(|message| LIMIT.is_match(message)),
    }
}

/// Whether two outcomes differ in no more than a rewrite may change.
pub(crate) fn are_alike(one: &Outcome, other: &Outcome) -> bool {
    one == other || masked(one.clone()) == masked(other.clone())
}

/// The outcome without the parts of error messages that say how a value was reached.
pub(super) fn masked(mut outcome: Outcome) -> Outcome {
    static NAMES: LazyLock<Regex> = LazyLock::new(|| {
        let kind = "(?:local|global|field|upvalue|method|constant)";
        let (after, before) =
            (format!(r" \({kind} '.*?'\)"), format!(r"{kind} '[^']*' \((a \w+ value)\)"));
        regex(&format!(r"(?s){after}|{before}|{kind} '\w*' |(argument #\d+ to )'[^']*'"))
    });
    outcome.change_texts(|text| NAMES.replace_all(text, b"$1$2").into_owned());
    outcome
}
