//! The patterns of `--exclude` and `--no-copy`.

use std::path::{Path, PathBuf};

use globset::{Glob, GlobSet};

#[derive(Clone, Debug, Default)]
pub(crate) struct Patterns(GlobSet);

impl Patterns {
    pub(crate) fn new(patterns: &[String]) -> Result<Self, globset::Error> {
        let globs =
            patterns.iter().map(|it| Glob::new(it.trim_start_matches("./").trim_end_matches('/')));
        GlobSet::new(globs.collect::<Result<Vec<_>, _>>()?).map(Self)
    }

    /// Whether a pattern matches some parts in a row of `path`: a name, a folder or the whole.
    pub(crate) fn match_part_of(&self, path: &Path) -> bool {
        let ends = |path: &Path| {
            (0..path.iter().count())
                .any(|skipped| self.0.is_match(path.iter().skip(skipped).collect::<PathBuf>()))
        };
        !self.0.is_empty() && path.ancestors().any(ends)
    }
}
