//! Which variables feed which in some procedures, whatever the order of their statements.

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{Expr, Op, ProcId, Program, Stmt, StmtKind, Var, walk};

pub struct Flows<'a> {
    /// Without the checks for undefined behaviour.
    pub statements: Vec<&'a Stmt>,
    sources: FxHashMap<&'a Var, Vec<&'a Var>>,
}

impl<'a> Flows<'a> {
    /// The results of any other procedure count as coming from its arguments.
    pub fn new(program: &'a Program, procedures: &IndexSet<ProcId>) -> Flows<'a> {
        let all = procedures.iter().flat_map(|&id| walk(&program[id].body));
        let statements: Vec<&Stmt> =
            all.filter(|it| !matches!(it.kind, StmtKind::Assume(_))).collect();
        let mut sources: FxHashMap<&Var, Vec<&Var>> = FxHashMap::default();
        for stmt in &statements {
            match &stmt.kind {
                StmtKind::Call { results, callee, args } if procedures.contains(callee) => {
                    for (result, own) in results.iter().zip(&program[*callee].results) {
                        sources.entry(result).or_default().push(own);
                    }
                    for (parameter, arg) in program[*callee].parameters.iter().zip(args) {
                        sources.entry(parameter).or_default().extend(arg.vars());
                    }
                }
                _ => {
                    let read = vars(stmt.operands());
                    for target in stmt.targets().iter().filter(|_| !read.is_empty()) {
                        sources.entry(target).or_default().extend(&read);
                    }
                }
            }
        }
        Flows { statements, sources }
    }

    /// The variables that these terms get their values from. What feeds a global is left out.
    pub fn origins(&self, start: impl IntoIterator<Item = &'a Var>) -> FxHashSet<&'a Var> {
        let (mut found, mut pending) = (FxHashSet::default(), Vec::from_iter(start));
        while let Some(var) = pending.pop() {
            if found.insert(var) && !var.is_global() {
                pending.extend(self.sources.get(var).into_iter().flatten());
            }
        }
        found
    }

    pub fn nodes(&self) -> Vec<&'a Expr> {
        Expr::nodes(self.statements.iter().flat_map(|stmt| stmt.operands()))
    }

    /// What the branches and the conditional expressions get their conditions from.
    pub fn tested(&self) -> FxHashSet<&'a Var> {
        let branches =
            self.statements.iter().filter(|stmt| matches!(stmt.kind, StmtKind::If { .. }));
        let choices = self.nodes().into_iter().filter(|node| *node.op() == Op::Ite);
        let tests =
            branches.flat_map(|stmt| stmt.operands()).chain(choices.map(|node| &node.args()[0]));
        self.origins(vars(tests))
    }

    /// Each assignment to a global: the global, the indexes and the value.
    pub fn stores(&self) -> impl Iterator<Item = (&'a Var, &'a [Expr], &'a Expr)> {
        self.statements.iter().filter_map(|stmt| match &stmt.kind {
            StmtKind::Assign { target, indexes, value } if target.is_global() => {
                Some((target, &indexes[..], value))
            }
            _ => None,
        })
    }
}

pub fn vars<'a>(terms: impl IntoIterator<Item = &'a Expr>) -> Vec<&'a Var> {
    Expr::nodes(terms).into_iter().filter_map(Expr::as_var).collect()
}
