//! Assigning and deleting attributes.

use super::arguments::Args;
use super::attributes::{Lookup, MAX_KINDS};
use super::values::Val;
use super::{Flow, Lowering};
use crate::front::python::summary::*;
use crate::front::python::syntax::Name;
use crate::ir::Expr;

impl Lowering<'_> {
    /// Assigns an attribute, or deletes it. `is_plain` skips the class's `__setattr__`.
    pub(super) fn set_attribute(
        &mut self,
        object: &Val,
        name: Name,
        val: Option<&Val>,
        is_plain: bool,
    ) -> Flow {
        let (s, field) = (self.s, Field::Attribute(name));
        let hook = if val.is_some() { "__setattr__" } else { "__delattr__" };
        let operands: Vec<&Val> = [object].into_iter().chain(val).collect();
        let whole = |this: &mut Self, object: &Val| {
            this.opaque(&format!("{hook} {name}"), &[&[object], &operands[1..]].concat())
        };
        let classify = |this: &Self, item: Ref| match s[item] {
            _ if name.ends_with("__") => Lookup::Unknown,
            Object::Instance(class, _) if !is_plain && s.defines(class, hook) => {
                Lookup::Class(class)
            }
            Object::Instance(class, _) if this.lacks_slot(class, name) => Lookup::Unknown,
            Object::Instance(class, _) if is_plain || !s[class].is_frozen => match this
                .chain(class, None, name)
            {
                Some((mut classes, None)) => {
                    let is_data = |it: &Ref| s.is_data_descriptor(it.object());
                    classes.retain(|&it| s.held(Place(s[it].object, field)).iter().any(is_data));
                    Lookup::Instance(item.is_new(), classes, None, None)
                }
                _ => Lookup::Unknown,
            },
            Object::Class(class)
                if s[class]
                    .metaclass
                    .is_some_and(|it| s.defines(it, hook) || s.defines(it, name)) =>
            {
                Lookup::Unknown
            }
            Object::Class(_)
            | Object::Module(_)
            | Object::Function(..)
            | Object::Wrapper(Wrapper::Memo { .. }, _)
                if s.is_single(item.object()) =>
            {
                Lookup::Own(item.object())
            }
            Object::NONE => Lookup::Nothing,
            _ => Lookup::Unknown,
        };
        let has_both_ages = object.refs.iter().any(|it| {
            it.is_new()
                && object.refs.iter().any(|other| !other.is_new() && other.object() == it.object())
        });
        if object.refs.len() > 4 * MAX_KINDS
            && !self.needs_care(&self.plan.effects_at(self.now.at), &operands)
            || has_both_ages
        {
            return whole(self, object);
        }
        self.fork(object, classify, &|this, object, kind| match kind {
            Lookup::Nothing => this.throw("AttributeError"),
            Lookup::Class(_) => {
                let name = this.string(name);
                this.special(object, hook, Args::of([name].into_iter().chain(val.cloned())))
            }
            Lookup::Instance(_, classes, ..) if !classes.is_empty() => {
                let holder = this.object(s[classes[0]].object);
                let member = this.read_place(&holder, field).val;
                match member.refs[..] {
                    [only] if classes.len() == 1 => this.set_through(&member, only, object, val),
                    _ => whole(this, object),
                }
            }
            Lookup::Instance(..) | Lookup::Own(_) => {
                this.set_own(object, field, val, "AttributeError")
            }
            Lookup::Builtin(_) | Lookup::Unknown => whole(this, object),
        })
    }

    /// Whether `__slots__` leaves no room for the attribute, so that assigning it raises.
    fn lacks_slot(&self, class: ClassId, name: Name) -> bool {
        let s = self.s;
        let lacks = |base: ClassId| {
            let declared = s.held(Place(s[base].object, Field::Attribute("__slots__")));
            let is_other = |it: &Ref| match s[*it] {
                Object::Text(slot) => !name.ends_with(slot) && slot != "__dict__",
                other => matches!(other, Object::Container(..)),
            };
            !declared.is_empty() && s.reach(declared, |_| true).iter().all(is_other)
        };
        !s.defines(class, name) && s[class].classes().all(lacks)
    }

    pub(super) fn set_own(
        &mut self,
        object: &Val,
        field: Field,
        val: Option<&Val>,
        error: Name,
    ) -> Flow {
        let is_bound =
            if val.is_some() { Expr::bool(true) } else { self.read_place(object, field).is_bound };
        self.throw_if(&is_bound.not(), error)?;
        self.write_place(object, field, val)
    }

    pub(super) fn set_through(
        &mut self,
        member: &Val,
        item: Ref,
        object: &Val,
        val: Option<&Val>,
    ) -> Flow {
        let args = Args::of([object.clone()].into_iter().chain(val.cloned()));
        if !matches!(self.s[item], Object::Wrapper(..)) {
            return self.special(
                member,
                if val.is_some() { "__set__" } else { "__delete__" },
                args,
            );
        }
        match self
            .read_place(member, if val.is_some() { Field::Setter } else { Field::Deleter })
            .val
        {
            setter if setter.refs.is_empty() => self.throw("AttributeError"),
            setter => self.call(&setter, args),
        }
    }
}
