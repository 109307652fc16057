//! Which lemmas a proof rests on, by unsatisfiable cores. The answer is only advice.

use indexmap::IndexSet;

use super::check::{definitions, disagreements, every_place, violations};
use super::prover::Question;
use super::{Encoding, Lemma, Prover};
use crate::ir::{Expr, Function, Op, Type};
use crate::smt::Interruption;

impl Prover<'_, '_> {
    /// Those that the claims need, those that these need, and so on. `None` if the solver cannot say.
    pub fn support(
        &mut self,
        encoding: &Encoding,
        lemmas: &[Lemma],
    ) -> Result<Option<Vec<Lemma>>, Interruption> {
        let switch =
            |index: usize| Function::ghost(format!("switch{index}"), Vec::new(), &Type::Bool);
        let switches: Vec<Expr> = (0..lemmas.len()).map(switch).collect();
        let switched: Vec<Lemma> =
            lemmas.iter().zip(&switches).map(|(lemma, switch)| behind(switch, lemma)).collect();

        let mut questions: Vec<Question> =
            definitions(encoding, &switched).values().map(|sites| disagreements(sites)).collect();
        let mut needed: IndexSet<usize> = IndexSet::new();
        while !questions.is_empty() {
            let known = needed.len();
            for question in questions.drain(..) {
                let Some(core) = self.core(encoding, &question, &switches)? else {
                    return Ok(None);
                };
                needed.extend(core);
            }
            for place in every_place(encoding) {
                let mut obligations = self.obligations(encoding, place, &switched);
                obligations.retain(|obligation| {
                    needed.get_index_of(&obligation.lemma).is_some_and(|at| at >= known)
                });
                questions.extend(
                    (!obligations.is_empty()).then(|| violations(encoding, place, &obligations)),
                );
            }
        }
        needed.sort();
        Ok(Some(needed.into_iter().map(|index| lemmas[index].clone()).collect()))
    }
}

fn behind(switch: &Expr, lemma: &Lemma) -> Lemma {
    let mut lemma = lemma.clone();
    lemma.formula = match lemma.formula.op() {
        Op::Forall(bound) => Expr::forall(bound.clone(), switch.implies(&lemma.formula.args()[0])),
        _ => switch.implies(&lemma.formula),
    };
    lemma
}
