//! Targets of any version of Lua, with no option but `--target`.

use luadiff::Campaign;
use luadiff::engine::EngineSpec;
use luadiff::generate::Dialect;

use crate::support::{Folder, real_lua};

fn real(dialect: &str) -> String {
    format!("{} --dialect {dialect}", real_lua())
}

/// The verdict on `script`, where the target is that version of real Lua after `prelude`.
fn check(dialect: &str, prelude: &str, script: &str) -> crate::support::Run {
    let folder = Folder::new();
    folder.write("a.lua", script);
    folder.luadiff(&["check", "a.lua", "--target", &folder.after_prelude(dialect, prelude)])
}

#[test]
fn the_lua_command_runs_each_version() {
    let folder = Folder::new();
    folder.write("a.lua", "#!lua\nprint(_VERSION, ...) error('boom')");
    for dialect in Dialect::ALL {
        let run = folder.luadiff(&["lua", "--dialect", dialect.name(), "a.lua"]);
        run.expect(1, &[&format!("Lua {dialect}\n"), ".lua:2: boom"]);
    }
}

#[test]
fn the_lua_command_starts_with_warnings_off() {
    let folder = Folder::new();
    folder.write("a.lua", "warn('unheard') warn('@on') warn('heard')");
    for dialect in ["5.4", "5.5"] {
        let run = folder.luadiff(&["lua", "--dialect", dialect, "a.lua"]);
        assert_eq!(run.stderr, "Lua warning: heard\n");
    }
}

#[test]
fn each_version_gets_its_own_oracle_and_no_finding() {
    for dialect in Dialect::ALL {
        let folder = Folder::new();
        let fuzz = ["fuzz", "--target", &real(dialect.name()), "--count", "40", "--out", "out"];
        folder
            .luadiff(&fuzz)
            .expect(0, &[&format!("dialect: Lua {dialect}, since it"), "40 agree"]);
        let summary = std::fs::read(folder.path().join("out/summary.json")).unwrap();
        let summary: serde_json::Value = serde_json::from_slice(&summary).unwrap();
        let oracle = summary["engines"]["oracle"]["name"].as_str().unwrap();
        assert!(oracle.starts_with(&format!("Lua {dialect}.")), "{oracle}");
    }
}

#[test]
fn the_library_finds_the_dialect_too() {
    let setup = luadiff::probe::setup(EngineSpec::oracle_for(Dialect::Lua52)).unwrap();
    assert_eq!(setup.profile.config.dialect, Dialect::Lua52);
    assert_eq!(Campaign::new(setup).count(20).run().unwrap().agreed(), 20);
    luadiff::assert_conforms(EngineSpec::oracle_for(Dialect::Lua51), 20);
}

#[test]
fn behaviour_decides_the_dialect_whatever_the_target_calls_itself() {
    for name in ["nil", "'Lua 5.4'", "'Moon 2.0'"] {
        let run = check("5.1", &format!("_VERSION = {name}"), "print(1.0, unpack {2})");
        run.expect(0, &["dialect: Lua 5.1, since it", "1 agree"]);
    }
}

#[test]
fn the_dialect_option_overrides_what_is_found() {
    let folder = Folder::new();
    folder.write("a.lua", "print(1.0)");
    let run = folder.luadiff(&["check", "a.lua", "--target", &real("5.2"), "--dialect", "5.3"]);
    run.expect(1, &["oracle: Lua 5.3.", "1 differ"]);
}

#[test]
fn an_oracle_of_another_version_gets_a_message_instead_of_findings() {
    let folder = Folder::new();
    folder.write("a.lua", "");
    let check = ["check", "a.lua", "--target", &real("5.3"), "--oracle", &real("5.4")];
    folder.luadiff(&check).expect(2, &["target is Lua 5.3 but the oracle is Lua 5.4", "--dialect"]);
    folder.luadiff(&[&check[..], &["--dialect", "5.4"]].concat()).expect(0, &["1 agree"]);
}

const LATER_KEYS_FIRST: &str = "function pairs(t)
    local keys = {} for key in next, t do keys[#keys + 1] = key end
    return function() local key = table.remove(keys) return key, t[key] end
  end";

#[test]
fn traversal_order_is_no_difference_in_a_script_that_reflua_cannot_run() {
    let script =
        "setfenv(1, getfenv()) local a = newproxy() for k in pairs {a = 1, b = 2} do print(k) end";
    check("5.1", &LATER_KEYS_FIRST.replace('\n', " "), script).expect(3, &["traversal order"]);
}

#[test]
fn a_wrong_value_is_a_difference_in_such_a_script_too() {
    let script = "local a = newproxy() for k in pairs {a = 1} do print(math.abs(-1)) end";
    check("5.1", "math.abs = math.floor", script).expect(1, &["1 differ"]);
}

#[test]
fn what_an_older_manual_leaves_open_is_inconclusive() {
    let spelling = |text| {
        format!(
            "local own = tostring function tostring(v) return tonumber(v) and {text} or own(v) end"
        )
    };
    for (prelude, script, reason) in [
        ("string.rep = function() return 'aa' end", "print(('a'):rep(1.5))", "a fraction"),
        ("string.find = function() return 1 end", "print(('a'):find('%g'))", "unknown class"),
        ("math.max = function(_, b) return b end", "print(math.max(0, -#''))", "two equal"),
        ("math.random = function() return 0.5 end", "print(math.random())", "random numbers"),
        ("string.format = type", "print(('%+x'):format(1))", "a flag"),
        ("string.format = type", "print(('%.0f'):format(2.5))", "a tie"),
        (&spelling("'tie'"), "print(123456789012345)", "a tie"),
        (&spelling("'-0'"), "a = 0 print(-0)", "oracle is at fault"),
    ] {
        check("5.1", prelude, script).expect(3, &[reason]);
    }
    check("5.2", "string.sub = type", "print(('abc'):sub(-1.5))").expect(3, &["a fraction"]);
    check("5.3", "math.abs = type", "local s = ('%+x'):format(1) print(math.abs(1))")
        .expect(1, &[]);
    let less = "local t = setmetatable({}, {__lt = rawequal}) print(t <= t)";
    check("5.4", "setmetatable = function(t) return t end", less).expect(3, &["`__le`"]);
    check("5.2", "string.format = error", "print(('%a'):format(1))").expect(3, &["optional"]);
    check("5.1", "string.rep = function() return 'aa' end", "print(('a'):rep(1))").expect(1, &[]);
}

#[test]
fn a_value_that_is_computed_from_a_message_is_only_wording() {
    let prelude = "function rawlen() error('no') end";
    let script = "print(#select(2, pcall(function() rawlen() end)))";
    check("5.4", prelude, script).expect(1, &["severity: message"]);
}

#[test]
fn refusing_an_argument_as_a_later_version_does_is_no_wrong_result() {
    let prelude = "function string.rep() error('bad argument #3') end";
    check("5.1", prelude, "string.rep('a', 1, {})").expect(1, &["severity: lenient"]);
    check("5.1", prelude, "string.rep('a', 1)").expect(1, &["severity: wrong"]);
}

#[test]
fn an_extra_function_is_lenient() {
    let run = check("5.1", "table.new = function() return 1 end", "print(table.new(1))");
    run.expect(1, &["lenient", "the target has `table.new`"]);
}

#[test]
fn a_function_that_real_lua_has_only_for_compatibility_may_be_absent() {
    check("5.2", "unpack = nil", "print(unpack {1})").expect(3, &["only for compatibility"]);
    check("5.1", "unpack = nil", "print(unpack {1})").expect(1, &["1 differ"]);
}

#[test]
fn a_banner_is_not_compared_but_all_else_is() {
    let folder = Folder::new();
    let target = folder.target("moon.sh", "echo 'Moon 1.0'; lua \"$1\" | sed 's/^7$/8/'; echo bye");
    folder.write("good.lua", "print('Moon 1.0') print('bye')");
    folder.write("bad.lua", "print(7)");
    let run = folder.luadiff(&["check", "good.lua", "bad.lua", "--target", &target]);
    run.expect(1, &["agree         good.lua", "bad.lua: different output"]);
}

#[test]
fn an_error_is_seen_without_an_exit_status_or_on_standard_output() {
    for ending in ["; true", " 2>&1", " 2>&1; true"] {
        let folder = Folder::new();
        let body =
            format!("sed 's/^undefined()/print(2)/' \"$1\" > s; mv s \"$1\"; lua \"$1\"{ending}");
        let target = folder.target("target.sh", &body);
        folder.write("fails.lua", "print(1) error('boom')");
        folder.write("ends.lua", "print('script.lua:1: boom') return 1");
        folder.write("missed.lua", "undefined()");
        let run = folder.luadiff(&["check", ".", "--target", &target]);
        run.expect(1, &["missed.lua: missing error", "2 agree, 1 differ"]);
    }
}
