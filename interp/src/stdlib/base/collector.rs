//! `collectgarbage`.

use std::mem;

use crate::heap::VmValue;
use crate::vm::{Call, NativeResult, VmResult};

#[derive(Clone, Copy)]
enum CollectorRequest {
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

const REQUESTS: &[(&str, CollectorRequest)] = &[
    ("collect", CollectorRequest::Collect),
    ("count", CollectorRequest::Count),
    ("step", CollectorRequest::Step),
    ("stop", CollectorRequest::Stop),
    ("restart", CollectorRequest::Restart),
    ("isrunning", CollectorRequest::IsRunning),
    ("setpause", CollectorRequest::SetPause),
    ("setstepmul", CollectorRequest::SetStepMultiplier),
    ("incremental", CollectorRequest::Incremental),
    ("generational", CollectorRequest::Generational),
];

/// The numbers after the request; zero where there is none.
fn parameters(call: &mut Call<'_>, request: CollectorRequest) -> VmResult<[i32; 3]> {
    let count = match request {
        CollectorRequest::Step
        | CollectorRequest::SetPause
        | CollectorRequest::SetStepMultiplier => 1,
        CollectorRequest::Generational => 2,
        CollectorRequest::Incremental => 3,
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
        .unwrap_or(CollectorRequest::Collect);
    let [first, second, third] = parameters(call, request)?;
    if call.is_finalizing() {
        return call.return_one(VmValue::NIL);
    }
    let pace = call.heap.pace();
    let result: VmValue = match request {
        CollectorRequest::Collect => call.collect_fully().map(|()| 0_i64)?.into(),
        CollectorRequest::Count => (call.shown_memory_use() as f64 / 1024.0).into(),
        CollectorRequest::Step if first < 0 => false.into(),
        CollectorRequest::Step => call.collect_step((first as usize).saturating_mul(1024))?.into(),
        CollectorRequest::Stop | CollectorRequest::Restart => {
            pace.stopped = matches!(request, CollectorRequest::Stop);
            0_i64.into()
        }
        CollectorRequest::IsRunning => (!pace.stopped).into(),
        CollectorRequest::SetPause => mem::replace(&mut pace.pause, as_kept(first)).into(),
        CollectorRequest::SetStepMultiplier => {
            mem::replace(&mut pace.step_multiplier, as_kept(first)).into()
        }
        CollectorRequest::Generational => return switch_mode(call, true),
        CollectorRequest::Incremental => {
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
