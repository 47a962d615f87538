//! What the compiler emits. What the code then does is tested by the scripts in `corpus/`.

use super::{Options, compile, trace_scopes};
use crate::bytecode::Listing;

/// The instructions of the main chunk as the listing shows them, without the final return.
fn instructions(source: &str) -> Vec<String> {
    let function = compile(source.as_bytes(), b"=test", Options::default()).unwrap();
    let listing = Listing(function.proto()).to_string();
    let rows = listing.lines().skip(2).take(function.proto().code.len() - 1);
    rows.map(|row| row.split_whitespace().skip(2).collect::<Vec<_>>().join(" ")).collect()
}

fn opcodes(source: &str) -> Vec<String> {
    instructions(source).iter().map(|row| row.split(' ').next().unwrap().to_owned()).collect()
}

fn trace(source: &str) -> Vec<String> {
    let events = trace_scopes(source.as_bytes(), b"=test", Options::default()).unwrap();
    events.iter().map(|e| e.to_string().split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

fn error(source: &str) -> String {
    compile(source.as_bytes(), b"=test", Options::default()).unwrap_err().to_string()
}

#[test]
fn a_local_key_and_value_are_stored_without_moves() {
    assert_eq!(
        instructions("local k, v; local t = {[k] = v}")[1..],
        ["NewTable fields=1 dst=r2 items=0", "SetIndex table=r2 key=r0 value=r1"]
    );
}

#[test]
fn each_kind_of_key_and_value_has_its_own_store() {
    assert_eq!(
        opcodes("local k, v; local t = {[k] = v, [k] = 1, x = v, y = 1, [1] = v, [2] = 1}")[2..],
        ["SetIndex", "SetIndexConst", "SetField", "SetFieldConst", "SetInt", "SetIntConst"]
    );
}

#[test]
fn list_items_are_flushed_at_fifty() {
    let mut rows = instructions(&format!("local v; local t = {{{}}}", "v, ".repeat(101)));
    rows.retain(|row| !row.starts_with("Move"));
    assert_eq!(
        rows[1..],
        [
            "NewTable fields=0 dst=r1 items=101",
            "SetList count=50 table=r1 stored=0",
            "SetList count=50 table=r1 stored=50",
            "SetList count=1 table=r1 stored=100",
        ]
    );
}

#[test]
fn a_constant_constructor_is_built_once() {
    let source = "local k <const> = 'k'; local t = {1, nil, 2 + 3, x = true, [k] = -1.5}";
    assert_eq!(instructions(source), ["CopyTable dst=r0 template=0"]);
}

#[test]
fn a_constructor_that_does_more_than_store_constants_is_no_template() {
    for items in ["", "f()", "{}", "[nil] = 1", "1, [1.0] = 2", "(f() or 1) and 2"] {
        assert_eq!(opcodes(&format!("local t = {{{items}}}"))[0], "NewTable", "{items}");
    }
}

#[test]
fn only_arithmetic_with_a_plain_result_is_folded() {
    assert_eq!(instructions("local a = 2 * 3 + 1 << 4 // 2"), ["LoadInt dst=r0 value=28"]);
    for (unfolded, opcode) in
        [("1 // 0", "FloorDivConst"), ("-0.0", "Negate"), ("1.5 | 1", "BitOrConst")]
    {
        assert_eq!(opcodes(&format!("local a = {unfolded}"))[1], opcode);
    }
}

#[test]
fn a_comparison_holds_any_number_itself() {
    let rows = opcodes("local a; if a < 1000 then end if a > 2.5 then end");
    assert_eq!(rows[1..], ["LessInt", "Jump", "GreaterConst", "Jump"]);
}

#[test]
fn a_local_becomes_active_when_its_statement_ends() {
    assert_eq!(
        trace("local a =\n f(a)\n do local b <const> = 1\n end"),
        [
            "line 1 declare a r0",
            "line 2 activate a r0",
            "line 3 declare b r1",
            "line 3 activate b constant",
            "line 3 remove b constant",
            "line 4 remove a r0",
        ]
    );
}

#[test]
fn a_local_function_is_active_before_its_parameters_and_they_before_its_body() {
    assert_eq!(
        trace("local function f(\n p)\n local q\n end"),
        [
            "line 1 declare f r0",
            "line 1 activate f r0",
            "line 2 declare p r0",
            "line 2 activate p r0",
            "line 3 declare q r1",
            "line 3 activate q r1",
            "line 4 remove q r1",
            "line 4 remove p r0",
            "line 4 remove f r0",
        ]
    );
}

#[test]
fn deep_nesting_is_an_error_even_on_a_small_stack() {
    let openers = ["(", "{", "{[", "f(", "f{x=", "a[", "- ", "a..", "function() return "];
    let blocks = ["do ", "if a then ", "for a in b do ", "local function f() ", "repeat ", "::a::"];
    let check = move || {
        let expressions = openers.map(|opener| format!("return {}", opener.repeat(1000)));
        for source in expressions.into_iter().chain(blocks.map(|opener| opener.repeat(1000))) {
            let message = error(&source);
            assert!(message == "C stack overflow" || message.contains("too many"), "{message}");
        }
    };
    std::thread::Builder::new().stack_size(1 << 20).spawn(check).unwrap().join().unwrap();
}

#[test]
fn native_calls_count_against_the_nesting_limit() {
    let compiles = |native_depth| {
        compile(b"return ((1))", b"", Options { native_depth, ..Options::default() }).is_ok()
    };
    assert!(compiles(195) && !compiles(196));
}
