//! Sorts many formulas at once into those that follow from a premise and those that may not.

use std::time::Instant;

use super::{Answer, Arithmetic, Interruption, Query, Residue, Solver, instantiate};
use crate::ir::{Expr, Value};

const EFFORT: u64 = 200_000;
const MAX_QUERIES: usize = 60;

impl Solver {
    /// For each of `formulas`, whether it was shown to follow. Each model rules out all that it breaks.
    pub fn implied(
        &mut self,
        premise: &Expr,
        formulas: &[Expr],
        deadline: Instant,
    ) -> Result<Vec<bool>, Interruption> {
        let premise = instantiate(std::slice::from_ref(premise), &[], Residue::Dropped).remove(0);
        let mut standing = vec![true; formulas.len()];
        let mut arithmetic = Arithmetic::Exact;
        for _ in 0..MAX_QUERIES {
            let open = formulas.iter().zip(&standing).filter(|(_, stands)| **stands);
            let probes: Vec<Expr> = open.map(|(formula, _)| formula.clone()).collect();
            let assertions = vec![premise.clone(), Expr::all(probes.clone()).not()];
            match self.check(&Query { assertions, probes, arithmetic, effort: EFFORT }, deadline)? {
                Answer::Unsat => return Ok(standing),
                Answer::Sat(model) => {
                    for (formula, stands) in formulas.iter().zip(&mut standing) {
                        *stands &= model.get(formula) == Some(&Value::Bool(true));
                    }
                }
                Answer::Unknown if arithmetic == Arithmetic::Exact => {
                    arithmetic = Arithmetic::Uninterpreted
                }
                Answer::Unknown => break,
            }
        }
        Ok(vec![false; formulas.len()])
    }
}
