//! Local rewrites that hold under every interpretation, applied as expressions are built.

use indexmap::IndexSet;

use super::{Expr, Op, Type, Value, Var, operate};

/// Folding stops here, so that repeated squaring in the source cannot exhaust memory.
const MAX_FOLDED_BITS: u64 = 4096;

/// A simpler expression equal to `op(args)`, if there is one.
pub(super) fn simplify(op: &Op, args: &[Expr], ty: &Type) -> Option<Expr> {
    match (op, args) {
        (Op::And, _) => connective(Op::And, args, true),
        (Op::Or, _) => connective(Op::Or, args, false),
        (Op::Not, [inner]) if *inner.op() == Op::Not => Some(inner.args()[0].clone()),
        (Op::Ite, [condition, then, otherwise]) => conditional(condition, then, otherwise),
        (Op::Eq, [left, right]) => equality(left, right),
        (Op::Select, [map, key]) => select(map, key),
        (Op::Is(expected), [value]) => is_constructor(*expected, value),
        (Op::Field(expected, field), [value]) => match value.op() {
            Op::Construct(_, actual) if actual == expected => Some(value.args()[*field].clone()),
            _ => None,
        },
        (Op::Forall(bound), [body]) => without_unused(bound, body, Op::Forall),
        (Op::Exists(bound), [body]) => without_unused(bound, body, Op::Exists),
        (Op::Convert(to) | Op::Reinterpret(to), [value]) if value.ty() == to => Some(value.clone()),
        (Op::Add | Op::Sub, [left, right]) if right.as_const() == Some(&Value::int(0)) => {
            Some(left.clone())
        }
        (Op::Construct(..) | Op::Filled(_) | Op::Store | Op::Var(_) | Op::Apply(_), _) => None,
        _ => fold(op, args, ty),
    }
}

fn fold(op: &Op, args: &[Expr], ty: &Type) -> Option<Expr> {
    let values: Vec<Value> =
        args.iter().map(|arg| arg.as_const().cloned()).collect::<Option<_>>()?;
    if values.iter().filter_map(Value::as_int).any(|number| number.bits() > MAX_FOLDED_BITS) {
        return None;
    }
    Some(Expr::constant(operate(op, &values, args.first()?.ty())?, ty))
}

/// Nested connectives are not flattened: path conditions share their prefixes, and stay linear.
fn connective(op: Op, args: &[Expr], neutral: bool) -> Option<Expr> {
    let mut kept: IndexSet<&Expr> = IndexSet::new();
    for arg in args {
        match arg.as_const().and_then(Value::as_bool) {
            Some(truth) if truth == neutral => {}
            Some(_) => return Some(Expr::bool(!neutral)),
            None => drop(kept.insert(arg)),
        }
    }
    if kept.iter().any(|arg| *arg.op() == Op::Not && kept.contains(&arg.args()[0])) {
        return Some(Expr::bool(!neutral));
    }
    match kept.len() {
        0 => Some(Expr::bool(neutral)),
        1 => Some(kept[0].clone()),
        count if count == args.len() => None,
        _ => Some(Expr::verbatim(op, kept.into_iter().cloned().collect(), Type::Bool)),
    }
}

fn conditional(condition: &Expr, then: &Expr, otherwise: &Expr) -> Option<Expr> {
    let tests_again = |branch: &Expr| *branch.op() == Op::Ite && branch.args()[0] == *condition;
    Some(if condition.is_true() || then == otherwise {
        then.clone()
    } else if condition.is_false() {
        otherwise.clone()
    } else if *condition.op() == Op::Not {
        condition.args()[0].ite(otherwise, then)
    } else if then.is_true() {
        condition.or(otherwise)
    } else if then.is_false() {
        condition.not().and(otherwise)
    } else if otherwise.is_true() {
        condition.implies(then)
    } else if otherwise.is_false() {
        condition.and(then)
    } else if tests_again(then) {
        condition.ite(&then.args()[1], otherwise)
    } else if tests_again(otherwise) {
        condition.ite(then, &otherwise.args()[2])
    } else {
        return None;
    })
}

fn equality(left: &Expr, right: &Expr) -> Option<Expr> {
    if left == right {
        return Some(Expr::bool(true));
    }
    match (left.op(), right.op()) {
        (Op::Const(Value::Map(_)), _) | (_, Op::Const(Value::Map(_))) => None,
        (Op::Const(_), Op::Const(_)) => Some(Expr::bool(false)),
        (Op::Const(_), _) => Some(right.equals(left)),
        (_, Op::Const(Value::Bool(true))) => Some(left.clone()),
        (_, Op::Const(Value::Bool(false))) => Some(left.not()),
        (Op::Construct(_, a), Op::Construct(_, b)) if a != b => Some(Expr::bool(false)),
        (Op::Construct(..), Op::Construct(..)) => {
            Some(Expr::all(left.args().iter().zip(right.args()).map(|(a, b)| a.equals(b))))
        }
        // How C writes a truth value and tests it again.
        (Op::Ite, Op::Const(_)) if left.args()[1..].iter().all(|arm| arm.as_const().is_some()) => {
            let [condition, then, otherwise] = left.args() else { return None };
            Some(condition.ite(&then.equals(right), &otherwise.equals(right)))
        }
        _ => None,
    }
}

fn select(map: &Expr, key: &Expr) -> Option<Expr> {
    let mut rest = map;
    while *rest.op() == Op::Store {
        let same_key = rest.args()[1].equals(key);
        if same_key.is_true() {
            return Some(rest.args()[2].clone());
        } else if !same_key.is_false() {
            break;
        }
        rest = &rest.args()[0];
    }
    match (rest.op(), key.as_const(), rest.ty().as_map()) {
        (Op::Filled(_), _, _) => Some(rest.args()[0].clone()),
        (Op::Const(Value::Map(table)), Some(key), Some((_, cell))) => {
            Some(Expr::constant(table.get(key).clone(), cell))
        }
        _ => (rest != map).then(|| rest.select(key)),
    }
}

fn is_constructor(expected: usize, value: &Expr) -> Option<Expr> {
    match value.op() {
        Op::Construct(_, actual) => Some(Expr::bool(*actual == expected)),
        _ => (value.ty().constructors().len() == 1).then(|| Expr::bool(true)),
    }
}

fn without_unused(bound: &[Var], body: &Expr, quantifier: fn(Vec<Var>) -> Op) -> Option<Expr> {
    let occurring: IndexSet<&Var> = body.vars().collect();
    let used: Vec<Var> = bound.iter().filter(|var| occurring.contains(var)).cloned().collect();
    if used.is_empty() {
        Some(body.clone())
    } else {
        (used.len() < bound.len()).then(|| body.unary(quantifier(used)))
    }
}
