//! Builds real Lua of each dialect, as executables that the library carries: an oracle, and an
//! instrumented one.
//!
//! They cannot be linked in, because all versions of Lua export the same symbols, and a user's
//! test may link one of its own.

use std::path::{Path, PathBuf};
use std::{env, thread};

use lua_src::Version;

/// What the makefiles of Lua 5.2 and 5.3 turn on. Each version ignores the other's.
const COMPATIBILITY: &str = "-DLUA_COMPAT_ALL -DLUA_COMPAT_5_2";

const VERSIONS: [(&str, Version); 5] = [
    ("5.1", Version::Lua51),
    ("5.2", Version::Lua52),
    ("5.3", Version::Lua53),
    ("5.4", Version::Lua54),
    ("5.5", Version::Lua55),
];

/// A kind of executable. Its main program is `oracles/NAME.c`.
struct Kind {
    name: &'static str,
    optimisation: fn(&Version) -> &'static str,
    flags: &'static str,
    /// Ways to link it, of which the first that works is taken.
    linking: &'static [&'static [&'static str]],
}

const KINDS: [Kind; 2] = [
    Kind {
        name: "tracer",
        // Without optimisation, each branch of the source stays one branch.
        optimisation: |_| "0",
        flags: "-fsanitize-coverage=trace-pc",
        // At a fixed address, Lua's own functions hash alike in every run. Not every system allows that.
        linking: &[&["-no-pie", "-s"], &["-no-pie", "-ldl"], &["-ldl"], &[]],
    },
    Kind {
        name: "oracle",
        // Most campaigns use Lua 5.4. Less work on the others keeps a cold build short.
        optimisation: |version| if matches!(version, Version::Lua54) { "2" } else { "1" },
        flags: "",
        // A module written in C finds Lua's functions among the exported ones.
        linking: &[&["-rdynamic", "-s", "-ldl"], &["-rdynamic"], &[]],
    },
];

fn main() {
    println!("cargo:rerun-if-changed=oracles");
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo names a folder"));
    // This one is chosen first, so that the tracer's hook is not instrumented itself.
    let compiler = cc::Build::new().opt_level(2).debug(false).warnings(false).get_compiler();
    let own_flags = env::var("CFLAGS").unwrap_or_default();
    for kind in &KINDS {
        #[allow(unsafe_code)]
        // SAFETY: no other thread runs here. lua-src takes flags only from the environment.
        unsafe {
            env::set_var("CFLAGS", format!("{own_flags} {COMPATIBILITY} {}", kind.flags))
        };
        thread::scope(|scope| {
            for (name, version) in VERSIONS {
                let (folder, compiler) = (out.join(format!("{}-{name}", kind.name)), &compiler);
                scope.spawn(move || kind.build(version, &folder, compiler));
            }
        });
    }
}

impl Kind {
    /// Leaves the executable `lua` in `folder`.
    fn build(&self, version: Version, folder: &Path, compiler: &cc::Tool) {
        let mut library = lua_src::Build::new();
        let lua = library
            .out_dir(folder)
            .opt_level((self.optimisation)(&version))
            .debug(false)
            .build(version);
        let mut complaint = Vec::new();
        for options in self.linking {
            let mut command = compiler.to_command();
            command.arg(format!("oracles/{}.c", self.name)).arg("-I").arg(lua.include_dir());
            command.arg(lua.lib_dir().join(format!("lib{}.a", lua.libs()[0])));
            command.args(["-lm", "-pthread", "-o"]).arg(folder.join("lua")).args(*options);
            let linked = command.output().expect("the C compiler has just run");
            if linked.status.success() {
                return;
            }
            complaint = linked.stderr;
        }
        panic!(
            "cannot build the {} of real Lua, which needs gcc 8 or clang 6 or later:\n{}",
            self.name,
            String::from_utf8_lossy(&complaint)
        );
    }
}
