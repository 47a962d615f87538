//! The folder of a report. Nothing in it is replaced unless the suite wrote it.

use std::fs;
use std::path::Path;

use super::known::Known;
use super::{Report, SuiteError};
use crate::files::{self, FileError};

pub(super) const SUMMARY: &str = "summary.json";
const KNOWN: &str = "known.toml";
const PAGE: &str = "report.html";
const JUNIT: &str = "junit.xml";

pub(super) const KIND: &str = "suite";

/// The key that tells the suite's files from a campaign's, which have the same names.
#[derive(serde::Deserialize)]
pub(super) struct Kind {
    kind: Option<String>,
}

impl Kind {
    pub(super) fn check(&self, path: &Path) -> Result<(), SuiteError> {
        match self.kind.as_deref() {
            Some(KIND) => Ok(()),
            _ => Err(SuiteError::NotOfTheSuite { path: path.to_owned() }),
        }
    }
}

/// Makes the folder, and takes away an earlier run's files, so that none is taken for this run's.
pub(super) fn prepare(folder: &Path, known: Option<&Path>) -> Result<(), SuiteError> {
    let mut present = [KNOWN, PAGE, JUNIT, SUMMARY].map(|name| folder.join(name)).to_vec();
    present.retain(|file| file.exists());
    if let Some(path) = known.filter(|known| present.iter().any(|it| files::is_same(it, known))) {
        return Err(SuiteError::WouldOverwriteKnown { path: path.to_owned() });
    }
    let is_own =
        files::read_json(&folder.join(SUMMARY)).is_ok_and(|it: Kind| it.check(folder).is_ok());
    if folder.join("campaign.json").exists() || !(is_own || present.is_empty()) {
        return Err(SuiteError::ForeignFolder { path: folder.to_owned() });
    }
    fs::create_dir_all(folder).map_err(FileError::writing(folder))?;
    Ok(present
        .iter()
        .try_for_each(|file| fs::remove_file(file).map_err(FileError::writing(file)))?)
}

/// A run that left cases undecided gets no `known.toml`, which would say that they passed.
pub(super) fn write(
    folder: &Path,
    report: &Report,
    earlier: Option<&Known>,
) -> Result<(), FileError> {
    let write = |name, contents: &[u8]| files::replace(&folder.join(name), contents);
    write(SUMMARY, &files::to_json(report))?;
    write(JUNIT, report.junit().as_bytes())?;
    write(PAGE, report.html().as_bytes())?;
    if report.is_complete() {
        write(KNOWN, Known::of(report, earlier).to_toml().as_bytes())?;
    }
    Ok(())
}
