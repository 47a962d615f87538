//! Builds an instrumented real Lua of each dialect, as executables that the library carries.
//!
//! They cannot be linked in, because all versions of Lua export the same symbols.

use std::path::{Path, PathBuf};
use std::{env, thread};

use lua_src::Version;

const INSTRUMENTATION: &str = "-fsanitize-coverage=trace-pc";

fn main() {
    println!("cargo:rerun-if-changed=oracles");
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo names a folder"));
    // This one is chosen first, so that the hook is not instrumented itself.
    let compiler = cc::Build::new().opt_level(2).debug(false).warnings(false).get_compiler();
    let flags = format!("{} {INSTRUMENTATION}", env::var("CFLAGS").unwrap_or_default());
    #[allow(unsafe_code)]
    // SAFETY: there is no other thread yet. lua-src takes flags only from the environment.
    unsafe {
        env::set_var("CFLAGS", flags)
    };
    let versions = [
        ("5.1", Version::Lua51),
        ("5.2", Version::Lua52),
        ("5.3", Version::Lua53),
        ("5.4", Version::Lua54),
        ("5.5", Version::Lua55),
    ];
    thread::scope(|scope| {
        for (name, version) in versions {
            let (folder, compiler) = (out.join(name), &compiler);
            scope.spawn(move || build_tracer(version, &folder, compiler));
        }
    });
}

fn build_tracer(version: Version, folder: &Path, compiler: &cc::Tool) {
    // Without optimisation, each branch of the source stays one branch.
    let lua = lua_src::Build::new().out_dir(folder).opt_level("0").debug(false).build(version);
    let link = |options: &[&str]| {
        let mut command = compiler.to_command();
        command.arg("oracles/tracer.c").arg("-I").arg(lua.include_dir());
        command.arg(lua.lib_dir().join(format!("lib{}.a", lua.libs()[0])));
        command.args(["-lm", "-pthread", "-o"]).arg(folder.join("tracer")).args(options);
        command.output().expect("the C compiler has just run")
    };
    // At a fixed address, Lua's own functions hash alike in every run. Not every system allows that.
    let choices: [&[&str]; 4] = [&["-no-pie", "-s"], &["-no-pie", "-ldl"], &["-ldl"], &[]];
    let mut complaint = Vec::new();
    for options in choices {
        let linked = link(options);
        if linked.status.success() {
            return;
        }
        complaint = linked.stderr;
    }
    panic!(
        "cannot build an instrumented Lua, which needs gcc 8 or clang 6 or later:\n{}",
        String::from_utf8_lossy(&complaint)
    );
}
