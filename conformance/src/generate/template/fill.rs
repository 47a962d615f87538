//! Puts content into a template's holes, in source order.
//!
//! A hole for one expression always gives one value: a call in the last place of a list gets
//! parentheses. Only a list piece can give none or several.

use std::mem::take;

use super::{HOLE, OPTIONAL, holes};
use crate::generate::Feature;
use crate::generate::state::Generator;
use crate::syntax::visit::{Visitor, walk_expr, walk_stat};
use crate::syntax::{Block, Call, Expr, Field, Function, Name, Stat, Varargs};

/// The content of a hole. An expression may fill several; a list or a block moves into one.
pub(crate) enum HoleContent {
    Expr(Expr),
    List(Vec<Expr>),
    Block(Block),
}

impl From<Expr> for HoleContent {
    fn from(expr: Expr) -> Self {
        Self::Expr(expr)
    }
}

impl From<Name> for HoleContent {
    fn from(name: Name) -> Self {
        Self::Expr(Expr::Name(name))
    }
}

impl From<usize> for HoleContent {
    fn from(count: usize) -> Self {
        Self::Expr(Expr::Int(count as i64))
    }
}

impl From<Vec<Expr>> for HoleContent {
    fn from(list: Vec<Expr>) -> Self {
        Self::List(list)
    }
}

impl From<Block> for HoleContent {
    fn from(block: Block) -> Self {
        Self::Block(block)
    }
}

pub(super) fn fill(
    g: &mut Generator,
    mut tree: Block,
    pieces: &mut [(&str, HoleContent)],
) -> Block {
    Filler { g, pieces, omitting: false }.block(&mut tree);
    tree
}

struct Filler<'a, 'name> {
    g: &'a mut Generator,
    pieces: &'a mut [(&'name str, HoleContent)],
    /// An optional hole has been left out.
    omitting: bool,
}

fn hole(expr: &Expr) -> Option<&str> {
    match expr {
        Expr::Name(name) => name.strip_prefix(HOLE),
        _ => None,
    }
}

/// `@name` is parsed as `$name()`, and only its content tells the two apart.
fn statement_hole(stat: &Stat) -> Option<&str> {
    match stat {
        Stat::Call(call) if call.method.is_none() && call.args.is_empty() => hole(&call.callee),
        _ => None,
    }
}

impl Filler<'_, '_> {
    fn piece(&mut self, hole: &str) -> HoleContent {
        if let Some(hole) = hole.strip_prefix(OPTIONAL) {
            self.omitting |= !self.g.choices.one_in(2);
            return match self.omitting {
                true => HoleContent::List(Vec::new()),
                false if self.g.sometimes(Feature::BadArguments, 6) => HoleContent::Expr(Expr::Nil),
                false => self.piece(hole),
            };
        }
        match self.pieces.iter_mut().find(|(name, _)| *name == hole) {
            Some((_, HoleContent::Expr(expr))) => HoleContent::Expr(expr.clone()),
            Some((_, HoleContent::List(list))) => HoleContent::List(take(list)),
            Some((_, HoleContent::Block(block))) => HoleContent::Block(take(block)),
            None => holes::draw(self.g, hole),
        }
    }

    fn name(&mut self, name: &mut Name) {
        if let Some(hole) = name.strip_prefix(HOLE) {
            match self.piece(hole) {
                HoleContent::Expr(Expr::Name(supplied)) => *name = supplied,
                _ => unreachable!("the hole {hole} takes a name"),
            }
        }
    }

    /// Adds what `expr` stands for to a list, as `wrap` makes its entries.
    fn splice<T>(&mut self, mut expr: Expr, last: bool, out: &mut Vec<T>, wrap: fn(Expr) -> T) {
        match hole(&expr).map(|hole| self.piece(hole)) {
            Some(HoleContent::List(list)) => return out.extend(list.into_iter().map(wrap)),
            Some(HoleContent::Expr(one)) => expr = if last { one.single() } else { one },
            Some(HoleContent::Block(_)) => unreachable!("statements cannot go in a list"),
            None => self.expr(&mut expr),
        }
        out.push(wrap(expr));
    }

    fn list(&mut self, list: &mut Vec<Expr>) {
        if !list.iter().any(|expr| hole(expr).is_some()) {
            return list.iter_mut().for_each(|expr| self.expr(expr));
        }
        let templates = std::mem::replace(list, Vec::with_capacity(list.len()));
        let optional = |expr: &Expr| hole(expr).is_some_and(|hole| hole.starts_with(OPTIONAL));
        let required = templates.iter().filter(|expr| !optional(expr)).count();
        for (position, expr) in templates.into_iter().enumerate() {
            self.splice(expr, position + 1 >= required, list, |expr| expr);
        }
    }

    fn fields(&mut self, fields: &mut Vec<Field>) {
        let count = fields.len();
        for (position, mut field) in take(fields).into_iter().enumerate() {
            match &mut field {
                Field::Item(item) => {
                    self.splice(take(item), position + 1 == count, fields, Field::Item);
                    continue;
                }
                Field::Named(name, _) => self.name(name),
                Field::Keyed(key, _) => self.expr(key),
            }
            self.expr(field.value_mut());
            fields.push(field);
        }
    }
}

impl Visitor for Filler<'_, '_> {
    fn block(&mut self, block: &mut Block) {
        let mut position = 0;
        while let Some(stat) = block.get_mut(position) {
            match statement_hole(stat).map(|hole| self.piece(hole)) {
                Some(HoleContent::Block(statements)) => {
                    let count = statements.len();
                    block.splice(position..=position, statements);
                    position += count;
                    continue;
                }
                Some(HoleContent::Expr(callee)) => *stat = Stat::call(callee, Vec::new()),
                Some(HoleContent::List(_)) => unreachable!("a list cannot be called"),
                None => self.stat(stat),
            }
            position += 1;
        }
    }

    fn stat(&mut self, stat: &mut Stat) {
        match stat {
            Stat::Local { names, values } | Stat::Global { names, values } => {
                names.iter_mut().for_each(|binding| self.name(&mut binding.name));
                return self.list(values);
            }
            Stat::GenericFor { names, values, body } => {
                names.iter_mut().for_each(|name| self.name(name));
                self.list(values);
                return self.block(body);
            }
            Stat::Return(values) => return self.list(values),
            Stat::NumericFor(numeric) => self.name(&mut numeric.name),
            Stat::Function { path, method, .. } => {
                path.iter_mut().chain(method).for_each(|name| self.name(name));
            }
            Stat::LocalFunction { name, .. } | Stat::GlobalFunction { name, .. } => self.name(name),
            Stat::Goto(name) | Stat::Label(name) => self.name(name),
            _ => {}
        }
        walk_stat(self, stat);
    }

    fn expr(&mut self, expr: &mut Expr) {
        match (hole(expr).map(|hole| self.piece(hole)), &mut *expr) {
            (Some(HoleContent::Expr(content)), _) => *expr = content,
            (Some(_), _) => unreachable!("only one expression can go here"),
            (None, Expr::Table(fields)) => self.fields(fields),
            (None, Expr::Field(object, name)) => {
                self.expr(object);
                self.name(name);
            }
            (None, _) => walk_expr(self, expr),
        }
    }

    fn target(&mut self, target: &mut Expr) {
        self.expr(target);
    }

    fn call(&mut self, call: &mut Call) {
        self.expr(&mut call.callee);
        call.method.iter_mut().for_each(|name| self.name(name));
        self.list(&mut call.args);
    }

    fn function(&mut self, function: &mut Function) {
        function.params.iter_mut().for_each(|name| self.name(name));
        let outer = take(&mut self.g.context.function);
        self.g.context.function.varargs = function.varargs != Varargs::None;
        self.block(&mut function.body);
        self.g.context.function = outer;
    }
}
