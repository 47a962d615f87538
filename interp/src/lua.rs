//! The embedding interface.

use crate::bytecode::Arity;
use crate::stdlib::LIBRARIES;
use crate::vm::{Handler, LoadMode, Throw, Vm};

/// Runs a script with `args`, and returns the message of its error, if it has one.
pub fn run_file(path: &str, args: &[String]) -> Result<(), String> {
    let mut vm = Vm::new();
    if std::env::var_os("REFLUA_STRESS").is_some() {
        vm.stress();
    }
    let outcome = vm.protected(Handler::None, |vm| {
        LIBRARIES.iter().try_for_each(|&library| vm.open_library(library))?;
        let (globals, list) = (vm.heap.roots.globals, vm.heap.new_table());
        vm.set_field(globals, "arg", list)?;
        for (index, arg) in (1..).zip(args) {
            let arg = vm.string(arg)?;
            list.set_int(&mut vm.heap, index, arg)?;
        }
        let function = vm
            .load_file(Some(path.as_bytes()), LoadMode::ANY, globals.into())?
            .map_err(Throw::value)?;
        let func = vm.stack.top();
        vm.stack.push(function);
        vm.call_on_stack(func, Arity::OPEN)?;
        vm.finalize_all()
    });
    vm.flush_files();
    match outcome {
        Ok(Ok(())) => Ok(()),
        Ok(Err(error)) => Err(error
            .as_str()
            .map_or_else(String::new, |text| String::from_utf8_lossy(text.bytes()).into())),
        Err(_) => Err("halted".into()),
    }
}
