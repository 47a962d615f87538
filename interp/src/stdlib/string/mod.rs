//! The `string` library, and the metatable that all strings share.

mod arithmetic;
mod bytes;
mod format;
mod pack;
mod pattern;
mod position;
mod search;
mod substitute;

use super::{Export, export};
use crate::dialect::Change;
use crate::heap::{Gc, TableObject};
use crate::vm::{Call, NativeResult, Vm, VmResult};

/// The longest result of `rep` and the largest of `packsize`, as in real Lua.
fn max_size(vm: &Vm) -> usize {
    if vm.has(Change::HugeStrings) { isize::MAX as usize } else { i32::MAX as usize }
}

const EXPORTS: &[Export] = &[
    export("byte", bytes::byte).any(bytes::byte_quickly),
    export("char", bytes::char).one(bytes::char_quickly),
    export("dump", dump),
    export("find", search::find),
    export("format", format::format),
    export("gmatch", search::gmatch),
    export("gsub", substitute::gsub),
    export("len", bytes::len).one(bytes::len_quickly),
    export("lower", bytes::lower),
    export("match", search::first_match),
    export("pack", pack::pack),
    export("packsize", pack::packsize),
    export("rep", bytes::rep),
    export("reverse", bytes::reverse),
    export("sub", bytes::sub).one(bytes::sub_quickly),
    export("unpack", pack::unpack),
    export("upper", bytes::upper),
];

pub(super) fn open(vm: &mut Vm) -> VmResult<Gc<TableObject>> {
    let library = vm.new_library(EXPORTS)?;
    let metatable = vm.heap.new_sized_table(0, 1 + arithmetic::METAMETHODS.len())?;
    vm.set_field(metatable, "__index", library)?;
    vm.add_exports(metatable, arithmetic::METAMETHODS, &[])?;
    let any_string = vm.string("")?;
    vm.heap.set_metatable(any_string, Some(metatable));
    Ok(library)
}

fn dump(call: &mut Call<'_>) -> NativeResult {
    if call.has(Change::DumpBlamesArgument) {
        call.require(call.arg(1).as_closure().is_some(), 1, "Lua function expected")?;
    }
    let closure = call.function(1)?.as_closure();
    let closure = closure.ok_or_else(|| call.error("unable to dump given function"))?;
    let size = crate::bytecode::dump_size_bound(&closure.prototype.proto);
    let _lease = call.heap.lease(size)?;
    call.charge(size / 8)?;
    let chunk =
        crate::bytecode::dump(&closure.prototype.proto, call.arg(2).is_truthy(), call.heap.dialect);
    call.return_string(chunk)
}
