//! Links the `reflua` command with `cold.ld`, which saves memory, if the linker understands that.

use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

fn main() {
    println!("cargo::rerun-if-changed=cold.ld");
    let is = |name, value| env::var(name).is_ok_and(|found| found == value);
    if is("CARGO_CFG_TARGET_OS", "linux")
        && is("PROFILE", "release")
        && let Some(folder) = env::var_os("CARGO_MANIFEST_DIR")
        && let argument = format!("-T{}", PathBuf::from(folder).join("cold.ld").display())
        && links_with(&argument).is_some()
    {
        println!("cargo::rustc-link-arg-bins={argument}");
    }
}

/// Links an empty program as cargo would link the command.
fn links_with(argument: &str) -> Option<()> {
    let folder = PathBuf::from(env::var_os("OUT_DIR")?);
    fs::write(folder.join("empty.rs"), "fn main() {}").ok()?;
    let mut rustc = Command::new(env::var_os("RUSTC")?);
    rustc.arg(folder.join("empty.rs")).arg("--out-dir").arg(&folder);
    rustc.arg("--target").arg(env::var_os("TARGET")?).arg(format!("-Clink-arg={argument}"));
    rustc.args(env::var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")));
    rustc.args(env::var("CARGO_ENCODED_RUSTFLAGS").ok()?.split_terminator('\x1f'));
    rustc.output().ok()?.status.success().then_some(())
}
