//! Gets scripts through the tool, in as few starts as it allows.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use super::function::Isolated;
use super::{Bundles, Rewriting, Tool, Transform, bundle};
use crate::engine::{Ending, Invocation, Limits, Outcome};
use crate::text::Text;

/// A tool does far more with a script than Lua's compiler does. So it has this many times a short
/// time limit, up to the usual one, and as many times the memory.
const TOOL_FACTOR: u32 = 5;

const MOST_PARTS: usize = 128;
/// After a bundle that has worked, the next has this fraction more parts.
const GROWTH_RARITY: usize = 3;
/// Only a slow start is worth a large bundle, and not even that for candidates that may never be asked for.
const SMALL_BUNDLE: usize = 24 << 10;
const LARGE_BUNDLE: usize = 96 << 10;
/// A bundle has the time of at most this many scripts, so that one which hangs is soon found.
const MOST_TIMES: usize = 4;
const MOST_REMEMBERED: usize = 4000;

/// What a tool has made of a script, and how it has failed if it did.
#[derive(Clone, Default)]
pub(super) struct Pass {
    pub(super) rewriting: Rewriting,
    pub(super) failure: Option<Ending>,
}

impl Pass {
    fn giving(text: Vec<u8>, again: Option<Vec<u8>>) -> Self {
        let second_pass = again.filter(|it| *it != text).map(Text);
        Self { rewriting: Rewriting { text: Some(Text(text)), second_pass }, failure: None }
    }
}

pub(super) struct Passes {
    transform: Arc<Transform>,
    /// Present if the scripts are a project's own.
    invocation: Option<Arc<Invocation>>,
    /// Started on first need, if the tool is a function.
    worker: Option<Isolated>,
    /// How many scripts go into the next bundle. It halves when the tool fails on one, and does not say where.
    parts: usize,
    /// What a shrink's bundles have given.
    remembered: HashMap<Vec<u8>, Pass>,
}

impl Passes {
    pub(super) fn new(transform: Arc<Transform>, invocation: Option<Arc<Invocation>>) -> Self {
        Self { transform, invocation, worker: None, parts: MOST_PARTS, remembered: HashMap::new() }
    }

    pub(super) fn one(&mut self, source: &[u8], limits: &Limits) -> Pass {
        match self.transform.looks_ahead() && self.may_bundle(source) {
            true => self.with_upcoming(source, &for_tool(limits)),
            false => self.alone(source, &for_tool(limits)),
        }
    }

    /// A pass for each script, in order.
    pub(super) fn each(&mut self, all: &[&[u8]], limits: &Limits) -> Vec<Pass> {
        let limits = &for_tool(limits);
        let bytes = if self.transform.starts_slowly() { LARGE_BUNDLE } else { SMALL_BUNDLE };
        let (mut waiting, apart): (Vec<_>, Vec<_>) =
            (0..all.len()).partition(|&it| self.may_bundle(all[it]));
        let mut passes: BTreeMap<_, _> =
            apart.into_iter().map(|it| (it, self.alone(all[it], limits))).collect();
        while !waiting.is_empty() {
            let mut sources: Vec<_> = waiting.iter().take(self.parts).map(|&it| all[it]).collect();
            sources.truncate(fitting(&sources, bytes));
            let result = match sources[..] {
                [only] => Ok(vec![self.single(only, limits)]),
                _ => self.together(&sources, limits),
            };
            match result {
                Ok(some) => {
                    passes.extend(waiting.drain(..sources.len()).zip(some));
                    self.parts = MOST_PARTS.min(self.parts + self.parts.div_ceil(GROWTH_RARITY));
                }
                Err(failure) => {
                    let suspect = failure.and_then(|it| bundle::blamed(&it, &sources));
                    let tried =
                        suspect.map(|it| (waiting.remove(it), self.single(sources[it], limits)));
                    if tried.as_ref().is_none_or(|(_, pass)| pass.failure.is_none()) {
                        self.parts = sources.len() / 2;
                    }
                    passes.extend(tried);
                }
            }
        }
        passes.into_values().collect()
    }

    fn may_bundle(&self, source: &[u8]) -> bool {
        self.transform.bundles() != Bundles::Unfit
            && self.invocation.is_none()
            && bundle::can_hold(source)
    }

    fn rewrite(&mut self, source: &[u8], limits: &Limits) -> Result<Vec<u8>, Ending> {
        match &self.transform.tool {
            Tool::Command(command, _) => {
                command.rewrite(source, limits, self.invocation.as_deref())
            }
            &Tool::Function(rewriter) => {
                self.worker.get_or_insert_with(|| Isolated::new(rewriter)).rewrite(source, limits)
            }
        }
    }

    fn alone(&mut self, source: &[u8], limits: &Limits) -> Pass {
        let text = match self.rewrite(source, limits) {
            Ok(text) => text,
            Err(ending) => return Pass { failure: Some(ending), ..Pass::default() },
        };
        match self.transform.is_idempotent.then(|| self.rewrite(&text, limits)).transpose() {
            Ok(again) => Pass::giving(text, again),
            Err(ending) => Pass {
                failure: ending.is_cut_short().then(|| ending.clone()),
                ..Pass::giving(text, Some(Outcome::new([], ending).transcript()))
            },
        }
    }

    /// A pass for each script, or else how the tool has failed on their bundle, if it has said so.
    fn together(
        &mut self,
        sources: &[&[u8]],
        limits: &Limits,
    ) -> Result<Vec<Pass>, Option<Ending>> {
        let (joined, factor) = (bundle::join(sources), sources.len().min(MOST_TIMES) as u32);
        let Pass { rewriting, failure } =
            self.alone(&joined, &Limits { time: limits.time.saturating_mul(factor), ..*limits });
        let text = rewriting.text.filter(|_| failure.is_none()).ok_or(failure)?;
        // Some tools give back what they cannot parse. One such script must not hide all the others.
        if *text == joined && self.transform.bundles() == Bundles::Changed {
            return Err(None);
        }
        let split = |text: &[u8]| bundle::split(text, sources.len()).ok_or(None);
        let (first, second) =
            (split(&text)?, split(rewriting.second_pass.as_ref().unwrap_or(&text))?);
        Ok(first
            .into_iter()
            .zip(second)
            .map(|(text, again)| Pass::giving(text, Some(again)))
            .collect())
    }

    /// The pass for a script in a bundle of its own.
    fn single(&mut self, source: &[u8], limits: &Limits) -> Pass {
        match self.together(&[source], limits) {
            Ok(mut passes) => passes.remove(0),
            Err(None) => self.alone(source, limits),
            Err(failure) => Pass { failure, ..Pass::default() },
        }
    }

    /// The pass for a shrink's candidate, whose bundle also holds those that may come next.
    fn with_upcoming(&mut self, source: &[u8], limits: &Limits) -> Pass {
        if let Some(known) = self.remembered.get(source) {
            return known.clone();
        }
        if self.remembered.len() > MOST_REMEMBERED {
            self.remembered.clear();
        }
        let upcoming = self.transform.upcoming_after(source);
        let is_wanted = |it: &&[u8]| !self.remembered.contains_key(*it) && bundle::can_hold(it);
        let others = upcoming.iter().map(Vec::as_slice).filter(is_wanted);
        let mut sources: Vec<_> = std::iter::once(source).chain(others).collect();
        sources.truncate(fitting(&sources, SMALL_BUNDLE));
        let passes = loop {
            if sources.len() <= 1 {
                break vec![self.single(source, limits)];
            }
            match self.together(&sources, limits) {
                Ok(passes) => break passes,
                Err(failure) => {
                    let blamed = failure.and_then(|it| bundle::blamed(&it, &sources));
                    sources.truncate(blamed.unwrap_or(sources.len() / 2).max(1));
                }
            }
        };
        let own = passes[0].clone();
        // With more time, a tool that has met the limit may yet end.
        let is_final =
            |(_, pass): &(_, Pass)| !pass.failure.as_ref().is_some_and(Ending::is_cut_short);
        self.remembered.extend(sources.into_iter().map(Vec::from).zip(passes).filter(is_final));
        own
    }
}

/// How many of the first scripts stay within so many bytes. That is at least one.
fn fitting(sources: &[&[u8]], bytes: usize) -> usize {
    let totals = sources.iter().scan(0, |total, source| {
        *total += source.len();
        Some(*total)
    });
    totals.take_while(|&total| total <= bytes).count().max(1)
}

fn for_tool(limits: &Limits) -> Limits {
    let usual = Limits::default();
    Limits {
        time: limits.time.saturating_mul(TOOL_FACTOR).min(limits.time.max(usual.time)),
        memory: limits.memory.saturating_mul(TOOL_FACTOR.into()),
        output: limits.output.max(usual.output),
    }
}
