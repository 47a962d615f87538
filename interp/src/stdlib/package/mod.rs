//! The package library: `require` and the tables that steer it.

mod path;
mod searchers;

use super::{Export, export};
use crate::bytecode::Arity;
use crate::heap::{Gc, Slot, Str, TableObject};
use crate::text::until_zero;
use crate::vm::{Call, LOADED, NativeResult, Vm, VmResult};

/// The registry's key for `package.preload`.
const PRELOAD: &str = "_PRELOAD";
const CONFIG: &str = "/\n;\n?\n!\n-\n";

const EXPORTS: &[Export] =
    &[export("loadlib", searchers::loadlib), export("searchpath", path::searchpath)];

pub(super) fn open(vm: &mut Vm) -> VmResult<Gc<TableObject>> {
    let package = vm.new_library(EXPORTS)?;
    let fields = [
        ("searchers", searchers::new_list(vm, package)?.into()),
        ("path", path::LUA.initial_value(vm)?),
        ("cpath", path::C.initial_value(vm)?),
        ("config", vm.string(CONFIG)?),
        ("loaded", vm.registry_table(LOADED)?.into()),
        ("preload", vm.registry_table(PRELOAD)?.into()),
    ];
    fields.into_iter().try_for_each(|(name, value)| vm.set_field(package, name, value))?;
    vm.add_exports(vm.heap.roots.globals, &[export("require", require)], &[package.into()])?;
    Ok(package)
}

/// The module's name up to a zero byte, as real Lua takes it. It is kept on the stack.
fn module_name(call: &mut Call<'_>) -> VmResult<Gc<Str>> {
    let given = call.text(1)?;
    let name = call.heap.new_string(until_zero(given.bytes()))?;
    call.stack.push(name);
    Ok(name)
}

fn require(call: &mut Call<'_>) -> NativeResult {
    let name = module_name(call)?;
    let loaded = call.vm.field(call.vm.heap.roots.registry, LOADED);
    call.stack.push(loaded);
    let known = call.get(loaded, name.into())?;
    if known.is_truthy() {
        return call.return_one(known);
    }
    let found = find_loader(call, name)?;
    let (loader, origin) = (call.stack.get(found), call.stack.get(found + 1));
    if let Some(module) = call.vm.call(loader, &[call.arg(1), origin])?.non_nil() {
        call.set(loaded, name.into(), module)?;
    }
    let module = call.get(loaded, name.into())?.non_nil();
    if module.is_none() {
        call.set(loaded, name.into(), true.into())?;
    }
    call.return_all(&[module.unwrap_or(true.into()), origin])
}

/// Asks each searcher in turn. Leaves the loader and its extra value on the stack, at the result.
fn find_loader(call: &mut Call<'_>, name: Gc<Str>) -> VmResult<Slot> {
    let searchers = call.vm.get_named(call.upvalue(0), "searchers")?.as_table();
    let searchers = searchers.ok_or_else(|| call.error("'package.searchers' must be a table"))?;
    call.stack.push(searchers);
    let mut message = [b"module '", name.bytes(), b"' not found:"].concat();
    for searcher in (1..).map_while(|index| searchers.get_int(index).non_nil()) {
        let answer = call.stack.top();
        call.stack.push_all(&[searcher, name.into()]);
        call.call_on_stack(answer, Arity::exactly(2))?;
        if call.stack.get(answer).is_function() {
            return Ok(answer);
        }
        if let Some(reason) = call.vm.coerce_to_string(call.stack.get(answer)) {
            call.heap.check_room(message.len() + reason.len())?;
            message.extend([b"\n\t", reason.bytes()].concat());
        }
        call.stack.set_top(answer);
    }
    Err(call.error(until_zero(&message)))
}
