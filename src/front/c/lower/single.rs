//! Finds the calls of an allocator whose older allocations are never used again.
//!
//! Such a call needs one array, not an array of them, and a table from `malloc` then looks to the
//! prover like a static one. The check follows the allocations' identities through the program.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{Expr, Label, Op, ProcId, Program, Stmt, StmtKind, Var};

/// Past this much work, the answer is no.
const MAX_STEPS: usize = 200_000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Age {
    Newest,
    Older,
}

/// The variables that may hold an identity, by their index in `Analysis::variables`.
type State = BTreeMap<usize, Age>;

/// An older allocation may be used.
struct Used;

struct Analysis<'a> {
    program: &'a Program,
    count: &'a Var,
    freed: Option<&'a Var>,
    variables: IndexSet<Var>,
    /// The globals between calls.
    resting: State,
    /// From a procedure and its state on entry to its state on exit, and whether it allocates.
    summaries: FxHashMap<(ProcId, State), (Option<State>, bool)>,
    visited: FxHashSet<(ProcId, State)>,
    changed: bool,
    steps: usize,
}

/// Where the paths that leave a piece of code early end up.
#[derive(Default)]
struct Exits {
    breaks: FxHashMap<Label, Option<State>>,
    returns: Option<State>,
    allocates: bool,
}

/// `count` is the variable that numbers the allocations. Setting a cell of `freed` to zero is no use.
pub fn only_newest_is_used(
    program: &Program,
    entries: &[ProcId],
    count: &Var,
    freed: Option<&Var>,
) -> bool {
    let mut analysis = Analysis {
        program,
        count,
        freed,
        variables: IndexSet::new(),
        resting: State::new(),
        summaries: FxHashMap::default(),
        visited: FxHashSet::default(),
        changed: true,
        steps: 0,
    };
    while std::mem::take(&mut analysis.changed) {
        analysis.visited.clear();
        for &entry in entries {
            let Ok((exit, _)) = analysis.call(entry, analysis.resting.clone()) else {
                return false;
            };
            analysis.rest(&exit.unwrap_or_default());
        }
    }
    true
}

fn join(into: &mut Option<State>, from: Option<State>) {
    let Some(from) = from else { return };
    let into = into.get_or_insert_default();
    for (variable, age) in from {
        into.insert(variable, age.max(into.get(&variable).copied().unwrap_or(age)));
    }
}

impl Analysis<'_> {
    fn globals(&self, state: &State) -> State {
        state
            .iter()
            .filter(|&(&variable, _)| self.variables[variable].is_global())
            .map(|(&variable, &age)| (variable, age))
            .collect()
    }

    fn rest(&mut self, state: &State) {
        let mut resting = Some(self.resting.clone());
        join(&mut resting, Some(self.globals(state)));
        self.changed |= resting.as_ref() != Some(&self.resting);
        self.resting = resting.unwrap_or_default();
    }

    fn call(&mut self, callee: ProcId, entry: State) -> Result<(Option<State>, bool), Used> {
        let key = (callee, entry.clone());
        if self.visited.insert(key.clone()) {
            let mut exits = Exits::default();
            let end = self.block(&self.program[callee].body, Some(entry), &mut exits)?;
            let known = self.summaries.entry(key.clone()).or_default();
            let before = known.clone();
            join(&mut known.0, end);
            join(&mut known.0, exits.returns);
            known.1 |= exits.allocates;
            self.changed |= *known != before;
        }
        Ok(self.summaries.get(&key).cloned().unwrap_or_default())
    }

    fn block(
        &mut self,
        body: &[Stmt],
        mut state: Option<State>,
        exits: &mut Exits,
    ) -> Result<Option<State>, Used> {
        for stmt in body {
            let Some(before) = state else { break };
            self.steps += 1;
            state = if self.steps > MAX_STEPS {
                return Err(Used);
            } else {
                self.statement(stmt, before, exits)?
            };
        }
        Ok(state)
    }

    fn statement(
        &mut self,
        stmt: &Stmt,
        mut state: State,
        exits: &mut Exits,
    ) -> Result<Option<State>, Used> {
        let grow_old = |state: &mut State| state.values_mut().for_each(|age| *age = Age::Older);
        match &stmt.kind {
            StmtKind::Assign { target, .. } if target == self.count => {
                exits.allocates = true;
                grow_old(&mut state);
            }
            StmtKind::Assign { target, value, .. }
                if Some(target) == self.freed && *value == Expr::zero(value.ty()) => {}
            StmtKind::Assign { target, indexes, value } => {
                indexes.iter().try_for_each(|position| self.usable(position, &state))?;
                let kept =
                    if indexes.is_empty() { None } else { self.age(&target.expr(), &state)? };
                let age = self.age(value, &state)?.max(kept);
                self.set(&mut state, target, age);
            }
            StmtKind::Assume(condition) => self.usable(condition, &state)?,
            StmtKind::If { condition, then, otherwise } => {
                self.usable(condition, &state)?;
                let mut after = self.block(then, Some(state.clone()), exits)?;
                join(&mut after, self.block(otherwise, Some(state), exits)?);
                return Ok(after);
            }
            StmtKind::Block { label, body } => {
                let mut after = self.block(body, Some(state), exits)?;
                join(&mut after, exits.breaks.remove(label).flatten());
                return Ok(after);
            }
            StmtKind::Loop { label, body } => {
                let mut head = Some(state);
                loop {
                    let before = head.clone();
                    join(&mut head, self.block(body, before.clone(), exits)?);
                    if head == before {
                        return Ok(exits.breaks.remove(label).flatten());
                    }
                }
            }
            StmtKind::Break(label) => {
                join(exits.breaks.entry(*label).or_default(), Some(state));
                return Ok(None);
            }
            StmtKind::Return => {
                join(&mut exits.returns, Some(state));
                return Ok(None);
            }
            StmtKind::Call { results, callee, args } => {
                let mut entry = self.globals(&state);
                for (parameter, arg) in self.program[*callee].parameters.iter().zip(args) {
                    let age = self.age(arg, &state)?;
                    self.set(&mut entry, parameter, age);
                }
                let (Some(exit), allocates) = self.call(*callee, entry)? else { return Ok(None) };
                exits.allocates |= allocates;
                state.retain(|&variable, _| !self.variables[variable].is_global());
                if allocates {
                    grow_old(&mut state);
                }
                state.extend(self.globals(&exit));
                for (target, result) in results.iter().zip(&self.program[*callee].results) {
                    let age = self.age(&result.expr(), &exit)?;
                    self.set(&mut state, target, age);
                }
            }
            StmtKind::Unmodelled { calls_back: true, .. } => {
                self.rest(&state);
                exits.allocates = true;
                grow_old(&mut state);
                state.extend(self.resting.clone());
            }
            StmtKind::Unmodelled { .. } | StmtKind::Havoc(_) => {}
        }
        Ok(Some(state))
    }

    fn set(&mut self, state: &mut State, variable: &Var, age: Option<Age>) {
        match age {
            Some(age) => state.insert(self.variables.insert_full(variable.clone()).0, age),
            None => {
                self.variables.get_index_of(variable).and_then(|variable| state.remove(&variable))
            }
        };
    }

    fn usable(&self, expr: &Expr, state: &State) -> Result<(), Used> {
        if self.age(expr, state)? == Some(Age::Older) { Err(Used) } else { Ok(()) }
    }

    /// An identity may be copied at any age. Anything else done with it is a use.
    fn age(&self, expr: &Expr, state: &State) -> Result<Option<Age>, Used> {
        let mut ages: FxHashMap<&Expr, Option<Age>> = FxHashMap::default();
        for node in Expr::nodes([expr]) {
            let copied: &[usize] = match node.op() {
                Op::Ite => &[1, 2],
                Op::Store => &[0, 2],
                Op::Select | Op::Filled(_) => &[0],
                _ => &[],
            };
            let mut age = match node.as_var() {
                Some(var) if var == self.count => Some(Age::Newest),
                Some(var) => self
                    .variables
                    .get_index_of(var)
                    .and_then(|variable| state.get(&variable))
                    .copied(),
                None => None,
            };
            for (position, arg) in node.args().iter().enumerate() {
                if copied.contains(&position) {
                    age = age.max(ages[arg]);
                } else if ages[arg] == Some(Age::Older) {
                    return Err(Used);
                }
            }
            ages.insert(node, age);
        }
        Ok(ages[expr])
    }
}
