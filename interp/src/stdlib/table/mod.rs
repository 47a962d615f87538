//! The `table` library.

mod edit;
mod gather;
mod list;
mod sort;

use super::{Export, export};
use crate::heap::Shortcut::{First, Only};
use crate::heap::{Gc, TableObject};
use crate::vm::{Vm, VmResult};

const EXPORTS: &[Export] = &[
    export("concat", gather::concat),
    export("create", gather::create).added(),
    export("insert", edit::insert).with(First(edit::insert_quickly)),
    export("move", edit::move_items),
    export("pack", gather::pack),
    export("remove", edit::remove).with(Only(edit::remove_quickly)),
    export("sort", sort::sort),
    export("unpack", gather::unpack),
];

pub(super) fn open(vm: &mut Vm) -> VmResult<Gc<TableObject>> {
    vm.new_library(EXPORTS)
}
