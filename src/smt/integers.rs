//! Restates machine integers and floats as unbounded integers.
//!
//! A proof about a cache needs equality and a little order, which a solver finds far sooner in
//! linear arithmetic than among the bits of adders. What has no linear form becomes an unknown
//! function, so whatever is unsatisfiable afterwards was so before.

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};
use rustc_hash::{FxHashMap, FxHashSet};

use super::abstraction::is_opaque;
use super::{Arithmetic, Query};
use crate::ir::{Expr, Function, Meaning, Op, Type, Value, Var};

/// A larger factor or divisor is most likely part of a hash, and only slows the solver.
const MAX_FACTOR_BITS: u64 = 20;
/// A mask with more runs of ones is not taken apart.
const MAX_RUNS: usize = 3;

/// The least and the greatest value.
type Range = (BigInt, BigInt);

#[derive(Default)]
struct Restater<'a> {
    terms: FxHashMap<&'a Expr, Expr>,
    /// For the restated terms that are known to keep within their type's range.
    ranges: FxHashMap<Expr, Range>,
    functions: FxHashMap<(Op, Vec<Type>), Function>,
    facts: Vec<Expr>,
}

/// `None` if the query has no such numbers, or is about single bits.
pub fn restate(query: &Query) -> Option<Query> {
    let nodes = Expr::nodes(query.assertions.iter().chain(&query.probes));
    let applies = query.arithmetic == Arithmetic::Uninterpreted
        && nodes.iter().any(|node| is_machine_number(node.ty()))
        && nodes.iter().all(|node| node.binders().is_empty() && is_plain(node.ty()))
        && !has_bitmap(&nodes);
    if !applies {
        return None;
    }
    let mut restater = Restater::default();
    for node in nodes {
        let args: Vec<Expr> = node.args().iter().map(|arg| restater.terms[arg].clone()).collect();
        let term = restater.term(node, args);
        restater.terms.insert(node, term);
    }
    let restated =
        |terms: &[Expr]| terms.iter().map(|term| restater.terms[term].clone()).collect::<Vec<_>>();
    let assertions = [restater.facts.clone(), restated(&query.assertions)].concat();
    Some(Query { assertions, probes: restated(&query.probes), ..*query })
}

/// The value of a restated term as one of the term's own type.
pub fn restore(value: &Value, ty: &Type) -> Value {
    map_value(value, ty, &|number, ty| match ty {
        Type::Float { .. } => Value::Float(number.as_int().and_then(BigInt::to_u64).unwrap_or(0)),
        _ => number.as_int().map_or(number.clone(), |number| Value::wrapped(number.clone(), ty)),
    })
}

/// Whether restating may lose something about this node.
pub fn is_bit_operation(node: &Expr) -> bool {
    matches!(node.op(), Op::BitAnd | Op::BitOr | Op::BitXor | Op::Shl | Op::Shr)
}

fn is_machine_number(ty: &Type) -> bool {
    matches!(ty, Type::Bits { .. } | Type::Float { .. })
}

/// A map with few keys can be equal to another by having every cell written. Over `Int` it cannot.
fn is_plain(ty: &Type) -> bool {
    match ty {
        Type::Map(key, cell) => {
            !matches!(**key, Type::Bits { width: ..32, .. }) && is_plain(key) && is_plain(cell)
        }
        Type::Data(_) => *ty == Type::tuple(ty.fields(0)) && ty.fields(0).iter().all(is_plain),
        _ => true,
    }
}

/// Whether some bit is picked by a computed position.
fn has_bitmap(nodes: &[&Expr]) -> bool {
    let mut shifted = FxHashSet::default();
    nodes.iter().any(|&node| {
        let from_shift = node.args().iter().any(|arg| shifted.contains(arg));
        let shifts = matches!(node.op(), Op::Shl | Op::Shr) && node.args()[1].as_const().is_none();
        if shifts || from_shift && matches!(node.op(), Op::Convert(_) | Op::BitNot) {
            shifted.insert(node);
        }
        from_shift && *node.op() == Op::BitAnd
    })
}

fn restated_type(ty: &Type) -> Type {
    match ty {
        Type::Bits { .. } | Type::Float { .. } => Type::Int,
        Type::Map(key, cell) => Type::map(restated_type(key), restated_type(cell)),
        Type::Data(_) => Type::tuple(ty.fields(0).iter().map(restated_type)),
        _ => ty.clone(),
    }
}

fn map_value(value: &Value, ty: &Type, scalar: &dyn Fn(&Value, &Type) -> Value) -> Value {
    match (value, ty) {
        (Value::Map(map), Type::Map(key, cell)) => {
            let mut mapped = Value::filled(map_value(map.default(), cell, scalar));
            for (index, entry) in map.entries() {
                mapped.store(&[map_value(index, key, scalar)], map_value(entry, cell, scalar));
            }
            mapped
        }
        (Value::Data(constructor, fields), _) => {
            let fields = fields.iter().zip(ty.fields(*constructor));
            Value::Data(
                *constructor,
                fields.map(|(field, ty)| map_value(field, &ty, scalar)).collect(),
            )
        }
        _ => scalar(value, ty),
    }
}

/// A float is its bit pattern, without a sign.
fn limits(ty: &Type) -> Option<Range> {
    match *ty {
        Type::Bits { width, signed: true } => Some((-power(width - 1), power(width - 1) - 1)),
        Type::Bits { width, .. } | Type::Float { width } => Some((BigInt::ZERO, power(width) - 1)),
        _ => None,
    }
}

fn power(exponent: impl Into<u64>) -> BigInt {
    BigInt::from(1) << exponent.into()
}

fn constant(term: &Expr) -> Option<&BigInt> {
    term.as_const()?.as_int()
}

fn with(op: Op, term: &Expr, number: impl Into<BigInt>) -> Expr {
    let number = number.into();
    if matches!(op, Op::Mul | Op::Div) && number == 1.into() {
        term.clone()
    } else {
        term.binary(op, &Expr::int(number))
    }
}

fn between(term: &Expr, (least, most): &Range) -> Expr {
    Expr::int(least.clone()).binary(Op::Le, term).and(&with(Op::Le, term, most.clone()))
}

/// How many low bits of the node are zero, whatever its operands.
fn low_zeros(node: &Expr) -> u64 {
    let known = node.args().get(1).and_then(constant);
    match (node.op(), node.args()) {
        (Op::Shl, _) => {
            known.and_then(BigInt::to_u64).filter(|&distance| distance < 128).unwrap_or(0)
        }
        (Op::Mul | Op::BitAnd, _) => known.and_then(BigInt::trailing_zeros).unwrap_or(0),
        (Op::Convert(_), [inner]) if inner.ty().is_integer() => low_zeros(inner),
        (Op::BitOr, [left, right]) => low_zeros(left).min(low_zeros(right)),
        _ => 0,
    }
}

impl Restater<'_> {
    fn term(&mut self, node: &Expr, args: Vec<Expr>) -> Expr {
        let ty = restated_type(node.ty());
        let operand = node.args().first().map_or(node.ty(), Expr::ty);
        let term = match node.op() {
            Op::Const(_) if is_opaque(node, Arithmetic::Uninterpreted) => {
                Var::local("table", ty).expr()
            }
            Op::Const(value) => {
                let number = |value: &Value, _: &Type| {
                    if let Value::Float(bits) = value { Value::int(*bits) } else { value.clone() }
                };
                return Expr::constant(map_value(value, node.ty(), &number), &ty);
            }
            Op::Var(var) => Var::local(var.name(), ty).expr(),
            Op::Apply(_) => return self.unknown(node, &args),
            Op::Filled(key) => Expr::new(Op::Filled(restated_type(key)), args),
            Op::Construct(_, constructor) => Expr::new(Op::Construct(ty, *constructor), args),
            Op::Ite if is_machine_number(node.ty()) => {
                let (a, b) = (self.range(&args[1], node.ty()), self.range(&args[2], node.ty()));
                return self.ranged(Expr::new(Op::Ite, args), (a.0.min(b.0), a.1.max(b.1)));
            }
            Op::Select | Op::Field(..) | Op::Eq | Op::Ite | Op::Store => {
                Expr::new(node.op().clone(), args)
            }
            _ if !is_machine_number(operand) && !is_machine_number(node.ty()) => {
                Expr::new(node.op().clone(), args)
            }
            _ => {
                let linear = match operand {
                    &Type::Float { width } => self.on_floats(node, &args, width),
                    _ => self.on_integers(node, &args),
                };
                return linear.unwrap_or_else(|| self.unknown(node, &args));
            }
        };
        self.facts.extend(limits(node.ty()).map(|range| between(&term, &range)));
        term
    }

    fn range(&self, term: &Expr, ty: &Type) -> Range {
        let known = constant(term).map(|number| (number.clone(), number.clone()));
        known.or_else(|| self.ranges.get(term).cloned()).or_else(|| limits(ty)).unwrap_or_default()
    }

    fn ranged(&mut self, term: Expr, range: Range) -> Expr {
        self.ranges.insert(term.clone(), range);
        term
    }

    /// The node's operation as an unknown function, whose result is within its type.
    fn unknown(&mut self, node: &Expr, args: &[Expr]) -> Expr {
        let name = match node.op() {
            Op::Apply(function) => function.name().to_owned(),
            Op::Convert(_) => "Convert".to_owned(),
            op => format!("{op:?}"),
        };
        let (name, types) = (
            format!("{name} {}", self.functions.len()),
            args.iter().map(|arg| arg.ty().clone()).collect(),
        );
        let key = (node.op().clone(), node.args().iter().map(|arg| arg.ty().clone()).collect());
        let function = self.functions.entry(key).or_insert_with(|| {
            Function::new(name, types, restated_type(node.ty()), Meaning::Ghost)
        });
        let term = function.apply(args.iter().cloned());
        if matches!(node.op(), Op::Mul | Op::BitAnd | Op::BitOr | Op::BitXor)
            && node.ty().is_integer()
        {
            self.facts.push(term.equals(&function.apply(args.iter().rev().cloned())));
        }
        self.facts.extend(limits(node.ty()).map(|range| between(&term, &range)));
        term
    }

    fn on_floats(&mut self, node: &Expr, args: &[Expr], width: u32) -> Option<Expr> {
        let sign = power(width - 1);
        let infinity: BigInt =
            if width == 32 { 0x7f80_0000.into() } else { 0x7ff0_0000_0000_0000u64.into() };
        let is_positive = |bits: &Expr| with(Op::Lt, bits, sign.clone());
        // Orders as the floats do, and is 0 for both zeros.
        let rank = |bits: &Expr| {
            is_positive(bits).ite(bits, &Expr::int(sign.clone()).binary(Op::Sub, bits))
        };
        let is_number = |bits: &Expr| between(&rank(bits), &(-&infinity, infinity.clone()));
        let is_zero = |bits: &Expr| with(Op::Eq, bits, 0).or(&with(Op::Eq, bits, sign.clone()));
        Some(match (node.op(), args) {
            (Op::FloatEq, [a, b]) => {
                a.equals(b).and(&is_number(a)).or(&is_zero(a).and(&is_zero(b)))
            }
            (op @ (Op::Lt | Op::Le), [a, b]) => {
                Expr::all([is_number(a), is_number(b), rank(a).binary(op.clone(), &rank(b))])
            }
            (Op::Neg, [a]) => {
                is_positive(a).ite(&with(Op::Add, a, sign.clone()), &with(Op::Sub, a, sign.clone()))
            }
            (Op::Reinterpret(to), [a]) => {
                self.wrapped(a.clone(), limits(node.args()[0].ty())?, to)?
            }
            _ => return None,
        })
    }

    fn on_integers(&mut self, node: &Expr, args: &[Expr]) -> Option<Expr> {
        let (ty, operand) = (node.ty(), node.args()[0].ty());
        let &Type::Bits { width, signed } = operand else { return None };
        let (a, (low, high)) = (&args[0], self.range(&args[0], operand));
        let Some(b) = args.get(1) else {
            return match node.op() {
                Op::Convert(Type::Int) => Some(a.clone()),
                Op::Convert(Type::Bits { .. }) | Op::Reinterpret(_) => {
                    self.wrapped(a.clone(), (low, high), ty)
                }
                Op::Neg => self.wrapped(a.unary(Op::Neg), (-high, -low), ty),
                Op::BitNot => self.wrapped(Expr::int(-1).binary(Op::Sub, a), (!high, !low), ty),
                _ => None,
            };
        };
        let other = self.range(b, operand);
        let (varying, known) = constant(a).map_or((a, constant(b)), |known| (b, Some(known)));
        let distance = constant(b).and_then(BigInt::to_u32).filter(|&distance| distance < width);
        match (node.op(), known, distance) {
            (op @ (Op::Lt | Op::Le), ..) => Some(a.binary(op.clone(), b)),
            (Op::Add, ..) => {
                self.wrapped(a.binary(Op::Add, b), (low + other.0, high + other.1), ty)
            }
            (Op::Sub, ..) => {
                self.wrapped(a.binary(Op::Sub, b), (low - other.1, high - other.0), ty)
            }
            (Op::Mul, Some(factor), _) if is_easy(factor) => {
                self.scaled(node, args, varying, factor)
            }
            (Op::Shl, _, Some(distance)) => self.scaled(node, args, a, &power(distance)),
            (Op::Shr, _, Some(distance)) => Some(
                self.ranged(with(Op::Div, a, power(distance)), (low >> distance, high >> distance)),
            ),
            (op @ (Op::Div | Op::Rem), ..)
                if constant(b).is_some_and(|divisor| divisor.is_positive() && is_easy(divisor)) =>
            {
                let (plain, mirrored) = (
                    a.binary(op.clone(), b),
                    a.unary(Op::Neg).binary(op.clone(), b).unary(Op::Neg),
                );
                let term = if low.is_negative() {
                    with(Op::Lt, a, 0).ite(&mirrored, &plain)
                } else {
                    plain
                };
                let most: BigInt = &other.1 - 1;
                let range = if *op == Op::Div {
                    (low / &other.1, high / &other.1)
                } else {
                    (low.clamp(-&most, BigInt::ZERO), most)
                };
                Some(self.ranged(term, range))
            }
            (op @ (Op::BitAnd | Op::BitOr | Op::BitXor), Some(mask), _) => {
                let (is_inverse, total) =
                    (mask.is_negative(), with(Op::Add, varying, mask.clone()));
                let common = masked(varying, &if is_inverse { !mask } else { mask.clone() })?;
                let common = if is_inverse { varying.binary(Op::Sub, &common) } else { common };
                Some(match op {
                    Op::BitAnd if !is_inverse => self.ranged(common, (BigInt::ZERO, mask.clone())),
                    Op::BitAnd => common,
                    Op::BitOr => total.binary(Op::Sub, &common),
                    _ => total.binary(Op::Sub, &with(Op::Mul, &common, 2)),
                })
            }
            (Op::BitOr | Op::BitXor, ..) => {
                // Two fields that are packed into one word.
                let zeros = node
                    .args()
                    .iter()
                    .map(low_zeros)
                    .map(|zeros| zeros.min(u64::from(width - u32::from(signed))));
                let (zeros, field) = zeros
                    .zip([b, a])
                    .max_by_key(|(zeros, _)| *zeros)
                    .filter(|(zeros, _)| *zeros > 0)?;
                Some(
                    between(field, &(BigInt::ZERO, power(zeros) - 1))
                        .ite(&a.binary(Op::Add, b), &self.unknown(node, args)),
                )
            }
            (op @ (Op::BitAnd | Op::Rem), ..) => {
                let (term, is_remainder) = (self.unknown(node, args), *op == Op::Rem);
                let most = with(Op::Sub, b, u8::from(is_remainder));
                let applies = with(Op::Lt, &most, 0).not().and(&if is_remainder {
                    with(Op::Lt, a, 0).not()
                } else {
                    Expr::bool(true)
                });
                self.facts.push(
                    applies.implies(&with(Op::Lt, &term, 0).not().and(&term.binary(Op::Le, &most))),
                );
                Some(term)
            }
            _ => None,
        }
    }

    /// A product, which is unknown where it would wrap.
    fn scaled(&mut self, node: &Expr, args: &[Expr], term: &Expr, factor: &BigInt) -> Option<Expr> {
        let (allowed, (low, high)) = (limits(node.ty())?, self.range(term, node.ty()));
        let (product, ends) = (with(Op::Mul, term, factor.clone()), [low * factor, high * factor]);
        let range = (ends.iter().min()?.clone(), ends.iter().max()?.clone());
        if allowed.0 <= range.0 && range.1 <= allowed.1 {
            return Some(self.ranged(product, range));
        }
        Some(between(&product, &allowed).ite(&product, &self.unknown(node, args)))
    }

    /// A number within `range`, wrapped into a type.
    fn wrapped(&mut self, term: Expr, (low, high): Range, ty: &Type) -> Option<Expr> {
        let (least, most) = limits(ty)?;
        let modulus: BigInt = &most - &least + 1;
        if least <= low && high <= most {
            return Some(self.ranged(term, (low, high)));
        } else if low < &least - &modulus || high > &most + &modulus {
            let reduced = with(
                Op::Add,
                &with(Op::Rem, &with(Op::Sub, &term, least.clone()), modulus),
                least.clone(),
            );
            return Some(between(&term, &(least, most)).ite(&term, &reduced));
        }
        let mut result = term.clone();
        if low < least {
            result =
                with(Op::Lt, &term, least).ite(&with(Op::Add, &term, modulus.clone()), &result);
        }
        if high > most {
            result = with(Op::Le, &term, most).ite(&result, &with(Op::Sub, &term, modulus));
        }
        Some(result)
    }
}

fn is_easy(factor: &BigInt) -> bool {
    factor.bits() <= MAX_FACTOR_BITS || factor.magnitude().count_ones() == 1
}

/// `term & mask`, as a sum over the mask's runs of ones.
fn masked(term: &Expr, mask: &BigInt) -> Option<Expr> {
    let edges: Vec<u64> =
        (0..=mask.bits()).filter(|&bit| mask.bit(bit) != (bit > 0 && mask.bit(bit - 1))).collect();
    let run = |ends: &[u64]| {
        let field = with(Op::Rem, &with(Op::Div, term, power(ends[0])), power(ends[1] - ends[0]));
        with(Op::Mul, &field, power(ends[0]))
    };
    let sum = edges.chunks(2).map(run).reduce(|sum, run| sum.binary(Op::Add, &run));
    (edges.len() <= 2 * MAX_RUNS).then(|| sum.unwrap_or_else(|| Expr::int(0)))
}

#[cfg(test)]
mod tests;
