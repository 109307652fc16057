//! From linked C to the IR.

mod arithmetic;
mod bytes;
mod call;
mod definite;
mod entry;
mod expression;
mod facts;
mod frame;
mod heap;
mod initialiser;
mod library;
mod memory;
mod objects;
mod order;
mod place;
mod pointer;
mod single;
mod stand_in;
mod statement;
mod storage;
mod strings;
mod text_shadow;
mod unroll;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

pub use self::arithmetic::limits;
use self::facts::{Facts, InstanceId, Trait};
use self::frame::Frame;
use self::objects::{Cells, ObjectId};
pub use self::objects::{INDEX, Leaf};
pub use self::order::OrderDependence;
use self::storage::Slot;
use super::interface::Entry;
use super::libc::{self, Class};
use super::link::{FunctionId, Linked};
use super::syntax::{ExpressionKind, Part};
use crate::ir::{Expr, Global, ProcId, Procedure, Program, Var};
use crate::source::Source;
use crate::verdict::Reason;

const MAX_ROUNDS: usize = 200;

pub struct Lowered {
    pub entries: IndexMap<FunctionId, Entry>,
    /// The function that each procedure comes from.
    pub sources: Vec<FunctionId>,
    /// Whether each global holds the library's data, and not obspure's own bookkeeping.
    pub is_state: Vec<bool>,
    /// As `Library::with_stand_ins` takes them.
    pub stand_ins: FxHashMap<ProcId, ProcId>,
    pub order_dependence: FxHashMap<FunctionId, OrderDependence>,
    /// The library may keep a pointer that a client passed.
    pub keeps_client_pointer: bool,
}

struct Lowering<'a> {
    linked: &'a Linked,
    strict: bool,
    /// The classes of the library functions that the code names.
    mentioned: FxHashSet<Class>,
    constructors: Vec<FunctionId>,
    facts: Facts,
    initial: FxHashMap<ObjectId, Cells>,
    order_dependence: FxHashMap<FunctionId, OrderDependence>,
    /// What this round has built. A procedure is `None` while it is being lowered.
    globals: IndexMap<(ObjectId, Slot), Global>,
    procedures: IndexMap<InstanceId, Option<Procedure>>,
    /// For the flag that says whether a local number has a value, that number.
    flagged: FxHashMap<Var, Var>,
    /// This round only looks for facts, and passes over the instances that have no new ones.
    only_unsettled: bool,
    frame: Frame,
    /// Why the function being lowered cannot be modelled after all.
    obstacle: Option<Reason>,
    /// Whether the last call reached a `return` with a value.
    returned: Expr,
}

/// Lowers what clients can reach: the public functions and those in `also`.
pub fn lower(
    linked: &Linked,
    also: &[FunctionId],
    strict: bool,
) -> Result<(Program, Lowered), String> {
    let functions = || linked.function_ids().map(|id| (id, linked.function(id)));
    let expressions =
        functions().flat_map(|(_, function)| Part::Statement(&function.body).expressions());
    let mentioned = expressions.filter_map(|expression| match &expression.kind {
        ExpressionKind::Function(symbol) => libc::class(&symbol.name),
        _ => None,
    });
    let mut lowering = Lowering {
        linked,
        strict,
        mentioned: mentioned.collect(),
        constructors: functions()
            .filter(|(_, function)| function.constructor && function.arity == 0)
            .map(|(id, _)| id)
            .collect(),
        facts: Facts::new(),
        initial: FxHashMap::default(),
        order_dependence: FxHashMap::default(),
        globals: IndexMap::new(),
        procedures: IndexMap::new(),
        frame: Frame::new(&Source::new("", "").span(0..0)),
        flagged: FxHashMap::default(),
        only_unsettled: false,
        obstacle: None,
        returned: Expr::bool(true),
    };
    let mut simplified = false;
    for _ in 0..MAX_ROUNDS {
        let Some((program, lowered)) = lowering.round(also) else { continue };
        if std::mem::replace(&mut simplified, true)
            || !lowering.find_single_allocations(&program, &lowered)
        {
            return Ok((program, lowered));
        }
    }
    Err("the library's pointers are too involved to follow".to_owned())
}

impl Lowering<'_> {
    /// The program, if lowering all of it taught nothing new.
    fn round(&mut self, also: &[FunctionId]) -> Option<(Program, Lowered)> {
        self.globals.clear();
        self.flagged.clear();
        self.procedures.clear();
        self.facts.changed = false;
        let objects = self.facts.objects.len();
        let public = self.linked.function_ids().filter(|&id| self.linked.function(id).public);
        let escaped = self
            .facts
            .escaped_functions
            .iter()
            .filter_map(|symbol| self.linked.find_function(symbol));
        let called: Vec<FunctionId> = public.chain(escaped).collect();
        let mut entries = IndexMap::new();
        for &function in called.iter().chain(also) {
            if !entries.contains_key(&function) {
                entries.insert(function, self.entry(function));
            }
        }
        self.facts.spread_escapes();
        // Unknown code that was lowered before an object was found may write it too.
        let learnt = self.facts.changed || self.facts.objects.len() > objects;
        if std::mem::replace(&mut self.only_unsettled, learnt) || learnt {
            return None;
        }
        let sources = self.procedures.keys().map(|&instance| self.key(instance).function).collect();
        let stand_ins = self.stand_ins(&entries);
        let mut procedures: Vec<Procedure> =
            self.procedures.drain(..).filter_map(|(_, procedure)| procedure).collect();
        for procedure in &mut procedures {
            definite::drop_needless_checks(procedure);
            definite::doubt_state_dependent(procedure, &self.flagged);
        }
        for function in called {
            procedures[entries[&function].procedure.0].public = true;
        }
        let is_state = |&(object, slot): &(ObjectId, Slot)| {
            matches!(slot, Slot::Part(..) | Slot::Shadow(_))
                && !matches!(self.facts.object(object).origin, objects::Origin::Hidden(_))
        };
        let program = Program {
            globals: self.globals.values().cloned().collect(),
            procedures,
            ..Program::default()
        };
        Some((
            program,
            Lowered {
                entries,
                sources,
                stand_ins,
                is_state: self.globals.keys().map(is_state).collect(),
                order_dependence: self.order_dependence.clone(),
                keeps_client_pointer: self
                    .facts
                    .escaped
                    .iter()
                    .any(|&object| self.facts.object(object).is_client()),
            },
        ))
    }

    /// Whether it found any.
    fn find_single_allocations(&mut self, program: &Program, lowered: &Lowered) -> bool {
        let entries: Vec<ProcId> = lowered.entries.values().map(|entry| entry.procedure).collect();
        for (&(object, slot), global) in &self.globals {
            if slot != Slot::Count || self.facts.escaped.contains(&object) {
                continue;
            }
            let capacity = self.globals.get(&(object, Slot::Capacity)).map(|global| &global.var);
            let is_single =
                |ignored| single::only_newest_is_used(program, &entries, &global.var, ignored);
            if is_single(capacity) {
                self.facts.mark(object, Trait::Single);
                if !is_single(None) {
                    self.facts.mark(object, Trait::NeverShrinks);
                }
            }
        }
        self.facts.changed
    }
}
