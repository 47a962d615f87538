//! Lua's numbers: arithmetic, comparison, and conversion from and to text.
//!
//! The lexer, the constant folder, the VM and the libraries all use these definitions, so a value
//! is the same whichever of them computes it.

mod arith;
mod format;
mod parse;
mod random;
#[cfg(test)]
mod tests;

use std::cmp::Ordering;

pub(crate) use arith::*;
pub(crate) use format::*;
pub(crate) use parse::*;
pub(crate) use random::Random;

/// The least float above every integer.
pub(crate) const TWO_TO_63: f64 = -(i64::MIN as f64);

/// A Lua number. Comparison is by mathematical value, whatever the subtypes.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Number {
    Int(i64),
    Float(f64),
}

impl Number {
    #[inline]
    pub(crate) fn to_float(self) -> f64 {
        match self {
            Self::Int(int) => int_to_float(int),
            Self::Float(float) => float,
        }
    }

    /// The integer with the same value, if there is one.
    #[inline]
    pub(crate) fn to_int(self) -> Option<i64> {
        match self {
            Self::Int(int) => Some(int),
            Self::Float(float) => float_to_int(float),
        }
    }
}

impl PartialEq for Number {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

impl PartialOrd for Number {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        match (*self, *other) {
            (Self::Int(a), Self::Int(b)) => Some(a.cmp(&b)),
            (Self::Float(a), Self::Float(b)) => a.partial_cmp(&b),
            (Self::Int(a), Self::Float(b)) => compare_mixed(a, b),
            (Self::Float(a), Self::Int(b)) => compare_mixed(b, a).map(Ordering::reverse),
        }
    }
}

/// Rounding keeps order, so only an integer that rounds to `float` needs a second look.
#[inline]
fn compare_mixed(int: i64, float: f64) -> Option<Ordering> {
    Some(match (int as f64).partial_cmp(&float)? {
        Ordering::Equal if float >= TWO_TO_63 => Ordering::Less,
        Ordering::Equal => int.cmp(&(float as i64)),
        unequal => unequal,
    })
}

/// The integer with exactly the value of `float`, if there is one.
#[inline]
pub(crate) fn float_to_int(float: f64) -> Option<i64> {
    let int = float as i64;
    (int as f64 == float && float < TWO_TO_63).then_some(int)
}

/// `int as f64`. On x86-64 that alone would wait for whichever handler last wrote the register.
#[inline(always)]
pub(crate) fn int_to_float(int: i64) -> f64 {
    cfg_select! {
        all(target_arch = "x86_64", not(miri)) => {
            let float;
            #[allow(unsafe_code)]
            // SAFETY: the two instructions touch nothing but these registers.
            unsafe {
                std::arch::asm!(
                    "xorps {float}, {float}",
                    "cvtsi2sd {float}, {int}",
                    float = out(xmm_reg) float,
                    int = in(reg) int,
                    options(pure, nomem, nostack, preserves_flags),
                );
            }
            float
        }
        _ => int as f64,
    }
}
