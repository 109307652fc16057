//! The rule for a loop: one arbitrary round, between lemmas asserted and assumed at its head.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::Claim;
use super::recurrence::{Round, Step};
use super::trace::{Carried, Definition, Event, LoopRun};
use super::tracer::Tracer;
use crate::ir::{Expr, Function, Stmt, StmtKind, Var, walk};
use crate::symbolic::{Executor, Flow, Jump, State};

/// What a loop's `Claim::Step`s are about.
struct ClaimedPlaces {
    /// Locals, and cells that are the same in every round.
    places: Vec<Expr>,
    /// What a round is claimed to be a function of: some places, and variables that do not change.
    key: Vec<Expr>,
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
        let claimed = self.claimed_places(stmt, body, &round.carried, step);
        if let Some(claimed) = &claimed {
            self.define_step(stmt, index, claimed, flow.next.as_ref());
        }

        // Whatever comes later, that round was the last.
        let leaves = flow.jumps.iter().map(|(_, exit)| Expr::all(exit.path.since(&start.path)));
        self.fact(&start.path, &Expr::any(leaves.collect::<Vec<_>>()));
        let mut last_values = FxHashMap::default();
        let (library, head) = (self.library(), self.trace.loops[index].head.clone());
        let mut symbols = Vec::new();
        for (position, var) in round.carried.iter().enumerate() {
            let symbol = self.last_value(stmt, var, step);
            self.trace.loops[index].carried[position].last =
                symbol.as_ref().map(|symbol| head.evaluate(symbol, library));
            symbols.extend(symbol.map(|symbol| (var.expr(), symbol)));
        }
        symbols.extend(claimed.iter().flat_map(|claimed| self.claimed_values(stmt, claimed, step)));
        for (place, symbol) in symbols {
            let (last, value) = (head.evaluate(&place, library), start.evaluate(&symbol, library));
            self.fact(&start.path, &last.equals(&value));
            last_values.extend(last.as_var().map(|head| (head.clone(), value)));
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
                last: None,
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

    /// A term for `var` as the last round begins, over the variables before the first.
    fn last_value(&self, stmt: &Stmt, var: &Var, step: &Step) -> Option<Expr> {
        let dependencies = step.dependencies(var);
        let is_determined = !dependencies.iter().any(|var| step.undetermined.contains(var));
        let mut recurrences = self.encoding.recurrences.borrow_mut();
        is_determined.then(|| {
            recurrences.last_value(step, &dependencies, &suggested_name(stmt, &var.expr()))
        })
    }

    /// The same under the loop's claims, for each place that it says more about.
    fn claimed_values(
        &self,
        stmt: &Stmt,
        claimed: &ClaimedPlaces,
        step: &Step,
    ) -> Vec<(Expr, Expr)> {
        let mut recurrences = self.encoding.recurrences.borrow_mut();
        let value = |place: &Expr| {
            let name =
                recurrences.name_for_claim(address(stmt), place, &suggested_name(stmt, place));
            let args = claimed.key.iter().chain([place]).cloned().collect();
            (place.clone(), Function::ghost(name, args, place.ty()))
        };
        claimed
            .places
            .iter()
            .filter(|place| self.depends_on_cache(place, step))
            .map(value)
            .collect()
    }

    /// A loop that consults a cache may still compute its locals from its locals alone. A cell in
    /// which it keeps a total counts as a local.
    fn claimed_places(
        &self,
        stmt: &Stmt,
        body: &[Stmt],
        carried: &[Var],
        step: &Step,
    ) -> Option<ClaimedPlaces> {
        let policy = &self.encoding.plan.policy;
        let stands = |place: Option<&Expr>| {
            !policy.abandoned.contains(&Claim::Step(address(stmt), place.cloned()))
        };
        let is_fixed = |term: &Expr| !term.mentions(|var| carried.contains(var));
        let cell = |stmt: &Stmt| match &stmt.kind {
            StmtKind::Assign { target, indexes, .. }
                if target.is_global() && !indexes.is_empty() =>
            {
                indexes.iter().all(is_fixed).then(|| target.expr().cell(indexes))
            }
            _ => None,
        };
        let mut places: IndexSet<Expr> =
            carried.iter().filter(|var| !var.is_global()).map(Var::expr).collect();
        places.extend(walk(body).filter(|_| policy.claims_cells).filter_map(cell));
        places.retain(|place| stands(Some(place)));
        if !policy.claim_steps
            || !stands(None)
            || !places.iter().any(|place| self.depends_on_cache(place, step))
        {
            return None;
        }
        let next: Vec<Expr> = places
            .iter()
            .map(|place| place.substitute(|var| step.next.get(var).cloned()))
            .collect();
        let read = Expr::nodes(next.iter().chain([&step.continues]));
        let is_key = |node: &&Expr| {
            places.contains(*node)
                || node
                    .as_var()
                    .is_some_and(|var| !(carried.contains(var) || self.is_cache(var, step)))
        };
        let cells = places.iter().filter(|place| place.as_var().is_none());
        let key: IndexSet<Expr> = read.into_iter().filter(is_key).chain(cells).cloned().collect();
        Some(ClaimedPlaces { places: places.into_iter().collect(), key: key.into_iter().collect() })
    }

    fn depends_on_cache(&self, place: &Expr, step: &Step) -> bool {
        place.mentions(|var| step.dependencies(var).iter().any(|var| self.is_cache(var, step)))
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
        claimed: &ClaimedPlaces,
        end: Option<&State>,
    ) {
        let (library, run) = (self.library(), &self.trace.loops[index]);
        let key: Vec<Expr> = run.head.evaluate_all(&claimed.key, library);
        let define = |place: Option<&Expr>, state: &State, value| {
            let claim = Claim::Step(address(stmt), place.cloned());
            Event::Define(Definition { claim, path: state.path.formula(), key: key.clone(), value })
        };
        let continues = end.map_or(Expr::bool(false), |_| Expr::all(run.continues.clone()));
        let mut events = vec![define(None, &run.head, continues)];
        if let Some(end) = end {
            events.extend(
                claimed.places.iter().map(|it| define(Some(it), end, end.evaluate(it, library))),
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

fn suggested_name(stmt: &Stmt, place: &Expr) -> String {
    format!("{}_after_loop{}", place.as_cell().0, stmt.span.line())
}
