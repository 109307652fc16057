//! The existential approach (Section 4.2): the formula EA is satisfiable.

use super::check::{definitions, every_place};
use super::plan::named_in;
use super::prover::{Question, Reply};
use super::termination::termination;
use super::{Claim, Depth, Encoding, Failure, Lemma, Proof, Prover};
use crate::ir::{Equation, Expr, Function, Op, Var};
use crate::smt::{Answer, Interruption, Query, is_always_abstract};
use crate::verdict::{ComputedFunction, Reason};

const EFFORT: u64 = 500_000;

type Outcome = Result<Result<Proof, Reason>, Interruption>;

impl Prover<'_, '_> {
    /// Solvers seldom find a function over the integers, so they are given one to check.
    pub fn check_existential(&mut self, encoding: &Encoding, lemmas: &[Lemma]) -> Outcome {
        let Some(conjuncts) = self.existential_formula(encoding, lemmas) else {
            let message = "the existential approach has no formula for a proof that needs the true \
                           values of a table, or the rounds of a loop that uses the cache";
            return Ok(Err(self.unproved(encoding, "method-not-applicable", message)));
        };
        let functions = encoding.cache_free_functions();
        let system = encoding.with_loops(&functions);
        let Some(ranked) = termination(&system, self.solver, self.deadline)? else {
            let message = "no ranking function was found to show that the recursion ends for all \
                           arguments when nothing is cached";
            let reason = self.unproved(encoding, "termination-not-shown", message);
            return Ok(self.solve_for_functions(&conjuncts, lemmas)?.ok_or(reason));
        };
        let mut proof = match self.check_functions(encoding, lemmas, &functions)? {
            Ok(proof) => proof,
            Err(failure) => {
                // Otherwise no other function can agree with the first call.
                let is_guess = !self.start.assumed.is_empty()
                    || encoding.traces.iter().any(|trace| !trace.notes.choices.is_empty());
                if is_guess && let Some(proof) = self.solve_for_functions(&conjuncts, lemmas)? {
                    return Ok(Ok(proof));
                }
                return Ok(Err(self.diagnose(encoding, lemmas, &failure)?));
            }
        };
        proof.queries.extend(ranked.query.map(|query| ("termination".to_owned(), query, "unsat")));
        for (equation, rank) in system.iter().zip(ranked.ranks) {
            let rank = (!rank.is_empty()).then(|| rank.to_string());
            proof.functions.push(ComputedFunction { definition: equation.to_string(), rank });
        }
        Ok(Ok(proof))
    }

    /// Refutes the negation of EA, with `functions` for its symbols. That is a proof only if they
    /// terminate, and if every claim is about a procedure.
    pub fn check_functions(
        &mut self,
        encoding: &Encoding,
        lemmas: &[Lemma],
        functions: &[Equation],
    ) -> Result<Result<Proof, Failure>, Interruption> {
        self.depth = Depth::Quantified;
        let mut queries = match self.check_vc(encoding, lemmas, functions)? {
            Ok(queries) => queries,
            Err(failure) => return Ok(Err(failure)),
        };
        for (claim, sites) in definitions(encoding, lemmas) {
            let Claim::Pure(id) = claim else { return Ok(Err(Failure::Claim(claim))) };
            for (trace, site) in sites {
                let agrees = site.value.equals(&encoding.plan.outcome(id, site.key));
                let mut question =
                    Question::new(vec![site.path.and(&agrees.not())], trace.notes.bindings.clone());
                question.equations = functions.to_vec();
                let Reply::Impossible(query) = self.ask(encoding, &question)? else {
                    return Ok(Err(Failure::Claim(claim)));
                };
                queries.push((format!("{}-result", self.library.program[id].name), query, "unsat"));
            }
        }
        Ok(Ok(Proof::new(lemmas, queries)))
    }

    fn unproved(&self, encoding: &Encoding, code: &'static str, message: &str) -> Reason {
        let span = &self.library.program[encoding.plan.policy.target].span;
        Reason::new(code, message, span).with_help("try --method witness")
    }

    /// The approach as the paper has it: the solver looks for the functions.
    fn solve_for_functions(
        &mut self,
        conjuncts: &[Expr],
        lemmas: &[Lemma],
    ) -> Result<Option<Proof>, Interruption> {
        let Some(assertions) = self.closed(conjuncts) else { return Ok(None) };
        let query = Query::exact(assertions, EFFORT);
        let is_satisfiable = matches!(self.solver.check(&query, self.deadline)?, Answer::Sat(_));
        Ok(is_satisfiable
            .then(|| Proof::new(lemmas, vec![("existential".to_owned(), query, "sat")])))
    }

    /// `vc ∧ (post ⇒ r = p(n))`, a conjunct at a time.
    fn existential_formula(&self, encoding: &Encoding, lemmas: &[Lemma]) -> Option<Vec<Expr>> {
        let obligations =
            every_place(encoding).flat_map(|trace| self.obligations(encoding, trace, lemmas));
        let mut conjuncts: Vec<Expr> = obligations.map(|o| o.premise.implies(&o.goal)).collect();
        for (claim, sites) in definitions(encoding, lemmas) {
            let Claim::Pure(id) = claim else { return None };
            for (_, site) in sites {
                conjuncts.push(
                    site.path.implies(&site.value.equals(&encoding.plan.outcome(id, site.key))),
                );
            }
        }
        Some(conjuncts)
    }

    /// Each conjunct for all values of its variables. Whatever stays free is the solver's to choose,
    /// so only the procedures' symbols may.
    fn closed(&self, conjuncts: &[Expr]) -> Option<Vec<Expr>> {
        let axioms = Expr::all(self.start.axioms.clone());
        let conjuncts: Vec<Expr> =
            conjuncts.iter().map(|conjunct| axioms.implies(conjunct)).collect();
        let nodes = Expr::nodes(&conjuncts);
        if nodes.iter().any(|node| is_left_to_solver(node)) {
            return None;
        }
        let constants: Vec<Var> = nodes
            .iter()
            .filter_map(|node| node.as_var())
            .filter(|var| var.is_global())
            .cloned()
            .collect();
        let close = |conjunct: &Expr| {
            let body = conjunct.rewrite(|node, args| with_constants(node, args, &constants));
            Expr::forall(body.free_vars(), body)
        };
        Some(conjuncts.iter().map(close).collect())
    }
}

/// Whether SMT-LIB leaves the node's value open. That includes a quotient whose divisor may be zero,
/// and how many values a declared type has.
fn is_left_to_solver(node: &Expr) -> bool {
    match node.op() {
        _ if node.ty().has_declared() => true,
        Op::Apply(_) => named_in(node).is_none(),
        Op::Div | Op::Rem => {
            node.args()[1].as_const().is_none() || node.args()[1] == Expr::zero(node.ty())
        }
        Op::Field(..) => node.args()[0].ty().constructors().len() > 1,
        _ => is_always_abstract(node),
    }
}

/// What a procedure computes may depend on the library's unknown constants.
fn with_constants(node: &Expr, args: &[Expr], constants: &[Var]) -> Option<Expr> {
    let Op::Apply(function) = node.op() else { return None };
    let args: Vec<Expr> = args.iter().cloned().chain(constants.iter().map(Var::expr)).collect();
    let parameters = args.iter().map(|arg| arg.ty().clone()).collect();
    Some(
        Function::new(function.name(), parameters, node.ty().clone(), function.meaning())
            .apply(args),
    )
}
