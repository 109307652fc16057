//! Candidates for tables of records that a search finds: probed slots, chained nodes, and entries
//! whose key is in an allocation of its own. Wherever a record is in use, its value is what a call
//! with its key computes. That holds of every record, so nothing need be said of how they are linked.

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;

use super::candidates::{Candidates, within};
use super::view::View;
use crate::effects::{Effects, Library};
use crate::ir::{Expr, Op, ProcId, StmtKind, Type, Var, walk};
use crate::prove::{Store, old};

const MAX_GUARDS: usize = 3;

/// A cell of any one record, and what a call stores there.
struct Field {
    cell: Expr,
    value: Expr,
}

/// Whether the procedure has a loop that uses an array of the state.
pub fn loops_over_array(library: &Library, id: ProcId) -> bool {
    loop_effects(library, id).any(|effects| has_array(library, &library.footprint(&effects)))
}

pub fn loop_effects(library: &Library, id: ProcId) -> impl Iterator<Item = Effects> {
    walk(&library.program[id].body).filter_map(|stmt| match &stmt.kind {
        StmtKind::Loop { body, .. } => Some(library.effects_of(body)),
        _ => None,
    })
}

/// An array is a map whose indexes are machine integers.
pub fn has_array(library: &Library, globals: &FixedBitSet) -> bool {
    library
        .globals(globals)
        .any(|global| matches!(global.var.ty().as_map(), Some((Type::Bits { .. }, _))))
}

pub fn propose(view: &View, candidates: &mut Candidates) {
    let is_found = |index: &&Expr| {
        let is_searched = view.reads_cache(index) || !view.depends_only_on_entry(index);
        matches!(index.ty(), Type::Bits { .. }) && is_searched
    };
    let slots: IndexSet<&Expr> =
        view.stores().flat_map(|store| store.indexes.iter().filter(is_found)).collect();
    if slots.is_empty() {
        return;
    }
    let keys = compared(view);
    allocated_once(view, candidates);
    for found in slots {
        let slot = candidates.variable("slot", found.ty()).expr();
        let own: Vec<&Store> =
            view.stores().filter(|store| store.indexes.contains(found)).collect();
        let mut fields = fields_at(view, found, &slot);
        // A key that is allocated stays apart from the allocations that come later.
        for link in own.iter().filter(|store| view.reads_cache(&store.value)) {
            let cell = cell_at(view, link, found, &slot);
            let pointed_to = fields_at(view, &link.value, &cell);
            if !pointed_to.is_empty()
                && let Some(count) = counter(view, &link.value).filter(|it| it.ty() == cell.ty())
            {
                candidates.add(&[], &cell.binary(Op::Le, &count));
                fields.extend(pointed_to.into_iter().filter(|field| is_one_of(&field.cell, &keys)));
            }
        }
        let (constants, computed): (Vec<Field>, Vec<Field>) =
            fields.into_iter().partition(|field| field.value.vars().next().is_none());
        let (tags, values): (Vec<Field>, Vec<Field>) =
            computed.into_iter().partition(|field| is_one_of(&field.cell, &keys));

        let is_used = |cell: &Expr| cell.equals(&view.cold_cell(cell)).not();
        let flags = constants.iter().filter(|flag| flag.value != view.cold_cell(&flag.cell));
        let mut guards: Vec<Expr> =
            flags.take(MAX_GUARDS).map(|flag| is_used(&flag.cell)).collect();
        let stamps = own
            .iter()
            .filter(|store| view.reads_cache(&store.value) && store.value.ty().is_integer());
        if guards.is_empty() {
            guards.extend(
                stamps.take(MAX_GUARDS).map(|store| is_used(&cell_at(view, store, found, &slot))),
            );
        }
        if constants.is_empty() || tags.is_empty() {
            guards.extend(
                tags.iter().chain(&values).take(MAX_GUARDS).map(|field| is_used(&field.cell)),
            );
        }
        guards.extend(
            counter(view, found)
                .filter(|count| count.ty().is_integer())
                .map(|count| within(&Expr::zero(slot.ty()), &slot, &count)),
        );
        let tagged = Expr::all(tags.iter().map(|tag| tag.cell.equals(&tag.value)));
        for (guard, value) in
            guards.iter().flat_map(|guard| values.iter().map(move |value| (guard, value)))
        {
            // Without a key, only the cell's other indexes can say which call it is from.
            let is_known = |var: &Var| var.is_global() || value.cell.mentions(|it| it == var);
            if !tags.is_empty() || value.value.vars().all(is_known) {
                candidates.add(&[guard.clone(), tagged.clone()], &value.cell.equals(&value.value));
            }
        }
    }
}

/// A call that finds a pointer set leaves it so, and at the same allocation.
fn allocated_once(view: &View, candidates: &mut Candidates) {
    let scalars = || view.stores().filter(|store| store.global.ty().as_map().is_none());
    let is_allocation =
        |store: &&Store| view.stores().any(|other| other.indexes.first() == Some(&store.value));
    for allocation in scalars().filter(is_allocation) {
        for tag in
            scalars().filter(|tag| tag.span == allocation.span && tag.global != allocation.global)
        {
            let [tag, allocation] = [tag, allocation].map(|store| store.global.expr());
            let is_null = |term: &Expr| term.equals(&view.cold_cell(&tag));
            let is_kept = is_null(&tag).not().and(&allocation.equals(&old(&allocation)));
            candidates.add_at_exit(view, &is_null(&old(&tag)).or(&is_kept));
        }
    }
}

/// The stores at an index, with `slot` in its place, whose values come from the arguments.
fn fields_at(view: &View, found: &Expr, slot: &Expr) -> Vec<Field> {
    let stores = view.stores().filter(|store| store.indexes.contains(found));
    let field = |store: &Store| {
        // A string that is copied with a limit is the whole string if it fits.
        let value = match (store.value.op(), store.value.args()) {
            (Op::Ite, [_, whole, cut]) if view.reads_cache(cut) => whole,
            _ => &store.value,
        };
        let is_plain = !view.reads_cache(value) && !view.is_chosen(value);
        is_plain
            .then(|| Field { cell: cell_at(view, store, found, slot), value: view.current(value) })
    };
    stores.filter_map(field).collect()
}

fn cell_at(view: &View, store: &Store, found: &Expr, slot: &Expr) -> Expr {
    let indexes = store
        .indexes
        .iter()
        .map(|index| if index == found { slot.clone() } else { view.current(index) });
    store.global.expr().cell(&indexes.collect::<Vec<_>>())
}

/// The scalar of the state that an index is, or is one more than.
fn counter(view: &View, index: &Expr) -> Option<Expr> {
    let mut term = view.current(index);
    while matches!(term.op(), Op::Add | Op::Convert(_)) {
        term = term.args()[0].clone();
    }
    term.as_var().is_some_and(Var::is_global).then_some(term)
}

/// The maps whose cells are tested for equality with something that is not constant.
fn compared(view: &View) -> IndexSet<Var> {
    let notes = &view.trace.notes;
    let paths = notes
        .stores
        .iter()
        .map(|store| &store.path)
        .chain(notes.reads.iter().map(|read| &read.path));
    let mut tests: IndexSet<Expr> = paths.map(|path| path.formula()).collect();
    tests.extend(view.trace.loops.iter().flat_map(|run| run.continues.clone()));
    let mut maps = IndexSet::new();
    for node in
        Expr::nodes(&tests).into_iter().filter(|node| matches!(node.op(), Op::Eq | Op::FloatEq))
    {
        for mut side in
            node.args().iter().filter(|_| node.args().iter().all(|it| it.as_const().is_none()))
        {
            while let Op::Convert(_) | Op::Reinterpret(_) = side.op() {
                side = &side.args()[0];
            }
            maps.extend(notes.origins.get(side.as_cell().0).cloned());
        }
    }
    maps
}

fn is_one_of(cell: &Expr, maps: &IndexSet<Var>) -> bool {
    cell.as_cell().0.as_var().is_some_and(|map| maps.contains(map))
}
