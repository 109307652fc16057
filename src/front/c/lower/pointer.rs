//! Pointer arithmetic and comparison.

use super::Lowering;
use super::arithmetic::{add, convert, multiply};
use super::facts::Trait;
use super::objects::{Cell, INDEX, Pointer, ShapeId, index};
use super::place::{Lvalue, Place};
use crate::front::c::syntax::Binary;
use crate::front::c::types::CType;
use crate::ir::{Expr, Op, Type};

impl Lowering<'_> {
    /// `pointer + count`, for a pointer to `pointee`.
    pub(super) fn advance(&mut self, pointer: &Pointer, pointee: &CType, count: &Expr) -> Pointer {
        if *count == index(0) {
            return pointer.clone();
        }
        let before = self.pointed_at(pointer);
        // A pointer to a struct that is cast to the type of its first member may walk over all of it.
        let viewed = |place: Place| {
            let seen = self.view(place.clone(), pointee)?;
            if seen.path.len() > place.path.len() { self.as_bytes(place) } else { Some(seen) }
        };
        let after = before.clone().map(pointee, |place| {
            let mut place = viewed(place)?;
            if let Some(position) = place.is_element().then(|| place.indexes.last_mut()).flatten() {
                *position = add(position, count);
                return Some(place);
            }
            // From a field, only the whole object bounds where the pointer may go.
            let from_field = matches!(place.path.last(), Some(super::objects::Step::Field(_)));
            let is_array = self.stored(place.object, &place.path).0.as_array().is_some()
                && place.raw.is_some();
            let whole = (from_field && !is_array).then(|| self.as_object_bytes(place.clone()));
            let bytes = whole.unwrap_or(Some(place))?;
            Some(bytes.shifted(&multiply(count, pointee.size()?)))
        });
        self.escape_lost(&before, &after);
        self.address(&after)
    }

    /// The same address, as a pointer that may go anywhere in its object.
    pub(super) fn unconfined(&mut self, pointer: &Pointer) -> Pointer {
        let before = self.pointed_at(pointer);
        let after = before.clone().map(&before.ty, |place| self.as_object_bytes(place));
        self.escape_lost(&before, &after);
        self.address(&after)
    }

    /// What a pointer points to, each place with the type that is stored there.
    pub(super) fn pointed_at(&self, pointer: &Pointer) -> Lvalue {
        let places =
            pointer.cases().into_iter().map(|(test, shape)| (test, self.place_of(pointer, shape)));
        Lvalue {
            ty: CType::void(),
            bits: None,
            valid: pointer.is_null().not(),
            places: places.collect(),
        }
    }

    /// Code that tests a client's pointer expects that it may be null.
    pub(super) fn null_test(&mut self, pointer: &Pointer) -> Expr {
        for object in self.facts.objects_of(&pointer.to) {
            if self.facts.object(object).is_client() {
                self.facts.mark(object, Trait::Optional);
            }
        }
        pointer.is_null()
    }

    /// A comparison or difference of two pointers, as an index.
    pub(super) fn relate(
        &mut self,
        operator: Binary,
        left: &Pointer,
        right: &Pointer,
        pointee: &CType,
    ) -> Expr {
        let is_equality = matches!(operator, Binary::Equal | Binary::Unequal);
        let answer = |equal: Expr| {
            convert(&if operator == Binary::Equal { equal } else { equal.not() }, &INDEX)
        };
        let mut branches = Vec::new();
        if is_equality {
            let only_null = |pointer: &Pointer| pointer.to.shapes.iter().eq([&ShapeId::NULL]);
            if only_null(left) || only_null(right) {
                return answer(self.null_test(left).and(&self.null_test(right)));
            }
            let (a, b) = (left.is_null(), right.is_null());
            branches.push((a.or(&b), Vec::new(), vec![Cell::Number(answer(a.and(&b)))]));
        }
        for (left_test, a) in left.cases() {
            let mut inner = Vec::new();
            for (right_test, b) in right.cases() {
                let (body, value) = self.aside(|this| {
                    let known = match (this.place_of(left, a), this.place_of(right, b)) {
                        _ if a == ShapeId::WILD || b == ShapeId::WILD => None,
                        (Some(a), Some(b)) if a.object == b.object => {
                            this.relate_places(operator, a, b, pointee)
                        }
                        // External memory may be any of the client's, and a client's function may be the library's.
                        _ if !is_equality
                            || [a, b].into_iter().any(|shape| this.is_external(shape)) =>
                        {
                            None
                        }
                        (None, None) => Some(answer(Expr::bool(this.same_function(a, b)))),
                        (Some(a), Some(b)) => {
                            for object in [a.object, b.object] {
                                if this.facts.object(object).is_client() {
                                    this.facts.mark(object, Trait::Compared);
                                }
                            }
                            Some(answer(Expr::bool(false)))
                        }
                        _ => Some(answer(Expr::bool(false))),
                    };
                    known.unwrap_or_else(|| {
                        let sort = if operator.compares() { Type::Bool } else { INDEX };
                        convert(&this.unknown_number(&sort, &this.untracked()), &INDEX)
                    })
                });
                inner.push((right_test, body, vec![Cell::Number(value)]));
            }
            if !inner.is_empty() {
                let (body, value) = self.aside(|this| this.choose(inner));
                branches.push((left_test, body, value));
            }
        }
        branches.retain(|(test, ..)| !test.is_false());
        self.choose(branches).first().map_or_else(|| index(0), |value| value.part(0))
    }

    fn relate_places(
        &mut self,
        operator: Binary,
        a: Place,
        b: Place,
        pointee: &CType,
    ) -> Option<Expr> {
        let (mut a, mut b) = (self.view(a, pointee)?, self.view(b, pointee)?);
        let is_equality = matches!(operator, Binary::Equal | Binary::Unequal);
        let alike = a.path == b.path && a.raw.is_none() && b.raw.is_none();
        let same_row = a.indexes.split_last().map(|(_, outer)| outer)
            == b.indexes.split_last().map(|(_, outer)| outer);
        let only_allocation_differs = self.facts.object(a.object).is_heap() && a.indexes.len() == 2;
        let (x, y, stride) = if alike && a.is_element() && (same_row || only_allocation_differs) {
            (a.indexes.pop()?, b.indexes.pop()?, 1)
        } else if alike && is_equality && !a.is_element() {
            (index(0), index(0), 1)
        } else {
            (a, b) = (self.as_object_bytes(a)?, self.as_object_bytes(b)?);
            (a.raw.clone()?, b.raw.clone()?, pointee.size().unwrap_or(1).max(1))
        };
        let outer = self
            .stored_indexes(a.object, &a.indexes)
            .iter()
            .zip(self.stored_indexes(b.object, &b.indexes));
        let equal = Expr::all(outer.map(|(a, b)| a.equals(b))).and(&x.equals(&y));
        let value = match operator {
            Binary::Equal => equal,
            Binary::Unequal => equal.not(),
            Binary::Subtract if stride == 1 => x.binary(Op::Sub, &y),
            Binary::Subtract => x.binary(Op::Sub, &y).binary(Op::Div, &index(stride)),
            _ => self.arithmetic(operator, &x, &y),
        };
        Some(convert(&value, &INDEX))
    }

    pub(super) fn is_external(&self, shape: ShapeId) -> bool {
        self.facts.object_of(shape).is_some_and(|object| self.facts.object(object).is_external())
    }

    fn same_function(&self, a: ShapeId, b: ShapeId) -> bool {
        use super::objects::Shape::Function;
        let (Function(a), Function(b)) = (self.facts.shape(a), self.facts.shape(b)) else {
            return false;
        };
        let defined = self.linked.find_function(a);
        defined == self.linked.find_function(b) && (defined.is_some() || a.name == b.name)
    }
}
