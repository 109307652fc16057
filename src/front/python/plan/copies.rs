//! An object that is copied takes along what it has cached.

use super::{Plan, Set, Shared};
use crate::front::python::cause::Cause;
use crate::front::python::summary::*;
use crate::front::python::syntax::is_hook;
use crate::verdict::Reason;

/// How many calls above a copy an edit of it is sought.
const MAX_CALLS: usize = 3;

impl Plan<'_> {
    /// `objects` are those whose fields are slots.
    pub(super) fn check_copies(&mut self, objects: &Set<ObjectId>) {
        let s = self.s;
        for &(object, at) in s.copies().iter().filter(|it| objects.contains(&it.0)) {
            if self.concerns.shared.is_none() {
                self.concerns.shared = self.stale_copy(object, at);
            }
            let message = format!(
                "`{}` copies a `{}` together with what it has cached",
                self.excerpt(at),
                s.object_name(object)
            );
            self.doubt(Cause::Copied, at, message);
        }
    }

    /// A public method that returns a copy with another value in a field, and with the old cache.
    fn stale_copy(&self, object: ObjectId, copy: At) -> Option<Shared> {
        let s = self.s;
        let mut copiers = Set::from_iter([copy.0]);
        for _ in 0..MAX_CALLS {
            let above: Vec<At> = copiers.iter().flat_map(|&it| s.callers(it)).copied().collect();
            copiers.extend(above.iter().map(|it| it.0));
        }
        let edits = |place: Place| {
            let is_late = |it: &&Write| s.scope_of(it.at.0).is_some_and(|it| !is_hook(it.name));
            let all = s.writes(place).iter().chain(s.computed_writes(place));
            all.filter(|it| it.age == Age::New).filter(is_late)
        };
        let own = self.footprint.reads.keys().copied().filter(|it| it.0 == object);
        let (caches, fields): (Vec<Place>, Vec<Place>) =
            own.partition(|it| self.footprint.writes.contains(it));
        let is_reset =
            |&cache: &Place| edits(cache).any(|it| !self.footprint.bodies.contains(&it.at.0));
        let cache = *caches.first().filter(|_| !caches.iter().any(is_reset))?;
        let field =
            fields.into_iter().find(|&it| edits(it).any(|it| copiers.contains(&it.at.0)))?;
        let gives_copy = |&body: &BodyId| {
            s.driver(body).is_some_and(|it| it.is_public && matches!(s[it.owner], Object::Class(_)))
                && self.results(body).contains(&Ref::new(object, Age::New))
        };
        let through = copiers.iter().copied().find(gives_copy)?;
        let message = format!(
            "`{}` returns a copy in which `{}` has changed and `{}` has not",
            s.body_name(through),
            self.name(field),
            self.name(cache)
        );
        let reason = Reason::new("stale-after-setter", message, &self.span_of(copy))
            .with_help("call the constructor in place of copying, or clear the copy's cache");
        Some(Shared { reason, through, class: "object", is_whole: true, is_copy: true })
    }
}
