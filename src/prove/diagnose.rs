//! Says in source terms why a check failed.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::check::{definitions, impurity_witness, second_run};
use super::plan::named_in;
use super::prover::{Prover, Question, Reply, Skolems};
use super::trace::{Event, PointKind, Store, Trace};
use super::vcgen::Obligation;
use super::{Claim, Encoding, Failure, Lemma};
use crate::ir::{Expr, Op, Value, Var};
use crate::smt::Interruption;
use crate::symbolic::State;
use crate::verdict::Reason;

/// The most stores that are each tried as the one to blame.
const MAX_SUSPECTS: usize = 8;
const MAX_VALUES_SHOWN: usize = 12;

type Model = FxHashMap<Expr, Value>;

impl Prover<'_, '_> {
    /// Why the supplied invariant did not give a proof.
    pub fn diagnose(
        &mut self,
        encoding: &Encoding,
        lemmas: &[Lemma],
        failure: &Failure,
    ) -> Result<Reason, Interruption> {
        match failure {
            Failure::Lemma(trace, obligation) => {
                let trace = trace.map(|index| &encoding.traces[index]);
                self.rejection(encoding, &lemmas[obligation.lemma], trace, obligation)
            }
            Failure::Claim(claim) => self.weakness(encoding, lemmas, claim),
        }
    }

    fn rejection(
        &mut self,
        encoding: &Encoding,
        lemma: &Lemma,
        trace: Option<&Trace>,
        obligation: &Obligation,
    ) -> Result<Reason, Interruption> {
        let program = &self.library.program;
        let (place, span, state) = match trace.map(|trace| (trace, &trace.events[obligation.event]))
        {
            Some((trace, Event::AssertInvariant(point))) if point.kind == PointKind::Exit => {
                let place = format!("at the exit of `{}`", program[trace.procedure].name);
                (place, Some(&point.span), point.state.clone())
            }
            Some((_, Event::AssertInvariant(point))) => {
                let place =
                    format!("at the call `{}` on line {}", point.span.excerpt(), point.span.line());
                (place, Some(&point.span), point.state.clone())
            }
            Some((trace, Event::LoopEdge { index, .. })) => {
                ("in a loop".to_owned(), Some(&trace.loops[*index].span), State::default())
            }
            _ => ("in the initial state".to_owned(), lemma.supplied.as_ref(), State::default()),
        };
        let span = span.unwrap_or(&program[encoding.plan.policy.target].span);
        let conjunct = lemma
            .supplied
            .as_ref()
            .map_or_else(|| lemma.formula.to_string(), |span| span.excerpt());

        let mut skolems = Skolems::default();
        let source = skolems.open(&lemma.formula);
        let violation = obligation.premise.and(&skolems.open(&obligation.goal).not());
        let arguments = trace.iter().flat_map(|trace| &trace.parameters).map(Var::expr);
        let terms = shown_terms(&source);
        let stores = trace.iter().flat_map(|trace| &trace.notes.stores);
        let stores: Vec<&Store> = stores
            .filter(|store| {
                store.position <= obligation.event
                    && lemma.formula.mentions(|var| *var == store.global)
            })
            .collect();

        let bindings = trace.iter().flat_map(|trace| trace.notes.bindings.iter().cloned());
        let mut question = Question::new(Vec::new(), bindings.chain([skolems.binding()]).collect());
        question.probes = terms.iter().map(|term| state.of_globals(term, self.library)).collect();
        question
            .probes
            .extend(arguments.clone().chain(stores.iter().map(|store| store.path.formula())));
        let paths = stores.iter().take(MAX_SUSPECTS).map(|store| store.path.formula());
        for path in paths.chain([Expr::bool(true)]) {
            question.cases = vec![violation.and(&path)];
            let Reply::Possible(_, model) = self.ask(encoding, &question)? else { continue };
            let was_run =
                |store: &&&Store| model.get(&store.path.formula()) == Some(&Value::Bool(true));
            let blamed = stores.iter().rev().find(was_run);
            let after = blamed
                .map(|store| format!(" after `{}`,", store.span.excerpt()))
                .unwrap_or_default();
            let call =
                values(arguments.clone().map(|argument| (argument.clone(), argument)), &model);
            let cells = values(terms.iter().cloned().zip(question.probes.iter().cloned()), &model);
            // Any other model may be of a state that no history reaches, or of the wrong function.
            let is_certain = trace.is_none() && obligation.goal.is_false();
            let (verdict, example) = match is_certain {
                true => ("does not hold", "; it fails for "),
                false => ("could not be shown to hold", "; nothing rules out "),
            };
            let message = format!(
                "the invariant `{conjunct}` {verdict}{after} {place}{}{}",
                introduce(", when called with ", &call),
                introduce(example, &cells),
            );
            let reason = Reason::new(
                "invariant-rejected",
                message,
                blamed.map_or(span, |store| &store.span),
            );
            return Ok(reason.with_help("correct this conjunct, or add what it depends on"));
        }
        let message =
            format!("the solver could not decide whether the invariant `{conjunct}` holds {place}");
        Ok(Reason::new("solver-gave-up", message, span)
            .with_help("simplify the invariant, or try another --solver"))
    }

    fn weakness(
        &mut self,
        encoding: &Encoding,
        lemmas: &[Lemma],
        claim: &Claim,
    ) -> Result<Reason, Interruption> {
        let id = if let Claim::Pure(id) = claim { *id } else { encoding.plan.policy.target };
        let procedure = &self.library.program[id];
        let mut message =
            format!("the invariant is too weak to show that `{}` is pure", procedure.name);
        if let Some([(trace, alpha)]) = definitions(encoding, lemmas).get(claim).map(Vec::as_slice)
        {
            let (beta, bindings) = second_run(trace, alpha, alpha, |_| true);
            let bindings = [trace.notes.bindings.clone(), bindings].concat();
            let mut question = Question::new(vec![impurity_witness(alpha, &beta)], bindings);
            question.probes =
                alpha.key.iter().chain([&alpha.value, &beta.value]).cloned().collect();
            if let Reply::Possible(_, model) = self.ask(encoding, &question)?
                && let (Some(a), Some(b)) = (model.get(&alpha.value), model.get(&beta.value))
            {
                let key = values(alpha.key.iter().map(|term| (term.clone(), term.clone())), &model);
                let (a, b) = (a.show(alpha.value.ty()), b.show(alpha.value.ty()));
                message += &format!(
                    ": it allows both {a} and {b} as the result{}",
                    introduce(" for ", &key)
                );
            }
        }
        Ok(Reason::new("invariant-too-weak", message, &procedure.span)
            .with_help("say in the invariant what each cached value is, in terms of the procedure"))
    }

    /// A choice that can change the target's outcome when all else is equal. No invariant helps then.
    pub fn decisive_choice(
        &mut self,
        encoding: &Encoding,
        lemmas: &[Lemma],
    ) -> Result<Option<Reason>, Interruption> {
        let choices = &encoding.traces[0].notes.choices;
        let by_claim =
            if choices.is_empty() { return Ok(None) } else { definitions(encoding, lemmas) };
        let Some([(trace, alpha)]) =
            by_claim.get(&Claim::Pure(encoding.plan.policy.target)).map(Vec::as_slice)
        else {
            return Ok(None);
        };
        let used: IndexSet<&Var> = alpha.value.vars().collect();
        let choices: Vec<_> = choices
            .iter()
            .filter(|choice| !choice.target.is_global() && used.contains(&choice.value))
            .collect();
        let (beta, bindings) = second_run(trace, alpha, alpha, |var| {
            choices.iter().any(|choice| choice.value == *var)
        });
        let witness = impurity_witness(alpha, &beta);
        let cases = choices.iter().map(|choice| witness.and(&choice.path)).collect();
        Ok(match self.ask(encoding, &Question::new(cases, bindings))? {
            Reply::Possible(cases, _) => cases.first().map(|&case| choices[case].reason.clone()),
            Reply::Impossible(_) | Reply::Undecided => None,
        })
    }
}

/// The variables, cells and results that a conjunct speaks of.
fn shown_terms(conjunct: &Expr) -> Vec<Expr> {
    let nodes = Expr::nodes([conjunct]);
    let bound: Vec<&Var> = nodes.iter().flat_map(|node| node.binders()).collect();
    let is_shown = |node: &&Expr| {
        (matches!(node.op(), Op::Var(_) | Op::Select) || named_in(node).is_some())
            && node.ty().as_map().is_none()
            && !node.mentions(|var| bound.contains(&var))
    };
    nodes.iter().copied().filter(is_shown).take(MAX_VALUES_SHOWN).cloned().collect()
}

/// `text = value` for each pair of a term to print and a term to look up.
fn values(terms: impl Iterator<Item = (Expr, Expr)>, model: &Model) -> String {
    let show = |(text, term): (Expr, Expr)| {
        Some(format!("{text} = {}", model.get(&term)?.show(term.ty())))
    };
    terms.filter_map(show).collect::<Vec<_>>().join(", ")
}

fn introduce(lead: &str, text: &str) -> String {
    if text.is_empty() { String::new() } else { format!("{lead}{text}") }
}
