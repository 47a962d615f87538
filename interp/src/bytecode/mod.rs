//! Register bytecode: what the compiler produces and the VM runs.

mod binary;
mod chunk_id;
mod instruction;
mod listing;
mod names;
mod operand;
mod proto;
mod reflect;
mod supervisor;
mod verify;

#[cfg(feature = "fuzzing")]
pub(crate) use binary::checksum;
pub(crate) use binary::{dump, dump_size_bound, undump, undump_supervised};
pub(crate) use chunk_id::chunk_id;
pub(crate) use instruction::{Instruction, LIST_BATCH, MAX_SHORT_STRING};
pub(crate) use listing::Listing;
pub(crate) use names::{NameKind, VariableName};
pub(crate) use operand::*;
pub(crate) use proto::*;
pub(crate) use supervisor::{Abandoned, Progress, REPORT_BYTES, Supervisor, unsupervised};
pub(crate) use verify::{MAX_UPVALUES, Verified, VerifyError, verify_supervised};
