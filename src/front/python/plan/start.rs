//! What a place holds before any client's call has changed it.

use super::*;

pub enum Start {
    Unbound,
    /// One of the values of these operations.
    Values(Vec<At>),
    Unknown,
}

impl Plan<'_> {
    pub fn start(&self, place: Place) -> Start {
        self.start_of(place, true)
    }

    /// The same, for where it does not matter if the place starts unbound instead.
    pub fn start_if_bound(&self, place: Place) -> Start {
        self.start_of(place, false)
    }

    fn start_of(&self, place: Place, must_be_bound: bool) -> Start {
        let s = self.s;
        let early: Vec<Write> = self.changes(place).early.iter().map(|it| it.0).collect();
        let mut writes = [self.constructing_writes(place), early].concat();
        writes.sort_by_key(|write| write.at);
        let is_sure = |write: &Write| {
            s[write.at.0].code.as_ref().is_none_or(|code| code.is_certain(write.at.1))
                && match s[place.0] {
                    Object::Instance(..) => {
                        s[write.at.0].once.is_some() || self.is_in_constructor(write.at.0, place.0)
                    }
                    Object::Class(class) => {
                        matches!(place.1, Field::Attribute(name) if s[class].members.get(name) != Some(&false))
                    }
                    _ => s[write.at.0].once.is_some(),
                }
        };
        let may_be_imported = match s[place.0] {
            Object::Module(module) => s[module].source.as_ref().is_none_or(|source| {
                source.code(0).ops.iter().any(|op| matches!(op.kind, OpKind::ImportAll(_)))
            }),
            _ => false,
        };
        let last = match &writes[..] {
            [] => return if may_be_imported { Start::Unknown } else { Start::Unbound },
            [.., last] => last,
        };
        if is_sure(last) && writes.iter().all(|write| write.at.0 == last.at.0) {
            writes.drain(..writes.len() - 1);
        }
        let values: Option<Vec<At>> =
            writes.iter().map(|write| self.stored_op(write, place)).collect();
        values
            .filter(|_| writes.iter().any(is_sure) || !must_be_bound && !may_be_imported)
            .map_or(Start::Unknown, Start::Values)
    }

    /// Whether something other than the operation that makes it fills the container at the start.
    pub fn is_filled_early(&self, object: ObjectId) -> bool {
        let place = Place(object, Field::Items);
        let adds = |write: &Write| write.value.is_some_and(|value| !self.s[value].is_empty());
        self.constructing_writes(place).iter().any(adds) || !self.changes(place).early.is_empty()
    }

    /// The writes to a new object, but for those that are modelled as made later to an old one.
    pub(super) fn constructing_writes(&self, place: Place) -> Vec<Write> {
        let s = self.s;
        let changes = self.changes(place);
        let is_modelled = |write: &Write| changes.writes.iter().any(|other| other.at == write.at);
        let is_surely_constructing = |write: &Write| {
            s.op(write.at).is_some_and(|op| op.guard.is_none())
                && self.is_in_constructor(write.at.0, place.0)
        };
        let new = s
            .writes(place)
            .iter()
            .chain(s.computed_writes(place))
            .filter(|write| write.age == Age::New);
        let new = new.filter(|write| !self.misses_model(write.at, place));
        new.filter(|write| !is_modelled(write) || is_surely_constructing(write)).copied().collect()
    }

    /// Whether making such an instance always runs the body on it.
    fn is_in_constructor(&self, body: BodyId, object: ObjectId) -> bool {
        const MAX_CALLS: usize = 3;
        let s = self.s;
        let mut level = vec![body];
        for _ in 0..=MAX_CALLS {
            let is_first = |&body: &BodyId| {
                s.scope_of(body).map_or(matches!(s[body].role, Role::Helper), |it| {
                    matches!(it.name, "__init__" | "__post_init__" | "__new__")
                })
            };
            if level.iter().any(is_first) {
                return true;
            }
            let is_certain = |caller: &&At| {
                let on_it = |op: &crate::front::python::code::Op| {
                    op.args.first().is_some_and(|&first| {
                        s[s.node_of(At(caller.0, first))].contains(&Ref::new(object, Age::New))
                    })
                };
                s.op(**caller).is_some_and(|op| op.guard.is_none() && on_it(op))
            };
            level = level
                .iter()
                .flat_map(|&body| s.callers(body))
                .filter(is_certain)
                .map(|it| it.0)
                .collect();
        }
        false
    }

    pub(super) fn stored_operand(&self, write: &Write) -> Option<OpId> {
        let mut operands = self.s.op(write.at)?.args.iter().rev().copied();
        operands.find(|&it| Some(self.s.node_of(At(write.at.0, it))) == write.value)
    }

    /// The operation whose value the write stores.
    pub fn stored_op(&self, write: &Write, place: Place) -> Option<At> {
        let s = self.s;
        let (Some(op), At(body, _)) = (s.op(write.at), write.at) else {
            return s.field_default(write.at.0);
        };
        let value = match &op.kind {
            OpKind::Class(_) => s.member_op(write.at, place)?.1,
            _ => self.stored_operand(write)?,
        };
        // An enumeration's member is not the value that is written for it.
        (Some(s.node_of(At(body, value))) == write.value).then_some(At(body, value))
    }
}
