//! `getattr` and its kin, `__dict__` and `globals()`. A constant name makes them plain accesses.

use super::arguments::Args;
use super::shape::{Kind, Tag};
use super::slots::Root;
use super::state::{Key, Owner, Val};
use super::world::DoubtId;
use super::world::SlotId;
use super::{Flow, Lowering, Mode};
use crate::front::python::known;
use crate::front::python::syntax::{Name, intern};
use crate::front::python::term::Form;
use crate::ir::Expr;
use crate::verdict::Reason;

impl Lowering<'_> {
    pub fn reflect(&mut self, function: Name, args: &Args) -> Flow {
        let (operands, simple) = (args.all(), args.simple().unwrap_or_default());
        let name = simple.get(1).and_then(Val::as_str).map(intern);
        let answer = |truth| Some(Val::bool(Expr::bool(truth)));
        match (function, simple, name) {
            ("getattr", [object, _], Some(name)) => self.attribute(object, name),
            ("getattr", [object, _, default], Some(name)) => self.except(
                "AttributeError",
                |this| this.attribute(object, name),
                |_| Some(default.clone()),
            ),
            ("hasattr", [object, _], Some(name)) => self.except(
                "AttributeError",
                |this| this.attribute(object, name).and(answer(true)),
                |_| answer(false),
            ),
            ("setattr", [object, _, value], Some(name)) => self.set_attribute(object, name, value),
            ("delattr", [object, _], Some(name)) => {
                self.set_attribute(object, name, &Val::unbound())
            }
            ("getattr" | "hasattr", [object, ..], None) if object.shape.all(Kind::is_untyped) => {
                let held = object.shape.filter(|kind| matches!(kind, Kind::Held(_)));
                let default =
                    simple.get(2).map_or(held.clone(), |default| default.shape.join(&held));
                self.pure(function, &operands, &[], default.with(Kind::Plain))
            }
            ("vars", [object], _) => self.attribute(object, "__dict__"),
            ("globals", [], _) => {
                let module = self.world.named(Kind::Module(self.module().name));
                Some(self.compose(Tag::Namespace, vec![module]))
            }
            ("setattr" | "delattr", [object, ..], None) => {
                self.escape_object(object);
                self.reflection(function, &operands)
            }
            ("exec" | "eval", [_], _) => {
                self.escape_object(&self.world.named(Kind::Module(self.module().name)));
                self.reflection(function, &operands)
            }
            _ => self.reflection(function, &operands),
        }
    }

    pub fn reflection(&mut self, what: &str, operands: &[&Val]) -> Flow {
        let message = format!(
            "`{}` can reach variables and attributes that it does not name",
            self.excerpt()
        );
        let doubt = self.doubt_id(self.reason("reflection", message).with_subject(what));
        self.unknown(doubt, operands)
    }

    /// A sibling uses `method` of a value that is in doubt. If reflection gave it, it may be state.
    pub fn check_reflected_edit(&mut self, doubt: DoubtId, method: Name) {
        let cause = &self.world.doubts[doubt.0];
        let edits = method != "__getitem__"
            && known::members_named(method).iter().any(|row| row.mutates.has_position(0));
        if self.now.mode == Mode::Sibling && cause.code == "reflection" && edits {
            let message = format!("`{}` may edit the state: {}", self.excerpt(), cause.message);
            self.rule_out(Reason { message, span: self.span(), ..cause.clone() });
        }
    }

    /// A method of the `__dict__` of `object`.
    pub fn namespace_method(&mut self, namespace: &Val, method: Name, args: &Args) -> Flow {
        let object = self.parts(namespace).pop()?;
        let simple = args.simple().unwrap_or_default();
        let reads = matches!(
            method,
            "get" | "__getitem__" | "__contains__" | "copy" | "items" | "keys" | "values"
        );
        let is_plain = |kind: &Kind| kind.is_named() || self.world.class_of(kind).is_some();
        if let (Some(name), true) =
            (simple.first().and_then(Val::as_str), object.shape.all(is_plain))
        {
            let name = intern(name);
            return self.fork(&object, &|this, object| {
                this.named_entry(object, method, name, simple.get(1))
            });
        }
        if let ("update", [other], Some(_)) = (method, simple, object.shape.only())
            && let Some(items) = self.known_items(other).filter(|_| self.may_be(other, "dict"))
            && items.iter().step_by(2).all(|key| key.as_str().is_some())
        {
            for pair in items.chunks_exact(2) {
                self.named_entry(
                    &object,
                    "__setitem__",
                    intern(pair[0].as_str()?),
                    Some(&pair[1]),
                )?;
            }
            return Some(Val::none());
        }
        if !reads {
            self.escape_object(&object);
        }
        self.reflection("__dict__", &args.all())
    }

    fn named_entry(
        &mut self,
        object: &Val,
        method: Name,
        name: Name,
        second: Option<&Val>,
    ) -> Flow {
        let key = match object.shape.kinds()[0] {
            Kind::Module(module) => {
                self.source_of(module).map(|id| Key(Owner::Frame(self.import(id)), name))
            }
            _ => None,
        };
        let set = |this: &mut Self, value: &Val| match &key {
            Some(key) => this.set(key.clone(), value.clone()),
            None => this.set_field(object, name, value),
        };
        if let ("__setitem__", Some(value)) = (method, second) {
            set(self, value);
            return Some(Val::none());
        }
        let old = key.as_ref().map_or(self.field(object, name), |key| self.get(key));
        let default = second.cloned();
        match method {
            "__contains__" => Some(Val::bool(
                Form::Unbound.holds(&old.term).not().and(&Expr::bool(!old.is(&Kind::Unbound))),
            )),
            "__getitem__" => self.or_else(old, |this| this.throw("KeyError")),
            "get" => self.or_else(old, |_| default.or(Some(Val::none()))),
            "setdefault" => self.or_else(old, |this| {
                let default = default.unwrap_or_else(Val::none);
                set(this, &default);
                Some(default)
            }),
            "pop" | "__delitem__" => {
                let old = self.or_else(old, |this| default.or_else(|| this.throw("KeyError")))?;
                set(self, &Val::unbound());
                Some(old)
            }
            _ => {
                self.escape_object(object);
                self.reflection("__dict__", &[])
            }
        }
    }

    pub fn escape_namespaces(&mut self, val: &Val) {
        for kind in val.shape.kinds() {
            if let Kind::Compound(Tag::Namespace, parts) = kind {
                self.escape_object(&Val::new(val.term.clone(), parts[0].clone()));
            }
        }
    }

    /// Any attribute of the object may be assigned.
    pub fn escape_object(&mut self, object: &Val) {
        let message = format!(
            "`{}` can assign variables and attributes that it does not name",
            self.excerpt()
        );
        let reason =
            self.reason("reflection", message).with_subject("assignment by a computed name");
        let reason = reason.with_help("assign each by its own name");
        if self.now.mode == Mode::Construct {
            let doubt = self.doubt_id(reason);
            return self.grow_all(
                &object.shape,
                super::world::ELEMENTS,
                &Kind::Unknown(doubt).into(),
            );
        } else if self.now.mode != Mode::Sibling {
            return;
        }
        let is_reached = |kind: &Kind| match *kind {
            Kind::Module(name) => self
                .world
                .module_ids
                .get(name)
                .is_some_and(|id| self.round.modules_read.contains(id)),
            _ => (0..self.facts.slots.len()).any(|slot| match self.root(SlotId(slot)) {
                Root::Field(class, _) => {
                    self.world.class_of(kind) == Some(*class) && !matches!(kind, Kind::Singleton(_))
                }
                Root::Key(key) => key.0 == Owner::Named(kind.clone()),
                Root::Object(_) | Root::Memo(_) | Root::Items(_) => false,
            }),
        };
        if object.shape.any(is_reached) {
            self.rule_out(reason);
        }
    }
}
