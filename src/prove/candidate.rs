//! The functions that the existential approach tries: what each procedure returns if nothing is ever
//! cached. Any choice is sound, so long as its equations terminate.

use indexmap::IndexMap;

use super::plan::named_in;
use super::trace::{Event, Trace};
use super::{Claim, Encoding};
use crate::ir::{Equation, Expr, Op, Var};

impl Encoding<'_> {
    /// One equation for each procedure whose outcome is claimed, the target's first.
    pub fn cache_free_functions(&self) -> Vec<Equation> {
        self.traces.iter().filter_map(|trace| self.cache_free(trace)).collect()
    }

    fn cache_free(&self, trace: &Trace) -> Option<Equation> {
        let returned = trace.events.iter().find_map(|event| match event {
            Event::Define(it) if it.claim == Claim::Pure(trace.procedure) => Some(it),
            _ => None,
        })?;
        let parameter = |part: &Expr| {
            let name = part.as_cell().0.as_var().map_or("key", Var::name);
            Var::local(name, part.ty().clone())
        };
        let parameters: Vec<Var> = returned.key.iter().map(parameter).collect();
        let cold = |term: &Expr| {
            term.rewrite(|node, _| {
                if let Some(position) = returned.key.iter().position(|part| part == node) {
                    return Some(parameters[position].expr());
                }
                let own = node.as_var().filter(|var| trace.fresh.contains(var))?;
                let global = trace.notes.origins.get(node);
                Some(global.map_or_else(|| Expr::zero(own.ty()), |global| self.empty(global)))
            })
        };
        // Where the program stops, the recursion need not go on.
        let assumed = trace.notes.assumed.iter().map(|(path, it)| path.formula().implies(it));
        let is_plain = |it: &Expr| {
            Expr::ground_applications([it]).into_iter().all(|node| named_in(node).is_none())
                && it.vars().all(|var| var.is_global() || trace.parameters.contains(var))
        };
        let runs = cold(&Expr::all(assumed.filter(is_plain).collect::<Vec<_>>()));
        let body = runs.ite(&cold(&returned.value), &Expr::zero(returned.value.ty()));
        let function =
            self.plan.outcome(trace.procedure, returned.key.clone()).as_function()?.clone();
        Some(Equation { function, parameters, body })
    }

    /// The initial value. Where that is only assumed to meet the invariant, a mark that it mentions.
    fn empty(&self, global: &Var) -> Expr {
        let program = &self.plan.library.program;
        let supplied = Expr::nodes(program.invariant.iter().map(|conjunct| &conjunct.formula));
        let is_cell = |term: &Expr| term.as_cell().0.as_var() == Some(global);
        let mark = supplied.iter().find_map(|node| match (node.op(), node.args()) {
            (Op::Eq, [cell, mark]) if is_cell(cell) && mark.as_const().is_some() => {
                Some(mark.clone())
            }
            (Op::Not, [flag]) if is_cell(flag) => Some(Expr::bool(false)),
            _ => None,
        });
        match mark
            .filter(|mark| program.assumed_valid.contains(global) && mark.ty().as_map().is_none())
        {
            Some(mark) => {
                global.ty().indexes().iter().rfold(mark, |cell, key| Expr::filled(key, cell))
            }
            None => self.plan.library.initial(global),
        }
    }

    /// `functions`, and the loops in them that call a procedure: those are part of the recursion.
    pub(super) fn with_loops(&self, functions: &[Equation]) -> Vec<Equation> {
        let recurrences = self.recurrences.borrow();
        let mut loops = IndexMap::new();
        let mut pending: Vec<Expr> = functions.iter().map(|it| it.body.clone()).collect();
        while let Some(body) = pending.pop() {
            for equation in
                Expr::nodes([&body]).into_iter().filter_map(|it| recurrences.equation(it))
            {
                if !loops.contains_key(&equation.function) {
                    pending.push(equation.body.clone());
                    loops.insert(equation.function.clone(), equation);
                }
            }
        }
        let loops: Vec<Equation> = loops.into_values().collect();
        let calls_procedure = |equation: &&Equation| {
            let nested = Equation::used_by(&loops, &[equation.head()]);
            Expr::nodes(nested.iter().map(|it| &it.body))
                .iter()
                .any(|node| named_in(node).is_some())
        };
        functions.iter().chain(loops.iter().filter(calls_procedure)).cloned().collect()
    }
}
