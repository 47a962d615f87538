//! Turning bytecode into threaded code.

use std::sync::atomic::Ordering;

use super::handlers::Kind;
use super::pairs;
use crate::bytecode::Instruction::{self, *};
use crate::bytecode::{Offset, Pc};
use crate::heap::{Gc, Heap, Op, Prototype, Tag, Value};

const OPS_BETWEEN_LOOKS: usize = 1 << 16;

/// Makes a function ready for its first call, unless the host stops the script meanwhile.
#[cold]
pub(in crate::vm) fn thread_code(heap: &mut Heap, prototype: Gc<Prototype>) {
    let code = &prototype.proto.code;
    let kind_at = |index: usize| {
        code.get(index)
            .map(|&instruction| Kind::of(instruction, constant_tag(&prototype, instruction)))
    };
    let mut upcoming = kind_at(0);
    let mut pending = code.iter().enumerate().map(|(index, &instruction)| {
        let kind = std::mem::replace(&mut upcoming, kind_at(index + 1)).unwrap_or(Kind::General);
        let fused = upcoming.and_then(|next| pairs::handler_for_both(kind, next));
        Op::new(
            fused.unwrap_or_else(|| kind.handler()),
            instruction,
            extra(&prototype, instruction),
        )
    });
    let mut ops = Vec::with_capacity(code.len());
    while ops.len() < code.len() {
        if !ops.is_empty() && heap.stop.load(Ordering::Relaxed) {
            return;
        }
        ops.extend(pending.by_ref().take(OPS_BETWEEN_LOOKS));
    }
    let mut ops = ops.into_boxed_slice();
    // Targets are addresses, so they wait until the ops have their place.
    let start = ops.as_ptr().expose_provenance();
    for (op, pc) in ops.iter_mut().zip(0..) {
        if let Some(offset) = jump_of(op.instruction.get()) {
            op.extra = (start + offset.target(Pc(pc)).index() * size_of::<Op>()) as u64;
        }
    }
    // SAFETY: each op has the handler and the extra word that go with its instruction.
    unsafe { heap.install_code(prototype, ops) };
}

fn jump_of(instruction: Instruction) -> Option<Offset> {
    match instruction {
        Jump { offset } | ForPrepare { exit: offset, .. } | ForLoop { body: offset, .. } => {
            Some(offset)
        }
        IteratePrepare { call: offset, .. } | IterateLoop { body: offset, .. } => Some(offset),
        _ => None,
    }
}

/// The constant whose payload is an op's extra word: its field key, or else its right operand.
#[rustfmt::skip]
fn inlined_constant(prototype: &Prototype, instruction: Instruction) -> Option<Value> {
    match instruction {
        GetField { key, .. } | GetUpField { key, .. } | GetMethod { key, .. }
        | SetField { key, .. } | SetFieldConst { key, .. }
        | SetUpField { key, .. } | SetUpFieldConst { key, .. } => Some(prototype.constants[key.index()]),
        AddConst { rhs, .. } | SubConst { rhs, .. } | MulConst { rhs, .. } | DivConst { rhs, .. }
        | ModConst { rhs, .. } | FloorDivConst { rhs, .. }
        | BitAndConst { rhs, .. } | BitOrConst { rhs, .. } | BitXorConst { rhs, .. }
        | EqualConst { rhs, .. } => Some(prototype.constants[rhs.index()]),
        _ => None,
    }
}

fn constant_tag(prototype: &Prototype, instruction: Instruction) -> Tag {
    inlined_constant(prototype, instruction).map_or(Tag::Nil, Value::tag)
}

/// What spares a handler the way through its function: a constant, or the address of something.
fn extra(prototype: &Prototype, instruction: Instruction) -> u64 {
    let address_of_constant =
        |index: usize| (&raw const prototype.constants[index]).expose_provenance();
    let address = match instruction {
        LoadConst { constant, .. } => address_of_constant(constant.index()),
        SetIndexConst { value, .. } | SetIntConst { value, .. } => {
            address_of_constant(value.index())
        }
        PowConst { rhs, .. }
        | LessConst { rhs, .. }
        | LessEqualConst { rhs, .. }
        | GreaterConst { rhs, .. }
        | GreaterEqualConst { rhs, .. } => address_of_constant(rhs.index()),
        CopyTable { template, .. } => prototype.templates[template.0 as usize].address(),
        _ => return inlined_constant(prototype, instruction).map_or(0, Value::payload),
    };
    address as u64
}
