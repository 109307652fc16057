//! Memory that is used as another type than it is stored as: unions, casts and byte copies.
//! The machine is little-endian.

use num_traits::ToPrimitive;

use super::Lowering;
use super::arithmetic::{convert, multiply, within};
use super::initialiser::array_of;
use super::objects::{Cell, Cells, INDEX, index, leaf_count, union_storage};
use super::place::Place;
use crate::front::c::types::{CType, Kind};
use crate::ir::{Expr, Op, Type};
use crate::verdict::Reason;

/// Larger arrays and structs are not taken apart.
pub const MAX_RAW_BYTES: u64 = 256;

/// Nor is a larger struct read a byte at a time.
const MAX_WALKED_BYTES: u64 = 64;

/// A stored number that holds all the bytes that are wanted.
struct Piece {
    place: Place,
    ty: CType,
    offset: Expr,
}

impl Lowering<'_> {
    pub(super) fn load_raw(&mut self, place: &Place, ty: &CType, needs_value: bool) -> Cells {
        if let Some(whole) = self.only_instance(place, ty) {
            return self.load_place(&whole, needs_value);
        }
        let loaded = match (ty.kind(), ty.size().filter(|&size| size <= MAX_RAW_BYTES)) {
            _ if ty.size() != Some(1) && self.is_anywhere_in_struct(place) => None,
            (Kind::Record(_), Some(_)) if ty.is_union() => {
                union_storage(ty).map(|words| self.load_raw(place, &words, false))
            }
            (Kind::Record(_), Some(_)) if ty.fields().iter().all(|field| field.bits.is_none()) => {
                let fields = ty
                    .fields()
                    .iter()
                    .map(|field| (place.clone().shifted(&index(field.offset)), &field.ty));
                Some(fields.flat_map(|(place, ty)| self.load_raw(&place, ty, false)).collect())
            }
            (Kind::Array(element, Some(length)), Some(size)) => {
                let places = (0..*length).map(|position| {
                    (position, place.clone().shifted(&index(size / length * position)))
                });
                let items = places
                    .map(|(position, place)| (position, self.load_raw(&place, element, false)));
                Some(array_of(ty, items.collect()))
            }
            (_, Some(size)) if ty.is_number() => self
                .load_bits(place, size, needs_value)
                .map(|bits| vec![Cell::Number(reinterpret(&bits, &ty.sort()))]),
            _ => None,
        };
        loaded.unwrap_or_else(|| {
            for leaf in 0..self.facts.object(place.object).leaves.len() {
                self.facts.escape(&self.facts.points_to(self.location(
                    self.instance(),
                    place.object,
                    leaf,
                )));
            }
            self.unknown_value(ty, &self.reinterpreted())
        })
    }

    pub(super) fn store_raw(&mut self, place: &Place, ty: &CType, cells: &[Cell]) {
        if let Some(whole) = self.only_instance(place, ty) {
            return self.store_place(&whole, cells);
        }
        let stored = match (ty.kind(), ty.size().filter(|&size| size <= MAX_RAW_BYTES), cells) {
            _ if self.is_anywhere_in_struct(place) => None,
            (_, Some(size), [Cell::Number(value)]) if ty.is_number() => {
                self.store_bits(place, size, value)
            }
            (Kind::Record(_), Some(_), _) if ty.is_union() => {
                union_storage(ty).map(|words| self.store_raw(place, &words, cells))
            }
            (Kind::Record(_) | Kind::Array(..), Some(size), _)
                if ty.fields().iter().all(|field| field.bits.is_none()) =>
            {
                let (place, mut cells) = (self.pin_place(place), cells.to_vec());
                self.pin_cells(&mut cells);
                for field in ty.fields() {
                    let own: Cells = cells.drain(..leaf_count(&field.ty)).collect();
                    self.store_raw(&place.clone().shifted(&index(field.offset)), &field.ty, &own);
                }
                if let Some((element, Some(length))) = ty.as_array() {
                    for position in 0..length {
                        let own = element_of(ty, &cells, position);
                        self.store_raw(
                            &place.clone().shifted(&index(size / length * position)),
                            element,
                            &own,
                        );
                    }
                }
                Some(())
            }
            _ => None,
        };
        if stored.is_none() {
            self.escape_cells(cells);
            let writes = self.expose(place.object);
            self.unmodelled(&self.reinterpreted(), writes);
        }
    }

    /// A variable that is indexed like an array has only one element.
    fn only_instance(&mut self, place: &Place, ty: &CType) -> Option<Place> {
        let is_whole = place.path.is_empty()
            && ty.as_array().is_none()
            && self.facts.object(place.object).ty.stored_like(ty);
        self.assume(place.raw.as_ref().filter(|_| is_whole)?.equals(&index(0)));
        Some(Place::whole(place.object))
    }

    fn reinterpreted(&self) -> Reason {
        self.unsupported("padding, a pointer or a large object that is used as another type")
    }

    fn pin_place(&mut self, place: &Place) -> Place {
        let indexes = place.indexes.iter().map(|position| self.pin(position)).collect();
        Place { indexes, raw: place.raw.as_ref().map(|offset| self.pin(offset)), ..place.clone() }
    }

    /// A number of any type that has these bytes.
    fn load_bits(&mut self, place: &Place, size: u64, needs_value: bool) -> Option<Expr> {
        if let Some(piece) = self.piece(place, size) {
            let whole = self.load_piece(&piece, needs_value)?;
            if piece.ty.size() == Some(size) {
                return Some(whole);
            }
            let word = reinterpret(&whole, &unsigned(piece.ty.size()?));
            let distance = convert(&multiply(&piece.offset, 8), word.ty());
            return Some(convert(&word.binary(Op::Shr, &distance), &unsigned(size)));
        }
        if size == 1 {
            return self.load_any_byte(place, needs_value);
        }
        let (half, sort) = (size / 2, unsigned(size));
        let mut part = |start: u64| {
            let bits = self.load_bits(&place.clone().shifted(&index(start)), half, needs_value)?;
            Some(convert(&reinterpret(&bits, &unsigned(half)), &sort))
        };
        Some(
            part(0)?
                .binary(Op::BitOr, &part(half)?.binary(Op::Shl, &Expr::number(half * 8, &sort))),
        )
    }

    /// Whether only running the code can tell which field of a struct the place is in.
    fn is_anywhere_in_struct(&self, place: &Place) -> bool {
        self.innermost(place, 1)
            .is_some_and(|(_, ty, offset)| ty.is_aggregate() && offset.as_const().is_none())
    }

    /// A byte of a struct at an offset that is only known when the code runs.
    fn load_any_byte(&mut self, place: &Place, needs_value: bool) -> Option<Expr> {
        let (outer, ty, offset) = self.innermost(place, 1)?;
        let size =
            ty.size().filter(|&size| size <= MAX_WALKED_BYTES && offset.as_const().is_none())?;
        self.assume(within(&offset, &index(size)));
        let mut branches = Vec::new();
        for position in (0..size).map(index) {
            let (body, byte) = self
                .aside(|this| this.load_bits(&outer.clone().shifted(&position), 1, needs_value));
            branches.push((
                offset.equals(&position),
                body,
                vec![Cell::Number(reinterpret(&byte?, &unsigned(1)))],
            ));
        }
        Some(self.choose(branches).first()?.part(0))
    }

    fn store_bits(&mut self, place: &Place, size: u64, value: &Expr) -> Option<()> {
        if let Some(piece) = self.piece(place, size) {
            let mut bits = value.clone();
            if piece.ty.size() != Some(size) {
                let sort = unsigned(piece.ty.size()?);
                let distance = convert(&multiply(&piece.offset, 8), &sort);
                let placed = |bits: &Expr| convert(bits, &sort).binary(Op::Shl, &distance);
                let others = placed(&Expr::number(-1, &unsigned(size))).unary(Op::BitNot);
                let kept = reinterpret(&self.load_piece(&piece, false)?, &sort)
                    .binary(Op::BitAnd, &others);
                bits = kept.binary(Op::BitOr, &placed(&reinterpret(value, &unsigned(size))));
            }
            self.store_place(&piece.place, &[Cell::Number(reinterpret(&bits, &piece.ty.sort()))]);
            return Some(());
        }
        let half = Some(size / 2).filter(|&half| half > 0)?;
        let (place, bits) = (self.pin_place(place), self.pin(&reinterpret(value, &unsigned(size))));
        let high = bits.binary(Op::Shr, &Expr::number(half * 8, bits.ty()));
        self.store_bits(&place, half, &convert(&bits, &unsigned(half)))?;
        self.store_bits(&place.shifted(&index(half)), half, &convert(&high, &unsigned(half)))
    }

    fn load_piece(&mut self, piece: &Piece, needs_value: bool) -> Option<Expr> {
        Some(self.load_place(&piece.place, needs_value).first()?.part(0))
    }

    fn piece(&mut self, place: &Place, size: u64) -> Option<Piece> {
        let (place, ty, offset) = self.innermost(place, size)?;
        let spare = ty.size().filter(|_| ty.is_number())?.checked_sub(size)?;
        // C requires a pointer to be aligned, and `memcpy` uses only bytes at such an offset.
        let fits = within(&offset, &index(spare + 1));
        if fits.is_false() {
            return None;
        }
        self.assume(fits);
        Some(Piece { place, ty, offset })
    }

    /// The smallest stored place that is known to hold `size` bytes, its type and their offset.
    fn innermost(&self, place: &Place, size: u64) -> Option<(Place, CType, Expr)> {
        let mut offset = place.raw.clone()?;
        let mut place = Place { raw: None, ..place.clone() };
        let mut ty = self.stored(place.object, &place.path).0;
        loop {
            let known = constant(&offset);
            let holds = |start: u64, ty: &CType| {
                known.is_some_and(|known| {
                    start <= known && ty.size().is_none_or(|length| known + size <= start + length)
                })
            };
            if ty.is_union() {
                ty = union_storage(&ty)?;
            } else if let Some((element, _)) = ty.as_array() {
                let (position, rest) =
                    divide(&offset, element.size().filter(|&stride| stride >= size)?);
                (place, offset, ty) = (place.element(position), rest, element.clone());
            } else if let Some(position) = ty
                .fields()
                .iter()
                .position(|field| field.bits.is_none() && holds(field.offset, &field.ty))
            {
                let field = &ty.fields()[position];
                (place, offset, ty) = (
                    place.field(position),
                    ty.size().and(known).map(|known| index(known - field.offset))?,
                    field.ty.clone(),
                );
            } else {
                return Some((place, ty, offset));
            }
        }
    }
}

pub fn constant(number: &Expr) -> Option<u64> {
    number.as_const()?.as_int()?.to_u64()
}

/// The quotient and remainder of an offset, seeing through the product that made it.
pub fn divide(offset: &Expr, stride: u64) -> (Expr, Expr) {
    match (offset.op(), offset.args()) {
        _ if stride == 1 => (offset.clone(), index(0)),
        (Op::Mul, [count, factor] | [factor, count])
            if constant(factor).is_some_and(|factor| factor % stride == 0) =>
        {
            (multiply(&convert(count, &INDEX), constant(factor).unwrap_or(0) / stride), index(0))
        }
        (Op::Convert(_), [inner]) if *inner.ty() == unsigned(8) && *inner.op() == Op::Mul => {
            divide(inner, stride)
        }
        _ => {
            let (offset, stride) =
                (convert(offset, &unsigned(8)), Expr::number(stride, &unsigned(8)));
            (
                convert(&offset.binary(Op::Div, &stride), &INDEX),
                convert(&offset.binary(Op::Rem, &stride), &INDEX),
            )
        }
    }
}

pub fn element_of(array: &CType, cells: &[Cell], position: u64) -> Cells {
    let mut element = cells.to_vec();
    for (cell, leaf) in element.iter_mut().zip(super::objects::leaves(array)) {
        for part in cell
            .parts_mut()
            .iter_mut()
            .filter(|part| part.ty().indexes().len() == leaf.lengths.len())
        {
            *part = part.select(&index(position));
        }
    }
    element
}

/// The bytes that a number takes up.
pub fn size_of(number: &Type) -> u64 {
    match number {
        Type::Bits { width, .. } | Type::Float { width } => u64::from(width / 8),
        _ => 1,
    }
}

pub fn unsigned(bytes: u64) -> Type {
    Type::Bits { width: bytes as u32 * 8, signed: false }
}

/// The same bits as another type of the same size.
pub fn reinterpret(value: &Expr, to: &Type) -> Expr {
    match (value.ty(), to, value.op()) {
        (Type::Bool, ..) | (_, Type::Bool, _) | (Type::Bits { .. }, Type::Bits { .. }, _) => {
            convert(value, to)
        }
        (.., Op::Reinterpret(_)) => reinterpret(&value.args()[0], to),
        _ => value.unary(Op::Reinterpret(to.clone())),
    }
}
