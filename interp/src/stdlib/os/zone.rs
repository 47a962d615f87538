//! The local time zone, and conversions between its clocks and seconds since 1970.
//!
//! The zone comes from `TZ` or else from the system, and is read when it is first needed.

use std::sync::LazyLock;

use tz::TimeZone;

use super::calendar::{DateTime, SECONDS_PER_DAY};

/// The rules of the United States, which C assumes for a `TZ` that names a summer time and no dates.
const DEFAULT_RULES: &str = ",M3.2.0,M11.1.0";
/// A zone's rules cannot be evaluated much further from 1970 than this.
const LAST_RULED_TIME: i64 = 1 << 55;
/// How far from a date a period of summer or standard time is looked for.
const SEARCHED_WEEKS: i64 = 378;

static LOCAL: LazyLock<Option<TimeZone>> = LazyLock::new(|| match std::env::var("TZ") {
    Ok(name) => TimeZone::from_posix_tz(&name)
        .or_else(|_| TimeZone::from_posix_tz(&(name + DEFAULT_RULES)))
        .ok(),
    Err(_) => TimeZone::local().ok(),
});

/// How clocks are set at some time.
#[derive(Clone, Copy)]
pub(super) struct ZoneOffset {
    /// East of Greenwich.
    pub(super) seconds: i64,
    pub(super) is_summer: bool,
    pub(super) name: &'static str,
}

impl ZoneOffset {
    pub(super) const GREENWICH: Self = Self { seconds: 0, is_summer: false, name: "GMT" };

    /// That of the local zone, which is UTC if it is unknown.
    pub(super) fn local_at(time: i64) -> Self {
        let time = time.clamp(-LAST_RULED_TIME, LAST_RULED_TIME);
        let found = LOCAL.as_ref().and_then(|zone| zone.find_local_time_type(time).ok());
        found.map_or(Self { name: "UTC", ..Self::GREENWICH }, |found| Self {
            seconds: found.ut_offset().into(),
            is_summer: found.is_dst(),
            name: found.time_zone_designation(),
        })
    }
}

/// A time as the clocks of some zone show it.
#[derive(Clone, Copy)]
pub(super) struct Moment {
    pub(super) date: DateTime,
    pub(super) offset: ZoneOffset,
}

impl Moment {
    pub(super) fn new(time: i64, offset: ZoneOffset) -> Option<Self> {
        Some(Self { date: DateTime::from_seconds(time.checked_add(offset.seconds)?)?, offset })
    }
}

/// The time at which local clocks show `date`, taken as summer or standard time if that is given.
pub(super) fn time_of(date: DateTime, is_summer: Option<bool>) -> i64 {
    // Seconds beyond the minute pass in real time, whatever happens to the clocks meanwhile.
    let second = date.second.clamp(0, 59);
    let shown = DateTime { second, ..date }.to_seconds();
    let natural = offset_when_showing(shown);
    let seconds = match is_summer {
        Some(is_summer) if is_summer != natural.is_summer => {
            let shift = if is_summer { 3600 } else { -3600 };
            nearest_offset(shown - natural.seconds, is_summer).unwrap_or(natural.seconds + shift)
        }
        _ => natural.seconds,
    };
    shown - seconds + (date.second - second)
}

/// A reading that the clocks skip is taken as standard time, or else by the earlier offset.
fn offset_when_showing(shown: i64) -> ZoneOffset {
    let refine = |guess: ZoneOffset| ZoneOffset::local_at(shown - guess.seconds);
    let first = refine(ZoneOffset::local_at(shown));
    let second = refine(first);
    if first.seconds == second.seconds || (first.is_summer && !second.is_summer) {
        second
    } else {
        first
    }
}

/// The offset of the period of summer or standard time that is nearest to `time`.
fn nearest_offset(time: i64, is_summer: bool) -> Option<i64> {
    let distances = (1..=SEARCHED_WEEKS).map(|weeks| weeks * 7 * SECONDS_PER_DAY);
    let mut offsets =
        distances.flat_map(|distance| [time - distance, time + distance]).map(ZoneOffset::local_at);
    offsets.find(|offset| offset.is_summer == is_summer).map(|offset| offset.seconds)
}
