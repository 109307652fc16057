//! `malloc` and its kin. Allocation succeeds, and `realloc` keeps the address: a program may not
//! use the old one, so it cannot tell.

use super::Lowering;
use super::arithmetic::{add, convert, less, within};
use super::bytes::divide;
use super::call::Call;
use super::facts::Trait;
use super::objects::{
    Cell, Cells, INDEX, Object, ObjectId, Origin, Pointer, ShapeId, Site, index, zero_cells,
};
use super::place::Place;
use super::storage::Slot;
use crate::front::c::native;
use crate::front::c::types::CType;
use crate::ir::{Expr, Op};

impl Lowering<'_> {
    pub(super) fn heap_call(&mut self, name: &str, call: &Call) -> Option<Cells> {
        let product = |first: usize| {
            Some(
                call.number(first)?
                    .binary(Op::Mul, &convert(&call.number(first + 1)?, call.number(first)?.ty())),
            )
        };
        if name == "free" {
            self.resize(call.pointer(0)?, &index(0));
            return Some(zero_cells(call.result));
        }
        let (old, bytes) = match name {
            "calloc" => (None, product(0)?),
            "realloc" => (Some(call.pointer(0)?), call.number(1)?),
            "reallocarray" => (Some(call.pointer(0)?), product(1)?),
            "aligned_alloc" => (None, call.number(1)?),
            _ => (None, call.number(0)?),
        };
        let wanted = call
            .result
            .pointee()
            .map(|pointee| Some(pointee.clone()).filter(|pointee| !pointee.is_void()))?;
        let element = wanted.or_else(|| self.facts.instances[self.instance()?.0].allocates.clone());
        let element = element
            .or_else(|| self.element_before(call))
            .unwrap_or_else(|| CType::integer(8, false));
        let bytes = convert(&bytes, &INDEX);
        self.assume(native::can_allocate(&bytes));
        let fresh = |this: &mut Self| {
            vec![Cell::Pointer(this.allocate(call.site, &element, &bytes, name == "calloc"))]
        };
        let Some(old) = old.filter(|old| !old.is_null().is_true()) else {
            return Some(fresh(self));
        };
        let mut kept = old.clone();
        kept.to.shapes.remove(&ShapeId::NULL);
        if let [(_, only)] = kept.cases()[..] {
            kept.parts[0] = only.tag();
        }
        let (resized, ()) = self.aside(|this| this.resize(old, &bytes));
        let mut branches = vec![(old.is_null().not(), resized, vec![Cell::Pointer(kept)])];
        if !old.is_null().is_false() {
            let (body, pointer) = self.aside(fresh);
            branches.push((old.is_null(), body, pointer));
        }
        Some(self.choose(branches))
    }

    /// What the pointer that is given to `realloc` was declared to point to.
    fn element_before(&self, call: &Call) -> Option<CType> {
        call.args.first()?.written.pointee().filter(|pointee| !pointee.is_void()).cloned()
    }

    pub(super) fn allocate(
        &mut self,
        site: Site,
        element: &CType,
        bytes: &Expr,
        cleared: bool,
    ) -> Pointer {
        let origin = Origin::Heap(site, self.frame.context);
        let object = self.facts.find(&origin).unwrap_or_else(|| {
            let ty = element.clone().array(None).array(None);
            let name = format!("heap_{}", self.frame.span.line());
            let object =
                self.facts.add(Object::new(origin, name, ty.clone(), &self.frame.span, true));
            self.initialise(object, zero_cells(&ty));
            object
        });
        let capacity = self.capacity(object, bytes);
        if cleared {
            self.facts.mark(object, Trait::Zeroed);
        } else if capacity == index(1) && element.is_record() {
            self.facts.mark(object, Trait::Filled);
        }
        let capacity = self.pin(&capacity);
        let mut identity = index(0);
        if self.facts.has(object, Trait::Single) {
            self.reset(object, &[index(0)]);
        } else {
            let count = self.variable(object, Slot::Count);
            // No run makes so many allocations that their numbers come round.
            self.assume(within(&count.expr(), &index(i64::MAX as u64)));
            self.assign(&count, add(&count.expr(), &index(1)));
            identity = self.pin(&count.expr());
        }
        let indexes = [identity.clone()];
        self.write_slot(object, Slot::Capacity, &indexes, &capacity);
        if cleared && self.facts.may_be_unwritten(object) {
            self.write_slot(object, Slot::Cleared, &indexes, &capacity);
        }
        self.pointer_to(&Place::whole(object).element(identity).element(index(0)))
    }

    fn capacity(&self, object: ObjectId, bytes: &Expr) -> Expr {
        let element = self.stored(object, &[super::objects::Step::Element; 2]).0;
        match element.size().filter(|&size| size > 0) {
            // A struct may have more after it than whole structs.
            Some(size) => {
                let (whole, rest) = divide(bytes, size);
                add(&whole, &convert(&convert(&rest, &crate::ir::Type::Bool), &INDEX))
            }
            None => less(&index(0), bytes).ite(&index(i64::MAX as u64), &index(0)),
        }
    }

    /// Freed memory has no elements, so the check of bounds rules out its use.
    fn resize(&mut self, pointer: &Pointer, bytes: &Expr) {
        for (test, shape) in pointer.cases() {
            let Some(place) = self
                .place_of(pointer, shape)
                .filter(|place| self.facts.object(place.object).is_heap())
            else {
                // What is no longer tracked may grow, as far as the model knows.
                if *bytes != index(0) {
                    self.when(test, |this| this.clobber(&this.untracked()));
                }
                continue;
            };
            if self.facts.has(place.object, Trait::NeverShrinks) && *bytes == index(0) {
                continue;
            }
            if *bytes != index(0) {
                self.facts.mark(place.object, Trait::Resized);
            }
            let capacity = self.capacity(place.object, bytes);
            self.when(test, |this| {
                this.write_slot(place.object, Slot::Capacity, &place.indexes[..1], &capacity)
            });
        }
    }
}
