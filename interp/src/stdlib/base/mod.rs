//! The basic library.

mod collector;
mod errors;
mod load;
mod tables;
mod values;

use super::{Export, export};
use crate::heap::{Gc, TableObject};
use crate::vm::{Vm, VmResult};

const EXPORTS: &[Export] = &[
    export("assert", errors::assert).any(errors::assert_quickly),
    export("collectgarbage", collector::collectgarbage),
    export("dofile", load::dofile),
    export("error", errors::error),
    export("getmetatable", tables::getmetatable).one(tables::getmetatable_quickly),
    export("ipairs", tables::ipairs).any(tables::ipairs_quickly),
    export("load", load::load),
    export("loadfile", load::loadfile),
    export("next", tables::next).any(tables::next_quickly),
    export("pairs", tables::pairs).any(tables::pairs_quickly),
    export("pcall", errors::pcall),
    export("print", values::print),
    export("rawequal", values::rawequal).one(values::rawequal_quickly),
    export("rawget", tables::rawget).one(tables::rawget_quickly),
    export("rawlen", tables::rawlen),
    export("rawset", tables::rawset).one(tables::rawset_quickly),
    export("select", values::select).any(values::select_quickly),
    export("setmetatable", tables::setmetatable).one(tables::setmetatable_quickly),
    export("tonumber", values::tonumber).one(values::tonumber_quickly),
    export("tostring", values::tostring).one(values::tostring_quickly),
    export("type", values::type_of).one(values::type_quickly),
    export("warn", errors::warn),
    export("xpcall", errors::xpcall),
];

pub(super) fn open(vm: &mut Vm) -> VmResult<Gc<TableObject>> {
    let globals = vm.heap.roots.globals;
    vm.add_exports(globals, EXPORTS, &[])?;
    let version = vm.string(format!("Lua {}", vm.heap.dialect))?;
    vm.set_field(globals, "_VERSION", version)?;
    tables::install_iterators(vm, globals);
    Ok(globals)
}
