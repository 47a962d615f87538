//! Building a string of a size that the script chooses.
//!
//! A buffer grows only under the memory limit, which all the buffers in use share, and it pays
//! fuel for its bytes. Its storage is reused, so a small string costs no allocation.

use std::cell::Cell;
use std::mem;
use std::ops::{Deref, DerefMut};
use std::rc::Rc;

use super::{Call, NativeResult, Vm, VmResult, write_text};
use crate::heap::{Lease, OutOfMemory, VmValue};

const MIN_CAPACITY: usize = 512;
/// Larger storage goes back to the system.
const MAX_KEPT: usize = 32 << 10;
/// No number is longer as text.
const NUMBER_BYTES: usize = 32;

/// The storage that the last small buffer of a state has left.
pub(super) type SpareStorage = Rc<Cell<Vec<u8>>>;

pub(crate) struct Buffer {
    bytes: Vec<u8>,
    /// Taken when it outgrows the storage that is kept.
    lease: Option<Lease>,
    spare: SpareStorage,
}

impl Buffer {
    #[inline]
    pub(crate) fn new(vm: &Vm) -> Self {
        Self { bytes: vm.spare_storage.take(), lease: None, spare: Rc::clone(&vm.spare_storage) }
    }

    /// The bytes, to which the caller may add up to `extra`.
    #[inline]
    pub(crate) fn room(&mut self, vm: &mut Vm, extra: usize) -> VmResult<&mut Vec<u8>> {
        if extra > self.bytes.capacity() - self.bytes.len() {
            self.grow(vm, extra)?;
        }
        Ok(&mut self.bytes)
    }

    #[inline]
    pub(crate) fn push(&mut self, vm: &mut Vm, bytes: &[u8]) -> VmResult<()> {
        let out = self.room(vm, bytes.len())?;
        match *bytes {
            [] => {}
            [byte] => out.push(byte),
            _ => out.extend_from_slice(bytes),
        }
        Ok(())
    }

    /// Appends a string or a number. False for any other value.
    #[inline]
    pub(crate) fn push_text(&mut self, vm: &mut Vm, value: VmValue) -> VmResult<bool> {
        match value.as_str() {
            Some(text) => self.push(vm, text.bytes()).map(|()| true),
            None => {
                let value = value.as_float().map_or(value, |float| vm.shown_float(float).into());
                let dialect = vm.heap.dialect;
                Ok(write_text(self.room(vm, NUMBER_BYTES)?, value, dialect))
            }
        }
    }

    /// Appends `count` copies of `byte`.
    #[inline]
    pub(crate) fn fill(&mut self, vm: &mut Vm, byte: u8, count: usize) -> VmResult<()> {
        self.room(vm, count).map(|out| out.resize(out.len() + count, byte))
    }

    #[inline]
    pub(crate) fn finish(self, vm: &mut Vm) -> VmResult<VmValue> {
        vm.charge_bytes(self.len())?;
        vm.string(&self.bytes)
    }

    #[cold]
    fn grow(&mut self, vm: &mut Vm, extra: usize) -> VmResult<()> {
        let (len, lease) =
            (self.bytes.len(), self.lease.get_or_insert_with(|| vm.heap.empty_lease()));
        let needed = len.saturating_add(extra);
        let ample = len.saturating_mul(2).max(MIN_CAPACITY).min(lease.most(&vm.heap)).max(needed);
        lease.resize(&vm.heap, ample)?;
        vm.charge_bytes(needed)?;
        self.bytes.try_reserve_exact(ample - len).map_err(|_| OutOfMemory::System.into())
    }
}

impl Deref for Buffer {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.bytes
    }
}

impl DerefMut for Buffer {
    #[inline]
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.bytes
    }
}

impl Drop for Buffer {
    #[inline]
    fn drop(&mut self) {
        if self.bytes.capacity() <= MAX_KEPT {
            self.bytes.clear();
            self.spare.set(mem::take(&mut self.bytes));
        }
    }
}

impl Call<'_> {
    #[inline]
    pub(crate) fn return_buffer(&mut self, buffer: Buffer) -> NativeResult {
        let string = buffer.finish(self)?;
        self.return_one(string)
    }
}
