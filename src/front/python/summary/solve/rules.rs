//! What can be waited for, and which function handles each.

use super::Solver;
use super::protocols::Protocol;
use crate::front::python::code::Cell;
use crate::front::python::summary::facts::{Args, Exposure, Fact};
use crate::front::python::summary::objects::*;
use crate::front::python::syntax::Name;

/// What becomes of an attribute.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Then {
    Give(NodeId),
    Call(ArgsId, NodeId),
    /// A client calls it with these arguments if it is a method, and else takes its value.
    Drive(ArgsId, NodeId, NodeId),
}

/// Where an attribute is sought.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Seek {
    Everywhere,
    /// In the type alone, as for a special method.
    Special,
    /// As `object` does it, whatever hooks the class has.
    Plainly,
    /// In the object's `__dict__` alone.
    Own,
}

/// How a class's member is reached.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Through {
    Instance,
    Class,
    /// It is inside a `classmethod`, so anything is bound.
    ClassMethod,
}

/// An access by a name that is a value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Access {
    Get(NodeId, Seek),
    /// With no value, it deletes.
    Set(Option<NodeId>, Seek),
}

/// Each says what the reference that arrives is. Some are about another one too.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Rule {
    /// An object.
    Get(Name, Seek, Then),
    Set(Name, Seek, Option<NodeId>),
    /// A class's member, with the object that it is got from or set on.
    Bind(Through, Then),
    BindForSetting(Name, Option<NodeId>),
    /// What `__get__` is given, with the descriptor.
    BindTo(NodeId),
    /// An object, whose attribute is named by one of these.
    Named(NodeId, Access),
    /// A name, with the object.
    NameOf(Access),
    /// The name of an attribute of the other object.
    GetIfPrefixed(Name, NodeId, Seek),
    SetIfPrefixed(Name),
    CopyAttribute(ObjectId),
    ExposeAttribute(Exposure),
    ListSought(Exposure),
    Namespace(NodeId),
    ImportByName(NodeId),
    /// A callee, and for `CallOn` its first argument.
    Call(ArgsId, NodeId),
    CallOn(ArgsId, NodeId),
    BuiltinMethod(Name, ArgsId, NodeId),
    /// What `*` or `**` spreads into a body's parameters, from this position on.
    Spread(BodyId, usize),
    SpreadKeywords(BodyId, usize),
    /// A reference to a body's own function.
    Enter(BodyId),
    /// A frame.
    LoadCell(Cell, NodeId),
    StoreCell(Cell, Option<NodeId>),
    /// A base of a class.
    Base(ClassId),
    /// A class that `dataclass` is given.
    MakeData,
    /// A class's new base, with the class.
    Rebase,
    /// A function.
    DefaultValues(NodeId),
    Parameters(NodeId),
    /// A dict that may lose entries.
    Evict,
    /// What `%` may look a name up in.
    Missing,
    /// A class, to be made an instance of with these arguments.
    Allocate(ArgsId, NodeId),
    /// What `__new__` gave.
    Initialise(ClassId, ArgsId),
    InitialiseData(ClassId, ArgsId),
    /// What a class body gives a field of a dataclass, with the new instance.
    FieldDefault(NodeId),
    /// A member of a new class, with that class.
    Define(Name),
    /// A class, and for `Super` an object, with the class.
    SuperIn(NodeId, NodeId),
    Super(NodeId),
    InstanceOf(NodeId),
    TypeOf(NodeId),
    /// A function that `wraps` is given, with the wrapper.
    Wrapping(NodeId),
    Wrapped,
    /// An operand, and where the other is.
    Operand(super::operators::Operation),
    Unary(Name, NodeId),
    Same(NodeId),
    Truth,
    /// A class that these values are tested against.
    TestedClass(NodeId),
    Tested,
    /// A class, and whether the values of the first node that go on are its instances or the others.
    NarrowBy(bool, NodeId, NodeId),
    /// A value, with that class.
    Narrow(bool, NodeId),
    /// What the values of the first node are not; then a value, with that.
    NarrowByMarker(NodeId, NodeId),
    Unless(NodeId),
    /// All go on but a new coroutine, which the client awaits at once.
    UnlessAwaited(NodeId),
    FlowUnlessNone(NodeId, NodeId),
    NotNone(NodeId),
    FlowIfNone(NodeId, NodeId),
    FlowIfAny(NodeId, NodeId),
    /// Those go on for which `callable` may give this.
    Callable(bool, NodeId),
    Iterate(NodeId),
    IterateResult(NodeId),
    Await(NodeId),
    /// A mapping, or an iterable of pairs, that gives keys and values.
    Entries(NodeId, NodeId),
    /// What is unpacked: the part, and how many come before and after one that takes the rest.
    Part(usize, NodeId),
    /// An index, with the sequence.
    Subscript(NodeId),
    Involve(Protocol),
    /// Something that a builtin edits, and what it may put in it.
    Edit(Option<NodeId>),
    Copy(NodeId),
    DeepCopy(NodeId),
    Raise(NodeId),
    /// A class that a handler names, then an exception, with that class.
    Handles(NodeId),
    Catch(NodeId),
    /// Only containers go on.
    Containers(NodeId),
    /// The containers of the state, at any depth, are lost.
    Lend,
    /// The code shows that a plain value is a type hint, and equal ones differ in their order.
    Hint,
    /// Only what has parts goes on: containers, instances and closures.
    Structures(NodeId),
    /// Only instances go on, as a client's.
    Receivers(ClassId, NodeId),
    /// The text that a prefix is put in front of.
    Concatenate(Name, Name, NodeId),
    Expose(Exposure),
    /// Clients see its attributes, or the value itself unless it is a method.
    ExposeAttributes,
    ExposeData,
    /// The name of a member of this class, then that member, with an instance that is exposed.
    ExposeMember(ClassId),
    UseMember(Name),
    /// A receiver, with the class; then the class's member, with the receiver.
    Drive(Name, Then),
    DriveMember(Name, Then),
    CallIfCode(ArgsId, NodeId),
    CallIfCallable(ArgsId, NodeId),
    CallBack,
    AsBase(NodeId),
    Subclasses(NodeId),
    /// Only these go on.
    Classes(NodeId),
    Instances(NodeId),
    Functions(NodeId),
    /// The left side of `%`.
    Template(NodeId),
    /// What is added in place, with a plain value.
    Extend,
    /// An index, with the sequence.
    SetSubscript(NodeId),
    /// A key, with the record.
    FindUnder(NodeId),
    PutUnder(NodeId),
    Pair(NodeId, NodeId),
    SetIfDescriptor(Name, Option<NodeId>),
    /// A frame, and then the name of one of its variables.
    LoseVariables,
    CopyVariable(NodeId),
    Memoize(bool, NodeId),
    Replace(ArgsId, NodeId),
    /// A namespace, with the metaclasses; a metaclass; a class that it made.
    ClassFrom(NodeId, NodeId),
    MadeBy(NodeId, NodeId),
    AddMembers(NodeId),
    /// A class of named tuples.
    Defaults(NodeId),
    View(NodeId),
    /// What `in` looks for.
    SoughtElement,
    Length,
    Reload,
    Touch,
    Address,
    Note(Fact),
}

impl Solver<'_> {
    pub(super) fn fire(&mut self, id: RuleId, item: Ref, other: Ref) {
        let (at, rule) = self.rules[id.index()];
        self.focus.current = self.s[at.0].focus;
        match rule {
            Rule::Get(name, seek, then) => self.get(at, item, name, seek, then),
            Rule::Set(name, seek, value) => self.set(at, item, name, seek, value),
            Rule::Bind(through, then) => self.bind(at, item, other, through, then),
            Rule::BindForSetting(name, value) => self.set_through(at, item, other, name, value),
            Rule::BindTo(to) if self.s[item] == Object::NONE => self.add(to, other),
            Rule::BindTo(to) => self.bind(at, other, item, Through::Instance, Then::Give(to)),
            Rule::Named(names, access) => self.watch_with(names, at, Rule::NameOf(access), item),
            Rule::NameOf(access) => self.access_by_name(at, other, item, access),
            Rule::GetIfPrefixed(prefix, to, seek) => {
                if let Some(name) = self.name_with(item, prefix) {
                    self.get_existing(at, other, name, seek, to);
                }
            }
            Rule::SetIfPrefixed(prefix) => {
                // A class may gain a special method that it has from nowhere else.
                let is_gained = |name: Name| matches!(self.s[other], Object::Class(class) if self.s.may_gain(class, name));
                let is_meant = |name: &Name| {
                    !name.ends_with("__") || prefix.starts_with("__") || is_gained(name)
                };
                if let Some(name) = self.name_with(item, prefix).filter(is_meant) {
                    let values = self.field(other.object(), Field::Computed(prefix));
                    self.flow_in(values, other, Field::Attribute(name));
                }
            }
            Rule::CopyAttribute(copy) => {
                if let Some(name) = self.name_with(item, "") {
                    let to = self.field(copy, Field::Attribute(name));
                    self.flow_out(other, Field::Attribute(name), to);
                }
            }
            Rule::ExposeAttribute(exposure) => {
                if let Some(name) = self.name_with(item, "") {
                    self.expose_attribute(other, name, exposure);
                }
            }
            Rule::ListSought(exposure) => {
                if let Some(name) = self.name_with(item, "") {
                    let seeking = self.shared(super::Shared::Seeking(exposure, name)).0;
                    self.add(seeking, other);
                }
            }
            Rule::Namespace(to) => self.get(at, item, "__dict__", Seek::Plainly, Then::Give(to)),
            Rule::ImportByName(to) => self.import_by_name(at, item, to),
            Rule::Call(args, to) => self.call(at, item, args, to),
            Rule::CallOn(args, to) => self.call_on(at, item, other, args, to),
            Rule::BuiltinMethod(name, args, to) => self.builtin_method(at, item, name, args, to),
            Rule::Spread(body, start) => self.spread(at, item, body, start),
            Rule::SpreadKeywords(body, start) => self.spread_keywords(at, item, body, start),
            Rule::Enter(body) => self.enter(body, item),
            Rule::LoadCell(cell, to) => self.load_cell(at, item, cell, to),
            Rule::StoreCell(cell, value) => self.store_cell(at, item, cell, value),
            Rule::Evict if self.s.can_be_edited(item.object()) => {
                self.note(at, Fact::Writes(item, Field::Items, None));
                self.note(super::CLIENT, Fact::Writes(item.aged(), Field::Items, None));
            }
            Rule::Evict => {}
            Rule::DefaultValues(to) => self.default_values(at, item, to),
            Rule::Parameters(to) => self.describe_parameters(at, item, to),
            Rule::MakeData => self.make_data(item),
            Rule::Rebase => {
                if let Object::Class(class) = self.s[other] {
                    self.add_late_base(class, item)
                }
            }
            Rule::Missing => self.fill_default(at, item, None, self.discarded()),
            Rule::Base(class) => self.add_late_base(class, item),
            Rule::Allocate(args, to) => self.allocate(at, item, args, to),
            Rule::Initialise(class, args) => self.initialise(at, class, item, args),
            Rule::InitialiseData(class, args) => self.initialise_data(at, class, item, args),
            Rule::FieldDefault(to) => self.field_default(at, item, to),
            Rule::Define(name) => self.define_member(at, other, name, item),
            Rule::SuperIn(objects, to) => self.watch_with(objects, at, Rule::Super(to), item),
            Rule::Super(to) => self.make_super(at, other, item, to),
            Rule::InstanceOf(to) => self.client_instance(item, to),
            Rule::TypeOf(to) => self.type_of(at, item, to),
            Rule::Wrapping(wrapped) => {
                if !item.is_new()
                    && matches!(self.s[item], Object::Instance(..))
                    && !self.s.is_once(at)
                {
                    self.write_computed(at, item, "", None);
                }
                self.watch_with(wrapped, at, Rule::Wrapped, item)
            }
            Rule::Wrapped => self.wrap(other, item),
            Rule::Operand(operation) => self.operand(at, item, operation),
            Rule::Unary(operator, to) => self.unary(at, item, operator, to),
            Rule::Same(others) => self.compare_identity(at, item, others),
            Rule::Truth => self.truth(at, item),
            Rule::TestedClass(values) => self.test_against(at, item, values),
            Rule::Tested => self.test_type(at, item),
            Rule::NarrowBy(is_instance, from, to) => {
                self.narrow_by(at, item, is_instance, from, to)
            }
            Rule::Narrow(is_instance, to) => self.narrow_value(at, item, other, is_instance, to),
            Rule::NarrowByMarker(from, to) => self.narrow_by_marker(at, item, from, to),
            Rule::Unless(to) => self.add_if(item.object() != other.object(), to, item),
            Rule::UnlessAwaited(to) => {
                let is_coroutine = matches!(self.s[item], Object::Generator(body) if self.s.scope_of(body).is_some_and(|it| !it.is_generator));
                self.add_if(!(is_coroutine && item.is_new()), to, item)
            }
            Rule::FlowUnlessNone(from, to) => {
                if self.s[item] != Object::NONE {
                    self.flow(from, to)
                }
            }
            Rule::FlowIfAny(from, to) => self.flow(from, to),
            Rule::Callable(truth, to) => {
                self.add_if(self.s.is_callable(item) != Some(!truth), to, item)
            }
            Rule::NotNone(to) => self.add_if(self.s[item] != Object::NONE, to, item),
            Rule::FlowIfNone(from, to) => {
                if self.s[item] == Object::NONE || self.s[item].is_untyped() {
                    self.flow(from, to);
                }
            }
            Rule::Iterate(to) => self.iterate(at, item, to),
            Rule::IterateResult(to) => self.advance(at, item, to),
            Rule::Await(to) => self.wait_for(at, item, to),
            Rule::Entries(keys, values) => self.entries(at, item, keys, values),
            Rule::Part(index, to) => self.part(at, item, index, to),
            Rule::Subscript(to) => self.subscript(at, other, item, to),
            Rule::Involve(protocol) => self.involve(at, item, protocol),
            Rule::Edit(values) => self.edit(at, item, values),
            Rule::Copy(to) => self.copy(at, item, to, false),
            Rule::DeepCopy(to) => self.copy(at, item, to, true),
            Rule::Raise(to) => self.raise(at, item, to),
            Rule::Handles(to) => self.handle(at, item, to),
            Rule::Catch(to) => self.catch(other, item, to),
            Rule::Containers(to) => {
                if matches!(self.s[item], Object::Container(..))
                    || self.s.can_be_edited(item.object()) && !self.s[item].is_untyped()
                {
                    self.add(to, item.aged());
                }
            }
            Rule::Lend => self.lend(at, item),
            Rule::Hint if matches!(self.s[item], Object::Plain(_)) => {
                self.note(at, Fact::TestsType)
            }
            Rule::Hint => {}
            Rule::Structures(to) => {
                if self.s[item].has_age() && !self.s[item].is_untyped() {
                    self.add(to, item.aged());
                }
            }
            Rule::Receivers(class, to) => match self.s[item] {
                Object::Instance(own, _) if self.s.derives(own, class) => {
                    self.add(to, Ref::new(item.object(), Age::Client))
                }
                Object::Class(own) if self.s.derives(own, class) => self.client_instance(item, to),
                _ => {}
            },
            Rule::Concatenate(before, after, to) => self.surround(before, item, after, to),
            Rule::Expose(exposure) => self.open(item, exposure),
            Rule::ExposeAttributes => self.open_attributes(item, Exposure::Seen),
            Rule::ExposeData => match self.s[item] {
                Object::Function(..) | Object::Wrapper(..) => {
                    self.open_attributes(item, Exposure::Seen)
                }
                Object::Instance(class, _) if self.s.defines(class, "__get__") => {}
                _ => self.expose(item, Exposure::Seen),
            },
            Rule::ExposeMember(class) => self
                .name_with(item, "")
                .into_iter()
                .for_each(|name| self.open_member(other, class, name)),
            Rule::UseMember(name) => {
                let handed = self.sinks[Exposure::Handed as usize];
                self.use_member(at, item, other, name, Then::Drive(Args::CLIENT, handed, handed));
            }
            Rule::Drive(name, then) => self.drive(at, item, other, name, then),
            Rule::DriveMember(name, then) => self.use_member(at, item, other, name, then),
            Rule::CallIfCode(args, to) => self.call_if_code(at, item, args, to),
            Rule::CallIfCallable(args, to) => {
                if self.s[item].scalar_type().is_none() {
                    self.call(at, item, args, to);
                }
            }
            Rule::CallBack => self.call_back(at, item),
            Rule::AsBase(to) => self.as_base(at, item, to),
            Rule::Subclasses(to) => {
                if let Object::Class(class) = self.s[item] {
                    self.watch(self.s[class].descendants, at, Rule::Classes(to));
                }
            }
            Rule::Classes(to) => self.add_if(matches!(self.s[item], Object::Class(_)), to, item),
            Rule::Instances(to) => {
                self.add_if(matches!(self.s[item], Object::Instance(..)), to, item)
            }
            Rule::Functions(to) => {
                let is_function = matches!(
                    self.s[item],
                    Object::Function(..)
                        | Object::Bound(..)
                        | Object::Wrapper(..)
                        | Object::Class(_)
                );
                self.add_if(is_function, to, item);
            }
            Rule::Template(values) => self.fill_template(at, item, values),
            Rule::Extend => self.extend_plain(at, other, item),
            Rule::SetSubscript(value) => self.set_subscript(at, other, item, value),
            Rule::FindUnder(to) => self.find_under_key(other, item, to),
            Rule::PutUnder(value) => self.put_under_key(other, item, value),
            Rule::Pair(keys, values) => self.split_pair(at, item, keys, values),
            Rule::SetIfDescriptor(name, value) => {
                if self.s.is_data_descriptor(item.object()) {
                    self.set_through(at, item.aged(), other, name, value);
                }
            }
            Rule::LoseVariables => self.lose_variables(at, item),
            Rule::CopyVariable(to) => self
                .name_with(item, "")
                .into_iter()
                .for_each(|it| self.flow_out(other, Field::Attribute(it), to)),
            Rule::Memoize(typed, to) => self.memoize(at, item, typed, to),
            Rule::Replace(args, to) => self.replace(at, item, args, to),
            Rule::ClassFrom(metaclasses, to) => self.class_from(at, item, metaclasses, to),
            Rule::MadeBy(members, to) => {
                if let Object::Class(metaclass) = self.s[item] {
                    let made = self.shared(super::Shared::Made(metaclass)).0;
                    self.watch(made, at, Rule::AddMembers(members));
                    self.flow(made, to);
                }
            }
            Rule::AddMembers(members) => {
                self.write_computed(at, Ref::new(item.object(), Age::New), "", Some(members))
            }
            Rule::Defaults(values) => self.flow_in(values, item, Field::Default("")),
            Rule::View(to) if matches!(self.s[item], Object::Plain(_) | Object::Scalar(_)) => {
                self.give(to, Object::ANY)
            }
            Rule::View(to) => {
                self.s.viewed.insert(item.object());
                self.add(to, item);
            }
            // It finds a NaN only if that is the very same object.
            Rule::SoughtElement if self.s[item] == Object::FLOAT => {
                self.note(at, Fact::Identifies(item.object()))
            }
            Rule::SoughtElement => {}
            Rule::Length => self.length(at, item),
            Rule::Reload => _ = self.s.patches.insert((item.object(), at)),
            Rule::Touch => self.touch(at, item),
            Rule::Address => self.note(at, Fact::Address),
            Rule::Note(fact) => self.note(at, fact),
        }
    }

    pub(super) fn add_if(&mut self, condition: bool, to: NodeId, item: Ref) {
        if condition {
            self.add(to, item);
        }
    }

    fn name_with(&self, text: Ref, prefix: Name) -> Option<Name> {
        match self.s[text] {
            Object::Text(name) if name.starts_with(prefix) => Some(name),
            _ => None,
        }
    }
}
