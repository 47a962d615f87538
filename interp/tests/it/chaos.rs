//! Chaos mode names what a script depends on, and leaves a well-defined script alone.

use reflua::Lua;
use reflua::chaos::{Choice, Plan, Record, find_dependence};

use crate::support::Output;

fn run(script: &str, plan: Option<Plan>) -> (String, Record) {
    let lua = Lua::new();
    let output = Output::of(&lua);
    plan.into_iter().for_each(|plan| lua.set_chaos(plan));
    lua.load(script).set_name("=script").exec().unwrap();
    lua.flush().unwrap();
    (output.take(), lua.chaos_record())
}

fn dependence(script: &str) -> Option<(Choice, u32)> {
    let found = find_dependence(|plan| run(script, Some(plan)), |usual, other| usual != other);
    found.map(|deviation| (deviation.choice, deviation.line.unwrap()))
}

/// Makes every kind of choice, on two lines, without showing any.
const HARMLESS: &str = "local t, n = setmetatable({1, nil, 3, x = 1, x = 1}, {__mode = 'k'}), 0
    for _ in pairs(t) do n, t.x = n + #tostring(0/0) * #t, tostring(t) end\n";

/// Each script, set between harmless choices, depends on `choice` in its last line.
#[track_caller]
fn assert_depends_on(choice: Choice, scripts: &[&str]) {
    for script in scripts {
        let line = 2 + script.lines().count() as u32;
        let found = dependence(&format!("{HARMLESS}{script}\n{HARMLESS}"));
        assert_eq!(found, Some((choice, line)), "{script}");
    }
}

#[track_caller]
fn assert_well_defined(scripts: &[&str]) {
    for script in scripts {
        assert_eq!(dependence(&format!("{HARMLESS}{script}")), None, "{script}");
    }
}

#[test]
fn traversal_order_is_blamed_on_the_traversal_that_shows_it() {
    assert_depends_on(
        Choice::TraversalOrder,
        &[
            "for k in pairs {a = 1, b = 2} do print(k) end",
            "print(next {10, 20})",
            "local t = {a = 1, b = 2}\n for _ in pairs(t) do\n for _ in pairs(t) do end end\n print(next(t))",
        ],
    );
}

#[test]
fn any_traversal_visits_each_key_once_and_is_repeatable() {
    assert_well_defined(&[
        "local t, sum = {1, 2, 3, a = 4, b = 5, [1.5] = 6}, 0
         for k, v in pairs(t) do t[k], sum = nil, sum * 1 + v collectgarbage() end print(sum, next(t))",
        "local t = {a = 1, b = 2, c = 3}
         local k = next(t)
         print(k == next(t), next(t, next(t, next(t, k))))",
    ]);
}

#[test]
fn the_length_of_a_table_with_holes_is_any_border() {
    assert_depends_on(
        Choice::Border,
        &[
            "print(#{1, nil, 3})",
            "print(rawlen {[100] = 1} > 0)",
            "print(#{1, nil, 3, nil, 5, nil, 7} == 1)",
            "print(table.unpack {nil, 2})",
        ],
    );
    assert_well_defined(&[
        "print(#{}, #{1, 2, 3, nil}, #{x = 1, [0] = 1, [-1] = 1}, #{[1] = 1, [2.0] = 2})",
        "local t = {1, nil, 3, [9] = 9} local n = #t print(t[n] ~= nil, t[n + 1])",
    ]);
}

#[test]
fn addresses_vary_but_identify_objects() {
    assert_depends_on(
        Choice::Address,
        &["print({})", "print(#('%p'):format(print))", "print(io.stdout)"],
    );
    assert_well_defined(&[
        "local a, b = {}, {} print(tostring(a) == tostring(a), tostring(a) == tostring(b))
        print(tostring(a) == 'table: ' .. ('%p'):format(a), ('%p'):format(1))",
    ]);
}

#[test]
fn the_sign_of_nan_varies_wherever_it_shows() {
    assert_depends_on(
        Choice::NanSign,
        &[
            "print(0/0)",
            "print('' .. 0/0)",
            "print(('%f'):format(0/0))",
            "print(table.concat {0/0})",
            "io.write(0/0)",
        ],
    );
    assert_well_defined(&[
        "local x = 0/0 print(x ~= x, tostring(x) == tostring(x), ('%q'):format(x))",
    ]);
}

#[test]
fn a_sort_may_leave_equal_elements_in_any_order() {
    assert_depends_on(
        Choice::SortOrder,
        &[
            "local t = {'b', 'a', 'cc'} table.sort(t, function(a, b) return #a < #b end) print(t[1])",
            "local t = {1, 1.0} table.sort(t) print(t[1])",
            "print(pcall(table.sort, {1, 'x'}))",
        ],
    );
    assert_well_defined(&[
        "local t = {3, 1, 2, 3, 1} table.sort(t, function(a, b) return a > b end) print(table.unpack(t))",
    ]);
}

#[test]
fn a_repeated_key_gets_either_value() {
    assert_depends_on(
        Choice::RepeatedKey,
        &[
            "print(({x = 1, x = 2}).x)",
            "local k = 'x' print(({[k] = 1, x = 2}).x)",
            "print(({'item', [1] = 'keyed'})[1])",
            "print(({[2] = 'keyed', ('ab'):byte(1, 2)})[2])",
        ],
    );
    assert_well_defined(&["local t = {x = 1, 1} t.x = 2 t[1] = 2 print(t.x, t[1])"]);
}

#[test]
fn a_repeated_target_gets_either_value() {
    assert_depends_on(
        Choice::AssignmentOrder,
        &["local a; a, a = 1, 2 print(a)", "local t, i = {}, 1; t[i], t[1] = 1, 2 print(t[1])"],
    );
    assert_well_defined(&[
        "local t, i = {}, 1; i, t[i] = 2, 'a'; t[i], i = 'b', 3 print(i, t[1], t[2])",
        "local t = {} local old = t; (function() t, t.x = {}, 1 end)() print(old.x, t.x)",
    ]);
}

#[test]
fn a_variable_may_be_read_before_a_call_changes_it() {
    for use_of_both in [
        "print(a + change())",
        "print(a == change())",
        "print(t[change()])",
        "t[a] = change() print(t[2])",
        "t.x = change() print(t.x)",
        "print(({[a] = change()})[1])",
        "(function() t.x = change() end)() print(t.x)",
    ] {
        let setup = "local a, t = 1, {} local function change() a, t = 2, {0, 0} return 1 end";
        assert_depends_on(Choice::OperandTiming, &[&format!("{setup}\n;{use_of_both}")]);
    }
}

#[test]
fn a_choice_in_a_loaded_chunk_is_blamed_on_the_script() {
    assert_depends_on(Choice::AssignmentOrder, &[r"load('\n\n\n\n a, a = 1, 2 print(a)')()"]);
    assert_depends_on(
        Choice::Border,
        &["local f = load(('\\n'):rep(9) .. 'print(#{nil, 1})')\n f()"],
    );
}

#[test]
fn garbage_may_go_at_any_statement() {
    assert_depends_on(
        Choice::CollectorTiming,
        &[
            "local w = setmetatable({}, {__mode = 'v'}) w[1] = {}\n local x = w[1] print(x == nil)",
            "setmetatable({}, {__gc = function() print 'gone' end})\n print 'next' collectgarbage()",
        ],
    );
    assert_depends_on(Choice::MemoryUse, &["print(collectgarbage 'count' < 100)"]);
    assert_well_defined(&[
        "local kept = {} local w = setmetatable({kept, {}}, {__mode = 'v'}) collectgarbage() print(w[1] == kept, w[2])",
        "collectgarbage 'stop' local w = setmetatable({{}}, {__mode = 'v'}) print(w[1] == nil)",
        "for i = 1, 2 do do local c <close> = setmetatable({}, {__close = function() print(i) end}) goto out end ::out:: end",
    ]);
}

#[test]
fn a_goto_may_leave_open_what_real_lua_does() {
    assert_depends_on(
        Choice::ClosingByGoto,
        &[
            "local f = {} for i = 1, 2 do do local x = i f[i] = function() return x end goto on end
                local later ::on:: end print(f[1]())",
            "pcall(function() do do local c <close> = setmetatable({}, {__close = function() print 'closed' end})
                goto on end local later ::on:: end print 'after' end)",
        ],
    );
    assert_well_defined(&[
        "do local first do local x = 1 f = function() return x end goto on end ::on:: end print(f())",
    ]);
}

#[test]
fn deviations_change_no_line_name_or_limit() {
    let arguments = "a, ".repeat(251);
    let limit = format!("print(load('local a; a({arguments}a + a.x)') ~= nil)");
    let hooked = "local a, t = 1, {}
        debug.sethook(function(_, line) print(line) end, 'l')
        t[a],
        a = a +
            a * 2, {x = 1,
            y = 2}
        debug.sethook()
        print(pcall(function(b) return b + t[a] end))
        print(pcall(function(b) a.x, b[1] = 1, 2 end))";
    for script in [&limit, hooked] {
        assert_eq!(dependence(script), None);
        assert_eq!(run(script, Some(Plan::from_seed(0))).0, run(script, None).0);
    }
}

#[test]
fn a_weak_table_of_the_host_may_lose_an_entry_at_any_statement() {
    let run = |plan| {
        let lua = Lua::new();
        lua.set_chaos(plan);
        let (weak, mode) = (lua.create_table().unwrap(), lua.create_table_from([("__mode", "v")]));
        weak.set_metatable(Some(mode.unwrap())).unwrap();
        let script = lua.load("local w = ... w[1] = {}\n local x = w[1] return x == nil");
        (script.call::<bool>(weak).unwrap(), lua.chaos_record())
    };
    let found = find_dependence(run, |usual, other| usual != other);
    assert_eq!(found.map(|deviation| deviation.choice), Some(Choice::CollectorTiming));
}
