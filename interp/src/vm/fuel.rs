//! Fuel, and the interrupt that shares its check.
//!
//! Each handler of the fast path, and each step of the general one, spends a tick of a slice, and the
//! loop comes here for the next slice. Library functions charge for their work. A script's use of
//! fuel is deterministic.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::{Halt, Vm, VmResult};

/// Ticks between two looks at the interrupt flag.
const SLICE: u64 = 1 << 16;
/// Copying or scanning this many bytes costs one tick.
const BYTES_PER_TICK: usize = 32;

pub(super) struct Fuel {
    /// What is left of the current slice; overdrawn when negative.
    pub(super) ticks: i64,
    /// What is left besides, if there is a limit.
    reserve: Option<u64>,
    interrupt: Arc<AtomicBool>,
}

impl Fuel {
    pub(super) fn unlimited() -> Self {
        Self { ticks: 0, reserve: None, interrupt: Arc::default() }
    }
}

impl Vm {
    pub(crate) fn set_fuel(&mut self, fuel: Option<u64>) {
        (self.fuel.ticks, self.fuel.reserve) = (0, fuel);
    }

    pub(crate) fn fuel(&self) -> Option<u64> {
        Some(self.fuel.reserve?.saturating_add_signed(self.fuel.ticks))
    }

    /// A flag that, once set, makes the running script raise the error `interrupted!`.
    pub(crate) fn interrupt_flag(&self) -> &Arc<AtomicBool> {
        &self.fuel.interrupt
    }

    /// A flag that, once set, halts the running script.
    pub(crate) fn stop_flag(&self) -> &Arc<AtomicBool> {
        &self.heap.stop
    }

    /// Spends fuel: one tick is about the work of one turn of a small loop.
    #[inline(always)]
    pub(crate) fn charge(&mut self, ticks: usize) -> VmResult<()> {
        self.fuel.ticks = self.fuel.ticks.saturating_sub_unsigned(ticks as u64);
        if self.fuel.ticks < 0 { self.refuel() } else { Ok(()) }
    }

    /// Spends the fuel for copying or scanning `bytes`.
    #[inline(always)]
    pub(crate) fn charge_bytes(&mut self, bytes: usize) -> VmResult<()> {
        self.charge(bytes / BYTES_PER_TICK)
    }

    #[cold]
    fn refuel(&mut self) -> VmResult<()> {
        let Fuel { ticks, reserve, .. } = &mut self.fuel;
        match reserve.map(|reserve| reserve.checked_sub(ticks.unsigned_abs())) {
            None => *ticks = SLICE as i64,
            Some(Some(left)) => {
                (*ticks, *reserve) = (left.min(SLICE) as i64, Some(left.saturating_sub(SLICE)))
            }
            Some(None) => {
                (*ticks, *reserve) = (0, Some(0));
                return Err(Halt::OutOfFuel.into());
            }
        }
        self.check_interrupt()
    }

    pub(super) fn check_stop(&mut self) -> VmResult<()> {
        let is_stopped =
            self.heap.stop.load(Ordering::Relaxed) && self.heap.stop.swap(false, Ordering::Relaxed);
        if is_stopped { Err(Halt::Stopped.into()) } else { Ok(()) }
    }

    /// Raises the error for an interrupt that has arrived. For code that has been waiting.
    pub(crate) fn check_interrupt(&mut self) -> VmResult<()> {
        self.check_stop()?;
        if self.fuel.interrupt.swap(false, Ordering::Relaxed) {
            Err(self.error("interrupted!"))
        } else {
            Ok(())
        }
    }
}
