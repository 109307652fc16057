//! The IR variables that hold an object, and reading and writing whole leaves.

use std::ops::Range;

use super::Lowering;
use super::facts::{InstanceId, Location, Trait};
use super::frame::Frame;
use super::objects::{
    Cell, Cells, INDEX, Object, ObjectId, Origin, Pointer, PointsTo, ShapeId, TAG, index, nested,
    spread, zero_cells,
};
use crate::front::c::link::{FunctionId, Node};
use crate::front::c::native;
use crate::front::c::syntax::StatementKind;
use crate::front::c::types::CType;
use crate::ir::{Expr, Global, Setting, StmtKind, Type, Var};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Slot {
    /// A leaf, and a position among its cell's parts.
    Part(usize, usize),
    /// Whether a leaf has been given a value.
    Defined(usize),
    /// The string in a leaf that is a character array.
    Shadow(usize),
    /// How often the lock in a leaf is held.
    Held(usize),
    /// The number of elements in an allocation.
    Capacity,
    /// How many of them `calloc` cleared.
    Cleared,
    /// The number of allocations so far.
    Count,
}

/// `target[indexes] := value`.
pub type Write = (Var, Vec<Expr>, Expr);

impl Lowering<'_> {
    pub(super) fn local(
        &mut self,
        function: FunctionId,
        index: usize,
        generation: usize,
    ) -> ObjectId {
        let origin = Origin::Local { function, index, generation };
        let function = self.linked.function(function);
        self.facts.find(&origin).unwrap_or_else(|| {
            let (name, ty, uninitialised) = match function.locals.get(index) {
                Some(local) => (local.name.as_str(), &local.ty, !local.initialised),
                None => {
                    let StatementKind::Sequence(items) = &function.body.kind else {
                        unreachable!("a body is in braces")
                    };
                    let returns = items
                        .last()
                        .is_some_and(|last| matches!(last.kind, StatementKind::Return(Some(_))));
                    ("result", &function.result, !returns)
                }
            };
            self.facts.add(Object::new(
                origin,
                name.to_owned(),
                ty.clone(),
                &function.span,
                uninitialised,
            ))
        })
    }

    pub(super) fn static_object(&mut self, index: usize) -> ObjectId {
        if let Some(known) = self.facts.find(&Origin::Static(index)) {
            return known;
        }
        let variable = self.linked.variable(index);
        self.read_variables.extend(&self.linked.mentions(Node::Variable(index)).reads);
        let id = self.facts.add(Object::new(
            Origin::Static(index),
            variable.name().to_owned(),
            variable.ty.clone(),
            &variable.span,
            false,
        ));
        // An initialiser may mention the object itself, so it is read once the object exists.
        let outer = std::mem::replace(&mut self.frame, Frame::new(&variable.span));
        let cells = match &variable.initialiser {
            Some(value) => self.converted(value, &variable.ty),
            None if variable.defined => zero_cells(&variable.ty),
            None => super::frame::arbitrary(&variable.ty).0,
        };
        self.frame = outer;
        self.initialise(id, cells);
        id
    }

    pub(super) fn hidden(&mut self, name: &'static str, ty: CType) -> ObjectId {
        let object =
            Object::new(Origin::Hidden(name), name.to_owned(), ty, &self.frame.span, false);
        self.facts.find(&object.origin).unwrap_or_else(|| self.facts.add(object))
    }

    /// Gives an object that outlives calls its first value.
    pub(super) fn initialise(&mut self, object: ObjectId, cells: Cells) {
        for (leaf, cell) in cells.iter().enumerate() {
            if let Cell::Pointer(pointer) = cell {
                self.facts.widen((None, object, leaf), &pointer.to);
            }
        }
        self.initial.insert(object, cells);
    }

    pub(super) fn instance(&self) -> Option<InstanceId> {
        self.frame.instance.map(|(instance, _)| instance)
    }

    pub(super) fn location(
        &self,
        instance: Option<InstanceId>,
        object: ObjectId,
        leaf: usize,
    ) -> Location {
        (instance.filter(|_| self.facts.object(object).is_local()), object, leaf)
    }

    /// Whether this procedure has variables for the object.
    pub(super) fn is_visible(&self, object: ObjectId) -> bool {
        let Some((instance, own)) = self.frame.instance else { return true };
        let entry = self.facts.instances.get_index(instance.0).is_some_and(|(key, _)| key.entry);
        self.frame.borrowed.contains(&object)
            || match self.facts.object(object).origin {
                Origin::Local { function, generation, .. } => {
                    !entry && (function, generation) == (own, self.frame.generation)
                }
                Origin::Client { function, .. } => entry && function == own,
                Origin::Outside => entry,
                Origin::Static(_) | Origin::Text(_) | Origin::Heap(..) => true,
                Origin::Hidden(_) | Origin::Handle => true,
            }
    }

    /// The slots that hold these leaves in an instance.
    pub(super) fn slots(
        &self,
        instance: Option<InstanceId>,
        id: ObjectId,
        leaves: Range<usize>,
    ) -> Vec<Slot> {
        let object = self.facts.object(id);
        let mut slots = Vec::new();
        for leaf in leaves {
            if object.leaves[leaf].ty.pointee().is_some() {
                let to = self.facts.points_to(self.location(instance, id, leaf));
                slots.extend(
                    self.facts.varying_parts(&to).into_iter().map(|part| Slot::Part(leaf, part)),
                );
            } else {
                slots.push(Slot::Part(leaf, 0));
            }
            slots.extend(self.facts.may_be_unwritten(id).then_some(Slot::Defined(leaf)));
            slots.extend(self.has_shadow(id, leaf).then_some(Slot::Shadow(leaf)));
        }
        slots
    }

    pub(super) fn all_slots(&self, instance: Option<InstanceId>, object: ObjectId) -> Vec<Slot> {
        self.slots(instance, object, 0..self.facts.object(object).leaves.len())
    }

    /// A new local that can hold the slot.
    pub(super) fn slot_variable(&self, id: ObjectId, slot: Slot) -> Var {
        let object = self.facts.object(id);
        let (leaf, suffix, sort) = match slot {
            Slot::Part(leaf, part) => match (object.leaves[leaf].ty.pointee(), part) {
                (None, _) => (Some(leaf), String::new(), object.leaves[leaf].ty.sort()),
                (_, 0) => (Some(leaf), String::new(), TAG),
                (_, 1) => (Some(leaf), ".offset".to_owned(), INDEX),
                _ => (Some(leaf), format!(".index{}", part - 2), INDEX),
            },
            Slot::Defined(leaf) => (Some(leaf), ".defined".to_owned(), Type::Bool),
            Slot::Shadow(leaf) => (Some(leaf), ".text".to_owned(), native::CHAR),
            Slot::Held(leaf) => (Some(leaf), ".held".to_owned(), super::arithmetic::INT),
            Slot::Capacity => (None, ".capacity".to_owned(), INDEX),
            Slot::Cleared => (None, ".cleared".to_owned(), INDEX),
            Slot::Count => return Var::local(format!("{}.count", object.name), INDEX),
        };
        let leaf = leaf.map(|leaf| &object.leaves[leaf]);
        let depth =
            leaf.map_or(1, |leaf| leaf.lengths.len()) - usize::from(self.facts.is_collapsed(id));
        let path = leaf.map_or(String::new(), |leaf| leaf.path.replace("[]", ""));
        Var::local(format!("{}{path}{suffix}", object.name), nested(sort, depth))
    }

    pub(super) fn variable(&mut self, id: ObjectId, slot: Slot) -> Var {
        let object = self.facts.object(id);
        if let Some(known) = self
            .frame
            .variables
            .get(&(id, slot))
            .or_else(|| self.globals.get(&(id, slot)).map(|global| &global.var))
        {
            return known.clone();
        }
        let local = self.slot_variable(id, slot);
        if object.is_local() {
            self.frame.variables.insert((id, slot), local.clone());
            return local;
        }
        let var = Var::global(local.name(), local.ty().clone());
        let initial = match (slot, self.initial.get(&id)) {
            (Slot::Part(leaf, part), Some(cells)) => spread(&cells[leaf].part(part), var.ty()),
            (Slot::Shadow(leaf), Some(cells)) if object.leaves[leaf].lengths.len() == 1 => {
                native::text(&spread(&cells[leaf].part(0), var.ty()), &index(0))
            }
            _ => Expr::zero(var.ty()),
        };
        let global = Global {
            var: var.clone(),
            span: object.span.clone(),
            initial: initial.vars().next().is_none().then(|| initial.clone()),
            setting: (!self.strict)
                .then(|| Setting { name: object.name.clone(), per_object: false }),
        };
        self.globals.insert((id, slot), global);
        var
    }

    /// `indexes` as the object's variables take them.
    pub(super) fn stored_indexes<'e>(&self, object: ObjectId, indexes: &'e [Expr]) -> &'e [Expr] {
        if self.facts.is_collapsed(object) { indexes.get(1..).unwrap_or_default() } else { indexes }
    }

    pub(super) fn read_slot(&mut self, object: ObjectId, slot: Slot, indexes: &[Expr]) -> Expr {
        self.frame.accesses.reads.insert(object);
        if let (Slot::Part(leaf, part), Some(cells)) = (slot, self.initial.get(&object))
            && self.facts.object(object).is_constant()
            && (indexes.iter().all(|index| index.as_const().is_some())
                || matches!(self.facts.object(object).origin, Origin::Text(_)))
            && cells[leaf].part(part).vars().next().is_none()
        {
            return spread(&cells[leaf].part(part), self.slot_variable(object, slot).ty())
                .cell(indexes);
        }
        self.variable(object, slot).expr().cell(self.stored_indexes(object, indexes))
    }

    pub(super) fn read_leaf(&mut self, object: ObjectId, leaf: usize, indexes: &[Expr]) -> Cell {
        self.cell_from(self.instance(), object, leaf, |this, slot| {
            this.read_slot(object, slot, indexes)
        })
    }

    /// The value of a leaf in an instance, given the values of its slots.
    pub(super) fn cell_from(
        &mut self,
        instance: Option<InstanceId>,
        object: ObjectId,
        leaf: usize,
        mut slot: impl FnMut(&mut Self, Slot) -> Expr,
    ) -> Cell {
        if self.facts.object(object).leaves[leaf].ty.pointee().is_none() {
            return Cell::Number(slot(self, Slot::Part(leaf, 0)));
        }
        let to = self.facts.points_to(self.location(instance, object, leaf));
        let mut parts = vec![to.shapes.first().unwrap_or(&ShapeId::NULL).tag()];
        for part in self.facts.varying_parts(&to) {
            parts.resize(part + 1, index(0));
            parts[part] = slot(self, Slot::Part(leaf, part));
        }
        // Said so, it needs no invariant that the tag is one of the two.
        if let [&ShapeId::NULL, &only] = to.shapes.iter().take(3).collect::<Vec<_>>()[..]
            && *parts[0].ty() == TAG
        {
            parts[0] = parts[0].equals(&ShapeId::NULL.tag()).ite(&ShapeId::NULL.tag(), &only.tag());
        }
        Cell::Pointer(Pointer { to, parts })
    }

    /// The values that the slots of a leaf take in an instance when `cell` is stored there.
    pub(super) fn slot_values(
        &mut self,
        instance: Option<InstanceId>,
        object: ObjectId,
        leaf: usize,
        cell: &Cell,
    ) -> Vec<(Slot, Expr)> {
        let mut cell = cell.clone();
        if let Cell::Pointer(pointer) = &mut cell {
            if !self.facts.object(object).is_local() {
                self.lose_track(pointer, |this, target| this.facts.object(target).is_local());
            }
            self.facts.widen(self.location(instance, object, leaf), &pointer.to);
        }
        let value = |slot| match slot {
            Slot::Part(_, part) => Some((slot, cell.part(part))),
            Slot::Defined(_) => Some((slot, Expr::bool(true))),
            _ => None,
        };
        self.slots(instance, object, leaf..leaf + 1).into_iter().filter_map(value).collect()
    }

    /// Makes the pointer wild where it points to an object that is `lost`.
    pub(super) fn lose_track(
        &mut self,
        pointer: &mut Pointer,
        lost: impl Fn(&Self, ObjectId) -> bool,
    ) {
        let is_lost =
            |shape: &ShapeId| self.facts.object_of(*shape).is_some_and(|object| lost(self, object));
        let mut gone = PointsTo {
            shapes: pointer.to.shapes.iter().copied().filter(is_lost).collect(),
            moved: false,
        };
        if gone.shapes.is_empty() {
            return;
        }
        // A tag that is not among a pointer's shapes means `Wild`, so an array of them can stay.
        let tag = &pointer.parts[0];
        if *tag.ty() == TAG {
            let lost_here = Expr::any(gone.shapes.iter().map(|shape| tag.equals(&shape.tag())));
            pointer.parts[0] = lost_here.ite(&ShapeId::WILD.tag(), tag);
        } else {
            gone.shapes.extend(pointer.to.shapes.iter().filter(|&&shape| shape != ShapeId::NULL));
        }
        self.facts.escape(&gone);
        pointer.to.shapes.retain(|shape| !gone.shapes.contains(shape));
        pointer.to.shapes.insert(ShapeId::WILD);
    }

    pub(super) fn slot_write(
        &mut self,
        object: ObjectId,
        slot: Slot,
        indexes: &[Expr],
        value: &Expr,
    ) -> Write {
        self.note_write(object);
        let target = self.variable(object, slot);
        let indexes = self.stored_indexes(object, indexes).to_vec();
        let value = spread(value, target.expr().cell(&indexes).ty());
        (target, indexes, value)
    }

    pub(super) fn write_slot(
        &mut self,
        object: ObjectId,
        slot: Slot,
        indexes: &[Expr],
        value: &Expr,
    ) {
        let write = self.slot_write(object, slot, indexes, value);
        self.write_together(vec![write]);
    }

    pub(super) fn write_leaves(
        &mut self,
        object: ObjectId,
        first: usize,
        indexes: &[Expr],
        cells: &[Cell],
    ) {
        let mut writes = Vec::new();
        for (leaf, cell) in (first..).zip(cells) {
            if let Some((outer, text)) = self.shadow_update(object, leaf, indexes, cell) {
                writes.push(self.slot_write(object, Slot::Shadow(leaf), &outer, &text));
            }
            for (slot, value) in self.slot_values(self.instance(), object, leaf, cell) {
                writes.push(self.slot_write(object, slot, indexes, &value));
            }
        }
        self.write_together(writes);
    }

    /// Makes the writes as one: each sees the values from before any of them.
    pub(super) fn write_together(&mut self, mut writes: Vec<Write>) {
        let targets: Vec<Var> = writes.iter().map(|(target, ..)| target.clone()).collect();
        for (position, (_, indexes, value)) in writes.iter_mut().enumerate().skip(1) {
            for operand in indexes.iter_mut().chain([value]) {
                if operand.vars().any(|var| targets[..position].contains(var)) {
                    *operand = self.pin(operand);
                }
            }
        }
        for (target, indexes, value) in writes {
            self.emit(StmtKind::Assign { target, indexes, value });
        }
    }

    fn note_write(&mut self, object: ObjectId) {
        self.frame.accesses.writes.insert(object);
        if self.facts.object(object).is_client() || self.facts.object(object).is_external() {
            self.facts.mark(object, Trait::Written);
        }
    }

    pub(super) fn note_repointed(&mut self, object: ObjectId, leaves: Range<usize>) {
        for leaf in leaves {
            if self.facts.object(object).is_client()
                && self.facts.object(object).leaves[leaf].ty.pointee().is_some()
            {
                self.facts.mark(object, Trait::Repointed(leaf));
            }
        }
    }

    /// Makes a local or an allocation as it is when new.
    pub(super) fn reset(&mut self, object: ObjectId, indexes: &[Expr]) {
        for slot in self.all_slots(self.instance(), object) {
            let zero = Expr::zero(
                self.variable(object, slot).expr().cell(self.stored_indexes(object, indexes)).ty(),
            );
            self.write_slot(object, slot, indexes, &zero);
        }
    }

    /// Prepares for unknown values to be stored in the object, and gives its variables.
    pub(super) fn expose(&mut self, object: ObjectId) -> Vec<Var> {
        let leaves = 0..self.facts.object(object).leaves.len();
        self.note_write(object);
        self.note_repointed(object, leaves.clone());
        for leaf in leaves {
            if self.facts.object(object).leaves[leaf].ty.pointee().is_some() {
                let location = self.location(self.instance(), object, leaf);
                self.facts.escape(&self.facts.points_to(location));
                self.facts.widen(location, &PointsTo::anything());
            }
        }
        let capacity = self.facts.object(object).is_heap().then_some(Slot::Capacity);
        let slots = self.all_slots(self.instance(), object).into_iter().chain(capacity);
        slots.map(|slot| self.variable(object, slot)).collect()
    }
}
