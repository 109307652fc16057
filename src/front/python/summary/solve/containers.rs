//! Attributes and methods of builtin values.

use std::sync::Arc;

use super::operators::{FRONT, LAST};
use super::protocols::{Protocol, Work};
use super::rules::{Rule, Then};
use super::{MAX_INDEX, Shared, Solver};
use crate::front::python::code::{Code, OpKind};
use crate::front::python::known::{self, Kind};
use crate::front::python::summary::facts::*;
use crate::front::python::summary::objects::*;
use crate::front::python::syntax::{Name, intern};

impl Solver<'_> {
    pub(super) fn builtin_attribute(&mut self, at: At, object: Ref, name: Name, then: Then) {
        let class = self.s.builtin_class(object.object()).unwrap_or_default();
        let is_complete =
            known::is_complete(class) || matches!(class, "slice" | "object" | "iterator");
        if self.s[object].clock().is_some() {
            if name != "total_seconds" {
                self.touch(at, object);
            }
            let (Then::Call(_, to) | Then::Drive(_, to, _) | Then::Give(to)) = then;
            self.add(to, object);
        } else if self.s.is_builtin_value(object.object(), name) {
            self.builtin_value(at, object, name, then);
        } else if known::is_exception(class) && known::member(class, name).is_none() {
            if matches!(name, "__context__" | "__traceback__") && !object.is_new() {
                self.note(at, Fact::Unsupported("what raising a kept exception leaves in it"));
            }
            self.own_attribute(at, object, name, then);
            let to = self.destination(at, then);
            self.flow_out(object, Field::Items, to);
            // What the interpreter puts in an exception.
            let source = match name {
                "__cause__" | "__context__" => Shared::Raised,
                "value" => Shared::Returned,
                "obj" => Shared::Missed,
                _ => return,
            };
            let source = self.shared(source).0;
            self.flow(source, to);
        } else if class == "numpy.ndarray"
            && known::member(class, name).is_none()
            && let Then::Give(to) = then
        {
            // It may be a view, as `T` is, or a method that edits the array.
            self.add(to, object);
            self.deliver_method(at, name, object, then);
        } else if class == "logging.Logger"
            && matches!(then, Then::Give(_))
            && known::member(class, name).is_none()
        {
            self.deliver_new(at, Object::Resource("logging.Logger"), then);
        } else if class.is_empty()
            && matches!(then, Then::Give(_))
            && known::immutable_member(name).is_none()
        {
            self.deliver_new(at, Object::ANY, then);
        } else if name.starts_with("__") || known::member(class, name).is_some() || !is_complete {
            self.deliver_method(at, name, object, then);
        }
    }

    /// An attribute that is no method.
    pub(super) fn builtin_value(&mut self, at: At, object: Ref, name: Name, then: Then) {
        let (class, to) =
            (self.s.builtin_class(object.object()).unwrap_or_default(), self.destination(at, then));
        if let Some(row) = known::member(class, name).or(known::immutable_member(name)) {
            self.apply_row(at, row, Some(object), Args::NONE, to);
        }
    }

    pub(super) fn builtin_method(
        &mut self,
        at: At,
        receiver: Ref,
        name: Name,
        args: ArgsId,
        to: NodeId,
    ) {
        let class = self.s.builtin_class(receiver.object());
        self.keep_subclass(at, receiver, name, args, to);
        match (self.s[receiver], class) {
            _ if let Some(row) = self.s.static_row(receiver.object(), name) => {
                self.call_known(at, intern(&row.name), args, to)
            }
            (Object::Function(..) | Object::Wrapper(..), _) if !known::is_object_member(name) => {
                self.function_method(at, receiver, name, args, to)
            }
            (Object::Namespace(inner), _) => {
                self.namespace_method(at, Ref::new(inner, receiver.age()), name, args, to)
            }
            (Object::Known(_), _) if name == "register" => self.register(at, receiver, args, to),
            (Object::Known("sys.modules"), _) => self.modules_method(at, name, args, to),
            (Object::Generator(_), _) => {
                for sent in self.all_arguments(at, args) {
                    self.flow_in(sent, receiver, Field::Sent);
                }
                self.iterate(at, receiver, to);
                self.add(to, receiver);
            }
            (Object::Plain(_), _) if let Some(row) = known::immutable_member(name) => {
                self.apply_row(at, row, Some(receiver), args, to)
            }
            (Object::Scalar(""), _) if let Some(row) = known::immutable_member(name) => {
                self.apply_row(at, row, Some(receiver), args, to)
            }
            (object, _) if object.is_untyped() && object != Object::ANY => {
                self.unknown_method(at, receiver, name, args, to)
            }
            (
                Object::Instance(..) | Object::Class(_) | Object::Function(..) | Object::Module(_),
                _,
            ) if self.object_method(at, receiver, name, args, to) => {}
            (_, Some(class))
                if known::is_mapping(class)
                    && self.mapping_method(at, receiver, name, args, to) => {}
            (_, Some(class)) => self.method_of(at, receiver, class, name, args, to),
            (_, None) => {}
        }
    }

    /// The other constructors and the copies of many builtins give an instance of the subclass.
    fn keep_subclass(&mut self, at: At, receiver: Ref, name: Name, args: ArgsId, to: NodeId) {
        let (Object::Instance(class, _) | Object::Class(class)) = self.s[receiver] else { return };
        let Some(base) = self.s[class].builtin_base() else { return };
        let row = match self.s[receiver] {
            Object::Class(_) => self.s.static_row(receiver.object(), name),
            _ => known::member(base, name).filter(|_| !known::is_complete(base)),
        };
        let is_alike = |made: Name| {
            known::is_subclass(base, made)
                || known::is_subclass(made, base)
                || base == "pathlib.PurePath" && made == "pathlib.Path"
        };
        let Some(row) = row.filter(|row| row.result_type.is_some_and(is_alike)) else { return };
        let source = self.scratch(at, to, 21);
        if row.is_static {
            self.call_known(at, intern(&row.name), args, source)
        } else {
            self.add(source, receiver)
        }
        let args = self.positional(&[source]);
        self.construct(at, class, args, to);
    }

    fn method_of(
        &mut self,
        at: At,
        receiver: Ref,
        class: Name,
        name: Name,
        args: ArgsId,
        to: NodeId,
    ) {
        let first = self.argument(at, args, 0, "");
        let holds = !class.is_empty() && !known::is_immutable_type(class);
        let is_opaque =
            matches!(class, "iterator" | "view" | "set" | "frozenset" | "object" | "None")
                || known::is_exception(class);
        match (name, first, known::member(class, name)) {
            _ if self.s[receiver] == Object::LOCK => {
                let is_tried = |code: &Arc<Code>| {
                    code.is_tried(at.1)
                        && !code.ops[..at.1.0 as usize]
                            .iter()
                            .any(|op| matches!(op.kind, OpKind::Method("acquire", _)))
                };
                let is_tested = match name {
                    "acquire" => args != Args::NONE,
                    "release" => self.s[at.0].code.as_ref().is_some_and(is_tried),
                    _ => !matches!(name, "__enter__" | "__exit__"),
                };
                if is_tested {
                    self.note(at, Fact::Unsupported("a lock that is tested"));
                }
                self.give(to, if name == "__exit__" { Object::NONE } else { Object::BOOL });
            }
            ("__getitem__" | "__setitem__", ..) if is_opaque => {}
            ("__getitem__", Some(index), _) if holds => self.index(at, receiver, index, to),
            ("__getitem__", Some(index), _) if matches!(class, "bytes" | "range") => {
                self.watch(index, at, Rule::Involve(Protocol::Everything));
                self.watch_with(index, at, Rule::Subscript(to), receiver);
            }
            ("__setitem__", Some(index), _) if holds => {
                let Some(value) = self.argument(at, args, 1, "") else { return };
                self.watch_with(index, at, Rule::SetSubscript(value), receiver);
            }
            ("__contains__", Some(item), _) => {
                let elements = self.input(at, Rule::Involve(Protocol::Equality));
                self.flow(item, elements);
                self.watch(item, at, Rule::SoughtElement);
                self.iterate_builtin(at, receiver, elements);
                self.give(to, Object::BOOL);
            }
            // A tuple has its elements from `__new__`.
            ("__init__", ..) if class == "tuple" => self.give(to, Object::NONE),
            ("__init__", ..) if holds && !known::is_exception(class) => {
                let elements = first.map(|source| self.elements(at, source));
                self.edit(at, receiver, elements);
            }
            ("__init__", ..) => {
                for arg in self.all_arguments(at, args) {
                    self.flow_in(arg, receiver, Field::Items);
                }
            }
            ("__iter__" | "__reversed__", ..) => {
                let (iterator, work) = self.lazy(at, "iterator", to);
                let (items, own) =
                    (self.field(iterator.object(), Field::Items), self.only(receiver));
                self.iterate_builtin(work, receiver, items);
                self.flow_in(own, iterator, Field::Source);
            }
            ("__next__", ..) => self.iterate_builtin(at, receiver, to),
            ("__enter__" | "with_traceback", ..) => self.add(to, receiver),
            ("__exit__", ..) => {
                self.edit(at, receiver, None);
                self.give(to, Object::NONE);
            }
            (.., Some(row)) if row.kind != Kind::Value => {
                self.apply_row(at, row, Some(receiver), args, to)
            }
            _ if !name.starts_with("__") && known::is_complete(class) => {}
            _ => self.undescribed_method(at, receiver, class, name, args, to),
        }
    }

    /// A special method may do what its operator does. Any other may do anything.
    fn undescribed_method(
        &mut self,
        at: At,
        receiver: Ref,
        class: Name,
        name: Name,
        args: ArgsId,
        to: NodeId,
    ) {
        let is_special = name.starts_with("__");
        let operands = self.all_arguments(at, args);
        let is_edit = !is_special
            || name.starts_with("__i")
            || name.starts_with("__del")
            || name.starts_with("__set");
        if is_edit && self.s.can_be_edited(receiver.object()) {
            let elements = operands.first().map(|&operand| self.elements(at, operand));
            self.edit(at, receiver, elements);
        }
        if !is_special && !class.is_empty() {
            self.note(at, Fact::Foreign(intern(&format!("{class}.{name}"))));
            self.hand_arguments(at, args, Exposure::Foreign);
        }
        let own = self.only(receiver);
        for operand in operands.into_iter().chain([own]) {
            self.watch(operand, at, Rule::Involve(Protocol::Everything));
            self.watch(operand, at, Rule::Containers(to));
        }
        self.give(to, Object::ANY);
    }

    fn index(&mut self, at: At, sequence: Ref, index: NodeId, to: NodeId) {
        self.read_contents(at, sequence);
        let length = self.s.length(sequence.object()).map(|length| length as i64);
        let position = self.numbers.get(&index).and_then(|&index| match index < 0 {
            true => usize::try_from(length? + index).ok(),
            false => Some(index as usize),
        });
        match position {
            Some(position) if !self.s.is_viewed(sequence.object()) => {
                self.part(at, sequence, position, to)
            }
            _ => self.watch_with(index, at, Rule::Subscript(to), sequence),
        }
    }

    pub(super) fn subscript(&mut self, at: At, sequence: Ref, index: Ref, to: NodeId) {
        self.involve(at, index, Protocol::Everything);
        match (self.s.builtin_class(sequence.object()), self.s[index] == Object::Scalar("slice")) {
            (Some("bytes" | "range"), true) => self.add(to, sequence),
            (Some("bytes" | "range"), false) => self.give(to, Object::INT),
            (Some(class), true) => {
                let slice = self.derived_container(class, at);
                self.copy_contents(at, sequence, slice, false);
                // A slice of a `memoryview` is a view too, and that is taken for the buffer itself.
                self.add(to, if self.s.is_viewed(sequence.object()) { sequence } else { slice });
            }
            (class, _) => {
                self.flow_out(sequence, Field::Items, to);
                // A row of an array is a view too.
                self.add_if(class == Some("numpy.ndarray"), to, sequence);
            }
        }
    }

    /// The result of slicing or joining. Those tuples of one body are not told apart.
    pub(super) fn derived_container(&mut self, class: Name, at: At) -> Ref {
        let is_shared = class == "tuple" && self.s[at.0].once.is_none();
        self.make(Object::Container(
            class,
            if is_shared { At(at.0, Default::default()) } else { at },
            Sort::Inner(0),
        ))
    }

    pub(super) fn set_subscript(&mut self, at: At, sequence: Ref, index: Ref, value: NodeId) {
        self.involve(at, index, Protocol::Everything);
        let is_slice = self.s[index] == Object::Scalar("slice");
        let values = if is_slice { self.elements(at, value) } else { value };
        self.edit(at, sequence, Some(values));
    }

    /// The element at a known position.
    pub(super) fn part(&mut self, at: At, source: Ref, index: usize, to: NodeId) {
        let is_tuple = match self.s[source] {
            Object::Instance(class, _) => {
                self.s[class].kind == ClassKind::Record && !self.s.defines(class, "__iter__")
            }
            object => matches!(object, Object::Container("tuple", ..)),
        };
        if !is_tuple {
            let is_subscript =
                self.s.op(at).is_some_and(|op| !matches!(op.kind, OpKind::Unpack(..)));
            return if is_subscript {
                self.flow_out(source, Field::Items, to)
            } else {
                self.iterate(at, source, to)
            };
        }
        if let Object::Container(_, _, Sort::Appended) = self.s[source]
            && let Some(&OpKind::Unpack(count, None)) = self.s.op(at).map(|op| &op.kind)
        {
            return self.flow_out(source, if index + 1 == count { LAST } else { FRONT }, to);
        }
        self.flow_out(source, Field::Anywhere, to);
        self.flow_out(source, Field::Index(index.min(MAX_INDEX) as u8), to);
    }

    /// Says whether it is one of the methods that a mapping has in its own way.
    fn mapping_method(&mut self, at: At, map: Ref, name: Name, args: ArgsId, to: NodeId) -> bool {
        let (key, second) =
            (self.argument(at, args, 0, "key"), self.argument(at, args, 1, "default"));
        let is_keyed = matches!(
            name,
            "__getitem__"
                | "get"
                | "pop"
                | "setdefault"
                | "__setitem__"
                | "__delitem__"
                | "__contains__"
                | "move_to_end"
                | "__missing__"
        );
        if let Some(key) = key.filter(|_| is_keyed) {
            self.watch(key, at, Rule::Involve(Protocol::Equality));
        }
        if is_keyed && name != "__setitem__" {
            self.read_contents(at, map);
        }
        match name {
            "__contains__" => self.give(to, Object::BOOL),
            "__getitem__" | "__missing__" => {
                self.find_under(at, map, key, to);
                self.fill_default(at, map, key, to);
            }
            "get" | "pop" | "setdefault" => {
                self.find_under(at, map, key, to);
                let default = second.unwrap_or_else(|| self.only_of(Object::NONE));
                if second.is_some() || name != "pop" {
                    self.flow(default, to);
                }
                match name {
                    "pop" => self.edit(at, map, None),
                    "setdefault" => self.put(at, map, key, default),
                    _ => {}
                }
            }
            "__setitem__" => second.into_iter().for_each(|value| self.put(at, map, key, value)),
            "__delitem__" | "move_to_end" | "clear" => {
                self.edit(at, map, None);
                self.give(to, Object::NONE);
            }
            "keys" | "values" | "items" => {
                let (view, work) = self.lazy(at, "view", to);
                let (items, own) = (self.field(view.object(), Field::Items), self.only(map));
                self.flow_in(own, view, Field::Source);
                self.read_contents(work, map);
                match name {
                    "items" => self.pair(at, map, items),
                    _ => self.flow_out(
                        map,
                        if name == "keys" { Field::Keys } else { Field::Items },
                        items,
                    ),
                }
            }
            "popitem" => {
                self.read_contents(at, map);
                self.edit(at, map, None);
                self.pair(at, map, to);
            }
            "update" | "__init__" | "__ior__" | "subtract" => {
                self.fill_mapping(at, map, args, true);
                self.give(to, Object::NONE);
                if name == "__ior__" {
                    self.add(to, map);
                }
            }
            "copy" => {
                let class =
                    self.s.builtin_class(map.object()).filter(|&it| known::is_subclass(it, "dict"));
                let copy =
                    self.make(Object::Container(class.unwrap_or("dict"), at, Sort::Inner(0)));
                self.copy_contents(at, map, copy, false);
                self.add(to, copy);
            }
            _ => return false,
        }
        true
    }

    fn pair(&mut self, at: At, map: Ref, to: NodeId) {
        let pair = self.make(Object::Container("tuple", at, Sort::Inner(2)));
        for (index, part) in [(0, Field::Keys), (1, Field::Items)] {
            let node = self.field(pair.object(), Field::Index(index));
            self.flow_out(map, part, node);
        }
        self.add(to, pair);
    }

    /// What a subscript does for a key that is missing.
    pub(super) fn fill_default(&mut self, at: At, map: Ref, key: Option<NodeId>, to: NodeId) {
        let key = key.unwrap_or_else(|| self.only_of(Object::ANY));
        match (self.s[map], self.s.builtin_class(map.object())) {
            (Object::Instance(class, _), _) if self.s.defines(class, "__missing__") => {
                self.special_of(at, map, "__missing__", &[key], to)
            }
            (_, Some("collections.defaultdict")) => {
                let (work, _) = self.helper(at, Work::Memo(map.object()));
                let (factory, made) = (self.callees(map, Field::Callee), self.s[work.0].result);
                self.watch(factory, work, Rule::Call(Args::NONE, made));
                self.flow_in(key, map, Field::Keys);
                self.write(work, map, Field::Items, Some(made));
                self.note(at, Fact::Writes(map, Field::Items, None));
                self.flow(made, to);
            }
            (_, Some("collections.Counter")) => self.give(to, Object::INT),
            _ => {}
        }
    }

    /// What `dict(...)` and `update` do. Filling a dict as it is made is no edit.
    pub(super) fn fill_mapping(&mut self, at: At, map: Ref, id: ArgsId, is_edit: bool) {
        let mut args = self.s.args[id.index()].clone();
        let class = self.s.builtin_class(map.object()).unwrap_or_default();
        let is_constructor = !is_edit
            || self.s.op(at).is_none_or(|op| !matches!(op.kind, OpKind::Method("update", _)));
        if class == "collections.defaultdict" && is_constructor && !args.positional.is_empty() {
            let factory = args.positional.remove(0);
            self.flow_in(factory, map, Field::Callee);
        }
        let (keys, values) =
            (self.field(map.object(), Field::Keys), self.scratch(at, NodeId(id.0), 10));
        self.watch(keys, at, Rule::Involve(Protocol::Key));
        let mut sources = [args.positional, args.mappings].concat();
        sources.extend(args.star.map(|star| self.elements(at, star)).into_iter().chain(args.loose));
        sources.extend(args.is_open.then(|| self.only_of(Object::PLAIN)));
        for source in sources {
            self.watch(source, at, Rule::Entries(keys, values));
            if class == "collections.Counter" {
                self.watch(source, at, Rule::Iterate(keys));
                self.give(values, Object::INT);
            }
        }
        for (name, value) in args.keywords {
            self.give(keys, Object::Text(name));
            self.flow(value, values);
        }
        match is_edit {
            true => self.write(at, map, Field::Items, Some(values)),
            false => self.flow_in(values, map, Field::Anywhere),
        }
    }

    pub(super) fn update(&mut self, at: At, map: Ref, other: NodeId) {
        let args = self.positional(&[other]);
        let (keys, values) =
            (self.field(map.object(), Field::Keys), self.scratch(at, NodeId(args.0), 10));
        self.watch(other, at, Rule::Entries(keys, values));
        self.write(at, map, Field::Items, Some(values));
    }

    /// A node with the values of the mappings.
    pub(super) fn values(&mut self, at: At, mappings: NodeId) -> NodeId {
        let (node, is_new) = self.shared(Shared::Values(at, mappings));
        if is_new {
            let keys = self.discarded();
            self.watch(mappings, at, Rule::Entries(keys, node));
        }
        node
    }

    pub(super) fn entries(&mut self, at: At, source: Ref, keys: NodeId, values: NodeId) {
        match self.s[source] {
            Object::Namespace(inner) => {
                let any = self.make(Object::STR);
                self.add(keys, any);
                let inner = Ref::new(inner, source.age());
                self.access_by_name(
                    at,
                    inner,
                    any,
                    super::rules::Access::Get(values, super::rules::Seek::Own),
                );
            }
            _ if self.is_mapping(source) => {
                self.read_contents(at, source);
                self.flow_out(source, Field::Keys, keys);
                self.flow_out(source, Field::Items, values);
            }
            Object::Instance(class, _) if self.s.defines(class, "keys") => {
                let own = self.scratch(at, values, 11);
                let listed = self.input(at, Rule::Iterate(own));
                self.special_of(at, source, "keys", &[], listed);
                self.special_of(at, source, "__getitem__", &[own], values);
                self.flow(own, keys);
            }
            _ => {
                let pairs = self.scratch(at, values, 12);
                self.iterate(at, source, pairs);
                self.watch(pairs, at, Rule::Pair(keys, values));
            }
        }
    }

    pub(super) fn split_pair(&mut self, at: At, pair: Ref, keys: NodeId, values: NodeId) {
        for (index, to) in [keys, values].into_iter().enumerate() {
            match self.s[pair] {
                Object::Container("tuple", ..) => self.part(at, pair, index, to),
                _ => self.iterate(at, pair, to),
            }
        }
    }

    pub(super) fn read_contents(&mut self, at: At, item: Ref) {
        match self.s[item] {
            Object::Container("iterator" | "view" | "types.MappingProxyType", site, _) => {
                self.helper(at, Work::Later(site));
            }
            Object::Namespace(inner) => {
                self.note_read(at, Ref::new(inner, item.age()), Field::Computed(""))
            }
            _ => self.note_read(at, item, Field::Items),
        }
    }

    pub(super) fn edit(&mut self, at: At, item: Ref, values: Option<NodeId>) {
        if self.s[item].is_untyped() {
            self.edit_unknown(at, item, values);
        } else if self.s.can_be_edited(item.object()) {
            self.write(at, item, Field::Items, values);
        } else if let Object::Instance(..) = self.s[item] {
            // A builtin edits an instance through its methods.
            let own = self.only(item);
            self.hand(at, own, Exposure::Foreign);
            values.into_iter().for_each(|values| self.hand(at, values, Exposure::Foreign));
            self.note(at, Fact::Unsupported("an instance that a builtin edits"));
        }
    }

    /// A new iterator or view, and the helper for what using it does.
    pub(super) fn lazy(&mut self, at: At, class: Name, to: NodeId) -> (Ref, At) {
        let object = self.make(Object::Container(class, at, Sort::Whole));
        self.add(to, object);
        (object, self.helper(at, Work::Later(at)).0)
    }
}
