//! What the tests that have been passed say of a local's value.

use super::flatten::Flattener;
use super::{Local, OpId, OpKind};
use crate::front::python::syntax::{CmpOp, Constant, Expr, ExprKind, Name};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Narrowing {
    IsNone,
    IsNotNone,
    /// The operation gives the classes.
    IsInstance(OpId),
    IsNoInstance(OpId),
    IsCallable(bool),
    /// It is not what that operation gives.
    IsNot(OpId),
    /// There is no value here unless that operation may give `None`.
    NeedsNone(OpId),
    /// Or unless it may give something else.
    NeedsValue(OpId),
    /// Or unless it may give anything at all.
    NeedsAny(OpId),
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
                [(operator @ (CmpOp::Is | CmpOp::IsNot), class)]
                    if matches!(operator, CmpOp::Is) == truth
                        && let ExprKind::Call(callee, arguments) = &subject.kind
                        && self.is_builtin_test(callee, "type")
                        && let [value] = &arguments.positional[..] =>
                {
                    let class = self.tested.get(&std::ptr::from_ref(class));
                    Vec::from_iter(class.and_then(|&it| about(value, Narrowing::IsInstance(it))))
                }
                [(operator @ (CmpOp::Is | CmpOp::IsNot), other)]
                    if matches!(operator, CmpOp::Is) != truth =>
                {
                    let other = self.tested.get(&std::ptr::from_ref(other));
                    Vec::from_iter(other.and_then(|&it| about(subject, Narrowing::IsNot(it))))
                }
                _ => Vec::new(),
            },
            ExprKind::Call(callee, arguments) if self.is_builtin_test(callee, "callable") => {
                let subject = arguments.positional.first();
                Vec::from_iter(subject.and_then(|it| about(it, Narrowing::IsCallable(truth))))
            }
            ExprKind::Call(callee, arguments) if self.is_builtin_test(callee, "isinstance") => {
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

    fn is_builtin_test(&self, callee: &Expr, test: Name) -> bool {
        matches!(callee.kind, ExprKind::Name(name) if name == test)
            && self.is_global(test)
            && self.captures.builtin_tests.contains(&test)
    }

    /// Marks the load with all that is known of the definition that it sees.
    pub(super) fn narrow(&mut self, load: OpId, known: &[Knowledge]) {
        let op = &self.code[load];
        let applies = |it: &&Knowledge| {
            matches!(op.kind, OpKind::Load(local) if local == it.local)
                && op.args[0] == it.definition
        };
        let narrowings: Vec<Narrowing> =
            known.iter().filter(applies).map(|it| it.narrowing).collect();
        if !narrowings.is_empty() {
            self.code.narrowings.insert(load, narrowings);
        }
    }

    /// The value, which counts only where some call passes the tests of its parameters.
    /// So a decorator that takes options, or a descriptor, gives each user just one of its results.
    pub(super) fn gated(&mut self, value: OpId) -> OpId {
        let scope = &self.tree.scopes[self.code.scope];
        let gate = |known: &Knowledge| {
            let source = self.code.origin(known.definition);
            let parameter = scope.parameters.get(source.0 as usize)?;
            let is_optional = matches!(
                parameter.default,
                Some(Expr { kind: ExprKind::Constant(Constant::None), .. })
            );
            match known.narrowing {
                _ if !is_optional && scope.name != "__get__" => None,
                Narrowing::IsNone => Some(Narrowing::NeedsNone(source)),
                Narrowing::IsNotNone => Some(Narrowing::NeedsValue(source)),
                _ => None,
            }
        };
        let mut gates: Vec<Narrowing> = self.known.iter().filter_map(gate).collect();
        gates.extend(self.gate_by_kind());
        if gates.is_empty() || self.loops.is_some() {
            return value;
        }
        let held = self.hidden_local("gated");
        self.store(held, value);
        let load = self.load(held);
        self.reaching.remove(&held);
        self.code.narrowings.insert(load, gates);
        load
    }

    /// A decorator may tell its function from its first option by their kinds.
    fn gate_by_kind(&mut self) -> Option<Narrowing> {
        let (scope, known) = (self.code.scope, self.known.clone());
        let tests_kind = |it: &&Knowledge| {
            self.code.origin(it.definition) == OpId(0)
                && matches!(
                    it.narrowing,
                    Narrowing::IsCallable(_)
                        | Narrowing::IsInstance(_)
                        | Narrowing::IsNoInstance(_)
                )
        };
        let tested = known.iter().find(tests_kind)?;
        let has_inner = self.tree.scopes.get(scope + 1).is_some_and(|it| it.parent == Some(scope));
        let is_decorator = has_inner && matches!(self.code[OpId(0)].kind, OpKind::Parameter);
        (is_decorator && self.loops.is_none())
            .then(|| Narrowing::NeedsAny(self.narrowed(tested.local, tested.definition, &known)))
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
