//! Reads off a tree which features and helpers it needs.
//!
//! This is what keeps a forbidden feature out of every program: no production has to list the
//! syntax and library names that it happens to be written with.

use super::prelude::Helpers;
use super::{Feature, FeatureSet};
use crate::syntax::visit::{Visitor, walk_call, walk_expr, walk_stat};
use crate::syntax::{Attrib, BinOp, Block, Call, Expr, Field, Function, Stat, UnOp, Varargs};

#[derive(Clone, Copy, Default)]
pub(crate) struct Needs {
    pub(crate) features: FeatureSet,
    pub(crate) helpers: Helpers,
}

impl From<Feature> for Needs {
    fn from(feature: Feature) -> Self {
        Self { features: [feature].into_iter().collect(), helpers: Helpers::NONE }
    }
}

impl Needs {
    pub(crate) fn of(block: &mut Block) -> Self {
        let mut needs = Self::default();
        needs.block(block);
        needs
    }

    pub(crate) fn union(self, other: Self) -> Self {
        Self {
            features: self.features.union(other.features),
            helpers: self.helpers.union(other.helpers),
        }
    }

    fn add(&mut self, feature: impl Into<Option<Feature>>) {
        if let Some(feature) = feature.into() {
            self.features.insert(feature);
        }
    }

    fn name(&mut self, name: &str) {
        // Most names are generated ones, or a template's one-letter locals.
        if name.len() == 1 || name.ends_with(|last: char| last.is_ascii_digit()) {
            return;
        }
        match Helpers::named(name) {
            _ if name == "_ENV" => self.add(Feature::Env),
            Helpers::NONE => self.add(Feature::of_library_name("", name)),
            helper => self.helpers = self.helpers.union(helper),
        }
    }

    fn string(&mut self, bytes: &[u8]) {
        if bytes.iter().all(|byte| matches!(byte, b' '..=b'~') && !matches!(byte, b'"' | b'\\')) {
            return;
        }
        self.add(Feature::Escapes);
        if !bytes.iter().all(|byte| matches!(byte, b' '..=b'~' | b'\n' | b'\t')) {
            self.add(Feature::BinaryStrings);
        }
    }

    fn float(&mut self, value: f64) {
        self.add(Feature::Floats);
        let printed_plainly = value == 0.0 || value.is_nan() || (1e-4..1e16).contains(&value.abs());
        self.add((!printed_plainly).then_some(Feature::ExponentNumerals));
    }
}

impl Visitor for Needs {
    fn stat(&mut self, stat: &mut Stat) {
        self.add(statement_feature(stat));
        match stat {
            Stat::Local { names, values } => {
                names.iter().for_each(|binding| self.name(&binding.name));
                names.iter().for_each(|binding| self.add(binding.attrib.map(attrib_feature)));
                self.add(
                    (names.len().max(values.len()) > 1).then_some(Feature::MultipleAssignment),
                );
            }
            Stat::Function { path, .. } if path.len() > 1 => self.add(Feature::Tables),
            _ => {}
        }
        walk_stat(self, stat);
    }

    fn expr(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Name(name) => self.name(name),
            Expr::Str(bytes) => self.string(bytes),
            Expr::Int(i64::MIN) => self.add(Feature::HexNumerals),
            Expr::Float(value) => self.float(*value),
            Expr::Unary(UnOp::Neg, operand) if operand.is_literal() => {}
            Expr::Unary(op, _) => self.add(unary_feature(*op)),
            Expr::Binary(op, ..) => self.add(binary_feature(*op)),
            Expr::Index(..) => self.add(Feature::Tables),
            Expr::Field(object, field) => {
                self.add(Feature::Tables);
                self.add(metamethod_feature(field));
                if let Expr::Name(library) = &**object {
                    self.add(Feature::of_library_name(library, field));
                }
            }
            Expr::Table(fields) => {
                self.add(Feature::Tables);
                for field in fields {
                    if let Field::Named(name, _) = field {
                        self.add(metamethod_feature(name));
                    }
                }
            }
            _ => {}
        }
        walk_expr(self, expr);
    }

    fn target(&mut self, target: &mut Expr) {
        self.expr(target);
    }

    fn call(&mut self, call: &mut Call) {
        if let Some(method) = &call.method {
            self.add(Feature::Methods);
            self.add(Feature::of_file_method(method));
            if let Some(function) = Feature::of_library_name("string", method) {
                self.add(function);
                self.add(Feature::StringMethods);
            }
        }
        walk_call(self, call);
    }

    fn function(&mut self, function: &mut Function) {
        self.add(Feature::Functions);
        self.add((function.varargs != Varargs::None).then_some(Feature::Varargs));
        self.add(matches!(function.varargs, Varargs::Named(_)).then_some(Feature::NamedVarargs));
        function.params.iter().for_each(|param| self.name(param));
        self.block(&mut function.body);
    }
}

fn statement_feature(stat: &Stat) -> Option<Feature> {
    Some(match stat {
        Stat::Assign { targets, values } if targets.len().max(values.len()) > 1 => {
            Feature::MultipleAssignment
        }
        Stat::Return(values) if values.len() > 1 => Feature::MultipleResults,
        Stat::Function { method: Some(_), .. } => Feature::Methods,
        Stat::Do(_) => Feature::Blocks,
        Stat::While { .. } => Feature::While,
        Stat::Repeat { .. } => Feature::Repeat,
        Stat::If { .. } => Feature::If,
        Stat::NumericFor(_) => Feature::NumericFor,
        Stat::GenericFor { .. } => Feature::GenericFor,
        Stat::Break => Feature::Break,
        Stat::Goto(_) | Stat::Label(_) => Feature::Goto,
        Stat::Global { .. } | Stat::GlobalAll(_) | Stat::GlobalFunction { .. } => {
            Feature::GlobalDeclarations
        }
        _ => return None,
    })
}

fn attrib_feature(attrib: Attrib) -> Feature {
    match attrib {
        Attrib::Const => Feature::Const,
        Attrib::Close => Feature::Close,
    }
}

fn unary_feature(op: UnOp) -> Feature {
    match op {
        UnOp::Neg => Feature::Arithmetic,
        UnOp::Not => Feature::Logic,
        UnOp::Len => Feature::Length,
        UnOp::BitNot => Feature::Bitwise,
    }
}

fn binary_feature(op: BinOp) -> Feature {
    match op {
        BinOp::Add | BinOp::Sub | BinOp::Mul => Feature::Arithmetic,
        BinOp::Div => Feature::Floats,
        BinOp::FloorDiv => Feature::FloorDivision,
        BinOp::Mod => Feature::Modulo,
        BinOp::Pow => Feature::Power,
        BinOp::Concat => Feature::Concat,
        BinOp::BitAnd | BinOp::BitOr | BinOp::BitXor | BinOp::Shl | BinOp::Shr => Feature::Bitwise,
        BinOp::Eq | BinOp::Ne | BinOp::Lt | BinOp::Le | BinOp::Gt | BinOp::Ge => {
            Feature::Comparison
        }
        BinOp::And | BinOp::Or => Feature::Logic,
    }
}

/// The feature of a metatable's field, such as `__add`.
pub(crate) fn metamethod_feature(field: &str) -> Option<Feature> {
    Some(match field.strip_prefix("__")? {
        "add" | "sub" | "mul" | "div" | "idiv" | "mod" | "pow" | "unm" => Feature::MetaArithmetic,
        "band" | "bor" | "bxor" | "shl" | "shr" | "bnot" => Feature::MetaBitwise,
        "lt" | "le" => Feature::MetaOrder,
        "eq" => Feature::MetaEqual,
        "concat" => Feature::MetaConcat,
        "len" => Feature::MetaLength,
        "index" => Feature::MetaIndex,
        "newindex" => Feature::MetaNewIndex,
        "call" => Feature::MetaCall,
        "tostring" => Feature::MetaToString,
        "name" => Feature::MetaName,
        "pairs" => Feature::MetaPairs,
        "metatable" => Feature::MetaProtection,
        "mode" => Feature::WeakTables,
        "gc" => Feature::Finalizers,
        "close" => Feature::Close,
        _ => return None,
    })
}
