//! No function of the string, utf8, table and math libraries escapes fuel or the memory limit.

use reflua::{Error, Lua};

/// Each is one call, or few enough that only what the function itself pays can use the fuel up.
const LABORIOUS: &[&str] = &[
    "('a'):rep(60):find(('a*'):rep(30) .. 'b')",
    "('a'):rep(60):match(('a?'):rep(60) .. ('a'):rep(60) .. 'b')",
    "('a'):rep(1e5):gsub('.-b', '')",
    "('('):rep(1e5):gmatch('%b()')()",
    "('a'):rep(1e5):find('(.*)%1b')",
    "('a'):rep(1e3):gsub('', ('%0'):rep(1e4))",
    "('a'):rep(1e9)",
    "string.pack('c1000000000', '')",
    "table.move({}, 1, 1 << 60, 2)",
    "table.insert(endless, 1, 0)",
    "table.remove(endless, 1)",
    "table.concat(setmetatable({}, {__index = table.concat}), '', 1, 1 << 60)",
    "table.unpack({}, 1, 9e5)",
    "table.sort(setmetatable({}, {__len = function() return 1 << 30 end}), rawequal)",
    "for _ = 1, 50 do long:upper() end",
    "for _ = 1, 50 do long:sub(2) end",
    "for _ = 1, 50 do long:find('x', 1, true) end",
    "for _ = 1, 200 do ('%.1s'):format(long) end",
    "for _ = 1, 200 do pcall(string.unpack, 'z', long) end",
    "for _ = 1, 200 do string.packsize(long) end",
    "for _ = 1, 200 do utf8.len(long) end",
    "for _ = 1, 200 do utf8.offset(long, 1 << 40) end",
    "for _ = 1, 200 do math.tointeger(long) end",
];

const GREEDY: &[&str] = &[
    "long:rep(1e4)",
    "long:gsub('.', long)",
    "long:gsub('.', function() return long end)",
    "('%s'):rep(100):format(table.unpack(setmetatable({}, {__index = function() return long end}), 1, 100))",
    "string.pack('c1000000000', '')",
    "string.find('', long:rep(5) .. '.')",
    "table.concat(setmetatable({}, {__index = function() return long end}), '', 1, 1e6)",
    "table.move(setmetatable({}, {__index = rawlen}), 1, 1 << 40, 1, {})",
    // Each buffer alone is under the limit.
    "local function nest(depth)
       local count = 0
       return (('.'):rep(11):gsub('.', function()
         count = count + 1
         return count < 11 and long or depth > 0 and nest(depth - 1) and ''
       end)) and true
     end
     nest(30)",
];

fn state() -> Lua {
    let lua = Lua::new();
    let setup = "long = (' '):rep(1e5)
        endless = setmetatable({}, {__len = function() return 1 << 60 end})";
    lua.load(setup).exec().expect("the setup runs");
    lua
}

/// The script under `pcall`, which must not catch a limit.
fn run_protected(lua: &Lua, script: &str) -> reflua::Result<()> {
    lua.load(&format!("pcall(function() {script} end)")).exec()
}

#[test]
fn laborious_calls_run_out_of_fuel() {
    for script in LABORIOUS {
        let lua = state();
        lua.set_fuel(Some(20_000));
        let outcome = run_protected(&lua, script);
        assert!(matches!(outcome, Err(Error::OutOfFuel)), "{script}: {outcome:?}");
    }
}

#[test]
fn greedy_calls_meet_the_memory_limit() {
    for script in GREEDY {
        let lua = state();
        lua.set_memory_limit(Some(4 << 20));
        let outcome = run_protected(&lua, script);
        assert!(matches!(outcome, Err(Error::MemoryLimit)), "{script}: {outcome:?}");
    }
}

#[test]
fn buffers_that_errors_abandon_do_not_count_against_the_limit() {
    let lua = state();
    lua.set_memory_limit(Some(4 << 20));
    let script = "for _ = 1, 200 do assert(not pcall(table.concat, {long, {}})) end
        return #long:rep(10)";
    assert_eq!(lua.load(script).eval::<i64>().expect("the script fits"), 1_000_000);
}

#[test]
fn a_pattern_costs_the_same_fuel_whether_or_not_it_was_used_before() {
    let lua = Lua::new();
    let left = [(); 2].map(|()| {
        let search =
            lua.load("('key=value'):match('^(%w+)=(%w+)$')").into_function().expect("compiles");
        lua.set_fuel(Some(1000));
        search.call::<()>(()).expect("the fuel suffices");
        lua.fuel()
    });
    assert!(left[0] < Some(1000) && left[0] == left[1], "{left:?}");
}

#[test]
fn sorting_ordinary_shapes_takes_few_comparisons() {
    let script = "local shape = load('local i, n = ... return ' .. ...)
        local list, count = {}, 0
        for i = 1, 4096 do list[i] = shape(i, 4096) end
        table.sort(list, function(a, b) count = count + 1 return a < b end)
        return count";
    for shape in ["i", "-i", "0", "i % 2", "i % n", "math.min(i, n - i)", "math.abs(n // 2 - i)"] {
        let comparisons: i64 = Lua::new().load(script).call(shape).expect("the sort ends");
        assert!(comparisons < 3 * 4096 * 12, "{shape}: {comparisons}");
    }
}
