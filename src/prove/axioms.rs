//! Decides which axioms and function definitions a proof may use. Anything follows from a
//! contradiction, and a solver may miss one that a later query runs into. So they are used only
//! once they are known to have a model.

use std::time::Instant;

use indexmap::IndexMap;

use super::termination::termination;
use crate::ir::{Equation, Expr, Function, Meaning, Op, Program, Type, Var};
use crate::smt::{Answer, Interruption, Query, Residue, Solver, has_quantifier, instantiate};

const EFFORT: u64 = 500_000;
/// How many values of each type the axioms are tried on, in search of a contradiction.
const SAMPLES: usize = 3;

pub(super) enum Consistency {
    Shown,
    Refuted,
    Open,
}

/// The equations of the recursive functions that terminate, and the other functions.
pub(super) fn terminating(
    program: &Program,
    solver: &mut Solver,
    deadline: Instant,
) -> Result<(Vec<Equation>, Vec<Function>), Interruption> {
    let (mut usable, mut others) = (Vec::<Equation>::new(), Vec::new());
    for equation in &program.equations {
        if Equation::position(&usable, &equation.head()).is_some() {
            continue;
        }
        let mut system = Equation::used_by(&program.equations, &[equation.head()]);
        if termination(&system, solver, deadline)?.is_some() {
            system.retain(|other| Equation::position(&usable, &other.head()).is_none());
            usable.extend(system);
        } else {
            others.push(equation.function.clone());
        }
    }
    Ok((usable, others))
}

/// `usable` are those of the program's equations that terminate.
pub(super) fn consistency(
    program: &Program,
    usable: &[Equation],
    solver: &mut Solver,
    deadline: Instant,
) -> Result<Consistency, Interruption> {
    let axioms: Vec<Expr> = program.axioms.iter().flat_map(Expr::conjuncts).collect();
    let defined = Equation::used_by(&program.equations, &axioms);
    let all: Vec<Expr> =
        axioms.iter().cloned().chain(defined.iter().map(Equation::formula)).collect();
    let mut check = |assertions| solver.check(&Query::exact(assertions, EFFORT), deadline);
    match check(all.clone())? {
        Answer::Sat(_) => return Ok(Consistency::Shown),
        Answer::Unsat => return Ok(Consistency::Refuted),
        Answer::Unknown => {}
    }
    if matches!(check(on_samples(&all))?, Answer::Unsat) {
        return Ok(Consistency::Refuted);
    }
    let all_terminate = defined.iter().all(|it| Equation::position(usable, &it.head()).is_some());
    let has_model = has_simple_model(&all, solver, deadline)?
        || all_terminate && hold_by_definition(&axioms, defined, solver, deadline)?;
    Ok(if has_model { Consistency::Shown } else { Consistency::Open })
}

/// Solvers instantiate a quantifier at the terms that they see, and axioms alone may have none.
fn on_samples(axioms: &[Expr]) -> Vec<Expr> {
    let mut samples: IndexMap<&Type, Vec<Expr>> = IndexMap::new();
    let mut bindings = vec![Vec::new(); SAMPLES];
    for var in Expr::nodes(axioms).into_iter().flat_map(Expr::binders) {
        let sample = |number: usize| match var.ty() {
            Type::Int if number > 0 => Expr::int(number - 1),
            _ => var.fresh().expr(),
        };
        let terms = samples.entry(var.ty()).or_insert_with(|| (0..SAMPLES).map(sample).collect());
        for (binding, term) in bindings.iter_mut().zip(terms) {
            binding.push((var.name().to_owned(), term.clone()));
        }
    }
    instantiate(axioms, &bindings, Residue::Kept)
}

/// Tries each declared type as the integers, and each unknown function and map as a constant, or a
/// constant plus or minus its arguments.
fn has_simple_model(
    axioms: &[Expr],
    solver: &mut Solver,
    deadline: Instant,
) -> Result<bool, Interruption> {
    let axioms = over_integers(&Expr::all(axioms.to_vec()));
    for slope in [None, Some(Op::Add), Some(Op::Sub)] {
        let line = |base: Expr, args: &[Expr]| match &slope {
            Some(op) if *base.ty() == Type::Int => {
                let integers = args.iter().filter(|arg| *arg.ty() == Type::Int);
                integers.fold(base, |sum, arg| sum.binary(op.clone(), arg))
            }
            _ => base,
        };
        let at_zero = |types: &[Type]| types.iter().map(Expr::zero).collect::<Vec<_>>();
        let simple = axioms.rewrite(|node, args| {
            if let Some(function) = node.as_function() {
                return Some(line(function.apply(at_zero(function.parameters())), args));
            }
            let cell = (*node.op() == Op::Select).then(|| node.with_args(args.to_vec()))?;
            let (map, indexes) = cell.as_cell();
            (is_unknown_map(map) && cell.ty().as_map().is_none())
                .then(|| line(Function::ghost(format!("{map}[]"), Vec::new(), cell.ty()), &indexes))
        });
        // A map that is also used whole would not be the one that its cells were given.
        if !Expr::nodes([&simple]).into_iter().any(is_unknown_map)
            && matches!(
                solver.check(&Query::exact(vec![simple], EFFORT), deadline)?,
                Answer::Sat(_)
            )
        {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Solvers look only for finite models of a declared type.
fn over_integers(formula: &Expr) -> Expr {
    fn retype(ty: &Type) -> Type {
        match ty {
            Type::Declared(_) => Type::Int,
            Type::Map(key, cell) => Type::map(retype(key), retype(cell)),
            _ => ty.clone(),
        }
    }
    let copy = |var: &Var| match var.is_global() {
        true => Var::global(var.name(), retype(var.ty())),
        false => Var::local(var.name(), retype(var.ty())),
    };
    let copies: IndexMap<&Var, Var> = formula.vars().map(|var| (var, copy(var))).collect();
    let bound = |vars: &[Var]| vars.iter().filter_map(|var| copies.get(var).cloned()).collect();
    formula.rewrite(|node, args| match node.op() {
        Op::Var(var) => Some(copies[var].expr()),
        Op::Forall(vars) => Some(Expr::forall(bound(vars), args[0].clone())),
        Op::Exists(vars) => Some(Expr::exists(bound(vars), args[0].clone())),
        Op::Filled(key) => Some(Expr::filled(&retype(key), args[0].clone())),
        Op::Apply(function) => {
            let parameters = function.parameters().iter().map(retype).collect();
            let retyped =
                Function::new(function.name(), parameters, retype(node.ty()), function.meaning());
            Some(retyped.apply(args.to_vec()))
        }
        _ => None,
    })
}

fn is_unknown_map(node: &Expr) -> bool {
    node.ty().as_map().is_some() && node.as_var().is_some_and(Var::is_global)
}

/// Reads axioms such as `forall n :: n > 0 ==> fact(n) == n * fact(n - 1)` as the cases of a
/// definition. If it terminates and implies every axiom about its function, it extends any model of
/// the other axioms.
fn hold_by_definition(
    axioms: &[Expr],
    mut equations: Vec<Equation>,
    solver: &mut Solver,
    deadline: Instant,
) -> Result<bool, Interruption> {
    for axiom in axioms.iter().rev() {
        add_case(axiom, &mut equations);
    }
    let is_about_them = |axiom: &Expr| {
        Expr::nodes([axiom]).iter().any(|node| Equation::position(&equations, node).is_some())
    };
    let (about, others): (Vec<Expr>, Vec<Expr>) = axioms.iter().cloned().partition(is_about_them);
    if about.is_empty() || termination(&equations, solver, deadline)?.is_none() {
        return Ok(false);
    }
    let denial = [others.clone(), vec![Expr::all(about).not()]].concat();
    let mut denial = instantiate(&denial, &[], Residue::Kept);
    denial.extend(Equation::instances(&equations, &denial, SAMPLES));
    let mut check = |assertions| solver.check(&Query::exact(assertions, EFFORT), deadline);
    Ok(matches!(check(denial)?, Answer::Unsat)
        && (matches!(check(others.clone())?, Answer::Sat(_))
            || has_quantifier(&others) && has_simple_model(&others, solver, deadline)?))
}

/// Puts `axiom` before the other cases of its function, if it has the form of a case.
fn add_case(axiom: &Expr, equations: &mut Vec<Equation>) -> Option<()> {
    let (bound, mut rest) = match axiom.op() {
        Op::Forall(bound) => (bound.as_slice(), &axiom.args()[0]),
        _ => (&[][..], axiom),
    };
    let mut conditions = Vec::new();
    while let (Op::Or, [exceptions @ .., last]) = (rest.op(), rest.args()) {
        conditions.extend(exceptions.iter().map(Expr::not));
        rest = last;
    }
    let (Op::Eq, [head, value]) = (rest.op(), rest.args()) else { return None };
    let function = head.as_function().filter(|function| function.meaning() == Meaning::Free)?;
    let position = Equation::position(equations, head);
    let fresh = |ty: &Type| Var::local("x", ty.clone());
    let mut equation = position.map(|at| equations[at].clone()).unwrap_or_else(|| Equation {
        function: function.clone(),
        parameters: function.parameters().iter().map(fresh).collect(),
        body: Expr::zero(function.result()),
    });
    let parameters: Vec<Expr> = equation.parameters.iter().map(Var::expr).collect();
    conditions.extend(head.args().iter().zip(&parameters).map(|(arg, its)| its.equals(arg)));
    let parameter_for = |var: &Var| {
        Some(parameters[head.args().iter().position(|arg| arg.as_var() == Some(var))?].clone())
    };
    let values: Vec<Expr> = bound.iter().map(parameter_for).collect::<Option<_>>()?;
    equation.body = Expr::all(conditions).ite(value, &equation.body).instance(bound, &values);
    match position {
        Some(at) => equations[at] = equation,
        None => equations.push(equation),
    }
    Some(())
}
