//! The globals of the model, with what they hold at the start.

use super::Lowering;
use super::term::{self, PYTHON};
use crate::front::python::code::{self, OpKind};
use crate::front::python::plan::{Kind, SlotId, Start, Table};
use crate::front::python::summary::*;
use crate::ir::{Expr, Global, Setting, Var};

impl Lowering<'_> {
    pub(super) fn globals(&mut self) -> Vec<Global> {
        let (plan, mut globals) = (self.plan, Vec::new());
        for (id, slot) in
            (0..).map(SlotId).zip(&plan.slots).filter(|(_, slot)| slot.outer.is_none())
        {
            let per_object = slot.depth > 0 && !self.used_widely.has(id);
            let setting =
                slot.may_be_setting.then(|| Setting { name: slot.name.clone(), per_object });
            for (var, initial) in self.initial_values(id) {
                self.notes.names.insert(var.name().to_owned(), slot.name.clone());
                self.notes.memos.extend((slot.places[0].1 == Field::Keys).then(|| var.clone()));
                globals.push(Global {
                    var,
                    span: slot.span.clone(),
                    initial,
                    setting: setting.clone(),
                });
            }
        }
        let is_closure = |it: &Ref| {
            matches!(self.s[*it], Object::Function(..)) && !self.s.is_single(it.object())
        };
        let keeper = plan
            .slots
            .iter()
            .zip(&self.vars)
            .find(|(slot, vars)| slot.is_cache && vars.refs.iter().any(is_closure));
        self.notes.kept_functions = keeper.map(|(slot, _)| slot.name.clone());
        let has_cache = plan.slots.iter().any(|slot| slot.is_cache);
        let caches = plan
            .slots
            .iter()
            .filter(|slot| slot.is_cache == has_cache)
            .map(|slot| slot.name.clone());
        self.notes.caches = caches.collect::<indexmap::IndexSet<_>>().into_iter().collect();
        let is_foreign =
            |it: &Place| matches!(self.s[it.0], Object::Opaque(..) | Object::Foreign(_));
        let foreign = plan.slots.iter().filter(|slot| slot.places.iter().all(is_foreign));
        self.notes.foreign = foreign.map(|slot| slot.name.clone()).collect();
        self.notes.sorted =
            self.lists_edited_only(|op| matches!(op.kind, OpKind::Method("sort", _)));
        self.notes.grown = self.lists_edited_only(|op| {
            matches!(op.kind, OpKind::Method("append", _)) && op.loops.is_some()
        });
        globals
    }

    /// The lists that the target edits, and in no other way than this.
    fn lists_edited_only(&self, is_such: impl Fn(&code::Op) -> bool) -> Vec<String> {
        let is_own = |write: &&Write| self.plan.bodies().any(|it| it == write.at.0);
        let lists =
            self.plan.slots.iter().filter(|it| it.is_cache && it.kind == Kind::Table(Table::List));
        let edited = lists.filter(|slot| {
            let mut writes =
                slot.places.iter().flat_map(|&it| self.s.writes(it)).filter(is_own).peekable();
            writes.peek().is_some() && writes.all(|it| self.s.op(it.at).is_some_and(&is_such))
        });
        edited.map(|slot| slot.name.clone()).collect()
    }

    fn initial_values(&mut self, id: SlotId) -> Vec<(Var, Option<Expr>)> {
        let (slot, vars) = (&self.plan.slots[id.0], self.vars[id.0].clone());
        let sources = if slot.holders.is_empty() { &slot.places } else { &slot.holders };
        let starts: Vec<(ObjectId, Option<Expr>)> =
            sources.iter().map(|&place| (place.0, self.first_term(place, id))).collect();
        let is_unknown =
            |term: &Expr| Expr::nodes([term]).iter().any(|it| it.as_function().is_some());
        let is_open = starts.iter().any(|start| start.1.as_ref().is_none_or(is_unknown));
        let parts = |this: &Self, place: Place, term: &Option<Expr>| -> Vec<(Var, Option<Expr>)> {
            match slot.kind {
                Kind::Loose => vec![(vars.version.clone(), None)],
                Kind::Value => vec![
                    (vars.value.clone(), term.as_ref().map(|it| vars.carrier.unwrap(it))),
                    (vars.has.clone(), this.starts_bound(place).map(Expr::bool)),
                ],
                Kind::Table(_) => {
                    let spread = this.spread(id, term.as_ref().unwrap_or(&term::none()));
                    spread
                        .into_iter()
                        .map(|(var, value)| (var, term.as_ref().map(|_| value)))
                        .collect()
                }
            }
        };
        let each: Vec<Vec<(Var, Option<Expr>)>> = sources
            .iter()
            .zip(&starts)
            .map(|(&place, start)| parts(self, place, &start.1))
            .collect();
        match slot.kind {
            Kind::Value if is_open && slot.is_cache => {
                self.notes.open_start = Some(slot.name.clone())
            }
            Kind::Table(_) if is_open && slot.is_cache => {
                self.notes.open_start = Some(slot.name.clone())
            }
            Kind::Table(_) if is_open => self.notes.unspelled_start = Some(slot.name.clone()),
            _ => {}
        }
        let combined = |index: usize| {
            let values: Vec<Expr> =
                each.iter().map(|parts| parts[index].1.clone()).collect::<Option<_>>()?;
            if slot.depth == 0 {
                return values.iter().all(|it| *it == values[0]).then(|| values[0].clone());
            }
            let named = |object: ObjectId| self.sole_term(Ref::new(object, Age::Old));
            let cells: Vec<(Option<Expr>, &Expr)> =
                starts.iter().map(|start| named(start.0)).zip(&values).collect();
            let usual =
                cells.iter().find(|cell| cell.0.is_none()).map_or(&values[0], |cell| cell.1);
            cells.iter().try_fold(Expr::filled(&PYTHON, usual.clone()), |map, (object, value)| {
                match object {
                    _ if *value == usual => Some(map),
                    Some(object) => Some(map.with_cell(std::slice::from_ref(object), value)),
                    None => None,
                }
            })
        };
        each[0].iter().enumerate().map(|(index, (var, _))| (var.clone(), combined(index))).collect()
    }

    /// Whether a container of the slot may be in the place at the start.
    pub(super) fn may_start_with(&mut self, place: Place, slot: SlotId) -> bool {
        let Start::Values(values) = self.plan.start_if_bound(place) else {
            return place.1 == Field::Items;
        };
        let holds =
            |this: &Self, at: At| this.results_at(at).iter().any(|&it| this.s[it].has_age());
        place.1 == Field::Items
            || !self.plan.slots[slot.0].holders.is_empty()
                && values.into_iter().any(|at| holds(self, at))
    }

    /// What a variable holds at the start. For a table, the contents of that or of the container.
    fn first_term(&mut self, place: Place, slot: SlotId) -> Option<Expr> {
        let is_table = matches!(self.plan.slots[slot.0].kind, Kind::Table(_));
        let is_filled = |contents: &Place| self.plan.is_filled_early(contents.0);
        let values = match place.1 {
            Field::Keys => return Some(term::none()),
            _ if is_table
                && self.plan.slots[slot.0].places.iter().any(is_filled)
                && self.may_start_with(place, slot) =>
            {
                return None;
            }
            Field::Items => vec![self.s.site(place.0)?],
            // The table of a variable that is unbound is filled before it is used.
            _ => match if is_table {
                self.plan.start_if_bound(place)
            } else {
                self.plan.start(place)
            } {
                Start::Unbound => return Some(term::none()),
                Start::Values(values) => values,
                Start::Unknown => return None,
            },
        };
        let term = |this: &mut Self, at: At| match is_table {
            true => this.literal_contents(at),
            false => this.literal(at).map(|val| val.term).or_else(|| this.literal_contents(at)),
        };
        let terms: Vec<Expr> =
            values.into_iter().map(|at| term(self, at)).collect::<Option<_>>()?;
        terms.iter().all(|it| *it == terms[0]).then(|| terms[0].clone())
    }
}
