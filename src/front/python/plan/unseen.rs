//! Caches and fields that the source shows and that a model would not have, so that its proof would say nothing.

use super::Plan;
use crate::front::python::cause::Cause;
use crate::front::python::code::OpId;
use crate::front::python::summary::*;
use crate::front::python::syntax::caching::Caching;

impl Plan<'_> {
    pub(super) fn check_unseen_caches(&mut self) {
        let (s, name) = (self.s, &self.definition.name);
        if s.source(self.module).hands_out_cache(self.definition) {
            let message =
                format!("`{name}` makes a cached function, whose calls obspure does not follow");
            self.doubt(Cause::Unsupported, At(self.driver, OpId(0)), message);
        }
        // A condition never covers the target's own cache code.
        let is_unwritten = self.footprint.writes.is_empty() && self.footprint.memos.is_empty();
        let store = self.bodies().filter(|_| is_unwritten).find_map(|it| self.foreign_store(it));
        if let Some(at) = store {
            let message = format!(
                "`{}` keeps results in a store that has neither source nor a model",
                self.excerpt(at)
            );
            let reason = Cause::Unsupported.because(message, &self.span_of(at));
            let reason = reason
                .with_subject("a store with no model")
                .with_help("write a model of the store");
            self.concerns.add_doubt(Cause::Unsupported, reason);
        }
    }

    /// A decorator with no source may write the constructor, and attrs takes fields with no annotation.
    pub(super) fn check_unseen_fields(&mut self) {
        let s = self.s;
        let is_unseen = |place: Place| {
            let (Some(class), Field::Attribute(name)) = (s.class_of(place.0), place.1) else {
                return false;
            };
            let is_made = |base: ClassId| {
                let scope = s[base].scope.map(|it| &s.source(s[base].module).tree.scopes[it]);
                let members = s.held(Place(s[base].object, place.1));
                let is_declared =
                    scope.is_some_and(|it| it.annotated.iter().any(|it| it.0 == name));
                members.iter().any(|&it| matches!(s[it], Object::Wrapper(Wrapper::FieldOptions, _)))
                    || s.is_exposed(s[base].object, Exposure::Foreign)
                        && (is_declared
                            || !s.defines(class, name)
                            || members.iter().any(|&it| s[it].is_untyped()))
            };
            !s.is_initialised(class, name)
                && !name.starts_with("__")
                && !s.writes(place).iter().any(|it| it.age == Age::New || self.fills(it, place))
                && !self.footprint.writes.contains(&place)
                && s[class].classes().any(is_made)
        };
        if let Some((&place, &at)) = self.footprint.reads.iter().find(|it| is_unseen(*it.0)) {
            let message =
                format!("obspure cannot tell what the constructor puts in `{}`", self.name(place));
            self.doubt(Cause::Unsupported, at, message);
        }
    }

    fn foreign_store(&self, body: BodyId) -> Option<At> {
        let (s, code) = (self.s, self.s[body].code.as_ref()?);
        (s[body].module == self.module
            && s.source(self.module).caching(code.scope) == Caching::Evident)
            .then_some(())?;
        let is_store =
            |it: &&(OpId, Fact)| matches!(it.1, Fact::Foreign(_)) && code.is_for_effect(it.0);
        s[body].facts.iter().find(is_store).map(|it| At(body, it.0))
    }
}
