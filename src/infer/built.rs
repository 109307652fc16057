//! Candidates for a table that loops build from its own entries, all at once. Nothing is said of
//! single cells: the whole table is as it started, or as a call that finds nothing cached leaves it.

use indexmap::IndexMap;

use super::candidates::Candidates;
use super::records::{has_array, loop_effects};
use super::view::View;
use crate::effects::Library;
use crate::ir::{Expr, Op, ProcId};
use crate::prove::{Lemma, Store};
use crate::smt::has_quantifier;

/// Whether the procedure has a loop that reads and writes one array.
pub fn builds_table(library: &Library, id: ProcId) -> bool {
    loop_effects(library, id).any(|effects| has_array(library, &(&effects.reads & &effects.writes)))
}

/// Whether a lemma is worth trying at the head of a loop, where the table is half built.
pub fn is_about_cells(lemma: &Lemma) -> bool {
    let compares_tables =
        |node: &&Expr| *node.op() == Op::Eq && node.args()[0].ty().as_map().is_some();
    !has_quantifier([&lemma.formula]) && !Expr::nodes([&lemma.formula]).iter().any(compares_tables)
}

pub fn propose(view: &View, candidates: &mut Candidates) {
    let happens =
        |store: &&Store| store.in_loop.is_none() && !view.cold(&store.path.formula()).is_false();
    // The last value of each variable, and of each cell with a constant index.
    let mut left: IndexMap<Expr, Expr> = IndexMap::new();
    for store in view.stores().filter(happens).filter(|store| !view.is_chosen(&store.value)) {
        if store.indexes.iter().all(|index| index.as_const().is_some()) {
            left.insert(store.global.expr().cell(&store.indexes), view.cold(&store.value));
        }
    }
    let is_argument = |value: &Expr| {
        let inner =
            if let (Op::Convert(_), [inner]) = (value.op(), value.args()) { inner } else { value };
        inner.as_var().is_some_and(|var| view.trace.parameters.contains(var))
    };
    let keys = Expr::all(
        left.iter().filter(|(_, value)| is_argument(value)).map(|(key, value)| key.equals(value)),
    );
    let initial = |cell: &Expr| cell.equals(&view.cold_cell(cell));
    let flags = left.iter().filter(|(cell, value)| {
        value.as_const().is_some()
            && cell.ty().as_map().is_none()
            && **value != view.cold_cell(cell)
    });
    let keyed = left.iter().filter(|(_, value)| is_argument(value));
    for is_unset in flags.chain(keyed).map(|(flag, _)| initial(flag)) {
        for (cell, value) in &left {
            candidates.add(&[is_unset.not(), keys.clone()], &cell.equals(value));
            candidates.add(std::slice::from_ref(&is_unset), &initial(cell));
        }
    }
}
