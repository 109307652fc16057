//! The values worth trying as arguments.

use std::cell::RefCell;
use std::rc::Rc;

use indexmap::IndexSet;
use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use super::arbitrary;
use crate::effects::{Library, callees};
use crate::front::Call;
use crate::ir::{Expr, Op, ProcId, Type, Value, operate, walk};

const MAX_CONSTANTS: usize = 24;
const MAX_PER_CONSTRUCTOR: usize = 4;

#[derive(Clone)]
pub struct Pool {
    /// Values that a solver suggested.
    preferred: IndexSet<(Value, Type)>,
    constants: IndexSet<(Value, Type)>,
    by_type: RefCell<FxHashMap<Type, Rc<[Value]>>>,
}

impl Pool {
    pub fn new(library: &Library, entries: &[ProcId]) -> Pool {
        let mut reachable: IndexSet<ProcId> = entries.iter().copied().collect();
        let mut exprs: Vec<&Expr> = Vec::new();
        let mut index = 0;
        while let Some(&id) = reachable.get_index(index) {
            let body = &library.program[id].body;
            exprs.extend(walk(body).flat_map(|stmt| stmt.operands()));
            reachable.extend(callees(body));
            index += 1;
        }
        let used = library.globals_in(exprs.iter().copied());
        let initial = library.globals(&used).filter_map(|global| global.initial.as_ref());
        let nodes = Expr::nodes(initial.chain(exprs));
        let constants =
            nodes.iter().filter_map(|node| Some((node.as_const()?.clone(), node.ty().clone())));
        Pool {
            preferred: IndexSet::new(),
            constants: constants.collect(),
            by_type: RefCell::default(),
        }
    }

    pub fn prefer(&mut self, call: &Call, library: &Library) {
        let types = library.program[call.procedure]
            .parameters
            .iter()
            .map(|parameter| parameter.ty().clone());
        self.preferred.extend(call.args.iter().cloned().zip(types));
        self.by_type.get_mut().clear();
    }

    /// The likeliest first.
    pub fn values(&self, ty: &Type) -> Rc<[Value]> {
        let known = self.by_type.borrow().get(ty).cloned();
        known.unwrap_or_else(|| {
            let values = self.gather(ty);
            self.by_type.borrow_mut().insert(ty.clone(), Rc::clone(&values));
            values
        })
    }

    fn gather(&self, ty: &Type) -> Rc<[Value]> {
        let preferred =
            self.preferred.iter().filter(|(_, of)| of == ty).map(|(value, _)| value.clone());
        let mut values: IndexSet<Value> = preferred.collect();
        let convert = |(value, from): &(Value, Type)| match from {
            _ if from == ty => Some(value.clone()),
            Type::Int | Type::Bits { .. } | Type::Float { .. } if is_number(ty) => {
                operate(&Op::Convert(ty.clone()), std::slice::from_ref(value), from)
            }
            _ => None,
        };
        let constants: IndexSet<Value> = self.constants.iter().filter_map(convert).collect();
        let constants: Vec<Value> = constants.into_iter().take(MAX_CONSTANTS).collect();
        match ty {
            Type::Int | Type::Bits { .. } => values.extend(integers(&constants, ty)),
            Type::Float { .. } => {
                values.extend([1.0, 0.0, 2.0, -1.0, -0.0].map(|number| Value::float(number, ty)));
                values.extend(constants);
                values.extend(
                    [0.5, 1.0 + 1e-12, 1.0 + 1e-6, 1.001, 0.1, 1e9]
                        .map(|number| Value::float(number, ty)),
                );
            }
            Type::Data(_) => values.extend(self.constructed(ty)),
            Type::Bool | Type::Opaque(_) | Type::Declared(_) | Type::Map(..) => {
                values.extend(
                    [1, 0, 2].map(|number| arbitrary(ty, number)).into_iter().chain(constants),
                );
            }
        }
        values.into_iter().collect()
    }

    fn constructed(&self, ty: &Type) -> Vec<Value> {
        let mut values = Vec::new();
        for position in 0..MAX_PER_CONSTRUCTOR {
            for constructor in 0..ty.constructors().len() {
                let field = |field: &Type| {
                    if field == ty {
                        return arbitrary(ty, position as u64);
                    }
                    let options = self.values(field);
                    options[position % options.len()].clone()
                };
                values.push(Value::Data(
                    constructor,
                    ty.fields(constructor).iter().map(field).collect(),
                ));
            }
        }
        values
    }
}

fn is_number(ty: &Type) -> bool {
    ty.is_integer() || matches!(ty, Type::Float { .. })
}

/// Small ones, then those at and around each constant, then those where a narrower type would wrap.
fn integers(constants: &[Value], ty: &Type) -> Vec<Value> {
    let mut numbers: Vec<BigInt> = [1, 2, 0, 3, -1, 4, 5].map(BigInt::from).into();
    let constants = || constants.iter().filter_map(Value::as_int);
    numbers.extend(constants().flat_map(|constant| [constant.clone(), constant + 1, constant - 1]));
    numbers.extend([7, -2, 10, 12, 20].map(BigInt::from));
    numbers.extend(constants().flat_map(|constant| [constant + 2, constant + 3, -constant]));
    if let Type::Bits { width, .. } = ty {
        numbers.push(100.into());
        let powers =
            [8, 16, 32].into_iter().filter(|bits| bits < width).map(|bits| BigInt::from(1) << bits);
        numbers.extend(powers.flat_map(|power: BigInt| [&power + 1, power]));
        numbers.push((BigInt::from(1) << (width - 1)) - 1);
    }
    numbers.into_iter().map(|number| Value::wrapped(number, ty)).collect()
}
