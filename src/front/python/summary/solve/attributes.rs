//! Reading and assigning attributes, with descriptors.

use super::modules::foreign_member;
use super::protocols::{Work, is_abstract};
use super::rules::{Rule, Seek, Then, Through};
use super::{Shared, Solver};
use crate::front::python::known;
use crate::front::python::summary::facts::{Args, Base, ClassKind, Exposure, Fact};
use crate::front::python::summary::graph::Edge;
use crate::front::python::summary::objects::*;
use crate::front::python::syntax::{Name, intern};

impl Solver<'_> {
    /// Calls a special method of each object.
    pub(super) fn special(
        &mut self,
        at: At,
        objects: NodeId,
        name: Name,
        args: &[NodeId],
        to: NodeId,
    ) {
        let args = self.positional(args);
        self.watch(objects, at, Rule::Get(name, Seek::Special, Then::Call(args, to)));
    }

    pub(super) fn special_of(
        &mut self,
        at: At,
        object: Ref,
        name: Name,
        args: &[NodeId],
        to: NodeId,
    ) {
        let args = self.positional(args);
        self.get(at, object, name, Seek::Special, Then::Call(args, to));
    }

    /// Where an attribute's value goes when it is not bound to anything.
    pub(super) fn destination(&mut self, at: At, then: Then) -> NodeId {
        match then {
            Then::Give(to) => to,
            Then::Call(args, to) | Then::Drive(args, to, _) => self.input(at, Rule::Call(args, to)),
        }
    }

    fn deliver(&mut self, at: At, value: Ref, then: Then) {
        let to = self.destination(at, then);
        self.add(to, value);
    }

    pub(super) fn deliver_new(&mut self, at: At, object: Object, then: Then) {
        let value = self.make(object);
        self.deliver(at, value, then);
    }

    pub(super) fn deliver_bound(&mut self, at: At, callee: Ref, receiver: Ref, then: Then) {
        match then {
            Then::Call(args, to) | Then::Drive(args, to, _) => {
                self.call_on(at, callee, receiver, args, to)
            }
            Then::Give(to) if to == self.discarded() => {}
            // There is no use in making an object that would be lost at once.
            Then::Give(to) if let Some(loss) = self.s.nodes[to.index()].room.loss() => {
                let (args, results) = (self.stray_arguments(), self.sinks[Exposure::Lost as usize]);
                self.expose(receiver, Exposure::Lost);
                self.call_on(super::CLIENT, callee, receiver.aged(), args, results);
                self.give(to, Object::Lost(loss));
            }
            Then::Give(to) => {
                let is_compound = |it: Ref| matches!(self.s[it], Object::Bound(..));
                if is_compound(callee) || is_compound(receiver) {
                    self.expose(callee, Exposure::Lost);
                    self.expose(receiver, Exposure::Lost);
                    return self.give(to, Object::LOST);
                }
                let bound =
                    self.derive(Object::Bound(callee.object(), receiver.object()), receiver);
                self.add(to, bound);
            }
        }
    }

    pub(super) fn deliver_method(&mut self, at: At, name: Name, receiver: Ref, then: Then) {
        match then {
            Then::Call(args, to) => self.builtin_method(at, receiver, name, args, to),
            Then::Give(_) | Then::Drive(..) => {
                let method = self.make(Object::Method(name));
                self.deliver_bound(at, method, receiver, then);
            }
        }
    }

    pub(super) fn own_attribute(&mut self, at: At, object: Ref, name: Name, then: Then) {
        let to = self.destination(at, then);
        self.note_read(at, object, Field::Attribute(name));
        self.flow_out(object, Field::Attribute(name), to);
    }

    pub(super) fn get(&mut self, at: At, object: Ref, name: Name, seek: Seek, then: Then) {
        use Object::*;
        let has_namespace = matches!(
            self.s[object],
            Module(_) | Class(_) | Instance(..) | Function(..) | Wrapper(..)
        );
        match self.s[object] {
            _ if name == "__dict__"
                && (has_namespace || matches!(self.s[object], Plain(_) | Lost(_))) =>
            {
                self.touch(at, object);
                let namespace = self.derive(Namespace(object.object()), object);
                self.deliver(at, namespace, then);
            }
            Lost(_) if name == "f_globals" => self.get(at, object, "__dict__", seek, then),
            _ if name == "__class__" => {
                let to = self.destination(at, then);
                self.type_of(at, object, to);
            }
            Module(_) if seek == Seek::Special => {}
            Module(module) => self.module_attribute(at, module, name, seek, then),
            _ if seek == Seek::Own && has_namespace => self.own_attribute(at, object, name, then),
            Instance(class, _) => self.instance_attribute(at, object, class, name, seek, then),
            Class(class) => self.class_attribute(at, object, class, name, seek, then),
            Super(after, inner) => {
                self.inherited(at, Ref::new(inner, object.age()), after, name, then)
            }
            Function(..) | Wrapper(..) => self.function_attribute(at, object, name, then),
            Bound(callee, receiver) => match name {
                "__self__" => self.deliver(at, Ref::new(receiver, object.age()), then),
                "__func__" => self.deliver(at, Ref::new(callee, Age::Old), then),
                "__call__" => self.deliver(at, object, then),
                _ => self.get(at, Ref::new(callee, Age::Old), name, seek, then),
            },
            Known(outer) => self.known_attribute(at, object, outer, name, seek, then),
            Method(_) | Initialiser(_) if name == "__call__" => self.deliver(at, object, then),
            Method(_) | Initialiser(_) => self.deliver_new(at, Object::ANY, then),
            Foreign(outer) if seek != Seek::Special => {
                self.deliver_new(at, foreign_member(outer, name), then)
            }
            Plain(_) | Lost(_) | Foreign(_) | Opaque(..) | Resource(_) => {
                self.unknown_attribute(at, object, name, seek, then)
            }
            Scalar(_) | Text(_) | Prefixed(_) | Container(..) | Generator(_) | Namespace(_) => {
                self.builtin_attribute(at, object, name, then)
            }
            Frame(_) => {}
        }
    }

    fn instance_attribute(
        &mut self,
        at: At,
        object: Ref,
        class: ClassId,
        name: Name,
        seek: Seek,
        then: Then,
    ) {
        if seek == Seek::Special {
            self.note_read(at, Ref::new(self.s[class].object, Age::Old), Field::Attribute(name));
        } else {
            self.own_attribute(at, object, name, then);
            if object.is_new() {
                self.note_read(
                    at,
                    Ref::new(self.s[class].object, Age::Old),
                    Field::Attribute(name),
                );
            }
        }
        let members = self.lookup(class, None, name);
        self.watch_with(members, at, Rule::Bind(Through::Instance, then), object);
        if self.s[class].kind == ClassKind::Enum && matches!(name, "name" | "_name_") {
            self.deliver_new(at, Object::STR, then);
        }
        let is_missable =
            !self.s.is_initialised(class, name) && !self.s.has_plain_method(class, name);
        if is_missable
            && seek != Seek::Special
            && self.s[members].is_empty()
            && !self.s.defines(class, name)
        {
            let missed = self.shared(Shared::Missed).0;
            self.add(missed, object);
        }
        let hooks = [("__getattribute__", true), ("__getattr__", is_missable)];
        for (hook, _) in
            hooks.into_iter().filter(|(_, applies)| *applies && seek == Seek::Everywhere)
        {
            if self.s.defines(class, hook) {
                let (name, to) = (self.only_of(Object::Text(name)), self.destination(at, then));
                self.special_of(at, object, hook, &[name], to);
            }
        }
    }

    fn class_attribute(
        &mut self,
        at: At,
        object: Ref,
        class: ClassId,
        name: Name,
        seek: Seek,
        then: Then,
    ) {
        let metaclass = self.s[class].metaclass;
        if let Some(metaclass) = metaclass.filter(|&meta| self.s.defines(meta, name)) {
            let members = self.lookup(metaclass, None, name);
            self.note_read(
                at,
                Ref::new(self.s[metaclass].object, Age::Old),
                Field::Attribute(name),
            );
            self.watch_with(members, at, Rule::Bind(Through::Instance, then), object);
        }
        match name {
            "__getitem__" if seek == Seek::Special => {
                return self.subscript_class(at, object, class, then);
            }
            _ if seek == Seek::Special => return,
            "__name__" | "__qualname__" => {
                return self.deliver_new(at, Object::Text(self.s[class].name), then);
            }
            "__base__" => {
                let to = self.destination(at, then);
                let bases: Vec<ClassId> = self.s[class].classes().skip(1).collect();
                bases.into_iter().for_each(|it| self.give(to, Object::Class(it)));
                return self.give(to, Object::Known("object"));
            }
            "__mro__" | "__bases__" | "__members__" | "_member_map_" | "_value2member_map_" => {
                let to = self.destination(at, then);
                return self.class_listing(at, class, name, to);
            }
            "__subclasses__" | "mro" | "register" | "_make" if !self.s.defines(class, name) => {
                return self.deliver_method(at, name, object, then);
            }
            _ => {}
        }
        self.note_read(at, object, Field::Attribute(name));
        let members = self.lookup(class, None, name);
        self.watch_with(members, at, Rule::Bind(Through::Class, then), object);
        if let Some(metaclass) = metaclass.filter(|_| !self.s.defines(class, name))
            && self.s.defines(metaclass, "__getattr__")
        {
            let (name, to) = (self.only_of(Object::Text(name)), self.destination(at, then));
            self.special_of(at, object, "__getattr__", &[name], to);
        }
    }

    fn subscript_class(&mut self, at: At, object: Ref, class: ClassId, then: Then) {
        let (Then::Call(_, to) | Then::Drive(_, to, _) | Then::Give(to)) = then;
        if self.s[class].kind == ClassKind::Enum {
            let member = self.make(Object::Instance(class, Birth::Any)).aged();
            self.add(to, member);
        } else if self.s.defines(class, "__class_getitem__") {
            self.class_attribute(at, object, class, "__class_getitem__", Seek::Everywhere, then);
        } else if !self.s[class].metaclass.is_some_and(|meta| self.s.defines(meta, "__getitem__")) {
            // A generic alias stands for its class.
            self.add(to, object);
        }
    }

    fn inherited(&mut self, at: At, object: Ref, after: ClassId, name: Name, then: Then) {
        let (class, through) = match self.s[object] {
            Object::Instance(class, _) => (class, Through::Instance),
            Object::Class(class) if self.s.derives(class, after) => (class, Through::Class),
            Object::Class(class) => match self.s[class].metaclass {
                Some(metaclass) => (metaclass, Through::Instance),
                None => return,
            },
            _ => (after, Through::Instance),
        };
        if self.s.derives(class, after) {
            self.note_read(at, Ref::new(self.s[class].object, Age::Old), Field::Attribute(name));
            let members = self.lookup(class, Some(after), name);
            self.watch_with(members, at, Rule::Bind(through, then), object);
        }
    }

    /// What the classes of the lineage may have under the name.
    pub(super) fn lookup(&mut self, class: ClassId, after: Option<ClassId>, name: Name) -> NodeId {
        let (node, is_new) = self.shared(Shared::Lookup(class, after, name));
        if !is_new {
            return node;
        }
        self.classes.lookups.entry(class).or_default().push((name, node));
        let (bases, is_found) = self.s.searched(class, after, name);
        for base in bases {
            self.inherit(class, base, name, node);
        }
        if !is_found && known::is_object_member(name) {
            self.give(
                node,
                if name == "__new__" {
                    Object::Known("object.__new__")
                } else {
                    Object::Method(name)
                },
            );
        } else if !is_found
            && matches!(
                name,
                "__doc__" | "__module__" | "__annotations__" | "__match_args__" | "_fields"
            )
        {
            self.give(node, Object::ANY);
        }
        node
    }

    pub(super) fn inherit(&mut self, class: ClassId, base: Base, name: Name, to: NodeId) {
        match base {
            Base::Class(base) => {
                let own = self.field(self.s[base].object, Field::Attribute(name));
                self.connect(own, Edge::Age(to));
            }
            Base::Builtin(_) if name == "__new__" => {}
            Base::Builtin(builtin) => {
                if known::has_member(builtin, name) {
                    self.give(to, Object::Method(name));
                }
            }
            Base::Unknown(_) if self.s.is_initialised(class, name) => {}
            Base::Unknown(_) if name == "__new__" => {}
            Base::Unknown(outer) => self.give(to, foreign_member(outer, name)),
        }
    }

    /// What a member of a class gives, through an instance or the class itself.
    pub(super) fn bind(&mut self, at: At, member: Ref, object: Ref, through: Through, then: Then) {
        let fetched = |this: &mut Self| match then {
            Then::Drive(_, _, fetched) => fetched,
            Then::Give(_) | Then::Call(..) => this.destination(at, then),
        };
        let class = match (through, self.s[object]) {
            (Through::Instance, Object::Class(class)) => self.s[class].metaclass,
            (_, Object::Instance(class, _) | Object::Class(class)) => Some(class),
            _ => None,
        };
        let class = class.map_or(object, |class| Ref::new(self.s[class].object, Age::Old));
        match self.s[member] {
            Object::Wrapper(Wrapper::ClassMethod, _) => {
                let inner = self.callees(member, Field::Callee);
                self.watch_with(inner, at, Rule::Bind(Through::ClassMethod, then), class);
            }
            Object::Wrapper(Wrapper::StaticMethod, _) => {
                let to = self.destination(at, then);
                self.flow_out(member, Field::Callee, to);
            }
            Object::Wrapper(Wrapper::FieldOptions, _) => {
                let to = self.destination(at, then);
                self.flow_out(member, Field::Items, to);
            }
            Object::Instance(own, _) if self.s.defines(own, "__get__") => {
                let instance = match through {
                    Through::Class => self.only_of(Object::NONE),
                    Through::Instance | Through::ClassMethod => self.gather(at, member, object, 0),
                };
                let (owner, to) = (self.gather(at, member, class, 1), fetched(self));
                self.special_of(at, member, "__get__", &[instance, owner], to);
            }
            Object::Method(name) if self.s.static_row(class.object(), name).is_some() => {
                self.deliver_bound(at, member, class, then)
            }
            Object::Method("__init_subclass__") => self.deliver_bound(at, member, object, then),
            _ if through == Through::Class => self.deliver(at, member, then),
            Object::Wrapper(Wrapper::Property, _) => {
                let (getter, to) = (self.callees(member, Field::Callee), fetched(self));
                self.watch_with(getter, at, Rule::CallOn(Args::NONE, to), object);
            }
            Object::Method(name) if self.s.is_builtin_value(object.object(), name) => {
                self.builtin_value(at, object, name, then)
            }
            Object::Function(..) | Object::Method(_) | Object::Initialiser(_) => {
                self.deliver_bound(at, member, object, then)
            }
            Object::Wrapper(Wrapper::Memo { .. }, _) => {
                self.deliver_bound(at, member, object, then)
            }
            Object::Opaque(..) | Object::Foreign(_) | Object::Lost(_) => {
                self.bind_unknown(at, member, object, then)
            }
            _ if through == Through::ClassMethod => self.deliver_bound(at, member, object, then),
            _ => self.deliver(at, member, then),
        }
    }

    /// A node for all the objects that an operation passes to one descriptor.
    fn gather(&mut self, at: At, descriptor: Ref, item: Ref, position: u32) -> NodeId {
        let node = self.shared(Shared::Receivers(at, descriptor, ArgsId(position), NodeId(0))).0;
        self.add(node, item);
        node
    }

    /// A node with what the wrapper holds, as old as the wrapper is.
    pub(super) fn callees(&mut self, wrapper: Ref, field: Field) -> NodeId {
        let inner = self.field(wrapper.object(), field);
        if wrapper.is_new() {
            return inner;
        }
        let (node, is_new) = self.shared(Shared::Scratch(At::default(), inner, 0));
        if is_new {
            self.connect(inner, Edge::Age(node));
        }
        node
    }

    fn function_attribute(&mut self, at: At, object: Ref, name: Name, then: Then) {
        self.own_attribute(at, object, name, then);
        let to = self.destination(at, then);
        match (self.s[object], name) {
            (_, "__call__") => self.add(to, object),
            (_, "__get__") => self.deliver_method(at, name, object, then),
            (Object::Function(scope, definer), _) => {
                let module = self.s[definer].module;
                let source = self.s.source(module);
                let text = match name {
                    "__name__" => source.tree.scopes[scope].name,
                    "__qualname__" => intern(&source.tree.scopes[scope].qualified),
                    "__module__" => source.name,
                    "__globals__" => {
                        let module = self.make(Object::Module(module));
                        return self.get(at, module, "__dict__", Seek::Plainly, then);
                    }
                    "__defaults__" | "__kwdefaults__" | "__closure__" => {
                        self.s
                            .patches
                            .extend((name == "__kwdefaults__").then_some((object.object(), at)));
                        return self.function_internals(at, object, to);
                    }
                    _ if name.starts_with("__") && name != "__wrapped__" => {
                        return self.give(to, Object::ANY);
                    }
                    _ => return,
                };
                // `wraps` gives it the name of what it wraps.
                if !self.s.source(module).tree.scopes[scope].is_decorated_as("wraps") {
                    self.give(to, Object::Text(text));
                }
            }
            (Object::Wrapper(Wrapper::Property, _), "fget") | (_, "__func__" | "__wrapped__") => {
                self.flow_out(object, Field::Callee, to)
            }
            (Object::Wrapper(Wrapper::Property, _), "fset") => {
                self.flow_out(object, Field::Setter, to)
            }
            (Object::Wrapper(Wrapper::Property, _), "fdel") => {
                self.flow_out(object, Field::Deleter, to)
            }
            (
                Object::Wrapper(Wrapper::Property, _),
                "getter" | "setter" | "deleter" | "__set__" | "__delete__",
            )
            | (
                Object::Wrapper(Wrapper::Memo { .. }, _),
                "cache_clear" | "cache_info" | "cache_parameters",
            ) => self.deliver_method(at, name, object, then),
            _ => {
                let inner = self.callees(object, Field::Callee);
                self.watch(inner, at, Rule::Get(name, Seek::Everywhere, then));
            }
        }
    }

    fn known_attribute(
        &mut self,
        at: At,
        object: Ref,
        outer: Name,
        name: Name,
        seek: Seek,
        then: Then,
    ) {
        let to = self.destination(at, then);
        match known::member(outer, name) {
            _ if outer == "sys.modules" => self.deliver_method(at, name, object, then),
            // A generic alias stands for its class.
            _ if seek == Seek::Special => {
                let (Then::Call(_, to) | Then::Drive(_, to, _) | Then::Give(to)) = then;
                self.add(to, object);
            }
            _ if name == "register"
                && known::member(outer, name).is_none()
                && is_abstract(outer) =>
            {
                self.deliver_method(at, name, object, then)
            }
            _ if name == "__call__" && outer != "type" => self.add(to, object),
            _ if name == "__new__" && outer == "type" => {
                self.give(to, Object::Known("type.__new__"))
            }
            _ if name == "__new__" => self.give(to, Object::Known("object.__new__")),
            _ if matches!(name, "__name__" | "__qualname__" | "__module__" | "__doc__") => {
                self.give(to, Object::STR)
            }
            Some(row) if row.is_static || !known::is_class(outer) => {
                self.known_name(at, intern(&row.name), to)
            }
            Some(_) => self.give(to, Object::Method(name)),
            None if known::is_class(outer) && name.starts_with("__") => {
                self.give(to, Object::Method(name))
            }
            None if matches!(outer, "NotImplemented" | "Ellipsis") => {}
            None => self.give(to, foreign_member(outer, name)),
        }
    }

    pub(super) fn set(
        &mut self,
        at: At,
        object: Ref,
        name: Name,
        seek: Seek,
        value: Option<NodeId>,
    ) {
        use Object::*;
        let hook = if value.is_some() { "__setattr__" } else { "__delattr__" };
        let class = match self.s[object] {
            Instance(class, _) => Some(class),
            Class(class) => self.s[class].metaclass,
            _ => None,
        };
        let is_patch = match self.s[object] {
            Function(..) => matches!(name, "__defaults__" | "__kwdefaults__" | "__code__"),
            Class(_) if name == "__post_init__" && self.s.is_library_model(self.s[at.0].module) => {
                false
            }
            Class(own) => {
                name.ends_with("__")
                    && !self.s[own].members.contains_key(name)
                    && !DESCRIPTIONS.contains(&name)
            }
            _ => false,
        };
        match self.s[object] {
            // No client's call has been looked at yet, so all of them will see it.
            Class(own)
                if is_patch && !self.has_clients && value.is_some() && self.s.is_once(at) =>
            {
                _ = self.s.classes[own.index()].members.insert(name, false)
            }
            // It is a client that gives this helper the class.
            _ if self
                .helpers
                .get(&(Work::SetByName(Exposure::Seen, name, value.is_some()), None))
                == Some(&at.0) => {}
            _ if is_patch => {
                self.s.patches.insert((object.object(), at));
                // Operations that have been looked at may now call it.
                value.into_iter().for_each(|value| self.hand(at, value, Exposure::Lost));
            }
            _ => {}
        }
        match (self.s[object], class) {
            (Instance(..) | Class(_) | Function(..) | Module(_), _)
                if matches!(
                    name,
                    "__dict__" | "__class__" | "__defaults__" | "__code__" | "__bases__"
                ) =>
            {
                self.replace_namespace(at, object, name, value)
            }
            (_, Some(class)) if seek == Seek::Everywhere && self.s.defines(class, hook) => {
                let name = self.only_of(Text(name));
                let (args, to) =
                    ([name].into_iter().chain(value).collect::<Vec<_>>(), self.discarded());
                self.special_of(at, object, hook, &args, to);
            }
            _ if self.s.is_fixed_field(Place(object.object(), Field::Attribute(name))) => {}
            (_, Some(class)) if seek != Seek::Own => {
                if !self.s.searched(class, None, name).1 {
                    self.write(at, object, Field::Attribute(name), value);
                }
                let members = self.lookup(class, None, name);
                self.watch_with(members, at, Rule::BindForSetting(name, value), object);
            }
            (
                Instance(..) | Class(_) | Function(..) | Wrapper(..) | Container(..) | Frame(_),
                _,
            ) => self.write(at, object, Field::Attribute(name), value),
            (Module(module), _) => {
                self.write(at, object, Field::Attribute(name), value);
                if self.s[module].source.is_none() {
                    value.into_iter().for_each(|value| self.hand(at, value, Exposure::Handed));
                }
            }
            (Plain(_) | Lost(_) | Foreign(_) | Opaque(..) | Resource(_) | Known(_), _) => {
                self.set_unknown(at, object, name, value)
            }
            (Scalar(class @ "logging.Logger"), _) => {
                self.note(at, Fact::Outside(class));
                self.set_unknown(at, object, name, value);
            }
            (Scalar(""), _) => self.set_unknown(at, object, name, value),
            // Python refuses these.
            (Scalar(_) | Text(_) | Prefixed(_) | Method(_) | Bound(..), _) => {}
            (Generator(_) | Super(..) | Namespace(_) | Initialiser(_), _) => {}
        }
    }

    pub(super) fn set_through(
        &mut self,
        at: At,
        member: Ref,
        object: Ref,
        name: Name,
        value: Option<NodeId>,
    ) {
        let (values, to) = (Vec::from_iter(value), self.discarded());
        let hook = if value.is_some() { "__set__" } else { "__delete__" };
        match self.s[member] {
            Object::Wrapper(Wrapper::Property, _) => {
                let role = if value.is_some() { Field::Setter } else { Field::Deleter };
                let (setter, args) = (self.callees(member, role), self.positional(&values));
                self.watch_with(setter, at, Rule::CallOn(args, to), object);
            }
            Object::Instance(own, _) if self.s.defines(own, hook) => {
                let instance = self.gather(at, member, object, 0);
                self.special_of(at, member, hook, &[vec![instance], values].concat(), to);
            }
            Object::Lost(_) => {
                self.touch(at, member);
                self.write(at, object, Field::Attribute(name), value);
            }
            _ => self.write(at, object, Field::Attribute(name), value),
        }
    }
}
