//! Collecting as early as possible: before each statement. Usually a short script never collects.

use crate::bytecode::{Instruction, Register};
use crate::chaos::Choice;
use crate::heap::{Gc, Metamethod, TableObject, VmValue};
use crate::vm::{Vm, VmResult};

/// Collecting this many bytes takes about as long as looking at one slot.
const BYTES_PER_SLOT: usize = 32;
/// What another implementation might need besides.
const EXTRA_BYTES: usize = 100_000;

impl Vm {
    /// Sets a metatable on behalf of a script or the host. Until one makes an object weak or gives
    /// it a finalizer, an early collection would change nothing.
    #[inline]
    pub(crate) fn set_metatable(&mut self, value: VmValue, metatable: Option<Gc<TableObject>>) {
        self.heap.set_metatable(value, metatable);
        if let (Some(chaos), Some(metatable)) = (&mut self.chaos, metatable) {
            let has = |event| !self.heap.metamethod_in(metatable, event).is_nil();
            chaos.watches_collector |= has(Metamethod::Gc) || has(Metamethod::Mode);
        }
    }

    /// The bytes in use, as a script is told.
    pub(crate) fn shown_memory_use(&mut self) -> usize {
        self.heap.allocated() + self.deviation(Choice::MemoryUse).map_or(0, |_| EXTRA_BYTES)
    }

    pub(super) fn maybe_collect_early(&mut self, instruction: Instruction) -> VmResult<()> {
        let Some(first_dead) = self.first_dead_register(instruction) else { return Ok(()) };
        let cost = self.heap.allocated() / BYTES_PER_SLOT;
        let may_collect = !self.heap.pace().stopped && !self.is_finalizing();
        if !(may_collect && self.chaos.as_mut().is_some_and(|chaos| chaos.affords(cost)))
            || self.deviation(Choice::CollectorTiming).is_none()
        {
            return Ok(());
        }
        let (dead, end) = (self.slot(first_dead), self.stack.frame_end(self.stack.frame()));
        self.stack.set_top(end);
        self.stack.slice_mut(dead..end).fill(VmValue::NIL);
        self.collect_fully()
    }

    /// The register above the locals, if `instruction` starts a statement that could see garbage.
    fn first_dead_register(&self, instruction: Instruction) -> Option<Register> {
        // A jump to a label brings along the locals that are closed there.
        if !self.chaos.as_ref()?.watches_collector
            || matches!(instruction, Instruction::Close { .. })
        {
            return None;
        }
        let (prototype, pc) = (self.closure().prototype, self.stack.frame().pc()?);
        let statements = &prototype.proto.landmarks.as_ref()?.statements;
        let found = statements.binary_search_by_key(&pc, |&(start, _)| start).ok()?;
        Some(statements[found].1)
    }
}
