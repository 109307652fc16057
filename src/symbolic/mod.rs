//! Symbolic execution with joins: one term for each variable, however many paths there are.
//! What to do at calls and loops is left to the prover and the refuter.

mod path;
mod state;

pub use path::Path;
pub use state::State;

use crate::effects::Library;
use crate::ir::{Expr, Label, ProcId, Stmt, StmtKind, Var};
use crate::verdict::Reason;

/// The ways in which control leaves some code. Their paths exclude each other.
#[derive(Default)]
pub struct Flow {
    pub next: Option<State>,
    pub jumps: Vec<(Jump, State)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Jump {
    Break(Label),
    Return,
}

pub trait Executor<'a>: Sized {
    fn library(&self) -> &'a Library;

    /// Called before each statement. After `false`, execution is cut short and its result is void.
    fn may_continue(&mut self) -> bool;

    fn assume(&mut self, state: &State, condition: Expr);

    /// The value that a `Havoc` picks.
    fn choose(&mut self, stmt: &'a Stmt, target: &Var, state: &State) -> Expr;

    /// Sees each assignment before it takes effect.
    fn assigning(&mut self, _stmt: &'a Stmt, _indexes: &[Expr], _value: &Expr, _state: &State) {}

    fn unmodelled(
        &mut self,
        stmt: &'a Stmt,
        reason: &'a Reason,
        calls_back: bool,
        state: State,
    ) -> Option<State>;

    /// The state after a call, and its results.
    fn call(
        &mut self,
        stmt: &'a Stmt,
        callee: ProcId,
        args: Vec<Expr>,
        state: State,
    ) -> Option<(State, Vec<Expr>)>;

    /// How control leaves a loop. A `Break` out of the loop itself is still among the jumps.
    fn repeat(&mut self, stmt: &'a Stmt, body: &'a [Stmt], state: State) -> Vec<(Jump, State)>;

    /// Runs the callee's body in a frame of its own.
    fn inline(
        &mut self,
        callee: ProcId,
        args: Vec<Expr>,
        mut state: State,
    ) -> Option<(State, Vec<Expr>)> {
        let library = self.library();
        let procedure = &library.program[callee];
        let callers = state.swap_locals(procedure.parameters.iter().cloned().zip(args).collect());
        let mut state = self.block(&procedure.body, state).catch(Jump::Return, library).next?;
        let results = procedure.results.iter().map(|result| state.read(result, library)).collect();
        state.swap_locals(callers);
        Some((state, results))
    }

    fn block(&mut self, body: &'a [Stmt], state: State) -> Flow {
        let mut flow = Flow::from(Some(state));
        for stmt in body {
            let Some(state) = flow.next.take().filter(|_| self.may_continue()) else { break };
            let Flow { next, jumps } = self.statement(stmt, state);
            flow.next = next;
            flow.jumps.extend(jumps);
        }
        flow
    }

    fn statement(&mut self, stmt: &'a Stmt, mut state: State) -> Flow {
        let library = self.library();
        match &stmt.kind {
            StmtKind::Assign { target, indexes, value } => {
                let indexes = state.evaluate_all(indexes, library);
                let value = state.evaluate(value, library);
                self.assigning(stmt, &indexes, &value, &state);
                state.write(target, state.read(target, library).with_cell(&indexes, &value));
                Flow::from(Some(state))
            }
            StmtKind::Havoc(target) => {
                state.write(target, self.choose(stmt, target, &state));
                Flow::from(Some(state))
            }
            StmtKind::Assume(condition) => {
                self.assume(&state, state.evaluate(condition, library));
                Flow::from(Some(state))
            }
            StmtKind::If { condition, then, otherwise } => {
                let condition = state.evaluate(condition, library);
                let mut branch = |state: State, condition: &Expr, body| {
                    state.given(condition).map(|state| self.block(body, state)).unwrap_or_default()
                };
                let mut first = branch(state.clone(), &condition, then);
                let second = branch(state, &condition.not(), otherwise);
                first.jumps.extend(second.jumps);
                let next = State::join(first.next.into_iter().chain(second.next), library);
                Flow { next, jumps: first.jumps }
            }
            StmtKind::Block { label, body } => {
                self.block(body, state).catch(Jump::Break(*label), library)
            }
            StmtKind::Loop { label, body } => {
                let jumps = self.repeat(stmt, body, state);
                Flow { next: None, jumps }.catch(Jump::Break(*label), library)
            }
            StmtKind::Break(label) => {
                Flow { next: None, jumps: vec![(Jump::Break(*label), state)] }
            }
            StmtKind::Return => Flow { next: None, jumps: vec![(Jump::Return, state)] },
            StmtKind::Call { results, callee, args } => {
                let args = state.evaluate_all(args, library);
                Flow::from(self.call(stmt, *callee, args, state).map(|(mut state, values)| {
                    results
                        .iter()
                        .zip(values)
                        .for_each(|(result, value)| state.write(result, value));
                    state
                }))
            }
            StmtKind::Unmodelled { reason, calls_back, .. } => {
                Flow::from(self.unmodelled(stmt, reason, *calls_back, state))
            }
        }
    }
}

impl Flow {
    /// The flow at the place where `jump` lands.
    pub fn catch(self, jump: Jump, library: &Library) -> Flow {
        let (landed, jumps): (Vec<_>, Vec<_>) =
            self.jumps.into_iter().partition(|(kind, _)| *kind == jump);
        let next =
            State::join(landed.into_iter().map(|(_, state)| state).chain(self.next), library);
        Flow { next, jumps }
    }
}

impl From<Option<State>> for Flow {
    fn from(next: Option<State>) -> Flow {
        Flow { next, jumps: Vec::new() }
    }
}
