//! Where the options of a decorator are written: an import passes them down through calls and closures.

use super::*;
use crate::front::python::code::{Cell, OpKind, Slot};
use crate::front::python::syntax::Passing;

impl Summary {
    /// The one operation whose value this parameter or variable has, in a body that runs once.
    pub fn option_source(&self, at: At) -> Option<At> {
        let (Role::Function(function), Some(_)) = (&self[at.0].role, self[at.0].once) else {
            return None;
        };
        match self.op(at)?.kind {
            OpKind::Parameter => self.argument_for(*function, at),
            OpKind::LoadCell(cell) => self.only_store(*function, at.0, cell),
            _ => None,
        }
    }

    /// What the one call of a body that runs once gives its `*args`, or its `**kwargs` if that is nothing.
    pub fn extra_arguments(&self, At(body, id): At) -> Option<(Passing, Vec<At>)> {
        let (Role::Function(function), Some(_)) = (&self[body].role, self[body].once) else {
            return None;
        };
        let passing = self.scope_of(body)?.parameters.get(id.0 as usize)?.passing;
        let (caller, slots, true) = self.only_call(*function, body)? else { return None };
        slots.iter().all(|&it| it == Slot::Position).then_some(())?;
        let extra = self.op(caller)?.args.iter().skip(1 + id.0 as usize);
        match passing {
            Passing::Rest => Some((passing, extra.map(|&it| At(caller.0, it)).collect())),
            Passing::RestKeywords => Some((passing, Vec::new())),
            Passing::Position | Passing::Either | Passing::Keyword => None,
        }
    }

    /// With how it passes its arguments, and whether surely no receiver comes before them.
    fn only_call(&self, function: ObjectId, body: BodyId) -> Option<(At, &[Slot], bool)> {
        let &[caller] = self.callers(body) else { return None };
        let (op, name) = (self.op(caller)?, self.scope_of(body)?.name);
        let (OpKind::Call(slots) | OpKind::Method(_, slots)) = &op.kind else { return None };
        // Python itself chooses the arguments of most special methods.
        let is_hook = name.starts_with("__") && !matches!(name, "__init__" | "__call__");
        if is_hook || slots.iter().any(|it| matches!(it, Slot::Star | Slot::DoubleStar)) {
            return None;
        }
        let is_it = |it: &Ref| match (&op.kind, self[*it]) {
            (OpKind::Method(name, _), Object::Module(_)) => self
                .held(Place(it.object(), Field::Attribute(name)))
                .iter()
                .all(|it| it.object() == function),
            (kind, _) => matches!(kind, OpKind::Call(_)) && it.object() == function,
        };
        Some((caller, slots, self[self.node_of(At(caller.0, op.args[0]))].iter().all(is_it)))
    }

    fn argument_for(&self, function: ObjectId, At(body, id): At) -> Option<At> {
        let (scope, index) = (self.scope_of(body)?, id.0 as usize);
        let parameter = scope.parameters.get(index)?;
        let (caller, slots, is_direct) = self.only_call(function, body)?;
        let op = self.op(caller)?;
        let given = |position: usize| Some(At(caller.0, op.args[position + 1]));
        let count = slots.iter().filter(|&&it| it == Slot::Position).count();
        let named = slots.iter().position(|&it| it == Slot::Keyword(parameter.name));
        match (parameter.passing, named) {
            (Passing::Rest | Passing::RestKeywords | Passing::Position, _) => None,
            (_, Some(position)) => given(position),
            (Passing::Either, None) if is_direct && index < count => given(index),
            // A receiver may come first.
            (Passing::Either, None) if !is_direct && index <= count => None,
            (_, None) => {
                let is_patched = self.patches().any(|it| it.0 == function);
                let site =
                    self.site(function).filter(|_| !is_patched && parameter.default.is_some())?;
                let earlier = scope.parameters[..index].iter().filter(|it| it.default.is_some());
                Some(At(site.0, self.op(site)?.args[earlier.count()]))
            }
        }
    }

    fn only_store(&self, function: ObjectId, body: BodyId, cell: Cell) -> Option<At> {
        let own = self.id_of(Object::Frame(body));
        let outer = self.held(Place(function, Field::Source)).iter().map(|it| it.object());
        let mut frames = own.into_iter().chain(outer).filter(|&it| self.has_cell(it, cell));
        let frame = frames.next().filter(|&it| self.is_single(it))?;
        let place = Place(frame, Field::Attribute(cell.name));
        let [store] = self.writes(place) else { return None };
        let is_alone = frames.all(|it| it == frame) && self.computed_writes(place).next().is_none();
        let op = self.op(store.at).filter(|_| is_alone && self.is_once(store.at))?;
        Some(At(store.at.0, op.args[0]))
    }
}
