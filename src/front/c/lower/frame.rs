//! The procedure being built, and the ways to add statements to it.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Lowering;
use super::facts::{Accesses, InstanceId};
use super::objects::{Cell, Cells, ObjectId, Pointer, PointsTo, Site, TAG, leaves, nested};
use super::storage::Slot;
use crate::front::c::link::FunctionId;
use crate::front::c::types::CType;
use crate::ir::{Expr, Label, Stmt, StmtKind, Type, Var};
use crate::source::Span;
use crate::verdict::Reason;

pub struct Frame {
    /// Absent in the initialiser of a static.
    pub instance: Option<(InstanceId, FunctionId)>,
    pub generation: usize,
    pub borrowed: BTreeSet<ObjectId>,
    pub context: Option<Site>,
    pub variables: FxHashMap<(ObjectId, Slot), Var>,
    pub body: Vec<Stmt>,
    /// The source of the statements being added.
    pub span: Span,
    pub accesses: Accesses,
    pub labels: usize,
    pub loop_depth: usize,
    pub on_break: Option<Label>,
    pub on_continue: Option<Label>,
    /// What each `goto` in reach becomes.
    pub jumps: FxHashMap<Arc<str>, Vec<StmtKind>>,
}

/// One of several ways to get a value: its test, its statements and the value.
pub type Branch = (Expr, Vec<Stmt>, Cells);

impl Frame {
    pub fn new(span: &Span) -> Frame {
        Frame {
            instance: None,
            generation: 0,
            borrowed: BTreeSet::new(),
            context: None,
            variables: FxHashMap::default(),
            body: Vec::new(),
            span: span.clone(),
            accesses: Accesses::default(),
            labels: 0,
            loop_depth: 0,
            on_break: None,
            on_continue: None,
            jumps: FxHashMap::default(),
        }
    }
}

impl Lowering<'_> {
    pub(super) fn emit(&mut self, kind: StmtKind) {
        self.frame.body.push(Stmt::new(kind, &self.frame.span));
    }

    pub(super) fn assign(&mut self, target: &Var, value: Expr) {
        self.emit(StmtKind::Assign { target: target.clone(), indexes: Vec::new(), value });
    }

    /// Rules out undefined behaviour.
    pub(super) fn assume(&mut self, condition: Expr) {
        let recent = self.frame.body.iter().rev().map_while(|stmt| match &stmt.kind {
            StmtKind::Assume(known) => Some(known),
            _ => None,
        });
        if !condition.is_true() && !recent.take(16).any(|known| *known == condition) {
            self.emit(StmtKind::Assume(condition));
        }
    }

    pub(super) fn branch(&mut self, condition: Expr, then: Vec<Stmt>, otherwise: Vec<Stmt>) {
        if condition.is_true() || condition.is_false() {
            self.frame.body.extend(if condition.is_true() { then } else { otherwise });
        } else if !then.is_empty() || !otherwise.is_empty() {
            self.emit(StmtKind::If { condition, then, otherwise });
        }
    }

    pub(super) fn when(&mut self, condition: Expr, build: impl FnOnce(&mut Self)) {
        if !condition.is_false() {
            let (then, ()) = self.aside(build);
            self.branch(condition, then, Vec::new());
        }
    }

    /// The statements that `build` adds, kept out of the body.
    pub(super) fn aside<T>(&mut self, build: impl FnOnce(&mut Self) -> T) -> (Vec<Stmt>, T) {
        let outer = std::mem::take(&mut self.frame.body);
        let result = build(self);
        (std::mem::replace(&mut self.frame.body, outer), result)
    }

    pub(super) fn at<T>(&mut self, span: &Span, build: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.frame.span, span.clone());
        let result = build(self);
        self.frame.span = outer;
        result
    }

    pub(super) fn label(&mut self) -> Label {
        self.frame.labels += 1;
        Label(self.frame.labels)
    }

    /// A loop, which `build` leaves by breaking to the label that it is given.
    pub(super) fn repeat(&mut self, build: impl FnOnce(&mut Self, Label)) {
        let label = self.label();
        self.frame.loop_depth += 1;
        let (body, ()) = self.aside(|this| build(this, label));
        self.frame.loop_depth -= 1;
        self.emit(StmtKind::Loop { label, body });
    }

    /// The present value of `value`, whatever is assigned later.
    pub(super) fn pin(&mut self, value: &Expr) -> Expr {
        if value.vars().next().is_none() {
            return value.clone();
        }
        let copy = temporary(value.ty());
        self.assign(&copy, value.clone());
        copy.expr()
    }

    pub(super) fn pin_cells(&mut self, cells: &mut Cells) {
        for part in cells.iter_mut().flat_map(Cell::parts_mut) {
            *part = self.pin(part);
        }
    }

    /// Takes the first branch whose test holds, or else the last. There must be one.
    pub(super) fn choose(&mut self, mut branches: Vec<Branch>) -> Cells {
        let only_assumes =
            |body: &[Stmt]| body.iter().all(|stmt| matches!(stmt.kind, StmtKind::Assume(_)));
        let Some((_, mut rest, mut value)) = branches.pop() else { return Vec::new() };
        for (test, mut body, cells) in branches.into_iter().rev() {
            let plain = only_assumes(&body) && only_assumes(&rest);
            let span = &self.frame.span;
            let mut combine = |pair: Vec<Expr>| {
                if plain || pair[0] == pair[1] && pair[0].as_const().is_some() {
                    return test.ite(&pair[0], &pair[1]);
                }
                let joined = temporary(pair[0].ty());
                body.push(Stmt::assign(&joined, pair[0].clone(), span));
                rest.push(Stmt::assign(&joined, pair[1].clone(), span));
                joined.expr()
            };
            value =
                cells.iter().zip(&value).map(|(a, b)| Cell::merge(&[a, b], &mut combine)).collect();
            rest = self
                .aside(|this| {
                    if !plain {
                        return this.branch(test, body, rest);
                    }
                    for (test, side) in [(test.clone(), body), (test.not(), rest)] {
                        this.assume(
                            test.implies(&Expr::all(side.iter().flat_map(Stmt::operands).cloned())),
                        );
                    }
                })
                .0;
        }
        self.frame.body.extend(rest);
        value
    }

    pub(super) fn reason(&self, code: &'static str, message: String) -> Reason {
        Reason::new(code, message, &self.frame.span)
    }

    pub(super) fn unsupported(&self, what: &str) -> Reason {
        self.reason("unsupported", format!("obspure does not model {what}")).with_subject(what)
    }

    pub(super) fn untracked(&self) -> Reason {
        let message = format!(
            "obspure cannot tell where the pointer in `{}` points",
            self.frame.span.excerpt()
        );
        self.reason("untracked-pointer", message)
            .with_help("`--execute` can still look for a fault")
            .with_subject("an untracked pointer")
    }

    pub(super) fn unmodelled(&mut self, reason: &Reason, writes: Vec<Var>) {
        self.emit(StmtKind::Unmodelled { reason: reason.clone(), writes, calls_back: false });
    }

    pub(super) fn unknown_number(&mut self, ty: &Type, reason: &Reason) -> Expr {
        let value = temporary(ty);
        self.unmodelled(reason, vec![value.clone()]);
        value.expr()
    }

    pub(super) fn unknown_value(&mut self, ty: &CType, reason: &Reason) -> Cells {
        let (cells, writes) = arbitrary(ty);
        self.unmodelled(reason, writes);
        cells
    }
}

pub fn temporary(ty: &Type) -> Var {
    Var::local("value", ty.clone())
}

/// A value of type `ty` that is made of new variables, and those variables.
pub fn arbitrary(ty: &CType) -> (Cells, Vec<Var>) {
    let each = leaves(ty).into_iter().map(|leaf| {
        let is_pointer = leaf.ty.pointee().is_some();
        let var =
            temporary(&nested(if is_pointer { TAG } else { leaf.ty.sort() }, leaf.lengths.len()));
        let pointer = Pointer { to: PointsTo::anything(), parts: vec![var.expr()] };
        (if is_pointer { Cell::Pointer(pointer) } else { Cell::Number(var.expr()) }, var)
    });
    each.unzip()
}
