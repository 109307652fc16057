//! Times. All are one value, and each comparison with one may go either way.
//!
//! So a clock that decides when an entry expires is eviction. The summary sees to it that any
//! other use of a time reads the clock.

use super::term::{self, Form};
use super::values::Val;
use super::{Flow, Lowering};
use crate::front::python::summary::{Fact, Object};
use crate::ir::{Expr, Type};

pub(super) fn time() -> Expr {
    term::boxed("time", term::none())
}

impl Lowering<'_> {
    /// `None` unless one may be a time, and the other is a time or an amount.
    pub(super) fn shift_time(&mut self, both: [&Val; 2]) -> Option<Flow> {
        Some(self.check_times(both)?.map(|()| self.some_time()))
    }

    pub(super) fn compare_times(&mut self, both: [&Val; 2]) -> Option<Flow> {
        let (at, checked) = (self.now.at, self.check_times(both)?);
        let mut facts = self.s.facts(at).filter(|&it| matches!(it, Fact::Outside(_)));
        if let Some(fact) = facts.find(|&it| self.plan.volatile_source(at, it).is_some()) {
            self.notes.clock.get_or_insert_with(|| self.plan.volatile_reason(at, fact));
        }
        Some(checked.map(|()| {
            let truth = self.choice(Type::Bool, None);
            self.boolean(truth)
        }))
    }

    pub(super) fn some_time(&mut self) -> Val {
        self.value(time(), self.results_at(self.now.at))
    }

    /// The inner `None` is for an operation that surely raises.
    fn check_times(&mut self, both: [&Val; 2]) -> Option<Option<()>> {
        let is_time = |it: Object| it.clock().is_some();
        let is_amount = |it: Object| {
            matches!(
                it,
                Object::Plain(_)
                    | Object::Scalar(
                        "" | "None" | "int" | "float" | "datetime.timedelta" | "datetime.datetime"
                    )
            )
        };
        let only_times = |fact: Fact| matches!(fact, Fact::Outside(_) | Fact::Reads(..));
        let is_timed = both.iter().any(|val| self.may_be(val, is_time))
            && both.iter().all(|val| self.all_are(val, |it| is_time(it) || is_amount(it)))
            && self.s.facts(self.now.at).all(only_times);
        is_timed.then_some(())?;
        self.concerns.assume(
            "argument-types",
            "what is added to a time, or compared with one, is of a type that allows it",
        );
        Some(both.into_iter().try_for_each(|val| match self.may_be(val, |it| it == Object::NONE) {
            true => self.throw_if(&Form::None.holds(&val.term), "TypeError"),
            false => Some(()),
        }))
    }
}
