//! The conversions of C's `strftime`, in the C locale.

use super::zone::Moment;
use crate::number::write_int;

const WEEKDAYS: [&str; 7] =
    ["Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"];
#[rustfmt::skip]
const MONTHS: [&str; 12] = [
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
];

/// What a conversion stands for.
enum DateField {
    Text(&'static str),
    Number(i64),
    /// A number, with a filler up to a width.
    Padded(i64, u8, usize),
    /// Other conversions.
    Format(&'static str),
    Offset(i64),
}

/// The field for `%letter`, if that is a conversion.
fn field(letter: u8, Moment { date, offset }: Moment) -> Option<DateField> {
    use DateField::*;
    let two_digits = |number| Padded(number, b'0', 2);
    let weekday = || WEEKDAYS[date.days_since_sunday() as usize];
    let month = MONTHS[date.month as usize - 1];
    let week_from =
        |days_into_week| two_digits((date.days_since_new_year() + 7 - days_into_week) / 7);
    // The C library's arithmetic wraps in the last years that it can hold.
    let wrapped = |year: i64| i64::from(year as i32);
    Some(match letter {
        b'a' => Text(&weekday()[..3]),
        b'A' => Text(weekday()),
        b'b' | b'h' => Text(&month[..3]),
        b'B' => Text(month),
        b'c' => Format("%a %b %e %H:%M:%S %Y"),
        b'C' => Number(wrapped(date.year).div_euclid(100)),
        b'd' => two_digits(date.day),
        b'D' | b'x' => Format("%m/%d/%y"),
        b'e' => Padded(date.day, b' ', 2),
        b'F' => Format("%Y-%m-%d"),
        b'g' => two_digits(wrapped(date.iso_week().0).rem_euclid(100)),
        b'G' => Number(wrapped(date.iso_week().0)),
        b'H' => two_digits(date.hour),
        b'I' => two_digits((date.hour + 11) % 12 + 1),
        b'j' => Padded(date.days_since_new_year() + 1, b'0', 3),
        b'm' => two_digits(date.month),
        b'M' => two_digits(date.minute),
        b'n' => Text("\n"),
        b'p' => Text(if date.hour < 12 { "AM" } else { "PM" }),
        b'r' => Format("%I:%M:%S %p"),
        b'R' => Format("%H:%M"),
        b'S' => two_digits(date.second),
        b't' => Text("\t"),
        b'T' | b'X' => Format("%H:%M:%S"),
        b'u' => Number(date.days_since_monday() + 1),
        b'U' => week_from(date.days_since_sunday()),
        b'V' => two_digits(date.iso_week().1),
        b'w' => Number(date.days_since_sunday()),
        b'W' => week_from(date.days_since_monday()),
        b'y' => two_digits(date.year.rem_euclid(100)),
        b'Y' => Number(wrapped(date.year)),
        b'z' => Offset(offset.seconds),
        b'Z' => Text(offset.name),
        b'%' => Text("%"),
        _ => return None,
    })
}

fn write_padded(out: &mut Vec<u8>, number: i64, filler: u8, width: usize) {
    let start = out.len();
    write_int(out, number);
    (out.len() - start..width).for_each(|_| out.insert(start, filler));
}

fn write_field(out: &mut Vec<u8>, field: DateField, moment: Moment) {
    match field {
        DateField::Text(text) => out.extend_from_slice(text.as_bytes()),
        DateField::Number(number) => write_int(out, number),
        DateField::Padded(number, filler, width) => write_padded(out, number, filler, width),
        DateField::Format(format) => {
            write_date(out, format.as_bytes(), moment).expect("a built-in format is valid");
        }
        DateField::Offset(seconds) => {
            out.push(if seconds < 0 { b'-' } else { b'+' });
            write_padded(out, seconds.abs() / 3600 * 100 + seconds.abs() / 60 % 60, b'0', 4);
        }
    }
}

/// The letter of the conversion that follows a `%`, and the text after it. The modifiers `E` and
/// `O` change nothing in the C locale.
fn split_conversion(text: &[u8]) -> Option<(u8, &[u8])> {
    match text {
        [b'E', letter, rest @ ..] if b"cCxXyY".contains(letter) => Some((*letter, rest)),
        [b'O', letter, rest @ ..] if b"deHImMSuUVwWy".contains(letter) => Some((*letter, rest)),
        [letter, rest @ ..] => Some((*letter, rest)),
        [] => None,
    }
}

/// Appends `format` with its conversions filled in. The error is the format from a wrong one on.
pub(super) fn write_date<'a>(
    out: &mut Vec<u8>,
    mut format: &'a [u8],
    moment: Moment,
) -> Result<(), &'a [u8]> {
    while let Some(start) = memchr::memchr(b'%', format) {
        out.extend_from_slice(&format[..start]);
        let (letter, rest) = split_conversion(&format[start + 1..]).ok_or(&format[start..])?;
        write_field(out, field(letter, moment).ok_or(&format[start..])?, moment);
        format = rest;
    }
    out.extend_from_slice(format);
    Ok(())
}
