//! The rule for any operation: an unknown function of its operands and of the slots that it reads.

use super::tables::Home;
use super::term::PYTHON;
use super::values::Val;
use super::{Flow, Lowering};
use crate::front::python::plan::{Effects, Kind, SlotId, SlotSet};
use crate::front::python::summary::*;
use crate::ir::Expr;

/// Methods of builtin containers that change nothing if they raise.
const ATOMIC: [&str; 13] = [
    "append",
    "appendleft",
    "insert",
    "remove",
    "pop",
    "popleft",
    "popitem",
    "add",
    "discard",
    "clear",
    "setdefault",
    "__setitem__",
    "__delitem__",
];

/// What an operation does, as far as the summary says.
#[derive(Clone)]
pub struct Work {
    pub effects: Effects,
    pub facts: Vec<Fact>,
    pub results: Vec<Ref>,
    pub is_total: bool,
}

impl Lowering<'_> {
    pub(super) fn work_here(&self) -> Work {
        let at = self.now.at;
        Work {
            effects: self.plan.effects_at(at),
            facts: self.s.facts(at).collect(),
            results: self.results_at(at),
            is_total: false,
        }
    }

    pub(super) fn work_of(&self, body: BodyId) -> Work {
        let results = self.s[self.s[body].result].to_vec();
        Work {
            effects: self.plan.effects_of_body(body),
            facts: vec![Fact::Calls(body)],
            results,
            is_total: false,
        }
    }

    /// The whole of the present operation, by the one rule.
    pub(super) fn opaque(&mut self, name: &str, operands: &[&Val]) -> Flow {
        self.perform(name, operands, self.work_here())
    }

    pub(super) fn total(&mut self, name: &str, operands: &[&Val]) -> Flow {
        self.perform(name, operands, Work { is_total: true, ..self.work_here() })
    }

    pub(super) fn perform(&mut self, name: &str, operands: &[&Val], work: Work) -> Flow {
        let args = self.inputs_of(operands, &work.effects);
        self.finish_work(name, operands, work, args)
    }

    /// The terms that the outcome of an operation is a function of.
    pub(super) fn inputs_of(&mut self, operands: &[&Val], effects: &Effects) -> Vec<Expr> {
        let mut args: Vec<Expr> = operands.iter().map(|operand| self.snapshot(operand)).collect();
        let anchors = self.anchors(operands).filter(|_| !effects.is_far);
        let mut read = SlotSet::default();
        let published = self.published_slots(operands);
        effects
            .reads
            .iter()
            .chain(published.iter().copied())
            .for_each(|slot| read.add(self.plan.outermost(slot)));
        for slot in read.iter() {
            let anchors = anchors.as_deref().filter(|_| published.is_empty());
            args.extend(self.dependencies(slot, anchors));
        }
        if effects.volatile.is_some() || effects.is_unsteady {
            let reason = effects
                .volatile
                .filter(|_| self.now.is_target)
                .map(|(at, fact)| self.plan.volatile_reason(at, fact));
            args.push(self.choice(PYTHON.clone(), reason));
        }
        args
    }

    pub(super) fn finish_work(
        &mut self,
        name: &str,
        operands: &[&Val],
        work: Work,
        mut args: Vec<Expr>,
    ) -> Flow {
        let anchors = self.anchors(operands).filter(|_| !work.effects.is_far);
        let is_atomic = !work.effects.calls_function && ATOMIC.contains(&name);
        if !work.is_total && is_atomic {
            self.may_fail(name, &args)?;
        }
        for slot in work.effects.writes.iter() {
            let only_removes = !work.effects.fills.has(slot);
            match self
                .edited_cell(slot, operands)
                .filter(|_| !work.effects.calls_function && !only_removes)
            {
                Some(cell) => self.edit_cell(&cell, name, &args),
                None => self.scramble(slot, anchors.as_deref(), only_removes),
            }
        }
        self.edit_new_objects(name, operands, &work, &args);
        if !work.is_total && !is_atomic {
            self.may_fail(name, &args)?;
        }
        let made = self.note_births(&work.results, work.effects.calls_function, &mut args);
        let mut result = self.computed(name, &args, work.results);
        made.into_iter().for_each(|object| self.extend_history(object, "made", &[]));
        result.anchors = anchors.map(Into::into);
        self.publish_somewhere(&[operands, &[&result]].concat(), work.effects.fills);
        Some(result)
    }

    /// The one cell of the slot that a builtin can edit, given these operands.
    fn edited_cell(&self, slot: SlotId, operands: &[&Val]) -> Option<Home> {
        let info = &self.plan.slots[slot.0];
        let is_in_it = |val: &&&Val| {
            val.refs.iter().any(|it| info.places.contains(&Place(it.object(), Field::Items)))
        };
        match (info.kind, &operands.iter().filter(is_in_it).collect::<Vec<_>>()[..]) {
            (Kind::Loose, _) | (Kind::Table(_), _)
                if info.depth == 0 && self.plan.inner(slot).is_none() =>
            {
                Some(Home { slot, indexes: Vec::new() })
            }
            (Kind::Table(_), [only])
                if operands.iter().all(|it| {
                    it.identity == only.identity
                        || self.anchors(&[it]).is_some_and(|it| it.is_empty())
                }) =>
            {
                self.home(only)
            }
            _ => None,
        }
    }
}
