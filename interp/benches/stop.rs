//! How long `stop()` takes to end a script in the midst of a long operation, at worst.
//!
//! Run it on an idle machine: `cargo bench -p reflua --bench stop`.

use std::thread;
use std::time::{Duration, Instant};

use reflua::{Error, Lua};

const TRIES: u32 = 8;

/// A name, what is prepared, and what is then repeated.
const OPERATIONS: &[(&str, &str, &str)] = &[
    ("compiling statements", "s = ('a=a+1 '):rep(3e6)", "load(s)"),
    ("compiling functions", "s = ('a=function() end '):rep(1e5)", "load(s)"),
    (
        "compiling from a reader",
        "s = ('a=a+1 '):rep(1e6)",
        "local t = {s} load(function() return table.remove(t) end)",
    ),
    (
        "a first call",
        "s = string.dump(load('do return end ' .. ('a=a+1 '):rep(1e6), ''))",
        "load(s)()",
    ),
    ("string.dump", "f = load(('a=a+1 '):rep(3e5), '')", "string.dump(f)"),
    (
        "a full collection",
        "t = {} for i = 1, 2e3 do t[i] = {} for j = 1, 1e3 do t[i][j] = {} end end",
        "collectgarbage()",
    ),
    (
        "sorting numbers",
        "t = {} for i = 1, 2e6 do t[i] = math.random() end",
        "table.sort(table.move(t, 1, #t, 1, {}))",
    ),
    (
        "sorting long strings",
        "t, s = {}, ('a'):rep(1e6) for i = 1, 1e5 do t[i] = s end",
        "table.sort(t)",
    ),
    ("backtracking", "s = ('a'):rep(40)", "s:find(('a*'):rep(20) .. 'b')"),
    ("gsub", "s = ('a'):rep(2e7)", "s:gsub('.', 'bb')"),
    ("a long pattern", "p = ('a?'):rep(2e5)", "string.find('b', p)"),
    ("table.concat", "t = {} for i = 1, 2e6 do t[i] = i + 0.5 end", "table.concat(t)"),
    ("table.move", "t = {}", "table.move(t, 1, 1e15, 2)"),
    ("table.insert", "t = {} for i = 1, 4e6 do t[i] = i end", "table.insert(t, 1, 0)"),
    ("a growing hash part", "", "local t = {} for i = 1, 5e5 do t[-i] = i end"),
    ("copying strings", "s = ('a'):rep(2e7)", "local _ = s:upper():reverse() .. s"),
    ("%q", "s = ('\\0\\n'):rep(1e7)", "string.format('%q', s)"),
    ("utf8.offset", "s = ('é'):rep(1e7)", "utf8.offset(s, 1e7)"),
    ("a plain search", "s = ('a'):rep(2e7)", "s:find(('a'):rep(100) .. 'b', 1, true)"),
    ("a long repetition", "s = ('a'):rep(2e7)", "s:find('^[%a_]*$')"),
    ("a long numeral", "s = ('1'):rep(2e7)", "tonumber(s)"),
    ("a long comment", "s = '--[[' .. ('a'):rep(2e7) .. ']]'", "load(s, '')"),
    ("a long literal", "s = 'return \"' .. ('a'):rep(2e7) .. '\"'", "load(s, '')"),
    ("utf8.len", "s = ('é'):rep(1e7)", "utf8.len(s)"),
];

fn main() {
    for (name, preparation, work) in OPERATIONS {
        let lua = Lua::new();
        lua.load(*preparation).exec().expect("the preparation runs");
        let waits =
            (1..=TRIES).map(|turn| wait_for_stop(&lua, work, Duration::from_millis(53) * turn));
        println!("{name:<26} {:>6.1} ms", waits.max().unwrap_or_default().as_secs_f64() * 1000.0);
    }
}

fn wait_for_stop(lua: &Lua, work: &str, delay: Duration) -> Duration {
    let handle = lua.interrupt_handle();
    let stopper = thread::spawn(move || {
        thread::sleep(delay);
        handle.stop();
        Instant::now()
    });
    let outcome = lua.load(&format!("while true do {work} end")).exec();
    let ended = Instant::now();
    assert!(matches!(outcome, Err(Error::Stopped)), "{work}: {outcome:?}");
    ended.saturating_duration_since(stopper.join().expect("the thread only sleeps"))
}
