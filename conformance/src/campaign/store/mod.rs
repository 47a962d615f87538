//! A campaign's folder.
//!
//! `campaign.json` and `samples/` are the campaign; every other file is derived from them. A sample
//! is saved before `campaign.json` counts its program as done, so whenever the process dies, a
//! resumed run either has the sample or runs the program again.
//!
//! `campaign.json` has the `engines`, the `budget`, the `streams`, a `tally` of counts, and a `survey` of
//! what is untested and which known repros have lapsed. A sample is a
//! confirmed difference, saved before it is shrunk: `samples/<seed>-<index>-<symptom>.lua` is the program,
//! and the `.json` beside it has its symptom, its `stage` (`saved`, `shrunk` or `vanished`) and the
//! smallest repro so far. Samples of other origins are named `probe-<number>` and `known-<number>`.

mod findings;

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

pub(crate) use findings::read_findings;

use super::sample::{Sample, SampleKey};
use super::{Error, State};
use crate::files::{self, FileError, read_json, to_json};

const STATE: &str = "campaign.json";
const SAMPLES: &str = "samples";
const FINDINGS: &str = "findings";

/// A file that describes the whole campaign to a reader.
#[derive(Clone, Copy)]
pub(crate) enum Report {
    Json,
    Html,
    Junit,
    Markdown,
    Known,
}

impl Report {
    pub(crate) const ALL: [Self; 5] =
        [Self::Json, Self::Html, Self::Junit, Self::Markdown, Self::Known];

    pub(crate) fn file_name(self) -> &'static str {
        match self {
            Self::Json => "summary.json",
            Self::Html => "report.html",
            Self::Junit => "junit.xml",
            Self::Markdown => "summary.md",
            Self::Known => "known.toml",
        }
    }
}

/// A campaign's folder, for reading.
#[derive(Clone, Debug)]
pub(crate) struct Folder(PathBuf);

impl Folder {
    pub(crate) fn new(path: &Path) -> Self {
        Self(path.to_owned())
    }

    pub(crate) fn path(&self) -> &Path {
        &self.0
    }

    pub(crate) fn holds_campaign(&self) -> bool {
        self.0.join(STATE).exists()
    }

    pub(crate) fn state(&self) -> Result<State, Error> {
        if !self.holds_campaign() {
            return Err(Error::NoCampaign(self.0.clone()));
        }
        Ok(read_json(&self.0.join(STATE))?)
    }

    pub(super) fn samples(&self) -> Result<Vec<Sample>, Error> {
        let mut paths = files::entries(&self.0.join(SAMPLES))?;
        paths.retain(|path| path.extension().is_some_and(|extension| extension == "json"));
        paths.iter().map(|path| Ok(read_json(path)?)).collect()
    }

    /// The generated program that a sample was taken from.
    pub(super) fn program(&self, key: SampleKey) -> Result<Vec<u8>, Error> {
        let path = self.sample_path(key, "lua");
        Ok(fs::read(&path).map_err(FileError::reading(&path))?)
    }

    /// Where the finding with this id is kept.
    pub(crate) fn finding_path(&self, id: &str) -> PathBuf {
        self.0.join(FINDINGS).join(id)
    }

    /// The command that checks whether the finding with this id still differs.
    pub(super) fn replay_command(&self, id: &str) -> String {
        let path = self.finding_path(id).display().to_string();
        format!("luadiff replay {}", shlex::try_quote(&path).unwrap_or_default())
    }

    fn sample_path(&self, key: SampleKey, extension: &str) -> PathBuf {
        self.0.join(SAMPLES).join(format!("{key}.{extension}"))
    }
}

/// A campaign's folder, locked for writing. The lock ends with the process, however that ends.
pub(crate) struct Store {
    folder: Folder,
    _lock: File,
}

impl Store {
    /// Locks `path`, which is made if it is missing.
    pub(crate) fn lock(path: &Path) -> Result<Self, Error> {
        fs::create_dir_all(path).map_err(FileError::writing(path))?;
        let lock_path = path.join(".lock");
        let lock = File::create(&lock_path).map_err(FileError::writing(&lock_path))?;
        match lock.try_lock() {
            Ok(()) => Ok(Self { folder: Folder::new(path), _lock: lock }),
            Err(TryLockError::WouldBlock) => Err(Error::Busy(path.to_owned())),
            Err(TryLockError::Error(cause)) => Err(FileError::writing(&lock_path)(cause).into()),
        }
    }

    pub(crate) fn folder(&self) -> &Folder {
        &self.folder
    }

    /// Fails unless a new campaign can be written here without overwriting anything.
    pub(crate) fn ensure_vacant(&self) -> Result<(), Error> {
        if self.folder.holds_campaign() {
            return Err(Error::Occupied(self.folder.0.clone()));
        }
        let names = Report::ALL.map(Report::file_name).into_iter().chain([FINDINGS, SAMPLES]);
        let taken = names.map(|name| self.folder.0.join(name)).find(|path| path.exists());
        taken.map_or(Ok(()), |path| Err(Error::InTheWay(path)))
    }

    pub(super) fn save_state(&self, state: &State) -> Result<(), Error> {
        Ok(files::replace(&self.folder.0.join(STATE), &to_json(state))?)
    }

    /// Saves a new sample. Its program goes first, so that no sample is ever without one.
    pub(super) fn add_sample(&self, sample: &Sample, program: &[u8]) -> Result<(), Error> {
        let samples = self.folder.0.join(SAMPLES);
        fs::create_dir_all(&samples).map_err(FileError::writing(&samples))?;
        files::replace(&self.folder.sample_path(sample.key, "lua"), program)?;
        self.update_sample(sample)
    }

    pub(super) fn update_sample(&self, sample: &Sample) -> Result<(), Error> {
        Ok(files::replace(&self.folder.sample_path(sample.key, "json"), &to_json(sample))?)
    }

    pub(crate) fn save_report(&self, report: Report, contents: &[u8]) -> Result<(), Error> {
        Ok(files::replace(&self.folder.0.join(report.file_name()), contents)?)
    }
}
