//! Restates the terms of a trace over the globals, so that they can stand in an invariant.

use std::time::Instant;

use rustc_hash::FxHashMap;

use crate::ir::{Expr, Var};
use crate::prove::{Encoding, Event, Store, Trace};
use crate::symbolic::{Path, State};

/// The most stores of one trace that candidates are drawn from.
const MAX_STORES: usize = 60;

pub struct View<'v, 'a> {
    pub encoding: &'v Encoding<'a>,
    pub trace: &'v Trace,
    /// For each global that the procedure writes, its value before anything is cached.
    cold_values: FxHashMap<Var, Expr>,
    /// After it, the view shows no stores and no tests, which ends every search for candidates.
    deadline: Instant,
}

/// One conjunct of a path.
#[derive(Clone)]
pub struct Test {
    pub current: Expr,
    pub cold: Expr,
    pub reads_cache: bool,
}

impl<'v, 'a> View<'v, 'a> {
    pub fn new(encoding: &'v Encoding<'a>, trace: &'v Trace, deadline: Instant) -> View<'v, 'a> {
        let library = encoding.plan.library;
        let written = library.globals(&library.effects(trace.procedure).writes);
        let cold_values =
            written.map(|global| (global.var.clone(), cold_value(encoding, &global.var))).collect();
        View { encoding, trace, cold_values, deadline }
    }

    pub fn has_time(&self) -> bool {
        Instant::now() < self.deadline
    }

    /// The stores to state that the proof follows.
    pub fn stores(&self) -> impl Iterator<Item = &'v Store> + Clone + use<'v, 'a> {
        let plan = &self.encoding.plan;
        let is_tracked = |store: &&Store| {
            plan.library.global_index(&store.global).is_some_and(|g| plan.tracked.contains(g))
        };
        let most = if self.has_time() { MAX_STORES } else { 0 };
        self.trace.notes.stores.iter().filter(is_tracked).take(most)
    }

    /// `term` with each version of a global taken for its value now.
    pub fn current(&self, term: &Expr) -> Expr {
        term.rewrite(|node, _| self.trace.notes.origins.get(node).map(Var::expr))
    }

    /// The state as the procedure starts.
    pub fn entry(&self) -> &State {
        match self.trace.events.first() {
            Some(Event::AssumeInvariant(point)) => &point.state,
            _ => unreachable!("a trace begins by assuming the invariant"),
        }
    }

    /// `term` with the values that the globals have on entry taken for their values now.
    pub fn on_entry(&self, term: &Expr) -> Expr {
        term.substitute(|var| {
            let global = self.trace.notes.origins.get(&var.expr())?;
            (self.entry().read(global, self.encoding.plan.library) == var.expr())
                .then(|| global.expr())
        })
    }

    pub fn depends_only_on_entry(&self, term: &Expr) -> bool {
        let is_input = |var: &Var| var.is_global() || self.trace.parameters.contains(var);
        self.on_entry(term).free_vars().iter().all(is_input)
    }

    /// The procedure's symbol at its parameters, if a proof may use it.
    pub fn result(&self) -> Option<Expr> {
        let (plan, id) = (&self.encoding.plan, self.trace.procedure);
        let args: Vec<Expr> = self.trace.parameters.iter().map(Var::expr).collect();
        let parameters = &plan.library.program[id].parameters;
        let inputs =
            plan.inputs(id).iter().map(|input| input.instance(parameters, &args)).collect();
        plan.is_claimed(id).then(|| plan.outcome(id, inputs))
    }

    /// What `term` would be in a call that finds nothing cached.
    pub fn cold(&self, term: &Expr) -> Expr {
        term.substitute(|var| {
            let global = self.trace.notes.origins.get(&var.expr())?;
            Some(self.cold_values.get(global).cloned().unwrap_or_else(|| global.expr()))
        })
    }

    /// Whether `term` depends on state that this procedure writes.
    pub fn reads_cache(&self, term: &Expr) -> bool {
        term.mentions(|var| {
            self.trace
                .notes
                .origins
                .get(&var.expr())
                .is_some_and(|g| self.cold_values.contains_key(g))
        })
    }

    pub fn reads(&self, term: &Expr, global: &Var) -> bool {
        term.mentions(|var| self.trace.notes.origins.get(&var.expr()) == Some(global))
    }

    pub fn is_chosen(&self, term: &Expr) -> bool {
        let choices = &self.trace.notes.choices;
        term.mentions(|var| {
            choices.iter().any(|choice| choice.value == *var && !choice.target.is_global())
        })
    }

    pub fn cell(&self, global: &Var, indexes: &[Expr]) -> Expr {
        global.expr().cell(&indexes.iter().map(|index| self.current(index)).collect::<Vec<_>>())
    }

    /// The same cell before anything is cached.
    pub fn cold_cell(&self, cell: &Expr) -> Expr {
        cell.substitute(|var| self.cold_values.get(var).cloned())
    }

    pub fn tests(&self, path: &Path) -> Vec<Test> {
        let conjuncts = path.conditions().into_iter().flat_map(|condition| condition.conjuncts());
        let test = |term: Expr| Test {
            current: self.current(&term),
            cold: self.cold(&term),
            reads_cache: self.reads_cache(&term),
        };
        conjuncts
            .take_while(|_| self.has_time())
            .filter(|term| !self.is_chosen(term))
            .map(test)
            .collect()
    }

    /// What the program assumes of the arguments of every call that takes `path`, hit or miss.
    pub fn preconditions(&self, path: &Path) -> Vec<Expr> {
        let is_input = |var: &Var| {
            var.is_global()
                || self.trace.parameters.contains(var)
                || self.trace.notes.origins.contains_key(&var.expr())
        };
        let applies = |(at, condition): &&(Path, Expr)| {
            path.continues(at)
                && !self.reads_cache(&at.formula())
                && !self.reads_cache(condition)
                && condition.vars().all(is_input)
        };
        self.trace
            .notes
            .assumed
            .iter()
            .take_while(|_| self.has_time())
            .filter(applies)
            .map(|(_, condition)| self.current(condition))
            .collect()
    }
}

/// A field starts as its constructor leaves it, which the map's initial value does not show.
fn cold_value(encoding: &Encoding, global: &Var) -> Expr {
    let (library, target) = (encoding.plan.library, encoding.plan.policy.target);
    let others = encoding.traces.iter().filter(|trace| !library.keeps_state(trace.procedure));
    let mut stores = others.flat_map(|trace| &trace.notes.stores);
    let reset = stores.find(|store| store.global == *global && store.value.vars().next().is_none());
    match reset.filter(|_| library.program[target].receiver.is_some()) {
        Some(store) => store
            .indexes
            .iter()
            .rev()
            .fold(store.value.clone(), |cell, key| Expr::filled(key.ty(), cell)),
        None => library.initial(global),
    }
}
