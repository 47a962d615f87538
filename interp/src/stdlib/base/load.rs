//! Loading chunks from strings, readers and files.

use crate::bytecode::Arity;
use crate::dialect::Change;
use crate::heap::{Gc, OutOfMemory, Str, VmValue};
use crate::text::until_zero;
use crate::vm::{Call, LoadMode, MessageHandler, NativeResult, Throw, Vm, VmResult};

fn mode_of(text: &Option<Gc<Str>>) -> LoadMode<'_> {
    text.as_ref().map_or(LoadMode::ANY, |mode| LoadMode(until_zero(mode.bytes())))
}

/// The mode `B` is for the C interface alone.
fn mode_argument(call: &mut Call<'_>, position: usize) -> VmResult<Option<Gc<Str>>> {
    let mode = call.optional(position, Call::text)?;
    let is_refused = call.has(Change::StricterLoadModes) && mode_of(&mode).0.contains(&b'B');
    call.require(!is_refused, position, "invalid mode").map(|()| mode)
}

fn environment(call: &Call<'_>, position: usize) -> VmValue {
    call.given(position).unwrap_or(call.heap.roots.globals.into())
}

fn report(call: &mut Call<'_>, loaded: std::result::Result<VmValue, VmValue>) -> NativeResult {
    match loaded {
        Ok(function) => call.return_one(function),
        Err(error) => call.return_all(&[VmValue::NIL, error]),
    }
}

pub(super) fn load(call: &mut Call<'_>) -> NativeResult {
    let source_bytes = call.arg(1).as_str().map_or(0, Gc::len);
    call.make_room_to_load(source_bytes)?;
    let text = call.vm.coerce_to_string(call.arg(1));
    let (mode, name) = (mode_argument(call, 3)?, call.optional(2, Call::text)?.or(text));
    let name = name.as_ref().map_or(&b"=(load)"[..], |name| until_zero(name.bytes()));
    let (mode, env) = (mode_of(&mode), environment(call, 4));
    let loaded = match text {
        Some(text) => call.load(text.bytes(), name, mode, env)?,
        None => {
            let reader = call.function(1)?;
            let gather =
                |vm: &mut Vm| vm.gather_chunk(mode, |vm, chunk| read_piece(vm, reader, chunk));
            match call.protected(MessageHandler::Inherited, gather)? {
                Ok(mut chunk) => {
                    chunk.shrink_to_fit();
                    let _lease = call.heap.lease(chunk.len())?;
                    call.load(&chunk, name, mode, env)?
                }
                Err(error) => Err(error),
            }
        }
    };
    report(call, loaded)
}

/// Appends what the reader returns next. False if that ends the chunk.
fn read_piece(vm: &mut Vm, reader: VmValue, chunk: &mut Vec<u8>) -> VmResult<bool> {
    let Some(piece) = vm.call(reader, &[])?.non_nil() else { return Ok(false) };
    let piece = vm
        .coerce_to_string(piece)
        .ok_or_else(|| vm.error("reader function must return a string"))?;
    vm.heap.check_room(piece.len())?;
    vm.charge(1 + piece.len())?;
    chunk.try_reserve(piece.len()).map_err(|_| OutOfMemory::System)?;
    chunk.extend_from_slice(piece.bytes());
    Ok(piece.len() > 0)
}

pub(super) fn loadfile(call: &mut Call<'_>) -> NativeResult {
    let (path, mode) = (call.optional(1, Call::text)?, mode_argument(call, 2)?);
    let env = environment(call, 3);
    let loaded = call.load_file(path.as_ref().map(Gc::bytes), mode_of(&mode), env)?;
    report(call, loaded)
}

pub(super) fn dofile(call: &mut Call<'_>) -> NativeResult {
    let (path, env) = (call.optional(1, Call::text)?, call.heap.roots.globals.into());
    let function =
        call.load_file(path.as_ref().map(Gc::bytes), LoadMode::ANY, env)?.map_err(Throw::value)?;
    call.return_results_of(function, &[], Arity::OPEN)
}
