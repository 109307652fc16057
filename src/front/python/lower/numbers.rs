//! Arithmetic and order. Integers are exact, as tables and counters need.

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive, Zero};

use super::term::{self, Carrier, Form};
use super::values::{Detail, Val};
use super::{Flow, Lowering};
use crate::front::python::summary::Object;
use crate::front::python::syntax::Name;
use crate::ir::{Expr, Function, Meaning, Op, Type, Value};

/// Larger constants are not computed.
const MAX_BITS: u64 = 1 << 12;

fn is_integer(object: Object) -> bool {
    matches!(object, Object::INT | Object::BOOL)
}

fn is_number(object: Object) -> bool {
    is_integer(object) || object == Object::FLOAT
}

impl Lowering<'_> {
    pub(super) fn numeric_term(&self, val: &Val) -> Expr {
        let may_be_bool = self.may_be(val, |it| it == Object::BOOL || it.is_untyped());
        if may_be_bool { term::without_bool(&val.term) } else { val.term.clone() }
    }

    /// Whether the operands are immutable, and of types on which no code of the library runs.
    fn are_scalar(&self, both: [&Val; 2]) -> bool {
        let effects = self.plan.effects_at(self.now.at);
        let is_typed = |it: Object| is_number(it) || it == Object::NONE;
        both.iter().all(|val| self.all_are(val, is_typed))
            || both.iter().all(|val| {
                self.all_are(val, |it| is_typed(it) || matches!(it, Object::Plain(_) | Object::ANY))
            }) && effects.reads.is_empty()
                && !self
                    .s
                    .facts(self.now.at)
                    .any(|fact| matches!(fact, crate::front::python::summary::Fact::Writes(..)))
    }

    /// Whether comparing or adding raises depends only on types, so a number's value is left out.
    fn check_types(&mut self, name: &str, both: [&Val; 2]) -> Option<()> {
        if both.iter().all(|val| self.all_are(val, is_number)) {
            return Some(());
        }
        let (terms, zero) = (both.map(|val| self.numeric_term(val)), Form::Int.of([Expr::int(0)]));
        let kind = |val: &Val, term: &Expr| match self
            .all_are(val, |it| is_number(it) || it == Object::NONE)
        {
            true => Form::None.holds(term).ite(term, &zero),
            false => Form::Int.holds(term).ite(&zero, term),
        };
        let types = [kind(both[0], &terms[0]), kind(both[1], &terms[1])];
        let are_numbers = types[0].equals(&zero).and(&types[1].equals(&zero));
        self.leave_if(
            &are_numbers.not().and(&term::test(&format!("{name}.raises"), &types)),
            |this| this.fail_somehow(name, &types),
        )
    }

    /// `None` if they may be other than numbers.
    pub(super) fn order(&mut self, name: Name, left: &Val, right: &Val) -> Option<Flow> {
        self.are_scalar([left, right]).then_some(())?;
        let [a, b] = [left, right].map(|val| self.numeric_term(val));
        let (x, y) = (Carrier::Int.unwrap(&a), Carrier::Int.unwrap(&b));
        let exact = match name {
            "lt" => x.binary(Op::Lt, &y),
            "le" => x.binary(Op::Le, &y),
            "gt" => y.binary(Op::Lt, &x),
            _ => y.binary(Op::Le, &x),
        };
        let truth =
            Form::Int.holds(&a).and(&Form::Int.holds(&b)).ite(&exact, &term::test(name, &[a, b]));
        Some(self.check_types(name, [left, right]).map(|()| self.boolean(truth)))
    }

    pub(super) fn arithmetic(&mut self, operator: Name, left: &Val, right: &Val) -> Option<Flow> {
        self.are_scalar([left, right]).then_some(())?;
        let results = self.results_at(self.now.at);
        let [a, b] = [left, right].map(|val| self.numeric_term(val));
        let (x, y) = (Carrier::Int.unwrap(&a), Carrier::Int.unwrap(&b));
        let are_whole = [left, right]
            .iter()
            .all(|val| self.all_are(val, |it| is_integer(it) || it == Object::NONE));
        let are_truths = [left, right].iter().all(|val| self.may_be(val, |it| it == Object::BOOL));
        let gives_integer = match operator {
            "and" | "or" | "xor" => !are_truths,
            "pow" => right.as_index().is_some_and(|it| it >= 0),
            _ => !matches!(operator, "truediv" | "matmul"),
        };
        if are_whole && gives_integer {
            let is_none = Form::None.holds(&a).or(&Form::None.holds(&b));
            return Some(
                self.throw_if(&is_none, "TypeError")
                    .and_then(|()| self.integer_operation(operator, &x, &y)),
            );
        }
        let is_small = |val: &Val| val.as_index().is_some() || !self.may_be(val, is_integer);
        let may_overflow = [(left, right), (right, left)]
            .iter()
            .any(|(whole, other)| !is_small(whole) && self.may_be(other, |it| it == Object::FLOAT));
        let raw = [left.term.clone(), right.term.clone()];
        let are_numbers = [left, right].iter().all(|val| self.all_are(val, is_number));
        if !(matches!(operator, "add" | "sub") || operator == "mul" && are_numbers) {
            return None;
        }
        let checked = (|| {
            for term in [&a, &b].into_iter().filter(|_| may_overflow) {
                let is_huge = term::test("exceeds_float", std::slice::from_ref(term));
                let is_typed = [left, right]
                    .iter()
                    .any(|val| self.numeric_term(val) == *term && !self.may_be(val, is_integer));
                self.throw_if(
                    &Form::Int.holds(term).and(&is_huge).and(&Expr::bool(!is_typed)),
                    "OverflowError",
                )?;
            }
            self.check_types(operator, [left, right])
        })();
        Some(checked.map(|()| {
            let other = self.computed(operator, &raw, results.clone()).term;
            let is_float =
                [left, right].iter().any(|val| self.all_are(val, |it| it == Object::FLOAT));
            let exact =
                Form::Int.of([x.binary(if operator == "add" { Op::Add } else { Op::Sub }, &y)]);
            let is_exact = Form::Int
                .holds(&a)
                .and(&Form::Int.holds(&b))
                .and(&Expr::bool(operator != "mul" && !is_float));
            let term = self.temporary(operator, is_exact.ite(&exact, &other));
            self.typed(term, results)
        }))
    }

    /// Of the values that a plain argument is taken to be, only integers can be shifted.
    pub(super) fn shift(&mut self, operator: Name, left: &Val, right: &Val) -> Flow {
        let result = self.opaque(operator, &[left, right])?;
        let is_plain = |it: Object| is_integer(it) || matches!(it, Object::Plain(_));
        let is_whole = [left, right, &result].iter().all(|val| self.all_are(val, is_plain));
        Some(Val { detail: is_whole.then(|| Detail::Shifted.into()), ..result })
    }

    fn integer_operation(&mut self, operator: Name, x: &Expr, y: &Expr) -> Flow {
        let (zero, constants) =
            (Expr::int(0), [x, y].map(|operand| operand.as_const().and_then(Value::as_int)));
        match operator {
            "floordiv" | "mod" => self.throw_if(&y.equals(&zero), "ZeroDivisionError")?,
            "lshift" | "rshift" => self.throw_if(&y.binary(Op::Lt, &zero), "ValueError")?,
            _ => {}
        }
        let power_of_two = |bits: &BigInt| {
            Some(Expr::int(BigInt::from(1) << bits.to_u64().filter(|&n| n < MAX_BITS)?))
        };
        let result = match (operator, constants) {
            (_, [Some(a), Some(b)]) if let Some(result) = fold(operator, a, b) => Expr::int(result),
            ("add", _) => x.binary(Op::Add, y),
            ("sub", _) => x.binary(Op::Sub, y),
            ("mul", [Some(_), _] | [_, Some(_)]) => x.binary(Op::Mul, y),
            // The IR's division rounds down too, for a positive divisor.
            ("floordiv", [_, Some(b)]) if b.is_positive() => x.binary(Op::Div, y),
            ("mod", [_, Some(b)]) if b.is_positive() => x.binary(Op::Rem, y),
            ("lshift", [_, Some(b)]) if let Some(scale) = power_of_two(b) => {
                x.binary(Op::Mul, &scale)
            }
            ("rshift", [_, Some(b)]) if let Some(scale) = power_of_two(b) => {
                x.binary(Op::Div, &scale)
            }
            ("and", [_, Some(b)]) if b.is_positive() && (b + 1u8).magnitude().count_ones() == 1 => {
                x.binary(Op::Rem, &Expr::int(b + 1u8))
            }
            _ => native(operator).apply([x.clone(), y.clone()]),
        };
        let result = if Expr::nodes([&result]).len() > 8 {
            self.temporary(operator, result)
        } else {
            result
        };
        Some(self.integer(result))
    }

    pub(super) fn unary(&mut self, operator: Name, operand: &Val) -> Flow {
        if self.all_are(operand, |it| it == Object::FLOAT) && operator != "invert" {
            return self.total(operator, &[operand]);
        } else if !self.all_are(operand, is_integer) {
            return self.opaque(operator, &[operand]);
        }
        let number = Carrier::Int.unwrap(&self.numeric_term(operand));
        Some(self.integer(match operator {
            "neg" => number.unary(Op::Neg),
            "invert" => number.unary(Op::Neg).binary(Op::Sub, &Expr::int(1)),
            _ => number,
        }))
    }
}

fn fold(operator: &str, a: &BigInt, b: &BigInt) -> Option<BigInt> {
    let small = || b.to_u32().filter(|&n| u64::from(n) <= MAX_BITS);
    let floor = || (!b.is_zero()).then(|| (a - ((a % b) + b) % b) / b);
    let result = match operator {
        _ if a.bits().max(b.bits()) > MAX_BITS => return None,
        "add" => a + b,
        "sub" => a - b,
        "mul" => a * b,
        "floordiv" => floor()?,
        "mod" => a - floor()? * b,
        "pow" => a.pow(small()?),
        "lshift" => a << small()?,
        "rshift" => a >> small()?,
        "and" => a & b,
        "or" => a | b,
        "xor" => a ^ b,
        _ => return None,
    };
    (result.bits() <= MAX_BITS).then_some(result)
}

/// An operation on integers that runs compute and proofs leave uninterpreted.
fn native(operator: Name) -> Function {
    macro_rules! computed {
        ($($name:literal)*) => {
            match operator {
                $($name => Meaning::Native(|args| fold($name, args[0].as_int()?, args[1].as_int()?).map(Value::Int)),)*
                _ => Meaning::Abstract,
            }
        };
    }
    let meaning = computed!("mul" "floordiv" "mod" "lshift" "rshift" "and" "or" "xor");
    Function::new(format!("int_{operator}"), vec![Type::Int; 2], Type::Int, meaning)
}
