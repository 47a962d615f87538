//! What each hole stands for when the caller supplies nothing for it.

use super::HoleContent;
use crate::generate::library::{arguments, dates, files, format, numeral, pack, pattern, utf8};
use crate::generate::state::{Generator, Kind};
use crate::generate::value::{literal, operand};

pub(super) fn draw(g: &mut Generator, hole: &str) -> HoleContent {
    match hole {
        "label" => g.label().into(),
        "block" => g.block().into(),
        "values" => g.any_values().into(),

        // Any expression of a kind.
        "same" => g.expr(&g.context.wanted.clone()).into(),
        "any" => g.expr(&Kind::Any).into(),
        "bool" => g.expr(&Kind::Bool).into(),
        "int" => g.expr(&Kind::Int).into(),
        "float" => g.expr(&Kind::Float).into(),
        "number" => g.expr(&Kind::Number).into(),
        "str" => g.expr(&Kind::Str).into(),
        "list" => g.expr(&Kind::List).into(),
        "condition" => operand::condition(g).into(),
        "truthy" => operand::truthy(g).into(),

        // Expressions whose value is bounded.
        "small" => operand::small(g).into(),
        "divisor" => operand::divisor(g).into(),
        "word" => operand::word(g).into(),
        "scalar" => literal::scalar(g).into(),
        "digit" => g.choices.below(10).into(),
        "digits" => literal::digits(g).into(),
        "neighbours" => Vec::from(literal::neighbours(g)).into(),
        "related" => Vec::from(literal::related_strings(g)).into(),
        "key" => literal::key(g).into(),

        // Arguments of library functions.
        "integer" => literal::integer(g).into(),
        "real" => arguments::real(g).into(),
        "position" => arguments::position(g).into(),
        "span" => arguments::span(g).into(),
        "count" => arguments::count(g).into(),
        "bytes" => arguments::bytes(g).into(),
        "sequence" => arguments::sequence(g).into(),
        "search" => pattern::search(g).into(),
        "replacement" => pattern::replacement(g).into(),
        "format" => format::arguments(g).into(),
        "packing" => pack::arguments(g).into(),
        "layout" => pack::layout(g).into(),
        "packed" => pack::data(g).into(),
        "numeral" => numeral::string(g).into(),
        "base" => numeral::base(g).into(),
        "encoded" => utf8::string(g).into(),
        "codepoint" => utf8::codepoint(g).into(),
        "misfit" => arguments::misfit(g).into(),
        "bits" => arguments::bits(g).into(),
        "chunk_name" => arguments::chunk_name(g).into(),
        "chunk_mode" => arguments::chunk_mode(g).into(),
        "info" => arguments::info(g).into(),
        "level" => arguments::level(g).into(),
        "reading" => files::format(g).into(),
        "whence" => files::whence(g).into(),
        "moment" => dates::moment(g).into(),
        "calendar" => dates::format(g).into(),
        "date" => dates::table(g).into(),
        _ => unreachable!("nothing is supplied for the hole {hole}"),
    }
}
