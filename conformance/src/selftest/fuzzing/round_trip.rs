//! The harness's parser takes all that real Lua takes, and its printer keeps the tree and the code.

use reflua::fuzzing::{Lexeme, LexemeKind, lexemes};

use super::{Checked, quoted};
use crate::selftest::real_lua;
use crate::syntax::{OneLine, Problem, parse, print, print_with};

pub(super) fn check(source: &[u8]) -> Checked {
    let is_valid = real_lua::load(source).is_ok();
    let tree = match parse(source) {
        Ok(tree) => tree,
        Err(error) => {
            let is_past_limit = error.problem == Problem::TooLong;
            assert!(!is_valid || is_past_limit, "valid source does not parse\n{error}");
            return Checked::Skipped;
        }
    };
    let code = is_valid.then(|| code_of(source)).flatten();
    for printed in [print(&tree), print_with(&tree, &mut OneLine)] {
        assert!(parse(&printed).as_ref() == Ok(&tree), "the printed source has another tree");
        if is_valid {
            assert!(code_of(&printed) == code, "the printed source has other code");
        }
    }
    if code.is_some() { Checked::Held } else { Checked::Skipped }
}

/// Real Lua's bytecode, which holds line numbers unless the source is put on one line.
fn code_of(source: &[u8]) -> Option<Vec<u8>> {
    let words = lexemes(source).map(|Lexeme { span, kind }| match kind {
        LexemeKind::Literal(reflua::Value::String(text)) => quoted(text.as_bytes()).into(),
        _ => source[span].to_vec(),
    });
    Some(real_lua::load(&words.collect::<Vec<_>>().join(&b' ')).ok()?.dump(true))
}
