//! The rule for a loop: one arbitrary round, between lemmas asserted and assumed at its head.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::Claim;
use super::recurrence::{Round, Step};
use super::trace::{Carried, Definition, Event, LoopRun};
use super::tracer::Tracer;
use crate::ir::{Expr, Function, Stmt, Var, walk};
use crate::symbolic::{Executor, Flow, Jump, State};

/// The locals that a loop's `Claim::Step`s are about.
struct ClaimedLocals {
    locals: Vec<Var>,
    /// What a round is claimed to be a function of.
    key: Vec<Var>,
}

impl<'a> Tracer<'a, '_> {
    pub(super) fn cut_loop(
        &mut self,
        stmt: &'a Stmt,
        body: &'a [Stmt],
        start: State,
    ) -> Vec<(Jump, State)> {
        let round = self.round(stmt, body);
        let Some(step) = &round.step else { return self.block(body, start).jumps };
        let (index, flow) = self.arbitrary_round(stmt, body, &round.carried, &start);
        let claimed = self.claimed_locals(stmt, &round.carried, step);
        if let Some(claimed) = &claimed {
            self.define_step(stmt, index, claimed, flow.next.as_ref());
        }

        // Whatever comes later, that round was the last.
        let leaves = flow.jumps.iter().map(|(_, exit)| Expr::all(exit.path.since(&start.path)));
        self.fact(&start.path, &Expr::any(leaves.collect::<Vec<_>>()));
        let mut last_values = FxHashMap::default();
        for (position, var) in round.carried.iter().enumerate() {
            let head = self.trace.loops[index].carried[position].head.clone();
            for symbol in self.last_values(stmt, var, step, claimed.as_ref()) {
                let value = start.evaluate(&symbol, self.library());
                self.fact(&start.path, &head.expr().equals(&value));
                last_values.insert(head.clone(), value);
            }
        }
        self.exits(stmt, flow, &start, &round.carried, &last_values)
    }

    fn arbitrary_round(
        &mut self,
        stmt: &Stmt,
        body: &'a [Stmt],
        vars: &[Var],
        start: &State,
    ) -> (usize, Flow) {
        let library = self.library();
        let index = self.trace.loops.len();
        let values =
            |state: &State| vars.iter().map(|var| state.read(var, library)).collect::<Vec<_>>();
        let edge = |state: &State| Event::LoopEdge {
            index,
            path: state.path.formula(),
            values: values(state),
        };
        let mut head = start.clone();
        let mut carried = Vec::new();
        for var in vars {
            let fresh = self.fresh(var);
            head.write(var, fresh.expr());
            carried.push(Carried {
                var: var.clone(),
                start: start.read(var, library),
                next: fresh.expr(),
                head: fresh,
            });
        }
        let touches_state = !library.footprint(&library.effects_of(body)).is_clear();
        let span = stmt.span.clone();
        self.trace.loops.push(LoopRun {
            span,
            head: head.clone(),
            carried,
            continues: Vec::new(),
            touches_state,
            outer_vars: self.trace.fresh.len(),
        });
        self.trace.events.extend([edge(start), Event::LoopHead(index)]);

        let outer = self.current_loop.replace(index);
        let flow = self.block(body, head);
        self.current_loop = outer;
        if let Some(end) = &flow.next {
            self.trace.events.push(edge(end));
            let run = &mut self.trace.loops[index];
            run.continues = end.path.since(&start.path);
            run.carried.iter_mut().zip(values(end)).for_each(|(carried, next)| carried.next = next);
        }
        (index, flow)
    }

    fn round(&mut self, stmt: &Stmt, body: &'a [Stmt]) -> Rc<Round> {
        if let Some(known) = self.encoding.recurrences.borrow().rounds.get(&address(stmt)) {
            return Rc::clone(known);
        }
        let (library, plan) = (self.library(), &self.encoding.plan);
        let effects = library.effects_of(body);
        let written = if effects.calls_back {
            &effects.writes | &plan.tracked
        } else {
            effects.writes.clone()
        };
        let mut carried: IndexSet<Var> = walk(body).flat_map(Stmt::targets).cloned().collect();
        carried.extend(library.globals(&written).map(|global| global.var.clone()));

        let mut state = State::default();
        let read =
            Expr::nodes(walk(body).flat_map(Stmt::operands)).into_iter().filter_map(Expr::as_var);
        let footprint = library.footprint(&effects);
        let state_read = library.globals(&footprint).map(|global| &global.var);
        for var in read.filter(|var| !var.is_global()).chain(state_read).chain(&carried) {
            state.write(var, var.expr());
        }
        let mut scratch = Tracer::new(self.encoding, self.trace.procedure, self.statements_left);
        let step = scratch.block(body, state).next.map(|end| {
            let next: FxHashMap<Var, Expr> =
                carried.iter().map(|var| (var.clone(), end.read(var, library))).collect();
            let continues = end.path.formula();
            let bound =
                Expr::nodes(next.values().chain([&continues])).into_iter().flat_map(Expr::binders);
            let undetermined = scratch.trace.fresh.iter().chain(bound).cloned().collect();
            Step { next, continues, undetermined }
        });
        self.statements_left = scratch.statements_left;
        let round = Rc::new(Round { carried: carried.into_iter().collect(), step });
        self.encoding.recurrences.borrow_mut().rounds.insert(address(stmt), Rc::clone(&round));
        round
    }

    /// Terms for `var` as the last round begins, over the variables before the first; the best last.
    fn last_values(
        &self,
        stmt: &Stmt,
        var: &Var,
        step: &Step,
        claimed: Option<&ClaimedLocals>,
    ) -> Vec<Expr> {
        let mut recurrences = self.encoding.recurrences.borrow_mut();
        let suggestion = format!("{}_after_loop{}", var.name(), stmt.span.line());
        let dependencies = step.dependencies(var);
        let mut terms = Vec::new();
        if !dependencies.iter().any(|var| step.undetermined.contains(var)) {
            terms.push(recurrences.last_value(step, &dependencies, &suggestion));
        }
        if let Some(claimed) = claimed.filter(|claimed| claimed.locals.contains(var))
            && self.depends_on_cache(var, step)
        {
            let name = recurrences.name_for_claim(address(stmt), var, &suggestion);
            let args = claimed.key.iter().chain([var]).map(Var::expr).collect();
            terms.push(Function::ghost(name, args, var.ty()));
        }
        terms
    }

    /// A loop that consults a cache may still compute its locals from its locals alone.
    fn claimed_locals(&self, stmt: &Stmt, carried: &[Var], step: &Step) -> Option<ClaimedLocals> {
        let policy = &self.encoding.plan.policy;
        let stands = |var: Option<&Var>| {
            !policy.abandoned.contains(&Claim::Step(address(stmt), var.cloned()))
        };
        let locals: Vec<Var> =
            carried.iter().filter(|var| !var.is_global() && stands(Some(var))).cloned().collect();
        if !policy.claim_steps
            || !stands(None)
            || !locals.iter().any(|var| self.depends_on_cache(var, step))
        {
            return None;
        }
        let terms = locals.iter().map(|var| &step.next[var]).chain([&step.continues]);
        let read = Expr::nodes(terms).into_iter().filter_map(Expr::as_var);
        let is_key = |var: &&Var| {
            locals.contains(var) || !(carried.contains(var) || self.is_cache(var, step))
        };
        let key = read.filter(is_key).cloned().collect();
        Some(ClaimedLocals { locals, key })
    }

    fn depends_on_cache(&self, var: &Var, step: &Step) -> bool {
        step.dependencies(var).iter().any(|var| self.is_cache(var, step))
    }

    /// State that the loop changes, or that may be filled to different extents in two runs.
    fn is_cache(&self, var: &Var, step: &Step) -> bool {
        step.undetermined.contains(var)
            || var.is_global() && step.next.contains_key(var)
            || self.encoding.plan.policy.tables.contains(var)
    }

    fn define_step(
        &mut self,
        stmt: &Stmt,
        index: usize,
        claimed: &ClaimedLocals,
        end: Option<&State>,
    ) {
        let (library, run) = (self.library(), &self.trace.loops[index]);
        let key: Vec<Expr> = claimed.key.iter().map(|var| run.head.read(var, library)).collect();
        let define = |var: Option<&Var>, state: &State, value| {
            let claim = Claim::Step(address(stmt), var.cloned());
            Event::Define(Definition { claim, path: state.path.formula(), key: key.clone(), value })
        };
        let continues = end.map_or(Expr::bool(false), |_| Expr::all(run.continues.clone()));
        let mut events = vec![define(None, &run.head, continues)];
        if let Some(end) = end {
            events.extend(
                claimed.locals.iter().map(|var| define(Some(var), end, end.read(var, library))),
            );
        }
        self.trace.events.extend(events);
    }

    /// One state for each way out, in terms of the loop's symbols.
    fn exits(
        &mut self,
        stmt: &Stmt,
        mut flow: Flow,
        start: &State,
        carried: &[Var],
        last_values: &FxHashMap<Var, Expr>,
    ) -> Vec<(Jump, State)> {
        let library = self.library();
        let at_last_round = |term: &Expr| term.substitute(|var| last_values.get(var).cloned());
        let mut exits = Vec::new();
        while let Some(&(jump, _)) = flow.jumps.first() {
            flow.next = None;
            flow = flow.catch(jump, library);
            exits.extend(flow.next.take().map(|state| (jump, state)));
        }
        let is_only_exit = exits.len() == 1;
        for (_, state) in &mut exits {
            let condition = at_last_round(&Expr::all(state.path.since(&start.path)));
            state.path = if is_only_exit { start.path.clone() } else { start.path.and(&condition) };
            state.update_changed(start, at_last_round);
            for global in carried.iter().filter(|var| var.is_global()) {
                self.replace_whole(global, state.read(global, library), &stmt.span, state);
            }
        }
        exits
    }
}

fn address(stmt: &Stmt) -> usize {
    std::ptr::from_ref(stmt).addr()
}
