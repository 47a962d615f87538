//! Finds the project of a script, and the folder that the script expects to be started in.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};
use std::{env, fs, io};

use super::surroundings::Surroundings;
use super::{Patterns, unreached};
use crate::compare::{Expectation, Setup};
use crate::engine::{Ending, Invocation, Limits, Project, ProjectError, is_cache};

/// What the user has said about the project.
pub(crate) struct ProjectOptions {
    pub(crate) root: Option<PathBuf>,
    pub(crate) arguments: Vec<String>,
    pub(crate) not_copied: Patterns,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum PlacingError {
    #[error("cannot read {}: {cause}", path.display())]
    Unreadable { path: PathBuf, cause: io::Error },
    #[error("{} is not below --root {}", script.display(), root.display())]
    Outside { script: PathBuf, root: PathBuf },
    #[error(transparent)]
    Project(#[from] ProjectError),
}

/// A script with its project.
pub(crate) struct ProjectScript {
    /// As the user gave it.
    pub(crate) path: PathBuf,
    /// From the project's root.
    pub(super) name: PathBuf,
    project: Arc<Project>,
}

/// A script in the folder where it gets furthest.
pub(crate) struct Placed {
    pub(crate) setup: Setup,
    pub(crate) expected: Expectation,
    pub(super) took: Duration,
}

pub(crate) struct Placer {
    setup: Setup,
    options: ProjectOptions,
    surroundings: Surroundings,
    current: PathBuf,
    /// By their roots. One that is too large is absent.
    projects: BTreeMap<PathBuf, Option<Arc<Project>>>,
    /// What the user should be told.
    pub(crate) notes: Vec<String>,
}

impl Placer {
    pub(crate) fn new(mut setup: Setup, options: ProjectOptions) -> io::Result<Self> {
        let mut notes = Vec::new();
        if !setup.is_enclosed() {
            setup.sandbox = true;
            notes.push(
                "the command works only in the current folder, so it cannot have a copy of the project, and \
                 scripts that write files are stopped. To run those, give the path of an executable"
                    .to_owned(),
            );
        }
        let (surroundings, current) =
            (Surroundings::of(&setup), env::current_dir()?.canonicalize()?);
        Ok(Self { setup, options, surroundings, current, projects: BTreeMap::new(), notes })
    }

    pub(super) fn setup(&self) -> &Setup {
        &self.setup
    }

    /// The script at `path`, which was found in the folder `given`, or is `given` itself.
    pub(crate) fn script(
        &mut self,
        path: &Path,
        given: &Path,
    ) -> Result<ProjectScript, PlacingError> {
        let folder_of = |path: &Path| canonical(&Path::new(".").join(path).with_file_name("."));
        let full = folder_of(path)?.join(path.file_name().unwrap_or_default());
        let top = if given.is_dir() { canonical(given)? } else { folder_of(given)? };
        let project = match self.options.root.as_deref().map(canonical).transpose()? {
            Some(root) => self.project(&root)?.expect("a root that is too large has ended the run"),
            None if path.is_file() => self.likely_project(&top)?,
            None => Project::read(&top, &|_| true)?,
        };
        let outside =
            |_| PlacingError::Outside { script: path.into(), root: project.root().into() };
        let name = full.strip_prefix(project.root()).map_err(outside)?.to_owned();
        Ok(ProjectScript { path: path.into(), name, project })
    }

    /// The widest of the likely roots that can be copied, or else a project of no other files.
    fn likely_project(&mut self, folder: &Path) -> Result<Arc<Project>, ProjectError> {
        let marked = folder.ancestors().find(|it| is_root(it));
        let current = Some(self.current.as_path()).filter(|it| folder.starts_with(it));
        let roots: Vec<_> =
            marked.into_iter().chain(current).chain([folder]).map(Path::to_owned).collect();
        for root in roots {
            match self.project(&root) {
                Ok(Some(project)) => return Ok(project),
                Ok(None) => {}
                Err(error) => {
                    self.notes.push(format!("{error}. Scripts run with less of their project"))
                }
            }
        }
        Project::read(folder, &|_| true)
    }

    /// A root gives its error only once.
    fn project(&mut self, root: &Path) -> Result<Option<Arc<Project>>, ProjectError> {
        if !self.projects.contains_key(root) {
            let not_copied = &self.options.not_copied;
            let is_left_out = |path: &Path| {
                is_cache(path) || not_copied.match_part_of(path.strip_prefix(root).unwrap_or(path))
            };
            self.projects.insert(root.into(), None);
            self.projects.insert(root.into(), Some(Project::read(root, &is_left_out)?));
        }
        Ok(self.projects[root].clone())
    }

    /// Tries the script on the oracle in the current folder, the project's root and its own folder.
    pub(crate) fn place(&self, script: &ProjectScript, source: &[u8], limits: Limits) -> Placed {
        let current = self.current.strip_prefix(script.project.root()).ok();
        let mut folders = Vec::new();
        for folder in current.into_iter().chain([Path::new("")]).chain(script.name.parent()) {
            if !folders.contains(&folder) {
                folders.push(folder);
            }
        }
        let mut best = self.attempt(script, source, folders[0], limits);
        for folder in folders.into_iter().skip(1).filter(|_| self.setup.is_enclosed()) {
            if !best.expected.as_ref().is_ok_and(|it| it.ending != Ending::Returned) {
                break;
            }
            let other = self.attempt(script, source, folder, limits);
            if other.progress() > best.progress() {
                best = other;
            }
        }
        best
    }

    fn attempt(
        &self,
        script: &ProjectScript,
        source: &[u8],
        folder: &Path,
        limits: Limits,
    ) -> Placed {
        let invocation = Invocation {
            project: Arc::clone(&script.project),
            script: script.name.clone(),
            folder: folder.into(),
            arguments: self.options.arguments.clone(),
            interpreters: self.surroundings.interpreters.clone(),
            has_own_home: self.surroundings.has_own_home,
            is_absolute: !self.setup.is_enclosed(),
        };
        let root = script.project.root();
        let is_copied = |folder: &PathBuf| folder.starts_with(root) && !script.project.is_empty();
        let beside = root.join(&script.name).with_file_name("").components().collect();
        let outside: Vec<_> =
            [self.current.clone(), beside].into_iter().filter(|it| !is_copied(it)).collect();
        let setup = self.setup.within(&self.surroundings.environment(invocation, &outside));
        let began = Instant::now();
        let expected = setup.judge().within(limits, |judge| judge.expect(source));
        Placed { setup, expected, took: began.elapsed() }
    }
}

impl Placed {
    /// A run that got further is greater. One that met a limit has at least found its files.
    fn progress(&self) -> (bool, bool, usize) {
        match &self.expected {
            Ok(it) => (
                it.ending == Ending::Returned,
                unreached::missing(it).is_none(),
                it.lines().count(),
            ),
            Err(_) => (false, true, 0),
        }
    }
}

fn canonical(path: &Path) -> Result<PathBuf, PlacingError> {
    path.canonicalize().map_err(|cause| PlacingError::Unreadable { path: path.into(), cause })
}

fn is_root(folder: &Path) -> bool {
    let mut files = fs::read_dir(folder).into_iter().flatten().flatten();
    [".git", ".hg"].iter().any(|name| folder.join(name).exists())
        || files.any(|file| file.path().extension().is_some_and(|it| it == "rockspec"))
}
