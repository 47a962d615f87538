//! The Gregorian calendar, extended to every year that C's `struct tm` can hold.

/// C counts years from this one, in 32 bits.
pub(super) const FIRST_C_YEAR: i64 = 1900;
pub(super) const SECONDS_PER_DAY: i64 = 86_400;
const DAYS_PER_400_YEARS: i64 = 146_097;
const DAYS_BEFORE_MONTH: [i64; 12] = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334];
/// The weekday of 1 January 1970.
const THURSDAY: i64 = 4;

/// What a clock on the wall shows.
#[derive(Clone, Copy)]
pub(super) struct DateTime {
    pub(super) year: i64,
    /// From 1.
    pub(super) month: i64,
    /// From 1.
    pub(super) day: i64,
    pub(super) hour: i64,
    pub(super) minute: i64,
    pub(super) second: i64,
}

fn is_leap(year: i64) -> bool {
    year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)
}

/// The days from 1970 to the start of a month. One outside 1 to 12 lies in another year.
fn days_before(year: i64, month: i64) -> i64 {
    let (year, month) = (year + (month - 1).div_euclid(12), (month - 1).rem_euclid(12));
    let leap_days = |year: i64| year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
    let years = (year - 1970) * 365 + leap_days(year - 1) - leap_days(1969);
    years + DAYS_BEFORE_MONTH[month as usize] + i64::from(month >= 2 && is_leap(year))
}

impl DateTime {
    /// The date that lies `seconds` after the start of 1970, unless C cannot hold its year.
    pub(super) fn from_seconds(seconds: i64) -> Option<Self> {
        let (days, time) =
            (seconds.div_euclid(SECONDS_PER_DAY), seconds.rem_euclid(SECONDS_PER_DAY));
        let estimate = 1970 + (days * 400).div_euclid(DAYS_PER_400_YEARS);
        let year = (estimate - 1..=estimate + 1).rfind(|&year| days_before(year, 1) <= days)?;
        i32::try_from(year - FIRST_C_YEAR).ok()?;
        let month = (1..13).rfind(|&month| days_before(year, month) <= days)?;
        let day = days - days_before(year, month) + 1;
        Some(Self {
            year,
            month,
            day,
            hour: time / 3600,
            minute: time / 60 % 60,
            second: time % 60,
        })
    }

    /// The inverse of [`Self::from_seconds`]. Fields may lie outside their ranges.
    pub(super) fn to_seconds(self) -> i64 {
        self.days() * SECONDS_PER_DAY + self.hour * 3600 + self.minute * 60 + self.second
    }

    fn days(self) -> i64 {
        days_before(self.year, self.month) + self.day - 1
    }

    pub(super) fn days_since_sunday(self) -> i64 {
        (self.days() + THURSDAY).rem_euclid(7)
    }

    pub(super) fn days_since_monday(self) -> i64 {
        (self.days_since_sunday() + 6) % 7
    }

    pub(super) fn days_since_new_year(self) -> i64 {
        self.days() - days_before(self.year, 1)
    }

    /// The year and week of ISO 8601, in which a week belongs to the year of its Thursday.
    pub(super) fn iso_week(self) -> (i64, i64) {
        let thursday = self.days() - self.days_since_monday() + 3;
        let year = self.year + i64::from(thursday >= days_before(self.year + 1, 1))
            - i64::from(thursday < days_before(self.year, 1));
        (year, (thursday - days_before(year, 1)) / 7 + 1)
    }
}
