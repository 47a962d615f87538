//! The search paths and names that both sides get. They follow the target, which cannot be changed.

use std::env;
use std::path::{Path, PathBuf};

use crate::compare::Setup;
use crate::engine::{EngineSpec, Environment, Invocation, Limits, templates_for};

const MARK: &str = "luadiff-mark";

/// One value to a line, in any dialect. A target that lacks a part prints the others.
const QUESTION: &str = "print('@ready')
if package and package.path then print('@path ' .. package.path) end
if package and package.cpath then print('@cpath ' .. package.cpath) end
local i = -1
while arg and arg[i] and i > -20 do print('@name ' .. arg[i]) i = i - 1 end";

/// A broken target may answer anything.
const MOST_NAMES: usize = 20;
const LONGEST_NAME: usize = 1000;

/// Where in a project its modules usually are.
const MODULE_FOLDERS: [&str; 4] = ["", "lua", "src", "lib"];

/// The folders in which a toolchain keeps itself, unless a variable names another.
const TOOL_HOMES: [(&str, &str); 2] = [("CARGO_HOME", ".cargo"), ("RUSTUP_HOME", ".rustup")];

pub(super) struct Surroundings {
    /// What the user's `LUA_PATH` has before the defaults.
    given: String,
    /// The target's `package.path` after that.
    path: String,
    cpath: String,
    /// False if the target ignores `LUA_PATH`. The oracle then gets no more than it has.
    takes_path: bool,
    pub(super) interpreters: Vec<String>,
    pub(super) has_own_home: bool,
}

impl Surroundings {
    pub(super) fn of(setup: &Setup) -> Self {
        let version = setup.profile.config.dialect.to_string().replace('.', "_");
        let variable =
            |name: &str| env::var(format!("{name}_{version}")).or_else(|_| env::var(name));
        let (wanted, wanted_native) = (variable("LUA_PATH"), variable("LUA_CPATH"));
        let wanted = wanted.unwrap_or_else(|_| ";;".to_owned());
        let (given, rest) = wanted.split_at(wanted.find(";;").unwrap_or(wanted.len()));
        let mut environment = with_tool_homes().with("LUA_PATH", format!("{MARK}{rest}"));
        if let Ok(cpath) = wanted_native {
            environment = environment.with("LUA_CPATH", cpath);
        }
        // A tool's output runs on the oracle.
        let target = if setup.is_transform() { &setup.oracle } else { &setup.target };
        let home = tempfile::tempdir().ok().filter(|_| setup.is_enclosed());
        let away = home.as_ref().and_then(|home| {
            EngineSurroundings::of(target, environment.clone().with("HOME", home.path()))
        });
        let has_own_home = away.is_some();
        let target = away
            .or_else(|| EngineSurroundings::of(target, environment.clone()))
            .unwrap_or_default();
        let oracle = EngineSurroundings::of(&setup.oracle, environment).unwrap_or_default();
        let either = |key| target.values(key).chain(oracle.values(key)).next().unwrap_or_default();
        let (path, cpath) = (either("path"), either("cpath"));
        let names =
            target.values("name").take(MOST_NAMES).chain(oracle.values("name").take(MOST_NAMES));
        Self {
            given: given.to_owned(),
            path: path.replace(MARK, ""),
            cpath: joined([cpath]),
            takes_path: path.contains(MARK),
            interpreters: names
                .filter(|it| (1..LONGEST_NAME).contains(&it.len()))
                .map(str::to_owned)
                .collect(),
            has_own_home,
        }
    }

    /// `outside` are folders with modules that the project's copy does not have.
    pub(super) fn environment(&self, invocation: Invocation, outside: &[PathBuf]) -> Environment {
        let root = invocation.project.root();
        let usual = MODULE_FOLDERS.iter().map(Path::new).filter(|it| root.join(it).is_dir());
        let folders = [invocation.folder.as_path()]
            .into_iter()
            .chain(invocation.script.parent())
            .chain(usual);
        let ways = folders.map(|folder| match invocation.is_absolute {
            true => root.join(folder).components().collect(),
            false => Path::new(".").join(invocation.way_to(folder)).components().collect(),
        });
        let own: Vec<_> =
            ways.chain(outside.iter().cloned()).map(|it: PathBuf| templates_for(&it)).collect();
        let path = match self.takes_path {
            true => joined([&*self.given, &own.join(";"), &self.path]),
            false => joined([&*self.path]),
        };
        with_tool_homes().with("LUA_PATH", path).with("LUA_CPATH", &self.cpath).running(invocation)
    }
}

/// Each template once, and no empty one, which would stand for an engine's own defaults.
fn joined<const N: usize>(paths: [&str; N]) -> String {
    let mut templates = Vec::new();
    for template in paths.iter().flat_map(|path| path.split(';')) {
        if !template.is_empty() && !templates.contains(&template) {
            templates.push(template);
        }
    }
    templates.join(";")
}

fn with_tool_homes() -> Environment {
    let unset = TOOL_HOMES.into_iter().filter(|(name, _)| env::var_os(name).is_none());
    let found = unset.filter_map(|(name, folder)| Some((name, env::home_dir()?.join(folder))));
    found.fold(Environment::default(), |environment, (name, folder)| environment.with(name, folder))
}

/// What an engine prints for the [`QUESTION`].
#[derive(Default)]
struct EngineSurroundings(String);

impl EngineSurroundings {
    fn of(engine: &EngineSpec, environment: Environment) -> Option<Self> {
        let outcome =
            engine.within(environment).start().run(QUESTION.as_bytes(), &Limits::default());
        let text = String::from_utf8_lossy(&outcome.output);
        text.contains("@ready").then(|| Self(text.into_owned()))
    }

    fn values(&self, key: &'static str) -> impl Iterator<Item = &str> {
        self.0
            .lines()
            .filter_map(move |line| line.strip_prefix('@')?.strip_prefix(key)?.strip_prefix(' '))
    }
}
