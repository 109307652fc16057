//! What a loop computes, as function symbols.
//!
//! One round of the body is run on variables that stand for themselves. If a variable's next value
//! and the decision to go on depend on no choice, its last value is a function of where they began.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{Expr, Function, Op, ProcId, Type, Var};

/// A loop on constants is followed this far, since that costs the solver nothing.
const MAX_CONSTANT_ROUNDS: usize = 64;

/// One round of a loop, over the program's own variables.
pub struct Round {
    pub carried: Vec<Var>,
    /// `None` if the body never runs twice.
    pub step: Option<Step>,
}

pub struct Step {
    pub next: FxHashMap<Var, Expr>,
    pub continues: Expr,
    /// Variables that are no inputs: choices, state that a call has changed, and bound variables.
    pub undetermined: FxHashSet<Var>,
}

#[derive(Default)]
pub struct Recurrences {
    pub rounds: FxHashMap<usize, Rc<Round>>,
    /// Loops that compute alike share a symbol, wherever they stand.
    by_shape: FxHashMap<Rc<Shape>, String>,
    by_name: FxHashMap<String, Rc<Shape>>,
    canonical: FxHashMap<(usize, Type), Var>,
    other_names: FxHashMap<(usize, Var, bool), String>,
    taken: FxHashSet<String>,
}

/// A recurrence over canonical variables. Its symbol gives the last value of the first of them.
#[derive(PartialEq, Eq, Hash)]
struct Shape {
    vars: Vec<Var>,
    next: Vec<Expr>,
    continues: Expr,
}

impl Step {
    /// `var` and all that its last value depends on.
    pub fn dependencies(&self, var: &Var) -> IndexSet<Var> {
        let mut found = IndexSet::from([var.clone()]);
        found.extend(self.continues.vars().cloned());
        let mut index = 0;
        while let Some(var) = found.get_index(index) {
            let read: Vec<Var> =
                self.next.get(var).iter().flat_map(|next| next.vars()).cloned().collect();
            found.extend(read);
            index += 1;
        }
        found
    }
}

impl Recurrences {
    /// The last value of the first of `vars`, which are its dependencies, over those same variables.
    pub fn last_value(&mut self, step: &Step, vars: &IndexSet<Var>, suggestion: &str) -> Expr {
        let canonical: Vec<Var> =
            vars.iter().enumerate().map(|(i, var)| self.canonical(i, var.ty())).collect();
        let rename =
            |term: &Expr| term.substitute(|var| Some(canonical[vars.get_index_of(var)?].expr()));
        let next =
            vars.iter().map(|var| rename(step.next.get(var).unwrap_or(&var.expr()))).collect();
        let continues = rename(&step.continues);
        let shape = Rc::new(Shape { vars: canonical, next, continues });
        if !self.by_shape.contains_key(&shape) {
            let name = self.unused_name(suggestion);
            self.by_name.insert(name.clone(), Rc::clone(&shape));
            self.by_shape.insert(Rc::clone(&shape), name);
        }
        Function::ghost(&self.by_shape[&shape], vars.iter().map(Var::expr).collect(), vars[0].ty())
    }

    /// The symbol for what a call leaves in `var`.
    pub fn name_for_call(&mut self, callee: ProcId, var: &Var, suggestion: &str) -> String {
        self.name_for((callee.0, var.clone(), false), suggestion)
    }

    /// The symbol for what the loop at `address` leaves in `var`, under its `Claim::Step`s.
    pub fn name_for_claim(&mut self, address: usize, var: &Var, suggestion: &str) -> String {
        self.name_for((address, var.clone(), true), suggestion)
    }

    fn name_for(&mut self, key: (usize, Var, bool), suggestion: &str) -> String {
        if !self.other_names.contains_key(&key) {
            let name = self.unused_name(suggestion);
            self.other_names.insert(key.clone(), name);
        }
        self.other_names[&key].clone()
    }

    /// The `$` keeps these apart from the prover's other symbols.
    fn unused_name(&mut self, suggestion: &str) -> String {
        let mut name = format!("${suggestion}");
        while !self.taken.insert(name.clone()) {
            name.push('\'');
        }
        name
    }

    fn canonical(&mut self, position: usize, ty: &Type) -> Var {
        let entry = self.canonical.entry((position, ty.clone()));
        entry.or_insert_with(|| Var::local("x", ty.clone())).clone()
    }

    /// For each loop symbol in `formulas`: its value if the loop stops within `rounds`.
    ///
    /// Unlike a recursion equation, this says nothing about a loop that does not stop.
    pub fn unfoldings(&self, formulas: &[Expr], rounds: usize) -> Vec<Expr> {
        let nodes = Expr::nodes(formulas);
        let bound: FxHashSet<&Var> = nodes.iter().flat_map(|node| node.binders()).collect();
        let mut facts = Vec::new();
        for node in nodes {
            if let Op::Apply(function) = node.op()
                && let Some(shape) = self.by_name.get(function.name())
                && *node == Function::ghost(function.name(), node.args().to_vec(), node.ty())
                && node.ty().as_map().is_none()
                && (bound.is_empty() || !node.mentions(|var| bound.contains(var)))
            {
                facts.extend(shape.unfold(node, rounds));
            }
        }
        facts
    }
}

impl Shape {
    fn unfold(&self, last_value: &Expr, mut rounds: usize) -> Vec<Expr> {
        let mut values = last_value.args().to_vec();
        let mut running = Expr::bool(true);
        let mut facts = Vec::new();
        for _ in 0..MAX_CONSTANT_ROUNDS {
            let continues = self.continues.instance(&self.vars, &values);
            if rounds == 0 || running.is_false() {
                break;
            }
            rounds -= usize::from(continues.as_const().is_none());
            facts.push(running.and(&continues.not()).implies(&last_value.equals(&values[0])));
            running = running.and(&continues);
            values = self.next.iter().map(|next| next.instance(&self.vars, &values)).collect();
        }
        facts
    }
}
