//! Class statements, and lookups along a class's bases.

use std::sync::Arc;

use super::arguments::Args;
use super::shape::{Kind, Tag};
use super::state::{Key, Owner, Val};
use super::variables::LIVE;
use super::world::{ClassId, DoubtId, FrameId, ScopeId};
use super::{Flow, Lowering, Mode, calls};
use crate::front::python::known;
use crate::front::python::syntax::{self, Name, intern};

#[derive(Clone, Default)]
pub struct Class {
    pub name: Name,
    pub scope: Option<ScopeId>,
    /// Where it was defined.
    pub frame: FrameId,
    /// The method resolution order, itself first and without `object`.
    pub lineage: Vec<Base>,
    /// Those of a named tuple or a dataclass.
    pub fields: Vec<Field>,
    pub is_record: bool,
    pub is_data: bool,
    pub is_enum: bool,
    /// An enumeration whose members equal their values.
    pub is_mixed_enum: bool,
    /// Classes that do not derive from it may count as its subclasses.
    pub is_abstract: bool,
    /// Its metaclass may change what its attributes mean.
    pub doubt: Option<DoubtId>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Base {
    Class(ClassId),
    Builtin(Name),
    Unknown(DoubtId),
}

#[derive(Clone)]
pub struct Field {
    pub name: Name,
    pub annotation: Option<syntax::Expr>,
    /// The class that declares it, and holds its default.
    pub owner: ClassId,
    pub is_parameter: bool,
    pub is_compared: bool,
}

/// Bases that add no behaviour to instances.
const MARKERS: [Name; 5] =
    ["object", "abc.ABC", "typing.Generic", "typing.Protocol", "typing.NamedTuple"];
const ENUMS: [Name; 5] = ["enum.Enum", "enum.IntEnum", "enum.StrEnum", "enum.Flag", "enum.IntFlag"];
const METACLASS_HOOKS: [Name; 6] =
    ["__new__", "__init__", "__call__", "__prepare__", "__getattribute__", "__setattr__"];

impl Class {
    pub fn object() -> Class {
        Class { name: "object", ..Class::default() }
    }

    /// The builtin that it derives from.
    pub fn builtin_base(&self) -> Option<Name> {
        self.lineage.iter().find_map(|base| match base {
            Base::Builtin(name) => Some(*name),
            _ => None,
        })
    }

    pub fn is_exception(&self) -> bool {
        self.builtin_base().is_some_and(known::is_exception)
    }

    /// The builtin whose value its instances carry besides their fields.
    pub fn builtin_part(&self) -> Option<Name> {
        self.builtin_base().filter(|_| !self.is_exception() && !self.is_record && !self.is_enum)
    }

    pub fn classes(&self) -> impl Iterator<Item = ClassId> {
        self.lineage.iter().filter_map(|base| match base {
            Base::Class(class) => Some(*class),
            _ => None,
        })
    }

    pub fn unknown_base(&self) -> Option<DoubtId> {
        self.lineage.iter().find_map(|base| match base {
            Base::Unknown(doubt) => Some(*doubt),
            _ => None,
        })
    }
}

/// Whether the subclasses of this name of the table are just those that derive from it.
pub fn is_concrete(class: &str) -> bool {
    known::lookup(class).is_some_and(|row| row.kind == known::Kind::Class)
        || class.starts_with("re.")
}

impl Lowering<'_> {
    pub fn define_class(&mut self, scope: usize, arguments: &syntax::Arguments) -> Flow {
        let args = self.eval_arguments(arguments)?;
        if self.now.mode != Mode::Import || self.now.repeating > 0 || !args.is_closed() {
            if self.now.mode == Mode::Sibling && self.facts.needed.contains(&self.scope_id()) {
                let message = "a class that is made in a function may change the state";
                self.rule_out(self.reason("unsupported", message).with_subject("a local class"));
            }
            return self.unsupported("classes that are made in a function or loop", &args.all());
        }
        let scope = ScopeId(self.scope_id().0, scope);
        let definition = Arc::clone(self.world.scope(scope));
        let id = self.new_class(definition.name, Some(scope), &args);
        let (frame, owner) = (self.new_frame(scope, self.now.frame), Owner::Named(Kind::Class(id)));
        self.world.class_frames.insert(frame, id);
        let outer = std::mem::replace(&mut self.now.frame, frame);
        self.set(self.local(LIVE), Val::none());
        let finished = self.block(&definition.body);
        self.now.frame = outer;
        finished?;
        let body = Owner::Frame(frame);
        let members = self.now.state.owned_by(&body).filter(|(key, _)| key.1 != LIVE);
        let members: Vec<(Name, Val)> = members.map(|(key, val)| (key.1, val.clone())).collect();
        for (name, val) in &members {
            self.now.state.variables.remove(&Key(Owner::Frame(frame), name));
            let val = self.as_member(id, name, val.clone());
            self.set(Key(owner.clone(), name), val);
        }
        if args.positional.iter().any(|base| base.is(&Kind::Known("typing.NamedTuple"))) {
            self.world.classes[id.0].is_record = true;
            self.declare_fields(id)?;
        }
        self.announce(id, &members, args)
    }

    fn as_member(&mut self, class: ClassId, name: Name, val: Val) -> Val {
        let is_code = val.shape.any(|kind| match kind {
            Kind::Compound(tag, _) => *tag != Tag::Tuple,
            _ => kind.is_named(),
        });
        if self.world.class(class).is_enum && !is_code && !name.starts_with('_') {
            // Members with equal values are one object, so the value names the member.
            let label = self.world.label(&Kind::Class(class));
            let value = match val.shape.all(|kind| matches!(kind, Kind::Int | Kind::Str)) {
                true => self.term(&val),
                false => Val::string(name).term,
            };
            return self.compute(&label, &[value], Kind::Member(class).into());
        }
        match name {
            "__init_subclass__" | "__class_getitem__" if val.shape.all(Kind::is_named) => {
                self.compose(Tag::ClassMethod, vec![val])
            }
            "__new__" if val.shape.all(Kind::is_named) => {
                self.compose(Tag::StaticMethod, vec![val])
            }
            _ => val,
        }
    }

    /// Calls `__set_name__` and `__init_subclass__`.
    fn announce(&mut self, id: ClassId, members: &[(Name, Val)], mut args: Args) -> Flow {
        let class = self.world.named(Kind::Class(id));
        for (name, val) in
            members.iter().filter(|(_, val)| matches!(val.shape.only(), Some(Kind::Singleton(_))))
        {
            if let Some(hook) =
                self.special(val, "__set_name__").filter(|hook| hook.shape.doubt().is_none())
            {
                self.call(&hook, Args::of([class.clone(), Val::string(name)]))?;
            }
        }
        let hook = self.lookup(id, Some(id), "__init_subclass__");
        if matches!(hook.shape.only(), Some(Kind::Compound(Tag::ClassMethod, _))) {
            args.keywords.retain(|(name, _)| *name != "metaclass");
            let hook = self.parts(&hook).pop()?;
            self.call(&hook, Args { positional: vec![class.clone()], ..args })?;
        }
        Some(class)
    }

    pub fn new_class(&mut self, name: Name, scope: Option<ScopeId>, args: &Args) -> ClassId {
        let bases: Vec<Kind> = args.positional.iter().map(|base| self.base_kind(base)).collect();
        let id = ClassId(self.world.classes.len());
        let mut class = Class { name, scope, frame: self.now.frame, ..Class::default() };
        let mut lineages = Vec::new();
        for base in bases {
            lineages.push(match base {
                Kind::Class(base) => {
                    let base = self.world.class(base);
                    class.fields.extend(base.fields.iter().cloned());
                    class.is_record |= base.is_record;
                    class.is_enum |= base.is_enum;
                    class.is_mixed_enum |= base.is_mixed_enum;
                    class.doubt = class.doubt.or(base.doubt);
                    base.lineage.clone()
                }
                Kind::Known(base) if MARKERS.contains(&base) || ENUMS.contains(&base) => {
                    class.is_enum |= ENUMS.contains(&base);
                    class.is_mixed_enum |= base.starts_with("enum.Int") || base == "enum.StrEnum";
                    class.is_abstract |= matches!(base, "abc.ABC" | "typing.Protocol");
                    continue;
                }
                Kind::Known(base) if is_concrete(base) && base != "type" => {
                    vec![Base::Builtin(base)]
                }
                Kind::Unknown(doubt) => vec![Base::Unknown(doubt)],
                _ => {
                    let message = format!("`{name}` has a base class that obspure cannot read");
                    let reason =
                        self.reason("unknown-call", message).with_subject(self.world.label(&base));
                    vec![Base::Unknown(self.doubt_id(reason))]
                }
            });
        }
        lineages.push(lineages.iter().filter_map(|lineage| lineage.first().copied()).collect());
        class.lineage = [vec![Base::Class(id)], linearise(lineages)].concat();
        class.is_mixed_enum |= class.is_enum && class.builtin_base().is_some();
        if let Some(metaclass) = args.keyword("metaclass") {
            class.is_abstract = true;
            if !self.is_harmless_metaclass(metaclass) {
                let reason = self.reason(
                    "unsupported",
                    format!("obspure does not model the metaclass of `{name}`"),
                );
                class.doubt = Some(self.doubt_id(reason.with_subject("a metaclass")));
            }
        }
        self.world.classes.push(class);
        id
    }

    /// The abstract collections are read from their source, for the methods that they mix in.
    fn base_kind(&mut self, base: &Val) -> Kind {
        let source = match base.shape.only() {
            Some(Kind::Known(name)) => {
                name.strip_prefix("collections.abc.").or(name.strip_prefix("typing."))
            }
            _ => None,
        };
        let source =
            source.filter(|name| known::lookup(&format!("collections.abc.{name}")).is_some());
        let read = source.and_then(|name| self.module_member("_collections_abc", name));
        let shape = &read.as_ref().unwrap_or(base).shape;
        shape
            .only()
            .cloned()
            .or(shape.doubt().map(Kind::Unknown))
            .unwrap_or(Kind::Foreign("a computed base"))
    }

    fn is_harmless_metaclass(&self, metaclass: &Val) -> bool {
        match metaclass.shape.only() {
            Some(Kind::Known("abc.ABCMeta" | "type")) => true,
            Some(&Kind::Class(class)) => self.world.class(class).classes().all(|class| {
                let scope = self.world.class(class).scope.map(|scope| self.world.scope(scope));
                scope.is_some_and(|scope| {
                    !METACLASS_HOOKS.iter().any(|hook| scope.locals.contains(hook))
                })
            }),
            _ => false,
        }
    }

    /// Takes the annotated names of a named tuple or dataclass as its fields.
    pub fn declare_fields(&mut self, id: ClassId) -> Option<()> {
        let Some(scope) = self.world.class(id).scope else { return Some(()) };
        let (definition, class) = (Arc::clone(self.world.scope(scope)), Kind::Class(id));
        for (name, annotation) in &definition.annotated {
            if annotation
                .nodes()
                .any(|node| matches!(node.last_name(), Some("ClassVar" | "KW_ONLY")))
            {
                continue;
            }
            let annotation = Some(annotation.clone());
            let mut field =
                Field { name, annotation, owner: id, is_parameter: true, is_compared: true };
            let key = Key(Owner::Named(class.clone()), name);
            let mut default = self.get(&key);
            if let Some(Kind::Compound(Tag::Partial(options), _)) = default.shape.only() {
                let given = options.iter().copied().zip(self.parts(&default).split_off(1));
                let options = Args { keywords: given.collect(), ..Args::default() };
                let is_off = |name| {
                    options
                        .keyword(name)
                        .is_some_and(|val| *val != Val::bool(crate::ir::Expr::bool(true)))
                };
                (field.is_parameter, field.is_compared) =
                    (!is_off("init"), !is_off("compare") && !is_off("hash"));
                if let Some(factory) = options.keyword("default_factory") {
                    self.set(factory_key(id, name), factory.clone());
                }
                default = options.keyword("default").cloned().unwrap_or_else(Val::unbound);
                self.set(key, default.clone());
            }
            self.set(calls::default_key(&class, name), default);
            let fields = &mut self.world.classes[id.0].fields;
            match fields.iter_mut().find(|inherited| inherited.name == *name) {
                Some(inherited) => *inherited = field,
                None => fields.push(field),
            }
        }
        Some(())
    }

    /// The attribute as it stands in the first class that has it, after `after` if that is given.
    /// It is a `Method` if a builtin base has it, and unbound if none does.
    pub fn lookup(&mut self, class: ClassId, after: Option<ClassId>, name: Name) -> Val {
        let lineage = self.world.class(class).lineage.clone();
        let start = lineage.iter().position(|base| Some(*base) == after.map(Base::Class));
        self.lookup_in(&lineage[start.map_or(0, |index| index + 1)..], name)
    }

    fn lookup_in(&mut self, lineage: &[Base], name: Name) -> Val {
        let [base, rest @ ..] = lineage else { return Val::unbound() };
        match *base {
            Base::Class(class) if let Some(row) = self.outside_method(class, name) => {
                self.world.named(Kind::Known(row))
            }
            Base::Class(class) => {
                let own = self.get(&Key(Owner::Named(Kind::Class(class)), name));
                self.or_else(own, |this| Some(this.lookup_in(rest, name)))
                    .unwrap_or_else(Val::unbound)
            }
            Base::Builtin(builtin) if has_member(builtin, name) => {
                self.world.named(Kind::Method(name))
            }
            Base::Builtin(_) => self.lookup_in(rest, name),
            Base::Unknown(doubt) => {
                self.compute(&format!("inherited {name}"), &[], Kind::Unknown(doubt).into())
            }
        }
    }

    /// The table's name for a method of the standard library that reads the outside.
    fn outside_method(&self, class: ClassId, name: Name) -> Option<Name> {
        let scope = self.world.class(class).scope.filter(|scope| scope.0.0 != 0)?;
        let row = known::lookup(&format!(
            "{}.{}.{name}",
            self.world.module(scope.0).name,
            self.world.class(class).name
        ))?;
        matches!(row.effect, known::Effect::ReadsOutside(_)).then_some(row.name.as_str())
    }

    /// Whether the program's own code defines the attribute for the class.
    pub fn defines(&self, class: ClassId, name: Name) -> bool {
        self.definer(class, name).is_some()
    }

    pub fn definer(&self, class: ClassId, name: Name) -> Option<ClassId> {
        self.world.class(class).classes().find(|&class| {
            let key = Key(Owner::Named(Kind::Class(class)), name);
            let val = self.now.state.variables.get(&key).or(self.world.statics.get(&key));
            val.is_some_and(|val| !val.is(&Kind::Unbound))
        })
    }

    pub fn derives_from(&self, class: ClassId, base: &Kind) -> Option<bool> {
        let class = self.world.class(class);
        let (is_derived, is_sure) = match *base {
            Kind::Class(base) => {
                (class.classes().any(|c| c == base), !self.world.class(base).is_abstract)
            }
            Kind::Known(base) => {
                let own = if class.is_record { Some("tuple") } else { class.builtin_base() };
                (
                    own.is_some_and(|own| known::is_subclass(own, base)),
                    is_concrete(base) && !class.is_enum,
                )
            }
            _ => (false, false),
        };
        (is_derived || is_sure && class.unknown_base().is_none()).then_some(is_derived)
    }
}

pub fn factory_key(class: ClassId, field: Name) -> Key {
    Key(Owner::Named(Kind::Class(class)), intern(&format!(".factory {field}")))
}

pub fn has_member(builtin: Name, name: Name) -> bool {
    const PROTOCOL: [Name; 16] = [
        "__iter__",
        "__len__",
        "__getitem__",
        "__contains__",
        "__eq__",
        "__ne__",
        "__lt__",
        "__le__",
        "__gt__",
        "__ge__",
        "__add__",
        "__sub__",
        "__mul__",
        "__str__",
        "__repr__",
        "__bool__",
    ];
    known::member(builtin, name).is_some() && !matches!(name, "__new__" | "__missing__")
        || !known::is_exception(builtin) && PROTOCOL.contains(&name)
}

/// C3. An order that CPython would refuse is settled somehow.
fn linearise(mut lineages: Vec<Vec<Base>>) -> Vec<Base> {
    let mut order = Vec::new();
    loop {
        lineages.retain(|lineage| !lineage.is_empty());
        let mut heads = lineages.iter().map(|lineage| lineage[0]);
        let is_free = |head: &Base| lineages.iter().all(|lineage| !lineage[1..].contains(head));
        let Some(next) = heads.clone().find(is_free).or(heads.next()) else { return order };
        lineages.iter_mut().for_each(|lineage| lineage.retain(|base| *base != next));
        order.push(next);
    }
}
