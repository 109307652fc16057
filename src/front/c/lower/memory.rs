//! `memcpy`, `memset`, `memcmp` and their kin, as operations on the largest unit that fits.

use super::Lowering;
use super::arithmetic::{INT, add, convert, less, multiply};
use super::bytes::{MAX_RAW_BYTES, constant, divide, reinterpret, unsigned};
use super::call::{Call, Use};
use super::facts::Trait;
use super::frame::temporary;
use super::initialiser::numbers;
use super::objects::{Cell, Cells, INDEX, Pointer, ShapeId, Step, index, leaves, zero_cells};
use super::place::{Lvalue, Place};
use crate::front::c::types::CType;
use crate::ir::{Expr, Label, Op, StmtKind, Type};

/// A longer operation becomes a loop.
const MAX_UNROLLED: u64 = 32;

/// Part of an operation: `count` values of a type, from this many bytes on.
struct Run {
    unit: CType,
    start: Expr,
    count: Expr,
}

impl Lowering<'_> {
    pub(super) fn memory_call(&mut self, name: &str, call: &Call) -> Option<Cells> {
        let bytes = convert(&call.number(call.args.len().checked_sub(1)?)?, &INDEX);
        if let "memcmp" | "bcmp" = name {
            let (left, right) =
                (self.spanning(call.pointer(0)?, &bytes), self.spanning(call.pointer(1)?, &bytes));
            let order =
                self.compare(&left, &right, &bytes, call.usage == Use::Truth || name == "bcmp");
            return call
                .result
                .is_integer()
                .then(|| vec![Cell::Number(convert(&order, &call.result.sort()))]);
        }
        let mut target = self.spanning(call.pointer(usize::from(name == "bcopy"))?, &bytes);
        self.pin_pointer(&mut target);
        for object in self.facts.objects_of(&target.to) {
            self.facts.mark(object, Trait::Filled);
        }
        match name {
            "memset" => self.fill(&target, &call.number(1)?, &bytes),
            "bzero" | "explicit_bzero" => self.fill(&target, &Expr::zero(&INT), &bytes),
            _ => {
                let mut source = self.spanning(call.pointer(usize::from(name != "bcopy"))?, &bytes);
                self.pin_pointer(&mut source);
                if !self.copy_from_text(&target, &source, &bytes) {
                    self.copy(&target, &source, &bytes, name != "memcpy");
                }
            }
        }
        if call.result.is_void() {
            Some(Vec::new())
        } else {
            call.result.pointee().map(|_| vec![Cell::Pointer(target)])
        }
    }

    /// Real code clears or copies several fields at once, starting from an array among them.
    /// It also clears or copies several rows at once, starting from the first cell of one.
    fn spanning(&mut self, pointer: &Pointer, bytes: &Expr) -> Pointer {
        let before = self.pointed_at(pointer);
        let rows = before
            .clone()
            .map(&before.ty, |place| Some(self.rows_from(&place, bytes).unwrap_or(place)));
        if rows.places != before.places {
            let pointer = self.address(&rows);
            return self.spanning(&pointer, bytes);
        }
        let leaves_array = |place: &Place| {
            let mut sizes = self
                .same_address(place)
                .into_iter()
                .map(|near| self.stored(near.object, &near.path).0.size());
            let array = place
                .is_element()
                .then(|| self.stored(place.object, &place.path[..place.path.len() - 1]).0.size())
                .flatten();
            place.path.len() > 1
                && array.is_some()
                && (constant(bytes) > array || constant(bytes).is_none() && self.starts_all(place))
                && !sizes.any(|size| size == constant(bytes))
        };
        let leaves = self
            .pointed_at(pointer)
            .places
            .iter()
            .filter_map(|(_, place)| place.as_ref())
            .any(leaves_array);
        if leaves { self.unconfined(pointer) } else { pointer.clone() }
    }

    /// The row that a place starts, if `bytes` is some number of rows.
    fn rows_from(&self, place: &Place, bytes: &Expr) -> Option<Place> {
        let mut row =
            Some(place.clone()).filter(|it| it.is_element() && constant(bytes).is_none())?;
        row.path.pop();
        let size = self.stored(row.object, &row.path).0.size().filter(|&size| size > 1)?;
        let is_start = row.indexes.pop()? == index(0);
        (is_start && row.is_element() && divide(bytes, size).1 == index(0)).then_some(row)
    }

    /// Whether a place is the very first cell of an array of arrays.
    fn starts_all(&self, place: &Place) -> bool {
        let is_start = |position: &Expr| *position == index(0);
        place.path.ends_with(&[Step::Element; 2])
            && place.indexes.iter().rev().take(2).all(is_start)
    }

    pub(super) fn pin_pointer(&mut self, pointer: &mut Pointer) {
        for part in &mut pointer.parts {
            *part = self.pin(part);
        }
    }

    /// Splits `bytes` into runs. All the pointers are to be used with their units.
    fn runs(&self, pointers: &[&Pointer], bytes: &Expr) -> Vec<Run> {
        let byte_run =
            |start: Expr, count: Expr| Run { unit: CType::integer(8, false), start, count };
        let places: Vec<_> = pointers
            .iter()
            .flat_map(|pointer| self.pointed_at(pointer).places)
            .filter_map(|(_, place)| place)
            .collect();
        let aligned = places
            .iter()
            .filter(|place| !self.facts.object(place.object).is_external())
            .all(|place| place.raw.as_ref().is_none_or(|offset| offset.as_const().is_some()));
        let typed = places.iter().find(|place| aligned && place.raw.is_none());
        let mut choices = typed.map(|place| self.same_address(place)).unwrap_or_default();
        let unit = |place: &Place| self.stored(place.object, &place.path).0;
        // A pointer has no bytes, so such an array is taken an element at a time.
        let has_many_pointers = |ty: &CType| ty.as_array().is_some() && ty.holds_pointer();
        let suits = |ty: &CType| {
            ty.size().is_some_and(|size| size <= MAX_RAW_BYTES && !has_many_pointers(ty))
                || places.iter().all(|place| {
                    self.view(place.clone(), ty).is_some_and(|seen| seen.raw.is_none())
                })
        };
        choices.retain(|place| suits(&unit(place)));
        if let Some(whole) =
            choices.iter().map(unit).find(|ty| ty.size().is_some() && ty.size() == constant(bytes))
        {
            return vec![Run { unit: whole, start: index(0), count: index(1) }];
        }
        let element = choices
            .iter()
            .filter(|place| place.is_element())
            .map(unit)
            .find(|ty| ty.size().is_some_and(|size| size > 0));
        let Some((size, unit)) = element.and_then(|ty| Some((ty.size()?, ty))) else {
            return vec![byte_run(index(0), bytes.clone())];
        };
        let (count, rest) = divide(bytes, size);
        let tail = (rest != index(0)).then(|| byte_run(multiply(&count, size), rest));
        [Run { unit, start: index(0), count }].into_iter().chain(tail).collect()
    }

    /// The operation may write the variables that its length comes from.
    fn pin_runs(&mut self, runs: Vec<Run>) -> Vec<Run> {
        runs.into_iter()
            .map(|run| Run { start: self.pin(&run.start), count: self.pin(&run.count), ..run })
            .collect()
    }

    fn element(&mut self, pointer: &Pointer, run: &Run, position: &Expr) -> Lvalue {
        let start = self.advance(pointer, &CType::integer(8, false), &run.start);
        let element = self.advance(&start, &run.unit, position);
        self.dereference(&element, &run.unit)
    }

    /// Runs `step` for each position of a run, with the label that stops it.
    fn each_position(&mut self, run: &Run, mut step: impl FnMut(&mut Self, &Expr, Label)) {
        let limit = if run.unit.is_char() { 2 * MAX_UNROLLED } else { MAX_UNROLLED };
        if let Some(count) = constant(&run.count).filter(|&count| count <= limit) {
            return self.block(|this, exit| {
                (0..count).for_each(|position| step(this, &index(position), exit))
            });
        }
        let position = crate::ir::Var::local("position", INDEX);
        self.assign(&position, index(0));
        self.repeat(|this, exit| {
            let done =
                less(&convert(&position.expr(), &unsigned(8)), &convert(&run.count, &unsigned(8)))
                    .not();
            this.when(done, |this| this.emit(StmtKind::Break(exit)));
            step(this, &position.expr(), exit);
            this.assign(&position, add(&position.expr(), &index(1)));
        });
    }

    fn fill(&mut self, target: &Pointer, byte: &Expr, bytes: &Expr) {
        let byte = self.pin(&convert(byte, &unsigned(1)));
        let runs = self.runs(&[target], bytes);
        for run in self.pin_runs(runs) {
            let cells = if byte == Expr::zero(byte.ty()) {
                zero_cells(&run.unit)
            } else {
                self.pattern(&run.unit, &byte)
            };
            self.each_position(&run, |this, position, _| {
                let element = this.element(target, &run, position);
                this.store(&element, &cells);
            });
        }
    }

    /// The value whose every byte is `byte`.
    fn pattern(&mut self, ty: &CType, byte: &Expr) -> Cells {
        let repeated = |leaf: super::objects::Leaf| match leaf
            .ty
            .size()
            .filter(|_| leaf.ty.is_number() && leaf.bits.is_none())
        {
            Some(size) => {
                let ones = Expr::number(u128::MAX / 255, &unsigned(size));
                Some(Cell::Number(reinterpret(
                    &convert(byte, ones.ty()).binary(Op::Mul, &ones),
                    &leaf.ty.sort(),
                )))
            }
            None => leaf
                .ty
                .pointee()
                .filter(|_| byte.as_const().is_some())
                .map(|_| Cell::Pointer(Pointer::to(ShapeId::WILD))),
        };
        let cells: Option<Cells> = leaves(ty).into_iter().map(repeated).collect();
        cells.unwrap_or_else(|| {
            self.unknown_value(ty, &self.unsupported("`memset` of this type with other than zero"))
        })
    }

    fn copy(&mut self, target: &Pointer, source: &Pointer, bytes: &Expr, may_overlap: bool) {
        let shared = self
            .facts
            .objects_of(&target.to)
            .iter()
            .any(|object| self.facts.objects_of(&source.to).contains(object));
        let mut runs = self.runs(&[target, source], bytes);
        let mut downwards = Expr::bool(false);
        if may_overlap && shared {
            if runs.len() > 1 {
                runs = vec![Run {
                    unit: CType::integer(8, false),
                    start: index(0),
                    count: bytes.clone(),
                }];
            }
            let after = self.relate(
                crate::front::c::syntax::Binary::Greater,
                target,
                source,
                &runs[0].unit,
            );
            downwards = self.pin(&convert(&after, &Type::Bool));
        }
        for run in self.pin_runs(runs) {
            self.each_position(&run, |this, position, _| {
                let position = downwards
                    .ite(&run.count.binary(Op::Sub, &index(1)).binary(Op::Sub, position), position);
                let (from, to) =
                    (this.element(source, &run, &position), this.element(target, &run, &position));
                let cells = this.fetch(&from, false);
                this.store(&to, &cells);
            });
        }
    }

    fn compare(
        &mut self,
        left: &Pointer,
        right: &Pointer,
        bytes: &Expr,
        only_equality: bool,
    ) -> Expr {
        if let Some(equal) = only_equality.then(|| self.equal_units(left, right, bytes)).flatten() {
            return convert(&equal.not(), &INT);
        }
        let run = Run { unit: CType::integer(8, false), start: index(0), count: bytes.clone() };
        let order = temporary(&INT);
        self.assign(&order, Expr::zero(&INT));
        self.each_position(&run, |this, position, exit| {
            let [a, b] = [left, right].map(|pointer| {
                let byte = this.element(pointer, &run, position);
                convert(&this.fetch(&byte, false)[0].part(0), &INT)
            });
            this.assign(&order, a.binary(Op::Sub, &b));
            this.when(convert(&order.expr(), &Type::Bool), |this| this.emit(StmtKind::Break(exit)));
        });
        order.expr()
    }

    /// Equality of memory as equality of the numbers in it, which is what a proof can use.
    fn equal_units(&mut self, left: &Pointer, right: &Pointer, bytes: &Expr) -> Option<Expr> {
        let [run] = &self.runs(&[left, right], bytes)[..] else { return None };
        let count = constant(&run.count).filter(|&count| count <= 2 * MAX_UNROLLED)?;
        let layout = numbers(&run.unit, &zero_cells(&run.unit))?;
        let mut same = Vec::new();
        for position in (0..count).map(index) {
            let [a, b] = [left, right].map(|pointer| {
                let element = self.element(pointer, run, &position);
                numbers(&run.unit, &self.fetch(&element, false)).unwrap_or_default()
            });
            same.extend(a.iter().zip(&b).map(|((_, a), (_, b))| a.equals(b)));
        }
        if Some(layout.iter().map(|(_, number)| super::bytes::size_of(number.ty())).sum())
            != run.unit.size()
        {
            let padding = crate::ir::Var::local("same_padding", Type::Bool);
            self.emit(StmtKind::Havoc(padding.clone()));
            same.push(padding.expr());
        }
        Some(Expr::all(same))
    }
}
