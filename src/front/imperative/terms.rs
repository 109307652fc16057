//! Type-checks terms and lowers them to IR expressions. Calls and the guards of divisions become
//! statements, in the order in which the source evaluates them.

use super::Fallible;
use super::lowering::{Context, Lowering};
use super::scope::Callable;
use super::syntax::{Binding, Form, FunctionDeclaration, Name, Operator, Term, too_deep};
use crate::input::MAX_NESTING;
use crate::ir::{Expr, Op, ProcId, Stmt, StmtKind, Type, Var, walk};
use crate::source::Span;
use crate::verdict::InputError;

const MAX_EXPANDED_TERMS: usize = 200_000;

impl<'a> Lowering<'a> {
    pub fn typed(&mut self, term: &'a Term, ty: &Type) -> Fallible<Expr> {
        let value = self.term(term)?;
        expect_type(&value, ty, &term.span).map(|()| value)
    }

    pub fn term(&mut self, term: &'a Term) -> Fallible<Expr> {
        // The parser bounds each term, but not the expansion of functions.
        if self.depth > MAX_NESTING {
            return Err(too_deep(&term.span));
        }
        self.scope.expanded.update(|count| count + usize::from(self.is_expanding));
        self.depth += 1;
        let value = self.form(term);
        self.depth -= 1;
        value
    }

    fn form(&mut self, term: &'a Term) -> Fallible<Expr> {
        let operands = term.operands.as_slice();
        Ok(match &term.form {
            Form::Number(number) => Expr::int(number.clone()),
            Form::Truth(truth) => Expr::bool(*truth),
            Form::Variable(name) => self.read(name)?,
            Form::Call(name) => self.call(name, term)?,
            Form::Not => self.typed(&operands[0], &Type::Bool)?.not(),
            Form::Negate => self.typed(&operands[0], &Type::Int)?.unary(Op::Neg),
            Form::Binary(operator) => self.binary(*operator, term)?,
            Form::Conditional => self.conditional(term)?,
            Form::Cell => {
                // The cell is read last, so it shows what a call in an index stored.
                let map = self.term(&operands[0])?;
                let indexes = self.in_order(&operands[1..])?;
                cell_type(map.ty(), &indexes, &operands[1..])?;
                map.cell(&indexes)
            }
            Form::Update => {
                let (values, last) = (self.in_order(operands)?, operands.len() - 1);
                let cell = cell_type(values[0].ty(), &values[1..last], &operands[1..last])?;
                expect_type(&values[last], &cell, &operands[last].span)?;
                values[0].with_cell(&values[1..last], &values[last])
            }
            Form::Filled => Expr::filled(&Type::Int, self.term(&operands[0])?),
            Form::Forall(bound) => self.quantified(bound, term, Expr::forall)?,
            Form::Exists(bound) => self.quantified(bound, term, Expr::exists)?,
            Form::Let(names) => {
                let values = self.in_order(&operands[..names.len()])?;
                self.binding(names.iter().zip(values), &operands[names.len()])?
            }
            Form::Old => {
                if self.context != Context::Code {
                    return Err(InputError::at(&term.span, "`old` belongs inside a procedure"));
                }
                let outer = std::mem::replace(&mut self.in_old, true);
                let value = self.term(&operands[0])?;
                self.in_old = outer;
                value
            }
        })
    }

    /// Evaluates from left to right: a value that reads a global is saved before a later call.
    pub fn in_order(&mut self, terms: impl IntoIterator<Item = &'a Term>) -> Fallible<Vec<Expr>> {
        let terms: Vec<&Term> = terms.into_iter().collect();
        let last_call = terms.iter().rposition(|term| term.has_call && self.in_core_code());
        let mut values = Vec::new();
        for (position, term) in terms.into_iter().enumerate() {
            let value = self.term(term)?;
            let at_risk = Some(position) < last_call && value.vars().any(Var::is_global);
            values.push(if at_risk { self.saved(value, &term.span) } else { value });
        }
        Ok(values)
    }

    fn binary(&mut self, operator: Operator, term: &'a Term) -> Fallible<Expr> {
        let (op, swapped) = match operator {
            Operator::And | Operator::Or | Operator::Implies => return self.lazy(operator, term),
            Operator::Iff | Operator::Equal | Operator::Unequal => (Op::Eq, false),
            Operator::Less => (Op::Lt, false),
            Operator::AtMost => (Op::Le, false),
            Operator::Greater => (Op::Lt, true),
            Operator::AtLeast => (Op::Le, true),
            Operator::Add => (Op::Add, false),
            Operator::Subtract => (Op::Sub, false),
            Operator::Multiply => (Op::Mul, false),
            Operator::Divide => (Op::Div, false),
            Operator::Remainder => (Op::Rem, false),
        };
        let mut values = self.in_order(&term.operands)?;
        let ty = match operator {
            Operator::Iff => Type::Bool,
            Operator::Equal | Operator::Unequal => values[0].ty().clone(),
            _ => Type::Int,
        };
        for (value, operand) in values.iter().zip(&term.operands) {
            expect_type(value, &ty, &operand.span)?;
        }
        if matches!(op, Op::Div | Op::Rem) && self.in_core_code() {
            self.assume(values[1].equals(&Expr::int(0)).not(), &term.span);
        }
        if swapped {
            values.reverse();
        }
        let value = Expr::new(op, values);
        Ok(if operator == Operator::Unequal { value.not() } else { value })
    }

    pub fn assume(&mut self, condition: Expr, span: &Span) {
        if !condition.is_true() {
            self.emit(StmtKind::Assume(condition), span);
        }
    }

    fn lazy(&mut self, operator: Operator, term: &'a Term) -> Fallible<Expr> {
        let left = self.typed(&term.operands[0], &Type::Bool)?;
        let right = self.captured(|this| this.typed(&term.operands[1], &Type::Bool))?;
        let decided = (Vec::new(), Expr::bool(operator != Operator::And));
        let goes_on = if operator == Operator::Or { left.not() } else { left };
        Ok(self.choose(goes_on, right, decided, &term.span))
    }

    fn conditional(&mut self, term: &'a Term) -> Fallible<Expr> {
        let condition = self.typed(&term.operands[0], &Type::Bool)?;
        let then = self.captured(|this| this.term(&term.operands[1]))?;
        let otherwise = self.captured(|this| this.typed(&term.operands[2], then.1.ty()))?;
        Ok(self.choose(condition, then, otherwise, &term.span))
    }

    /// One of two values, each after the statements that compute it.
    fn choose(
        &mut self,
        condition: Expr,
        (mut then, then_value): (Vec<Stmt>, Expr),
        (mut otherwise, other_value): (Vec<Stmt>, Expr),
        span: &Span,
    ) -> Expr {
        let only_guards = walk(&then).chain(walk(&otherwise)).all(|s| s.targets().is_empty());
        let value = if only_guards {
            condition.ite(&then_value, &other_value)
        } else {
            let chosen = self.temporary("chosen", then_value.ty());
            then.push(Stmt::assign(&chosen, then_value, span));
            otherwise.push(Stmt::assign(&chosen, other_value, span));
            chosen.expr()
        };
        if !then.is_empty() || !otherwise.is_empty() {
            self.emit(StmtKind::If { condition, then, otherwise }, span);
        }
        value
    }

    fn quantified(
        &mut self,
        bindings: &'a [Binding],
        term: &'a Term,
        quantifier: fn(Vec<Var>, Expr) -> Expr,
    ) -> Fallible<Expr> {
        if self.in_core_code() {
            return Err(InputError::at(&term.span, "a quantifier belongs in an invariant"));
        }
        let vars = self.scope.locals(bindings)?;
        let names = bindings.iter().map(|binding| &binding.name);
        let body = self.binding(names.zip(vars.iter().map(Var::expr)), &term.operands[0])?;
        expect_type(&body, &Type::Bool, &term.operands[0].span)?;
        Ok(quantifier(vars, body))
    }

    fn binding(
        &mut self,
        bound: impl Iterator<Item = (&'a Name, Expr)>,
        body: &'a Term,
    ) -> Fallible<Expr> {
        let outer = self.bound.len();
        self.bound.extend(bound.map(|(name, value)| (name.text.as_str(), value)));
        let value = self.term(body);
        self.bound.truncate(outer);
        value
    }

    fn call(&mut self, name: &'a Name, term: &'a Term) -> Fallible<Expr> {
        let callee = match (self.scope.callables.get(name.text.as_str()), &term.operands[..]) {
            (Some(Callable::Procedure(id)), _) => *id,
            (Some(Callable::Function(function)), operands) => {
                let parameters = self.scope.locals(&function.parameters)?;
                let args = self.arguments(name, operands, &parameters)?;
                return self.apply(function, name, args);
            }
            (None, [cell]) if name.text == "all" => {
                return Ok(Expr::filled(&Type::Int, self.term(cell)?));
            }
            (None, _) => return Err(name.error("is not a declared procedure or function")),
        };
        if !self.in_core_code() && self.context != Context::Invariant {
            return Err(name.error(match self.context {
                Context::Code => "is a procedure: use a `call` statement",
                _ => "is a procedure, and cannot be called here",
            }));
        }
        let result = self.only_result(name, callee)?;
        let args = self.arguments(name, &term.operands, &self.scope.program[callee].parameters)?;
        if self.context == Context::Invariant {
            return Ok(self.scope.program.result_symbol(callee, 0).apply(args));
        }
        let result = self.temporary(&name.text, result.ty());
        self.emit(StmtKind::Call { results: vec![result.clone()], callee, args }, &term.span);
        Ok(result.expr())
    }

    fn only_result(&self, name: &Name, callee: ProcId) -> Fallible<&'a Var> {
        match self.scope.program[callee].results.as_slice() {
            [result] => Ok(result),
            [] => Err(name.error("returns no value")),
            _ => Err(name.error("returns several values, so a formula cannot name it")),
        }
    }

    pub fn arguments(
        &mut self,
        callee: &Name,
        terms: &'a [Term],
        parameters: &[Var],
    ) -> Fallible<Vec<Expr>> {
        if terms.len() != parameters.len() {
            let plural = if parameters.len() == 1 { "" } else { "s" };
            let problem =
                format!("takes {} argument{plural}, not {}", parameters.len(), terms.len());
            return Err(callee.error(&problem));
        }
        let args = self.in_order(terms)?;
        for ((arg, term), parameter) in args.iter().zip(terms).zip(parameters) {
            expect_type(arg, parameter.ty(), &term.span)?;
        }
        Ok(args)
    }

    /// A function with a body is expanded, unless it is recursive.
    pub fn apply(
        &mut self,
        function: &'a FunctionDeclaration,
        name: &'a Name,
        args: Vec<Expr>,
    ) -> Fallible<Expr> {
        match &function.body {
            Some(body) if !self.scope.recursive.contains(name.text.as_str()) => {
                self.expand(function, body, name, args)
            }
            _ => Ok(self.scope.symbol(function)?.apply(args)),
        }
    }

    pub fn expand(
        &mut self,
        function: &'a FunctionDeclaration,
        body: &'a Term,
        name: &Name,
        args: Vec<Expr>,
    ) -> Fallible<Expr> {
        let result = self.scope.result_type(function)?;
        if self.scope.expanded.get() > MAX_EXPANDED_TERMS {
            return Err(
                name.error(&format!("expands past the limit of {MAX_EXPANDED_TERMS} terms"))
            );
        }
        let names = function.parameters.iter().map(|parameter| parameter.name.text.as_str());
        let bound = std::mem::replace(&mut self.bound, names.zip(args).collect());
        let context = std::mem::replace(&mut self.context, Context::Constant);
        let was_expanding = std::mem::replace(&mut self.is_expanding, true);
        let value = self.typed(body, &result);
        (self.bound, self.context, self.is_expanding) = (bound, context, was_expanding);
        value
    }

    /// A value of type `ty`; for a map, the term may give the value of every cell.
    pub fn filling(&mut self, term: &'a Term, ty: &Type) -> Fallible<Expr> {
        filled_with(self.term(term)?, ty, &term.span)
    }
}

fn filled_with(value: Expr, ty: &Type, span: &Span) -> Fallible<Expr> {
    match ty.as_map() {
        Some((key, cell)) if value.ty() != ty => {
            Ok(Expr::filled(key, filled_with(value, cell, span)?))
        }
        _ => expect_type(&value, ty, span).map(|()| value),
    }
}

pub fn cell_type(map: &Type, indexes: &[Expr], terms: &[Term]) -> Fallible<Type> {
    let mut ty = map;
    for (index, term) in indexes.iter().zip(terms) {
        let Some((key, cell)) = ty.as_map() else {
            let message = match map.as_map() {
                Some(_) => format!("too many indexes for a map of type `{map}`"),
                None => format!("a value of type `{map}` cannot be indexed"),
            };
            return Err(InputError::at(&term.span, message));
        };
        expect_type(index, key, &term.span)?;
        ty = cell;
    }
    Ok(ty.clone())
}

pub fn expect_type(value: &Expr, expected: &Type, span: &Span) -> Fallible<()> {
    if value.ty() == expected {
        return Ok(());
    }
    Err(InputError::at(span, format!("expected type `{expected}`, found `{}`", value.ty())))
}
