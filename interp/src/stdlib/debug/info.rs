//! `debug.getinfo`.

use super::{activation_at, small_int, thread_argument};
use crate::bytecode::{Line, Proto, chunk_id};
use crate::dialect::Change;
use crate::heap::{Gc, TableObject, VmValue};
use crate::text::until_zero;
use crate::vm::{Activation, Call, NativeResult, Vm, VmResult};

/// A function, running or not, and the table that is being filled about it.
struct InfoTable<'a> {
    vm: &'a mut Vm,
    table: Gc<TableObject>,
    function: VmValue,
    proto: Option<&'a Proto>,
    activation: Option<Activation>,
}

pub(super) fn getinfo(call: &mut Call<'_>) -> NativeResult {
    let (thread, position) = thread_argument(call);
    let options = call.optional(position + 1, Call::text)?;
    let options = options.as_ref().map_or(&b"flnSrtu"[..], |options| until_zero(options.bytes()));
    call.require(!options.starts_with(b">"), position + 1, "invalid option '>'")?;
    let (function, activation) = if call.arg(position).is_function() {
        (call.arg(position), None)
    } else {
        let level = small_int(call, position)?;
        let Some(activation) = activation_at(call, thread, level) else {
            return call.return_one(VmValue::NIL);
        };
        (activation.frame.function(), Some(activation))
    };
    call.require(
        options.iter().all(|option| b"SlunrtLf".contains(option)),
        position + 1,
        "invalid option",
    )?;
    let (table, prototype) =
        (call.heap.new_table(), function.as_closure().map(|closure| closure.prototype));
    let proto = prototype.as_ref().map(|prototype| &*prototype.proto);
    let mut report = InfoTable { vm: call.vm, table, function, proto, activation };
    options.iter().try_for_each(|&option| report.add(option))?;
    call.return_one(table)
}

fn line_or(line: Option<Line>, missing: i64) -> i64 {
    line.map_or(missing, |line| line.0.into())
}

impl InfoTable<'_> {
    fn add(&mut self, option: u8) -> VmResult<()> {
        match option {
            b'S' => self.add_source(),
            b'l' => self.set(
                "currentline",
                line_or(self.activation.and_then(|running| running.line()), -1),
            ),
            b'u' => self.add_signature(),
            b'n' => self.add_name(),
            b'r' => self.add_transfer(),
            b't' => self.add_kind_of_call(),
            b'L' => self.add_active_lines(),
            _ => self.set("func", self.function),
        }
    }

    fn set(&mut self, name: &str, value: impl Into<VmValue>) -> VmResult<()> {
        self.vm.set_field(self.table, name, value)
    }

    fn set_text(&mut self, name: &str, text: impl AsRef<[u8]>) -> VmResult<()> {
        let text = self.vm.string(text)?;
        self.set(name, text)
    }

    fn add_source(&mut self) -> VmResult<()> {
        let source = self.proto.map_or(&b"=[C]"[..], |proto| proto.source());
        let (what, first, last) = match self.proto.map(|proto| proto.span) {
            None => ("C", -1, -1),
            Some(None) => ("main", 0, 0),
            Some(Some((first, last))) => ("Lua", i64::from(first.0), i64::from(last.0)),
        };
        self.set_text("source", source)?;
        self.set_text("short_src", chunk_id(source))?;
        self.set("linedefined", first)?;
        self.set("lastlinedefined", last)?;
        self.set_text("what", what)
    }

    fn add_signature(&mut self) -> VmResult<()> {
        let native_upvalues = self.function.as_native().map_or(0, Gc::upvalue_count);
        self.set("nups", self.proto.map_or(native_upvalues, |proto| proto.captures.len()))?;
        self.set("nparams", self.proto.map_or(0, |proto| i64::from(proto.parameters)))?;
        self.set("isvararg", self.proto.is_none_or(|proto| proto.is_vararg))
    }

    fn add_name(&mut self) -> VmResult<()> {
        let Some(name) = self.activation.and_then(|running| running.name()) else {
            return self.set_text("namewhat", "");
        };
        self.set_text("name", &name.name)?;
        self.set_text("namewhat", name.kind.as_str())
    }

    fn add_kind_of_call(&mut self) -> VmResult<()> {
        let frame = self.activation.map(|running| running.frame);
        self.set("istailcall", frame.is_some_and(|frame| frame.is_tail_call()))?;
        if self.vm.has(Change::CountedCallChain) {
            self.set("extraargs", frame.map_or(0, |frame| i64::from(frame.terms().extra_args())))?;
        }
        Ok(())
    }

    fn add_transfer(&mut self) -> VmResult<()> {
        let locals = self
            .activation
            .and_then(|running| self.vm.transferred_locals(running.index))
            .unwrap_or_default();
        self.set("ftransfer", locals.start)?;
        self.set("ntransfer", locals.len())
    }

    fn add_active_lines(&mut self) -> VmResult<()> {
        let Some(proto) = self.proto else { return Ok(()) };
        let lines = self.vm.heap.new_table();
        for line in &proto.debug.lines {
            lines.set_int(&mut self.vm.heap, line.0.into(), true.into())?;
        }
        self.set("activelines", lines)
    }
}
