//! The `CMD` of `--transform`: a command that makes one Lua file of another.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;
use std::process::Stdio;
use std::sync::LazyLock;
use std::time::{Duration, Instant, SystemTime};

use regex::bytes::Regex;

use super::CommandError;
use super::calibration::FIRST_START;
use super::launch::{Finished, Launcher, WorkingFolder, finish};
use crate::engine::process::watch::Watch;
use crate::engine::process::{Enclosure, breakdown};
use crate::engine::{Ending, Invocation, Limit, Limits, Outcome, SCRIPT_NAME};
use crate::text::{regex, replaced, visible};

/// Stands in a command line for the file that the tool is to write.
const OUT: &str = "{out}";
const OUT_NAME: &str = "rewritten.lua";

/// No tool takes this for Lua.
const NONSENSE: &[u8] = b"a = = 1\n";
/// How much is kept of what a tool says when it fails.
const COMPLAINT_LINES: usize = 3;
const COMPLAINT_BYTES: usize = 400;
/// The statuses with which a shell says that it could not run a command.
const NOT_STARTED: [i32; 2] = [126, 127];

#[derive(Clone, Debug)]
pub(in crate::engine) struct ToolCommand {
    launcher: Launcher,
    delivery: Delivery,
    /// How long it takes for a trivial script. That is not held against a script.
    pub(in crate::engine) start_up: Duration,
    /// How its panic begins, if that is its way to refuse a script.
    refusing_panic: Option<String>,
}

/// Where a tool puts its result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Delivery {
    Printed,
    InPlace,
    OutFile,
}

/// All that one run has left.
struct Run {
    finished: Finished,
    /// The script's file, if the tool has written to it, and the file of [`OUT`].
    in_place: Option<Vec<u8>>,
    out_file: Option<Vec<u8>>,
}

/// Says whether some source does what the greeting does, and if not what it does instead.
type Greets<'a> = dyn FnMut(&[u8]) -> Result<(), Outcome> + 'a;

impl ToolCommand {
    /// Finds the way in which the command `line` takes a `greeting` and gives back one that works.
    pub(in crate::engine) fn examine(
        line: &str,
        time: Duration,
        greeting: &str,
        greets: &mut Greets,
    ) -> Result<Self, CommandError> {
        let (command, given) = (line.to_owned(), Launcher::as_given(line)?);
        let limits = Limits { time: time.saturating_add(FIRST_START), ..Limits::default() };
        let (scratch, current) = (WorkingFolder::ScratchWithFullPath, WorkingFolder::Current);
        // Given no file, a formatter may well rewrite its whole folder, so that way comes last.
        let mut ways = vec![(false, scratch), (true, scratch), (true, current), (false, current)];
        ways.retain(|&(appends, _)| !(appends && given.names_script()));
        let mut symptoms = Vec::new();
        for (appends, folder) in ways {
            let mut launcher = if appends { given.clone().with_script() } else { given.clone() };
            launcher.folder = folder;
            let (start_up, refusing_panic) = (Duration::ZERO, None);
            let mut tool = Self { launcher, delivery: Delivery::Printed, start_up, refusing_panic };
            let run = tool.run(greeting.as_bytes(), &limits, None);
            let run = run
                .map_err(|source| CommandError::CannotStart { command: command.clone(), source })?;
            match tool.delivery_in(&run, greets) {
                Ok(delivery) => {
                    tool.delivery = delivery;
                    tool.learn_its_refusal(&limits);
                    return Ok(tool);
                }
                Err(symptom) => symptoms.push(symptom),
            }
            // A command that is stuck would be so again.
            if run.finished.status.is_err() {
                break;
            }
        }
        let (script, symptom) = (greeting.trim_end().to_owned(), symptoms.swap_remove(0));
        Err(CommandError::NoRewriter { command, script, symptom })
    }

    /// The place in which a run has left a greeting that works, or else what is wrong with that run.
    fn delivery_in(&self, run: &Run, greets: &mut Greets) -> Result<Delivery, String> {
        if let Some(ending) = self.failure(&run.finished) {
            return Err(ending.to_string());
        }
        let (delivery, text) = match (&run.out_file, &run.in_place) {
            (Some(text), _) => (Delivery::OutFile, text),
            _ if self.launcher.mentions(OUT) => return Err(format!("it did not write {OUT}")),
            (None, Some(text)) => (Delivery::InPlace, text),
            _ if run.finished.stdout.is_empty() => {
                return Err("it printed nothing, and wrote no file".to_owned());
            }
            (None, None) => (Delivery::Printed, &run.finished.stdout),
        };
        greets(text).map(|()| delivery).map_err(|outcome| {
            let [text, result] = [text, &outcome.transcript()].map(|it| shown(it));
            format!("it gave \"{text}\", and for that real Lua gives \"{result}\"")
        })
    }

    /// Also times a start, now that the caches are warm.
    fn learn_its_refusal(&mut self, limits: &Limits) {
        let began = Instant::now();
        if let Err(Ending::Panic(report)) = self.rewrite(NONSENSE, limits, None) {
            self.refusing_panic = Some(opening(&report).to_owned());
        }
        self.start_up = began.elapsed().min(limits.time);
    }

    /// What the tool makes of `source`. For a project's script, it runs in a copy of that project.
    pub(in crate::engine) fn rewrite(
        &self,
        source: &[u8],
        limits: &Limits,
        invocation: Option<&Invocation>,
    ) -> Result<Vec<u8>, Ending> {
        let time = limits.time.saturating_add(self.start_up);
        let run = self.run(source, &Limits { time, ..*limits }, invocation);
        let run = run.map_err(|error| Ending::NotRun(format!("cannot run the tool: {error}")))?;
        if let Some(ending) = self.failure(&run.finished) {
            return Err(ending);
        }
        match self.delivery {
            Delivery::Printed => Ok(run.finished.stdout),
            Delivery::InPlace => Ok(run.in_place.unwrap_or_else(|| source.to_vec())),
            Delivery::OutFile => run
                .out_file
                .ok_or_else(|| Ending::Refused(complaint(&run.finished, "it wrote no file"))),
        }
    }

    fn run(&self, source: &[u8], limits: &Limits, project: Option<&Invocation>) -> io::Result<Run> {
        let stage = project.map(|it| it.stage(source)).transpose()?;
        let enclosure = Enclosure::new()?;
        let scratch = enclosure.scratch().to_owned();
        let (script, folder) = match &stage {
            Some(stage) => (stage.full_path(), stage.folder()),
            None => (scratch.join(SCRIPT_NAME), scratch.clone()),
        };
        if stage.is_none() {
            fs::write(&script, source)?;
        }
        // Any write shows beside a time that is long past.
        let (input, long_ago) =
            (File::open(&script)?, SystemTime::UNIX_EPOCH + Duration::from_secs(1 << 30));
        input.set_modified(long_ago)?;
        let out = scratch.join(OUT_NAME);
        let mut command = self.launcher.with_path(OUT, &out).command(None, &script, &folder);
        let input = if self.launcher.names_script() { Stdio::null() } else { input.into() };
        let mut process = enclosure.spawn(&mut command, input)?;
        let prefix = scratch.join("").into_os_string();
        let tidy = |text: &[u8]| {
            let text = replaced(text, prefix.as_encoded_bytes(), b"");
            stage.as_ref().map(|stage| stage.without_paths(&text)).unwrap_or(text)
        };
        let mut finished = finish(&mut process, Watch::new(limits), tidy)?;
        let is_written = fs::metadata(&script).and_then(|it| it.modified()).ok() != Some(long_ago);
        let mut read = |path: &Path| {
            let mut text = Vec::new();
            let file = path.is_file().then(|| File::open(path))?.ok()?;
            if file.take(limits.output + 1).read_to_end(&mut text).ok()? as u64 > limits.output {
                finished.status = Err(Limit::Output);
            }
            Some(tidy(&text))
        };
        let in_place =
            read(&script).or(Some(Vec::new())).filter(|text| is_written || text != source);
        let out_file = read(&out);
        Ok(Run { finished, in_place, out_file })
    }

    /// How a run has failed, if it has.
    fn failure(&self, run: &Finished) -> Option<Ending> {
        static EXCEPTION: LazyLock<Regex> =
            LazyLock::new(|| regex(r"(?m)^(?:Type|Range|Reference)Error: .*"));
        let status = match run.status {
            Ok(status) if status.success() => return None,
            Ok(status) => status,
            Err(limit) => return Some(Ending::Limit(limit)),
        };
        if status.code().is_some_and(|code| NOT_STARTED.contains(&code)) {
            return Some(Ending::NotRun(complaint(run, "the tool is gone")));
        }
        let exception = [&run.stderr, &run.stdout].into_iter().find_map(|it| EXCEPTION.find(it));
        let exception = exception.map(|it| Ending::Panic(shown(it.as_bytes())));
        Some(match breakdown::of_command(status, &run.stderr).or(exception) {
            Some(Ending::Panic(report))
                if self.refusing_panic.as_deref() == Some(opening(&report)) =>
            {
                Ending::Refused(report)
            }
            Some(ending) => ending,
            None => Ending::Refused(complaint(run, &status.to_string())),
        })
    }
}

/// The place of a panic, or the class of an exception.
fn opening(report: &str) -> &str {
    report.split(": ").next().unwrap_or(report)
}

/// The first lines that a tool has printed, as one, or else a `fallback`.
fn complaint(run: &Finished, fallback: &str) -> String {
    static COLOUR: LazyLock<Regex> = LazyLock::new(|| regex(r"\x1b\[[\d;]*m"));
    let text = if run.stderr.trim_ascii().is_empty() { &run.stdout } else { &run.stderr };
    let text = COLOUR.replace_all(text.trim_ascii(), b"");
    let lines = text.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
    // What follows an empty line is mostly advice, or a trace of the stack.
    let lines: Vec<_> = lines.take_while(|line| !line.is_empty()).take(COMPLAINT_LINES).collect();
    if lines.is_empty() { fallback.to_owned() } else { shown(&lines.join(&b' ')) }
}

fn shown(text: &[u8]) -> String {
    visible(&text[..text.len().min(COMPLAINT_BYTES)])
}
