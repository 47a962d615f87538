//! Makes scripts from another script.

mod corpus;
mod edit;
mod nearby;
mod original;
pub(crate) mod rewrites;

pub(crate) use corpus::{Corpus, CorpusError, Mutator};
pub(crate) use edit::Edit;
pub(crate) use nearby::nearby;
pub(crate) use original::{Original, Variant};
