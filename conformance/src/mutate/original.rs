//! A script, and the forms of it that mean the same. Each is put on one line.

use super::rewrites::{FRESH, REWRITES, Rewrite};
use crate::generate::{FeatureSet, Program, Source};
use crate::syntax::visit::each_expr;
use crate::syntax::{Block, Expr, OneLine, parse, print_with, tokens};

/// A script that means the same as another.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Variant {
    /// What was done to it.
    pub(crate) rewrite: &'static str,
    pub(crate) source: Vec<u8>,
}

/// A script that can be rewritten.
pub(crate) struct Original {
    tree: Block,
    rewrites: Vec<&'static Rewrite>,
}

impl Original {
    /// Gives nothing for a script that does not parse, or that can see its own code.
    pub(crate) fn new(source: &[u8], features: FeatureSet) -> Option<Self> {
        let mentions = |names: &[&str]| {
            tokens(source).any(|token| names.iter().any(|name| name.as_bytes() == token.text))
        };
        if mentions(&["debug", "dump", "getfenv", "setfenv", "global"])
            || memchr::memmem::find(source, FRESH.as_bytes()).is_some()
        {
            return None;
        }
        let mut tree = parse(source).ok()?;
        // A long string's line breaks would move what follows off the first line.
        each_expr(&mut tree, Expr::unspell);
        let applies = |rewrite: &&Rewrite| {
            rewrite.needs.iter().all(|&feature| features.contains(feature))
                && !mentions(rewrite.seen_by)
        };
        Some(Self { tree, rewrites: REWRITES.iter().filter(applies).collect() })
    }

    /// The script with nothing changed but its layout and spelling.
    pub(crate) fn flat(&self) -> Vec<u8> {
        print_with(&self.tree, &mut OneLine)
    }

    /// One variant for each rewrite that applies.
    pub(crate) fn variants(&self) -> impl Iterator<Item = Variant> {
        self.rewrites.iter().map(|rewrite| self.variant(rewrite))
    }

    fn variant(&self, rewrite: &Rewrite) -> Variant {
        let mut tree = self.tree.clone();
        (rewrite.apply)(&mut tree);
        Variant { rewrite: rewrite.name, source: print_with(&tree, &mut OneLine) }
    }
}

impl Source for Original {
    fn program(&self, number: u64) -> Option<Program> {
        let rewrite = self.rewrites.get(usize::try_from(number).ok()?)?;
        let (source, features) =
            (self.variant(rewrite).source, rewrite.needs.iter().copied().collect());
        Some(Program { source, features, compiles: true, may_fail: true })
    }
}
