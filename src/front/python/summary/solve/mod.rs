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
mod operations;
mod operators;
mod protocols;
mod reflection;
mod rows;
mod rules;
mod supplies;
mod unknowns;

use std::collections::VecDeque;
use std::time::Instant;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use self::rules::Rule;
use super::facts::{Args, Body, Exposure, Fact, Role};
use super::graph::{Counts, Edge, Node};
use super::objects::*;
use super::{Request, Summary};
use crate::front::python::code::OpId;
use crate::front::python::known;
use crate::front::python::program::Modules;
use crate::front::python::syntax::Name;

/// Past these, a set takes `Lost`, any string or any plain value in place of more.
const MAX_OBJECTS: u8 = 48;
const MAX_TEXTS: u8 = 12;
const MAX_PLAINS: u8 = 6;
/// The positions of a tuple that are told apart.
pub const MAX_INDEX: usize = 8;
const STEPS_BETWEEN_CLOCK_READS: usize = 1 << 14;

/// The body that stands for clients.
const CLIENT: At = At(BodyId(0), OpId(0));

pub(super) struct Solver<'a> {
    modules: &'a Modules,
    request: &'a Request,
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
}

/// Nodes that several rules use.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Shared {
    Only(Ref),
    Number(i64),
    True,
    /// Nothing reads it.
    Discarded,
    Raised,
    /// What a rule watches, where that is put together from several places.
    Input(RuleId),
    /// The names of an object's attributes.
    Names(ObjectId),
    /// What an attribute may be in a class, or in the classes after one of its bases.
    Lookup(ClassId, Option<ClassId>, Name),
    /// The objects that are so exposed and have this attribute.
    Having(Exposure, Name),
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

/// `None` if time ran out.
pub(super) fn solve(modules: &Modules, request: &Request, deadline: Instant) -> Option<Summary> {
    let mut solver = Solver {
        modules,
        request,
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
    };
    solver.start();
    loop {
        solver.propagate(deadline)?;
        if !solver.finish_some_classes()
            && !solver.drive_private_definitions()
            && !solver.add_focused_drivers()
        {
            break;
        }
    }
    solver.s.nodes.iter_mut().for_each(Node::settle);
    Some(solver.s)
}

impl Solver<'_> {
    fn start(&mut self) {
        self.s.args.extend([Args::default(), Args { is_open: true, ..Args::default() }]);
        self.new_body(Role::Client, ModuleId(0));
        for exposure in [Exposure::Seen, Exposure::Handed, Exposure::Foreign, Exposure::Lost] {
            let sink = self.unlimited();
            self.sinks[exposure as usize] = sink;
            self.watch(sink, CLIENT, Rule::Expose(exposure));
        }
        self.s.handed = self.sinks[Exposure::Handed as usize];
        for common in Object::COMMON {
            self.make(common);
        }
        let raised = self.shared(Shared::Raised).0;
        self.hand(CLIENT, raised, Exposure::Handed);
        for file in self.request.files.iter() {
            self.join_library(file);
        }
    }

    fn propagate(&mut self, deadline: Instant) -> Option<()> {
        for step in 0.. {
            if step % STEPS_BETWEEN_CLOCK_READS == 0 && Instant::now() > deadline {
                return None;
            } else if let Some(body) = self.waiting.pop() {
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
        Some(())
    }

    fn show(&mut self, edge: Edge, node: NodeId, index: u32) {
        let item = self.s.nodes[node.index()].refs[index as usize];
        match edge {
            Edge::Copy(to) => self.add(to, item),
            Edge::Age(to) => self.add(to, item.aged()),
            Edge::Rule(id) => self.fire(id, item, item),
            Edge::With(id, other) => self.fire(id, item, other),
        }
    }

    fn node(&mut self) -> NodeId {
        self.s.nodes.push(Node::default());
        self.s.nodes.last_mut().into_iter().for_each(|node| node.counts = Some(Counts::default()));
        NodeId(self.s.nodes.len() as u32 - 1)
    }

    fn unlimited(&mut self) -> NodeId {
        self.s.nodes.push(Node::default());
        NodeId(self.s.nodes.len() as u32 - 1)
    }

    /// The node, and whether it is new.
    fn shared(&mut self, key: Shared) -> (NodeId, bool) {
        if let Some(&node) = self.shared.get(&key) {
            return (node, false);
        }
        let is_limited = matches!(
            key,
            Shared::Elements(..) | Shared::Values(..) | Shared::Scratch(..) | Shared::Anyones(_)
        );
        let node = if is_limited { self.node() } else { self.unlimited() };
        self.shared.insert(key, node);
        (node, true)
    }

    fn scratch(&mut self, at: At, beside: NodeId, purpose: u8) -> NodeId {
        self.shared(Shared::Scratch(at, beside, purpose)).0
    }

    fn discarded(&mut self) -> NodeId {
        self.shared(Shared::Discarded).0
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
        if node.has(item) {
            return;
        }
        if let Some(counts) = &mut node.counts {
            let limit = match self.s.objects[item.object().index()] {
                Object::Scalar(_) | Object::Plain(None) | Object::Lost => None,
                Object::Text(_) | Object::Prefixed(_) => {
                    Some((&mut counts.texts, MAX_TEXTS, Object::STR))
                }
                Object::Plain(Some(_)) => Some((&mut counts.plains, MAX_PLAINS, Object::PLAIN)),
                _ => Some((&mut counts.objects, MAX_OBJECTS, Object::Lost)),
            };
            match limit {
                Some((count, limit, _)) if *count < limit => *count += 1,
                Some((_, _, wider)) => {
                    if wider == Object::Lost {
                        self.expose(item, Exposure::Lost);
                    }
                    return self.give(to, wider);
                }
                None => {}
            }
        }
        if node.shown as usize == node.refs.len() {
            self.changed.push_back(to);
        }
        node.push(item);
    }

    fn connect(&mut self, from: NodeId, edge: Edge) {
        let node = &mut self.s.nodes[from.index()];
        node.edges.push(edge);
        if node.shown > 0 {
            self.behind.push((from, edge, node.shown));
        }
    }

    fn flow(&mut self, from: NodeId, to: NodeId) {
        if from != to && self.s.nodes[from.index()].edges.last() != Some(&Edge::Copy(to)) {
            self.connect(from, Edge::Copy(to));
        }
    }

    /// What is in an old object is old.
    fn flow_out(&mut self, holder: Ref, field: Field, to: NodeId) {
        let from = self.field(holder.object(), field);
        self.connect(from, if holder.is_new() { Edge::Copy(to) } else { Edge::Age(to) });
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
            Object::Container(class, _, sort) => class == "tuple" || sort == Sort::Arguments,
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
        let node = self.node();
        self.s.fields.insert(Place(object, field), node);
        self.s.parts.entry(object).or_default().push(field);
        match field {
            Field::Index(_) | Field::Keyword(_) | Field::Anywhere => {
                let all = self.field(object, Field::Items);
                self.flow(node, all);
            }
            Field::Attribute(name) => {
                let names = self.names(object);
                self.give(names, Object::Text(name));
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
        if facts.last() != Some(&(op, fact)) {
            facts.push((op, fact));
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
        self.add(self.sinks[exposure as usize], item);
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
