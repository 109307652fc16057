//! What the tests that have been passed say of a local's value.

use super::flatten::Flattener;
use super::{Local, OpId, OpKind};
use crate::front::python::syntax::{CmpOp, Constant, Expr, ExprKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Narrowing {
    IsNone,
    IsNotNone,
    /// The operation gives the classes.
    IsInstance(OpId),
    IsNoInstance(OpId),
    /// It is not what that operation gives.
    IsNot(OpId),
    /// There is no value here unless that operation may give `None`.
    NeedsNone(OpId),
}

/// It holds of a local for as long as this is its definition.
#[derive(Clone, Copy)]
pub struct Knowledge {
    local: Local,
    definition: OpId,
    narrowing: Narrowing,
}

impl Flattener<'_> {
    /// What is known if the test, which has been flattened, has this truth.
    pub(super) fn implied(&self, test: &Expr, truth: bool) -> Vec<Knowledge> {
        let about = |subject: &Expr, narrowing: Narrowing| {
            let load = &self.code[*self.tested.get(&std::ptr::from_ref(subject))?];
            let OpKind::Load(local) = load.kind else { return None };
            matches!(subject.kind, ExprKind::Name(_)).then(|| Knowledge {
                local,
                definition: load.args[0],
                narrowing,
            })
        };
        match &test.kind {
            ExprKind::Not(inner) => self.implied(inner, !truth),
            ExprKind::And(all) if truth => {
                all.iter().flat_map(|it| self.implied(it, true)).collect()
            }
            ExprKind::Or(all) if !truth => {
                all.iter().flat_map(|it| self.implied(it, false)).collect()
            }
            ExprKind::Name(_) if truth => Vec::from_iter(about(test, Narrowing::IsNotNone)),
            ExprKind::Compare(subject, rest) => match &rest[..] {
                [
                    (
                        operator @ (CmpOp::Is | CmpOp::IsNot),
                        Expr { kind: ExprKind::Constant(Constant::None), .. },
                    ),
                ] => {
                    let is_none = matches!(operator, CmpOp::Is) == truth;
                    Vec::from_iter(about(
                        subject,
                        if is_none { Narrowing::IsNone } else { Narrowing::IsNotNone },
                    ))
                }
                [(operator @ (CmpOp::Is | CmpOp::IsNot), other)]
                    if matches!(operator, CmpOp::Is) != truth =>
                {
                    let other = self.tested.get(&std::ptr::from_ref(other));
                    Vec::from_iter(other.and_then(|&it| about(subject, Narrowing::IsNot(it))))
                }
                _ => Vec::new(),
            },
            ExprKind::Call(callee, arguments) if self.is_isinstance(callee) => {
                let [subject, classes] = &arguments.positional[..] else { return Vec::new() };
                let Some(&classes) = self.tested.get(&std::ptr::from_ref(classes)) else {
                    return Vec::new();
                };
                let narrowings = match (&self.code[classes].kind, truth) {
                    (_, true) => vec![Narrowing::IsInstance(classes)],
                    (OpKind::Display("tuple"), false) => self.code[classes]
                        .args
                        .iter()
                        .map(|&it| Narrowing::IsNoInstance(it))
                        .collect(),
                    (_, false) => vec![Narrowing::IsNoInstance(classes)],
                };
                narrowings.into_iter().filter_map(|it| about(subject, it)).collect()
            }
            _ => Vec::new(),
        }
    }

    fn is_isinstance(&self, callee: &Expr) -> bool {
        matches!(callee.kind, ExprKind::Name(name @ "isinstance") if self.is_global(name) && self.captures.is_builtin_isinstance)
    }

    /// Marks the load with all that is known of the definition that it sees.
    pub(super) fn narrow(&mut self, load: OpId, known: &[Knowledge]) {
        let op = &self.code[load];
        let applies = |it: &&Knowledge| {
            matches!(op.kind, OpKind::Load(local) if local == it.local)
                && op.args[0] == it.definition
        };
        let mut narrowings: Vec<Narrowing> =
            known.iter().filter(applies).map(|it| it.narrowing).collect();
        // A descriptor gives itself only to a class.
        let is_parameter =
            |id: OpId| matches!(self.code[self.code.origin(id)].kind, OpKind::Parameter);
        let absent = known
            .iter()
            .filter(|it| it.narrowing == Narrowing::IsNone && is_parameter(it.definition));
        let is_outside_loops = self.loops.is_none()
            && self.code.origin(op.args[0]) == OpId(0)
            && self.tree.scopes[self.code.scope].name == "__get__";
        narrowings.extend(
            absent.filter(|_| is_outside_loops).map(|it| Narrowing::NeedsNone(it.definition)),
        );
        if !narrowings.is_empty() {
            self.code.narrowings.insert(load, narrowings);
        }
    }

    /// The definition, as it is where this is known. It is no step.
    pub(super) fn narrowed(&mut self, local: Local, definition: OpId, known: &[Knowledge]) -> OpId {
        if !known.iter().any(|it| it.local == local && it.definition == definition) {
            return definition;
        }
        let load = self.unordered(OpKind::Load(local), vec![definition]);
        self.narrow(load, known);
        load
    }
}
