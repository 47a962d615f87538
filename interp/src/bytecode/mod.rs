//! Register bytecode: what the compiler produces and the VM runs.

mod instruction;
mod operand;
mod proto;

pub(crate) use instruction::{Instruction, MAX_SHORT_STRING};
pub(crate) use operand::*;
pub(crate) use proto::*;
