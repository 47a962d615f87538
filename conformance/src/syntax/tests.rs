use super::parse::Problem;
use super::scope::{Referent, each_variable};
use super::*;

fn tree(source: &str) -> Block {
    parse(source.as_bytes()).unwrap()
}

fn text(script: &Block) -> String {
    String::from_utf8(print(script)).unwrap()
}

fn expr_text(expr: Expr) -> String {
    text(&vec![Stat::Return(vec![expr])])["return ".len()..].trim_end().to_owned()
}

fn literal(source: &str) -> Expr {
    let [Stat::Return(values)] = &tree(&format!("return {source}"))[..] else { unreachable!() };
    values[0].unspelled().clone()
}

const EVERY_CONSTRUCT: &str = r#"local a <const>, b <close> = 0x10, nil
local function f(x, ...) return ... end
function t.u:m()
  self[1], self.y = f"s", f{1, k = 2, [3] = 'q'}
  goto done
  ::done::
end
for i = 1, 10, 2 do break end
for k, v in pairs(t) do end
while not a do a = -a ^ -2 .. #b .. 1.5 end
repeat local z until z;
(f or g)(t[ [==[]]]==]], - -1, 1 // 2 << ~3 >= 4)
if a then
  return
elseif b then
  do end
else
  goto = global
end
global <const> *
global g <const> = 1
global function h(...rest) end
"#;

#[test]
fn neat_source_prints_as_it_was_written() {
    assert_eq!(text(&tree(EVERY_CONSTRUCT)), EVERY_CONSTRUCT);
}

#[test]
fn no_layout_can_make_tokens_run_together() {
    struct Only(&'static str);

    impl Layout for Only {
        fn gap(&mut self, _: Spacing, out: &mut Vec<u8>) {
            out.extend(self.0.bytes());
        }
    }

    let script =
        tree(&format!("{EVERY_CONSTRUCT} x = 1 .. 2. .. ... .. .5 or 0xe - 1 ::a:: ::b::"));
    for gap in ["", "--[[ ]]", "--\n"] {
        assert_eq!(parse(&print_with(&script, &mut Only(gap))).unwrap(), script);
    }
}

#[test]
fn built_trees_get_the_parentheses_they_need() {
    let [a, b, c] = ["a", "b", "c"].map(|name| move || Expr::name(name));
    let nest_left = |op| Expr::binary(op, Expr::binary(op, a(), b()), c());
    let nest_right = |op| Expr::binary(op, a(), Expr::binary(op, b(), c()));
    assert_eq!(expr_text(nest_left(BinOp::Sub)), "a - b - c");
    assert_eq!(expr_text(nest_right(BinOp::Sub)), "a - (b - c)");
    assert_eq!(expr_text(nest_left(BinOp::Pow)), "(a ^ b) ^ c");
    assert_eq!(expr_text(nest_right(BinOp::Concat)), "a .. b .. c");
    assert_eq!(
        expr_text(Expr::binary(BinOp::Pow, Expr::Int(-2), Expr::Float(-0.0))),
        "(-2) ^ -0.0"
    );
    assert_eq!(expr_text(Expr::unary(UnOp::Not, nest_left(BinOp::Or))), "not (a or b or c)");
    assert_eq!(expr_text(Expr::string("s").method("len", vec![])), r#"("s"):len()"#);
}

#[test]
fn a_return_in_the_middle_of_a_block_is_wrapped() {
    assert_eq!(text(&vec![Stat::Return(vec![]), Stat::Break]), "do return end\nbreak\n");
}

#[test]
fn values_without_a_numeral_are_still_printed() {
    assert_eq!(expr_text(Expr::Int(i64::MIN)), "0x8000000000000000");
    assert_eq!(expr_text(Expr::Float(f64::NEG_INFINITY)), "-1e999");
    assert_eq!(expr_text(Expr::Float(f64::NAN)), "(0 / 0)");
    assert_eq!(expr_text(Expr::string(*b"\x001\xff\"\n")), r#""\0001\255\"\n""#);
}

#[test]
fn literals_have_the_value_that_real_lua_gives_them() {
    let lua = mlua::Lua::new();
    #[rustfmt::skip]
    let spellings = [
        "0xffffffffffffffffff", "9223372036854775807", "9223372036854775808", "1e400", "3.", ".5E-3",
        "0x.8p1", "0xA.", "0x1p-1074", "0x1.00000000000008000001p0", "0x1p99999999999999999999",
        r"'\a\b\f\v\x41\65\0651\u{7FFFFFFF}\u{e9}\u{0}'", "'a\\z \n b\\\r\nc'", "[=[\r\na\n\r]]\r]=]",
    ];
    for spelling in spellings {
        let expected = match lua.load(format!("return {spelling}")).eval().unwrap() {
            mlua::Value::Integer(value) => Expr::Int(value),
            mlua::Value::Number(value) => Expr::Float(value),
            other => Expr::string(other.as_string().unwrap().as_bytes().to_vec()),
        };
        assert_eq!(literal(spelling), expected, "{spelling}");
    }
}

#[test]
fn malformed_source_is_refused_with_its_line() {
    let error = parse(b"#!/bin/lua\r\nx = = 1").unwrap_err();
    assert_eq!(error.to_string(), "line 2: expected an expression, found '='");
    for source in ["x = 0x", "x = 1..2", "x = '\\256'", "x = '\\", "--[[", "(a) = 1", "return;;"] {
        assert!(parse(source.as_bytes()).is_err(), "{source}");
    }
}

#[test]
fn endless_nesting_and_chains_are_refused() {
    let problem = |unit: &str| parse(format!("x = a{}", unit.repeat(100_000)).as_bytes());
    for unit in ["(", "{", "(function() return a", " .. a", " do", "[a"] {
        assert_eq!(problem(unit).unwrap_err().problem, Problem::TooDeep, "{unit}");
    }
    for unit in [" + a", ".b", "()", "{}", " or a"] {
        assert_eq!(problem(unit).unwrap_err().problem, Problem::TooLong, "{unit}");
    }
    let chains_in_chains =
        format!("x = {}a{}", "(".repeat(100), format!("{})", "+a".repeat(99)).repeat(100));
    assert_eq!(parse(chains_in_chains.as_bytes()).unwrap_err().problem, Problem::TooLong);
}

#[test]
fn the_highest_trees_can_be_printed_cloned_and_walked() {
    let nested = format!("{}{}", "f(function() ".repeat(100), " end)".repeat(100));
    for source in [nested, format!("x = a{}", ":m()".repeat(590)), "a.b = f(1) ".repeat(5000)] {
        let mut script = tree(&source);
        each_variable(&mut script, |_, _, _| {});
        assert_eq!(parse(&print(&script.clone())).unwrap(), script);
    }
}

#[test]
fn names_resolve_as_lua_scopes_them() {
    let mut script = tree(
        "local a = a  local function f(p) return f, p end  for i = i, p do i = 1 end
         repeat local b until b  function b:m() return self, a end",
    );
    each_variable(&mut script, |name, variable, _| {
        if variable == Referent::Local {
            *name = name.to_uppercase().into();
        }
    });
    let expected = "local A = a  local function F(P) return F, P end  for I = i, p do I = 1 end
         repeat local B until B  function b:m() return self, A end";
    assert_eq!(script, tree(expected));
}
