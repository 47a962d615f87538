//! Register bytecode: what the compiler produces and the VM runs.

mod binary;
mod chunk_id;
mod instruction;
mod listing;
mod names;
mod operand;
mod proto;
mod reflect;
mod verify;

#[cfg(feature = "fuzzing")]
pub(crate) use binary::checksum;
pub(crate) use binary::{dump, undump};
pub(crate) use chunk_id::chunk_id;
pub(crate) use instruction::{Instruction, LIST_BATCH, MAX_SHORT_STRING};
pub(crate) use listing::Listing;
pub(crate) use names::{NameKind, VariableName};
pub(crate) use operand::*;
pub(crate) use proto::*;
pub(crate) use verify::{MAX_UPVALUES, Verified, VerifyError, verify};
