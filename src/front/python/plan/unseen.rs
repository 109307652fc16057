//! Caches that the source shows and that a model would not have, so that its proof would say nothing.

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
