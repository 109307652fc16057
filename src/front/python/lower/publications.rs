//! New objects that have been put in a slot, and that the same call goes on to edit.

use super::Lowering;
use super::tables::Home;
use super::term::PYTHON;
use super::values::Val;
use crate::front::python::plan::{Kind, SlotId, SlotSet};
use crate::front::python::summary::*;
use crate::ir::{Expr, Type, Var};
use std::rc::Rc;

/// A new object that has been put in a slot, which later edits of it therefore change.
#[derive(Clone)]
pub struct Publication {
    objects: Rc<[ObjectId]>,
    slot: SlotId,
    cell: Option<Cell>,
}

#[derive(Clone)]
struct Cell {
    val: Val,
    indexes: Vec<Expr>,
    /// Whether it was put there, and as what.
    is_there: Var,
    stored: Var,
}

impl Lowering<'_> {
    pub(super) fn is_published(&self, object: ObjectId) -> bool {
        self.now.publications.iter().any(|it| it.objects.contains(&object))
    }

    /// The slots of new objects that have become part of the state.
    pub(super) fn published_slots(&mut self, operands: &[&Val]) -> Vec<SlotId> {
        let mut objects = if self.now.publications.is_empty() {
            Vec::new()
        } else {
            self.new_objects_in(operands)
        };
        objects.retain(|&object| self.is_published(object));
        objects.into_iter().flat_map(|object| self.own_slots(object)).collect()
    }

    pub(super) fn own_slots(&self, object: ObjectId) -> Vec<SlotId> {
        let fields = self.s.parts(object).iter().copied().chain([Field::Items]);
        let slots = fields.filter_map(|field| self.plan.slot_of(Place(object, field)));
        slots.filter(|slot| self.plan.slots[slot.0].kind != Kind::Value).collect()
    }

    /// The term to put in a cell for the value.
    pub(super) fn publish(&mut self, val: &Val, home: &Home) -> Expr {
        let (term, objects) =
            (self.snapshot(val), Rc::<[ObjectId]>::from(self.new_objects_in(&[val])));
        if objects.is_empty() {
            return term;
        }
        let (is_there, stored) =
            (Var::local("published", Type::Bool), Var::local("stored", PYTHON.clone()));
        self.assign(&is_there, &[], Expr::bool(true));
        self.assign(&stored, &[], term.clone());
        let cell = Cell { val: val.clone(), indexes: home.indexes.clone(), is_there, stored };
        self.now.publications.push(Publication {
            objects,
            slot: home.slot,
            cell: Some(cell).filter(|_| self.now.loop_depth == 0),
        });
        if self.now.loop_depth > 0 && self.is_edited_again(val) {
            // An edit that comes earlier in the loop has been lowered already.
            return self.choice(PYTHON.clone(), Some(self.untracked_edit(home.slot)));
        }
        term
    }

    fn is_edited_again(&mut self, val: &Val) -> bool {
        let (s, at) = (self.s, self.now.at);
        let innermost = |at: At| s.op(at).and_then(|op| op.loops).map(|[_, innermost]| innermost);
        let is_of_this_round = |object: &ObjectId| {
            s.site(*object).is_some_and(|it| {
                it.0 == at.0 && innermost(it) == innermost(at) && innermost(at).is_some()
            })
        };
        let objects = self.new_objects_in(&[val]);
        objects
            .iter()
            .any(|object| self.learnt.edited.contains(object) && !is_of_this_round(object))
    }

    pub(super) fn publish_somewhere(&mut self, vals: &[&Val], slots: SlotSet) {
        if !slots.is_empty() {
            let objects: Rc<[ObjectId]> = self.new_objects_in(vals).into();
            self.now.publications.extend(slots.iter().map(|slot| Publication {
                objects: Rc::clone(&objects),
                slot,
                cell: None,
            }));
        }
    }

    /// Brings up to date the slots that hold objects which have just been edited.
    pub(super) fn republish(&mut self, edited: &[ObjectId]) {
        for Publication { objects, slot, cell } in self.now.publications.clone() {
            let touched: Vec<ObjectId> =
                edited.iter().copied().filter(|it| objects.contains(it)).collect();
            if touched.is_empty() {
                continue;
            }
            let has_stale_copy = self.now.state.values().any(|val| {
                val.refs.iter().all(|it| !it.is_new())
                    && val.refs.iter().any(|it| touched.contains(&it.object()))
            });
            let own: Vec<SlotId> = touched.iter().flat_map(|&it| self.own_slots(it)).collect();
            match cell.filter(|_| !has_stale_copy) {
                Some(Cell { val, indexes, is_there, stored }) => {
                    let (home, term) = (Home { slot, indexes }, self.snapshot(&val));
                    let old = self.read_cell(&home);
                    let is_there =
                        self.temporary("there", is_there.expr().and(&old.equals(&stored.expr())));
                    self.write_cell(&home, is_there.ite(&term, &old));
                    self.assign(&stored, &[], term);
                }
                None => self.scramble(slot, None, false),
            }
            own.into_iter().for_each(|slot| self.scramble(slot, None, false));
        }
    }
}
