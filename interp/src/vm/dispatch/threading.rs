//! Turning bytecode into threaded code.

use std::cell::Cell;
use std::sync::atomic::Ordering;

use super::handlers::Kind;
use super::sequences;
use crate::bytecode::Instruction::{self, *};
use crate::bytecode::{Offset, Pc};
use crate::heap::{Gc, Heap, Op, Prototype, Tag, VmValue};

const OPS_BETWEEN_LOOKS: usize = 1 << 16;

/// Makes a function ready for its first call, unless the host stops the script meanwhile.
#[cold]
pub(in crate::vm) fn thread_code(heap: &mut Heap, prototype: Gc<Prototype>) {
    let code = &prototype.proto.code;
    let kind_at = |index: usize| kind_at(&prototype, index);
    let mut kinds = [Kind::General, kind_at(0), kind_at(1)];
    let mut pending = code.iter().enumerate().map(|(index, &instruction)| {
        kinds = [kinds[1], kinds[2], kind_at(index + 2)];
        Op::new(sequences::handler_at_start_of(kinds), instruction, extra(&prototype, instruction))
    });
    let mut ops = Vec::with_capacity(code.len());
    while ops.len() < code.len() {
        if !ops.is_empty() && heap.stop.load(Ordering::Relaxed) {
            return;
        }
        ops.extend(pending.by_ref().take(OPS_BETWEEN_LOOKS));
    }
    let ops = ops.into_boxed_slice();
    // Targets are addresses, so they wait until the ops have their place.
    let start = ops.as_ptr().expose_provenance();
    for (op, pc) in ops.iter().zip(0..) {
        if let Some(offset) = jump_of(op.instruction.get()) {
            op.extra.set((start + offset.target(Pc(pc)).index() * size_of::<Op>()) as u64);
        }
    }
    // SAFETY: each op has the handler and the extra word that go with its instruction.
    unsafe { heap.install_code(prototype, ops) };
}

/// Gives `op` the handler for operands with this `tag`. An op is revised once at most, so one that
/// meets all types soon settles.
///
/// # Safety
/// `op` is in the function's code, and a row of the table of handlers takes it with this `tag`.
#[cold]
#[inline(never)]
pub(super) unsafe fn revise(prototype: Gc<Prototype>, op: &Op, tag: Tag) {
    let code = prototype.code();
    let pc = (std::ptr::from_ref(op).addr() - code.as_ptr().addr()) / size_of::<Op>();
    let surprises =
        prototype.surprises.get_or_init(|| vec![Cell::new(Tag::Nil); code.len()].into());
    if surprises[pc].replace(tag) == tag {
        return;
    }
    if let Some(constant) =
        inlined_constant(&prototype, op.instruction.get()).and_then(VmValue::as_number)
    {
        op.extra.set(constant.to_float().to_bits());
    }
    // It may be a part of the sequences that start just before it.
    let first = pc.saturating_sub(2);
    for (start, op) in (first..).zip(&code[first..=pc]) {
        op.handler.set(sequences::handler_at_start_of(
            [0, 1, 2].map(|step| kind_at(&prototype, start + step)),
        ));
    }
}

fn kind_at(prototype: &Prototype, index: usize) -> Kind {
    let Some(&instruction) = prototype.proto.code.get(index) else { return Kind::General };
    let surprise =
        prototype.surprises.get().map(|all| all[index].get()).filter(|&tag| tag != Tag::Nil);
    Kind::of(instruction, surprise.unwrap_or_else(|| constant_tag(prototype, instruction)))
}

fn jump_of(instruction: Instruction) -> Option<Offset> {
    match instruction {
        Jump { offset } | ForPrepare { exit: offset, .. } | ForLoop { body: offset, .. } => {
            Some(offset)
        }
        IteratePrepare { call: offset, .. } | IterateLoop { body: offset, .. } => Some(offset),
        CountPrepare { exit: offset, .. } | CountLoop { body: offset, .. } => Some(offset),
        WalkPrepare { call: offset, .. } | WalkLoop { body: offset, .. } => Some(offset),
        _ => None,
    }
}

/// The constant whose payload is an op's extra word: its field key, or else its right operand.
#[rustfmt::skip]
fn inlined_constant(prototype: &Prototype, instruction: Instruction) -> Option<VmValue> {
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

/// A template that is ready counts as a constant table.
fn constant_tag(prototype: &Prototype, instruction: Instruction) -> Tag {
    match instruction {
        CopyTable { template, .. } if (template.0 as usize) < prototype.templates.len() => {
            Tag::Table
        }
        _ => inlined_constant(prototype, instruction).map_or(Tag::Nil, VmValue::tag),
    }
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
        CopyTable { template, .. } => {
            prototype.templates.get(template.0 as usize).map_or(0, |ready| ready.address())
        }
        _ => return inlined_constant(prototype, instruction).map_or(0, VmValue::payload),
    };
    address as u64
}
