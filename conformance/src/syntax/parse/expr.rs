//! The grammar of expressions.

use super::{Parsed, Parser};
use crate::syntax::lex::TokenKind;
use crate::syntax::operator::Precedence;
use crate::syntax::{BinOp, Call, Expr, Field, UnOp, literal};

impl Parser<'_> {
    /// `explist ::= exp {',' exp}`
    pub(super) fn exprs(&mut self) -> Parsed<Vec<Expr>> {
        self.separated(",", Self::expr)
    }

    pub(super) fn expr(&mut self) -> Parsed<Expr> {
        self.operators(None)
    }

    /// `exp ::= (unop exp | simple) {binop exp}`, as far as operators bind more tightly than the
    /// one on the left, if there is one.
    fn operators(&mut self, left: Option<Precedence>) -> Parsed<Expr> {
        self.nested(|parser| {
            let mut expr = parser.operand()?;
            while let Some(op) = parser.binary_operator(left) {
                parser.advance();
                parser.grow()?;
                expr = Expr::binary(op, expr, parser.operators(Some(op.precedence()))?);
            }
            Ok(expr)
        })
    }

    fn binary_operator(&self, left: Option<Precedence>) -> Option<BinOp> {
        let text = self.text(0);
        let op = BinOp::ALL.into_iter().find(|op| op.symbol().as_bytes() == text)?;
        let own = Some(op.precedence());
        (own > left || (own == left && op.is_right_associative())).then_some(op)
    }

    fn operand(&mut self) -> Parsed<Expr> {
        if let Some(op) = UnOp::ALL.into_iter().find(|op| self.accept(op.symbol())) {
            return self.operators(Some(Precedence::Unary)).map(|operand| Expr::unary(op, operand));
        }
        let atom = match self.text(0) {
            b"nil" => Expr::Nil,
            b"true" => Expr::Bool(true),
            b"false" => Expr::Bool(false),
            b"..." => Expr::Vararg,
            b"{" => return self.table(),
            b"function" => {
                self.advance();
                return self.function().map(Expr::Function);
            }
            _ if matches!(self.kind(0), Some(TokenKind::Number | TokenKind::String)) => {
                return self.literal();
            }
            _ => return self.suffixed(),
        };
        self.advance();
        Ok(atom)
    }

    fn literal(&mut self) -> Parsed<Expr> {
        let literal = literal::read(self.text(0));
        let literal = literal.ok_or_else(|| self.unexpected("a well-formed literal"))?;
        self.advance();
        Ok(literal)
    }

    /// `prefixexp ::= (Name | '(' exp ')') {'.' Name | '[' exp ']' | [':' Name] args}`
    pub(super) fn suffixed(&mut self) -> Parsed<Expr> {
        let mut expr = self.primary()?;
        while matches!(self.text(0), b"." | b"[" | b":" | b"(" | b"{")
            || self.kind(0) == Some(TokenKind::String)
        {
            self.grow()?;
            expr = self.suffix(expr)?;
        }
        Ok(expr)
    }

    fn primary(&mut self) -> Parsed<Expr> {
        if self.accept("(") {
            self.closed_by(")").map(Expr::paren)
        } else if self.kind(0) == Some(TokenKind::Name) {
            self.name().map(Expr::Name)
        } else {
            Err(self.unexpected("an expression"))
        }
    }

    fn closed_by(&mut self, closer: &str) -> Parsed<Expr> {
        let expr = self.expr()?;
        self.expect(closer)?;
        Ok(expr)
    }

    fn suffix(&mut self, object: Expr) -> Parsed<Expr> {
        if self.accept(".") {
            Ok(object.field(self.name()?))
        } else if self.accept("[") {
            Ok(object.index(self.closed_by("]")?))
        } else {
            let method = self.optional(":", Self::name)?;
            let sugar = self.text(0) != b"(";
            Ok(Expr::Call(Box::new(Call { callee: object, method, sugar, args: self.args()? })))
        }
    }

    /// `args ::= '(' [explist] ')' | tableconstructor | String`
    fn args(&mut self) -> Parsed<Vec<Expr>> {
        if self.kind(0) == Some(TokenKind::String) {
            return Ok(vec![self.literal()?]);
        }
        if self.text(0) == b"{" {
            return Ok(vec![self.table()?]);
        }
        self.expect("(")?;
        let args = if self.text(0) == b")" { Vec::new() } else { self.exprs()? };
        self.expect(")")?;
        Ok(args)
    }

    /// `tableconstructor ::= '{' [field {fieldsep field} [fieldsep]] '}'`
    fn table(&mut self) -> Parsed<Expr> {
        self.expect("{")?;
        let mut fields = Vec::new();
        while self.text(0) != b"}" {
            fields.push(self.field()?);
            if !self.accept(",") && !self.accept(";") {
                break;
            }
        }
        self.expect("}")?;
        Ok(Expr::Table(fields))
    }

    /// `field ::= '[' exp ']' '=' exp | Name '=' exp | exp`
    fn field(&mut self) -> Parsed<Field> {
        if self.accept("[") {
            let key = self.closed_by("]")?;
            self.expect("=")?;
            Ok(Field::Keyed(key, self.expr()?))
        } else if self.text(1) == b"=" {
            let name = self.name()?;
            self.advance();
            Ok(Field::Named(name, self.expr()?))
        } else {
            self.expr().map(Field::Item)
        }
    }
}
