//! Symbolic execution for refutation: recursion and loops are unrolled up to a bound.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::symbolic::Bounds;
use crate::effects::Library;
use crate::ir::{Expr, Function, ProcId, Stmt, Var, walk};
use crate::symbolic::{Executor, Jump, State};
use crate::verdict::Reason;

const MAX_STATEMENTS: usize = 2500;
/// A loop that only constants control is followed this far, whatever the bound.
const MAX_CERTAIN_ROUNDS: usize = 64;

pub struct Unroller<'a> {
    library: &'a Library,
    bounds: Bounds,
    active: FxHashMap<ProcId, usize>,
    statements_left: usize,
    pub facts: Vec<Expr>,
    /// The path and the value of each `Havoc`, in the order of execution.
    pub choices: Vec<(Expr, Expr)>,
    /// The paths on which a global is assigned.
    pub store_paths: IndexSet<Expr>,
    /// Whether some path went past the bounds.
    pub was_cut: bool,
}

impl<'a> Unroller<'a> {
    pub fn new(library: &'a Library, bounds: Bounds) -> Unroller<'a> {
        let (active, facts, choices) = Default::default();
        Unroller {
            library,
            bounds,
            active,
            statements_left: MAX_STATEMENTS,
            facts,
            choices,
            store_paths: IndexSet::new(),
            was_cut: false,
        }
    }

    pub fn is_exhausted(&self) -> bool {
        self.statements_left == 0
    }

    /// Jumps to a later round, as if the locals were some function of what they are now.
    fn skip_ahead(&self, stmt: &Stmt, body: &[Stmt], state: &mut State) {
        let read =
            Expr::nodes(walk(body).flat_map(Stmt::operands)).into_iter().filter_map(Expr::as_var);
        let inputs = read.filter(|var| !var.is_global() || var.ty().as_map().is_none());
        let inputs: Vec<Expr> = inputs.map(|var| state.read(var, self.library)).collect();
        for var in walk(body).flat_map(Stmt::targets).filter(|var| !var.is_global()) {
            let name = format!("{} after {:?}", var.name(), stmt.span);
            state.write(var, Function::ghost(name, inputs.clone(), var.ty()));
        }
    }
}

impl<'a> Executor<'a> for Unroller<'a> {
    fn library(&self) -> &'a Library {
        self.library
    }

    fn may_continue(&mut self) -> bool {
        self.statements_left = self.statements_left.saturating_sub(1);
        !self.is_exhausted()
    }

    fn assume(&mut self, state: &State, condition: Expr) {
        self.facts.push(state.path.formula().implies(&condition));
    }

    fn choose(&mut self, _: &'a Stmt, target: &Var, state: &State) -> Expr {
        let value = target.fresh().expr();
        self.choices.push((state.path.formula(), value.clone()));
        value
    }

    fn assigning(&mut self, stmt: &'a Stmt, _: &[Expr], _: &Expr, state: &State) {
        if stmt.targets().iter().any(Var::is_global) {
            self.store_paths.insert(state.path.formula());
        }
    }

    fn unmodelled(&mut self, _: &'a Stmt, _: &'a Reason, _: bool, _: State) -> Option<State> {
        None
    }

    fn call(
        &mut self,
        _: &'a Stmt,
        callee: ProcId,
        args: Vec<Expr>,
        state: State,
    ) -> Option<(State, Vec<Expr>)> {
        let depth = self.active.get(&callee).copied().unwrap_or(0);
        if self.library.is_recursive(callee) && depth >= self.bounds.depth {
            self.was_cut = true;
            let procedure = &self.library.program[callee];
            let guess = |result: &Var| {
                Function::ghost(
                    format!("{} {}", procedure.name, result.name()),
                    args.clone(),
                    result.ty(),
                )
            };
            return self
                .bounds
                .guess
                .map(|_| (state, procedure.results.iter().map(guess).collect()));
        }
        self.active.insert(callee, depth + 1);
        let returned = self.inline(callee, args, state);
        self.active.insert(callee, depth);
        returned
    }

    fn repeat(&mut self, stmt: &'a Stmt, body: &'a [Stmt], mut state: State) -> Vec<(Jump, State)> {
        let mut jumps = Vec::new();
        let mut uncertain_rounds = 0;
        for round in 0.. {
            let is_last = uncertain_rounds >= self.bounds.rounds || round >= MAX_CERTAIN_ROUNDS;
            if is_last && self.bounds.guess.is_some() {
                self.was_cut = true;
                self.skip_ahead(stmt, body, &mut state);
            }
            let flow = self.block(body, state);
            uncertain_rounds += usize::from(!flow.jumps.is_empty());
            jumps.extend(flow.jumps);
            match flow.next {
                Some(next) if !is_last => state = next,
                next => {
                    self.was_cut |= next.is_some();
                    break;
                }
            }
        }
        jumps
    }
}
