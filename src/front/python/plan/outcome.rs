//! What comparing two results reads. Outcomes compare by value, so that is all that they hold.

use super::*;
use crate::front::python::syntax::is_public;

/// In a slice, a result that may hold more objects holds most of them by mistake.
const MAX_SLICED_OUTCOME: usize = 300;

impl Plan<'_> {
    pub fn results(&self, driver: BodyId) -> Vec<Ref> {
        let s = self.s;
        let fetched = s.driver(driver).map_or(&[][..], |driver| &s[driver.fetched]);
        let mut results = [&s[s[driver].result], fetched].concat();
        // A client awaits a coroutine.
        for item in results.clone() {
            if matches!(s[item], Object::Generator(body) if s.scope_of(body).is_some_and(|it| it.is_async && !it.is_generator))
            {
                results.retain(|&other| other != item);
                results.extend(s.held(Place(item.object(), Field::Callee)));
            }
        }
        results
    }

    /// Returns what the comparison does.
    pub(super) fn explore_outcome(&mut self) -> Vec<(At, Fact)> {
        let (s, at) = (self.s, At(self.driver, OpId(0)));
        let is_value = |item: Ref| match s[item] {
            Object::Instance(..) => s.is_compared_by_value(item),
            // The library may call a closure that it has cached, and so change what that holds.
            Object::Function(scope, definer) if !s.is_single(item.object()) => {
                let mut callers =
                    s.bodies_of(s[definer].module, scope).flat_map(|body| s.callers(body));
                item.is_new() || callers.any(|at| s[at.0].code.is_some())
            }
            Object::Function(..) | Object::Wrapper(..) | Object::Bound(..) => item.is_new(),
            Object::Class(_) | Object::Module(_) => false,
            _ => true,
        };
        let mut facts = Vec::new();
        let results = self.results(self.driver);
        let reached = self.reach(&results, is_value);
        if s.is_slice {
            if reached.contains(&s.common(Object::LOST)) {
                self.take_in(at, Fact::Unresolved);
            }
            if reached.len() > MAX_SLICED_OUTCOME {
                let message = format!(
                    "obspure cannot tell what the result of `{}` holds",
                    self.definition.name
                );
                self.doubt(Cause::Unresolved, at, message);
            }
            if self.is_unresolved() {
                return Vec::new();
            }
        }
        for item in reached {
            facts.extend(s.later_work(item.object()).map(Fact::Calls));
            match s[item] {
                Object::LOST => facts.push(Fact::Unresolved),
                Object::STRAY => facts.push(Fact::Stray),
                Object::Foreign(name) => facts.push(Fact::Foreign(name)),
                Object::Resource(name) => facts.push(Fact::Outside(name)),
                other => facts.extend(other.clock().map(Fact::Outside)),
            }
            if item.is_new() {
                self.check_public_containers(item);
                continue;
            }
            let is_opaque = matches!(
                s[item],
                Object::Instance(..) | Object::Opaque(..) | Object::Plain(_) | Object::Function(..)
            );
            if is_opaque && item.age() != Age::Client {
                let message =
                    "clients do not mutate a result that is a cached instance, or of unknown type";
                self.concerns.assume("result-not-mutated", message);
            }
            if is_value(item) && !matches!(s[item], Object::Function(..) | Object::Wrapper(..)) {
                let compared = s
                    .compared_parts(item.object())
                    .filter(|&it| !self.is_upkeep(Place(item.object(), it)));
                facts.extend(
                    compared.map(|field| Fact::Reads(item.aged(), field)).collect::<Vec<_>>(),
                );
                self.check_public_containers(item);
            }
        }
        for &fact in &facts {
            match fact {
                Fact::Calls(work) => self.explore(work),
                _ => self.take_in(at, fact),
            }
        }
        facts.into_iter().map(|fact| (at, fact)).collect()
    }

    /// Whether a part of a result changes only as its own methods fill a cache, or at a client's call.
    fn is_upkeep(&self, place: Place) -> bool {
        let s = self.s;
        let is_own_doing = |write: &Write| {
            let (body, Some(code)) = (&s[write.at.0], &s[write.at.0].code) else { return false };
            let is_in_model = s.is_model(body.module)
                && s.scope_of(write.at.0).is_some_and(|it| it.name == "__get__");
            let is_for_client = s.is_method(body.module, code.scope)
                && body
                    .nodes
                    .first()
                    .is_some_and(|&first| s[first].iter().all(|it| it.age() != Age::Old));
            let is_filler = s.is_method(body.module, code.scope)
                && code[write.at.1].guard.is_some()
                && self.fills(write, place);
            write.age == Age::Client || is_in_model || is_filler || is_for_client
        };
        let is_part_of_instance = s.class_of(place.0).is_some() && place.1 != Field::Items
            || !s.is_exposed(place.0, Exposure::Handed)
                && s.holders(place.0).iter().all(|holder| s.class_of(holder.0).is_some());
        let changes = self.changes(place);
        is_part_of_instance && !changes.writes.is_empty() && changes.writes.iter().all(is_own_doing)
    }

    /// A client can edit a list in a public field of a cached instance as it can a cached list.
    fn check_public_containers(&mut self, item: Ref) {
        let s = self.s;
        if s.class_of(item.object()).is_none() || self.allows_sharing(self.driver) {
            return;
        }
        for &field in s.parts(item.object()) {
            if !matches!(field, Field::Attribute(name) | Field::Computed(name) if is_public(name)) {
                continue;
            }
            let is_container = |it: Ref| matches!(s[it], Object::Container(..));
            let inside = self.reach(self.held(Place(item.object(), field)), is_container);
            let is_cache = |place: &Place| {
                self.footprint.writes.contains(place) || self.footprint.memos.contains_key(&place.0)
            };
            let is_cached = |it: Ref| {
                !item.is_new() || !it.is_new() && s.holders(it.object()).iter().any(is_cache)
            };
            let mut editable = inside
                .into_iter()
                .filter(|&it| is_container(it) && s.can_be_edited(it.object()) && is_cached(it));
            if let Some(class) = editable.next().and_then(|it| s.builtin_class(it.object())) {
                let message = format!(
                    "`{}` returns a `{}` with a public field that is a cached {class}, so a caller that edits it changes later results",
                    self.definition.name,
                    s.object_name(item.object()),
                );
                self.doubt(Cause::SharedResult, At(self.driver, OpId(0)), message);
            }
        }
    }
}
