//! What a target supports, and how exactly it is expected to match the oracle.

mod file;
mod noise;

pub use file::ProfileError;
pub use noise::Noise;

use crate::generate::{Config, Dialect, Feature, FeatureSet};

/// The terms of a comparison. The default asks for all of Lua 5.4, with errors right to the byte.
#[derive(Clone, Debug, Default, Eq)]
#[non_exhaustive]
pub struct Profile {
    /// The dialect, the features that programs may use, and how exactly errors must match.
    pub config: Config,
    /// Whether the target panics where Lua raises an error. Any other panic is still a crash.
    pub panics_are_errors: bool,
    /// The target's own debug lines in standard output.
    pub noise: Noise,
    /// The features that a probe left out, and not a person. It is not saved.
    pub(crate) failed_probe: FeatureSet,
    /// Those that it left out because an embedded target leaves them to its host. It is not saved.
    pub(crate) left_to_host: FeatureSet,
    /// Whether a probe asked only for the lines of errors, since many have other words. It is not saved.
    pub(crate) has_own_wording: bool,
    /// Its text as a probe made it, if one did.
    pub(crate) as_probed: Option<String>,
}

impl Profile {
    /// All of `dialect`, for a target that nobody has asked about the features of later releases.
    pub(crate) fn unprobed(dialect: Dialect) -> Self {
        let undecided = FeatureSet::after(Feature::IN_FIRST_RELEASE);
        Self { config: Config { undecided, ..Config::new(dialect) }, ..Self::default() }
    }

    /// Whether it is what a probe has found, and no person has had a say in it.
    pub(crate) fn is_probed(&self) -> bool {
        self.as_probed.as_ref().is_some_and(|text| *text == self.to_toml())
    }

    /// The same terms in another dialect. What this one leaves out stays out.
    pub(crate) fn in_dialect(mut self, dialect: Dialect) -> Self {
        let left_out = FeatureSet::of_dialect(self.config.dialect).difference(self.config.features);
        self.config.features = FeatureSet::of_dialect(dialect).difference(left_out);
        self.config.dialect = dialect;
        self
    }
}

/// Profiles are equal if they set the same terms, whoever chose them.
impl PartialEq for Profile {
    fn eq(&self, other: &Self) -> bool {
        let Self { config, panics_are_errors, noise, .. } = self;
        (config, panics_are_errors, noise)
            == (&other.config, &other.panics_are_errors, &other.noise)
    }
}
