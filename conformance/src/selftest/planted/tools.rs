//! Tools that rewrite Lua: the harness's own printer, and forms of it with the faults that such tools have.

use crate::engine::Rewriter;
use crate::syntax::align::{Piece, join, pieces};
use crate::syntax::scope::{Referent, each_variable};
use crate::syntax::visit::{each_expr, each_stat};
use crate::syntax::{
    BinOp, Block, Expr, Field, Name, OneLine, Spelled, Stat, UnOp, chunk_of, parse, print,
    print_with,
};

/// The harness's own printer. It keeps neither comments nor the spelling of literals.
pub fn reprint(source: &[u8]) -> Result<Vec<u8>, String> {
    changed(source, |script| each_expr(script, Expr::unspell))
}

/// Each faulty tool with its name.
pub const TOOLS: &[(&str, Rewriter)] = &[
    ("comment-after-local-takes-the-line", |source| {
        Ok(with_gaps(source, |left, gap, _| {
            if left == b"local" && gap.contains(&b'-') { gap.trim_ascii() } else { gap }
        }))
    }),
    ("call-loses-parentheses", |source| {
        without_parentheses(source, |it| matches!(it, Expr::Call(_)))
    }),
    ("dots-lose-parentheses", |source| without_parentheses(source, |it| *it == Expr::Vararg)),
    ("sign-leaves-the-base", |source| {
        each_changed(source, |expr| match expr {
            Expr::Binary(BinOp::Pow, base, exponent) => match &**base {
                Expr::Paren(inner) => match &**inner {
                    Expr::Unary(UnOp::Neg, base) => {
                        let power = Expr::binary(BinOp::Pow, *base.clone(), *exponent.clone());
                        Some(Expr::unary(UnOp::Neg, power).paren())
                    }
                    _ => None,
                },
                _ => None,
            },
            _ => None,
        })
    }),
    ("minus-signs-touch", |source| touching(source, |left, right| left == b"-" && right == b"-")),
    ("numeral-touches-concat", |source| {
        touching(source, |left, right| {
            left.first().is_some_and(u8::is_ascii_digit) && right == b".."
        })
    }),
    ("long-string-touches-index", |source| {
        touching(source, |left, right| left == b"[" && right.starts_with(b"["))
    }),
    ("attribute-touches-equals", |source| {
        touching(source, |left, right| left == b">" && right == b"=")
    }),
    ("semicolons-dropped", |source| {
        let neat = reprint(source)?;
        Ok(join(pieces(&neat).into_iter().filter(|piece| piece.token != b";")))
    }),
    ("escape-takes-next-digit", |source| {
        let short = |byte: &u8| match byte {
            b'0'..=b'9' => vec![*byte],
            _ => format!("\\{byte}").into_bytes(),
        };
        respelled(source, |value| match value {
            Expr::Str(bytes) if bytes.contains(&0) => {
                Some([vec![b'"'], bytes.iter().flat_map(short).collect(), vec![b'"']].concat())
            }
            _ => None,
        })
    }),
    ("float-keeps-15-digits", |source| {
        respelled(source, |value| match value {
            Expr::Float(value) if value.abs() < 2.0 => Some(format!("{value:.14e}").into_bytes()),
            _ => None,
        })
    }),
    ("new-name-is-a-keyword", |source| renamed(source, |name| name != "_ENV")),
    ("env-is-renamed", |source| renamed(source, |name| name == "_ENV")),
    ("true-and-is-folded", |source| {
        each_changed(source, |expr| match expr {
            Expr::Binary(BinOp::And, left, right) if **left == Expr::Bool(true) => {
                Some(*right.clone())
            }
            _ => None,
        })
    }),
    ("empty-if-is-dropped", |source| {
        changed(source, |script| {
            each_stat(script, |stat| {
                if let Stat::If { arms, otherwise: None } = stat
                    && let [arm] = &arms[..]
                    && arm.body.is_empty()
                    && matches!(&arm.condition, Expr::Table(fields) if matches!(fields[..], [Field::Item(_)]))
                {
                    *stat = Stat::Do(Block::new());
                }
            });
        })
    }),
];

fn tree(source: &[u8]) -> Result<Block, String> {
    parse(chunk_of(source)).map_err(|error| error.to_string())
}

fn changed(source: &[u8], change: impl FnOnce(&mut Block)) -> Result<Vec<u8>, String> {
    let mut script = tree(source)?;
    change(&mut script);
    Ok(print(&script))
}

fn each_changed(source: &[u8], change: impl Fn(&Expr) -> Option<Expr>) -> Result<Vec<u8>, String> {
    changed(source, |script| {
        each_expr(script, |expr| {
            if let Some(new) = change(expr) {
                *expr = new;
            }
        });
    })
}

fn without_parentheses(source: &[u8], is_bared: fn(&Expr) -> bool) -> Result<Vec<u8>, String> {
    each_changed(source, |expr| match expr {
        Expr::Paren(inner) if is_bared(inner) => Some(*inner.clone()),
        _ => None,
    })
}

fn respelled(source: &[u8], spell: impl Fn(&Expr) -> Option<Vec<u8>>) -> Result<Vec<u8>, String> {
    each_changed(source, |expr| {
        let value = expr.unspelled();
        Some(Expr::Spelled(Box::new(Spelled { text: spell(value)?, value: value.clone() })))
    })
}

/// The script with what `gap` makes of the text between each two tokens.
fn with_gaps(source: &[u8], gap: impl for<'a> Fn(&[u8], &'a [u8], &[u8]) -> &'a [u8]) -> Vec<u8> {
    let (mut text, mut left) = (Vec::new(), &b""[..]);
    for Piece { gap: old, token } in pieces(source) {
        text.extend([gap(left, old, token), token].concat());
        left = token;
    }
    text
}

/// The script on one line, with nothing between the tokens that `touch`.
fn touching(source: &[u8], touch: fn(&[u8], &[u8]) -> bool) -> Result<Vec<u8>, String> {
    let flat = print_with(&tree(source)?, &mut OneLine);
    Ok(with_gaps(&flat, |left, gap, right| if touch(left, right) { b"" } else { gap }))
}

/// Gives the chosen locals new names, of which one in a long row is `do`.
fn renamed(source: &[u8], is_chosen: fn(&Name) -> bool) -> Result<Vec<u8>, String> {
    const KEYWORD_PLACE: usize = 400;
    let mut seen: Vec<Name> = Vec::new();
    changed(source, |script| {
        each_variable(script, |name, referent, _| {
            if referent == Referent::Local && is_chosen(name) {
                let place = seen.iter().position(|it| it == name).unwrap_or(seen.len());
                seen.extend((place == seen.len()).then(|| name.clone()));
                *name =
                    if place == KEYWORD_PLACE { "do".into() } else { format!("A{place}").into() };
            }
        });
    })
}
