//! Rust values that Lua owns.

use std::any::Any;
use std::cell::{Ref, RefCell, RefMut};
use std::rc::Rc;

use super::callback::Hosted;
use super::handle::Handle;
use super::{Error, IntoLua, Lua, Result, UserData, Value};
use crate::heap::{self, Gc};

/// A handle to a userdata of any type.
#[derive(Clone, Debug)]
pub struct AnyUserData {
    pub(super) handle: Handle,
    /// A `RefCell`, unless a standard library made the userdata.
    data: Option<Rc<dyn Any>>,
}

impl Lua {
    /// Moves `data` into Lua. It is dropped once neither a script nor a handle can reach it.
    ///
    /// The state is busy during that `Drop`, which therefore gets [`Error::StateBusy`] from
    /// handles; a `__gc` metamethod can use them. A panic in it goes no further.
    pub fn create_userdata<T: UserData>(&self, data: T) -> Result<AnyUserData> {
        let metatable = self.metatable_for::<T>()?;
        let hosted = Hosted(Some(Rc::new(RefCell::new(data))));
        self.state.create(|vm| {
            let userdata = vm.heap.new_userdata_owning(hosted, size_of::<RefCell<T>>());
            let metatable = metatable.0.value(vm)?.as_table();
            vm.set_metatable(userdata.into(), metatable);
            Ok(AnyUserData::new(Handle::new(self, vm, userdata), userdata))
        })
    }
}

impl<T: UserData> IntoLua for T {
    fn into_lua(self, lua: &Lua) -> Result<Value> {
        lua.create_userdata(self).map(Value::UserData)
    }
}

impl AnyUserData {
    pub(super) fn new(handle: Handle, userdata: Gc<heap::Userdata>) -> Self {
        Self { handle, data: userdata.data::<Hosted>().and_then(|hosted| hosted.0.clone()) }
    }

    /// Whether it holds a `T`.
    pub fn is<T: UserData>(&self) -> bool {
        self.cell::<T>().is_ok()
    }

    /// The Rust value, unless it is of another type or is mutably borrowed.
    pub fn borrow<T: UserData>(&self) -> Result<Ref<'_, T>> {
        self.cell()?.try_borrow().map_err(|_| Error::Borrowed)
    }

    /// The Rust value, unless it is of another type or is borrowed.
    pub fn borrow_mut<T: UserData>(&self) -> Result<RefMut<'_, T>> {
        self.cell()?.try_borrow_mut().map_err(|_| Error::Borrowed)
    }

    fn cell<T: UserData>(&self) -> Result<&RefCell<T>> {
        let cell = self.data.as_deref().and_then(<dyn Any>::downcast_ref);
        cell.ok_or_else(|| Error::wrong_type(T::type_name(), &Value::UserData(self.clone())))
    }
}

impl PartialEq for AnyUserData {
    fn eq(&self, other: &Self) -> bool {
        self.handle == other.handle
    }
}

impl Eq for AnyUserData {}
