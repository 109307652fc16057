//! `getattr` and its kin, `__dict__`, `globals()`, and what `object` and `type` give every instance.

use super::protocols::{Protocol, REGISTRY, Work};
use super::rules::{Access, Rule, Seek, Then};
use super::{Shared, Solver};
use crate::front::python::code::OpKind;
use crate::front::python::summary::facts::*;

use crate::front::python::summary::objects::*;
use crate::front::python::summary::widening::Width;
use crate::front::python::syntax::{Name, intern};

impl Solver<'_> {
    pub(super) fn access_by_name(&mut self, at: At, object: Ref, name: Ref, access: Access) {
        let prefix = match (self.s[name], access) {
            // It may be a path, for `attrgetter`.
            (Object::Text(path), Access::Get(to, seek @ Seek::Everywhere))
                if let Some((first, rest)) = path.split_once('.') =>
            {
                let rest = self.only_of(Object::Text(intern(rest)));
                let inner = self.input(at, Rule::Named(rest, Access::Get(to, seek)));
                self.get(at, object, intern(first), seek, Then::Give(inner));
                return self.get(at, object, path, seek, Then::Give(to));
            }
            (Object::Text(name), Access::Get(to, seek)) => {
                return self.get(at, object, name, seek, Then::Give(to));
            }
            (Object::Text(name), Access::Set(value, seek)) => {
                return self.set(at, object, name, seek, value);
            }
            (Object::Prefixed(prefix), _) => prefix,
            (Object::Instance(..), _) | (Object::STR, _) => "",
            (other, _) if other.is_untyped() => "",
            _ => return,
        };
        self.touch(at, name);
        let has_namespace = matches!(
            self.s[object],
            Object::Instance(..)
                | Object::Class(_)
                | Object::Module(_)
                | Object::Function(..)
                | Object::Wrapper(..)
        );
        match access {
            Access::Get(to, seek) if has_namespace => self.get_any(at, object, prefix, seek, to),
            Access::Set(value, seek) if has_namespace => {
                self.set_any(at, object, prefix, seek, value)
            }
            Access::Get(to, _) => self.get_any_of_builtin(at, object, to),
            Access::Set(value, _) if self.s[object].is_untyped() => {
                self.edit_unknown(at, object, value);
                if self.s[object].is_lost() {
                    self.note(
                        at,
                        Fact::Writes(self.s.common(Object::LOST), Field::Computed(prefix), None),
                    );
                }
            }
            Access::Set(..) => {}
        }
    }

    /// All such reads of one object share a helper.
    fn get_any(&mut self, at: At, object: Ref, prefix: Name, seek: Seek, to: NodeId) {
        self.note_read(at, object, Field::Computed(prefix));
        let is_used = to != self.discarded();
        let (work, is_new) = self.helper(at, Work::Anything(object, prefix, seek, is_used));
        let found = if is_used { self.s[work.0].result } else { to };
        self.flow(found, to);
        if is_new {
            if is_used && self.count_members(object, prefix, seek) > super::MAX_OBJECTS.into() {
                self.set_width(found, Width::Shut);
            }
            self.get_each(work, object, prefix, seek, found);
        }
    }

    /// How many of the names that the source defines in its module or its classes start so.
    fn count_members(&self, object: Ref, prefix: Name, seek: Seek) -> usize {
        let is_meant = |name: &&&str| name.starts_with(prefix) && !name.ends_with("__");
        match self.s[object] {
            Object::Instance(..) if seek == Seek::Own => 0,
            Object::Instance(class, _) | Object::Class(class) => {
                let classes = self.s[class].classes();
                classes.map(|base| self.s[base].members.keys().filter(is_meant).count()).sum()
            }
            _ => 0,
        }
    }

    fn get_each(&mut self, at: At, object: Ref, prefix: Name, seek: Seek, to: NodeId) {
        let mut holders = vec![object.object()];
        // A slice has only the attributes that its code names.
        if self.s.is_slice && !object.is_new() && !matches!(self.s[object], Object::Class(_)) {
            self.wake_all(object, prefix);
            self.give(to, Object::STRAY);
        }
        match self.s[object] {
            Object::Instance(class, _) | Object::Class(class) if seek != Seek::Own => {
                holders.extend(self.s[class].classes().map(|base| self.s[base].object));
                if self.s.defines(class, "__getattr__") && seek == Seek::Everywhere {
                    let name = self.only_of(Object::STR);
                    self.special_of(at, object, "__getattr__", &[name], to);
                }
                if self.s[class].builtin_base().is_some() {
                    self.get_any_of_builtin(at, object, to);
                }
                self.s[class]
                    .unknown_base()
                    .into_iter()
                    .for_each(|base| self.give(to, Object::Foreign(base)));
            }
            Object::Module(module) if !self.s[module].is_member => {
                self.note(at, Fact::Reflects("a name in another module"));
                self.give(to, Object::LOST);
            }
            _ => {}
        }
        for holder in holders {
            let names = self.names(holder);
            self.watch_with(names, at, Rule::GetIfPrefixed(prefix, to, seek), object);
            self.flow_out(Ref::new(holder, object.age()), Field::Computed(""), to);
        }
    }

    /// One of the attributes that a computed name may mean. It is taken to mean a special one only
    /// in the `__dict__` of a class.
    pub(super) fn get_existing(&mut self, at: At, object: Ref, name: Name, seek: Seek, to: NodeId) {
        let is_method = |class: ClassId| self.s.has_plain_method(class, name);
        if !name.ends_with("__")
            || seek == Seek::Own
                && matches!(self.s[object], Object::Class(class) if is_method(class))
        {
            self.get(
                at,
                object,
                name,
                if seek == Seek::Own { seek } else { Seek::Plainly },
                Then::Give(to),
            );
        }
    }

    /// Any method of a container may edit it, or give what it holds.
    fn get_any_of_builtin(&mut self, at: At, object: Ref, to: NodeId) {
        self.touch(at, object);
        match self.s[object] {
            Object::Plain(_) => {
                self.note(at, Fact::ReadsClient);
                self.give(to, Object::Plain(Some(Supply::Member(at))));
            }
            other if other.is_untyped() => self.add(to, object),
            _ => {
                self.note(at, Fact::Reflects("getattr"));
                self.expose(object, Exposure::Lost);
                self.give(to, Object::LOST);
            }
        }
    }

    fn set_any(&mut self, at: At, object: Ref, prefix: Name, seek: Seek, value: Option<NodeId>) {
        if let (Object::Instance(class, _), true) = (self.s[object], seek != Seek::Own) {
            let hook = if value.is_some() { "__setattr__" } else { "__delattr__" };
            if seek == Seek::Everywhere && self.s.defines(class, hook) {
                let name = self.only_of(if prefix.is_empty() {
                    Object::STR
                } else {
                    Object::Prefixed(prefix)
                });
                let (args, to) =
                    ([name].into_iter().chain(value).collect::<Vec<_>>(), self.discarded());
                return self.special_of(at, object, hook, &args, to);
            }
            // It may go to the setter of any property.
            for base in self.s[class].classes().collect::<Vec<_>>() {
                let mut names: Vec<Name> = self.s[base].members.keys().copied().collect();
                names.sort_unstable();
                for name in names.into_iter().filter(|name| name.starts_with(prefix)) {
                    let member = self.field(self.s[base].object, Field::Attribute(name));
                    self.watch_with(member, at, Rule::SetIfDescriptor(name, value), object);
                }
            }
        }
        self.write_computed(at, object, prefix, value);
    }

    pub(super) fn write_computed(
        &mut self,
        at: At,
        object: Ref,
        prefix: Name,
        value: Option<NodeId>,
    ) {
        self.write(at, object, Field::Computed(prefix), value);
        let (names, stored) = (
            self.shared(Shared::SoughtNames(object.object())).0,
            self.field(object.object(), Field::Computed(prefix)),
        );
        self.flow_in(stored, object, Field::Computed(""));
        self.watch_with(names, At::default(), Rule::SetIfPrefixed(prefix), object.aged());
    }

    /// Assignment to `__dict__`, `__class__` and the like.
    pub(super) fn replace_namespace(
        &mut self,
        at: At,
        object: Ref,
        name: Name,
        value: Option<NodeId>,
    ) {
        if let (Some(class), "__class__") = (self.s.class_of(object.object()), name) {
            self.unsettle(class);
        }
        if let (Some(bases), "__bases__") = (value, name) {
            let bases = self.elements(at, bases);
            self.watch_with(bases, at, Rule::Rebase, object);
        }
        let values = match (name, value) {
            ("__dict__", Some(mapping)) => self.values(at, mapping),
            _ => self.only_of(Object::LOST),
        };
        if let Some(value) = value {
            // What is done to the dict from now on is done to the object.
            let is_kept = self.s.op(at).and_then(|op| {
                self.s[at.0].code.as_ref().map(|code| {
                    !matches!(
                        code[*op.args.last().unwrap_or(&at.1)].kind,
                        OpKind::Display(_) | OpKind::Method("copy", _)
                    )
                })
            });
            if is_kept != Some(false) || name != "__dict__" {
                self.hand(at, value, Exposure::Lost);
                self.write_computed(at, object.aged(), "", Some(values));
            }
        }
        self.write_computed(at, object, "", Some(values));
    }

    /// `__defaults__` and `__closure__`.
    pub(super) fn function_internals(&mut self, at: At, function: Ref, to: NodeId) {
        let Object::Function(scope, definer) = self.s[function] else { return };
        let scope =
            std::sync::Arc::clone(&self.s.source(self.s[definer].module).tree.scopes[scope]);
        let lost = self.sinks[Exposure::Lost as usize];
        for parameter in scope.parameters.iter().filter(|parameter| parameter.default.is_some()) {
            self.flow_out(function, Field::Default(parameter.name), lost);
        }
        let frames = self.input(at, Rule::LoseVariables);
        self.flow_out(function, Field::Source, frames);
        self.note(at, Fact::Reflects("a function's internals"));
        self.give(to, Object::LOST);
    }

    pub(super) fn lose_variables(&mut self, at: At, frame: Ref) {
        let (names, lost) = (self.names(frame.object()), self.sinks[Exposure::Lost as usize]);
        self.watch_with(names, at, Rule::CopyVariable(lost), frame);
        self.note(at, Fact::Writes(frame.aged(), Field::Computed(""), None));
    }

    pub(super) fn lose_attributes(&mut self, at: At, objects: NodeId) {
        let (any, lost) = (self.only_of(Object::STR), self.sinks[Exposure::Lost as usize]);
        self.watch(objects, at, Rule::Named(any, Access::Get(lost, Seek::Own)));
    }

    /// A method of the `__dict__` of `object`.
    pub(super) fn namespace_method(
        &mut self,
        at: At,
        object: Ref,
        name: Name,
        args: ArgsId,
        to: NodeId,
    ) {
        let (key, second) = (self.argument(at, args, 0, ""), self.argument(at, args, 1, ""));
        let by_key = |this: &mut Self, access| {
            key.into_iter().for_each(|key| this.watch_with(key, at, Rule::NameOf(access), object))
        };
        match name {
            "__contains__" => {
                let ignored = self.discarded();
                by_key(self, Access::Get(ignored, Seek::Own));
                self.give(to, Object::BOOL);
            }
            "__getitem__" => by_key(self, Access::Get(to, Seek::Own)),
            "get" | "pop" | "setdefault" => {
                by_key(self, Access::Get(to, Seek::Own));
                let default = second.unwrap_or_else(|| self.only_of(Object::NONE));
                self.flow(default, to);
                if name != "get" {
                    by_key(self, Access::Set((name == "setdefault").then_some(default), Seek::Own));
                }
            }
            "__setitem__" | "__delitem__" => by_key(self, Access::Set(second, Seek::Own)),
            "update" | "clear" | "popitem" | "__ior__" | "__init__" => {
                let given = self.s.args[args.index()].clone();
                given
                    .keywords
                    .iter()
                    .for_each(|&(name, value)| self.set(at, object, name, Seek::Own, Some(value)));
                let (keys, values) = (self.scratch(at, to, 13), self.scratch(at, to, 14));
                let unnamed =
                    self.args(Args { keywords: Vec::new(), mappings: Vec::new(), ..given.clone() });
                for source in self.all_arguments(at, unnamed).into_iter().chain(given.mappings) {
                    self.watch(source, at, Rule::Entries(keys, values));
                }
                if matches!(name, "clear" | "popitem") {
                    self.give(keys, Object::STR);
                    self.namespace_method(at, object, "items", Args::NONE, to);
                }
                self.watch_with(
                    keys,
                    at,
                    Rule::NameOf(Access::Set(Some(values), Seek::Own)),
                    object,
                );
                self.give(to, Object::NONE);
            }
            _ => {
                // Anything else reads it as it would a copy.
                let copy = self.make(Object::Container("dict", at, Sort::Inner(3)));
                let namespace = self.derive(Object::Namespace(object.object()), object);
                let work = self.helper(at, Work::Later(at)).0;
                self.copy_contents(work, namespace, copy, false);
                self.builtin_method(at, copy, name, args, to);
            }
        }
    }

    /// Makes a class a virtual subclass of an abstract one.
    pub(super) fn register(&mut self, at: At, base: Ref, args: ArgsId, to: NodeId) {
        let (class, mark) = (self.split_first(at, args).0, self.only_of(Object::ANY));
        let base = if let Object::Class(_) = self.s[base] {
            base
        } else {
            self.make(Object::Known("abc.ABC"))
        };
        self.write(at, base, REGISTRY, Some(mark));
        self.flow(class, to);
    }

    pub(super) fn modules_method(&mut self, at: At, name: Name, args: ArgsId, to: NodeId) {
        match (name, self.argument(at, args, 0, "")) {
            ("__getitem__" | "get", Some(key)) => self.watch(key, at, Rule::ImportByName(to)),
            _ => {
                self.hand_arguments(at, args, Exposure::Handed);
                self.give(to, Object::Resource("sys.path"));
                if matches!(name, "items" | "values" | "copy") {
                    self.lose_modules();
                    self.give(to, Object::LOST);
                }
            }
        }
        if name != "__getitem__" {
            self.note(at, Fact::Outside("sys.path"));
        }
    }

    /// Says whether it is a method that `object` or `type` has, and that no builtin base changes.
    pub(super) fn object_method(
        &mut self,
        at: At,
        object: Ref,
        name: Name,
        args: ArgsId,
        to: NodeId,
    ) -> bool {
        let (first, second) = (self.argument(at, args, 0, ""), self.argument(at, args, 1, ""));
        let is_bare = self.s.builtin_class(object.object()).is_none();
        match (name, self.s[object], first) {
            ("__setattr__" | "__delattr__", _, Some(name)) => {
                self.watch_with(name, at, Rule::NameOf(Access::Set(second, Seek::Plainly)), object)
            }
            ("__getattribute__", _, Some(name)) => {
                self.watch_with(name, at, Rule::NameOf(Access::Get(to, Seek::Plainly)), object)
            }
            ("__call__", Object::Class(class), _) => self.construct(at, class, args, to),
            ("__subclasses__" | "mro", Object::Class(class), _) => {
                self.class_listing(at, class, name, to)
            }
            ("register", Object::Class(_), Some(_)) => self.register(at, object, args, to),
            ("_make", Object::Class(class), Some(items)) => {
                let (record, elements) =
                    (self.make(Object::Instance(class, Birth::Any)), self.elements(at, items));
                self.fill_record(record, class, elements);
                self.add(to, record);
            }
            ("_replace", ..) => self.replace(at, object, args, to),
            ("_asdict", ..) => {
                let copy = self.make(Object::Container("dict", at, Sort::Whole));
                let (keys, values) = (
                    self.field(copy.object(), Field::Keys),
                    self.field(copy.object(), Field::Items),
                );
                self.give(keys, Object::STR);
                self.flow_out(object, Field::Items, values);
                self.add(to, copy);
            }
            ("__init_subclass__", ..) => self.give(to, Object::NONE),
            _ if !is_bare => return false,
            ("__init__", ..) => self.give(to, Object::NONE),
            ("__eq__" | "__ne__" | "__instancecheck__" | "__subclasscheck__", ..) => {
                self.note(at, Fact::Identifies(object.object()));
                self.give(to, Object::BOOL);
            }
            ("__str__" | "__format__", ..) => {
                self.involve(at, object, Protocol::Text);
                self.give(to, Object::STR);
            }
            ("__hash__" | "__repr__", ..) => {
                self.note(at, Fact::Address);
                self.give(to, if name == "__hash__" { Object::INT } else { Object::STR });
            }
            _ => {
                self.note(at, Fact::Reflects(name));
                self.expose(object, Exposure::Lost);
                let own = self.only(object);
                self.lose_attributes(at, own);
                self.give(to, Object::LOST);
            }
        }
        true
    }
}
