//! What each statement of a library reads and writes, in a form that is quick to search.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::needs::ignores_pointers;
use crate::effects::Library;
use crate::front::c::CLibrary;
use crate::front::c::flows::vars;
use crate::front::c::lower::Mark;
use crate::ir::{Label, ProcId, Stmt, StmtKind, Var};
use crate::source::Span;

/// A procedure, and a statement's position in the order of `walk`.
pub type Position = (ProcId, usize);

pub struct Uses {
    pub procedures: Vec<Procedure>,
    /// The library without its `Mark::Guess` statements, and with all the stand-ins that are known.
    pub certain: Arc<Library>,
    /// For each global, one of those statements that writes it.
    pub guessed: FxHashMap<usize, Span>,
    /// The procedures that can reach a function with no source.
    pub calls_foreign: FixedBitSet,
    /// Those that can reach the end of the program.
    pub may_stop: FixedBitSet,
}

#[derive(Default)]
pub struct Procedure {
    pub statements: Vec<Use>,
    pub writers: FxHashMap<Var, Vec<usize>>,
    pub calls: Vec<(usize, ProcId)>,
    pub callers: Vec<Position>,
    /// The statements that return, or may call the library back.
    pub always: Vec<usize>,
    pub assumptions: Vec<usize>,
    pub foreign_calls: Vec<usize>,
}

#[derive(Default)]
pub struct Use {
    pub parent: Option<usize>,
    /// For a call, what each argument reads.
    pub reads: Vec<Vec<Var>>,
    /// For a call, the callee and the variables for its results.
    pub call: Option<(ProcId, Vec<Var>)>,
    /// For a block or loop, the statements that leave it.
    pub exits: Vec<usize>,
    pub is_guess: bool,
    /// It is not modelled, or only under a condition.
    pub is_doubtful: bool,
}

impl Uses {
    pub fn new(library: &CLibrary) -> Uses {
        let (model, count) = (&library.model, library.model.program.procedures.len());
        let (calls_foreign, may_stop) =
            (FixedBitSet::with_capacity(count), FixedBitSet::with_capacity(count));
        let procedures = model.program.procedure_ids().map(|_| Procedure::default()).collect();
        let mut uses = Uses {
            procedures,
            certain: model.clone(),
            guessed: FxHashMap::default(),
            calls_foreign,
            may_stop,
        };
        for id in model.program.procedure_ids() {
            uses.visit(library, id, &model.program[id].body, None, &mut Vec::new());
        }
        for set in [&mut uses.calls_foreign, &mut uses.may_stop] {
            let mut pending: Vec<usize> = set.ones().collect();
            while let Some(callee) = pending.pop() {
                let callers = uses.procedures[callee].callers.iter().map(|(caller, _)| caller.0);
                pending.extend(callers.filter(|&caller| !set.put(caller)));
            }
        }
        let (mut stand_ins, mut blind) = (library.lowered.stand_ins.clone(), FxHashMap::default());
        for &(instance, function) in &library.lowered.apart {
            if let Some(entry) = library.entry_of(function)
                && !stand_ins.contains_key(&instance)
                && *blind.entry(function).or_insert_with(|| ignores_pointers(library, &uses, entry))
            {
                stand_ins.insert(instance, entry.procedure);
            }
        }
        if !uses.guessed.is_empty() || stand_ins.len() > library.lowered.stand_ins.len() {
            let mut program = model.program.clone();
            program.procedures.iter_mut().for_each(|it| drop_guesses(library, &mut it.body));
            uses.certain = Library::with_stand_ins(program, &stand_ins)
                .expect("a program stays well formed when it writes less");
        }
        uses
    }

    fn visit(
        &mut self,
        library: &CLibrary,
        id: ProcId,
        body: &[Stmt],
        parent: Option<usize>,
        labels: &mut Vec<(Label, usize)>,
    ) {
        for stmt in body {
            let procedure = &mut self.procedures[id.0];
            let (position, mark) = (procedure.statements.len(), library.mark(stmt));
            let reads =
                stmt.operands().into_iter().map(|it| vars([it]).into_iter().cloned().collect());
            procedure.statements.push(Use {
                parent,
                reads: reads.collect(),
                is_guess: matches!(mark, Some(Mark::Guess)),
                is_doubtful: mark.is_some()
                    || matches!(stmt.kind, StmtKind::Unmodelled { .. } | StmtKind::Havoc(_)),
                ..Use::default()
            });
            for target in stmt.targets() {
                procedure.writers.entry(target.clone()).or_default().push(position);
                if let (Some(Mark::Guess), Some(global)) =
                    (mark, library.model.global_index(target))
                {
                    self.guessed.entry(global).or_insert_with(|| stmt.span.clone());
                }
            }
            if let Some(Mark::Call { .. }) = mark {
                procedure.foreign_calls.push(position);
                self.calls_foreign.insert(id.0);
            }
            match &stmt.kind {
                StmtKind::Return | StmtKind::Unmodelled { calls_back: true, .. } => {
                    procedure.always.push(position)
                }
                StmtKind::Assume(condition) => {
                    procedure.assumptions.push(position);
                    self.may_stop.extend(condition.is_false().then_some(id.0));
                }
                StmtKind::Break(label) => {
                    let left = labels.iter().rfind(|(own, _)| own == label);
                    left.inspect(|(_, block)| procedure.statements[*block].exits.push(position));
                }
                StmtKind::Call { results, callee, .. } => {
                    procedure.statements[position].call = Some((*callee, results.clone()));
                    procedure.calls.push((position, *callee));
                    self.procedures[callee.0].callers.push((id, position));
                }
                StmtKind::If { then, otherwise, .. } => {
                    self.visit(library, id, then, Some(position), labels);
                    self.visit(library, id, otherwise, Some(position), labels);
                }
                StmtKind::Block { label, body } | StmtKind::Loop { label, body } => {
                    labels.push((*label, position));
                    self.visit(library, id, body, Some(position), labels);
                    labels.pop();
                }
                StmtKind::Assign { .. } | StmtKind::Havoc(_) | StmtKind::Unmodelled { .. } => {}
            }
        }
    }
}

impl CLibrary {
    pub(in crate::front::c) fn mark(&self, stmt: &Stmt) -> Option<&Mark> {
        self.lowered.marks.get(stmt.targets().first()?)
    }

    pub(in crate::front::c) fn uses(&self) -> &Uses {
        self.uses.get_or_init(|| Uses::new(self))
    }
}

fn drop_guesses(library: &CLibrary, body: &mut Vec<Stmt>) {
    body.retain(|stmt| !matches!(library.mark(stmt), Some(Mark::Guess)));
    body.iter_mut().flat_map(Stmt::bodies_mut).for_each(|inner| drop_guesses(library, inner));
}
