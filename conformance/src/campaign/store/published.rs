//! The `findings/` folder: one folder for each finding, which appears and goes as a whole.

use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{Engines, Error, FINDINGS, Finding, Folder, Report, Store};
use crate::files::{self, FileError};

const RECORD: &str = "finding.json";
const REPRO: &str = "repro.lua";
const REWRITTEN: &str = "rewritten.lua";
const ORIGINAL: &str = "original.lua";

/// `finding.json`, which is all that a replay needs.
#[derive(Serialize, Deserialize)]
struct Published {
    #[serde(flatten)]
    finding: Finding,
    engines: Engines,
}

impl Store {
    /// Makes `findings/` hold exactly these.
    pub(crate) fn publish(&self, findings: &[Finding], engines: &Engines) -> Result<(), Error> {
        let parent = self.folder.0.join(FINDINGS);
        fs::create_dir_all(&parent).map_err(FileError::writing(&parent))?;
        for finding in findings {
            self.publish_one(&Published { finding: finding.clone(), engines: engines.clone() })?;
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

    fn publish_one(&self, record: &Published) -> Result<(), Error> {
        let path = self.folder.finding_path(&record.finding.id);
        if path.exists() {
            return self.fill(&path, record);
        }
        let staged = self.empty_stage()?;
        self.fill(&staged, record)?;
        fs::rename(&staged, &path).map_err(FileError::writing(&path))?;
        Ok(())
    }

    fn fill(&self, folder: &Path, record: &Published) -> Result<(), Error> {
        let Finding { sample, repro, .. } = &record.finding;
        let original = if record.finding.is_of_probes() || record.finding.count == 0 {
            repro.source.to_vec()
        } else {
            self.folder.program(*sample)?
        };
        let json = files::to_json(record);
        let files = [(ORIGINAL, &original), (REPRO, &repro.source.0), (RECORD, &json)];
        let rewritten = repro.rewritten.as_ref().map(|text| (REWRITTEN, &text.0));
        for (name, contents) in rewritten.into_iter().chain(files) {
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

impl Folder {
    /// The findings of a campaign, or the one whose own folder this is.
    pub(crate) fn findings(&self) -> Result<(Vec<Finding>, Engines), Error> {
        #[derive(Deserialize)]
        struct Listing {
            findings: Vec<Finding>,
            #[serde(default)]
            unshrunk: usize,
        }
        if self.0.join(RECORD).exists() {
            let Published { finding, engines } = files::read_json(&self.0.join(RECORD))?;
            return Ok((vec![finding], engines));
        }
        let (state, summary) = (self.state()?, self.0.join(Report::Json.file_name()));
        // The summary has them all, so one whose folder has gone is not taken for fixed.
        let Listing { mut findings, unshrunk } = files::read_json(&summary)?;
        for folder in finding_folders(&self.0.join(FINDINGS))? {
            let Published { finding, .. } = files::read_json(&folder.join(RECORD))?;
            findings.retain(|it| it.id != finding.id);
            findings.push(finding);
        }
        if findings.is_empty() && unshrunk > 0 && !state.unfinished().is_empty() {
            return Err(Error::Unfinished(state.unfinished().join("; ")));
        }
        Ok((findings, state.engines))
    }
}
