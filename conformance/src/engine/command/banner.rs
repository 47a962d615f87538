//! Text that a command prints around every script, such as its name and version.

use memchr::memmem;

use super::launch::Finished;

/// It is taken off the two ends of the output exactly, so no line of a script's own is lost.
#[derive(Clone, Debug, Default)]
pub(super) struct Banner {
    before: Vec<u8>,
    after: Vec<u8>,
    on_stderr: Vec<u8>,
}

impl Banner {
    /// A script that is unlike the greeting, and what it prints. Debug lines are not the same for both.
    pub(super) const CHECK: (&str, &str) =
        ("local a = \"one\" print(a) print(\"two\")", "one\ntwo\n");

    /// Learns it from a run that printed only `line`, if the `check` bears that out.
    pub(super) fn learn(
        line: &str,
        run: Finished,
        check: impl FnOnce() -> Option<Finished>,
    ) -> Option<Self> {
        let start = memmem::find(&run.stdout, line.as_bytes())?;
        let (before, after) =
            (run.stdout[..start].to_vec(), run.stdout[start + line.len()..].to_vec());
        if before.is_empty() && after.is_empty() && run.stderr.is_empty() {
            return None;
        }
        let check = check()?;
        let on_stderr = if check.stderr == run.stderr { run.stderr } else { Vec::new() };
        Some(if check.stdout == [&before, Self::CHECK.1.as_bytes(), &after].concat() {
            Self { before, after, on_stderr }
        } else {
            Self { on_stderr, ..Self::default() }
        })
    }

    /// What it has of standard output.
    pub(super) fn text(&self) -> Vec<u8> {
        [&self.before[..], &self.after].concat()
    }

    pub(super) fn remove_from(&self, mut run: Finished) -> Finished {
        self.remove_opening(&mut run.stdout);
        if run.stdout.ends_with(&self.after) {
            run.stdout.truncate(run.stdout.len() - self.after.len());
        }
        remove_prefix(&mut run.stderr, &self.on_stderr);
        run
    }

    pub(super) fn remove_opening(&self, output: &mut Vec<u8>) {
        remove_prefix(output, &self.before);
    }
}

fn remove_prefix(text: &mut Vec<u8>, prefix: &[u8]) {
    if text.starts_with(prefix) {
        text.drain(..prefix.len());
    }
}
