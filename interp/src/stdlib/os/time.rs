//! `os.clock`, `os.date`, `os.time` and `os.difftime`.

use rustix::time::{ClockId, clock_gettime};

use super::calendar::{DateTime, FIRST_C_YEAR};
use super::strftime::write_date;
use super::zone::{Moment, ZoneOffset, time_of};
use crate::heap::VmValue;
use crate::text::until_zero;
use crate::vm::{Buffer, Call, NativeResult, Throw, Vm, VmResult};

/// No conversion gives more bytes.
const LONGEST_CONVERSION: usize = 32;

fn now() -> i64 {
    clock_gettime(ClockId::Realtime).tv_sec
}

/// The processor time of the process, to the microsecond as in C.
pub(super) fn clock(call: &mut Call<'_>) -> NativeResult {
    let used = clock_gettime(ClockId::ProcessCPUTime);
    call.return_one((used.tv_sec * 1_000_000 + used.tv_nsec / 1000) as f64 / 1e6)
}

pub(super) fn difftime(call: &mut Call<'_>) -> NativeResult {
    let (end, start) = (call.int(1)?, call.int(2)?);
    call.return_one((i128::from(end) - i128::from(start)) as f64)
}

fn unrepresentable(vm: &mut Vm, what: &str) -> Throw {
    vm.error(format!("{what} result cannot be represented in this installation"))
}

pub(super) fn date(call: &mut Call<'_>) -> NativeResult {
    let format = call.optional(1, Call::text)?;
    let format = format.as_ref().map_or(&b"%c"[..], |format| format.bytes());
    let time = call.optional(2, Call::int)?.unwrap_or_else(now);
    let (format, offset) = match format.strip_prefix(b"!") {
        Some(format) => (format, ZoneOffset::GREENWICH),
        None => (format, ZoneOffset::local_at(time)),
    };
    let moment = Moment::new(time, offset).ok_or_else(|| unrepresentable(call, "date"))?;
    if until_zero(format) == b"*t" {
        let table = call.heap.new_sized_table(0, 9)?.into();
        store_fields(call, table, moment)?;
        return call.return_one(table);
    }
    call.charge(format.len())?;
    let mut text = Buffer::new(call);
    let conversions = memchr::memchr_iter(b'%', format).count();
    let room = text.room(call, format.len() + conversions * LONGEST_CONVERSION)?;
    write_date(room, format, moment).map_err(|wrong| {
        call.arg_error(1, [b"invalid conversion specifier '", until_zero(wrong), b"'"].concat())
    })?;
    call.return_buffer(text)
}

pub(super) fn time(call: &mut Call<'_>) -> NativeResult {
    let Some(table) = call.optional(1, Call::table)?.map(VmValue::from) else {
        return call.return_one(now());
    };
    let date = read_fields(call, table)?;
    let is_summer = call.get_named(table, "isdst")?.non_nil().map(VmValue::is_truthy);
    let time = time_of(date, is_summer);
    let moment = Moment::new(time, ZoneOffset::local_at(time));
    let moment = moment.ok_or_else(|| unrepresentable(call, "time"))?;
    store_fields(call, table, moment)?;
    // C cannot tell the last second of 1969 from a failure.
    if time == -1 { Err(unrepresentable(call, "time")) } else { call.return_one(time) }
}

fn read_fields(vm: &mut Vm, table: VmValue) -> VmResult<DateTime> {
    Ok(DateTime {
        year: read_field(vm, table, "year", None, FIRST_C_YEAR)?,
        month: read_field(vm, table, "month", None, 1)?,
        day: read_field(vm, table, "day", None, 0)?,
        hour: read_field(vm, table, "hour", Some(12), 0)?,
        minute: read_field(vm, table, "min", Some(0), 0)?,
        second: read_field(vm, table, "sec", Some(0), 0)?,
    })
}

/// A field, which C has to hold in 32 bits as its distance from `origin`.
fn read_field(
    vm: &mut Vm,
    table: VmValue,
    name: &str,
    default: Option<i64>,
    origin: i64,
) -> VmResult<i64> {
    let fits = |int: &i64| i32::try_from(int.saturating_sub(origin)).is_ok();
    let field = match vm.get_named(table, name)?.non_nil().map(VmValue::to_int) {
        None => default.ok_or("missing in date table"),
        Some(None) => Err("is not an integer"),
        Some(int) => int.filter(fits).ok_or("is out-of-bound"),
    };
    field.map_err(|problem| vm.error(format!("field '{name}' {problem}")))
}

fn store_fields(vm: &mut Vm, table: VmValue, Moment { date, offset }: Moment) -> VmResult<()> {
    let numbers = [
        ("year", date.year),
        ("month", date.month),
        ("day", date.day),
        ("hour", date.hour),
        ("min", date.minute),
        ("sec", date.second),
        ("yday", date.days_since_new_year() + 1),
        ("wday", date.days_since_sunday() + 1),
    ];
    numbers.into_iter().try_for_each(|(name, number)| vm.set_named(table, name, number))?;
    vm.set_named(table, "isdst", offset.is_summer)
}
