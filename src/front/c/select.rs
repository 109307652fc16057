//! Finds the functions that keep a cache.

use rustc_hash::FxHashSet;

use super::CLibrary;
use super::interface::Entry;
use super::syntax::{ExpressionKind, Part};
use crate::ir::{Expr, Op, Stmt, StmtKind, Var, walk};

impl CLibrary {
    /// Whether the function, with its private helpers, has an outcome, decides something by state
    /// that it writes, and reads state that it stores. A counter only updates its state.
    pub(super) fn keeps_cache(&self, entry: &Entry) -> bool {
        let source = |procedure: crate::ir::ProcId| self.lowered.sources[procedure.0];
        let own = self.called_from([entry.procedure], |callee| {
            source(callee) == entry.function || !self.linked.function(source(callee)).public
        });
        let unreadable = own
            .iter()
            .map(|&procedure| self.linked.function(source(procedure)))
            .filter(|function| function.obstacle.is_some());
        let mut mentioned =
            unreadable.flat_map(|function| Part::Statement(&function.body).expressions());
        if mentioned.any(|part| matches!(part.kind, ExpressionKind::Static(_)) && !part.ty.constant)
        {
            return !entry.outputs.is_empty();
        }
        let statements: Vec<&Stmt> =
            own.iter().flat_map(|&procedure| walk(&self.model.program[procedure].body)).collect();
        let loses_track = |stmt: &&Stmt| match &stmt.kind {
            StmtKind::Unmodelled { reason, writes, calls_back: false } => {
                reason.code == "untracked-pointer"
                    && writes.iter().any(|var| self.is_own_static(entry, var))
            }
            _ => false,
        };
        if statements.iter().any(loses_track) {
            return !entry.outputs.is_empty();
        }
        let used = statements.iter().filter(|stmt| !matches!(stmt.kind, StmtKind::Assume(_)));
        let nodes = Expr::nodes(used.flat_map(|stmt| stmt.operands()));
        let read: FxHashSet<&Var> = nodes.iter().filter_map(|node| node.as_var()).collect();
        let (mut written, mut stores) = (FxHashSet::default(), false);
        for stmt in &statements {
            let StmtKind::Assign { target, value, .. } = &stmt.kind else { continue };
            if self.model.global_index(target).is_some_and(|global| self.lowered.is_state[global]) {
                // `return ++count` keeps the new value in a local first.
                let source = statements.iter().find_map(|other| match &other.kind {
                    StmtKind::Assign { target, value: source, .. }
                        if !target.is_global()
                            && value.as_var() == Some(target)
                            && matches!(source.op(), Op::Add | Op::Sub) =>
                    {
                        Some(source)
                    }
                    _ => None,
                });
                let value = source.unwrap_or(value);
                let is_update = target.ty().as_map().is_none()
                    && *value.op() != Op::Ite
                    && value.vars().any(|var| var == target);
                stores |= !is_update && read.contains(target);
                written.insert(target);
            }
        }
        let influenced = self.influenced(&statements, written);
        let branches = statements
            .iter()
            .filter(|stmt| matches!(stmt.kind, StmtKind::If { .. }))
            .flat_map(|stmt| stmt.operands());
        let tests = branches
            .chain(nodes.iter().filter(|node| *node.op() == Op::Ite).map(|node| &node.args()[0]));
        let decides = Expr::nodes(tests)
            .iter()
            .filter_map(|node| node.as_var())
            .any(|var| influenced.contains(var));
        !entry.outputs.is_empty() && stores && decides
    }

    fn is_own_static(&self, entry: &Entry, var: &Var) -> bool {
        let function = self.linked.function(entry.function);
        self.model
            .global_index(var)
            .map(|global| &self.model.program.globals[global].span)
            .is_some_and(|declared| {
                declared.source().path() == function.span.source().path()
                    && function.body.span.bytes().contains(&declared.bytes().start)
            })
    }

    /// `sources` and the variables that their values flow to.
    fn influenced<'a>(
        &'a self,
        statements: &[&'a Stmt],
        mut sources: FxHashSet<&'a Var>,
    ) -> FxHashSet<&'a Var> {
        let mut flows: Vec<(&Var, &Var)> = Vec::new();
        for stmt in statements {
            match &stmt.kind {
                StmtKind::Assign { target, value, .. } => {
                    flows.extend(value.vars().map(|from| (from, target)))
                }
                StmtKind::Call { results, callee, args } => {
                    let callee = &self.model.program[*callee];
                    flows.extend(callee.results.iter().zip(results));
                    flows.extend(
                        args.iter()
                            .zip(&callee.parameters)
                            .flat_map(|(arg, to)| arg.vars().map(move |from| (from, to))),
                    );
                }
                StmtKind::Unmodelled { writes, .. } => sources.extend(writes),
                _ => {}
            }
        }
        loop {
            let reached: Vec<&Var> = flows
                .extract_if(.., |(from, _)| sources.contains(from))
                .map(|(_, to)| to)
                .collect();
            if reached.is_empty() {
                return sources;
            }
            sources.extend(reached);
        }
    }
}
