//! The basic library.

mod collector;
mod errors;
mod load;
mod tables;
mod values;

use super::{Export, export};
use crate::heap::Shortcut::{First, Only};
use crate::heap::{Gc, TableObject};
use crate::vm::{Vm, VmResult};

const EXPORTS: &[Export] = &[
    export("assert", errors::assert).with(First(errors::assert_quickly)),
    export("collectgarbage", collector::collectgarbage),
    export("dofile", load::dofile),
    export("error", errors::error),
    export("getmetatable", tables::getmetatable).with(Only(tables::getmetatable_quickly)),
    export("ipairs", tables::ipairs),
    export("load", load::load),
    export("loadfile", load::loadfile),
    export("next", tables::next),
    export("pairs", tables::pairs),
    export("pcall", errors::pcall),
    export("print", values::print),
    export("rawequal", values::rawequal).with(Only(values::rawequal_quickly)),
    export("rawget", tables::rawget).with(Only(tables::rawget_quickly)),
    export("rawlen", tables::rawlen),
    export("rawset", tables::rawset),
    export("select", values::select).with(First(values::select_quickly)),
    export("setmetatable", tables::setmetatable).with(Only(tables::setmetatable_quickly)),
    export("tonumber", values::tonumber).with(Only(values::tonumber_quickly)),
    export("tostring", values::tostring).with(Only(values::tostring_quickly)),
    export("type", values::type_of).with(Only(values::type_quickly)),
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
