//! Functions that proofs leave uninterpreted and the interpreter computes.
//!
//! An `Assume` of such a predicate binds only runs: a proof holds for every interpretation, so
//! also for the one that is always true.

mod format;
mod host;
mod text;

use num_bigint::BigInt;
use num_traits::FromPrimitive;

pub use self::format::formatted;
pub use self::text::{CHAR, bytes_of, in_text, length, prefix, text, text_type, written};
use crate::ir::{Expr, Function, Meaning, Op, Type, Value};

/// The number of elements in each array that a witness passes.
pub const BUFFER_LENGTH: usize = 64;
/// A witness must not count on a larger allocation succeeding.
const MAX_ALLOCATION: u64 = 1 << 26;

type Compute = fn(&[Value]) -> Option<Value>;

/// A function of the C library on numbers and strings. Its `output` 0 is its result, and the
/// others are what it stores through its pointer arguments.
pub fn library(name: &str, output: usize, args: Vec<Expr>, result: &Type) -> Expr {
    let name = if output == 0 { name.to_owned() } else { format!("{name}.{output}") };
    match host::function(&name).or_else(|| text::function(&name)) {
        Some(compute) => apply(&name, args, result.clone(), compute),
        None => {
            let parameters = args.iter().map(|arg| arg.ty().clone()).collect();
            Function::new(name, parameters, result.clone(), Meaning::Abstract).apply(args)
        }
    }
}

fn apply(name: &str, args: Vec<Expr>, result: Type, compute: Compute) -> Expr {
    let values: Option<Vec<Value>> = args.iter().map(value_of).collect();
    if let Some(value) = values.and_then(|values| compute(&values)) {
        return Expr::constant(value, &result);
    }
    let parameters = args.iter().map(|arg| arg.ty().clone()).collect();
    Function::new(name, parameters, result, Meaning::Native(compute)).apply(args)
}

/// A condition on runs. It is never folded to false, which would bind proofs too.
fn of_runs(name: &str, args: &[&Expr], compute: Compute) -> Expr {
    let args: Vec<Expr> = args.iter().copied().cloned().collect();
    let folded = apply(name, args.clone(), Type::Bool, compute);
    let parameters = args.iter().map(|arg| arg.ty().clone()).collect();
    if folded.is_false() {
        Function::new(name, parameters, Type::Bool, Meaning::Native(compute)).apply(args)
    } else {
        folded
    }
}

pub fn value_of(expr: &Expr) -> Option<Value> {
    match expr.op() {
        Op::Filled(_) => value_of(&expr.args()[0]).map(Value::filled),
        _ => expr.as_const().cloned(),
    }
}

pub fn in_buffer(position: &Expr) -> Expr {
    of_runs("in_buffer", &[position], |args| {
        Some(Value::Bool(
            usize::try_from(args[0].as_int()?).is_ok_and(|position| position < BUFFER_LENGTH),
        ))
    })
}

pub fn can_allocate(bytes: &Expr) -> Expr {
    of_runs("can_allocate", &[bytes], |args| {
        Some(Value::Bool(
            u64::try_from(args[0].as_int()?).is_ok_and(|bytes| bytes <= MAX_ALLOCATION),
        ))
    })
}

/// True in every run, though no proof can tell.
pub fn is_run() -> Expr {
    let always: Compute = |_| Some(Value::Bool(true));
    Function::new("is_run", Vec::new(), Type::Bool, Meaning::Native(always)).apply([])
}

pub fn is_nonzero(value: &Expr) -> Expr {
    of_runs("is_nonzero", &[value], |args| Some(Value::Bool(args[0] != Value::int(0))))
}

/// `most` is the largest value of the signed type.
pub fn product_fits(left: &Expr, right: &Expr, most: &Expr) -> Expr {
    of_runs("product_fits", &[left, right, most], |args| {
        let (product, most) = (args[0].as_int()? * args[1].as_int()?, args[2].as_int()?);
        Some(Value::Bool(!most <= product && product <= *most))
    })
}

pub fn shift_fits(value: &Expr, distance: &Expr, most: &Expr) -> Expr {
    of_runs("shift_fits", &[value, distance, most], |args| {
        let distance = u8::try_from(args[1].as_int()?).ok()?;
        let shifted: BigInt = args[0].as_int()? << distance;
        Some(Value::Bool(BigInt::ZERO <= shifted && shifted <= *args[2].as_int()?))
    })
}

/// Whether the whole part of a float is from `least` to `most`, which are of one integer type.
pub fn truncates_into(value: &Expr, least: &Expr, most: &Expr) -> Expr {
    fn compute<const WIDTH: u32>(args: &[Value]) -> Option<Value> {
        let whole = BigInt::from_f64(args[0].as_float(&Type::Float { width: WIDTH })?.trunc());
        Some(Value::Bool(
            whole
                .is_some_and(|whole| (args[1].as_int()..=args[2].as_int()).contains(&Some(&whole))),
        ))
    }
    let compute =
        if *value.ty() == (Type::Float { width: 32 }) { compute::<32> } else { compute::<64> };
    of_runs("truncates_into", &[value, least, most], compute)
}
