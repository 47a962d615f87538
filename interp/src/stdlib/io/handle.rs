//! File handles: the userdata around a [`Stream`].

use std::cell::{RefCell, RefMut};

use super::buffered::BUFFER_SIZE;
use super::stream::Stream;
use crate::heap::{Gc, Userdata, VmValue};
use crate::vm::{Call, Vm, VmResult};

/// The registry's key for the metatable of handles, and their name in messages.
pub(super) const TYPE_NAME: &str = "FILE*";

/// A userdata that is known to hold a stream.
#[derive(Clone, Copy)]
pub(super) struct FileHandle(Gc<Userdata>);

impl FileHandle {
    /// The buffer counts as the handle's memory, so that dropped files are collected long before
    /// the process runs out of descriptors.
    pub(super) fn new(vm: &mut Vm, stream: impl Into<Stream>) -> Self {
        Self::owning(vm, stream.into(), BUFFER_SIZE)
    }

    pub(super) fn standard(vm: &mut Vm, stream: Stream) -> Self {
        Self::owning(vm, stream, 0)
    }

    fn owning(vm: &mut Vm, stream: Stream, bytes: usize) -> Self {
        let userdata = vm.heap.new_userdata_owning(RefCell::new(stream), bytes);
        let metatable = vm.field(vm.heap.roots.registry, TYPE_NAME).as_table();
        vm.heap.set_metatable(userdata.into(), metatable);
        Self(userdata)
    }

    #[inline]
    pub(super) fn of(value: VmValue) -> Option<Self> {
        value
            .as_userdata()
            .filter(|userdata| userdata.data::<RefCell<Stream>>().is_some())
            .map(Self)
    }

    /// [`Self::of`] for an argument, which must still have the metatable of handles.
    #[inline]
    pub(super) fn of_argument(vm: &mut Vm, value: VmValue) -> Option<Self> {
        let metatable = vm.field(vm.heap.roots.registry, TYPE_NAME).as_table()?;
        Self::of(value).filter(|handle| handle.0.metatable() == Some(metatable))
    }

    /// No Lua code runs while a stream is borrowed.
    #[inline]
    pub(super) fn stream(&self) -> RefMut<'_, Stream> {
        self.0.data::<RefCell<Stream>>().expect("a handle holds a stream").borrow_mut()
    }

    #[inline]
    pub(super) fn is_closed(self) -> bool {
        self.stream().is_closed()
    }
}

impl From<FileHandle> for VmValue {
    fn from(handle: FileHandle) -> Self {
        handle.0.into()
    }
}

impl Call<'_> {
    /// The first argument as a handle, open or closed.
    #[inline]
    pub(super) fn handle(&mut self) -> VmResult<FileHandle> {
        FileHandle::of_argument(self.vm, self.arg(1)).ok_or_else(|| self.expected(1, TYPE_NAME))
    }

    #[inline]
    pub(super) fn open_handle(&mut self) -> VmResult<FileHandle> {
        let handle = self.handle()?;
        if handle.is_closed() {
            Err(self.error("attempt to use a closed file"))
        } else {
            Ok(handle)
        }
    }
}

impl Vm {
    /// Writes out what is buffered for the output and for every open file, as C does at exit.
    pub(crate) fn flush_files(&mut self) {
        let handles: Vec<_> =
            self.heap.objects_with_finalizers().filter_map(FileHandle::of).collect();
        // As in C, nobody learns of a failure.
        for handle in handles {
            let _ = handle.stream().flush(self);
        }
        let _ = self.output.flush();
    }
}
