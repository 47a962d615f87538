//! Values, the objects they point to, and the collector that frees those.
//!
//! A [`Gc`] is a plain pointer, valid while its object is reachable. One rule makes that sound:
//! **allocating never collects**. The collector runs only when the VM calls it, at a safe point
//! where every live value is on a stack or in the [`Roots`]. So Rust code may hold values freely,
//! except across a call into Lua. The `checked` feature asserts this at every dereference.
#![allow(unsafe_code)]

mod collector;
mod function;
mod lend;
mod memory;
mod metamethod;
mod object;
mod prototype;
mod roots;
mod string;
mod table;
#[cfg(test)]
mod tests;
mod thread;
mod upvalue;
mod userdata;
mod value;

pub(crate) use collector::Pace;
pub(crate) use function::{Closure, Native};
pub(crate) use lend::LendCell;
pub(crate) use memory::{Lease, OutOfMemory};
pub(crate) use metamethod::Metamethod;
pub(crate) use object::Gc;
pub(crate) use prototype::{ErasedHandler, Guess, Op, Prototype};
pub(crate) use roots::{Iterators, Pin, Roots};
pub(crate) use string::Str;
pub(crate) use table::{Cursor, StoreError, TableObject};
pub(crate) use thread::*;
pub(crate) use upvalue::Upvalue;
pub(crate) use userdata::Userdata;
pub(crate) use value::{Tag, Type, View, VmValue};

use std::ptr::NonNull;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use collector::Collector;
use memory::Memory;
use object::{Header, Object};
use string::Interner;
use value::PackedTag;

use crate::dialect::Dialect;
use crate::number::Random;

/// Asserts, in the `checked` build, something that unsafe code relies on.
macro_rules! assume {
    ($($assertion:tt)*) => {
        if cfg!(feature = "checked") {
            assert!($($assertion)*);
        }
    };
}
pub(crate) use assume;

/// Owns every object of one Lua state.
pub(crate) struct Heap {
    memory: Memory,
    interner: Interner,
    collector: Collector,
    /// The interned name of each [`Metamethod`].
    names: [Gc<Str>; Metamethod::COUNT],
    type_names: [Gc<Str>; Type::ALL.len()],
    status_names: [Gc<Str>; CoroutineStatus::ALL.len()],
    pub(crate) dialect: Dialect,
    pub(crate) roots: Roots,
    /// The state of `math.random`, kept here for its shortcut to reach.
    pub(crate) random: Random,
    /// Set by the host to halt the running script. A long collection looks at it too.
    pub(crate) stop: Arc<AtomicBool>,
}

impl Heap {
    pub(crate) fn new(dialect: Dialect) -> Self {
        let mut heap = Self {
            memory: Memory::new(),
            interner: Interner::new(),
            collector: Collector::new(dialect),
            names: [Gc::UNSET; Metamethod::COUNT],
            type_names: [Gc::UNSET; _],
            status_names: [Gc::UNSET; _],
            dialect,
            roots: Roots::unset(),
            random: Random::default(),
            stop: Arc::default(),
        };
        heap.intern_metamethod_names();
        heap.type_names = Type::ALL.map(|kind| heap.intern(kind.name().as_bytes()));
        heap.status_names = CoroutineStatus::ALL.map(|kind| heap.intern(kind.name().as_bytes()));
        heap.roots.registry = heap.new_table();
        heap.roots.globals = heap.new_table();
        heap.roots.main_thread = heap.new_thread(Stack::new());
        heap.roots.running = heap.roots.main_thread;
        heap.schedule_next_cycle();
        heap
    }

    /// The bytes that objects occupy, garbage included.
    pub(crate) fn allocated(&self) -> usize {
        self.memory.allocated()
    }

    /// Whether a string or buffer of `bytes` may be built under the memory limit.
    pub(crate) fn check_room(&self, bytes: usize) -> Result<(), OutOfMemory> {
        self.memory.check_room(bytes)
    }

    #[inline]
    pub(crate) fn name_of_type(&self, kind: Type) -> Gc<Str> {
        self.type_names[kind as usize]
    }

    #[inline]
    pub(crate) fn name_of_status(&self, status: CoroutineStatus) -> Gc<Str> {
        self.status_names[status as usize]
    }

    #[inline(always)]
    pub(crate) fn string_metatable(&self) -> Option<Gc<TableObject>> {
        self.roots.type_metatables[Type::String as usize]
    }

    /// [`Self::set_metatable`] for a table, unless the collector has to hear of it.
    #[inline(always)]
    pub(crate) fn try_set_metatable(table: Gc<TableObject>, metatable: Gc<TableObject>) -> bool {
        !table.needs_barrier_for(metatable.into()) && !metatable.may_define(Metamethod::Gc) && {
            table.replace_metatable(Some(metatable));
            true
        }
    }

    /// The metatable of any value.
    #[inline]
    pub(crate) fn metatable(&self, value: VmValue) -> Option<Gc<TableObject>> {
        match value.view() {
            View::Table(table) => table.metatable(),
            View::Userdata(userdata) => userdata.metatable(),
            _ => self.roots.type_metatables[value.type_of() as usize],
        }
    }

    /// Sets the metatable of a table or userdata, or else of the value's whole type.
    #[inline]
    pub(crate) fn set_metatable(&mut self, value: VmValue, metatable: Option<Gc<TableObject>>) {
        let object = match value.view() {
            View::Table(table) => table.replace_metatable(metatable),
            View::Userdata(userdata) => userdata.replace_metatable(metatable),
            _ => return self.roots.type_metatables[value.type_of() as usize] = metatable,
        };
        if let Some(metatable) = metatable {
            self.note_store(object, metatable.into());
            if !self.metamethod_in(metatable, Metamethod::Gc).is_nil() {
                self.collector.register_finalizer(object);
            }
        }
    }

    /// Allocates `object` with `trailing` bytes after it, which the caller initialises.
    #[inline(always)]
    fn allocate<T: Object>(&mut self, trailing: usize, object: impl FnOnce(Header) -> T) -> Gc<T> {
        let cell = self.memory.allocate_object(size_of::<T>() + trailing);
        // SAFETY: the cell is fresh, and large enough.
        unsafe { self.fill(cell.cast(), object) }
    }

    /// [`Self::allocate`], unless that has to look for a cell.
    #[inline(always)]
    fn allocate_at_hand<T: Object>(
        &mut self,
        trailing: usize,
        object: impl FnOnce(Header) -> T,
    ) -> Option<Gc<T>> {
        let cell = self.memory.cell_at_hand(size_of::<T>() + trailing)?;
        // SAFETY: the cell is fresh, and large enough.
        Some(unsafe { self.fill(cell.cast(), object) })
    }

    /// # Safety
    /// `cell` has just been allocated for a `T`.
    #[inline(always)]
    unsafe fn fill<T: Object>(&self, cell: NonNull<T>, object: impl FnOnce(Header) -> T) -> Gc<T> {
        // SAFETY: a cell is aligned for any object.
        unsafe {
            cell.write(object(Header::new(T::TAG, self.collector.white())));
            Gc::from_raw(cell)
        }
    }
}

/// A loop of a few turns. Unrolled for many, it would cost more than it saves.
#[inline(always)]
pub(crate) fn short_loop(count: usize, mut turn: impl FnMut(usize)) {
    for index in 0..count {
        turn(index);
        std::hint::black_box(());
    }
}

impl Drop for Heap {
    fn drop(&mut self) {
        self.free_everything();
    }
}
