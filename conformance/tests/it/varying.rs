//! A value that varies from run to run hides only itself.

use crate::projects::miscounting;
use crate::support::{Folder, Run, real_lua};

fn check(script: &str, target: impl Fn(&Folder) -> String) -> Run {
    let folder = Folder::new();
    folder.write("a.lua", script);
    folder.luadiff(&["check", "a.lua", "--target", &target(&folder)])
}

#[test]
fn a_bug_shows_after_a_line_that_varies() {
    for varying in
        ["os.clock()", "{}", "os.tmpname()", "collectgarbage('count')", "math.random(1 << 40)"]
    {
        let script = format!("print({varying})\nprint(select('#'))");
        check(&script, miscounting).expect(1, &["output line 2"]);
    }
}

#[test]
fn a_bug_shows_beside_a_time_on_its_line() {
    let script = "print(('%d passed in %.6f s'):format(select('#'), os.clock()))";
    check(script, miscounting).expect(1, &["output line 1"]);
}

#[test]
fn a_bug_shows_after_lines_in_traversal_order() {
    let script = "local t = {} for i = 1, 40 do t['k' .. i] = i end for _, v in pairs(t) do print(v) end print(select('#'))";
    check(script, miscounting).expect(1, &["output line 41", "not every line was compared"]);
    check(script, |_| real_lua()).expect(3, &["traversal order"]);
}

#[test]
fn times_that_are_equal_in_each_run_of_the_oracle_are_masked_too() {
    let script =
        "local t = os.clock() print(('%5.1f s'):format(os.clock() - t), os.date('%b %Y'), {})";
    let slow = "local n = 0 function os.clock() n = n + 123 return n end function os.date() return 'May 1999' end";
    check(script, |folder| folder.after_prelude("5.4", slow)).expect(0, &["masked in 1 line"]);
}

#[test]
fn output_that_depends_on_such_a_value_is_inconclusive() {
    let folder = Folder::new();
    folder.write(
        "a.lua",
        "local m = collectgarbage('count') local t = {1, 2, 3} print(collectgarbage('count') - m)",
    );
    folder.luadiff(&["check", "a.lua"]).expect(3, &["memory use"]);
    let slow = |folder: &Folder| folder.after_prelude("5.4", "function os.clock() return 1e6 end");
    check("print(os.clock() < 1 and 'fast' or 'slow')", slow).expect(3, &["the clock"]);
}

#[test]
fn a_crash_is_shown_where_it_came() {
    let crashes = |folder: &Folder| folder.target_that("printf '0.5\\nnext\\n'; kill -SEGV $$");
    let run = check("print(os.clock()) print('next') print('last') -- TRIGGER", crashes);
    run.expect(1, &["output line 3", "  last  ", "| [crash: SIGSEGV]"]);
}

#[test]
fn a_failure_shows_even_if_the_tests_run_in_any_order() {
    let tests = "local tests = {} for i = 1, 9 do tests['t' .. i] = function() return true end end
        function tests.count() return select('#') == 0 end";
    for (runner, shown) in
        [("print(name, test())", "count\\tfalse"), ("print(name) assert(test())", "assertion")]
    {
        let script = format!("{tests} for name, test in pairs(tests) do {runner} end");
        check(&script, miscounting).expect(1, &[shown]);
        assert_ne!(check(&script, |_| real_lua()).code, 1);
    }
}

#[test]
fn a_failure_shows_even_if_the_script_needs_the_order_of_a_list() {
    let script = "local s = '' for _, v in pairs {'a', 'b'} do s = s .. v end assert(s == 'ab' and select('#') == 0)";
    check(script, miscounting).expect(1, &["assertion"]);
}
