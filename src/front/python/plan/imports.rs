//! What may depend on the order in which clients import the library's modules, or on a cache that
//! is used before an import has ended.

use super::*;
use crate::front::python::known;

impl Plan<'_> {
    pub(super) fn check_import_order(&mut self, fills: &FxHashSet<At>) {
        let s = self.s;
        let mut uses: Vec<At> =
            fills.iter().flat_map(|&at| s.import_roots(at, true, |_| true)).collect();
        uses.extend(self.unseen_use());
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

    /// The code that a slice leaves out may call the function as soon as it is defined.
    fn unseen_use(&self) -> Option<At> {
        let (s, scope) = (self.s, self.definition.scope?);
        s.with_callers(s.bodies_of(self.module, scope)).contains(s.rest?.index()).then_some(())?;
        let At(body, defined) = s.site(s.id_of(Object::Function(scope, s[self.module].body))?)?;
        Some(At(body, OpId(s[body].code.as_ref()?.statement_of(defined).end as u32)))
    }

    /// The model has an import between calls, and not in the middle of one.
    pub(super) fn check_inner_imports(&mut self) {
        let s = self.s;
        let places = self.slots.iter().flat_map(|slot| &slot.places);
        let writes = places.flat_map(|&place| self.changes(place).writes.clone());
        let users: Set<ModuleId> = writes
            .flat_map(|it| s.import_roots(it.at, false, |_| true))
            .map(|at| s[at.0].module)
            .collect();
        let entries =
            self.roots.iter().filter(|_| !users.is_empty()).filter_map(|root| root.body());
        for body in s.closure(entries, |it| s.started_by(it)).ones().map(|it| BodyId(it as u32)) {
            let Some(code) = &s[body].code else { continue };
            let done = s.imported_with(s[body].module);
            for at in code
                .ids()
                .filter(|&id| matches!(code[id].kind, OpKind::Import(..)))
                .map(|id| At(body, id))
            {
                let holders = s.facts(at).filter_map(|it| {
                    if let Fact::Reads(holder, _) = it { Some(holder) } else { None }
                });
                let modules = holders.chain(s[s.node_of(at)].iter().copied()).filter_map(|it| {
                    if let Object::Module(module) = s[it] { Some(module) } else { None }
                });
                if modules
                    .flat_map(|it| s.imported_with(it))
                    .any(|it| users.contains(it) && !done.contains(it))
                {
                    let message =
                        format!("`{}` may use the cache in the middle of a call", self.excerpt(at));
                    return self.doubt(Cause::UsedTooEarly, at, message);
                }
            }
        }
    }

    /// Two imports that write one place must come in a fixed order.
    pub(super) fn check_import_races(&mut self, places: &[Place]) {
        let s = self.s;
        for &place in places {
            let changes = self.changes(place);
            let roots = changes.early.iter().map(|it| (s[it.1.0].module, it.1));
            let writers: Map<ModuleId, At> =
                roots.filter(|it| s[it.0].is_member && !s.is_imported_by_packages(it.0)).collect();
            let race = writers
                .iter()
                .find(|&(&one, _)| writers.keys().any(|&other| !self.are_ordered(one, other)));
            if let Some((_, &at)) = race {
                let message = format!(
                    "`{}` and another module's import both change `{}`, and clients may import them in either order",
                    self.excerpt(at),
                    self.name(place)
                );
                return self.doubt(Cause::UsedTooEarly, at, message);
            }
        }
    }

    fn are_ordered(&self, one: ModuleId, other: ModuleId) -> bool {
        let s = self.s;
        one == other
            || s.imported_with(one).contains(&other) != s.imported_with(other).contains(&one)
    }

    /// Whether an import reads another module that may or may not have run to its end.
    pub(super) fn is_read_in_cycle(&self, reader: ModuleId, place: Place, read: At) -> bool {
        let s = self.s;
        let Some(home) = s.home(place.0).filter(|&it| s[it].is_member && s.is_single(place.0))
        else {
            return false;
        };
        // A plain read of a variable that is set once either finds its value or stops the import.
        let may_differ = || {
            let (changes, code) = (self.changes(place), &s[read.0].code);
            changes.early.len() > usize::from(place.1 != Field::Items)
                || matches!(s[place.0], Object::Module(_))
                    && !changes.early.is_empty()
                    && s.op(read).is_some_and(|op| {
                        matches!(op.kind, OpKind::Call(_))
                            || code.as_ref().is_some_and(|it| it.is_tried(read.1))
                    })
        };
        home != reader
            && !s.is_imported_by_packages(home)
            && s.imported_with(home).contains(&reader)
            && s.imported_with(reader).contains(&home)
            && may_differ()
    }
}
