//! Programs that do nothing but move the stack, and what must hold for them.
//!
//! A program is grown from the templates below, where `$` and a letter is a hole. It ends because
//! every function spends one of a fixed number of calls. Its variables hold only values that print
//! the same everywhere.

use reflua::StdLib;

use super::Checked;
use super::agreement::check_against_oracle;
use crate::generate::Choices;
use crate::selftest::isolated_state::IsolatedState;

const PRELUDE: &str = include_str!("stack_prelude.lua");
const FUEL: u64 = 100_000;
/// Enough for every kind of overflow.
const FUEL_TO_OVERFLOW: u64 = 3_000_000;
const MAX_DEPTH: usize = 9;

const PROGRAM: &str = "\
f[1] = $D
f[2] = $D
f[3] = $D
local function main(...)
$Bend
show(pcall(main, a, b))
show(coroutine.resume(coroutine.create(f[1]), a, b, c))
show(coroutine.resume(threads[1], 1))
return f[2](a)
";

/// What can fill each hole. The first option must lead to an end.
#[rustfmt::skip]
const HOLES: &[(char, &[&str])] = &[
    ('B', &["", "$S\n", "$S\n$S\n", "$S\n$S\n$S\n", "$S\n$S\nshow(a, b, c)\n"]),
    ('S', &[
        "show(a, b, c)", "show($L)", "show($C)", "$C", "$V = $E", "a, b, c = $L",
        "do return $L end", "do return $C end", "error($E)", "collectgarbage()",
        "kept[#kept + 1] = $D",
        "kept[#kept + 1] = function(x) a, b, c = x, a, b return c end",
        "do\nlocal a, b, c = $L\n$Bend",
        "do\nlocal _ <close> = closing($F)\n$Bend",
        "if calls % 2 < 1 then\n$Bend",
        "for a = 1, 2 do\n$Bend",
        "for a, b in $F, $E, $E, closing($F) do\n$Bbreak\nend",
        "repeat\nlocal c = $E\n$Buntil pass(true, c)",
        "threads[$I] = coroutine.create($D)",
        "with('__newindex', $F)[1] = $E",
    ]),
    ('C', &[
        "pass(a)", "f[$I]($L)", "f[3]($L)", "kept[#kept]($L)", "kept[#kept // 2 + 1]($L)",
        "pcall($F, $L)", "xpcall($F, $F, $L)", "pass($F)($L)",
        "coroutine.wrap($F)($L)", "coroutine.resume(threads[$I], $L)", "coroutine.yield($L)",
        "coroutine.close(threads[$I])",
        "select(-1, $L)", "table.unpack({$L}, 1, $N)", "with('__call', $F)($L)",
        "sort($F)", "string.gsub('xy', '.', $F)",
        "descend($N, $F, $L)", "spin($N, $F, $L)", "nest($N, $F, $L)", "$R",
    ]),
    ('R', &[
        "pass()", "pcall(table.unpack, {}, 1, 1e6)", "pcall(string.rep)", "pcall(nil, $L)",
        "pass($L)", "pass($C)", "pass($C, $C)", "pass((pcall(overflow, $E, $E)))",
    ]),
    ('E', &[
        "a", "b", "c", "nil", "$N", "'s'", "(...)", "($C)", "select('#', $L)",
        "with('__index', $F)[1]", "with('__add', $F) + 1", "with('__concat', $F) .. 'x' .. 'y'",
        "with('__lt', $F) < 1",
    ]),
    ('L', &["a", "...", "$E, ...", "$E, $L", "$C", "$E, $C", "a, b, c"]),
    ('F', &["pass", "f[$I]", "f[3]", "$D", "$D", "kept[#kept]", "show", "error", "coroutine.yield"]),
    ('D', &[
        "pass",
        "function(...)\nif spent(1) then return ... end\n$Breturn $L\nend",
        "function(a, b, ...)\nif spent(1) then return b end\n$Breturn $L\nend",
        "function(a, b, ...)\nif spent(1) then return b end\nlocal c = $E\n$Bend",
        "function(a, b, c)\nif spent(1) then return end\n$Breturn $L\nend",
        "function(c)\nif spent(1) then return c end\n$Breturn $C\nend",
    ]),
    ('V', &["a", "b", "c"]),
    ('I', &["1", "2"]),
    // Around the sizes at which a stack grows, and around the limit on native calls.
    ('N', &["0", "1", "2", "3", "7", "19", "21", "33", "64", "95", "190", "199", "260"]),
    ('Q', &["10", "30", "100", "250"]),
];

struct Writer {
    choices: Choices,
    source: String,
}

impl Writer {
    fn expand(&mut self, template: &str, depth: usize, has_varargs: bool) {
        let own_parameters = template.strip_prefix("function").and_then(|rest| rest.lines().next());
        let has_varargs = own_parameters.map_or(has_varargs, |list| list.contains("..."));
        let template = template.replace("...", if has_varargs { "..." } else { "pass(b, c)" });
        let mut pieces = template.split('$');
        self.source += pieces.next().unwrap_or_default();
        for piece in pieces {
            let hole = HOLES.iter().find(|(letter, _)| piece.starts_with(*letter));
            let (_, options) = hole.expect("every hole has options");
            let option = if depth < MAX_DEPTH { self.choices.pick(options) } else { options[0] };
            self.expand(option, depth + 1, has_varargs);
            self.source += &piece[1..];
        }
    }
}

pub(super) fn script(input: &[u8]) -> Vec<u8> {
    let mut writer = Writer { choices: Choices::from_bytes(input), source: String::new() };
    writer.expand(&format!("local calls = $Q\n{PRELUDE}{PROGRAM}"), 0, true);
    writer.source.into()
}

pub(super) fn check(script: &[u8]) -> Checked {
    let subject = IsolatedState::new(
        super::dialect_of(script),
        StdLib::COROUTINE | StdLib::STRING | StdLib::TABLE,
    );
    // Moving a stack of a million slots at each of its calls would take hours.
    let overflows = memchr::memmem::find(script, b"pcall(overflow").is_some();
    let fuel = if overflows { FUEL_TO_OVERFLOW } else { FUEL };
    if !overflows {
        reflua::fuzzing::stress(&subject.lua);
    }
    let outcome = subject.run(script, fuel);
    if outcome.ending.is_cut_short() {
        subject.check_is_usable();
        return Checked::Skipped;
    }
    let checked = check_against_oracle(script, &outcome);
    // Loading costs a unit a byte. Half of the rest ends the script in the middle of its calls.
    let used = fuel - subject.lua.fuel().unwrap_or_default();
    subject.run(script, used.midpoint(script.len() as u64));
    subject.check_is_usable();
    checked
}
