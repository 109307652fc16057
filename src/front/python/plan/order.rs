//! A cache that is used while an object is being set up may keep a value from before
//! the set-up ended.

use super::*;
use crate::front::python::code::Slot as Passed;

impl Plan<'_> {
    /// Returns the bodies that edit a new object after it may have been cached.
    pub(super) fn check_order(&mut self) -> Option<Set<BodyId>> {
        let s = self.s;
        let caches = self.slots.iter().filter(|slot| slot.is_cache).flat_map(|slot| &slot.places);
        let writes = caches.flat_map(|&place| self.changes(place).writes.clone());
        let mut fills: FxHashSet<At> =
            writes.filter(|write| self.is_computed(write)).map(|write| write.at).collect();
        fills.extend(self.footprint.memos.values().map(|&helper| At(helper, OpId(0))));
        self.check_import_order(&fills);

        let kept = self
            .slots
            .iter()
            .flat_map(|slot| &slot.places)
            .flat_map(|&place| self.changes(place).writes.clone());
        let stores: FxHashSet<At> = kept
            .filter(|write| {
                self.is_computed(write)
                    || write.value.is_some_and(|it| {
                        s[it].iter().any(|&it| {
                            it.is_new()
                                || matches!(s[it], Object::Class(class) if !s[class].is_single)
                        })
                    })
            })
            .map(|it| it.at)
            .chain(fills.iter().copied())
            .collect();
        let [fillers, storers] =
            [&fills, &stores].map(|all| s.with_callers(all.iter().map(|at| at.0)));
        let (mut editors, mut too_early) = (Set::default(), None);
        let mut new_holders = FxHashMap::default();
        for place in
            self.footprint.reads.keys().copied().filter(|it| !s.is_single(it.0)).collect::<Vec<_>>()
        {
            self.has_time()?;
            let writes: FxHashSet<At> = s
                .writes(place)
                .iter()
                .filter(|it| it.age == Age::New && !self.misses_model(it.at, place))
                .map(|it| it.at)
                .collect();
            if writes.is_empty() || stores.is_empty() {
                continue;
            }
            // A public method is modelled as a call on a finished object.
            let is_field = self.slot_of(place).is_some_and(|slot| {
                let mut owners = self.slots[slot.0].holders.iter().chain([&place]);
                owners.any(|it| self.footprint.given.contains(&it.0))
            });
            let is_modelled = |body: BodyId| is_field && self.is_covered(body);
            let holders = &*new_holders.entry(place.0).or_insert_with(|| self.new_holders(place.0));
            let holds = |it: &Ref| {
                (it.is_new() || matches!(s[*it], Object::Class(_)))
                    && holders.contains(&it.object())
            };
            // Beside a lost value, the object is no more than a guess.
            let has_it =
                |refs: &[Ref]| refs.iter().any(holds) && !(s.is_slice && self.are_stray(refs));
            // A call edits an object of its caller's only if it is given it.
            let passes_it = |at: &&At| s[at.0].code.is_none() || has_it(&s.operands(**at));
            let callers = |body: BodyId| {
                let all = if is_modelled(body) { &[] } else { s.callers(body) };
                all.iter().filter(passes_it).copied()
            };
            let (writers, all_edits) = self.edits_through_calls(&writes, place.0, callers);
            for body in
                writers.intersection(&storers).map(|it| BodyId(it as u32)).collect::<Vec<_>>()
            {
                let Some(code) = s[body]
                    .code
                    .as_ref()
                    .filter(|_| s[body].focus.is_none_or(|it| it == self.driver))
                else {
                    continue;
                };
                let calls = |at: At, bodies: &FixedBitSet| {
                    s.facts(at)
                        .any(|fact| matches!(fact, Fact::Calls(it) if bodies.contains(it.index())))
                };

                let ops = || code.ids().map(|op| At(body, op));
                let edits = ops().filter(|at| all_edits.contains(at) && has_it(&s.operands(*at)));
                let edits: Vec<At> = edits.collect();
                let next_edit =
                    |at: At| edits.iter().find(|edit| code.may_precede(at.1, edit.1)).copied();
                for at in ops()
                    .filter(|&at| stores.contains(&at) || calls(at, &storers))
                    .collect::<Vec<_>>()
                {
                    let Some(edit) = next_edit(at) else { continue };
                    let operands = s.operands(at);
                    let is_own = self.footprint.bodies.contains(&body)
                        && self.footprint.writes.contains(&place);
                    let is_unfinished = |&item: &Ref| {
                        item.is_new() && s.class_of(item.object()).is_some() && has_it(&[item])
                    };
                    if calls(at, &fillers) && operands.iter().any(is_unfinished) && !is_own {
                        let message = format!(
                            "`{}` may fill the cache before `{}` sets `{}`",
                            self.excerpt(at),
                            self.excerpt(edit),
                            self.name(place)
                        );
                        too_early.get_or_insert((at, message));
                    } else if has_it(&operands) || has_it(&s[s.node_of(at)]) {
                        editors.insert(body);
                    }
                }
            }
        }
        too_early
            .into_iter()
            .for_each(|(at, message)| self.doubt(Cause::UsedTooEarly, at, message));
        Some(editors)
    }

    /// The writes and the calls that lead to them, and the bodies that have these. To make an
    /// object is not to edit one, if its constructor sets no other's fields.
    fn edits_through_calls<I: Iterator<Item = At>>(
        &self,
        writes: &FxHashSet<At>,
        object: ObjectId,
        callers: impl Fn(BodyId) -> I,
    ) -> (FixedBitSet, FxHashSet<At>) {
        let s = self.s;
        let sets_own_field = |at: At| match &s[at.0].code {
            Some(code) => {
                matches!(code[at.1].kind, OpKind::SetAttribute(_))
                    && code.is_self(code[at.1].args[0])
            }
            None => s.field_default(at.0).is_some(),
        };
        let mut edits: FxHashSet<At> =
            writes.iter().copied().filter(|&at| !self.instantiates(at, object)).collect();
        let (mut seen, mut bodies) =
            (FxHashSet::default(), FixedBitSet::with_capacity(s.bodies.len()));
        bodies.extend(edits.iter().map(|at| at.0.index()));
        let outer = edits.iter().filter(|&&at| !self.edits_own_display(at));
        // Each with whether it edits nothing but its first parameter.
        let mut pending: Vec<(BodyId, bool)> =
            outer.map(|&at| (at.0, sets_own_field(at))).collect();
        while let Some((body, is_own)) = pending.pop() {
            if !seen.insert((body, is_own)) {
                continue;
            }
            bodies.insert(body.index());
            let is_constructor = is_own
                && s.scope_of(body)
                    .is_none_or(|it| matches!(it.name, "__init__" | "__post_init__"));
            for caller in
                callers(body).filter(|&it| !(is_constructor && self.instantiates(it, object)))
            {
                edits.insert(caller);
                pending.push((caller.0, is_own && self.calls_on_self(caller, body, object)));
            }
        }
        (bodies, edits)
    }

    /// Whether it assigns an item of a container that the same call has spelled out, and that no
    /// caller can have had before.
    fn edits_own_display(&self, at: At) -> bool {
        let Some(code) = &self.s[at.0].code else { return false };
        matches!(code[at.1].kind, OpKind::Special("__setitem__"))
            && matches!(code[code.origin(code[at.1].args[0])].kind, OpKind::Display(_))
            && self.s.scope_of(at.0).is_some_and(|it| !it.is_generator && !it.is_async)
    }

    /// Whether the operation calls the object's class, and surely gets a new instance.
    pub(super) fn instantiates(&self, at: At, object: ObjectId) -> bool {
        let s = self.s;
        let (Some(class), Some(_)) = (s.class_of(object), s.op(at)) else { return false };
        let lookup = Fact::Reads(Ref::new(s[class].object, Age::Old), Field::Attribute("__init__"));
        // A call of `__init__` itself gives `None`.
        let gives_instances = s[s.node_of(at)].iter().all(|it| s.class_of(it.object()).is_some());
        gives_instances
            && s[s.node_of(at)].contains(&Ref::new(object, Age::New))
            && s.facts(at).any(|it| it == lookup)
            && !s.defines(class, "__new__")
            && s[class].metaclass.is_none()
    }

    /// Whether the operation passes its own first parameter as that of the method.
    fn calls_on_self(&self, at: At, method: BodyId, object: ObjectId) -> bool {
        let s = self.s;
        let (Some(code), Some(inner), Some(scope)) =
            (&s[at.0].code, &s[method].code, s.scope_of(method))
        else {
            return false;
        };
        let (OpKind::Method(name, slots), [receiver, rest @ ..]) =
            (&code[at.1].kind, &code[at.1].args[..])
        else {
            return false;
        };
        let is_class = |it: &Ref| matches!(s[*it], Object::Class(_));
        let first = match code[*receiver].kind {
            OpKind::Super(_) => code[*receiver].args.first(),
            _ if s[s.node_of(At(at.0, *receiver))].iter().all(is_class) => {
                rest.first().filter(|_| slots[0] == Passed::Position)
            }
            _ => Some(receiver),
        };
        *name == scope.name
            && s.is_method(s[method].module, inner.scope)
            && scope.decorators.is_empty()
            && s.held(Place(object, Field::Attribute(name))).is_empty()
            && first.is_some_and(|&it| code.is_self(it))
    }

    /// Whether it may store something other than a constant or an empty container.
    fn is_computed(&self, write: &Write) -> bool {
        let s = self.s;
        let (Some(value), Some(code)) = (write.value, &s[write.at.0].code) else {
            return write.value.is_some();
        };
        let stored = self.stored_operand(write);
        let is_item = !matches!(
            code[write.at.1].kind,
            OpKind::SetAttribute(_) | OpKind::StoreGlobal(_) | OpKind::StoreCell(_)
        );
        is_item
            || stored.is_none_or(|op| {
                let op = &code[code.origin(op)];
                !(matches!(op.kind, OpKind::Constant(_) | OpKind::Display(_)) && op.args.is_empty())
                    || op.guard.is_some()
                        && !s[value].iter().all(|&it| s[it] == Object::NONE || s[it].has_age())
            })
    }
}
