//! Turning bytecode into threaded code.

use std::cell::Cell;
use std::sync::atomic::Ordering;

use super::handlers::Kind;
use super::records::{count_fields, is_in_constructor};
use super::sequences::{self, Place};
use crate::bytecode::Instruction::{self, *};
use crate::bytecode::{Arity, Offset, Pc};
use crate::heap::{ErasedHandler, Gc, Guess, Heap, Link, Op, Prototype, Tag, Terms, VmValue};

const OPS_BETWEEN_LOOKS: usize = 1 << 16;

/// Makes a function ready for its first call, unless the host stops the script meanwhile.
#[cold]
pub(in crate::vm) fn thread_code(heap: &mut Heap, prototype: Gc<Prototype>) {
    let code = &prototype.proto.code;
    let mut pending = handlers_from(&prototype, 0).zip(code.iter().enumerate()).map(
        |(handler, (index, &instruction))| Op::new(handler, instruction, extra(&prototype, index)),
    );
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

/// Gives `op` the handler for `guess`.
///
/// # Safety
/// `op` is in the function's code, and a row of the table of handlers takes it with this `guess`.
/// It does not jump, since its extra word would lose the target.
#[cold]
#[inline(never)]
pub(super) unsafe fn revise(prototype: Gc<Prototype>, op: &Op, guess: Guess) {
    let (code, pc) = (prototype.code(), pc_of(&prototype, op));
    lessons(&prototype)[pc].set(guess);
    op.extra.set(extra(&prototype, pc));
    // It may be a part of the sequences that start just before it.
    let first = pc.saturating_sub(sequences::REACH);
    for (op, handler) in code[first..=pc].iter().zip(handlers_from(&prototype, first)) {
        op.handler.set(handler);
    }
}

/// How many fields the code gives to a table from `op` on, which gives it one.
#[inline(always)]
pub(super) fn fields_to_come(prototype: Gc<Prototype>, op: &Op) -> u8 {
    let pc = pc_of(&prototype, op);
    match prototype.lessons.get().map(|lessons| lessons[pc].get()) {
        Some(Guess::Fields(count)) => count,
        _ => learn_fields(&prototype, pc),
    }
}

#[cold]
fn learn_fields(prototype: &Prototype, pc: usize) -> u8 {
    let count = count_fields(&prototype.proto.code[pc..]);
    lessons(prototype)[pc].set(Guess::Fields(count));
    count
}

#[inline(always)]
fn pc_of(prototype: &Prototype, op: &Op) -> usize {
    (std::ptr::from_ref(op).addr() - prototype.code().as_ptr().addr()) / size_of::<Op>()
}

fn lessons(prototype: &Prototype) -> &[Cell<Guess>] {
    prototype.lessons.get_or_init(|| vec![Cell::new(Guess::None); prototype.code().len()].into())
}

/// The handlers of the ops from `first` on.
fn handlers_from(prototype: &Prototype, first: usize) -> impl Iterator<Item = ErasedHandler> {
    let mut ahead: [_; sequences::REACH + 1] =
        std::array::from_fn(|step| place_at(prototype, first + step));
    (first + ahead.len()..).map(move |index| {
        let handler = sequences::handler_at_start_of(&ahead);
        ahead.copy_within(1.., 0);
        ahead[sequences::REACH] = place_at(prototype, index);
        handler
    })
}

fn place_at(prototype: &Prototype, index: usize) -> Place {
    match prototype.proto.code.get(index) {
        Some(&instruction) => {
            Place { instruction, kind: Kind::of(instruction, guess_at(prototype, index)) }
        }
        None => Place { instruction: ReturnNone, kind: Kind::General },
    }
}

fn guess_at(prototype: &Prototype, index: usize) -> Guess {
    match prototype.lessons.get().map_or(Guess::None, |lessons| lessons[index].get()) {
        Guess::None | Guess::Fields(_) => first_guess(prototype, index),
        lesson => lesson,
    }
}

fn first_guess(prototype: &Prototype, index: usize) -> Guess {
    let instruction = prototype.proto.code[index];
    let constant = constant_operand(prototype, instruction).unwrap_or(VmValue::NIL);
    match (instruction, constant.tag()) {
        (CopyTable { template, .. }, _) if (template.0 as usize) < prototype.templates.len() => {
            Guess::Template
        }
        (SetField { table, .. } | SetFieldConst { table, .. }, _)
            if is_in_constructor(&prototype.proto.code[..index], table) =>
        {
            Guess::Constructor
        }
        (PowConst { .. }, _) if constant.raw_equals(2_i64.into()) => Guess::Square,
        (ModConst { .. }, Tag::Int) if constant.int_bits() > 0 => {
            if constant.payload().is_power_of_two() { Guess::PowerOfTwo } else { Guess::Divisor }
        }
        (_, Tag::Int) => Guess::Int,
        (_, Tag::Float) => Guess::FloatConstant,
        (_, Tag::ShortStr) => Guess::String,
        (_, Tag::True) => Guess::True,
        (_, Tag::False) => Guess::False,
        _ => Guess::None,
    }
}

pub(super) fn jump_of(instruction: Instruction) -> Option<Offset> {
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

/// The constant that is the right operand of an operator.
#[rustfmt::skip]
fn constant_operand(prototype: &Prototype, instruction: Instruction) -> Option<VmValue> {
    match instruction {
        AddConst { rhs, .. } | SubConst { rhs, .. } | MulConst { rhs, .. } | DivConst { rhs, .. }
        | ModConst { rhs, .. } | PowConst { rhs, .. } | FloorDivConst { rhs, .. }
        | BitAndConst { rhs, .. } | BitOrConst { rhs, .. } | BitXorConst { rhs, .. }
        | EqualConst { rhs, .. } => Some(prototype.constants[rhs.index()]),
        _ => None,
    }
}

/// What spares a handler the way through its function: a constant, the address of something, or
/// the terms of a call.
#[rustfmt::skip]
fn extra(prototype: &Prototype, index: usize) -> u64 {
    let instruction = prototype.proto.code[index];
    let address_of = |index: usize| (&raw const prototype.constants[index]).expose_provenance() as u64;
    match instruction {
        GetField { key, .. } | GetUpField { key, .. } | GetMethod { key, .. }
        | SetField { key, .. } | SetFieldConst { key, .. }
        | SetUpField { key, .. } | SetUpFieldConst { key, .. } => prototype.constants[key.index()].payload(),
        LoadConst { constant, .. } => address_of(constant.index()),
        SetIndexConst { value, .. } | SetIntConst { value, .. } => address_of(value.index()),
        PowConst { rhs, .. } | LessConst { rhs, .. } | LessEqualConst { rhs, .. }
        | GreaterConst { rhs, .. } | GreaterEqualConst { rhs, .. } => address_of(rhs.index()),
        CopyTable { template, .. } => {
            prototype.templates.get(template.0 as usize).map_or(0, |ready| ready.address() as u64)
        }
        Call { results, .. } => Terms::new(results, Link::Call).word(),
        TailCall { .. } => Terms::new(Arity::OPEN, Link::Call).word(),
        IterateCall { results, .. } | WalkCall { results, .. } => {
            Terms::new(Arity::exactly(results), Link::Iterator).word()
        }
        _ => constant_operand(prototype, instruction)
            .map_or(0, |constant| inlined(instruction, constant, guess_at(prototype, index))),
    }
}

/// A constant operand in the form that the handler for `guess` works with.
fn inlined(instruction: Instruction, constant: VmValue, guess: Guess) -> u64 {
    match (instruction, guess) {
        (DivConst { .. }, _) | (_, Guess::Float) => {
            constant.as_number().map_or(0, |number| number.to_float().to_bits())
        }
        (_, Guess::PowerOfTwo) => constant.payload() - 1,
        (_, Guess::Divisor) => u64::MAX / constant.payload(),
        _ => constant.payload(),
    }
}
