//! Tables.

use super::handle::Handle;
use super::value::import;
use super::{FromLua, IntoLua, Lua, Result, Value};
use crate::heap::{self, Cursor, Gc};
use crate::vm::{self, Vm};

/// A handle to a table. The methods named `raw_` and the iterators use no metamethods.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table(pub(super) Handle);

impl Lua {
    /// An empty table.
    pub fn create_table(&self) -> Result<Table> {
        self.state.create(|vm| {
            let table = vm.heap.new_table();
            Ok(Table(Handle::new(self, vm, table)))
        })
    }

    /// A table with these keys and values.
    pub fn create_table_from<K: IntoLua, V: IntoLua>(
        &self,
        entries: impl IntoIterator<Item = (K, V)>,
    ) -> Result<Table> {
        let table = self.create_table()?;
        entries.into_iter().try_for_each(|(key, value)| table.raw_set(key, value))?;
        Ok(table)
    }

    /// A table with these values under the keys 1, 2, 3 and so on.
    pub fn create_sequence_from<V: IntoLua>(
        &self,
        values: impl IntoIterator<Item = V>,
    ) -> Result<Table> {
        self.create_table_from((1_i64..).zip(values))
    }
}

impl Table {
    /// `table[key]`.
    pub fn get<V: FromLua>(&self, key: impl IntoLua) -> Result<V> {
        self.read(key, |vm, table, key| vm.get(table.into(), key))
    }

    /// `rawget(table, key)`.
    pub fn raw_get<V: FromLua>(&self, key: impl IntoLua) -> Result<V> {
        self.read(key, |_, table, key| Ok(table.get(key)))
    }

    /// `table[key] = value`.
    pub fn set(&self, key: impl IntoLua, value: impl IntoLua) -> Result<()> {
        self.write(key, value, |vm, table, key, value| vm.set(table.into(), key, value))
    }

    /// `rawset(table, key, value)`.
    pub fn raw_set(&self, key: impl IntoLua, value: impl IntoLua) -> Result<()> {
        self.write(key, value, |vm, table, key, value| {
            table.set(&mut vm.heap, key, value).map_err(|error| vm.store_error(error))
        })
    }

    /// `table[#table + 1] = value`.
    pub fn push(&self, value: impl IntoLua) -> Result<()> {
        self.set(self.len()?.wrapping_add(1), value)
    }

    /// `#table`.
    pub fn len(&self) -> Result<i64> {
        self.read(Value::Nil, |vm, table, _| Ok(vm.integer_length(table.into())?.into()))
    }

    /// `rawlen(table)`.
    pub fn raw_len(&self) -> Result<i64> {
        self.read(Value::Nil, |vm, table, _| Ok(table.border(vm.heap.dialect).into()))
    }

    /// Whether it has no entries at all.
    pub fn is_empty(&self) -> Result<bool> {
        self.read(Value::Nil, |_, table, _| Ok(table.entries().next().is_none().into()))
    }

    /// Its metatable, even one that `__metatable` hides from scripts.
    pub fn metatable(&self) -> Result<Option<Table>> {
        self.read(Value::Nil, |_, table, _| Ok(table.metatable().into()))
    }

    /// Sets or removes its metatable, even one that `__metatable` protects from scripts.
    pub fn set_metatable(&self, metatable: Option<Table>) -> Result<()> {
        self.write(Value::Nil, metatable, |vm, table, _, metatable| {
            vm.set_metatable(table.into(), metatable.as_table());
            Ok(())
        })
    }

    /// Every key and value. Entries may be changed or removed meanwhile; if one is added, some may
    /// be missed or come twice.
    pub fn pairs<K: FromLua, V: FromLua>(
        &self,
    ) -> impl Iterator<Item = Result<(K, V)>> + use<K, V> {
        let (table, mut cursor) = (self.clone(), Cursor::START);
        until_error(move || table.next_entry(&mut cursor))
    }

    /// The values under the keys 1, 2, 3 and so on, up to the first nil.
    pub fn sequence_values<V: FromLua>(&self) -> impl Iterator<Item = Result<V>> + use<V> {
        let (table, mut index) = (self.clone(), 0_i64);
        until_error(move || {
            index += 1;
            table.raw_get(index)
        })
    }

    fn object(&self, vm: &Vm) -> Result<Gc<heap::TableObject>> {
        Ok(self.0.value(vm)?.as_table().expect("the handle is to a table"))
    }

    fn next_entry<K: FromLua, V: FromLua>(&self, cursor: &mut Cursor) -> Result<Option<(K, V)>> {
        let lua = self.0.lua()?;
        let entry = lua.state.enter(|vm| {
            let entry = self.object(vm)?.next_entry(cursor);
            Ok(entry.map(|(key, value)| (lua.export(vm, key), lua.export(vm, value))))
        })?;
        entry
            .map(|(key, value)| Ok((K::from_lua(key, &lua)?, V::from_lua(value, &lua)?)))
            .transpose()
    }

    fn read<V: FromLua>(
        &self,
        key: impl IntoLua,
        read: fn(&mut Vm, Gc<heap::TableObject>, heap::VmValue) -> vm::VmResult<heap::VmValue>,
    ) -> Result<V> {
        let lua = self.0.lua()?;
        let key = key.into_lua(&lua)?;
        let value = lua.state.create(|vm| {
            let (table, key) = (self.object(vm)?, import(vm, &key)?);
            let value = lua.state.protect(vm, |vm| read(vm, table, key))?;
            Ok(lua.export(vm, value))
        })?;
        V::from_lua(value, &lua)
    }

    fn write(
        &self,
        key: impl IntoLua,
        value: impl IntoLua,
        write: fn(&mut Vm, Gc<heap::TableObject>, heap::VmValue, heap::VmValue) -> vm::VmResult<()>,
    ) -> Result<()> {
        let lua = self.0.lua()?;
        let (key, value) = (key.into_lua(&lua)?, value.into_lua(&lua)?);
        lua.state.create(|vm| {
            let (table, key, value) = (self.object(vm)?, import(vm, &key)?, import(vm, &value)?);
            lua.state.protect(vm, |vm| write(vm, table, key, value))
        })
    }
}

/// What `next` gives. An error of the state would repeat for ever, so it is the last item.
fn until_error<T>(mut next: impl FnMut() -> Result<Option<T>>) -> impl Iterator<Item = Result<T>> {
    let mut has_failed = false;
    std::iter::from_fn(move || {
        let item = (!has_failed).then(&mut next)?.transpose()?;
        has_failed =
            item.as_ref().is_err_and(|error| !matches!(error, super::Error::Conversion(_)));
        Some(item)
    })
}
