//! C's operators and conversions on numbers, and the conditions under which they are defined.

use num_bigint::BigInt;

use super::Lowering;
use super::objects::{INDEX, index};
use crate::front::c::native;
use crate::front::c::syntax::{Binary, Unary};
use crate::ir::{Expr, Function, Meaning, Op, Type, Value};

pub const INT: Type = Type::Bits { width: 32, signed: true };

impl Lowering<'_> {
    /// A conversion that the source asks for.
    pub(super) fn cast_number(&mut self, value: &Expr, to: &Type) -> Expr {
        if let (Type::Float { .. }, Type::Bits { .. }) = (value.ty(), to) {
            let (least, most) = limits(to);
            self.assume(native::truncates_into(
                value,
                &Expr::number(least, to),
                &Expr::number(most, to),
            ));
        }
        if let Some(reason) = self.unknown_rounding(to).filter(|_| value.as_const().is_none()) {
            return self.unknown_number(to, &reason);
        }
        convert(value, to)
    }

    fn unknown_rounding(&self, result: &Type) -> Option<crate::verdict::Reason> {
        let applies = !matches!(result, Type::Bool | Type::Bits { .. })
            && self.frame.instance.is_some()
            && self.mentioned.contains(&crate::front::c::libc::Class::SetsRounding);
        applies.then(|| {
            self.reason(
                "reads-outside-state",
                "this depends on the rounding mode, which the library sets".into(),
            )
            .with_subject("the rounding mode")
        })
    }

    pub(super) fn unary(&mut self, operator: Unary, value: &Expr) -> Expr {
        match (operator, value.ty()) {
            (Unary::Not, _) => convert(&convert(value, &Type::Bool).not(), &INT),
            (Unary::Negate, Type::Bits { .. }) => {
                self.arithmetic(Binary::Subtract, &Expr::zero(value.ty()), value)
            }
            (Unary::Negate, Type::Float { .. }) => value.unary(Op::Neg),
            (Unary::Complement, Type::Bits { .. }) => value.unary(Op::BitNot),
            (Unary::Negate, ty) => uncomputed("negate", &[value], ty),
            (Unary::Complement, ty) => uncomputed("conjugate", &[value], ty),
        }
    }

    /// The operands have one type, except in a shift.
    pub(super) fn arithmetic(&mut self, operator: Binary, left: &Expr, right: &Expr) -> Expr {
        let ty = left.ty();
        if !matches!(ty, Type::Bits { .. } | Type::Float { .. }) {
            let result = if operator.compares() { &Type::Bool } else { ty };
            if let Some(reason) = self.unknown_rounding(result) {
                return self.unknown_number(result, &reason);
            }
            let value = uncomputed(&format!("{operator:?}"), &[left, right], result);
            return if operator.compares() { convert(&value, &INT) } else { value };
        }
        let equal = if matches!(ty, Type::Float { .. }) { Op::FloatEq } else { Op::Eq };
        let op = match operator {
            Binary::Equal => return convert(&left.binary(equal, right), &INT),
            Binary::Unequal => return convert(&left.binary(equal, right).not(), &INT),
            Binary::Less => return convert(&left.binary(Op::Lt, right), &INT),
            Binary::LessOrEqual => return convert(&left.binary(Op::Le, right), &INT),
            Binary::Greater => return convert(&right.binary(Op::Lt, left), &INT),
            Binary::GreaterOrEqual => return convert(&right.binary(Op::Le, left), &INT),
            Binary::ShiftLeft => return self.shift(Op::Shl, left, right),
            Binary::ShiftRight => return self.shift(Op::Shr, left, right),
            Binary::Add => Op::Add,
            Binary::Subtract => Op::Sub,
            Binary::Multiply => Op::Mul,
            Binary::Divide => Op::Div,
            Binary::Remainder => Op::Rem,
            Binary::And => Op::BitAnd,
            Binary::Or => Op::BitOr,
            Binary::Xor => Op::BitXor,
        };
        if let Type::Bits { signed, .. } = *ty {
            let divides = matches!(op, Op::Div | Op::Rem);
            if divides {
                self.assume(right.equals(&Expr::zero(ty)).not());
            }
            // Compilers wrap a constant that overflows, and real code relies on that.
            let folded = left.as_const().is_some() && right.as_const().is_some();
            if signed && !folded && (divides || !self.overflow_wraps()) {
                self.assume(no_overflow(&op, left, right));
            }
        }
        if let Some(reason) = self.unknown_rounding(ty) {
            return self.unknown_number(ty, &reason);
        }
        let result = left.binary(op, right);
        // Only a NaN, such as the sentinel `0.0 / 0.0`, is left unfolded.
        let is_nan = matches!(ty, Type::Float { .. })
            && result.as_const().is_none()
            && result.args().iter().all(|arg| arg.as_const().is_some());
        if is_nan { not_a_number(ty) } else { result }
    }

    fn shift(&mut self, op: Op, value: &Expr, distance: &Expr) -> Expr {
        let &Type::Bits { width, signed } = value.ty() else { return value.clone() };
        self.assume(within(distance, &Expr::number(width, distance.ty())));
        let distance = convert(distance, value.ty());
        let folded = value.as_const().is_some() && distance.as_const().is_some();
        if signed && op == Op::Shl && !folded && !self.overflow_wraps() {
            self.assume(native::shift_fits(
                value,
                &distance,
                &Expr::number(limits(value.ty()).1, value.ty()),
            ));
        }
        value.binary(op, &distance)
    }

    fn overflow_wraps(&self) -> bool {
        self.frame
            .instance
            .is_some_and(|(_, function)| self.linked.unit_of(function).invocation.overflow_wraps())
    }
}

fn no_overflow(op: &Op, left: &Expr, right: &Expr) -> Expr {
    let ty = left.ty();
    let (least, most) = limits(ty);
    let number = |value: BigInt| Expr::number(value.clamp(least.clone(), most.clone()), ty);
    let between = |value: &Expr, low: BigInt, high: BigInt| {
        let above = if low <= least { Expr::bool(true) } else { number(low).binary(Op::Le, value) };
        let below =
            if high >= most { Expr::bool(true) } else { value.binary(Op::Le, &number(high)) };
        above.and(&below)
    };
    let known = |value: &Expr| value.as_const().and_then(Value::as_int).cloned();
    let rises = || Expr::zero(ty).binary(Op::Le, right);
    match (op, known(left), known(right)) {
        (Op::Add | Op::Mul, Some(_), None) => no_overflow(op, right, left),
        (Op::Add, _, Some(step)) => between(left, &least - &step, &most - &step),
        (Op::Sub, _, Some(step)) => between(left, &least + &step, &most + &step),
        (Op::Add, ..) => rises().equals(&left.binary(Op::Le, &left.binary(Op::Add, right))),
        (Op::Sub, ..) => rises().equals(&left.binary(Op::Sub, right).binary(Op::Le, left)),
        (Op::Mul, _, Some(factor)) if factor > BigInt::ZERO => {
            between(left, &least / &factor, &most / &factor)
        }
        // A double-width product is too costly for the solver, so only runs check this one.
        (Op::Mul, ..) => native::product_fits(left, right, &number(most.clone())),
        (Op::Div | Op::Rem, ..) => {
            left.equals(&number(least.clone())).and(&right.equals(&Expr::number(-1, ty))).not()
        }
        _ => Expr::bool(true),
    }
}

pub fn limits(ty: &Type) -> (BigInt, BigInt) {
    let one = BigInt::from(1);
    match *ty {
        Type::Bits { width, signed: true } => (-(&one << (width - 1)), (&one << (width - 1)) - 1),
        Type::Bits { width, signed: false } => (BigInt::ZERO, (one << width) - 1),
        _ => (BigInt::ZERO, one),
    }
}

/// A deterministic operation that obspure cannot compute.
pub fn uncomputed(name: &str, args: &[&Expr], result: &Type) -> Expr {
    let parameters = args.iter().map(|arg| arg.ty().clone()).collect();
    Function::new(name, parameters, result.clone(), Meaning::Abstract)
        .apply(args.iter().copied().cloned())
}

pub fn convert(value: &Expr, to: &Type) -> Expr {
    let width = |ty: &Type| if let Type::Bits { width, .. } = ty { Some(*width) } else { None };
    match (value.ty(), to, value.op(), value.args()) {
        (from, ..) if from == to => value.clone(),
        (Type::Opaque(_), ..) | (_, Type::Opaque(_), ..) => uncomputed("convert", &[value], to),
        (Type::Float { .. }, Type::Float { .. }, Op::Const(known), _)
            if let Some(nan) = known.as_float(value.ty()).filter(|number| number.is_nan()) =>
        {
            Expr::constant(Value::float(f64::NAN.copysign(nan), to), to)
        }
        (Type::Bool, ..) => value.ite(&convert(&Expr::number(1, &INT), to), &Expr::zero(to)),
        (.., Op::Ite, [test, a, b]) if a.as_const().is_some() && b.as_const().is_some() => {
            test.ite(&convert(a, to), &convert(b, to))
        }
        (Type::Float { .. }, Type::Bool, ..) => {
            value.binary(Op::FloatEq, &Expr::zero(value.ty())).not()
        }
        (from, Type::Bool, ..) => value.equals(&Expr::zero(from)).not(),
        // A detour through a type at least as wide as the last changes nothing.
        (from, _, Op::Convert(_), [inner])
            if width(inner.ty()).is_some() && width(to).is_some() && width(from) >= width(to) =>
        {
            convert(inner, to)
        }
        _ => value.unary(Op::Convert(to.clone())),
    }
}

pub fn not_a_number(ty: &Type) -> Expr {
    Expr::constant(Value::float(f64::NAN, ty), ty)
}

/// What a bit-field of this width keeps of a value.
pub fn truncate(value: &Expr, bits: u32) -> Expr {
    match *value.ty() {
        Type::Bits { width, signed: false } if bits < width => {
            value.binary(Op::BitAnd, &Expr::number((1u128 << bits) - 1, value.ty()))
        }
        Type::Bits { width, .. } if bits < width => {
            let spare = Expr::number(width - bits, value.ty());
            value.binary(Op::Shl, &spare).binary(Op::Shr, &spare)
        }
        _ => value.clone(),
    }
}

pub fn add(left: &Expr, right: &Expr) -> Expr {
    if *left == index(0) { right.clone() } else { left.binary(Op::Add, right) }
}

pub fn multiply(count: &Expr, size: u64) -> Expr {
    if size == 1 { count.clone() } else { count.binary(Op::Mul, &Expr::number(size, &INDEX)) }
}

pub fn less(left: &Expr, right: &Expr) -> Expr {
    left.binary(Op::Lt, right)
}

/// `0 <= position < length`.
pub fn within(position: &Expr, length: &Expr) -> Expr {
    Expr::zero(position.ty()).binary(Op::Le, position).and(&less(position, length))
}
