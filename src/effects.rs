//! What each procedure can read, write and call, found without a solver.

use std::collections::BTreeSet;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use crate::ir::{Expr, Global, ProcId, Program, Stmt, StmtKind, Var, walk};
use crate::verdict::Reason;

/// A well-formed program with the effects of its procedures.
pub struct Library {
    pub program: Program,
    effects: Vec<Effects>,
    recursive: Vec<bool>,
    global_index: FxHashMap<Var, usize>,
    /// For each global, the public procedures that write it, themselves or through private ones.
    public_writers: Vec<Vec<ProcId>>,
    written: FixedBitSet,
    /// The written globals that are read other than to update themselves.
    influential: FixedBitSet,
}

/// The effects of some code, callees included. Sets hold indexes into `Program::globals`.
#[derive(Clone, Default)]
pub struct Effects {
    pub reads: FixedBitSet,
    pub writes: FixedBitSet,
    /// It has a `Havoc` or something `Unmodelled`.
    pub chooses: bool,
    /// It may call any public procedure; their effects are not included.
    pub calls_back: bool,
}

impl Library {
    pub fn new(program: Program) -> Result<Arc<Library>, Reason> {
        Library::with_stand_ins(program, &FxHashMap::default())
    }

    /// `stand_ins` gives, for some procedures, a public one with which a client can do all that they
    /// do to the state that both write. Their callers then need not count as writers of that state.
    pub fn with_stand_ins(
        program: Program,
        stand_ins: &FxHashMap<ProcId, ProcId>,
    ) -> Result<Arc<Library>, Reason> {
        program.validate().map_err(|(span, problem)| {
            Reason::new("internal-error", format!("obspure built a bad model: {problem}"), &span)
                .with_help("this is a fault in obspure; please report it")
        })?;
        let indexed = program.globals.iter().enumerate();
        let mut library = Library {
            global_index: indexed.map(|(index, global)| (global.var.clone(), index)).collect(),
            effects: vec![Effects::default(); program.procedures.len()],
            recursive: vec![false; program.procedures.len()],
            public_writers: vec![Vec::new(); program.globals.len()],
            written: FixedBitSet::new(),
            influential: FixedBitSet::new(),
            program,
        };
        library.summarise();
        library.find_public_writers(stand_ins);
        library.influential = &library.read_for_others() & &library.written;
        Ok(Arc::new(library))
    }

    fn summarise(&mut self) {
        let mut graph = DiGraph::<(), ()>::new();
        for _ in &self.program.procedures {
            graph.add_node(());
        }
        for id in self.program.procedure_ids() {
            for callee in callees(&self.program[id].body) {
                graph.add_edge(NodeIndex::new(id.0), NodeIndex::new(callee.0), ());
                self.recursive[id.0] |= callee == id;
            }
        }
        // Components come callees first.
        for component in petgraph::algo::kosaraju_scc(&graph) {
            let mut shared = Effects::default();
            for node in &component {
                let procedure = &self.program.procedures[node.index()];
                shared.absorb(&self.effects_of(&procedure.body));
                let identity = procedure.receiver.iter().flat_map(|receiver| &receiver.identity);
                shared.reads.union_with(&self.globals_in(identity));
            }
            self.written.union_with(&shared.writes);
            for node in &component {
                self.effects[node.index()] = shared.clone();
                self.recursive[node.index()] |= component.len() > 1;
            }
        }
    }

    fn find_public_writers(&mut self, stand_ins: &FxHashMap<ProcId, ProcId>) {
        for id in self.program.procedure_ids().filter(|&id| self.program[id].public) {
            let writes = self.own_writes(id, stand_ins);
            writes.ones().for_each(|global| self.public_writers[global].push(id));
        }
    }

    /// Leaves out what it writes by calling public procedures: a client could do that as well.
    fn own_writes(&self, id: ProcId, stand_ins: &FxHashMap<ProcId, ProcId>) -> FixedBitSet {
        let (mut writes, mut seen, mut pending) =
            (FixedBitSet::new(), BTreeSet::from([id]), vec![id]);
        while let Some(next) = pending.pop() {
            if let Some(&public) = stand_ins.get(&next).filter(|&&public| public != id) {
                writes.extend(self.effects(next).writes.difference(&self.effects(public).writes));
                continue;
            }
            let body = &self.program[next].body;
            writes.extend(
                walk(body).flat_map(Stmt::targets).filter_map(|var| self.global_index(var)),
            );
            let is_private_writer = |&callee: &ProcId| {
                !self.program[callee].public && !self.effects(callee).writes.is_clear()
            };
            pending.extend(
                callees(body).filter(is_private_writer).filter(|&callee| seen.insert(callee)),
            );
        }
        writes
    }

    fn read_for_others(&self) -> FixedBitSet {
        let mut read = FixedBitSet::new();
        for procedure in &self.program.procedures {
            for stmt in walk(&procedure.body) {
                let updated = match &stmt.kind {
                    StmtKind::Assign { target, .. } => self.global_index(target),
                    _ => None,
                };
                read.extend(
                    self.globals_in(stmt.operands()).ones().filter(|&g| Some(g) != updated),
                );
            }
            let identity = procedure.receiver.iter().flat_map(|receiver| &receiver.identity);
            read.union_with(&self.globals_in(identity));
        }
        read
    }

    pub fn effects(&self, id: ProcId) -> &Effects {
        &self.effects[id.0]
    }

    pub fn effects_of(&self, body: &[Stmt]) -> Effects {
        let mut effects = Effects::default();
        for stmt in walk(body) {
            effects.reads.union_with(&self.globals_in(stmt.operands()));
            effects.writes.extend(stmt.targets().iter().filter_map(|var| self.global_index(var)));
            match &stmt.kind {
                StmtKind::Call { callee, .. } => effects.absorb(self.effects(*callee)),
                StmtKind::Havoc(_) => effects.chooses = true,
                StmtKind::Unmodelled { calls_back, .. } => {
                    effects.chooses = true;
                    effects.calls_back |= calls_back;
                }
                StmtKind::Assign { .. } | StmtKind::Assume(_) | StmtKind::If { .. } => {}
                StmtKind::Block { .. } | StmtKind::Loop { .. } => {}
                StmtKind::Break(_) | StmtKind::Return => {}
            }
        }
        effects
    }

    pub fn globals_in<'a>(&self, exprs: impl IntoIterator<Item = &'a Expr>) -> FixedBitSet {
        let vars = Expr::nodes(exprs).into_iter().filter_map(Expr::as_var);
        vars.filter_map(|var| self.global_index(var)).collect()
    }

    /// The globals, other than constants, that code with these effects can read or write.
    pub fn footprint(&self, effects: &Effects) -> FixedBitSet {
        let mut footprint = &effects.reads & &self.written;
        footprint.union_with(&effects.writes);
        footprint
    }

    /// The state that can affect `roots`, and the public procedures that can write it.
    pub fn cone(&self, roots: &FixedBitSet) -> (FixedBitSet, BTreeSet<ProcId>) {
        let mut state = roots & &self.written;
        let mut pending: Vec<usize> = state.ones().collect();
        let mut writers = BTreeSet::new();
        while let Some(global) = pending.pop() {
            for &writer in self.public_writers(global).iter().filter(|&&id| writers.insert(id)) {
                let read = self.influences(writer);
                pending.extend(read.difference(&state));
                state.union_with(&read);
            }
        }
        (state, writers)
    }

    /// The state that a procedure reads, leaving out statistics that feed only themselves.
    pub fn influences(&self, id: ProcId) -> FixedBitSet {
        &self.effects(id).reads & &self.influential
    }

    pub fn is_recursive(&self, id: ProcId) -> bool {
        self.recursive[id.0]
    }

    /// Whether the procedure reads some state that it also writes.
    pub fn keeps_state(&self, id: ProcId) -> bool {
        let effects = self.effects(id);
        !effects.reads.is_disjoint(&effects.writes)
    }

    pub fn global_index(&self, var: &Var) -> Option<usize> {
        var.is_global().then(|| self.global_index.get(var).copied()).flatten()
    }

    pub fn globals<'a>(&'a self, set: &'a FixedBitSet) -> impl Iterator<Item = &'a Global> {
        set.ones().map(|index| &self.program.globals[index])
    }

    /// A global's initial value, or the global itself where that is not known.
    pub fn initial(&self, var: &Var) -> Expr {
        let known =
            self.global_index(var).and_then(|index| self.program.globals[index].initial.clone());
        known.unwrap_or_else(|| var.expr())
    }

    /// The globals that `target` reads and never writes, and that clients can change.
    pub fn settings(&self, target: ProcId) -> Vec<&Global> {
        let read = self.influences(target);
        let read_only = read.difference(&self.effects(target).writes);
        let changed = read_only.filter(|&index| !self.public_writers(index).is_empty());
        changed.map(|index| &self.program.globals[index]).filter(|g| g.setting.is_some()).collect()
    }

    /// What must be equal, on entry, for two calls to count as the same call.
    pub fn inputs(&self, id: ProcId, settings: &[&Global]) -> Vec<Expr> {
        let procedure = &self.program[id];
        let object = procedure.receiver.as_ref().map(|receiver| &receiver.object);
        let arguments = procedure.parameters.iter().filter(|&parameter| Some(parameter) != object);
        let identity = procedure.receiver.iter().flat_map(|receiver| receiver.identity.clone());
        let settings = settings.iter().map(|global| match (object, global.var.ty().as_map()) {
            (Some(object), Some((key, _)))
                if key == object.ty() && global.setting.as_ref().is_none_or(|s| s.per_object) =>
            {
                global.var.expr().select(&object.expr())
            }
            _ => global.var.expr(),
        });
        arguments.map(Var::expr).chain(identity).chain(settings).collect()
    }

    /// The globals that some procedure writes. The others are constants.
    pub fn written(&self) -> &FixedBitSet {
        &self.written
    }

    pub fn public_writers(&self, global: usize) -> &[ProcId] {
        &self.public_writers[global]
    }
}

impl Effects {
    fn absorb(&mut self, other: &Effects) {
        self.reads.union_with(&other.reads);
        self.writes.union_with(&other.writes);
        self.chooses |= other.chooses;
        self.calls_back |= other.calls_back;
    }
}

/// The procedures that `body` calls directly.
pub fn callees(body: &[Stmt]) -> impl Iterator<Item = ProcId> {
    walk(body).filter_map(|stmt| match stmt.kind {
        StmtKind::Call { callee, .. } => Some(callee),
        _ => None,
    })
}
