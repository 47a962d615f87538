//! What a script sees only by turning a value into text: addresses and the sign of NaN.

use foldhash::HashMap;

use crate::chaos::Choice;
use crate::vm::Vm;

/// Made-up addresses rise from the first and, when deviating, fall from the shorter second.
const USUAL_BASE: usize = 0x5000_0000;
const UNUSUAL_BASE: usize = 0x0FFF_FFF8;
const STRIDE: usize = 16;

/// The address shown for each real one. Real ones would differ from run to run under any plan.
pub(super) type Addresses = HashMap<usize, usize>;

impl Vm {
    /// The address of an object, as a script is told.
    pub(crate) fn shown_address(&mut self, address: usize) -> usize {
        let Some(chaos) = &mut self.chaos else { return address };
        if let Some(&shown) = chaos.addresses.get(&address) {
            return shown;
        }
        let distance = chaos.addresses.len() * STRIDE;
        let deviates = chaos.deviates(Choice::Address, &self.stack);
        let shown =
            if deviates { UNUSUAL_BASE.wrapping_sub(distance) } else { USUAL_BASE + distance };
        chaos.addresses.insert(address, shown);
        shown
    }

    /// `float`, as it is to be turned into text or bytes.
    #[inline]
    pub(crate) fn shown_float(&mut self, float: f64) -> f64 {
        if float.is_nan() && self.deviation(Choice::NanSign).is_some() { -float } else { float }
    }
}
