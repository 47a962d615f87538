//! The four searchers. Those for C modules look where real Lua looks, so that a missing module
//! gets the same message, and refuse what they find.

use super::path::{self, PathLookup};
use super::{PRELOAD, module_name};
use crate::heap::{Gc, TableObject, VmValue};
use crate::text::until_zero;
use crate::vm::{Call, LoadMode, NativeFn, NativeResult, Shortcut, Throw, Vm, VmResult};

const SEARCHERS: [NativeFn; 4] = [find_preloaded, find_lua_file, find_c_library, find_c_bundle];
const NO_C_MODULES: &str = "reflua cannot load C modules; use a module written in Lua";

pub(super) fn new_list(vm: &mut Vm, package: Gc<TableObject>) -> VmResult<Gc<TableObject>> {
    let list = vm.heap.new_sized_table(SEARCHERS.len(), 0)?;
    let searchers = SEARCHERS
        .map(|searcher| vm.heap.new_native(searcher, Shortcut::NONE, &[package.into()]).into());
    list.set_list(&mut vm.heap, 0, &searchers)?;
    Ok(list)
}

fn loading_error(vm: &mut Vm, name: &[u8], file: &[u8], reason: &[u8]) -> Throw {
    let module = [b"error loading module '", name, b"' from file '", file].concat();
    vm.error([&module[..], b"':\n\t", until_zero(reason)].concat())
}

fn return_loader(call: &mut Call<'_>, loader: VmValue, origin: &[u8]) -> NativeResult {
    let origin = call.string(origin)?;
    call.return_all(&[loader, origin])
}

fn find_preloaded(call: &mut Call<'_>) -> NativeResult {
    let name = module_name(call)?;
    let preload = call.vm.field(call.vm.heap.roots.registry, PRELOAD);
    match call.get(preload, name.into())?.non_nil() {
        Some(loader) => return_loader(call, loader, b":preload:"),
        None => call.return_string([b"no field package.preload['", name.bytes(), b"']"].concat()),
    }
}

fn find_lua_file(call: &mut Call<'_>) -> NativeResult {
    let name = module_name(call)?;
    let file = match path::LUA.search(call, name.bytes())? {
        PathLookup::Found(file) => file,
        PathLookup::Missing(tried) => return call.return_string(tried),
    };
    let globals = call.heap.roots.globals.into();
    match call.load_file(Some(&file), LoadMode::ANY, globals)? {
        Ok(loader) => return_loader(call, loader, &file),
        Err(error) => {
            let reason = call.display(error)?;
            Err(loading_error(call, name.bytes(), &file, reason.bytes()))
        }
    }
}

fn find_c_library(call: &mut Call<'_>) -> NativeResult {
    let name = module_name(call)?;
    refuse_if_found(call, name.bytes(), name.bytes())
}

/// A submodule may be in the library of its root.
fn find_c_bundle(call: &mut Call<'_>) -> NativeResult {
    let name = module_name(call)?;
    match memchr::memchr(b'.', name.bytes()) {
        Some(dot) => refuse_if_found(call, name.bytes(), &name.bytes()[..dot]),
        None => call.return_nothing(),
    }
}

fn refuse_if_found(call: &mut Call<'_>, name: &[u8], library: &[u8]) -> NativeResult {
    match path::C.search(call, library)? {
        PathLookup::Found(file) => Err(loading_error(call, name, &file, NO_C_MODULES.as_bytes())),
        PathLookup::Missing(tried) => call.return_string(tried),
    }
}

/// Fails as it does in a real Lua that was built without dynamic libraries.
pub(super) fn loadlib(call: &mut Call<'_>) -> NativeResult {
    call.text(1)?;
    call.text(2)?;
    let (message, step) = (call.string(NO_C_MODULES)?, call.string("absent")?);
    call.return_all(&[VmValue::NIL, message, step])
}
