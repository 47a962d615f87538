//! The `math` library, with the functions that the usual build of Lua 5.4 keeps from 5.2.

mod exact;
mod float;
mod random;

use std::f64::consts::PI;

use super::{Export, export};
use crate::dialect::Change;
use crate::heap::{Gc, TableObject, VmValue};
use crate::vm::{Vm, VmResult};

/// The row of a function from one float to one float.
macro_rules! unary {
    ($name:literal, $function:expr) => {
        export($name, |call| call.float(1).and_then(|x| call.return_one($function(x))))
            .one(|_, args| Some($function(args.first()?.as_number()?.to_float()).into()))
    };
}

const EXPORTS: &[Export] = &[
    export("abs", exact::abs).one(exact::abs_quickly),
    unary!("acos", f64::acos),
    unary!("asin", f64::asin),
    export("atan", float::atan).one(float::atan_quickly),
    export("ceil", exact::ceil).one(exact::ceil_quickly),
    unary!("cos", f64::cos),
    unary!("cosh", f64::cosh).removed(),
    unary!("deg", |radians| radians * (180.0 / PI)),
    unary!("exp", f64::exp),
    export("floor", exact::floor).one(exact::floor_quickly),
    export("fmod", exact::fmod).one(exact::fmod_quickly),
    export("frexp", float::frexp),
    export("ldexp", float::ldexp),
    export("log", float::log).one(float::log_quickly),
    unary!("log10", f64::log10).removed(),
    export("max", exact::max).one(exact::max_quickly),
    export("min", exact::min).one(exact::min_quickly),
    export("modf", exact::modf).any(exact::modf_quickly),
    export("pow", float::pow).one(float::pow_quickly).removed(),
    unary!("rad", |degrees| degrees * (PI / 180.0)),
    export("random", random::random).one(random::random_quickly),
    export("randomseed", random::randomseed),
    unary!("sin", f64::sin),
    unary!("sinh", f64::sinh).removed(),
    unary!("sqrt", f64::sqrt),
    unary!("tan", f64::tan),
    unary!("tanh", f64::tanh).removed(),
    export("tointeger", exact::tointeger).one(exact::tointeger_quickly),
    export("type", exact::subtype).one(exact::subtype_quickly),
    export("ult", exact::ult),
];

pub(super) fn open(vm: &mut Vm) -> VmResult<Gc<TableObject>> {
    let library = vm.heap.new_sized_table(0, EXPORTS.len() + 5)?;
    vm.add_exports(library, EXPORTS, &[])?;
    let atan2 = (!vm.has(Change::LibraryFunctions)).then(|| vm.field(library, "atan"));
    let others: [(_, VmValue); 5] = [
        ("atan2", atan2.into()),
        ("huge", f64::INFINITY.into()),
        ("maxinteger", i64::MAX.into()),
        ("mininteger", i64::MIN.into()),
        ("pi", PI.into()),
    ];
    others.into_iter().try_for_each(|(name, value)| vm.set_field(library, name, value))?;
    random::seed_unpredictably(&mut vm.heap);
    Ok(library)
}
