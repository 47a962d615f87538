//! The verifier. What it has accepted, the VM runs without checking operands or jumps.
//!
//! It proves facts about code, not about values: the VM must still check the type of whatever it
//! finds in a register. It takes time linear in the size of the function.

mod flow;
mod operands;
#[cfg(test)]
mod tests;

use std::rc::Rc;

use thiserror::Error;

use super::{
    Abandoned, Capture, Constant, Pc, Progress, Proto, REPORT_BYTES, Supervisor, Template,
};
use crate::number::Number;

/// How deeply functions can nest, the outermost included.
pub(super) const MAX_NESTING: usize = 200;
pub(crate) const MAX_UPVALUES: usize = 255;

/// A function, with those nested in it, that has passed the verifier.
#[derive(Clone, Debug)]
pub(crate) struct Verified(Rc<Proto>);

impl Verified {
    pub(crate) fn proto(&self) -> &Rc<Proto> {
        &self.0
    }
}

/// The first rule that a function breaks.
#[derive(Clone, Copy, Debug, Error, PartialEq, Eq)]
pub(crate) enum VerifyError {
    #[error("{0}")]
    Function(Flaw),
    #[error("{1} at instruction {number}", number = .0.0 + 1)]
    Instruction(Pc, Flaw),
    #[error("abandoned")]
    Abandoned,
}

#[derive(Clone, Copy, Debug, Error, PartialEq, Eq)]
pub(crate) enum Flaw {
    #[error("register outside the frame")]
    Register,
    #[error("no such constant, upvalue, function or template")]
    Index,
    #[error("constant of the wrong type")]
    ConstantType,
    #[error("impossible count")]
    Count,
    #[error("control leaves the code")]
    Escape,
    #[error("instruction without its partner")]
    Unpaired,
    #[error("open list of values that is not passed straight on")]
    OpenValues,
    #[error("'...' outside a vararg function")]
    Vararg,
    #[error("return that leaves locals open")]
    Unclosed,
    #[error("invalid key in a constant table")]
    TemplateKey,
    #[error("inconsistent debug information")]
    DebugInfo,
    #[error("functions nested too deeply")]
    Nesting,
}

type Check = Result<(), Flaw>;

fn ensure(holds: bool, flaw: Flaw) -> Check {
    if holds { Ok(()) } else { Err(flaw) }
}

#[cfg(test)]
fn verify(proto: Proto) -> Result<Verified, VerifyError> {
    verify_supervised(proto, &mut super::unsupervised)
}

pub(crate) fn verify_supervised(
    proto: Proto,
    supervisor: Supervisor<'_>,
) -> Result<Verified, VerifyError> {
    check_function(&proto, 1, supervisor)?;
    Ok(Verified(Rc::new(proto)))
}

fn check_function(
    proto: &Proto,
    depth: usize,
    supervisor: Supervisor<'_>,
) -> Result<(), VerifyError> {
    check_tables(proto, depth).map_err(VerifyError::Function)?;
    let flow = flow::Flow::new(proto);
    for (pc, &instruction) in (0..).map(Pc).zip(&proto.code) {
        if pc.index().is_multiple_of(REPORT_BYTES) {
            supervisor(Progress::default()).map_err(|Abandoned| VerifyError::Abandoned)?;
        }
        operands::check(proto, instruction)
            .and_then(|()| flow.check(pc, instruction))
            .map_err(|flaw| VerifyError::Instruction(pc, flaw))?;
    }
    proto.children.iter().try_for_each(|child| check_function(child, depth + 1, supervisor))
}

/// Checks everything of a function but its instructions.
fn check_tables(proto: &Proto, depth: usize) -> Check {
    ensure(depth <= MAX_NESTING, Flaw::Nesting)?;
    ensure(!proto.code.is_empty(), Flaw::Escape)?;
    ensure(i32::try_from(proto.code.len()).is_ok(), Flaw::Count)?;
    ensure(proto.captures.len() <= MAX_UPVALUES, Flaw::Count)?;
    ensure(proto.parameters <= proto.frame_size, Flaw::Register)?;
    for capture in proto.children.iter().flat_map(|child| &child.captures) {
        match capture {
            Capture::Local(local) => {
                ensure(local.index() < proto.frame_size.into(), Flaw::Register)
            }
            Capture::Upvalue(upvalue) => {
                ensure(upvalue.index() < proto.captures.len(), Flaw::Index)
            }
        }?;
    }
    ensure(proto.templates.iter().all(has_valid_keys), Flaw::TemplateKey)?;
    ensure(has_consistent_debug_info(proto), Flaw::DebugInfo)
}

fn has_valid_keys(template: &Template) -> bool {
    let list = 1..=template.items.len() as i64;
    template.fields.iter().all(|(key, _)| match *key {
        Constant::Nil => false,
        Constant::Int(int) => !list.contains(&int),
        Constant::Float(float) => {
            !float.is_nan() && Number::Float(float).to_int().is_none_or(|int| !list.contains(&int))
        }
        Constant::Bool(_) | Constant::Str(_) => true,
    })
}

fn has_consistent_debug_info(proto: &Proto) -> bool {
    let debug = &proto.debug;
    // The ends of the locals that may be active. Each needs a register of its own.
    let mut active: Vec<Pc> = Vec::new();
    [0, proto.code.len()].contains(&debug.lines.len())
        && [0, proto.captures.len()].contains(&debug.upvalue_names.len())
        && debug.locals.is_sorted_by_key(|local| local.start)
        && debug.locals.iter().all(|local| {
            while active.pop_if(|end| *end <= local.start).is_some() {}
            active.push(local.end);
            local.start <= local.end
                && local.end.index() <= proto.code.len()
                && active.len() <= proto.frame_size.into()
        })
}
