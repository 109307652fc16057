//! Removes quantifiers before the solver sees them.
//!
//! Solvers prove true quantified formulas quickly, but rarely find models of false ones. So an
//! existential becomes a fresh constant, and a universal its instances at the indexes that occur.
//! The result is weaker than the original, so `unsat` carries over.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{Expr, Op, Type, Var};

const MAX_INSTANCES: usize = 48;
/// The most index terms that a variable ranges over when nothing suggests better ones.
const MAX_GUESSES: usize = 6;

/// Terms worth trying together for the bound variables of these names.
pub type Binding = Vec<(String, Expr)>;

/// What becomes of a universal quantifier once it is instantiated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Residue {
    Dropped,
    Kept,
}

type Assignment = Vec<Option<Expr>>;

pub fn has_quantifier<'a>(formulas: impl IntoIterator<Item = &'a Expr>) -> bool {
    Expr::nodes(formulas).iter().any(|node| matches!(node.op(), Op::Forall(_) | Op::Exists(_)))
}

/// For each formula, one that can hold whenever it can.
pub fn instantiate(formulas: &[Expr], bindings: &[Binding], residue: Residue) -> Vec<Expr> {
    if !has_quantifier(formulas) {
        return formulas.to_vec();
    }
    let mut pass = Pass { bindings, residue, cells: None, done: FxHashMap::default() };
    let skolemized: Vec<Expr> = formulas.iter().map(|formula| pass.weaken(formula, true)).collect();
    pass.cells = Some(ground_cells(&skolemized));
    pass.done.clear();
    skolemized.iter().map(|formula| pass.weaken(formula, true)).collect()
}

struct Pass<'a> {
    bindings: &'a [Binding],
    residue: Residue,
    /// The indexes in use, by their types. `None` while only existentials are being removed.
    cells: Option<IndexMap<Vec<Type>, IndexSet<Vec<Expr>>>>,
    done: FxHashMap<(Expr, bool), Expr>,
}

impl Pass<'_> {
    fn weaken(&mut self, formula: &Expr, positive: bool) -> Expr {
        if let Some(known) = self.done.get(&(formula.clone(), positive)) {
            return known.clone();
        }
        let args = formula.args();
        let weakened = match (formula.op(), positive) {
            (Op::Not, _) => self.weaken(&args[0], !positive).not(),
            (Op::And | Op::Or, _) => {
                formula.with_args(args.iter().map(|arg| self.weaken(arg, positive)).collect())
            }
            (Op::Exists(bound), true) | (Op::Forall(bound), false) => {
                let witnesses: Vec<Expr> = bound.iter().map(|var| var.fresh().expr()).collect();
                self.weaken(&args[0].instance(bound, &witnesses), positive)
            }
            (Op::Forall(bound), true) | (Op::Exists(bound), false) if self.cells.is_some() => {
                let mut parts = Vec::new();
                for terms in self.choose(bound, &args[0]) {
                    parts.push(self.weaken(&args[0].instance(bound, &terms), positive));
                }
                parts.extend((self.residue == Residue::Kept).then(|| formula.clone()));
                if positive { Expr::all(parts) } else { Expr::any(parts) }
            }
            _ => formula.clone(),
        };
        self.done.insert((formula.clone(), positive), weakened.clone());
        weakened
    }

    /// Terms for `bound`: from the bindings, and from matching the body's indexes against those in use.
    fn choose(&self, bound: &[Var], body: &Expr) -> IndexSet<Vec<Expr>> {
        let nothing: Assignment = vec![None; bound.len()];
        let mut partial = IndexSet::from([nothing.clone()]);
        let patterns: IndexSet<Vec<Expr>> =
            Expr::nodes([body]).into_iter().filter_map(indexes).collect();
        for pattern in &patterns {
            let in_use = self.cells.as_ref().and_then(|cells| cells.get(&types(pattern)));
            for cell in in_use.into_iter().flatten() {
                let mut assignment = nothing.clone();
                if pattern
                    .iter()
                    .zip(cell)
                    .all(|(p, term)| matches(p, term, bound, &mut assignment))
                {
                    partial.insert(assignment);
                }
            }
        }
        let mut chosen = IndexSet::new();
        for assignment in &partial {
            let completed =
                self.bindings.iter().filter_map(|binding| complete(assignment, bound, binding));
            let completed: Vec<Vec<Expr>> = completed.collect();
            if completed.is_empty() {
                chosen.extend(self.guesses(assignment, bound));
            }
            chosen.extend(completed);
        }
        chosen.truncate(MAX_INSTANCES);
        chosen
    }

    /// Fills the gaps in `assignment` in every way, with any indexes and arguments of the right type.
    fn guesses(&self, assignment: &Assignment, bound: &[Var]) -> Vec<Vec<Expr>> {
        let arguments = self.bindings.iter().flatten().map(|(_, term)| term);
        let indexes = self.cells.iter().flatten().flat_map(|(_, cells)| cells).flatten();
        let terms: IndexSet<&Expr> = indexes.chain(arguments).collect();
        let mut rows = vec![Vec::new()];
        for (known, var) in assignment.iter().zip(bound) {
            let typed =
                terms.iter().copied().filter(|term| term.ty() == var.ty()).take(MAX_GUESSES);
            let options: Vec<&Expr> =
                known.as_ref().map_or_else(|| typed.collect(), |term| vec![term]);
            let extend = |row: &Vec<Expr>| {
                options
                    .iter()
                    .map(|&term| [row.clone(), vec![term.clone()]].concat())
                    .collect::<Vec<_>>()
            };
            rows = rows.iter().flat_map(extend).take(MAX_INSTANCES).collect();
        }
        rows
    }
}

fn complete(assignment: &Assignment, bound: &[Var], binding: &Binding) -> Option<Vec<Expr>> {
    let by_name = |var: &Var| {
        let named = binding.iter().find(|(name, term)| name == var.name() && term.ty() == var.ty());
        named.map(|(_, term)| term.clone())
    };
    assignment
        .iter()
        .zip(bound)
        .map(|(known, var)| known.clone().or_else(|| by_name(var)))
        .collect()
}

/// Parts of the pattern that have no bound variable match anything: they may be equal without
/// looking so, and a needless instance does no harm.
fn matches(pattern: &Expr, term: &Expr, bound: &[Var], assignment: &mut Assignment) -> bool {
    if let Some(position) = bound.iter().position(|var| Some(var) == pattern.as_var()) {
        assignment[position].get_or_insert_with(|| term.clone());
        return pattern.ty() == term.ty();
    }
    if !pattern.vars().any(|var| bound.contains(var)) {
        return true;
    }
    match (pattern.op(), pattern.args()) {
        (op, args) if op == term.op() && args.len() == term.args().len() => {
            args.iter().zip(term.args()).all(|(p, term)| matches(p, term, bound, assignment))
        }
        _ if pattern.ty() != term.ty() => false,
        (Op::Add, [inner, offset]) if offset.as_const().is_some() => {
            matches(inner, &term.binary(Op::Sub, offset), bound, assignment)
        }
        (Op::Sub, [inner, offset]) if offset.as_const().is_some() => {
            matches(inner, &term.binary(Op::Add, offset), bound, assignment)
        }
        (Op::Convert(to), [inner]) if to.is_integer() && inner.ty().is_integer() => {
            matches(inner, &term.unary(Op::Convert(inner.ty().clone())), bound, assignment)
        }
        _ => false,
    }
}

/// The indexes of the cell that a node reads or writes.
fn indexes(node: &Expr) -> Option<Vec<Expr>> {
    if !matches!(node.op(), Op::Select | Op::Store) {
        return None;
    }
    let (_, mut indexes) = node.args()[0].as_cell();
    indexes.push(node.args()[1].clone());
    Some(indexes)
}

fn types(terms: &[Expr]) -> Vec<Type> {
    terms.iter().map(|term| term.ty().clone()).collect()
}

fn ground_cells(formulas: &[Expr]) -> IndexMap<Vec<Type>, IndexSet<Vec<Expr>>> {
    let nodes = Expr::nodes(formulas);
    let open: FxHashSet<&Expr> = super::encode::under_binders(&nodes);
    let mut cells: IndexMap<Vec<Type>, IndexSet<Vec<Expr>>> = IndexMap::new();
    for cell in nodes.iter().filter_map(|node| indexes(node)) {
        if !cell.iter().any(|index| open.contains(index)) {
            cells.entry(types(&cell)).or_default().insert(cell);
        }
    }
    cells
}
