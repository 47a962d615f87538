//! Wrong values that a script has only computed from the wording of a caught error.

use memchr::memmem;

use super::{Judge, Verdict};
use crate::engine::behind;

/// Generated programs do not compute with messages, but what the shrinker leaves of them may.
const LONGEST_SCRIPT: usize = 600;

/// Makes `pcall`, `load` and `resume` give one text for every message, if `MASK` is replaced by `true`.
const MASKING: &str = "local type = type \
    local function masked(ok, ...) \
        if MASK and not ok and type((...)) == 'string' then return ok, 's:1: error' end \
        return ok, ... \
    end \
    local function masking(call) return call and function(...) return masked(call(...)) end end \
    pcall, load, loadstring = masking(pcall), masking(load), masking(loadstring) \
    if coroutine then coroutine.resume = masking(coroutine.resume) end";

impl Judge {
    /// Whether the script's difference goes when both sides get the same text for each caught error.
    pub(super) fn comes_of_wording(&mut self, source: &[u8]) -> bool {
        let has = |word: &str| memmem::find(source, word.as_bytes()).is_some();
        if source.len() > LONGEST_SCRIPT || !["pcall", "resume", "load"].into_iter().any(has) {
            return false;
        }
        let mut verdict = |masks: bool| {
            self.screen(&behind(&MASKING.replace("MASK", &masks.to_string()), source))
        };
        // The added code alone may make a bug go, which says nothing of wording.
        verdict(true) == Verdict::Agree && matches!(verdict(false), Verdict::Differ(_))
    }
}
