//! Class statements. A class is finished only when nothing else is left to do, so that its bases
//! are known and can be put in order.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::rules::{Rule, Seek, Then, Through};
use super::{Shared, Solver};
use crate::front::python::code::{ClassBody, OpId, OpKind, Slot};
use crate::front::python::known;
use crate::front::python::program::Location;
use crate::front::python::summary::facts::*;
use crate::front::python::summary::graph::Edge;
use crate::front::python::summary::objects::*;
use crate::front::python::syntax::{Constant, Name, intern};

/// Bases that add nothing to instances.
const MARKERS: [Name; 3] = ["object", "abc.ABC", "typing.Generic"];

#[derive(Default)]
pub struct Classes {
    /// Where import makes the instances that are told apart.
    pub singles: FxHashMap<ClassId, Vec<At>>,
    unfinished: Vec<Unfinished>,
    /// The finished ones that `dataclass` may yet be given.
    ordinary: FxHashMap<ClassId, Unfinished>,
    pub lookups: FxHashMap<ClassId, Vec<(Name, NodeId)>>,
    /// The instances that a test of their class has kept out of a node.
    pub ruled_out: FxHashMap<ClassId, Vec<(NodeId, Ref)>>,
    /// No such test is certain of these.
    pub unsettled: FxHashSet<ClassId>,
}

#[derive(Default)]
pub struct Unfinished {
    pub at: At,
    pub name: Name,
    pub scope: Option<usize>,
    pub bases: Vec<NodeId>,
    pub metaclass: Option<NodeId>,
    pub keywords: Vec<(Name, NodeId)>,
    /// With the operation that gives each, and whether it surely does.
    pub members: Vec<(Name, OpId, bool)>,
    /// Members whose names are not known.
    pub others: Option<NodeId>,
    /// The fields of a named tuple that a call makes.
    pub record: Option<Vec<Name>>,
    pub to: NodeId,
}

impl Solver<'_> {
    pub(super) fn start_class(&mut self, at: At, body: &ClassBody, args: &[NodeId]) {
        let Some(op) = self.s.op(at) else { return };
        let members = body.members.iter().zip(&op.args[body.heading.len()..]);
        let mut class = Unfinished {
            at,
            name: self.s.source(self.s[at.0].module).tree.scopes[body.scope].name,
            scope: Some(body.scope),
            members: members.map(|(&(name, is_certain), &op)| (name, op, is_certain)).collect(),
            to: self.s.node_of(at),
            ..Unfinished::default()
        };
        let tree = &self.s.source(self.s[at.0].module).tree;
        if ["locals", "vars"]
            .iter()
            .flat_map(|it| tree.mentions(it))
            .any(|it| it.scope == body.scope)
        {
            class.others = Some(self.only_of(Object::LOST));
        }
        for (slot, &node) in body.heading.iter().zip(args) {
            match slot {
                Slot::Position => class.bases.push(node),
                Slot::Star => class.bases.push(self.elements(at, node)),
                Slot::Keyword("metaclass") => class.metaclass = Some(node),
                Slot::Keyword(name) => class.keywords.push((name, node)),
                Slot::DoubleStar => self.hand(at, node, Exposure::Foreign),
            }
        }
        self.postpone(class);
    }

    pub(super) fn postpone(&mut self, mut class: Unfinished) {
        for base in &mut class.bases {
            let resolved = self.node();
            self.watch(*base, class.at, Rule::AsBase(resolved));
            *base = resolved;
        }
        self.classes.unfinished.push(class);
    }

    /// The abstract collections are read from their source, for the methods that they mix in.
    pub(super) fn as_base(&mut self, at: At, base: Ref, to: NodeId) {
        let abstract_name = match self.s[base] {
            Object::Known(name) => {
                name.strip_prefix("collections.abc.").or(name.strip_prefix("typing."))
            }
            _ => None,
        };
        match abstract_name {
            None if let Object::Known(name @ "property") = self.s[base] => {
                let models = self.module(Location::Described("_bases"));
                self.module_attribute(at, models, name, Seek::Own, Then::Give(to));
            }
            Some(name @ ("Dict" | "List" | "Set" | "Tuple" | "FrozenSet")) => {
                self.give(to, Object::Known(intern(&name.to_lowercase())))
            }
            Some(name) if known::exactly(&format!("collections.abc.{name}")).is_some() => {
                let source = self.modules.real_module("_collections_abc");
                let module = self.module(source);
                self.module_attribute(at, module, name, Seek::Own, Then::Give(to));
            }
            _ => self.add(to, base),
        }
    }

    /// Says whether there were any.
    pub(super) fn finish_some_classes(&mut self) -> bool {
        let is_ready = |class: &Unfinished| {
            class.bases.iter().chain(&class.metaclass).all(|&node| !self.s[node].is_empty())
        };
        let all = std::mem::take(&mut self.classes.unfinished);
        let (mut ready, mut rest): (Vec<_>, Vec<_>) = all.into_iter().partition(is_ready);
        if ready.is_empty() && !rest.is_empty() {
            ready.push(rest.remove(0));
        }
        self.classes.unfinished = rest;
        let found_some = !ready.is_empty();
        ready.into_iter().for_each(|class| self.finish_class(class));
        found_some
    }

    fn finish_class(&mut self, new: Unfinished) {
        let (at, id) = (new.at, ClassId(self.s.classes.len() as u32));
        let object = self.make(Object::Class(id));
        let mut class = Class {
            name: new.name,
            module: self.s[at.0].module,
            scope: new.scope,
            object: object.object(),
            definer: at.0,
            is_single: self.s.is_once(at),
            lineage: Vec::new(),
            metaclass: new.metaclass.and_then(|node| self.s.classes_in(node).next()),
            members: new.members.iter().map(|&(name, _, is_certain)| (name, is_certain)).collect(),
            initialised: Vec::new(),
            fields: Vec::new(),
            kind: ClassKind::Ordinary,
            is_frozen: false,
            is_abstract: new.metaclass.is_some(),
            compares_own_fields: true,
            descendants: self.unlimited(),
        };
        let mut lineages: Vec<Vec<(Base, bool)>> = Vec::new();
        for &node in &new.bases {
            let candidates = self.s[node].to_vec();
            lineages.extend(candidates.is_empty().then(|| vec![(Base::Unknown(new.name), true)]));
            for &base in &candidates {
                let mut lineage = self.inherit_from(&mut class, base);
                lineage.iter_mut().for_each(|(_, is_sure)| *is_sure &= candidates.len() == 1);
                lineages.push(lineage);
            }
        }
        let has_foreign_metaclass = new.metaclass.is_some_and(|node| {
            self.s[node]
                .iter()
                .any(|&it| !matches!(self.s[it], Object::Class(_) | Object::Known(_)))
        });
        lineages.extend(has_foreign_metaclass.then(|| vec![(Base::Unknown(new.name), true)]));
        lineages.push(lineages.iter().filter_map(|lineage| lineage.first().copied()).collect());
        class.lineage = [vec![(Base::Class(id), true)], linearise(lineages)].concat();
        let scope = new.scope.map(|it| &self.s.source(class.module).tree.scopes[it]);
        let is_data = scope.is_some_and(|it| it.is_decorated_as("dataclass"));
        // With slots, `dataclass` makes a second class, and another decorator may have kept the first.
        class.is_single &= !(is_data
            && scope.is_some_and(|it| it.decorators.len() > 1)
            && self.has_data_option(at, "slots", true));
        self.declare_fields(id, &mut class, &new, is_data);
        let ancestors: Vec<ClassId> = class.classes().collect();
        self.s.classes.push(class);
        self.s.made_at.insert(object.object(), at);
        self.s.class_ids.extend(new.scope.map(|scope| ((at.0, scope), id)));
        ancestors.into_iter().for_each(|ancestor| self.add(self.s[ancestor].descendants, object));
        new.bases.iter().for_each(|&node| self.watch(node, at, Rule::Base(id)));
        self.fill_class(id, &new);
        self.announce(id, &new);
        self.add(new.to, object);
        if let Some(scope) = new.scope {
            let named = self.shared(Shared::ClassAt(at.0, scope)).0;
            self.add(named, object);
        }
        if !is_data {
            self.classes.ordinary.insert(id, new);
        }
    }

    fn inherit_from(&self, class: &mut Class, base: Ref) -> Vec<(Base, bool)> {
        let base = match self.s[base] {
            Object::Class(base) => {
                let base = &self.s[base];
                if matches!(base.kind, ClassKind::Enum | ClassKind::Record | ClassKind::Dictionary)
                {
                    class.kind = base.kind;
                }
                class.fields.extend(&base.fields);
                class.is_frozen |= base.is_frozen;
                class.is_abstract |= base.is_abstract;
                class.metaclass = class.metaclass.or(base.metaclass);
                return base.lineage.clone();
            }
            Object::Known(name) if MARKERS.contains(&name) => {
                class.is_abstract |= name == "abc.ABC";
                return Vec::new();
            }
            Object::Known("typing.Protocol") => {
                (class.kind, class.is_abstract) = (ClassKind::Protocol, true);
                return Vec::new();
            }
            Object::Known("typing.TypedDict") => {
                class.kind = ClassKind::Dictionary;
                return Vec::new();
            }
            Object::Known("typing.NamedTuple") => {
                class.kind = ClassKind::Record;
                Base::Builtin("tuple")
            }
            Object::Known(name) if name.starts_with("enum.") && !name.ends_with("Meta") => {
                class.kind = ClassKind::Enum;
                match name {
                    "enum.IntEnum" | "enum.IntFlag" => Base::Builtin("int"),
                    "enum.StrEnum" => Base::Builtin("str"),
                    _ => return Vec::new(),
                }
            }
            Object::Known("abc.ABCMeta" | "enum.EnumMeta") => Base::Builtin("type"),
            Object::Known(name) if known::is_class(name) => Base::Builtin(name),
            Object::Known(name) | Object::Foreign(name) | Object::Opaque(name, _) => {
                Base::Unknown(name)
            }
            Object::Resource(name) => Base::Unknown(name),
            _ => Base::Unknown(class.name),
        };
        vec![(base, true)]
    }

    /// The fields of a dataclass or a named tuple, and those that `__init__` always sets.
    fn declare_fields(&self, id: ClassId, class: &mut Class, new: &Unfinished, is_data: bool) {
        let source = self.s.source(class.module);
        let scope = new.scope.map(|scope| &source.tree.scopes[scope]);

        let is_first_record = class.kind == ClassKind::Record && class.fields.is_empty();
        let mut names = new.record.clone().unwrap_or_default();
        if let Some(scope) = scope.filter(|_| is_data || is_first_record) {
            let is_field = |annotation: &crate::front::python::syntax::Expr| {
                !annotation
                    .nodes()
                    .any(|node| matches!(node.last_name(), Some("ClassVar" | "KW_ONLY")))
            };
            names.extend(scope.annotated.iter().filter(|it| is_field(&it.1)).map(|it| it.0));
        }
        for name in names {
            let default = new.members.iter().find(|member| member.0 == name).map(|member| member.1);
            let field = DataField { name, owner: id, default };
            match class.fields.iter_mut().find(|inherited| inherited.name == name) {
                Some(inherited) => *inherited = field,
                None => class.fields.push(field),
            }
        }
        if is_data {
            class.kind = ClassKind::Data;
            class.is_frozen = self.has_data_option(new.at, "frozen", true);
            class.compares_own_fields = !self.has_data_option(new.at, "eq", false);
        }
        let own = new.scope.and_then(|owner| source.definition(owner, "__init__"));
        if let Some(scope) = own.and_then(|(_, definition)| definition.scope) {
            let code = source.code(scope);
            class.initialised.extend(code.ops.iter().filter_map(|op| match op.kind {
                OpKind::SetAttribute(name) if op.guard.is_none() && code.is_self(op.args[0]) => {
                    Some(name)
                }
                _ => None,
            }));
        }
        if is_data || class.kind == ClassKind::Record {
            class.initialised.extend(class.fields.iter().map(|field| field.name));
        }
    }

    fn has_data_option(&self, At(body, class): At, option: Name, wanted: bool) -> bool {
        let Some(code) = &self.s[body].code else { return false };
        let says_so = |id: OpId| {
            match &code[id].kind {
            OpKind::Call(slots) | OpKind::Method(_, slots) => {
                slots.iter().zip(&code[id].args[1..]).any(|(slot, &value)| {
                    *slot == Slot::Keyword(option)
                        && matches!(code[value].kind, OpKind::Constant(Constant::Bool(it)) if it == wanted)
                })
            }
            _ => false,
        }
        };
        let applied_to = |inner: &OpId| {
            code.ids().skip(inner.0 as usize).find(|&it| {
                matches!(code[it].kind, OpKind::Call(_) | OpKind::Method(..))
                    && code[it].args.get(1) == Some(inner)
            })
        };
        std::iter::successors(applied_to(&class), applied_to).any(|it| says_so(code[it].args[0]))
    }

    fn fill_class(&mut self, id: ClassId, new: &Unfinished) {
        let (at, class) = (new.at, Ref::new(self.s[id].object, Age::New));
        let is_enum = self.s[id].kind == ClassKind::Enum;
        for &(name, op, _) in &new.members {
            let value = self.s.node_of(At(at.0, op));
            if is_enum && !name.starts_with('_') {
                self.watch_with(value, at, Rule::Define(name), class);
            } else if matches!(name, "__init_subclass__" | "__class_getitem__") {
                let wrapped = self.scratch(at, value, 0);
                self.make_wrapper(At(at.0, op), Wrapper::ClassMethod, value, wrapped);
                self.write(at, class, Field::Attribute(name), Some(wrapped));
            } else {
                self.write(at, class, Field::Attribute(name), Some(value));
                self.watch_with(value, at, Rule::Define(name), class);
            }
        }
        if let Some(others) = new.others {
            self.write_computed(at, class, "", Some(others));
        }
        self.add_initialiser(id);
    }

    fn add_initialiser(&mut self, id: ClassId) {
        if self.s[id].kind == ClassKind::Data && !self.s[id].members.contains_key("__init__") {
            let (initialiser, class) =
                (self.only_of(Object::Initialiser(id)), Ref::new(self.s[id].object, Age::New));
            self.flow_in(initialiser, class, Field::Attribute("__init__"));
            self.s.classes[id.index()].members.insert("__init__", false);
        }
    }

    /// A class that reaches `dataclass` by another name, or by a call.
    pub(super) fn make_data(&mut self, item: Ref) {
        let Object::Class(id) = self.s[item] else { return };
        let Some(new) = self.classes.ordinary.remove(&id) else { return };
        let mut class = self.s[id].clone();
        self.declare_fields(id, &mut class, &new, true);
        self.s.classes[id.index()] = class;
        self.add_initialiser(id);
    }

    /// Calls `__set_name__`, and makes the members of an enumeration.
    pub(super) fn define_member(&mut self, at: At, class: Ref, name: Name, value: Ref) {
        let Object::Class(id) = self.s[class] else { return };
        let to = self.discarded();
        let is_descriptor = match self.s[value] {
            Object::Instance(own, _) => self.s.defines(own, "__get__"),
            object => matches!(object, Object::Function(..) | Object::Wrapper(..)),
        };
        if matches!(self.s[value], Object::Instance(own, _) if self.s.defines(own, "__set_name__"))
        {
            let args = [self.only(class.aged()), self.only_of(Object::Text(name))];
            self.special_of(at, value, "__set_name__", &args, to);
        }
        if self.s[id].kind != ClassKind::Enum || name.starts_with('_') {
            return;
        }
        let (member, values) = (self.make(Object::Instance(id, Birth::Any)), self.only(value));
        let stored = if is_descriptor { values } else { self.only(member) };
        self.write(at, class, Field::Attribute(name), Some(stored));
        if !is_descriptor {
            for field in ["value", "_value_"] {
                self.flow_in(values, member, Field::Attribute(field));
            }
            let is_tuple = matches!(self.s[value], Object::Container("tuple", ..));
            let args = match is_tuple {
                true => self.args(Args { star: Some(values), ..Args::default() }),
                false => self.positional(&[values]),
            };
            self.run_constructors(at, id, args, to);
        }
    }

    /// Runs the metaclass, and `__init_subclass__`.
    fn announce(&mut self, id: ClassId, new: &Unfinished) {
        let (at, class, to) = (new.at, Ref::new(self.s[id].object, Age::Old), self.discarded());
        let keywords = self.args(Args { keywords: new.keywords.clone(), ..Args::default() });
        if self.s[id]
            .classes()
            .skip(1)
            .any(|base| self.s[base].members.contains_key("__init_subclass__"))
        {
            let hooks = self.lookup(id, Some(id), "__init_subclass__");
            self.watch_with(hooks, at, Rule::Bind(Through::Class, Then::Call(keywords, to)), class);
        }
        let Some(metaclass) = self.s[id].metaclass else { return };
        let made = self.shared(Shared::Made(metaclass)).0;
        self.add(made, class);
        let bases = self.make(Object::Container("tuple", at, Sort::Inner(0)));
        new.bases.iter().for_each(|&base| self.flow_in(base, bases, Field::Anywhere));
        let positional = [Object::Text(new.name), self.s[bases], Object::Namespace(class.object())];
        let positional = positional.map(|object| self.only_of(object)).to_vec();
        let args =
            self.args(Args { positional, keywords: new.keywords.clone(), ..Args::default() });
        if self.s.defines(metaclass, "__prepare__") {
            let (maker, namespace) =
                (Ref::new(self.s[metaclass].object, Age::Old), self.sinks[Exposure::Lost as usize]);
            self.get(at, maker, "__prepare__", Seek::Everywhere, Then::Call(args, namespace));
        }
        for (hook, first) in
            [("__new__", Ref::new(self.s[metaclass].object, Age::Old)), ("__init__", class)]
        {
            if self.s.defines(metaclass, hook) {
                let hooks = self.lookup(metaclass, None, hook);
                self.watch_with(hooks, at, Rule::CallOn(args, to), first);
            }
        }
    }

    /// A base that was found only after the class was finished.
    pub(super) fn add_late_base(&mut self, id: ClassId, base: Ref) {
        let mut ignored =
            Class { lineage: Vec::new(), members: FxHashMap::default(), ..self.s[id].clone() };
        let lineage = self.inherit_from(&mut ignored, base);
        for heir in self.s.classes_in(self.s[id].descendants).collect::<Vec<_>>() {
            for &(base, _) in &lineage {
                if self.s[heir].lineage.iter().any(|(known, _)| *known == base) {
                    continue;
                }
                self.s.classes[heir.index()].lineage.push((base, false));
                self.unsettle(heir);
                if let Base::Class(base) = base {
                    self.add(self.s[base].descendants, Ref::new(self.s[heir].object, Age::Old));
                }
                for (name, node) in self.classes.lookups.get(&heir).cloned().unwrap_or_default() {
                    self.inherit(heir, base, name, node);
                }
            }
        }
    }

    pub(super) fn implicit_super(&mut self, at: At, scope: usize, objects: NodeId, to: NodeId) {
        if let Role::Function(function) = self.s[at.0].role
            && let Object::Function(_, definer) = self.s[function]
        {
            let class = self.shared(Shared::ClassAt(definer, scope)).0;
            self.watch(class, at, Rule::SuperIn(objects, to));
        }
    }

    pub(super) fn make_super(&mut self, at: At, class: Ref, object: Ref, to: NodeId) {
        match (self.s[class], self.s[object]) {
            (_, Object::Super(..) | Object::Bound(..) | Object::Namespace(_)) => {}
            (Object::Class(class), _) => {
                let proxy = self.derive(Object::Super(class, object.object()), object);
                self.add(to, proxy);
            }
            _ => {
                self.note(at, Fact::Unresolved);
                self.expose(object, Exposure::Lost);
                self.give(to, Object::LOST);
            }
        }
    }

    /// `__mro__`, `__subclasses__()`, `__members__` and the like.
    pub(super) fn class_listing(&mut self, at: At, class: ClassId, name: Name, to: NodeId) {
        let is_of_members = name.contains("member");
        let sort = if is_of_members { "types.MappingProxyType" } else { "tuple" };
        let listing = self.make(Object::Container(sort, at, Sort::Inner(0)));
        let (items, keys) = (
            self.field(listing.object(), Field::Anywhere),
            self.field(listing.object(), Field::Keys),
        );
        if is_of_members {
            self.give(keys, Object::ANY);
            let member = self.make(Object::Instance(class, Birth::Any)).aged();
            self.add(items, member);
        } else if name == "__subclasses__" {
            self.note(at, Fact::Reflects("__subclasses__"));
            self.connect(self.s[class].descendants, Edge::Copy(items));
        } else {
            let all: Vec<ClassId> = self.s[class].classes().collect();
            all.into_iter().for_each(|base| self.give(items, Object::Class(base)));
            self.give(items, Object::Known("object"));
        }
        self.add(to, listing);
    }

    /// The class that the source names at the top of a module.
    pub(super) fn class_at(
        &mut self,
        source: &Arc<crate::front::python::program::Module>,
        scope: usize,
    ) -> Option<NodeId> {
        let module = self.module(Location::Source(source.file.clone()));
        let is_ours = source.origin == crate::front::python::program::Origin::Project
            || self.request.has(&source.file);
        (is_ours || self.modules.is_named_tuple(source, scope)).then(|| self.module_of(source))?;
        let outermost = source.tree.outwards(scope).filter(|&it| it != 0).last()?;
        self.wake(module, source.tree.scopes[outermost].name);
        let is_top = source.tree.function_around(scope).is_none();
        is_top.then(|| self.shared(Shared::ClassAt(self.s[module].body, scope)).0)
    }
}

/// C3. An order that CPython would refuse is settled somehow.
fn linearise(mut lineages: Vec<Vec<(Base, bool)>>) -> Vec<(Base, bool)> {
    let mut order = Vec::new();
    loop {
        lineages.retain(|lineage| !lineage.is_empty());
        let mut heads = lineages.iter().map(|lineage| lineage[0].0);
        let is_free =
            |head: &Base| lineages.iter().all(|all| all[1..].iter().all(|it| it.0 != *head));
        let Some(next) = heads.clone().find(is_free).or(heads.next()) else { return order };
        order.push((next, lineages.iter().flatten().any(|it| *it == (next, true))));
        lineages.iter_mut().for_each(|lineage| lineage.retain(|(base, _)| *base != next));
    }
}
