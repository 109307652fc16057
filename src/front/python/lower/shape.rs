//! What a value can be: a set of kinds.

use std::rc::Rc;

use super::world::{ClassId, DoubtId, FrameId, MemoId, ScopeId, SiteId};
use crate::front::python::syntax::Name;
use crate::front::python::term::Carrier;

/// Past these, tuples lose their structure, so that every chain of joins ends.
const MAX_DEPTH: usize = 5;
const MAX_TUPLE_LENGTHS: usize = 4;

/// Sorted. It is empty for a value that nothing is yet known to produce.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Shape(Rc<[Kind]>);

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    Unbound,
    None,
    Bool,
    Int,
    Str,
    /// An immutable value of this type of the table, or of any if the name is empty.
    Value(Name),
    /// An unannotated argument, or what is computed from one.
    Plain,
    Compound(Tag, Rc<[Shape]>),
    /// Tuples of these, and of such tuples.
    Nested(Shape),
    /// Made at this site. It is `stored` if it was read out of the library's state.
    Object {
        site: SiteId,
        stored: bool,
    },
    /// Goes with `Plain` out of the state, where code may yet treat it as a container.
    Held(SiteId),
    /// An object that a client made. Its term is its identity.
    Client(ClassId),
    /// A member of an enumeration.
    Member(ClassId),
    /// An instance that import made.
    Singleton(SiteId),
    /// With the frame in which it was defined.
    Function(ScopeId, FrameId),
    Class(ClassId),
    Memo(MemoId),
    Module(Name),
    /// A name in the table, or one that the lowering implements.
    Known(Name),
    /// A method of whichever builtin value it is bound to.
    Method(Name),
    /// A name from a module without source.
    Foreign(Name),
    /// A member of a module that has not been needed yet.
    Import(Name, Name),
    Unknown(DoubtId),
}

/// An immutable value with a fixed list of parts.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Tag {
    Tuple,
    /// A named tuple.
    Record(ClassId),
    /// Its class, and what it was given.
    Error,
    /// The function and its first argument.
    Bound,
    /// The function, its positional arguments, then those with these keywords.
    Partial(Rc<[Name]>),
    /// Getter, setter and deleter.
    Property,
    /// The function.
    CachedProperty,
    ClassMethod,
    StaticMethod,
    /// The object, whose lookups start after this class.
    Super(ClassId),
    /// The object whose `__dict__` this is.
    Namespace,
}

impl Shape {
    pub fn new(kinds: impl IntoIterator<Item = Kind>) -> Shape {
        let mut kinds: Vec<Kind> = kinds.into_iter().collect();
        if kinds.len() > 1 {
            kinds.sort();
            kinds = merge_structures(kinds);
        }
        Shape(kinds.into())
    }

    pub fn compound(tag: Tag, parts: impl IntoIterator<Item = Shape>) -> Shape {
        let compound = Kind::Compound(tag, parts.into_iter().collect());
        if compound.depth() > MAX_DEPTH { flatten(&[compound]) } else { compound }.into()
    }

    pub fn union<'a>(shapes: impl IntoIterator<Item = &'a Shape>) -> Shape {
        Shape::new(shapes.into_iter().flat_map(Shape::kinds).cloned())
    }

    pub fn join(&self, other: &Shape) -> Shape {
        if self == other { self.clone() } else { Shape::union([self, other]) }
    }

    pub fn with(&self, kind: Kind) -> Shape {
        self.join(&kind.into())
    }

    pub fn filter(&self, keep: impl Fn(&Kind) -> bool) -> Shape {
        Shape(self.0.iter().filter(|kind| keep(kind)).cloned().collect())
    }

    pub fn kinds(&self) -> &[Kind] {
        &self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn has(&self, kind: &Kind) -> bool {
        self.0.contains(kind)
    }

    pub fn any(&self, test: impl Fn(&Kind) -> bool) -> bool {
        self.0.iter().any(test)
    }

    /// False for the empty shape, of which nothing may be concluded yet.
    pub fn all(&self, test: impl Fn(&Kind) -> bool) -> bool {
        !self.is_empty() && self.0.iter().all(test)
    }

    pub fn only(&self) -> Option<&Kind> {
        if let [kind] = &*self.0 { Some(kind) } else { None }
    }

    pub fn carrier(&self) -> Carrier {
        match self.only() {
            Some(Kind::Bool) => Carrier::Bool,
            Some(Kind::Int) => Carrier::Int,
            Some(Kind::Str) => Carrier::Str,
            _ => Carrier::Any,
        }
    }

    pub fn doubt(&self) -> Option<DoubtId> {
        self.0.iter().find_map(Kind::doubt)
    }

    /// The sites of the value itself, not of its parts.
    pub fn sites(&self) -> impl Iterator<Item = SiteId> {
        self.0.iter().filter_map(Kind::site)
    }

    /// Whether the value or one of its parts can change.
    pub fn is_mutable(&self) -> bool {
        self.any(|kind| kind.site().is_some() || kind.parts().iter().any(Shape::is_mutable))
    }

    /// The same values, as read out of the state. `holder` stands for the plain ones.
    pub fn stored(&self, holder: SiteId) -> Shape {
        self.marked(Some(holder))
    }

    pub fn marked(&self, holder: Option<SiteId>) -> Shape {
        let kinds = self.0.iter().map(|kind| match kind {
            &Kind::Object { site, .. } => Kind::Object { site, stored: true },
            Kind::Compound(Tag::Error, _) => kind.clone(),
            Kind::Compound(tag, parts) => {
                Kind::Compound(tag.clone(), parts.iter().map(|part| part.marked(holder)).collect())
            }
            Kind::Nested(leaves) => Kind::Nested(leaves.marked(holder)),
            _ => kind.clone(),
        });
        Shape::new(kinds.chain(holder.filter(|_| self.has(&Kind::Plain)).map(Kind::Held)))
    }
}

impl From<Kind> for Shape {
    fn from(kind: Kind) -> Shape {
        Shape(Rc::new([kind]))
    }
}

impl Kind {
    pub const FLOAT: Kind = Kind::Value("float");
    pub const BYTES: Kind = Kind::Value("bytes");
    /// An immutable value of which nothing else is known.
    pub const ANY: Kind = Kind::Value("");

    pub fn parts(&self) -> &[Shape] {
        match self {
            Kind::Compound(_, parts) => parts,
            Kind::Nested(leaves) => std::slice::from_ref(leaves),
            _ => &[],
        }
    }

    pub fn site(&self) -> Option<SiteId> {
        match *self {
            Kind::Object { site, .. } | Kind::Held(site) => Some(site),
            _ => None,
        }
    }

    pub fn doubt(&self) -> Option<DoubtId> {
        if let Kind::Unknown(doubt) = *self { Some(doubt) } else { None }
    }

    /// Whether it is a single object, whose term is its name.
    pub fn is_named(&self) -> bool {
        use Kind::*;
        matches!(self, Singleton(_) | Function(..) | Class(_) | Memo(_) | Module(_) | Known(_))
            || matches!(self, Method(_) | Foreign(_) | Import(..))
    }

    /// Whether `term::is_scalar` holds of all its values.
    pub fn is_scalar(&self) -> bool {
        matches!(self, Kind::Unbound | Kind::None | Kind::Bool | Kind::Int | Kind::Str)
            || self.is_named()
    }

    pub fn is_integer(&self) -> bool {
        matches!(self, Kind::Int | Kind::Bool)
    }

    /// Whether it says nothing of the value's type.
    pub fn is_untyped(&self) -> bool {
        matches!(self, Kind::Plain | Kind::Held(_) | Kind::Value(""))
    }

    /// A bound method or a `partial`.
    pub fn is_bound(&self) -> bool {
        matches!(self, Kind::Compound(Tag::Bound | Tag::Partial(_), _))
    }

    pub fn is_tuple(&self) -> bool {
        matches!(self, Kind::Compound(Tag::Tuple, _) | Kind::Nested(_))
    }

    fn depth(&self) -> usize {
        let inner = self.parts().iter().flat_map(Shape::kinds).map(Kind::depth);
        inner.max().map_or(0, |deepest| deepest + 1)
    }
}

/// Leaves one kind for each tag and length, and one doubt.
fn merge_structures(sorted: Vec<Kind>) -> Vec<Kind> {
    let mut merged: Vec<Kind> = Vec::with_capacity(sorted.len());
    for kind in sorted {
        let twin = merged.iter_mut().rev().find_map(|earlier| match (earlier, &kind) {
            (Kind::Compound(a, old), Kind::Compound(b, new))
                if a == b && old.len() == new.len() =>
            {
                Some((old, new))
            }
            _ => None,
        });
        if let Some((old, new)) = twin {
            *old = old.iter().zip(new.iter()).map(|(a, b)| a.join(b)).collect();
        } else if !merged.last().is_some_and(|last| *last == kind || last.doubt().is_some()) {
            merged.push(kind);
        }
    }
    let count = merged.iter().filter(|kind| kind.is_tuple()).count();
    let has_nested = merged.iter().any(|kind| matches!(kind, Kind::Nested(_)));
    if count > MAX_TUPLE_LENGTHS || has_nested && count > 1 {
        let tuples: Vec<Kind> = merged.extract_if(.., |kind| kind.is_tuple()).collect();
        merged.push(flatten(&tuples));
    }
    merged.sort();
    merged
}

fn flatten(structures: &[Kind]) -> Kind {
    if !structures.iter().all(Kind::is_tuple) {
        return Kind::Unknown(DoubtId::LIMIT);
    }
    let (mut pending, mut leaves): (Vec<&Kind>, _) = (structures.iter().collect(), Vec::new());
    while let Some(kind) = pending.pop() {
        if kind.is_tuple() {
            pending.extend(kind.parts().iter().flat_map(Shape::kinds));
        } else if kind.depth() >= MAX_DEPTH {
            leaves.push(Kind::Unknown(DoubtId::LIMIT));
        } else {
            leaves.push(kind.clone());
        }
    }
    Kind::Nested(Shape::new(leaves))
}
