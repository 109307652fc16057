//! The calls by which clients can change the slots.

use super::*;
use crate::front::python::syntax::Passing;
use crate::front::python::syntax::defaults::keeps_default;

/// Past these, a private function is taken to be called with anything at any time.
const MAX_ROOTS: usize = 32;
const MAX_CLIMB: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Root {
    Driver(BodyId),
    /// A setter, or a function that clients have been given.
    Body(BodyId),
    /// A private function, in place of its callers.
    Speculative(BodyId),
    Meddling(SlotId, Meddling),
}

/// A change by code that the model does not have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Meddling {
    /// A client assigns or edits it.
    Client,
    /// A client has a builtin method that removes entries, or one that does more.
    Removal,
    Method,
    Import(At),
}

impl Root {
    pub fn body(self) -> Option<BodyId> {
        match self {
            Root::Driver(body) | Root::Body(body) | Root::Speculative(body) => Some(body),
            Root::Meddling(..) => None,
        }
    }
}

impl Plan<'_> {
    pub(super) fn find_roots(&mut self, late_editors: Set<BodyId>) {
        let s = self.s;
        let (mut roots, mut writers) =
            (Set::from_iter([Root::Driver(self.driver)]), Set::default());
        for (id, slot) in (0..).map(SlotId).zip(&self.slots) {
            for changes in slot.places.iter().map(|&place| self.changes(place)) {
                roots.extend(changes.is_open.then_some(Root::Meddling(id, Meddling::Client)));
                roots.extend(
                    changes
                        .late_imports
                        .first()
                        .map(|&at| Root::Meddling(id, Meddling::Import(at))),
                );
                let is_dict = slot.kind == Kind::Table(Table::Dict);
                let is_clients = |it: &Write| matches!(s[it.at.0].role, Role::Client);
                let is_evicted = slot.places.len() == 1
                    && changes.writes.iter().any(|it| it.value.is_none() && is_clients(it));
                for write in &changes.writes {
                    let removes = write.value.is_none() && is_dict;
                    match s[write.at.0].role {
                        Role::Client if removes => {
                            roots.insert(Root::Meddling(id, Meddling::Removal))
                        }
                        Role::Client => roots.insert(Root::Meddling(id, Meddling::Method)),
                        // Any entry may go between two calls anyway.
                        _ if removes && is_evicted => false,
                        _ => match self
                            .twin_of(write.at.0)
                            .filter(|_| s[write.at.0].focus.is_none())
                        {
                            Some(twin)
                                if s.callers(twin).iter().all(|it| s.driver(it.0).is_some()) =>
                            {
                                false
                            }
                            Some(twin) => roots.insert(Root::Body(twin)),
                            None => writers.insert(write.at.0),
                        },
                    };
                }
            }
        }
        writers.extend(late_editors.into_iter().filter(|&body| s.is_live(body)));
        let (mut seen, mut level, first) = (writers.clone(), writers.clone(), roots.clone());
        for height in 0.. {
            let mut above = Set::default();
            for &body in &level {
                let callers = s
                    .callers(body)
                    .iter()
                    .map(|it| it.0)
                    .filter(|&it| s.is_live(it) || self.footprint.bodies.contains(&it));
                let (entries, others): (Vec<BodyId>, Vec<BodyId>) =
                    callers.partition(|&it| matches!(s[it].role, Role::Client | Role::Driver(_)));
                roots.extend(s.driver(body).map(|_| Root::Driver(body)));
                // A driver also makes the calls of a function that clients get some other way.
                let is_covered = self.is_covered(body);
                let root = |&it: &BodyId| {
                    s.driver(it).map(|_| Root::Driver(it)).or((!is_covered).then_some(
                        match s.rest == Some(it) {
                            true => Root::Speculative(body),
                            false => Root::Body(body),
                        },
                    ))
                };
                roots.extend(entries.iter().filter_map(root));
                let is_crowded =
                    height >= MAX_CLIMB || roots.len() + above.len() + others.len() > MAX_ROOTS;
                let is_entry =
                    entries.iter().any(|&it| s.driver(it).is_none()) && s[body].code.is_some();
                if is_covered || is_entry || others.is_empty() {
                    continue;
                } else if is_crowded && s[body].code.is_some() {
                    roots.insert(Root::Speculative(body));
                } else {
                    above.extend(others.into_iter().filter(|&it| seen.insert(it)));
                }
            }
            if above.is_empty() {
                break;
            }
            level = above;
        }
        if roots.len() > 2 * MAX_ROOTS && roots.len() > first.len() + writers.len() {
            roots = first;
            let own = |body: BodyId| {
                s.driver(body).map_or(Root::Speculative(body), |_| Root::Driver(body))
            };
            roots.extend(writers.into_iter().filter(|&it| s.is_live(it)).map(own));
        }
        self.roots = roots.into_iter().collect();
    }

    /// Whether a driver makes every call of the body that the library does.
    pub(super) fn is_covered(&self, body: BodyId) -> bool {
        let s = self.s;
        let drivers = s.callers(body).iter().map(|it| it.0).filter(|&it| s.driver(it).is_some());
        let [driver] = drivers.collect::<Set<_>>().into_iter().collect::<Vec<_>>()[..] else {
            return false;
        };
        let is_for_one_definition = match s[body].role {
            Role::Function(function)
                if s.scope_of(body).is_some_and(|it| matches!(it.name, "__get__" | "__call__")) =>
            {
                s.is_single(function)
                    && matches!(s[s[body].nodes[0]], [only, ..] if s[s[body].nodes[0]].iter().all(|it| it.object() == only.object()))
            }
            Role::Function(function) => s.is_single(function),
            _ => s[body]
                .facts
                .iter()
                .any(|it| matches!(it.1, Fact::Consults(memo) if s.is_single(memo))),
        };
        is_for_one_definition
            && (driver == self.driver || s.driver(driver).is_some_and(|it| it.is_public))
            && self.is_passed_nothing_else(driver)
    }

    /// A driver passes no receiver of another class, and leaves a memo parameter alone.
    fn is_passed_nothing_else(&self, body: BodyId) -> bool {
        let (s, module) = (self.s, self.s[body].module);
        let Some((driver, Some(scope))) =
            s.driver(body).map(|it| (it, s.source(module).definitions()[it.definition].scope))
        else {
            return true;
        };
        let function = &s.source(module).tree.scopes[scope];
        let is_own = |item: &Ref| match (s[*item], s[driver.owner]) {
            (Object::Instance(own, _) | Object::Class(own), Object::Class(class)) => {
                s.derives(own, class) || s[own].metaclass.is_some_and(|it| s.derives(it, class))
            }
            _ => false,
        };
        s.bodies_of(module, scope).all(|body| {
            let Role::Function(own) = s[body].role else { return false };
            function.parameters.iter().zip(&s[body].nodes).enumerate().all(
                |(index, (parameter, &node))| {
                    let default = s.held(Place(own, Field::Default(parameter.name)));
                    let is_default = |item: &Ref| {
                        item.is_new() || default.iter().any(|it| it.object() == item.object())
                    };
                    match index == 0
                        && s.is_method(module, scope)
                        && parameter.passing != Passing::Rest
                    {
                        true => s[node].iter().all(is_own),
                        false => {
                            !keeps_default(function, parameter) || s[node].iter().all(is_default)
                        }
                    }
                },
            )
        })
    }
}
