//! The metamethods that let a numeral in a string take part in arithmetic.

use crate::heap::{Metamethod, VmValue};
use crate::number::ArithOp;
use crate::stdlib::{Export, export};
use crate::vm::{Call, NativeResult, VmResult};

pub(super) const METAMETHODS: &[Export] = &[
    export("__add", |call| operate(call, ArithOp::Add)),
    export("__sub", |call| operate(call, ArithOp::Sub)),
    export("__mul", |call| operate(call, ArithOp::Mul)),
    export("__div", |call| operate(call, ArithOp::Div)),
    export("__mod", |call| operate(call, ArithOp::Mod)),
    export("__pow", |call| operate(call, ArithOp::Pow)),
    export("__idiv", |call| operate(call, ArithOp::FloorDiv)),
    export("__unm", |call| operate(call, ArithOp::Negate)),
];

fn operate(call: &mut Call<'_>, op: ArithOp) -> NativeResult {
    let (lhs, rhs) = (call.arg(1), call.arg(2));
    // Called by hand with one argument, real Lua's metamethods use it twice.
    let second = call.given(2).unwrap_or(lhs);
    let result = match (call.coerce_to_number(lhs)?, call.coerce_to_number(second)?) {
        (Some(_), Some(right)) if op == ArithOp::Negate => {
            call.arith(op, right.into(), right.into())?
        }
        (Some(left), Some(right)) => call.arith(op, left.into(), right.into())?,
        _ => defer_to_right(call, op.into(), lhs, rhs)?,
    };
    call.return_one(result)
}

/// The left operand's metamethod was chosen, but the right one's may know better.
fn defer_to_right(
    call: &mut Call<'_>,
    event: Metamethod,
    lhs: VmValue,
    rhs: VmValue,
) -> VmResult<VmValue> {
    if let Some(handler) = call.heap.metamethod(rhs, event).filter(|_| rhs.as_str().is_none()) {
        return call.call(handler, &[lhs, rhs]);
    }
    let verb = event.name().trim_start_matches('_');
    let (left, right) = (lhs.type_of().name(), rhs.type_of().name());
    Err(call.error(format!("attempt to {verb} a '{left}' with a '{right}'")))
}
