//! Expressions. Their effects become statements, and what is left is an IR expression.

use super::Lowering;
use super::arithmetic::{INT, convert, uncomputed};
use super::call::Use;
use super::initialiser::text_cells;
use super::objects::{Cell, Cells, Pointer, PointsTo, Shape, ShapeId, zero_cells};
use super::order::{Evaluated, Operand};
use super::place::{Lvalue, Place, fitted};
use crate::front::c::syntax::{Binary, Expression, ExpressionKind as E, Part, Symbol, Unary};
use crate::front::c::types::{CType, Kind};
use crate::ir::{Expr, Type, Value};

impl Lowering<'_> {
    pub(super) fn value(&mut self, expression: &Expression) -> Cells {
        self.evaluate(expression, Use::Value)
    }

    pub(super) fn converted(&mut self, expression: &Expression, ty: &CType) -> Cells {
        let cells = self.value(expression);
        self.coerce(cells, &expression.ty, ty)
    }

    pub(super) fn truth(&mut self, expression: &Expression) -> Expr {
        let cells = self.evaluate(expression, Use::Truth);
        self.at(&expression.span, |this| {
            this.coerce(cells, &expression.ty, &CType::new(Kind::Bool))
        })[0]
            .part(0)
    }

    pub(super) fn evaluate(&mut self, expression: &Expression, usage: Use) -> Cells {
        self.at(&expression.span, |this| this.evaluate_here(expression, usage))
    }

    fn evaluate_here(&mut self, expression: &Expression, usage: Use) -> Cells {
        let ty = &expression.ty;
        let number = |value: Expr| vec![Cell::Number(value)];
        match &expression.kind {
            E::Integer(value) if ty.is_integer() => {
                number(convert(&Expr::int(value.clone()), &ty.sort()))
            }
            E::Integer(_) => self.unsupported_value(ty),
            E::Float(value) => number(Expr::constant(Value::float(*value, &ty.sort()), &ty.sort())),
            E::Symbolic(text) => number(uncomputed(text, &[], &ty.sort())),
            E::Zero => zero_cells(ty),
            E::Text(bytes) => text_cells(bytes, ty),
            E::List(items) => self.list(ty, items),
            E::Literal(_, inner) if self.frame.instance.is_none() => self.value(inner),
            E::Function(_) => zero_cells(ty),
            E::Local(_) | E::Static(_) | E::Literal(..) | E::Member(..) | E::Deref(_) => {
                self.read(expression)
            }
            E::Load(inner) => self.read(inner),
            E::AddressOf(inner) => vec![Cell::Pointer(self.address_of(inner))],
            E::Decay(inner) => {
                let first = self.lvalue(inner).first();
                vec![Cell::Pointer(self.address(&first))]
            }
            E::Cast(inner) if ty.is_void() => {
                self.evaluate(inner, Use::Discard);
                Vec::new()
            }
            E::Cast(inner) => {
                let keeps_truth =
                    usage == Use::Truth && ty.is_integer() && ty.size() >= inner.ty.size();
                let tests = keeps_truth || matches!(ty.kind(), Kind::Bool);
                let cells = self.evaluate(inner, if tests { Use::Truth } else { Use::Value });
                let cells = self.flattened(cells, &inner.ty, ty);
                self.coerce(cells, &inner.ty, ty)
            }
            E::Unary(Unary::Not, inner) => number(convert(&self.truth(inner).not(), &INT)),
            E::Unary(operator, inner) => match &self.value(inner)[..] {
                [Cell::Number(value)] if is_modelled(ty) => number(self.unary(*operator, value)),
                _ => self.unsupported_value(ty),
            },
            E::Binary(operator @ (Binary::Equal | Binary::Unequal), operands)
                if operands[0].ty.is_integer() && is_zero(&operands[1]) =>
            {
                let truth = self.truth(&operands[0]);
                number(convert(&if *operator == Binary::Equal { truth.not() } else { truth }, &INT))
            }
            E::Binary(operator, operands) => {
                let [left, right] = &**operands;
                let values = self.values(&[left, right]);
                self.binary(*operator, (&values[0], &left.ty), (&values[1], &right.ty), ty)
            }
            E::Logical(both, operands) => {
                let first = self.truth(&operands[0]);
                let goes_on = if *both { first } else { first.not() };
                let truth = self.conditional(
                    goes_on,
                    |this| number(this.truth(&operands[1])),
                    |_| number(Expr::bool(!both)),
                );
                number(convert(&truth[0].part(0), &INT))
            }
            E::Conditional(operands) => {
                let [test, then, otherwise] = &**operands;
                let test = self.truth(test);
                self.conditional(
                    test,
                    |this| this.converted(then, ty),
                    |this| this.converted(otherwise, ty),
                )
            }
            E::Assign(operands) => {
                let (target, cells) = self.target_and_value(operands);
                let cells = self.coerce(cells, &operands[1].ty, &target.ty);
                self.assignment(&target, &cells, usage)
            }
            E::Update { operator, operands, through, postfix } => {
                let (target, mut right) = self.target_and_value(operands);
                let mut old = self.load(&target);
                let mut right_type = &operands[1].ty;
                if through.pointee().is_none()
                    && !matches!(operator, Binary::ShiftLeft | Binary::ShiftRight)
                {
                    (right, right_type) = (self.coerce(right, right_type, through), through);
                }
                let left = self.coerce(old.clone(), &target.ty, through);
                let new = self.binary(*operator, (&left, through), (&right, right_type), through);
                let new = self.coerce(new, through, &target.ty);
                if !*postfix || usage == Use::Discard {
                    return self.assignment(&target, &new, usage);
                }
                self.pin_cells(&mut old);
                self.store(&target, &new);
                old
            }
            E::Call(callee, args) => self.call(expression, callee, args, usage),
            E::After(first, value) => {
                self.statement(first);
                self.evaluate(value, usage)
            }
            E::Unsupported(what, _) => {
                self.opaque(Part::Expression(expression), ty, &self.unsupported(what))
            }
        }
    }

    fn read(&mut self, place: &Expression) -> Cells {
        let lvalue = self.lvalue(place);
        if lvalue.ty.is_void() { Vec::new() } else { self.load(&lvalue) }
    }

    fn target_and_value(&mut self, [target, value]: &[Expression; 2]) -> (Lvalue, Cells) {
        let mut operands =
            self.in_any_order(&[Operand::Place(target), Operand::Value(value)], false).into_iter();
        match (operands.next(), operands.next()) {
            (Some(Evaluated::Place(target)), Some(Evaluated::Value(cells))) => (target, cells),
            _ => unreachable!("each operand is evaluated as it was asked for"),
        }
    }

    fn assignment(&mut self, target: &Lvalue, cells: &[Cell], usage: Use) -> Cells {
        let mut kept = fitted(target, cells);
        if usage != Use::Discard {
            self.pin_cells(&mut kept);
        }
        self.store(target, &kept);
        kept
    }

    pub(super) fn conditional(
        &mut self,
        test: Expr,
        then: impl FnOnce(&mut Self) -> Cells,
        otherwise: impl FnOnce(&mut Self) -> Cells,
    ) -> Cells {
        if test.is_true() {
            return then(self);
        } else if test.is_false() {
            return otherwise(self);
        }
        let ((first, a), (second, b)) = (self.aside(then), self.aside(otherwise));
        self.choose(vec![(test.clone(), first, a), (test.not(), second, b)])
    }

    pub(super) fn lvalue(&mut self, expression: &Expression) -> Lvalue {
        self.at(&expression.span, |this| this.lvalue_here(expression))
    }

    fn lvalue_here(&mut self, expression: &Expression) -> Lvalue {
        let ty = &expression.ty;
        let object = match (&expression.kind, self.frame.instance) {
            (E::Local(index), Some((_, function))) => {
                Some(self.local(function, *index, self.frame.generation))
            }
            (E::Literal(index, value), Some((_, function))) => {
                let (object, cells) = (
                    self.local(function, *index, self.frame.generation),
                    self.converted(value, ty),
                );
                self.store_place(&Place::whole(object), &cells);
                Some(object)
            }
            (E::Static(symbol), _) => {
                self.linked.find_variable(symbol).map(|index| self.static_object(index))
            }
            (E::Text(bytes), _) => Some(self.text_object(bytes, ty)),
            (E::Member(base, position), _) => {
                let record = self.lvalue(base);
                let member = record.clone().member(*position);
                self.escape_lost(&record, &member);
                return member;
            }
            (E::Deref(pointer), _) => {
                let pointer = self.pointer(pointer);
                return self.dereference(&pointer, ty);
            }
            _ => {
                self.opaque(
                    Part::Expression(expression),
                    ty,
                    &self.unsupported("this kind of lvalue"),
                );
                None
            }
        };
        let place = object.and_then(|object| self.view(Place::whole(object), ty));
        Lvalue {
            ty: ty.clone(),
            bits: None,
            valid: Expr::bool(true),
            places: vec![(Expr::bool(true), place)],
        }
    }

    /// Where a place is no longer tracked, its object must count as escaped.
    pub(super) fn escape_lost(&mut self, before: &Lvalue, after: &Lvalue) {
        for ((_, before), (_, after)) in before.places.iter().zip(&after.places) {
            if let (Some(place), None) = (before, after) {
                self.facts.escape_object(place.object);
            }
        }
    }

    fn pointer(&mut self, expression: &Expression) -> Pointer {
        match self.value(expression).pop() {
            Some(Cell::Pointer(pointer)) => pointer,
            _ => Pointer::to(ShapeId::WILD),
        }
    }

    fn address_of(&mut self, place: &Expression) -> Pointer {
        let zero_index = |expression: &Expression| match &expression.kind {
            E::Binary(Binary::Add, operands) => is_zero(&operands[1]),
            _ => false,
        };
        match &place.kind {
            E::Function(symbol) => {
                let pointer = Pointer::to(self.facts.shape_id(Shape::Function(symbol.clone())));
                self.null_unless_linked(
                    pointer,
                    symbol,
                    self.linked.find_function(symbol).is_some(),
                )
            }
            E::Static(symbol) => {
                let found = self.linked.find_variable(symbol);
                let is_defined = found.is_some_and(|index| self.linked.variable(index).defined);
                let lvalue = self.lvalue(place);
                let pointer = self.address(&lvalue);
                self.null_unless_linked(pointer, symbol, is_defined)
            }
            E::Deref(pointer) => {
                // `&m[0][0]` is how code starts a walk over all the rows.
                let zeros = Part::Expression(pointer)
                    .expressions()
                    .filter(|&part| zero_index(part))
                    .count();
                let value = self.pointer(pointer);
                if zeros > 1 && zero_index(pointer) { self.unconfined(&value) } else { value }
            }
            // `offsetof`, as old code writes it.
            E::Member(..)
                if Part::Expression(place)
                    .expressions()
                    .any(|part| matches!(part.kind, E::Zero) && part.ty.pointee().is_some()) =>
            {
                let mut value = self.opaque(
                    Part::Expression(place),
                    &place.ty.pointer(),
                    &self.unsupported("an address computed from null"),
                );
                if let Some(Cell::Pointer(pointer)) = value.pop() {
                    pointer
                } else {
                    Pointer::to(ShapeId::WILD)
                }
            }
            _ => {
                let lvalue = self.lvalue(place);
                self.address(&lvalue)
            }
        }
    }

    /// The address of a weak symbol is null if nothing defines it.
    fn null_unless_linked(
        &self,
        mut pointer: Pointer,
        symbol: &Symbol,
        is_defined: bool,
    ) -> Pointer {
        let linkage = self.linked.linkage(symbol);
        if !is_defined && (linkage.is_weak || linkage.is_indirect) {
            let is_linked = uncomputed(&format!("linked {}", symbol.name), &[], &Type::Bool);
            pointer.parts[0] = is_linked.ite(&pointer.parts[0], &ShapeId::NULL.tag());
            pointer.to.shapes.insert(ShapeId::NULL);
        }
        pointer
    }

    /// A pointer to rows that is cast to a pointer to numbers may walk over all the rows.
    fn flattened(&mut self, cells: Cells, from: &CType, to: &CType) -> Cells {
        let rows = |ty: &CType| ty.pointee().is_some_and(|pointee| pointee.as_array().is_some());
        match &cells[..] {
            [Cell::Pointer(pointer)]
                if rows(from) && to.pointee().is_some_and(CType::is_number) =>
            {
                vec![Cell::Pointer(self.unconfined(pointer))]
            }
            _ => cells,
        }
    }

    pub(super) fn coerce(&mut self, cells: Cells, from: &CType, to: &CType) -> Cells {
        match (&cells[..], to.kind()) {
            (_, Kind::Void) => Vec::new(),
            _ if from.stored_like(to) => cells,
            ([Cell::Number(value)], _) if is_modelled(from) && is_modelled(to) => {
                vec![Cell::Number(self.cast_number(value, &to.sort()))]
            }
            ([Cell::Pointer(pointer)], Kind::Bool) => {
                vec![Cell::Number(self.null_test(pointer).not())]
            }
            ([Cell::Number(value)], Kind::Pointer(_)) if from.is_integer() => {
                let tag =
                    convert(value, &Type::Bool).ite(&ShapeId::WILD.tag(), &ShapeId::NULL.tag());
                let to = if tag == ShapeId::NULL.tag() {
                    Pointer::to(ShapeId::NULL).to
                } else {
                    PointsTo::anything()
                };
                vec![Cell::Pointer(Pointer { to, parts: vec![tag] })]
            }
            // A string literal may be shorter than the array that it initialises.
            ([Cell::Number(_)], Kind::Array(element, _))
                if from.as_array().is_some_and(|(own, _)| own.stored_like(element)) =>
            {
                cells
            }
            _ => {
                self.escape_cells(&cells);
                let reason = match from.pointee() {
                    Some(_) => self.unsupported("a pointer that is used as a number"),
                    None => self
                        .unsupported(&format!("the conversion in `{}`", self.frame.span.excerpt())),
                };
                self.unknown_value(to, &reason)
            }
        }
    }

    fn binary(
        &mut self,
        operator: Binary,
        (left, left_type): (&Cells, &CType),
        (right, right_type): (&Cells, &CType),
        ty: &CType,
    ) -> Cells {
        let modelled = match (&left[..], &right[..], left_type.pointee().or(right_type.pointee())) {
            ([Cell::Number(a)], [Cell::Number(b)], None)
                if is_modelled(left_type) && is_modelled(right_type) =>
            {
                let value = self.arithmetic(operator, a, b);
                Some(Cell::Number(convert(&value, &ty.sort())))
            }
            ([Cell::Pointer(a)], [Cell::Pointer(b)], Some(pointee)) => {
                Some(Cell::Number(convert(&self.relate(operator, a, b, pointee), &ty.sort())))
            }
            ([Cell::Pointer(pointer)], [Cell::Number(count)], Some(pointee))
            | ([Cell::Number(count)], [Cell::Pointer(pointer)], Some(pointee))
                if matches!(operator, Binary::Add | Binary::Subtract)
                    && !matches!(count.ty(), Type::Opaque(_)) =>
            {
                let count = convert(count, &super::objects::INDEX);
                let count =
                    if operator == Binary::Add { count } else { count.unary(crate::ir::Op::Neg) };
                Some(Cell::Pointer(self.advance(pointer, pointee, &count)))
            }
            _ => None,
        };
        modelled.map(|cell| vec![cell]).unwrap_or_else(|| {
            self.escape_cells(&[&left[..], &right[..]].concat());
            self.unsupported_value(ty)
        })
    }

    fn unsupported_value(&mut self, ty: &CType) -> Cells {
        self.unknown_value(
            ty,
            &self.unsupported(&format!("the types in `{}`", self.frame.span.excerpt())),
        )
    }
}

/// Whether operations on the type are known to be deterministic.
pub fn is_modelled(ty: &CType) -> bool {
    ty.is_number() || matches!(ty.kind(), Kind::Exotic(_))
}

pub fn is_zero(expression: &Expression) -> bool {
    match &expression.kind {
        E::Integer(value) => *value == 0.into(),
        E::Cast(inner) => expression.ty.is_integer() && is_zero(inner),
        _ => false,
    }
}
