//! Asks the solver for calls that reach each store. A fault may need many calls at one rare argument,
//! which is more than a symbolic search can unroll.

use indexmap::IndexSet;

use super::Refuter;
use super::symbolic::Bounds;
use super::unroll::Unroller;
use crate::front::Call;
use crate::interpret::Step;
use crate::ir::{Expr, Value};
use crate::prove::Prover;
use crate::smt::{Answer, Interruption, Query, Residue, instantiate};
use crate::symbolic::{Executor, State};

const EFFORT: u64 = 200_000;
const MAX_QUERIES: usize = 12;
const BOUNDS: Bounds = Bounds { calls: [0, 0], depth: 1, rounds: 1, guess: Some(0) };

impl Refuter<'_> {
    pub(super) fn rare_calls(&self, prover: &mut Prover) -> Result<Vec<Step>, Interruption> {
        let mut queries = Vec::new();
        for &id in &self.entries {
            let (mut unroller, args) =
                (Unroller::new(self.library, BOUNDS), self.fresh_arguments(id));
            unroller.inline(id, args.clone(), State::default());
            let facts = Expr::all(unroller.facts);
            // The last stores lie behind the most tests.
            for path in unroller
                .store_paths
                .into_iter()
                .rev()
                .filter(|path| !path.is_true() && !args.is_empty())
            {
                let assertions = instantiate(&[facts.and(&path)], &[], Residue::Dropped);
                queries
                    .push((id, Query { probes: args.clone(), ..Query::exact(assertions, EFFORT) }));
            }
        }
        let mut steps = IndexSet::new();
        for (procedure, query) in queries.into_iter().take(MAX_QUERIES) {
            if let Answer::Sat(model) = prover.solver.check(&query, prover.deadline)? {
                let value =
                    |arg: &Expr| model.get(arg).cloned().unwrap_or_else(|| Value::zero(arg.ty()));
                steps.insert(Step::new(Call {
                    procedure,
                    args: query.probes.iter().map(value).collect(),
                }));
            }
        }
        Ok(steps.into_iter().collect())
    }
}
