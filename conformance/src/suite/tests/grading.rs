//! What each kind of outcome makes of a case.

use std::sync::atomic::{AtomicUsize, Ordering};

use crate::compare::Setup;
use crate::engine::{Ending, Engine, EngineSpec, Limits, Outcome};
use crate::suite::{Conclusion, Report, Suite};

/// Answers every script alike.
struct Fixed(fn(&[u8]) -> Outcome);

impl Engine for Fixed {
    fn run(&mut self, source: &[u8], _: &Limits) -> Outcome {
        self.0(source)
    }
}

fn suite(filter: &str, answer: fn(&[u8]) -> Outcome) -> Suite {
    Suite::new(Setup::new(EngineSpec::in_process("fixed", move || Fixed(answer)))).filter(filter)
}

fn labels(report: &Report) -> Vec<&'static str> {
    report.results().iter().map(|result| result.label()).collect()
}

fn printing(output: &str) -> Outcome {
    Outcome::new(output, Ending::Returned)
}

fn failing(output: &str) -> Outcome {
    Outcome::new(output, Ending::RuntimeError(b"other words".into()))
}

/// Gives the path of a known-failures file with these `lines`.
fn known(folder: &tempfile::TempDir, lines: &str) -> std::path::PathBuf {
    let path = folder.path().join("known.toml");
    let text =
        format!("format = 1\nkind = 'suite'\ndialect = '5.4'\nedition = 1\n[cases]\n{lines}");
    std::fs::write(&path, text).unwrap();
    path
}

const ERROR: &str = "3.4.7-length/refused/nil";

#[test]
fn an_error_and_its_wording_are_scored_apart() {
    let graded = |answer| labels(&suite(ERROR, answer).run().unwrap());
    assert_eq!(graded(|_| failing("running\n")), ["passed", "message"]);
    assert_eq!(graded(|_| printing("running\n0\n")), ["wrong", "lenient"]);
    assert_eq!(graded(|_| printing(""))[0], "wrong");
    // It has failed before it came to the operation.
    assert_eq!(graded(|_| failing(""))[0], "wrong");
    assert_eq!(
        graded(|_| Outcome::new("running\n", Ending::Panic("a.rs:1: b".into()))),
        ["crash"; 2]
    );
}

#[test]
fn only_the_cases_on_it_fail_for_the_spelling_of_a_float() {
    let graded = |filter, answer| labels(&suite(filter, answer).run().unwrap());
    assert_eq!(graded("6.7-math/sqrt/2", |_| printing("1.4142135623730951\n")), ["passed"]);
    assert_eq!(graded("float-to-string/1e15", |_| printing("1.0E15\t1.0E15\n")), ["habit"]);
    assert_eq!(graded("6.7-math/sqrt/4", |_| printing("2\n")), ["wrong"]);
    let hides_floats =
        |source: &[u8]| printing(if source.starts_with(b"print(1.0)") { "1\n" } else { "2\n" });
    assert_eq!(graded("6.7-math/sqrt/4", hides_floats), ["blocked"]);
    assert_eq!(graded("6.7-math/sqrt/2", |_| printing("1.4142135\n")), ["wrong"]);
    let is_short = |it: &[u8]| {
        printing(if it.starts_with(b"print(1.0)") { "0.12345679\n" } else { "1.4142135\n" })
    };
    assert_eq!(graded("6.7-math/sqrt/2", is_short), ["blocked"]);
}

#[test]
fn a_case_that_is_newly_blocked_fails_the_run() {
    let folder = tempfile::tempdir().unwrap();
    let mut setup = Setup::new(EngineSpec::oracle());
    setup.profile.config.features.remove(crate::generate::Feature::Pcall);
    let suite = Suite::new(setup).filter("6.1-basic/error/level-0").filter("6.1-basic/version");
    let gate = |lines| suite.clone().known(known(&folder, lines)).run().unwrap().conclusion();
    assert_eq!(gate(""), Conclusion::Failed);
    assert_eq!(gate("'6.1-basic/error/level-0' = 'blocked'"), Conclusion::Passed);
}

#[test]
fn a_case_that_wavers_is_neither_passed_nor_red() {
    static RUNS: AtomicUsize = AtomicUsize::new(0);
    let wavering = |source: &[u8]| {
        let is_late = source.ends_with(b"VERSION)\n") && RUNS.fetch_add(1, Ordering::Relaxed) > 1;
        printing(if is_late { "Lua 5.4\n" } else { "other\n" })
    };
    let folder = tempfile::tempdir().unwrap();
    let report = suite("6.1-basic/version", wavering).known(known(&folder, "")).run().unwrap();
    assert_eq!((labels(&report), report.conclusion()), (vec!["unsteady"], Conclusion::Passed));
}

#[test]
fn a_filtered_run_keeps_the_other_known_failures() {
    let folder = tempfile::tempdir().unwrap();
    let (before, out) = (known(&folder, "'6.1-basic/version' = 'hang'"), folder.path().join("out"));
    suite(ERROR, |_| failing("running\n")).known(before).out(&out).run().unwrap();
    let after = std::fs::read_to_string(out.join("known.toml")).unwrap();
    assert!(
        after.contains("version\" = \"hang") && after.contains("message\" = \"message"),
        "{after}"
    );
}

#[cfg(feature = "harness")]
#[test]
fn under_cargo_test_a_known_failure_is_ignored_and_a_new_one_fails() {
    use std::process::ExitCode;

    let folder = tempfile::tempdir().unwrap();
    let log = folder.path().join("log");
    let test = |lines: &str, more: &[&str]| {
        let words = [&["test", "--logfile", log.to_str().unwrap()], more].concat();
        let suite = suite(ERROR, |_| failing("running\n")).known(known(&folder, lines));
        let code = suite.test_with(&libtest_mimic::Arguments::from_iter(words)).unwrap();
        (code == ExitCode::SUCCESS, std::fs::read_to_string(&log).unwrap())
    };
    let accepting = format!("'{ERROR}/message' = 'message'");
    for (lines, more, passes, text) in [
        ("", &[][..], false, "1 passed; 1 failed"),
        (&accepting, &[], true, "1 passed; 0 failed; 1 ignored"),
        ("", &["--exact", ERROR], true, "1 filtered out"),
        ("", &["--list"], true, "nil/message: test"),
    ] {
        let (has_passed, log) = test(lines, more);
        assert!(has_passed == passes && log.contains(text), "{more:?}: {log}");
    }
}
