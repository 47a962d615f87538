//! A campaign's folder, and the records in it.
//!
//! `campaign.json` and `samples/` are the campaign; every other file is derived from them. A sample
//! is saved before `campaign.json` counts its program as done, so whenever the process dies, a
//! resumed run either has the sample or runs the program again.
//!
//! `samples/<seed>-<index>-<symptom>.lua` is a sample's program, and the `.json` beside it has the
//! rest. Samples of other origins are named `probe-<number>` and `known-<number>`.

mod engines;
mod error;
mod finding;
mod known;
mod published;
mod record;
mod sample;
mod shard;
mod state;
mod survey;
mod tally;

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(super) use engines::{Conflict, Terms};
pub(crate) use engines::{EngineRecord, Engines, Passes};
pub use error::CampaignError;
pub(crate) use error::Error;
pub use finding::Finding;
pub(super) use finding::{LOST_FEATURES, OWN_WORDING};
pub(crate) use known::Known;
pub(super) use known::{KnownEntry, known_name};
pub(super) use record::{Behaviour, Marks, Record};
pub(super) use sample::{Origin, Role, Sample, SampleKey, Stage};
pub(crate) use shard::Shard;
pub(crate) use state::Budget;
pub(super) use state::{State, Stream};
pub(super) use survey::{Lapse, Survey, Untested};
pub(super) use tally::{Contradiction, Listed, Tally};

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

    /// The samples, if none is missing of those that `state` has counted.
    pub(super) fn samples(&self, state: &State) -> Result<Vec<Sample>, Error> {
        let mut paths = files::entries(&self.0.join(SAMPLES))?;
        paths.retain(|path| path.extension().is_some_and(|extension| extension == "json"));
        // Earlier releases did not count them, but each finding has one, and so has any difference.
        let published = || files::entries(&self.0.join(FINDINGS)).unwrap_or_default().into_iter();
        let of_probes = |it: &PathBuf| it.ends_with(LOST_FEATURES) || it.ends_with(OWN_WORDING);
        let is_lacking = match state.samples {
            Some(count) => paths.len() < count,
            None => {
                paths.is_empty()
                    && (state.tally.total_differed() > 0 || published().any(|it| !of_probes(&it)))
            }
        };
        if is_lacking {
            return Err(Error::SamplesMissing(self.0.join(SAMPLES)));
        }
        paths.iter().map(|path| Ok(read_json(path)?)).collect()
    }

    /// The paths of all that a campaign writes here, but for its state.
    pub(super) fn outputs(&self) -> impl Iterator<Item = PathBuf> {
        let names = Report::ALL.map(Report::file_name).into_iter().chain([FINDINGS, SAMPLES]);
        names.map(|name| self.0.join(name))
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
#[derive(Clone)]
pub(crate) struct Store {
    folder: Folder,
    _lock: Arc<File>,
}

impl Store {
    /// Locks `path`, which is made if it is missing.
    pub(crate) fn lock(path: &Path) -> Result<Self, Error> {
        fs::create_dir_all(path).map_err(FileError::writing(path))?;
        let lock_path = path.join(".lock");
        let lock = File::create(&lock_path).map_err(FileError::writing(&lock_path))?;
        match lock.try_lock() {
            Ok(()) => Ok(Self { folder: Folder::new(path), _lock: lock.into() }),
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
        let taken = self.folder.outputs().find(|path| path.exists());
        taken.map_or(Ok(()), |path| Err(Error::InTheWay(path)))
    }

    /// Moves the campaign into a new folder within this one, and gives that.
    pub(super) fn set_aside(&self) -> Result<PathBuf, Error> {
        let mut folders = (1_u64..).map(|number| self.folder.0.join(format!("earlier-{number}")));
        let folder = folders.find(|it| !it.exists()).unwrap_or_default();
        fs::create_dir(&folder).map_err(FileError::writing(&folder))?;
        for path in
            self.folder.outputs().chain([self.folder.0.join(STATE)]).filter(|it| it.exists())
        {
            let moved = folder.join(path.file_name().unwrap_or_default());
            fs::rename(&path, &moved).map_err(FileError::writing(&moved))?;
        }
        Ok(folder)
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
