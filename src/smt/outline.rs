//! Replaces each long computation by an unknown function of its inputs, the same function for the
//! same computation. A proof of purity rarely needs more, and the solver would split on every branch.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::has_quantifier;
use crate::ir::{Expr, Function, Op, Type, Var};

/// A computation is long if its operations nest this deep.
pub const LONG: usize = 40;
const MAX_INPUTS: usize = 8;

/// A term made of operations on scalars.
#[derive(Clone)]
struct Computation {
    term: Expr,
    inputs: IndexSet<Expr>,
    depth: usize,
}

#[derive(Default)]
struct Outliner {
    placeholders: FxHashMap<(usize, Type), Expr>,
    shapes: IndexSet<Expr>,
}

/// Formulas that can hold whenever these can.
pub fn outline(formulas: &[Expr]) -> Vec<Expr> {
    if has_quantifier(formulas) {
        return formulas.to_vec();
    }
    let mut outliner = Outliner::default();
    let mut done: FxHashMap<&Expr, Computation> = FxHashMap::default();
    for node in Expr::nodes(formulas) {
        let parts: Vec<&Computation> = node.args().iter().map(|arg| &done[arg]).collect();
        let inputs: IndexSet<&Expr> = parts.iter().flat_map(|part| &part.inputs).collect();
        // A computation ends where its value meets anything else, such as a cached one.
        let ends = |part: &Computation| {
            !is_operation(node) || *node.op() == Op::Eq || part.inputs.len() < inputs.len()
        };
        let is_outlined =
            |part: &Computation| part.depth >= LONG && *part.term.ty() != Type::Bool && ends(part);
        let parts: Vec<Computation> = parts
            .iter()
            .map(|&part| {
                if is_outlined(part) {
                    Computation::input(outliner.function_of(part))
                } else {
                    part.clone()
                }
            })
            .collect();
        let term = node.with_args(parts.iter().map(|part| part.term.clone()).collect());
        let inputs: IndexSet<Expr> =
            parts.iter().flat_map(|part| part.inputs.iter().cloned()).collect();
        let depth = parts.iter().map(|part| part.depth + 1).max().unwrap_or(0);
        let goes_on = is_operation(node) && inputs.len() <= MAX_INPUTS;
        done.insert(
            node,
            if goes_on { Computation { term, inputs, depth } } else { Computation::input(term) },
        );
    }
    formulas.iter().map(|formula| done[formula].term.clone()).collect()
}

fn is_operation(node: &Expr) -> bool {
    let is_scalar = |term: &Expr| !matches!(term.ty(), Type::Map(..) | Type::Data(_));
    !matches!(node.op(), Op::Var(_) | Op::Apply(_))
        && node.args().iter().chain([node]).all(is_scalar)
}

impl Computation {
    fn input(term: Expr) -> Computation {
        Computation { inputs: IndexSet::from([term.clone()]), term, depth: 0 }
    }
}

impl Outliner {
    fn function_of(&mut self, Computation { term, inputs, .. }: &Computation) -> Expr {
        let shape = term.rewrite(|node, _| {
            let key = (inputs.get_index_of(node)?, node.ty().clone());
            Some(
                self.placeholders
                    .entry(key)
                    .or_insert_with(|| Var::local("x", node.ty().clone()).expr())
                    .clone(),
            )
        });
        let name = format!("computation {}", self.shapes.insert_full(shape).0);
        Function::ghost(name, inputs.iter().cloned().collect(), term.ty())
    }
}
