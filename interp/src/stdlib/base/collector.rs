//! `collectgarbage`.

use std::mem;

use crate::dialect::Change;
use crate::heap::{Pace, VmValue};
use crate::vm::{Call, NativeResult, VmResult};

/// Reads its arguments, and then does what `serve` says.
type Request = fn(&mut Call<'_>) -> NativeResult;
type Setting = fn(&mut Pace) -> &mut usize;

const COMMON: &[(&str, Request)] = &[
    ("collect", collect),
    ("count", |call| serve(call, |call| Ok(call.shown_memory_use() as f64 / 1024.0))),
    ("stop", |call| set_stopped(call, true)),
    ("restart", |call| set_stopped(call, false)),
    ("isrunning", |call| serve(call, |call| Ok(!call.heap.pace().stopped))),
];

const IN_5_4: &[(&str, Request)] = &[
    ("step", step_by_kilobytes),
    ("setpause", |call| set_percentage(call, |pace| &mut pace.pause)),
    ("setstepmul", |call| set_percentage(call, |pace| &mut pace.step_multiplier)),
    ("incremental", tune_incremental),
    ("generational", tune_generational),
];

const IN_5_5: &[(&str, Request)] = &[
    ("step", step_by_bytes),
    ("param", param),
    ("incremental", |call| serve(call, |call| switch_mode(call, false))),
    ("generational", |call| serve(call, |call| switch_mode(call, true))),
];

const SETTINGS: &[(&str, Setting)] = &[
    ("minormul", |pace| &mut pace.minor_multiplier),
    ("majorminor", |pace| &mut pace.major_to_minor),
    ("minormajor", |pace| &mut pace.major_multiplier),
    ("pause", |pace| &mut pace.pause),
    ("stepmul", |pace| &mut pace.step_multiplier),
    ("stepsize", |pace| &mut pace.step_size),
];

pub(super) fn collectgarbage(call: &mut Call<'_>) -> NativeResult {
    let own = if call.has(Change::CollectorParameters) { IN_5_5 } else { IN_5_4 };
    let request =
        call.optional(1, |call, position| call.choice(position, COMMON.iter().chain(own)))?;
    request.unwrap_or(collect)(call)
}

/// Returns the result of `action`. In a finalizer it does nothing, and returns nil.
fn serve<T: Into<VmValue>>(
    call: &mut Call<'_>,
    action: impl FnOnce(&mut Call<'_>) -> VmResult<T>,
) -> NativeResult {
    let result = if call.is_finalizing() { VmValue::NIL } else { action(call)?.into() };
    call.return_one(result)
}

/// An argument cut to 32 bits, or zero.
fn small_int(call: &mut Call<'_>, position: usize) -> VmResult<i32> {
    call.int_or(position, 0).map(|int| int as i32)
}

fn collect(call: &mut Call<'_>) -> NativeResult {
    serve(call, |call| call.collect_fully().map(|()| 0_i64))
}

fn set_stopped(call: &mut Call<'_>, stopped: bool) -> NativeResult {
    serve(call, |call| {
        call.heap.pace().stopped = stopped;
        Ok(0_i64)
    })
}

fn step_by_kilobytes(call: &mut Call<'_>) -> NativeResult {
    let size = usize::try_from(small_int(call, 2)?);
    serve(call, |call| size.map_or(Ok(false), |size| call.collect_step(size.saturating_mul(1024))))
}

fn step_by_bytes(call: &mut Call<'_>) -> NativeResult {
    let size = usize::try_from(call.int_or(2, 0)?).unwrap_or(0);
    serve(call, |call| call.collect_step(size))
}

/// Lua 5.4 keeps a quarter of a percentage in a byte, which shows when it is read back.
fn in_quarters(percentage: i32) -> usize {
    usize::from((percentage / 4) as u8) * 4
}

/// Lua 5.5 keeps a percentage as a count of 128ths, with five significant bits and in one byte.
fn in_five_bits(percentage: u32) -> usize {
    const GREATEST: u64 = 0x1f << 14;
    let parts = (u64::from(percentage) * 128).div_ceil(100).min(GREATEST);
    let lost_bits = (u64::BITS - parts.leading_zeros()).saturating_sub(5);
    ((parts >> lost_bits << lost_bits) * 100 / 128) as usize
}

fn set_percentage(call: &mut Call<'_>, setting: Setting) -> NativeResult {
    let percentage = in_quarters(small_int(call, 2)?);
    serve(call, |call| Ok(mem::replace(setting(call.heap.pace()), percentage)))
}

fn param(call: &mut Call<'_>) -> NativeResult {
    let (setting, value) = (call.choice(2, SETTINGS)?, call.int_or(3, -1)? as i32);
    if call.is_finalizing() {
        return call.return_one(-1_i64);
    }
    let setting = setting(call.heap.pace());
    let previous = mem::replace(setting, u32::try_from(value).map_or(*setting, in_five_bits));
    call.return_one(previous)
}

/// Zero leaves a setting as it is.
fn tune(setting: &mut usize, given: i32, kept: fn(i32) -> usize) {
    if given != 0 {
        *setting = kept(given);
    }
}

fn tune_incremental(call: &mut Call<'_>) -> NativeResult {
    let (pause, multiplier, size) = (small_int(call, 2)?, small_int(call, 3)?, small_int(call, 4)?);
    serve(call, |call| {
        let pace = call.heap.pace();
        tune(&mut pace.pause, pause, in_quarters);
        tune(&mut pace.step_multiplier, multiplier, in_quarters);
        tune(&mut pace.step_size, size, |log2| 1 << (log2 as u8).min(30));
        switch_mode(call, false)
    })
}

fn tune_generational(call: &mut Call<'_>) -> NativeResult {
    let (minor, major) = (small_int(call, 2)?, small_int(call, 3)?);
    serve(call, |call| {
        let pace = call.heap.pace();
        tune(&mut pace.minor_multiplier, minor, |percentage| (percentage as u8).into());
        tune(&mut pace.major_multiplier, major, in_quarters);
        switch_mode(call, true)
    })
}

/// Gives the name of the previous mode.
fn switch_mode(call: &mut Call<'_>, generational: bool) -> VmResult<VmValue> {
    let was_generational = mem::replace(&mut call.heap.pace().generational, generational);
    if generational && !was_generational {
        // Real Lua collects here, to make every survivor old.
        call.collect_fully()?;
    }
    call.string(if was_generational { "generational" } else { "incremental" })
}
