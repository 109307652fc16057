//! What the code that stays asleep is taken to do.

use super::super::Shared;
use super::super::rules::{Then, Through};
use super::needs::Needs;
use super::tracking::Tracking;
use super::users::{Users, Want};
use super::{Set, Solver, Urgency};
use crate::front::python::code::OpKind;
use crate::front::python::program::uses::{Usage, Use, Uses};
use crate::front::python::summary::facts::{Exposure, Fact};
use crate::front::python::summary::objects::*;
use crate::front::python::syntax::{Name, is_constructor};

use crate::source::Span;

/// What the rest may do with the value of a place.
#[derive(Clone, Copy)]
enum Leak {
    /// It only calls a module's function, with one argument by position.
    CalledWithOne,
    Anything,
}

impl Solver<'_> {
    pub(super) fn face_the_rest(&mut self, uses: &Uses, needs: &Needs, tracking: &Tracking) {
        let users = Users { solver: self, uses, needs };
        let (leaks, made_afar) = (self.leaks(&users, tracking), self.made_afar(&users, tracking));
        let (settled, open): (Vec<Place>, Vec<Place>) = self
            .places_read(needs)
            .into_iter()
            .partition(|&it| self.is_settled(it, &users, tracking));
        let loose_use = self.loose_use(&users, tracking);
        let is_passed = |it: &ObjectId| matches!(self.s[*it], Object::Module(module) if users.is_passed_around(module));
        self.s.passed_around = needs.places.keys().map(|it| it.0).filter(is_passed).collect();
        self.s.loose_use = loose_use;
        self.s.settled = settled.into_iter().collect();

        self.give_up_deferred();
        open.into_iter().for_each(|place| self.open_place(place));
        made_afar
            .into_iter()
            .for_each(|class| self.expose(Ref::new(class, Age::Old), Exposure::Lost));
        for (place, leak) in leaks {
            for &object in &tracking.holders[&place].objects {
                match (leak, self.s[object]) {
                    (Leak::CalledWithOne, Object::Wrapper(Wrapper::Memo { .. }, _)) => {
                        self.call_with_one_stray(object)
                    }
                    _ => self.leak(place, object),
                }
            }
        }
        self.hand_out_lost(tracking);
        // It may raise any exception.
        let idle = (0..self.s.bodies.len() as u32).map(BodyId).filter(|&it| !self.is_eager(it));
        let ops = idle.flat_map(|body| {
            self.s[body].code.iter().flat_map(|it| it.ids()).map(move |op| At(body, op))
        });
        let handlers =
            ops.filter(|&at| self.s.op(at).is_some_and(|op| matches!(op.kind, OpKind::Matched)));
        handlers
            .collect::<Vec<_>>()
            .into_iter()
            .for_each(|at| self.give(self.s.node_of(at), Object::STRAY));
    }

    /// The rest may give clients the instances that it has got, and those that it makes.
    fn hand_out_lost(&mut self, tracking: &Tracking) {
        for object in tracking
            .objects()
            .filter(|&it| self.s.is_exposed(it, Exposure::Lost))
            .collect::<Vec<_>>()
        {
            let instance = match self.s[object] {
                Object::Class(class) => self.make(Object::Instance(class, Birth::Any)).aged(),
                Object::Instance(..) => Ref::new(object, Age::Old),
                _ => continue,
            };
            self.expose(instance, Exposure::Seen);
            if matches!(self.s[object], Object::Class(class) if !self.s.is_exposed(self.s[class].object, Exposure::Seen))
            {
                self.expose(instance, Exposure::Lost);
            }
        }
    }

    fn places_read(&self, needs: &Needs) -> Set<Place> {
        let facts = self.s.bodies.iter().flat_map(|body| &body.facts);
        let reads: Set<(Ref, Field)> = facts
            .filter_map(|it| match it.1 {
                Fact::Reads(holder, field) => Some((holder, field)),
                _ => None,
            })
            .collect();
        let places =
            reads.into_iter().flat_map(|(holder, field)| self.s.places_read(holder, field));
        needs.places.keys().copied().chain(places).collect()
    }

    /// A use by a computed name that may concern the definition, and whose receiver is not resolved.
    fn loose_use(&self, users: &Users, tracking: &Tracking) -> Option<Span> {
        let s = &self.s;
        let is_resolved = |used: &&Use| {
            let ops =
                s.bodies_of(ModuleId(used.file as u32), used.scope).map(|body| At(body, used.op));
            let ops = ops
                .chain((used.scope == 0).then(|| At(s[ModuleId(used.file as u32)].body, used.op)));
            !used.usage.contains(Usage::ESCAPE)
                && self.is_awake(users.uses, &Want::Code(**used))
                && !ops.flat_map(|at| s.operands(at).into_iter().take(2)).any(|it| {
                    matches!(s[it], Object::Namespace(inner) if s[inner].is_lost())
                        || s[it].is_lost()
                })
        };
        let mut places = users.exposed_places(tracking).into_iter();
        let used = places.find_map(|(place, is_holder)| {
            users.loose_uses(place, is_holder).find(|it| !is_resolved(it))
        });
        used.map(|it| users.uses.span(it))
    }

    /// Whether the slice has all that may change the place, or else a condition that covers it.
    fn is_settled(&self, place: Place, users: &Users, tracking: &Tracking) -> bool {
        let (s, object) = (&self.s, place.0);
        let urgency = users.needs.places.get(&place).copied().unwrap_or(Urgency::Idle);
        let is_lost = s.is_exposed(object, Exposure::Lost);
        match (s[object], place.1) {
            _ if s[object].is_untyped() => true,
            (_, Field::Items) => {
                tracking.has(object) && (urgency == Urgency::Essential || !is_lost)
            }
            (Object::Instance(class, _), _) if is_lost && !s[s[class].module].is_member => {
                s.is_caching_descriptor(object)
            }
            _ => users.writers(place, urgency).is_empty(),
        }
    }

    fn open_place(&mut self, Place(object, field): Place) {
        let fields =
            if field == Field::Items { &[Field::Anywhere, Field::Keys][..] } else { &[field] };
        for &field in fields {
            let node = self.field(object, field);
            self.give(node, Object::STRAY);
        }
    }

    /// The places out of which the rest, or a value that has been lost, may get what is tracked.
    fn leaks(&self, users: &Users, tracking: &Tracking) -> Vec<(Place, Leak)> {
        let s = &self.s;
        let leak_of = |place: Place| {
            let (usage, Field::Attribute(name)) = (tracking.usage(self, place), place.1) else {
                return Some(Leak::Anything);
            };
            let is_inherited = matches!(s[place.0], Object::Class(class) if is_implicit(name) || !users.all_heirs(class).is_empty() || self.makes_classes_afar(class) || self.has_foreign_base(class));
            let may_be_stray =
                !matches!(s[place.0], Object::Module(module) if !users.is_passed_around(module));
            // The index has none of the code that may read another library's state.
            let home = s.class_of(place.0).map(|it| s[it].module).or_else(|| s.home(place.0));
            let is_foreign = home.is_some_and(|it| !s[it].is_member && !s.is_model(it)) && tracking.holders[&place].objects.iter().any(|&it| matches!(s[it], Object::Function(_, definer) if s[s[definer].module].is_member));
            if is_foreign
                || is_inherited
                || may_be_stray && self.is_read_of_stray(users.uses, name, usage)
            {
                return Some(Leak::Anything);
            }
            let readers = users.readers(place, usage);
            let is_simple =
                |it: &Want| matches!(it, Want::Code(used) if users.uses.is_call_with_one(used));
            match matches!(s[place.0], Object::Module(_)) && readers.iter().all(is_simple) {
                _ if readers.is_empty() => None,
                true => Some(Leak::CalledWithOne),
                false => Some(Leak::Anything),
            }
        };
        tracking.holders.keys().filter_map(|&place| Some((place, leak_of(place)?))).collect()
    }

    fn call_with_one_stray(&mut self, callee: ObjectId) {
        let stray = self.only_of(Object::STRAY);
        let (args, lost) = (self.positional(&[stray]), self.sinks[Exposure::Lost as usize]);
        self.call(self.slice.rest, Ref::new(callee, Age::Old), args, lost);
    }

    /// Whether the rest may define a class that has this metaclass.
    fn makes_classes_afar(&self, metaclass: ClassId) -> bool {
        self.s[metaclass].builtin_base() == Some("type")
            && self
                .invokers(metaclass, "__init__")
                .into_iter()
                .any(|it| self.s.is_exposed(it, Exposure::Lost))
    }

    /// Such a base may call any of the class's methods by a computed name.
    fn has_foreign_base(&self, class: ClassId) -> bool {
        let s = &self.s;
        let is_foreign = |it: ClassId| {
            !s[s[it].module].is_member
                && !s.is_model(s[it].module)
                && s.module_name(s[it].module) != "_collections_abc"
        };
        s[s[class].module].is_member
            && (s[class].unknown_base().is_some() || s[class].classes().any(is_foreign))
    }

    fn is_read_of_stray(&self, uses: &Uses, name: Name, usage: Usage) -> bool {
        self.slice.stray_reads.iter().filter(|it| it.0 == name).any(|&(_, At(body, op))| {
            let (file, scope) =
                (self.s[body].module.index(), self.s[body].code.as_ref().map(|it| it.scope));
            let own = uses
                .named(name)
                .iter()
                .find(|it| (it.file, Some(it.scope), it.op) == (file, scope, op));
            own.is_none_or(|it| it.usage.intersects(usage))
        })
    }

    /// The classes that the rest may call without naming them.
    fn made_afar(&self, users: &Users, tracking: &Tracking) -> Vec<ObjectId> {
        let classes = tracking.objects().filter(|&it| matches!(self.s[it], Object::Class(_)));
        classes.filter(|&it| !users.makers(it).is_empty()).collect()
    }

    fn leak(&mut self, Place(holder, field): Place, object: ObjectId) {
        let item = Ref::new(object, Age::Old);
        let is_bound = match self.s[object] {
            Object::Instance(class, _) => self.s.defines(class, "__get__"),
            other => matches!(other, Object::Function(..) | Object::Wrapper(..)),
        };
        let (Object::Class(class), Field::Attribute(name), true) =
            (self.s[holder], field, is_bound)
        else {
            return self.expose(item, Exposure::Lost);
        };
        let is_meta = self.s[class].builtin_base() == Some("type");
        if is_constructor(name) && !is_meta && name != "__set_name__" {
            let heirs =
                self.heirs_of([class]).into_iter().map(|it| Ref::new(self.s[it].object, Age::Old));
            return heirs
                .collect::<Vec<_>>()
                .into_iter()
                .for_each(|it| self.expose(it, Exposure::Lost));
        } else if matches!(name, "__get__" | "__set__" | "__delete__") && self.has_singles(class) {
            return;
        }
        let (at, lost) = (self.slice.rest, self.sinks[Exposure::Lost as usize]);
        let stray = self.only_of(Object::STRAY);
        let mut receivers = self.receivers_in(class);
        let is_in_hand = |it: &Ref| {
            !self.s.is_exposed(it.object(), Exposure::Lost)
                && self.is_invoker(class, name, it.object())
        };
        receivers.retain(|it| !is_implicit(name) || !is_in_hand(it));
        for receiver in receivers {
            self.bind(at, item, receiver, Through::Instance, Then::Give(lost));
            if self.s.is_data_descriptor(object) && !self.s.is_caching_descriptor(object) {
                [Some(stray), None]
                    .into_iter()
                    .for_each(|it| self.set_through(at, item, receiver, name, it));
            }
        }
    }

    /// The objects that the rest may call a method of the class on.
    fn receivers_in(&mut self, class: ClassId) -> Vec<Ref> {
        let heirs = self.heirs_of([class]);
        if heirs.iter().all(|&it| self.instances_of(it).is_empty()) {
            self.make(Object::Instance(class, Birth::Any));
        }
        let instances = heirs.iter().flat_map(|&it| self.instances_of(it));
        let age = |it: ObjectId| if self.s.is_single(it) { Age::Old } else { Age::Client };
        let made = heirs
            .iter()
            .filter_map(|&it| self.shared.get(&Shared::Made(it)))
            .flat_map(|&node| &self.s[node]);
        instances.map(|it| Ref::new(it, age(it))).chain(made.copied()).collect()
    }
}

/// Whether Python calls the method without its name being spelled.
fn is_implicit(name: Name) -> bool {
    name.starts_with("__") && name.ends_with("__") && !is_constructor(name)
        || matches!(name, "_missing_" | "__set_name__")
}
