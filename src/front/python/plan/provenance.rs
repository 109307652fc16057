//! Where the constants come from. What an import or a constructor stores must be the same in both
//! histories, so it must not depend on a clock, or on state that changes.

use super::*;
use crate::front::python::code::Narrowing;
use crate::front::python::syntax::is_hook;
use crate::verdict::ConditionKind;

/// The operations and the bodies that a stored value depends on.
#[derive(Default)]
struct Slice {
    ops: FxHashSet<(At, Phase)>,
    bodies: FxHashSet<(BodyId, Phase)>,
    places: FxHashSet<Place>,
    objects: FxHashSet<(ObjectId, Phase)>,
    /// The objects that a body's calls have been searched for, and the bodies whose callers' tests count.
    lent: FxHashSet<(BodyId, ObjectId, Phase)>,
    controlled: FxHashSet<(BodyId, Phase)>,
    pending: Vec<(At, Phase)>,
    /// The bodies that set the fields of a new object, and all that call them.
    writers: FixedBitSet,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Phase {
    Import(ModuleId),
    Constructor,
}

impl<'a> Plan<'a> {
    pub(super) fn check_provenance(&mut self) -> Option<()> {
        let mut slice = Slice::default();
        for place in self.footprint.reads.keys() {
            self.add_sources(*place, &mut slice);
        }
        let setters = slice.pending.iter().filter(|it| it.1 == Phase::Constructor).map(|it| it.0.0);
        slice.writers = self.s.with_callers(setters);
        for body in self.allocators() {
            let at = self.as_focused(At(body, OpId(0)), Phase::Constructor);
            self.follow_fact(at, Fact::Calls(at.0), Phase::Constructor, &mut slice);
        }
        while let Some((at, phase)) = slice.pending.pop() {
            self.has_time()?;
            if self.s.is_slice && self.concerns.doubt.is_some() {
                return (!self.is_unresolved()).then_some(());
            }
            if slice.ops.insert((at, phase)) {
                self.follow(at, phase, &mut slice);
            }
        }
        let mut places = Vec::from_iter(slice.places);
        places.sort_unstable();
        self.check_import_races(&places);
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
        if self.is_blurred(place) || !slice.places.insert(place) {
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
            // What a record or a dataclass is given is its constructor's argument.
            let is_argument =
                matches!(s[write.at.0].role, Role::Client) || self.instantiates(write.at, place.0);
            if phase == Phase::Constructor && is_argument {
                continue;
            }
            if write.is_imported || phase == Phase::Constructor || !s.is_live(write.at.0) {
                let at = s.member_op(write.at, place).unwrap_or(write.at);
                slice.pending.push((self.as_focused(at, phase), phase));
            }
        }
        if let (Field::Default(_), Some(site)) = (place.1, s.site(place.0)) {
            slice.pending.push((site, phase));
        }
    }

    fn follow(&mut self, at: At, phase: Phase, slice: &mut Slice) {
        let (s, At(body, id)) = (self.s, at);
        if self.is_guess(at, phase) {
            return self.note_stray(at);
        }
        let facts = self.facts_in(body, phase);
        let own = facts[facts.partition_point(|it| it.0 < id)..].iter().take_while(|it| it.0 == id);
        own.for_each(|it| self.follow_fact(at, it.1, phase, slice));
        if s.facts(at).any(|it| matches!(it, Fact::Writes(..))) {
            self.follow_control(body, phase, slice);
        }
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
            for caller in self.callers_in(body, phase, slice) {
                let args = s
                    .op(caller)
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
        for object in self
            .new_objects(&s[s.node_of(at)])
            .into_iter()
            .filter(|&it| is_whole(it) && !self.is_filled_in_model(at, it))
            .collect::<Vec<_>>()
        {
            if slice.objects.insert((object, phase)) {
                let here = self
                    .early_writes(object)
                    .filter(|write| write.at.0 == body || s.class_of(object).is_none())
                    .filter(|write| write.is_imported || phase == Phase::Constructor);
                slice.pending.extend(here.map(|write| (write.at, phase)));
            }
            if s.class_of(object).is_none() && slice.lent.insert((body, object, phase)) {
                slice.pending.extend(self.calls_that_edit(body, object).map(|it| (it, phase)));
            }
        }
    }

    /// The calls of the body that are part of the same import, or of making the same object.
    fn callers_in(&self, body: BodyId, phase: Phase, slice: &Slice) -> Vec<At> {
        let s = self.s;
        let is_unfinished = |it: &Ref| it.is_new() && self.footprint.given.contains(&it.object());
        let parameters = &s[body].nodes[..s.scope_of(body).map_or(0, |it| it.parameters.len())];
        let is_part = |caller: &At| match phase {
            Phase::Import(_) => s.is_import_fact(*caller, Fact::Calls(body)),
            // What a factory is given counts as a constructor's arguments do.
            Phase::Constructor => {
                s.operands(*caller).iter().any(is_unfinished)
                    && parameters.iter().any(|&it| s[it].iter().any(is_unfinished))
                    && slice.writers.contains(body.index())
                    && s[caller.0].focus == s[body].focus
            }
        };
        s.callers(body).iter().copied().filter(is_part).collect()
    }

    /// What a body stores also depends on whether it is called.
    fn follow_control(&self, body: BodyId, phase: Phase, slice: &mut Slice) {
        let (s, mut pending) = (self.s, vec![body]);
        while let Some(body) = pending.pop() {
            if !slice.controlled.insert((body, phase)) {
                continue;
            }
            let is_constructor =
                s.scope_of(body).is_some_and(|it| matches!(it.name, "__init__" | "__new__"));
            for caller in self.callers_in(body, phase, slice) {
                let op = s.op(caller);
                if !is_constructor
                    || matches!(op.map(|it| &it.kind), Some(OpKind::Method("__init__", _)))
                {
                    let callee =
                        op.filter(|it| matches!(it.kind, OpKind::Call(_))).map(|it| it.args[0]);
                    let inputs = op.and_then(|it| it.guard).into_iter().chain(callee);
                    slice.pending.extend(inputs.map(|it| (At(caller.0, it), phase)));
                    pending.push(caller.0);
                }
            }
        }
    }

    /// Whether the operation makes a table and only stores it, and the model has all that fills it.
    fn is_filled_in_model(&self, at: At, object: ObjectId) -> bool {
        let (s, place) = (self.s, Place(object, Field::Items));
        let Some(code) = s[at.0].code.as_ref().filter(|_| s.site(object) == Some(at)) else {
            return false;
        };
        let mut users = code
            .ops
            .iter()
            .filter(|op| op.args.contains(&at.1) && !matches!(op.kind, OpKind::Caught));
        self.slot_of(place).is_some_and(|it| self.slots[it.0].is_cache)
            && users.all(|op| matches!(op.kind, OpKind::SetAttribute(_)))
            && self.early_writes(object).all(|write| {
                self.misses_model(write.at, place)
                    || self.changes(place).writes.iter().any(|it| it.at == write.at)
            })
    }

    /// The body's calls that are given the new container, and may edit it.
    fn calls_that_edit(&self, body: BodyId, object: ObjectId) -> impl Iterator<Item = At> {
        let (s, editors) = (self.s, self.early_editors(object));
        let calls = s[body].facts.iter().filter(
            move |it| matches!(it.1, Fact::Calls(callee) if editors.contains(callee.index())),
        );
        calls
            .map(move |it| At(body, it.0))
            .filter(move |&at| self.new_objects(&s.operands(at)).contains(&object))
    }

    fn facts_in(&self, body: BodyId, phase: Phase) -> &'a [(OpId, Fact)] {
        match phase {
            Phase::Import(_) => self.s.import_facts(body),
            Phase::Constructor => &self.s[body].facts,
        }
    }

    /// Whether the operation works on a lost value, which a focused plan takes for a stray one.
    fn is_guess(&self, at: At, phase: Phase) -> bool {
        self.is_focused()
            && self.facts_in(at.0, phase).binary_search(&(at.1, Fact::Unresolved)).is_ok()
    }

    /// A focused plan looks at what a constructor does with a client's arguments.
    fn as_focused(&self, at: At, phase: Phase) -> At {
        let focus = self.s[self.driver].focus.filter(|_| phase == Phase::Constructor);
        At(focus.and_then(|it| self.s.twin(at.0, it)).unwrap_or(at.0), at.1)
    }

    fn follow_fact(&mut self, at: At, fact: Fact, phase: Phase, slice: &mut Slice) {
        let s = self.s;
        match fact {
            Fact::Calls(callee) | Fact::Starts(callee) => {
                let mut pending = vec![callee];
                while let Some(body) =
                    pending.pop().filter(|_| !s.is_slice || self.concerns.doubt.is_none())
                {
                    if !slice.bodies.insert((body, phase)) {
                        continue;
                    }
                    for &(op, fact) in self.facts_in(body, phase) {
                        match fact {
                            _ if self.is_guess(At(body, op), phase) => {
                                self.note_stray(At(body, op))
                            }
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
            Fact::Consults(memo) => self.check_memo(at, memo, phase),
            Fact::Identifies(object) => {
                if s.holders(object)
                    .iter()
                    .any(|it| matches!(s[it.0], Object::Wrapper(Wrapper::Memo { .. }, _)))
                {
                    let message =
                        format!("`{}` depends on what an `lru_cache` has kept", self.excerpt(at));
                    self.doubt(Cause::Identity, at, message);
                }
            }
            // It is what a client compares with, or what an operation on a plain argument does.
            Fact::ReadsClient | Fact::CallsClient
                if s.scope_of(at.0).is_some_and(|it| {
                    it.name.ends_with("__") && !is_hook(it.name) && it.name != "__call__"
                }) => {}
            Fact::ReadsClient if self.reads_own_field(at) => {}
            _ if self.volatile_source(at, fact).is_some() => {
                let cause = if fact == Fact::Address { Cause::Identity } else { Cause::Volatile };
                let reason = self.volatile_reason(at, fact);
                self.concerns.add_doubt(cause, reason);
            }
            _ => self.grant(at, fact),
        }
    }

    /// Whether it reads a private attribute of what a test has shown to be one of the library's
    /// instances. The operation's other facts then cover every such field.
    fn reads_own_field(&self, at: At) -> bool {
        let (s, Some(code)) = (self.s, &self.s[at.0].code) else { return false };
        let is_own = |it: &Ref| matches!(s[*it], Object::Class(class) if s[s[class].module].is_member && !s[class].is_abstract);
        let shows_it = |narrowing: &Narrowing| match *narrowing {
            Narrowing::IsInstance(classes) => s[s.node_of(At(at.0, classes))].iter().all(is_own),
            _ => false,
        };
        matches!(code[at.1].kind, OpKind::Attribute(name) if name.starts_with('_') && !name.ends_with("__"))
            && code.narrowings.get(&code[at.1].args[0]).is_some_and(|all| all.iter().any(shows_it))
    }

    /// Whether a client can use the object's module, and only then import the reader.
    fn is_usable_before(&self, reader: ModuleId, object: ObjectId) -> bool {
        let s = self.s;
        s.home(object)
            .is_some_and(|home| s[home].is_member && !s.imported_with(home).contains(&reader))
    }

    fn check_memo(&mut self, at: At, memo: ObjectId, phase: Phase) {
        let is_first =
            matches!(phase, Phase::Import(reader) if !self.is_usable_before(reader, memo));
        if !is_first && !self.has_faithful_keys(memo, at.0) {
            let message = format!(
                "a value that is kept comes from `{}`, whose equal keys may give different results",
                self.s.object_name(memo)
            );
            self.doubt(Cause::ConstructorReadsState, at, message);
        }
    }

    /// The definition that reads the place there as its own cache, if nothing else changes it.
    fn keeper_of(&self, place: Place, read: At) -> Option<(ModuleId, usize)> {
        let (s, changes) = (self.s, self.changes(place));
        let keeper = |write: &Write| {
            let (module, scope) = (s[write.at.0].module, s[write.at.0].code.as_ref()?.scope);
            let index =
                s.source(module).definitions().iter().position(|it| it.scope == Some(scope))?;
            self.fills(write, place).then_some((module, index))
        };
        let keepers: Set<(ModuleId, usize)> =
            changes.writes.iter().map(keeper).collect::<Option<_>>()?;
        let is_alone = keepers.len() == 1 && !changes.is_open && changes.late_imports.is_empty();
        let is_other = |it: &(ModuleId, usize)| {
            !std::ptr::eq(&s.source(it.0).definitions()[it.1], self.definition)
        };
        let is_reader = |it: &(ModuleId, usize)| {
            s[read.0].module == it.0
                && s[read.0].code.as_ref().map(|code| code.scope)
                    == s.source(it.0).definitions()[it.1].scope
        };
        keepers.first().copied().filter(|it| is_alone && is_other(it) && is_reader(it))
    }

    fn rely_on_cache(&mut self, (module, index): (ModuleId, usize), at: At) {
        let name = self.s.source(module).definitions()[index].name.clone();
        let message = format!("`{name}`, which has a cache of its own, is pure");
        self.condition(ConditionKind::OtherCache, name, message, at);
        self.other_caches.insert((module, index));
    }

    /// Whether the variable always has some `lru_cache` around one and the same function.
    fn is_only_rewrapped(&self, place: Place) -> bool {
        let (s, changes) = (self.s, self.changes(place));
        let function = |it: &Ref| match (s[*it], s.held(Place(it.object(), Field::Callee))) {
            (Object::Wrapper(Wrapper::Memo { .. }, _), [first, others @ ..])
                if others.iter().all(|it| it.object() == first.object()) =>
            {
                Some(first.object())
                    .filter(|&it| s.is_single(it) && matches!(s[it], Object::Function(..)))
            }
            _ => None,
        };
        let functions: Option<Set<ObjectId>> = s.held(place).iter().map(function).collect();
        functions.is_some_and(|it| it.len() == 1)
            && matches!((s[place.0], place.1), (Object::Module(module), Field::Attribute(name)) if s.is_always_bound(module, name))
            && !changes.is_open
            && s.writes(place).iter().all(|it| it.value.is_some())
    }

    /// Whether the library's own calls of the target are among those of the model, and get nothing
    /// from it but its outcome.
    pub fn covers_library(&self) -> bool {
        let (s, Some(scope)) = (self.s, self.definition.scope) else { return false };
        let own: Vec<BodyId> =
            s.bodies_of(self.module, scope).filter(|&it| s[it].focus.is_none()).collect();
        let count = s.source(self.module).tree.scopes[scope].parameters.len();
        let passed: Vec<Ref> = own
            .iter()
            .flat_map(|&it| &s[it].nodes[..count])
            .flat_map(|&it| &s[it])
            .copied()
            .collect();
        let unfinished = self.new_objects(&passed);
        let edits_them = |fact: &(OpId, Fact)| matches!(fact.1, Fact::Writes(holder, ..) if holder.is_new() && unfinished.contains(&holder.object()));
        self.is_complete
            && !self.is_focused()
            && own.iter().all(|&it| self.is_covered(it))
            && !self.bodies().flat_map(|it| &s[it].facts).any(edits_them)
    }

    fn check_read(&mut self, at: At, place: Place, phase: Phase) {
        let (name, is_changed) =
            (|| self.name(place), self.is_changing(place) && !self.is_only_rewrapped(place));
        let message = match phase {
            _ if self.exceeds_model(at, place) => {
                format!("a value that is kept comes from another entry of `{}`", name())
            }
            Phase::Import(reader) if self.is_read_in_cycle(reader, place, at) => {
                format!(
                    "two modules import each other, so what one finds in `{}` depends on which is imported first",
                    name()
                )
            }
            Phase::Import(reader) if !is_changed || !self.is_usable_before(reader, place.0) => {
                return;
            }
            _ if is_changed && let Some(other) = self.keeper_of(place, at) => {
                return self.rely_on_cache(other, at);
            }
            Phase::Constructor if is_changed && !self.footprint.given.contains(&place.0) => {
                format!(
                    "a constructor reads `{}`, so equal arguments may give unequal objects",
                    name()
                )
            }
            Phase::Import(_) => {
                format!("an import reads `{}`, so what it keeps depends on when it runs", name())
            }
            _ => return,
        };
        self.doubt(Cause::ConstructorReadsState, at, message);
    }
}
