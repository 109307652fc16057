//! The paper's transformed body in single assignment: what is assumed and asserted, in order.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Claim;
use crate::ir::{Expr, ProcId, Var};
use crate::smt::Binding;
use crate::source::Span;
use crate::symbolic::{Path, State};
use crate::verdict::Reason;

/// One run of a procedure from any state that meets the invariant.
pub struct Trace {
    pub procedure: ProcId,
    pub parameters: Vec<Var>,
    pub events: Vec<Event>,
    pub loops: Vec<LoopRun>,
    /// The variables that belong to this run. The others are constants of the library.
    pub fresh: Vec<Var>,
    /// What follows is no part of a proof. It serves inference and messages.
    pub notes: Notes,
}

pub enum Event {
    Fact(Expr),
    AssumeInvariant(Point),
    AssertInvariant(Point),
    /// An arbitrary round of the loop with this index begins.
    LoopHead(usize),
    /// Control reaches the head of a loop, with these values for what it carries.
    LoopEdge {
        index: usize,
        path: Expr,
        values: Vec<Expr>,
    },
    /// Under `claim`, this `value` is the only one for this `key`.
    Define(Definition),
}

#[derive(Clone)]
pub struct Point {
    pub kind: PointKind,
    pub state: State,
    /// The call that begins or ends here. `None` for a client's.
    pub call: Option<Rc<Activation>>,
    pub span: Span,
}

pub struct Activation {
    pub procedure: ProcId,
    pub args: Vec<Expr>,
    pub entry: State,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PointKind {
    Entry,
    Exit,
    BeforeCall,
    AfterCall,
}

#[derive(Clone)]
pub struct Definition {
    pub claim: Claim,
    pub path: Expr,
    pub key: Vec<Expr>,
    pub value: Expr,
}

pub struct LoopRun {
    pub span: Span,
    pub head: State,
    pub carried: Vec<Carried>,
    /// Under which the body runs again.
    pub continues: Vec<Expr>,
    pub touches_state: bool,
    /// How many of the trace's variables exist as a round begins. The later ones are the round's own.
    pub outer_vars: usize,
}

/// A variable that a loop changes.
pub struct Carried {
    pub var: Var,
    pub start: Expr,
    /// Its value as an arbitrary round begins.
    pub head: Var,
    pub next: Expr,
    /// The symbol for its last value, applied to the values as that round begins.
    pub last: Option<Expr>,
}

#[derive(Default)]
pub struct Notes {
    pub stores: Vec<Store>,
    pub reads: Vec<Read>,
    /// The program's own `Assume` conditions.
    pub assumed: Vec<(Path, Expr)>,
    pub choices: Vec<Choice>,
    /// Each call that is not inlined, with its path.
    pub calls: Vec<(ProcId, Expr)>,
    /// Terms that stand for a global's value at some point.
    pub origins: FxHashMap<Expr, Var>,
    pub bindings: Vec<Binding>,
    pub outcome: Option<Expr>,
}

pub struct Store {
    pub global: Var,
    pub indexes: Vec<Expr>,
    pub value: Expr,
    pub path: Path,
    pub span: Span,
    /// The innermost loop around it.
    pub in_loop: Option<usize>,
    /// How many events come before it.
    pub position: usize,
}

pub struct Read {
    pub global: Var,
    pub indexes: Vec<Expr>,
    pub path: Path,
}

/// A value that nothing determines.
pub struct Choice {
    pub value: Var,
    pub target: Var,
    pub path: Expr,
    pub reason: Reason,
}

impl Trace {
    pub fn new(procedure: ProcId) -> Trace {
        let (parameters, events, loops, fresh) = Default::default();
        Trace { procedure, parameters, events, loops, fresh, notes: Notes::default() }
    }
}
