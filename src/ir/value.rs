//! Concrete values.

use std::collections::BTreeMap;
use std::sync::Arc;

use num_bigint::BigInt;

use super::Type;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    Bool(bool),
    /// An `Int`, or a `Bits` within the range of its type.
    Int(BigInt),
    /// The bit pattern.
    Float(u64),
    /// An opaque value. Different names are different values.
    Atom(Arc<str>),
    /// A constructor's index and its fields.
    Data(usize, Arc<[Value]>),
    Map(Arc<MapValue>),
}

/// Kept in one form, so that `==` compares contents. That holds for keys of `Bool` and of any type
/// too large to write every cell of.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MapValue {
    default: Value,
    entries: BTreeMap<Value, Value>,
}

impl Value {
    pub fn int(number: impl Into<BigInt>) -> Value {
        Value::Int(number.into())
    }

    /// `number` as a value of an integer type, wrapped into its range.
    pub fn wrapped(number: BigInt, ty: &Type) -> Value {
        let &Type::Bits { width, signed } = ty else { return Value::Int(number) };
        if number.bits() < u64::from(width) && (signed || number >= BigInt::ZERO) {
            return Value::Int(number);
        }
        let modulus = BigInt::from(1) << width;
        let low: BigInt = number & (&modulus - 1);
        Value::Int(if signed && low.bit(u64::from(width) - 1) { low - modulus } else { low })
    }

    /// `number` rounded to a float type.
    pub fn float(number: f64, ty: &Type) -> Value {
        match ty {
            Type::Float { width: 32 } => Value::Float(u64::from((number as f32).to_bits())),
            _ => Value::Float(number.to_bits()),
        }
    }

    /// A map whose every cell is `default`.
    pub fn filled(default: Value) -> Value {
        Value::Map(Arc::new(MapValue { default, entries: BTreeMap::new() }))
    }

    /// What a local holds before it is assigned.
    pub fn zero(ty: &Type) -> Value {
        match ty {
            Type::Bool => Value::Bool(false),
            Type::Int | Type::Bits { .. } => Value::int(0),
            Type::Float { .. } => Value::Float(0),
            Type::Opaque(_) => Value::Atom("".into()),
            Type::Declared(_) => Value::Atom("#0".into()),
            Type::Data(_) => Value::Data(0, ty.fields(0).iter().map(Value::zero).collect()),
            Type::Map(_, value) => Value::filled(Value::zero(value)),
        }
    }

    pub fn has_type(&self, ty: &Type) -> bool {
        match (self, ty) {
            (Value::Bool(_), Type::Bool) => true,
            (Value::Atom(_), Type::Opaque(_) | Type::Declared(_)) => true,
            (Value::Int(number), Type::Int | Type::Bits { .. }) => {
                Value::wrapped(number.clone(), ty) == *self
            }
            (Value::Float(bits), Type::Float { width }) => *width == 64 || bits >> width == 0,
            (Value::Data(constructor, fields), _) if *constructor < ty.constructors().len() => {
                let types = ty.fields(*constructor);
                fields.len() == types.len()
                    && fields.iter().zip(&types).all(|(v, ty)| v.has_type(ty))
            }
            (Value::Map(map), Type::Map(key, cell)) => {
                let fits = |(k, v): (&Value, &Value)| k.has_type(key) && v.has_type(cell);
                map.default.has_type(cell) && map.entries.iter().all(fits)
            }
            _ => false,
        }
    }

    pub fn as_bool(&self) -> Option<bool> {
        match self {
            Value::Bool(truth) => Some(*truth),
            _ => None,
        }
    }

    pub fn as_int(&self) -> Option<&BigInt> {
        match self {
            Value::Int(number) => Some(number),
            _ => None,
        }
    }

    pub fn as_float(&self, ty: &Type) -> Option<f64> {
        match (self, ty) {
            (Value::Float(bits), Type::Float { width: 32 }) => {
                Some(f64::from(f32::from_bits(*bits as u32)))
            }
            (Value::Float(bits), _) => Some(f64::from_bits(*bits)),
            _ => None,
        }
    }

    pub fn as_map(&self) -> Option<&MapValue> {
        match self {
            Value::Map(map) => Some(map),
            _ => None,
        }
    }

    /// The cell that `indexes` lead to; the value itself if there are none.
    pub fn cell(&self, indexes: &[Value]) -> Option<&Value> {
        indexes.iter().try_fold(self, |value, index| Some(value.as_map()?.get(index)))
    }

    /// Writes the cell that `indexes` lead to.
    pub fn store(&mut self, indexes: &[Value], value: Value) {
        let (Value::Map(map), [index, rest @ ..]) = (&mut *self, indexes) else {
            *self = value;
            return;
        };
        let map = Arc::make_mut(map);
        let mut cell = map.entries.remove(index).unwrap_or_else(|| map.default.clone());
        cell.store(rest, value);
        if *index == Value::Bool(false) {
            // With only two keys, the default is by convention the cell at `false`.
            let other = map.get(&Value::Bool(true)).clone();
            map.entries.clear();
            map.default = cell;
            map.put(Value::Bool(true), other);
        } else {
            map.put(index.clone(), cell);
        }
    }
}

impl MapValue {
    pub fn get(&self, key: &Value) -> &Value {
        self.entries.get(key).unwrap_or(&self.default)
    }

    pub fn default(&self) -> &Value {
        &self.default
    }

    /// The cells that differ from the default.
    pub fn entries(&self) -> &BTreeMap<Value, Value> {
        &self.entries
    }

    fn put(&mut self, key: Value, value: Value) {
        if value != self.default {
            self.entries.insert(key, value);
        }
    }
}
