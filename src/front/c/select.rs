//! Finds the functions that keep a cache.

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::CLibrary;
use super::flows::Flows;
use super::interface::Entry;
use super::link::{FunctionId, Node};
use super::lower::TEXT_IN_OTHER_TYPE;
use crate::ir::{Expr, Op, ProcId, Stmt, StmtKind, Var};
use crate::verdict::Reason;

/// For each function with an entry that keeps a cache, the procedures that it does so with.
pub type Kept = FxHashMap<FunctionId, IndexSet<ProcId>>;

impl CLibrary {
    /// Whether a scan checks it. A private function speaks for itself only if no public one does.
    pub(super) fn is_listed(&self, id: FunctionId) -> bool {
        let is_used_by = |(&user, own): (&FunctionId, &IndexSet<ProcId>)| {
            self.is_for_clients(user)
                && self.linked.name(user) != "main"
                && own.iter().any(|procedure| self.lowered.sources[procedure.0] == id)
        };
        match self.entry_of(id) {
            Some(entry) if self.is_for_clients(id) => {
                self.kept().contains_key(&id)
                    || !entry.outputs.is_empty() && !self.caches_of_others(entry).is_empty()
            }
            Some(entry) if !self.model.program[entry.procedure].public => {
                self.kept().contains_key(&id) && !self.kept().iter().any(is_used_by)
            }
            _ => false,
        }
    }

    /// The functions that a result about this one speaks for.
    pub(super) fn caches(&self, id: FunctionId) -> IndexSet<FunctionId> {
        let Some(own) = self.kept().get(&id) else { return IndexSet::new() };
        let writes_itself =
            |function| !self.linked.mentions(Node::Function(function)).writes.is_empty();
        let helpers = own.iter().filter(|&&procedure| {
            let function = self.lowered.sources[procedure.0];
            function != id
                && writes_itself(function)
                && !self.model.program[procedure].results.is_empty()
                && self.keeps_cache(&self.called_from([procedure], |callee| own.contains(&callee)))
        });
        let helpers: IndexSet<FunctionId> = helpers.map(|it| self.lowered.sources[it.0]).collect();
        (writes_itself(id) || helpers.is_empty()).then_some(id).into_iter().chain(helpers).collect()
    }

    pub(super) fn kept(&self) -> &Kept {
        self.kept.get_or_init(|| {
            let mut known = FxHashMap::default();
            for entry in self.lowered.entries.iter().filter(|entry| !entry.takes_handle()) {
                self.decide(entry, &mut known);
            }
            known.into_iter().filter_map(|(id, own)| Some((id, own?))).collect()
        })
    }

    /// A function's own code takes in its helpers, be they public, up to one that is a target itself.
    fn decide(
        &self,
        entry: &Entry,
        known: &mut FxHashMap<FunctionId, Option<IndexSet<ProcId>>>,
    ) -> bool {
        if let Some(own) = known.get(&entry.function) {
            return own.is_some();
        }
        known.insert(entry.function, None);
        let is_public = self.is_for_clients(entry.function);
        let own = self.called_from([entry.procedure], |callee| {
            let function = self.lowered.sources[callee.0];
            let is_rival = self.linked.function(function).public || !is_public;
            let other = self.entry_of(function).filter(|_| is_rival && function != entry.function);
            let effects = self.model.effects(callee);
            let is_stateless = self.model.footprint(effects).is_clear() && !effects.chooses;
            function == entry.function
                || !is_stateless && !other.is_some_and(|it| self.decide(it, known))
        });
        let keeps =
            !entry.outputs.is_empty() && (self.keeps_cache(&own) || self.may_hide_cache(&own));
        known.insert(entry.function, keeps.then_some(own));
        keeps
    }

    /// Whether the code reads state that it stores, and decides something by state that it writes.
    /// A counter only updates its state.
    fn keeps_cache(&self, own: &IndexSet<ProcId>) -> bool {
        let flows = Flows::new(&self.model.program, own);
        let is_state = |var: &Var| {
            self.model.global_index(var).is_some_and(|it| self.lowered.holders[it].is_state)
        };
        let read: FxHashSet<&Var> = flows.nodes().into_iter().filter_map(Expr::as_var).collect();
        let mut stores =
            flows.stores().filter(|(target, ..)| is_state(target) && read.contains(target));
        if !stores.any(|(target, _, value)| !is_update(target, value, &flows.statements)) {
            return false;
        }
        let tested = flows.tested();
        flows.statements.iter().any(|stmt| {
            let may_show_state = match &stmt.kind {
                StmtKind::Assign { target, .. } => is_state(target),
                StmtKind::Call { callee, .. } => {
                    !own.contains(callee) && self.model.keeps_state(*callee)
                }
                kind => matches!(kind, StmtKind::Unmodelled { .. }),
            };
            may_show_state && stmt.targets().iter().any(|target| tested.contains(target))
        })
    }

    /// Whether it uses static variables of its own in a way that the model cannot follow.
    fn may_hide_cache(&self, own: &IndexSet<ProcId>) -> bool {
        own.iter().any(|&procedure| {
            let id = self.lowered.sources[procedure.0];
            let function = self.linked.function(id);
            let is_own = |var: &Var| {
                let declared =
                    self.model.global_index(var).map(|it| &self.model.program.globals[it].span);
                declared.is_some_and(|declared| {
                    declared.source().path() == function.span.source().path()
                        && function.body.span.bytes().contains(&declared.bytes().start)
                })
            };
            let is_lost = |reason: &Reason| {
                reason.code == "untracked-pointer"
                    || reason.subject.as_deref() == Some(TEXT_IN_OTHER_TYPE)
            };
            let loses_track = |stmt: &Stmt| {
                matches!(&stmt.kind, StmtKind::Unmodelled { reason, writes, calls_back: false }
                    if is_lost(reason) && writes.iter().any(is_own))
            };
            function.obstacle.is_some()
                && !self.linked.mentions(Node::Function(id)).writes.is_empty()
                || crate::ir::walk(&self.model.program[procedure].body).any(loses_track)
        })
    }
}

/// Whether a scalar's new value comes from its old one, without a test of that.
fn is_update(target: &Var, value: &Expr, statements: &[&Stmt]) -> bool {
    // `return ++count` keeps the new value in a local first.
    let source = value.as_var().filter(|var| !var.is_global()).and_then(|local| {
        statements.iter().find_map(|other| match &other.kind {
            StmtKind::Assign { target, value, .. }
                if target == local && matches!(value.op(), Op::Add | Op::Sub) =>
            {
                Some(value)
            }
            _ => None,
        })
    });
    let value = source.unwrap_or(value);
    let is_old = |term: &Expr| term.mentions(|var| var == target);
    let tests_old = |node: &&Expr| *node.op() == Op::Ite && is_old(&node.args()[0]);
    target.ty().as_map().is_none()
        && *value.op() != Op::Ite
        && is_old(value)
        && !Expr::nodes([value]).iter().any(tests_old)
}
