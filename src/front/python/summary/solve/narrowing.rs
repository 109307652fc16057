//! Leaves out of a variable what the tests before it have ruled out.

use super::rules::Rule;
use super::{Shared, Solver};
use crate::front::python::code::Narrowing;
use crate::front::python::known;
use crate::front::python::summary::facts::*;
use crate::front::python::summary::objects::*;
use crate::front::python::syntax::Name;

impl Solver<'_> {
    pub(super) fn narrow(
        &mut self,
        at: At,
        narrowings: &[Narrowing],
        mut from: NodeId,
        to: NodeId,
    ) {
        for (index, &narrowing) in narrowings.iter().enumerate() {
            let next = if index + 1 == narrowings.len() { to } else { self.node_like(to) };
            match narrowing {
                Narrowing::IsNone => self.give(next, Object::NONE),
                Narrowing::NeedsNone(other) => {
                    self.watch(self.s.node_of(At(at.0, other)), at, Rule::FlowIfNone(from, next))
                }
                Narrowing::IsNot(other) => self.watch(
                    self.s.node_of(At(at.0, other)),
                    at,
                    Rule::NarrowByMarker(from, next),
                ),
                Narrowing::NeedsValue(other) => self.watch(
                    self.s.node_of(At(at.0, other)),
                    at,
                    Rule::FlowUnlessNone(from, next),
                ),
                Narrowing::NeedsAny(other) => {
                    self.watch(self.s.node_of(At(at.0, other)), at, Rule::FlowIfAny(from, next))
                }
                Narrowing::IsCallable(truth) => self.watch(from, at, Rule::Callable(truth, next)),
                Narrowing::IsNotNone => self.watch(from, at, Rule::NotNone(next)),
                Narrowing::IsInstance(classes) | Narrowing::IsNoInstance(classes) => {
                    let is_instance = matches!(narrowing, Narrowing::IsInstance(_));
                    self.watch(
                        self.s.node_of(At(at.0, classes)),
                        at,
                        Rule::NarrowBy(is_instance, from, next),
                    );
                }
            }
            from = next;
        }
    }

    pub(super) fn narrow_by(
        &mut self,
        at: At,
        class: Ref,
        is_instance: bool,
        from: NodeId,
        to: NodeId,
    ) {
        let is_plain = |id: ClassId| {
            let info = &self.s[id];
            info.metaclass.is_none()
                && info.kind != ClassKind::Protocol
                && info.unknown_base().is_none()
                && !info.is_abstract
        };
        match self.s[class] {
            Object::Container("tuple", ..) if is_instance => {
                let classes = self.input(at, Rule::NarrowBy(true, from, to));
                self.flow_out(class, Field::Items, classes);
            }
            Object::Class(id) if is_plain(id) && self.s[id].is_single => {
                self.watch_with(from, at, Rule::Narrow(is_instance, to), class)
            }
            Object::Known(name) if known::is_complete(name) => {
                self.watch_with(from, at, Rule::Narrow(is_instance, to), class)
            }
            _ => self.flow(from, to),
        }
    }

    /// Only a marker is left out: a bare object that an import has made.
    pub(super) fn narrow_by_marker(&mut self, at: At, marker: Ref, from: NodeId, to: NodeId) {
        let is_bare = match self.s[marker] {
            Object::Container(class, ..) => class == "object",
            Object::Instance(class, _) => self.s[class].builtin_base().is_none(),
            _ => false,
        };
        match is_bare && self.s.is_single(marker.object()) {
            true => self.watch_with(from, at, Rule::Unless(to), marker.aged()),
            false => self.flow(from, to),
        }
    }

    pub(super) fn narrow_value(
        &mut self,
        at: At,
        value: Ref,
        class: Ref,
        is_instance: bool,
        to: NodeId,
    ) {
        if let (Object::Lost(_), Object::Known(name @ ("str" | "bytes")), true) =
            (self.s[value], self.s[class], is_instance)
        {
            self.give(to, Object::Scalar(name));
            let heirs = self.shared(Shared::LostHeirs(name)).0;
            return self.watch_with(heirs, at, Rule::Narrow(true, to), class);
        }
        if self.is_instance(value, class) != Some(!is_instance) {
            self.add(to, value);
        } else if let Some(own) = self.s.class_of(value.object()) {
            self.classes.ruled_out.entry(own).or_default().push((to, value));
        }
    }

    /// `None` if that is not certain.
    fn is_instance(&self, value: Ref, class: Ref) -> Option<bool> {
        let derives = |own: Name, base: Name| known::is_subclass(own, base);
        match (self.s[value], self.s[class]) {
            (object, _)
                if object.is_untyped()
                    || object == Object::Scalar("type")
                    || object.clock().is_some() =>
            {
                None
            }
            (Object::Instance(own, _), _) if self.is_unsettled(own) => None,
            (Object::Instance(own, _), Object::Class(base)) => Some(self.s.derives(own, base)),
            (Object::Instance(own, _), Object::Known(base)) => Some(
                self.s[own]
                    .lineage
                    .iter()
                    .any(|it| matches!(it.0, Base::Builtin(name) if derives(name, base))),
            ),
            // These stand for their subclasses too, or for other types that behave alike.
            (Object::Container(own, ..), _) if !known::is_complete(own) => None,
            (Object::Container("dict", _, Sort::Given(_)), _) => None,
            (Object::Container(_, _, Sort::Inner(_)), Object::Class(_)) => None,
            (
                Object::Function(..) | Object::Bound(..) | Object::Generator(_) | Object::Module(_),
                _,
            ) => Some(false),
            (_, Object::Known(base)) => Some(derives(self.s.builtin_class(value.object())?, base)),
            _ => self.s.builtin_class(value.object()).map(|_| false),
        }
    }

    fn is_unsettled(&self, class: ClassId) -> bool {
        let info = &self.s[class];
        info.unknown_base().is_some()
            || info.lineage.iter().any(|it| !it.1)
            || self.s.defines(class, "__class__")
            || self.s.defines(class, "__getattribute__")
            || self.classes.unsettled.contains(&class)
    }

    /// The class gains a base, or an instance is given another class.
    pub(super) fn unsettle(&mut self, class: ClassId) {
        self.classes.unsettled.insert(class);
        for (node, value) in self.classes.ruled_out.remove(&class).unwrap_or_default() {
            self.add(node, value);
        }
    }
}
