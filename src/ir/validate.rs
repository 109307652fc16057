//! The IR's type checker. It catches a front end's mistakes before they can reach a proof.

use rustc_hash::FxHashSet;

use super::{Expr, Label, Op, Program, Stmt, StmtKind, Type, Var};
use crate::source::Span;

impl Program {
    /// The first statement or declaration that is not well formed, and why.
    pub fn validate(&self) -> Result<(), (Span, String)> {
        let globals = self.globals.iter().map(|global| &global.var).collect();
        let mut checker = Checker { program: self, globals, labels: Vec::new() };
        for global in &self.globals {
            let fits = |initial: &Expr| {
                initial.ty() == global.var.ty()
                    && initial.vars().next().is_none()
                    && checker.expression(initial).is_ok()
            };
            if !global.var.is_global() || !global.initial.iter().all(fits) {
                return Err((global.span.clone(), format!("bad global `{}`", global.var.name())));
            }
        }
        for procedure in &self.procedures {
            if procedure.parameters.iter().chain(&procedure.results).any(Var::is_global) {
                return Err((procedure.span.clone(), "a parameter or result is global".into()));
            }
            checker.block(&procedure.body)?;
        }
        Ok(())
    }
}

struct Checker<'a> {
    program: &'a Program,
    globals: FxHashSet<&'a Var>,
    labels: Vec<Label>,
}

impl Checker<'_> {
    fn block(&mut self, body: &[Stmt]) -> Result<(), (Span, String)> {
        for stmt in body {
            self.statement(stmt).map_err(|message| (stmt.span.clone(), message))?;
            match &stmt.kind {
                StmtKind::If { then, otherwise, .. } => {
                    self.block(then)?;
                    self.block(otherwise)?;
                }
                StmtKind::Block { label, body } | StmtKind::Loop { label, body } => {
                    self.labels.push(*label);
                    self.block(body)?;
                    self.labels.pop();
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn statement(&self, stmt: &Stmt) -> Result<(), String> {
        stmt.operands().into_iter().try_for_each(|operand| self.expression(operand))?;
        stmt.targets().iter().try_for_each(|target| self.declared(target))?;
        let well_formed = match &stmt.kind {
            StmtKind::Assign { target, indexes, value } => {
                let cell = indexes.iter().try_fold(target.ty(), |ty, index| {
                    ty.as_map().filter(|(key, _)| *key == index.ty()).map(|(_, cell)| cell)
                });
                cell == Some(value.ty())
            }
            StmtKind::Assume(condition) | StmtKind::If { condition, .. } => {
                *condition.ty() == Type::Bool
            }
            StmtKind::Break(label) => self.labels.contains(label),
            StmtKind::Call { results, callee, args } => {
                self.program.procedures.get(callee.0).is_some_and(|callee| {
                    args.iter().map(Expr::ty).eq(callee.parameters.iter().map(Var::ty))
                        && results.iter().map(Var::ty).eq(callee.results.iter().map(Var::ty))
                })
            }
            StmtKind::Havoc(_) | StmtKind::Unmodelled { .. } | StmtKind::Return => true,
            StmtKind::Block { .. } | StmtKind::Loop { .. } => true,
        };
        if well_formed { Ok(()) } else { Err("ill-formed statement".to_owned()) }
    }

    fn expression(&self, expr: &Expr) -> Result<(), String> {
        for node in Expr::nodes([expr]) {
            node.as_var().map_or(Ok(()), |var| self.declared(var))?;
            if !well_typed(node) {
                return Err(format!("ill-typed expression `{node}`"));
            }
        }
        Ok(())
    }

    fn declared(&self, var: &Var) -> Result<(), String> {
        if var.is_global() && !self.globals.contains(var) {
            return Err(format!("undeclared global `{}`", var.name()));
        }
        Ok(())
    }
}

fn well_typed(expr: &Expr) -> bool {
    let types: Vec<Type> = expr.args().iter().map(|arg| arg.ty().clone()).collect();
    let is_float = |ty: &Type| matches!(ty, Type::Float { .. });
    let is_bits = |ty: &Type| matches!(ty, Type::Bits { .. });
    let is_number = |ty: &Type| ty.is_integer() || is_float(ty);
    match (expr.op(), types.as_slice()) {
        (Op::Const(value), []) => value.has_type(expr.ty()),
        (Op::Var(_), []) => true,
        (Op::Apply(function), types) => function.parameters() == types,
        (Op::Not | Op::Forall(_) | Op::Exists(_), [Type::Bool]) => true,
        (Op::And | Op::Or, types) => types.iter().all(|ty| *ty == Type::Bool),
        (Op::Ite, [Type::Bool, a, b]) | (Op::Eq, [a, b]) => a == b,
        (Op::FloatEq, [a, b]) => a == b && is_float(a),
        (Op::Lt | Op::Le | Op::Add | Op::Sub | Op::Mul | Op::Div, [a, b]) => a == b && is_number(a),
        (Op::Rem, [a, b]) => a == b && a.is_integer(),
        (Op::Neg, [a]) => is_number(a),
        (Op::BitNot, [a]) => is_bits(a),
        (Op::BitAnd | Op::BitOr | Op::BitXor | Op::Shl | Op::Shr, [a, b]) => a == b && is_bits(a),
        (Op::Convert(to), [from]) => is_number(to) && is_number(from),
        (
            Op::Reinterpret(Type::Bits { width: to, .. } | Type::Float { width: to }),
            [Type::Bits { width: from, .. } | Type::Float { width: from }],
        ) => to == from,
        (Op::Select, [Type::Map(key, _), index]) => **key == *index,
        (Op::Store, [Type::Map(key, cell), index, value]) => **key == *index && **cell == *value,
        (Op::Filled(_), [_]) => true,
        (Op::Construct(ty, index), types) => {
            *index < ty.constructors().len() && ty.fields(*index) == types
        }
        (Op::Is(index) | Op::Field(index, _), [ty]) => *index < ty.constructors().len(),
        _ => false,
    }
}
