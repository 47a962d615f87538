//! The record of what a campaign compared, from which a resumed run or a replay starts the same.

use std::fmt;
use std::path::Path;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::Error;
use crate::compare::Setup;
use crate::engine::EngineSpec;
use crate::generate::{Config, Dialect, Feature, FeatureSet, Program};
use crate::probe;
use crate::profile::Profile;

/// Two engines, and the terms on which they were compared.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Engines {
    pub(crate) luadiff: String,
    /// A seed gives the same programs only with the same. The first two releases stored none.
    pub(crate) generator: Option<String>,
    pub(crate) target: EngineRecord,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) baseline: Option<EngineRecord>,
    pub(crate) oracle: EngineRecord,
    /// The time limit of one program.
    pub(crate) timeout_seconds: f64,
    #[serde(flatten)]
    pub(crate) terms: Terms,
    /// Whether a probe chose those, and no person.
    #[serde(default)]
    pub(crate) is_probed: bool,
    /// What the programs were mutants of, if they were.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) corpus: Option<CorpusRecord>,
}

/// A profile, as it is stored.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Terms {
    /// How many features its release had. Programs do without any that came later.
    #[serde(default = "in_first_release")]
    feature_count: usize,
    /// The keys of a profile file, without the features that are supported.
    profile: toml::Table,
}

fn in_first_release() -> usize {
    Feature::IN_FIRST_RELEASE
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct CorpusRecord {
    pub(crate) folder: String,
    pub(crate) scripts: usize,
    pub(crate) left_out: Vec<String>,
    /// Of the scripts' text, so that shards on other machines are known to have had the same.
    digest: u32,
}

/// One side of the comparison.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct EngineRecord {
    /// The command line, or the name of an engine that is not a command.
    pub(crate) name: String,
    pub(crate) is_command: bool,
    /// What it says its version is.
    pub(crate) version: Option<String>,
    /// What it prints around every script's output.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) banner: Option<String>,
    /// A hash of its files. The first two releases stored none.
    pub(crate) build: Option<String>,
    /// Present if it is a tool that rewrites Lua.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) transform: Option<Passes>,
}

/// What is asked of a tool.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Passes {
    Once,
    Idempotent,
}

impl EngineRecord {
    fn flag(&self) -> &'static str {
        match self.transform {
            None => "--target",
            Some(Passes::Once) => "--transform",
            Some(Passes::Idempotent) => "--transform with --idempotent",
        }
    }

    fn of(spec: &EngineSpec) -> Self {
        let is_command = spec.command_line().is_some();
        let passes = if spec.is_idempotent() { Passes::Idempotent } else { Passes::Once };
        Self {
            name: spec.name().to_owned(),
            is_command,
            version: probe::version(spec),
            banner: spec.banner(),
            build: Some(spec.build()),
            transform: spec.is_transform().then_some(passes),
        }
    }
}

impl Engines {
    pub(crate) fn of(setup: &Setup) -> Self {
        Self {
            luadiff: env!("CARGO_PKG_VERSION").to_owned(),
            generator: Some(generator_digest(setup.profile.config.dialect)),
            target: EngineRecord::of(&setup.target),
            baseline: setup.baseline.as_ref().map(EngineRecord::of),
            oracle: EngineRecord::of(&setup.oracle),
            timeout_seconds: setup.limits.time.as_secs_f64(),
            terms: Terms::of(&setup.profile),
            is_probed: setup.profile.is_probed(),
            corpus: setup.corpus.as_ref().map(|corpus| CorpusRecord {
                folder: corpus.folder.display().to_string(),
                scripts: corpus.len(),
                left_out: corpus.left_out.clone(),
                digest: corpus.digest,
            }),
        }
    }

    /// The oracle's version, which unlike a command line holds no path.
    pub(crate) fn oracle_version(&self) -> String {
        let EngineRecord { name, is_command, version, .. } = &self.oracle;
        if *is_command { version.clone().unwrap_or_default() } else { name.clone() }
    }

    /// The first setting that makes results on `self` and on `other` unfit to be added up. The
    /// version of luadiff is none, since `generator` tells whether the programs are the same.
    pub(crate) fn conflict(&self, other: &Self) -> Option<Conflict> {
        let settings = |it: &Self| {
            let corpus = |it: &CorpusRecord| {
                format!("{} scripts with the hash {:08x}", it.scripts, it.digest)
            };
            [
                ("target", it.target.name.clone()),
                ("flag of the target", it.target.flag().to_owned()),
                ("baseline", it.baseline.as_ref().map_or("none".into(), |it| it.name.clone())),
                ("oracle", it.oracle.name.clone()),
                ("profile", it.terms.to_string()),
                ("corpus", it.corpus.as_ref().map_or("none".into(), corpus)),
            ]
        };
        let mut pairs = settings(self).into_iter().zip(settings(other));
        pairs.find_map(|((setting, one), (_, two))| Conflict::of(setting, one, two))
    }
}

/// A hash of some programs. It tells two generators apart that have the same version number.
fn generator_digest(dialect: Dialect) -> String {
    const PROGRAMS: u64 = 48;
    let programs = (0..PROGRAMS).map(|index| Program::from_seed(0, index, &Config::new(dialect)));
    format!("{:016x}", programs.fold(0, |hash, it| xxh3_64_with_seed(&it.source, hash)))
}

impl Terms {
    pub(crate) fn of(profile: &Profile) -> Self {
        let mut keys: toml::Table = profile.to_toml().parse().expect("a profile is TOML");
        if let Some(toml::Value::Table(features)) = keys.get_mut("features") {
            features.retain(|_, supported| supported.as_bool() == Some(false));
        }
        Self { feature_count: Feature::ALL.len(), profile: keys }
    }

    /// The profile, which was read from `path`.
    pub(crate) fn profile(&self, path: &Path) -> Result<Profile, Error> {
        let mut profile = Profile::from_toml(&self.profile.to_string(), path.to_owned())?;
        let features = profile.config.features.difference(FeatureSet::after(self.feature_count));
        (profile.config.features, profile.config.undecided) = (features, FeatureSet::default());
        Ok(profile)
    }

    /// The features of the dialect that programs did not use, because the profile lacks them.
    pub(crate) fn left_out(&self) -> Vec<&str> {
        let features = self.profile.get("features").and_then(toml::Value::as_table);
        features.into_iter().flat_map(toml::Table::keys).map(String::as_str).collect()
    }
}

/// On one line, as this release would store it.
impl fmt::Display for Terms {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let current = self.profile("".as_ref()).map(|profile| Self::of(&profile));
        serde_json::json!(current.as_ref().unwrap_or(self).profile).fmt(f)
    }
}

/// A setting with two values.
#[derive(Debug, thiserror::Error)]
#[error("the {setting} is `{first}` in one and `{second}` in the other")]
pub(crate) struct Conflict {
    setting: &'static str,
    first: String,
    second: String,
}

impl Conflict {
    pub(crate) fn of<T: PartialEq + ToString>(
        setting: &'static str,
        first: T,
        second: T,
    ) -> Option<Self> {
        (first != second).then(|| Self {
            setting,
            first: first.to_string(),
            second: second.to_string(),
        })
    }
}
