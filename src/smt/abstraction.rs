//! Replaces operations that are costly to reason about with unknown functions. Whatever is
//! unsatisfiable afterwards was so before.

use num_traits::Signed;

use super::Arithmetic;
use crate::ir::{Expr, Function, Meaning, Op, Type, Value};

/// The largest constant tables whose contents the solver is shown.
const MAX_QUICK_TABLE: usize = 16;
const MAX_EXACT_TABLE: usize = 1024;

/// Whether `Arithmetic::Exact` tells the solver more about this node.
pub fn is_hard_arithmetic(node: &Expr) -> bool {
    super::integers::is_bit_operation(node)
        || is_opaque(node, Arithmetic::Uninterpreted)
            && (!is_opaque(node, Arithmetic::Exact) || is_conversion_to_float(node))
}

pub(super) fn is_conversion_to_float(node: &Expr) -> bool {
    matches!(node.op(), Op::Convert(Type::Float { .. })) && *node.args()[0].ty() != Type::Int
}

pub(super) fn is_opaque(node: &Expr, arithmetic: Arithmetic) -> bool {
    let quick = arithmetic == Arithmetic::Uninterpreted;
    let is_float = |ty: &Type| matches!(ty, Type::Float { .. });
    let is_easy_factor = |factor: &Expr| match (factor.as_const(), factor.ty()) {
        (Some(Value::Int(_)), Type::Int) => true,
        (Some(Value::Int(number)), _) => {
            number.is_positive() && number.magnitude().count_ones() == 1
        }
        _ => false,
    };
    match (node.op(), node.args()) {
        (Op::Add | Op::Sub | Op::Mul | Op::Div, _) if is_float(node.ty()) => true,
        (Op::Convert(to), [from]) => is_float(to) || is_float(from.ty()),
        (Op::Mul, factors) => quick && !factors.iter().any(is_easy_factor),
        (Op::Div | Op::Rem, [_, divisor]) => quick && !is_easy_factor(divisor),
        (Op::Const(Value::Map(table)), _) => {
            table.entries().len() > if quick { MAX_QUICK_TABLE } else { MAX_EXACT_TABLE }
        }
        _ => false,
    }
}

/// The function that stands for an opaque operation.
pub(super) fn stand_in(node: &Expr) -> Function {
    let parameters = node.args().iter().map(|arg| arg.ty().clone()).collect();
    let name = match node.op() {
        Op::Convert(_) => "op Convert".to_owned(),
        op => format!("op {op:?}"),
    };
    Function::new(name, parameters, node.ty().clone(), Meaning::Ghost)
}

/// Whether the solver sees an unknown function here even under `Arithmetic::Exact`.
pub fn is_always_abstract(node: &Expr) -> bool {
    is_opaque(node, Arithmetic::Exact)
}
