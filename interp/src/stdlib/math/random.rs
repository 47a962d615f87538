//! `math.random` and `math.randomseed`.

use std::hash::{BuildHasher, RandomState};

use crate::heap::{Heap, VmValue};
use crate::number::Random;
use crate::vm::{Call, NativeResult, VmResult};

pub(super) fn seed_unpredictably(heap: &mut Heap) -> [i64; 2] {
    let entropy = RandomState::new();
    let seed = [0, 1].map(|part| entropy.hash_one(part) as i64);
    heap.random = Random::seeded(seed);
    seed
}

pub(super) fn randomseed(call: &mut Call<'_>) -> NativeResult {
    let seed = if call.count == 0 {
        seed_unpredictably(&mut call.heap)
    } else {
        let seed = [call.int(1)?, call.int_or(2, 0)?];
        call.heap.random = Random::seeded(seed);
        seed
    };
    call.return_all(&seed.map(VmValue::from))
}

pub(super) fn random(call: &mut Call<'_>) -> NativeResult {
    // In real Lua a call that fails has drawn a number too.
    let number = draw(call).inspect_err(|_| _ = call.heap.random.bits())?;
    call.return_one(number)
}

fn draw(call: &mut Call<'_>) -> VmResult<VmValue> {
    let (low, high) = match call.count {
        0 => return Ok(call.heap.random.fraction().into()),
        1 => match call.int(1)? {
            0 => return Ok(call.heap.random.bits().cast_signed().into()),
            high => (1, high),
        },
        2 => (call.int(1)?, call.int(2)?),
        _ => return Err(call.error("wrong number of arguments")),
    };
    call.require(low <= high, 1, "interval is empty")?;
    Ok(call.heap.random.between(low, high).into())
}

#[inline(always)]
pub(super) fn random_quickly(heap: &mut Heap, args: &[VmValue]) -> Option<VmValue> {
    let (low, high) = match *args {
        [] => return Some(heap.random.fraction().into()),
        [high] => (1, high.as_int()?),
        [low, high] => (low.as_int()?, high.as_int()?),
        _ => return None,
    };
    (low <= high).then(|| heap.random.between(low, high).into())
}
