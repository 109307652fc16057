//! The paper's TB (Section 4.1): turns a procedure into a `Trace`.

use std::cell::RefCell;
use std::rc::Rc;

use fixedbitset::FixedBitSet;

use super::plan::{Plan, pack, unpack};
use super::recurrence::Recurrences;
use super::trace::{Activation, Choice, Definition, Event, Point, PointKind, Read, Store, Trace};
use super::{Claim, Policy};
use crate::effects::Library;
use crate::ir::{Expr, Function, ProcId, Stmt, StmtKind, Var};
use crate::smt::Binding;
use crate::source::Span;
use crate::symbolic::{Executor, Jump, Path, State};
use crate::verdict::Reason;

const MAX_STATEMENTS: usize = 100_000;

/// Every procedure that a proof must check, traced under one plan.
pub struct Encoding<'a> {
    pub plan: Plan<'a>,
    /// The target's comes first, and those of `Policy::checks_client_calls` last.
    pub traces: Vec<Trace>,
    pub(super) recurrences: RefCell<Recurrences>,
}

pub(super) struct Tracer<'a, 'e> {
    pub encoding: &'e Encoding<'a>,
    pub trace: Trace,
    pub current_loop: Option<usize>,
    pub statements_left: usize,
}

impl<'a> Encoding<'a> {
    pub fn new(library: &'a Library, policy: Policy<'a>) -> Result<Encoding<'a>, Reason> {
        let plan = Plan::new(library, policy);
        let mut encoding = Encoding { plan, traces: Vec::new(), recurrences: RefCell::default() };
        let traces = encoding.plan.checked().into_iter().map(|id| encoding.trace(id));
        encoding.traces = traces.collect::<Result<_, _>>()?;
        let plan = &encoding.plan;
        let summarised = plan.entries.iter().filter(|&&id| plan.is_summarised(id));
        let client_call = |&id: &ProcId| Tracer::new(&encoding, id, MAX_STATEMENTS).client_call(id);
        let calls: Vec<Trace> =
            summarised.filter(|_| plan.policy.checks_client_calls).map(client_call).collect();
        encoding.traces.extend(calls);
        Ok(encoding)
    }

    pub fn is_loop_symbol(&self, node: &Expr) -> bool {
        self.recurrences.borrow().is_symbol(node)
    }

    /// That the loop stops, if `node` is the symbol for a sum or a product that it builds.
    pub fn loop_stops(&self, node: &Expr) -> Option<Expr> {
        self.recurrences.borrow().stops(node)
    }

    pub fn trace(&self, id: ProcId) -> Result<Trace, Reason> {
        let mut tracer = Tracer::new(self, id, MAX_STATEMENTS);
        tracer.transformed_body(id);
        if tracer.statements_left == 0 {
            let procedure = &self.plan.library.program[id];
            let message = format!(
                "`{}` has more than {MAX_STATEMENTS} statements with its callees",
                procedure.name
            );
            return Err(Reason::new("too-large", message, &procedure.span)
                .with_help("split it into smaller procedures"));
        }
        Ok(tracer.trace)
    }
}

impl<'a, 'e> Tracer<'a, 'e> {
    pub fn new(encoding: &'e Encoding<'a>, id: ProcId, statements_left: usize) -> Self {
        Tracer { encoding, trace: Trace::new(id), current_loop: None, statements_left }
    }

    /// Any state, and any arguments.
    fn enter(&mut self, id: ProcId) -> (State, Vec<Expr>) {
        let (library, plan) = (self.library(), &self.encoding.plan);
        let parameters = &library.program[id].parameters;
        let mut state = State::default();
        self.havoc(&(&library.footprint(library.effects(id)) | &plan.tracked), &mut state);
        self.trace.parameters = parameters.iter().map(|var| self.fresh(var)).collect();
        let args: Vec<Expr> = self.trace.parameters.iter().map(Var::expr).collect();
        self.bind(parameters, &args, &state);
        (state, args)
    }

    /// What holds between a client's calls must be enough to start the procedure, and must follow
    /// from its end.
    fn client_call(mut self, id: ProcId) -> Trace {
        let span = &self.library().program[id].span;
        let point = |kind, state| Point { kind, state, call: None, span: span.clone() };
        let (state, args) = self.enter(id);
        self.trace.events.push(Event::AssumeInvariant(point(PointKind::Entry, state.clone())));
        let (state, _) = self.summary(span, id, args, state);
        self.trace.events.push(Event::AssertInvariant(point(PointKind::Exit, state)));
        self.trace
    }

    fn transformed_body(&mut self, id: ProcId) {
        let (library, plan) = (self.library(), &self.encoding.plan);
        let procedure = &library.program[id];
        let (state, args) = self.enter(id);
        let key = self.key(id, &args, &state);

        // A procedure that only clients call starts from the whole invariant.
        let activation = || Activation { procedure: id, args: args.clone(), entry: state.clone() };
        let call = plan.is_summarised(id).then(|| Rc::new(activation()));
        let point =
            |kind, state| Point { kind, state, call: call.clone(), span: procedure.span.clone() };
        self.trace.events.push(Event::AssumeInvariant(point(PointKind::Entry, state.clone())));
        let Some((state, results)) = self.inline(id, args, state) else { return };
        let outcome = pack(results);
        if plan.is_claimed(id) {
            self.define(Claim::Pure(id), &plan.outcome(id, key), &outcome, &state.path);
        }
        self.trace.notes.outcome = Some(outcome);
        self.trace.events.push(Event::AssertInvariant(point(PointKind::Exit, state)));
    }

    /// The paper's rule for a call, except that the result is a new term and not an equation
    /// about the variable that receives it.
    fn summary(
        &mut self,
        span: &Span,
        callee: ProcId,
        args: Vec<Expr>,
        mut state: State,
    ) -> (State, Vec<Expr>) {
        let (library, plan) = (self.library(), &self.encoding.plan);
        let (procedure, effects) = (&library.program[callee], library.effects(callee));
        let footprint = library.footprint(effects);
        let before = library.globals(&footprint).map(|global| state.read(&global.var, library));
        let everything: Vec<Expr> = args.iter().cloned().chain(before).collect();
        let determined = |part: &str, var: &Var| {
            let name = self.encoding.recurrences.borrow_mut().name_for_call(callee, var, part);
            Function::ghost(name, everything.clone(), var.ty())
        };
        let determined_results: Vec<Expr> =
            procedure.results.iter().map(|result| determined(&procedure.name, result)).collect();
        if plan.is_function_of_state(callee) {
            return (state, determined_results);
        }
        let written = library.globals(&effects.writes).map(|global| &global.var);
        let determined_state: Vec<(&Var, Expr)> = written
            .map(|var| (var, determined(&format!("{}_after_{}", var.name(), procedure.name), var)))
            .collect();

        let key = self.key(callee, &args, &state);
        let call = Some(Rc::new(Activation { procedure: callee, args, entry: state.clone() }));
        let point = |kind, state| Point { kind, state, call: call.clone(), span: span.clone() };
        self.trace.events.push(Event::AssertInvariant(point(PointKind::BeforeCall, state.clone())));
        let changed = if effects.calls_back {
            &plan.tracked | &effects.writes
        } else {
            effects.writes.clone()
        };
        self.havoc(&changed, &mut state);
        let results = if plan.is_claimed(callee) {
            unpack(&plan.outcome(callee, key), procedure.results.len())
        } else if effects.chooses {
            let message =
                format!("`{}` could not be proved pure, and its result is needed", procedure.name);
            let reason =
                Reason::new("callee-not-proved", message, span).with_subject(&procedure.name);
            procedure
                .results
                .iter()
                .map(|result| self.unknown(result, &reason, &state.path))
                .collect()
        } else {
            for (var, value) in determined_state {
                self.replace_whole(var, value, span, &mut state);
            }
            determined_results
        };
        self.trace.events.push(Event::AssumeInvariant(point(PointKind::AfterCall, state.clone())));
        (state, results)
    }

    fn key(&self, id: ProcId, args: &[Expr], state: &State) -> Vec<Expr> {
        let (library, plan) = (self.library(), &self.encoding.plan);
        let mut entry = state.clone();
        entry.swap_locals(
            library.program[id].parameters.iter().cloned().zip(args.to_vec()).collect(),
        );
        entry.evaluate_all(&plan.inputs(id), library)
    }

    /// Later events may take it that `symbol` has this value: it is what defines the symbol there.
    fn define(&mut self, claim: Claim, symbol: &Expr, value: &Expr, path: &Path) {
        let (key, formula) = (symbol.args().to_vec(), path.formula());
        self.trace.events.push(Event::Define(Definition {
            claim,
            path: formula,
            key,
            value: value.clone(),
        }));
        self.fact(path, &symbol.equals(value));
    }

    pub fn fact(&mut self, path: &Path, fact: &Expr) {
        self.trace.events.push(Event::Fact(path.formula().implies(fact)));
    }

    pub fn fresh(&mut self, like: &Var) -> Var {
        let var = like.fresh();
        self.trace.fresh.push(var.clone());
        if like.is_global() {
            self.trace.notes.origins.insert(var.expr(), like.clone());
        }
        var
    }

    fn havoc(&mut self, globals: &FixedBitSet, state: &mut State) {
        for global in self.library().globals(globals) {
            state.write(&global.var, self.fresh(&global.var).expr());
        }
    }

    fn unknown(&mut self, target: &Var, reason: &Reason, path: &Path) -> Expr {
        let value = self.fresh(target);
        let (target, path, reason) = (target.clone(), path.formula(), reason.clone());
        self.trace.notes.choices.push(Choice { value: value.clone(), target, path, reason });
        value.expr()
    }

    /// Gives a global the value that a loop or a call leaves in it.
    pub fn replace_whole(&mut self, global: &Var, value: Expr, span: &Span, state: &mut State) {
        self.note_store(global, &[], &value, span, state);
        if !value.args().is_empty() {
            self.trace.notes.origins.insert(value.clone(), global.clone());
        }
        state.write(global, value);
    }

    fn note_store(
        &mut self,
        global: &Var,
        indexes: &[Expr],
        value: &Expr,
        span: &Span,
        state: &State,
    ) {
        self.trace.notes.stores.push(Store {
            global: global.clone(),
            indexes: indexes.to_vec(),
            value: value.clone(),
            path: state.path.clone(),
            span: span.clone(),
            in_loop: self.current_loop,
            position: self.trace.events.len(),
        });
    }

    fn note_reads(&mut self, stmt: &Stmt, state: &State) {
        let library = self.library();
        for node in Expr::nodes(stmt.operands()) {
            let (map, indexes) = node.as_cell();
            if let Some(global) =
                map.as_var().filter(|var| var.is_global() && node.ty().as_map().is_none())
            {
                let indexes = state.evaluate_all(&indexes, library);
                self.trace.notes.reads.push(Read {
                    global: global.clone(),
                    indexes,
                    path: state.path.clone(),
                });
            }
        }
    }

    /// Suggests these values, and those of the settings, for bound variables with their names.
    pub fn bind(&mut self, vars: &[Var], values: &[Expr], state: &State) {
        let (library, plan) = (self.library(), &self.encoding.plan);
        let settings = plan.policy.settings.iter().map(|setting| &setting.var);
        let mut binding: Binding =
            vars.iter().map(|var| var.name().to_owned()).zip(values.to_vec()).collect();
        binding.extend(settings.map(|var| (var.name().to_owned(), state.read(var, library))));
        if !self.trace.notes.bindings.contains(&binding) {
            self.trace.notes.bindings.push(binding);
        }
    }
}

impl<'a> Executor<'a> for Tracer<'a, '_> {
    fn library(&self) -> &'a Library {
        self.encoding.plan.library
    }

    fn may_continue(&mut self) -> bool {
        self.statements_left = self.statements_left.saturating_sub(1);
        self.statements_left > 0
    }

    fn assume(&mut self, state: &State, condition: Expr) {
        self.fact(&state.path, &condition);
        self.trace.notes.assumed.push((state.path.clone(), condition));
    }

    fn choose(&mut self, stmt: &'a Stmt, target: &Var, state: &State) -> Expr {
        let message = format!("`{}` can take any value here", target.name());
        self.unknown(target, &Reason::new("nondeterministic", message, &stmt.span), &state.path)
    }

    fn assigning(&mut self, stmt: &'a Stmt, indexes: &[Expr], value: &Expr, state: &State) {
        self.note_reads(stmt, state);
        let (library, plan) = (self.library(), &self.encoding.plan);
        let StmtKind::Assign { target, .. } = &stmt.kind else { return };
        if !target.is_global() {
            return;
        }
        self.note_store(target, indexes, value, &stmt.span, state);
        let claim = Claim::Table(target.clone());
        let is_table =
            plan.policy.tables.contains(target) && !plan.policy.abandoned.contains(&claim);
        let is_reset = || {
            *value == library.initial(target).cell(indexes)
                && indexes.iter().any(|i| i.as_const().is_none())
        };
        if is_table && value.ty().as_map().is_none() && !is_reset() {
            let entry = state.of_globals(&plan.table_entry(target, indexes), library);
            self.define(claim, &entry, value, &state.path);
        }
    }

    fn unmodelled(
        &mut self,
        stmt: &'a Stmt,
        reason: &'a Reason,
        calls_back: bool,
        mut state: State,
    ) -> Option<State> {
        if calls_back {
            let point = |kind, state| Point { kind, state, call: None, span: stmt.span.clone() };
            self.trace
                .events
                .push(Event::AssertInvariant(point(PointKind::BeforeCall, state.clone())));
            for global in self.library().globals(&self.encoding.plan.tracked) {
                state.write(&global.var, self.unknown(&global.var, reason, &state.path));
            }
            self.trace
                .events
                .push(Event::AssumeInvariant(point(PointKind::AfterCall, state.clone())));
        }
        for target in stmt.targets() {
            state.write(target, self.unknown(target, reason, &state.path));
        }
        Some(state)
    }

    fn call(
        &mut self,
        stmt: &'a Stmt,
        callee: ProcId,
        args: Vec<Expr>,
        state: State,
    ) -> Option<(State, Vec<Expr>)> {
        let library = self.library();
        self.note_reads(stmt, &state);
        if !library.footprint(library.effects(callee)).is_clear() {
            self.bind(&library.program[callee].parameters, &args, &state);
        }
        let (state, results) = if self.encoding.plan.is_summarised(callee) {
            self.trace.notes.calls.push((callee, state.path.formula()));
            self.summary(&stmt.span, callee, args, state)
        } else {
            self.inline(callee, args, state)?
        };
        for (target, value) in
            stmt.targets().iter().zip(&results).filter(|(var, _)| var.is_global())
        {
            self.note_store(target, &[], value, &stmt.span, &state);
        }
        Some((state, results))
    }

    fn repeat(&mut self, stmt: &'a Stmt, body: &'a [Stmt], state: State) -> Vec<(Jump, State)> {
        self.cut_loop(stmt, body, state)
    }
}
