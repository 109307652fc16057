//! Operands that C may evaluate in any order.

use super::Lowering;
use super::facts::Accesses;
use super::objects::{Cell, Cells};
use super::place::Lvalue;
use crate::front::c::syntax::Expression;
use crate::ir::{Expr, Stmt, StmtKind};

#[derive(Clone, Copy)]
pub enum Operand<'a> {
    Value(&'a Expression),
    Place(&'a Expression),
}

pub enum Evaluated {
    Value(Cells),
    Place(Lvalue),
}

/// How far a function's meaning rests on the order that a compiler picks.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum OrderDependence {
    /// Two operands of an operator change what the other reads. Compilers take the left one first.
    Operands,
    /// Two arguments or the sides of an assignment do, and there compilers differ.
    Arguments,
}

impl Evaluated {
    fn parts_mut(&mut self) -> Vec<&mut Expr> {
        match self {
            Evaluated::Value(cells) => cells.iter_mut().flat_map(Cell::parts_mut).collect(),
            Evaluated::Place(lvalue) => {
                let mut parts = vec![&mut lvalue.valid];
                for (test, place) in &mut lvalue.places {
                    parts.push(test);
                    parts.extend(
                        place
                            .iter_mut()
                            .flat_map(|place| place.indexes.iter_mut().chain(&mut place.raw)),
                    );
                }
                parts
            }
        }
    }
}

impl Lowering<'_> {
    pub(super) fn values(&mut self, operands: &[&Expression]) -> Vec<Cells> {
        self.values_in_any_order(operands, true)
    }

    pub(super) fn values_in_any_order(
        &mut self,
        operands: &[&Expression],
        compilers_agree: bool,
    ) -> Vec<Cells> {
        let operands: Vec<Operand> =
            operands.iter().map(|operand| Operand::Value(operand)).collect();
        let values =
            self.in_any_order(&operands, compilers_agree).into_iter().map(
                |operand| match operand {
                    Evaluated::Value(cells) => cells,
                    Evaluated::Place(_) => {
                        unreachable!("each operand is evaluated as it was asked for")
                    }
                },
            );
        values.collect()
    }

    /// Evaluates left to right. An operand that only reads what another writes is evaluated both
    /// before and after it, and is unknown if the two differ.
    pub(super) fn in_any_order(
        &mut self,
        operands: &[Operand],
        compilers_agree: bool,
    ) -> Vec<Evaluated> {
        let mut lowered: Vec<(Vec<Stmt>, Evaluated, Accesses)> = Vec::new();
        for &operand in operands {
            let outer = std::mem::take(&mut self.frame.accesses);
            let (body, value) = self.aside(|this| this.operand(operand));
            let accesses = std::mem::replace(&mut self.frame.accesses, outer);
            self.frame.accesses.absorb(&accesses);
            lowered.push((body, value, accesses));
        }
        let writers: Vec<usize> =
            (0..lowered.len()).filter(|&position| !lowered[position].2.writes.is_empty()).collect();
        let mut early = Vec::new();
        for (position, (_, _, own)) in lowered.iter().enumerate() {
            let disturbs = |&other: &usize| {
                let writes = &lowered[other].2.writes;
                other != position
                    && !(writes.is_disjoint(&own.reads) && writes.is_disjoint(&own.writes))
            };
            if !writers.iter().any(disturbs) {
                continue;
            } else if own.writes.is_empty() {
                // The first evaluation may not be the real one, so it rules nothing out.
                let (body, mut value) = self.aside(|this| this.operand(operands[position]));
                self.frame.body.extend(
                    body.into_iter().filter(|stmt| !matches!(stmt.kind, StmtKind::Assume(_))),
                );
                early.push((
                    position,
                    value.parts_mut().into_iter().map(|part| self.pin(part)).collect::<Vec<_>>(),
                ));
            } else if let Some((_, function)) = self.frame.instance {
                let found = if compilers_agree {
                    OrderDependence::Operands
                } else {
                    OrderDependence::Arguments
                };
                let known = self.order_dependence.entry(function).or_insert(found);
                *known = found.max(*known);
            }
        }
        let has_effects =
            |body: &[Stmt]| body.iter().any(|stmt| !matches!(stmt.kind, StmtKind::Assume(_)));
        let last_effect = lowered.iter().rposition(|(body, ..)| has_effects(body));
        let (mut values, mut late) = (Vec::new(), Vec::new());
        for (position, (body, mut value, _)) in lowered.into_iter().enumerate() {
            if early.iter().any(|(reader, _)| *reader == position) {
                late.extend(body);
            } else {
                self.frame.body.extend(body);
                for part in value.parts_mut().into_iter().filter(|_| Some(position) < last_effect) {
                    *part = self.pin(part);
                }
            }
            values.push(value);
        }
        self.frame.body.extend(late);
        for (position, before) in early {
            self.reconcile(&mut values[position], &before);
        }
        values
    }

    fn operand(&mut self, operand: Operand) -> Evaluated {
        match operand {
            Operand::Value(expression) => Evaluated::Value(self.value(expression)),
            Operand::Place(expression) => Evaluated::Place(self.lvalue(expression)),
        }
    }

    fn reconcile(&mut self, value: &mut Evaluated, before: &[Expr]) {
        let (mut same, mut writes) = (Vec::new(), Vec::new());
        // If there is one place, the pointer is to it or null, and null is undefined in either order.
        let is_one_place = matches!(value, Evaluated::Place(lvalue) if lvalue.places.len() == 1);
        for (part, before) in value
            .parts_mut()
            .into_iter()
            .zip(before)
            .skip(if is_one_place { 2 } else { 0 })
            .filter(|(part, before)| part.ty() == before.ty())
        {
            *part = self.pin(part);
            same.push(part.equals(before));
            writes.extend(part.as_var().cloned());
        }
        let message = format!(
            "the meaning of `{}` depends on which operand the compiler evaluates first",
            self.frame.span.excerpt()
        );
        let reason = self
            .reason("evaluation-order", message)
            .with_help("make the call in a statement of its own")
            .with_subject("evaluation order");
        self.when(Expr::all(same).not(), |this| this.unmodelled(&reason, writes));
    }
}
