//! What a loop computes, as function symbols.
//!
//! One round of the body is run on variables that stand for themselves. If a variable's next value
//! and the decision to go on depend on no choice, its last value is a function of where they began.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{Equation, Expr, Function, Meaning, Op, ProcId, Type, Var};

/// A loop on constants is followed this far, since that costs the solver nothing.
const MAX_CONSTANT_ROUNDS: usize = 64;
/// How deeply nested an update may be to count as adding to a sum. Its branches share their terms.
const MAX_ACCUMULATION_DEPTH: usize = 8;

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
    /// What the variables are called in the first loop with each symbol.
    source_vars: FxHashMap<String, Vec<Var>>,
    canonical: FxHashMap<(usize, Type), Var>,
    other_names: FxHashMap<(usize, Expr, bool), String>,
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
            self.source_vars.insert(name.clone(), vars.iter().map(Var::fresh).collect());
            self.by_shape.insert(Rc::clone(&shape), name);
        }
        Function::ghost(&self.by_shape[&shape], vars.iter().map(Var::expr).collect(), vars[0].ty())
    }

    /// The symbol for what a call leaves in `var`.
    pub fn name_for_call(&mut self, callee: ProcId, var: &Var, suggestion: &str) -> String {
        self.name_for((callee.0, var.expr(), false), suggestion)
    }

    /// The symbol for what the loop at `address` leaves in `place`, under its `Claim::Step`s.
    pub fn name_for_claim(&mut self, address: usize, place: &Expr, suggestion: &str) -> String {
        self.name_for((address, place.clone(), true), suggestion)
    }

    fn name_for(&mut self, key: (usize, Expr, bool), suggestion: &str) -> String {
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
        let scalars =
            Expr::ground_applications(formulas).into_iter().filter(|it| it.ty().as_map().is_none());
        let unfold = |node: &Expr| Some(self.shape_of(node)?.unfold(node, rounds));
        scalars.filter_map(unfold).flatten().collect()
    }

    /// For each loop symbol in `formulas`: how it relates to the same loop a round later.
    ///
    /// These hold for a loop that does not stop too, if its symbol is taken to be zero there.
    pub fn single_rounds(&self, formulas: &[Expr]) -> Vec<Expr> {
        let mut facts = Vec::new();
        for node in Expr::ground_applications(formulas) {
            let Some(shape) = self.shape_of(node) else { continue };
            let (args, continues) =
                (node.args(), shape.continues.instance(&shape.vars, node.args()));
            let later = node
                .with_args(shape.next.iter().map(|it| it.instance(&shape.vars, args)).collect());
            facts.push(continues.implies(&node.equals(&later)));
            let (Some((op, unit)), Some(stops), Some(stops_later)) =
                (shape.accumulation(), self.stops(node), self.stops(&later))
            else {
                continue;
            };
            let from_unit = node.with_args([&[unit], &args[1..]].concat());
            facts.push(stops.equals(&continues.implies(&stops_later)));
            facts.push(stops.implies(&node.equals(&args[0].binary(op, &from_unit))));
        }
        facts
    }

    /// That the loop stops, if `node` is the symbol for a sum or a product that it builds.
    pub fn stops(&self, node: &Expr) -> Option<Expr> {
        self.shape_of(node)?.accumulation()?;
        let name = format!("stops{}", node.as_function()?.name());
        Some(Function::ghost(name, node.args()[1..].to_vec(), &Type::Bool))
    }

    /// The loop as a recursive function, if `node` applies its symbol.
    pub fn equation(&self, node: &Expr) -> Option<Equation> {
        let (shape, function) = (self.shape_of(node)?, node.as_function()?.clone());
        let parameters = self.source_vars[function.name()].clone();
        let body = shape.continues.ite(&function.apply(shape.next.clone()), &shape.vars[0].expr());
        let body =
            body.instance(&shape.vars, &parameters.iter().map(Var::expr).collect::<Vec<_>>());
        Some(Equation { function, parameters, body })
    }

    pub fn is_symbol(&self, node: &Expr) -> bool {
        self.shape_of(node).is_some()
    }

    fn shape_of(&self, node: &Expr) -> Option<&Shape> {
        let function = node.as_function().filter(|it| it.meaning() == Meaning::Ghost)?;
        self.by_name.get(function.name()).map(Rc::as_ref)
    }
}

/// Whether `term` is `total`, combined by `op` with terms that do not depend on it.
fn accumulates(term: &Expr, total: &Var, op: &Op, depth: usize) -> bool {
    let is_free = |term: &Expr| !term.mentions(|var| var == total);
    let goes_on = |term: &Expr| depth > 0 && accumulates(term, total, op, depth - 1);
    match (term.op(), term.args()) {
        (Op::Var(var), _) => var == total,
        (Op::Ite, [test, then, otherwise]) => is_free(test) && goes_on(then) && goes_on(otherwise),
        (Op::Sub, [left, right]) => *op == Op::Add && is_free(right) && goes_on(left),
        (same, [left, right]) if same == op => {
            is_free(right) && goes_on(left) || is_free(left) && goes_on(right)
        }
        _ => false,
    }
}

impl Shape {
    /// The operation and its unit, if the first variable is a sum or a product that nothing else reads.
    fn accumulation(&self) -> Option<(Op, Expr)> {
        let total = &self.vars[0];
        let is_read = self.next[1..]
            .iter()
            .chain([&self.continues])
            .any(|it| it.mentions(|var| var == total));
        let mut operations = [(Op::Add, 0), (Op::Mul, 1)].into_iter();
        let (op, unit) = operations
            .find(|(op, _)| accumulates(&self.next[0], total, op, MAX_ACCUMULATION_DEPTH))?;
        (total.ty().is_integer() && !is_read).then(|| (op, Expr::number(unit, total.ty())))
    }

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
