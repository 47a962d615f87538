//! The `findings/` folder: one folder for each finding, which appears and goes as a whole.

use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{FINDINGS, Folder, Store};
use crate::campaign::{Engines, Error, Finding, Summary};
use crate::files::{self, FileError};

const RECORD: &str = "finding.json";
const REPRO: &str = "repro.lua";
const ORIGINAL: &str = "original.lua";

/// `finding.json`, which is all that a replay needs.
#[derive(Serialize, Deserialize)]
pub(crate) struct Record {
    #[serde(flatten)]
    pub(crate) finding: Finding,
    pub(crate) engines: Engines,
}

impl Store {
    /// Makes `findings/` hold exactly the summary's findings.
    pub(crate) fn publish(&self, summary: &Summary) -> Result<(), Error> {
        let Summary { findings, engines, .. } = summary;
        let parent = self.folder.0.join(FINDINGS);
        fs::create_dir_all(&parent).map_err(FileError::writing(&parent))?;
        for finding in findings {
            self.publish_one(&Record { finding: finding.clone(), engines: engines.clone() })?;
        }
        // A finding goes when it proves to be the same bug as another, which then holds its repro.
        let is_current =
            |path: &PathBuf| findings.iter().any(|finding| path.ends_with(&finding.id));
        for path in finding_folders(&parent)?.iter().filter(|path| !is_current(path)) {
            let staged = self.empty_stage()?;
            fs::rename(path, &staged).map_err(FileError::writing(path))?;
            fs::remove_dir_all(&staged).map_err(FileError::writing(&staged))?;
        }
        Ok(())
    }

    fn publish_one(&self, record: &Record) -> Result<(), Error> {
        let path = self.folder.finding_path(&record.finding.id);
        if path.exists() {
            return self.fill(&path, record);
        }
        let staged = self.empty_stage()?;
        self.fill(&staged, record)?;
        fs::rename(&staged, &path).map_err(FileError::writing(&path))?;
        Ok(())
    }

    fn fill(&self, folder: &Path, record: &Record) -> Result<(), Error> {
        let Finding { sample, repro, .. } = &record.finding;
        let original = if record.finding.is_of_probes() {
            repro.source.to_vec()
        } else {
            self.folder.program(*sample)?
        };
        let json = files::to_json(record);
        let files = [(ORIGINAL, &original), (REPRO, &repro.source.0), (RECORD, &json)];
        for (name, contents) in files {
            let path = folder.join(name);
            if !fs::read(&path).is_ok_and(|old| old == *contents) {
                files::replace(&path, contents)?;
            }
        }
        Ok(())
    }

    /// An empty folder outside `findings/`, where no reader looks.
    fn empty_stage(&self) -> Result<PathBuf, Error> {
        let staged = self.folder.0.join(".finding");
        if staged.exists() {
            fs::remove_dir_all(&staged).map_err(FileError::writing(&staged))?;
        }
        fs::create_dir(&staged).map_err(FileError::writing(&staged))?;
        Ok(staged)
    }
}

fn finding_folders(parent: &Path) -> Result<Vec<PathBuf>, Error> {
    let mut paths = files::entries(parent)?;
    paths.retain(|path| path.join(RECORD).exists());
    Ok(paths)
}

/// The findings in `path`, which is a campaign's folder or the folder of one finding.
pub(crate) fn read_findings(path: &Path) -> Result<Vec<Record>, Error> {
    let folders = if path.join(RECORD).exists() {
        vec![path.to_owned()]
    } else {
        Folder::new(path).state()?;
        finding_folders(&path.join(FINDINGS))?
    };
    folders.iter().map(|folder| Ok(files::read_json(&folder.join(RECORD))?)).collect()
}
