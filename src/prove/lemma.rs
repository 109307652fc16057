//! The conjuncts of an invariant, and the like for loops and for the exits of procedures.

use fixedbitset::FixedBitSet;

use super::plan::{Plan, named_in, unpack};
use super::trace::{Point, PointKind, Trace};
use crate::ir::{Expr, Function, Meaning, Op, ProcId};
use crate::source::Span;

#[derive(Clone)]
pub struct Lemma {
    pub formula: Expr,
    pub scope: Scope,
    /// Where the user wrote it, if it is not inferred.
    pub supplied: Option<Span>,
    state: FixedBitSet,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Scope {
    /// Over the globals; holds between calls.
    Invariant,
    /// Over the globals; holds between a client's calls, and need not at the library's own.
    Client,
    /// Over the globals and the parameters of a summarised procedure; holds as it starts and returns.
    Call(ProcId),
    /// Over the globals and the parameters of a summarised procedure; holds as it returns.
    Exit(ProcId),
    /// Over the terms of the trace of this procedure; holds at the head of its loop with this index.
    Loop(ProcId, usize),
}

impl Scope {
    /// Whether such a lemma holds in the initial state, and whenever a client has control.
    pub fn is_between_calls(self) -> bool {
        matches!(self, Scope::Invariant | Scope::Client)
    }
}

impl Lemma {
    /// `None` if the formula speaks of what a proof under `plan` does not follow.
    pub fn new(formula: Expr, scope: Scope, plan: &Plan) -> Option<Lemma> {
        let library = plan.library;
        let state = &library.globals_in([&formula]) & library.written();
        let bound: Vec<_> = Expr::nodes([&formula]).into_iter().flat_map(Expr::binders).collect();
        let is_closed_but_for = |allowed: &[_]| {
            !formula
                .mentions(|var| !var.is_global() && !bound.contains(&var) && !allowed.contains(var))
        };
        let is_admissible = state.is_subset(&plan.tracked)
            && match scope {
                Scope::Client | Scope::Call(_) if !plan.policy.checks_client_calls => false,
                Scope::Invariant | Scope::Client => is_closed_but_for(&[]),
                Scope::Call(id) | Scope::Exit(id) => {
                    is_closed_but_for(&library.program[id].parameters)
                }
                Scope::Loop(..) => false,
            };
        is_admissible.then_some(Lemma { formula, scope, supplied: None, state })
    }

    /// `None` if the formula speaks of a value that is chosen anew in each round.
    pub fn for_loop(formula: Expr, trace: &Trace, index: usize, plan: &Plan) -> Option<Lemma> {
        let state = &plan.library.globals_in([&formula]) & plan.library.written();
        let inner = &trace.fresh[trace.loops[index].outer_vars..];
        let is_admissible = state.is_clear() && !formula.mentions(|var| inner.contains(var));
        is_admissible.then_some(Lemma {
            formula,
            scope: Scope::Loop(trace.procedure, index),
            supplied: None,
            state,
        })
    }

    /// The supplied invariant. A procedure's name in it means its result under the current settings.
    pub fn supplied(plan: &Plan) -> Vec<Lemma> {
        let program = &plan.library.program;
        let with_settings = |node: &Expr, args: &[Expr]| {
            let (Op::Apply(function), Some(id)) = (node.op(), named_in(node)) else { return None };
            let Meaning::Result(_, result) = function.meaning() else { return None };
            let inputs = plan
                .inputs(id)
                .iter()
                .map(|input| input.instance(&program[id].parameters, args))
                .collect();
            Some(unpack(&plan.outcome(id, inputs), program[id].results.len()).swap_remove(result))
        };
        let lemmas = program.invariant.iter().filter_map(|conjunct| {
            let lemma =
                Lemma::new(conjunct.formula.rewrite(with_settings), Scope::Invariant, plan)?;
            Some(Lemma { supplied: Some(conjunct.span.clone()), ..lemma })
        });
        lemmas.collect()
    }

    /// Whether it names a symbol that the prover made, such as a loop's.
    pub(super) fn has_ghost(&self) -> bool {
        let is_ghost =
            |node: &Expr| node.as_function().is_some_and(|it| it.meaning() == Meaning::Ghost);
        Expr::nodes([&self.formula])
            .into_iter()
            .any(|node| is_ghost(node) && under_old(node).is_none())
    }

    /// What the lemma says at `point`, if it is assumed or asserted there.
    ///
    /// A summarised procedure neither needs nor restores what is about state that it cannot touch.
    /// So a caller may leave such a lemma broken across the call.
    pub(super) fn at(&self, point: &Point, plan: &Plan) -> Option<Expr> {
        let library = plan.library;
        let is_concerned = |id: ProcId| {
            let effects = library.effects(id);
            let footprint = library.footprint(effects);
            effects.calls_back
                || self.state.is_clear()
                || !self.state.is_disjoint(&footprint)
                || self.supplied.is_some() && !footprint.is_clear()
        };
        let has_returned = matches!(point.kind, PointKind::Exit | PointKind::AfterCall);
        let formula = match (self.scope, &point.call) {
            (Scope::Invariant | Scope::Client, None) => self.formula.clone(),
            (Scope::Invariant, Some(call)) if is_concerned(call.procedure) => self.formula.clone(),
            (Scope::Call(id), Some(call)) if id == call.procedure => {
                self.formula.instance(&library.program[id].parameters, &call.args)
            }
            (Scope::Exit(id), Some(call)) if id == call.procedure && has_returned => {
                let formula = self.formula.instance(&library.program[id].parameters, &call.args);
                formula.rewrite(|node, args| {
                    under_old(node).map(|_| call.entry.of_globals(&args[0], library))
                })
            }
            (Scope::Invariant | Scope::Client | Scope::Call(_), _) => return None,
            (Scope::Exit(_) | Scope::Loop(..), _) => return None,
        };
        Some(point.state.of_globals(&formula, library))
    }
}

/// In a lemma about an exit, the value that `term` had on entry.
pub fn old(term: &Expr) -> Expr {
    Function::ghost("old", vec![term.clone()], term.ty())
}

fn under_old(node: &Expr) -> Option<&Expr> {
    node.args().first().filter(|term| *node.op() == *old(term).op())
}
