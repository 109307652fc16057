//! Candidates from cells that are written together: where the flag and the tags are what one call
//! stored, so is the value. This needs no hit test, so it covers slots that a loop searches, entries
//! that another procedure reads, and the fields that a constructor sets.

use indexmap::IndexSet;

use super::candidates::{Breadth, Candidates, within};
use super::hits::is_count;
use super::rounds::alternatives;
use super::view::View;
use crate::ir::{Expr, Op, Var};
use crate::prove::Store;

pub fn from_companions(view: &View, views: &[View], breadth: Breadth, candidates: &mut Candidates) {
    let stores: Vec<&Store> = view
        .stores()
        .filter(|store| !view.is_chosen(&store.value) && !is_count(view, store))
        .collect();
    for store in stores.iter().take_while(|_| view.has_time()) {
        let tests = view.tests(&store.path);
        if breadth == Breadth::Narrow && tests.iter().any(|test| test.reads_cache) {
            continue;
        }
        let is_slot = |index: &Expr| {
            view.reads_cache(index)
                || index.as_const().is_some()
                || index.mentions(|var| {
                    !var.is_global()
                        && !view.trace.parameters.contains(var)
                        && view.current(&var.expr()) == var.expr()
                })
        };
        let mut slot = None;
        let mut any_slot = |index: &Expr| {
            if !is_slot(index) || !index.ty().is_integer() {
                return view.current(index);
            }
            slot.insert(candidates.variable("slot", index.ty()).expr()).clone()
        };
        let indexes: Vec<Expr> = store.indexes.iter().map(&mut any_slot).collect();
        let cell_of = |other: &Store| other.global.expr().cell(&indexes[..other.indexes.len()]);
        let holds = |other: &Store| cell_of(other).equals(&view.cold(&other.value));
        let is_used = |other: &Store| cell_of(other).equals(&view.cold_cell(&cell_of(other))).not();

        let tags: Vec<&Store> =
            stores.iter().copied().filter(|other| is_tag_of(view, other, store)).collect();
        let lasting: Vec<&Store> = tags
            .iter()
            .copied()
            .filter(|tag| changes_only_with(views, &tag.global, &store.global))
            .collect();
        let mut guards: IndexSet<Vec<Expr>> = IndexSet::from([vec![is_used(store)]]);
        for tags in [&tags, &lasting].into_iter().filter(|tags| !tags.is_empty()) {
            let tagged: Vec<Expr> = tags.iter().map(|tag| holds(tag)).collect();
            let in_use = tags
                .iter()
                .copied()
                .chain([*store])
                .filter(|other| other.value.as_const().is_none())
                .map(is_used);
            let in_range = slot.iter().flat_map(|slot| ranges(view, slot));
            let extras: Vec<Expr> = if breadth == Breadth::Wide {
                in_use.chain(in_range).collect()
            } else {
                Vec::new()
            };
            guards.extend(extras.into_iter().map(|extra| [tagged.clone(), vec![extra]].concat()));
            guards.insert(tagged);
        }

        let is_about_slot = |term: &Expr| {
            store.indexes.iter().any(|index| {
                is_slot(index) && index.vars().any(|var| term.mentions(|other| other == var))
            })
        };
        let was_stored =
            tests.iter().filter(|test| !test.reads_cache && !is_about_slot(&test.current));
        let was_stored = Expr::all(was_stored.map(|test| test.current.clone()).collect::<Vec<_>>());
        let preconditions = view.preconditions(&store.path);
        let may_move = view.encoding.plan.policy.follows_rounds && view.reads_cache(&store.value);
        for guard in guards {
            let guard = [preconditions.clone(), guard].concat();
            candidates.add(&[guard.clone(), vec![was_stored.clone()]].concat(), &holds(store));
            candidates.add(&guard, &was_stored);
            // An entry that is moved on a hit holds what some miss computed.
            let values = alternatives(&store.value).into_iter().filter(|_| may_move);
            for computed in values.filter(|value| !view.reads_cache(value)) {
                candidates.add(&guard, &cell_of(store).equals(&view.cold(computed)));
            }
        }
    }
}

/// Whether `tag` goes with `store`, and records a flag or an argument rather than a computed value.
fn is_tag_of(view: &View, tag: &Store, store: &Store) -> bool {
    let is_plain = |node: &&Expr| {
        matches!(
            node.op(),
            Op::Const(_) | Op::Var(_) | Op::Construct(..) | Op::Convert(_) | Op::Reinterpret(_)
        )
    };
    let is_compared = || {
        let tests = view
            .trace
            .notes
            .stores
            .iter()
            .map(|store| &store.path)
            .chain(view.trace.notes.reads.iter().map(|read| &read.path));
        let tests: Vec<Expr> = tests.map(|path| path.formula()).collect();
        Expr::nodes(&tests).iter().any(|node| {
            *node.op() == Op::Eq
                && node.args().contains(&tag.value)
                && node.args().iter().any(|side| view.reads(side, &tag.global))
        })
    };
    tag.global != store.global
        && store.indexes.starts_with(&tag.indexes)
        && (store.path.continues(&tag.path) || tag.path.continues(&store.path))
        && !view.reads_cache(&tag.value)
        && (Expr::nodes([&tag.value]).iter().all(is_plain) || is_compared())
}

fn changes_only_with(views: &[View], tag: &Var, value: &Var) -> bool {
    let writes = |view: &View, global: &Var| view.stores().any(|store| store.global == *global);
    views.iter().all(|view| !writes(view, tag) || writes(view, value))
}

/// The slots in use may be those below a counter, or below a loop's limit.
fn ranges(view: &View, slot: &Expr) -> IndexSet<Expr> {
    let counters =
        view.stores().filter(|store| store.indexes.is_empty()).map(|store| store.global.expr());
    let limits =
        view.trace.loops.iter().flat_map(|run| super::loops::limits(run)).map(|(_, limit)| limit);
    let ends = counters.chain(limits.filter(|limit| limit.as_const().is_some()));
    ends.filter(|end| end.ty().is_integer())
        .map(|end| within(&Expr::zero(slot.ty()), slot, &end))
        .collect()
}
