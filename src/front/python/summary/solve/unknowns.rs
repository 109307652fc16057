//! Values whose type is not known. Not knowing widens: an access to one is an access to everything
//! of that name that it could be.

use super::protocols::{Protocol, Work};
use super::rules::{Rule, Seek, Then};
use super::{Shared, Solver};
use crate::front::python::known::{self, Kind};
use crate::front::python::summary::facts::*;
use crate::front::python::summary::objects::*;
use crate::front::python::summary::widening::Width;
use crate::front::python::syntax::{Name, intern};

impl Solver<'_> {
    /// Notes what it takes to look at the value at all.
    pub(super) fn touch(&mut self, at: At, item: Ref) {
        match self.s[item] {
            Object::LOST => self.note(at, Fact::Unresolved),
            Object::STRAY => self.note(at, Fact::Stray),
            Object::Resource(name) => self.note(at, Fact::Outside(name)),
            Object::Foreign(name) => self.note(at, Fact::Foreign(name)),
            Object::Opaque(name, _) => {
                self.note(at, Fact::Foreign(name));
                self.note_read(at, item, Field::Items);
            }
            Object::Plain(Some(_)) => self.note_read(at, item, Field::Items),
            other => other.clock().into_iter().for_each(|row| self.note(at, Fact::Outside(row))),
        }
    }

    /// What something with no source gives. Only those that an import makes are told apart.
    pub(super) fn opaque(&self, name: Name, at: At) -> Object {
        Object::Opaque(name, if self.s.is_once(at) { at } else { At::default() })
    }

    /// How the objects are exposed that a value of unknown type may be.
    fn exposure_of(&self, object: Ref) -> Exposure {
        if self.s[object].is_lost() { Exposure::Lost } else { Exposure::Seen }
    }

    /// What an unresolved call may pass.
    pub(super) fn stray_arguments(&mut self) -> ArgsId {
        let stray = self.only_of(Object::STRAY);
        self.args(Args { loose: Some(stray), mappings: vec![stray], ..Args::default() })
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
        if name == "__args__" && matches!(self.s[object], Object::Plain(_)) {
            self.note(at, Fact::TestsType);
        }
        if let Object::Resource(row) = self.s[object]
            && let Then::Call(args, to) = then
            && self.read_text(at, row, name, args, to)
        {
            return;
        }
        if let (Object::Resource("os.scandir"), "name" | "path", Then::Give(to)) =
            (self.s[object], name, then)
        {
            return ["str", "bytes"].into_iter().for_each(|it| self.give(to, Object::Scalar(it)));
        }
        let (is_lost, is_special) = (self.s[object].is_lost(), name.ends_with("__"));
        let may_be_ours = !is_special && !matches!(self.s[object], Object::Resource(_));
        if may_be_ours && (is_lost || name.starts_with('_')) {
            match is_lost {
                true => self.get_from_lost(at, object, name, seek, then),
                false => {
                    let candidates = self.shared(Shared::Having(Exposure::Seen, name)).0;
                    self.watch(candidates, at, Rule::Get(name, seek, then));
                }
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

    /// Says whether the method gives text, which is data and no handle on the outside.
    fn read_text(&mut self, at: At, row: Name, name: Name, args: ArgsId, to: NodeId) -> bool {
        let is_variable = row == "os.environ" && matches!(name, "__getitem__" | "get");
        if is_variable || matches!(name, "read" | "readline" | "recv") {
            self.give(to, Object::STR);
            self.give(to, if is_variable { Object::NONE } else { Object::Scalar("bytes") });
            for (position, operand) in self.all_arguments(at, args).into_iter().enumerate() {
                self.watch(operand, at, Rule::Involve(Protocol::Key));
                self.flow(operand, if is_variable && position > 0 { to } else { self.discarded() });
            }
            return true;
        }
        let is_textual =
            known::member("str", name).is_some() && known::member("pathlib.Path", name).is_none();
        let is_textual =
            is_textual && !matches!(name, "join" | "index" | "count") && !name.starts_with("__");
        if is_textual {
            for class in ["str", "bytes"] {
                let text = self.make(Object::Scalar(class));
                self.builtin_method(at, text, name, args, to);
            }
        }
        is_textual
    }

    /// All accesses of one form to lost objects share a helper, since each may reach the same
    /// many objects.
    /// A stray value counts as one of a client's, so the helper's work is put down to clients.
    fn get_from_lost(&mut self, at: At, object: Ref, name: Name, seek: Seek, then: Then) {
        if self.s.is_slice {
            self.slice.stray_reads.insert((name, at));
            return;
        }
        let given = match then {
            Then::Give(_) => None,
            Then::Call(args, _) | Then::Drive(args, ..) => Some(args),
        };
        let form = given.map(|args| self.form_of(args));
        let caller = if self.s[object] == Object::STRAY { super::CLIENT } else { at };
        let (work, is_new) = self.helper(caller, Work::ByName(Exposure::Lost, name, seek, form));
        let result = self.s[work.0].result;
        let actuals = given.map(|args| self.all_arguments(at, args)).unwrap_or_default();
        let mut formals = Vec::new();
        for (position, actual) in actuals.into_iter().enumerate() {
            formals.push(self.shared(Shared::Strays(work.0, position)).0);
            self.flow(actual, formals[position]);
        }
        if is_new {
            self.set_width(result, Width::Shut);
            let then = match form {
                Some(form) => Then::Call(self.in_form(form, &formals), result),
                None => Then::Give(result),
            };
            let candidates = self.shared(Shared::Having(Exposure::Lost, name)).0;
            self.watch(candidates, work, Rule::Get(name, seek, then));
        }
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
        if matches!(name, "__setattr__" | "__delattr__" | "__getattribute__")
            && self.object_method(at, object, name, args, to)
        {
            return self.give(to, Object::NONE);
        }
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
            self.lend_to_stray(at, object, operand);
            match (name, only_reads) {
                (_, true) => self.watch(operand, at, Rule::Involve(Protocol::Key)),
                ("update" | "extend", _) => {
                    let taken = [self.elements(at, operand), self.values(at, operand)];
                    taken.into_iter().for_each(|values| self.keep_in(at, object, values));
                }
                _ if edits || !self.s[object].is_lost() || self.s.is_slice => {
                    self.keep_in(at, object, operand)
                }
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

    /// Whatever a builtin's method of that name would do, one that a slice leaves out may edit its argument.
    pub(super) fn lend_to_stray(&mut self, at: At, receiver: Ref, values: NodeId) {
        if self.s.is_slice && self.s[receiver].is_lost() {
            self.watch(values, at, Rule::Lend);
        }
    }

    pub(super) fn lend(&mut self, at: At, item: Ref) {
        if self.s[item].is_untyped() || self.s.builtin_class(item.object()).is_none() {
            return;
        }
        if !item.is_new() && self.s.can_be_edited(item.object()) {
            self.expose(item, Exposure::Lost);
        } else if self.s[item].has_age() {
            let elements = self.input(at, Rule::Lend);
            self.flow_out(item, Field::Items, elements);
        }
    }

    /// Whoever has the object has the values too.
    fn keep_in(&mut self, at: At, object: Ref, values: NodeId) {
        let exposure = match self.s[object] {
            Object::Lost(_) => Exposure::Lost,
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
        let is_ours = !matches!(
            self.s[object],
            Object::Resource(_) | Object::Known(_) | Object::Scalar(_) | Object::Foreign(_)
        );
        // To have a helper give a special method to a class of the library is to patch it.
        let is_patch = matches!(self.s[object], Object::Plain(Some(Supply::Parameter(..))))
            && name.ends_with("__")
            && !matches!(name, "__dict__" | "__class__");
        if self.s.is_slice && self.s[object].is_lost() {
            self.note(at, Fact::Writes(Ref::STRAY, Field::Attribute(name), None));
        } else if is_ours && !is_patch && !DESCRIPTIONS.contains(&name) {
            let exposure = self.exposure_of(object);
            let (work, is_new) = self.helper(at, Work::SetByName(exposure, name, value.is_some()));
            let stored = value.map(|_| self.shared(Shared::Strays(work.0, 0)).0);
            value.zip(stored).into_iter().for_each(|(value, stored)| self.flow(value, stored));
            if is_new {
                let candidates = self.shared(Shared::Seeking(exposure, name)).0;
                self.watch(candidates, work, Rule::Set(name, Seek::Everywhere, stored));
            }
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
            Object::Lost(_) | Object::Resource(_) => callee,
            Object::Scalar(_) => {
                self.note(at, Fact::Unresolved);
                self.make(Object::LOST)
            }
            _ => return,
        };
        self.add(to, result);
        for operand in self.all_arguments(at, args) {
            self.keep_in(at, if self.s[result].is_lost() { result } else { callee }, operand);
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
            (Object::Foreign(_) | Object::Lost(_), Then::Call(args, to)) => {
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
