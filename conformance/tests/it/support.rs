//! Folders, targets and commands that several test modules need.

use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

pub const LUADIFF: &str = env!("CARGO_BIN_EXE_luadiff");

/// A temporary folder for a test's scripts and targets.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, contents).unwrap();
        path
    }

    /// The command line of a target written in shell. `$1` is the script, and `lua` is real Lua.
    pub fn target(&self, name: &str, body: &str) -> String {
        let path = self.write(name, format!("lua() {{ '{LUADIFF}' lua \"$@\"; }}\n{body}\n"));
        format!("sh '{}'", path.display())
    }

    /// A target that is real Lua, except that it runs `action` on a script containing `TRIGGER`.
    pub fn target_that(&self, action: &str) -> String {
        self.target(
            "target.sh",
            &format!("if grep -q TRIGGER \"$1\"; then {action}; fi\nlua \"$1\""),
        )
    }

    /// A target that is that version of real Lua after `prelude` has run.
    pub fn after_prelude(&self, dialect: &str, prelude: &str) -> String {
        let prelude = self.write("prelude", format!("do {prelude} end "));
        let joined = format!("cat '{}' \"$1\" > both.lua", prelude.display());
        self.target("target.sh", &format!("{joined}; lua --dialect {dialect} both.lua"))
    }

    /// Has `luadiff` find no room when it replaces the file `name` in the new `subfolder`.
    #[cfg(target_os = "linux")]
    pub fn fill(&self, subfolder: &str, name: &str) {
        let subfolder = self.path().join(subfolder);
        std::fs::create_dir(&subfolder).unwrap();
        std::os::unix::fs::symlink("/dev/full", subfolder.join(format!(".{name}.staging")))
            .unwrap();
    }

    /// Runs `luadiff` in this folder.
    pub fn luadiff(&self, arguments: &[&str]) -> Run {
        self.run(LUADIFF, arguments)
    }

    pub fn run(&self, program: &str, arguments: &[&str]) -> Run {
        let output =
            Command::new(program).args(arguments).current_dir(self.path()).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Run {
            code: output.status.code().unwrap(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

#[derive(Debug)]
pub struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    /// Asserts the exit code, and that either stream has each of `texts`.
    #[track_caller]
    pub fn expect(&self, code: i32, texts: &[&str]) {
        let all = format!("{}{}", self.stdout, self.stderr);
        assert_eq!(self.code, code, "{all}");
        for text in texts {
            assert!(all.contains(text), "no `{text}` in:\n{all}");
        }
    }
}

/// The command line of real Lua as an external command.
pub fn real_lua() -> String {
    format!("'{LUADIFF}' lua")
}
