//! Follows the steps of a body.

use std::ops::Range;

use super::flow::Leaving;
use super::values::Val;
use super::{Flow, Lowering};
use crate::front::python::code::{OpId, OpKind, Step};
use crate::front::python::summary::At;
use crate::ir::StmtKind;

/// A loop over at most this many known elements is unrolled, if it is no longer than this.
const MAX_UNROLLED: usize = 8;
const MAX_UNROLLED_OPS: usize = 120;

impl Lowering<'_> {
    pub(super) fn steps(&mut self, steps: &[Step]) -> Flow {
        steps.iter().try_for_each(|step| self.step(step).map(drop))?;
        Some(self.none())
    }

    /// The result of an operation that has run.
    pub(super) fn operand(&mut self, id: OpId) -> Val {
        let known = self.frame().values[id.0 as usize].clone();
        known.unwrap_or_else(|| self.none())
    }

    pub(super) fn set_result(&mut self, id: OpId, val: Val) {
        self.now
            .frames
            .last_mut()
            .into_iter()
            .for_each(|frame| frame.values[id.0 as usize] = Some(val.clone()));
    }

    fn step(&mut self, step: &Step) -> Flow {
        let jump = |this: &mut Self, leaving, value: Option<OpId>| {
            let value = value.map(|id| this.operand(id)).unwrap_or_else(|| this.none());
            this.leave(leaving, value)
        };
        match step {
            &Step::Op(id) => {
                self.spend_fuel().then_some(())?;
                self.now.at = At(self.frame().body, id);
                let val = self.operation(id)?;
                self.set_result(id, val.clone());
                Some(val)
            }
            Step::If { test, then, otherwise } => {
                let test = self.operand(*test);
                let condition = super::term::Carrier::Bool.unwrap(&test.term);
                self.branch(&condition, |this| this.steps(then), |this| this.steps(otherwise))
            }
            Step::Loop { body, otherwise, ops } => self.repeat(body, otherwise, ops.clone()),
            Step::Exhausted => jump(self, Leaving::Exhausted, None),
            Step::Break => jump(self, Leaving::Break, None),
            Step::Continue => jump(self, Leaving::Continue, None),
            Step::Block(body) => self.catching(Leaving::Leave, |this| this.steps(body)),
            Step::Leave => jump(self, Leaving::Leave, None),
            &Step::Return(value) => jump(self, Leaving::Return, Some(value)),
            &Step::Raise(error) => jump(self, Leaving::Raise, Some(error)),
            Step::Try { body, caught, handler, otherwise } => {
                let departures = self.intercept(&|this| this.steps(body));
                self.resume(departures, &|this, leaving, value| match leaving {
                    Leaving::Normally => this.steps(otherwise),
                    Leaving::Raise => {
                        let refs = this.results_at(At(this.frame().body, *caught)).into();
                        this.set_result(*caught, Val { refs, ..value });
                        this.steps(handler)
                    }
                    _ => this.leave(leaving, value),
                })
            }
            Step::Finally { body, cleanup } => {
                let departures = self.intercept(&|this| this.steps(body));
                self.resume(departures, &|this, leaving, value| {
                    this.steps(cleanup)?;
                    this.leave(leaving, value)
                })
            }
        }
    }

    fn repeat(&mut self, body: &[Step], otherwise: &[Step], ops: Range<usize>) -> Flow {
        let pass = |this: &mut Self| this.catching(Leaving::Continue, |this| this.steps(body));
        if let Some(count) = self
            .known_length(body)
            .filter(|&count| count <= MAX_UNROLLED && count * ops.len() <= MAX_UNROLLED_OPS * 2)
        {
            return self.catching(Leaving::Break, |this| {
                this.catching(Leaving::Exhausted, |this| {
                    (0..=count).try_fold(this.none(), |_, _| pass(this))
                })?;
                this.steps(otherwise)
            });
        }
        let carried = self.forget(ops);
        self.now.loop_depth += 1;
        let departures = self.intercept(&|this| {
            let (label, (body, _)) = (this.label(), this.capture(pass));
            this.emit(StmtKind::Loop { label, body });
            None
        });
        self.now.loop_depth -= 1;
        self.loops.insert(departures.label, carried);
        self.resume(departures, &|this, leaving, value| match leaving {
            Leaving::Exhausted => this.steps(otherwise),
            Leaving::Break => Some(value),
            _ => this.leave(leaving, value),
        })
    }

    /// Of what a `for` loop runs through.
    fn known_length(&mut self, body: &[Step]) -> Option<usize> {
        let [_, Step::Op(next), ..] = body else { return None };
        let op = &self.frame().code[*next];
        let source = matches!(op.kind, OpKind::Next).then(|| op.args[0])?;
        let source = self.operand(source);
        Some(self.elements(&source)?.len())
    }

    /// What iterating gives, if that is known.
    pub(super) fn elements(&mut self, val: &Val) -> Option<Vec<Val>> {
        match self.items(val)? {
            ("tuple" | "list" | "view", items) => Some(items),
            ("dict", items) => {
                self.named_items(val).map(|_| items.into_iter().step_by(2).collect())
            }
            (_, items) => items.is_empty().then_some(items),
        }
    }
}
