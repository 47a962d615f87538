//! How a command reports an uncaught error, learned from one that it is made to raise.

use memchr::memmem;

use super::launch::Finished;
use super::{batch, unmarked};
use crate::engine::process::breakdown;
use crate::engine::{Ending, Outcome, script};

/// What a command prints around the message of an error, such as `lua: ` before it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct ErrorFormat {
    before: Vec<u8>,
    after: Vec<u8>,
    on_stdout: bool,
    /// Whether standard error has the command's own debug lines before the report.
    follows_noise: bool,
    exits_with_success: bool,
}

impl ErrorFormat {
    /// That of a command which reports on standard error, after its `name`.
    pub(super) fn after(name: &str) -> Self {
        Self { before: name.into(), ..Self::default() }
    }

    /// Learns the format from a run that raised an error with exactly this `message`.
    pub(super) fn learn(message: &str, run: &Finished) -> Option<Self> {
        let on_stdout = memmem::find(&run.stderr, message.as_bytes()).is_none();
        let stream = if on_stdout { &run.stdout } else { &run.stderr };
        let mut lines = stream.split(|&byte| byte == b'\n').enumerate();
        // A listing or a report may quote the script itself, which is `error("message", 0)`.
        let (number, line, start) = lines.find_map(|(number, line)| {
            let is_source = memmem::find(line, b"\", 0)").is_some();
            Some((number, line, memmem::find(line, message.as_bytes()).filter(|_| !is_source)?))
        })?;
        let format = Self {
            before: line[..start].to_vec(),
            after: line[start + message.len()..].to_vec(),
            on_stdout,
            follows_noise: number > 0,
            exits_with_success: run.status.ok()?.success(),
        };
        // A bare message in the output cannot be told from what a script prints.
        (!on_stdout || start > 0).then_some(format)
    }

    /// The outcome of a finished run of the script called `name`.
    pub(super) fn outcome_of(&self, run: Finished, name: &str) -> Outcome {
        let Finished { status, mut stdout, stderr } = run;
        let status = match status {
            Ok(status) => status,
            Err(limit) => return Outcome::new(stdout, Ending::Limit(limit)),
        };
        if let Some(ending) = breakdown::of_command(status, &stderr) {
            return Outcome::new(stdout, ending);
        }
        let may_have_failed = !status.success() || self.exits_with_success;
        let report = match self.start_in_output(&stdout, name) {
            Some(start) if may_have_failed => stdout.split_off(start),
            _ => stderr,
        };
        // Where the status does not tell, only the looks of the report do.
        let has_report = !report.is_empty()
            && (!status.success() || self.message_start(&report, name).is_some());
        let ending = match status.code().unwrap_or_default() {
            status if may_have_failed && has_report => {
                Ending::Failed { status, message: self.message(&report, name).to_vec() }
            }
            0 => Ending::Returned,
            status => Ending::Exited(status),
        };
        Outcome::new(stdout, ending)
    }

    pub(super) fn is_on_stdout(&self) -> bool {
        self.on_stdout
    }

    /// Whether the script has only written something that looks like the report of an error.
    /// `output_of` runs another script.
    pub(super) fn is_mimicked(
        &self,
        run: &Finished,
        source: &[u8],
        name: &str,
        output_of: impl FnOnce(&[u8]) -> Option<Vec<u8>>,
    ) -> bool {
        let Ok(status) = run.status else { return false };
        let is_in_doubt = match status.success() {
            true => self.exits_with_success,
            false => self.on_stdout && unmarked::may_exit(source),
        };
        let has_failed = || self.outcome_of(run.clone(), name).ending.error_message().is_some();
        if !is_in_doubt || !has_failed() {
            return false;
        }
        let report = if self.on_stdout { &run.stdout } else { &run.stderr };
        let uses = |word: &str| memmem::find(source, word.as_bytes()).is_some();
        // These spare a slow command the second run.
        let is_beyond_script = (!self.on_stdout && !uses("stderr") && !uses("require"))
            || (script::without_traceback(report).is_some() && !uses("traceback"));
        if run.stdout.ends_with(batch::END) {
            true
        } else if is_beyond_script {
            false
        } else if unmarked::may_exit(source) {
            self.plain_starts(report, name).next().is_none()
        } else {
            unmarked::reaches_its_end(source, output_of)
        }
    }

    /// The outcome of a run in which no error was raised.
    pub(super) fn without_error(run: Finished) -> Outcome {
        let status = run.status.ok().and_then(|it| it.code()).filter(|&status| status != 0);
        Outcome::new(run.stdout, status.map_or(Ending::Returned, Ending::Exited))
    }

    /// Where the words before a message begin a line, or have the script's name after them.
    fn plain_starts(&self, text: &[u8], name: &str) -> impl Iterator<Item = usize> {
        memmem::find_iter(text, &self.before).filter(move |&at| {
            at == 0
                || text[at - 1] == b'\n'
                || text[at + self.before.len()..].starts_with(name.as_bytes())
        })
    }

    fn start_in_output(&self, output: &[u8], name: &str) -> Option<usize> {
        let output = Some(output).filter(|_| self.on_stdout)?;
        self.plain_starts(output, name).last().or_else(|| memmem::rfind(output, &self.before))
    }

    fn message_start(&self, report: &[u8], name: &str) -> Option<usize> {
        let position = || memmem::find(report, format!("{name}:").as_bytes());
        match &self.before[..] {
            [] if self.follows_noise => position(),
            // Other kinds of error may have other words in front.
            before => (self.plain_starts(report, name).next())
                .or_else(|| memmem::find(report, before))
                .map(|at| at + before.len())
                .or_else(position),
        }
    }

    fn message<'a>(&self, report: &'a [u8], name: &str) -> &'a [u8] {
        let report = &report[self.message_start(report, name).unwrap_or(0)..];
        let report =
            script::without_traceback(report).or(report.strip_suffix(b"\n")).unwrap_or(report);
        report.strip_suffix(&*self.after).unwrap_or(report)
    }
}

#[cfg(test)]
mod tests {
    use std::os::unix::process::ExitStatusExt;
    use std::process::ExitStatus;

    use super::*;

    fn run(code: i32, stdout: &str, stderr: &str) -> Finished {
        Finished {
            status: Ok(ExitStatus::from_raw(code << 8)),
            stdout: stdout.into(),
            stderr: stderr.into(),
        }
    }

    fn transcript(sample: Finished, run: Finished) -> String {
        let outcome = ErrorFormat::learn("MARK", &sample).unwrap().outcome_of(run, "script.lua");
        String::from_utf8(outcome.transcript()).unwrap()
    }

    #[test]
    fn the_program_name_and_traceback_are_not_part_of_a_message() {
        let sample = run(1, "", "./my lua: MARK\nstack traceback:\n");
        let failed = run(1, "", "noise\n./my lua: two\nlines\nstack traceback:\n\t[C]: in ?\n");
        assert_eq!(transcript(sample, failed), "[error: two\nlines]\n");
    }

    #[test]
    fn an_error_may_be_reported_in_the_output_with_a_status_of_success() {
        let sample = || run(0, "Error(MARK)\n", "");
        assert_eq!(transcript(sample(), run(0, "1\nError(boom)\n", "")), "1\n[error: boom]\n");
        assert_eq!(transcript(sample(), run(0, "1\n", "a warning\n")), "1\n");
    }

    #[test]
    fn debug_lines_before_a_bare_message_are_not_part_of_it() {
        let sample = run(1, "", "compiling error(\"MARK\", 0)\nMARK\n");
        let failed = run(1, "", "compiling x()\nscript.lua:1: boom\n");
        assert_eq!(transcript(sample, failed), "[error: script.lua:1: boom]\n");
    }
}
