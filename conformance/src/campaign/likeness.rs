//! Whether two repros show the same bug.
//!
//! Equal normal forms do. So do repros with the same telltale, such as the same wrong words in a
//! message. Beyond that, a repro is put down to a simpler one whose [`Ingredients`] it has, unless it
//! has so many more that it is likely to need them for a bug of its own. However many
//! more it has, that is not likely if those of the simpler one are distinctive or include an odd
//! literal. And where the simpler one points at values that a compiler misplaces, operators and
//! symptoms may be any.

use xxhash_rust::xxh3::xxh3_64;

use super::shape::Shape;
use super::symptom::first_shape;
use crate::shrink::{Ingredients, fingerprint};

/// How many more ingredients a repro may have than the one that explains it.
const SURPLUS: usize = 2;

/// Any wrong value can end in an error that begins like this.
const COMMON_ERRORS: [&str; 2] = ["attempt to", "bad argument"];

/// What is compared of a repro.
#[derive(Debug)]
pub(super) struct Likeness {
    id: String,
    kind: String,
    normal_form: String,
    shape: Shape,
    ingredients: Ingredients,
    /// The ingredients that count if a value went astray, which gives any wrong value, error or crash.
    misplacement: Option<Ingredients>,
}

impl Likeness {
    pub(super) fn of(kind: &str, source: &[u8], expected: &[u8], actual: &[u8]) -> Self {
        let mut shape = match actual.trim_ascii_end().rsplit(|&byte| byte == b'\n').next() {
            // A crash loses output that was still in a buffer, so only its report counts.
            Some(report) if kind == "crash" => first_shape(b"", report),
            _ => first_shape(expected, actual),
        };
        let normal_form = fingerprint(source);
        let hash = xxh3_64(format!("{shape} {normal_form}").as_bytes());
        let id = format!("{kind}-{:010x}", hash >> 24);
        let mut ingredients = Ingredients::of(source);
        if shape == Shape::Values("integer", "integer") && ingredients.include_name("currentline") {
            shape = Shape::Moved;
        }
        if shape == Shape::Moved {
            ingredients = ingredients.of_a_wrong_line();
        }
        let is_about_a_message = matches!(shape, Shape::Moved | Shape::Reworded(..));
        let misplacement = ingredients.of_a_misplaced_value().filter(|_| !is_about_a_message);
        Self { id, kind: kind.to_owned(), normal_form, shape, ingredients, misplacement }
    }

    /// A short name that is equal for repros with the same kind, shape and normal form.
    pub(super) fn id(&self) -> &str {
        &self.id
    }

    /// A repro seldom accounts for one of lower complexity.
    pub(super) fn complexity(&self) -> usize {
        self.ingredients.count()
    }

    pub(super) fn is_crash(&self) -> bool {
        self.kind == "crash"
    }

    /// Whether `other` seems to lose a value in the same place, whatever comes of that.
    pub(super) fn misplaces_like(&self, other: &Self) -> bool {
        let (Some(own), Some(others)) = (&self.misplacement, &other.misplacement) else {
            return false;
        };
        own.surplus_in(others).is_some_and(|surplus| surplus <= SURPLUS)
    }

    /// Whether `other` has the telltale of this repro, or enough of its looks and ingredients.
    pub(super) fn resembles(&self, other: &Self) -> bool {
        let looks_the_same = self.shape == other.shape;
        if looks_the_same && (self.has_telltale() || self.normal_form == other.normal_form) {
            return true;
        }
        if self.is_crash() == other.is_crash() && self.has_its_trigger_in(other) {
            return true;
        }
        let Some(surplus) = self.ingredients.surplus_in(&other.ingredients) else { return false };
        match (&self.shape, &other.shape) {
            // Which library function is called has no bearing on the line of the call.
            (Shape::Moved, Shape::Moved) if !other.ingredients.include_language() => true,
            (own, _) if *own != Shape::Moved && self.ingredients.are_distinctive() => true,
            _ if self.complexity() == 0 => looks_the_same && other.complexity() == 0,
            // A crash matters more than the wrong value that may have led to it.
            _ if self.is_crash() || other.is_crash() => looks_the_same && surplus <= SURPLUS,
            (Shape::Reworded(..), Shape::Reworded(..)) => surplus == 0,
            (Shape::Reworded(..), _) => false,
            (Shape::Moved, _) | (_, Shape::Moved) => looks_the_same && surplus <= SURPLUS,
            // A miscompiled construct gives any wrong value or error; a library bug gives one.
            _ => (looks_the_same || self.ingredients.include_language()) && surplus <= SURPLUS,
        }
    }

    /// Whether `other` has an odd literal that this repro needs, or a directive that the target refuses.
    fn has_its_trigger_in(&self, other: &Self) -> bool {
        let (own, others) = (&self.ingredients, &other.ingredients);
        own.share_an_oddity_with(others)
            || (self.kind == "unexpected-error" && own.share_a_directive_with(others))
    }

    /// Whether the shape alone is unlikely to come from two bugs.
    fn has_telltale(&self) -> bool {
        match &self.shape {
            Shape::Reworded(..) => true,
            Shape::Raised(report) if self.is_crash() => report.contains(".rs:"),
            Shape::Raised(message) | Shape::NotRaised(message) => {
                !COMMON_ERRORS.iter().any(|common| message.starts_with(common))
            }
            Shape::Moved | Shape::Values(..) => false,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn repro(source: &str, expected: &str, actual: &str) -> Likeness {
        Likeness::of("output", source.as_bytes(), expected.as_bytes(), actual.as_bytes())
    }

    #[test]
    fn a_miscompiled_construct_explains_any_wrong_value_or_error() {
        let value = repro("a, b = 0, a print(b)", "nil", "0");
        let error =
            repro("a = {} a, a.b = 0, 0", "", "[error: x:1: attempt to index a number value]");
        assert!(value.resembles(&error));
        assert!(!value.resembles(&repro("print(-1 % 2)", "1", "-1")));
    }

    fn panic(source: &str, line: u32) -> Likeness {
        let report = format!("[panic: src/vm.rs:{line}:1: oops]");
        Likeness::of("crash", source.as_bytes(), b"", report.as_bytes())
    }

    #[test]
    fn a_misplaced_value_is_one_bug_whichever_operator_panics_over_it() {
        let key = panic("a = {} a = a[0 > 0]", 1);
        assert!(key.misplaces_like(&panic("a = {} b = 0 a = a[~b]", 2)));
        assert!(key.misplaces_like(&repro("a = {7} b = 1 print(a[b * b])", "7", "nil")));
        assert!(!key.misplaces_like(&panic("a = {0, 0 > 0}", 3)));
        assert!(!key.misplaces_like(&panic("a = {} a[0 / 0] = 0", 4)));
        assert!(!key.misplaces_like(&panic("a = {} for b = 0, 27 do a[b + 0.5] = 0 end", 5)));
    }

    #[test]
    fn a_wrong_line_is_one_bug_in_a_message_and_in_the_debug_library() {
        let message = |line| format!("[error: x:{line}: attempt to call a nil value]");
        let call = repro("a\n()", &message(2), &message(1));
        assert!(call.resembles(&repro("print(debug\n.getinfo(1).currentline)", "2", "1")));
        assert!(!call.resembles(&repro("print(debug\n.getinfo(1).nups)", "2", "1")));
    }

    #[test]
    fn bugs_in_one_library_function_are_told_apart_by_directive_or_shape() {
        let hex = repro("print(string.format('%a', 1))", "0x1p+0", "0x1.0p+0");
        assert!(hex.resembles(&repro("print(('%.3a'):format(2.5))", "0x1.400p+1", "0x1.4p+1")));
        assert!(!hex.resembles(&repro("print(string.format('%q', 1))", "x", "y")));
        let missed = repro("print(tonumber('0x'))", "nil", "0");
        assert!(!missed.resembles(&repro("print(tonumber('1e1'))", "10.0", "10")));
    }

    #[test]
    fn messages_that_all_lack_their_position_are_one_bug() {
        let unplaced = |source, message| {
            repro(source, &format!("[error: x:1: {message}]"), &format!("[error: {message}]"))
        };
        let dump = unplaced("string.dump(type)", "unable to dump given function");
        assert!(dump.resembles(&unplaced("for a = 0, 0, 0 do end", "'for' step is zero")));
    }

    #[test]
    fn distinctive_ingredients_explain_a_repro_that_has_many_more() {
        let key = repro("local a = {} f = function() return a[0 < 1] end", "1", "2");
        let long = "local t = {} while not x do x = function() t[#y == 1 .. 2] = -z or 1 end end";
        assert!(key.resembles(&repro(long, "true", "[error: x:1: attempt to index a nil value]")));
        assert!(!key.resembles(&repro(&long.replace("local ", ""), "true", "false")));
    }

    #[test]
    fn a_bug_in_reading_a_comment_explains_whatever_follows_from_it() {
        let comment = repro("a--\n= 0", "", "[error: x:1: unexpected symbol]");
        assert!(comment.resembles(&repro("if 0 then do--\nend end", "", "[error: no end]")));
        assert!(!comment.resembles(&repro("if 0 then do--[[]]end end", "", "[error: no end]")));
    }

    #[test]
    fn an_odd_literal_in_the_same_use_is_one_bug_whatever_comes_of_it() {
        let tab = repro(r#"print(("\11"):match("%S"))"#, "nil", "x");
        assert!(tab.resembles(&repro(r#"print(("\v"):gsub("%S", 0))"#, "x 0", "0 1")));
        assert!(!tab.resembles(&repro(r#"print(("%q"):format("\11"))"#, "1", "2")));
        let failure = "[error: x:1: attempt to call a number value]";
        let key = |key| repro(&format!("print(({{0}})[{key}])"), "nil", "0");
        let call = |key| repro(&format!("a = ({{0}})[{key}] and (0)()"), "", failure);
        assert!(key(1 << 40).resembles(&call(1 << 40)));
        assert!(!key(1 << 40).resembles(&call(1 << 41)));
        assert!(!key(i64::MAX).resembles(&call(i64::MAX)));
    }

    #[test]
    fn a_refused_directive_explains_whatever_its_error_hides() {
        let refused = Likeness::of("unexpected-error", b"('%#x'):format(0)", b"", b"[error: no]");
        let hidden = repro("print(pcall(string.format, '%-#5x%', 0))", "false why", "false no");
        assert!(refused.resembles(&hidden));
        assert!(!refused.resembles(&repro("print(('%.4x'):format(0))", "0000", "0")));
    }

    #[test]
    fn a_repro_with_no_ingredients_explains_only_its_like() {
        let plain = repro("print(1)", "1", "2");
        assert!(plain.resembles(&repro("a = 5 print(a)", "5", "6")));
        assert!(!plain.resembles(&repro("print(1 << 1)", "2", "3")));
    }
}
