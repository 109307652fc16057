//! What each body and operation does to the slots, callees included.

use super::*;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SlotSet(u128);

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Effects {
    pub reads: SlotSet,
    pub writes: SlotSet,
    /// The writes that do more than remove entries.
    pub fills: SlotSet,
    /// It may get at an instance with slots other than through its operands.
    pub is_far: bool,
    /// A read of a clock, of chance or of an address.
    pub volatile: Option<(At, Fact)>,
    /// It depends on something that is no slot, and that the target does not take to be fixed.
    pub is_unsteady: bool,
    pub calls_function: bool,
}

impl SlotSet {
    pub const CAPACITY: usize = u128::BITS as usize;

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn has(self, slot: SlotId) -> bool {
        self.0 >> slot.0 & 1 == 1
    }

    pub fn add(&mut self, slot: SlotId) {
        self.0 |= 1 << slot.0;
    }

    pub fn iter(self) -> impl Iterator<Item = SlotId> {
        (0..Self::CAPACITY - self.0.leading_zeros() as usize)
            .map(SlotId)
            .filter(move |&slot| self.has(slot))
    }
}

impl Effects {
    pub fn absorb(&mut self, other: &Effects) {
        self.reads.0 |= other.reads.0;
        self.writes.0 |= other.writes.0;
        self.fills.0 |= other.fills.0;
        self.is_far |= other.is_far;
        self.volatile = self.volatile.or(other.volatile);
        self.is_unsteady |= other.is_unsteady;
        self.calls_function |= other.calls_function;
    }
}

impl Plan<'_> {
    pub(super) fn find_effects(&mut self) {
        let s = self.s;
        let entries = self.roots.iter().filter_map(|root| root.body());

        let bodies = s.closure(entries.chain(self.bodies()), |it| s.started_by(it));
        let mut pending: Vec<BodyId> = bodies.ones().map(|it| BodyId(it as u32)).collect();
        for &body in &pending {
            let mut own =
                self.effects_of_facts(s[body].facts.iter().map(|&(op, fact)| (At(body, op), fact)));
            own.calls_function |= s[body].code.is_some();
            self.effects.insert(body, own);
        }
        while let Some(body) = pending.pop() {
            let inner = self.effects[&body];
            for caller in s.callers(body) {
                if let Some(outer) = self.effects.get_mut(&caller.0) {
                    let before = *outer;
                    outer.absorb(&inner);
                    pending.extend((before != *outer).then_some(caller.0));
                }
            }
        }
    }

    pub fn effects_of_body(&self, body: BodyId) -> Effects {
        self.effects.get(&body).copied().unwrap_or_default()
    }

    pub fn effects_at(&self, at: At) -> Effects {
        self.effects_of_facts(self.s.facts(at).map(|fact| (at, fact)))
    }

    pub fn effects_of_facts(&self, facts: impl IntoIterator<Item = (At, Fact)>) -> Effects {
        let (s, mut effects) = (self.s, Effects::default());
        for (at, fact) in facts {
            effects.is_far |= self.is_by_name(at, fact);
            match fact {
                Fact::Calls(callee) => effects.absorb(&self.effects_of_body(callee)),
                Fact::Reads(Ref::STRAY, _) => {}
                Fact::Reads(holder, field) => {
                    for place in s.places_read(holder, field) {
                        effects.is_unsteady |= self.exceeds_model(at, place);
                        match self.slot_of(place) {
                            Some(slot) => effects.reads.add(slot),
                            None => {
                                effects.is_unsteady |= !self.footprint.reads.contains_key(&place)
                                    && self.is_changing(place)
                            }
                        }
                        effects.is_far |= self.leads_elsewhere(place);
                    }
                }
                Fact::Writes(holder, field, _)
                    if self.misses_model(at, Place(holder.object(), field)) => {}
                Fact::Writes(holder, field, value) if !holder.is_new() => {
                    let written = self.slot_of(Place(holder.object(), field));
                    let replaced = self
                        .contents_owned_by(Place(holder.object(), field))
                        .filter(|_| field != Field::Items);
                    for slot in written.into_iter().chain(replaced) {
                        effects.writes.add(slot);
                        if value.is_some() || self.slots[slot.0].kind != Kind::Table(Table::Dict) {
                            effects.fills.add(slot);
                        }
                    }
                }
                Fact::Consults(memo) | Fact::Clears(memo) => {
                    if let Some(slot) = self.slot_of(Place(memo, Field::Keys)) {
                        effects.writes.add(slot);
                        if fact == Fact::Consults(memo) {
                            effects.reads.add(slot);
                            effects.fills.add(slot);
                        }
                    }
                    effects.is_far |= s
                        .held(Place(memo, Field::Callee))
                        .iter()
                        .any(|it| self.is_carrier(it.object()));
                }
                _ if self.volatile_source(at, fact).is_some() => {
                    effects.volatile = effects.volatile.or(Some((at, fact)))
                }
                Fact::CallsClient | Fact::ReadsClient => {
                    effects.is_unsteady |= !self.footprint.bodies.contains(&at.0)
                }
                Fact::Outside(_) | Fact::Foreign(_) | Fact::Trusts(_) => {
                    effects.is_unsteady |= !self.footprint.granted.contains(&fact)
                }
                Fact::Stray
                | Fact::Unseen
                | Fact::Unresolved
                | Fact::Reflects(_)
                | Fact::Unsupported(_) => {
                    effects.is_far = true;
                    effects.is_unsteady |= !self.footprint.bodies.contains(&at.0)
                }
                Fact::Identifies(object) => {
                    effects.is_unsteady |= !s.is_single(object) && !self.is_identified(object)
                }
                // None of these bears on a slot. The lowering sees what is done to new objects.
                Fact::Writes(..)
                | Fact::Starts(_)
                | Fact::Copies(_)
                | Fact::Suspends
                | Fact::Hands(..) => {}
                Fact::TestsType | Fact::Address => {}
            }
        }
        effects
    }

    /// Whether the fact may come of using a value of unknown type, which is no anchor.
    fn is_by_name(&self, at: At, fact: Fact) -> bool {
        let s = self.s;
        let is_about_instance = match fact {
            _ if self.carriers.is_empty() => false,
            // A helper that assigns by name has no operands.
            Fact::Writes(holder, Field::Attribute(_), _) if s[at.0].code.is_none() => {
                return !holder.is_new() && self.is_carrier(holder.object());
            }
            Fact::Reads(holder, _) | Fact::Writes(holder, ..) => self.is_carrier(holder.object()),
            Fact::Calls(_) => true,
            Fact::ReadsClient => {
                s[at.0].code.is_some()
                    && s[s.node_of(at)].iter().any(|it| self.is_carrier(it.object()))
            }
            _ => false,
        };
        let objects = s.op(at).filter(|_| is_about_instance).map_or(&[][..], |op| match op.kind {
            OpKind::Call(_)
                if s[s.node_of(At(at.0, op.args[0]))]
                    .iter()
                    .any(|&it| matches!(s[it], Object::Known(_))) =>
            {
                &op.args[..op.args.len().min(2)]
            }
            _ => &op.args[..op.args.len().min(1)],
        });
        objects.iter().flat_map(|&arg| &s[s.node_of(At(at.0, arg))]).any(|&it| match s[it] {
            Object::Namespace(inner) => s[inner].is_untyped(),
            other => other.is_untyped(),
        })
    }

    /// Whether reading the place may give an instance with slots, other than the place's own.
    pub fn leads_elsewhere(&self, place: Place) -> bool {
        let is_own_container = |item: &Ref| {
            let contents = Place(item.object(), Field::Items);
            self.contents_owned_by(place).is_some()
                && self.slot_of(contents) == self.contents_owned_by(place)
        };
        !self.carriers.is_empty()
            && self
                .s
                .held(place)
                .iter()
                .any(|it| self.is_carrier(it.object()) && !is_own_container(it))
    }
}
