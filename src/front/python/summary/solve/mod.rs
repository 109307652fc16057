//! The points-to analysis: inclusion-based, with the call graph found on the way.
//!
//! Each operation puts rules on the sets of its operands. A rule fires once for each reference that
//! arrives, adds edges and more rules, and notes what the operation may do.

mod arguments;
mod attributes;
mod builtins;
mod calls;
mod classes;
mod clients;
mod containers;
mod focus;
mod instances;
mod modules;
mod narrowing;
mod operations;
mod operators;
mod protocols;
mod records;
mod reflection;
mod rows;
mod rules;
mod slice;
mod supplies;
mod unknowns;

use std::collections::VecDeque;
use std::time::Instant;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use self::rules::Rule;
use super::facts::{Args, Body, Exposure, Fact, Role};
use super::graph::{Edge, Node, Owner};
use super::objects::*;
use super::widening::{Admission, MAX_OBJECTS, Room, Width};
use super::{Extent, Request, Stop, Summary};
use crate::front::python::code::OpId;
use crate::front::python::known;
use crate::front::python::program::Modules;
use crate::front::python::program::uses::Uses;
use crate::front::python::syntax::Name;

/// The positions of a tuple that are told apart.
pub const MAX_INDEX: usize = 8;
const ROUNDS_BETWEEN_CLOCK_READS: usize = 1 << 10;
/// Facts are repeated often, so a long list is put in order before it grows.
const LONG_FACTS: usize = 512;
/// Past so many steps, the sets of a whole library are mostly guesses. Steps are counted, and not
/// time, so that the result is the same on every machine.
const MAX_STEPS: usize = 400_000;

/// The body that stands for clients.
const CLIENT: At = At(BodyId(0), OpId(0));

const DISCARDED: NodeId = NodeId(0);

pub(super) struct Solver<'a> {
    modules: &'a Modules,
    request: &'a Request,
    /// The library's index, if only a slice is analysed.
    uses: Option<&'a Uses>,
    slice: slice::Slice,
    s: Summary,
    rules: IndexSet<(At, Rule), FxBuildHasher>,
    watched: FxHashSet<(NodeId, Edge)>,
    changed: VecDeque<NodeId>,
    /// Edges that have yet to be shown what their nodes had when they were added.
    behind: Vec<(NodeId, Edge, u32)>,
    /// Bodies whose operations have no rules yet.
    waiting: Vec<BodyId>,
    shared: FxHashMap<Shared, NodeId>,
    /// One for each `Exposure`.
    sinks: [NodeId; 4],
    calls: calls::Calls,
    classes: classes::Classes,
    loading: modules::Loading,
    helpers: FxHashMap<(protocols::Work, Option<BodyId>), BodyId>,
    focus: focus::Focus,
    /// The value of each node that holds one small integer.
    numbers: FxHashMap<NodeId, i64>,
    /// The object and the name of each attribute that has no value yet.
    unnamed: FxHashMap<NodeId, (ObjectId, Name)>,
    /// How many references have been shown to edges.
    steps: usize,
    has_clients: bool,
}

/// Nodes that several rules use.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Shared {
    Only(Ref),
    Number(i64),
    True,

    Raised,
    /// What generators return, and the objects that may lack an attribute which is read.
    Returned,
    Missed,
    /// What a rule watches, where that is put together from several places.
    Input(RuleId),
    /// The names of an object's attributes that have a value, and of those that are sought in it.
    Names(ObjectId),
    SoughtNames(ObjectId),
    /// What an attribute may be in a class, or in the classes after one of its bases.
    Lookup(ClassId, Option<ClassId>, Name),
    /// The objects that are so exposed and have this attribute.
    Having(Exposure, Name),
    /// Those in which it is sought.
    Seeking(Exposure, Name),
    /// The lost instances of subclasses of this builtin.
    LostHeirs(Name),
    /// What is passed to a helper for lost objects, at one position.
    Strays(BodyId, usize),
    /// The containers in this attribute of the instances that clients have.
    Anyones(Name),
    /// The references by which a body's function is called, and the frames that it can use.
    Closure(BodyId),
    Frames(BodyId),
    /// The class that a body makes of this scope.
    ClassAt(BodyId, usize),
    /// The classes that a metaclass makes.
    Made(ClassId),
    /// The elements of the iterables in a node, and the values of its mappings.
    Elements(At, NodeId),
    Values(At, NodeId),
    /// The first arguments with which an operation calls one callee.
    Receivers(At, Ref, ArgsId, NodeId),
    /// A node for one purpose of one operation.
    Scratch(At, NodeId, u8),
}

pub(super) fn solve(
    modules: &Modules,
    request: &Request,
    extent: Extent,
    deadline: Instant,
) -> Result<Summary, Stop> {
    let uses = match extent {
        Extent::Whole => None,
        Extent::Decorators(uses) | Extent::Around { uses, .. } => Some(uses),
    };
    let max_steps = match extent {
        Extent::Whole => MAX_STEPS,
        Extent::Decorators(_) => usize::MAX,
        Extent::Around { .. } => MAX_STEPS / 2,
    };
    let mut solver = Solver {
        modules,
        request,
        uses,
        slice: slice::Slice::default(),
        s: Summary::default(),
        rules: IndexSet::default(),
        watched: FxHashSet::default(),
        changed: VecDeque::new(),
        behind: Vec::new(),
        waiting: Vec::new(),
        shared: FxHashMap::default(),
        sinks: [NodeId(0); 4],
        calls: calls::Calls::default(),
        classes: classes::Classes::default(),
        loading: modules::Loading::default(),
        helpers: FxHashMap::default(),
        focus: focus::Focus::default(),
        numbers: FxHashMap::default(),
        unnamed: FxHashMap::default(),
        steps: 0,

        has_clients: false,
    };
    solver.start(extent);
    loop {
        match solver.propagate(max_steps, deadline) {
            // Part of a slice proves nothing, but may show a result that is shared.
            Err(Stop::TooLarge)
                if matches!(extent, Extent::Around { .. }) && solver.has_clients =>
            {
                solver.s.is_cut_short = true;
                break;
            }
            done => done?,
        }
        let goes_on = solver.finish_some_classes()
            || !matches!(extent, Extent::Decorators(_))
                && (solver.admit_clients()
                    || solver.drive_private_definitions()
                    || solver.grow_slice()
                    || solver.add_focused_drivers()
                    || solver.add_focused_constructors());
        if !goes_on {
            break;
        }
    }
    solver.note_unseen_calls();
    solver.blur_lost_places();
    solver.s.nodes.iter_mut().for_each(Node::settle);
    Ok(solver.s)
}

impl Solver<'_> {
    fn start(&mut self, extent: Extent) {
        self.s.args.extend([Args::default(), Args { is_open: true, ..Args::default() }]);
        self.unlimited();
        self.new_body(Role::Client, ModuleId(0));
        self.sinks = [(); 4].map(|()| self.unlimited());
        self.s.handed = self.sinks[Exposure::Handed as usize];
        for common in Object::COMMON {
            self.make(common);
        }
        let raised = self.shared(Shared::Raised).0;
        self.hand(CLIENT, raised, Exposure::Handed);
        match self.uses {
            Some(uses) => self.start_slice(uses, extent),
            None => self.request.files.iter().for_each(|file| self.join_library(file)),
        }
    }

    /// Imports come first, so that what they build is told apart before any set has widened.
    /// Says whether it is the first time.
    fn admit_clients(&mut self) -> bool {
        if std::mem::replace(&mut self.has_clients, true) {
            return false;
        }
        self.steps = 0;
        for body in &mut self.s.bodies[1..] {
            // The statements of an installed module, and those of a slice, are read when they are needed.
            let is_read =
                !matches!(body.role, Role::Import) || self.s.modules[body.module.index()].is_member;
            if is_read && !self.s.is_slice {
                body.facts.sort_unstable();
                body.facts.dedup();
                body.import_facts = Some(body.facts.clone());
                for node in body.nodes.iter().filter(|_| body.once.is_some()) {
                    self.s.nodes[node.index()].owner = Owner::Import;
                }
            }
        }
        for exposure in [Exposure::Seen, Exposure::Handed, Exposure::Foreign, Exposure::Lost] {
            self.watch(self.sinks[exposure as usize], CLIENT, Rule::Expose(exposure));
        }
        true
    }

    fn propagate(&mut self, max_steps: usize, deadline: Instant) -> Result<(), Stop> {
        for round in 0.. {
            if round % ROUNDS_BETWEEN_CLOCK_READS == 0 && Instant::now() > deadline {
                return Err(Stop::Late);
            } else if self.steps > max_steps {
                return Err(if self.s.has_callers { Stop::TooManyCallers } else { Stop::TooLarge });
            } else if let Some(body) = self.waiting.pop() {
                self.focus.current = self.s[body].focus;
                self.analyse_body(body);
            } else if let Some((node, edge, count)) = self.behind.pop() {
                (0..count).for_each(|index| self.show(edge, node, index));
            } else if let Some(node) = self.changed.pop_front() {
                let Node { refs, edges, shown, .. } = &mut self.s.nodes[node.index()];
                let (news, edges) = (*shown..refs.len() as u32, edges.len());
                *shown = news.end;
                for position in 0..edges {
                    let edge = self.s.nodes[node.index()].edges[position];
                    news.clone().for_each(|index| self.show(edge, node, index));
                }
            } else {
                break;
            }
        }
        Ok(())
    }

    fn show(&mut self, edge: Edge, node: NodeId, index: u32) {
        let item = self.s.nodes[node.index()].refs[index as usize];
        let Some(item) = self.as_seen(node, edge, item).filter(|_| !self.is_too_late(edge, item))
        else {
            return;
        };
        self.steps += 1;
        match edge {
            Edge::Copy(to) => self.add(to, item),
            Edge::Age(to) => self.add(to, item.aged()),
            Edge::Rule(id) => self.fire(id, item, item),
            Edge::With(id, other) => self.fire(id, item, other),
        }
    }

    /// An import runs once. It gets nothing from an unresolved call of later days.
    fn is_too_late(&self, edge: Edge, item: Ref) -> bool {
        let (Edge::Copy(to) | Edge::Age(to)) = edge else { return false };
        item == Ref::STRAY && self.s.nodes[to.index()].owner == Owner::Import
    }

    fn node(&mut self) -> NodeId {
        self.node_with(Width::Usual)
    }

    fn node_with(&mut self, width: Width) -> NodeId {
        self.s.nodes.push(Node::default());
        self.s
            .nodes
            .last_mut()
            .into_iter()
            .for_each(|it| it.owner = self.focus.current.map_or(Owner::Ordinary, Owner::Focus));
        let node = NodeId(self.s.nodes.len() as u32 - 1);
        self.set_width(node, width);
        node
    }

    fn node_like(&mut self, other: NodeId) -> NodeId {
        self.node_with(self.s.nodes[other.index()].room.width)
    }

    fn set_width(&mut self, node: NodeId, width: Width) {
        self.s.nodes[node.index()].room = Room::of(width);
    }

    fn unlimited(&mut self) -> NodeId {
        self.node_with(Width::Unlimited)
    }

    /// The node, and whether it is new.
    fn shared(&mut self, key: Shared) -> (NodeId, bool) {
        if let Some(&node) = self.shared.get(&key) {
            return (node, false);
        }
        let node = match key {
            Shared::Elements(..) | Shared::Values(..) | Shared::Scratch(..) => self.node(),
            Shared::Anyones(_) | Shared::Strays(..) => self.node_with(Width::Stray),
            _ => self.unlimited(),
        };
        self.shared.insert(key, node);
        (node, true)
    }

    fn scratch(&mut self, at: At, beside: NodeId, purpose: u8) -> NodeId {
        self.shared(Shared::Scratch(at, beside, purpose)).0
    }

    /// A node that nothing reads.
    fn discarded(&self) -> NodeId {
        DISCARDED
    }

    fn only(&mut self, item: Ref) -> NodeId {
        let node = self.shared(Shared::Only(item)).0;
        self.add(node, item);
        node
    }

    fn only_of(&mut self, object: Object) -> NodeId {
        let item = self.make(object);
        self.only(item)
    }

    /// A reference to an object that has just been made.
    fn make(&mut self, object: Object) -> Ref {
        let (index, is_first) = self.s.objects.insert_full(object);
        if is_first {
            self.s.exposures.push(0);
            self.note_birth(object);
        }
        Ref::new(ObjectId(index as u32), if object.has_age() { Age::New } else { Age::Old })
    }

    /// A reference to an object that stands for `base` in some way, and so has its age.
    fn derive(&mut self, object: Object, base: Ref) -> Ref {
        Ref::new(self.make(object).object(), base.age())
    }

    fn give(&mut self, to: NodeId, object: Object) {
        let item = self.make(object);
        self.add(to, item);
    }

    fn add(&mut self, to: NodeId, item: Ref) {
        let node = &mut self.s.nodes[to.index()];
        if to == DISCARDED || node.has(item) {
            return;
        }
        let object = self.s.objects[item.object().index()];
        let is_guest =
            node.owner == Owner::State && self.focus.births[item.object().index()].is_some();

        match if is_guest { Admission::Kept } else { node.room.admit(object) } {
            Admission::Kept => {}
            Admission::Covered => return,
            Admission::Replaced(wider) => return self.give(to, wider),
            Admission::Lost(loss) => {
                self.expose(item, Exposure::Lost);
                return self.give(to, Object::Lost(loss));
            }
        }
        if node.shown as usize == node.refs.len() {
            self.changed.push_back(to);
        }
        node.push(item);
        if std::mem::take(&mut self.s.nodes[to.index()].is_unnamed)
            && let Some((object, name)) = self.unnamed.remove(&to)
        {
            let names = self.names(object);
            self.give(names, Object::Text(name));
        }
    }

    fn connect(&mut self, from: NodeId, edge: Edge) {
        let node = &mut self.s.nodes[from.index()];
        node.edges.push(edge);
        if node.shown > 0 {
            self.behind.push((from, edge, node.shown));
        }
    }

    fn flow(&mut self, from: NodeId, to: NodeId) {
        if from != to
            && to != DISCARDED
            && self.s.nodes[from.index()].edges.last() != Some(&Edge::Copy(to))
        {
            self.connect(from, Edge::Copy(to));
        }
    }

    /// What is in an old object is old.
    fn flow_out(&mut self, holder: Ref, field: Field, to: NodeId) {
        let from = self.field(holder.object(), field);
        if !self.blur(from, to) {
            self.connect(from, if holder.is_new() { Edge::Copy(to) } else { Edge::Age(to) });
        }
    }

    fn flow_in(&mut self, value: NodeId, holder: Ref, field: Field) {
        let to = self.field(holder.object(), field);
        self.flow(value, to);
    }

    fn rule(&mut self, at: At, rule: Rule) -> RuleId {
        RuleId(self.rules.insert_full((at, rule)).0 as u32)
    }

    fn watch(&mut self, node: NodeId, at: At, rule: Rule) {
        let edge = Edge::Rule(self.rule(at, rule));
        if self.watched.insert((node, edge)) {
            self.connect(node, edge);
        }
    }

    fn watch_with(&mut self, node: NodeId, at: At, rule: Rule, other: Ref) {
        let edge = Edge::With(self.rule(at, rule), other);
        if self.watched.insert((node, edge)) {
            self.connect(node, edge);
        }
    }

    /// A node whose references the rule is fired for.
    fn input(&mut self, at: At, rule: Rule) -> NodeId {
        let id = self.rule(at, rule);
        let (node, is_new) = self.shared(Shared::Input(id));
        if is_new {
            self.connect(node, Edge::Rule(id));
        }
        node
    }

    fn field(&mut self, object: ObjectId, field: Field) -> NodeId {
        let has_places = match self.s[object] {
            Object::Container(class, _, sort) => {
                class == "tuple" || sort == Sort::Arguments || self.s.is_record(object)
            }
            Object::Instance(class, _) => self.s[class].builtin_base() == Some("tuple"),
            _ => false,
        };
        let field = match field {
            Field::Index(index) if has_places && index as usize >= MAX_INDEX => Field::Anywhere,
            Field::Index(_) | Field::Keyword(_) | Field::Anywhere if !has_places => Field::Items,
            _ => field,
        };
        if let Some(&node) = self.s.fields.get(&Place(object, field)) {
            return node;
        }
        let is_computed = matches!(field, Field::Computed(_));
        // Each entry of a record has a limit of its own.
        let width = if field == Field::Items && self.s.is_record(object) {
            Width::Unlimited
        } else {
            Width::Usual
        };
        let node = self.node_with(if is_computed { Width::Stray } else { width });
        self.s.nodes[node.index()].owner = self.birth_of(object).map_or(Owner::State, Owner::Focus);
        self.s.fields.insert(Place(object, field), node);
        self.s.parts.entry(object).or_default().push(field);
        match field {
            Field::Index(_) | Field::Keyword(_) | Field::Anywhere => {
                let all = self.field(object, Field::Items);
                self.flow(node, all);
            }
            Field::Attribute(name) => {
                self.s.nodes[node.index()].is_unnamed = true;
                self.unnamed.insert(node, (object, name));
                let sought = self.shared(Shared::SoughtNames(object)).0;
                self.give(sought, Object::Text(name));
                if let Object::Module(module) = self.s[object] {
                    self.resolve_variable(module, name, node);
                }
            }
            _ => {}
        }
        node
    }

    fn names(&mut self, object: ObjectId) -> NodeId {
        self.shared(Shared::Names(object)).0
    }

    fn note(&mut self, At(body, op): At, fact: Fact) {
        let facts = &mut self.s.bodies[body.index()].facts;
        if facts.len() == facts.capacity() && facts.len() >= LONG_FACTS {
            facts.sort_unstable();
            facts.dedup();
            facts.reserve(facts.len());
        }
        if facts.last() != Some(&(op, fact)) {
            facts.push((op, fact));
        }
        if let Fact::Calls(callee) | Fact::Starts(callee) = fact {
            self.pass_on_eagerness(body, callee);
        }
    }

    fn note_read(&mut self, at: At, holder: Ref, field: Field) {
        let is_fixed = field == Field::Items && !self.s.can_be_edited(holder.object());
        if !holder.is_new() && !is_fixed {
            self.note(at, Fact::Reads(holder.aged(), field));
        }
    }

    fn hand(&mut self, at: At, values: NodeId, exposure: Exposure) {
        self.note(at, Fact::Hands(values, exposure));
        self.flow(values, self.sinks[exposure as usize]);
    }

    fn expose(&mut self, item: Ref, exposure: Exposure) {
        // Only a container that clients are given is opened once for each age.
        if exposure == Exposure::Handed || !self.s.is_exposed(item.object(), exposure) {
            self.add(self.sinks[exposure as usize], item);
        }
    }

    fn new_body(&mut self, role: Role, module: ModuleId) -> BodyId {
        let (result, nodes, facts) = (self.node(), Vec::new(), Vec::new());
        self.s.bodies.push(Body {
            role,
            module,
            code: None,
            nodes,
            result,
            once: None,
            focus: None,
            facts,
            import_facts: None,
        });
        BodyId(self.s.bodies.len() as u32 - 1)
    }

    fn args(&mut self, args: Args) -> ArgsId {
        ArgsId(self.s.args.insert_full(args).0 as u32)
    }

    fn positional(&mut self, nodes: &[NodeId]) -> ArgsId {
        self.args(Args { positional: nodes.to_vec(), ..Args::default() })
    }

    fn is_mapping(&self, item: Ref) -> bool {
        self.s.builtin_class(item.object()).is_some_and(known::is_mapping)
    }
}
