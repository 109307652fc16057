//! What builtin operations do to any value: test it, compare it, show it, run through it, raise it.

use super::rules::{Rule, Seek, Then};
use super::{Shared, Solver};
use crate::front::python::code::OpId;
use crate::front::python::known;
use crate::front::python::summary::facts::*;
use crate::front::python::summary::objects::*;
use crate::front::python::syntax::Name;

/// Each goes down into the elements of containers.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Protocol {
    /// As `Equality`, where it is harmless to tell equal objects apart.
    Key,
    Equality,
    /// The hash is a value of its own.
    Hash,
    Order,
    Text,
    /// As `Text`, but by `__str__` alone where there is one.
    Str,
    /// As `Str`, but by `__format__`.
    Format,
    /// As for `int` or `float`.
    Number,
    /// Whatever a builtin may do to an argument, short of calling or assigning.
    Everything,
}

/// What a helper body stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Work {
    Involve(Ref, Protocol),
    /// What the iterator or view made here does when it is used, and the callbacks of a builtin.
    Later(At),
    Memo(ObjectId),
    /// The default of a dataclass's field.
    Default(At),
    /// The `__init__` that `dataclass` writes, as clients call it.
    Initialise(ClassId),
    /// An attribute of any object that is so exposed: read, or called with arguments of this form.
    ByName(Exposure, Name, Seek, Option<ArgsId>),
    /// Assigning it, or else deleting it.
    SetByName(Exposure, Name, bool),
    /// Reading all the attributes of an object that start so, and whether their values are used.
    Anything(Ref, Name, Seek, bool),
}

/// The virtual subclasses of a class.
pub const REGISTRY: Field = Field::Attribute("_abc_registry");
const ORDER: [Name; 5] = ["__eq__", "__lt__", "__le__", "__gt__", "__ge__"];
const TEXT: [Name; 2] = ["__str__", "__repr__"];
pub const NUMBER: [Name; 8] = [
    "__index__",
    "__int__",
    "__float__",
    "__complex__",
    "__round__",
    "__trunc__",
    "__floor__",
    "__ceil__",
];
const CONVERSIONS: [Name; 6] = ["__bytes__", "__fspath__", "__bool__", "__len__", "items", "keys"];
/// What a date asks of its time zone.
const ZONE: [Name; 4] = ["utcoffset", "dst", "tzname", "fromutc"];

impl Solver<'_> {
    /// The helper that `at` calls for this work, and whether it is new.
    pub(super) fn helper(&mut self, at: At, work: Work) -> (At, bool) {
        let focus =
            self.s[at.0].focus.filter(|_| matches!(work, Work::Memo(_) | Work::Involve(..)));
        let known = self.helpers.get(&(work, focus)).copied();
        let body = known.unwrap_or_else(|| self.new_body(Role::Helper, self.s[at.0].module));
        self.helpers.insert((work, focus), body);
        self.s.bodies[body.index()].focus = focus;
        if let Work::Later(site) = work {
            self.s.bodies[body.index()].focus = self.s[site.0].focus;
            self.s.lazy_work.insert(site, body);
        }
        self.note(at, Fact::Calls(body));
        (At(body, OpId(0)), known.is_none())
    }

    pub(super) fn involve(&mut self, at: At, item: Ref, protocol: Protocol) {
        match self.s[item] {
            Object::Instance(class, _)
                if protocol == Protocol::Format && self.s.defines(class, "__format__") =>
            {
                let (specification, to) = (self.only_of(Object::STR), self.discarded());
                self.special_of(at, item, "__format__", &[specification], to);
            }
            _ if protocol == Protocol::Format => self.involve(at, item, Protocol::Str),
            Object::Instance(class, _)
                if protocol == Protocol::Str && self.s.has_plain_method(class, "__str__") =>
            {
                self.special_of(at, item, "__str__", &[], self.discarded())
            }
            _ if protocol == Protocol::Str => self.involve(at, item, Protocol::Text),
            Object::LOCK if protocol == Protocol::Text => self.note(at, Fact::Address),
            Object::Container(..) | Object::Instance(..) | Object::Namespace(_) => {
                let (work, is_new) = self.helper(at, Work::Involve(item, protocol));
                if is_new {
                    self.involve_parts(work, item, protocol);
                }
            }
            Object::Generator(_) if protocol == Protocol::Everything => {
                let elements = self.input(at, Rule::Involve(protocol));
                self.iterate(at, item, elements);
            }
            Object::Function(..)
            | Object::Generator(_)
            | Object::Bound(..)
            | Object::Wrapper(..) => match protocol {
                Protocol::Text | Protocol::Str | Protocol::Format | Protocol::Hash => {
                    self.note(at, Fact::Address)
                }
                Protocol::Equality => self.note(at, Fact::Identifies(item.object())),
                Protocol::Key | Protocol::Order | Protocol::Number | Protocol::Everything => {}
            },
            Object::Class(class) if self.s[class].metaclass.is_some() => {
                let (own, to) = (self.only(item), self.discarded());
                self.special_of(at, item, "__hash__", &[], to);
                self.special_of(at, item, "__repr__", &[], to);
                self.special_of(at, item, "__eq__", &[own], to);
            }
            _ => self.touch(at, item),
        }
    }

    fn involve_parts(&mut self, at: At, item: Ref, protocol: Protocol) {
        let parts = self.input(at, Rule::Involve(protocol));
        let class = self.s.builtin_class(item.object());
        match self.s[item] {
            Object::Instance(class, _) => self.involve_instance(at, item, class, protocol, parts),
            Object::Namespace(_) => return self.entries(at, item, parts, parts),
            _ if class == Some("object") && protocol == Protocol::Text => {
                self.note(at, Fact::Address)
            }
            _ => {}
        }
        let Some(class) = class else { return };
        let is_used_up = class == "iterator" || class.starts_with("io.");
        if protocol == Protocol::Everything && (is_used_up || class == "collections.defaultdict") {
            self.iterate(at, item, parts);
            self.fill_default(at, item, None, parts);
        } else if class == "iterator" {
            return self.note(
                at,
                if protocol == Protocol::Text {
                    Fact::Address
                } else {
                    Fact::Identifies(item.object())
                },
            );
        }
        self.read_contents(at, item);
        self.flow_out(item, Field::Items, parts);
        if known::is_mapping(class) {
            self.flow_out(item, Field::Keys, parts);
        }
    }

    fn involve_instance(
        &mut self,
        at: At,
        item: Ref,
        class: ClassId,
        protocol: Protocol,
        parts: NodeId,
    ) {
        let hooks: Vec<Name> = match protocol {
            Protocol::Key | Protocol::Equality => vec!["__eq__", "__ne__", "__hash__"],
            Protocol::Hash => vec!["__hash__"],
            Protocol::Order => ORDER.into(),
            Protocol::Number => NUMBER.into(),
            Protocol::Text | Protocol::Str | Protocol::Format => TEXT.into(),
            Protocol::Everything => {
                [&CONVERSIONS[..], &ZONE, &NUMBER, &TEXT, &ORDER, &["__hash__", "__getitem__"]]
                    .concat()
            }
        };
        let (own, results) = (self.only(item), self.discarded());
        for hook in hooks.into_iter().filter(|hook| self.s.defines(class, hook)).collect::<Vec<_>>()
        {
            let (args, to) = match hook {
                "__getitem__" => (vec![self.only_of(Object::PLAIN)], parts),
                _ if ZONE.contains(&hook) => {
                    (vec![self.only_of(Object::Scalar("datetime.datetime"))], results)
                }
                "items" | "keys" => (Vec::new(), parts),
                _ if ORDER.contains(&hook) || hook == "__ne__" => (vec![own], results),
                _ => (Vec::new(), results),
            };
            self.special_of(at, item, hook, &args, to);
        }
        if protocol == Protocol::Everything && self.s.defines(class, "__iter__") {
            self.iterate(at, item, parts);
        }
        for field in self.s[class].fields.clone() {
            self.own_attribute(at, item, field.name, Then::Give(parts));
        }
        let info = &self.s[class];
        let is_opaque =
            info.fields.is_empty() && info.builtin_base().is_none() && info.kind != ClassKind::Enum;
        let is_bare =
            |hooks: &[Name]| is_opaque && !hooks.iter().any(|hook| self.s.defines(class, hook));
        match (protocol, info.unknown_base()) {
            (_, Some(base)) => self.note(at, Fact::Foreign(base)),
            (Protocol::Text, _) if is_bare(&["__repr__", "__str__"]) => {
                self.note(at, Fact::Address)
            }
            (Protocol::Hash, _) if is_bare(&["__hash__"]) => self.note(at, Fact::Address),
            (Protocol::Equality, _) if is_bare(&["__eq__"]) => {
                self.note(at, Fact::Identifies(item.object()))
            }
            _ => {}
        }
    }

    pub(super) fn truth(&mut self, at: At, item: Ref) {
        let to = self.discarded();
        match self.s[item] {
            Object::Instance(class, _) => {
                for hook in ["__bool__", "__len__"] {
                    if self.s.defines(class, hook)
                        || self.s[class].unknown_base().is_some()
                        || self.s.may_gain(class, hook)
                    {
                        self.special_of(at, item, hook, &[], to);
                    }
                }
                self.read_contents(at, item);
            }
            Object::Class(_) => {
                self.special_of(at, item, "__bool__", &[], to);
                self.special_of(at, item, "__len__", &[], to);
            }
            Object::Container(..) | Object::Namespace(_) => self.read_contents(at, item),
            _ => self.touch(at, item),
        }
    }

    /// One side of `is`.
    pub(super) fn compare_identity(&mut self, at: At, item: Ref, others: NodeId) {
        let is_twin = |other: &Ref| match self.s[item].scalar_type() {
            Some("None" | "bool" | "type") => false,
            Some(class) => self.s[*other].scalar_type() == Some(class),
            None => {
                let is_made_anew =
                    matches!(self.s[item], Object::Class(class) if !self.s[class].is_single);
                other.object() == item.object()
                    && (self.s[item].has_age() || is_made_anew)
                    && !self.s[item].is_untyped()
            }
        };
        if self.s[others].iter().any(is_twin) {
            self.note(at, Fact::Identifies(item.object()));
        } else if matches!(self.s[item], Object::Lost(_) | Object::Foreign(_) | Object::Resource(_))
        {
            self.touch(at, item);
        }
    }

    /// The second argument of `isinstance`.
    pub(super) fn test_against(&mut self, at: At, class: Ref, values: NodeId) {
        match self.s[class] {
            Object::Known(name) if is_abstract(name) => {
                let all = self.make(Object::Known("abc.ABC"));
                self.note_read(at, all, REGISTRY);
            }
            Object::Class(own) if !self.s[own].is_single => {
                self.note(at, Fact::Identifies(class.object()))
            }
            Object::Class(_) => self.note_read(at, class, REGISTRY),
            _ => {}
        }
        match self.s[class] {
            Object::Container(..) => {
                let classes = self.input(at, Rule::TestedClass(values));
                self.iterate(at, class, classes);
            }
            Object::Known(name) if is_numeric(name) => self.watch(values, at, Rule::Tested),
            Object::Class(_) => {
                let to = self.discarded();
                self.special_of(at, class, "__instancecheck__", &[values], to);
                self.special_of(at, class, "__subclasscheck__", &[values], to);
            }
            Object::Lost(_) => self.touch(at, class),
            _ => {}
        }
    }

    pub(super) fn test_type(&mut self, at: At, value: Ref) {
        if let Object::Plain(_) = self.s[value] {
            self.note(at, Fact::TestsType);
        }
    }

    /// A node with the elements of the iterables.
    pub(super) fn elements(&mut self, at: At, iterables: NodeId) -> NodeId {
        let (node, is_new) = self.shared(Shared::Elements(at, iterables));
        if is_new {
            self.watch(iterables, at, Rule::Iterate(node));
        }
        node
    }

    pub(super) fn iterate(&mut self, at: At, item: Ref, to: NodeId) {
        match self.s[item] {
            Object::Instance(class, _) => {
                let hook =
                    ["__iter__", "__aiter__"].into_iter().find(|hook| self.s.defines(class, hook));
                if self.s.may_gain(class, "__iter__") {
                    let iterators = self.input(at, Rule::IterateResult(to));
                    self.special_of(at, item, "__iter__", &[], iterators);
                }
                if let Some(hook) = hook.or(self.s[class].unknown_base().map(|_| "__iter__")) {
                    let iterators = self.input(at, Rule::IterateResult(to));
                    self.special_of(at, item, hook, &[], iterators);
                } else if self.s[class].builtin_base().is_some() {
                    self.iterate_builtin(at, item, to);
                } else if self.s.defines(class, "__getitem__") {
                    let index = self.only_of(Object::INT);
                    self.special_of(at, item, "__getitem__", &[index], to);
                }
            }
            Object::Class(class) => {
                if self.s[class].kind == ClassKind::Enum {
                    let member = self.make(Object::Instance(class, Birth::Any)).aged();
                    self.add(to, member);
                }
                let iterators = self.input(at, Rule::IterateResult(to));
                self.special_of(at, item, "__iter__", &[], iterators);
            }
            Object::Generator(body) => {
                self.note(at, Fact::Calls(body));
                self.use_up(at, item);
                self.flow_out(item, Field::Items, to);
            }
            Object::Namespace(_) => {
                self.read_contents(at, item);
                self.give(to, Object::STR);
            }
            object if object.is_untyped() => {
                self.touch(at, item);
                self.add(to, item);
            }
            _ => self.iterate_builtin(at, item, to),
        }
    }

    pub(super) fn iterate_builtin(&mut self, at: At, item: Ref, to: NodeId) {
        match self.s.builtin_class(item.object()) {
            Some("str") => self.give(to, Object::STR),
            Some("bytes" | "range") => self.give(to, Object::INT),
            Some(class) if !known::is_immutable_type(class) => {
                self.read_contents(at, item);
                if class == "iterator" || class.starts_with("io.") {
                    self.use_up(at, item);
                }
                self.flow_out(
                    item,
                    if known::is_mapping(class) { Field::Keys } else { Field::Items },
                    to,
                );
                // A row of an array is a view of it.
                self.add_if(class == "numpy.ndarray", to, item);
            }
            Some(_) | None => {}
        }
    }

    fn use_up(&mut self, at: At, iterator: Ref) {
        self.note_read(at, iterator, Field::Items);
        self.note(at, Fact::Writes(iterator, Field::Items, None));
    }

    /// `next`.
    pub(super) fn advance(&mut self, at: At, iterator: Ref, to: NodeId) {
        match self.s[iterator] {
            Object::Instance(class, _) if self.s.defines(class, "__next__") => {
                self.special_of(at, iterator, "__next__", &[], to)
            }
            Object::Instance(class, _) if self.s.defines(class, "__anext__") => {
                let awaited = self.input(at, Rule::Await(to));
                self.special_of(at, iterator, "__anext__", &[], awaited);
            }
            _ => self.iterate(at, iterator, to),
        }
    }

    pub(super) fn wait_for(&mut self, at: At, item: Ref, to: NodeId) {
        match self.s[item] {
            Object::Generator(body) => {
                self.note(at, Fact::Calls(body));
                self.use_up(at, item);
                self.flow_out(item, Field::Callee, to);
            }
            Object::Instance(class, _) if self.s.defines(class, "__await__") => {
                let inner = self.input(at, Rule::Await(to));
                self.special_of(at, item, "__await__", &[], inner);
            }
            object if object.is_untyped() => self.call_unknown(at, item, Args::NONE, to),
            _ => self.give(to, Object::NONE),
        }
    }

    /// All exceptions of one builtin class are one object.
    pub(super) fn exception(&mut self, class: Name) -> Ref {
        let error = self.make(Object::Container(class, At::default(), Sort::Whole));
        let payload = self.field(error.object(), Field::Items);
        self.give(payload, Object::ANY);
        error
    }

    pub(super) fn raise(&mut self, at: At, item: Ref, to: NodeId) {
        let raised = self.shared(Shared::Raised).0;
        self.flow(to, raised);
        match self.s[item] {
            Object::Class(_) | Object::Known(_) => self.call(at, item, Args::NONE, to),
            Object::Container("list" | "dict" | "set" | "tuple", ..) => {
                let error = self.exception("TypeError");
                self.add(to, error);
            }
            _ => {
                self.touch(at, item);
                self.add(to, item);
            }
        }
    }

    pub(super) fn handle(&mut self, at: At, class: Ref, to: NodeId) {
        let raised = self.shared(Shared::Raised).0;
        match self.s[class] {
            Object::Container(..) => {
                let classes = self.input(at, Rule::Handles(to));
                return self.iterate(at, class, classes);
            }
            Object::Class(_) => {}
            Object::Known(name) if known::is_exception(name) => {
                let error = self.exception(name);
                self.add(to, error);
            }
            Object::Foreign(name) => return self.give(to, self.opaque(name, at)),
            _ => return self.add(to, class),
        }
        self.watch_with(raised, at, Rule::Catch(to), class);
    }

    pub(super) fn catch(&mut self, class: Ref, error: Ref, to: NodeId) {
        let is_caught = match (self.s[class], self.s[error]) {
            (Object::Class(class), Object::Instance(own, _)) => self.s.derives(own, class),
            (Object::Known(class), _) => self
                .s
                .builtin_class(error.object())
                .is_some_and(|own| known::is_subclass(own, class)),
            _ => false,
        };
        if is_caught {
            self.add(to, error);
        }
    }

    pub(super) fn call_if_code(&mut self, at: At, value: Ref, args: ArgsId, to: NodeId) {
        if matches!(self.s[value], Object::Function(..) | Object::Bound(..) | Object::Wrapper(..)) {
            self.get(at, value, "__call__", Seek::Everywhere, Then::Call(args, to));
        }
    }
}

pub fn is_abstract(class: &str) -> bool {
    ["collections.abc.", "numbers.", "typing."].iter().any(|prefix| class.starts_with(prefix))
}

fn is_numeric(class: &str) -> bool {
    matches!(class, "int" | "float" | "bool" | "complex" | "fractions.Fraction" | "decimal.Decimal")
        || class.starts_with("numbers.")
}
