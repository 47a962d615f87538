//! The record of what a campaign compared, from which a resumed run or a replay starts the same.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::Error;
use crate::compare::Setup;
use crate::engine::EngineSpec;
use crate::generate::{Feature, FeatureSet};
use crate::probe;
use crate::profile::Profile;

/// Two engines, and the terms on which they were compared.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Engines {
    /// The version of luadiff. A seed gives the same programs only within one.
    pub(crate) luadiff: String,
    pub(crate) target: EngineRecord,
    pub(crate) oracle: EngineRecord,
    /// The time limit of one program.
    pub(crate) timeout_seconds: f64,
    /// The keys of a profile file, without the features that are supported.
    profile: toml::Table,
    /// What the programs were mutants of, if they were.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) corpus: Option<CorpusRecord>,
    /// How many features its release had. The campaign does without any that came later.
    #[serde(default = "in_first_release")]
    feature_count: usize,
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
}

impl EngineRecord {
    fn of(spec: &EngineSpec) -> Self {
        let is_command = spec.command_line().is_some();
        Self {
            name: spec.name().to_owned(),
            is_command,
            version: probe::version(spec),
            banner: spec.banner(),
        }
    }
}

impl Engines {
    pub(crate) fn of(setup: &Setup) -> Self {
        Self {
            luadiff: env!("CARGO_PKG_VERSION").to_owned(),
            target: EngineRecord::of(&setup.target),
            oracle: EngineRecord::of(&setup.oracle),
            timeout_seconds: setup.limits.time.as_secs_f64(),
            profile: recorded(&setup.profile),
            corpus: setup.corpus.as_ref().map(|corpus| CorpusRecord {
                folder: corpus.folder.display().to_string(),
                scripts: corpus.len(),
                left_out: corpus.left_out.clone(),
                digest: corpus.digest,
            }),
            feature_count: Feature::ALL.len(),
        }
    }

    /// The profile, which was read from the folder at `path`.
    pub(crate) fn profile(&self, path: &Path) -> Result<Profile, Error> {
        let mut profile = Profile::from_toml(&self.profile.to_string(), path.to_owned())?;
        let features = profile.config.features.difference(self.later_features());
        (profile.config.features, profile.config.undecided) = (features, FeatureSet::default());
        Ok(profile)
    }

    /// The features of the dialect that programs did not use, because the profile lacks them.
    pub(crate) fn left_out(&self) -> Vec<&str> {
        let features = self.profile.get("features").and_then(toml::Value::as_table);
        features.into_iter().flat_map(toml::Table::keys).map(String::as_str).collect()
    }

    /// The profile on one line, as this release would record it.
    fn profile_line(&self) -> String {
        let current = self.profile("".as_ref()).map(|profile| recorded(&profile));
        serde_json::json!(current.as_ref().unwrap_or(&self.profile)).to_string()
    }

    /// The first setting that makes results on `self` and on `other` unfit to be added up.
    pub(super) fn conflict(&self, other: &Self) -> Option<Conflict> {
        let names = [
            ("luadiff version", &self.luadiff, &other.luadiff),
            ("target", &self.target.name, &other.target.name),
            ("oracle", &self.oracle.name, &other.oracle.name),
        ];
        let mut conflicts =
            names.into_iter().map(|(setting, one, two)| Conflict::of(setting, one, two));
        conflicts
            .find_map(|conflict| conflict)
            .or_else(|| Conflict::of("profile", self.profile_line(), other.profile_line()))
            .or_else(|| Conflict::of("corpus", self.corpus_line(), other.corpus_line()))
    }

    fn corpus_line(&self) -> String {
        let line =
            |it: &CorpusRecord| format!("{} scripts with the hash {:08x}", it.scripts, it.digest);
        self.corpus.as_ref().map_or_else(|| "none".to_owned(), line)
    }

    /// The features that came after the release that made this record.
    pub(super) fn later_features(&self) -> FeatureSet {
        FeatureSet::after(self.feature_count)
    }
}

fn recorded(profile: &Profile) -> toml::Table {
    let mut keys: toml::Table = profile.to_toml().parse().expect("a profile is TOML");
    if let Some(toml::Value::Table(features)) = keys.get_mut("features") {
        features.retain(|_, supported| supported.as_bool() == Some(false));
    }
    keys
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
    pub(super) fn of<T: PartialEq + ToString>(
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
