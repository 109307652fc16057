//! Calls of classes.

use super::arguments::Args;
use super::opaque::Work;
use super::values::Val;
use super::{Flow, Lowering};
use crate::front::python::code::OpKind;
use crate::front::python::summary::*;
use crate::front::python::syntax::{Name, Passing};

impl Lowering<'_> {
    /// Whether making an instance does no more than keep its arguments.
    pub(super) fn only_stores(&self, class: ClassId, work: &Work) -> bool {
        let is_harmless = |kind: &OpKind| {
            matches!(
                kind,
                OpKind::Parameter
                    | OpKind::Load(_)
                    | OpKind::Store(_)
                    | OpKind::Constant(_)
                    | OpKind::SetAttribute(_)
                    | OpKind::Display("tuple" | "list")
            )
        };
        let is_simple = |body: BodyId| {
            self.s.callees(body).next().is_none()
                && self.s[body].code.iter().flat_map(|it| &it.ops).all(|op| is_harmless(&op.kind))
        };
        !matches!(self.s[class].kind, ClassKind::Enum | ClassKind::Dictionary)
            && self.s[class]
                .lineage
                .iter()
                .all(|it| matches!(it.0, Base::Class(_)) || self.s[class].kind == ClassKind::Record)
            && work.facts.iter().all(|fact| !matches!(*fact, Fact::Calls(body) if !is_simple(body)))
    }

    /// Whether the constructor surely takes these arguments.
    pub(super) fn fits(&self, class: ClassId, work: &Work, args: &Args) -> bool {
        let s = self.s;
        let own = work
            .facts
            .iter()
            .find_map(|fact| if let Fact::Calls(body) = *fact { s.scope_of(body) } else { None });
        let formals: Vec<(Name, bool)> = match own {
            Some(scope) if scope.parameters.iter().any(|it| it.passing != Passing::Either) => {
                return false;
            }
            Some(scope) => {
                scope.parameters.iter().skip(1).map(|it| (it.name, it.default.is_some())).collect()
            }
            None => s[class].fields.iter().map(|it| (it.name, it.default.is_some())).collect(),
        };
        let Some(unplaced) = formals.get(args.positional.len()..) else { return false };
        let is_named = |name: Name| args.keywords.iter().any(|it| it.0 == name);
        args.rest.is_none()
            && args.more.is_none()
            && args.keywords.iter().all(|it| unplaced.iter().any(|formal| formal.0 == it.0))
            && unplaced.iter().all(|&(name, is_optional)| is_optional || is_named(name))
    }

    pub(super) fn instantiate(&mut self, callee: &Val, class: ClassId, args: &Args) -> Flow {
        let (s, operands) = (self.s, [vec![callee], args.all()].concat());
        let work = self.work_here();
        let hook =
            s[class].metaclass.and_then(|it| self.chain(it, None, "__call__")).map(|it| it.0);
        if let Some([meta]) = hook.as_deref()
            && self.needs_care(&work.effects, &operands)
        {
            let meta = self.object(s[*meta].object);
            let hook = self.read_place(&meta, Field::Attribute("__call__")).val;
            if self.all_are(&hook, |it| matches!(it, Object::Function(..))) {
                return self.call(&hook, args.clone().after(callee));
            }
        }
        let instance = s
            .id_of(Object::Instance(class, s.birth_in(self.now.at.0)))
            .map(|it| Ref::new(it, Age::New));
        let is_plain = s[class].metaclass.is_none()
            && s[class].kind == ClassKind::Ordinary
            && s[class].lineage.iter().all(|it| matches!(it.0, Base::Class(_)))
            && s.defines(class, "__init__")
            && !s.defines(class, "__new__");
        let Some(instance) =
            instance.filter(|_| is_plain && self.needs_care(&work.effects, &operands))
        else {
            let is_total = self.only_stores(class, &work) && self.fits(class, &work, args);
            return self.perform(
                &format!("call{}", args.form()),
                &operands,
                Work { is_total, ..work },
            );
        };
        self.learnt.edited.insert(instance.object());
        let history = self.history(instance.object()).expr();
        let made = self.computed(
            &format!("new {}", self.label_of(s[class].object)),
            &[history],
            vec![instance],
        );
        self.extend_history(instance.object(), "made", &[]);
        self.special(&made, "__init__", args.clone())?;
        Some(made)
    }
}
