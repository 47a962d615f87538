//! `luadiff merge`: joins the folders of several campaigns.

use std::path::PathBuf;

use super::fuzz::{GateArgs, conclude};
use super::{JobError, Status};
use crate::campaign::run::merge;
use crate::campaign::store::{Folder, Store};

const EXAMPLES: &str = "\
Examples:
  luadiff merge shard-1 shard-2 shard-3 shard-4 --out all
  luadiff merge monday tuesday --out week --known known.toml";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct MergeArgs {
    /// The folders of shards, or of campaigns with different seeds; they are left as they are
    #[arg(value_name = "DIR", required = true)]
    folders: Vec<PathBuf>,

    /// The folder for the joined campaign
    #[arg(long, value_name = "DIR")]
    out: PathBuf,

    #[command(flatten)]
    gate: GateArgs,
}

pub(super) fn run(args: &MergeArgs) -> Result<Status, JobError> {
    let gate = args.gate.load()?;
    let folders: Vec<_> = args.folders.iter().map(|path| Folder::new(path)).collect();
    conclude(&merge(&folders, || Store::lock(&args.out), &gate)?, &Folder::new(&args.out))
}
