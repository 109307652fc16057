//! Discards candidates that are false in some state that the interpreter reaches. That is far cheaper
//! than asking the solver, and removes most of them.

use fastrand::Rng;
use indexmap::IndexSet;

use crate::front::Call;
use crate::interpret::{Machine, Pool, State, Step, World};
use crate::ir::{Expr, Op, ProcId, Value, Var};
use crate::prove::{Lemma, Plan, Scope, pack};

const WALKS: usize = 6;
const CALLS_PER_WALK: usize = 6;
const FUEL_PER_CALL: u64 = 3000;
const FUEL_FOR_CANDIDATES: u64 = 600_000;
/// How many of the pool's values each argument and bound variable ranges over.
const VALUES: usize = 7;
const MAX_ASSIGNMENTS: usize = 50;

struct Samples<'p, 'a> {
    plan: &'p Plan<'a>,
    pool: Pool,
    /// Holds the results seen so far, as the values of the procedures' symbols.
    world: World,
    states: IndexSet<State>,
}

pub fn discard_false(plan: &Plan, lemmas: &mut Vec<Lemma>) {
    let program = &plan.library.program;
    // The interpreter's choice of unknown values need not meet what is assumed of them.
    if !program.axioms.is_empty()
        || !program.assumed_valid.is_empty() && !program.invariant.is_empty()
    {
        return;
    }
    let entries: Vec<ProcId> = plan.entries.iter().copied().collect();
    let pool = Pool::new(plan.library, &entries);
    let mut samples = Samples { plan, pool, world: World::default(), states: IndexSet::new() };
    let mut random = Rng::with_seed(0);
    for _ in 0..WALKS {
        let mut state = State::default();
        for _ in 0..CALLS_PER_WALK {
            let id = if random.bool() {
                plan.policy.target
            } else {
                entries[random.usize(..entries.len())]
            };
            let mut calls = samples.assignments(&program[id].parameters);
            let args = calls.swap_remove(random.usize(..calls.len()));
            state = samples.after(&state, Call { procedure: id, args }).unwrap_or(state);
            samples.states.insert(state.clone());
        }
    }
    for id in plan.checked().into_iter().filter(|&id| plan.is_claimed(id)) {
        for args in samples.assignments(&program[id].parameters) {
            samples.after(&State::default(), Call { procedure: id, args });
        }
    }
    let fuel = FUEL_FOR_CANDIDATES / lemmas.len().max(1) as u64;
    lemmas.retain(|lemma| lemma.scope != Scope::Invariant || !samples.refute(&lemma.formula, fuel));
}

impl Samples<'_, '_> {
    fn after(&mut self, state: &State, call: Call) -> Option<State> {
        let (plan, id, mut state) = (self.plan, call.procedure, state.clone());
        let inputs = plan.inputs(id);
        let mut machine = Machine::new(plan.library, &self.world, &mut state, FUEL_PER_CALL);
        let key = machine.on_entry(&call, &inputs).ok()?;
        let results = machine.run(&Step::new(call)).ok()?;
        let outcome = pack(plan.library.program[id].results.iter().map(Var::expr).collect());
        if let Op::Apply(symbol) = plan.outcome(id, inputs).op() {
            let value = if outcome.as_var().is_some() {
                results[0].clone()
            } else {
                Value::Data(0, results.into())
            };
            self.world.applications.insert((symbol.clone(), key), value);
        }
        Some(state)
    }

    fn refute(&self, formula: &Expr, mut fuel: u64) -> bool {
        let (bound, body) = match formula.op() {
            Op::Forall(bound) => (bound.as_slice(), &formula.args()[0]),
            _ => (&[][..], formula),
        };
        let library = self.plan.library;
        let (span, assignments) =
            (&library.program[self.plan.policy.target].span, self.assignments(bound));
        // The latest states have the most in them.
        self.states.iter().rev().any(|state| {
            let mut state = state.clone();
            assignments.iter().any(|values| {
                let mut machine = Machine::new(library, &self.world, &mut state, fuel);
                let value = machine.value_with(bound, values, body, span);
                fuel = machine.fuel;
                matches!(value, Ok(Value::Bool(false)))
            })
        })
    }

    fn assignments(&self, vars: &[Var]) -> Vec<Vec<Value>> {
        let each = (1..=VALUES).rev().find(|count| {
            count.checked_pow(vars.len() as u32).is_some_and(|rows| rows <= MAX_ASSIGNMENTS)
        });
        vars.iter().fold(vec![Vec::new()], |rows, var| {
            let values = self.pool.values(var.ty());
            let values = &values[..values.len().min(each.unwrap_or(1))];
            rows.iter()
                .flat_map(|row| {
                    values.iter().map(|value| [row.clone(), vec![value.clone()]].concat())
                })
                .collect()
        })
    }
}
