//! The tests that a suspected difference must pass before it is believed.

use super::wait::doubled;
use super::{Difference, DifferenceKind, Doubt, Judge, RUNS, Trial, Verdict};
use crate::engine::Limit;

impl Judge {
    /// The final verdict on a difference that [`screen`](Self::screen) found.
    pub(crate) fn confirm(&mut self, source: &[u8], suspect: &Difference) -> Verdict {
        let verdict = match suspect.kind {
            DifferenceKind::Runaway(limit) => self.confirm_runaway(source, suspect, limit),
            _ => self.confirm_by_rerun(source, suspect),
        };
        verdict.unwrap_or_else(Verdict::Inconclusive)
    }

    /// The same for a difference that the target has shown in two runs already.
    pub(crate) fn confirm_seen_twice(&mut self, source: &[u8], found: Box<Difference>) -> Verdict {
        match self.oracle.confirm(source, &found) {
            Ok(checked) => {
                self.allowing_for_extensions(source, Box::new(Difference { checked, ..*found }))
            }
            Err(doubt) => Verdict::Inconclusive(doubt),
        }
    }

    fn confirm_by_rerun(&mut self, source: &[u8], suspect: &Difference) -> Result<Verdict, Doubt> {
        let checked = self.oracle.confirm(source, suspect)?;
        for _ in 0..RUNS {
            match self.rerun(source, suspect) {
                Verdict::Differ(again) if again.kind == suspect.kind => {
                    let found = Box::new(Difference { checked, ..*again });
                    return Ok(self.allowing_for_extensions(source, found));
                }
                Verdict::Inconclusive(doubt) => return Err(doubt),
                _ => {}
            }
        }
        Err(Doubt::UnstableTarget)
    }

    fn rerun(&mut self, source: &[u8], suspect: &Difference) -> Verdict {
        let trial = Trial::expecting(source, &suspect.expected);
        self.within(doubled(self.setup().limits), |judge| judge.screen(trial))
    }

    /// A target at a limit has a bug only if more room does not help and the script is cheap.
    fn confirm_runaway(
        &mut self,
        source: &[u8],
        suspect: &Difference,
        limit: Limit,
    ) -> Result<Verdict, Doubt> {
        match self.rerun(source, suspect) {
            Verdict::Differ(again) if matches!(again.kind, DifferenceKind::Runaway(_)) => {
                if self.is_drowned_in_debug_lines(&again) || !self.oracle.finds_cheap(source) {
                    return Err(Doubt::TargetLimit(limit));
                }
                let checked = self.oracle.confirm(source, &again)?;
                Ok(Verdict::Differ(Box::new(Difference { checked, ..*again })))
            }
            Verdict::Differ(other) => self.confirm_by_rerun(source, &other),
            settled => Ok(settled),
        }
    }

    /// A target that traces every instruction fills the output limit without any bug.
    fn is_drowned_in_debug_lines(&self, runaway: &Difference) -> bool {
        runaway.kind == DifferenceKind::Runaway(Limit::Output)
            && !self.setup().profile.noise.is_empty()
            && runaway.actual.output.len() <= runaway.expected.output.len()
    }
}
