//! Cuts out of a library what can affect one target.
//!
//! A slice has every history of the library, with the same outcomes for the target. It may have
//! more, where the library would have stopped, so a witness is run again on the whole.

mod exits;
mod needs;
mod uses;

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use self::needs::{Need, Needs};
pub use self::uses::Uses;
use super::Checked;
use super::lower::{Holder, Mark};
use crate::effects::Library;
use crate::ir::{Expr, Global, ProcId, Procedure, Program, Stmt, StmtKind, walk};
use crate::verdict::{ConditionKind, Reason};

/// Whether a function with no source may call the library back.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reentry {
    Never,
    Possible,
}

pub struct Slice {
    /// Its procedures are numbered as in the whole.
    pub library: Arc<Library>,
    /// The target, and the procedures with which clients can change what it sees.
    pub roots: Vec<ProcId>,
    /// The globals of the whole library that those read.
    pub globals: Vec<usize>,
}

struct Cutter<'a> {
    checked: &'a Checked,
    needs: Needs<'a>,
    reentry: Reentry,
}

impl Slice {
    pub fn new(checked: &Checked, reentry: Reentry) -> Result<Slice, Reason> {
        let (whole, target) = (&checked.library.model, checked.entry().procedure);
        let cutter =
            Cutter { checked, needs: Needs::new(&checked.library, target, reentry), reentry };
        let kept: Vec<usize> =
            (0..whole.program.globals.len()).filter(|&it| cutter.has(&Need::Global(it))).collect();
        let globals = kept.iter().map(|&index| {
            let global = whole.program.globals[index].clone();
            let setting = global.setting.filter(|_| !checked.others_caches.contains(&global.var));
            Global { setting, ..global }
        });
        let procedures = whole.program.procedure_ids().map(|id| cutter.procedure(id));
        let program = Program {
            globals: globals.collect(),
            procedures: procedures.collect(),
            ..Program::default()
        };
        let mut library = Library::new(program)?;

        let (state, writers) = library.cone(&library.influences(target));
        let roots: Vec<ProcId> =
            [target].into_iter().chain(writers.into_iter().filter(|&it| it != target)).collect();
        let mut read = FixedBitSet::new();
        roots.iter().for_each(|&id| read.union_with(&library.effects(id).reads));
        let holder = |index: usize| &checked.library.lowered.holders[kept[index]];
        if let Some(switch) = thread_switch(&library, &state, holder) {
            let mut program = library.program.clone();
            program.procedures.push(switch);
            library = Library::new(program)?;
        }
        Ok(Slice { library, roots, globals: read.ones().map(|index| kept[index]).collect() })
    }
}

/// Where all of the state is thread-local, or none is, one thread has every history. Otherwise the
/// next call may come from a thread whose variables have other values.
fn thread_switch<'a>(
    library: &Library,
    state: &FixedBitSet,
    holder: impl Fn(usize) -> &'a Holder,
) -> Option<Procedure> {
    let (own, shared): (Vec<usize>, Vec<usize>) =
        state.ones().partition(|&it| holder(it).is_thread_local);
    let (first, other) = (*own.first()?, *shared.first()?);
    let span = &library.program.globals[first].span;
    let message = format!(
        "each thread has its own `{}`, while `{}` is shared, and the calls may come from several threads",
        holder(first).name,
        holder(other).name
    );
    let reason = Reason::new("thread-local-state", message, span).with_subject(&holder(first).name);
    let writes = own.iter().map(|&index| library.program.globals[index].var.clone()).collect();
    Some(Procedure {
        name: "another_thread".to_owned(),
        span: span.clone(),
        public: true,
        parameters: Vec::new(),
        results: Vec::new(),
        receiver: None,
        body: vec![Stmt::new(StmtKind::Unmodelled { reason, writes, calls_back: false }, span)],
    })
}

impl Cutter<'_> {
    fn has(&self, need: &Need) -> bool {
        self.needs.found.contains(need)
    }

    fn procedure(&self, id: ProcId) -> Procedure {
        let whole = &self.checked.library.model.program[id];
        let is_run = self.has(&Need::Procedure(id));
        let mut body = if is_run { self.block(id, &whole.body, &mut 0) } else { Vec::new() };
        exits::hoist(&mut body);
        let kept = |vars: &Vec<_>| if is_run { vars.clone() } else { Vec::new() };
        Procedure {
            name: whole.name.clone(),
            span: whole.span.clone(),
            public: self.has(&Need::Root(id)),
            parameters: kept(&whole.parameters),
            results: kept(&whole.results),
            receiver: None,
            body,
        }
    }

    fn block(&self, id: ProcId, body: &[Stmt], position: &mut usize) -> Vec<Stmt> {
        let mut kept = Vec::new();
        for stmt in body {
            if self.has(&Need::Statement((id, *position))) {
                *position += 1;
                kept.push(Stmt::new(self.statement(id, stmt, position), &stmt.span));
            } else {
                *position += walk(std::slice::from_ref(stmt)).count();
            }
        }
        kept
    }

    fn statement(&self, id: ProcId, stmt: &Stmt, position: &mut usize) -> StmtKind {
        let library = &self.checked.library;
        match (&stmt.kind, library.mark(stmt)) {
            (_, Some(Mark::Call { name, .. }))
                if self.reentry == Reentry::Possible
                    && library.linked.declaration(ConditionKind::Deterministic, name).is_none() =>
            {
                let reason = Reason::new(
                    "unknown-call",
                    format!("`{name}` may call the library"),
                    &stmt.span,
                );
                StmtKind::Unmodelled { reason, writes: stmt.targets().to_vec(), calls_back: true }
            }
            (StmtKind::If { condition, then, otherwise }, _) => StmtKind::If {
                condition: condition.clone(),
                then: self.block(id, then, position),
                otherwise: self.block(id, otherwise, position),
            },
            (StmtKind::Block { label, body }, _) => {
                StmtKind::Block { label: *label, body: self.block(id, body, position) }
            }
            (StmtKind::Loop { label, body }, _) => {
                StmtKind::Loop { label: *label, body: self.block(id, body, position) }
            }
            (StmtKind::Call { results, callee, args }, _) => {
                let args = args.iter().zip(&library.model.program[*callee].parameters).map(
                    |(arg, parameter)| {
                        if self.has(&Need::Local(*callee, parameter.clone())) {
                            arg.clone()
                        } else {
                            Expr::zero(arg.ty())
                        }
                    },
                );
                StmtKind::Call { results: results.clone(), callee: *callee, args: args.collect() }
            }
            (StmtKind::Unmodelled { reason, writes, calls_back }, mark) => {
                let is_excused =
                    matches!(mark, Some(Mark::Guess)) && !self.needs.own.contains(id.0);
                let writes = writes.iter().filter(|var| {
                    !(is_excused && var.is_global()) && self.has(&self.needs.need_of(id, var))
                });
                StmtKind::Unmodelled {
                    reason: reason.clone(),
                    writes: writes.cloned().collect(),
                    calls_back: *calls_back,
                }
            }
            (other, _) => other.clone(),
        }
    }
}
