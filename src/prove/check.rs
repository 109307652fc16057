//! The impurity witness approach (Section 4.3): the formula IW is unsatisfiable.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::plan::named_in;
use super::prover::{Prover, Question, Reply, Skolems};
use super::trace::{Definition, Trace};
use super::vcgen::{Obligation, postvc};
use super::{Claim, Encoding, Lemma};
use crate::ir::{Equation, Expr, Op, Type, Var};
use crate::smt::{Binding, Interruption, Query};
use crate::symbolic::State;
use crate::verdict::ComputedFunction;

pub struct Proof {
    pub lemmas: Vec<Lemma>,
    pub queries: Queries,
    /// What the existential approach took the symbols to be.
    pub functions: Vec<ComputedFunction>,
}

/// Each with a label, and the answer that the proof rests on.
type Queries = Vec<(String, Query, &'static str)>;

impl Proof {
    pub fn new(lemmas: &[Lemma], queries: Queries) -> Proof {
        Proof { lemmas: lemmas.to_vec(), queries, functions: Vec::new() }
    }
}

pub enum Failure {
    /// With the index of the trace; `None` for the initial state.
    Lemma(Option<usize>, Obligation),
    Claim(Claim),
}

/// The definitions under each claim, with the traces they stand in.
type Definitions<'t> = IndexMap<Claim, Vec<(&'t Trace, Definition)>>;

impl Prover<'_, '_> {
    /// The whole of the trusted check.
    pub fn check(
        &mut self,
        encoding: &Encoding,
        lemmas: &[Lemma],
    ) -> Result<Result<Proof, Failure>, Interruption> {
        let mut queries = match self.check_vc(encoding, lemmas, &[])? {
            Ok(queries) => queries,
            Err(failure) => return Ok(Err(failure)),
        };
        for (claim, sites) in definitions(encoding, lemmas) {
            match self.prove_claim(encoding, lemmas, &claim, &sites)? {
                Some(query) => queries.push((self.label(&claim), query, "unsat")),
                None => return Ok(Err(Failure::Claim(claim))),
            }
        }
        Ok(Ok(Proof::new(lemmas, queries)))
    }

    /// Refutes the negation of `vc`, for any functions that satisfy `equations`.
    pub(super) fn check_vc(
        &mut self,
        encoding: &Encoding,
        lemmas: &[Lemma],
        equations: &[Equation],
    ) -> Result<Result<Queries, Failure>, Interruption> {
        let mut queries = Vec::new();
        for trace in every_place(encoding) {
            let obligations = self.obligations(encoding, trace, lemmas);
            if obligations.is_empty() {
                continue;
            }
            let name = trace.map_or("initial", |index| {
                &self.library.program[encoding.traces[index].procedure].name
            });
            let label = format!("{name}-invariant");
            let question = |obligations: &[Obligation]| Question {
                equations: equations.to_vec(),
                ..violations(encoding, trace, obligations)
            };
            if let Reply::Impossible(query) = self.ask(encoding, &question(&obligations))? {
                queries.push((label, query, "unsat"));
                continue;
            }
            // One at a time: that names the first to fail, and each is easier than all together.
            for obligation in obligations {
                match self.ask(encoding, &question(std::slice::from_ref(&obligation)))? {
                    Reply::Impossible(query) => queries.push((label.clone(), query, "unsat")),
                    Reply::Possible(..) | Reply::Undecided => {
                        return Ok(Err(Failure::Lemma(trace, obligation)));
                    }
                }
            }
        }
        Ok(Ok(queries))
    }

    /// The indexes of some lemmas that are not established, among those that `matter`.
    pub fn broken_lemmas(
        &mut self,
        encoding: &Encoding,
        trace: Option<usize>,
        lemmas: &[Lemma],
        matters: impl Fn(&Lemma) -> bool,
    ) -> Result<Vec<usize>, Interruption> {
        let mut obligations = self.obligations(encoding, trace, lemmas);
        obligations.retain(|obligation| matters(&lemmas[obligation.lemma]));
        let mut broken = Vec::new();
        let mut pending = vec![obligations.as_slice()];
        while let Some(group) = pending.pop().filter(|group| !group.is_empty()) {
            match self.ask(encoding, &violations(encoding, trace, group))? {
                Reply::Impossible(_) => {}
                Reply::Possible(cases, _) if !cases.is_empty() => {
                    broken.extend(cases.iter().map(|&case| group[case].lemma))
                }
                _ if group.len() == 1 => broken.push(group[0].lemma),
                _ => pending.extend(group.chunks(group.len().div_ceil(2))),
            }
        }
        Ok(broken)
    }

    pub fn broken_claims(
        &mut self,
        encoding: &Encoding,
        lemmas: &[Lemma],
    ) -> Result<Vec<Claim>, Interruption> {
        let mut broken = Vec::new();
        for (claim, sites) in definitions(encoding, lemmas) {
            if self.prove_claim(encoding, lemmas, &claim, &sites)?.is_none() {
                broken.push(claim);
            }
        }
        Ok(broken)
    }

    pub(super) fn obligations(
        &self,
        encoding: &Encoding,
        trace: Option<usize>,
        lemmas: &[Lemma],
    ) -> Vec<Obligation> {
        if let Some(index) = trace {
            return postvc(&encoding.traces[index], lemmas, &encoding.plan).vc;
        }
        let initially = |lemma: &Lemma| State::default().of_globals(&lemma.formula, self.library);
        let is_assumed = |lemma: &Lemma| {
            lemma.supplied.as_ref().is_some_and(|span| self.start.assumed.contains(span))
        };
        let supplied = Lemma::supplied(&encoding.plan);
        let premise = Expr::all(
            supplied.iter().filter(|lemma| is_assumed(lemma)).map(initially).collect::<Vec<_>>(),
        );
        let invariant = lemmas
            .iter()
            .enumerate()
            .filter(|(_, lemma)| lemma.scope.is_between_calls() && !is_assumed(lemma));
        let oblige = |(index, lemma)| Obligation {
            lemma: index,
            event: 0,
            premise: premise.clone(),
            goal: initially(lemma),
        };
        invariant.map(oblige).filter(|obligation| !obligation.goal.is_true()).collect()
    }

    fn prove_claim(
        &mut self,
        encoding: &Encoding,
        lemmas: &[Lemma],
        claim: &Claim,
        sites: &[(&Trace, Definition)],
    ) -> Result<Option<Query>, Interruption> {
        let mut question = disagreements(sites);
        if let Reply::Impossible(query) = self.ask(encoding, &question)? {
            return Ok(Some(query));
        }
        let (Claim::Pure(id), [(trace, _)]) = (claim, sites) else { return Ok(None) };
        // A loop's symbol depends on the function symbols in it, and would not follow their change.
        let plain: Vec<Lemma> = lemmas.iter().filter(|lemma| !lemma.has_ghost()).cloned().collect();
        let nodes = Expr::nodes(plain.iter().map(|lemma| &lemma.formula));
        let equations = nodes.iter().filter(|node| *node.op() == Op::Eq);
        let is_result = |side: &Expr| named_in(side) == Some(*id);
        if !equations
            .flat_map(|node| node.args())
            .chain(nodes.iter().copied().filter(|node| *node.ty() == Type::Bool))
            .any(is_result)
        {
            return Ok(None);
        }
        let returns = postvc(trace, &plain, &encoding.plan).definitions;
        let Some(only) = returns.iter().find(|it| it.claim == *claim) else { return Ok(None) };
        let symbol = encoding.plan.outcome(*id, only.key.clone());
        question.cases = vec![witness_against_first_call(
            &symbol,
            only,
            &second_run(trace, only, only, |_| true).0,
        )];
        question.may_unfold = false;
        Ok(match self.ask(encoding, &question)? {
            Reply::Impossible(query) => Some(query),
            Reply::Possible(..) | Reply::Undecided => None,
        })
    }

    fn label(&self, claim: &Claim) -> String {
        match claim {
            Claim::Pure(id) => format!("{}-purity", self.library.program[*id].name),
            Claim::Table(table) => format!("{}-table", table.name()),
            Claim::Step(..) => "loop-step".to_owned(),
        }
    }
}

/// The initial state, then each trace.
pub fn every_place(encoding: &Encoding) -> impl Iterator<Item = Option<usize>> + use<> {
    [None].into_iter().chain((0..encoding.traces.len()).map(Some))
}

pub(super) fn definitions<'t>(encoding: &'t Encoding, lemmas: &[Lemma]) -> Definitions<'t> {
    let mut by_claim = Definitions::new();
    for trace in &encoding.traces {
        if !trace.events.iter().any(|event| matches!(event, super::Event::Define(_))) {
            continue;
        }
        for definition in postvc(trace, lemmas, &encoding.plan).definitions {
            by_claim.entry(definition.claim.clone()).or_default().push((trace, definition));
        }
    }
    by_claim
}

/// The negation of `vc`.
pub(super) fn violations(
    encoding: &Encoding,
    trace: Option<usize>,
    obligations: &[Obligation],
) -> Question {
    let mut skolems = Skolems::default();
    let violate =
        |obligation: &Obligation| obligation.premise.and(&skolems.open(&obligation.goal).not());
    let cases = obligations.iter().map(violate).collect();
    let own = trace.iter().flat_map(|&index| encoding.traces[index].notes.bindings.iter().cloned());
    Question::new(cases, [skolems.binding()].into_iter().chain(own).collect())
}

/// That two of `sites`, in independent runs, give different values for one key.
pub(super) fn disagreements(sites: &[(&Trace, Definition)]) -> Question {
    let mut question = Question::new(Vec::new(), Vec::new());
    for (index, (trace, alpha)) in sites.iter().enumerate() {
        question.bindings.extend(trace.notes.bindings.iter().cloned());
        for (other_trace, other) in &sites[index..] {
            let (beta, bindings) = second_run(other_trace, other, alpha, |_| true);
            question.cases.push(impurity_witness(alpha, &beta));
            question.bindings.extend(bindings);
        }
    }
    question
}

/// `post_α ∧ post_β ∧ n_α = n_β ∧ r_α ≠ r_β`.
pub(super) fn impurity_witness(alpha: &Definition, beta: &Definition) -> Expr {
    let same_key = Expr::all(alpha.key.iter().zip(&beta.key).map(|(a, b)| a.equals(b)));
    Expr::all([
        alpha.path.clone(),
        beta.path.clone(),
        same_key,
        alpha.value.equals(&beta.value).not(),
    ])
}

/// The same, where α is the first call with its key ever to return, and β a later one. This lets an
/// invariant say `cache[k] == f(k)`.
///
/// Until α returns, nothing fixes the function at that key. So the invariant holds during α even
/// for a function whose value there is not α's result. During β, its value is α's result.
fn witness_against_first_call(symbol: &Expr, alpha: &Definition, beta: &Definition) -> Expr {
    let other_value = Var::local("unfixed", symbol.ty().clone()).expr();
    let with_other_value = |term: &Expr| {
        term.rewrite(|node, args| {
            (node.op() == symbol.op()).then(|| {
                let at_key =
                    Expr::all(args.iter().zip(&alpha.key).map(|(arg, key)| arg.equals(key)));
                at_key.ite(&other_value, &node.with_args(args.to_vec()))
            })
        })
    };
    let first = Definition {
        path: with_other_value(&alpha.path),
        value: with_other_value(&alpha.value),
        ..alpha.clone()
    };
    Expr::all([
        impurity_witness(&first, beta),
        other_value.equals(&first.value).not(),
        symbol.equals(&first.value),
    ])
}

/// `definition` in an independent run, to be compared with `alpha`. Only the variables that `differ`
/// are renamed. One that must equal itself, as part of both keys, is not.
pub(super) fn second_run(
    trace: &Trace,
    definition: &Definition,
    alpha: &Definition,
    differs: impl Fn(&Var) -> bool,
) -> (Definition, Vec<Binding>) {
    let is_shared = |var: &Var| {
        alpha.key.iter().zip(&definition.key).any(|(a, b)| a == b && a.as_var() == Some(var))
    };
    let renamed = trace.fresh.iter().filter(|var| differs(var) && !is_shared(var));
    let copies: FxHashMap<&Var, Expr> = renamed.map(|var| (var, var.fresh().expr())).collect();
    let rename = |term: &Expr| term.substitute(|var| copies.get(var).cloned());
    let copy = Definition {
        claim: definition.claim.clone(),
        path: rename(&definition.path),
        key: definition.key.iter().map(rename).collect(),
        value: rename(&definition.value),
    };
    let rebind = |binding: &Binding| {
        binding.iter().map(|(name, term)| (name.clone(), rename(term))).collect()
    };
    (copy, trace.notes.bindings.iter().map(rebind).collect())
}
