//! Builtins and standard-library functions that are modelled by more than their row in the table.

use super::arguments::Args;
use super::shape::{Kind, Tag};
use super::slots::Table;
use super::state::{Key, Owner, Val};
use super::world::{ClassId, FACTORY, ITERATOR};
use super::{Flow, Lowering};
use crate::front::python::known::{self, Known};
use crate::front::python::syntax::{Name, STOPS, intern};
use crate::front::python::term::{self, Carrier, Form};
use crate::ir::Expr;

pub const LOCK: Kind = Kind::Value("_thread.RLock");

/// Those that the table does not have.
pub const NAMES: [Name; 35] = [
    "classmethod",
    "staticmethod",
    "property",
    "abc.ABC",
    "abc.ABCMeta",
    "abc.abstractmethod",
    "contextlib.suppress",
    "dataclasses.dataclass",
    "dataclasses.field",
    "dataclasses.replace",
    "enum.Enum",
    "enum.IntEnum",
    "enum.StrEnum",
    "enum.Flag",
    "enum.IntFlag",
    "enum.auto",
    "enum.unique",
    "functools.cache",
    "functools.cached_property",
    "functools.lru_cache",
    "functools.total_ordering",
    "functools.update_wrapper",
    "functools.wraps",
    "threading.local",
    "typing.Generic",
    "typing.NamedTuple",
    "typing.Protocol",
    "typing.final",
    "typing.no_type_check",
    "typing.overload",
    "typing.override",
    "typing.runtime_checkable",
    "typing.Annotated",
    "typing.ParamSpec",
    "typing.TypeAlias",
];
/// Whether a constant of the table matters by its name rather than its value.
pub fn is_marker(row: &Known) -> bool {
    row.result_type == Some("type")
        || row.name.starts_with("typing.")
        || matches!(&*row.name, "NotImplemented" | "Ellipsis")
}

impl Lowering<'_> {
    /// `None` if the call is left to the table.
    pub fn intrinsic(&mut self, name: Name, args: &Args) -> Option<Flow> {
        if let Some(flow) = self.decorator(name, args).or_else(|| self.constructor(name, args)) {
            return Some(flow);
        }
        let is_instance = |val: &Val| val.shape.all(|kind| self.world.class_of(kind).is_some());
        Some(match (name, args.simple()?) {
            (STOPS, [_, gathered]) if self.now.may_stop => {
                Some(Val::bool(term::test("stops", &[self.term(gathered)])))
            }
            (STOPS, _) => Some(Val::bool(Expr::bool(false))),
            ("typing.cast", [_, value]) => Some(value.clone()),
            ("isinstance", [value, classes]) => self.is_instance(value, classes),
            ("type", [value]) => Some(self.type_of(value)),
            ("type", _) => self.unsupported("classes that are made by calling `type`", &args.all()),
            ("super", _) => self.super_of(args),
            ("callable", [value])
                if value.shape.all(|kind| {
                    matches!(kind, Kind::Function(..) | Kind::Memo(_) | Kind::Class(_))
                }) =>
            {
                Some(Val::bool(Expr::bool(true)))
            }
            ("callable", [value])
                if value.shape.all(|kind| kind.is_scalar() && !kind.is_named()) =>
            {
                Some(Val::bool(Expr::bool(false)))
            }
            ("bool", [value]) => {
                self.truth(value).map(|truth| self.derived(Val::bool(truth), &[value]))
            }
            ("len", [value]) if value.shape.doubt().is_none() => self.fork(value, &Self::len),
            ("abs", [value]) => self.unary("abs", value),
            ("int", [value]) if value.shape.all(Kind::is_integer) => {
                Some(Val::new(term::without_bool(&value.term), Kind::Int))
            }
            ("int", [value]) if value.shape.all(Kind::is_untyped) => {
                let (term, row) = (self.term(value), known::lookup(name)?);
                let same = Val::int(Carrier::Int.unwrap(&term));
                self.branch(
                    &Form::Int.holds(&term),
                    |_| Some(same),
                    |this| this.apply(row, args.clone()),
                )
            }
            ("str", [value]) if value.is(&Kind::Str) => Some(value.clone()),
            ("sys.intern", [value])
                if value.shape.all(|kind| *kind == Kind::Str || kind.is_untyped()) =>
            {
                Some(value.clone())
            }
            ("str", [value]) if value.shape.all(|kind| kind.is_scalar() && !kind.is_named()) => {
                self.format("{}", vec![value.clone()])
            }
            ("str" | "repr" | "int" | "float" | "hash" | "iter", [value]) if is_instance(value) => {
                let class = self.world.class_of(value.shape.only()?)?;
                let method = intern(&format!("__{name}__"));
                let method =
                    if name == "str" && !self.defines(class, method) { "__repr__" } else { method };
                if name == "hash"
                    && !self.defines(class, method)
                    && self.world.class(class).fields.is_empty()
                {
                    return Some(self.call_known("id", args.clone()));
                }
                self.defines(class, method).then(|| self.operate(value, method, Vec::new()))?
            }
            ("range", bounds @ ([_] | [_, _]))
                if bounds
                    .iter()
                    .all(|val| val.shape.all(|k| *k == Kind::Int || k.is_untyped())) =>
            {
                self.range(bounds)
            }
            ("iter", [value])
                if value.shape.all(|kind| self.world.builtin_type(kind) == Some(ITERATOR)) =>
            {
                Some(value.clone())
            }
            ("iter", [value])
                if self.table_kind(&value.shape) != Some(Table::List)
                    && self.table(value).is_some() =>
            {
                let iterator = known::lookup("iter").map(|row| self.apply(row, args.clone()))??;
                self.round.iterators.extend(
                    iterator.entry.map(|id| (id, (value.clone(), self.now.state.term(&iterator)))),
                );
                Some(iterator)
            }
            ("next", [iterator, default @ ..]) => {
                let (table, unused) = self.round.iterators.get(&iterator.entry?)?.clone();
                let place = self
                    .table(&table)
                    .filter(|_| unused.is_some() && self.now.state.term(iterator) == unused)?;
                let is_empty = self.length(&table).equals(&Expr::int(0));
                let args = [self.term(iterator)];
                self.consume(iterator, "next", &args);
                let missing = |this: &mut Self| {
                    default.first().cloned().or_else(|| this.throw("StopIteration"))
                };
                self.branch(&is_empty, missing, |this| Some(this.some_key(&table, &place)))
            }
            ("copy.copy", [value])
                if is_instance(value)
                    && !value
                        .shape
                        .any(|kind| matches!(kind, Kind::Compound(..) | Kind::Member(_))) =>
            {
                let class = self.world.class_of(value.shape.only()?)?;
                let hooks =
                    ["__copy__", "__reduce__", "__reduce_ex__", "__getstate__", "__setstate__"];
                match hooks.iter().position(|hook| self.defines(class, hook)) {
                    Some(0) => self.operate(value, "__copy__", Vec::new()),
                    Some(_) => return None,
                    None => Some(self.copy_instance(class, value)),
                }
            }
            _ => return None,
        })
    }

    fn len(&mut self, value: &Val) -> Flow {
        if self.has_instance(value) || value.is(&Kind::None) {
            return self.operate(value, "__len__", Vec::new());
        }
        let is_sized = |kind: &Kind| {
            matches!(kind, Kind::Str | Kind::Value("bytes") | Kind::Object { .. })
                || kind.is_tuple()
        };
        if !value.shape.all(is_sized) || self.may_be(value, ITERATOR) {
            self.pure("len", &[value], &[], Kind::Int.into())?;
        }
        let length =
            value.as_str().map_or(self.length(value), |text| Expr::int(text.chars().count()));
        Some(self.derived(Val::int(length), &[value]))
    }

    fn range(&mut self, bounds: &[Val]) -> Flow {
        let mut terms = self.terms(&bounds.iter().collect::<Vec<_>>());
        self.throw_if(
            &Expr::all(terms.iter().map(|term| Form::Int.holds(term))).not(),
            "TypeError",
        )?;
        terms.splice(0..0, (bounds.len() == 1).then(|| Form::Int.of([Expr::int(0)])));
        let bounds = terms.iter().map(|term| Carrier::Int.wrap(Carrier::Int.unwrap(term)));
        Some(Val::new(term::boxed("range", term::tuple(bounds)), Kind::Value("range")))
    }

    fn super_of(&mut self, args: &Args) -> Flow {
        let (class, object) = match &args.positional[..] {
            [class, object] => (class.shape.only().cloned(), Some(object.clone())),
            _ => {
                let frames: Vec<_> = self.world.outwards(self.now.frame).collect();
                let method =
                    frames.windows(2).find(|pair| self.world.class_frames.contains_key(&pair[1]));
                let first = method.and_then(|pair| {
                    let name =
                        self.world.scope(self.world.frame(pair[0]).scope).parameters.first()?.name;
                    self.now.state.variables.get(&Key(Owner::Frame(pair[0]), name)).cloned()
                });
                (method.map(|pair| Kind::Class(self.world.class_frames[&pair[1]])), first)
            }
        };
        match (class, object) {
            (Some(Kind::Class(class)), Some(object)) if object.shape.doubt().is_none() => {
                Some(self.compose(Tag::Super(class), vec![object]))
            }
            _ => self.unsupported("this use of `super`", &args.all()),
        }
    }

    /// Containers whose elements are known one by one, and other new objects.
    fn constructor(&mut self, name: Name, args: &Args) -> Option<Flow> {
        let is_dict = known::is_subclass(name, "dict");
        let result = match (name, &args.positional[..]) {
            _ if name.ends_with(".__new__") => return Some(self.new_of_builtin(name, args)),
            ("object" | "threading.local" | "types.SimpleNamespace", []) if args.is_closed() => {
                let object = self.blank(ClassId::OBJECT);
                args.keywords.iter().for_each(|(name, value)| self.set_field(&object, name, value));
                object
            }
            (
                "threading.Lock" | "threading.RLock" | "_thread.RLock" | "_thread.allocate_lock",
                [],
            ) => Val::new(term::named("lock"), LOCK),
            ("collections.defaultdict", [factory, rest @ ..]) => {
                let result = self.call_known(name, Args::default())?;
                self.grow_all(&result.shape, FACTORY, &factory.shape);
                if !self.captured(&[&factory.shape]).is_empty()
                    || factory.shape.only().is_none_or(|kind| !kind.is_scalar())
                {
                    return Some(
                        self.unsupported("a `defaultdict` with this factory", &args.all()),
                    );
                } else if !rest.is_empty() || !args.keywords.is_empty() {
                    return Some(
                        self.call_method(
                            &result,
                            "update",
                            Args { positional: rest.to_vec(), ..args.clone() },
                        )
                        .and(Some(result)),
                    );
                }
                result
            }
            (_, []) if is_dict && args.is_closed() => self.new_container(
                name,
                args.keywords
                    .iter()
                    .flat_map(|(key, val)| [Val::string(key), val.clone()])
                    .collect(),
            ),
            ("list" | "set" | "frozenset" | "collections.deque", []) if args.all().is_empty() => {
                self.new_container(name, Vec::new())
            }
            ("tuple", []) => self.compose(Tag::Tuple, Vec::new()),
            ("tuple" | "list" | "sorted" | "frozenset", [source]) if args.simple().is_some() => {
                self.converted(name, source)?
            }
            _ => return None,
        };
        Some(Some(result))
    }

    fn converted(&mut self, name: Name, source: &Val) -> Option<Val> {
        let is_a = |this: &Self, class| {
            source.shape.all(|kind| this.world.builtin_type(kind) == Some(class))
        };
        if name == "tuple" && is_a(self, "tuple") {
            return Some(source.clone());
        }
        let Some(mut items) = self.known_elements(source).filter(|_| !self.has_instance(source))
        else {
            // A list's term is the tuple of its elements in a box, so such a key loses nothing.
            (name == "tuple" && is_a(self, "list")).then_some(())?;
            let (elements, whole) = (self.elements(&source.shape), self.term(source));
            let (shape, term) =
                (self.container_shape(name, &elements), self.settled(name, term::unboxed(&whole)));
            let tuple = self.value(term, shape);
            return Some(self.derived(tuple, &[source]));
        };
        if matches!(name, "sorted" | "frozenset") {
            // Keyword arguments, by name.
            let label = |val: &Val| {
                val.as_str()
                    .map(str::to_owned)
                    .or_else(|| term::as_str(&term::nth(&val.term, 0)).map(str::to_owned))
            };
            let mut labelled: Vec<(String, Val)> =
                items.into_iter().map(|val| Some((label(&val)?, val))).collect::<Option<_>>()?;
            labelled.sort_by(|a, b| a.0.cmp(&b.0));
            labelled
                .windows(2)
                .all(|pair| {
                    pair[0].0 != pair[1].0
                        && pair[0].1.as_str().is_some() == pair[1].1.as_str().is_some()
                })
                .then_some(())?;
            items = labelled.into_iter().map(|(_, val)| val).collect();
        }
        Some(match name {
            "tuple" => self.compose(Tag::Tuple, items),
            "frozenset" => {
                let site = self.allocation(super::world::SiteClass::Builtin(name));
                items.iter().for_each(|item| self.grow(site, super::world::ELEMENTS, &item.shape));
                self.new_object(site, super::state::Content::Items(Some(name.into()), items.into()))
            }
            _ => self.new_container("list", items),
        })
    }

    fn new_of_builtin(&mut self, name: Name, args: &Args) -> Flow {
        let Some((class, rest)) = args
            .positional
            .split_first()
            .filter(|(class, _)| class.shape.all(|k| matches!(k, Kind::Class(_))))
        else {
            return self.unsupported(&format!("this call of `{name}`"), &args.all());
        };
        self.fork(class, &|this, class| {
            let &Kind::Class(id) = class.shape.only()? else { return None };
            let mut args = Args { positional: rest.to_vec(), ..args.clone() };
            if let ("tuple.__new__", true, [items]) = (name, this.world.class(id).is_record, rest) {
                args = this.starred_arguments(items)?;
            }
            this.allocate(id, args)
        })
    }

    pub fn starred_arguments(&mut self, items: &Val) -> Option<Args> {
        Some(match self.known_elements(items) {
            Some(items) => Args::of(items),
            None => Args {
                rest: Some(self.call_known("tuple", Args::of([items.clone()]))?),
                ..Args::default()
            },
        })
    }
}
