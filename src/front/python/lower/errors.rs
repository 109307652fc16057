//! Exceptions. One is a pair of its class and of everything else about it.

use super::flow::Leaving;
use super::term::{self, Form};
use super::values::Val;
use super::{Flow, Lowering};
use crate::front::python::known;
use crate::front::python::summary::*;
use crate::front::python::syntax::Name;
use crate::ir::{Expr, StmtKind};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ErrorClass {
    Builtin(Name),
    Own(ClassId),
}

impl Lowering<'_> {
    fn error(&mut self, class: ErrorClass, rest: Expr) -> Val {
        let name = match class {
            ErrorClass::Builtin(name) => term::named(name),
            ErrorClass::Own(class) => term::named(&self.label_of(self.s[class].object)),
        };
        if !self.thrown.iter().any(|known| known.1 == class) {
            self.thrown.push((name.clone(), class));
        }
        self.value(Form::Cons.of([name, rest]), [])
    }

    pub(super) fn throw(&mut self, class: Name) -> Flow {
        let error = self.error(ErrorClass::Builtin(class), term::none());
        self.leave(Leaving::Raise, error)
    }

    pub(super) fn throw_if(&mut self, condition: &Expr, class: Name) -> Option<()> {
        self.leave_if(condition, |this| this.throw(class))
    }

    /// Raises some exception that depends on the arguments.
    pub(super) fn fail_somehow(&mut self, name: &str, args: &[Expr]) -> Flow {
        let class = term::some_class(&format!("{name}.error"), args);
        let error =
            self.value(Form::Cons.of([class, term::opaque(&format!("{name}.details"), args)]), []);
        self.leave(Leaving::Raise, error)
    }

    pub(super) fn may_fail(&mut self, name: &str, args: &[Expr]) -> Option<()> {
        self.leave_if(&term::test(&format!("{name}.raises"), args), |this| {
            this.fail_somehow(name, args)
        })
    }

    /// `leave` must not come back.
    pub(super) fn leave_if(
        &mut self,
        condition: &Expr,
        leave: impl FnOnce(&mut Self) -> Flow,
    ) -> Option<()> {
        if condition.is_true() {
            return leave(self).map(drop);
        } else if !condition.is_false() {
            let state = self.now.state.clone();
            let (then, _) = self.capture(leave);
            self.now.state = state;
            self.emit(StmtKind::If { condition: condition.clone(), then, otherwise: Vec::new() });
        }
        Some(())
    }

    fn error_class(&self, item: Ref) -> Option<ErrorClass> {
        match self.s[item] {
            Object::Known(name) => known::is_exception(name).then_some(ErrorClass::Builtin(name)),
            Object::Class(class) | Object::Instance(class, _) => {
                self.s[class].is_single.then_some(ErrorClass::Own(class))
            }
            _ => None,
        }
    }

    /// What `raise` makes of its operand. `made` is the exception, with all that it holds.
    pub(super) fn raised(&mut self, operand: At, made: &Val) -> Val {
        let s = self.s;
        let code = &self.frame().code;
        // All exceptions of a builtin class are one object, which also stands for its subclasses.
        let source = match &code[code.origin(operand.1)] {
            op if matches!(op.kind, crate::front::python::code::OpKind::Call(_)) => {
                At(operand.0, op.args[0])
            }
            _ => operand,
        };
        let classes: Vec<Option<ErrorClass>> = s[s.node_of(source)]
            .iter()
            .map(|&it| {
                self.error_class(it).filter(|_| {
                    source == operand || matches!(s[it], Object::Known(_) | Object::Class(_))
                })
            })
            .collect();
        let rest = self.snapshot(made);
        match classes[..] {
            // `OSError` picks a subclass by the number that it is given.
            [Some(class)]
                if source == operand
                    || !matches!(
                        class,
                        ErrorClass::Builtin("OSError" | "IOError" | "EnvironmentError")
                    ) =>
            {
                self.error(class, rest)
            }
            _ => self.value(
                Form::Cons.of([term::some_class("type", std::slice::from_ref(&rest)), rest]),
                [],
            ),
        }
    }

    pub(super) fn matches(&mut self, error: &Val, handler: &Val) -> Expr {
        let class = term::nth(&error.term, 0);
        let wanted: Option<Vec<ErrorClass>> = {
            let all = self.elements(handler).unwrap_or(vec![handler.clone()]);
            all.iter()
                .map(|it| if let [only] = it.refs[..] { self.error_class(only) } else { None })
                .collect()
        };
        let unknown = term::test("matches", &[class.clone(), self.snapshot(handler)]);
        wanted.map_or(unknown, |wanted| self.is_among(&class, &wanted))
    }

    pub(super) fn is_builtin_error(&self, error: &Val, class: Name) -> Expr {
        self.is_among(&term::nth(&error.term, 0), &[ErrorClass::Builtin(class)])
    }

    fn is_among(&self, class: &Expr, wanted: &[ErrorClass]) -> Expr {
        let unknown = term::test(&format!("matches {wanted:?}"), std::slice::from_ref(class));
        if wanted.contains(&ErrorClass::Builtin("BaseException")) {
            return Expr::bool(true);
        }
        let s = self.s;
        let derives = |own: ErrorClass, base: &ErrorClass| match (own, *base) {
            (ErrorClass::Builtin(own), ErrorClass::Builtin(base)) => {
                Some(known::is_subclass(own, base))
            }
            (ErrorClass::Builtin(_), ErrorClass::Own(_)) => Some(false),
            (ErrorClass::Own(own), _)
                if s[own].unknown_base().is_some() || s[own].lineage.iter().any(|it| !it.1) =>
            {
                None
            }
            (ErrorClass::Own(own), ErrorClass::Own(base)) => Some(s.derives(own, base)),
            (ErrorClass::Own(own), ErrorClass::Builtin(base)) => {
                Some(s[own].lineage.iter().any(
                    |it| matches!(it.0, Base::Builtin(name) if known::is_subclass(name, base)),
                ))
            }
        };
        self.thrown.iter().fold(unknown, |otherwise, (name, own)| {
            let verdicts: Option<Vec<bool>> =
                wanted.iter().map(|base| derives(*own, base)).collect();
            verdicts.map_or(otherwise.clone(), |all| {
                class.equals(name).ite(&Expr::bool(all.contains(&true)), &otherwise)
            })
        })
    }
}
