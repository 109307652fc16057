//! Who, other than the library, can get at what the target reads.

use std::cell::LazyCell;

use super::*;
use crate::front::python::syntax::{Expr, ExprKind, caching, is_public};
use crate::verdict::{ConditionKind, Severity};

impl Plan<'_> {
    pub(super) fn check_sharing(&mut self) -> Option<()> {
        let s = self.s;
        let results: Vec<ObjectId> =
            self.results(self.driver).into_iter().map(Ref::object).collect();

        for (place, at) in self.footprint.reads.clone() {
            self.has_time()?;
            let is_large = s.is_slice || self.footprint.reads.len() > MAX_DOUBTFUL_READS;
            let is_news = self.concerns.shared.is_none() && results.contains(&place.0);
            if self.concerns.doubt.is_some() && is_large && !is_news {
                continue;
            }
            self.check_computed_writes(place);
            self.check_unresolved_stores(place, at);
            self.check_installed_object(place, at);
            let object = place.0;
            self.check_submodule(place, at);
            if matches!(s[object], Object::Generator(body) if place.1 == Field::Items && s.scope_of(body).is_some_and(|it| it.is_async))
            {
                let message = format!(
                    "the coroutine of `{}` is kept, and can be awaited only once",
                    s.object_name(object)
                );
                self.doubt(Cause::SharedResult, at, message);
            }
            let is_container = s.can_be_edited(object) && !s[object].is_untyped();
            if place.1 == Field::Items && is_container {
                self.check_given(object, at);
                self.check_public_holders(object, at);
                let is_handed = |age| s.is_handed(Ref::new(object, age));
                if is_handed(Age::Old)
                    || is_handed(Age::New)
                    || s.is_exposed(object, Exposure::Seen) && self.is_used_up(object)
                {
                    self.check_handed(object, is_handed(Age::Old));
                }
            }
            let has_fields = s.class_of(object).is_some_and(|class| !s[class].is_frozen)
                && !s.held(place).is_empty();
            if s.is_exposed(object, Exposure::Foreign)
                && (has_fields || place.1 == Field::Items && is_container)
            {
                self.check_foreign(place, at);
            }
        }
        Some(())
    }

    /// A client can edit a cached list in a public field of a result, whichever function gives it.
    fn check_public_holders(&mut self, object: ObjectId, at: At) {
        let s = self.s;
        let outer = s.with_holders(object, |place| matches!(s[place.0], Object::Container(..)));
        let holders = || outer.iter().flat_map(|&it| s.holders(it));
        let is_cache = |place: &Place| {
            self.footprint.writes.contains(place)
                && !matches!(place.1, Field::Attribute(name) if is_public(name))
                || self.footprint.memos.contains_key(&place.0)
        };
        let is_open = |place: &&Place| {
            matches!(place.1, Field::Attribute(name) | Field::Computed(name) if is_public(name))
                && s.class_of(place.0).is_some()
                && s.is_exposed(place.0, Exposure::Handed)
                && !self.footprint.given.contains(&place.0)
        };
        if let Some(&field) = holders().find(is_open).filter(|_| holders().any(is_cache))
            && !self.allows_sharing(self.driver)
        {
            let message = format!(
                "clients are given a `{}` that holds a cached container, and can edit that",
                s.object_name(field.0)
            );
            self.doubt(Cause::SharedResult, at, message);
        }
    }

    fn is_used_up(&self, object: ObjectId) -> bool {
        matches!(self.s[object], Object::Generator(_) | Object::Container("iterator", ..))
    }

    /// A package gets an attribute when any client imports one of its modules.
    fn check_submodule(&mut self, place: Place, at: At) {
        let s = self.s;
        let is_optional = |it: &Ref| matches!(s[*it], Object::Module(inner) if s[inner].is_member && !s.imported_with(self.module).contains(&inner));
        let is_probed = || {
            s.op(at).is_some_and(|op| {
                matches!(op.kind, OpKind::Call(_) | OpKind::Special(_) | OpKind::Method("get", _))
            })
        };
        if matches!(s[place.0], Object::Module(_))
            && s.writes(place).is_empty()
            && is_probed()
            && s.held(place).iter().any(is_optional)
        {
            self.doubt(
                Cause::Reflection,
                at,
                format!("`{}` depends on which modules have been imported", self.excerpt(at)),
            );
        }
    }

    /// A store by a computed name may hit any field, and skips whatever goes with assigning it.
    fn check_computed_writes(&mut self, place: Place) {
        let s = self.s;
        let is_late = |write: &&Write| write.age != Age::New && s.is_live(write.at.0);
        let own = s.writes(place).iter().filter(|_| matches!(place.1, Field::Computed(_)));
        let found = s.computed_writes(place).chain(own).find(is_late).copied();
        if let Some(write) = found {
            let message = format!(
                "`{}` may assign `{}` by a computed name",
                self.excerpt(write.at),
                self.name(place)
            );
            self.doubt(Cause::Reflection, write.at, message);
        }
    }

    /// Only the methods that the library calls are analysed of a class in an installed module.
    fn check_installed_object(&mut self, place: Place, at: At) {
        let s = self.s;
        let (Some(class), Field::Attribute(name)) = (s.class_of(place.0), place.1) else { return };
        let is_in_reach = s.is_exposed(place.0, Exposure::Seen)
            || self.footprint.given.contains(&place.0)
            || s.is_single(place.0) && s.home(place.0).is_some_and(|home| !s[home].is_member);
        let installed = s[class]
            .classes()
            .filter(|&it| !s[s[it].module].is_member && !s.is_model(s[it].module));
        let holds_container =
            s.held(place).iter().any(|&it| s.can_be_edited(it.object()) && !s[it].is_untyped());
        let may_change = |base: ClassId| {
            let source = s.source(s[base].module);
            let definitions =
                s[base].scope.into_iter().flat_map(|scope| source.definitions_in(scope));
            let methods =
                definitions.filter(|(_, it)| !matches!(it.attribute, "__init__" | "__new__"));
            let mut ops =
                methods.filter_map(|(_, it)| it.scope).flat_map(|scope| &source.code(scope).ops);
            ops.any(|op| match op.kind {
                OpKind::SetAttribute(assigned) => assigned == name,
                OpKind::Attribute(read) => read == name && holds_container,
                _ => false,
            })
        };
        if is_in_reach && installed.into_iter().any(may_change) {
            let subject = s.object_name(place.0);
            let message = format!(
                "the `{subject}` that `{}` reads is the same in both histories",
                self.excerpt(at)
            );
            self.condition(ConditionKind::Unchanged, subject, message, at);
        }
    }

    /// A container that a client has passed, and that is kept.
    fn check_given(&mut self, object: ObjectId, at: At) {
        let s = self.s;
        let Object::Container(class, At(body, scope), Sort::Given(_)) = s[object] else { return };
        let keeper = &s.source(s[body].module).tree.scopes[scope.0 as usize];
        let name = s.object_name(object);
        if matches!(keeper.name, "__init__" | "__new__")
            || keeper.kind == crate::front::python::syntax::ScopeKind::Class
        {
            let message =
                format!("the {class} that `{name}` is given is the same in both histories");
            self.condition(ConditionKind::Unchanged, name, message, at);
        } else {
            let message = format!(
                "`{name}` keeps a {class} that the caller of `{}` can still edit",
                keeper.qualified
            );
            self.doubt(Cause::SharedObject, at, message);
        }
    }

    fn check_foreign(&mut self, place: Place, read: At) {
        let s = self.s;
        let outer = s.with_holders(place.0, |holder| matches!(s[holder.0], Object::Container(..)));
        let mut places: Vec<At> =
            s.handings(&outer, Exposure::Foreign).into_iter().map(|it| it.0).collect();
        places.extend(places.is_empty().then_some(read));
        // What the target itself calls is already taken to touch none of the state.
        places.retain(|at| {
            !self.footprint.bodies.contains(&at.0)
                || *at == read
                    && !self.footprint.granted.iter().any(|it| matches!(it, Fact::Foreign(_)))
        });
        for at in places {
            let (statement, name) = (self.excerpt(at), s.object_name(place.0));
            let message = format!(
                "`{statement}`, which hands `{name}` to code with no source, does not change it"
            );
            self.condition(ConditionKind::NotWritten, name, message, at);
        }
    }

    pub(super) fn allows_sharing(&mut self, driver: BodyId) -> bool {
        let s = self.s;
        let declared = s.source(s[driver].module).declarations.shared_result(&s.body_name(driver));
        declared.inspect(|it| self.concerns.rely_on(it.assumption())).is_some()
    }

    fn check_handed(&mut self, object: ObjectId, is_old: bool) {
        let s = self.s;
        let is_transparent = |item: Ref| {
            matches!(s[item], Object::Container(..) | Object::Generator(_))
                || s.class_of(item.object()).is_some() && s.builtin_class(item.object()).is_some()
        };
        let is_element = |place: Place| matches!(place.1, Field::Items | Field::Keys);
        let outer = s.with_holders(object, |place| {
            is_element(place) && is_transparent(Ref::new(place.0, Age::Old))
        });
        let stale = self.stale_holders(&outer);
        let storers = LazyCell::new(|| s.with_callers(self.stores_of(object)));
        let shares = |refs: &[Ref], body: BodyId| {
            let mut holders = refs.iter().filter(|it| outer.contains(&it.object()));
            holders.any(|it| {
                !it.is_new() || stale.contains(&it.object()) || storers.contains(body.index())
            })
        };
        let mut givers: Set<At> = Set::default();
        for (at, node) in s.handings(&outer, Exposure::Handed) {
            let results =
                if s.driver(at.0).is_some() { self.results(at.0) } else { s[node].to_vec() };
            givers.extend(shares(&results, at.0).then_some(at));
        }

        drop(storers);
        let is_unexplained =
            givers.is_empty() && is_old && !self.changes(Place(object, Field::Items)).is_open;
        givers.extend(is_unexplained.then(|| self.footprint.reads[&Place(object, Field::Items)]));
        givers.retain(|at| !(s.driver(at.0).is_some() && self.allows_sharing(at.0)));
        if let Some(&giver) =
            givers.iter().min_by_key(|at| (at.0 != self.driver, s.driver(at.0).is_none()))
        {
            self.blame(object, giver);
        }
    }

    /// Those of the nested containers that hold one of the others as it came out of the state.
    fn stale_holders(&self, nest: &Set<ObjectId>) -> Set<ObjectId> {
        let s = self.s;
        let holders = |inner: ObjectId| {
            s.holders(inner)
                .iter()
                .filter(|it| matches!(it.1, Field::Items | Field::Keys) && nest.contains(&it.0))
        };
        let as_old = |&inner: &ObjectId| {
            holders(inner).filter(move |&&place| {
                s.held(place).iter().any(|it| it.object() == inner && !it.is_new())
            })
        };
        let (mut found, mut next): (Set<ObjectId>, _) =
            (nest.iter().flat_map(as_old).map(|it| it.0).collect(), 0);
        while let Some(&inner) = found.get_index(next) {
            found.extend(holders(inner).map(|it| it.0));
            next += 1;
        }
        found
    }

    /// The bodies that put the object, when it is new, where a later call can find it.
    fn stores_of(&self, object: ObjectId) -> Vec<BodyId> {
        let s = self.s;
        let outer = s.with_holders(object, |_| true);
        let places: Set<Place> = outer.iter().flat_map(|&it| s.holders(it)).copied().collect();
        let as_written = |place: Place| {
            if place.1 == Field::Keys { Place(place.0, Field::Items) } else { place }
        };
        let writes = places.iter().flat_map(|&place| s.writes(as_written(place)));
        let stores_it = |write: &&Write| {
            write.value.is_some_and(|it| s[it].iter().any(|item| outer.contains(&item.object())))
        };
        // A constructor stores it in an object that the client then keeps.
        let is_lasting = |write: &&Write| {
            write.age != Age::New
                || s.op(write.at).is_none_or(|op| {
                    matches!(op.kind, OpKind::SetAttribute(_) | OpKind::StoreCell(_))
                })
        };
        writes.filter(stores_it).filter(is_lasting).map(|write| write.at.0).collect()
    }

    fn blame(&mut self, object: ObjectId, giver: At) {
        let s = self.s;
        let class = if self.is_used_up(object) {
            "iterator"
        } else {
            s.builtin_class(object).unwrap_or("object")
        };
        let is_memo =
            |place: &&Place| matches!(s[place.0], Object::Wrapper(Wrapper::Memo { .. }, _));
        let outer = s.with_holders(object, |place| matches!(place.1, Field::Items | Field::Keys));
        let holders = || outer.iter().flat_map(|&it| s.holders(it));
        let is_cache = |place: &&Place| is_memo(place) || self.footprint.writes.contains(place);
        let cache = holders().find(is_cache).copied();
        let own = Place(object, Field::Items);
        let name = self.name(
            cache
                .or(holders().find(|it| matches!(it.1, Field::Attribute(_))).copied())
                .unwrap_or(own),
        );
        if s.driver(giver.0).is_none() {
            let message = format!(
                "`{}` may give a client the {class} that `{name}` keeps",
                self.excerpt(giver)
            );
            return self.doubt(Cause::SharedResult, giver, message);
        }
        let is_whole = self.results(giver.0).iter().any(|it| it.object() == object);
        let verb = if is_whole { "returns" } else { "returns a result that holds" };
        let harm = match class {
            "iterator" => "the first caller uses it up",
            _ => "a caller that edits it changes later results",
        };
        let through = s.body_name(giver.0);
        let message = format!("`{through}` {verb} the {class} that `{name}` keeps, so {harm}");
        let mut reason = Cause::SharedResult.because(message, &self.return_of(giver.0, &outer));
        if !is_whole && class != "iterator" && self.returns_only(giver.0, caching::is_shallow_copy)
        {
            reason.message = format!(
                "`{through}` returns a copy that is too shallow: it holds the {class} that `{name}` keeps"
            );
            reason = reason
                .with_severity(Severity::High)
                .with_help("copy the inner containers too, or keep immutable ones");
        }
        let is_cached = cache.is_some() || self.footprint.writes.contains(&own);
        let is_better = self.concerns.shared.as_ref().is_none_or(|known| {
            (known.through != self.driver, !known.is_whole) > (giver.0 != self.driver, !is_whole)
        });
        let is_guess = self.results(giver.0).contains(&s.common(Object::LOST))
            || self.is_unresolved()
            || self.is_other_entry(object, giver.0);
        if is_better
            && !is_guess
            && !self.refuses_edits(object)
            && (giver.0 == self.driver || is_cached)
        {
            self.concerns.doubt.take_if(|(cause, _)| *cause == Cause::SharedResult);
            self.concerns.shared = Some(Shared {
                reason: reason.clone(),
                through: giver.0,
                class,
                is_whole,
                is_copy: false,
            });
        }
        self.concerns.add_doubt(Cause::SharedResult, reason);
    }

    fn returns_only(&self, driver: BodyId, is_such: impl Fn(&Expr) -> bool) -> bool {
        let source = self.s.source(self.s[driver].module);
        let scope = self.s.driver(driver).and_then(|it| source.definitions()[it.definition].scope);
        scope.is_some_and(|it| caching::results(&source.tree.scopes[it]).all(is_such))
    }

    /// The summary does not tell the entries of a display apart, and the driver returns one by a constant key.
    fn is_other_entry(&self, object: ObjectId, driver: BodyId) -> bool {
        let is_entry = |it: &Expr| matches!(&it.kind, ExprKind::Subscript(_, key) if matches!(key.kind, ExprKind::Constant(_)));
        let is_filled = self.s.site(object).is_none_or(|at| self.footprint.bodies.contains(&at.0));
        !is_filled && driver == self.driver && self.returns_only(driver, is_entry)
    }

    /// Whether its class puts methods that only raise in place of those that edit. The builtin's own
    /// can still be called, so it rules out a proof all the same.
    fn refuses_edits(&self, object: ObjectId) -> bool {
        let s = self.s;
        let Some(class) = s.class_of(object) else { return false };
        let refuses = |name: Name| {
            let base = s[class].classes().find(|&it| s[it].members.contains_key(name));
            let methods =
                base.map_or(&[][..], |it| s.held(Place(s[it].object, Field::Attribute(name))));
            methods.iter().any(|&it| {
                matches!(s[it], Object::Function(scope, definer) if caching::only_refuses(&s.source(s[definer].module).tree, scope))
            })
        };
        refuses("__setitem__") || refuses("add")
    }

    /// The first `return` of the driver's definition that may give one of the objects.
    fn return_of(&self, driver: BodyId, objects: &Set<ObjectId>) -> Span {
        let (s, module) = (self.s, self.s[driver].module);
        let scope =
            s.driver(driver).and_then(|it| s.source(module).definitions()[it.definition].scope);
        let bodies = scope.into_iter().flat_map(|scope| s.bodies_of(module, scope));
        let mut results = bodies.flat_map(|body| {
            s[body].code.iter().flat_map(|it| &it.results).map(move |&op| At(body, op))
        });
        let found =
            results.find(|&at| s[s.node_of(at)].iter().any(|it| objects.contains(&it.object())));
        self.span_of(found.unwrap_or(At(driver, OpId(0))))
    }
}
