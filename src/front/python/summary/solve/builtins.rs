//! Builtins and standard-library functions that take more than a row of the table to describe.

use super::classes::Unfinished;
use super::protocols::{Protocol, Work};
use super::rules::{Access, Rule, Seek};
use super::{Shared, Solver};
use crate::front::python::code::OpKind;
use crate::front::python::known::{self, Kind};
use crate::front::python::summary::facts::*;
use crate::front::python::summary::objects::*;
use crate::front::python::syntax::{Constant, Name, intern};

/// A call of one of them.
struct Call {
    at: At,
    name: Name,
    args: ArgsId,
    first: Option<NodeId>,
    second: Option<NodeId>,
    to: NodeId,
}

impl Solver<'_> {
    pub(super) fn call_known(&mut self, at: At, name: Name, args: ArgsId, to: NodeId) {
        let (first, second) = (self.argument(at, args, 0, ""), self.argument(at, args, 1, ""));
        let call = Call { at, name, args, first, second, to };
        if self.decorator(&call)
            || self.reflection(&call)
            || self.collection(&call)
            || self.operation(&call)
        {
            return;
        } else if known::is_exception(name) {
            let error = self.exception(name);
            self.all_arguments(at, args)
                .into_iter()
                .for_each(|arg| self.flow_in(arg, error, Field::Items));
            return self.add(to, error);
        }
        match known::lookup(name) {
            Some(row) if row.kind != Kind::Value => self.apply_row(at, row, None, args, to),
            _ => {
                let callee = self.make(Object::Foreign(name));
                self.call_unknown(at, callee, args, to);
            }
        }
    }

    /// What makes functions and classes.
    fn decorator(&mut self, &Call { at, name, args, first, second, to }: &Call) -> bool {
        let given = self.s.args[args.index()].clone();
        match (name, first) {
            ("dataclasses.dataclass", Some(class)) => {
                self.watch(class, at, Rule::MakeData);
                self.flow(class, to);
            }
            (_, Some(function)) if known::is_transparent(name) => self.flow(function, to),
            ("dataclasses.dataclass", None) => self.give(to, Object::Known(name)),
            ("typing.dataclass_transform" | "typing.deprecated" | "enum._simple_enum", _) => {
                self.give(to, Object::Known("typing.final"))
            }
            ("typing.cast", _) => {
                self.argument(at, args, 1, "val").into_iter().for_each(|value| self.flow(value, to))
            }
            ("obspure.call_later", Some(function)) => {
                let handed = self.sinks[Exposure::Handed as usize];
                let kept = self.input(super::CLIENT, Rule::CallIfCallable(Args::CLIENT, handed));
                self.connect(function, super::Edge::Age(kept));
                self.flow(function, to);
            }
            ("typing.TypedDict", _) => self.give(to, Object::Known("dict")),
            (".cause", Some(error)) => {
                let causes = self.shared(Shared::Raised).0;
                self.flow(error, causes);
                self.give(to, Object::NONE);
            }
            ("typing.NewType", _) => self.give(to, Object::Known("typing.final")),
            ("classmethod", Some(function)) => {
                self.make_wrapper(at, Wrapper::ClassMethod, function, to)
            }
            ("staticmethod", Some(function)) => {
                self.make_wrapper(at, Wrapper::StaticMethod, function, to)
            }
            ("property" | "abc.abstractproperty", _) => {
                let property = self.make(Object::Wrapper(Wrapper::Property, at));
                let roles =
                    [("fget", Field::Callee), ("fset", Field::Setter), ("fdel", Field::Deleter)];
                for (position, (keyword, role)) in roles.into_iter().enumerate() {
                    self.argument(at, args, position, keyword)
                        .into_iter()
                        .for_each(|it| self.flow_in(it, property, role));
                }
                self.add(to, property);
            }
            ("functools.cache" | "functools.lru_cache", _) => {
                let yes = self.shared(Shared::True).0;
                let typed = given.keyword("typed").or(second) == Some(yes);
                match first {
                    Some(first) => self.watch(first, at, Rule::Memoize(typed, to)),
                    None => self.give(to, Object::Wrapper(Wrapper::MemoMaker { typed }, at)),
                }
            }
            ("functools.wraps", _) => {
                let wrapped = self.argument(at, args, 0, "wrapped").unwrap_or(to);
                self.make_wrapper(at, Wrapper::Wraps, wrapped, to);
            }
            ("functools.update_wrapper", Some(wrapper)) => {
                self.argument(at, args, 1, "wrapped")
                    .into_iter()
                    .for_each(|it| self.watch(wrapper, at, Rule::Wrapping(it)));
                self.flow(wrapper, to);
            }
            ("dataclasses.field", _) => {
                let options = self.make(Object::Wrapper(Wrapper::FieldOptions, at));
                for (keyword, part) in
                    [("default", Field::Items), ("default_factory", Field::Callee)]
                {
                    given
                        .keyword(keyword)
                        .into_iter()
                        .for_each(|value| self.flow_in(value, options, part));
                }
                self.add(to, options);
            }
            ("dataclasses.replace", Some(object)) => {
                let (_, rest) = self.split_first(at, args);
                self.watch(object, at, Rule::Replace(rest, to));
            }
            ("collections.namedtuple" | "typing.NamedTuple", _) => {
                return self.named_tuple(at, &given, to);
            }
            ("type", Some(object)) if second.is_none() || !given.is_closed() => {
                self.watch(object, at, Rule::TypeOf(to))
            }
            ("type", Some(_)) => {
                let bases = second.map(|bases| self.elements(at, bases)).into_iter().collect();
                let others = self.argument(at, args, 2, "").map(|members| self.values(at, members));
                self.postpone(Unfinished {
                    at,
                    name: "a class made by `type`",
                    bases,
                    others,
                    to,
                    ..Unfinished::default()
                });
            }
            ("type.__new__", Some(metaclass)) => {
                let namespace = self.argument(at, args, 3, "").unwrap_or(to);
                self.watch(namespace, at, Rule::ClassFrom(metaclass, to));
            }
            ("object.__new__", Some(class)) => {
                let (_, rest) = self.split_first(at, args);
                self.watch(class, at, Rule::Allocate(rest, to));
            }
            ("super", Some(class)) => second
                .into_iter()
                .for_each(|objects| self.watch(class, at, Rule::SuperIn(objects, to))),
            _ => return false,
        }
        true
    }

    /// The first argument of `lru_cache` is either the function or the size.
    pub(super) fn memoize(&mut self, at: At, first: Ref, typed: bool, to: NodeId) {
        if matches!(self.s[first], Object::Scalar(_) | Object::Plain(_) | Object::Resource(_)) {
            self.give(to, Object::Wrapper(Wrapper::MemoMaker { typed }, at));
        }
        if !matches!(self.s[first], Object::Scalar(_)) {
            let function = self.only(first);
            self.make_wrapper(at, Wrapper::Memo { typed }, function, to);
        }
    }

    /// What a metaclass's `type.__new__` gives for this namespace.
    pub(super) fn class_from(&mut self, at: At, namespace: Ref, metaclasses: NodeId, to: NodeId) {
        match self.s[namespace] {
            Object::Namespace(class) => self.add(to, Ref::new(class, Age::Old)),
            _ => {
                let (own, keys) = (self.only(namespace), self.discarded());
                let members = self.scratch(at, own, 0);
                self.entries(at, namespace, keys, members);
                self.watch(metaclasses, at, Rule::MadeBy(members, to));
            }
        }
    }

    fn named_tuple(&mut self, at: At, args: &Args, to: NodeId) -> bool {
        let (Some(code), Some(op)) = (self.s[at.0].code.clone(), self.s.op(at)) else {
            return false;
        };
        let text = |id| match &code[id].kind {
            OpKind::Constant(Constant::Str(text)) => Some(intern(text)),
            OpKind::Display("tuple") => match &code[*code[id].args.first()?].kind {
                OpKind::Constant(Constant::Str(text)) => Some(intern(text)),
                _ => None,
            },
            _ => None,
        };
        let Some(fields) = op.args.get(2).map(|&fields| code.origin(fields)) else { return false };
        let record: Option<Vec<Name>> = match &code[fields].kind {
            OpKind::Display("list" | "tuple") => {
                code[fields].args.iter().map(|&it| text(it)).collect()
            }
            _ => text(fields).map(|all| {
                all.split([' ', ',', '\n']).filter(|it| !it.is_empty()).map(intern).collect()
            }),
        };
        if record.is_none() {
            return false;
        }
        let name = text(op.args[1]).unwrap_or("a named tuple");
        let bases = vec![self.only_of(Object::Known("typing.NamedTuple"))];
        self.postpone(Unfinished { at, name, bases, record, to, ..Unfinished::default() });
        if let Some(defaults) = args.keyword("defaults") {
            let defaults = self.elements(at, defaults);
            self.watch(to, at, Rule::Defaults(defaults));
        }
        true
    }

    fn reflection(&mut self, &Call { at, name, args, first, second, to }: &Call) -> bool {
        let third = self.argument(at, args, 2, "");
        match (name, first, second) {
            ("getattr" | "hasattr", Some(objects), Some(names)) => {
                let found = if name == "getattr" { to } else { self.discarded() };
                self.watch(objects, at, Rule::Named(names, Access::Get(found, Seek::Everywhere)));
                let otherwise =
                    if name == "getattr" { third } else { Some(self.only_of(Object::BOOL)) };
                otherwise.into_iter().for_each(|default| self.flow(default, to));
            }
            ("setattr" | "delattr", Some(objects), Some(names)) => {
                let value = third.filter(|_| name == "setattr");
                self.watch(objects, at, Rule::Named(names, Access::Set(value, Seek::Everywhere)));
                self.give(to, Object::NONE);
            }
            ("vars", Some(objects), _) => self.watch(objects, at, Rule::Namespace(to)),
            ("globals", ..) => {
                let module = self.make(Object::Module(self.s[at.0].module));
                let namespace = self.derive(Object::Namespace(module.object()), module);
                self.add(to, namespace);
            }
            ("importlib.import_module", Some(module), None) => {
                self.watch(module, at, Rule::ImportByName(to))
            }
            ("importlib.import_module" | "__import__" | "importlib.__import__", ..) => {
                let any = self.make(Object::STR);
                self.import_by_name(at, any, to);
            }
            ("isinstance" | "issubclass", Some(values), Some(classes)) => {
                self.watch(classes, at, Rule::TestedClass(values));
                self.watch(values, at, Rule::Touch);
                self.give(to, Object::BOOL);
            }
            ("typing.get_args", Some(hints), _) => {
                self.watch(hints, at, Rule::Hint);
                return false;
            }
            ("callable", ..) => self.give(to, Object::BOOL),
            ("id", Some(objects), _) => {
                self.watch(objects, at, Rule::Address);
                self.give(to, Object::INT);
            }
            ("hash", Some(objects), _) => {
                self.watch(objects, at, Rule::Involve(Protocol::Hash));
                self.give(to, Object::INT);
            }
            _ => return false,
        }
        true
    }

    fn collection(&mut self, &Call { at, name, args, first, second, to }: &Call) -> bool {
        let given = self.s.args[args.index()].clone();
        match (name, first) {
            ("types.MappingProxyType", Some(source)) => {
                let (proxy, work) = self.lazy(at, name, to);
                let [keys, values] =
                    [Field::Keys, Field::Items].map(|it| self.field(proxy.object(), it));
                self.watch(source, work, Rule::Entries(keys, values));
                self.flow_in(source, proxy, Field::Source);
            }
            (".rest_of_mapping", Some(source)) => {
                let args = self.positional(&[source]);
                self.call_known(at, "dict", args, to);
            }
            _ if known::is_subclass(name, "dict") => {
                let map = self.make(Object::Container(name, at, Sort::Whole));
                self.fill_mapping(at, map, args, false);
                self.add(to, map);
            }
            ("dict.fromkeys", Some(keys)) => {
                let (map, keys) = (
                    self.make(Object::Container("dict", at, Sort::Whole)),
                    self.elements(at, keys),
                );
                let value = second.unwrap_or_else(|| self.only_of(Object::NONE));
                self.flow_in(keys, map, Field::Keys);
                self.flow_in(value, map, Field::Items);
                self.add(to, map);
            }
            ("obspure.evict", Some(table)) => {
                self.watch(table, at, Rule::Evict);
                self.give(to, Object::NONE);
            }
            ("obspure.clear_each", Some(tables)) => {
                let tables = self.elements(at, tables);
                self.watch(tables, at, Rule::Evict);
                self.give(to, Object::NONE);
            }
            ("obspure.without", Some(all)) => self.flow(all, to),
            ("obspure.parameters", Some(function)) => {
                self.watch(function, at, Rule::Parameters(to))
            }
            ("obspure.arguments", Some(function)) => {
                let tuple = self.make(Object::Container("tuple", at, Sort::Inner(0)));
                let values = self.field(tuple.object(), Field::Anywhere);
                let (named, keys) = (self.argument(at, args, 2, "kwargs"), self.discarded());
                self.watch(function, at, Rule::DefaultValues(values));
                second.into_iter().for_each(|it| self.watch(it, at, Rule::Iterate(values)));
                named.into_iter().for_each(|it| self.watch(it, at, Rule::Entries(keys, values)));
                self.add(to, tuple);
            }
            ("numpy.array", Some(source))
                if given.keyword("copy").is_some() || !given.is_closed() =>
            {
                // It may be its argument, or what its row makes.
                self.flow(source, to);
                return false;
            }
            ("copy.copy", Some(value)) => self.watch(value, at, Rule::Copy(to)),
            ("copy.deepcopy" | "obspure.copied", Some(value)) => {
                let work = self.helper(at, Work::Later(at)).0;
                self.watch(value, work, Rule::DeepCopy(to));
            }
            ("memoryview", Some(buffer)) => self.watch(buffer, at, Rule::View(to)),
            ("next", Some(iterator)) => {
                self.watch(iterator, at, Rule::IterateResult(to));
                second.into_iter().for_each(|default| self.flow(default, to));
            }
            ("iter", Some(callee)) if given.positional.len() == 2 => {
                let (iterator, work) = self.lazy(at, "iterator", to);
                let items = self.field(iterator.object(), Field::Items);
                self.watch(callee, work, Rule::Call(Args::NONE, items));
                self.flow_in(callee, iterator, Field::Source);
            }
            ("zip" | "enumerate" | "map", Some(first)) if given.is_closed() => {
                let (iterator, work) = self.lazy(at, "iterator", to);
                given
                    .positional
                    .iter()
                    .for_each(|&source| self.flow_in(source, iterator, Field::Source));
                let sources = match name {
                    "map" => &given.positional[1..],
                    "enumerate" => &given.positional[..1],
                    _ => &given.positional[..],
                };
                let mut parts: Vec<NodeId> =
                    sources.iter().map(|&it| self.elements(work, it)).collect();
                let items = self.field(iterator.object(), Field::Items);
                if name == "map" {
                    let parts = self.positional(&parts);
                    self.watch(first, work, Rule::Call(parts, items));
                    return true;
                }
                parts.splice(0..0, (name == "enumerate").then(|| self.only_of(Object::INT)));
                let tuple = self.make(Object::Container("tuple", at, Sort::Inner(0)));
                for (index, part) in parts.into_iter().enumerate() {
                    self.flow_in(part, tuple, Field::Index(index.min(255) as u8));
                }
                self.add(items, tuple);
            }
            _ => return false,
        }
        true
    }

    /// Functions that stand for an operator.
    fn operation(&mut self, &Call { at, name, args, first, second, to }: &Call) -> bool {
        let given = self.s.args[args.index()].clone();
        let operator = name.strip_prefix("operator.").map(|it| it.trim_matches('_'));
        match (name, operator, first, second) {
            ("len", _, Some(value), _) => {
                self.watch(value, at, Rule::Length);
                self.give(to, Object::INT);
            }
            ("bool", _, Some(value), _) | (_, Some("not" | "truth"), Some(value), _) => {
                self.watch(value, at, Rule::Truth);
                self.give(to, Object::BOOL);
            }
            ("str" | "repr", _, Some(value), None) if given.keywords.is_empty() => {
                self.watch(
                    value,
                    at,
                    Rule::Involve(if name == "str" { Protocol::Str } else { Protocol::Text }),
                );
                self.give(to, Object::STR);
            }
            ("round", _, Some(value), None) if given.keywords.is_empty() => {
                let instances = self.input(
                    at,
                    Rule::Get("__round__", Seek::Special, super::rules::Then::Call(Args::NONE, to)),
                );
                self.watch(value, at, Rule::Instances(instances));
                self.watch(value, at, Rule::Involve(Protocol::Number));
                self.give(to, Object::INT);
            }
            ("abs", _, Some(value), _) => self.watch(value, at, Rule::Unary("abs", to)),
            (_, Some(operator @ ("abs" | "neg" | "pos" | "invert")), Some(value), _) => {
                self.watch(value, at, Rule::Unary(operator, to))
            }
            ("max" | "min", _, _, Some(_)) if given.keywords.is_empty() && given.is_closed() => {
                given.positional.iter().for_each(|&value| self.flow(value, to));
                self.watch(to, at, Rule::Involve(Protocol::Order));
            }
            ("max" | "min", _, _, Some(_)) => {
                self.all_arguments(at, args)
                    .into_iter()
                    .take(given.positional.len().max(1))
                    .for_each(|it| self.flow(it, to));
                let row = known::lookup(name);
                let all = self.args(Args { positional: Vec::new(), loose: Some(to), ..given });
                row.into_iter().for_each(|row| self.apply_row(at, row, None, all, to));
                first.into_iter().for_each(|first| self.watch(first, at, Rule::Iterate(to)));
            }
            ("sum" | "math.prod", _, Some(values), _) => {
                let (elements, total) = (self.elements(at, values), self.scratch(at, to, 0));
                let start = self
                    .argument(at, args, 1, "start")
                    .unwrap_or_else(|| self.only_of(Object::INT));
                self.flow(start, total);
                self.operate(
                    at,
                    if name == "sum" { "add" } else { "mul" },
                    [total, elements],
                    total,
                );
                self.flow(total, to);
            }
            ("divmod", _, Some(left), Some(right)) => {
                let pair = self.make(Object::Container("tuple", at, Sort::Tuple(2)));
                let parts = self.field(pair.object(), Field::Anywhere);
                self.operate(at, "divmod", [left, right], parts);
                self.add(to, pair);
            }
            ("pow", _, Some(left), Some(right)) => self.operate(at, "pow", [left, right], to),
            (
                _,
                Some(operator @ ("getitem" | "setitem" | "delitem" | "contains")),
                Some(object),
                _,
            ) => {
                let (_, rest) = self.split_first(at, args);
                let hook = intern(&format!("__{operator}__"));
                self.watch(
                    object,
                    at,
                    Rule::Get(hook, Seek::Special, super::rules::Then::Call(rest, to)),
                );
            }
            (_, Some(operator), Some(left), Some(right))
                if let Some((operator, in_place)) = known::binary_operator(operator) =>
            {
                self.operate(at, operator, [left, right], to);
                if in_place {
                    let side = super::operators::Side::InPlace;
                    self.watch(
                        left,
                        at,
                        Rule::Operand(super::operators::Operation {
                            operator,
                            side,
                            other: right,
                            to,
                        }),
                    );
                }
            }
            _ => return false,
        }
        true
    }

    pub(super) fn length(&mut self, at: At, item: Ref) {
        let to = self.discarded();
        match self.s[item] {
            Object::Instance(..) | Object::Class(_) => {
                self.special_of(at, item, "__len__", &[], to)
            }
            Object::Container(..) | Object::Namespace(_) => self.read_contents(at, item),
            _ => self.touch(at, item),
        }
    }
}
