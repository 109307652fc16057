//! The grammar of expressions, which the core language and Boogie share.

use num_bigint::BigInt;

use super::Fallible;
use super::lexer::Kind;
use super::parser::Parser;
use super::syntax::{Binding, Dialect, Form, Operator, Place, Term, TypeName};
use crate::source::Span;
use crate::verdict::InputError;

const MAX_DIGITS: usize = 10_000;
const COMPARISON: u8 = 4;

impl Parser<'_> {
    pub fn expression(&mut self) -> Fallible<Term> {
        self.binary(0)
    }

    /// An expression whose operators bind at least as tightly as `weakest`.
    fn binary(&mut self, weakest: u8) -> Fallible<Term> {
        self.nested(|parser| {
            let mut left = parser.unary()?;
            while let Some(operator) = parser.operator()?.filter(|&op| strength(op) >= weakest) {
                let (reversed, to_the_right) = (parser.peek() == "<==", parser.peek() == "==>");
                parser.advance();
                let right = parser.binary(strength(operator) + u8::from(!to_the_right))?;
                let span = left.span.to(&right.span);
                let operands = if reversed { vec![right, left] } else { vec![left, right] };
                left = Term::new(Form::Binary(operator), operands, span)?;
            }
            Ok(left)
        })
    }

    fn operator(&self) -> Fallible<Option<Operator>> {
        let boogie_code = self.dialect == Dialect::Boogie && !self.formula;
        Ok(Some(match self.peek() {
            "<==>" => Operator::Iff,
            "==>" => Operator::Implies,
            "<==" if self.dialect == Dialect::Boogie => Operator::Implies,
            "||" => Operator::Or,
            "&&" => Operator::And,
            "OR" if self.formula => Operator::Or,
            "AND" if self.formula => Operator::And,
            "==" => Operator::Equal,
            "=" if self.formula => Operator::Equal,
            "=" => return Err(self.error("write `==` to compare")),
            "!=" => Operator::Unequal,
            "<" => Operator::Less,
            "<=" => Operator::AtMost,
            ">" => Operator::Greater,
            ">=" => Operator::AtLeast,
            "+" => Operator::Add,
            "-" => Operator::Subtract,
            "*" => Operator::Multiply,
            "/" if boogie_code => return Err(self.error("`/` is real division; write `div`")),
            "%" if boogie_code => return Err(self.error("Boogie has no `%`; write `mod`")),
            "/" => Operator::Divide,
            "%" => Operator::Remainder,
            "div" if boogie_code || self.formula => Operator::Divide,
            "mod" if boogie_code || self.formula => Operator::Remainder,
            _ => return Ok(None),
        }))
    }

    fn unary(&mut self) -> Fallible<Term> {
        let start = self.here();
        let (form, operand) = if self.accept("!") {
            (Form::Not, self.nested(Self::unary)?)
        } else if self.accept("-") {
            (Form::Negate, self.nested(Self::unary)?)
        } else if self.formula && self.accept("NOT") {
            (Form::Not, self.binary(COMPARISON)?)
        } else {
            return self.indexed();
        };
        Term::new(form, vec![operand], self.since(&start))
    }

    fn indexed(&mut self) -> Fallible<Term> {
        let mut term = self.primary()?;
        while self.accept("[") {
            let (start, mut form) = (term.span.clone(), Form::Cell);
            let mut operands = vec![term];
            operands.extend(self.indexes(Self::expression)?);
            if self.accept(":=") {
                form = Form::Update;
                operands.push(self.expression()?);
            }
            self.expect("]")?;
            term = Term::new(form, operands, self.since(&start))?;
        }
        Ok(term)
    }

    fn primary(&mut self) -> Fallible<Term> {
        let start = self.here();
        let boogie = self.dialect == Dialect::Boogie;
        let (form, operands) = if self.ahead(0).kind == Kind::Number {
            self.advance();
            (Form::Number(number(&start)?), Vec::new())
        } else if self.accept("(") {
            let mut inner = self.expression()?;
            self.expect(")")?;
            inner.span = self.since(&start);
            return Ok(inner);
        } else if self.accept("true") {
            (Form::Truth(true), Vec::new())
        } else if self.accept("false") {
            (Form::Truth(false), Vec::new())
        } else if self.accept("if") {
            let condition = self.expression()?;
            self.expect("then")?;
            let then = self.expression()?;
            self.expect("else")?;
            (Form::Conditional, vec![condition, then, self.expression()?])
        } else if self.accept("forall") {
            (Form::Forall(self.bound_variables()?), vec![self.expression()?])
        } else if self.accept("exists") {
            (Form::Exists(self.bound_variables()?), vec![self.expression()?])
        } else if boogie && self.peek() == "var" {
            self.advance();
            self.skip_attributes()?;
            let names = self.list(Self::name)?;
            self.expect(":=")?;
            let mut operands = self.list(Self::expression)?;
            if names.len() != operands.len() {
                let counts = format!("{} value(s) for {} name(s)", operands.len(), names.len());
                return Err(names[0].error(&format!("starts a binding of {counts}")));
            }
            self.expect(";")?;
            self.skip_attributes()?;
            operands.push(self.expression()?);
            (Form::Let(names), operands)
        } else if boogie && ["int", "real"].contains(&self.peek()) && self.ahead(1).text == "(" {
            return Err(self.unsupported("real numbers"));
        } else if boogie && self.peek() == "lambda" {
            return Err(self.unsupported("lambda expressions"));
        } else if boogie && self.accept("old") {
            self.expect("(")?;
            let inner = self.expression()?;
            self.expect(")")?;
            (Form::Old, vec![inner])
        } else if self.at_name() {
            let name = self.name()?;
            if self.peek() == "(" {
                (Form::Call(name), self.parenthesized(Self::expression)?)
            } else {
                (Form::Variable(name), Vec::new())
            }
        } else {
            return Err(self.expected("an expression"));
        };
        Term::new(form, operands, self.since(&start))
    }

    /// In Boogie a type also covers the untyped names before it. Any other untyped name is an `int`.
    fn bound_variables(&mut self) -> Fallible<Vec<Binding>> {
        if self.peek() == "<" {
            return Err(self.unsupported("polymorphic quantifiers"));
        }
        let written = self.list(|parser| {
            parser.skip_attributes()?;
            Ok((parser.name()?, parser.accept(":").then(|| parser.type_name()).transpose()?))
        })?;
        if !self.accept(".") {
            self.expect("::")?;
        }
        // Triggers and attributes are hints for Boogie's own prover.
        while self.dialect == Dialect::Boogie && self.accept("{") {
            self.skip_past_brace()?;
        }
        let mut later = TypeName::Int;
        let mut bindings = Vec::new();
        for (name, ty) in written.into_iter().rev() {
            let ty = ty.unwrap_or_else(|| later.clone());
            if self.dialect == Dialect::Boogie && !self.formula {
                later = ty.clone();
            }
            bindings.push(Binding { name, ty });
        }
        bindings.reverse();
        Ok(bindings)
    }

    fn skip_attributes(&mut self) -> Fallible<()> {
        while self.ahead(1).text == ":" && self.accept("{") {
            self.skip_past_brace()?;
        }
        Ok(())
    }

    pub fn skip_past_brace(&mut self) -> Fallible<()> {
        let mut open = 0_usize;
        while !self.at_end() && (open > 0 || self.peek() != "}") {
            open = open + usize::from(self.peek() == "{") - usize::from(self.peek() == "}");
            self.advance();
        }
        self.expect("}")
    }

    /// The left of an assignment. In the core language it stops before an empty index such as `[,]`.
    pub fn place(&mut self) -> Fallible<Place> {
        let mut place = Place { variable: self.name()?, indexes: Vec::new() };
        let boogie = self.dialect == Dialect::Boogie;
        while self.peek() == "[" && (boogie || !["]", ","].contains(&self.ahead(1).text)) {
            self.advance();
            place.indexes.extend(self.indexes(Self::expression)?);
            self.expect("]")?;
        }
        Ok(place)
    }
}

fn strength(operator: Operator) -> u8 {
    match operator {
        Operator::Iff => 0,
        Operator::Implies => 1,
        Operator::Or => 2,
        Operator::And => 3,
        Operator::Equal | Operator::Unequal => COMPARISON,
        Operator::Less | Operator::AtMost | Operator::Greater | Operator::AtLeast => 5,
        Operator::Add | Operator::Subtract => 6,
        Operator::Multiply | Operator::Divide | Operator::Remainder => 7,
    }
}

pub fn number(literal: &Span) -> Fallible<BigInt> {
    let text = literal.text();
    let message = if text.len() > MAX_DIGITS {
        format!("this number is longer than the limit of {MAX_DIGITS} digits")
    } else if let Ok(number) = text.parse() {
        return Ok(number);
    } else if text.contains("bv") {
        "bit-vectors are not supported".to_owned()
    } else if text.parse::<f64>().is_ok() {
        "real numbers are not supported".to_owned()
    } else {
        format!("`{text}` is not a decimal integer")
    };
    Err(InputError::at(literal, message))
}
