//! The standard library's decorators, and what else makes functions and classes.

use super::arguments::Args;
use super::calls::default_key;
use super::classes::Field;
use super::shape::{Kind, Tag};
use super::state::{Owner, Val};
use super::{Flow, Lowering, Mode};
use crate::front::python::syntax::{Name, intern};
use crate::ir::Expr;

/// Decorators that change nothing that is modelled.
const TRANSPARENT: [Name; 8] = [
    "abc.abstractmethod",
    "enum.unique",
    "functools.total_ordering",
    "typing.final",
    "typing.no_type_check",
    "typing.overload",
    "typing.override",
    "typing.runtime_checkable",
];

impl Lowering<'_> {
    /// `None` if the name is none of these.
    pub fn decorator(&mut self, name: Name, args: &Args) -> Option<Flow> {
        let first = args.positional.first();
        let deferred = |this: &mut Self, function: Name, args: &Args| {
            this.partial(this.world.named(Kind::Known(function)), args)
        };
        Some(match (name, first) {
            (_, Some(function)) if TRANSPARENT.contains(&name) => Some(function.clone()),
            ("classmethod", Some(function)) => {
                Some(self.compose(Tag::ClassMethod, vec![function.clone()]))
            }
            ("staticmethod", Some(function)) => {
                Some(self.compose(Tag::StaticMethod, vec![function.clone()]))
            }
            ("functools.cached_property", Some(function)) => {
                Some(self.compose(Tag::CachedProperty, vec![function.clone()]))
            }
            ("property", _) => {
                let part = |(index, name)| {
                    args.positional
                        .get(index)
                        .or(args.keyword(name))
                        .cloned()
                        .unwrap_or_else(Val::none)
                };
                Some(self.compose(
                    Tag::Property,
                    ["fget", "fset", "fdel"].into_iter().enumerate().map(part).collect(),
                ))
            }
            ("functools.cache" | "functools.lru_cache", _) => self.lru_cache(name, args),
            ("functools.partial" | "types.MethodType", Some(function)) if args.is_closed() => {
                Some(self.partial(
                    function.clone(),
                    &Args { positional: args.positional[1..].to_vec(), ..args.clone() },
                ))
            }
            ("functools.wraps", Some(wrapped)) => {
                let args = Args { keywords: vec![("wrapped", wrapped.clone())], ..Args::default() };
                Some(deferred(self, "functools.update_wrapper", &args))
            }
            ("functools.update_wrapper", Some(wrapper)) => {
                self.update_wrapper(wrapper, args.positional.get(1).or(args.keyword("wrapped"))?)
            }
            ("dataclasses.dataclass", Some(class)) => match class.shape.only() {
                Some(&Kind::Class(id)) if self.now.mode == Mode::Import => {
                    self.world.classes[id.0].is_data = args
                        .keyword("init")
                        .is_none_or(|init| *init == Val::bool(Expr::bool(true)));
                    self.declare_fields(id).map(|()| class.clone())
                }
                _ => Some(class.clone()),
            },
            ("dataclasses.dataclass" | "dataclasses.field", None) => {
                Some(deferred(self, name, args))
            }
            ("dataclasses.replace", Some(object)) if args.is_closed() => {
                let class = self.world.class_of(object.shape.only()?)?;
                let mut keywords = args.keywords.clone();
                for (field, _) in self
                    .field_formals(class)
                    .into_iter()
                    .filter(|(field, _)| args.keyword(field.name).is_none())
                {
                    keywords.push((field.name, self.attribute(object, field.name)?));
                }
                self.instantiate(class, Args { keywords, ..Args::default() })
            }
            ("collections.namedtuple", Some(_)) if self.now.mode == Mode::Import => {
                Some(self.named_tuple(args)?)
            }
            ("contextlib.suppress", _) => {
                let classes = self.compose(Tag::Tuple, args.simple()?.to_vec());
                Some(self.bound(self.world.named(Kind::Known(name)), &classes))
            }
            ("enum.auto" | "typing.ParamSpec", _) => {
                Some(self.compute(name, &[], Kind::ANY.into()))
            }
            _ => return None,
        })
    }

    pub fn partial(&mut self, function: Val, args: &Args) -> Val {
        let names = args.keywords.iter().map(|(name, _)| *name).collect();
        self.compose(
            Tag::Partial(names),
            [function].into_iter().chain(args.all().into_iter().cloned()).collect(),
        )
    }

    pub fn update_wrapper(&mut self, wrapper: &Val, wrapped: &Val) -> Flow {
        if let Some(Kind::Function(..) | Kind::Memo(_) | Kind::Singleton(_)) = wrapper.shape.only()
        {
            if let Some(kind @ (Kind::Function(..) | Kind::Memo(_))) = wrapped.shape.only() {
                let own = self
                    .now
                    .state
                    .owned_by(&Owner::Named(kind.clone()))
                    .map(|(key, _)| key.1)
                    .collect::<Vec<_>>();
                for name in own.into_iter().filter(|name| !name.starts_with('.')).chain([
                    "__name__",
                    "__qualname__",
                    "__module__",
                ]) {
                    let value = self.attribute(wrapped, name)?;
                    self.set_field(wrapper, name, &value);
                }
            }
            self.set_field(wrapper, "__wrapped__", wrapped);
        }
        Some(wrapper.clone())
    }

    fn named_tuple(&mut self, args: &Args) -> Option<Val> {
        let spec = args.positional.get(1).or(args.keyword("field_names"))?;
        let names: Vec<Name> = match spec.as_str() {
            Some(text) => {
                text.split([' ', ',', '\n']).filter(|name| !name.is_empty()).map(intern).collect()
            }
            None => self
                .known_elements(spec)?
                .iter()
                .map(|name| name.as_str().map(intern))
                .collect::<Option<_>>()?,
        };
        let defaults =
            args.keyword("defaults").map_or(Some(Vec::new()), |all| self.known_elements(all))?;
        let id = self.new_class(intern(args.positional[0].as_str()?), None, &Args::default());
        for (name, default) in names.iter().rev().zip(defaults.into_iter().rev()) {
            self.set(default_key(&Kind::Class(id), name), default);
        }
        let field = |name| Field {
            name,
            annotation: None,
            owner: id,
            is_parameter: true,
            is_compared: true,
        };
        let class = &mut self.world.classes[id.0];
        (class.is_record, class.fields) = (true, names.into_iter().map(field).collect());
        Some(self.world.named(Kind::Class(id)))
    }

    /// Methods of properties, functions, memos and classes.
    pub fn intrinsic_method(&mut self, receiver: &Val, name: Name, args: Args) -> Flow {
        match (&receiver.shape.kinds()[0], name, &args.positional[..]) {
            (Kind::Compound(..), "getter" | "setter" | "deleter", [function]) => {
                let mut parts = self.parts(receiver);
                parts[["getter", "setter", "deleter"].iter().position(|role| *role == name)?] =
                    function.clone();
                Some(self.compose(Tag::Property, parts))
            }
            (&Kind::Memo(memo), "cache_clear", []) => self.clear_memo(memo),
            (Kind::Memo(_) | Kind::Function(..), "__get__", [object, ..]) => {
                Some(self.bound(receiver.clone(), object))
            }
            (&Kind::Class(class), "_make", [items]) => {
                let args = self.starred_arguments(items)?;
                self.allocate(class, args)
            }
            (Kind::Class(_), "__init_subclass__", _) => Some(Val::none()),
            _ => self.unsupported(&format!("`{name}`"), &args.all()),
        }
    }
}
