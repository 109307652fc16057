//! Finds what a target's outcome depends on, by following data and control backwards.

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::Reentry;
use super::uses::{Position, Uses};
use crate::effects::Library;
use crate::front::c::CLibrary;
use crate::front::c::interface::{Entry, Passing};
use crate::ir::{ProcId, Var};

/// The most work spent on keeping assumptions.
const MAX_OPTIONAL_STEPS: usize = 300_000;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Need {
    /// Clients' calls of this procedure.
    Root(ProcId),
    /// It is run, and so is each statement that returns from it or calls the library back.
    Procedure(ProcId),
    Statement(Position),
    Local(ProcId, Var),
    Global(usize),
    /// Whatever the procedure and its callees do to this global.
    Writes(ProcId, usize),
}

pub struct Needs<'a> {
    library: &'a CLibrary,
    uses: &'a Uses,
    reentry: Reentry,
    /// The procedures that the target can call. Only there do guesses count as writes.
    pub own: FixedBitSet,
    /// In the order that they were found, which is also that in which they are followed.
    pub found: IndexSet<Need, FxBuildHasher>,
    roots: Vec<ProcId>,
    adds_roots: bool,
}

impl<'a> Needs<'a> {
    pub fn new(library: &'a CLibrary, target: ProcId, reentry: Reentry) -> Needs<'a> {
        let mut needs = Needs::of_call(library, library.uses(), target, reentry);
        needs.adds_roots = true;
        needs.read(target, &library.model.program[target].results);
        needs.follow(0, |_| true);
        needs.keep_assumptions();
        needs
    }

    /// For what one call does, whatever went before.
    fn of_call(library: &'a CLibrary, uses: &'a Uses, root: ProcId, reentry: Reentry) -> Needs<'a> {
        let own = library.called_from([root], |_| true).iter().map(|id| id.0).collect();
        let found = [Need::Root(root)].into_iter().collect();
        Needs { library, uses, reentry, own, found, roots: Vec::new(), adds_roots: false }
    }

    /// A check for undefined behaviour helps a proof, and keeps a search from false witnesses. Each
    /// is kept unless it would bring in more state, or something that is not modelled.
    fn keep_assumptions(&mut self) {
        let (model, uses) = (&self.library.model, self.uses);
        let is_free = |need: &Need| match *need {
            Need::Global(global) => !model.written().contains(global),
            Need::Statement((id, position)) => {
                !uses.procedures[id.0].statements[position].is_doubtful
            }
            _ => true,
        };
        let (mut next, mut steps) = (0, 0);
        while let Some(need) = self.found.get_index(next) {
            next += 1;
            let &Need::Procedure(id) = need else { continue };
            let procedure = &uses.procedures[id.0];
            let stops =
                procedure.calls.iter().filter(|(_, callee)| uses.may_stop.contains(callee.0));
            for &position in procedure.assumptions.iter().chain(stops.map(|(position, _)| position))
            {
                let before = self.found.len();
                self.found.insert(Need::Statement((id, position)));
                let is_kept = steps < MAX_OPTIONAL_STEPS && self.follow(before, is_free);
                if !is_kept {
                    steps += self.found.len() - before;
                    self.found.truncate(before);
                }
            }
        }
    }

    /// Adds all that the needs from `start` on lead to, unless one is not `allowed`.
    fn follow(&mut self, start: usize, allowed: impl Fn(&Need) -> bool) -> bool {
        let mut next = start;
        while let Some(need) = self.found.get_index(next).cloned() {
            if !allowed(&need) {
                return false;
            }
            self.step(need);
            next += 1;
        }
        true
    }

    fn step(&mut self, need: Need) {
        let (model, uses) = (&self.library.model, self.uses);
        match need {
            Need::Root(id) => {
                self.roots.push(id);
                self.found.insert(Need::Procedure(id));
                for global in self.effects(id).effects(id).writes.ones() {
                    if self.found.contains(&Need::Global(global)) {
                        self.found.insert(Need::Writes(id, global));
                    }
                }
            }
            Need::Global(global) => {
                self.found.extend(
                    uses.certain
                        .public_writers(global)
                        .iter()
                        .copied()
                        .filter(|_| self.adds_roots)
                        .map(Need::Root),
                );
                for id in self.roots.clone() {
                    self.need_writes(id, global);
                }
                let holders = &self.library.lowered.holders;
                let extents = (0..holders.len()).filter(|&it| {
                    holders[it].is_extent && holders[it].object == holders[global].object
                });
                self.found.extend(extents.map(Need::Global));
            }
            Need::Writes(id, global) => {
                let procedure = &uses.procedures[id.0];
                for &position in
                    procedure.writers.get(&model.program.globals[global].var).into_iter().flatten()
                {
                    if !procedure.statements[position].is_guess || self.own.contains(id.0) {
                        self.found.insert(Need::Statement((id, position)));
                    }
                }
                for &(position, callee) in &procedure.calls {
                    if self.need_writes(callee, global) {
                        self.found.insert(Need::Statement((id, position)));
                    }
                }
            }
            Need::Procedure(id) => {
                let (procedure, reenters) =
                    (&uses.procedures[id.0], self.reentry == Reentry::Possible);
                let calls = procedure.calls.iter().filter(|(_, callee)| {
                    model.effects(*callee).calls_back
                        || reenters && uses.calls_foreign.contains(callee.0)
                });
                let foreign = procedure.foreign_calls.iter().filter(|_| reenters);
                let always = procedure
                    .always
                    .iter()
                    .chain(foreign)
                    .chain(calls.map(|(position, _)| position));
                self.found.extend(always.map(|&position| Need::Statement((id, position))));
            }
            Need::Statement(position) => self.statement(position),
            Need::Local(id, var) => self.local(id, &var),
        }
    }

    fn statement(&mut self, (id, position): Position) {
        let used = &self.uses.procedures[id.0].statements[position];
        self.found.insert(Need::Procedure(id));
        self.found
            .extend(used.parent.iter().chain(&used.exits).map(|&it| Need::Statement((id, it))));
        let Some((callee, _)) = used.call else {
            return self.read(id, used.reads.iter().flatten());
        };
        self.found.insert(Need::Procedure(callee));
        for (parameter, read) in
            self.library.model.program[callee].parameters.iter().zip(&used.reads)
        {
            if self.found.contains(&Need::Local(callee, parameter.clone())) {
                self.read(id, read);
            }
        }
    }

    fn local(&mut self, id: ProcId, var: &Var) {
        let (program, uses) = (&self.library.model.program, self.uses);
        let procedure = &uses.procedures[id.0];
        for &position in procedure.writers.get(var).into_iter().flatten() {
            self.found.insert(Need::Statement((id, position)));
            if let Some((callee, results)) = &procedure.statements[position].call {
                let returned = results.iter().zip(&program[*callee].results);
                self.read(
                    *callee,
                    returned.filter(|(result, _)| *result == var).map(|(_, own)| own),
                );
            }
        }
        let Some(index) = program[id].parameters.iter().position(|parameter| parameter == var)
        else {
            return;
        };
        for &(caller, position) in &procedure.callers {
            if self.found.contains(&Need::Statement((caller, position))) {
                self.read(caller, &uses.procedures[caller.0].statements[position].reads[index]);
            }
        }
    }

    fn read<'v>(&mut self, id: ProcId, vars: impl IntoIterator<Item = &'v Var>) {
        for var in vars {
            self.found.insert(self.need_of(id, var));
        }
    }

    pub fn need_of(&self, id: ProcId, var: &Var) -> Need {
        self.library
            .model
            .global_index(var)
            .map_or_else(|| Need::Local(id, var.clone()), Need::Global)
    }

    /// Whether the procedure can write the global.
    fn need_writes(&mut self, id: ProcId, global: usize) -> bool {
        let writes = self.effects(id).effects(id).writes.contains(global);
        self.found.extend(writes.then_some(Need::Writes(id, global)));
        writes
    }

    fn effects(&self, id: ProcId) -> &'a Library {
        if self.own.contains(id.0) { &self.library.model } else { &self.uses.certain }
    }
}

/// Whether it cannot matter to the state where a function's arguments point: there is one pointer,
/// which overlaps no other, or the state depends on nothing that they point to.
pub fn ignores_pointers(library: &CLibrary, uses: &Uses, entry: &Entry) -> bool {
    let (model, id) = (&library.model, entry.procedure);
    let mut pointers =
        entry.parameters.iter().filter(|it| it.passing != Passing::Value || it.ty.holds_pointer());
    if let (only, None) = (pointers.next(), pointers.next())
        && only.is_none_or(|it| !it.ty.holds_pointer())
    {
        return true;
    }
    let mut needs = Needs::of_call(library, uses, id, Reentry::Never);
    needs.found.extend(model.effects(id).writes.ones().map(Need::Global));
    let inputs =
        entry.parameters.iter().filter(|it| it.passing == Passing::Value).flat_map(|it| &it.inputs);
    let numbers: Vec<&Var> = inputs
        .filter(|it| it.leaf.ty.is_number())
        .map(|it| &model.program[id].parameters[it.position])
        .collect();
    needs.follow(0, |need| match need {
        Need::Local(owner, var) if *owner == id => {
            !model.program[id].parameters.contains(var) || numbers.contains(&var)
        }
        &Need::Statement((owner, position)) => {
            !uses.procedures[owner.0].statements[position].is_doubtful
        }
        _ => true,
    })
}
