//! From linked C to the IR.

mod arithmetic;
mod atomics;
mod bytes;
mod call;
mod definite;
mod entry;
mod exports;
mod expression;
mod external;
mod facts;
mod foreign;
mod frame;
mod heap;
mod initialiser;
mod library;
mod locks;
mod memory;
mod objects;
mod order;
mod place;
mod pointer;
mod single;
mod sorting;
mod stand_in;
mod statement;
mod storage;
mod strings;
mod text_shadow;
mod unknown;
mod unroll;

use std::time::Instant;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

pub use self::arithmetic::limits;
use self::facts::{Facts, InstanceId, Trait};
use self::frame::Frame;
use self::objects::{Cells, ObjectId, Origin};
pub use self::objects::{INDEX, Leaf};
pub use self::order::OrderDependence;
use self::storage::Slot;
pub use self::strings::TEXT_IN_OTHER_TYPE;
use super::interface::{Entry, Offer};
use super::libc::{self, Class};
use super::link::{FunctionId, Linked, Node};
use crate::ir::{Expr, Global, ProcId, Procedure, Program, Var};
use crate::source::{Source, Span};
use crate::verdict::Reason;

const MAX_ROUNDS: usize = 200;

/// The part of a library to lower.
#[derive(Default)]
pub struct Scope {
    /// Each gets an entry, though it may be private.
    pub functions: Vec<FunctionId>,
    /// So does all that clients can call to change these, or any other variable that comes up.
    pub variables: Vec<usize>,
}

pub struct Lowered {
    pub entries: Vec<Entry>,
    /// The function that each procedure comes from.
    pub sources: Vec<FunctionId>,
    /// One for each global.
    pub holders: Vec<Holder>,
    /// By the first variable that the statement writes.
    pub marks: FxHashMap<Var, Mark>,
    /// The private functions that clients are given pointers to.
    pub handed_out: FxHashSet<FunctionId>,
    pub offers: Vec<Offer>,
    /// Where allocated memory is assumed to have been written, and what to say if it has not.
    pub heap_reads: Vec<(Span, Reason)>,
    /// As `Library::with_stand_ins` takes them.
    pub stand_ins: FxHashMap<ProcId, ProcId>,
    /// The same, provided that it cannot matter whether the function's arguments overlap.
    pub apart: Vec<(ProcId, FunctionId)>,
    pub order_dependence: FxHashMap<FunctionId, OrderDependence>,
    pub constructors: Vec<FunctionId>,
    /// The loader may call a function before `main`, in a way that is not modelled.
    pub has_unseen_start: bool,
    /// The library may keep a pointer that a client passed.
    pub keeps_client_pointer: bool,
}

/// The object that a global is part of.
pub struct Holder {
    pub object: usize,
    pub name: String,
    /// The global holds data that outlives calls, and not obspure's own bookkeeping.
    pub is_state: bool,
    /// It says which parts of the object may be used.
    pub is_extent: bool,
    /// Code in other files can name it.
    pub is_public: bool,
    /// Pointers that are not tracked may lead to it.
    pub has_escaped: bool,
    /// A function with no source is given its address.
    pub is_lent: bool,
    pub is_handed_out: bool,
    pub is_thread_local: bool,
}

/// What a statement takes for granted.
pub enum Mark {
    /// That a function with no source is deterministic. `lends`: it is given a pointer to a variable.
    Call { name: String, lends: bool },
    /// That external memory is unchanged.
    Read,
    /// Nothing. It writes all that has escaped, only because nothing shows that it does not.
    Guess,
}

struct Lowering<'a> {
    linked: &'a Linked,
    strict: bool,
    /// The classes of the library functions that the code names.
    mentioned: FxHashSet<Class>,
    deadline: Instant,
    /// What may change the variables that have come up so far.
    users: FxHashSet<Node>,
    /// The variables that this round's code does more with than assign numbers to. Only their users matter.
    read_variables: FxHashSet<usize>,
    /// Those among them that run before `main`, in order.
    constructors: Vec<FunctionId>,
    instance_counts: FxHashMap<FunctionId, usize>,
    facts: Facts,
    initial: FxHashMap<ObjectId, Cells>,
    order_dependence: FxHashMap<FunctionId, OrderDependence>,
    /// What this round has built. A procedure is `None` while it is being lowered.
    globals: IndexMap<(ObjectId, Slot), Global>,
    procedures: IndexMap<InstanceId, Option<Procedure>>,
    marks: FxHashMap<Var, Mark>,
    offers: Vec<Offer>,
    heap_reads: Vec<(Span, Reason)>,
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

/// `None` if the time runs out, or the library's pointers never settle.
pub fn lower(
    linked: &Linked,
    scope: &Scope,
    strict: bool,
    deadline: Instant,
) -> Option<(Program, Lowered)> {
    let mut lowering = Lowering {
        linked,
        strict,
        mentioned: linked.undefined_names().filter_map(libc::class).collect(),
        deadline,
        users: FxHashSet::default(),
        read_variables: FxHashSet::default(),
        constructors: Vec::new(),
        instance_counts: FxHashMap::default(),
        marks: FxHashMap::default(),
        offers: Vec::new(),
        heap_reads: Vec::new(),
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
    scope.variables.iter().for_each(|&index| linked.add_users(index, &mut lowering.users));
    let mut simplified = false;
    for _ in 0..MAX_ROUNDS {
        let entries = lowering.round(&scope.functions);
        if !lowering.has_time() {
            break;
        }
        let Some(entries) = entries else { continue };
        let (program, lowered) = lowering.finish(entries);
        if std::mem::replace(&mut simplified, true)
            || !lowering.find_single_allocations(&program, &lowered)
        {
            return Some((program, lowered));
        }
    }
    None
}

impl Lowering<'_> {
    fn has_time(&self) -> bool {
        Instant::now() < self.deadline
    }

    /// Each entry and whether clients call it, if lowering all of them taught nothing new.
    fn round(&mut self, wanted: &[FunctionId]) -> Option<Vec<(Entry, bool)>> {
        self.globals.clear();
        self.flagged.clear();
        self.procedures.clear();
        self.marks.clear();
        self.offers.clear();
        self.heap_reads.clear();
        self.facts.changed = false;
        let (linked, objects) = (self.linked, self.facts.objects.len());
        let is_user = |&id: &FunctionId| self.users.contains(&Node::Function(id));
        let users: Vec<FunctionId> = linked.function_ids().filter(is_user).collect();
        let escaped = self.facts.escaped_functions.iter();
        let escaped: FxHashSet<_> = escaped.filter_map(|it| linked.find_function(it)).collect();
        let is_called = |id: FunctionId| {
            linked.function(id).public || linked.function(id).is_kept || escaped.contains(&id)
        };
        self.constructors.clone_from(&users);
        self.constructors.retain(|&id| linked.function(id).constructor.is_some());
        self.constructors.sort_by_key(|&id| linked.function(id).constructor);

        let called = users.into_iter().filter(|&id| is_called(id));
        let functions: IndexSet<FunctionId> = called.chain(wanted.iter().copied()).collect();
        let mut entries: Vec<(Entry, bool)> =
            functions.into_iter().map(|id| (self.entry(id, &[]), is_called(id))).collect();
        for (id, handles) in self.handle_takers() {
            entries.push((self.entry(id, &handles), true));
        }
        self.hand_out_variables();
        self.facts.spread_escapes();

        let known = self.users.len();
        for index in self.read_variables.drain() {
            linked.add_users(index, &mut self.users);
        }
        linked.add_reaching(self.private_handle_takers(), &mut self.users);
        self.facts.changed |= self.users.len() > known;
        // Unknown code that was lowered before an object was found may write it too.
        let learnt = self.facts.changed || self.facts.objects.len() > objects;
        (!std::mem::replace(&mut self.only_unsettled, learnt) && !learnt).then_some(entries)
    }

    fn finish(&mut self, entries: Vec<(Entry, bool)>) -> (Program, Lowered) {
        let (entries, called): (Vec<Entry>, Vec<bool>) = entries.into_iter().unzip();
        let sources = self.procedures.keys().map(|&instance| self.key(instance).function).collect();
        let (stand_ins, apart) = (self.stand_ins(&entries), self.apart_from_state());
        let mut procedures: Vec<Procedure> =
            self.procedures.drain(..).filter_map(|(_, procedure)| procedure).collect();
        for procedure in &mut procedures {
            definite::drop_needless_checks(procedure);
            definite::doubt_state_dependent(procedure, &self.flagged);
        }
        for (entry, is_called) in entries.iter().zip(called) {
            procedures[entry.procedure.0].public = is_called;
        }
        self.offer_initial_pointers();
        let globals = self.globals.values().cloned().collect();
        let is_run_by_loader = |index: usize| {
            self.linked.variable(index).has_section && self.users.contains(&Node::Variable(index))
        };
        let lowered = Lowered {
            entries,
            sources,
            stand_ins,
            apart,
            holders: self.holders(),
            has_unseen_start: self.linked.variable_ids().any(is_run_by_loader),
            marks: std::mem::take(&mut self.marks),
            handed_out: self.handed_out_functions().collect(),
            offers: std::mem::take(&mut self.offers),
            heap_reads: std::mem::take(&mut self.heap_reads),
            order_dependence: self.order_dependence.clone(),
            constructors: self.constructors.clone(),
            keeps_client_pointer: self.keeps_client_pointer(),
        };
        (Program { globals, procedures, ..Program::default() }, lowered)
    }

    fn holders(&self) -> Vec<Holder> {
        let is_thread_local = |index| self.linked.variable(index).is_thread_local;
        let (of_thread, shared) = (
            self.lasting_objects(is_thread_local),
            self.lasting_objects(|it| !is_thread_local(it)),
        );
        let handed_out = self.facts.handed_out.iter().filter_map(|&it| self.facts.object_of(it));
        let handed_out: FxHashSet<ObjectId> = handed_out.collect();
        let holder = |&(id, slot): &(ObjectId, Slot)| {
            let object = self.facts.object(id);
            let index = if let Origin::Static(index) = object.origin { Some(index) } else { None };
            let is_public = index.is_some_and(|index| self.linked.variable(index).public);
            Holder {
                object: id.0,
                name: object.name.clone(),
                is_state: matches!(slot, Slot::Part(..) | Slot::Shadow(_) | Slot::Held(_))
                    && (shared.contains(&id) || of_thread.contains(&id)),
                is_extent: matches!(
                    slot,
                    Slot::Capacity | Slot::Cleared | Slot::Defined(_) | Slot::Count
                ),
                is_public: self.is_open_to_other_files(id),
                has_escaped: self.facts.escaped.contains(&id) && !object.is_constant(),
                is_lent: self.facts.lent.contains(&id) && !object.is_constant(),
                is_handed_out: handed_out.contains(&id) && !object.is_constant() && !is_public,
                is_thread_local: index
                    .map_or(of_thread.contains(&id) && !shared.contains(&id), is_thread_local),
            }
        };
        self.globals.keys().map(holder).collect()
    }

    /// Whether it found any.
    fn find_single_allocations(&mut self, program: &Program, lowered: &Lowered) -> bool {
        let entries: Vec<ProcId> = lowered.entries.iter().map(|entry| entry.procedure).collect();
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
