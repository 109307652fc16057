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

/// The nodes that may be matched and copied for one query. Past that, universals get no instances.
const MAX_WORK: usize = 400_000;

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
    let mut pass =
        Pass { bindings, residue, cells: None, done: FxHashMap::default(), work_left: MAX_WORK };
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
    work_left: usize,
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
    fn choose(&mut self, bound: &[Var], body: &Expr) -> IndexSet<Vec<Expr>> {
        let mut chosen = IndexSet::new();
        if self.work_left == 0 {
            return chosen;
        }
        let nodes = Expr::nodes([body]);
        let open = super::encode::depending_on(&nodes, &bound.iter().collect());
        let mut matcher = Matcher { bound, open, work_left: &mut self.work_left };
        let mut partial = IndexSet::from([vec![None; bound.len()]]);
        let patterns: IndexSet<Vec<Expr>> = nodes.iter().filter_map(|node| indexes(node)).collect();
        for pattern in &patterns {
            let in_use = self.cells.as_ref().and_then(|cells| cells.get(&types(pattern)));
            partial.extend(
                in_use.into_iter().flatten().filter_map(|cell| matcher.assignment(pattern, cell)),
            );
        }
        for assignment in partial.iter().take(MAX_INSTANCES) {
            let completed =
                self.bindings.iter().filter_map(|binding| complete(assignment, bound, binding));
            let completed: Vec<Vec<Expr>> = completed.collect();
            if completed.is_empty() {
                chosen.extend(self.guesses(assignment, bound));
            }
            chosen.extend(completed);
        }
        chosen.truncate(MAX_INSTANCES);
        self.work_left = self.work_left.saturating_sub(nodes.len() * chosen.len());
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

struct Matcher<'a> {
    bound: &'a [Var],
    /// The parts of the patterns that have a bound variable.
    open: FxHashSet<&'a Expr>,
    work_left: &'a mut usize,
}

impl Matcher<'_> {
    fn assignment(&mut self, patterns: &[Expr], terms: &[Expr]) -> Option<Assignment> {
        let mut assignment = vec![None; self.bound.len()];
        let mut pending: Vec<(&Expr, Expr)> =
            patterns.iter().zip(terms.iter().cloned()).rev().collect();
        let mut seen = FxHashSet::default();
        while let Some((pattern, term)) = pending.pop() {
            *self.work_left = self.work_left.checked_sub(1)?;
            // A part with no bound variable may be equal without looking so, and a needless
            // instance does no harm.
            if !self.open.contains(pattern) || !seen.insert(pattern) {
                continue;
            }
            match (pattern.op(), pattern.args()) {
                _ if pattern.ty() != term.ty() => return None,
                (Op::Var(var), _) => {
                    assignment[self.bound.iter().position(|bound| bound == var)?] = Some(term)
                }
                (op, args) if op == term.op() && args.len() == term.args().len() => {
                    pending.extend(args.iter().zip(term.args().iter().cloned()).rev());
                }
                (Op::Add, [inner, offset]) if offset.as_const().is_some() => {
                    pending.push((inner, term.binary(Op::Sub, offset)))
                }
                (Op::Sub, [inner, offset]) if offset.as_const().is_some() => {
                    pending.push((inner, term.binary(Op::Add, offset)))
                }
                (Op::Convert(to), [inner]) if to.is_integer() && inner.ty().is_integer() => {
                    pending.push((inner, term.unary(Op::Convert(inner.ty().clone()))));
                }
                _ => return None,
            }
        }
        Some(assignment)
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
