//! Libraries, procedures and statements.
//!
//! Control flow is structured. Exceptions, `continue` and forward jumps are a `Break` out of a
//! labelled `Block`; an exception that leaves a procedure is one of its results.

use std::ops::Index;

use super::{Equation, Expr, Function, Meaning, Var};
use crate::source::Span;
use crate::verdict::Reason;

#[derive(Clone, Debug, Default)]
pub struct Program {
    pub globals: Vec<Global>,
    pub procedures: Vec<Procedure>,
    /// Facts about functions and about globals that nothing writes.
    pub axioms: Vec<Expr>,
    /// Those of the `Meaning::Recursive` functions.
    pub equations: Vec<Equation>,
    /// The supplied invariant.
    pub invariant: Vec<Conjunct>,
    /// Globals whose unknown initial values are assumed to satisfy it.
    pub assumed_valid: Vec<Var>,
}

#[derive(Clone, Debug)]
pub struct Global {
    pub var: Var,
    pub span: Span,
    /// Mentions no variable. `None`: any value, the same in both histories.
    pub initial: Option<Expr>,
    /// Present if this global may serve as a setting. It is one for each target that reads it and
    /// never writes it, if another public procedure does write it.
    pub setting: Option<Setting>,
}

#[derive(Clone, Debug)]
pub struct Setting {
    /// As `given` lists it. Globals that together hold one source variable share a name.
    pub name: String,
    /// The global is a map from objects, and the setting is its cell for the `Receiver`.
    pub per_object: bool,
}

#[derive(Clone, Debug)]
pub struct Conjunct {
    pub formula: Expr,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ProcId(pub usize);

#[derive(Clone, Debug)]
pub struct Procedure {
    pub name: String,
    pub span: Span,
    /// Clients call it, with any arguments. So do they the target, whatever this says.
    pub public: bool,
    pub parameters: Vec<Var>,
    /// Locals whose final values are the outcome. Like every local, they start at `Value::zero`.
    pub results: Vec<Var>,
    pub receiver: Option<Receiver>,
    pub body: Vec<Stmt>,
}

/// Makes a procedure a method: two calls count as having equal arguments when their other
/// parameters and their `identity` are equal, even on different objects.
#[derive(Clone, Debug)]
pub struct Receiver {
    /// One of the parameters.
    pub object: Var,
    /// Over the parameters and the globals on entry: the constructor's arguments.
    pub identity: Vec<Expr>,
}

#[derive(Clone, Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

/// Names a `Block` or `Loop`. A `Break` leaves the innermost one with its label.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Label(pub usize);

#[derive(Clone, Debug)]
pub enum StmtKind {
    /// `target[indexes] := value`, or the whole variable if there are no indexes.
    Assign {
        target: Var,
        indexes: Vec<Expr>,
        value: Expr,
    },
    /// A real choice: each run may take any value, and a witness may rely on that.
    Havoc(Var),
    /// If false, the call has no outcome and the history ends.
    Assume(Expr),
    If {
        condition: Expr,
        then: Vec<Stmt>,
        otherwise: Vec<Stmt>,
    },
    Block {
        label: Label,
        body: Vec<Stmt>,
    },
    /// Repeats until a `Break` or `Return` leaves it.
    Loop {
        label: Label,
        body: Vec<Stmt>,
    },
    Break(Label),
    Return,
    /// `results` has one variable for each of the callee's.
    Call {
        results: Vec<Var>,
        callee: ProcId,
        args: Vec<Expr>,
    },
    /// Something the front end cannot express, or a read of outside state. `writes` may take any
    /// values, and no witness passes through here. If `calls_back`, it may also call any public
    /// procedures first.
    Unmodelled {
        reason: Reason,
        writes: Vec<Var>,
        calls_back: bool,
    },
}

impl Program {
    pub fn procedure_ids(&self) -> impl Iterator<Item = ProcId> + use<> {
        (0..self.procedures.len()).map(ProcId)
    }

    /// The function that an invariant means by the name of a procedure.
    pub fn result_symbol(&self, id: ProcId, result: usize) -> Function {
        let procedure = &self[id];
        Function::new(
            &procedure.name,
            procedure.parameters.iter().map(|parameter| parameter.ty().clone()).collect(),
            procedure.results[result].ty().clone(),
            Meaning::Result(id, result),
        )
    }
}

impl Index<ProcId> for Program {
    type Output = Procedure;

    fn index(&self, id: ProcId) -> &Procedure {
        &self.procedures[id.0]
    }
}

impl Stmt {
    pub fn new(kind: StmtKind, span: &Span) -> Stmt {
        Stmt { kind, span: span.clone() }
    }

    pub fn assign(target: &Var, value: Expr, span: &Span) -> Stmt {
        Stmt::new(StmtKind::Assign { target: target.clone(), indexes: Vec::new(), value }, span)
    }

    /// The expressions that this statement evaluates itself, not those of statements inside it.
    pub fn operands(&self) -> Vec<&Expr> {
        match &self.kind {
            StmtKind::Assign { indexes, value, .. } => indexes.iter().chain([value]).collect(),
            StmtKind::Assume(condition) | StmtKind::If { condition, .. } => vec![condition],
            StmtKind::Call { args, .. } => args.iter().collect(),
            StmtKind::Havoc(_) | StmtKind::Unmodelled { .. } => Vec::new(),
            StmtKind::Block { .. } | StmtKind::Loop { .. } => Vec::new(),
            StmtKind::Break(_) | StmtKind::Return => Vec::new(),
        }
    }

    /// The lists of statements directly inside this one.
    pub fn bodies_mut(&mut self) -> impl Iterator<Item = &mut Vec<Stmt>> {
        let bodies = match &mut self.kind {
            StmtKind::If { then, otherwise, .. } => [Some(then), Some(otherwise)],
            StmtKind::Block { body, .. } | StmtKind::Loop { body, .. } => [Some(body), None],
            _ => [None, None],
        };
        bodies.into_iter().flatten()
    }

    /// The variables that this statement writes itself, in whole or in part.
    pub fn targets(&self) -> &[Var] {
        match &self.kind {
            StmtKind::Assign { target, .. } | StmtKind::Havoc(target) => {
                std::slice::from_ref(target)
            }
            StmtKind::Call { results, .. } => results,
            StmtKind::Unmodelled { writes, .. } => writes,
            StmtKind::Assume(_) | StmtKind::If { .. } => &[],
            StmtKind::Block { .. } | StmtKind::Loop { .. } => &[],
            StmtKind::Break(_) | StmtKind::Return => &[],
        }
    }
}

/// Every statement of `body`, nested ones too, in source order.
pub fn walk(body: &[Stmt]) -> impl Iterator<Item = &Stmt> {
    let mut stack: Vec<&Stmt> = body.iter().rev().collect();
    std::iter::from_fn(move || {
        let stmt = stack.pop()?;
        match &stmt.kind {
            StmtKind::If { then, otherwise, .. } => {
                stack.extend(then.iter().chain(otherwise).rev())
            }
            StmtKind::Block { body, .. } | StmtKind::Loop { body, .. } => {
                stack.extend(body.iter().rev());
            }
            _ => {}
        }
        Some(stmt)
    })
}
