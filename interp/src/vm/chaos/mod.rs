//! The choices of chaos mode that are made while a script runs.
//!
//! In chaos mode no instruction goes through the dispatch loop, which therefore knows nothing of it.
//! Elsewhere a choice costs one test of [`Vm::chaos`].

mod collector;
mod display;
mod tables;
mod traversal;

use std::rc::Rc;

use super::{Vm, VmResult};
use crate::bytecode::{Line, Text, Verified};
use crate::chaos::{Choice, Chooser, Plan, Record};
use crate::compile::{CompileError, Options, compile_in_chaos};
use crate::heap::Stack;

/// A deviation that takes more than constant time is paid for from an allowance, and left out when
/// that is used up. So chaos slows a script down by no more than a constant factor. The unit is
/// about one slot looked at.
const INITIAL_ALLOWANCE: usize = 1 << 19;
const ALLOWANCE_PER_INSTRUCTION: usize = 16;

pub(crate) struct Chaos {
    chooser: Chooser,
    allowance: usize,
    /// The name of the first chunk loaded. Each chunk has its own copy, so this identifies it.
    script: Option<Text>,
    /// Whether a weak table or a finalizer could show when the collector runs.
    watches_collector: bool,
    addresses: display::Addresses,
    traversals: traversal::Traversals,
}

impl Chaos {
    fn deviates(&mut self, choice: Choice, stack: &Stack) -> bool {
        self.chooser.deviates(choice, || script_line(stack, self.script.as_ref()?))
    }

    /// Takes `cost` from the allowance, if it is there and a deviation may still follow.
    fn affords(&mut self, cost: usize) -> bool {
        let left = self.allowance.checked_sub(cost).filter(|_| !self.chooser.is_spent());
        left.inspect(|&left| self.allowance = left).is_some()
    }

    pub(super) fn compile(
        &mut self,
        stack: &Stack,
        (source, name): (&[u8], &[u8]),
        options: Options,
        usual: Verified,
    ) -> std::result::Result<Verified, CompileError> {
        let was_spent = self.chooser.is_spent();
        let function = compile_in_chaos(source, name, options, usual, &mut self.chooser)?;
        match &self.script {
            None => self.script = function.proto().debug.source.clone(),
            Some(script) if !was_spent => self.chooser.blame(script_line(stack, script)),
            Some(_) => {}
        }
        Ok(function)
    }
}

/// The line that the innermost function of the script is at.
fn script_line(stack: &Stack, script: &Text) -> Option<Line> {
    (0..).map_while(|level| stack.activation(level)).find_map(|activation| {
        let is_script = Rc::ptr_eq(activation.prototype()?.proto.debug.source.as_ref()?, script);
        activation.line().filter(|_| is_script)
    })
}

impl Vm {
    /// Deviates by `plan` from now on. The script has to be loaded afterwards.
    pub(crate) fn start_chaos(&mut self, plan: Plan) {
        self.chaos = Some(Box::new(Chaos {
            chooser: Chooser::new(plan),
            allowance: INITIAL_ALLOWANCE,
            script: None,
            watches_collector: false,
            addresses: Default::default(),
            traversals: Default::default(),
        }));
    }

    pub(crate) fn chaos_record(&self) -> Record {
        self.chaos.as_ref().map(|chaos| chaos.chooser.record()).unwrap_or_default()
    }

    /// The style in which to deviate from the usual `choice` here, if at all.
    #[inline]
    pub(crate) fn deviation(&mut self, choice: Choice) -> Option<u64> {
        let chaos = self.chaos.as_mut()?;
        chaos.deviates(choice, &self.stack).then(|| chaos.chooser.style())
    }

    #[inline(never)]
    pub(super) fn step_in_chaos(&mut self) -> VmResult<()> {
        let instruction = self.stack.fetch();
        if let Some(chaos) = &mut self.chaos {
            chaos.allowance += ALLOWANCE_PER_INSTRUCTION;
        }
        self.maybe_collect_early(instruction)?;
        if self.is_traced() {
            self.call_due_hooks()?;
        }
        if self.keeps_earlier_items(instruction) { Ok(()) } else { self.step(instruction) }
    }
}
