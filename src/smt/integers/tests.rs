use super::*;
use crate::ir::operate;

const TYPES: [Type; 6] = [
    Type::Bits { width: 8, signed: true },
    Type::Bits { width: 8, signed: false },
    Type::Bits { width: 32, signed: true },
    Type::Bits { width: 64, signed: false },
    Type::Float { width: 32 },
    Type::Float { width: 64 },
];

fn sample(random: &mut fastrand::Rng, ty: &Type) -> Value {
    let (least, most) = limits(ty).unwrap();
    let edge = power(random.u32(..64));
    let numbers =
        [least, most, random.i8(-2..9).into(), &edge - 1, !&edge, edge, random.i64(..).into()];
    let floats = [0.0, -0.0, 1.0, -1.5, f64::INFINITY, f64::NEG_INFINITY, f64::NAN, -f64::NAN];
    match ty {
        Type::Float { .. } => Value::float(random.choice(floats).unwrap(), ty),
        _ => Value::wrapped(random.choice(numbers).unwrap(), ty),
    }
}

/// A term of this type. Its variables are added to `values`.
fn generate(
    random: &mut fastrand::Rng,
    ty: &Type,
    depth: u32,
    values: &mut Vec<(Expr, Expr)>,
) -> Expr {
    use Op::*;
    let (other, is_float) = (random.choice(&TYPES).unwrap(), !ty.is_integer());
    let op = random.choice([Add, Sub, Mul, Div, Rem, BitAnd, BitOr, BitXor, Shl, Shr]).unwrap();
    let comparison =
        random.choice([Lt, Le, if other.is_integer() { Eq } else { FloatEq }]).unwrap();
    let (choice, value) =
        (random.usize(..if depth == 0 { 2 } else { 10 }), Expr::constant(sample(random, ty), ty));
    let mut operand = |ty| generate(random, ty, depth.saturating_sub(1), values);
    match choice {
        0 => value,
        2 => operand(ty).unary(if is_float || op == Add { Neg } else { BitNot }),
        3 => operand(other).binary(comparison, &operand(other)).ite(&operand(ty), &value),
        4 if other.is_integer() && !is_float => operand(other).unary(Convert(ty.clone())),
        4 if *ty == TYPES[2] => operand(&TYPES[4]).unary(Reinterpret(ty.clone())),
        5..7 if !is_float => operand(ty).binary(op, &value),
        7.. if !is_float => operand(ty).binary(op, &operand(ty)),
        _ => {
            values.push((crate::ir::Var::local("x", ty.clone()).expr(), value));
            values[values.len() - 1].0.clone()
        }
    }
}

/// With each unknown function at its true value, the restated term has the term's value.
#[test]
fn a_restated_term_means_the_same() {
    let (mut random, mut compared) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..4000 {
        let (ty, mut values) = (random.choice(&TYPES).unwrap(), Vec::new());
        let term = generate(&mut random, ty, 3, &mut values);
        let mut restater = Restater::default();
        for node in Expr::nodes([&term]) {
            let restated = restater
                .term(node, node.args().iter().map(|arg| restater.terms[arg].clone()).collect());
            restater.terms.insert(node, restated);
        }
        let as_integer = |value: &Value| {
            Expr::constant(
                if let Value::Float(bits) = value { Value::int(*bits) } else { value.clone() },
                &Type::Int,
            )
        };
        let evaluate = |restated: &Expr| {
            restated.rewrite(|node, args| match node.op() {
                Op::Apply(function) => {
                    let (op, types) =
                        restater.functions.iter().find(|(_, known)| *known == function)?.0;
                    let args: Vec<Value> = args
                        .iter()
                        .zip(types)
                        .map(|(arg, ty)| Some(restore(arg.as_const()?, ty)))
                        .collect::<Option<_>>()?;
                    operate(op, &args, &types[0]).as_ref().map(as_integer)
                }
                _ => values
                    .iter()
                    .find(|(var, _)| restater.terms.get(var) == Some(node))
                    .and_then(|(_, value)| value.as_const().map(as_integer)),
            })
        };
        let expected = term.rewrite(|node, _| {
            values.iter().find(|(var, _)| var == node).map(|(_, value)| value.clone())
        });
        if let (Some(expected), Some(actual)) =
            (expected.as_const(), evaluate(&restater.terms[&term]).as_const())
        {
            assert_eq!(as_integer(expected).as_const(), Some(actual), "{term}");
            assert!(!restater.facts.iter().any(|fact| evaluate(fact).is_false()), "{term}");
            compared += 1;
        }
    }
    assert!(compared > 2500, "only {compared} terms had a value");
}
