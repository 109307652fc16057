//! The objects of which a slice must know all that may use them: the containers that its
//! definition reads, the functions that it has woken, and whatever holds those without a name.

use rustc_hash::FxHashMap;

use super::super::Shared;
use super::needs::Needs;
use super::{Map, Set, Solver, Urgency};
use crate::front::python::program::uses::Usage;
use crate::front::python::summary::facts::{Exposure, Role};
use crate::front::python::summary::objects::*;
use crate::front::python::syntax::{Name, is_constructor, is_public};

#[derive(Default)]
pub struct Tracking {
    objects: Map<ObjectId, Urgency>,
    /// The variables and attributes that hold them.
    pub holders: Map<Place, Holder>,
    /// Those that hold others.
    outer: Set<ObjectId>,
}

pub struct Holder {
    pub urgency: Urgency,
    pub objects: Set<ObjectId>,
}

/// The places that hold each class.
type ClassHolders = FxHashMap<ObjectId, Vec<Place>>;

impl Tracking {
    pub fn of(solver: &Solver, needs: &Needs) -> Tracking {
        let (s, slice) = (&solver.s, &solver.slice);
        let containers = needs.places.iter().filter(|(place, _)| {
            place.1 == Field::Items && s.can_be_edited(place.0) && !s[place.0].is_untyped()
        });
        let guarded = containers.map(|(place, &urgency)| (place.0, urgency.max(Urgency::Guard)));
        // Whoever has the `__dict__` of an object can assign any of its attributes.
        let namespaces = needs.places.iter().filter_map(|(place, &urgency)| {
            Some((s.id_of(Object::Namespace(place.0))?, urgency.max(Urgency::Guard)))
        });
        // Another library's code, which the index lacks, may assign the fields of an object that it is given.
        let singles = needs.places.iter().filter(|(place, urgency)| {
            **urgency == Urgency::Essential && s.is_single_record(place.0)
        });
        let guarded = guarded.chain(namespaces).chain(singles.map(|it| (it.0.0, Urgency::Source)));
        let asked =
            needs.objects.iter().chain(&slice.seeds).map(|(&object, &urgency)| (object, urgency));
        let woken = (0..).map(ObjectId).zip(&s.objects).filter_map(|(id, object)| match *object {
            Object::Function(scope, definer)
                if slice.woken.contains_key(&(s[definer].module, scope)) =>
            {
                Some((id, Urgency::Idle))
            }
            // Its code runs only for whoever gets it.
            Object::Generator(body) if solver.is_tracked_body(body) => Some((id, Urgency::Source)),
            _ => None,
        });
        let (mut tracking, classes) = (Tracking::default(), &needs.class_holders);
        tracking.add(solver, classes, guarded.collect());
        // Whoever calls a function that returns a container may edit it.
        let givers = s.bodies.iter().filter_map(|body| {
            let Role::Function(function) = body.role else { return None };
            let results = s[body.result].iter().filter_map(|it| tracking.objects.get(&it.object()));
            Some((function, *results.min()?)).filter(|_| slice.tracked.contains(&function))
        });
        let others = givers.chain(asked).chain(woken).collect();
        tracking.add(solver, classes, others);
        tracking
    }

    pub fn objects(&self) -> impl Iterator<Item = ObjectId> {
        self.objects.keys().copied()
    }

    pub fn with_urgency(&self) -> impl Iterator<Item = (ObjectId, Urgency)> {
        self.objects.iter().map(|(&object, &urgency)| (object, urgency))
    }

    pub fn has(&self, object: ObjectId) -> bool {
        self.objects.contains_key(&object)
    }

    fn add(
        &mut self,
        solver: &Solver,
        classes: &ClassHolders,
        mut pending: Vec<(ObjectId, Urgency)>,
    ) {
        let s = &solver.s;
        pending.reverse();
        while let Some((object, urgency)) = pending.pop() {
            if self.objects.get(&object).is_some_and(|&known| known <= urgency) {
                continue;
            }
            self.objects.insert(object, urgency);
            for &place in s.holders(object).iter().chain(classes.get(&object).into_iter().flatten())
            {
                let (is_named, mut by_way_of) = solver.ways_to(place, object);
                by_way_of.extend(s.id_of(Object::Namespace(place.0)));
                if is_named {
                    let holder = self
                        .holders
                        .entry(place)
                        .or_insert(Holder { urgency, objects: Set::default() });
                    holder.urgency = holder.urgency.min(urgency);
                    holder.objects.insert(object);
                }
                self.outer.extend(&by_way_of);
                let urgency = match (s[place.0], place.1) {
                    (
                        Object::Class(class),
                        Field::Attribute("__get__" | "__set__" | "__delete__"),
                    ) if solver.has_singles(class) => Urgency::Idle,
                    (Object::Class(_), Field::Attribute(name)) if !is_constructor(name) => {
                        urgency.min(Urgency::Trace)
                    }
                    _ => urgency,
                };
                pending.extend(by_way_of.into_iter().map(|it| (it, urgency)));
            }
        }
    }

    /// The uses of the place's name that bear on these objects.
    pub fn usage(&self, solver: &Solver, place: Place) -> Usage {
        let s = &solver.s;
        let any = Usage::TAKE | Usage::ENTER | Usage::EDIT | Usage::CALL | Usage::ALIAS;
        let usage = |&object: &ObjectId| match s[object] {
            Object::Class(_) => Usage::TAKE | Usage::CALL | Usage::BROWSE | Usage::ALIAS,
            Object::Container("list" | "dict" | "set" | "collections.OrderedDict", ..)
                if !self.outer.contains(&object) =>
            {
                any
            }
            Object::Instance(..) if !matches!(s[place.0], Object::Class(_)) => {
                !(Usage::COPY | Usage::STORE)
            }
            Object::Wrapper(Wrapper::Property, _) | Object::Instance(..)
                if matches!(s[place.0], Object::Class(_)) =>
            {
                !Usage::COPY
            }
            _ => any | Usage::BROWSE,
        };
        self.holders[&place].objects.iter().map(usage).collect()
    }
}

impl Solver<'_> {
    pub(super) fn class_holders(&self) -> ClassHolders {
        let mut holders = ClassHolders::default();
        for (&place, &node) in self.s.fields.iter().filter(|it| it.0.1.is_whole()) {
            for item in self.s[node].iter().filter(|&&it| matches!(self.s[it], Object::Class(_))) {
                holders.entry(item.object()).or_default().push(place);
            }
        }
        holders.values_mut().for_each(|places| places.sort_unstable());
        holders
    }

    /// Whether code gets the object out of the place by a name, and by way of which objects else.
    fn ways_to(&self, Place(holder, field): Place, object: ObjectId) -> (bool, Vec<ObjectId>) {
        let s = &self.s;
        let is_code =
            matches!(s[object], Object::Function(..) | Object::Wrapper(..) | Object::Bound(..));
        match (s[holder], field) {
            (Object::Frame(_), _) | (_, Field::Attribute("__wrapped__")) => (false, vec![holder]),
            (Object::Instance(class, _), Field::Attribute(_)) => {
                let is_wrapper = s.defines(class, "__get__")
                    || s.defines(class, "__call__") && s.is_single(holder);
                // The index does not have the methods of other libraries' classes.
                let is_closed = is_code && is_wrapper || !s[s[class].module].is_member;
                (!(is_code && is_wrapper), Vec::from_iter(is_closed.then_some(holder)))
            }
            (Object::Class(class), Field::Attribute(name)) => (true, self.invokers(class, name)),
            (_, Field::Attribute(_) | Field::Computed(_)) => (true, Vec::new()),
            _ => (false, vec![holder]),
        }
    }

    /// The objects whose use may run this method without the library naming it.
    pub(super) fn invokers(&self, class: ClassId, name: Name) -> Vec<ObjectId> {
        let (s, heirs) = (&self.s, self.heirs_of([class]));
        let instances = heirs.iter().flat_map(|&it| self.instances_of(it));
        let classes = heirs.iter().map(|&it| s[it].object);
        match name {
            _ if s[class].builtin_base() == Some("type") => {
                let made = heirs
                    .iter()
                    .filter_map(|&it| self.shared.get(&Shared::Made(it)))
                    .flat_map(|&node| &s[node]);
                classes.chain(made.map(|it| it.object())).filter(|_| is_constructor(name)).collect()
            }
            "__set_name__" => instances.chain(classes).collect(),
            "__get__" | "__set__" | "__delete__" if self.has_singles(class) => instances.collect(),
            "__get__" | "__set__" | "__delete__" => instances.chain(classes).collect(),
            _ if is_constructor(name) => classes.collect(),
            _ if s[class].fields.iter().any(|it| it.name == name) => classes.collect(),
            _ if !is_public(name) => Vec::new(),
            // Clients call the methods of a private class if they are given an instance.
            _ if !s.is_exposed(s[class].object, Exposure::Seen) => {
                instances.chain(classes).collect()
            }
            _ => instances.filter(|&it| name == "__call__" && s.is_single(it)).collect(),
        }
    }

    /// Whether all that may use the instance is tracked for the sake of this method.
    pub(super) fn is_invoker(&self, class: ClassId, name: Name, instance: ObjectId) -> bool {
        self.invokers(class, name).contains(&instance)
    }

    /// Whether an import has made an instance of it, or of a subclass.
    pub(super) fn has_singles(&self, class: ClassId) -> bool {
        self.heirs_of([class]).iter().any(|it| self.classes.singles.contains_key(it))
    }
}
