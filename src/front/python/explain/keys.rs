//! What a model's cache keys are made of, for telling a fault from an artefact and for naming it.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use crate::ir::{Expr, Op, Program, Stmt, StmtKind, Var, walk};

/// Operations that are seldom the reason why two arguments share a key.
const FAITHFUL: [&str; 20] = [
    "obspure.without",
    "obspure.fingerprint",
    "digest",
    "hexdigest",
    "repr",
    "ascii",
    "tuple",
    "list",
    "dict",
    "items",
    "sorted",
    "frozenset",
    "type",
    "json.dumps",
    "equality_class",
    "os.fspath",
    "keywords",
    "arguments",
    "tuple.concatenate",
    "encode",
];

#[derive(Default)]
pub struct Keys {
    /// The target's arguments that some key is computed from.
    pub arguments: BTreeSet<String>,
    /// Those that something stored is computed from.
    pub stored: BTreeSet<String>,
    /// Some key is computed from the state, as when it includes a setting.
    pub has_state: bool,
    /// The abstract operations that keys go through.
    operations: BTreeSet<String>,
}

impl Keys {
    pub fn of(program: &Program) -> Keys {
        let statements: Vec<&Stmt> =
            program.procedures.iter().flat_map(|procedure| walk(&procedure.body)).collect();
        let flows: Vec<(&Var, &Expr)> =
            statements.iter().flat_map(|stmt| flows(program, stmt)).collect();
        let mut stored: FxHashSet<&Var> =
            program.globals.iter().map(|global| &global.var).collect();
        let mut count = 0;
        while std::mem::replace(&mut count, stored.len()) != stored.len() {
            for (var, value) in &flows {
                if !stored.contains(var) && value.vars().any(|read| stored.contains(read)) {
                    stored.insert(var);
                }
            }
        }
        let is_stored = |expr: &Expr| expr.vars().any(|var| stored.contains(var));
        // A key selects a cell, or is compared with one.
        let mut pending: Vec<&Expr> = Vec::new();
        for node in Expr::nodes(statements.iter().flat_map(|stmt| stmt.operands())) {
            match (node.op(), node.args()) {
                (Op::Select, [_, key]) => pending.push(key),
                (Op::Eq, [a, b]) if is_stored(a) != is_stored(b) => {
                    pending.push(if is_stored(a) { b } else { a })
                }
                _ => {}
            }
        }
        let has_state = pending.iter().any(|key| is_stored(key));
        let (arguments, operations) = origins(program, &flows, pending);
        let writes = statements.iter().filter(|stmt| stmt.targets().iter().any(Var::is_global));
        let (stored, _) =
            origins(program, &flows, writes.flat_map(|stmt| stmt.operands()).collect());
        Keys { arguments, stored, has_state, operations }
    }

    /// Whether the keys go through operations, and all of them probably keep what matters.
    pub fn seem_faithful(&self) -> bool {
        let is_faithful = |name: &String| {
            let word = name.split([' ', '[', '#']).next().unwrap_or(name);
            FAITHFUL.contains(&word)
                || word.starts_with("hashlib.")
                || name.contains('#')
                || name.starts_with("self.")
                || name.starts_with('.')
        };
        !self.operations.is_empty() && self.operations.iter().all(is_faithful)
    }
}

/// The target's arguments and the abstract operations that these values come from.
fn origins<'a>(
    program: &Program,
    flows: &[(&'a Var, &'a Expr)],
    mut pending: Vec<&'a Expr>,
) -> (BTreeSet<String>, BTreeSet<String>) {
    let (mut operations, mut seen) = (BTreeSet::new(), FxHashSet::default());
    while let Some(expr) = pending.pop() {
        for node in Expr::nodes([expr]) {
            match node.op() {
                Op::Apply(function) => drop(operations.insert(function.name().to_owned())),
                Op::Var(var) if !var.is_global() && seen.insert(var) => {
                    pending.extend(
                        flows.iter().filter(|(target, _)| *target == var).map(|(_, value)| *value),
                    );
                }
                _ => {}
            }
        }
    }
    let used = program.procedures[0].parameters.iter().filter(|parameter| seen.contains(parameter));
    (used.map(|parameter| argument_name(parameter).to_owned()).collect(), operations)
}

/// One argument may take several parameters of the model: `point.0`, `value.is1`.
pub fn argument_name(parameter: &Var) -> &str {
    parameter.name().split('.').next().unwrap_or_default()
}

fn flows<'a>(program: &'a Program, stmt: &'a Stmt) -> Vec<(&'a Var, &'a Expr)> {
    match &stmt.kind {
        StmtKind::Assign { target, value, .. } => vec![(target, value)],
        StmtKind::Call { results, callee, args } => {
            let returned =
                results.iter().flat_map(|result| args.iter().map(move |arg| (result, arg)));
            program[*callee].parameters.iter().zip(args).chain(returned).collect()
        }
        _ => Vec::new(),
    }
}
