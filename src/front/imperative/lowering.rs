//! The state of lowering one procedure or formula: its variables, and the statements so far.

use fixedbitset::FixedBitSet;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use super::Fallible;
use super::scope::Scope;
use super::syntax::{Dialect, Name};
use crate::ir::{Expr, Stmt, StmtKind, Type, Var};
use crate::source::Span;
use crate::verdict::InputError;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Context {
    /// A procedure's body or contract.
    Code,
    /// The name of a procedure means its result.
    Invariant,
    /// An axiom, a function's body or an initial value: it cannot read variables.
    Constant,
}

pub struct Lowering<'a> {
    pub scope: &'a Scope<'a>,
    pub context: Context,
    pub statements: Vec<Stmt>,
    /// Bound by quantifiers, `let` and function parameters; the innermost is last.
    pub bound: Vec<(&'a str, Expr)>,
    /// Whether a function's body is being expanded.
    pub is_expanding: bool,
    pub depth: usize,
    /// Parameters come first, then results.
    pub locals: IndexMap<&'a str, Var>,
    pub parameter_count: usize,
    pub results: &'a [Var],
    pub assigned: Assigned,
    /// Boogie locals that may be read before they are assigned. No other needs a `Havoc`.
    pub arbitrary: IndexSet<Var>,
    pub modifies: FxHashSet<&'a str>,
    /// For each global that `old` mentions, its copy from the procedure's entry.
    pub entry_values: IndexMap<Var, Var>,
    pub in_old: bool,
    /// Each enclosing loop or numbered block, with what is assigned where it is left. Its position
    /// is its label.
    pub blocks: Vec<(Option<usize>, Assigned)>,
    generated: usize,
}

/// The locals that every path to a point has assigned; `None` where no path leads.
#[derive(Clone)]
pub struct Assigned(pub Option<FixedBitSet>);

impl<'a> Lowering<'a> {
    pub fn new(scope: &'a Scope<'a>, context: Context) -> Lowering<'a> {
        Lowering {
            scope,
            context,
            statements: Vec::new(),
            bound: Vec::new(),
            is_expanding: false,
            depth: 0,
            locals: IndexMap::new(),
            parameter_count: 0,
            results: &[],
            assigned: Assigned(Some(FixedBitSet::new())),
            arbitrary: IndexSet::new(),
            modifies: FxHashSet::default(),
            entry_values: IndexMap::new(),
            in_old: false,
            blocks: Vec::new(),
            generated: 0,
        }
    }

    /// Only there can an expression call a procedure, or stop the program.
    pub fn in_core_code(&self) -> bool {
        self.context == Context::Code && self.scope.dialect == Dialect::Core
    }

    pub fn emit(&mut self, kind: StmtKind, span: &Span) {
        self.statements.push(Stmt::new(kind, span));
    }

    /// Runs `lower`, and takes the statements that it emits.
    pub fn captured<T>(
        &mut self,
        lower: impl FnOnce(&mut Self) -> Fallible<T>,
    ) -> Fallible<(Vec<Stmt>, T)> {
        let outer = std::mem::take(&mut self.statements);
        let result = lower(self)?;
        Ok((std::mem::replace(&mut self.statements, outer), result))
    }

    pub fn temporary(&mut self, stem: &str, ty: &Type) -> Var {
        self.generated += 1;
        Var::local(format!("{stem}_{}", self.generated), ty.clone())
    }

    /// Fixes a value now, before later statements can change what it reads.
    pub fn saved(&mut self, value: Expr, span: &Span) -> Expr {
        let copy = self.temporary("saved", value.ty());
        self.statements.push(Stmt::assign(&copy, value, span));
        copy.expr()
    }

    pub fn read(&mut self, name: &Name) -> Fallible<Expr> {
        let text = name.text.as_str();
        if let Some((_, value)) = self.bound.iter().rfind(|(bound, _)| *bound == text) {
            return Ok(value.clone());
        }
        if self.context == Context::Code
            && let Some(index) = self.locals.get_index_of(text)
        {
            if self.scope.dialect == Dialect::Core && !self.assigned.contains(index) {
                return Err(name.error("may be read here before it is assigned"));
            }
            return Ok(self.read_local(index));
        }
        let global = self.scope.globals.get(text).ok_or_else(|| self.undeclared(name))?;
        if self.context == Context::Constant && !global.constant {
            return Err(name.error("is a variable, and only constants can be used here"));
        }
        Ok(match global.value.as_var().filter(|_| self.in_old && !global.constant) {
            Some(var) => {
                let copy = || Var::local(format!("old_{text}"), var.ty().clone());
                self.entry_values.entry(var.clone()).or_insert_with(copy).expr()
            }
            None => global.value.clone(),
        })
    }

    pub fn read_local(&mut self, index: usize) -> Expr {
        let local = &self.locals[index];
        if !self.assigned.contains(index) {
            self.arbitrary.insert(local.clone());
        }
        local.expr()
    }

    /// The variable that an assignment to `name` writes, or `None` for a name that is new.
    pub fn writable(&self, name: &Name) -> Fallible<Option<Var>> {
        let text = name.text.as_str();
        if let Some((index, _, local)) = self.locals.get_full(text) {
            if index < self.parameter_count {
                return Err(name.error("is a parameter, and parameters are read-only"));
            }
            return Ok(Some(local.clone()));
        }
        let Some(global) = self.scope.globals.get(text) else { return Ok(None) };
        if global.constant {
            return Err(name.error("is a constant, and cannot be assigned"));
        }
        if self.scope.dialect == Dialect::Boogie && !self.modifies.contains(text) {
            return Err(name.error("is assigned here, but is not in the `modifies` clause"));
        }
        Ok(global.value.as_var().cloned())
    }

    pub fn mark_assigned(&mut self, name: &Name) {
        if let (Some(index), Some(set)) =
            (self.locals.get_index_of(name.text.as_str()), &mut self.assigned.0)
        {
            set.grow_and_insert(index);
        }
    }

    pub fn undeclared(&self, name: &Name) -> InputError {
        name.error(if self.scope.callables.contains_key(name.text.as_str()) {
            "is not a variable; call it with parentheses"
        } else if self.in_core_code() {
            "is not declared, and is not assigned before this point"
        } else {
            "is not declared"
        })
    }
}

impl Assigned {
    pub fn contains(&self, local: usize) -> bool {
        self.0.as_ref().is_none_or(|set| set.contains(local))
    }

    pub fn join(&mut self, other: Assigned) {
        match (&mut self.0, other.0) {
            (Some(set), Some(other)) => set.intersect_with(&other),
            (None, other) => self.0 = other,
            (Some(_), None) => {}
        }
    }
}
