//! Places in objects: from a pointer to what it points at and back, loads and stores.

use std::ops::Range;

use super::Lowering;
use super::arithmetic::{add, less, multiply, truncate, within};
use super::facts::Trait;
use super::objects::{
    Cell, Cells, ObjectId, Origin, Pointer, PointsTo, Shape, ShapeId, Step, index, leaf_count,
    zero_cells,
};
use super::storage::Slot;
use crate::front::c::native;
use crate::front::c::types::CType;
use crate::ir::Expr;
use crate::verdict::Reason;

/// A pointer to one of more places than this keeps its tag in a variable.
const MAX_INLINE_PLACES: usize = 2;

#[derive(Clone, PartialEq)]
pub struct Place {
    pub object: ObjectId,
    pub path: Vec<Step>,
    /// One for each `Step::Element`.
    pub indexes: Vec<Expr>,
    /// Where the place is not used as the type that is stored there: a byte offset from `path`.
    pub raw: Option<Expr>,
}

#[derive(Clone)]
pub struct Lvalue {
    pub ty: CType,
    /// The width of a bit-field.
    pub bits: Option<u32>,
    /// It was not reached through a null pointer.
    pub valid: Expr,
    /// It is the first whose test holds, or else the last. `None` is a place that is not tracked.
    pub places: Vec<(Expr, Option<Place>)>,
}

impl Place {
    pub fn whole(object: ObjectId) -> Place {
        Place { object, path: Vec::new(), indexes: Vec::new(), raw: None }
    }

    pub fn field(mut self, field: usize) -> Place {
        self.path.push(Step::Field(field));
        self
    }

    pub fn element(mut self, position: Expr) -> Place {
        self.path.push(Step::Element);
        self.indexes.push(position);
        self
    }

    pub fn shifted(self, bytes: &Expr) -> Place {
        Place { raw: Some(add(&self.raw.unwrap_or_else(|| index(0)), bytes)), ..self }
    }

    pub fn is_element(&self) -> bool {
        self.raw.is_none() && self.path.last() == Some(&Step::Element)
    }
}

impl Lvalue {
    pub fn at(place: Place, ty: &CType) -> Lvalue {
        Lvalue {
            ty: ty.clone(),
            bits: None,
            valid: Expr::bool(true),
            places: vec![(Expr::bool(true), Some(place))],
        }
    }

    pub fn map(self, ty: &CType, mut change: impl FnMut(Place) -> Option<Place>) -> Lvalue {
        let places =
            self.places.into_iter().map(|(test, place)| (test, place.and_then(&mut change)));
        Lvalue { ty: ty.clone(), bits: None, valid: self.valid, places: places.collect() }
    }

    pub fn member(self, position: usize) -> Lvalue {
        let record = self.ty.clone();
        let field = &record.fields()[position];
        let member = self.map(&field.ty.within(&record), |place| {
            if place.raw.is_none() && !record.is_union() {
                return Some(place.field(position));
            }
            (record.size().is_some() && field.bits.is_none())
                .then(|| place.shifted(&index(field.offset)))
        });
        Lvalue { bits: field.bits, ..member }
    }

    /// The first element of an array.
    pub fn first(self) -> Lvalue {
        let Some(element) = self.ty.as_array().map(|(element, _)| element.within(&self.ty)) else {
            return self;
        };
        self.map(&element, |place| {
            Some(if place.raw.is_some() { place } else { place.element(index(0)) })
        })
    }
}

impl Lowering<'_> {
    /// The type stored at `path`, and its leaves.
    pub(super) fn stored(&self, object: ObjectId, path: &[Step]) -> (CType, Range<usize>) {
        let (mut ty, mut first) = (&self.facts.object(object).ty, 0);
        for step in path {
            match *step {
                Step::Element => ty = ty.as_array().map_or(ty, |(element, _)| element),
                Step::Field(position) => {
                    first += ty.fields()[..position]
                        .iter()
                        .map(|field| leaf_count(&field.ty))
                        .sum::<usize>();
                    ty = &ty.fields()[position].ty;
                }
            }
        }
        (ty.clone(), first..first + leaf_count(ty))
    }

    pub(super) fn place_of(&self, pointer: &Pointer, shape: ShapeId) -> Option<Place> {
        let Shape::At { object, path, bytes } = self.facts.shape(shape) else { return None };
        let mut place = Place {
            object: *object,
            path: path.clone(),
            indexes: Vec::new(),
            raw: bytes.then(|| pointer.part(1)),
        };
        let outer = path.iter().filter(|&&step| step == Step::Element).count()
            - usize::from(place.is_element());
        place.indexes = (2..2 + outer)
            .chain(place.is_element().then_some(1))
            .map(|part| pointer.part(part))
            .collect();
        Some(place)
    }

    pub(super) fn dereference(&mut self, pointer: &Pointer, ty: &CType) -> Lvalue {
        let mut places = Vec::new();
        for (test, shape) in pointer.cases() {
            let place = self.place_of(pointer, shape).and_then(|place| self.view(place, ty));
            if place.is_none() {
                self.facts.escape(&PointsTo { shapes: [shape].into(), moved: false });
            }
            places.push((test, place));
        }
        Lvalue { ty: ty.clone(), bits: None, valid: pointer.is_null().not(), places }
    }

    /// The place with this address and type: the same, its first member, what it is the first
    /// member of, or else plain bytes.
    pub(super) fn view(&self, place: Place, ty: &CType) -> Option<Place> {
        if place.raw.is_some() {
            return Some(place);
        }
        let mut nearby = self.same_address(&place).into_iter();
        let alike = nearby.find(|near| self.stored(near.object, &near.path).0.stored_like(ty));
        alike.or_else(|| self.as_bytes(place))
    }

    /// `place`, then the smaller and the larger places that certainly start where it does.
    pub(super) fn same_address(&self, place: &Place) -> Vec<Place> {
        let inward = std::iter::successors(Some(place.clone()), |place| {
            let ty = self.stored(place.object, &place.path).0;
            let first = ty.fields().first().filter(|field| !ty.is_union() && field.bits.is_none());
            first
                .map(|_| place.clone().field(0))
                .or_else(|| ty.as_array().map(|_| place.clone().element(index(0))))
        });
        let outward = std::iter::successors(Some(place.clone()), |place| {
            self.enclosing(place).filter(|(_, offset)| *offset == index(0)).map(|(outer, _)| outer)
        });
        let sized = |place: &Place| self.stored(place.object, &place.path).0.size().is_some();
        inward.chain(outward.skip(1).take_while(sized)).collect()
    }

    /// The array or struct around a place, and the place's offset in it.
    fn enclosing(&self, place: &Place) -> Option<(Place, Expr)> {
        let mut outer = place.clone();
        let step = outer
            .path
            .pop()
            .filter(|_| !outer.path.is_empty() || !self.facts.object(place.object).is_heap())?;
        let ty = self.stored(outer.object, &outer.path).0;
        let offset = match step {
            Step::Field(position) => ty.size().map(|_| index(ty.fields()[position].offset))?,
            Step::Element => multiply(&outer.indexes.pop()?, ty.as_array()?.0.size()?),
        };
        Some((outer, offset))
    }

    /// The place as a byte offset in the array that it is in, which a pointer may walk over.
    pub(super) fn as_bytes(&self, place: Place) -> Option<Place> {
        if place.raw.is_some() || !place.is_element() {
            return Some(place.shifted(&index(0)));
        }
        self.enclosing(&place).map(|(outer, offset)| outer.shifted(&offset))
    }

    /// The place as a byte offset in the whole object, for a pointer that may leave its array.
    pub(super) fn as_object_bytes(&self, mut place: Place) -> Option<Place> {
        while place.path.len() > usize::from(self.facts.object(place.object).is_heap()) {
            let (outer, offset) = self.enclosing(&place)?;
            place = outer.shifted(&offset);
        }
        Some(place.shifted(&index(0)))
    }

    pub(super) fn address(&mut self, lvalue: &Lvalue) -> Pointer {
        let mut cases: Vec<(Expr, Pointer)> = Vec::new();
        for (test, place) in &lvalue.places {
            cases.push((
                test.clone(),
                place.as_ref().map_or(Pointer::to(ShapeId::WILD), |place| self.pointer_to(place)),
            ));
        }
        let branches = cases
            .into_iter()
            .map(|(test, pointer)| (test, Vec::new(), vec![Cell::Pointer(pointer)]));
        let mut pointer = match self.choose(branches.collect()).pop() {
            Some(Cell::Pointer(pointer)) => pointer,
            _ => Pointer { to: PointsTo::default(), parts: vec![ShapeId::NULL.tag()] },
        };
        // The other parts of a null pointer mean nothing, so they stay as simple as they are.
        if !lvalue.valid.is_true() {
            pointer.parts[0] = lvalue.valid.ite(&pointer.parts[0], &ShapeId::NULL.tag());
            pointer.to.shapes.insert(ShapeId::NULL);
        }
        // The next step tests the tag once for each place, so its term would grow by that factor.
        if lvalue.places.len() > MAX_INLINE_PLACES {
            pointer.parts[0] = self.pin(&pointer.parts[0]);
        }
        pointer
    }

    pub(super) fn pointer_to(&mut self, place: &Place) -> Pointer {
        let shape = Shape::At {
            object: place.object,
            path: place.path.clone(),
            bytes: place.raw.is_some(),
        };
        let mut pointer = Pointer::to(self.facts.shape_id(shape));
        let mut outer = place.indexes.clone();
        let offset =
            outer.pop_if(|_| place.is_element()).or(place.raw.clone()).unwrap_or_else(|| index(0));
        pointer.to.moved = offset != index(0);
        pointer.parts.push(offset);
        pointer.parts.extend(outer);
        pointer
    }

    /// Runs `access` on whichever place the lvalue is.
    pub(super) fn each_place(
        &mut self,
        lvalue: &Lvalue,
        result: &CType,
        mut access: impl FnMut(&mut Self, Option<&Place>) -> Cells,
    ) -> Cells {
        self.assume(lvalue.valid.clone());
        let mut branches = Vec::new();
        for (test, place) in &lvalue.places {
            let (body, value) = self.aside(|this| access(this, place.as_ref()));
            branches.push((test.clone(), body, value));
        }
        if branches.is_empty() {
            self.assume(Expr::bool(false));
            return nothing(result);
        }
        self.choose(branches)
    }

    pub(super) fn load(&mut self, lvalue: &Lvalue) -> Cells {
        self.fetch(lvalue, !lvalue.ty.is_aggregate())
    }

    /// Unless `needs_value`, this is a copy, which C allows of memory that was never written.
    pub(super) fn fetch(&mut self, lvalue: &Lvalue, needs_value: bool) -> Cells {
        let ty = &lvalue.ty;
        self.each_place(lvalue, ty, |this, place| {
            let Some(place) = place else { return this.unknown_value(ty, &this.untracked()) };
            if let Some(stream) = this.standard_stream(place.object) {
                return vec![Cell::Pointer(this.external_pointer(Origin::Handle, &stream))];
            } else if let Some(reason) = this.changes_unseen(place.object, ty) {
                this.facts.escape_object(place.object);
                return this.unknown_value(ty, &reason);
            }
            if this.facts.object(place.object).is_external() {
                return this.load_external(place, ty);
            } else if place.raw.is_some() {
                return this.load_raw(place, ty, needs_value);
            }
            this.load_place(place, needs_value)
        })
    }

    /// An address for `stdin`, `stdout` or `stderr`.
    fn standard_stream(&self, object: ObjectId) -> Option<Expr> {
        let Origin::Static(position) = self.facts.object(object).origin else { return None };
        let variable = self.linked.variable(position);
        let stream = ["stdin", "stdout", "stderr"].iter().position(|&it| it == variable.name())?;
        let is_fixed = !variable.defined
            && self.linked.linkage(&variable.symbol).is_standard
            && variable.ty.pointee().is_some();
        is_fixed.then(|| index((stream as u64 + 1) << 48))
    }

    /// Why an object may change without the library writing it.
    pub(super) fn changes_unseen(&self, id: ObjectId, ty: &CType) -> Option<Reason> {
        let object = self.facts.object(id);
        let name = &object.name;
        let (problem, help) = match object.origin {
            Origin::Static(index)
                if !self.linked.variable(index).defined && !object.ty.constant =>
            {
                (
                    "is defined in no file that obspure was given",
                    Some("name the file that defines it with `--with`"),
                )
            }
            // Nothing else knows where such a local is. `volatile` only keeps it out of registers.
            Origin::Local { .. } if !self.facts.escaped.contains(&id) => return None,
            Origin::Hidden(_) if object.ty.volatile => ("belongs to the C library", None),
            Origin::Static(index) if object.ty.volatile => {
                (self.linked.variable(index).volatile_because.unwrap_or("is volatile"), None)
            }
            _ if ty.volatile
                || object.ty.volatile
                || ty.is_aggregate()
                    && super::objects::leaves(ty).iter().any(|leaf| leaf.ty.volatile) =>
            {
                ("is volatile", None)
            }
            _ => return None,
        };
        let reason = self.reason(
            "reads-outside-state",
            format!("`{name}` {problem}, so it may change at any time"),
        );
        Some(Reason { help: help.map(str::to_owned), ..reason.with_subject(name) })
    }

    pub(super) fn load_place(&mut self, place: &Place, needs_value: bool) -> Cells {
        self.check_bounds(place);
        let leaves = self.stored(place.object, &place.path).1;
        let mut cells: Cells =
            leaves.clone().map(|leaf| self.read_leaf(place.object, leaf, &place.indexes)).collect();
        let object = self.facts.object(place.object);
        if !needs_value || !self.facts.may_be_unwritten(place.object) {
            return cells;
        }
        let (is_heap, name) = (object.is_heap(), object.name.clone());
        let mut defined = self.read_slot(place.object, Slot::Defined(leaves.start), &place.indexes);
        if let (Some(flag), [Cell::Number(value)]) = (defined.as_var(), &cells[..]) {
            self.flagged.extend(value.as_var().map(|value| (flag.clone(), value.clone())));
        }
        if self.facts.has(place.object, Trait::Zeroed) {
            let cleared = self.read_slot(place.object, Slot::Cleared, &place.indexes[..1]);
            defined = less(&place.indexes[1], &cleared).or(&defined);
        }
        let reason = super::definite::uninitialised(&name, &self.frame.span)
            .with_help("clear new memory with `calloc` or `memset`");
        // A table that nothing fills is most likely a `malloc` that was meant to be a `calloc`.
        // Assuming that away would leave no history to prove anything about.
        if is_heap
            && !self.facts.has(place.object, Trait::Filled)
            && matches!(cells[..], [Cell::Number(_)])
        {
            let ty = self.stored(place.object, &place.path).0;
            let (body, garbage) = self.aside(|this| this.unknown_value(&ty, &reason));
            cells = self
                .choose(vec![(defined.clone(), Vec::new(), cells), (defined.not(), body, garbage)]);
        } else if is_heap {
            // The empty span tells a run that stops here from one that stops at the bounds.
            let start = self.frame.span.bytes().start;
            let place = self.frame.span.source().span(start..start);
            self.at(&place, |this| this.assume(defined));
            self.heap_reads.push((place, reason));
        } else {
            self.assume(defined);
        }
        cells
    }

    pub(super) fn store(&mut self, lvalue: &Lvalue, cells: &[Cell]) {
        let cells = fitted(lvalue, cells);
        self.each_place(lvalue, &CType::void(), |this, place| {
            match place {
                Some(place) if !this.facts.object(place.object).is_external() => match place.raw {
                    Some(_) => this.store_raw(place, &lvalue.ty, &cells),
                    None => this.store_place(place, &cells),
                },
                _ => {
                    place.inspect(|place| this.facts.mark(place.object, Trait::Written));
                    this.escape_cells(&cells);
                    this.clobber(&this.untracked());
                }
            }
            Vec::new()
        });
    }

    pub(super) fn store_place(&mut self, place: &Place, cells: &[Cell]) {
        self.check_bounds(place);
        if self.frame.loop_depth > 0 && self.facts.object(place.object).is_heap() {
            self.facts.mark(place.object, Trait::Filled);
        }
        let leaves = self.stored(place.object, &place.path).1;
        self.note_repointed(place.object, leaves.clone());

        self.write_leaves(place.object, leaves.start, &place.indexes, cells);
    }

    pub(super) fn escape_cells(&mut self, cells: &[Cell]) {
        for pointer in cells.iter().filter_map(Cell::as_pointer) {
            self.facts.escape(&pointer.to);
        }
    }

    pub(super) fn check_bounds(&mut self, place: &Place) {
        let id = place.object;
        let (is_heap, is_client) =
            (self.facts.object(id).is_heap(), self.facts.object(id).is_client());
        let depths = (0..place.path.len()).filter(|&depth| place.path[depth] == Step::Element);
        for (depth, position) in depths.zip(&place.indexes) {
            let length =
                self.stored(id, &place.path[..depth]).0.as_array().and_then(|(_, length)| length);
            let inside = match (depth, length) {
                (0, _) if is_heap => continue,
                (1, _) if is_heap => {
                    within(position, &self.read_slot(id, Slot::Capacity, &place.indexes[..1]))
                }
                (0, _) if is_client && *position == index(0) => continue,
                (0, _) if is_client => {
                    self.facts.mark(id, Trait::Indexed);
                    match self.is_client_text(id) {
                        true => {
                            native::in_text(&self.read_slot(id, Slot::Part(0, 0), &[]), position)
                        }
                        false => native::in_buffer(position),
                    }
                }
                // An array of one at the end of a struct is the old way to write one of any length.
                (_, Some(length)) if length > 1 || !(is_heap || is_client) => {
                    within(position, &index(length))
                }
                _ => less(position, &index(0)).not(),
            };
            self.assume(inside);
        }
    }
}

/// `cells` as the lvalue keeps them, which in a bit-field is fewer bits.
pub fn fitted(lvalue: &Lvalue, cells: &[Cell]) -> Cells {
    match (lvalue.bits, cells) {
        (Some(bits), [Cell::Number(value)]) => vec![Cell::Number(truncate(value, bits))],
        _ => cells.to_vec(),
    }
}

/// Stands for the value of code that is never reached. Its pointers point nowhere, not even to null.
pub fn nothing(ty: &CType) -> Cells {
    let mut cells = zero_cells(ty);
    for cell in &mut cells {
        if let Cell::Pointer(pointer) = cell {
            pointer.to = PointsTo::default();
        }
    }
    cells
}
