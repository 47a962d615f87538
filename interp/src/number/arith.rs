//! The arithmetic and bitwise operators. Integers wrap around; division rounds towards minus
//! infinity.

use super::Number;

/// An operator on numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ArithOp {
    Add,
    Sub,
    Mul,
    Div,
    Mod,
    Pow,
    FloorDiv,
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    ShiftRight,
    Negate,
    BitNot,
}

/// Why an operator has no result for two numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ArithError {
    DivideByZero,
    ModuloByZero,
    NoIntegerRepresentation,
}

impl ArithOp {
    #[inline]
    pub(crate) fn is_bitwise(self) -> bool {
        use ArithOp::*;
        matches!(self, BitAnd | BitOr | BitXor | ShiftLeft | ShiftRight | BitNot)
    }

    /// Computes `lhs self rhs`. A unary operator ignores `rhs`.
    #[inline]
    pub(crate) fn apply(self, lhs: Number, rhs: Number) -> Result<Number, ArithError> {
        use Number::{Float, Int};
        let bits = |number: Number| number.to_int().ok_or(ArithError::NoIntegerRepresentation);
        Ok(match (self, lhs, rhs) {
            (Self::Add, Int(a), Int(b)) => Int(a.wrapping_add(b)),
            (Self::Sub, Int(a), Int(b)) => Int(a.wrapping_sub(b)),
            (Self::Mul, Int(a), Int(b)) => Int(a.wrapping_mul(b)),
            (Self::Mod, Int(a), Int(b)) => Int(int_mod(a, b).ok_or(ArithError::ModuloByZero)?),
            (Self::FloorDiv, Int(a), Int(b)) => {
                Int(int_floor_div(a, b).ok_or(ArithError::DivideByZero)?)
            }
            (Self::Negate, Int(a), _) => Int(a.wrapping_neg()),
            (Self::Add, a, b) => Float(a.to_float() + b.to_float()),
            (Self::Sub, a, b) => Float(a.to_float() - b.to_float()),
            (Self::Mul, a, b) => Float(a.to_float() * b.to_float()),
            (Self::Div, a, b) => Float(a.to_float() / b.to_float()),
            (Self::Mod, a, b) => Float(float_mod(a.to_float(), b.to_float())),
            (Self::Pow, a, b) => Float(float_pow(a.to_float(), b.to_float())),
            (Self::FloorDiv, a, b) => Float(float_floor_div(a.to_float(), b.to_float())),
            (Self::Negate, Float(a), _) => Float(-a),
            (Self::BitAnd, a, b) => Int(bits(a)? & bits(b)?),
            (Self::BitOr, a, b) => Int(bits(a)? | bits(b)?),
            (Self::BitXor, a, b) => Int(bits(a)? ^ bits(b)?),
            (Self::ShiftLeft, a, b) => Int(shift_left(bits(a)?, bits(b)?)),
            (Self::ShiftRight, a, b) => Int(shift_right(bits(a)?, bits(b)?)),
            (Self::BitNot, a, _) => Int(!bits(a)?),
        })
    }
}

/// `a // b`, or `None` when `b` is zero.
#[inline]
pub(crate) fn int_floor_div(a: i64, b: i64) -> Option<i64> {
    if b == 0 {
        return None;
    }
    let rounded_up = (a ^ b) < 0 && a.wrapping_rem(b) != 0;
    Some(a.wrapping_div(b) - i64::from(rounded_up))
}

/// `a % b`, which has the sign of `b`, or `None` when `b` is zero.
#[inline]
pub(crate) fn int_mod(a: i64, b: i64) -> Option<i64> {
    if b == 0 {
        return None;
    }
    let rest = a.wrapping_rem(b);
    Some(if rest != 0 && (rest ^ b) < 0 { rest + b } else { rest })
}

#[inline]
pub(crate) fn float_floor_div(a: f64, b: f64) -> f64 {
    (a / b).floor()
}

/// `a % b` for a positive `b`, given its `reciprocal`, which is `u64::MAX / b`.
#[inline(always)]
pub(crate) fn int_mod_by_reciprocal(a: i64, b: i64, reciprocal: u64) -> i64 {
    // The estimate of the quotient is right, or one too small.
    let rest_of = |a: u64| {
        let quotient = ((u128::from(a) * u128::from(reciprocal)) >> u64::BITS) as u64;
        let rest = a - quotient * b as u64;
        rest.min(rest.wrapping_sub(b as u64)) as i64
    };
    if a >= 0 { rest_of(a as u64) } else { b - 1 - rest_of(!a as u64) }
}

const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;

/// Below this size, [`nearest`] works.
pub(crate) const ROUNDABLE: f64 = (1_u64 << 51) as f64;

/// The nearest whole number to a float of a size below [`ROUNDABLE`], in both forms.
#[inline(always)]
pub(crate) fn nearest(float: f64) -> (f64, i64) {
    /// A sum with this has no bit left for a fraction.
    const SHIFT: f64 = 3.0 * ROUNDABLE;
    let shifted = float + SHIFT;
    (shifted - SHIFT, shifted.to_bits().wrapping_sub(SHIFT.to_bits()).cast_signed())
}

/// `a % b` for a modest `a` and a modest whole `b`, where no step has to round.
#[inline(always)]
pub(crate) fn easy_float_mod(a: f64, b: f64) -> Option<f64> {
    if !(a.abs() < ROUNDABLE && (1.0..ROUNDABLE).contains(&b)) {
        return None;
    }
    let quotient = if b.to_bits().trailing_zeros() >= FRACTION_BITS {
        // The reciprocal of a power of two is exact, and has the opposite exponent.
        a * f64::from_bits(2 * 1_f64.to_bits() - b.to_bits())
    } else {
        (nearest(b).0 == b).then(|| a / b)?
    };
    let rest = a - nearest(quotient).0 * b;
    Some(if rest == 0.0 { rest.copysign(a) } else { rest + if rest < 0.0 { b } else { 0.0 } })
}

#[inline]
pub(crate) fn float_mod(a: f64, b: f64) -> f64 {
    // The general way works bit by bit.
    easy_float_mod(a, b).unwrap_or_else(|| {
        let rest = a % b;
        if (rest > 0.0 && b < 0.0) || (rest < 0.0 && b > 0.0) { rest + b } else { rest }
    })
}

#[inline]
pub(crate) fn float_pow(a: f64, b: f64) -> f64 {
    if b == 2.0 {
        return a * a;
    }
    // A whole power of two is exact, and needs only its exponent set.
    if a == 2.0
        && let (whole, exponent @ -1022..=1023) = nearest(b)
        && whole == b
    {
        return f64::from_bits(1_f64.to_bits().wrapping_add_signed(exponent << FRACTION_BITS));
    }
    a.powf(b)
}

/// A logical shift; a negative count shifts the other way.
#[inline]
pub(crate) fn shift_left(value: i64, count: i64) -> i64 {
    match count {
        0..64 => value << count,
        -63..0 => ((value as u64) >> -count) as i64,
        _ => 0,
    }
}

#[inline]
pub(crate) fn shift_right(value: i64, count: i64) -> i64 {
    shift_left(value, count.wrapping_neg())
}
