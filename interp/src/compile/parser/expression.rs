//! Expressions, by precedence climbing.

use super::Parser;
use super::function::SelfParameter;
use crate::bytecode::Register;
use crate::compile::codegen::{BinaryOp, ComparisonOp, Expr, ExprList, Literal, UnaryOp};
use crate::compile::error::{CompileResult, SyntaxFault};
use crate::compile::lexer::Token;
use crate::number::ArithOp;

/// How tightly an operator binds, from the loosest up.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    None,
    Or,
    And,
    Comparison,
    BitOr,
    BitXor,
    BitAnd,
    Shift,
    Concat,
    Sum,
    Product,
    Unary,
    Power,
}

impl Precedence {
    /// What an operator must exceed to be part of the right operand of one at this level.
    /// `..` and `^` group to the right.
    fn on_the_right(self) -> Self {
        match self {
            Self::Concat => Self::Shift,
            Self::Power => Self::Unary,
            other => other,
        }
    }
}

fn unary_operator(token: Token) -> Option<UnaryOp> {
    Some(match token {
        Token::Minus => UnaryOp::Negate,
        Token::Tilde => UnaryOp::BitNot,
        Token::Not => UnaryOp::Not,
        Token::Hash => UnaryOp::Length,
        _ => return None,
    })
}

fn binary_operator(token: Token) -> Option<(BinaryOp, Precedence)> {
    use BinaryOp::{Arith, Equal, Order};
    Some(match token {
        Token::Or => (BinaryOp::Or, Precedence::Or),
        Token::And => (BinaryOp::And, Precedence::And),
        Token::Equal => (Equal(true), Precedence::Comparison),
        Token::NotEqual => (Equal(false), Precedence::Comparison),
        Token::Less => (Order(ComparisonOp::Less), Precedence::Comparison),
        Token::LessEqual => (Order(ComparisonOp::LessEqual), Precedence::Comparison),
        Token::Greater => (Order(ComparisonOp::Greater), Precedence::Comparison),
        Token::GreaterEqual => (Order(ComparisonOp::GreaterEqual), Precedence::Comparison),
        Token::Pipe => (Arith(ArithOp::BitOr), Precedence::BitOr),
        Token::Tilde => (Arith(ArithOp::BitXor), Precedence::BitXor),
        Token::Ampersand => (Arith(ArithOp::BitAnd), Precedence::BitAnd),
        Token::ShiftLeft => (Arith(ArithOp::ShiftLeft), Precedence::Shift),
        Token::ShiftRight => (Arith(ArithOp::ShiftRight), Precedence::Shift),
        Token::Concat => (BinaryOp::Concat, Precedence::Concat),
        Token::Plus => (Arith(ArithOp::Add), Precedence::Sum),
        Token::Minus => (Arith(ArithOp::Sub), Precedence::Sum),
        Token::Star => (Arith(ArithOp::Mul), Precedence::Product),
        Token::Slash => (Arith(ArithOp::Div), Precedence::Product),
        Token::DoubleSlash => (Arith(ArithOp::FloorDiv), Precedence::Product),
        Token::Percent => (Arith(ArithOp::Mod), Precedence::Product),
        Token::Caret => (Arith(ArithOp::Pow), Precedence::Power),
        _ => return None,
    })
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> CompileResult<Expr> {
        self.expression_above(Precedence::None)
    }

    /// `explist ::= exp {',' exp}`
    pub(super) fn expressions(&mut self) -> CompileResult<ExprList> {
        let first = self.code().first_free();
        let (mut len, mut last) = (1, self.expression()?);
        while self.accept(Token::Comma)? {
            self.code().push(last)?;
            (len, last) = (len + 1, self.expression()?);
        }
        Ok(ExprList { first, len, last: Some(last) })
    }

    /// `exp ::= operand {binop exp}`, with the operators that bind more tightly than `floor`
    fn expression_above(&mut self, floor: Precedence) -> CompileResult<Expr> {
        self.descend()?;
        let mut expr = self.operand()?;
        while let Some((op, precedence)) = binary_operator(self.token())
            && precedence > floor
        {
            let line = self.line();
            self.advance()?;
            if matches!(op, BinaryOp::Arith(_) | BinaryOp::Equal(_) | BinaryOp::Order(_)) {
                expr = self.maybe_read_now(expr)?;
            }
            let operation = self.code().begin_binary(op, expr)?;
            let rhs = self.expression_above(precedence.on_the_right())?;
            expr = self.code().finish_binary(operation, rhs, line)?;
        }
        self.ascend();
        Ok(expr)
    }

    /// `operand ::= literal | '...' | tableconstructor | functiondef | unop exp | prefixexp`
    fn operand(&mut self) -> CompileResult<Expr> {
        let expr = match self.token() {
            Token::Nil => Literal::Nil.into(),
            Token::True => Literal::Bool(true).into(),
            Token::False => Literal::Bool(false).into(),
            Token::Number(number) => number.into(),
            Token::Str(string) => Literal::Str(string).into(),
            Token::Ellipsis if self.function.is_vararg => self.code().vararg(),
            Token::Ellipsis => return Err(SyntaxFault::StrayVararg.into()),
            Token::OpenBrace => return self.constructor(),
            Token::Function => return self.function_expression(),
            token if let Some(op) = unary_operator(token) => return self.unary_expression(op),
            _ => return self.suffixed_expression(),
        };
        self.advance()?;
        Ok(expr)
    }

    /// `functiondef ::= function funcbody`
    fn function_expression(&mut self) -> CompileResult<Expr> {
        self.advance()?;
        self.function_body(SelfParameter::None, self.line()).map(Expr::from)
    }

    /// `unop exp`
    fn unary_expression(&mut self, op: UnaryOp) -> CompileResult<Expr> {
        let line = self.line();
        self.advance()?;
        let operand = self.expression_above(Precedence::Unary)?;
        self.code().unary(op, operand, line)
    }

    /// `prefixexp ::= (Name | '(' exp ')') {'.' Name | '[' exp ']' | ':' Name args | args}`
    pub(super) fn suffixed_expression(&mut self) -> CompileResult<Expr> {
        let mut expr = match self.token() {
            Token::Name(_) => self.named_variable()?,
            Token::OpenParen => self.parenthesised()?,
            _ => return Err(SyntaxFault::UnexpectedSymbol.into()),
        };
        loop {
            expr = match self.token() {
                Token::Dot => self.field(expr),
                Token::OpenBracket => self.element(expr),
                Token::Colon => self.method_call(expr),
                Token::OpenParen | Token::OpenBrace | Token::Str(_) => {
                    let func = self.code().push(expr)?;
                    self.call(func)
                }
                _ => return Ok(expr),
            }?;
        }
    }

    /// `'(' exp ')'`, which has one value and cannot be assigned to
    fn parenthesised(&mut self) -> CompileResult<Expr> {
        let line = self.line();
        self.advance()?;
        let inner = self.expression()?;
        self.expect_closing(Token::CloseParen, Token::OpenParen, line)?;
        Ok(self.code().value(inner).into())
    }

    /// `('.' | ':') Name`
    pub(super) fn field(&mut self, table: Expr) -> CompileResult<Expr> {
        let table = self.code().container(table)?;
        self.advance()?;
        let key = Literal::Str(self.name()?);
        self.code().item(table, key.into()).map(Expr::Variable)
    }

    fn element(&mut self, table: Expr) -> CompileResult<Expr> {
        let table = self.maybe_read_now(table)?;
        let table = self.code().container(table)?;
        let key = self.bracketed_key()?;
        self.code().item(table, key).map(Expr::Variable)
    }

    /// `'[' exp ']'`
    pub(super) fn bracketed_key(&mut self) -> CompileResult<Expr> {
        self.advance()?;
        let key = self.expression()?;
        let key = self.code().settle(key)?;
        self.expect(Token::CloseBracket)?;
        Ok(key)
    }

    /// `':' Name args`
    fn method_call(&mut self, object: Expr) -> CompileResult<Expr> {
        self.advance()?;
        let name = self.name()?;
        let func = self.code().method(object, name)?;
        self.call(func)
    }

    /// `args ::= '(' [explist] ')' | tableconstructor | LiteralString`
    fn call(&mut self, func: Register) -> CompileResult<Expr> {
        let line = self.line();
        let last = match self.token() {
            Token::OpenParen => self.parenthesised_arguments()?,
            Token::OpenBrace => Some(self.constructor()?),
            Token::Str(string) => {
                self.advance()?;
                Some(Literal::Str(string).into())
            }
            _ => return Err(SyntaxFault::Expected("function arguments").into()),
        };
        let args = self.code().push_all(func.plus(1), last)?;
        Ok(self.code().call(func, args, line))
    }

    /// Returns the last argument, which has not been pushed.
    fn parenthesised_arguments(&mut self) -> CompileResult<Option<Expr>> {
        let line = self.line();
        self.advance()?;
        let last = if self.token() == Token::CloseParen { None } else { self.expressions()?.last };
        // Real Lua misses the register for `...` before it reads on, and for the rest after.
        if let Some(Expr::Vararg(_)) = last {
            self.code().make_room(1)?;
        }
        self.expect_closing(Token::CloseParen, Token::OpenParen, line)?;
        Ok(last)
    }
}
