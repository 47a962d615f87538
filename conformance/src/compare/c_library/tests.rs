use crate::compare::{Setup, Severity};
use crate::engine::{Engine, EngineSpec, Limits, Outcome, behind};
use crate::generate::Dialect::{self, Lua51, Lua52, Lua54};

/// Real Lua after some code has changed it.
struct Changed(Box<dyn Engine>, String);

impl Engine for Changed {
    fn run(&mut self, source: &[u8], limits: &Limits) -> Outcome {
        self.0.run(&behind(&self.1, source), limits)
    }
}

/// Makes a function give `result` in place of its own, which that may use as `a, b, c`. The first
/// two arguments are `x, y`.
fn giving(function: &str, result: &str) -> String {
    format!(
        "local methods = getmetatable(io.stdout).__index local own = {function} \
         {function} = function(...) local x, y = ... local a, b, c = own(...) return {result} end"
    )
}

/// The severity of a script that prints `values`, on a target with that change.
#[track_caller]
fn severity(dialect: Dialect, change: String, values: &str) -> Severity {
    let real = EngineSpec::oracle_for(dialect);
    let target = real.wrapped("changed", move |lua| Changed(lua, change.clone()));
    let source = format!("print({values})");
    let verdict = Setup::for_dialect(target, dialect).judge().screen(&source);
    let found = verdict.into_difference().unwrap_or_else(|| panic!("{source} does not differ"));
    let severity = Severity::of(source.as_bytes(), &found);
    assert_eq!(found.is_c_library_habit(), severity == Severity::Habit, "{found}");
    severity
}

/// Formats `number`, and has the target give `text`.
fn of_format(format: &str, number: &str, text: &str) -> Severity {
    let bare = text.trim_start_matches([' ', '-']).to_lowercase();
    let result =
        format!("x == '{format}' and '{text}' or x:find('^%%#?%.?%d*[afg]$') and '{bare}' or a");
    severity(Lua54, giving("string.format", &result), &format!("('{format}'):format({number})"))
}

#[test]
fn any_spelling_of_a_float_that_c_allows_is_a_habit() {
    for (format, number, text) in [
        ("%a", "5e-324", "0x8p-1077"),
        ("%a", "1.5", "0xcp-3"),
        ("%a", "1.5", "0x1.8000000000000p+0"),
        ("%12.1A", "-0.1", "   -0XC.DP-7"),
        ("%f", "1/0", "infinity"),
        ("%.20f", "0.1", "0.10000000000000001000"),
    ] {
        assert_eq!(of_format(format, number, text), Severity::Habit, "{text}");
    }
}

#[test]
fn any_other_spelling_is_wrong() {
    for (format, number, text) in [
        ("%a", "5e-324", "0x1p-1073"),
        ("%a", "1.5", "0x0.cp+1"),
        ("%a", "1.5", "0x1.8p0"),
        ("%A", "1.5", "0xcp-3"),
        ("%12a", "1.5", "0xcp-3"),
        ("%.1a", "0.1", "0x1.9p-4"),
        ("%.1a", "1.03125", "0x1.1p+0"),
        ("%.2a", "1.5", "0x1.8p+0"),
        ("%f", "1/0", "Infinity"),
        ("%.20f", "0.1", "0.1"),
        ("%.20f", "0.1", "0.10000000000000100000"),
        ("%.2f", "0.125", "0.13"),
    ] {
        assert_eq!(of_format(format, number, text), Severity::Wrong, "{text}");
    }
}

#[test]
fn each_area_excuses_what_c_leaves_open_and_nothing_beside_it() {
    use Severity::{Habit, Message, Wrong};
    let appended = "(function() local f = io.open('f', 'w') f:write('1e') f:close() \
                    return io.open('f', 'a+') end)()";
    let (position, numeral) =
        (format!("{appended}:seek()"), format!("io.open(({appended} and 'f')):read('*n')"));
    for (dialect, function, result, values, wanted) in [
        (Lua54, "io.open", "a, x .. ': gone', 44", "io.open('none')", Habit),
        (Lua54, "io.open", "a, x .. ': gone', 44", "#select(2, io.open('none'))", Habit),
        (Lua54, "io.open", "a, 'open ' .. b, c", "io.open('none')", Message),
        (Lua54, "io.open", "a, b", "io.open('none')", Wrong),
        (Lua54, "io.open", "false, b, c", "io.open('none')", Wrong),
        (Lua54, "loadfile", "a, 'cannot open none: Gone'", "loadfile('none')", Habit),
        (Lua54, "loadfile", "a, 'cannot find none: Gone'", "loadfile('none')", Message),
        (Lua54, "io.open", "y == 'a+' and a:seek('set', 1) and a or a", &position, Habit),
        (
            Lua52,
            "methods.read",
            "y == '*n' and (a == nil or nil) or y ~= '*n' and a or nil",
            &numeral,
            Habit,
        ),
        (Lua52, "methods.lines", "error", "pcall(io.open('f', 'w'):lines('*n'))", Habit),
        (Lua54, "os.setlocale", "x and 'other' or a", "os.setlocale('xx')", Habit),
        (Lua54, "os.setlocale", "x and 'other' or a", "os.setlocale('C')", Wrong),
        (Lua54, "os.setlocale", "x and 7 or a", "os.setlocale('xx')", Wrong),
        (Lua54, "os.date", "x == '!%Z' and 'Z' or a", "os.date('!%Z', 0)", Habit),
        (Lua54, "os.date", "x == '!%Y' and '05' or a", "os.date('!%Y', -62000000000)", Habit),
        (Lua54, "os.date", "x == '!%Y' and '70' or a", "os.date('!%Y', 0)", Wrong),
        (Lua51, "os.date", "x == '!%Q' and '?' or a", "os.date('!%Q', 0)", Habit),
        (Lua54, "math.sin", "a + 2^-53", "('%.17g'):format(math.sin(1))", Habit),
        (Lua54, "math.sin", "a + 2^-30", "('%.17g'):format(math.sin(1))", Wrong),
        (Lua54, "math.log", "a - 2^-51", "math.log(8, 2) == 3", Wrong),
    ] {
        assert_eq!(
            severity(dialect, giving(function, result), values),
            wanted,
            "{values}: {result}"
        );
    }
}

#[test]
fn a_habit_of_the_library_hides_no_bug_after_it() {
    let change = giving("os.setlocale", "x and 'other' or a") + " math.pi = 3";
    for values in ["os.setlocale('xx'), math.pi", "os.setlocale('xx')) print(math.pi"] {
        assert_eq!(severity(Lua54, change.clone(), values), Severity::Wrong);
    }
}

#[test]
fn a_bug_that_the_added_code_hides_is_no_habit() {
    // It shows only while `os.setlocale` is the target's own function.
    let change = giving("os.setlocale", "x and 'other' or a")
        + " local set = os.setlocale math.abs = function() return os.setlocale == set and 0 or 1 end";
    let values = "os.setlocale('xx')) print(math.abs(1)";
    assert_eq!(severity(Lua54, change, values), Severity::Wrong);
}
