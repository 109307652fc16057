//! What the definition at the centre of a slice depends on, as far as it has been analysed.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::users::Members;
use super::{Map, Set, Solver, Urgency};
use crate::front::python::code::{Op, OpId, OpKind};
use crate::front::python::program::uses::{Usage, Uses};
use crate::front::python::summary::Summary;
use crate::front::python::summary::facts::{Fact, Role};
use crate::front::python::summary::objects::*;
use crate::front::python::syntax::{Name, is_constructor};

/// How many callers up a private writer is followed.
const MAX_CLIMB: usize = 6;
/// Builtins whose result holds nothing of their arguments.
const CONVERSIONS: [Name; 9] =
    ["str", "int", "float", "bool", "len", "repr", "hash", "isinstance", "bytes"];

#[derive(Default)]
pub struct Needs {
    /// All that may assign or edit each must be known.
    pub places: Map<Place, Urgency>,
    /// All that may use each must be.
    pub objects: Map<ObjectId, Urgency>,
    /// The functions that the definition runs and the classes that it uses, which might be patched.
    pub code: Set<ObjectId>,
    /// The classes whose instances clients pass to the definition.
    pub given: Set<ClassId>,
    /// The instances that may have been made out of sight, and the classes that stand for their subclasses.
    pub supplied: FxHashSet<ObjectId>,
    /// Constructors and writers, all of whose calls must be followed.
    pub eager: Set<BodyId>,
    /// What they and imports call for the values that the definition reads.
    pub sources: Set<BodyId>,
    /// What is worth waking code for, given what the definition itself does.
    pub least_urgency: Urgency,
    /// The definition calls more code than a slice can have.
    pub is_cut_short: bool,
    /// The rows by which the definition reads the outside.
    pub outside: Set<Name>,
    pub members: Members,
    /// The places that hold each class.
    pub class_holders: FxHashMap<ObjectId, Vec<Place>>,
    ops: FxHashMap<At, Need>,
}

/// What matters of an operation.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Need {
    /// It is part of a constructor, an import or a writer: which objects it gives, and what it reads.
    All,
    /// Its result is only computed with, or tested.
    Reads,
    /// It is part of a caller: which objects it gives.
    Objects,
}

struct Search<'s, 'a> {
    solver: &'s Solver<'a>,
    s: &'s Summary,
    uses: &'s Uses,
    needs: Needs,
    /// The more pressing come first.
    pending: BTreeSet<(Need, At)>,
    seen: FxHashSet<(Need, At)>,
    entered: FxHashSet<(BodyId, Need)>,
    unexplored: Vec<Place>,
    bodies: FxHashSet<BodyId>,
}

impl Need {
    fn urgency(self) -> Urgency {
        if self == Need::Objects { Urgency::Trace } else { Urgency::Source }
    }
}

impl Needs {
    pub fn of(solver: &Solver, uses: &Uses, driver: BodyId) -> Needs {
        let s = &solver.s;
        let parameters = s.bodies.iter().filter_map(|body| {
            let count =
                s.source(body.module).tree.scopes[body.code.as_ref()?.scope].parameters.len();
            Some(&body.nodes[..count])
        });
        let passed = parameters.flatten().flat_map(|&node| &s[node]);
        let supplied = passed.filter(|it| it.age() == Age::Client).map(|it| it.object());
        let firsts = s
            .bodies
            .iter()
            .filter(|body| {
                body.once.is_none()
                    && body.code.as_ref().is_some_and(|it| s.is_method(body.module, it.scope))
            })
            .filter_map(|body| body.nodes.first());
        let classes = firsts
            .flat_map(|&node| &s[node])
            .filter(|&&it| matches!(s[it], Object::Class(_)))
            .map(|it| it.object());
        let supplied = supplied.chain(classes).chain(solver.unfinished_instances()).collect();
        let needs = Needs {
            supplied,
            least_urgency: Urgency::Spare,
            class_holders: solver.class_holders(),
            ..Needs::default()
        };
        let mut search = Search {
            solver,
            s,
            uses,
            needs,
            pending: BTreeSet::new(),
            seen: FxHashSet::default(),
            entered: FxHashSet::default(),
            unexplored: Vec::new(),
            bodies: FxHashSet::default(),
        };
        let drivers = [driver].into_iter().chain(s.focused(driver));
        for body in s.closure(drivers.clone(), |it| s.started_by(it)).ones() {
            search.run_by_centre(BodyId(body as u32));
        }
        drivers.for_each(|driver| search.returned_by(driver));
        if !search.needs.is_cut_short {
            search.constructors();
            search.computed_stores();
            search.takers();
            search.follow_all();
        }
        search.needs
    }

    pub fn urgency_of(&self, at: At) -> Urgency {
        self.ops.get(&at).map_or(Urgency::Idle, |need| need.urgency())
    }
}

impl Search<'_, '_> {
    fn run_by_centre(&mut self, body: BodyId) {
        let s = self.s;

        self.bodies.insert(body);
        self.needs.is_cut_short |= self.solver.slice.deferred.contains_key(&body);
        for &(_, fact) in &s[body].facts {
            match fact {
                Fact::Reads(holder, field) => self.read(holder, field, Urgency::Essential),
                Fact::Consults(memo) => self.track(memo, Urgency::Trace),
                Fact::Outside(row) => _ = self.needs.outside.insert(row),
                _ => {}
            }
            self.settle_for(match fact {
                Fact::Reflects(_) | Fact::Unsupported(_) => Urgency::Essential,
                Fact::Outside(_) | Fact::Foreign(_) | Fact::CallsClient | Fact::ReadsClient => {
                    Urgency::Source
                }
                _ => Urgency::Spare,
            });
        }
        let parameters = &s[body].nodes[..s.scope_of(body).map_or(0, |it| it.parameters.len())];
        let classes = s[body]
            .nodes
            .iter()
            .flat_map(|&node| &s[node])
            .filter_map(|it| s.class_of(it.object()));
        let classes: Set<ClassId> = classes.collect();
        self.needs
            .code
            .extend(classes.iter().flat_map(|&it| s[it].classes()).map(|it| s[it].object));
        if let Role::Function(function) = s[body].role {
            self.needs.code.insert(function);
        }
        let receivers = s.driver(body).map(|it| it.receivers);
        for &item in parameters.iter().chain(&receivers).flat_map(|&node| &s[node]) {
            if let Some(class) = s.class_of(item.object()).filter(|_| item.age() == Age::Client) {
                self.needs.given.extend((!s.is_single(item.object())).then_some(class));
                for field in s[class].fields.iter().filter(|_| receivers.is_none()) {
                    self.read(item, Field::Attribute(field.name), Urgency::Source);
                }
            }
        }
        if self.solver.is_tracked_body(body) {
            self.pending
                .extend((0..parameters.len() as u32).map(|it| (Need::Objects, At(body, OpId(it)))));
        }
    }

    fn settle_for(&mut self, urgency: Urgency) {
        self.needs.least_urgency = self.needs.least_urgency.min(urgency);
    }

    /// Outcomes compare by value.
    fn returned_by(&mut self, driver: BodyId) {
        let s = self.s;
        let fetched = s.driver(driver).map_or(&[][..], |it| &s[it.fetched]);
        let is_value = |it: Ref| match s[it] {
            Object::Instance(..) => s.is_compared_by_value(it),
            Object::Container(..) | Object::Generator(_) => true,
            _ => false,
        };
        for item in s.reach(&[&s[s[driver].result], fetched].concat(), is_value) {
            if is_value(item) && !item.is_new() {
                for field in s.compared_parts(item.object()) {
                    self.read(item, field, Urgency::Essential);
                }
            }
        }
    }

    /// A constructor may use the cache before it has set all that this depends on.
    fn constructors(&mut self) {
        let s = self.s;
        let classes: Set<ClassId> =
            self.needs.given.iter().flat_map(|&it| s[it].classes()).collect();
        let metaclasses =
            classes.iter().filter_map(|&it| s[it].metaclass).flat_map(|it| s[it].classes());
        let makers = metaclasses.map(|it| (it, "__call__"));
        let hooks = classes
            .iter()
            .flat_map(|&it| ["__init__", "__new__", "__post_init__"].map(|name| (it, name)));
        for (class, name) in hooks.chain(makers) {
            for function in s.held(Place(s[class].object, Field::Attribute(name))) {
                let is_function =
                    matches!(s[*function], Object::Function(..) | Object::Wrapper(..));
                if is_function {
                    self.track(function.object(), Urgency::Idle);
                }
            }
            let (module, source) = (s[class].module, s.source(s[class].module));
            let scope = s[class].scope.and_then(|it| source.definition(it, name)?.1.scope);
            for body in scope.into_iter().flat_map(|it| s.bodies_of(module, it)) {
                self.needs.eager.insert(body);
                if name == "__new__" || name == "__call__" {
                    self.whole_body(body);
                }
            }
        }
    }

    /// The receivers of those that have been woken may turn out to be other objects.
    fn computed_stores(&mut self) {
        if self.needs.least_urgency < Urgency::Trace {
            return;
        }
        let stores = self.uses.computed().iter().filter(|it| it.receiver.is_open());
        for used in stores {
            let bodies = self.s.bodies_of(ModuleId(used.file as u32), used.scope);
            self.pending.extend(bodies.map(|body| (Need::Objects, At(body, used.op))));
        }
    }

    /// A container is lost if it is passed to a callee that is not resolved.
    fn takers(&mut self) {
        let s = self.s;

        let holds_one = |it: &Ref| {
            self.solver.slice.tracked.contains(&it.object()) && s.can_be_edited(it.object())
        };
        let mut callees = Vec::new();
        for (id, body) in (0..).map(BodyId).zip(&s.bodies) {
            for op in body
                .code
                .iter()
                .flat_map(|code| &code.ops)
                .filter(|op| matches!(op.kind, OpKind::Call(_) | OpKind::Method(..)))
            {
                if op.args[1..].iter().any(|&arg| s[s.node_of(At(id, arg))].iter().any(holds_one)) {
                    callees.push((Need::Objects, At(id, op.args[0])));
                }
            }
        }
        self.pending.extend(callees);
    }

    fn read(&mut self, holder: Ref, field: Field, urgency: Urgency) {
        let own = matches!(field, Field::Computed(_)).then_some(Place(holder.object(), field));
        for place in self.s.places_read(holder, field).into_iter().chain(own) {
            if self.needs.places.get(&place).is_none_or(|&known| urgency < known) {
                self.needs.places.insert(place, urgency);
                self.unexplored.push(place);
            }
        }
    }

    fn track(&mut self, object: ObjectId, urgency: Urgency) {
        let known = self.needs.objects.entry(object).or_insert(urgency);
        *known = urgency.min(*known);
    }

    fn follow_all(&mut self) {
        loop {
            if let Some(place) = self.unexplored.pop() {
                self.sources(place, self.needs.places[&place]);
            } else if let Some((need, at)) = self.pending.pop_first() {
                if need.urgency() <= self.needs.least_urgency.min(self.solver.slice.least_urgency)
                    && self.seen.insert((need, at))
                {
                    self.needs.ops.entry(at).or_insert(need);
                    self.operation(at, need);
                }
            } else {
                return;
            }
        }
    }

    fn sources(&mut self, place: Place, urgency: Urgency) {
        let (s, need) = (self.s, if urgency == Urgency::Trace { Need::Objects } else { Need::All });
        for write in s.writes(place).iter().chain(s.computed_writes(place)) {
            let member = s.member_op(write.at, place).unwrap_or(write.at);
            self.pending.insert((need, member));
            if urgency == Urgency::Essential && write.age != Age::New && s.is_live(write.at.0) {
                self.writer(write.at.0, MAX_CLIMB);
            } else if urgency == Urgency::Essential
                && s.class_of(place.0).is_some()
                && s[write.at.0].once.is_none()
            {
                // A factory may use the cache before it has set this.
                self.needs.eager.insert(write.at.0);
            }
        }
        self.pending
            .extend(s.site(place.0).filter(|_| place.1 == Field::Items).map(|at| (need, at)));
        // `import *` is no store.
        if let Object::Module(module) = s[place.0]
            && s[module].source.is_some()
        {
            for fact in s.facts(At(s[module].body, OpId(0))) {
                if let Fact::Reads(exporter, field) = fact
                    && field == place.1
                {
                    self.read(exporter, field, urgency.max(Urgency::Source));
                }
            }
        }
        // Where the receiver of a use is in doubt, it may turn out to be another object.
        let Field::Attribute(name) = place.1 else { return };
        let holds_container =
            s.held(place).iter().any(|it| s.can_be_edited(it.object()) && !s[*it].is_untyped());
        let usage = if holds_container { !Usage::READ } else { Usage::STORE };
        let named = self.uses.named(name).iter().filter(|_| urgency == Urgency::Essential);
        for used in named.filter(|it| it.receiver.is_open() && it.usage.intersects(usage)) {
            for body in s.bodies_of(ModuleId(used.file as u32), used.scope) {
                let receiver = s.op(At(body, used.op)).and_then(|op| op.args.first());
                self.pending.extend(receiver.map(|&it| (Need::Objects, At(body, it))));
            }
        }
    }

    /// The model has a private writer as part of its public callers.
    fn writer(&mut self, body: BodyId, height: usize) {
        let s = self.s;
        if matches!(s[body].role, Role::Client | Role::Import) || !self.needs.eager.insert(body) {
            return;
        }
        let callers = s.callers(body).iter().map(|it| it.0);
        if !self.bodies.contains(&body) {
            self.whole_body(body);
        }
        let is_public =
            s.driver(body).is_some() || callers.clone().any(|it| s.driver(it).is_some());
        if !is_public && height > 0 {
            self.trace(body, Urgency::Guard);
            callers.filter(|&it| s.is_live(it)).for_each(|it| self.writer(it, height - 1));
        }
    }

    fn trace(&mut self, body: BodyId, urgency: Urgency) {
        if let Role::Function(function) = self.s[body].role
            && self.solver.is_tracked_body(body)
        {
            // A descriptor's methods have a body for each descriptor.
            let first = self.s[body].nodes.first().map_or(&[][..], |&it| &self.s[it]);
            match self
                .s
                .scope_of(body)
                .is_some_and(|it| matches!(it.name, "__get__" | "__set__" | "__delete__"))
            {
                true => first.iter().for_each(|it| self.track(it.object(), urgency)),
                false => self.track(function, urgency),
            }
        }
    }

    fn operation(&mut self, at: At, need: Need) {
        let (s, At(body, id)) = (self.s, at);
        let need = match need {
            _ if self.solver.is_eager(body) || s[body].once.is_some() => need,
            Need::Reads => return,
            Need::All | Need::Objects => Need::Objects,
        };
        for fact in s.facts(at) {
            match fact {
                Fact::Reads(holder, field) => self.read(holder, field, need.urgency()),
                Fact::Calls(callee) | Fact::Starts(callee) if need != Need::Objects => {
                    self.whole_body(callee)
                }
                Fact::Calls(callee) | Fact::Starts(callee) => {
                    let Some(code) = &s[callee].code else { continue };
                    let yields = code
                        .ids()
                        .filter(|&it| matches!(code[it].kind, OpKind::Yield | OpKind::YieldFrom));
                    self.pending.extend(
                        code.results.iter().copied().chain(yields).map(|it| (need, At(callee, it))),
                    );
                }
                _ => {}
            }
        }
        let (Some(code), Some(op)) = (&s[body].code, s.op(at)) else {
            // A helper works on what its callers give it.
            self.pending.extend(s.field_default(body).map(|declared| (need, declared)));
            return self.arguments(body, need);
        };
        self.new_objects(at, op, need);
        let is_receiver = id == OpId(0) && s.is_method(s[body].module, code.scope);
        let inputs = match &op.kind {
            OpKind::Parameter if is_receiver => return,
            OpKind::Parameter => return self.arguments(body, need),
            OpKind::Class(class) => &op.args[..class.heading.len()],
            _ => &op.args[..],
        };
        let reads = (need != Need::Objects).then_some(Need::Reads);
        if let Some(need) = if self.passes_objects_on(body, op) { Some(need) } else { reads } {
            self.pending.extend(inputs.iter().map(|&it| (need, At(body, it))));
        }
        self.pending.extend(reads.zip(op.guard.map(|it| At(body, it))));
    }

    /// What is stored in an object of the same call is no read of the state, and has no fact.
    fn new_objects(&mut self, at: At, op: &Op, need: Need) {
        let s = self.s;
        let (node, field) = match op.kind {
            OpKind::Attribute(name) => (s.node_of(At(at.0, op.args[0])), Field::Attribute(name)),
            OpKind::LoadCell(cell)
                if s[at.0].code.as_ref().is_some_and(|it| it.scope == cell.owner) =>
            {
                let stores = s[at.0].code.iter().flat_map(|it| it.ids().zip(&it.ops));
                let stores = stores
                    .filter(|it| matches!(it.1.kind, OpKind::StoreCell(other) if other == cell));
                return self.pending.extend(stores.map(|it| (need, At(at.0, it.0))));
            }
            OpKind::Display(_) => (s.node_of(at), Field::Items),
            _ => return,
        };
        let writes = s[node]
            .iter()
            .filter(|it| it.is_new())
            .flat_map(|it| s.writes(Place(it.object(), field)));
        self.pending.extend(writes.map(|it| (need, it.at)));
    }

    /// What a constructor is given counts as a client's argument does, whatever it is computed from.
    fn arguments(&mut self, body: BodyId, need: Need) {
        if !self.entered.insert((body, need)) {
            return;
        }
        let s = self.s;
        let is_entry =
            s[body].once.is_none() && s.scope_of(body).is_some_and(|it| is_constructor(it.name));
        if need != Need::Reads {
            self.trace(body, Urgency::Trace);
        }
        if let Role::Function(function) = s[body].role {
            self.pending.extend(s.site(function).map(|defaults| (need, defaults)));
        }
        for &caller in s.callers(body) {
            let need = match need {
                _ if !is_entry || self.needs.eager.contains(&caller.0) => need,
                Need::Reads => continue,
                Need::All | Need::Objects => Need::Objects,
            };
            let args = s.op(caller).into_iter().flat_map(|op| &op.args);
            let args: Vec<At> = args.map(|&it| At(caller.0, it)).collect();
            self.needs.ops.entry(caller).or_insert(need);
            self.pending.extend(
                args.into_iter()
                    .chain(s[caller.0].code.is_none().then_some(caller))
                    .map(|it| (need, it)),
            );
        }
    }

    fn passes_objects_on(&self, body: BodyId, op: &Op) -> bool {
        match op.kind {
            OpKind::Truth | OpKind::Not | OpKind::Is | OpKind::Format(_) => false,
            OpKind::Call(_) => {
                let callees = &self.s[self.s.node_of(At(body, op.args[0]))];
                !matches!(callees, [only] if matches!(self.s[*only], Object::Known(name) if CONVERSIONS.contains(&name)))
            }
            _ => true,
        }
    }

    /// All that it reads, and that its callees do.
    fn whole_body(&mut self, body: BodyId) {
        let (s, mut pending) = (self.s, vec![body]);
        while let Some(body) = pending.pop() {
            if self.bodies.insert(body) {
                pending.extend(s.started_by(body));
                self.needs.sources.insert(body);
                for &(_, fact) in &s[body].facts {
                    // What it reads of other objects is seldom worth the code that this would wake.
                    if let Fact::Consults(memo) = fact {
                        self.track(memo, Urgency::Source);
                    }
                    if let Fact::Reads(holder, field) = fact
                        && (s.is_single(holder.object())
                            || s.class_of(holder.object())
                                .is_some_and(|it| self.needs.given.contains(&it)))
                    {
                        self.read(holder, field, Urgency::Source);
                    }
                }
            }
        }
    }
}

impl Solver<'_> {
    /// Whether the rest may be taken to call it.
    pub(super) fn is_tracked_body(&self, body: BodyId) -> bool {
        matches!(self.s[body].role, Role::Function(it) if self.slice.tracked.contains(&it))
    }
}
