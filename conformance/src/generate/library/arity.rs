//! Calls of the libraries with no argument, with one too many, and with hundreds.

use super::{arguments, feature_of};
use crate::generate::Feature::{self, *};
use crate::generate::needs::Needs;
use crate::generate::state::Generator;
use crate::generate::template::{Template, lua, lua_expr};
use crate::syntax::visit::each_call;
use crate::syntax::{Block, Call, Expr, Stat};

/// With no argument these would act on the host, or on the program around them.
const UNSAFE: &[Feature] = &[
    Collectgarbage,
    CoroutineClose,
    CoroutineYield,
    DebugGethook,
    DebugSethook,
    Dofile,
    FileClose,
    IoClose,
    IoFlush,
    IoLines,
    IoRead,
    Loadfile,
    Module,
    OsExit,
    PackageSeeall,
];

/// Any function of the libraries, with too few arguments. Only the type of its result is observed.
pub(crate) fn bare_call(g: &mut Generator) -> Option<Block> {
    let (feature, path) =
        g.choices.take(g.enabled.iter().filter_map(|it| Some((it, it.path()?))).collect())?;
    (!UNSAFE.contains(&feature)).then_some(())?;
    g.used.insert(feature);
    g.context.label = feature.name();
    let mut names = path.split('.');
    let function = Expr::name(names.next()?);
    let function = names.fold(function, Expr::field);
    let args = Vec::from_iter(g.choices.one_in(2).then(|| arguments::stranger(g)));
    let source = "local ok, result = pcall(function() return ($function($args)) end) return ok, ok and type(result)";
    lua!(g, source, function, args)
}

/// The most arguments that a function looks at in any dialect, without the `self` of a file.
///
/// A function that is not here takes any number, or counts them, as `table.insert` does. Real Lua's
/// `debug.setupvalue` and `debug.traceback` take their last argument for one of their own.
#[rustfmt::skip]
fn most_arguments(function: Feature) -> Option<usize> {
    Some(match function {
        CoroutineRunning | DebugGetregistry | FileClose | FileFlush | IoFlush | OsClock => 0,
        Bit32Bnot | CoroutineClose | CoroutineCreate | CoroutineIsyieldable | CoroutineStatus
        | CoroutineWrap | DebugGetfenv | DebugGethook | DebugGetmetatable | Dofile | Getfenv
        | Getmetatable | IoClose | IoInput | IoOutput | IoType | Ipairs | MathAbs | MathAcos
        | MathAsin | MathCeil | MathCos | MathCosh | MathDeg | MathExp | MathFloor | MathFrexp
        | MathLog10 | MathModf | MathRad | MathSin | MathSinh | MathSqrt | MathTan | MathTanh
        | MathTointeger | MathType | OsGetenv | OsRemove | OsTime | Pairs | Rawlen | Require
        | StringLen | StringLower | StringPacksize | StringReverse | StringUpper | TableMaxn
        | Tostring => 1,
        Bit32Arshift | Bit32Lrotate | Bit32Lshift | Bit32Rrotate | Bit32Rshift | DebugGetupvalue
        | DebugGetuservalue | DebugSetfenv | DebugSetmetatable | DebugUpvalueid | Error | FileSeek
        | FileSetvbuf | IoOpen | LoadFromReader | Loadstring | MathAtan | MathAtan2 | MathFmod
        | MathLdexp | MathLog | MathPow | MathRandomseed | MathUlt | Next | OsDate | OsDifftime
        | OsExit | OsRename | OsSetlocale | PackageLoadlib | Rawequal | Rawget | Setfenv
        | Setmetatable | StringDump | TableCreate | TableRemove | TableSort | Tonumber
        | Utf8Codes => 2,
        Bit32Extract | DebugGetinfo | DebugGetlocal | DebugSetuservalue | Loadfile | Rawset
        | StringByte | StringGmatch | StringMatch | StringRep | StringSub | StringUnpack
        | TableUnpack | Unpack | Utf8Offset => 3,
        Bit32Replace | Collectgarbage | DebugSethook | DebugSetlocal | DebugUpvaluejoin | Load
        | PackageSearchpath | StringFind | StringGsub | TableConcat | Utf8Codepoint | Utf8Len => 4,
        TableMove => 5,
        _ => return None,
    })
}

/// Gives more arguments, which must change nothing, to some calls that have all that they take.
pub(crate) fn add_surplus(g: &mut Generator, block: &mut Block) {
    each_call(block, |call| {
        if is_full(call) && g.choices.one_in(2) {
            let many = g.sometimes(LongLists, 4);
            let many = many.then(|| lua_expr!(g, "string.byte(string.rep('a', 300), 1, -1)"));
            let surplus = many.flatten().unwrap_or_else(|| arguments::misfit(g));
            let mut value = vec![Stat::Return(vec![surplus.clone()])];
            call.args.extend(g.meets(Needs::of(&mut value)).then_some(surplus));
        }
    });
}

/// A call in the last place may give no value, and would have to give one with another after it.
fn is_full(call: &Call) -> bool {
    feature_of(call).and_then(most_arguments) == Some(call.args.len())
        && !call.args.last().is_some_and(Expr::is_multi)
}

/// Uses of the functions that take any number of arguments. `...` are `n` integers from 33 to 100.
const VARIADIC: &[&str] = &[
    "return string.sub(string.char(...), -3), #string.char(...)",
    "return string.sub(utf8.char(...), -3), #utf8.char(...)",
    "return math.max(0, ...), math.min(101, ...)",
    "return select('#', ...), select(n, ...), select(-1, ...)",
    "local t = table.pack(...) return t.n, t[n]",
    "return select(n - 1, assert(...))",
    "return select(n, pcall(function(...) return ... end, ...))",
    "return select(n - 1, coroutine.wrap(function(...) coroutine.yield(...) end)(...))",
    "local co = coroutine.create(function() return coroutine.yield() end)
     coroutine.resume(co) return select(n, coroutine.resume(co, ...))",
    "return string.sub(string.format(string.rep('%d ', n), ...), -9), string.format('%d', ...)",
    "local layout = string.rep('B', n) return select(n, string.unpack(layout, string.pack(layout, ...)))",
    "return bit32.band(...), bit32.bor(...), bit32.bxor(...), bit32.btest(...)",
    "return select(n - 1, utf8.codepoint(utf8.char(...), 1, -1))",
    "return io.stdout:write($label, ' ', ...) and print()",
    "print($label, ...)",
    "return table.insert({}, ...)",
    "return math.random(...)",
    "return type(...), tostring(...), rawequal(...)",
];

/// The last two arguments are the greatest and the least, so that it shows if they are lost.
pub(crate) fn hundreds(g: &mut Generator) -> Option<Block> {
    let source = g.pick_enabled(VARIADIC, |source| Template::statements(source).needs)?;
    let count = g.choices.pick(&[250usize, 255, 256, 257, 300, 600]);
    let body = g.in_function(|g| lua!(g, source))?;
    let source = "return (function(n, ...) @body end)
        ($count, string.byte(string.rep('2', $count - 2) .. 'd!', 1, -1))";
    lua!(g, source, body, count)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::{EngineSpec, Limits};
    use crate::generate::{Choices, Config, Dialect, Program};
    use crate::syntax::{OneLine, parse, print_with};

    #[test]
    fn surplus_arguments_change_nothing_in_real_lua() {
        let count = std::env::var("PROGRAMS").map_or(30, |count| count.parse().unwrap());
        for &dialect in Dialect::ALL {
            let (config, mut changed) = (Config::new(dialect), 0);
            let mut lua = EngineSpec::oracle_for(dialect).start();
            let mut run = |it: &Block| lua.run(&print_with(it, &mut OneLine), &Limits::default());
            for index in 0..count {
                let Ok(plain) = parse(&Program::from_seed(4, index, &config).source) else {
                    continue;
                };
                let (mut g, mut more) =
                    (Generator::new(Choices::from_seed(5, index), &config), plain.clone());
                add_surplus(&mut g, &mut more);
                changed += u64::from(more != plain);
                assert_eq!(run(&plain), run(&more), "program {index} of Lua {dialect}");
            }
            assert!(changed > count / 3, "only {changed} programs got more arguments");
        }
    }
}
