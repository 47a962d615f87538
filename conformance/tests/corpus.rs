//! Every script under `corpus/` as a named test: the reference must agree with real Lua.
//! Both are Lua 5.5 for those in `lua-5.5/`. Real Lua 5.5 also judges those in `oracle-faults/`, which
//! Lua 5.4 gets wrong.
//!
//! With the `checked` feature each also runs, as `stressed/NAME`, with a collection at every
//! allocation.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use libtest_mimic::{Arguments, Failed, Trial};
use luadiff::compare::{Setup, Verdict};
use luadiff::engine::{Ending, EngineSpec};
use luadiff::generate::Dialect;

fn main() -> ExitCode {
    let corpus = Path::new(env!("CARGO_MANIFEST_DIR")).join("../corpus");
    let mut trials = Vec::new();
    for script in scripts_in(&corpus) {
        let name = script.strip_prefix(&corpus).unwrap().with_extension("").display().to_string();
        let dialect = if name.starts_with("lua-5.5/") { Dialect::Lua55 } else { Dialect::Lua54 };
        #[cfg(feature = "checked")]
        trials.push(Trial::test(format!("stressed/{name}"), {
            let script = script.clone();
            move || compare(&script, EngineSpec::stressed_reference_for(dialect))
        }));
        trials
            .push(Trial::test(name, move || compare(&script, EngineSpec::reference_for(dialect))));
    }
    assert!(!trials.is_empty(), "there are no scripts in {}", corpus.display());
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn scripts_in(corpus: &Path) -> impl Iterator<Item = PathBuf> {
    let benchmarks = corpus.join("bench");
    let entries = walkdir::WalkDir::new(corpus).sort_by_file_name().into_iter();
    let paths = entries
        .filter_entry(move |entry| entry.path() != benchmarks)
        .map(|entry| entry.unwrap().into_path());
    paths.filter(|path| path.extension().is_some_and(|extension| extension == "lua"))
}

fn compare(script: &Path, reference: EngineSpec) -> Result<(), Failed> {
    let is_beyond_5_4 = script
        .parent()
        .is_some_and(|folder| folder.ends_with("oracle-faults") || folder.ends_with("lua-5.5"));
    let mut setup =
        Setup::for_dialect(reference, if is_beyond_5_4 { Dialect::Lua55 } else { Dialect::Lua54 });
    // An unoptimised interpreter that collects at every allocation is very slow.
    setup.limits.time = Duration::from_secs(300);
    let source = std::fs::read(script)?;
    match setup.judge().judge(&source) {
        Verdict::Agree => check_runs_through(script, &source, &setup),
        verdict if luadiff::glibc::is_foreign_habit(&verdict) => {
            check_runs_through(script, &source, &setup)
        }
        Verdict::Inconclusive(doubt) => Err(format!("inconclusive: {doubt}").into()),
        Verdict::Differ(difference) => Err(format!(
            "{} at output line {}\nreal Lua: {}\nreflua:   {}\nreflua {}",
            difference.kind,
            difference.line,
            difference.expected_line().escape_ascii(),
            difference.actual_line().escape_ascii(),
            difference.actual.ending,
        )
        .into()),
    }
}

/// A script that stops early agrees with real Lua, and has tried none of its later cases. Only a
/// repro may end in an error or print nothing, since that can be what it is about.
fn check_runs_through(script: &Path, source: &[u8], setup: &Setup) -> Result<(), Failed> {
    let mut folders = script.ancestors().take_while(|folder| !folder.ends_with("corpus"));
    if folders.any(|folder| folder.ends_with("findings") || folder.ends_with("regressions")) {
        return Ok(());
    }
    let outcome = setup.oracle.start().run(source, &setup.limits);
    match outcome.ending {
        Ending::Returned if outcome.output.is_empty() => Err("it prints nothing".into()),
        Ending::Returned => Ok(()),
        ending => Err(format!("it stops early: {ending}").into()),
    }
}
