//! Arithmetic. Sums and comparisons of integers are exact; most else is abstract.

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive, Zero};

use super::arguments::Args;
use super::shape::{Kind, Shape, Tag};
use super::state::Val;
use super::world::{ELEMENTS, VALUES};
use super::{Flow, Lowering};
use crate::front::python::syntax::{Name, intern};
use crate::front::python::term::{self, Carrier, Form};
use crate::ir::{Expr, Function, Meaning, Op, Type, Value};

const OPERATORS: [Name; 20] = [
    "add", "sub", "mul", "matmul", "truediv", "floordiv", "mod", "pow", "lshift", "rshift", "and",
    "or", "xor", "divmod", "eq", "ne", "lt", "le", "gt", "ge",
];
/// Larger integers are not computed.
const MAX_BITS: u64 = 512;

type Fallback<'a, 'l> = &'a dyn Fn(&mut Lowering<'l>, &Val, &Val) -> Flow;

pub fn is_binary_method(name: &str) -> bool {
    let name = name.trim_matches('_');
    OPERATORS.contains(&name)
        || name.strip_prefix('r').is_some_and(|name| OPERATORS.contains(&name))
}

impl<'l> Lowering<'l> {
    pub fn binary(&mut self, operator: Name, left: &Val, right: &Val) -> Flow {
        let [name, reflected] = ["", "r"].map(|prefix| intern(&format!("__{prefix}{operator}__")));
        self.dispatch(name, reflected, left, right, &|this, left, right| {
            this.binary_builtin(operator, left, right)
        })
    }

    /// Tries the operands' own special methods, then `fallback`.
    pub fn dispatch(
        &mut self,
        name: Name,
        reflected: Name,
        left: &Val,
        right: &Val,
        fallback: Fallback<'_, 'l>,
    ) -> Flow {
        if let Some(doubt) = left.shape.doubt().or(right.shape.doubt()) {
            return self.unknown_result(doubt, &[left, right]);
        }
        self.try_method(name, left, right, &|this, left, right| {
            this.try_method(reflected, right, left, &|this, right, left| {
                fallback(this, left, right)
            })
        })
    }

    fn try_method(
        &mut self,
        name: Name,
        object: &Val,
        other: &Val,
        fallback: Fallback<'_, 'l>,
    ) -> Flow {
        let negates = |this: &Self, class| {
            name == "__ne__" && !this.defines(class, name) && this.defines(class, "__eq__")
        };
        let has_it = |this: &Self, kind: &Kind| {
            this.world.class_of(kind).is_some_and(|class| {
                let info = this.world.class(class);
                this.defines(class, name)
                    || negates(this, class)
                    || info.builtin_part().is_some()
                    || info.unknown_base().is_some()
            })
        };
        if !object.shape.any(|kind| has_it(self, kind)) {
            return fallback(self, object, other);
        }
        self.fork(object, &|this, object| {
            let kind = &object.shape.kinds()[0];
            let Some(class) = this.world.class_of(kind).filter(|_| has_it(this, kind)) else {
                return fallback(this, object, other);
            };
            let is_negated = negates(this, class);
            if let Some(part) =
                this.builtin_part(object).filter(|_| !is_negated && !this.defines(class, name))
            {
                return fallback(this, &part, other);
            }
            let method = this.special(object, if is_negated { "__eq__" } else { name })?;
            let result = this.call(&method, Args::of([other.clone()]))?;
            let declined = this.world.named(Kind::Known("NotImplemented"));
            let declines = Expr::bool(result.is(&Kind::Known("NotImplemented")))
                .or(&Expr::bool(result.shape.has(&Kind::Known("NotImplemented")))
                    .and(&result.term.equals(&declined.term)));
            this.branch(
                &declines,
                |this| fallback(this, object, other),
                |this| {
                    let result = result.narrowed(|kind| !declined.is(kind));
                    if is_negated {
                        this.truth(&result).map(|truth| Val::bool(truth.not()))
                    } else {
                        Some(result)
                    }
                },
            )
        })
    }

    pub fn binary_builtin(&mut self, operator: Name, left: &Val, right: &Val) -> Flow {
        if let Some(result) = self.concatenation(operator, left, right) {
            return Some(result);
        } else if operator == "mod" && left.is(&Kind::Str) {
            return self.percent_format(left, right);
        }
        let is_type = |kind: &Kind| {
            matches!(kind, Kind::Class(_) | Kind::Known(_) | Kind::None) || kind.is_tuple()
        };
        if operator == "or" && left.shape.all(is_type) && right.shape.all(is_type) {
            // `isinstance` takes a union as it takes a tuple.
            return Some(self.compose(Tag::Tuple, vec![left.clone(), right.clone()]));
        }
        let shape = self.binary_shape(operator, &left.shape, &right.shape);
        let is_number = |kind: &Kind| {
            kind.is_integer()
                || kind.is_untyped()
                || matches!(kind, Kind::None | Kind::Value("float"))
        };
        if !left.shape.all(is_number) || !right.shape.all(is_number) {
            let specials: &[Name] = if operator == "mod" { &super::protocols::TEXT } else { &[] };
            if left.is(&Kind::Str) && right.is(&Kind::Str) && operator == "add" {
                return Some(self.compute(
                    operator,
                    &[left.term.clone(), right.term.clone()],
                    shape,
                ));
            }
            let result = self.pure(operator, &[left, right], specials, shape)?;
            return Some(self.freshen(result));
        }
        let (raw, is_integer) = (self.terms(&[left, right]), |val: &Val| {
            val.shape.all(|k| k.is_integer() || *k == Kind::None)
        });
        let [a, b] = [left, right].map(|val| self.numeric_term(val));
        let (x, y) = (Carrier::Int.unwrap(&a), Carrier::Int.unwrap(&b));
        if is_integer(left) && is_integer(right) && shape.only() == Some(&Kind::Int) {
            self.throw_if(&Form::None.holds(&a).or(&Form::None.holds(&b)), "TypeError")?;
            return self.integer_operation(operator, &x, &y);
        } else if let ("pow", Some(base), Some(power)) =
            (operator, term::as_int(&a), term::as_int(&b))
            && let Some(result) = fold(operator, base, power)
        {
            return Some(Val::int(Expr::int(result)));
        }
        for (whole, other, term) in [(left, right, &a), (right, left, &b)] {
            let is_small = whole.as_index().is_some();
            if whole.shape.has(&Kind::Int) && other.shape.has(&Kind::FLOAT) && !is_small {
                let is_huge = term::test("exceeds_float", std::slice::from_ref(term));
                self.throw_if(&Form::Int.holds(term).and(&is_huge), "OverflowError")?;
            }
        }
        if matches!(operator, "lshift" | "rshift") {
            // Of the numbers, only integers can be shifted.
            let shifted = self.pure(operator, &[left, right], &[], Kind::Int.into())?;
            return Some(Val {
                shape: shape.join(&shifted.shape.filter(|kind| *kind != Kind::Int)),
                ..shifted
            });
        } else if !matches!(operator, "add" | "sub") {
            let is_total = operator == "mul"
                && [left, right]
                    .iter()
                    .all(|val| val.shape.all(|k| k.is_integer() || *k == Kind::FLOAT));
            return if is_total {
                Some(self.compute(operator, &raw, shape))
            } else {
                self.pure(operator, &[left, right], &[], shape)
            };
        }
        self.check_numbers(operator, [left, right], [&a, &b])?;
        let exact = Form::Int.of([x.binary(if operator == "add" { Op::Add } else { Op::Sub }, &y)]);
        let other = self.computed_term(operator, &raw, &shape);
        let term = self
            .settled(operator, Form::Int.holds(&a).and(&Form::Int.holds(&b)).ite(&exact, &other));
        Some(self.value(term, shape))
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
        Some(Val::int(self.settled(operator, result)))
    }

    /// `+` on values that are known in full.
    fn concatenation(&mut self, operator: Name, left: &Val, right: &Val) -> Option<Val> {
        if operator != "add" {
            return None;
        } else if let (Some(a), Some(b)) = (left.as_str(), right.as_str()) {
            return (a.len() + b.len() < 1 << 12).then(|| Val::string(&format!("{a}{b}")));
        }
        let [a, b] = [left, right]
            .map(|val| val.shape.only().and_then(|kind| self.world.builtin_type(kind)));
        let class = a.filter(|_| a == b).filter(|class| matches!(*class, "tuple" | "list"))?;
        let items =
            self.known_items(left).zip(self.known_items(right)).map(|(a, b)| [a, b].concat());
        Some(match (class, items) {
            ("tuple", Some(items)) => self.compose(Tag::Tuple, items),
            (_, Some(items)) => self.new_container(class, items),
            (_, None) => self.concatenate(class, left, right),
        })
    }

    pub fn binary_shape(&mut self, operator: Name, left: &Shape, right: &Shape) -> Shape {
        let mut results = Vec::new();
        for (a, b) in left.kinds().iter().flat_map(|a| right.kinds().iter().map(move |b| (a, b))) {
            let container =
                [a, b].into_iter().filter(|kind| !kind.is_untyped()).find_map(|kind| match kind {
                    Kind::Compound(Tag::Record(_), _) => Some("tuple"),
                    _ => self
                        .world
                        .builtin_type(kind)
                        .filter(|_| kind.site().is_some() || kind.is_tuple()),
                });
            let is_float = [a, b].contains(&&Kind::FLOAT);
            results.push(match (a, b) {
                (Kind::Str, _) | (_, Kind::Str) if container.is_none() || operator == "mod" => {
                    Kind::Str
                }
                (Kind::Value("bytes"), _) => Kind::BYTES,
                (Kind::None, _) | (_, Kind::None) => continue,
                _ if let Some(class) = container => {
                    let class = if class == super::world::VIEW { "set" } else { class };
                    let operands =
                        Shape::new([a, b].into_iter().filter(|kind| !kind.is_scalar()).cloned());
                    let (elements, values) = (self.elements(&operands), self.values(&operands));
                    let shape = self.container_shape(class, &Shape::default());
                    self.grow_all(&shape, ELEMENTS, &elements);
                    if self.table_kind(&shape) == Some(super::slots::Table::Dict) {
                        self.grow_all(&shape, VALUES, &values);
                    }
                    shape.kinds()[0].clone()
                }
                (Kind::Bool, Kind::Bool) if matches!(operator, "and" | "or" | "xor") => Kind::Bool,
                _ if a.is_integer() && b.is_integer() => match operator {
                    "truediv" => Kind::FLOAT,
                    "pow" => Kind::Plain,
                    _ => Kind::Int,
                },
                _ if is_float
                    && [a, b].iter().all(|k| k.is_integer() || **k == Kind::FLOAT)
                    && operator != "pow" =>
                {
                    Kind::FLOAT
                }
                _ if [a, b]
                    .iter()
                    .any(|kind| matches!(kind, Kind::Value(class) if *class != "bytes")) =>
                {
                    Kind::ANY
                }
                _ => Kind::Plain,
            });
        }
        Shape::new(results)
    }

    pub fn unary(&mut self, operator: Name, operand: &Val) -> Flow {
        if self.has_instance(operand) && !operand.shape.all(|kind| matches!(kind, Kind::Member(_)))
        {
            return self.operate(operand, intern(&format!("__{operator}__")), Vec::new());
        } else if operand.shape.all(Kind::is_integer) {
            let number = Carrier::Int.unwrap(&term::without_bool(&operand.term));
            return Some(Val::int(match operator {
                "neg" => number.unary(Op::Neg),
                "invert" => number.unary(Op::Neg).binary(Op::Sub, &Expr::int(1)),
                "abs" => number.binary(Op::Lt, &Expr::int(0)).ite(&number.unary(Op::Neg), &number),
                _ => number,
            }));
        } else if operand.is(&Kind::FLOAT) && operator != "invert" {
            return Some(self.compute(
                operator,
                std::slice::from_ref(&operand.term),
                Kind::FLOAT.into(),
            ));
        }
        let shape = self.binary_shape("mul", &operand.shape, &Kind::Int.into());
        self.pure(operator, &[operand], &[], shape)
    }

    pub fn in_place(&mut self, operator: Name, left: &Val, right: &Val) -> Flow {
        let name = intern(&format!("__i{operator}__"));
        let is_container =
            right.shape.any(|kind| self.is_changeable(kind) && self.world.class_of(kind).is_none());
        let edits = |this: &Self, kind: &Kind| match this.world.class_of(kind) {
            Some(class) => {
                this.defines(class, name) || this.world.class(class).builtin_part().is_some()
            }
            None => {
                this.is_changeable(kind)
                    || is_container && matches!(kind, Kind::Plain | Kind::Held(_))
            }
        };
        if let Some(doubt) = left.shape.doubt() {
            return self.unknown(doubt, &[left, right]);
        } else if !left.shape.any(|kind| edits(self, kind)) {
            return self.binary(operator, left, right);
        }
        let result = self.fork(left, &|this, left| {
            if !left.shape.any(|kind| edits(this, kind)) {
                return this.binary(operator, left, right);
            } else if this
                .world
                .class_of(&left.shape.kinds()[0])
                .is_some_and(|class| this.defines(class, name))
            {
                return this.operate(left, name, vec![right.clone()]);
            }
            let target = this.builtin_part(left).unwrap_or(left.clone());
            if !this.is_changeable(&target.shape.kinds()[0]) && this.has_instance(left) {
                return this.binary(operator, left, right);
            }
            let method = match operator {
                "add" if this.table_kind(&target.shape) != Some(super::slots::Table::Dict) => {
                    "extend"
                }
                "or" => "update",
                _ => name,
            };
            match method == name {
                true => this.edit(&target, name, &[right])?,
                false => this.call_method(&target, method, Args::of([right.clone()]))?,
            };
            Some(left.clone())
        });
        if left.shape.all(|kind| self.is_changeable(kind) && self.world.class_of(kind).is_none()) {
            result.and(Some(left.clone()))
        } else {
            result
        }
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
