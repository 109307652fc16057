//! Where the constants come from. What an import or a constructor stores must be the same in both
//! histories, so it must not depend on a clock, or on state that changes.

use super::*;
use crate::front::python::syntax::is_hook;

/// The operations and the bodies that a stored value depends on.
#[derive(Default)]
struct Slice {
    ops: FxHashSet<(At, Phase)>,
    bodies: FxHashSet<(BodyId, Phase)>,
    places: FxHashSet<Place>,
    objects: FxHashSet<(ObjectId, Phase)>,
    pending: Vec<(At, Phase)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Phase {
    Import(ModuleId),
    Constructor,
}

impl Plan<'_> {
    pub(super) fn check_provenance(&mut self) -> Option<()> {
        let mut slice = Slice::default();
        for place in self.footprint.reads.keys() {
            self.add_sources(*place, &mut slice);
        }
        for body in self.allocators() {
            self.follow_fact(At(body, OpId(0)), Fact::Calls(body), Phase::Constructor, &mut slice);
        }
        while let Some((at, phase)) = slice.pending.pop() {
            self.has_time()?;
            if slice.ops.insert((at, phase)) {
                self.follow(at, phase, &mut slice);
            }
        }
        Some(())
    }

    /// The code that decides which object calling the receiver's class gives.
    fn allocators(&self) -> Vec<BodyId> {
        let s = self.s;
        let receivers = s.driver(self.driver).map_or(&[][..], |driver| &s[driver.receivers]);
        let classes: Set<ClassId> = receivers
            .iter()
            .filter(|it| !s.is_single(it.object()))
            .filter_map(|it| s.class_of(it.object()))
            .collect();
        let hooks = classes.iter().flat_map(|&class| {
            let own = s[class].classes().map(|it| (it, "__new__"));
            own.chain(
                s[class]
                    .metaclass
                    .into_iter()
                    .flat_map(|meta| s[meta].classes())
                    .map(|it| (it, "__call__")),
            )
        });
        let scopes = hooks.filter_map(|(class, name)| {
            Some((
                s[class].module,
                s.source(s[class].module).definition(s[class].scope?, name)?.1.scope?,
            ))
        });
        // A decorator may have put a function or an object in the place of the class.
        let names = classes.iter().filter_map(|&it| {
            Some(Place(s.id_of(Object::Module(s[it].module))?, Field::Attribute(s[it].name)))
        });
        let stand_ins =
            names.flat_map(|place| s.held(place)).flat_map(|it| match s.class_of(it.object()) {
                Some(class) => s.held(Place(s[class].object, Field::Attribute("__call__"))),
                None => std::slice::from_ref(it),
            });
        let functions = stand_ins.filter_map(|&it| match s[it] {
            Object::Function(scope, definer) => Some((s[definer].module, scope)),
            _ => None,
        });
        scopes.chain(functions).flat_map(|(module, scope)| s.bodies_of(module, scope)).collect()
    }

    fn add_sources(&self, place: Place, slice: &mut Slice) {
        let s = self.s;
        if !slice.places.insert(place) {
            return;
        }
        let early = self
            .changes(place)
            .early
            .iter()
            .map(|(write, root)| (write.at, Phase::Import(s[root.0].module)))
            .collect::<Vec<_>>();
        slice.pending.extend(early);
        let phase = match s.home(place.0) {
            Some(home) if s.is_single(place.0) => Phase::Import(home),
            _ if self.footprint.given.contains(&place.0) => Phase::Constructor,
            // Any other object is part of a value that is stored somewhere.
            _ => return,
        };
        for write in self.constructing_writes(place) {
            slice.pending.push((self.member_op(write.at, place).unwrap_or(write.at), phase));
        }
        if let (Field::Default(_), Some(site)) = (place.1, s.site(place.0)) {
            slice.pending.push((site, phase));
        }
    }

    fn follow(&mut self, at: At, phase: Phase, slice: &mut Slice) {
        let (s, At(body, id)) = (self.s, at);
        s.facts(at).for_each(|fact| self.follow_fact(at, fact, phase, slice));
        let callers = s.callers(body).iter().filter(|caller| match phase {
            Phase::Import(_) => !matches!(s[caller.0].role, Role::Client | Role::Driver(_)),
            // What a factory is given counts as a constructor's arguments do.
            Phase::Constructor => s
                .operands(**caller)
                .iter()
                .any(|it| it.is_new() && self.footprint.given.contains(&it.object())),
        });
        let Some(op) = s.op(at) else {
            slice.pending.extend(
                s.field_default(body)
                    .map(|declared| (declared, Phase::Import(s[declared.0].module))),
            );
            return;
        };
        let inputs = match &op.kind {
            // Its members have places of their own.
            OpKind::Class(class) => &op.args[..class.heading.len()],
            _ => &op.args[..],
        };
        slice.pending.extend(inputs.iter().chain(&op.guard).map(|&input| (At(body, input), phase)));
        let is_constructor =
            s.scope_of(body).is_some_and(|it| is_hook(it.name) && it.name != "__set_name__");
        let is_receiver = id == OpId(0)
            && s[body].code.as_ref().is_some_and(|it| s.is_method(s[body].module, it.scope));
        if matches!(op.kind, OpKind::Parameter)
            && !is_receiver
            && !(is_constructor && phase == Phase::Constructor)
        {
            for caller in callers.collect::<Vec<_>>() {
                let args = s
                    .op(*caller)
                    .filter(|op| !matches!(op.kind, OpKind::Class(_)))
                    .into_iter()
                    .flat_map(|op| op.args.iter().chain(&op.guard));
                slice.pending.extend(args.map(|&arg| (At(caller.0, arg), phase)));
            }
        }
        let is_whole = |object: ObjectId| {
            !(matches!(s[object], Object::Class(_)) || s.class_of(object).is_some() && is_receiver)
        };
        if matches!(
            op.kind,
            OpKind::Parameter
                | OpKind::Load(_)
                | OpKind::Store(_)
                | OpKind::Merge
                | OpKind::Class(_)
        ) {
            return;
        }
        // The value also depends on what is done to it before it is stored.
        for object in s.new_objects(&s[s.node_of(at)]).into_iter().filter(|&it| is_whole(it)) {
            if slice.objects.insert((object, phase)) {
                let here = self
                    .early_writes(object)
                    .filter(|write| write.at.0 == body || s.class_of(object).is_none());
                slice.pending.extend(here.map(|write| (write.at, phase)));
            }
        }
    }

    fn follow_fact(&mut self, at: At, fact: Fact, phase: Phase, slice: &mut Slice) {
        let s = self.s;
        match fact {
            Fact::Calls(callee) | Fact::Starts(callee) => {
                let mut pending = vec![callee];
                while let Some(body) = pending.pop() {
                    if !slice.bodies.insert((body, phase)) {
                        continue;
                    }
                    for &(op, fact) in &s[body].facts {
                        match fact {
                            Fact::Calls(callee) => pending.push(callee),
                            Fact::Starts(_) => {}
                            _ => self.follow_fact(At(body, op), fact, phase, slice),
                        }
                    }
                }
            }
            Fact::Reads(holder, field) => {
                for place in s.places_read(holder, field) {
                    self.check_read(at, place, phase);
                    self.add_sources(place, slice);
                }
            }
            Fact::Identifies(_) => {}
            _ if self.volatile_source(at, fact).is_some() => {
                let cause = if fact == Fact::Address { Cause::Identity } else { Cause::Volatile };
                let reason = self.volatile_reason(at, fact);
                self.concerns.add_doubt(cause, reason);
            }
            _ => self.grant(at, fact),
        }
    }

    /// Whether a client can change a setting of another module, and only then import this one.
    fn may_change_before(&self, reader: ModuleId, place: Place, read: At) -> bool {
        let (s, changes) = (self.s, self.changes(place));
        let is_upkeep = |write: &Write| write.at.0 == read.0 || self.fills(write, place);
        s.home(place.0)
            .is_some_and(|home| s[home].is_member && !s.imported_with(home).contains(&reader))
            && !changes.writes.iter().any(is_upkeep)
    }

    fn check_read(&mut self, at: At, place: Place, phase: Phase) {
        let s = self.s;
        let (name, is_changed) = (|| self.name(place), self.is_changing(place));
        let message = match (phase, s[place.0]) {
            (Phase::Constructor, _) if is_changed && !self.footprint.given.contains(&place.0) => {
                format!(
                    "a constructor reads `{}`, so equal arguments may give unequal objects",
                    name()
                )
            }
            (Phase::Import(reader), _)
                if is_changed && self.may_change_before(reader, place, at) =>
            {
                format!("an import reads `{}`, so what it keeps depends on when it runs", name())
            }
            _ => return,
        };
        self.doubt(Cause::ConstructorReadsState, at, message);
    }
}
