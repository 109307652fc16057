//! Which instances an operation can get at, so that it depends on their cells alone.

use super::Lowering;
use super::values::{Detail, Val};
use crate::front::python::code::OpKind;
use crate::front::python::summary::*;
use crate::ir::Expr;

impl Lowering<'_> {
    /// The instances whose cells an operation on these values can get at, if they are known.
    pub(super) fn anchors(&self, operands: &[&Val]) -> Option<Vec<Expr>> {
        let mut all: Vec<Expr> = Vec::new();
        for val in operands {
            let carriers = || val.refs.iter().filter(|it| self.plan.is_carrier(it.object()));
            let is_instance = |it: &Ref| {
                self.s.class_of(it.object()).is_some() && !self.s.can_be_edited(it.object())
            };
            let holds_others = |it: &Ref| {
                self.s
                    .inside(*it)
                    .iter()
                    .any(|inner| !inner.is_new() && self.plan.is_carrier(inner.object()))
            };
            // Moving an iterator on puts nothing into it.
            let is_filled_later = |it: &Ref| {
                it.is_new()
                    && self.learnt.edited.contains(&it.object())
                    && !matches!(self.s[*it], Object::Container("iterator", ..))
            };
            let own = match val.detail.as_deref() {
                _ if carriers().any(is_filled_later)
                    && carriers().any(|it| !is_instance(it) || holds_others(it)) =>
                {
                    return None;
                }
                Some(Detail::Closure(..)) if carriers().next().is_some() => {
                    self.closure_anchors(val)?
                }
                Some(_) => self.anchors(&val.components())?,
                None if carriers().next().is_none() => Vec::new(),
                None if carriers().all(|it| is_instance(it) && !it.is_new()) => {
                    vec![val.term.clone()]
                }
                None if carriers().all(|it| is_instance(it) && !holds_others(it)) => carriers()
                    .any(|it| !it.is_new())
                    .then(|| val.term.clone())
                    .into_iter()
                    .collect(),
                None => val.anchors.as_deref()?.to_vec(),
            };
            own.into_iter()
                .for_each(|anchor| all.extend((!all.contains(&anchor)).then_some(anchor)));
        }
        Some(all)
    }

    /// A function that is defined in a method, and whose only carrier is that method's receiver.
    fn closure_anchors(&self, val: &Val) -> Option<Vec<Expr>> {
        let Some(Detail::Closure(serial, defaults)) = val.detail.as_deref() else { return None };
        let frame = self.now.frames.iter().find(|frame| frame.serial == *serial)?;
        let (object, receiver) =
            (self.s.id_of(Object::Frame(frame.body))?, frame.values.first()?.as_ref()?);
        let name = self.s.scope_of(frame.body)?.parameters.first()?.name;
        let stores = frame
            .code
            .ops
            .iter()
            .filter(|op| matches!(op.kind, OpKind::StoreCell(cell) if cell.name == name));
        let is_carrying = |field: &&Field| {
            self.s.held(Place(object, **field)).iter().any(|it| self.plan.is_carrier(it.object()))
        };
        let is_only_one = self
            .s
            .parts(object)
            .iter()
            .filter(is_carrying)
            .all(|field| *field == Field::Attribute(name))
            && stores.count() == 1
            && val
                .refs
                .iter()
                .flat_map(|it| self.s.held(Place(it.object(), Field::Source)))
                .all(|it| it.object() == object);
        self.anchors(&defaults.iter().chain([receiver]).collect::<Vec<_>>()).filter(|_| is_only_one)
    }
}
