//! Search paths: lists of file names, separated by `;`, in which `?` stands for a module's name.

use std::fs::File;

use memchr::memmem;

use crate::heap::VmValue;
use crate::stdlib::system::{environment_variable, os_str};
use crate::text::until_zero;
use crate::vm::{Buffer, Call, NativeResult, Vm, VmResult};

/// The registry's key for the flag that the option `-E` sets.
const IGNORE_ENVIRONMENT: &str = "LUA_NOENV";

/// `package.path` or `package.cpath`.
pub(super) struct SearchPath {
    field: &'static str,
    /// It also counts with the version after it, as in `LUA_PATH_5_4`, and then comes first.
    variable: &'static str,
    /// With `$` for the version.
    default: &'static str,
}

pub(super) const LUA: SearchPath = SearchPath {
    field: "path",
    variable: "LUA_PATH",
    default: "/usr/local/share/lua/$/?.lua;/usr/local/share/lua/$/?/init.lua;\
              /usr/local/lib/lua/$/?.lua;/usr/local/lib/lua/$/?/init.lua;\
              ./?.lua;./?/init.lua",
};

pub(super) const C: SearchPath = SearchPath {
    field: "cpath",
    variable: "LUA_CPATH",
    default: "/usr/local/lib/lua/$/?.so;/usr/local/lib/lua/$/loadall.so;./?.so",
};

pub(super) enum PathLookup {
    Found(Vec<u8>),
    /// With a line for each file that was tried.
    Missing(Vec<u8>),
}

impl SearchPath {
    pub(super) fn initial_value(&self, vm: &mut Vm) -> VmResult<VmValue> {
        let ignored = vm.field(vm.heap.roots.registry, IGNORE_ENVIRONMENT).is_truthy();
        let version = vm.heap.dialect.to_string();
        let default = self.default.replace('$', &version);
        let variables =
            [&format!("{}_{}", self.variable, version.replace('.', "_")), self.variable];
        let given = variables.iter().find_map(|name| environment_variable(name.as_bytes()));
        match given.filter(|_| !ignored) {
            Some(path) => vm.string(with_default(&path, &default)),
            None => vm.string(default),
        }
    }

    /// Looks for a module along the path that the running searcher's `package` has now.
    pub(super) fn search(&self, call: &mut Call<'_>, name: &[u8]) -> VmResult<PathLookup> {
        let path = call.vm.get_named(call.upvalue(0), self.field)?;
        let path = call
            .coerce_to_string(path)
            .ok_or_else(|| call.error(format!("'package.{}' must be a string", self.field)))?;
        let name = replace(call, name, b".", b"/")?;
        search(call, &name, until_zero(path.bytes()))
    }
}

/// `path` with `default` in place of its first `;;`.
fn with_default(path: &[u8], default: &str) -> Vec<u8> {
    let Some(gap) = memmem::find(path, b";;") else { return path.into() };
    let mut parts = vec![&path[..gap], default.as_bytes(), &path[gap + 2..]];
    parts.retain(|part| !part.is_empty());
    parts.join(&b';')
}

/// `text` with `new` for each `old`.
fn replace(vm: &mut Vm, text: &[u8], old: &[u8], new: &[u8]) -> VmResult<Buffer> {
    vm.charge_bytes(text.len())?;
    let (mut replaced, mut copied) = (Buffer::new(vm), 0);
    for place in memmem::find_iter(text, old).take_while(|_| !old.is_empty()) {
        replaced.push(vm, &text[copied..place])?;
        replaced.push(vm, new)?;
        copied = place + old.len();
    }
    replaced.push(vm, &text[copied..]).map(|()| replaced)
}

fn search(vm: &mut Vm, name: &[u8], path: &[u8]) -> VmResult<PathLookup> {
    let files = replace(vm, path, b"?", name)?;
    for file in files.split(|&byte| byte == b';') {
        vm.charge(1)?;
        if File::open(os_str(file)).is_ok() {
            return Ok(PathLookup::Found(file.into()));
        }
    }
    let tried = replace(vm, &files, b";", b"'\n\tno file '")?;
    Ok(PathLookup::Missing([b"no file '", &tried[..], b"'"].concat()))
}

pub(super) fn searchpath(call: &mut Call<'_>) -> NativeResult {
    // Real Lua checks the arguments from the last to the first.
    let (new, old) = (call.optional(4, Call::text)?, call.optional(3, Call::text)?);
    let (path, name) = (call.text(2)?, call.text(1)?);
    let old = old.as_ref().map_or(&b"."[..], |old| until_zero(old.bytes()));
    let new = new.as_ref().map_or(&b"/"[..], |new| until_zero(new.bytes()));
    let name = replace(call, until_zero(name.bytes()), old, new)?;
    match search(call, &name, until_zero(path.bytes()))? {
        PathLookup::Found(file) => call.return_string(file),
        PathLookup::Missing(tried) => {
            let tried = call.string(tried)?;
            call.return_all(&[VmValue::NIL, tried])
        }
    }
}
