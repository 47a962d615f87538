//! No script makes a state hold more than the documented multiple of its memory limit.
//!
//! This is an executable of its own, because it counts every allocation of the process.

use std::cell::Cell;

use peak_alloc::PeakAlloc;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use reflua::{Lua, StdLib};

#[global_allocator]
static ALLOCATOR: PeakAlloc = PeakAlloc;

const LIMIT: usize = 4 << 20;
/// The bound of docs/embedding.md.
const BOUND: usize = 5 * LIMIT + (4 << 20);

/// Texts that are large for one part of reflua or another, of about `n` bytes.
const TEXTS: &[&str] = &[
    "(' '):rep(n)",
    "('a?'):rep(n // 2) .. '.'",
    "('a=function() end '):rep(n // 17)",
    "('a=a+1 '):rep(n // 6)",
    "'return {' .. ('1,'):rep(n // 2) .. '}'",
    "('a={{1},x=2} '):rep(n // 12)",
    "'return \"\\\\n' .. ('x'):rep(n) .. '\"'",
    "('do goto a ::a:: end '):rep(n // 20)",
    "'local a <const> = \"' .. ('x'):rep(n // 2) .. '\"' .. ('f=function() return a end '):rep(99)",
    "'return function() end --' .. ('x'):rep(n)",
    "string.dump(load(('a=function() end '):rep(n // 170), ''))",
];

/// Work on the text `s` that may call `again` in its midst, and may give something to keep.
const USES: &[&str] = &[
    "load(s)",
    "load(s)()",
    "string.dump(load(s))",
    "(function(i) return load(function() i = i + 1 if i < 3 then return s end again() end) end)(0)",
    "('b'):gsub(s, again)",
    "s:gsub('.$', again)",
    "('ab'):gsub('.', function(c) if c == 'b' then again() end return s end)",
    "('%s%s'):format(s, setmetatable({}, {__tostring = function() again() return '' end}))",
    "table.concat(setmetatable({s}, {__index = function() again() return '' end}), '', 1, 2)",
    "table.pack(s:byte(1, -1))",
    "select('#', table.unpack({}, 1, #s // 4))",
    "select(2, xpcall(error, again, s))",
    "select(2, pcall(function() error(s) end))",
    "select(2, pcall(collectgarbage, s))",
    "s:upper() .. s:reverse()",
    "(function(t) for i = 1, #s // 16 do t[i] = -i end table.sort(t) return t end)({})",
    "(function(t) for i = 1, #s // 64 do t[i .. ''] = {} end return t end)({})",
    "(function(t) for i = 1, #s // 400 do t[i] = coroutine.create(print) end return t end)({})",
    "(function(t, k) for i = 1, #s // k do t[i] = ('x'):rep(k) .. i end
        return table.move(t, 1, 0, 1, (function(u) for i = 1, #t, 4000 // k do u[#u + 1] = t[i] end return u end)({}))
    end)({}, 16 + turn * 16)",
];

fn peak_of(script: &str) -> usize {
    let lua =
        Lua::new_with(StdLib::ALL - StdLib::IO - StdLib::OS - StdLib::PACKAGE - StdLib::DEBUG);
    let script = lua.load(script).into_function().unwrap();
    lua.set_memory_limit(Some(LIMIT));
    lua.set_fuel(Some(8_000_000));
    ALLOCATOR.reset_peak_usage();
    let idle = ALLOCATOR.current_usage();
    let _ = script.call::<()>(());
    ALLOCATOR.peak_usage() - idle
}

#[test]
fn the_peak_stays_within_the_bound() {
    for script in [
        r#"local s=(" "):rep(1e6) local function f() local n=0 load(function() n=n+1 if n<3 then return s end f() end) end pcall(f)"#,
        r#"local p=("a?"):rep(1e4).."." local function f() return (("b"):gsub(p,f)) end pcall(f)"#,
        r#"load(("a=function() end "):rep(6e4))"#,
    ] {
        let peak = peak_of(script);
        println!("{:.1} times the limit: {script}", peak as f64 / LIMIT as f64);
        assert!((LIMIT / 2..3 * LIMIT).contains(&peak), "{peak} bytes for {script}");
    }
    let cases = std::env::var("PROPTEST_CASES").map_or(120, |count| count.parse().unwrap());
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 20,
        ..Config::default()
    };
    let sizes = select(&[LIMIT / 200, LIMIT / 20, LIMIT / 5, LIMIT * 2 / 5, LIMIT * 9 / 10][..]);
    let near_the_limit = Cell::new(0);
    let result =
        TestRunner::new(config).run(&(select(TEXTS), select(USES), sizes), |(text, usage, n)| {
            let script = format!(
                "local n, kept, turn = {n}, {{}}, 0 local s = {text}
            local function again() kept[#kept + 1] = {usage} end
            for i = 1, 25 do turn = i pcall(again) end"
            );
            let peak = peak_of(&script);
            prop_assert!(peak <= BOUND, "{peak} bytes");
            near_the_limit.set(near_the_limit.get() + u32::from(peak > LIMIT / 2));
            Ok(())
        });
    result.unwrap();
    // The scripts catch their errors, so one that fails before it allocates stays within any bound.
    assert!(near_the_limit.get() > cases / 2, "only {near_the_limit:?} came near the limit");
}
