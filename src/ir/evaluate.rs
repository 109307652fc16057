//! What each operator computes on concrete values.

use num_bigint::BigInt;
use num_traits::{Euclid, FromPrimitive, ToPrimitive, Zero};

use super::{Op, Type, Value};

/// `operand` is the type of the first argument. `None` where the value is not specified, and for
/// operators whose value does not follow from their arguments.
pub fn operate(op: &Op, args: &[Value], operand: &Type) -> Option<Value> {
    Some(match (op, args) {
        (Op::Not, [Value::Bool(truth)]) => Value::Bool(!truth),
        (Op::Eq, [left, right]) => Value::Bool(left == right),
        (Op::Convert(to), [value]) => convert(value, operand, to)?,
        (Op::Reinterpret(to), [value]) => reinterpret(value, to)?,
        (Op::Select, [Value::Map(map), key]) => map.get(key).clone(),
        (Op::Store, [map, key, value]) => {
            let mut map = map.clone();
            map.store(std::slice::from_ref(key), value.clone());
            map
        }
        (Op::Filled(_), [cell]) => Value::filled(cell.clone()),
        (Op::Construct(_, constructor), fields) => Value::Data(*constructor, fields.into()),
        (Op::Is(expected), [Value::Data(actual, _)]) => Value::Bool(expected == actual),
        (Op::Field(expected, field), [Value::Data(actual, fields)]) if expected == actual => {
            fields[*field].clone()
        }
        (Op::Neg, [Value::Int(number)]) => Value::wrapped(-number, operand),
        (Op::BitNot, [Value::Int(number)]) => Value::wrapped(!number, operand),
        (Op::Neg, [Value::Float(bits)]) => Value::Float(bits ^ (1 << (width(operand)? - 1))),
        (_, [Value::Int(left), Value::Int(right)]) => on_integers(op, left, right, operand)?,
        (_, [left @ Value::Float(_), right]) => {
            on_floats(op, left.as_float(operand)?, right.as_float(operand)?, operand)?
        }
        _ => return None,
    })
}

fn on_integers(op: &Op, left: &BigInt, right: &BigInt, ty: &Type) -> Option<Value> {
    let distance = || right.to_u32().filter(|&distance| Some(distance) < width(ty));
    let number = match op {
        Op::Lt => return Some(Value::Bool(left < right)),
        Op::Le => return Some(Value::Bool(left <= right)),
        Op::Add => left + right,
        Op::Sub => left - right,
        Op::Mul => left * right,
        Op::Div | Op::Rem if right.is_zero() => return None,
        Op::Div if *ty == Type::Int => left.div_euclid(right),
        Op::Rem if *ty == Type::Int => left.rem_euclid(right),
        Op::Div => left / right,
        Op::Rem => left % right,
        Op::BitAnd => left & right,
        Op::BitOr => left | right,
        Op::BitXor => left ^ right,
        Op::Shl => left << distance()?,
        Op::Shr => left >> distance()?,
        _ => return None,
    };
    Some(Value::wrapped(number, ty))
}

/// Computing a 32-bit operation in 64 bits and rounding gives the same bits for these four.
fn on_floats(op: &Op, left: f64, right: f64, ty: &Type) -> Option<Value> {
    Some(match op {
        Op::FloatEq => Value::Bool(left == right),
        Op::Lt => Value::Bool(left < right),
        Op::Le => Value::Bool(left <= right),
        Op::Add => float_result(left + right, ty)?,
        Op::Sub => float_result(left - right, ty)?,
        Op::Mul => float_result(left * right, ty)?,
        Op::Div => float_result(left / right, ty)?,
        _ => return None,
    })
}

/// The sign and payload of a computed NaN depend on the processor and the compiler.
fn float_result(number: f64, ty: &Type) -> Option<Value> {
    (!number.is_nan()).then(|| Value::float(number, ty))
}

fn convert(value: &Value, from: &Type, to: &Type) -> Option<Value> {
    match (value, to) {
        (Value::Int(number), Type::Float { width: 32 }) => {
            Some(Value::Float(u64::from((number.to_i128()? as f32).to_bits())))
        }
        (Value::Int(number), Type::Float { .. }) => {
            Some(Value::float(number.to_i128()? as f64, to))
        }
        (Value::Int(number), _) => Some(Value::wrapped(number.clone(), to)),
        (_, Type::Float { .. }) => float_result(value.as_float(from)?, to),
        _ => {
            let whole = BigInt::from_f64(value.as_float(from)?.trunc())?;
            Some(Value::wrapped(whole.clone(), to)).filter(|fitted| fitted.as_int() == Some(&whole))
        }
    }
}

fn reinterpret(value: &Value, to: &Type) -> Option<Value> {
    let bits = match value {
        Value::Float(bits) => BigInt::from(*bits),
        _ => value.as_int()?.clone(),
    };
    let &Type::Float { width } = to else { return Some(Value::wrapped(bits, to)) };
    let unsigned = Value::wrapped(bits, &Type::Bits { width, signed: false });
    Some(Value::Float(unsigned.as_int()?.to_u64()?))
}

fn width(ty: &Type) -> Option<u32> {
    match ty {
        Type::Bits { width, .. } | Type::Float { width } => Some(*width),
        _ => None,
    }
}
