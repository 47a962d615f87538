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
mod session;
mod tool;

use memchr::memmem;

use crate::compare::Setup;
use crate::engine::{Ending, EngineSpec, Outcome, side_by_side};
use crate::generate::{Config, Dialect, FeatureSet, IntegerWidth};
use crate::profile::{Noise, Profile};
pub(crate) use dialect::{Choice as DialectChoice, find as find_dialect};
pub(crate) use gaps::{Gap, Reason, abilities, gaps, refuses_to_dump, terms_left_out};
use session::ProbedEngine;
pub(crate) use tool::open_to;

/// Scripts that show a target's debug lines. Each prints only lines that hold [`MARK`].
const NOISE_PROBES: [&str; 3] = [
    "print(\"luadiff-probe\")",
    "local a = 1 g = a print(\"luadiff-probe\") local t = {a, k = 2} if a then print(\"luadiff-probe\") end",
    "local u = 1 local function f(p) u = p return u end function g(...) return f(...) end \
     for i = 1, 2 do g(i) end print(\"luadiff-probe\")",
];
const MARK: &str = "luadiff-probe";
const VERSION: &str = "jit and jit.version or _VERSION";
const PAST_32_BITS: &str = "2147483647 + 1";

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
    if setup.is_transform() {
        // Its integers and its errors are those of the oracle.
        let profile = with_features_decided(setup, profile);
        return Ok(Profile { as_probed: Some(profile.to_toml()), ..profile });
    }
    forget_answers(setup);
    let steps: [&(dyn Fn() -> Option<Profile> + Sync); 2] =
        [&|| Some(with_features_decided(setup, profile.clone())), &|| {
            ask_ahead(&setup.target, dialect);
            None
        }];
    let width = setup.target.manners().unwrap_or_default().width;
    profile = side_by_side(width, &steps, |step| step()).swap_remove(0).unwrap_or(profile);
    if [&setup.oracle, &setup.target]
        .iter()
        .any(|spec| ProbedEngine::of(spec).value_of(PAST_32_BITS).as_deref() == Some("-2147483648"))
    {
        profile.config.integers = IntegerWidth::Bits32;
    }
    errors::examine(setup, &mut profile);
    // Else all that came after would count as lacking.
    if let Some(symptom) = setup.target.answers().and_then(|it| it.breakage()) {
        return Err(ProbeError::Unresponsive { engine: setup.target.name().to_owned(), symptom });
    }
    profile.as_probed = Some(profile.to_toml());
    Ok(profile)
}

/// Runs in one process what the steps after the features will ask a command.
fn ask_ahead(target: &EngineSpec, dialect: Dialect) {
    if target.loads_batches() {
        let values = [VERSION, PAST_32_BITS].map(value_script);
        ProbedEngine::of(target).run_together(&[&values[..], &errors::scripts(dialect)].concat());
    }
}

fn forget_answers(setup: &Setup) {
    let engines = [&setup.oracle, &setup.target].into_iter().chain(&setup.baseline);
    engines.filter_map(EngineSpec::answers).for_each(|answers| answers.forget());
}

/// Leaves out those of the profile's undecided features that either engine lacks, and any that
/// could do harm where the engines run.
pub(crate) fn decide_features(setup: &Setup, profile: &mut Profile) {
    if !profile.config.undecided.is_empty() {
        forget_answers(setup);
    }
    *profile = with_features_decided(setup, std::mem::take(profile));
}

fn with_features_decided(setup: &Setup, mut profile: Profile) -> Profile {
    let (features, target) = (&mut profile.config.features, setup.ready_target());
    *features = features.difference(open_to(&target));
    if !setup.is_enclosed() {
        *features = features.difference(FeatureSet::needing_an_enclosure());
    }
    let asked = std::mem::take(&mut profile.config.undecided).intersection(*features);
    let wanted = features::supported(&setup.oracle, asked);
    let present = features::supported(&target, wanted);
    let present =
        if present.is_empty() { present } else { present.difference(tool::beyond(&target)) };
    let hosted = hosted::left_to_host(&target, present);
    *features = features.difference(asked).union(present).difference(hosted);
    profile.left_to_host = profile.left_to_host.union(hosted);
    profile.failed_probe = profile.failed_probe.union(wanted.difference(present));
    profile
}

/// The profile that excuses nothing: only the target's debug lines are probed.
pub(crate) fn strict_profile(setup: &Setup, dialect: Dialect) -> Result<Profile, ProbeError> {
    let noise = noise_of(&setup.target).map_err(|symptom| ProbeError::Unresponsive {
        engine: setup.target.name().to_owned(),
        symptom,
    })?;
    Ok(Profile { config: Config::new(dialect), noise, ..Profile::default() })
}

/// What an engine says its version is.
pub(crate) fn version(spec: &EngineSpec) -> Option<String> {
    let version = (!spec.is_transform()).then(|| ProbedEngine::of(spec).value_of(VERSION))?;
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

/// The debug lines that an engine prints, or what it does instead of printing.
fn noise_of(spec: &EngineSpec) -> Result<Noise, String> {
    let mut noise = Noise::default();
    // Whatever a tool adds to a script's output is a bug.
    if spec.is_transform() || spec.manners().is_some_and(|it| it.is_quiet) {
        return Ok(noise);
    }
    let mut engine = ProbedEngine::of(spec);
    let is_ours = |line: &[u8]| line.trim_ascii() == MARK.as_bytes();
    let first = engine.run(NOISE_PROBES[0]);
    if memmem::find(&first.output, MARK.as_bytes()).is_none() {
        return Err(format!("nothing of it in the output ({})", first.ending));
    }
    let mut outcomes = vec![first];
    if !outcomes[0].lines().all(is_ours) {
        outcomes.extend(engine.run_each_alone(&NOISE_PROBES.map(String::from)[1..]));
    }
    let finished = outcomes.iter().filter(|outcome| outcome.ending == Ending::Returned);
    finished
        .flat_map(Outcome::lines)
        .filter(|line| !is_ours(line))
        .for_each(|line| noise.learn(line));
    Ok(noise)
}
