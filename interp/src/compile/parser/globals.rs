//! Declarations of globals.
//!
//! They stand among the locals and have their scope, but no register. Where one names a global, any
//! other needs a declaration too, of its name or of `*`.

use super::Parser;
use super::function::{OpenFunction, SelfParameter};
use super::locals::{Attribute, Local, Storage};
use crate::bytecode::Line;
use crate::compile::codegen::{Expr, Literal, Place, Variable};
use crate::compile::error::{CompileResult, ScopeFault};
use crate::compile::lexer::{Symbol, Token};
use crate::dialect::Change;

impl Parser<'_> {
    /// Whether a statement that starts with the name `global` is a declaration.
    pub(super) fn at_global_declaration(&mut self) -> CompileResult<bool> {
        Ok(self.has(Change::GlobalDeclarations)
            && matches!(
                self.lexer.look_ahead()?,
                Token::Name(_) | Token::Less | Token::Star | Token::Function
            ))
    }

    /// `stat ::= global function Name funcbody | global [attrib] '*' | global attnamelist ...`
    pub(super) fn global_statement(&mut self) -> CompileResult<()> {
        let line = self.line();
        self.declares_globals = true;
        self.advance()?;
        if self.accept(Token::Function)? {
            return self.global_function(line);
        }
        let common = self.global_attribute(Attribute::None)?;
        if !self.accept(Token::Star)? {
            return self.global_names(common);
        }
        self.declare_global(Symbol::EVERY_NAME, common)?;
        self.activate(1)
    }

    /// `Name [attrib] {',' Name [attrib]} ['=' explist]`
    fn global_names(&mut self, common: Attribute) -> CompileResult<()> {
        let mut names = Vec::new();
        while names.is_empty() || self.accept(Token::Comma)? {
            let (name, attribute) = (self.name()?, self.global_attribute(common)?);
            self.declare_global(name, attribute)?;
            names.push(name);
        }
        if self.accept(Token::Assign)? {
            self.initial_values(&names)?;
        }
        self.activate(names.len())
    }

    /// `explist`, whose values are stored from right to left
    fn initial_values(&mut self, names: &[Symbol]) -> CompileResult<()> {
        let (line, depth, mut places) = (self.line(), self.lexer.depth, Vec::new());
        for &name in names {
            places.push(self.global_place(name)?);
            // Real Lua recurses for each name, which limits their number.
            self.descend()?;
        }
        let values = self.expressions()?;
        self.lexer.depth = depth;
        self.code().adjust(values, names.len())?;
        for (position, (&name, place)) in names.iter().zip(places).enumerate().rev() {
            let value = values.first.plus(position as u8);
            self.check_undefined(name, line)?;
            self.code().store(place, value);
            self.code().release_from(value);
        }
        self.code().release_temporaries();
        Ok(())
    }

    /// `Name funcbody`, in a statement that starts on `line`
    fn global_function(&mut self, line: Line) -> CompileResult<()> {
        let name = self.name()?;
        self.declare_global(name, Attribute::None)?;
        self.activate(1)?;
        let place = self.global_place(name)?;
        let closure = self.function_body(SelfParameter::None, self.line())?;
        self.check_undefined(name, line)?;
        self.store_function(place, closure, line)
    }

    fn global_attribute(&mut self, default: Attribute) -> CompileResult<Attribute> {
        match self.attribute(default)? {
            Attribute::Close => Err(ScopeFault::GlobalToClose.into()),
            attribute => Ok(attribute),
        }
    }

    fn declare_global(&mut self, name: Symbol, attribute: Attribute) -> CompileResult<()> {
        self.add_declaration(Local { name, attribute, storage: Storage::Global })
    }

    fn check_undefined(&mut self, name: Symbol, line: Line) -> CompileResult<()> {
        let global = self.global_field(name)?;
        self.code().check_undefined(global, name, line)
    }

    /// A name that is neither a local nor an upvalue.
    pub(super) fn global_variable(&mut self, name: Symbol) -> CompileResult<Variable> {
        if self.declares_globals && self.attribute_of_global(name)? == Attribute::Const {
            return Ok(Variable::ReadOnly(self.global_place(name)?, name));
        }
        self.global_field(name)
    }

    /// What the innermost declaration of `name` says, or else the innermost one of `*`.
    fn attribute_of_global(&self, name: Symbol) -> CompileResult<Attribute> {
        let functions = self.enclosing.iter().chain([&self.function]);
        let active = functions.flat_map(|function: &OpenFunction| function.active(&self.locals));
        let mut globals = active.rev().filter(|local| matches!(local.storage, Storage::Global));
        let named = |name| globals.clone().find(|global| global.name == name);
        match named(name).or_else(|| named(Symbol::EVERY_NAME)) {
            Some(global) => Ok(global.attribute),
            None if globals.next().is_none() => Ok(Attribute::None),
            None => Err(ScopeFault::Undeclared(self.spell(name)).into()),
        }
    }

    fn global_place(&mut self, name: Symbol) -> CompileResult<Place> {
        let global = self.global_field(name)?;
        self.assignable(Expr::Variable(global))
    }

    /// `_ENV.name`, whatever the declarations say of it.
    fn global_field(&mut self, name: Symbol) -> CompileResult<Variable> {
        let Some(env) = self.environment()? else {
            return Err(ScopeFault::GlobalEnvironment(self.spell(name)).into());
        };
        let env = self.code().container(Expr::Variable(env))?;
        self.code().item(env, Literal::Str(name).into())
    }
}
