//! Making instances, and copying things.

use super::rules::{Rule, Seek, Then};
use super::{Shared, Solver};
use crate::front::python::code::OpKind;
use crate::front::python::known;
use crate::front::python::summary::facts::*;
use crate::front::python::summary::graph::Edge;
use crate::front::python::summary::objects::*;
use crate::front::python::syntax::{Name, is_public};

const MAX_SINGLES: usize = 6;
const COPY_HOOKS: [Name; 5] =
    ["__reduce__", "__reduce_ex__", "__getstate__", "__setstate__", "__getnewargs__"];

impl Solver<'_> {
    pub(super) fn instantiate(&mut self, at: At, class: ClassId, args: ArgsId, to: NodeId) {
        let object = Ref::new(self.s[class].object, Age::Old);
        match self.s[class].metaclass.filter(|&metaclass| self.s.defines(metaclass, "__call__")) {
            Some(_) => self.get(at, object, "__call__", Seek::Special, Then::Call(args, to)),
            None => self.construct(at, class, args, to),
        }
    }

    /// What `type.__call__` does.
    pub(super) fn construct(&mut self, at: At, class: ClassId, args: ArgsId, to: NodeId) {
        if self.s[class].kind == ClassKind::Dictionary {
            return self.call_known(at, "dict", args, to);
        } else if self.s[class].kind != ClassKind::Enum {
            return self.run_constructors(at, class, args, to);
        }
        let member = self.make(Object::Instance(class, Birth::Any)).aged();
        self.add(to, member);
        let object = Ref::new(self.s[class].object, Age::Old);
        self.get(at, object, "_missing_", Seek::Everywhere, Then::Call(args, to));
    }

    pub(super) fn run_constructors(&mut self, at: At, class: ClassId, args: ArgsId, to: NodeId) {
        let object = Ref::new(self.s[class].object, Age::Old);
        let (made, is_new) = self.shared(Shared::Receivers(at, object, args, to));
        if !is_new {
            return;
        }
        self.watch(made, at, Rule::Initialise(class, args));
        self.flow(made, to);
        self.note_read(at, object, Field::Attribute("__init__"));
        if let Some(base) = self.s[class].unknown_base() {
            self.note(at, Fact::Foreign(base));
            self.hand(at, made, Exposure::Foreign);
            self.hand_arguments(at, args, Exposure::Foreign);
        }
        if self.s.defines(class, "__new__") {
            let hooks = self.lookup(class, None, "__new__");
            self.watch_with(hooks, at, Rule::CallOn(args, made), object);
        } else {
            self.allocate(at, object, args, made);
        }
    }

    /// What the `__new__` of the builtin base does.
    pub(super) fn allocate(&mut self, at: At, class: Ref, args: ArgsId, to: NodeId) {
        let id = match self.s[class] {
            Object::Class(id) => id,
            Object::Known(name) => return self.call_known(at, name, args, to),
            _ => return self.call_unknown(at, class, args, to),
        };
        let is_single =
            self.s.is_once(at) && self.s[id].kind != ClassKind::Enum && self.may_single_out(id, at);
        let birth = if is_single { Birth::Single(at) } else { self.s.birth_in(at.0) };
        let instance = self.make(Object::Instance(id, birth));
        self.add(to, instance);
        if self.s.defines(id, "__del__") {
            let to = self.discarded();
            self.special_of(super::CLIENT, instance.aged(), "__del__", &[], to);
        }
        let is_tuple_new =
            self.s.op(at).is_some_and(|op| matches!(op.kind, OpKind::Method("__new__", _)))
                && self.s.args[args.index()].positional.len() == 1
                && self.s[id].fields.len() > 1;
        match self.s[id].builtin_base() {
            _ if self.s[id].kind == ClassKind::Record && !is_tuple_new => {
                self.initialise_data(at, id, instance, args)
            }
            Some("tuple" | "frozenset") => {
                let Some(source) = self.argument(at, args, 0, "iterable") else { return };
                let elements = self.elements(at, source);
                self.fill_record(instance, id, elements);
            }
            Some(base) if known::is_exception(base) => {
                for arg in self.all_arguments(at, args) {
                    self.flow_in(arg, instance, Field::Items);
                }
            }
            Some(base) if known::is_immutable_type(base) => {
                let ignored = self.discarded();
                self.call_known(at, base, args, ignored);
            }
            Some(_) | None => {}
        }
    }

    /// A class of values may have very many constants, and nothing is gained by telling all apart.
    fn may_single_out(&mut self, class: ClassId, at: At) -> bool {
        let sites = self.classes.singles.entry(class).or_default();
        let is_code = ["__get__", "__call__"].into_iter().any(|hook| self.s.defines(class, hook))
            || self.s.is_library_model(self.s[class].module);
        if !sites.contains(&at)
            && (sites.len() < MAX_SINGLES || is_code && (!self.has_clients || self.s.is_slice))
        {
            sites.push(at);
        }
        sites.contains(&at)
    }

    pub(super) fn fill_record(&mut self, instance: Ref, class: ClassId, elements: NodeId) {
        self.flow_in(elements, instance, Field::Anywhere);
        for field in self.s[class].fields.clone() {
            self.flow_in(elements, instance, Field::Attribute(field.name));
        }
    }

    pub(super) fn initialise(&mut self, at: At, class: ClassId, object: Ref, args: ArgsId) {
        if matches!(self.s[object], Object::Instance(own, _) if self.s.derives(own, class)) {
            let to = self.discarded();
            self.get(at, object, "__init__", Seek::Special, Then::Call(args, to));
        }
    }

    /// What the generated `__init__` of a dataclass does, or the `__new__` of a named tuple.
    pub(super) fn initialise_data(&mut self, at: At, class: ClassId, object: Ref, id: ArgsId) {
        if !matches!(self.s[object], Object::Instance(..)) {
            return self.set_unknown(at, object, "__dict__", None);
        }
        // Or else the fields would seem to depend on all that clients do.
        let work = super::protocols::Work::Initialise(class);
        let at = if at == super::CLIENT { self.helper(at, work).0 } else { at };
        let args = self.s.args[id.index()].clone();
        let closed = self.args(Args { is_open: false, ..args.clone() });
        let (unplaced, mut position) = (self.unplaced(at, closed), 0);
        let mut all = Vec::new();
        for (index, field) in self.s[class].fields.clone().into_iter().enumerate() {
            let place = Field::Attribute(field.name);
            let is_parameter = !self.s.has_option(field, "init");
            if self.s.has_field_hook(field) {
                self.note(
                    at,
                    Fact::Unsupported("a field with a converter, a validator or its own equality"),
                );
            }
            let by_position = args.positional.get(position).filter(|_| is_parameter);
            // Options such as `kw_only` reorder the parameters.
            let is_reordered =
                self.s[class].fields.iter().any(|&it| self.s.has_option(it, "kw_only"));
            let mut values: Vec<NodeId> = match is_reordered {
                true => args.positional.clone(),
                false => by_position.copied().into_iter().collect(),
            };
            position += usize::from(is_parameter);
            values.extend(args.keyword(field.name));
            let is_sure = !values.is_empty() && !is_reordered;
            values.extend(unplaced.filter(|_| !is_sure && is_parameter));
            let keeps_default = field.default.is_some() && !is_public(field.name);
            if args.is_open && is_parameter && !keeps_default {
                values.push(self.client_field(field));
            }
            values.iter().for_each(|&value| self.write(at, object, place, Some(value)));
            if let Some(default) = field.default.filter(|_| !is_sure) {
                let declared = At(self.s[field.owner].definer, default);
                let (work, _) = self.helper(at, super::protocols::Work::Default(declared));
                let value = self.s[work.0].result;
                self.watch(self.s.node_of(declared), work, Rule::FieldDefault(value));
                self.write(work, object, place, Some(value));
                self.s.field_defaults.insert(work.0, declared);
                values.push(value);
            }
            if self.s[class].kind == ClassKind::Record {
                if field.default.is_none() && self.s[class].scope.is_none() {
                    // `namedtuple(..., defaults=...)` keeps them in the class.
                    values.push(self.field(self.s[field.owner].object, Field::Default("")));
                    self.flow_in(values[values.len() - 1], object, place);
                }
                values.iter().for_each(|&value| {
                    self.flow_in(value, object, Field::Index(index.min(255) as u8))
                });
            }
            if self.s[class].kind == ClassKind::Data {
                values
                    .iter()
                    .for_each(|&value| self.run_setters(at, object, class, field.name, value));
            }
            all.extend(values);
        }
        // A model may give the class this method later.
        if self.s.defines(class, "__post_init__") || self.s[class].kind == ClassKind::Data {
            let (loose, to) = (self.scratch(at, NodeId(id.0), 6), self.discarded());
            all.into_iter().for_each(|value| self.flow(value, loose));
            let args = self.args(Args { loose: Some(loose), ..Args::default() });
            self.get(at, object, "__post_init__", Seek::Special, Then::Call(args, to));
        }
    }

    /// What an assignment runs besides storing the value.
    fn run_setters(&mut self, at: At, object: Ref, class: ClassId, name: Name, value: NodeId) {
        if self.s.defines(class, name) {
            let members = self.lookup(class, None, name);
            self.watch_with(members, at, Rule::SetIfDescriptor(name, Some(value)), object);
        }
        if self.s.defines(class, "__setattr__") {
            let name = self.only_of(Object::Text(name));
            self.special_of(at, object, "__setattr__", &[name, value], self.discarded());
        }
    }

    pub(super) fn field_default(&mut self, at: At, declared: Ref, to: NodeId) {
        if !matches!(self.s[declared], Object::Wrapper(Wrapper::FieldOptions, _)) {
            return self.add(to, declared.aged());
        }
        self.flow_out(declared.aged(), Field::Items, to);
        let factory = self.callees(declared.aged(), Field::Callee);
        self.watch(factory, at, Rule::Call(Args::NONE, to));
    }

    pub(super) fn type_of(&mut self, at: At, object: Ref, to: NodeId) {
        let class = match self.s[object] {
            Object::Instance(class, _) => Object::Class(class),
            Object::Class(class) => {
                self.s[class].metaclass.map_or(Object::Known("type"), Object::Class)
            }
            Object::Plain(_) => {
                self.note(at, Fact::TestsType);
                Object::PLAIN
            }
            other if other.is_untyped() => {
                self.touch(at, object);
                other
            }
            _ => {
                match self.s.builtin_class(object.object()).filter(|&class| known::is_class(class))
                {
                    Some(class) => Object::Known(class),
                    None => Object::Scalar("type"),
                }
            }
        };
        self.give(to, class);
    }

    pub(super) fn copy(&mut self, at: At, original: Ref, to: NodeId, is_deep: bool) {
        let copy = match self.s[original] {
            Object::Instance(class, _) if self.s[class].kind != ClassKind::Enum => {
                return self.copy_instance(at, original, class, to, is_deep);
            }
            Object::Container("tuple" | "frozenset", ..) if !is_deep => {
                return self.add(to, original);
            }
            // A copy of an iterator may share its source with the original.
            Object::Container("iterator", ..) => return self.add(to, original),
            Object::Container(class, ..) => self.make(Object::Container(class, at, Sort::Inner(0))),
            Object::Namespace(_) => self.make(Object::Container("dict", at, Sort::Inner(0))),
            _ => {
                self.touch(at, original);
                return self.add(to, original);
            }
        };
        self.copy_contents(at, original, copy, is_deep);
        self.add(to, copy);
    }

    pub(super) fn copy_contents(&mut self, at: At, original: Ref, copy: Ref, is_deep: bool) {
        let [mut keys, mut items] =
            [Field::Keys, Field::Anywhere].map(|it| self.field(copy.object(), it));
        if is_deep {
            [keys, items] = [keys, items].map(|part| self.input(at, Rule::DeepCopy(part)));
        }
        if matches!(self.s[original], Object::Namespace(_)) {
            return self.entries(at, original, keys, items);
        }
        self.read_contents(at, original);
        self.flow_out(original, Field::Keys, keys);
        self.flow_out(original, Field::Items, items);
        if self.s.builtin_class(original.object()) == Some("collections.defaultdict") {
            let factory = self.field(copy.object(), Field::Callee);
            self.flow_out(original, Field::Callee, factory);
        }
    }

    fn copy_instance(&mut self, at: At, original: Ref, class: ClassId, to: NodeId, is_deep: bool) {
        let hook = if is_deep { "__deepcopy__" } else { "__copy__" };
        if self.s.defines(class, hook) {
            let memo = Vec::from_iter(
                is_deep.then(|| self.only_of(Object::Container("dict", at, Sort::Inner(1)))),
            );
            return self.special_of(at, original, hook, &memo, to);
        }
        let copy = self.make(Object::Instance(class, Birth::Any));
        self.note(at, Fact::Copies(original.object()));
        self.note_read(at, original, Field::Computed(""));
        let names = self.names(original.object());
        // The copy's fields hold what the original's do, which is then as old as the original.
        self.watch_with(names, at, Rule::CopyAttribute(copy.object()), original);
        if self.s[class].builtin_base().is_some() {
            self.copy_contents(at, original, copy, is_deep);
        }
        if is_deep {
            let (ignored, parts) = (self.discarded(), self.scratch(at, to, 7));
            self.watch(parts, at, Rule::DeepCopy(ignored));
            self.watch_with(names, at, Rule::GetIfPrefixed("", parts, Seek::Own), original);
        }
        if let Some(hook) = COPY_HOOKS.into_iter().find(|hook| self.s.defines(class, hook)) {
            self.note(at, Fact::Unsupported(hook));
            let state = self.scratch(at, to, 8);
            self.give(state, Object::LOST);
            self.expose(original, Exposure::Lost);
            for (hook, object, args) in [
                ("__getstate__", original, &[][..]),
                ("__reduce__", original, &[]),
                ("__setstate__", copy, &[state]),
            ] {
                if self.s.defines(class, hook) {
                    self.special_of(at, object, hook, args, state);
                }
            }
        }
        self.add(to, copy);
    }

    /// `dataclasses.replace`, and `_replace` of a named tuple.
    pub(super) fn replace(&mut self, at: At, original: Ref, args: ArgsId, to: NodeId) {
        let Object::Instance(class, _) = self.s[original] else {
            return self.call_unknown(at, original, args, to);
        };
        let mut all = self.s.args[args.index()].clone();
        for field in self.s[class].fields.clone() {
            if all.keyword(field.name).is_none() && !self.s.has_option(field, "init") {
                let place = self.field(original.object(), Field::Attribute(field.name));
                let old = self.scratch(at, place, 9);
                self.note_read(at, original, Field::Attribute(field.name));
                self.connect(
                    place,
                    if original.is_new() { Edge::Copy(old) } else { Edge::Age(old) },
                );
                let closed = self.args(all.clone());
                self.unplaced(at, closed).into_iter().for_each(|others| self.flow(others, old));
                all.keywords.push((field.name, old));
            }
        }
        let all = self.args(all);
        self.construct(at, class, all, to);
    }
}
