//! Arguments of `os.date` and `os.time`. None makes a result depend on the zone or the locale.

use crate::generate::state::Generator;
use crate::generate::{Dialect, Feature};
use crate::syntax::{Expr, Field};

const C89: &str = "a A b B c d H I j m M p S U w W x X y Y %";
const C99: &str =
    "C D e F g G h n r R t T u V Ec EC Ex EX Ey EY Od Oe OH OI Om OM OS Ou OU OV Ow OW Oy";
const INVALID: &str = "E O Ea Oz Q 9";

/// A count of seconds: often the edge of a day, a year or 31 bits.
pub(crate) fn moment(g: &mut Generator) -> Expr {
    Expr::Int(match g.choices.below(8) {
        0 | 1 => g.choices.pick(&[0, 86_399, 43_200, 951_782_400, 978_307_199, (1 << 31) - 1]),
        2 if g.wraps() => g.choices.pick(&[1 << 31, 4_107_542_400, 253_402_300_799]),
        _ => g.choices.integer(0..=2_000_000_000),
    })
}

/// A format for universal time.
pub(crate) fn format(g: &mut Generator) -> Expr {
    if g.choices.one_in(4) {
        return Expr::string("!*t");
    }
    let mut format = "!".to_owned();
    for _ in 0..g.choices.count(0..=4) {
        let letters = match g.choices.below(3) {
            _ if !g.since(Dialect::Lua52) => C89,
            _ if g.sometimes(Feature::BadArguments, 16) => INVALID,
            2 => C99,
            _ => C89,
        };
        let letters: Vec<_> = letters.split(' ').collect();
        format += &format!("{}%{}", g.choices.pick(&["", " ", "t-"]), g.choices.pick(&letters));
    }
    Expr::string(format)
}

/// A date near noon, when no zone changes its clocks. Its fields may be out of range, absent or wrong.
pub(crate) fn table(g: &mut Generator) -> Expr {
    let ranges = [
        ("year", 1972..=2035),
        ("month", -2..=15),
        ("day", -3..=35),
        ("hour", 10..=14),
        ("min", -70..=70),
        ("sec", -70..=70),
    ];
    let mut fields = Vec::from(
        ranges.map(|(name, range)| Field::Named(name.into(), Expr::Int(g.choices.integer(range)))),
    );
    fields.truncate(g.choices.pick(&[6, 6, 3, 4, 5]));
    if g.sometimes(Feature::BadArguments, 4) {
        let place = g.choices.below(fields.len());
        *fields[place].value_mut() = match g.choices.below(5) {
            1 if g.since(Dialect::Lua53) => Expr::Float(1.5),
            2 if g.since(Dialect::Lua53) => Expr::string("x"),
            3 if g.wraps() && place == 0 => Expr::Int(g.choices.pick(&[1 << 40, -(1 << 40)])),
            _ => Expr::Nil,
        };
    }
    Expr::Table(fields)
}
