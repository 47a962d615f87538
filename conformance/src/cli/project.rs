//! The flags that say how a script runs in its project.

use std::io::{self, Write};
use std::path::PathBuf;

use super::JobError;
use crate::check::{Patterns, Placer, ProjectOptions};
use crate::compare::Setup;
use crate::text::visible;

#[derive(clap::Args)]
pub(super) struct ProjectArgs {
    /// The project's folder, of which each side gets a copy [default: the nearest one above the
    /// script with .git or a rockspec, or else the current one]
    #[arg(long, value_name = "DIR")]
    root: Option<PathBuf>,

    /// An argument for the script; give it once for each
    #[arg(long = "arg", value_name = "ARG", allow_hyphen_values = true)]
    arguments: Vec<String>,

    /// Files or folders to leave out of the copy, such as build or '*.iso'
    #[arg(long, value_name = "GLOB")]
    no_copy: Vec<String>,
}

impl ProjectArgs {
    pub(super) fn placer(&self, setup: Setup) -> Result<Placer, JobError> {
        let not_copied =
            Patterns::new(&self.no_copy).map_err(|error| format!("--no-copy: {error}"))?;
        Ok(Placer::new(
            setup,
            ProjectOptions {
                root: self.root.clone(),
                arguments: self.arguments.clone(),
                not_copied,
            },
        )?)
    }
}

pub(super) fn print_notes(placer: &mut Placer) -> io::Result<()> {
    placer
        .notes
        .drain(..)
        .try_for_each(|note| writeln!(io::stderr(), "luadiff: {}", visible(note.as_bytes())))
}
