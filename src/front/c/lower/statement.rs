//! Statements. A jump forward breaks out of a block, and a jump back goes round a loop.

use super::Lowering;
use super::arithmetic::{INT, convert};
use super::call::Use;
use super::place::Place;
use crate::front::c::syntax::{Expression, Label as Mark, Part, Statement, StatementKind as S};
use crate::ir::{Expr, Label, Op, StmtKind, Var};

/// The statements from one run of labels to the next.
struct Segment<'a> {
    marks: Vec<&'a Mark>,
    items: &'a [Statement],
}

impl Lowering<'_> {
    pub(super) fn statement(&mut self, statement: &Statement) {
        self.at(&statement.span, |this| this.statement_here(statement));
    }

    fn statement_here(&mut self, statement: &Statement) {
        match &statement.kind {
            S::Evaluate(expression) => drop(self.evaluate(expression, Use::Discard)),
            S::Declare(index, value) => self.declare(*index, value.as_ref()),
            S::Sequence(items) => self.sequence(items, None),
            S::If(test, then, otherwise) => {
                let condition = self.truth(test);
                let mut side = |side: Option<&Statement>, dead: bool| {
                    self.aside(|this| side.filter(|_| !dead).map(|side| this.statement(side))).0
                };
                let (then, otherwise) = (
                    side(Some(then), condition.is_false()),
                    side(otherwise.as_deref(), condition.is_true()),
                );
                self.at(&test.span, |this| this.branch(condition, then, otherwise));
            }
            S::Loop { test, test_first, step, body } => {
                self.repetition(test.as_ref(), *test_first, step.as_ref(), body, None)
            }
            S::Switch(value, items) => {
                let value =
                    self.value(value).first().map_or_else(|| Expr::zero(&INT), |cell| cell.part(0));
                self.block(|this, exit| {
                    let outer = this.frame.on_break.replace(exit);
                    this.sequence(items, Some((&value, exit)));
                    this.frame.on_break = outer;
                });
            }
            S::Label(_) => {}
            S::Goto(name) => self
                .frame
                .jumps
                .get(name)
                .cloned()
                .into_iter()
                .flatten()
                .for_each(|kind| self.emit(kind)),
            S::Break => {
                self.frame.on_break.into_iter().for_each(|label| self.emit(StmtKind::Break(label)))
            }
            S::Continue => self
                .frame
                .on_continue
                .into_iter()
                .for_each(|label| self.emit(StmtKind::Break(label))),
            S::Return(value) => {
                if let (Some(value), Some((_, function))) = (value, self.frame.instance) {
                    self.declare(self.linked.function(function).locals.len(), Some(value));
                }
                self.emit(StmtKind::Return);
            }
        }
    }

    fn statements(&mut self, items: &[Statement]) {
        for (position, item) in items.iter().enumerate() {
            match (
                &item.kind,
                position.checked_sub(1).and_then(|before| self.few_rounds(&items[before], item)),
            ) {
                (S::Loop { test, step, body, .. }, rounds @ Some(_)) => self
                    .at(&item.span, |this| {
                        this.repetition(test.as_ref(), true, step.as_ref(), body, rounds)
                    }),
                _ => self.statement(item),
            }
        }
    }

    fn declare(&mut self, index: usize, value: Option<&Expression>) {
        let Some((_, function)) = self.frame.instance else { return };
        let object = self.local(function, index, self.frame.generation);
        if let Some(value) = value {
            let cells = self.converted(value, &self.facts.object(object).ty.clone());
            self.store_place(&Place::whole(object), &cells);
        } else if self.frame.loop_depth > 0 {
            self.reset(object, &[]);
        }
    }

    /// A block, unless nothing breaks out of it.
    pub(super) fn block(&mut self, build: impl FnOnce(&mut Self, Label)) {
        let label = self.label();
        let (body, ()) = self.aside(|this| build(this, label));
        if crate::ir::walk(&body)
            .any(|stmt| matches!(stmt.kind, StmtKind::Break(target) if target == label))
        {
            self.emit(StmtKind::Block { label, body });
        } else {
            self.frame.body.extend(body);
        }
    }

    fn repetition(
        &mut self,
        test: Option<&Expression>,
        test_first: bool,
        step: Option<&Expression>,
        body: &Statement,
        rounds: Option<u64>,
    ) {
        let outer = (self.frame.on_break, self.frame.on_continue);
        let round = |this: &mut Self, exit: Label| {
            this.block(|this, next| {
                (this.frame.on_break, this.frame.on_continue) = (Some(exit), Some(next));
                this.statement(body);
            });
            (this.frame.on_break, this.frame.on_continue) = outer;
        };
        let leave_unless = |this: &mut Self, exit: Label| {
            if let Some(test) = test {
                let done = this.truth(test).not();
                this.at(&test.span, |this| {
                    this.when(done, |this| this.emit(StmtKind::Break(exit)))
                });
            }
        };
        if !test_first && test.is_some_and(super::expression::is_zero) {
            return self.block(round);
        }
        if let Some(rounds) = rounds {
            return self.block(|this, exit| {
                // It counts as a loop, since its declarations are run more than once.
                this.frame.loop_depth += 1;
                for _ in 0..rounds {
                    round(this, exit);
                    step.map(|step| this.evaluate(step, Use::Discard));
                }
                this.frame.loop_depth -= 1;
            });
        }
        self.repeat(|this, exit| {
            if test_first {
                leave_unless(this, exit);
            }
            round(this, exit);
            step.map(|step| this.evaluate(step, Use::Discard));
            if !test_first {
                leave_unless(this, exit);
            }
        });
    }

    /// `switch` is the value to dispatch on, and the way out if no case matches.
    fn sequence(&mut self, items: &[Statement], switch: Option<(&Expr, Label)>) {
        let segments = segments(items);
        if segments.len() == 1 && switch.is_none() {
            return self.statements(items);
        }
        let jumps_to = |from: &[Segment], to: &Segment| {
            let mut all = from
                .iter()
                .flat_map(|segment| segment.items)
                .flat_map(|item| Part::Statement(item).statements());
            let named =
                |name| to.marks.iter().any(|mark| matches!(mark, Mark::Named(own) if own == name));
            to.marks.iter().any(|mark| matches!(mark, Mark::Named(_)))
                && all.any(|item| matches!(&item.kind, S::Goto(name) if named(name)))
        };
        let count = segments.len();
        let looped = (1..count)
            .find(|&position| jumps_to(&segments[position..], &segments[position]))
            .unwrap_or(count);
        let labels: Vec<Label> = segments.iter().map(|_| self.label()).collect();
        // The loop is entered and repeated at its top, and `resume` says where to go on from there.
        let resume = Var::local("resume", INT);
        let resumed: Vec<usize> = (looped + 1..count)
            .filter(|&to| {
                switch.is_some()
                    || jumps_to(&segments[..looped], &segments[to])
                    || jumps_to(&segments[to..], &segments[to])
            })
            .collect();
        let resume_at = |position: usize| StmtKind::Assign {
            target: resume.clone(),
            indexes: Vec::new(),
            value: Expr::number(position, &INT),
        };
        let through = |top: Label, position: usize| -> Vec<StmtKind> {
            (!resumed.is_empty())
                .then(|| resume_at(position))
                .into_iter()
                .chain([StmtKind::Break(top)])
                .collect()
        };
        let from_start = |position: usize| {
            if position > looped {
                through(labels[looped], position)
            } else {
                vec![StmtKind::Break(labels[position])]
            }
        };
        if !resumed.is_empty() {
            self.emit(resume_at(looped));
        }
        for (position, segment) in segments.iter().enumerate() {
            self.aim(segment, from_start(position));
        }
        let (mut body, ()) = self.aside(|this| {
            if let Some((value, exit)) = switch {
                this.dispatch(value, exit, &segments, from_start);
            }
        });
        for (position, segment) in segments[..looped].iter().enumerate() {
            self.extend(&mut body, segment, labels.get(position + 1));
        }
        self.frame.body.extend(body);
        if looped == count {
            return;
        }
        self.repeat(|this, exit| {
            this.block(|this, again| {
                let (mut body, ()) = this.aside(|this| {
                    for &position in &resumed {
                        this.when(resume.expr().equals(&Expr::number(position, &INT)), |this| {
                            this.emit(StmtKind::Break(labels[position]))
                        });
                    }
                });
                for (position, segment) in segments.iter().enumerate().skip(looped) {
                    this.aim(segment, vec![StmtKind::Break(labels[position])]);
                }
                for (position, segment) in segments.iter().enumerate().skip(looped) {
                    this.aim(segment, through(again, position));
                    this.extend(&mut body, segment, labels.get(position + 1));
                }
                this.frame.body.extend(body);
                this.emit(StmtKind::Break(exit));
            })
        });
    }

    /// Sets what a `goto` to the segment becomes.
    fn aim(&mut self, segment: &Segment, jump: Vec<StmtKind>) {
        for mark in &segment.marks {
            if let Mark::Named(name) = mark {
                self.frame.jumps.insert(name.clone(), jump.clone());
            }
        }
    }

    /// Adds a segment to `body`, and makes a block of it all whose end is the next segment.
    fn extend(&mut self, body: &mut Vec<crate::ir::Stmt>, segment: &Segment, next: Option<&Label>) {
        body.extend(self.aside(|this| this.statements(segment.items)).0);
        if let Some(&label) = next {
            *body = self
                .aside(|this| this.emit(StmtKind::Block { label, body: std::mem::take(body) }))
                .0;
        }
    }

    fn dispatch(
        &mut self,
        value: &Expr,
        exit: Label,
        segments: &[Segment],
        jump: impl Fn(usize) -> Vec<StmtKind>,
    ) {
        let mut otherwise = vec![StmtKind::Break(exit)];
        for (position, segment) in segments.iter().enumerate() {
            let mut matches = Vec::new();
            for mark in &segment.marks {
                let mut bound = |end: &Expression| convert(&self.value(end)[0].part(0), value.ty());
                match mark {
                    Mark::Case(only, None) => matches.push(value.equals(&bound(only))),
                    Mark::Case(low, Some(high)) => matches.push(
                        bound(low).binary(Op::Le, value).and(&value.binary(Op::Le, &bound(high))),
                    ),
                    Mark::Default => otherwise = jump(position),
                    Mark::Named(_) => {}
                }
            }
            self.when(Expr::any(matches), |this| {
                jump(position).into_iter().for_each(|kind| this.emit(kind))
            });
        }
        otherwise.into_iter().for_each(|kind| self.emit(kind));
    }
}

/// The first has no marks.
fn segments(mut items: &[Statement]) -> Vec<Segment<'_>> {
    fn mark(item: &Statement) -> Option<&Mark> {
        if let S::Label(mark) = &item.kind { Some(mark) } else { None }
    }
    let (mut segments, mut marks) = (Vec::new(), Vec::new());
    loop {
        let (own, rest) = items
            .split_at(items.iter().position(|item| mark(item).is_some()).unwrap_or(items.len()));
        segments.push(Segment { marks, items: own });
        marks = rest.iter().map_while(mark).collect();
        if marks.is_empty() {
            return segments;
        }
        items = &rest[marks.len()..];
    }
}
