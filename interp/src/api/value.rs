//! Values as the host holds them, and their way to and from the heap.

use super::handle::Handle;
use super::{AnyUserData, Function, Lua, LuaString, MultiValue, Result, Table, Thread};
use crate::heap::{self, OutOfMemory, View};
use crate::vm::Vm;

/// Any Lua value. `==` compares objects by identity, and tells an integer from a float.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// `nil`.
    #[default]
    Nil,
    /// `true` or `false`.
    Boolean(bool),
    /// A number of the integer subtype.
    Integer(i64),
    /// A number of the float subtype.
    Number(f64),
    /// A string.
    String(LuaString),
    /// A table.
    Table(Table),
    /// A function, written in Lua or in Rust.
    Function(Function),
    /// A coroutine.
    Thread(Thread),
    /// A Rust value that Lua owns.
    UserData(AnyUserData),
    /// A bare address.
    LightUserData(LightUserData),
}

/// An address that Lua can only compare, such as `debug.upvalueid` returns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LightUserData(pub usize);

impl Value {
    /// What Lua's `type` returns for it.
    pub fn type_name(&self) -> &'static str {
        match self {
            Self::Nil => "nil",
            Self::Boolean(_) => "boolean",
            Self::Integer(_) | Self::Number(_) => "number",
            Self::String(_) => "string",
            Self::Table(_) => "table",
            Self::Function(_) => "function",
            Self::Thread(_) => "thread",
            Self::UserData(_) | Self::LightUserData(_) => "userdata",
        }
    }

    /// Whether it is `nil`.
    pub fn is_nil(&self) -> bool {
        matches!(self, Self::Nil)
    }
}

impl Lua {
    /// What Lua's `tostring` returns for `value`, which may call `__tostring`.
    pub fn to_string(&self, value: &Value) -> Result<LuaString> {
        self.state.create(|vm| {
            let value = import(vm, value)?;
            self.state.protect(vm, |vm| Ok(vm.display(value)?.bytes().into()))
        })
    }

    pub(super) fn export(&self, vm: &Vm, value: heap::VmValue) -> Value {
        let handle = || Handle::new(self, vm, value);
        match value.view() {
            View::Nil => Value::Nil,
            View::Bool(truth) => Value::Boolean(truth),
            View::Int(int) => Value::Integer(int),
            View::Float(float) => Value::Number(float),
            View::LightUserdata(address) => Value::LightUserData(LightUserData(address)),
            View::Str(string) => Value::String(string.bytes().into()),
            View::Table(_) => Value::Table(Table(handle())),
            View::Closure(_) | View::Native => Value::Function(Function(handle())),
            View::Thread => Value::Thread(Thread(handle())),
            View::Userdata(userdata) => Value::UserData(AnyUserData::new(handle(), userdata)),
        }
    }

    /// The copies count against the memory limit, as a script can pass one string many times.
    pub(super) fn export_all(
        &self,
        vm: &Vm,
        values: &[heap::VmValue],
    ) -> Result<MultiValue, OutOfMemory> {
        vm.heap.check_room(string_bytes(values))?;
        Ok(values.iter().map(|&value| self.export(vm, value)).collect())
    }
}

pub(super) fn string_bytes(values: &[heap::VmValue]) -> usize {
    values.iter().filter_map(|value| value.as_str()).map(|string| string.len()).sum()
}

/// The value on the heap. It is not a root.
pub(super) fn import(vm: &mut Vm, value: &Value) -> Result<heap::VmValue> {
    Ok(match value {
        Value::Nil => heap::VmValue::NIL,
        Value::Boolean(truth) => (*truth).into(),
        Value::Integer(int) => (*int).into(),
        Value::Number(float) => (*float).into(),
        Value::LightUserData(light) => heap::VmValue::light_userdata(light.0),
        Value::String(string) => vm.heap.new_string(string.as_bytes())?.into(),
        Value::Table(Table(handle))
        | Value::Function(Function(handle))
        | Value::Thread(Thread(handle))
        | Value::UserData(AnyUserData { handle, .. }) => handle.value(vm)?,
    })
}

pub(super) fn import_all(vm: &mut Vm, values: &MultiValue) -> Result<Vec<heap::VmValue>> {
    values.iter().map(|value| import(vm, value)).collect()
}
