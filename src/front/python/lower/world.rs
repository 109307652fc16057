//! The program as import leaves it, and the names that the lowering gives to its parts.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::classes::Class;
use super::shape::{Kind, Shape, Tag};
use super::slots::Root;
use super::state::{Content, Key, Owner, Val};
use crate::front::python::modules::{Location, Module};
use crate::front::python::syntax::{self, Name, Scope};
use crate::front::python::term;
use crate::ir::Expr;
use crate::verdict::{Assumption, Reason};

macro_rules! ids {
    ($($name:ident),*) => {$(
        #[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub usize);
    )*};
}
ids!(ModuleId, FrameId, SiteId, ClassId, MemoId, DoubtId, SlotId, EntryId);

/// A module and an index into its scopes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ScopeId(pub ModuleId, pub usize);

/// A module and the bytes of some code in it.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position(pub ModuleId, pub u32, pub u32);

#[derive(Default)]
pub struct World {
    pub modules: Vec<Loaded>,
    pub module_ids: FxHashMap<Name, ModuleId>,
    pub locations: FxHashMap<Name, Location>,
    pub local: FxHashMap<Name, bool>,
    pub frames: IndexSet<Frame>,
    pub sites: IndexSet<Site>,
    pub classes: Vec<Class>,
    /// The class whose body ran in a frame.
    pub class_frames: FxHashMap<FrameId, ClassId>,
    pub memos: IndexSet<Memo>,
    pub doubts: Vec<Reason>,
    pub doubt_ids: FxHashMap<(Position, String), DoubtId>,
    /// Variables and attributes.
    pub statics: BTreeMap<Key, Val>,
    /// The term of each single object, and its elements if they are known.
    pub objects: FxHashMap<SiteId, (Expr, Option<Content>)>,
    pub contents: Contents,
    /// Who holds each function, class, memo or object. Objects count as not `stored`.
    pub holders: BTreeMap<Kind, BTreeSet<Holder>>,
    /// Whether any function assigns the variable or attribute.
    pub assigned: FxHashMap<Key, bool>,
    /// Memos that import has called, and what it changed after the first such call.
    pub warmed: BTreeSet<MemoId>,
    pub changed_since_warming: FxHashSet<Root>,
    pub constants: usize,
    /// Goes up when an import changes what another has left.
    pub revision: usize,
}

pub struct Loaded {
    pub module: Arc<Module>,
    /// Present once its import has begun.
    pub frame: Option<FrameId>,
    /// The modules that it imports `*` from.
    pub stars: Vec<Name>,
    /// What its import relied on.
    pub assumptions: Vec<Assumption>,
}

/// One activation of a scope.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Frame {
    pub scope: ScopeId,
    /// The frame in which the scope was defined.
    pub outer: Option<FrameId>,
    pub caller: Option<(FrameId, Position)>,
    /// Import made it, so its variables outlive calls.
    pub imported: bool,
}

/// Stands for the objects of one type that one piece of code makes.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Site {
    pub class: SiteClass,
    pub position: Position,
    pub origin: Origin,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum SiteClass {
    /// A type of the table, `ITERATOR`, `VIEW`, or empty for any.
    Builtin(Name),
    Instance(ClassId),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Origin {
    Call,
    /// Import runs this code once, in this frame: there is a single object.
    Single(FrameId),
    Constructor(FrameId),
    /// A client's argument, at this depth.
    Argument(usize),
    /// The plain values in this slot.
    Plain(SlotId),
    Memo(MemoId),
}

/// A function wrapped by `functools.lru_cache`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Memo {
    pub function: Shape,
    pub typed: bool,
    pub size: Size,
    pub position: Position,
    pub frame: FrameId,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Size {
    Zero,
    Bounded,
    Unbounded,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Holder {
    Key(Key),
    Container(SiteId),
}

/// For each site, what its objects hold in each field or in the parts named below.
pub type Contents = BTreeMap<(SiteId, Name), Shape>;

/// What iteration gives.
pub const ELEMENTS: Name = ".elements";
/// A mapping's values.
pub const VALUES: Name = ".values";
/// What a view or iterator reads from.
pub const SOURCE: Name = ".source";
/// A `defaultdict`'s.
pub const FACTORY: Name = ".factory";
/// The field that holds the builtin part of an instance of a subclass of a builtin.
pub const BUILTIN_PART: Name = ".builtin";

pub const ITERATOR: Name = "iterator";
pub const VIEW: Name = "view";
pub const PROXY: Name = "types.MappingProxyType";

impl DoubtId {
    /// The code is past one of the lowering's limits.
    pub const LIMIT: DoubtId = DoubtId(0);
}

impl ClassId {
    pub const OBJECT: ClassId = ClassId(0);
}

impl World {
    pub fn module(&self, id: ModuleId) -> &Arc<Module> {
        &self.modules[id.0].module
    }

    pub fn scope(&self, ScopeId(module, index): ScopeId) -> &Arc<Scope> {
        &self.module(module).tree.scopes[index]
    }

    pub fn frame(&self, id: FrameId) -> &Frame {
        &self.frames[id.0]
    }

    pub fn site(&self, id: SiteId) -> &Site {
        &self.sites[id.0]
    }

    pub fn class(&self, id: ClassId) -> &Class {
        &self.classes[id.0]
    }

    pub fn span(&self, Position(module, start, end): Position) -> crate::source::Span {
        self.module(module).source.span(start as usize..end as usize)
    }

    pub fn position(&self, scope: ScopeId) -> Position {
        Position::new(scope.0, self.scope(scope).range)
    }

    pub fn is_single(&self, site: SiteId) -> bool {
        matches!(self.site(site).origin, Origin::Single(_))
    }

    /// The frame and those of the scopes around it.
    pub fn outwards(&self, frame: FrameId) -> impl Iterator<Item = FrameId> {
        std::iter::successors(Some(frame), |&frame| self.frame(frame).outer)
    }

    pub fn attributes_of(&self, owner: &Owner) -> impl Iterator<Item = (&Key, &Val)> {
        self.statics.range(Key(owner.clone(), "")..).take_while(move |(key, _)| key.0 == *owner)
    }

    /// The builtin type of a kind, as the table names it.
    pub fn builtin_type(&self, kind: &Kind) -> Option<Name> {
        Some(match kind {
            Kind::None => "None",
            Kind::Bool => "bool",
            Kind::Int => "int",
            Kind::Str => "str",
            Kind::Value(class) => class,
            Kind::Compound(Tag::Tuple, _) | Kind::Nested(_) => "tuple",
            Kind::Object { site, .. } => match self.site(*site).class {
                SiteClass::Builtin(class) => class,
                SiteClass::Instance(_) => return None,
            },
            _ => return None,
        })
    }

    /// The class of a kind, if the program defines it.
    pub fn class_of(&self, kind: &Kind) -> Option<ClassId> {
        match *kind {
            Kind::Client(class) | Kind::Member(class) | Kind::Compound(Tag::Record(class), _) => {
                Some(class)
            }
            Kind::Object { site, .. } | Kind::Singleton(site) => match self.site(site).class {
                SiteClass::Instance(class) => Some(class),
                SiteClass::Builtin(_) => None,
            },
            _ => None,
        }
    }

    /// A name that no other kind has, for one that `is_named`.
    pub fn label(&self, kind: &Kind) -> String {
        match kind {
            Kind::Function(scope, frame) => {
                format!("{}#{}.{}", self.scope(*scope).qualified, frame.0, scope.1)
            }
            Kind::Class(class) => format!("{}#{}", self.class(*class).name, class.0),
            Kind::Singleton(site) => format!("object#{}", site.0),
            Kind::Memo(memo) => format!("lru_cache#{}", memo.0),
            Kind::Module(name) => format!("module {name}"),
            Kind::Method(name) => format!(".{name}"),
            Kind::Import(module, name) => format!("{name} from {module}"),
            Kind::Known(name) | Kind::Foreign(name) => (*name).to_owned(),
            _ => String::new(),
        }
    }

    pub fn named(&self, kind: Kind) -> Val {
        Val::new(term::named(&self.label(&kind)), kind)
    }

    /// The type in the term of a compound. A tuple's term has none.
    pub fn tag_label(&self, tag: &Tag) -> Option<Rc<str>> {
        Some(match tag {
            Tag::Tuple | Tag::Error => return None,
            Tag::Record(class) => self.label(&Kind::Class(*class)).into(),
            Tag::Super(class) => format!("super#{}", class.0).into(),
            Tag::Partial(keywords) => format!("partial {}", keywords.join(" ")).into(),
            Tag::Bound => "method".into(),
            Tag::Property => "property".into(),
            Tag::CachedProperty => "cached_property".into(),
            Tag::ClassMethod => "classmethod".into(),
            Tag::StaticMethod => "staticmethod".into(),
            Tag::Namespace => "__dict__".into(),
        })
    }

    pub fn site_label(&self, site: SiteId) -> Rc<str> {
        match self.site(site).class {
            SiteClass::Builtin(class) => class.into(),
            SiteClass::Instance(class) => self.label(&Kind::Class(class)).into(),
        }
    }
}

impl Position {
    pub fn new(module: ModuleId, range: syntax::TextRange) -> Position {
        Position(module, range.start().to_u32(), range.end().to_u32())
    }
}
