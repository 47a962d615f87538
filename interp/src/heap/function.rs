//! Function values: Lua closures and functions written in Rust. Upvalues follow each object.

use std::cell::Cell;
use std::slice;

use super::{Gc, Header, Heap, Object, Prototype, Tag, Upvalue, VmValue, assume};
use crate::bytecode::UpvalueIndex;
use crate::vm::{NativeFn, Shortcut};

#[repr(C)]
pub(crate) struct Closure {
    header: Header,
    upvalue_count: u8,
    pub(crate) prototype: Gc<Prototype>,
}

// SAFETY: `repr(C)` with the header first.
unsafe impl Object for Closure {
    const TAG: Tag = Tag::Closure;
}

impl Gc<Closure> {
    #[inline(always)]
    pub(super) fn upvalues(&self) -> &[Cell<Gc<Upvalue>>] {
        // SAFETY: `new_closure` wrote this many after the object.
        unsafe { slice::from_raw_parts(self.trailing(), self.upvalue_count.into()) }
    }

    #[inline(always)]
    pub(crate) fn upvalue(self, index: usize) -> Option<Gc<Upvalue>> {
        self.upvalues().get(index).map(Cell::get)
    }

    /// # Safety
    /// `index` is an operand of this closure's verified code.
    #[inline(always)]
    pub(crate) unsafe fn upvalue_unchecked(self, index: UpvalueIndex) -> Gc<Upvalue> {
        assume!(index.0 < self.upvalue_count, "an upvalue beyond the closure's");
        // SAFETY: the verifier checked the index against the prototype's captures.
        unsafe { *self.trailing::<Gc<Upvalue>>().add(index.index()) }
    }

    pub(crate) fn replace_upvalue(self, heap: &mut Heap, index: usize, upvalue: Gc<Upvalue>) {
        self.upvalues()[index].set(upvalue);
        heap.note_store(self.erase(), VmValue::of_object(upvalue.erase()));
    }
}

#[repr(C)]
pub(crate) struct Native {
    header: Header,
    upvalue_count: u8,
    pub(crate) function: NativeFn,
    pub(crate) shortcut: Shortcut,
}

// SAFETY: `repr(C)` with the header first.
unsafe impl Object for Native {
    const TAG: Tag = Tag::Native;
}

impl Gc<Native> {
    #[inline(always)]
    pub(super) fn upvalues(&self) -> &[Cell<VmValue>] {
        // SAFETY: `new_native` wrote this many after the object.
        unsafe { slice::from_raw_parts(self.trailing(), self.upvalue_count.into()) }
    }

    pub(crate) fn upvalue_count(self) -> usize {
        self.upvalue_count.into()
    }

    #[inline]
    pub(crate) fn upvalue(self, index: usize) -> Option<VmValue> {
        self.upvalues().get(index).map(Cell::get)
    }

    #[inline]
    pub(crate) fn set_upvalue(self, heap: &mut Heap, index: usize, value: VmValue) {
        self.upvalues()[index].set(value);
        heap.note_store(self.erase(), value);
    }
}

impl Heap {
    /// A closure whose upvalues `capture` gives, by position.
    #[inline(always)]
    pub(crate) fn new_closure(
        &mut self,
        prototype: Gc<Prototype>,
        mut capture: impl FnMut(&mut Self, usize) -> Gc<Upvalue>,
    ) -> Gc<Closure> {
        let upvalue_count = prototype.upvalue_count;
        let trailing = usize::from(upvalue_count) * size_of::<Gc<Upvalue>>();
        let closure =
            self.allocate(trailing, |header| Closure { header, upvalue_count, prototype });
        for index in 0..upvalue_count.into() {
            // SAFETY: the cell has room for them, and nothing reads it before it is returned.
            unsafe { closure.trailing::<Gc<Upvalue>>().add(index).write(capture(self, index)) };
        }
        closure
    }

    pub(crate) fn new_native(
        &mut self,
        function: NativeFn,
        shortcut: Shortcut,
        upvalues: &[VmValue],
    ) -> Gc<Native> {
        let upvalue_count = u8::try_from(upvalues.len()).expect("a native has few upvalues");
        let native = self.allocate(size_of_val(upvalues), |header| Native {
            header,
            upvalue_count,
            function,
            shortcut,
        });
        // SAFETY: the cell has room for them.
        unsafe {
            native.trailing::<VmValue>().copy_from_nonoverlapping(upvalues.as_ptr(), upvalues.len())
        };
        native
    }
}
