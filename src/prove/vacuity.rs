//! Notices a proof that says nothing, because no call of the target can return.

use std::collections::BTreeSet;

use super::prover::{Question, Reply};
use super::trace::Event;
use super::vcgen::postvc;
use super::{Depth, Encoding, Lemma, Prover};
use crate::ir::{Expr, ProcId};
use crate::smt::Interruption;

impl Prover<'_, '_> {
    /// `lemmas` are those of a proof. The first call to return can rest only on calls that returned
    /// before it, so the procedures that may return are found from the bottom up.
    pub fn never_returns(
        &mut self,
        encoding: &Encoding,
        lemmas: &[Lemma],
    ) -> Result<bool, Interruption> {
        let plan = &encoding.plan;
        let mut returning = BTreeSet::new();
        let mut others = plan.reachable();
        others.retain(|&id| id == plan.policy.target || plan.is_summarised(id));
        self.depth = Depth::Exact;
        while !returning.contains(&plan.policy.target) {
            let known = returning.len();
            for id in &others - &returning {
                if self.may_return(encoding, lemmas, id, &returning)? {
                    returning.insert(id);
                }
            }
            if returning.len() == known {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn may_return(
        &mut self,
        encoding: &Encoding,
        lemmas: &[Lemma],
        id: ProcId,
        returning: &BTreeSet<ProcId>,
    ) -> Result<bool, Interruption> {
        let traced;
        let (trace, lemmas) = match encoding.traces.iter().find(|trace| trace.procedure == id) {
            Some(checked) => (checked, lemmas),
            None => {
                let Ok(trace) = encoding.trace(id) else { return Ok(true) };
                traced = trace;
                (&traced, &[][..])
            }
        };
        let (Some(_), Some(Event::AssertInvariant(exit))) =
            (&trace.notes.outcome, trace.events.last())
        else {
            return Ok(false);
        };
        let stuck = trace.notes.calls.iter().filter(|(callee, _)| !returning.contains(callee));
        let returns = Expr::all([
            postvc(trace, lemmas, &encoding.plan).post,
            exit.state.path.formula(),
            Expr::any(stuck.map(|(_, path)| path.clone())).not(),
        ]);
        let question = Question::new(vec![returns], trace.notes.bindings.clone());
        Ok(!matches!(self.ask(encoding, &question)?, Reply::Impossible(_)))
    }
}
