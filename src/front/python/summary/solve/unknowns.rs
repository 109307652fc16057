//! Values whose type is not known. Not knowing widens: an access to one is an access to everything
//! of that name that it could be.

use super::protocols::{Protocol, Work};
use super::rules::{Rule, Seek, Then};
use super::{Shared, Solver};
use crate::front::python::known::{self, Kind};
use crate::front::python::summary::facts::*;
use crate::front::python::summary::objects::*;
use crate::front::python::syntax::{Name, intern};

impl Solver<'_> {
    /// Notes what it takes to look at the value at all.
    pub(super) fn touch(&mut self, at: At, item: Ref) {
        match self.s[item] {
            Object::Lost => self.note(at, Fact::Unresolved),
            Object::Resource(name) => self.note(at, Fact::Outside(name)),
            Object::Foreign(name) => self.note(at, Fact::Foreign(name)),
            Object::Opaque(name, _) => {
                self.note(at, Fact::Foreign(name));
                self.note_read(at, item, Field::Items);
            }
            Object::Plain(Some(_)) => self.note_read(at, item, Field::Items),
            _ => {}
        }
    }

    /// What something with no source gives. Only those that an import makes are told apart.
    pub(super) fn opaque(&self, name: Name, at: At) -> Object {
        Object::Opaque(name, if self.s.is_once(at) { at } else { At::default() })
    }

    /// The objects with this attribute that a value of unknown type may be.
    fn candidates(&mut self, object: Ref, name: Name) -> NodeId {
        let exposure = if self.s[object] == Object::Lost { Exposure::Lost } else { Exposure::Seen };
        self.shared(Shared::Having(exposure, name)).0
    }

    pub(super) fn unknown_attribute(
        &mut self,
        at: At,
        object: Ref,
        name: Name,
        seek: Seek,
        then: Then,
    ) {
        self.touch(at, object);
        let (is_lost, is_special) = (self.s[object] == Object::Lost, name.ends_with("__"));
        let may_be_ours = !is_special && !matches!(self.s[object], Object::Resource(_));
        if may_be_ours && (is_lost || name.starts_with('_')) {
            let candidates = self.candidates(object, name);
            if !(is_lost && self.get_from_lost(at, candidates, name, seek, then)) {
                self.watch(candidates, at, Rule::Get(name, seek, then));
            }
        } else if let (true, Then::Give(to)) = (may_be_ours, then) {
            // A client could call a public method itself, but would not edit what is in a field.
            let containers = self.shared(Shared::Anyones(name)).0;
            self.flow(containers, to);
        }
        let row =
            known::immutable_member(name).filter(|_| matches!(self.s[object], Object::Plain(_)));
        match (then, row, self.s[object]) {
            (_, Some(row), _) if row.kind != Kind::Value => {
                self.deliver_method(at, name, object, then)
            }
            (_, Some(_), _) => self.deliver_new(at, Object::PLAIN, then),
            (Then::Call(args, to) | Then::Drive(args, to, _), None, _) => {
                self.unknown_method(at, object, name, args, to)
            }
            (Then::Give(to), None, _) if known::is_editing_method(name) => {
                self.deliver_method(at, name, object, then);
                self.add(to, object);
            }
            (Then::Give(to), None, Object::Plain(_)) if is_special && name != "__dict__" => {
                self.give(to, Object::PLAIN)
            }
            (Then::Give(to), None, Object::Plain(_)) => {
                self.note(at, Fact::ReadsClient);
                let part = self.derive(Object::Plain(Some(Supply::Member(at))), object);
                self.add(to, part);
            }
            (Then::Give(to), None, _) => self.add(to, object),
        }
    }

    /// All accesses of one form to lost objects share a helper, since each may reach the same
    /// many objects. Says whether the access has such a form.
    fn get_from_lost(
        &mut self,
        at: At,
        candidates: NodeId,
        name: Name,
        seek: Seek,
        then: Then,
    ) -> bool {
        let (given, to) = match then {
            Then::Give(to) => (None, to),
            Then::Call(args, to)
                if self.s[args].is_closed() && self.s[args].keywords.is_empty() =>
            {
                (Some(self.s[args].positional.clone()), to)
            }
            Then::Call(..) | Then::Drive(..) => return false,
        };
        let (work, is_new) = self.helper(at, Work::Lost(name, seek, given.as_ref().map(Vec::len)));
        let result = self.s[work.0].result;
        let count = given.as_ref().map_or(0, Vec::len) as u32;
        let formals: Vec<NodeId> =
            (0..count).map(|index| self.scratch(work, NodeId(index), 0)).collect();
        given.iter().flatten().zip(&formals).for_each(|(&value, &formal)| self.flow(value, formal));
        self.flow(result, to);
        if is_new {
            let then = if given.is_some() {
                Then::Call(self.positional(&formals), result)
            } else {
                Then::Give(result)
            };
            self.note(work, Fact::Unresolved);
            self.watch(candidates, work, Rule::Get(name, seek, then));
        }
        true
    }

    pub(super) fn unknown_method(
        &mut self,
        at: At,
        object: Ref,
        name: Name,
        args: ArgsId,
        to: NodeId,
    ) {
        self.touch(at, object);
        let operands = self.all_arguments(at, args);
        let only_reads = matches!(
            name,
            "__getitem__" | "__contains__" | "get" | "items" | "keys" | "values" | "copy"
        ) || known::immutable_member(name).is_some();
        let edits = known::is_editing_method(name);
        if edits {
            self.edit_unknown(at, object, None);
        }
        for operand in operands {
            match (name, only_reads) {
                (_, true) => self.watch(operand, at, Rule::Involve(Protocol::Key)),
                ("update" | "extend", _) => {
                    let taken = [self.elements(at, operand), self.values(at, operand)];
                    taken.into_iter().for_each(|values| self.keep_in(at, object, values));
                }
                _ if edits || self.s[object] != Object::Lost => self.keep_in(at, object, operand),
                _ => self.hand(at, operand, Exposure::Foreign),
            }
            if matches!(name, "get" | "pop" | "setdefault") {
                self.watch(operand, at, Rule::Containers(to));
            }
        }
        match self.s[object] {
            _ if name == "__contains__" => self.give(to, Object::BOOL),
            Object::Plain(_) if matches!(name, "__getitem__" | "__setitem__" | "__delitem__") => {
                self.add(to, object)
            }
            Object::Plain(_) => {
                match known::outside_member(name) {
                    Some(row) => self.note(at, Fact::Outside(intern(&row.name))),
                    None => self.note(at, Fact::CallsClient),
                }
                let result = self.derive(Object::Plain(Some(Supply::Member(at))), object);
                self.add(to, result);
            }
            Object::Opaque(outer, _) if !only_reads || name == "get" => {
                let is_special = name.ends_with("__");
                match known::member(outer, name).or(known::outside_member(name)) {
                    Some(row) if row.effect.reads_outside() => {
                        self.note(at, Fact::Outside(intern(&row.name)))
                    }
                    _ if is_special => {}
                    _ => self.note(at, Fact::Foreign(intern(&format!("{outer}.{name}")))),
                }
                self.add(to, object);
            }
            Object::Foreign(outer) => self.give(to, self.opaque(outer, at)),
            _ => self.add(to, object),
        }
    }

    /// Whoever has the object has the values too.
    fn keep_in(&mut self, at: At, object: Ref, values: NodeId) {
        let exposure = match self.s[object] {
            Object::Lost => Exposure::Lost,
            Object::Foreign(_) | Object::Opaque(..) => Exposure::Foreign,
            _ => Exposure::Handed,
        };
        self.hand(at, values, exposure);
        // The code that gets them may look at all that they hold.
        self.watch(values, at, Rule::Involve(Protocol::Everything));
    }

    pub(super) fn edit_unknown(&mut self, at: At, object: Ref, values: Option<NodeId>) {
        self.touch(at, object);
        self.note(at, Fact::Writes(object, Field::Items, None));
        values.into_iter().for_each(|values| self.keep_in(at, object, values));
    }

    pub(super) fn set_unknown(&mut self, at: At, object: Ref, name: Name, value: Option<NodeId>) {
        self.edit_unknown(at, object, value);
        if !matches!(
            self.s[object],
            Object::Resource(_) | Object::Known(_) | Object::Scalar(_) | Object::Foreign(_)
        ) {
            let candidates = self.candidates(object, name);
            self.watch(candidates, at, Rule::Set(name, Seek::Everywhere, value));
        }
    }

    pub(super) fn hand_arguments(&mut self, at: At, args: ArgsId, exposure: Exposure) {
        for operand in self.all_arguments(at, args) {
            self.hand(at, operand, exposure);
        }
    }

    pub(super) fn call_unknown(&mut self, at: At, callee: Ref, args: ArgsId, to: NodeId) {
        self.touch(at, callee);
        let result = match self.s[callee] {
            Object::Foreign(name) => self.make(self.opaque(name, at)),
            Object::Plain(_) => {
                self.note(at, Fact::CallsClient);
                self.make(Object::Plain(Some(Supply::Member(at))))
            }
            Object::Opaque(..) => {
                let held = self.callees(callee, Field::Callee);
                self.watch(held, at, Rule::Call(args, to));
                callee
            }
            Object::Lost | Object::Resource(_) => callee,
            Object::Scalar(_) => {
                self.note(at, Fact::Unresolved);
                self.make(Object::Lost)
            }
            _ => return,
        };
        self.add(to, result);
        for operand in self.all_arguments(at, args) {
            self.keep_in(at, if self.s[result] == Object::Lost { result } else { callee }, operand);
            if let Object::Opaque(..) = self.s[result] {
                // It may call the functions that it is given, now or when its result is called.
                let kept = self.field(result.object(), Field::Callee);
                self.watch(operand, at, Rule::Functions(kept));
            }
            if !self.s.op(at).is_some_and(|op| self.s.is_decoration(at.0, op)) {
                self.watch(operand, at, Rule::CallBack);
            }
        }
    }

    /// A function that code out of sight is given, and may call at once.
    pub(super) fn call_back(&mut self, at: At, function: Ref) {
        if matches!(
            self.s[function],
            Object::Function(..) | Object::Bound(..) | Object::Wrapper(..)
        ) {
            let (work, _) = self.helper(at, Work::Later(at));
            let to = self.sinks[Exposure::Foreign as usize];
            self.call(work, function, Args::CLIENT, to);
        }
    }

    /// A member of a class that may be a descriptor of any kind.
    pub(super) fn bind_unknown(&mut self, at: At, member: Ref, object: Ref, then: Then) {
        let to = self.destination(at, then);
        match (self.s[member], then) {
            (Object::Foreign(_) | Object::Lost, Then::Call(args, to)) => {
                return self.call_on(at, member, object, args, to);
            }
            (Object::Opaque(name, _), _) => {
                let (args, result) = match then {
                    Then::Call(args, to) | Then::Drive(args, to, _) => (args, to),
                    Then::Give(to) => (Args::NONE, to),
                };
                let held = self.callees(member, Field::Callee);
                self.watch_with(held, at, Rule::CallOn(args, result), object);
                self.watch(held, at, Rule::Note(Fact::Foreign(name)));
            }
            _ => self.touch(at, member),
        }
        self.add(to, member);
    }
}
