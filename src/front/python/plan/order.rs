//! A cache that is used while an object or a module is being set up may keep a value from before
//! the set-up ended.

use super::*;
use crate::front::python::known;

/// How many calls above a constructor's store the order of things is checked in a crowded summary.
const MAX_CROWDED_HEIGHT: usize = 2;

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
                    || write.value.is_some_and(|it| !self.new_objects(&s[it]).is_empty())
            })
            .map(|it| it.at)
            .chain(fills.iter().copied())
            .collect();
        let [fillers, storers] =
            [&fills, &stores].map(|all| s.with_callers(all.iter().map(|at| at.0)));
        let (mut editors, mut too_early) = (Set::default(), None);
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
            let callers = |body: BodyId| {
                s.callers(body).iter().map(|it| it.0).filter(move |_| !is_modelled(body))
            };
            // In a crowded summary, everything may call everything.
            let height = if s.is_crowded { MAX_CROWDED_HEIGHT } else { usize::MAX };
            let writers = s.closure_within(height, writes.iter().map(|at| at.0), callers);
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
                // Beside a lost value, the object is no more than a guess.
                let is_guess = |refs: &[Ref]| s.is_crowded && self.are_stray(refs);
                let has_it = |refs: &[Ref]| {
                    refs.iter().any(|it| self.new_objects(&[*it]).contains(&place.0))
                        && !is_guess(refs)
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
        let stored = code[write.at.1]
            .args
            .iter()
            .rev()
            .find(|&&arg| s.node_of(At(write.at.0, arg)) == value);
        let is_item = !matches!(
            code[write.at.1].kind,
            OpKind::SetAttribute(_) | OpKind::StoreGlobal(_) | OpKind::StoreCell(_)
        );
        is_item
            || stored.is_none_or(|&op| {
                let op = &code[code.origin(op)];
                !(matches!(op.kind, OpKind::Constant(_) | OpKind::Display(_)) && op.args.is_empty())
                    || op.guard.is_some()
                        && !s[value].iter().all(|&it| s[it] == Object::NONE || s[it].has_age())
            })
    }

    fn check_import_order(&mut self, fills: &FxHashSet<At>) {
        let s = self.s;
        let mut uses: Vec<At> =
            fills.iter().flat_map(|&at| s.import_roots(at, true, |_| true)).collect();
        uses.sort_unstable();
        uses.dedup();
        for used in uses {
            let module = s[used.0].module;
            // A module that is part of a cycle with this one may run on after it.
            let earlier = s.imported_before(module);
            let is_later = |root: &At| match (root.0 == used.0, &s[used.0].code) {
                (true, Some(code)) => root.1 == used.1 || code.may_precede(used.1, root.1),
                _ => !earlier.contains(&s[root.0].module),
            };
            // The first store of a variable cannot come after a read of it that succeeds.
            let is_change = |place: Place, root: &At| {
                let changes = self.changes(place);
                let is_first = changes.early.iter().all(|other| other.1 == *root)
                    && self.constructing_writes(place).is_empty();
                let read = self.footprint.reads[&place];
                let may_fall_back = matches!(place.1, Field::Attribute(name) if known::lookup(name).is_some())
                    || s.op(read).is_some_and(|op| {
                        !matches!(
                            op.kind,
                            OpKind::LoadGlobal(_) | OpKind::Attribute(_) | OpKind::Method(..)
                        )
                    })
                    || self.bodies().flat_map(|it| &s[it].code).flat_map(|it| &it.ops).any(|op| {
                        matches!(
                            op.kind,
                            OpKind::LoadGlobal("NameError" | "AttributeError" | "Exception")
                                | OpKind::Builtin("BaseException")
                        )
                    });
                place.1 == Field::Items
                    || !is_first
                    || may_fall_back && read.0 != self.driver
                    || !matches!(s[place.0], Object::Module(_))
            };
            let stale = self.footprint.reads.keys().find_map(|&place| {
                let mut roots =
                    self.changes(place).early.iter().map(|it| it.1).collect::<Vec<_>>().into_iter();
                let is_own = self.footprint.writes.contains(&place);
                Some((
                    place,
                    roots.find(|root| !is_own && is_later(root) && is_change(place, root))?,
                ))
            });
            if let Some((place, root)) = stale {
                let message = format!(
                    "an import runs `{}`, which may fill the cache, and then `{}` changes `{}`",
                    self.excerpt(used),
                    self.excerpt(root),
                    self.name(place)
                );
                return self.doubt(Cause::UsedTooEarly, root, message);
            }
        }
    }
}
