//! A function's definition, which may be recursive.

use std::fmt;

use indexmap::IndexSet;

use super::{Expr, Function, Var};

/// The most instances that one call of `Equation::instances` gives.
const MAX_INSTANCES: usize = 200;

/// `function(parameters) == body`. Unless the recursion terminates, no function need satisfy it.
#[derive(Clone, Debug)]
pub struct Equation {
    pub function: Function,
    pub parameters: Vec<Var>,
    /// Over the parameters and the globals that nothing writes.
    pub body: Expr,
}

impl Equation {
    pub fn head(&self) -> Expr {
        self.function.apply(self.parameters.iter().map(Var::expr))
    }

    /// For all arguments.
    pub fn formula(&self) -> Expr {
        Expr::forall(self.parameters.clone(), self.head().equals(&self.body))
    }

    /// The index of the equation whose function `node` applies.
    pub fn position(equations: &[Equation], node: &Expr) -> Option<usize> {
        let function = node.as_function()?;
        equations.iter().position(|equation| equation.function == *function)
    }

    /// The equations of the functions in `formulas`, of those in their bodies, and so on.
    pub fn used_by(equations: &[Equation], formulas: &[Expr]) -> Vec<Equation> {
        let (mut used, mut pending) = (IndexSet::new(), formulas.iter().collect::<Vec<_>>());
        while let Some(formula) = pending.pop().filter(|_| !equations.is_empty()) {
            let nodes = Expr::nodes([formula]).into_iter();
            let applied = nodes.filter_map(|node| Equation::position(equations, node));
            pending.extend(applied.filter(|&at| used.insert(at)).map(|at| &equations[at].body));
        }
        used.into_iter().map(|at| equations[at].clone()).collect()
    }

    /// The equations at the arguments that occur in `formulas`, and then in those instances.
    pub fn instances(equations: &[Equation], formulas: &[Expr], rounds: usize) -> Vec<Expr> {
        let (mut seen, mut instances) = (IndexSet::new(), Vec::new());
        let mut latest = if equations.is_empty() { Vec::new() } else { formulas.to_vec() };
        for _ in 0..rounds {
            let unfold = |node: &Expr| {
                let equation = &equations[Equation::position(equations, node)?];
                (seen.len() < MAX_INSTANCES && seen.insert(node.clone())).then(|| {
                    node.equals(&equation.body.instance(&equation.parameters, node.args()))
                })
            };
            latest = Expr::ground_applications(&latest).into_iter().filter_map(unfold).collect();
            instances.extend(latest.iter().cloned());
        }
        instances
    }
}

impl fmt::Display for Equation {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{} = {}", self.head(), self.body)
    }
}
