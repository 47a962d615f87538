//! The grammar of blocks and statements.

use super::{Parsed, Parser};
use crate::syntax::lex::TokenKind;
use crate::syntax::{Arm, Attrib, Binding, Block, Expr, Function, NumericFor, Stat, Varargs};

impl Parser<'_> {
    /// `block ::= {stat | ';'} [return [explist] [';']]`
    pub(super) fn block(&mut self) -> Parsed<Block> {
        self.nested(|parser| {
            let mut block = Block::new();
            while !parser.at_block_end() {
                if parser.accept("return") {
                    block.push(parser.return_stat()?);
                    break;
                }
                if !parser.accept(";") {
                    // Each statement's height starts afresh, so a long block is not a high one.
                    let earlier = std::mem::take(&mut parser.height);
                    block.push(parser.stat()?);
                    parser.height = parser.height.max(earlier);
                }
            }
            Ok(block)
        })
    }

    fn at_block_end(&self) -> bool {
        matches!(self.text(0), b"" | b"end" | b"else" | b"elseif" | b"until")
    }

    fn return_stat(&mut self) -> Parsed<Stat> {
        let is_bare = self.at_block_end() || self.text(0) == b";";
        let values = if is_bare { Vec::new() } else { self.exprs()? };
        self.accept(";");
        Ok(Stat::Return(values))
    }

    fn stat(&mut self) -> Parsed<Stat> {
        let before_name = self.kind(1) == Some(TokenKind::Name);
        let rest: fn(&mut Self) -> Parsed<Stat> = match self.text(0) {
            b"local" => Self::local,
            b"if" => Self::branches,
            b"while" => Self::while_loop,
            b"repeat" => Self::repeat_loop,
            b"for" if self.text(2) == b"=" => Self::numeric_for,
            b"for" => Self::generic_for,
            b"function" => Self::function_stat,
            b"do" => |parser| parser.block_and_end().map(Stat::Do),
            b"break" => |_| Ok(Stat::Break),
            b"::" => Self::label,
            b"goto" if before_name => |parser| parser.name().map(Stat::Goto),
            b"global" if before_name || matches!(self.text(1), b"function" | b"*" | b"<") => {
                Self::global
            }
            _ => return self.call_or_assignment(),
        };
        self.advance();
        rest(self)
    }

    /// `block end`
    fn block_and_end(&mut self) -> Parsed<Block> {
        let block = self.block()?;
        self.expect("end")?;
        Ok(block)
    }

    /// `do block end`
    fn loop_body(&mut self) -> Parsed<Block> {
        self.expect("do")?;
        self.block_and_end()
    }

    /// `local function Name funcbody | local [attrib] attnamelist ['=' explist]`
    fn local(&mut self) -> Parsed<Stat> {
        if self.accept("function") {
            return Ok(Stat::LocalFunction { name: self.name()?, function: self.function()? });
        }
        let shared = self.optional("<", Self::attrib)?;
        Ok(Stat::Local { names: self.bindings(shared)?, values: self.initial_values()? })
    }

    /// `global function Name funcbody | global [attrib] ('*' | attnamelist ['=' explist])`
    fn global(&mut self) -> Parsed<Stat> {
        if self.accept("function") {
            return Ok(Stat::GlobalFunction { name: self.name()?, function: self.function()? });
        }
        let shared = self.optional("<", Self::attrib)?;
        if self.accept("*") {
            return Ok(Stat::GlobalAll(shared));
        }
        Ok(Stat::Global { names: self.bindings(shared)?, values: self.initial_values()? })
    }

    /// `attnamelist ::= Name [attrib] {',' Name [attrib]}`
    fn bindings(&mut self, shared: Option<Attrib>) -> Parsed<Vec<Binding>> {
        self.separated(",", |parser| {
            let name = parser.name()?;
            Ok(Binding { name, attrib: parser.optional("<", Self::attrib)?.or(shared) })
        })
    }

    /// `attrib ::= '<' (const | close) '>'`
    fn attrib(&mut self) -> Parsed<Attrib> {
        let attrib = match self.text(0) {
            b"const" => Attrib::Const,
            b"close" => Attrib::Close,
            _ => return Err(self.unexpected("'const' or 'close'")),
        };
        self.advance();
        self.expect(">")?;
        Ok(attrib)
    }

    fn initial_values(&mut self) -> Parsed<Vec<Expr>> {
        Ok(self.optional("=", Self::exprs)?.unwrap_or_default())
    }

    /// `if exp then block {elseif exp then block} [else block] end`
    fn branches(&mut self) -> Parsed<Stat> {
        let arms = self.separated("elseif", |parser| {
            let condition = parser.expr()?;
            parser.expect("then")?;
            Ok(Arm { condition, body: parser.block()? })
        })?;
        let otherwise = self.optional("else", Self::block)?;
        self.expect("end")?;
        Ok(Stat::If { arms, otherwise })
    }

    /// `while exp do block end`
    fn while_loop(&mut self) -> Parsed<Stat> {
        Ok(Stat::While { condition: self.expr()?, body: self.loop_body()? })
    }

    /// `repeat block until exp`
    fn repeat_loop(&mut self) -> Parsed<Stat> {
        let body = self.block()?;
        self.expect("until")?;
        Ok(Stat::Repeat { body, condition: self.expr()? })
    }

    /// `for Name '=' exp ',' exp [',' exp] do block end`
    fn numeric_for(&mut self) -> Parsed<Stat> {
        let name = self.name()?;
        self.expect("=")?;
        let start = self.expr()?;
        self.expect(",")?;
        let limit = self.expr()?;
        let step = self.optional(",", Self::expr)?;
        let body = self.loop_body()?;
        Ok(Stat::NumericFor(Box::new(NumericFor { name, start, limit, step, body })))
    }

    /// `for namelist in explist do block end`
    fn generic_for(&mut self) -> Parsed<Stat> {
        let names = self.separated(",", Self::name)?;
        self.expect("in")?;
        Ok(Stat::GenericFor { names, values: self.exprs()?, body: self.loop_body()? })
    }

    /// `'::' Name '::'`
    fn label(&mut self) -> Parsed<Stat> {
        let name = self.name()?;
        self.expect("::")?;
        Ok(Stat::Label(name))
    }

    /// `function Name {'.' Name} [':' Name] funcbody`
    fn function_stat(&mut self) -> Parsed<Stat> {
        let path = self.separated(".", Self::name)?;
        let method = self.optional(":", Self::name)?;
        Ok(Stat::Function { path, method, function: self.function()? })
    }

    /// `funcbody ::= '(' [parlist] ')' block end`
    pub(super) fn function(&mut self) -> Parsed<Box<Function>> {
        let mut function = Box::<Function>::default();
        self.expect("(")?;
        if self.text(0) != b")" {
            self.parameters(&mut function)?;
        }
        self.expect(")")?;
        function.body = self.block_and_end()?;
        Ok(function)
    }

    /// `parlist ::= {Name ','} (Name | '...' [Name])`
    fn parameters(&mut self, function: &mut Function) -> Parsed<()> {
        while !self.accept("...") {
            function.params.push(self.name()?);
            if !self.accept(",") {
                return Ok(());
            }
        }
        let is_named = self.kind(0) == Some(TokenKind::Name);
        function.varargs = if is_named { Varargs::Named(self.name()?) } else { Varargs::Dots };
        Ok(())
    }

    /// `functioncall | varlist '=' explist`
    fn call_or_assignment(&mut self) -> Parsed<Stat> {
        let first = self.suffixed()?;
        if let Expr::Call(call) = first {
            return Ok(Stat::Call(call));
        }
        let mut targets = vec![first];
        while self.accept(",") {
            targets.push(self.nested(Self::suffixed)?);
        }
        if targets.iter().any(|target| matches!(target, Expr::Call(_) | Expr::Paren(_))) {
            return Err(self.unexpected("a call, or a variable to assign to"));
        }
        self.expect("=")?;
        Ok(Stat::Assign { targets, values: self.exprs()? })
    }
}
