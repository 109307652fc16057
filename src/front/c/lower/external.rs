//! Memory that is not the library's, and that is more than one pointer away from an argument.
//! What is read there is an unknown function of the address, on condition that it is unchanged.

use super::arithmetic::uncomputed;
use super::facts::Trait;
use super::frame::temporary;
use super::objects::{
    Cell, Cells, INDEX, Object, Origin, Pointer, PointsTo, ShapeId, TAG, index, leaves, nested,
};
use super::place::Place;
use super::storage::Slot;
use super::{Lowering, Mark};
use crate::front::c::types::CType;
use crate::ir::{Expr, Type};

impl Lowering<'_> {
    /// It is null if the address is zero.
    pub(super) fn external_pointer(&mut self, origin: Origin, address: &Expr) -> Pointer {
        let object = self.facts.find(&origin).unwrap_or_else(|| {
            let (name, ty) = ("outside".to_owned(), CType::integer(64, true));
            self.facts.add(Object::new(origin, name, ty, &self.frame.span, false))
        });
        let mut pointer = self.pointer_to(&Place::whole(object).shifted(address));
        let is_null = address.equals(&index(0));
        if !is_null.is_false() {
            pointer.parts[0] = is_null.ite(&ShapeId::NULL.tag(), &pointer.parts[0]);
            pointer.to.shapes.insert(ShapeId::NULL);
        }
        pointer
    }

    pub(super) fn load_external(&mut self, place: &Place, ty: &CType) -> Cells {
        let origin = self.facts.object(place.object).origin.clone();
        let load = |(position, leaf): (usize, super::Leaf)| {
            let (name, depth) = (format!("{} {position}", leaf.path), leaf.lengths.len());
            match leaf.ty.pointee() {
                None => {
                    Cell::Number(self.read_external(place, &name, &nested(leaf.ty.sort(), depth)))
                }
                Some(pointee) if depth == 0 => {
                    let address = self.read_external(place, &name, &INDEX);
                    let origin = if pointee.is_opaque() { Origin::Handle } else { origin.clone() };
                    Cell::Pointer(self.external_pointer(origin, &address))
                }
                Some(_) => {
                    let parts = vec![self.read_external(place, &name, &nested(TAG, depth))];
                    Cell::Pointer(Pointer { to: PointsTo::anything(), parts })
                }
            }
        };
        leaves(ty).into_iter().enumerate().map(load).collect()
    }

    /// `what` tells apart the ways to read one address.
    pub(super) fn read_external(&mut self, place: &Place, what: &str, ty: &Type) -> Expr {
        let version = match self.facts.object(place.object).origin {
            Origin::Outside => self.read_slot(place.object, Slot::Part(0, 0), &[]),
            _ if self.facts.has(place.object, Trait::Written) => {
                return self.unknown_number(ty, &self.untracked());
            }
            _ => index(0),
        };
        let (value, address) = (temporary(ty), place.raw.clone().unwrap_or_else(|| index(0)));
        self.assign(&value, uncomputed(&format!("memory {what}"), &[&version, &address], ty));
        self.marks.insert(value.clone(), Mark::Read);
        value.expr()
    }
}
