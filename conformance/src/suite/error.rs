//! Why the suite could not do its job.

use std::path::PathBuf;

use crate::files::FileError;
use crate::generate::Dialect;

/// Why the suite could not be run, exported or read back.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its variant and its fields are")]
pub enum SuiteError {
    #[error(
        "no case for Lua {dialect} has `{filter}` in its name. `luadiff suite --list` prints the names"
    )]
    #[non_exhaustive]
    NoMatch { filter: String, dialect: Dialect },
    #[error("{message}")]
    #[non_exhaustive]
    File { message: String },
    #[error("{} is not as `luadiff suite --out DIR` writes it: {problem}", path.display())]
    #[non_exhaustive]
    Malformed { path: PathBuf, problem: String },
    #[error(
        "{} lacks the kind \"suite\", so it is not a file of the suite. A campaign's files serve only \
         `luadiff fuzz`. Write one for the suite with `luadiff suite --out DIR`",
        path.display()
    )]
    #[non_exhaustive]
    NotOfTheSuite { path: PathBuf },
    #[error(
        "{} lists the failures for Lua {listed}, but this run is for Lua {dialect}. Choose \
         Lua {listed}, or write a new file",
        path.display()
    )]
    #[non_exhaustive]
    OtherDialect { path: PathBuf, listed: Dialect, dialect: Dialect },
    #[error(
        "the report would overwrite {}, which holds the known failures. Keep that file outside the \
         report's folder",
        path.display()
    )]
    #[non_exhaustive]
    WouldOverwriteKnown { path: PathBuf },
    #[error("{} holds files that the suite did not write. Choose another folder", path.display())]
    #[non_exhaustive]
    ForeignFolder { path: PathBuf },
    #[error("{} is not empty. Remove it, or export into another folder", path.display())]
    #[non_exhaustive]
    NotEmpty { path: PathBuf },
    #[error("real Lua gave no output to export for {case}: {reason}")]
    #[non_exhaustive]
    NoExpectation { case: String, reason: String },
}

impl From<FileError> for SuiteError {
    fn from(error: FileError) -> Self {
        Self::File { message: error.to_string() }
    }
}
