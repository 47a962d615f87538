//! The tokens of each statement.

use super::Printer;
use super::expr::starts_with_parenthesis;
use crate::syntax::{
    Arm, Attrib, Binding, Block, Expr, Function, Layout, Name, NumericFor, Stat, Varargs,
};

/// Whether `next` would be read as the arguments of a call that starts in `stat`.
pub(super) fn would_call(stat: &Stat, next: &Stat) -> bool {
    let opens = match next {
        Stat::Call(call) => starts_with_parenthesis(&call.callee),
        Stat::Assign { targets, .. } => targets.first().is_some_and(starts_with_parenthesis),
        _ => false,
    };
    opens
        && matches!(
            stat,
            Stat::Local { .. }
                | Stat::Global { .. }
                | Stat::Assign { .. }
                | Stat::Call(_)
                | Stat::Repeat { .. }
        )
}

impl<L: Layout> Printer<'_, L> {
    pub(super) fn stat(&mut self, stat: &Stat) {
        match stat {
            Stat::Local { names, values } => self.declaration("local", names, values),
            Stat::Global { names, values } => self.declaration("global", names, values),
            Stat::Assign { targets, values } => {
                self.exprs(targets);
                self.spaced("=");
                self.exprs(values);
            }
            Stat::Call(call) => self.call(call),
            Stat::Do(body) => self.do_block(body),
            Stat::While { condition, body } => {
                self.word("while");
                self.expr(condition);
                self.loop_body(body);
            }
            Stat::Repeat { body, condition } => {
                self.token("repeat");
                self.body(body);
                self.word("until");
                self.expr(condition);
            }
            Stat::If { arms, otherwise } => self.branches(arms, otherwise.as_ref()),
            Stat::NumericFor(numeric) => self.numeric_for(numeric),
            Stat::GenericFor { names, values, body } => {
                self.word("for");
                self.list(names, |printer, name| printer.token(name.as_str()));
                self.spaced("in");
                self.exprs(values);
                self.loop_body(body);
            }
            Stat::Function { path, method, function } => {
                self.function_name(path, method.as_ref());
                self.function(function);
            }
            Stat::LocalFunction { name, function } => {
                self.declared_function("local", name, function)
            }
            Stat::GlobalFunction { name, function } => {
                self.declared_function("global", name, function);
            }
            Stat::GlobalAll(attrib) => {
                self.token("global");
                self.attrib(*attrib);
                self.space();
                self.token("*");
            }
            Stat::Return(values) if values.is_empty() => self.token("return"),
            Stat::Return(values) => {
                self.word("return");
                self.exprs(values);
            }
            Stat::Break => self.token("break"),
            Stat::Goto(label) => {
                self.word("goto");
                self.token(label.as_str());
            }
            Stat::Label(label) => {
                self.token("::");
                self.token(label.as_str());
                self.token("::");
            }
        }
    }

    fn declaration(&mut self, keyword: &str, names: &[Binding], values: &[Expr]) {
        self.word(keyword);
        self.list(names, |printer, binding| {
            printer.token(binding.name.as_str());
            printer.attrib(binding.attrib);
        });
        if !values.is_empty() {
            self.spaced("=");
            self.exprs(values);
        }
    }

    fn attrib(&mut self, attrib: Option<Attrib>) {
        let Some(attrib) = attrib else { return };
        self.space();
        self.token("<");
        self.token(match attrib {
            Attrib::Const => "const",
            Attrib::Close => "close",
        });
        self.token(">");
    }

    fn do_block(&mut self, body: &Block) {
        self.token("do");
        self.body(body);
        self.token("end");
    }

    fn loop_body(&mut self, body: &Block) {
        self.space();
        self.do_block(body);
    }

    fn branches(&mut self, arms: &[Arm], otherwise: Option<&Block>) {
        let alone = arms.len() == 1 && otherwise.is_none();
        let body = if alone { Self::body } else { Self::indented };
        for (position, arm) in arms.iter().enumerate() {
            self.word(if position == 0 { "if" } else { "elseif" });
            self.expr(&arm.condition);
            self.spaced("then");
            body(self, &arm.body);
        }
        if let Some(block) = otherwise {
            self.token("else");
            body(self, block);
        }
        self.token("end");
    }

    fn numeric_for(&mut self, numeric: &NumericFor) {
        self.word("for");
        self.token(numeric.name.as_str());
        self.spaced("=");
        self.expr(&numeric.start);
        for bound in std::iter::once(&numeric.limit).chain(&numeric.step) {
            self.separator(b',');
            self.expr(bound);
        }
        self.loop_body(&numeric.body);
    }

    fn function_name(&mut self, path: &[Name], method: Option<&Name>) {
        self.word("function");
        for (position, name) in path.iter().enumerate() {
            if position > 0 {
                self.token(".");
            }
            self.token(name.as_str());
        }
        if let Some(method) = method {
            self.token(":");
            self.token(method.as_str());
        }
    }

    fn declared_function(&mut self, keyword: &str, name: &Name, function: &Function) {
        self.word(keyword);
        self.function_name(std::slice::from_ref(name), None);
        self.function(function);
    }

    /// The parameters and body that follow `function` and any name.
    pub(super) fn function(&mut self, function: &Function) {
        self.token("(");
        self.list(&function.params, |printer, name| printer.token(name.as_str()));
        if function.varargs != Varargs::None {
            if !function.params.is_empty() {
                self.separator(b',');
            }
            self.token("...");
        }
        if let Varargs::Named(name) = &function.varargs {
            self.token(name.as_str());
        }
        self.token(")");
        self.body(&function.body);
        self.token("end");
    }
}
