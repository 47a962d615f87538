//! Profiles as TOML files that people edit.
//!
//! Every key but `format` may be left out, and so may any feature. One that the first release had
//! then counts as supported. A profile says nothing about any other, so a probe decides.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use toml::Spanned;

use super::Profile;
use crate::generate::{Config, Dialect, ErrorFidelity, Feature, FeatureSet, IntegerWidth};

const FORMAT: u32 = 1;

/// Why a profile could not be loaded.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ProfileError {
    /// The file could not be read.
    #[error("cannot read the profile {}: {source}. `luadiff probe` prints one", path.display())]
    Unreadable {
        /// The file.
        path: PathBuf,
        /// What the system said.
        source: io::Error,
    },
    /// The file has a mistake.
    #[error("{}, line {line}: {problem}", path.display())]
    Invalid {
        /// The file.
        path: PathBuf,
        /// The line of the mistake, from 1.
        line: usize,
        /// What is wrong.
        problem: String,
    },
}

#[derive(Deserialize)]
struct ProfileHeader {
    format: Option<Spanned<u32>>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
struct StoredProfile {
    format: Option<u32>,
    dialect: Option<Spanned<toml::Value>>,
    integers: IntegerWidth,
    errors: ErrorFidelity,
    panics_are_errors: bool,
    ignore_lines: Vec<String>,
    features: BTreeMap<Spanned<String>, bool>,
}

/// A mistake, and where it is in the text.
struct Mistake(Range<usize>, String);

impl From<toml::de::Error> for Mistake {
    fn from(error: toml::de::Error) -> Self {
        let problem = error
            .message()
            .replace("unknown field", "unknown key")
            .replace("unknown variant", "unknown value");
        Self(error.span().unwrap_or_default(), problem)
    }
}

impl Profile {
    /// Reads a profile that [`to_toml`](Self::to_toml) wrote, in this release or an earlier one.
    ///
    /// # Errors
    ///
    /// The file cannot be read, or has a wrong key or value.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, ProfileError> {
        let path = path.as_ref().to_owned();
        let text = match crate::text::read_settings(&path) {
            Ok(text) => text,
            Err(source) => return Err(ProfileError::Unreadable { path, source }),
        };
        Self::from_toml(&text, path)
    }

    /// Reads a profile from `text`, which comes from the file at `path`.
    pub(crate) fn from_toml(text: &str, path: PathBuf) -> Result<Self, ProfileError> {
        parse(text).map_err(|Mistake(span, problem)| {
            let line = crate::text::line_at(text, span.start);
            ProfileError::Invalid { path, line, problem }
        })
    }

    /// The profile as TOML, with a comment on each setting.
    pub fn to_toml(&self) -> String {
        let Config { features, dialect, integers, errors, .. } = &self.config;
        let mut text = format!(
            include_str!("template.txt"),
            format = FORMAT,
            dialect = spelled(dialect),
            integers = spelled(integers),
            errors = spelled(errors),
            panics_are_errors = self.panics_are_errors,
            ignore_lines = self.noise.patterns().map(spelled).collect::<Vec<_>>().join(", "),
        );
        for feature in FeatureSet::of_dialect(*dialect).iter() {
            let setting = format!("{feature} = {}", features.contains(feature));
            let _ = writeln!(text, "{setting:32} # {}", feature.description());
        }
        text
    }
}

/// A JSON string is a TOML string too, and unlike TOML's writer JSON's keeps it on one line.
fn spelled(text: impl Serialize) -> String {
    serde_json::json!(text).to_string()
}

fn parse(text: &str) -> Result<Profile, Mistake> {
    refuse_other_formats(toml::from_str(text)?)?;
    let stored: StoredProfile = toml::from_str(text)?;
    if stored.format.is_none() {
        return Err(Mistake(0..0, format!("a profile begins with `format = {FORMAT}`")));
    }
    let mut profile =
        Profile::unprobed(stored.dialect.map(dialect_of).transpose()?.unwrap_or_default());
    (profile.config.integers, profile.config.errors) = (stored.integers, stored.errors);
    for (name, supported) in &stored.features {
        let feature = Feature::from_name(name.get_ref()).ok_or_else(|| unknown_feature(name))?;
        profile.config.undecided.remove(feature);
        if !supported {
            profile.config.features.remove(feature);
        }
    }
    let noise = stored.ignore_lines.into_iter().collect();
    Ok(Profile { panics_are_errors: stored.panics_are_errors, noise, ..profile })
}

/// Comes first, because a later format may have keys that this release would call mistakes.
fn refuse_other_formats(header: ProfileHeader) -> Result<(), Mistake> {
    header.format.filter(|format| *format.get_ref() != FORMAT).map_or(Ok(()), |format| {
        let problem = format!("this luadiff reads format {FORMAT}, not {format}; upgrade it");
        Err(Mistake(format.span(), problem))
    })
}

/// Accepts `5.4` as well as `"5.4"`.
fn dialect_of(value: Spanned<toml::Value>) -> Result<Dialect, Mistake> {
    let name = value.get_ref().as_str().map_or_else(|| value.get_ref().to_string(), str::to_owned);
    Dialect::from_name(&name).ok_or_else(|| {
        let known: Vec<_> = Dialect::ALL.iter().map(|dialect| dialect.name()).collect();
        Mistake(
            value.span(),
            format!("unknown dialect `{name}`, expected one of {}", known.join(", ")),
        )
    })
}

fn unknown_feature(name: &Spanned<String>) -> Mistake {
    let known: Vec<_> = Feature::ALL.iter().map(|feature| feature.name()).collect();
    let advice = match similar::get_close_matches(name.get_ref().as_str(), &known, 1, 0.7).first() {
        Some(near) => format!("did you mean `{near}`?"),
        None => "`luadiff probe` lists them all, and other settings go above [features]".to_owned(),
    };
    Mistake(name.span(), format!("unknown feature `{name}`; {advice}"))
}
