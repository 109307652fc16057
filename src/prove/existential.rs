//! The existential approach (Section 4.2): the formula EA is satisfiable.

use indexmap::IndexSet;

use super::check::{definitions, every_place};
use super::plan::named_in;
use super::prover::{Question, Reply};
use super::{Claim, Depth, Encoding, Lemma, Proof, Prover};
use crate::ir::{Expr, Function, Op, Var};
use crate::smt::{Answer, Arithmetic, Interruption, Query, is_always_abstract};
use crate::verdict::Reason;

const EFFORT: u64 = 2_000_000;

impl Prover<'_, '_> {
    /// Asks the solver for functions that the procedures compute.
    pub fn check_existential(
        &mut self,
        encoding: &Encoding,
        lemmas: &[Lemma],
    ) -> Result<Result<Proof, Reason>, Interruption> {
        let span = &self.library.program[encoding.plan.policy.target].span;
        let unknown = |code, message: &str| {
            Ok(Err(Reason::new(code, message, span).with_help("try --method witness")))
        };
        let conjuncts = self.existential_formula(encoding, lemmas);
        if let Some(conjuncts) = &conjuncts
            && let Some(query) = self.try_first_results(encoding, conjuncts)?
        {
            let queries = vec![("existential-instance".to_owned(), query, "unsat")];
            return Ok(Ok(Proof { lemmas: lemmas.to_vec(), queries }));
        }
        let Some(assertions) = conjuncts.and_then(|conjuncts| self.closed(&conjuncts)) else {
            let message = "the existential approach cannot quantify over the uninterpreted functions \
                           that this code needs, such as those for its loops";
            return unknown("method-not-applicable", message);
        };
        let query =
            Query { assertions, probes: Vec::new(), arithmetic: Arithmetic::Exact, effort: EFFORT };
        match self.solver.check(&query, self.deadline)? {
            Answer::Sat(_) => {
                let queries = vec![("existential".to_owned(), query, "sat")];
                Ok(Ok(Proof { lemmas: lemmas.to_vec(), queries }))
            }
            Answer::Unsat => unknown(
                "invariant-too-weak",
                "no function agrees with the procedure under this invariant",
            ),
            Answer::Unknown => unknown(
                "solver-gave-up",
                "the solver found no function that the procedure computes",
            ),
        }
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

    /// Solvers seldom find a function over the integers. Without recursion there is an obvious one to
    /// try: what a call returns from the initial state. If it fits, the query is that which showed so.
    fn try_first_results(
        &mut self,
        encoding: &Encoding,
        conjuncts: &[Expr],
    ) -> Result<Option<Query>, Interruption> {
        let (trace, target) = (&encoding.traces[0], encoding.plan.policy.target);
        let by_claim = definitions(encoding, &[]);
        let Some([(_, site)]) = by_claim.get(&Claim::Pure(target)).map(Vec::as_slice) else {
            return Ok(None);
        };
        let Some(key) =
            site.key.iter().map(|part| part.as_var().cloned()).collect::<Option<Vec<Var>>>()
        else {
            return Ok(None);
        };
        let origin =
            |var: &Var| trace.notes.origins.get(&var.expr()).filter(|_| !key.contains(var));
        let first_result = site.value.substitute(|var| Some(self.library.initial(origin(var)?)));
        let names_procedure =
            Expr::nodes([&first_result]).into_iter().any(|node| named_in(node).is_some());
        let is_recursive = encoding.traces.iter().any(|trace| {
            encoding.plan.is_summarised(trace.procedure)
                && self.library.is_recursive(trace.procedure)
        });
        if names_procedure
            || is_recursive
            || first_result.mentions(|var| !var.is_global() && !key.contains(var))
        {
            return Ok(None);
        }
        let instance = |node: &Expr, args: &[Expr]| {
            (named_in(node) == Some(target)).then(|| first_result.instance(&key, args))
        };
        let cases = conjuncts.iter().map(|conjunct| conjunct.rewrite(instance).not()).collect();
        let bindings =
            encoding.traces.iter().flat_map(|trace| trace.notes.bindings.iter().cloned()).collect();
        self.depth = Depth::Quantified;
        Ok(match self.ask(encoding, &Question::new(cases, bindings))? {
            Reply::Impossible(query) => Some(query),
            Reply::Possible(..) | Reply::Undecided => None,
        })
    }

    /// Each conjunct for all values of its variables. Whatever stays free is the solver's to choose,
    /// so only the procedures' symbols may.
    fn closed(&self, conjuncts: &[Expr]) -> Option<Vec<Expr>> {
        let axioms = Expr::all(self.library.program.axioms.clone());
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
            let bound: Vec<&Var> =
                Expr::nodes([&body]).into_iter().flat_map(Expr::binders).collect();
            let free: IndexSet<Var> =
                body.vars().filter(|var| !bound.contains(var)).cloned().collect();
            Expr::forall(free.into_iter().collect(), body)
        };
        Some(conjuncts.iter().map(close).collect())
    }
}

/// Whether SMT-LIB leaves the node's value open. That includes a quotient whose divisor may be zero.
fn is_left_to_solver(node: &Expr) -> bool {
    match node.op() {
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
