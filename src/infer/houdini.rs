//! Keeps the candidates that are inductive together, and then only those that the proof needs.

use crate::ir::Expr;
use crate::prove::{Encoding, Lemma, Prover, Scope, every_place};
use crate::smt::Interruption;

/// The most removals tried for the sake of a shorter invariant.
const MAX_TRIALS: usize = 12;
/// For this many, trying to remove each is quicker than asking which are needed.
const FEW_LEMMAS: usize = 4;

/// The largest inductive subset. Supplied lemmas are taken on trust here, and checked later.
pub fn inductive(
    prover: &mut Prover,
    encoding: &Encoding,
    mut lemmas: Vec<Lemma>,
) -> Result<Vec<Lemma>, Interruption> {
    let places: Vec<Option<usize>> = every_place(encoding).collect();
    let mut settled = 0;
    for &place in places.iter().cycle() {
        if settled == places.len() {
            break;
        }
        settled = if weed(prover, encoding, place, &mut lemmas)? { 1 } else { settled + 1 };
    }
    Ok(lemmas)
}

/// Removes what one place breaks, and says whether there was any.
pub fn weed(
    prover: &mut Prover,
    encoding: &Encoding,
    place: Option<usize>,
    lemmas: &mut Vec<Lemma>,
) -> Result<bool, Interruption> {
    let before = lemmas.len();
    loop {
        let broken =
            prover.broken_lemmas(encoding, place, lemmas, |lemma| lemma.supplied.is_none())?;
        if broken.is_empty() {
            return Ok(lemmas.len() < before);
        }
        let mut indexes = 0..;
        lemmas.retain(|_| indexes.next().is_some_and(|index| !broken.contains(&index)));
    }
}

/// Drops conjuncts, the longest first, for as long as the proof stands.
pub fn minimise(
    prover: &mut Prover,
    encoding: &Encoding,
    mut lemmas: Vec<Lemma>,
) -> Result<Vec<Lemma>, Interruption> {
    if lemmas.len() > FEW_LEMMAS
        && let Some(support) = prover.support(encoding, &lemmas)?
    {
        lemmas = support;
    }
    let mut conjuncts: Vec<Expr> = lemmas
        .iter()
        .filter(|lemma| lemma.scope == Scope::Invariant)
        .map(|lemma| lemma.formula.clone())
        .collect();
    conjuncts.sort_by_cached_key(|formula| Expr::nodes([formula]).len());
    for conjunct in conjuncts.iter().rev().take(MAX_TRIALS) {
        let mut rest = lemmas.clone();
        rest.retain(|lemma| lemma.formula != *conjunct);
        if rest.len() < lemmas.len()
            && let Some(fewer) = sufficient(prover, encoding, rest)?
        {
            lemmas = fewer;
        }
    }
    Ok(lemmas)
}

fn sufficient(
    prover: &mut Prover,
    encoding: &Encoding,
    lemmas: Vec<Lemma>,
) -> Result<Option<Vec<Lemma>>, Interruption> {
    if !prover.broken_claims(encoding, &lemmas)?.is_empty() {
        return Ok(None);
    }
    let lemmas = inductive(prover, encoding, lemmas)?;
    Ok(prover.broken_claims(encoding, &lemmas)?.is_empty().then_some(lemmas))
}
