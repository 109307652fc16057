//! A second look at caches whose code is shared with callers of which little is known.
//!
//! A focused driver has its own body for each function that it leads to, so these see only what a
//! client passes. Where they read a place whose value has been lost, they get a stray value alone.
//! The library's other calls are still those of the ordinary driver.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::Solver;
use crate::front::python::code::OpId;
use crate::front::python::summary::Context;
use crate::front::python::summary::facts::{Args, Driver, Fact, Role};
use crate::front::python::summary::graph::{Edge, Owner};
use crate::front::python::summary::objects::*;

/// How many operations the bodies of one focused driver may have.
const BUDGET: usize = 4000;
/// Of how many classes it makes an instance.
const MAX_CONSTRUCTED: usize = 6;

#[derive(Default)]
pub struct Focus {
    pub has_begun: bool,
    has_constructors: bool,
    spent: FxHashMap<BodyId, usize>,
    /// The focused driver that the rule which is firing is about.
    pub current: Option<BodyId>,
    /// For each object, the focused driver whose bodies make it.
    pub births: Vec<Option<BodyId>>,
}

impl Solver<'_> {
    /// Says whether there were any to add.
    pub(super) fn add_focused_drivers(&mut self) -> bool {
        if std::mem::replace(&mut self.focus.has_begun, true) {
            return false;
        }
        self.steps = 0;
        self.blur_lost_places();
        let unclear = self.unclear_bodies();
        let has_unclear_constructor = |body: BodyId| {
            let receivers = self.s.driver(body).map_or(&[][..], |it| &self.s[it.receivers]);
            let classes = receivers.iter().filter_map(|it| self.s.class_of(it.object()));
            let mut hooks = classes
                .flat_map(|it| self.s[it].classes())
                .flat_map(|it| ["__init__", "__new__"].map(|name| (it, name)));
            hooks.any(|(class, name)| {
                let module = self.s[class].module;
                let scope = self.s[class]
                    .scope
                    .and_then(|it| self.s.source(module).definition(it, name)?.1.scope);
                scope.is_some_and(|scope| {
                    self.s.bodies_of(module, scope).any(|it| unclear.contains(it.index()))
                })
            })
        };
        let drivers =
            (0..self.s.bodies.len() as u32).map(BodyId).filter(|&body| self.may_be_cache(body));
        let drivers: Vec<BodyId> = drivers
            .filter(|&body| unclear.contains(body.index()) || has_unclear_constructor(body))
            .collect();
        for &ordinary in &drivers {
            let Some(&driver) = self.s.driver(ordinary) else { continue };
            self.focus.current = Some(BodyId(self.s.bodies.len() as u32));
            let twin = Driver { fetched: self.unlimited(), is_public: false, ..driver };
            let body = self.new_body(Role::Driver(twin), self.s[ordinary].module);
            self.s.bodies[body.index()].focus = Some(body);

            self.s.focused.insert(ordinary, body);
            self.start_driver(body);
        }
        !drivers.is_empty()
    }

    /// Lets each focused driver make its receivers as a client would, for what their constructors
    /// read. Says whether it is the first time.
    pub(super) fn add_focused_constructors(&mut self) -> bool {
        if std::mem::replace(&mut self.focus.has_constructors, true) {
            return false;
        }
        self.focus.spent.clear();
        let mut drivers: Vec<BodyId> = self.s.focused.values().copied().collect();
        drivers.sort_unstable();
        for driver in drivers {
            let receivers = self.s.driver(driver).map_or(&[][..], |it| &self.s[it.receivers]);
            let mut classes: Vec<ClassId> =
                receivers.iter().filter_map(|it| self.s.class_of(it.object())).collect();
            classes.dedup();
            self.focus.current = Some(driver);
            let maker = self.new_body(Role::Helper, self.s[driver].module);
            self.s.bodies[maker.index()].focus = Some(driver);
            for class in classes.into_iter().take(MAX_CONSTRUCTED) {
                self.instantiate(At(maker, OpId(0)), class, Args::CLIENT, self.discarded());
            }
        }
        true
    }

    pub(super) fn blur_lost_places(&mut self) {
        let lost = self.s.common(Object::LOST);
        for node in self.s.fields.values() {
            let node = &mut self.s.nodes[node.index()];
            node.is_blurred |= node.owner == Owner::State && node.has(lost);
        }
    }

    /// Those that may use something of which little is known.
    fn unclear_bodies(&self) -> FixedBitSet {
        let mut callers: Vec<Vec<BodyId>> = vec![Vec::new(); self.s.bodies.len()];
        let mut unclear = Vec::new();
        for (id, body) in (0..).map(BodyId).zip(&self.s.bodies) {
            for (_, fact) in &body.facts {
                match fact {
                    Fact::Calls(callee) => callers[callee.index()].push(id),
                    Fact::Unresolved | Fact::Stray | Fact::Outside(_) | Fact::Foreign(_) => {
                        unclear.push(id)
                    }
                    Fact::CallsClient | Fact::ReadsClient | Fact::TestsType => unclear.push(id),
                    _ => {}
                }
            }
        }
        self.s.closure(unclear, |body| callers[body.index()].iter().copied())
    }

    fn may_be_cache(&self, body: BodyId) -> bool {
        let s = &self.s;
        let Some(driver) = s.driver(body) else { return false };
        let source = s.source(s[body].module);
        let definition = &source.definitions()[driver.definition];
        let takes_nothing = definition.scope.is_some_and(|scope| {
            source.tree.scopes[scope].parameters.len()
                == usize::from(s.is_method(s[body].module, scope))
        });
        let is_named = self.request.names(&source.file, definition);
        if s.is_slice {
            let is_blurred = || {
                s.with_callees([body])
                    .ones()
                    .flat_map(|it| &s.bodies[it].facts)
                    .any(|it| it.1 == Fact::Unresolved)
            };
            return self.is_centre(s[body].module, driver.definition)
                && !s.is_cut_short
                && (!takes_nothing || is_blurred());
        }
        self.request.has(&source.file)
            && (driver.is_public || takes_nothing)
            && (is_named
                || s.keeps_cache(s[body].module, driver.definition)
                || source.is_front(driver.definition))
    }

    pub(super) fn focused_context(
        &mut self,
        at: At,
        function: ObjectId,
        single: Option<ObjectId>,
        size: usize,
    ) -> Option<Context> {
        let driver = self.s[at.0].focus?;
        let (context, spent) =
            (Context::Focus(driver, single), self.focus.spent.entry(driver).or_default());
        if !self.s.contexts.contains_key(&(function, context)) {
            *spent = Some(*spent + size).filter(|&total| total <= BUDGET)?;
        }
        Some(context)
    }

    pub(super) fn note_birth(&mut self, object: Object) {
        let of = |object: ObjectId| self.focus.births[object.index()];
        let birth = match object {
            Object::Instance(_, Birth::Focused(driver)) => Some(driver),
            Object::Container(_, At(body, _), _) | Object::Wrapper(_, At(body, _)) => {
                self.s[body].focus
            }
            Object::Function(_, body) | Object::Frame(body) | Object::Generator(body) => {
                self.s[body].focus
            }
            Object::Plain(Some(Supply::Member(At(body, _)))) => self.s[body].focus,
            Object::Bound(callee, receiver) => of(callee).or(of(receiver)),
            Object::Super(_, inner) | Object::Namespace(inner) => of(inner),
            _ => None,
        };
        self.focus.births.push(birth);
    }

    pub(super) fn birth_of(&self, object: ObjectId) -> Option<BodyId> {
        self.focus.births[object.index()]
    }

    /// What a focused body puts in the common state is seen by that driver's bodies alone, and all
    /// others see what the ordinary bodies put there. What these have lost is stray to the former.
    pub(super) fn as_seen(&self, from: NodeId, edge: Edge, item: Ref) -> Option<Ref> {
        if !self.focus.has_begun {
            return Some(item);
        }
        let source = self.s.nodes[from.index()].owner;
        let target = || match edge {
            Edge::Copy(to) | Edge::Age(to) => self.s.nodes[to.index()].owner,
            Edge::Rule(id) | Edge::With(id, _) => {
                self.s[self.rules[id.index()].0.0].focus.map_or(Owner::Ordinary, Owner::Focus)
            }
        };
        match (self.birth_of(item.object()), source) {
            (Some(birth), Owner::State) => {
                [Owner::State, Owner::Focus(birth)].contains(&target()).then_some(item)
            }
            (None, Owner::Focus(_)) if self.s[item].is_lost() => {
                (target() != Owner::State).then_some(item)
            }
            (None, _) if self.s[item] == Object::LOST && matches!(target(), Owner::Focus(_)) => {
                Some(Ref::STRAY)
            }
            _ => Some(item),
        }
    }

    /// A focused read of a place. Says whether that is all that it gives.
    pub(super) fn blur(&mut self, place: NodeId, to: NodeId) -> bool {
        let is_lost = self.focus.current.is_some() && self.s.nodes[place.index()].is_blurred;
        if is_lost {
            self.give(to, Object::STRAY);
        }
        is_lost
    }
}
