//! `collectgarbage`.

use std::mem;

use crate::heap::Value;
use crate::vm::{Call, NativeResult, Result};

#[derive(Clone, Copy)]
enum Request {
    Collect,
    Count,
    Step,
    Stop,
    Restart,
    IsRunning,
    SetPause,
    SetStepMultiplier,
    Incremental,
    Generational,
}

const REQUESTS: &[(&str, Request)] = &[
    ("collect", Request::Collect),
    ("count", Request::Count),
    ("step", Request::Step),
    ("stop", Request::Stop),
    ("restart", Request::Restart),
    ("isrunning", Request::IsRunning),
    ("setpause", Request::SetPause),
    ("setstepmul", Request::SetStepMultiplier),
    ("incremental", Request::Incremental),
    ("generational", Request::Generational),
];

/// The numbers after the request; zero where there is none.
fn parameters(call: &mut Call<'_>, request: Request) -> Result<[i32; 3]> {
    let count = match request {
        Request::Step | Request::SetPause | Request::SetStepMultiplier => 1,
        Request::Generational => 2,
        Request::Incremental => 3,
        _ => 0,
    };
    let mut parameters = [0; 3];
    for (index, parameter) in parameters.iter_mut().enumerate().take(count) {
        *parameter = call.int_or(2 + index, 0)? as i32;
    }
    Ok(parameters)
}

/// Real Lua keeps a quarter of a percentage in a byte, which shows when it is read back.
fn as_kept(percentage: i32) -> usize {
    usize::from((percentage / 4) as u8) * 4
}

pub(super) fn collectgarbage(call: &mut Call<'_>) -> NativeResult {
    let request = call
        .optional(1, |call, position| call.choice(position, REQUESTS))?
        .unwrap_or(Request::Collect);
    let [first, second, third] = parameters(call, request)?;
    if call.is_finalizing() {
        return call.return_one(Value::NIL);
    }
    let pace = call.heap.pace();
    let result: Value = match request {
        Request::Collect => call.collect_fully().map(|()| 0_i64)?.into(),
        Request::Count => (call.shown_memory_use() as f64 / 1024.0).into(),
        Request::Step if first < 0 => false.into(),
        Request::Step => call.collect_step((first as usize).saturating_mul(1024))?.into(),
        Request::Stop | Request::Restart => {
            pace.stopped = matches!(request, Request::Stop);
            0_i64.into()
        }
        Request::IsRunning => (!pace.stopped).into(),
        Request::SetPause => mem::replace(&mut pace.pause, as_kept(first)).into(),
        Request::SetStepMultiplier => {
            mem::replace(&mut pace.step_multiplier, as_kept(first)).into()
        }
        Request::Generational => return switch_mode(call, true),
        Request::Incremental => {
            pace.pause = if first == 0 { pace.pause } else { as_kept(first) };
            pace.step_multiplier = if second == 0 { pace.step_multiplier } else { as_kept(second) };
            pace.step_size_log2 =
                if third == 0 { pace.step_size_log2 } else { (third as u8).into() };
            return switch_mode(call, false);
        }
    };
    call.return_one(result)
}

fn switch_mode(call: &mut Call<'_>, generational: bool) -> NativeResult {
    let was_generational = mem::replace(&mut call.heap.pace().generational, generational);
    if generational && !was_generational {
        // Real Lua collects here, to make every survivor old.
        call.collect_fully()?;
    }
    call.return_string(if was_generational { "generational" } else { "incremental" })
}
