//! Checks and lowers the bodies of procedures.

use super::Fallible;
use super::lowering::{Assigned, Context, Lowering};
use super::scope::{Callable, Scope};
use super::syntax::{Action, Binding, Dialect, Name, Place, ProcedureDeclaration, Statement, Term};
use super::terms::{cell_type, expect_type};
use crate::ir::{Expr, Label, ProcId, Stmt, StmtKind, Type, Var};
use crate::source::Span;
use crate::verdict::InputError;

pub fn lower_body<'a>(scope: &'a Scope<'a>, id: ProcId) -> Fallible<Vec<Stmt>> {
    let declared = &scope.module.procedures[id.0];
    let mut lowering = Lowering::new(scope, Context::Code);
    lowering.enter(declared, id)?;
    match &declared.body {
        Some(body) => lowering.run(declared, body)?,
        None => lowering.follow_contract(declared)?,
    }
    let span = &declared.name.span;
    let saves = lowering.entry_values.iter().map(|(var, old)| Stmt::assign(old, var.expr(), span));
    let havocs = lowering.arbitrary.iter().map(|local| {
        let mut bindings = declared.results.iter().chain(&declared.locals);
        let binding = bindings.find(|binding| binding.name.text == local.name());
        Stmt::new(StmtKind::Havoc(local.clone()), binding.map_or(span, |found| &found.name.span))
    });
    Ok(saves.chain(havocs).chain(lowering.statements).collect())
}

impl<'a> Lowering<'a> {
    fn enter(&mut self, declared: &'a ProcedureDeclaration, id: ProcId) -> Fallible<()> {
        let procedure = &self.scope.program[id];
        self.results = &procedure.results;
        self.parameter_count = procedure.parameters.len();
        self.declare_locals(&declared.parameters, &procedure.parameters)?;
        declared.parameters.iter().for_each(|parameter| self.mark_assigned(&parameter.name));
        for name in &declared.contract.modifies {
            if self.scope.globals.get(name.text.as_str()).is_none_or(|global| global.constant) {
                return Err(name.error("is not a global variable"));
            }
            self.modifies.insert(&name.text);
        }
        for condition in &declared.contract.requires {
            self.assume_term(condition)?;
        }
        self.declare_locals(&declared.results, &procedure.results)
    }

    fn declare_locals(&mut self, bindings: &'a [Binding], vars: &[Var]) -> Fallible<()> {
        for (binding, var) in bindings.iter().zip(vars) {
            if self.locals.insert(&binding.name.text, var.clone()).is_some() {
                return Err(binding.name.error("is declared twice"));
            }
        }
        Ok(())
    }

    fn run(&mut self, declared: &'a ProcedureDeclaration, body: &'a [Statement]) -> Fallible<()> {
        self.check_only(&declared.contract.ensures)?;
        self.declare_locals(&declared.locals, &self.scope.locals(&declared.locals)?)?;
        self.block(body)?;
        if self.in_core_code() && !self.results.is_empty() && self.assigned.0.is_some() {
            return Err(declared.name.error("can reach its end without returning a value"));
        }
        self.read_results();
        self.statements.pop_if(|last| matches!(last.kind, StmtKind::Return));
        Ok(())
    }

    /// A procedure without a body may do anything that its contract allows.
    fn follow_contract(&mut self, declared: &'a ProcedureDeclaration) -> Fallible<()> {
        for name in &declared.contract.modifies {
            let global = self.scope.globals[name.text.as_str()].value.as_var();
            let havoc = |var: &Var| Stmt::new(StmtKind::Havoc(var.clone()), &name.span);
            self.statements.extend(global.map(havoc));
        }
        self.read_results();
        declared.contract.ensures.iter().try_for_each(|condition| self.assume_term(condition))
    }

    /// Type-checks claims about code. The code itself is what runs, so they are never relied on.
    fn check_only(&mut self, claims: &'a [Term]) -> Fallible<()> {
        let assigned = std::mem::replace(&mut self.assigned, Assigned(None));
        let copied = self.entry_values.len();
        claims.iter().try_for_each(|claim| self.typed(claim, &Type::Bool).map(drop))?;
        self.entry_values.truncate(copied);
        self.assigned = assigned;
        Ok(())
    }

    fn read_results(&mut self) {
        for index in 0..self.results.len() {
            self.read_local(self.parameter_count + index);
        }
    }

    fn assume_term(&mut self, condition: &'a Term) -> Fallible<()> {
        let value = self.typed(condition, &Type::Bool)?;
        self.assume(value, &condition.span);
        Ok(())
    }

    pub fn block(&mut self, statements: &'a [Statement]) -> Fallible<()> {
        statements.iter().try_for_each(|statement| self.statement(statement))
    }

    fn statement(&mut self, Statement { action, span }: &'a Statement) -> Fallible<()> {
        match action {
            Action::Assign(pairs) => self.assign(pairs, span)?,
            Action::Declare(binding, value) => self.declare(binding, value.as_ref(), span)?,
            Action::Call { results, callee, args } => {
                self.call_into(results, callee, args, span)?
            }
            Action::Havoc(names) => {
                for name in names {
                    self.emit(StmtKind::Havoc(self.declared_writable(name)?), span);
                    self.mark_assigned(name);
                }
            }
            Action::Assume(condition) => self.assume_term(condition)?,
            Action::If { condition, then, otherwise } => {
                let condition = self.condition(condition.as_ref(), span)?;
                let before = self.assigned.clone();
                let (then, ()) = self.captured(|this| this.block(then))?;
                let after_then = std::mem::replace(&mut self.assigned, before);
                let (otherwise, ()) = self.captured(|this| this.block(otherwise))?;
                self.assigned.join(after_then);
                self.emit(StmtKind::If { condition, then, otherwise }, span);
            }
            Action::While { condition, invariants, body } => {
                self.check_only(invariants)?;
                self.repeat(condition.as_ref(), body, span)?;
            }
            Action::Break => {
                let outside = || InputError::at(span, "`break` is outside any loop");
                self.leave_block(self.blocks.len().checked_sub(1).ok_or_else(outside)?, span);
            }
            Action::Block { number, repeats, body } => {
                let label = Label(self.blocks.len());
                self.blocks.push((Some(*number), Assigned(None)));
                let (body, ()) = self.captured(|this| this.block(body))?;
                let mut at_exit = self.blocks.pop().map_or(Assigned(None), |(_, at_exit)| at_exit);
                if *repeats {
                    self.emit(StmtKind::Loop { label, body }, span);
                } else {
                    at_exit.join(self.assigned.clone());
                    self.emit(StmtKind::Block { label, body }, span);
                }
                self.assigned = at_exit;
            }
            Action::Leave(number) => {
                let depth = self.blocks.iter().rposition(|(its, _)| *its == Some(*number));
                self.leave_block(depth.expect("a jump leaves a block around it"), span);
            }
            Action::Choose(arms) => self.choose_arm(arms, span)?,
            Action::Unreachable(body) => {
                let assigned = std::mem::replace(&mut self.assigned, Assigned(None));
                self.captured(|this| this.block(body))?;
                self.assigned = assigned;
            }
            Action::Return(value) => self.leave(value.as_ref(), span)?,
        }
        Ok(())
    }

    fn leave_block(&mut self, depth: usize, span: &Span) {
        self.blocks[depth].1.join(Assigned(self.assigned.0.take()));
        self.emit(StmtKind::Break(Label(depth)), span);
    }

    fn condition(&mut self, term: Option<&'a Term>, span: &Span) -> Fallible<Expr> {
        if let Some(term) = term {
            return self.typed(term, &Type::Bool);
        }
        let choice = self.temporary("choice", &Type::Bool);
        self.emit(StmtKind::Havoc(choice.clone()), span);
        Ok(choice.expr())
    }

    fn repeat(
        &mut self,
        test: Option<&'a Term>,
        body: &'a [Statement],
        span: &Span,
    ) -> Fallible<()> {
        let label = Label(self.blocks.len());
        let (body, ()) = self.captured(|this| {
            let condition = this.condition(test, span)?.not();
            let mut at_exit = Assigned(None);
            if !condition.is_false() {
                at_exit = this.assigned.clone();
                let then = vec![Stmt::new(StmtKind::Break(label), span)];
                this.emit(StmtKind::If { condition, then, otherwise: Vec::new() }, span);
            }
            this.blocks.push((None, at_exit));
            this.block(body)
        })?;
        self.assigned = self.blocks.pop().map_or(Assigned(None), |(_, at_exit)| at_exit);
        self.emit(StmtKind::Loop { label, body }, span);
        Ok(())
    }

    fn leave(&mut self, value: Option<&'a Term>, span: &Span) -> Fallible<()> {
        match (value, self.results) {
            (Some(term), [result]) => {
                let value = self.typed(term, result.ty())?;
                self.statements.push(Stmt::assign(result, value, span));
            }
            (Some(_), _) => {
                return Err(InputError::at(span, "a `void` procedure returns no value"));
            }
            (None, [_]) if self.in_core_code() => {
                return Err(InputError::at(span, "this procedure must return a value"));
            }
            (None, _) => self.read_results(),
        }
        self.emit(StmtKind::Return, span);
        self.assigned = Assigned(None);
        Ok(())
    }

    fn declared_writable(&self, name: &Name) -> Fallible<Var> {
        self.writable(name)?.ok_or_else(|| self.undeclared(name))
    }

    fn assign(&mut self, pairs: &'a [(Place, Term)], span: &Span) -> Fallible<()> {
        all_different(pairs.iter().map(|(place, _)| &place.variable))?;
        let mut stores = Vec::new();
        for (Place { variable, indexes: index_terms }, term) in pairs {
            let mut indexes = self.in_order(index_terms.iter().chain([term]))?;
            if pairs.len() > 1 {
                indexes = indexes.into_iter().map(|value| self.saved(value, span)).collect();
            }
            let value = indexes.remove(index_terms.len());
            let target = match self.writable(variable)? {
                Some(target) => target,
                None if self.in_core_code() && indexes.is_empty() => {
                    let local = Var::local(&variable.text, value.ty().clone());
                    self.locals.insert(&variable.text, local.clone());
                    local
                }
                None => return Err(self.undeclared(variable)),
            };
            if !indexes.is_empty() {
                // The other cells keep their values.
                self.read(variable)?;
            }
            expect_type(&value, &cell_type(target.ty(), &indexes, index_terms)?, &term.span)?;
            stores.push(Stmt::new(StmtKind::Assign { target, indexes, value }, span));
        }
        self.statements.extend(stores);
        pairs.iter().for_each(|(place, _)| self.mark_assigned(&place.variable));
        Ok(())
    }

    fn declare(
        &mut self,
        binding: &'a Binding,
        value: Option<&'a Term>,
        span: &Span,
    ) -> Fallible<()> {
        let (name, ty) = (&binding.name, self.scope.ty(binding)?);
        let local = match self.writable(name)? {
            Some(var) if var.is_global() => return Err(name.error("is already a global")),
            Some(var) if *var.ty() != ty => {
                return Err(name.error(&format!("already has the type `{}`", var.ty())));
            }
            known => known.unwrap_or_else(|| Var::local(&name.text, ty.clone())),
        };
        self.locals.insert(&name.text, local.clone());
        if let Some(term) = value {
            let value = self.filling(term, &ty)?;
            self.statements.push(Stmt::assign(&local, value, span));
            self.mark_assigned(name);
        }
        Ok(())
    }

    fn call_into(
        &mut self,
        names: &'a [Name],
        name: &Name,
        args: &'a [Term],
        span: &Span,
    ) -> Fallible<()> {
        let Some(&Callable::Procedure(callee)) = self.scope.callables.get(name.text.as_str())
        else {
            return Err(name.error("is not a declared procedure"));
        };
        let procedure = &self.scope.program[callee];
        let args = self.arguments(name, args, &procedure.parameters)?;
        if self.scope.dialect == Dialect::Boogie && names.len() != procedure.results.len() {
            let (given, taken) = (procedure.results.len(), names.len());
            return Err(name.error(&format!("has {given} result(s), but this call takes {taken}")));
        }
        let mut modified = self.scope.module.procedures[callee.0].contract.modifies.iter();
        if let Some(global) = modified.find(|global| !self.modifies.contains(global.text.as_str()))
        {
            let global = &global.text;
            let problem =
                format!("modifies `{global}`, which is not in the caller's `modifies` clause");
            return Err(name.error(&problem));
        }
        all_different(names.iter())?;
        let results: Vec<Var> = procedure
            .results
            .iter()
            .map(|result| self.temporary(&name.text, result.ty()))
            .collect();
        self.emit(StmtKind::Call { results: results.clone(), callee, args }, span);
        for (name, result) in names.iter().zip(results) {
            let target = self.declared_writable(name)?;
            expect_type(&result.expr(), target.ty(), &name.span)?;
            self.statements.push(Stmt::assign(&target, result.expr(), span));
            self.mark_assigned(name);
        }
        Ok(())
    }
}

fn all_different<'a>(mut targets: impl Iterator<Item = &'a Name>) -> Fallible<()> {
    let mut seen = rustc_hash::FxHashSet::default();
    match targets.find(|name| !seen.insert(&name.text)) {
        Some(name) => Err(name.error("is assigned twice in one statement")),
        None => Ok(()),
    }
}
