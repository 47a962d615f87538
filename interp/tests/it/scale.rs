//! The collector and the VM with very many objects, coroutines and calls.

use reflua::Lua;

fn evaluate(source: &str) -> i64 {
    Lua::new().load(source).eval().unwrap()
}

#[test]
fn short_lived_cycles_do_not_pile_up() {
    let peak_kilobytes = evaluate(
        "local peak = 0
        for i = 1, 300000 do
            local t = {}
            t.self = t
            if i % 100 == 0 then peak = math.max(peak, collectgarbage('count')) end
        end
        return peak // 1",
    );
    assert!(peak_kilobytes < 1024, "the heap grew to {peak_kilobytes} KB");
}

#[test]
fn a_hundred_thousand_coroutines_live_at_once() {
    let sum = evaluate(
        "local all, sum = {}, 0
        local function body(n) return n + coroutine.yield() end
        for i = 1, 100000 do
            all[i] = coroutine.wrap(body)
            all[i](i)
        end
        for i = 1, #all do sum = sum + all[i](1) end
        return sum",
    );
    assert_eq!(sum, (1..=100_000).map(|n| n + 1).sum());
}

#[test]
fn a_list_a_million_tables_deep_is_marked_and_freed() {
    let left_kilobytes = evaluate(
        "collectgarbage('stop')
        local list
        for _ = 1, 1000000 do list = { list } end
        collectgarbage()
        list = nil
        collectgarbage()
        return collectgarbage('count') // 1",
    );
    assert!(left_kilobytes < 1024, "{left_kilobytes} KB are left");
}

#[test]
fn in_generational_mode_garbage_beside_a_large_heap_stays_small() {
    let percentage = evaluate(
        "local world, peak = {}, 0
        for i = 1, 50000 do world[i] = {i} end
        collectgarbage('generational')
        local live = collectgarbage('count')
        for i = 1, 200000 do
            local _ = {i}
            if i % 100 == 0 then peak = math.max(peak, collectgarbage('count')) end
        end
        return peak * 100 // live",
    );
    assert!(percentage <= 125, "the heap grew to {percentage}%");
}

#[test]
fn a_generational_step_leaves_old_garbage_but_not_for_ever() {
    let steps = evaluate(
        "collectgarbage('generational')
        local steps, is_finalized = 0, false
        local old = setmetatable({}, {__gc = function() is_finalized = true end})
        collectgarbage()
        old = nil
        repeat steps = steps + 1; collectgarbage('step') until is_finalized or steps == 1e6
        return steps",
    );
    assert!((2..10_000).contains(&steps), "it took {steps} steps");
}

#[test]
fn a_data_file_keeps_no_second_copy_of_its_tables() {
    let bytes_an_entry = evaluate(
        "local lines = {}
        for i = 1, 40000 do lines[i] = ('entry{id = %d, name = [[n%d]]}'):format(i, i) end
        local source = table.concat(lines, '\\n')
        collectgarbage()
        local before = collectgarbage('count')
        local chunk = load(source, '=data')
        collectgarbage()
        return (collectgarbage('count') - before) * 1024 // #lines",
    );
    assert!(bytes_an_entry < 320, "an entry takes {bytes_an_entry} bytes");
}
