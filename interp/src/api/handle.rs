//! The host's reference to an object. It keeps the object alive but not the state, so a Rust
//! function can hold handles to the state that owns it.

use std::fmt;
use std::rc::{Rc, Weak};

use super::state::State;
use super::{Error, Lua, Result};
use crate::heap::{self, Pin};
use crate::vm::Vm;

#[derive(Clone)]
pub(super) struct Handle(Rc<Pinned>);

struct Pinned {
    pin: Pin,
    state: Weak<State>,
    address: usize,
}

impl Handle {
    pub(super) fn new(lua: &Lua, vm: &Vm, object: impl Into<heap::VmValue>) -> Self {
        let object = object.into();
        Self(Rc::new(Pinned {
            pin: vm.heap.roots.pin(object),
            state: Rc::downgrade(&lua.state),
            address: object.address().unwrap_or_default(),
        }))
    }

    pub(super) fn lua(&self) -> Result<Lua> {
        Lua::borrowed(&self.0.state)
    }

    pub(super) fn value(&self, vm: &Vm) -> Result<heap::VmValue> {
        vm.heap.roots.pinned(&self.0.pin).ok_or(Error::ForeignHandle)
    }
}

impl PartialEq for Handle {
    fn eq(&self, other: &Self) -> bool {
        self.0.address == other.0.address && self.0.state.ptr_eq(&other.0.state)
    }
}

impl Eq for Handle {}

impl fmt::Debug for Handle {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{:#x}", self.0.address)
    }
}
