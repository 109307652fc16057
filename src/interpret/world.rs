//! What a program leaves open but both histories share: unknown initial values, and the values of
//! uninterpreted functions.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};

use crate::ir::{Function, Meaning, Type, Value, Var};

#[derive(Clone, Default)]
pub struct World {
    /// Picks the values that are not listed. With 0, unknown initial values are zero.
    pub seed: u64,
    pub initial: FxHashMap<Var, Value>,
    pub applications: FxHashMap<(Function, Vec<Value>), Value>,
}

impl World {
    pub fn initial_value(&self, var: &Var) -> Value {
        self.initial.get(var).cloned().unwrap_or_else(|| match self.seed {
            0 => Value::zero(var.ty()),
            seed => arbitrary(var.ty(), digest((seed, var.name())) % 7 + 1),
        })
    }

    /// The prover's symbols have no value unless one is listed.
    pub fn apply(&self, function: &Function, args: &[Value]) -> Option<Value> {
        if let Some(listed) = self.applications.get(&(function.clone(), args.to_vec())) {
            return Some(listed.clone());
        }
        let number = digest((self.seed, function.name(), args));
        Some(match (function.meaning(), function.result()) {
            (Meaning::Result(..) | Meaning::Ghost, _) => return None,
            (Meaning::Free, ty) => arbitrary(ty, number % 100),
            (_, Type::Bool) if self.seed == 0 => Value::Bool(false),
            // Different arguments should give different results, as they mostly would for real.
            (_, ty) => arbitrary(ty, number % 1_000_000_007),
        })
    }
}

/// A value of `ty` that is told apart by `number`, as far as the type has room.
pub fn arbitrary(ty: &Type, number: u64) -> Value {
    match ty {
        _ if number == 0 => Value::zero(ty),
        Type::Bool => Value::Bool(number % 2 == 1),
        Type::Int | Type::Bits { .. } => Value::wrapped(number.into(), ty),
        Type::Float { .. } => Value::float(number as f64, ty),
        Type::Opaque(_) | Type::Declared(_) => Value::Atom(format!("#{number}").into()),
        Type::Map(_, cell) => Value::filled(arbitrary(cell, number)),
        Type::Data(_) => {
            let has_room = |&index: &usize| {
                let fields = ty.fields(index);
                !fields.contains(ty) && fields.iter().any(|field| *field != Type::Bool)
            };
            let count = ty.constructors().len();
            let constructor = (0..count).rev().find(has_room).unwrap_or(0);
            let fields = ty.fields(constructor);
            Value::Data(constructor, fields.iter().map(|field| arbitrary(field, number)).collect())
        }
    }
}

fn digest(content: impl Hash) -> u64 {
    let mut hasher = FxHasher::default();
    content.hash(&mut hasher);
    fastrand::Rng::with_seed(hasher.finish()).u64(..)
}
