//! A second look at caches whose code is shared with callers of which little is known.
//!
//! A focused driver has its own body for each function that it leads to, so these see only what a
//! client passes. The library's other calls are still those of the ordinary driver.

use rustc_hash::FxHashMap;

use super::Solver;
use crate::front::python::summary::Context;
use crate::front::python::summary::facts::{Driver, Fact, Role};
use crate::front::python::summary::objects::{At, BodyId, ObjectId};

/// How many operations the bodies of one focused driver may have.
const BUDGET: usize = 3000;

#[derive(Default)]
pub struct Focus {
    has_begun: bool,
    spent: FxHashMap<BodyId, usize>,
}

impl Solver<'_> {
    /// Says whether there were any to add.
    pub(super) fn add_focused_drivers(&mut self) -> bool {
        if std::mem::replace(&mut self.focus.has_begun, true) {
            return false;
        }
        let bodies = (0..self.s.bodies.len() as u32).map(BodyId);
        let unclear: Vec<BodyId> = bodies.filter(|&body| self.is_unclear_cache(body)).collect();
        for &ordinary in &unclear {
            let Some(&driver) = self.s.driver(ordinary) else { continue };
            let twin = Driver { fetched: self.unlimited(), is_public: false, ..driver };
            let body = self.new_body(Role::Driver(twin), self.s[ordinary].module);
            self.s.bodies[body.index()].focus = Some(body);
            self.s.focused.insert(ordinary, body);
            self.start_driver(body);
        }
        !unclear.is_empty()
    }

    fn is_unclear_cache(&self, body: BodyId) -> bool {
        let s = &self.s;
        let Some(driver) = s.driver(body).filter(|it| it.is_public) else { return false };
        let source = s.source(s[body].module);
        let definition = &source.definitions()[driver.definition];
        let is_unclear = |index: usize| {
            let mut facts = s.bodies[index].facts.iter();
            facts.any(|it| matches!(it.1, Fact::Unresolved | Fact::Outside(_) | Fact::Foreign(_)))
        };
        let consults =
            |callee: BodyId| s[callee].facts.iter().any(|it| matches!(it.1, Fact::Consults(_)));
        (definition.scope.is_some_and(|scope| source.has_cache(scope))
            || s.callees(body).any(consults))
            && s.with_callees([body]).ones().any(is_unclear)
    }

    pub(super) fn focused_context(
        &mut self,
        at: At,
        function: ObjectId,
        single: Option<ObjectId>,
        size: usize,
    ) -> Option<Context> {
        let driver = self.s[at.0].focus?;
        let (context, spent) =
            (Context::Focus(driver, single), self.focus.spent.entry(driver).or_default());
        if !self.s.contexts.contains_key(&(function, context)) {
            *spent = Some(*spent + size).filter(|&total| total <= BUDGET)?;
        }
        Some(context)
    }
}
