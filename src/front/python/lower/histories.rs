//! The objects that a call makes and edits.
//!
//! Such an object keeps the term that it was made with. All that is done to the objects of one
//! place in the source is noted in their history, and a snapshot is made of the two together.

use super::Lowering;
use super::opaque::Work;
use super::term::{self, Form, PYTHON};
use super::values::{Detail, Val};
use super::variables::Variable;
use crate::front::python::code::OpKind;
use crate::front::python::summary::*;
use crate::ir::{Expr, Var};

impl Lowering<'_> {
    /// Two objects from one place get different terms, as far as it can matter which is which.
    pub(super) fn note_births(
        &mut self,
        results: &[Ref],
        is_call: bool,
        args: &mut Vec<Expr>,
    ) -> Vec<ObjectId> {
        let (s, at) = (self.s, self.now.at);
        let makes_instance =
            s.op(at).is_some_and(|op| matches!(op.kind, OpKind::Call(_) | OpKind::Method(..)));
        let may_be_made = |object: &ObjectId| {
            is_call
                || s.site(*object).map_or(makes_instance, |site| {
                    site.0 == at.0
                        && (site.1 == at.1 || s.op(at).is_some_and(|op| op.bulk.is_some()))
                })
        };
        let mut made = self.edited_among(results);
        made.retain(may_be_made);
        for &object in &made {
            let history = self.history(object).expr();
            args.push(self.temporary("history", history));
        }
        made
    }

    pub(super) fn new_objects(&self, refs: &[Ref]) -> Vec<ObjectId> {
        self.plan.new_objects(&refs.iter().copied().filter(|it| it.is_new()).collect::<Vec<_>>())
    }

    /// With those of the values that they are made of.
    pub(super) fn new_objects_in(&mut self, vals: &[&Val]) -> Vec<ObjectId> {
        let (mut refs, mut pending) = (Vec::new(), vals.to_vec());
        while let Some(val) = pending.pop() {
            refs.extend(val.refs.iter());
            pending.extend(val.components());
        }
        self.new_objects(&refs)
    }

    fn edited_among(&mut self, refs: &[Ref]) -> Vec<ObjectId> {
        let mut objects =
            if self.learnt.edited.is_empty() { Vec::new() } else { self.new_objects(refs) };
        objects.retain(|object| self.learnt.edited.contains(object));
        objects
    }

    pub(super) fn has_edited_parts(&mut self, val: &Val) -> bool {
        let objects = self.new_objects_in(&[val]);
        objects.iter().any(|object| self.learnt.edited.contains(object))
    }

    pub(super) fn history(&mut self, object: ObjectId) -> Var {
        self.now
            .histories
            .entry(object)
            .or_insert_with(|| Var::local("history", PYTHON.clone()))
            .clone()
    }

    pub(super) fn extend_history(&mut self, object: ObjectId, event: &str, args: &[Expr]) {
        let history = self.history(object);
        self.assign(
            &history,
            &[],
            term::boxed("history", term::opaque(event, &[&[history.expr()], args].concat())),
        );
    }

    /// Forgets the history of the objects that nothing can reach any more.
    pub(super) fn drop_histories(&mut self, before: usize, result: &Val) {
        if self.now.histories.len() == before {
            return;
        }
        let results = self.now.frames.iter().flat_map(|frame| frame.values.iter().flatten());
        let held: Vec<Val> =
            self.now.state.values().chain(results).chain([result]).cloned().collect();
        let alive = self.new_objects_in(&held.iter().collect::<Vec<_>>());
        for (object, history) in self.now.histories.clone().into_iter().skip(before) {
            if !alive.contains(&object) {
                self.assign(&history, &[], term::none());
            }
        }
    }

    /// A term that determines the value, with all that it holds now outside the slots.
    pub(super) fn snapshot(&mut self, val: &Val) -> Expr {
        self.snapshot_within(val, &mut Vec::new())
    }

    pub(super) fn snapshot_within(&mut self, val: &Val, frames: &mut Vec<usize>) -> Expr {
        let is_spelled =
            !matches!(val.detail.as_deref(), Some(Detail::Items(..))) || self.items(val).is_some();
        if let Some(term) = self.spell(val).filter(|_| is_spelled) {
            return term;
        }
        let objects = self.new_objects(&val.refs);
        let mut term = val.term.clone();
        for depth in 0..self.now.frames.len() {
            let frame = self.s.id_of(Object::Frame(self.now.frames[depth].body));
            if frame.is_some_and(|it| objects.contains(&it)) && !frames.contains(&depth) {
                frames.push(depth);
                let used = self.captured_names(val, depth);
                let cells = self
                    .cells(depth)
                    .into_iter()
                    .filter(|(name, _)| used.as_ref().is_none_or(|it| it.contains(name)));
                let cells: Vec<Expr> =
                    cells.map(|(_, cell)| self.cell_snapshot(&cell, frames)).collect();
                term = term::opaque("closure", &[vec![term], cells].concat());
            }
        }
        let edited = objects
            .into_iter()
            .filter(|object| self.learnt.edited.contains(object))
            .collect::<Vec<_>>();
        let histories: Vec<Expr> =
            edited.into_iter().map(|object| self.history(object).expr()).collect();
        if histories.is_empty() {
            return term;
        }
        let is_untouched = Expr::all(histories.iter().map(|it| Form::None.holds(it)))
            .or(&term::is_scalar(&term).and(&Expr::bool(val.refs.iter().any(|it| !it.is_new()))));
        let edited = term::boxed(
            "edited",
            term::opaque("snapshot", &[vec![term.clone()], histories].concat()),
        );
        self.temporary("snapshot", is_untouched.ite(&term, &edited))
    }

    /// A variable may hold a tuple that holds the very function that uses the variable.
    fn cell_snapshot(&mut self, cell: &Val, frames: &mut Vec<usize>) -> Expr {
        let objects = self.new_objects_in(&[cell]);
        let is_circular = objects.iter().any(|&it| matches!(self.s[it], Object::Frame(_)));
        if is_circular {
            self.snapshot_within(&Val { detail: None, ..cell.clone() }, frames)
        } else {
            self.snapshot(cell)
        }
    }

    /// The variables of a frame that the value uses, if it is a function that reaches no other.
    pub(super) fn captured_names(&mut self, val: &Val, depth: usize) -> Option<Vec<&'static str>> {
        let [only] = val.refs[..] else { return None };
        let Object::Function(scope, definer) = self.s[only] else { return None };
        let owner = self.now.frames[depth].code.scope;
        let cells = self.s.source(self.s[definer].module).captured_by(scope);
        let names: Vec<_> =
            cells.iter().filter(|cell| cell.owner == owner).map(|cell| cell.name).collect();
        let frame = self.s.id_of(Object::Frame(self.now.frames[depth].body))?;
        let held: Vec<Ref> = names
            .iter()
            .flat_map(|&name| self.s.held(Place(frame, Field::Attribute(name))))
            .copied()
            .collect();
        let is_closed = cells.iter().all(|cell| cell.owner == owner)
            && val.components().is_empty()
            && !self.new_objects(&held).contains(&frame);
        is_closed.then_some(names)
    }

    pub(super) fn edit_new_objects(
        &mut self,
        name: &str,
        operands: &[&Val],
        work: &Work,
        args: &[Expr],
    ) {
        let event = format!("{name}.edit");
        let mut edited = Vec::new();
        for object in self.new_objects_in(operands) {
            let editors = self.plan.early_editors(object);
            let is_own_frame = matches!(self.s[object], Object::Frame(_));
            let edits = |fact: &Fact| match *fact {
                Fact::Writes(holder, ..) => holder == Ref::new(object, Age::New),
                Fact::Calls(callee) => {
                    editors.contains(callee.index())
                        && (!is_own_frame || self.s[object] != Object::Frame(callee))
                }
                _ => false,
            };
            if work.facts.iter().any(edits) {
                edited.push(object);
            } else if self.plan.is_identified(object) {
                self.learnt.edited.insert(object);
            }
        }
        for &object in &edited {
            self.learnt.edited.insert(object);
            self.extend_history(object, &event, args);
        }
        for (depth, _) in
            self.edited_frames(self.now.at).into_iter().filter(|it| edited.contains(&it.1))
        {
            self.reassign_cells(depth, &event, args);
        }
        self.republish(&edited);
    }

    fn reassign_cells(&mut self, depth: usize, event: &str, args: &[Expr]) {
        let (s, body) = (self.s, self.now.frames[depth].body);
        let Some(frame) = s.id_of(Object::Frame(body)) else { return };
        for &field in s.parts(frame) {
            let place = Place(frame, field);
            if let (Field::Attribute(name), true) =
                (field, s.writes(place).iter().any(|it| it.at.0 != body))
            {
                let val = self.computed(&format!("{event}.{name}"), args, s.held(place).to_vec());
                self.store_variable(depth, Variable::Cell(name), Some(&val));
            }
        }
    }
}
