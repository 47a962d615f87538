//! How one script of a project is started, which is the same for every engine.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Arc, LazyLock, OnceLock};
use std::{env, fs, io};

use regex::bytes::{Captures, Regex};

use super::Project;
use super::copy::Copy;
use crate::engine::Outcome;
use crate::engine::builtin::carried::Carried;
use crate::text::{regex, replaced};

/// The variable that is set for each run in a project. It holds the script and its arguments, as JSON.
pub(crate) const IN_PROJECT: &str = "LUADIFF_SCRIPT";

/// What stands in outcomes for the name of either interpreter.
const INTERPRETER: &str = "lua";
/// The oracle is also a command under its name with this ending, for `compare/unspecified.lua`.
const OTHER_NAME: &str = "-again";

#[derive(Clone, Debug)]
pub(crate) struct Invocation {
    pub(crate) project: Arc<Project>,
    /// The script and the working folder, as paths from the project's root.
    pub(crate) script: PathBuf,
    pub(crate) folder: PathBuf,
    pub(crate) arguments: Vec<String>,
    /// What the engines' commands put into `arg` before the script.
    pub(crate) interpreters: Vec<String>,
    /// Whether `HOME` is an empty folder. Some commands do not start without the real one.
    pub(crate) has_own_home: bool,
    /// Whether the script is given by its full path, for a command that cannot run in the copy.
    pub(crate) is_absolute: bool,
}

impl Invocation {
    /// The way from the working folder to a `place` in the project.
    pub(crate) fn way_to(&self, place: &Path) -> PathBuf {
        let shared = self.folder.iter().zip(place).take_while(|(one, other)| one == other).count();
        let up = self.folder.iter().skip(shared).map(|_| "..".as_ref());
        up.chain(place.iter().skip(shared)).collect()
    }

    /// The script's name in outcomes.
    pub(crate) fn script_name(&self) -> PathBuf {
        let name = self.way_to(&self.script);
        let looks_like_an_option = name.as_os_str().as_encoded_bytes().starts_with(b"-");
        if looks_like_an_option { Path::new(".").join(name) } else { name }
    }

    /// A fresh copy of the project, in which `source` is the script.
    pub(in crate::engine) fn stage(&self, source: &[u8]) -> io::Result<RunCopy<'_>> {
        let stage = RunCopy { copy: Some(self.project.lend()?), invocation: self };
        let script = stage.copy().root.join(&self.script);
        if script.is_symlink() || !fs::read(&script).is_ok_and(|text| text == source) {
            let _ = fs::remove_file(&script);
            fs::create_dir_all(script.parent().unwrap_or(&script))?;
            fs::write(&script, source)?;
        }
        fs::create_dir_all(stage.folder())?;
        Ok(stage)
    }

    /// Gives both interpreters one name, and the script its own where a host calls every script
    /// `script.lua`. Both sides get the same treatment.
    pub(in crate::engine) fn unify_names(&self, outcome: &mut Outcome) {
        static POSITION: LazyLock<Regex> =
            LazyLock::new(|| regex(r"(^|[^\w/.-])script\.lua(:\d+:)"));
        let script = self.script_name().into_os_string();
        outcome.change_texts(|text| {
            let renamed =
                |found: &Captures| [&found[1], script.as_encoded_bytes(), &found[2]].concat();
            POSITION.replace_all(text, renamed).into_owned()
        });
        let mut names: Vec<_> =
            self.interpreters.iter().map(String::as_str).chain([INTERPRETER]).collect();
        names.sort_by_key(|name| std::cmp::Reverse(name.len()));
        let names: Vec<_> = names.into_iter().map(regex::escape).collect();
        let names: Regex =
            regex(&format!(r"(^|[^\w/])(?u:{})(?:{OTHER_NAME})?\b", names.join("|")));
        outcome.change_texts(|text| {
            let renamed = |found: &Captures| [&found[1], INTERPRETER.as_bytes()].concat();
            names.replace_all(text, renamed).into_owned()
        });
    }
}

/// The copy that one run has. Its processes must have ended before this is dropped.
pub(in crate::engine) struct RunCopy<'a> {
    copy: Option<Copy>,
    invocation: &'a Invocation,
}

impl RunCopy<'_> {
    fn copy(&self) -> &Copy {
        self.copy.as_ref().expect("it is given back only on drop")
    }

    pub(in crate::engine) fn folder(&self) -> PathBuf {
        self.copy().root.join(&self.invocation.folder).components().collect()
    }

    pub(in crate::engine) fn full_path(&self) -> PathBuf {
        self.copy().root.join(&self.invocation.script)
    }

    /// The script as a command line has it.
    pub(in crate::engine) fn script(&self) -> PathBuf {
        if self.invocation.is_absolute { self.full_path() } else { self.invocation.script_name() }
    }

    pub(in crate::engine) fn arguments(&self) -> &[String] {
        &self.invocation.arguments
    }

    /// The path of `oracle` as a command.
    pub(in crate::engine) fn install(&self, oracle: Carried) -> io::Result<PathBuf> {
        let path = |ending| self.copy().commands().join(format!("{INTERPRETER}{ending}"));
        ["", OTHER_NAME].into_iter().try_for_each(|ending| oracle.install_at(&path(ending)))?;
        Ok(path(""))
    }

    /// Gives `command` its variables, but not its working folder.
    pub(in crate::engine) fn surround(&self, command: &mut Command) {
        let script = self.script().to_string_lossy().into_owned();
        let words: Vec<_> = std::iter::once(&script).chain(self.arguments()).collect();
        command.env(IN_PROJECT, serde_json::json!(words).to_string());
        command.env("TMPDIR", self.copy().temporary()).env("PWD", self.folder());
        if self.invocation.has_own_home {
            command.env("HOME", self.copy().home());
        }
    }

    /// Takes the copy's place out of what a run has written.
    pub(in crate::engine) fn without_paths(&self, text: &[u8]) -> Vec<u8> {
        let copy = self.copy();
        let within = |folder: PathBuf| folder.join("").into_os_string();
        let changes: [(OsString, &Path); 5] = [
            (within(self.folder()), "".as_ref()),
            (within(copy.commands()), "".as_ref()),
            (copy.root.clone().into(), self.invocation.project.root()),
            (copy.scratch.clone().into(), "/luadiff".as_ref()),
            // Lua shortens a long name from the front.
            (copy.scratch.file_name().unwrap_or_default().into(), "luadiff".as_ref()),
        ];
        changes.iter().fold(text.to_vec(), |text, (old, new)| {
            replaced(&text, old.as_encoded_bytes(), new.as_os_str().as_encoded_bytes())
        })
    }

    /// The same for an outcome, whose names are unified too.
    pub(in crate::engine) fn tidy(&self, outcome: &mut Outcome) {
        outcome.change_texts(|text| self.without_paths(text));
        self.invocation.unify_names(outcome);
    }
}

impl Drop for RunCopy<'_> {
    fn drop(&mut self) {
        if let Some(copy) = self.copy.take() {
            self.invocation.project.take_back(copy);
        }
    }
}

/// The script and its arguments, if this process is a worker that was started for a project.
pub(in crate::engine) fn words_of_this_worker() -> Option<&'static [String]> {
    static WORDS: OnceLock<Option<Vec<String>>> = OnceLock::new();
    WORDS.get_or_init(|| serde_json::from_str(&env::var(IN_PROJECT).ok()?).ok()).as_deref()
}
