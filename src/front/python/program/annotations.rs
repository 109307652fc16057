//! What an annotation says a client's argument can be. Names are followed through the source, since
//! imports for type checkers never run.

use std::sync::Arc;

use super::imports::Location;
use super::modules::{Module, Modules};
use crate::front::python::known;
use crate::front::python::syntax::{
    self, Constant, Expr, ExprKind, Import, Name, ScopeKind, StmtKind, intern,
};

const MAX_DEPTH: usize = 5;
const MAX_HOPS: usize = 12;

/// One of the things that an annotation allows.
#[derive(Clone)]
pub enum Type {
    /// It says nothing concrete.
    Plain,
    /// An immutable type of the table, or any if the name is empty.
    Immutable(Name),
    Tuple(Vec<Vec<Type>>),
    /// A type of the table or `iterator`, with what iteration gives and what a subscript gives.
    Container(Name, Vec<Type>, Vec<Type>),
    /// A class with source, by its scope.
    Instance(Arc<Module>, usize),
    Class(Arc<Module>, usize),
    /// A class with no source.
    Foreign(Name),
}

/// What a dotted name is, going by the source alone.
#[derive(Clone)]
pub enum Meaning {
    Module(Location),
    Class(Arc<Module>, usize),
    Alias(Arc<Module>, Expr),
    /// A full name outside the source that can be read.
    External(Name),
}

impl Modules {
    pub fn annotated(&self, module: &Arc<Module>, annotation: &Expr, depth: usize) -> Vec<Type> {
        let (head, parameters) = match &annotation.kind {
            _ if depth > MAX_DEPTH => return any_immutable(),
            ExprKind::Constant(Constant::None) => return vec![Type::Immutable("None")],
            ExprKind::Constant(Constant::Str(text)) => {
                let parsed = syntax::annotation(text.trim());
                return parsed
                    .map_or(vec![Type::Plain], |it| self.annotated(module, &it, depth + 1));
            }
            ExprKind::Binary("or", left, right) => {
                return [left, right].map(|side| self.annotated(module, side, depth)).concat();
            }
            ExprKind::Subscript(head, index) => match &index.kind {
                ExprKind::Tuple(items) => (&**head, &items[..]),
                _ => (&**head, std::slice::from_ref(&**index)),
            },
            _ => (annotation, &[][..]),
        };
        match self.meaning(module, head, MAX_HOPS) {
            Some(Meaning::Class(module, scope)) => {
                match self.entry_types(&module, scope, depth + 1) {
                    Some(values) => {
                        vec![Type::Container("dict", vec![Type::Immutable("str")], values)]
                    }
                    None => vec![Type::Instance(module, scope)],
                }
            }
            Some(Meaning::Alias(home, expr)) => self.aliased(&home, &expr, depth + 1),
            Some(Meaning::External(name)) => self.external(module, name, parameters, depth),
            Some(Meaning::Module(_)) | None => vec![Type::Plain],
        }
    }

    /// What the entries may be, if the class is a `TypedDict`.
    fn entry_types(&self, module: &Arc<Module>, scope: usize, depth: usize) -> Option<Vec<Type>> {
        let class = &module.tree.scopes[scope];
        let bases = bases_of(module, scope)?;
        let inherited = |base: &Expr| match self.meaning(module, base, MAX_HOPS)? {
            Meaning::External("typing.TypedDict") => Some(Vec::new()),
            Meaning::Class(..) if depth > MAX_HOPS => None,
            Meaning::Class(home, base) => self.entry_types(&home, base, depth + 1),
            Meaning::External(_) | Meaning::Module(_) | Meaning::Alias(..) => None,
        };
        let mut types = bases.iter().filter_map(inherited).reduce(|a, b| [a, b].concat())?;
        // Entries that are tables in turn are followed only a short way, since there may be many.
        types
            .extend(class.annotated.iter().flat_map(|it| self.annotated(module, &it.1, depth + 2)));
        Some(types)
    }

    pub fn is_named_tuple(&self, module: &Arc<Module>, scope: usize) -> bool {
        let makes_one = |it: &Expr| matches!(&it.kind, ExprKind::Call(callee, _) if callee.last_name() == Some("namedtuple"));
        bases_of(module, scope).into_iter().flatten().any(|base| {
            match self.meaning(module, base, MAX_HOPS) {
                Some(Meaning::External(name)) => name == "typing.NamedTuple",
                Some(Meaning::Alias(_, value)) => makes_one(&value),
                _ => makes_one(base),
            }
        })
    }

    /// One that the tables leave to the source of a module which they describe.
    fn named_tuple_in(&self, outer: Name, name: Name) -> Option<Meaning> {
        let is_described = known::lookup(&format!("{outer}.{name}")).is_some() || outer == "typing";
        let Location::Source(file) = (!is_described).then(|| self.real_module(outer))? else {
            return None;
        };
        let module = self.read(&file).ok()?;
        let scope = class_named(&module, name).find(|&it| self.is_named_tuple(&module, it))?;
        Some(Meaning::Class(module, scope))
    }

    fn aliased(&self, module: &Arc<Module>, expr: &Expr, depth: usize) -> Vec<Type> {
        let ExprKind::Call(callee, arguments) = &expr.kind else {
            return self.annotated(module, expr, depth);
        };
        let bounds = arguments.keywords.iter().filter(|(name, _)| *name == Some("bound"));
        let bounds = arguments.positional.iter().skip(1).chain(bounds.map(|(_, bound)| bound));
        let types: Vec<Type> = bounds.flat_map(|it| self.annotated(module, it, depth)).collect();
        match callee.last_name() {
            Some("NewType" | "TypeVar") if !types.is_empty() => types,
            Some("TypedDict") => {
                vec![Type::Container("dict", vec![Type::Immutable("str")], any_immutable())]
            }
            _ => vec![Type::Plain],
        }
    }

    fn external(
        &self,
        module: &Arc<Module>,
        name: Name,
        given: &[Expr],
        depth: usize,
    ) -> Vec<Type> {
        let part = |index: usize| {
            given.get(index).map_or(vec![Type::Plain], |it| self.annotated(module, it, depth + 1))
        };
        let all =
            || given.iter().flat_map(|it| self.annotated(module, it, depth)).collect::<Vec<_>>();
        let prefixes = ["typing.", "typing_extensions.", "collections.abc.", "numbers."];
        let abstract_name = prefixes.iter().find_map(|prefix| name.strip_prefix(prefix));
        let class = match abstract_name {
            Some("Optional") => return [all(), vec![Type::Immutable("None")]].concat(),
            Some("Union") => return all(),
            Some("Annotated" | "Final" | "Required" | "NotRequired" | "ReadOnly")
                if !given.is_empty() =>
            {
                return self.annotated(module, &given[0], depth);
            }
            Some("Literal") => return given.iter().map(literal).collect(),
            Some("Any") if depth > 0 => return vec![Type::Plain],
            Some("Any" | "Hashable" | "Number" | "Real" | "Complex" | "SupportsFloat") => "object",
            Some("Sequence" | "Collection") => {
                return ["tuple", "list"].map(|it| Type::Container(it, part(0), part(0))).into();
            }
            Some("AbstractSet") => {
                return ["frozenset", "set"].map(|it| Type::Container(it, part(0), part(0))).into();
            }
            Some("Mapping" | "MutableMapping" | "Dict" | "DefaultDict" | "OrderedDict") => "dict",
            Some("List" | "MutableSequence") => "list",
            Some("Set" | "MutableSet") => "set",
            Some("Tuple") => "tuple",
            Some("FrozenSet") => "frozenset",
            Some("Iterable" | "Iterator" | "Generator") => "iterator",
            Some("Type") => "type",
            Some("AnyStr") => return vec![Type::Immutable("str"), Type::Immutable("bytes")],
            Some("Pattern") => "re.Pattern",
            Some("Match") => "re.Match",
            Some(_) => return vec![Type::Plain],
            None => name,
        };
        let is_variadic = given.last().is_none_or(|last| last.last_name() == Some("Ellipsis"));
        vec![match class {
            "object" => return any_immutable(),
            "dataclasses.InitVar" => return part(0),
            "tuple" if !is_variadic => Type::Tuple((0..given.len()).map(part).collect()),
            "type" => return part(0).into_iter().map(class_of).collect(),
            _ if known::is_immutable_type(class) => Type::Immutable(class),
            _ if known::is_subclass(class, "dict") => Type::Container(class, part(0), part(1)),
            _ if class == "iterator" || known::is_class(class) => {
                Type::Container(class, part(0), part(0))
            }
            _ => Type::Foreign(class),
        }]
    }

    pub fn meaning(&self, module: &Arc<Module>, expr: &Expr, hops: usize) -> Option<Meaning> {
        match &expr.kind {
            ExprKind::Name(name) => (self.variable(module, name, hops))
                .or_else(|| known::lookup(name).map(|_| Meaning::External(name))),
            ExprKind::Builtin(name) => Some(Meaning::External(name)),
            ExprKind::Attribute(outer, name) => {
                self.member(self.meaning(module, outer, hops)?, name, hops)
            }
            ExprKind::Import(import, member) => {
                let found = Meaning::Module(self.locate(module, import).pop()?);
                member.map_or(Some(found.clone()), |name| self.member(found, name, hops))
            }
            _ => None,
        }
    }

    fn member(&self, outer: Meaning, name: Name, hops: usize) -> Option<Meaning> {
        let hops = hops.checked_sub(1)?;
        match outer {
            Meaning::Module(location) => {
                let own = match &location {
                    Location::Source(file) => self.variable(&self.read(file).ok()?, name, hops),
                    Location::Described(outer) if name.starts_with(char::is_uppercase) => {
                        self.named_tuple_in(outer, name)
                    }
                    Location::Folders(_) | Location::Described(_) | Location::NoSource(_) => None,
                };
                let is_module = |inner: &Location| !matches!(inner, Location::Described(full) if !known::has_module(full));
                let inner =
                    || self.submodule(&location, name).filter(is_module).map(Meaning::Module);
                own.or_else(inner).or(match location {
                    Location::Described(outer) | Location::NoSource(outer) => {
                        Some(Meaning::External(intern(&format!("{outer}.{name}"))))
                    }
                    Location::Source(_) | Location::Folders(_) => None,
                })
            }
            Meaning::Class(module, outer) => {
                let inner = class_named(&module, name)
                    .find(|&it| module.tree.scopes[it].parent == Some(outer))?;
                Some(Meaning::Class(module, inner))
            }
            Meaning::External(outer) => Some(Meaning::External(intern(&format!("{outer}.{name}")))),
            Meaning::Alias(..) => None,
        }
    }

    fn variable(&self, module: &Arc<Module>, name: Name, hops: usize) -> Option<Meaning> {
        let hops = hops.checked_sub(1)?;
        let top = &module.tree.scopes[0];
        let is_top = |&scope: &usize| module.tree.scopes[scope].parent == Some(0);
        if let Some(scope) = class_named(module, name).filter(is_top).last() {
            return Some(Meaning::Class(Arc::clone(module), scope));
        }
        let is_bound = top.locals.contains(name);
        let found = syntax::walk(&top.body).find_map(|stmt| match &stmt.kind {
            StmtKind::Assign(targets, value) if is_bound => {
                let is_it = |target: &Expr| matches!(target.kind, ExprKind::Name(it) if it == name);
                targets.iter().any(is_it).then_some(())?;
                match value.kind {
                    ExprKind::Import(..) | ExprKind::Name(_) | ExprKind::Attribute(..) => {
                        self.meaning(module, value, hops)
                    }
                    _ => Some(Meaning::Alias(Arc::clone(module), value.clone())),
                }
            }
            StmtKind::ImportAll(import) if !is_bound => {
                self.starred(module, import, name, hops / 2)
            }
            _ => None,
        });
        // A class that is nested in another is named by its short name there.
        let nested = || class_named(module, name).next();
        found.or_else(|| Some(Meaning::Class(Arc::clone(module), nested()?)))
    }

    fn starred(
        &self,
        module: &Module,
        import: &Import,
        name: Name,
        hops: usize,
    ) -> Option<Meaning> {
        match self.locate(module, import).pop()? {
            Location::Source(file) => self.variable(&self.read(&file).ok()?, name, hops),
            Location::Described(outer) => {
                let full = intern(&format!("{outer}.{name}"));
                (known::lookup(name).is_none() && known::lookup(full).is_some())
                    .then_some(Meaning::External(full))
            }
            Location::Folders(_) | Location::NoSource(_) => None,
        }
    }
}

fn class_named(module: &Module, name: Name) -> impl Iterator<Item = usize> {
    let scopes = module.tree.scopes.iter().enumerate();
    scopes.filter(move |(_, it)| it.kind == ScopeKind::Class && it.name == name).map(|(at, _)| at)
}

fn bases_of(module: &Module, scope: usize) -> Option<&[Expr]> {
    let statements = syntax::walk(&module.tree.scopes[module.tree.scopes[scope].parent?].body);
    statements.flat_map(|it| it.parts().0).flat_map(Expr::nodes).find_map(|it| match &it.kind {
        ExprKind::Class(own, heading) if *own == scope => Some(&heading.positional[..]),
        _ => None,
    })
}

fn class_of(instance: Type) -> Type {
    match instance {
        Type::Instance(module, scope) => Type::Class(module, scope),
        _ => Type::Plain,
    }
}

fn any_immutable() -> Vec<Type> {
    let mut types: Vec<Type> = ["None", "bool", "int", "str", "float"].map(Type::Immutable).into();
    types.push(Type::Plain);
    types
}

fn literal(expr: &Expr) -> Type {
    match &expr.kind {
        ExprKind::Constant(Constant::None) => Type::Immutable("None"),
        ExprKind::Constant(Constant::Bool(_)) => Type::Immutable("bool"),
        ExprKind::Constant(Constant::Int(_)) | ExprKind::Unary(..) => Type::Immutable("int"),
        ExprKind::Constant(Constant::Str(_)) => Type::Immutable("str"),
        ExprKind::Constant(Constant::Other(class, _)) => Type::Immutable(class),
        _ => Type::Plain,
    }
}
