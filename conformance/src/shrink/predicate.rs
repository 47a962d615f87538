//! The question that a shrink asks of each candidate.

/// What a predicate makes of a candidate.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Answer {
    /// It shows the failure that is being shrunk.
    Yes,
    No,
    /// Nothing fails in it, so it is of no use whichever failure is looked for.
    Sound,
    /// It shows some other failure. Candidates that fail alike have the same description.
    Other(String),
}

/// Tells which scripts are interesting. It must answer the same for the same script.
pub(super) trait Predicate {
    fn test(&mut self, candidate: &[u8]) -> Answer;

    /// How many candidates [`test_all`](Self::test_all) can test at once.
    fn jobs(&self) -> usize {
        1
    }

    fn test_all(&mut self, candidates: &[&[u8]]) -> Vec<Answer> {
        candidates.iter().map(|candidate| self.test(candidate)).collect()
    }

    /// Whether it tests many candidates about as quickly as one, once they are [announced](Self::announce).
    fn looks_ahead(&self) -> bool {
        false
    }

    fn announce(&mut self, _upcoming: &[&[u8]]) {}

    /// What real Lua prints for `script`, if that can be had. Passes use it to make better guesses.
    fn observe(&mut self, _script: &[u8]) -> Option<Vec<u8>> {
        None
    }

    /// The line of real Lua's output, from 1, at which an interesting script shows the failure.
    fn telling_line(&mut self, _script: &[u8]) -> Option<usize> {
        None
    }
}

#[cfg(test)]
impl<F: FnMut(&[u8]) -> bool> Predicate for F {
    fn test(&mut self, candidate: &[u8]) -> Answer {
        if self(candidate) { Answer::Yes } else { Answer::No }
    }
}
