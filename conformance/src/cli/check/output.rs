//! What a check prints, and what it writes to `--out`.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::campaign::report::{Listing, Rewritten};
use crate::campaign::store::{Folder, Known};
use crate::check::{CheckReport, Conclusion, ScriptResult};
use crate::cli::JobError;
use crate::cli::side_by_side::side_by_side;
use crate::compare::Setup;
use crate::files::{FileError, is_same, replace};
use crate::identity::Repro;
use crate::text::visible;

/// Differences are printed last, worst first.
pub(super) fn print_unless_it_differs(script: &ScriptResult) -> io::Result<()> {
    let (name, detail, mut out) = (script.name(), script.detail(), io::stdout());
    match script.conclusion {
        Conclusion::Agree { .. } if detail.is_empty() => writeln!(out, "agree         {name}"),
        Conclusion::Agree { .. } => writeln!(out, "agree         {name} ({detail})"),
        Conclusion::Differ(_) => Ok(()),
        Conclusion::Inconclusive(_) | Conclusion::NotRun(_) => {
            writeln!(out, "inconclusive  {name}: {detail}")
        }
    }
}

pub(super) fn print_differences(report: &CheckReport, setup: &Setup) -> io::Result<()> {
    let mut out = io::stdout().lock();
    for (script, found) in report.differences() {
        if found.is_known {
            writeln!(
                out,
                "known         {}: {} ({})",
                script.name(),
                script.detail(),
                found.severity
            )?;
            continue;
        }
        writeln!(
            out,
            "DIFFER        {}: {}\n  severity: {}",
            script.name(),
            script.detail(),
            found.severity
        )?;
        if let Some(doubt) = &found.set_aside {
            writeln!(
                out,
                "  not every line was compared: {}",
                visible(doubt.to_string().as_bytes())
            )?;
        }
        writeln!(out, "{}", side_by_side(&found.difference, setup))?;
        match &found.repro {
            Some(Ok(repro)) => writeln!(out, "  shrunk:\n{}", Listing(repro))?,
            Some(Err(reason)) => writeln!(out, "  not shrunk: {}\n", visible(reason.as_bytes()))?,
            None => write!(out, "{}", Rewritten(&Repro::new(Vec::new(), &found.difference)))?,
        }
    }
    Ok(())
}

pub(super) struct OutFolder(PathBuf);

impl OutFolder {
    pub(super) fn repros(folder: &Path) -> PathBuf {
        folder.join("repros")
    }

    pub(super) fn prepare(path: &Path) -> Result<Self, JobError> {
        if Folder::new(path).holds_campaign() {
            return Err(
                format!("{} holds a campaign; give --out another folder", path.display()).into()
            );
        }
        match fs::create_dir_all(path).map_err(FileError::writing(path)) {
            // On a full disk the verdicts can still be printed, and `write` then says what is wrong.
            Err(error) if !error.is_for_want_of_room() => Err(error.into()),
            _ => Ok(Self(path.into())),
        }
    }

    pub(super) fn write(
        &self,
        report: &CheckReport,
        known: &Known,
        setup: &Setup,
    ) -> Result<(), JobError> {
        let mut renewed = known.clone();
        for (script, found) in report.differences().filter(|(_, found)| !found.is_known) {
            renewed.accept(found.id.clone(), format!("{}: {}", script.name(), script.detail()));
        }
        let mut files = vec![
            (self.0.join("summary.json"), report.json(setup)),
            (self.0.join("junit.xml"), report.junit().into_bytes()),
            (self.known_file(known)?, renewed.into_text().into_bytes()),
        ];
        for (_, found) in report.differences() {
            let path = Self::repros(&self.0).join(&found.id).with_extension("lua");
            files.extend(
                found.repro.iter().flatten().map(|repro| (path.clone(), repro.source.to_vec())),
            );
        }
        for (path, contents) in files {
            fs::create_dir_all(path.parent().unwrap_or(&path))
                .map_err(FileError::writing(&path))?;
            replace(&path, &contents)?;
        }
        Ok(())
    }

    /// `known.toml`, unless that is this check's own gate, or holds more than an earlier check wrote.
    fn known_file(&self, gate: &Known) -> io::Result<PathBuf> {
        let (usual, other) = (self.0.join("known.toml"), self.0.join("known.new.toml"));
        let is_of_a_check = |it: Known| {
            it.had.is_none_or(|had| had.is_empty())
                && it.entries.iter().all(|it| it.id.starts_with("script-"))
        };
        let is_gate = gate.paths.iter().any(|it| is_same(it, &usual));
        if !is_gate && (!usual.exists() || Known::load(&[&usual]).is_ok_and(is_of_a_check)) {
            return Ok(usual);
        }
        writeln!(
            io::stderr(),
            "luadiff: {} is left as it is; see {}",
            usual.display(),
            other.display()
        )?;
        Ok(other)
    }
}
