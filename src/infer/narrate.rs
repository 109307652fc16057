//! `obspure infer`: the paper's candidates, and the invariant that held.

use std::time::{Duration, Instant};

use super::{Stage, attempt, is_worth_trying, iteration};
use crate::front::Model;
use crate::ir::ProcId;
use crate::process::deadline_in;
use crate::prove::{Encoding, Lemma, Policy, Prover, Scope};
use crate::smt::{Interruption, Solver};

pub fn narrate(model: &Model, solver: &mut Solver, timeout: Duration) -> String {
    let mut lines = Vec::new();
    if let Err(interruption) = tell(model, solver, deadline_in(timeout), &mut lines) {
        lines.push(format!("stopped: {interruption}"));
    }
    lines.join("\n") + "\n"
}

fn tell(
    model: &Model,
    solver: &mut Solver,
    deadline: Instant,
    lines: &mut Vec<String>,
) -> Result<(), Interruption> {
    let (library, target) = (&*model.library, model.procedure);
    let encoding = Encoding::new(library, Policy::new(target, library.settings(target)));
    let (mut prover, encoding) = match (Prover::new(library, target, solver, deadline)?, encoding) {
        (Ok(prover), Ok(encoding)) => (prover, encoding),
        (Err(reason), _) | (_, Err(reason)) => {
            lines.push(reason.message);
            return Ok(());
        }
    };

    let iteration = iteration::iterate(&mut prover, &encoding)?;
    lines.extend(
        iteration
            .candidates
            .iter()
            .enumerate()
            .map(|(round, candidate)| format!("I{round} = {candidate}")),
    );
    let last = iteration.candidates.len() - 1;
    match iteration.limit().and_then(|limit| Lemma::new(limit, Scope::Invariant, &encoding.plan)) {
        None => lines.push("the iteration did not converge".to_owned()),
        Some(lemma) => {
            lines.push(format!("I{} = I{last}: the iteration converged", last + 1));
            if prover.check(&encoding, std::slice::from_ref(&lemma))?.is_ok() {
                lines.push(format!("invariant that held: {}", lemma.formula));
                return Ok(());
            }
        }
    }
    lines.push(match first_that_holds(&mut prover, target)? {
        Some(invariant) => format!("invariant that held: {invariant}"),
        None => "no invariant was found that proves it pure".to_owned(),
    });
    Ok(())
}

/// The invariant that `check` would infer, or why there is none.
pub fn inferred(model: &Model, solver: &mut Solver, timeout: Duration) -> Result<String, String> {
    let stopped = |interruption: Interruption| interruption.to_string();
    let prover = Prover::new(&model.library, model.procedure, solver, deadline_in(timeout));
    let mut prover = prover.map_err(stopped)?.map_err(|refusal| refusal.message)?;
    let found = first_that_holds(&mut prover, model.procedure).map_err(stopped)?;
    found.ok_or_else(|| "none was found that proves it pure".to_owned())
}

fn first_that_holds(prover: &mut Prover, target: ProcId) -> Result<Option<String>, Interruption> {
    let library = prover.library;
    for stage in
        Stage::INFERRED.into_iter().filter(|&stage| is_worth_trying(library, target, stage))
    {
        if let Ok(proved) = attempt(prover, target, stage)? {
            return Ok(Some(proved.invariant()));
        }
    }
    Ok(None)
}
