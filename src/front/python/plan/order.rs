//! A cache that is used while an object is being set up may keep a value from before
//! the set-up ended.

use super::*;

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
            let writes: FxHashSet<At> =
                s.writes(place).iter().filter(|it| it.age == Age::New).map(|it| it.at).collect();
            if writes.is_empty() || stores.is_empty() {
                continue;
            }
            // A public method is modelled as a call on a finished object.
            let is_field = self.slot_of(place).is_some() && self.footprint.given.contains(&place.0);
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
                all.iter().filter(passes_it).map(|it| it.0)
            };
            let writers = s.closure(writes.iter().map(|at| at.0), callers);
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
                let calls = |at: At, bodies: &FixedBitSet, counts: &dyn Fn(BodyId) -> bool| {
                    s.facts(at).any(|fact| matches!(fact, Fact::Calls(it) if bodies.contains(it.index()) && counts(it)))
                };

                let ops = || code.ids().map(|op| At(body, op));
                let edits = ops().filter(|&at| {
                    (writes.contains(&at) || calls(at, &writers, &|it| !is_modelled(it)))
                        && has_it(&s.operands(at))
                });
                let edits: Vec<At> = edits.collect();
                let next_edit =
                    |at: At| edits.iter().find(|edit| code.may_precede(at.1, edit.1)).copied();
                for at in ops()
                    .filter(|&at| stores.contains(&at) || calls(at, &storers, &|_| true))
                    .collect::<Vec<_>>()
                {
                    let Some(edit) = next_edit(at) else { continue };
                    let operands = s.operands(at);
                    let is_own = self.footprint.bodies.contains(&body)
                        && self.footprint.writes.contains(&place);
                    let is_unfinished = |&item: &Ref| {
                        item.is_new() && s.class_of(item.object()).is_some() && has_it(&[item])
                    };
                    if calls(at, &fillers, &|_| true)
                        && operands.iter().any(is_unfinished)
                        && !is_own
                    {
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
