//! The `table` library.

mod edit;
mod gather;
mod list;
mod sort;

use super::{Export, export};
use crate::heap::{Gc, TableObject};
use crate::vm::{Vm, VmResult};

const EXPORTS: &[Export] = &[
    export("concat", gather::concat),
    export("create", gather::create).added(),
    export("insert", edit::insert).any(edit::insert_quickly),
    export("move", edit::move_items),
    export("pack", gather::pack),
    export("remove", edit::remove).one(edit::remove_quickly),
    export("sort", sort::sort),
    export("unpack", gather::unpack).any(gather::unpack_quickly),
];

pub(super) fn open(vm: &mut Vm) -> VmResult<Gc<TableObject>> {
    vm.new_library(EXPORTS)
}
