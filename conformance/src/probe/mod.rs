//! Finds out what a target supports by running small scripts on it.
//!
//! A probe asks whether something is there, never whether it is right: a probe that failed on a
//! bug would hide that bug from every campaign. The first probes need only `print`. Whatever a
//! profile leaves out is a [gap](gaps), which a campaign accounts for.

mod dialect;
mod errors;
mod features;
mod gaps;
mod hosted;
mod patience;

use memchr::memmem;

use crate::compare::Setup;
use crate::engine::{Ending, Engine, EngineSpec, Outcome};
use crate::generate::{Config, Dialect, FeatureSet, IntegerWidth};
use crate::profile::{Noise, Profile};
pub(crate) use dialect::{Choice as DialectChoice, find as find_dialect};
pub(crate) use gaps::{Gap, Reason, abilities, gaps};
use patience::{Impatient, probe_limits};

/// Scripts that show a target's debug lines. Each prints only lines that hold [`MARK`].
const NOISE_PROBES: [&str; 3] = [
    "print(\"luadiff-probe\")",
    "local a = 1 g = a print(\"luadiff-probe\") local t = {a, k = 2} if a then print(\"luadiff-probe\") end",
    "local u = 1 local function f(p) u = p return u end function g(...) return f(...) end \
     for i = 1, 2 do g(i) end print(\"luadiff-probe\")",
];
const MARK: &str = "luadiff-probe";

/// Why two engines cannot be compared.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ProbeError {
    /// They implement different versions of Lua.
    #[error(
        "the target is Lua {target} but the oracle is Lua {oracle}, so they would differ in many \
         ways that are not bugs. Leave out --oracle to use the built-in Lua {target}, or to compare \
         them anyway, give --dialect {oracle}"
    )]
    DialectMismatch {
        /// The target's version, by its own word or by its profile.
        target: Dialect,
        /// The oracle's version.
        oracle: Dialect,
    },
    /// One of them did not run the simplest script.
    #[error("`{engine}` did not run a script that only prints a line: {symptom}")]
    Unresponsive {
        /// The engine's name.
        engine: String,
        /// What happened instead.
        symptom: String,
    },
}

/// Finds the dialect of `target` from what it does, and gives a setup with the built-in oracle of
/// that dialect and the target's [`profile`]. [`EngineSpec::in_dialect`] overrules the first step.
///
/// # Errors
///
/// The target cannot print a line.
pub fn setup(target: EngineSpec) -> Result<Setup, ProbeError> {
    explained_setup(target).map(|(setup, _)| setup)
}

/// [`setup`], with why it has its dialect.
pub(crate) fn explained_setup(target: EngineSpec) -> Result<(Setup, DialectChoice), ProbeError> {
    let choice = dialect::find(&target);
    let mut setup = Setup::for_dialect(target, choice.dialect);
    setup.profile = profile_in(&setup, choice.dialect)?;
    Ok((setup, choice))
}

/// Finds the profile of the setup's target: what both engines have, and how its errors match.
///
/// # Errors
///
/// The engines are different versions of Lua, or one cannot print a line.
pub fn profile(setup: &Setup) -> Result<Profile, ProbeError> {
    profile_in(setup, common_dialect(&dialect::find(&setup.target), &setup.oracle)?)
}

/// [`profile`], once the dialect is settled.
pub(crate) fn profile_in(setup: &Setup, dialect: Dialect) -> Result<Profile, ProbeError> {
    let mut profile = strict_profile(setup, dialect)?;
    profile.config.undecided = profile.config.features;
    decide_features(setup, &mut profile);
    if [&setup.oracle, &setup.target]
        .iter()
        .any(|spec| ProbedEngine::of(spec).has_narrow_integers())
    {
        profile.config.integers = IntegerWidth::Bits32;
    }
    errors::examine(setup, &mut profile);
    profile.as_probed = Some(profile.to_toml());
    Ok(profile)
}

/// Leaves out those of the profile's undecided features that either engine lacks, and any that
/// could do harm where the engines run.
pub(crate) fn decide_features(setup: &Setup, profile: &mut Profile) {
    let features = &mut profile.config.features;
    if !setup.is_enclosed() {
        *features = features.difference(FeatureSet::needing_an_enclosure());
    }
    let asked = std::mem::take(&mut profile.config.undecided).intersection(*features);
    let wanted = features::supported(&setup.oracle, asked);
    let present = features::supported(&setup.target, wanted);
    let hosted = hosted::left_to_host(&setup.target, present);
    *features = features.difference(asked).union(present).difference(hosted);
    profile.left_to_host = profile.left_to_host.union(hosted);
    profile.failed_probe = profile.failed_probe.union(wanted.difference(present));
}

/// The profile that excuses nothing: only the target's debug lines are probed.
pub(crate) fn strict_profile(setup: &Setup, dialect: Dialect) -> Result<Profile, ProbeError> {
    let mut target = ProbedEngine::of(&setup.target);
    let noise = target.noise().map_err(|symptom| ProbeError::Unresponsive {
        engine: setup.target.name().to_owned(),
        symptom,
    })?;
    Ok(Profile { config: Config::new(dialect), noise, ..Profile::default() })
}

/// What an engine says its version is.
pub(crate) fn version(spec: &EngineSpec) -> Option<String> {
    let version = ProbedEngine::of(spec).value_of("jit and jit.version or _VERSION");
    version.filter(|version| version != "nil")
}

/// The dialect in which to compare a target with an `oracle` that the user has chosen. That choice
/// stands, unless the target is another version by its own word and by what it does.
pub(crate) fn common_dialect(
    target: &DialectChoice,
    oracle: &EngineSpec,
) -> Result<Dialect, ProbeError> {
    let oracle = dialect::find(oracle);
    match (target.dialect, oracle.dialect) {
        (own, _) if oracle.is_guess => Ok(own),
        (own, oracle) if own != oracle && target.claimed.is_some_and(|it| it != oracle) => {
            Err(ProbeError::DialectMismatch { target: own, oracle })
        }
        (_, oracle) => Ok(oracle),
    }
}

/// Checks that `oracle` is no other version than `dialect`, both by its word and by what it does.
pub(crate) fn check_oracle(oracle: &EngineSpec, dialect: Dialect) -> Result<(), ProbeError> {
    let DialectChoice { dialect: oracle, claimed, .. } = dialect::find(oracle);
    if oracle != dialect && claimed.is_some_and(|it| it != dialect) {
        return Err(ProbeError::DialectMismatch { target: dialect, oracle });
    }
    Ok(())
}

fn prints(outcome: &Outcome, mark: &str) -> bool {
    outcome.lines().any(|line| line.trim_ascii() == mark.as_bytes())
}

fn value_script(expression: &str) -> String {
    format!("print(\"{MARK}\", {expression})")
}

/// What a [`value_script`] has printed for its expression.
fn value_in(outcome: &Outcome) -> Option<String> {
    let value = outcome.lines().find_map(|line| line.strip_prefix(MARK.as_bytes()))?;
    Some(String::from_utf8_lossy(value.trim_ascii()).into_owned())
}

/// An engine being probed. Probes have limits of their own, whatever a user sets for scripts.
struct ProbedEngine(Box<dyn Engine>);

impl ProbedEngine {
    fn of(spec: &EngineSpec) -> Self {
        Self(Impatient::spec(spec).start())
    }

    fn run(&mut self, script: &str) -> Outcome {
        self.0.run(script.as_bytes(), &probe_limits())
    }

    /// What `print` shows for the expression.
    fn value_of(&mut self, expression: &str) -> Option<String> {
        value_in(&self.run(&value_script(expression)))
    }

    fn has_narrow_integers(&mut self) -> bool {
        self.value_of("2147483647 + 1").is_some_and(|sum| sum == "-2147483648")
    }

    /// The debug lines that the engine prints, or what it does instead of printing.
    fn noise(&mut self) -> Result<Noise, String> {
        let is_ours = |line: &[u8]| line.trim_ascii() == MARK.as_bytes();
        let first = self.run(NOISE_PROBES[0]);
        if memmem::find(&first.output, MARK.as_bytes()).is_none() {
            return Err(format!("nothing of it in the output ({})", first.ending));
        }
        let mut outcomes = vec![first];
        // A target that is quiet on the first script is not asked again: starting it may be slow.
        if !outcomes[0].lines().all(is_ours) {
            outcomes.extend(NOISE_PROBES[1..].iter().map(|script| self.run(script)));
        }
        let mut noise = Noise::default();
        let finished = outcomes.iter().filter(|outcome| outcome.ending == Ending::Returned);
        finished
            .flat_map(Outcome::lines)
            .filter(|line| !is_ours(line))
            .for_each(|line| noise.learn(line));
        Ok(noise)
    }
}
