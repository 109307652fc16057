//! Everything that a call of the target may run, read and write.

use super::*;

/// Past this many, the bodies that an unresolved value leads to are not worth a look.
pub const MAX_UNRESOLVED_BODIES: usize = 60;

#[derive(Default)]
pub struct Footprint {
    pub bodies: Set<BodyId>,
    /// Each with the first operation that reads it. Objects of the same call are left out.
    pub reads: Map<Place, At>,
    pub writes: FxHashSet<Place>,
    /// Each `lru_cache`, with the helper that looks a key up in it.
    pub memos: Map<ObjectId, BodyId>,
    /// The instances that a client may pass.
    pub given: FxHashSet<ObjectId>,
    /// The plain values whose type is tested.
    pub tested: Set<ObjectId>,
    pub identified: Set<ObjectId>,
    /// Those of them whose identity the model does not have.
    pub fickle: FxHashSet<ObjectId>,
    /// The facts for which a condition or an assumption has been listed.
    pub granted: FxHashSet<Fact>,
}

impl Plan<'_> {
    /// Adds a body and all that it calls, the nearest first.
    pub(super) fn explore(&mut self, start: BodyId) {
        let (s, mut next) = (self.s, self.footprint.bodies.len());
        self.footprint.bodies.insert(start);
        while let Some(&body) = self.footprint.bodies.get_index(next) {
            if next >= MAX_UNRESOLVED_BODIES && self.is_unresolved() {
                return;
            }
            let count = s.scope_of(body).map_or(0, |scope| scope.parameters.len());
            let receivers = s.driver(body).map(|driver| driver.receivers);
            let parameters =
                s[body].nodes[..count].iter().copied().chain(receivers).flat_map(|node| &s[node]);
            self.footprint
                .given
                .extend(parameters.filter(|it| it.age() == Age::Client).map(|it| it.object()));
            for &(op, fact) in &s[body].facts {
                self.take_in(At(body, op), fact);
            }
            next += 1;
        }
    }

    pub(super) fn take_in(&mut self, at: At, fact: Fact) {
        let (s, footprint) = (self.s, &mut self.footprint);
        match fact {
            Fact::Calls(callee) => _ = footprint.bodies.insert(callee),
            // The condition on stray values covers what is in them.
            Fact::Reads(Ref::STRAY, _) => self.note_stray(at),
            Fact::Reads(holder, field) => {
                for place in s.places_read(holder, field) {
                    self.footprint.reads.entry(place).or_insert(at);
                    self.note_keys_read(at, place);
                }
            }
            Fact::Writes(holder, ..) if holder.is_new() => self.check_argument_edit(at, holder),
            Fact::Writes(holder, field, _) => {
                _ = footprint.writes.insert(Place(holder.object(), field))
            }
            Fact::Consults(memo) => _ = footprint.memos.insert(memo, at.0),
            Fact::Identifies(object) => _ = footprint.identified.insert(object),
            Fact::TestsType => {
                let operands = s.operands(at);
                let plain: Vec<Ref> =
                    operands.into_iter().filter(|&it| matches!(s[it], Object::Plain(_))).collect();
                let unplaced = plain.is_empty().then(|| s.common(Object::PLAIN));
                footprint.tested.extend(plain.into_iter().chain(unplaced).map(Ref::object));
            }
            _ => {
                footprint.granted.insert(fact);
                self.grant(at, fact);
            }
        }
    }

    /// What a call writes through its parameters is part of its outcome, and a hit would skip it.
    fn check_argument_edit(&mut self, at: At, holder: Ref) {
        let own = self.definition.scope.map(|scope| (self.module, scope));
        let is_argument = match self.s[holder] {
            Object::Plain(Some(Supply::Parameter(module, scope, _))) => {
                own.is_none_or(|it| it == (module, scope))
            }
            Object::Container(_, At(body, scope), Sort::Given(number)) => {
                number != u32::MAX
                    && own.is_none_or(|it| it == (self.s[body].module, scope.0 as usize))
            }
            Object::Plain(Some(Supply::Member(from))) => self.footprint.bodies.contains(&from.0),
            Object::Opaque(_, At::SUPPLIED) => true,
            _ => false,
        };
        if is_argument {
            self.doubt(
                Cause::EditsArgument,
                at,
                format!("`{}` may edit an argument", self.excerpt(at)),
            );
        }
    }

    /// Whether two equal objects are one object may depend on what the state has kept.
    pub(super) fn check_identities(&mut self) {
        let s = self.s;
        for object in self.footprint.identified.clone() {
            let is_unique = s.is_single(object)
                || s.class_of(object).is_some_and(|class| s[class].kind == ClassKind::Enum);
            let is_value = s[object].scalar_type().is_some()
                || matches!(s[object], Object::Class(_))
                || matches!(
                    s[object],
                    Object::Container(_, _, Sort::Given(_))
                        | Object::Container("tuple" | "frozenset", ..)
                );
            if !is_unique && (is_value || !self.has_identity(object)) {
                self.footprint.fickle.insert(object);
            }
        }
    }

    /// All that the operations of the target may give.
    pub(super) fn values(&self) -> impl Iterator<Item = Ref> {
        self.bodies().flat_map(|body| &self.s[body].nodes).flat_map(|&node| &self.s[node]).copied()
    }

    /// The markers that the target uses and that no client can pass.
    pub fn private_sentinels(&self) -> Set<Ref> {
        let s = self.s;
        let is_marker = |it: &Ref| {
            matches!(s[*it], Object::Container("object", ..)) && s.is_single(it.object())
        };
        self.values()
            .filter(|it| is_marker(it) && !s.is_exposed(it.object(), Exposure::Seen))
            .map(Ref::aged)
            .collect()
    }

    pub fn is_identified(&self, object: ObjectId) -> bool {
        self.footprint.identified.contains(&object)
    }
}
