//! Lua source with holes, so that productions are written in Lua rather than as trees.
//!
//! `$name` stands for an expression, a list of them or a name, and `@name` for statements. The
//! caller may supply a hole's content; any other hole is drawn afresh at each occurrence, as
//! `holes` says. A hole written `$?name` may be an explicit nil, or be left out with the optional
//! ones after it.
//! A template that needs a forbidden feature gives `None`.

mod fill;
mod holes;

use std::cell::RefCell;
use std::rc::Rc;

use fill::Filler;
pub(crate) use fill::HoleContent;
use foldhash::HashMap;

use super::Feature;
use super::needs::Needs;
use super::state::Generator;
use crate::syntax::{self, Block, Expr, Stat};

/// What `$`, `$?` and `@` become, so that the ordinary parser reads a hole as a name.
const HOLE: &str = "HOLE_";
const OPTIONAL: &str = "OPTIONAL_";

pub(crate) struct Template {
    tree: Block,
    pub(crate) needs: Needs,
}

impl Template {
    pub(crate) fn statements(source: &'static str) -> Rc<Self> {
        Self::cached(source, "")
    }

    pub(crate) fn expression(source: &'static str) -> Rc<Self> {
        Self::cached(source, "return ")
    }

    fn cached(source: &'static str, lead: &str) -> Rc<Self> {
        type Key = (*const u8, usize, bool);
        thread_local! {
            static PARSED: RefCell<HashMap<Key, Rc<Template>>> = RefCell::default();
        }
        PARSED.with_borrow_mut(|parsed| {
            let entry = parsed.entry((source.as_ptr(), source.len(), lead.is_empty()));
            entry.or_insert_with(|| Rc::new(Self::parse(&format!("{lead}{source}")))).clone()
        })
    }

    fn parse(source: &str) -> Self {
        let source = source.replace("$?", &format!("{HOLE}{OPTIONAL}")).replace('$', HOLE);
        let mut parts = source.split('@');
        let mut lua = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            let end =
                part.find(|c: char| !c.is_ascii_lowercase() && c != '_').unwrap_or(part.len());
            lua += &format!("{HOLE}{}();{}", &part[..end], &part[end..]);
        }
        let mut tree = syntax::parse(lua.as_bytes())
            .unwrap_or_else(|error| panic!("the template `{lua}` is not Lua: {error}"));
        let mut needs = Needs::of(&mut tree);
        if needs.features.contains(Feature::Functions) {
            needs.features.insert(Feature::Closures);
        }
        Self { tree, needs }
    }
}

impl Generator {
    /// Use `lua!`.
    pub(crate) fn statements_from(
        &mut self,
        source: &'static str,
        pieces: &mut [(&str, HoleContent)],
    ) -> Option<Block> {
        let template = Template::statements(source);
        self.meets(template.needs).then(|| Filler::new(self, pieces).block(&template.tree))
    }

    /// Use `lua_expr!`.
    pub(crate) fn expression_from(
        &mut self,
        source: &'static str,
        pieces: &mut [(&str, HoleContent)],
    ) -> Option<Expr> {
        let template = Template::expression(source);
        let [Stat::Return(values)] = &template.tree[..] else {
            unreachable!("an expression is parsed as the value of a return")
        };
        self.meets(template.needs).then(|| Filler::new(self, pieces).value(&values[0]))?
    }

    /// One of `sources` whose features this program seeks out.
    pub(crate) fn pick_statements(&mut self, sources: &[&'static str]) -> Option<&'static str> {
        self.pick_enabled(sources, |source| Template::statements(source).needs)
    }

    /// One of `options` whose needs this program seeks out.
    pub(crate) fn pick_enabled<T: Copy>(
        &mut self,
        options: &[T],
        needs: impl Fn(T) -> Needs,
    ) -> Option<T> {
        // Drawing again, rather than taking the next in line, keeps the options equally likely.
        (0..8).find_map(|_| {
            let option = self.choices.pick(options);
            let needs = needs(option);
            let sought = self.enabled.includes(needs.features);
            (sought && self.prelude.provides(needs.helpers)).then_some(option)
        })
    }

    /// Whether the program may contain what has these needs.
    pub(crate) fn meets(&self, needs: Needs) -> bool {
        self.allowed.includes(needs.features) && self.prelude.provides(needs.helpers)
    }
}

/// The statements of a template, as in `lua!(g, "local $name = $value", name, value = x)`.
macro_rules! lua {
    ($($all:tt)*) => { $crate::generate::template::with_pieces!(statements_from, $($all)*) };
}

/// The expression of a template, as in `lua_expr!(g, "$left + $int", left)`.
macro_rules! lua_expr {
    ($($all:tt)*) => { $crate::generate::template::with_pieces!(expression_from, $($all)*) };
}

macro_rules! with_pieces {
    ($method:ident, $g:ident, $source:expr $(, $name:ident $(= $value:expr)?)* $(,)?) => {{
        let source = $source;
        let mut pieces = [$({
            $(let $name = $value;)?
            (stringify!($name), $crate::generate::template::HoleContent::from($name))
        }),*];
        $g.$method(source, &mut pieces)
    }};
}

pub(crate) use {lua, lua_expr, with_pieces};
