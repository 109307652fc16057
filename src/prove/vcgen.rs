//! The paper's `post` and `vc` (Figure 3). Each is linear in the trace, because `post` grows by one
//! conjunct for each event and the conjuncts of `vc` share it.

use rustc_hash::FxHashSet;

use super::plan::Plan;
use super::trace::{Definition, Event, Trace};
use super::{Lemma, Scope};
use crate::ir::{Expr, Var};

/// One conjunct of `vc`: `premise` implies `goal`.
#[derive(Clone)]
pub struct Obligation {
    /// An index into the lemmas.
    pub lemma: usize,
    /// An index into the trace's events.
    pub event: usize,
    pub premise: Expr,
    pub goal: Expr,
}

pub struct Conditions {
    /// After the last event.
    pub post: Expr,
    pub vc: Vec<Obligation>,
    /// The other conjuncts of `vc`, whose goals are word for word among their premises.
    pub evident: Vec<Obligation>,
    /// With `post` at that point as their path.
    pub definitions: Vec<Definition>,
}

pub fn postvc(trace: &Trace, lemmas: &[Lemma], plan: &Plan) -> Conditions {
    let mut post = Expr::bool(true);
    let (mut vc, mut evident, mut definitions) = (Vec::new(), Vec::new(), Vec::new());
    let mut known: FxHashSet<Expr> = FxHashSet::default();
    for (index, event) in trace.events.iter().enumerate() {
        let (path, formulas) = instances(event, trace, lemmas, plan);
        match event {
            Event::Fact(fact) => post = post.and(fact),
            Event::AssumeInvariant(_) | Event::LoopHead(_) => {
                let formulas: Vec<Expr> =
                    formulas.into_iter().map(|(_, formula)| formula).collect();
                if path.is_true() {
                    known.extend(formulas.iter().cloned());
                }
                post = post.and(&path.implies(&Expr::all(formulas)));
            }
            Event::AssertInvariant(_) | Event::LoopEdge { .. } => {
                let premise = post.and(&path);
                for (lemma, goal) in formulas.into_iter().filter(|(_, goal)| !goal.is_true()) {
                    let conjuncts = if known.contains(&goal) { &mut evident } else { &mut vc };
                    conjuncts.push(Obligation {
                        lemma,
                        event: index,
                        premise: premise.clone(),
                        goal,
                    });
                }
            }
            Event::Define(definition) => {
                let path = post.and(&definition.path);
                definitions.push(Definition { path, ..definition.clone() });
            }
        }
    }
    Conditions { post, vc, evident, definitions }
}

/// The path of an event that assumes or asserts lemmas, and what each of them says there.
fn instances(
    event: &Event,
    trace: &Trace,
    lemmas: &[Lemma],
    plan: &Plan,
) -> (Expr, Vec<(usize, Expr)>) {
    let each = |instance: &dyn Fn(&Lemma) -> Option<Expr>| {
        lemmas
            .iter()
            .enumerate()
            .filter_map(|(index, lemma)| Some((index, instance(lemma)?)))
            .collect()
    };
    let of_loop = |lemma: &Lemma, index: usize| {
        (lemma.scope == Scope::Loop(trace.procedure, index)).then(|| lemma.formula.clone())
    };
    match event {
        Event::AssumeInvariant(point) | Event::AssertInvariant(point) => {
            (point.state.path.formula(), each(&|lemma| lemma.at(point, plan)))
        }
        Event::LoopHead(index) => {
            (trace.loops[*index].head.path.formula(), each(&|lemma| of_loop(lemma, *index)))
        }
        Event::LoopEdge { index, path, values } => {
            let heads: Vec<Var> =
                trace.loops[*index].carried.iter().map(|carried| carried.head.clone()).collect();
            (path.clone(), each(&|lemma| Some(of_loop(lemma, *index)?.instance(&heads, values))))
        }
        Event::Fact(_) | Event::Define(_) => (Expr::bool(true), Vec::new()),
    }
}
