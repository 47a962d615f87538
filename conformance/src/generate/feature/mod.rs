//! The named parts of Lua that a target may lack, and the scripts that find out.
//!
//! Names are stored in profiles, so they never change. A probe tests that a feature is there,
//! never that it is right: a probe that failed on a bug would hide the bug.

mod set;
mod table;

use std::fmt;
use std::sync::LazyLock;

use foldhash::HashMap;
pub use set::FeatureSet;
pub use table::Feature;

use super::Dialect;
use super::needs::Needs;
use crate::syntax::{Block, parse};

/// One row of the table.
struct FeatureRow {
    name: &'static str,
    description: &'static str,
    dialects: (Dialect, Dialect),
    probe: Probe,
}

/// How to tell that an implementation has a feature.
enum Probe {
    /// This script compiles, and so runs to its end.
    Runs(&'static str),
    /// This script runs to its end, and fails at run time where the feature is absent.
    Allows(&'static str),
    /// This script reaches the statement `HERE`.
    Reaches(&'static str),
    /// This library name has a value. Where implementations are known to put a stub that only
    /// raises an error, `trial` calls it.
    Defines { path: &'static str, trial: &'static str },
}

/// When an implementation shows that it lacks a feature.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Presence {
    /// It refuses to compile the probe.
    Compiled,
    /// The probe starts, and then fails or does nothing.
    Run,
}

impl Feature {
    /// The line that a [`probe`](Self::probe) prints where its feature exists.
    pub const PROBE_MARK: &str = "feature-present";

    /// How many features the first release had.
    pub(crate) const IN_FIRST_RELEASE: usize = Self::Files as usize;

    /// The stable kebab-case name, such as `generic-for` or `string-rep`.
    pub fn name(self) -> &'static str {
        self.entry().name
    }

    /// The feature with this [`name`](Self::name).
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|feature| feature.name() == name)
    }

    /// What the feature covers, in a few words.
    pub fn description(self) -> &'static str {
        self.entry().description
    }

    /// Whether `dialect` has this feature.
    pub fn in_dialect(self, dialect: Dialect) -> bool {
        let (first, last) = self.entry().dialects;
        (first..=last).contains(&dialect)
    }

    /// A script that prints the line [`PROBE_MARK`](Self::PROBE_MARK) where this feature exists,
    /// and elsewhere fails or prints nothing.
    pub fn probe(self) -> String {
        let mark = format!("print(\"{}\")", Self::PROBE_MARK);
        match self.entry().probe {
            Probe::Runs(script) | Probe::Allows(script) => format!("{script}\n{mark}\n"),
            Probe::Reaches(script) => format!("{}\n", script.replace("HERE", &mark)),
            Probe::Defines { path, trial } => format!("if {path} then {trial}{mark} end\n"),
        }
    }

    /// Its name in the libraries, if it is in one.
    pub(crate) fn path(self) -> Option<&'static str> {
        match self.entry().probe {
            Probe::Defines { path, .. } => Some(path),
            _ => None,
        }
    }

    /// The same, if its probe asks only whether that name has a value.
    pub(crate) fn bare_path(self) -> Option<&'static str> {
        match self.entry().probe {
            Probe::Defines { path, trial: "" } => Some(path),
            _ => None,
        }
    }

    pub(crate) fn presence(self) -> Presence {
        if matches!(self.entry().probe, Probe::Runs(_)) {
            Presence::Compiled
        } else {
            Presence::Run
        }
    }

    /// The other features that the probe is written with.
    pub(crate) fn probe_needs(self) -> FeatureSet {
        let mut features = FeatureSet::used_by(self.probe().as_bytes());
        features.remove(self);
        features
    }

    /// The feature of a name in a library. The base functions are in the library `""`.
    pub(super) fn of_library_name(library: &str, name: &str) -> Option<Self> {
        static NAMES: LazyLock<HashMap<(&str, &str), Feature>> = LazyLock::new(|| {
            let split = |path: &'static str| path.rsplit_once('.').unwrap_or(("", path));
            Feature::ALL.iter().filter_map(|&it| Some((split(it.path()?), it))).collect()
        });
        let names: &HashMap<(&str, &str), Feature> = &NAMES;
        names.get(&(library, name)).copied()
    }

    /// The feature of a method of files.
    pub(super) fn of_file_method(name: &str) -> Option<Self> {
        Self::of_library_name("io.stdout", name)
    }

    fn entry(self) -> &'static FeatureRow {
        &table::ENTRIES[self as usize]
    }
}

impl FeatureSet {
    /// Those that a release with `count` features did not have.
    pub(crate) fn after(count: usize) -> Self {
        Feature::ALL.iter().copied().skip(count).collect()
    }

    /// Those that need an engine to have a folder and a process of its own.
    pub(crate) fn needing_an_enclosure() -> Self {
        [Feature::Files, Feature::ByteOrderMarks, Feature::OsExit].into_iter().collect()
    }

    /// Those that can be read off a script. One that does not parse has none.
    pub(crate) fn used_by(source: &[u8]) -> Self {
        parse(source).map(|mut script| Self::in_tree(&mut script)).unwrap_or_default()
    }

    pub(crate) fn in_tree(script: &mut Block) -> Self {
        Needs::of(script).features
    }
}

impl fmt::Display for Feature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
