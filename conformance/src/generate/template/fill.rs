//! Copies a template with content in its holes, which are filled in source order.
//!
//! A hole for one expression always gives one value: a call in the last place of a list gets
//! parentheses. Only a list piece can give none or several.

use std::mem::take;

use super::{HOLE, OPTIONAL, holes};
use crate::generate::Feature;
use crate::generate::state::Generator;
use crate::syntax::{
    Arm, Binding, Block, Call, Expr, Field, Function, Name, NumericFor, Stat, Varargs,
};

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

pub(super) struct Filler<'a, 'name> {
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

impl<'a, 'name> Filler<'a, 'name> {
    pub(super) fn new(g: &'a mut Generator, pieces: &'a mut [(&'name str, HoleContent)]) -> Self {
        Self { g, pieces, omitting: false }
    }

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

    fn name(&mut self, name: &Name) -> Name {
        let Some(hole) = name.strip_prefix(HOLE) else { return name.clone() };
        match self.piece(hole) {
            HoleContent::Expr(Expr::Name(supplied)) => supplied,
            _ => unreachable!("the hole {hole} takes a name"),
        }
    }

    fn names(&mut self, names: &[Name]) -> Vec<Name> {
        names.iter().map(|name| self.name(name)).collect()
    }

    fn bindings(&mut self, bindings: &[Binding]) -> Vec<Binding> {
        bindings.iter().map(|it| Binding { name: self.name(&it.name), ..*it }).collect()
    }

    /// Adds what `expr` stands for to a list, as `wrap` makes its entries.
    fn splice<T>(&mut self, expr: &Expr, last: bool, out: &mut Vec<T>, wrap: impl Fn(Expr) -> T) {
        let Some(hole) = hole(expr) else { return out.push(wrap(self.expr(expr))) };
        match self.piece(hole) {
            HoleContent::List(list) => out.extend(list.into_iter().map(wrap)),
            HoleContent::Expr(one) => out.push(wrap(if last { one.single() } else { one })),
            HoleContent::Block(_) => unreachable!("statements cannot go in a list"),
        }
    }

    fn list(&mut self, templates: &[Expr]) -> Vec<Expr> {
        let optional = |expr: &Expr| hole(expr).is_some_and(|hole| hole.starts_with(OPTIONAL));
        let required = templates.iter().filter(|expr| !optional(expr)).count();
        let mut list = Vec::with_capacity(templates.len());
        for (position, expr) in templates.iter().enumerate() {
            self.splice(expr, position + 1 >= required, &mut list, |expr| expr);
        }
        list
    }

    fn fields(&mut self, templates: &[Field]) -> Vec<Field> {
        let mut fields = Vec::with_capacity(templates.len());
        for (position, field) in templates.iter().enumerate() {
            let last = position + 1 == templates.len();
            match field {
                Field::Item(item) => self.splice(item, last, &mut fields, Field::Item),
                Field::Named(name, it) => fields.push(Field::Named(self.name(name), self.expr(it))),
                Field::Keyed(key, it) => fields.push(Field::Keyed(self.expr(key), self.expr(it))),
            }
        }
        fields
    }

    pub(super) fn block(&mut self, templates: &[Stat]) -> Block {
        let mut block = Block::with_capacity(templates.len());
        for stat in templates {
            match statement_hole(stat).map(|hole| self.piece(hole)) {
                Some(HoleContent::Block(statements)) => block.extend(statements),
                Some(HoleContent::Expr(callee)) => block.push(Stat::call(callee, Vec::new())),
                Some(HoleContent::List(_)) => unreachable!("a list cannot be called"),
                None => block.push(self.stat(stat)),
            }
        }
        block
    }

    fn stat(&mut self, stat: &Stat) -> Stat {
        match stat {
            Stat::Local { names, values } => {
                Stat::Local { names: self.bindings(names), values: self.list(values) }
            }
            Stat::Global { names, values } => {
                Stat::Global { names: self.bindings(names), values: self.list(values) }
            }
            Stat::Assign { targets, values } => {
                Stat::Assign { targets: self.exprs(targets), values: self.exprs(values) }
            }
            Stat::Call(call) => Stat::Call(self.call(call)),
            Stat::Do(body) => Stat::Do(self.block(body)),
            Stat::While { condition, body } => {
                Stat::While { condition: self.expr(condition), body: self.block(body) }
            }
            Stat::Repeat { body, condition } => {
                Stat::Repeat { body: self.block(body), condition: self.expr(condition) }
            }
            Stat::If { arms, otherwise } => Stat::If {
                arms: arms.iter().map(|arm| self.arm(arm)).collect(),
                otherwise: otherwise.as_ref().map(|body| self.block(body)),
            },
            Stat::NumericFor(numeric) => Stat::NumericFor(Box::new(NumericFor {
                name: self.name(&numeric.name),
                start: self.expr(&numeric.start),
                limit: self.expr(&numeric.limit),
                step: numeric.step.as_ref().map(|step| self.expr(step)),
                body: self.block(&numeric.body),
            })),
            Stat::GenericFor { names, values, body } => Stat::GenericFor {
                names: self.names(names),
                values: self.list(values),
                body: self.block(body),
            },
            Stat::Function { path, method, function } => Stat::Function {
                path: self.names(path),
                method: method.as_ref().map(|name| self.name(name)),
                function: self.function(function),
            },
            Stat::LocalFunction { name, function } => {
                Stat::LocalFunction { name: self.name(name), function: self.function(function) }
            }
            Stat::GlobalFunction { name, function } => {
                Stat::GlobalFunction { name: self.name(name), function: self.function(function) }
            }
            Stat::Return(values) => Stat::Return(self.list(values)),
            Stat::Goto(name) => Stat::Goto(self.name(name)),
            Stat::Label(name) => Stat::Label(self.name(name)),
            Stat::Break | Stat::GlobalAll(_) => stat.clone(),
        }
    }

    fn arm(&mut self, arm: &Arm) -> Arm {
        Arm { condition: self.expr(&arm.condition), body: self.block(&arm.body) }
    }

    fn exprs(&mut self, exprs: &[Expr]) -> Vec<Expr> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    fn expr(&mut self, expr: &Expr) -> Expr {
        match expr {
            Expr::Name(name) => match name.strip_prefix(HOLE).map(|hole| self.piece(hole)) {
                Some(HoleContent::Expr(content)) => content,
                Some(_) => unreachable!("only one expression can go here"),
                None => Expr::Name(name.clone()),
            },
            Expr::Field(object, name) => self.expr(object).field(self.name(name)),
            Expr::Index(object, key) => self.expr(object).index(self.expr(key)),
            Expr::Call(call) => Expr::Call(self.call(call)),
            Expr::Function(function) => Expr::Function(self.function(function)),
            Expr::Table(fields) => Expr::Table(self.fields(fields)),
            Expr::Unary(op, operand) => Expr::unary(*op, self.expr(operand)),
            Expr::Binary(op, left, right) => Expr::binary(*op, self.expr(left), self.expr(right)),
            Expr::Paren(inner) => self.expr(inner).paren(),
            leaf => leaf.clone(),
        }
    }

    /// The one value of an expression's template. A list in its place gives its last.
    pub(super) fn value(&mut self, expr: &Expr) -> Option<Expr> {
        match hole(expr) {
            Some(_) => self.list(std::slice::from_ref(expr)).pop(),
            None => Some(self.expr(expr)),
        }
    }

    fn call(&mut self, call: &Call) -> Box<Call> {
        Box::new(Call {
            callee: self.expr(&call.callee),
            method: call.method.as_ref().map(|name| self.name(name)),
            args: self.list(&call.args),
            sugar: call.sugar,
        })
    }

    fn function(&mut self, function: &Function) -> Box<Function> {
        let params = self.names(&function.params);
        let outer = take(&mut self.g.context.function);
        self.g.context.function.varargs = function.varargs != Varargs::None;
        let body = self.block(&function.body);
        self.g.context.function = outer;
        Box::new(Function { params, varargs: function.varargs.clone(), body })
    }
}
