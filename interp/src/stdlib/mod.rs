//! The standard libraries, one module each.
//!
//! A library is a table of [`Export`]s, so a new function is one row and one function.

mod args;
mod base;
mod coroutine;
mod debug;
mod display;
mod io;
mod math;
mod os;
mod package;
mod script_file;
mod string;
mod system;
mod table;
mod utf8;

pub(crate) use coroutine::resume;
pub(crate) use script_file::chunk_of_file;

use crate::dialect::Change;
use crate::heap::{Gc, Heap, TableObject, VmValue};
use crate::vm::{LOADED, NativeFn, Returned, Shortcut, Vm, VmResult, Window};

/// One function of a library.
#[derive(Clone, Copy)]
struct Export {
    name: &'static str,
    function: NativeFn,
    shortcut: Shortcut,
    /// Whether it is there with [`Change::LibraryFunctions`] or without, if that matters.
    is_new: Option<bool>,
}

const fn export(name: &'static str, function: NativeFn) -> Export {
    Export { name, function, shortcut: Shortcut::NONE, is_new: None }
}

impl Export {
    const fn with(self, shortcut: Shortcut) -> Self {
        Self { shortcut, ..self }
    }

    /// Serves the common calls by a function that gives the only result.
    const fn one(self, function: impl Fn(&mut Heap, &[VmValue]) -> Option<VmValue> + Copy) -> Self {
        self.with(Shortcut::one(function))
    }

    /// Serves them by a function with any number of results.
    const fn any(
        self,
        function: impl Fn(&mut Heap, Window<'_>) -> Option<Returned> + Copy,
    ) -> Self {
        self.with(Shortcut::any(function))
    }

    const fn added(self) -> Self {
        Self { is_new: Some(true), ..self }
    }

    const fn removed(self) -> Self {
        Self { is_new: Some(false), ..self }
    }
}

/// A library's name and the function that builds its table.
pub(crate) type Library = (&'static str, fn(&mut Vm) -> VmResult<Gc<TableObject>>);

/// Every library, in the order of opening.
pub(crate) const LIBRARIES: &[Library] = &[
    ("_G", base::open),
    ("package", package::open),
    ("coroutine", coroutine::open),
    ("table", table::open),
    ("io", io::open),
    ("os", os::open),
    ("string", string::open),
    ("math", math::open),
    ("utf8", utf8::open),
    ("debug", debug::open),
];

impl Vm {
    /// Makes a library a global and a loaded module.
    pub(crate) fn open_library(&mut self, (name, open): Library) -> VmResult<()> {
        let library = open(self)?;
        let loaded = self.registry_table(LOADED)?;
        self.set_field(loaded, name, library)?;
        self.set_field(self.heap.roots.globals, name, library)
    }

    /// The table that the registry has under `key`, made on first use.
    pub(crate) fn registry_table(&mut self, key: impl AsRef<[u8]>) -> VmResult<Gc<TableObject>> {
        let registry = self.heap.roots.registry;
        if let Some(table) = self.field(registry, &key).as_table() {
            return Ok(table);
        }
        let table = self.heap.new_table();
        self.set_field(registry, key, table).map(|()| table)
    }

    /// A field with a short name, without metamethods.
    pub(crate) fn field(&mut self, table: Gc<TableObject>, name: impl AsRef<[u8]>) -> VmValue {
        table.get_field(self.heap.intern(name.as_ref()))
    }

    /// Sets a field with a short name, without metamethods.
    pub(crate) fn set_field(
        &mut self,
        table: Gc<TableObject>,
        name: impl AsRef<[u8]>,
        value: impl Into<VmValue>,
    ) -> VmResult<()> {
        let name = self.heap.intern(name.as_ref());
        Ok(table.set_field(&mut self.heap, name, value.into()).map(drop)?)
    }

    /// `object.name` for a short name, with metamethods.
    fn get_named(&mut self, object: VmValue, name: &str) -> VmResult<VmValue> {
        let name = self.heap.intern(name.as_bytes());
        self.get(object, name.into())
    }

    /// `object.name = value` for a short name, with metamethods.
    fn set_named(
        &mut self,
        object: VmValue,
        name: &str,
        value: impl Into<VmValue>,
    ) -> VmResult<()> {
        let name = self.heap.intern(name.as_bytes());
        self.set(object, name.into(), value.into())
    }

    fn new_library(&mut self, exports: &[Export]) -> VmResult<Gc<TableObject>> {
        let library = self.heap.new_sized_table(0, exports.len())?;
        self.add_exports(library, exports, &[]).map(|()| library)
    }

    /// Adds functions to `table`, each made with `upvalues`.
    fn add_exports(
        &mut self,
        table: Gc<TableObject>,
        exports: &[Export],
        upvalues: &[VmValue],
    ) -> VmResult<()> {
        let is_new = self.has(Change::LibraryFunctions);
        for export in exports.iter().filter(|export| export.is_new != Some(!is_new)) {
            let native = self.heap.new_native(export.function, export.shortcut, upvalues);
            self.set_field(table, export.name, native)?;
        }
        Ok(())
    }
}
