//! Structured control flow, and what is known where paths meet.

use super::term::PYTHON;
use super::values::Val;
use super::variables::State;
use super::{Flow, Lowering};
use crate::ir::{Expr, Label, Stmt, StmtKind, Type, Var};
use crate::verdict::Reason;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Leaving {
    Normally,
    Raise,
    Return,
    Break,
    Continue,
    Exhausted,
    /// Out of a comprehension.
    Leave,
}

pub const WAYS: usize = 7;
const JUMPS: [Leaving; WAYS - 1] = [
    Leaving::Raise,
    Leaving::Return,
    Leaving::Break,
    Leaving::Continue,
    Leaving::Exhausted,
    Leaving::Leave,
];

/// The end of a block, which code inside may jump to with a value.
pub struct Junction {
    label: Label,
    value: Var,
    /// How many frames there are at the block.
    depth: usize,
    arrived: Option<(State, Val)>,
    is_jumped_to: bool,
}

/// The ways in which a block was left, and the variable that says which it was.
pub struct Departures {
    pub label: Label,
    way: Var,
    all: Vec<(Leaving, State, Val)>,
}

impl Lowering<'_> {
    pub(super) fn emit(&mut self, kind: StmtKind) {
        let span = self.plan.span_of(self.now.at);
        self.now.code.push(Stmt { kind, span });
    }

    pub(super) fn assign(&mut self, target: &Var, indexes: &[Expr], value: Expr) {
        self.emit(StmtKind::Assign { target: target.clone(), indexes: indexes.to_vec(), value });
    }

    /// A variable with the present value of `value`.
    pub(super) fn temporary(&mut self, name: &str, value: Expr) -> Expr {
        if value.as_const().is_some() {
            return value;
        }
        let var = Var::local(name, value.ty().clone());
        self.assign(&var, &[], value);
        var.expr()
    }

    /// Any value. A witness may rely on which, unless there is a reason why not.
    pub(super) fn choice(&mut self, ty: Type, reason: Option<Reason>) -> Expr {
        let var = Var::local("choice", ty);
        self.emit(match reason {
            Some(reason) => {
                StmtKind::Unmodelled { reason, writes: vec![var.clone()], calls_back: false }
            }
            None => StmtKind::Havoc(var.clone()),
        });
        var.expr()
    }

    pub(super) fn label(&mut self) -> Label {
        Label(self.next_serial())
    }

    pub(super) fn capture<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> (Vec<Stmt>, T) {
        let outer = std::mem::take(&mut self.now.code);
        let result = body(self);
        (std::mem::replace(&mut self.now.code, outer), result)
    }

    pub(super) fn branch(
        &mut self,
        condition: &Expr,
        then: impl FnOnce(&mut Self) -> Flow,
        otherwise: impl FnOnce(&mut Self) -> Flow,
    ) -> Flow {
        if condition.is_true() {
            return then(self);
        } else if condition.is_false() {
            return otherwise(self);
        }
        let (before, at, end) = (self.now.state.clone(), self.now.at, self.open_junction());
        let (then, _) = self.capture(|this| then(this).map(|value| this.arrive(end, value)));
        (self.now.state, self.now.at) = (before, at);
        let (otherwise, _) =
            self.capture(|this| otherwise(this).map(|value| this.arrive(end, value)));
        self.now.at = at;
        self.emit(StmtKind::If { condition: condition.clone(), then, otherwise });
        self.close_junction()
    }

    /// Runs `body` under `condition`, and goes on.
    pub(super) fn when(
        &mut self,
        condition: &Expr,
        body: impl FnOnce(&mut Self) -> Option<()>,
    ) -> Option<()> {
        let nothing = self.none();
        self.branch(
            condition,
            |this| body(this).map(|()| nothing.clone()),
            |_| Some(nothing.clone()),
        )
        .map(drop)
    }

    fn open_junction(&mut self) -> usize {
        let (label, value, depth) =
            (self.label(), Var::local("value", PYTHON.clone()), self.now.frames.len());
        self.now.junctions.push(Junction {
            label,
            value,
            depth,
            arrived: None,
            is_jumped_to: false,
        });
        self.now.junctions.len() - 1
    }

    fn close_junction(&mut self) -> Flow {
        let (state, value) = self.now.junctions.pop()?.arrived?;
        self.now.state = state;
        Some(value)
    }

    fn arrive(&mut self, junction: usize, value: Val) {
        let Junction { value: var, depth, arrived, .. } = &mut self.now.junctions[junction];
        let (var, earlier, mut state) =
            (var.clone(), arrived.take(), std::mem::take(&mut self.now.state));
        state.keep_frames(*depth);
        self.assign(&var, &[], value.term.clone());
        self.now.junctions[junction].arrived = Some(match earlier {
            None => (state, value),
            Some((other, earlier)) => {
                let mut joined = self.join(&other, &state);
                let value = self.join_values(
                    [(&other, &earlier), (&state, &value)],
                    var.expr(),
                    &mut joined,
                );
                (joined, value)
            }
        });
    }

    /// Runs `body` with one way of leaving led to its end.
    pub(super) fn catching(
        &mut self,
        leaving: Leaving,
        body: impl FnOnce(&mut Self) -> Flow,
    ) -> Flow {
        let (end, at) = (self.open_junction(), self.now.at);
        let outer = self.now.jumps[leaving as usize].replace(end);
        let (code, _) = self.capture(|this| body(this).map(|value| this.arrive(end, value)));
        (self.now.jumps[leaving as usize], self.now.at) = (outer, at);
        match self.now.junctions[end] {
            Junction { label, is_jumped_to: true, .. } => {
                self.emit(StmtKind::Block { label, body: code })
            }
            _ => self.now.code.extend(code),
        }
        self.close_junction()
    }

    pub(super) fn leave(&mut self, leaving: Leaving, value: Val) -> Flow {
        if leaving == Leaving::Normally {
            return Some(value);
        }
        let junction =
            self.now.jumps[leaving as usize].expect("code only jumps out of what it is in");
        self.arrive(junction, value);
        self.now.junctions[junction].is_jumped_to = true;
        self.emit(StmtKind::Break(self.now.junctions[junction].label));
        None
    }

    /// Runs `body` as a block that no jump leaves. `resume` must follow.
    pub(super) fn intercept(&mut self, body: &dyn Fn(&mut Self) -> Flow) -> Departures {
        let mut departures =
            Departures { label: self.label(), way: Var::local("way", Type::Int), all: Vec::new() };
        let (code, _) = self.capture(|this| this.depart(&mut departures, &JUMPS, body));
        self.emit(StmtKind::Block { label: departures.label, body: code });
        departures
    }

    fn depart(
        &mut self,
        departures: &mut Departures,
        ways: &[Leaving],
        body: &dyn Fn(&mut Self) -> Flow,
    ) {
        let (leaving, value) = match ways.split_first() {
            None => (Leaving::Normally, body(self)),
            Some((&leaving, others)) => {
                let inside = |this: &mut Self| {
                    this.depart(departures, others, body);
                    None
                };
                (leaving, self.catching(leaving, inside))
            }
        };
        if let Some(value) = value {
            self.assign(&departures.way.clone(), &[], Expr::int(leaving as usize));
            self.emit(StmtKind::Break(departures.label));
            departures.all.push((leaving, std::mem::take(&mut self.now.state), value));
        }
    }

    /// Goes on from each departure.
    pub(super) fn resume(
        &mut self,
        mut departures: Departures,
        next: &dyn Fn(&mut Self, Leaving, Val) -> Flow,
    ) -> Flow {
        let (leaving, state, value) = departures.all.pop()?;
        let is_taken = departures.way.expr().equals(&Expr::int(leaving as usize));
        let is_taken = is_taken.or(&Expr::bool(departures.all.is_empty()));
        let go_on = |this: &mut Self| {
            this.now.state = state;
            next(this, leaving, value)
        };
        self.branch(&is_taken, go_on, |this| this.resume(departures, next))
    }
}
