//! One target's model: the rounds of lowering, and the program that the last of them gives.

use std::collections::BTreeSet;

use super::entries::{Entry, Public};
use super::exposure::Search;
use super::shape::{Kind, Shape, Tag};
use super::slots::{Initial, Root};
use super::state::{Key, Owner};
use super::world::{DoubtId, ScopeId, SlotId};
use super::{Facts, Lowering, Mode, Round, tidy};
use crate::front::python::syntax::{self, Name, Passing};
use crate::front::python::term::{self, PYTHON};
use crate::ir::{Expr, Global, ProcId, Procedure, Program, Setting, Stmt, StmtKind, Type, Var};
use crate::verdict::{Assumption, Reason};

const MAX_ROUNDS: usize = 40;
/// Expressions that one round, and all rounds together, may evaluate.
const ROUND_FUEL: usize = 40_000;
const TOTAL_FUEL: usize = 150_000;
/// All rounds together, for a target that cannot be proved.
const DOUBTFUL_FUEL: usize = 12_000;

pub struct Lowered {
    /// The target is its first procedure.
    pub program: Result<Program, Reason>,
    pub assumptions: Vec<Assumption>,
    pub notes: Notes,
}

/// What it takes to put the engine's findings in Python's terms.
#[derive(Default)]
pub struct Notes {
    /// One for each public procedure, by its index.
    pub callers: Vec<Caller>,
    /// The names of the variables that change.
    pub state: Vec<String>,
    /// Two values that are one key, and that the model cannot tell the function treats alike.
    pub coarse_key: Option<&'static str>,
    /// A cache whose first value is not known.
    pub open_start: Option<String>,
    /// A table whose first entries are not known one by one.
    pub unspelled_start: Option<String>,
    pub shared: Option<Shared>,
    /// Why there can be no proof.
    pub doubt: Option<Reason>,
}

/// A cached container that clients can edit.
pub struct Shared {
    pub reason: Reason,
    pub through: String,
    pub class: Name,
    pub is_whole: bool,
}

#[derive(Clone)]
pub struct Caller {
    pub name: String,
    pub is_called: bool,
    pub assigns: bool,
    pub parameters: Vec<Var>,
    /// These are terms over the parameters.
    pub receiver: Option<Expr>,
    pub arguments: Vec<(Name, Passing, Expr)>,
    /// No client is known to make this call.
    pub is_speculative: bool,
    pub doubt: Option<Reason>,
}

impl Lowering<'_> {
    /// `None` if import leaves nothing of that name.
    pub fn lower(&mut self, name: &str, strict: bool) -> Option<Lowered> {
        let target = self.entry_named(name)?;
        self.facts = Facts::default();
        self.spent = 0;
        for _ in 0..MAX_ROUNDS {
            let (version, revision) = (self.facts.version, self.world.revision);
            self.round = Round { target: Some(target.clone()), ..Round::default() };
            self.fuel = ROUND_FUEL;
            let publics = self.lower_round(&target);

            if revision != self.world.revision {
                self.facts = Facts::default();
            } else if (version == self.facts.version || self.is_hopeless(&publics[0]))
                && !self.is_exhausted()
            {
                return Some(self.finish(&target, publics, strict));
            } else if self.is_exhausted()
                || self.spent
                    > if publics[0].effects.doubt.is_some() { DOUBTFUL_FUEL } else { TOTAL_FUEL }
            {
                self.round.blocked = Some(DoubtId::LIMIT);
                let lowered = self.finish(&target, publics, strict);
                return Some(Lowered { program: Err(lowered.notes.doubt.clone()?), ..lowered });
            }
        }
        Some(Lowered {
            program: Err(self.located(DoubtId::LIMIT, &target)),
            assumptions: Vec::new(),
            notes: Notes::default(),
        })
    }

    fn lower_round(&mut self, target: &Entry) -> Vec<Public> {
        let version = self.facts.version;
        let mut publics = vec![self.lower_entry(target, Mode::Target, false)];

        // Siblings wait until the target has settled, and are no use if nothing can come of it.
        if version != self.facts.version
            || self.is_hopeless(&publics[0])
            || !self.round.leaks.is_empty()
        {
            return publics;
        }
        let mut search = Search::default();
        for slot in (0..self.facts.slots.len()).map(SlotId) {
            self.search_slot(&mut search, slot);
            if let Some(declared) = self.slot_declaration(slot) {
                self.rely_on(declared);
                search.entries.insert(Entry::Setting(slot), false);
            }
        }
        self.search_unnamed(&mut search);
        for (entry, is_speculative) in search.entries {
            for entry in [vec![entry.clone()], self.companions(&entry)].concat() {
                if entry != *target {
                    publics.push(self.lower_entry(&entry, Mode::Sibling, is_speculative));
                }
            }
        }
        publics
    }

    /// There can be no proof, and no fault to find either.
    fn is_hopeless(&self, target: &Public) -> bool {
        let code = target.effects.doubt.map(|doubt| self.world.doubts[doubt.0].code);
        code.is_some_and(|code| {
            code == "reads-outside-state" || !self.facts.slots.values().any(|slot| slot.is_cache)
        })
    }

    fn located(&self, doubt: DoubtId, target: &Entry) -> Reason {
        let mut reason = self.world.doubts[doubt.0].clone();
        if let Some(scope) = self.written_as(target).filter(|_| doubt == DoubtId::LIMIT) {
            reason.span = self.world.span(self.world.position(scope));
        }
        reason
    }

    fn finish(&mut self, target: &Entry, mut publics: Vec<Public>, strict: bool) -> Lowered {
        let mut notes = std::mem::take(&mut self.round.notes);
        let own = publics[0].effects.doubt.or(self.stale_since_import());
        notes.doubt = own.or(self.round.blocked).map(|doubt| self.located(doubt, target));
        let leak = self.leak_reason(&mut notes);
        notes.doubt = notes.doubt.take().or(leak).or_else(|| self.vacuity(target, &publics[0]));
        publics = publics
            .into_iter()
            .enumerate()
            .filter(|(i, p)| *i == 0 || !p.effects.changed.is_empty())
            .map(|(_, p)| p)
            .collect();
        notes.callers = publics.iter().map(|public| public.caller.clone()).collect();
        let has_cache = (0..self.facts.slots.len())
            .any(|slot| self.facts.slots[slot].is_cache && self.is_state(SlotId(slot)));
        if let Some(doubt) = &notes.doubt
            && (!has_cache
                || notes.shared.is_some()
                || doubt.code == "reads-outside-state"
                || self.is_exhausted())
        {
            return Lowered { program: Err(doubt.clone()), assumptions: Vec::new(), notes };
        }
        publics
            .iter()
            .flat_map(|public| &public.assumptions)
            .for_each(|assumption| self.rely_on(assumption.clone()));
        self.assume("private-state", "clients assign no module variable or field, patch nothing, and override no method out of sight");
        for module in self.round.modules_read.clone() {
            self.world.modules[module.0]
                .assumptions
                .clone()
                .into_iter()
                .for_each(|assumption| self.rely_on(assumption));
        }
        let receiver = publics[0].caller.receiver.clone();
        let per_object = receiver.is_some()
            && self.round.field_indexes.iter().all(|index| Some(index) == receiver.as_ref());
        let globals = self.globals(strict, per_object, &mut notes);
        let mut procedures: Vec<Procedure> =
            publics.into_iter().map(|public| public.procedure).collect();
        if let Some(doubt) = &notes.doubt {
            rule_out_proof(&mut procedures[0], doubt);
        }
        let round = std::mem::take(&mut self.round);
        let program =
            tidy::program(globals, procedures, round.procedures, round.holes, &round.loops);
        let mut assumptions = round.assumptions;
        assumptions.sort_by_key(|assumption| assumption.code);
        Lowered { program: Ok(program), assumptions, notes }
    }

    /// A model in which the function never runs or never returns would prove nothing of it.
    fn vacuity(&self, target: &Entry, public: &Public) -> Option<Reason> {
        let written = self.written_as(target);
        let raises = |scope| {
            syntax::walk(&self.world.scope(scope).body)
                .last()
                .is_some_and(|last| matches!(last.kind, syntax::StmtKind::Raise(_)))
        };
        let message = "every call of this function fails, as far as obspure can see";
        (!public.returns && !written.is_some_and(raises)).then(|| {
            Reason::new("unsupported", message, &public.procedure.span)
                .with_subject("a function that always fails")
        })
    }

    fn leak_reason(&self, notes: &mut Notes) -> Option<Reason> {
        let is_cache = |leak: &&super::leaks::Leak| self.facts.slots[leak.slot.0].is_cache;
        let mut leaks: Vec<_> = self.round.leaks.iter().collect();
        leaks.sort_by_key(|leak| {
            (!leak.is_direct, !leak.is_target, !is_cache(leak), !leak.is_whole)
        });
        let leak = *leaks.first()?;
        let (name, what) = (&self.facts.slots[leak.slot.0].name, leak.class);
        let verb = if leak.is_whole { "returns" } else { "returns a result that holds" };
        let harm = if what == "iterator" {
            "the first caller uses it up"
        } else {
            "a caller that edits it changes later results"
        };
        let message =
            format!("`{}` {verb} the {what} that `{name}` keeps, so {harm}", leak.through);
        let help = format!(
            "keep something immutable or return a copy; if callers never edit it, add `# obspure: allow-shared-result` to `{}`",
            leak.through
        );
        let reason = Reason::new("shared-result", message, &leak.span)
            .with_subject("a shared result")
            .with_help(help);
        if leak.is_direct && (leak.is_target || is_cache(&leak)) {
            notes.shared = Some(Shared {
                reason: reason.clone(),
                through: leak.through.clone(),
                class: what,
                is_whole: leak.is_whole,
            });
        }
        Some(reason)
    }

    fn globals(&mut self, strict: bool, per_object: bool, notes: &mut Notes) -> Vec<Global> {
        let mut globals = Vec::new();
        let outermost: BTreeSet<SlotId> =
            self.round.vars.keys().map(|&slot| self.outermost(slot)).collect();
        for id in outermost {
            let slot = self.facts.slots[id.0].clone();
            let is_field = matches!(self.root(id), Root::Field(..));
            let may_be_setting = !strict && !matches!(self.root(id), Root::Memo(_))
                || self.slot_declaration(id).is_some();
            let setting = may_be_setting
                .then(|| Setting { name: slot.name.clone(), per_object: is_field && per_object });
            let start = if let Initial::Term(term) = &slot.initial { Some(term) } else { None };
            notes.state.push(slot.name.clone());
            let is_spelled =
                |term: &Expr| term::spelled(term).is_some() || term::is_scalar(term).is_true();
            if slot.table.is_some() && !start.is_some_and(is_spelled) {
                notes.unspelled_start = Some(slot.name.clone());
            }
            if start.is_none() && slot.is_cache {
                notes.open_start = Some(slot.name.clone());
            }
            for (var, value) in self.spread(id, start.unwrap_or(&term::none())) {
                let initial =
                    start.map(|_| if is_field { Expr::filled(&PYTHON, value) } else { value });
                globals.push(Global {
                    var,
                    span: self.world.span(slot.position),
                    initial,
                    setting: setting.clone(),
                });
            }
        }
        globals
    }

    /// Whether import has put a cache around the function. `has_cache` judges a wrapper by its code.
    pub fn is_wrapped_in_cache(
        &mut self,
        name: &str,
        has_cache: &dyn Fn(&syntax::Tree, usize) -> bool,
    ) -> bool {
        let key = match self.entry_named(name) {
            Some(Entry::Global(key)) => key,
            Some(Entry::Member(owner, name)) => Key(Owner::Named(owner), name),
            _ => return false,
        };
        let judge = |ScopeId(module, scope)| has_cache(&self.world.module(module).tree, scope);
        let mut pending: Vec<Shape> =
            self.world.statics.get(&key).map(|val| val.shape.clone()).into_iter().collect();
        let mut seen = BTreeSet::new();
        while let Some(shape) = pending.pop() {
            for kind in shape.kinds().iter().filter(|kind| seen.insert((*kind).clone())) {
                match *kind {
                    Kind::Memo(_) | Kind::Compound(Tag::CachedProperty, _) => return true,
                    Kind::Function(scope, frame)
                        if self.world.scope(self.world.frame(frame).scope).parent.is_some()
                            && !self.world.class_frames.contains_key(&frame) =>
                    {
                        if judge(scope) {
                            return true;
                        }
                        let used = &self.world.scope(scope).free;
                        let closed = self
                            .world
                            .attributes_of(&Owner::Frame(frame))
                            .filter(|(key, _)| used.contains(key.1))
                            .map(|(_, val)| val.shape.clone())
                            .collect::<Vec<_>>();
                        pending.extend(closed);
                    }
                    Kind::Singleton(_) if let Some(class) = self.world.class_of(kind) => {
                        let hook = |name| {
                            self.definition(
                                self.world.class(self.definer(class, name)?).scope?,
                                name,
                            )
                        };
                        let is_descriptor = |scope| {
                            self.world.scope(scope).name == "__get__"
                                && !self.defines(class, "__set__")
                                && stores_on_instance(self.world.scope(scope))
                        };
                        if ["__call__", "__get__", "__missing__"]
                            .into_iter()
                            .filter_map(hook)
                            .any(|scope| judge(scope) || is_descriptor(scope))
                        {
                            return true;
                        }
                    }
                    _ if !kind.is_tuple() => pending.extend(kind.parts().iter().take(1).cloned()),
                    _ => {}
                }
            }
        }
        false
    }
}

/// A descriptor without `__set__` that does so is not asked again.
fn stores_on_instance(getter: &syntax::Scope) -> bool {
    let exprs = syntax::walk(&getter.body).flat_map(|stmt| stmt.parts().0);
    exprs.flat_map(|expr| expr.nodes()).any(|node| {
        matches!(node.last_name(), Some("setattr" | "__dict__" | "vars" | "__setattr__"))
    })
}

/// Adds a way through the procedure on which anything can happen, and which no witness takes.
fn rule_out_proof(procedure: &mut Procedure, doubt: &Reason) {
    let flag = Var::local("unmodelled", Type::Bool);
    let anything = StmtKind::Unmodelled {
        reason: doubt.clone(),
        writes: procedure.results.clone(),
        calls_back: false,
    };
    let then = [anything, StmtKind::Return].map(|kind| Stmt::new(kind, &doubt.span)).into();
    let test = StmtKind::If { condition: flag.expr(), then, otherwise: Vec::new() };
    procedure.body.insert(0, Stmt::new(test, &doubt.span));
    procedure.parameters.push(flag);
}

pub const TARGET: ProcId = ProcId(0);
