//! The cases as the tests of a `cargo test` target.

use std::collections::HashMap;
use std::ops::ControlFlow;
use std::process::ExitCode;

use libtest_mimic::{Arguments, Completion, Failed, Trial};

use super::{Case, CaseResult, Standing, Status, Suite, SuiteError};

impl Suite {
    /// The `main` of a test target with `harness = false`. Each case is a test that can be listed and
    /// filtered. One that does not pass, and does not fail the run either, shows as ignored.
    ///
    /// ```no_run
    /// # use luadiff::engine::EngineSpec;
    /// # let target = EngineSpec::reference();
    /// # fn main_of(target: EngineSpec) -> std::process::ExitCode {
    /// let setup = luadiff::probe::setup(target).unwrap();
    /// luadiff::suite::Suite::new(setup).known("tests/known.toml").test_main()
    /// # }
    /// ```
    #[must_use = "return it from `main`, or failures are lost"]
    pub fn test_main(&self) -> ExitCode {
        self.test_with(&Arguments::from_args()).unwrap_or_else(|error| {
            eprintln!("luadiff: {error}");
            ExitCode::FAILURE
        })
    }

    /// The chosen cases run first and together, which is far quicker than one for each test.
    pub(super) fn test_with(&self, arguments: &Arguments) -> Result<ExitCode, SuiteError> {
        let cases = self.cases()?;
        let is_chosen = |case: &&Case| {
            let trial = Trial::test(case.name(), || Ok(()));
            !arguments.list && !arguments.is_filtered_out(&trial) && !arguments.is_ignored(&trial)
        };
        let chosen: Vec<_> = cases.iter().copied().filter(is_chosen).collect();
        let (mut answers, mut notes, mut written) = (HashMap::new(), Vec::new(), Ok(()));
        if !chosen.is_empty() {
            // The files of a part would take the place of those of the whole.
            let out = self.out.clone().filter(|_| chosen.len() == cases.len());
            let (suite, gate) = (Self { out, ..self.clone() }, self.gate()?);
            let report;
            (report, written) =
                suite.run_these(&chosen, &gate, &|_, _| ControlFlow::Continue(()))?;
            let answer = |it: &CaseResult| (it.name.clone(), completion(it, gate.is_red(it)));
            (answers, notes) = (report.results().iter().map(answer).collect(), report.notes());
        }
        let trial = |case: &&Case| {
            let answer = answers.remove(case.name());
            Trial::ignorable_test(case.name(), move || answer.unwrap_or(Err("not run".into())))
        };
        let conclusion = libtest_mimic::run(arguments, cases.iter().map(trial).collect());
        notes.iter().for_each(|note| eprintln!("{note}"));
        written.map(|()| conclusion.exit_code())
    }
}

fn completion(result: &CaseResult, is_red: bool) -> Result<Completion, Failed> {
    match result.status {
        Status::Passed => Ok(Completion::Completed),
        Status::Inconclusive | Status::NotRun => Err(result.into()),
        _ if is_red => Err(result.into()),
        _ if result.standing == Some(Standing::Known) => {
            Ok(Completion::ignored_with(format!("known, {}", result.brief())))
        }
        _ => Ok(Completion::ignored_with(result.brief())),
    }
}
