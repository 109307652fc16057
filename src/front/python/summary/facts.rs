//! Bodies, and what their operations may do.

use std::sync::Arc;

use super::objects::{ArgsId, BodyId, ClassId, Field, ModuleId, NodeId, ObjectId, Ref};
use crate::front::python::code::{Code, OpId};
use crate::front::python::syntax::Name;

/// Code in one context. Most functions have one body, which all their callers share.
pub struct Body {
    pub role: Role,
    pub module: ModuleId,
    pub code: Option<Arc<Code>>,
    /// What each operation may give.
    pub nodes: Vec<NodeId>,
    pub result: NodeId,
    /// If it runs at most once, as part of an import: how many calls deep.
    pub once: Option<u8>,
    /// The focused driver that alone can reach it.
    pub focus: Option<BodyId>,
    /// By operation, once the summary is complete.
    pub facts: Vec<(OpId, Fact)>,
    /// Those that were known before any client was looked at, if the body was.
    pub import_facts: Option<Vec<(OpId, Fact)>>,
}

#[derive(Clone)]
pub enum Role {
    Import,
    Function(ObjectId),
    /// A client's use of one definition. Its one operation reads or calls it.
    Driver(Driver),
    /// Everything else that clients, and code out of sight, do.
    Client,
    /// Work that a builtin does for its callers.
    Helper,
}

#[derive(Clone, Copy)]
pub struct Driver {
    /// The module or class.
    pub owner: ObjectId,
    /// An index into the module's definitions.
    pub definition: usize,
    pub receivers: NodeId,
    /// What a property or another descriptor gives.
    pub fetched: NodeId,
    /// If not, it is there only to be checked, and its result reaches no client.
    pub is_public: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Fact {
    Calls(BodyId),
    /// It makes a generator or coroutine of this body, and runs none of it.
    Starts(BodyId),
    /// For an instance or a class, an attribute is also sought in the classes that it inherits from.
    Reads(Ref, Field),
    /// With what it stores, unless it deletes or edits in some other way.
    Writes(Ref, Field, Option<NodeId>),
    /// It looks a key up in this `lru_cache`.
    Consults(ObjectId),
    Clears(ObjectId),
    /// It makes an instance with the fields of this one.
    Copies(ObjectId),
    /// Other code may run before it goes on.
    Suspends,
    /// It gives these to code that may keep or edit them.
    Hands(NodeId, Exposure),
    /// The row of the table by which it reads the outside.
    Outside(Name),
    /// It uses something with no source.
    Foreign(Name),
    /// The user has declared this function deterministic.
    Trusts(ObjectId),
    /// It calls a client's callable, or a method that no immutable builtin has.
    CallsClient,
    /// It reads an attribute of a client's object that no immutable builtin has.
    ReadsClient,
    /// It tells kinds of numbers apart in an argument without a type.
    TestsType,
    /// It may tell this object from an equal one.
    Identifies(ObjectId),
    /// It depends on where an object is in memory.
    Address,
    /// It uses a value that the analysis has lost track of.
    Unresolved,
    /// It uses what an unresolved call or store may have passed.
    Stray,
    /// It calls a function that the slice leaves out.
    Unseen,
    Reflects(Name),
    Unsupported(Name),
}

/// Who else may have an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Exposure {
    /// Clients find it under a public name. They call it, and edit nothing.
    Seen,
    /// Clients are given it, and may edit it.
    Handed,
    /// Code with no source is given it.
    Foreign,
    /// It was one of too many things that some value may be.
    Lost,
}

/// The arguments of a call.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Args {
    pub positional: Vec<NodeId>,
    pub keywords: Vec<(Name, NodeId)>,
    /// An iterable that follows the positional ones.
    pub star: Option<NodeId>,
    /// Values that may be at any later position.
    pub loose: Option<NodeId>,
    /// Mappings with more keywords.
    pub mappings: Vec<NodeId>,
    /// Whatever else the callee takes is passed by a client.
    pub is_open: bool,
}

#[derive(Clone)]
pub struct Class {
    pub name: Name,
    pub module: ModuleId,
    pub scope: Option<usize>,
    pub object: ObjectId,
    /// The body that defined it, and whether that makes only one class.
    pub definer: BodyId,
    pub is_single: bool,
    /// The method resolution order, itself first. Each says whether it is surely there.
    pub lineage: Vec<(Base, bool)>,
    pub metaclass: Option<ClassId>,
    /// The names that its body binds, and whether it always does.
    pub members: rustc_hash::FxHashMap<Name, bool>,
    /// The attributes that its `__init__` always sets.
    pub initialised: Vec<Name>,
    /// Those of a named tuple or a dataclass, inherited ones too.
    pub fields: Vec<DataField>,
    pub kind: ClassKind,
    pub is_frozen: bool,
    /// Other classes may be registered as its subclasses.
    pub is_abstract: bool,
    /// If not, a dataclass has the `==` of its base.
    pub compares_own_fields: bool,
    /// Itself and the classes that derive from it.
    pub descendants: NodeId,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ClassKind {
    Ordinary,
    Data,
    Record,
    Enum,
    Protocol,
    /// A `TypedDict`, which makes ordinary dicts.
    Dictionary,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Base {
    Class(ClassId),
    Builtin(Name),
    Unknown(Name),
}

#[derive(Clone, Copy)]
pub struct DataField {
    pub name: Name,
    /// The class that declares it.
    pub owner: ClassId,
    /// The operation of that class's definer that gives its default.
    pub default: Option<OpId>,
}

impl Args {
    pub fn is_one_position(&self) -> bool {
        let positional = self.positional.iter().take(1).copied().collect();
        !self.positional.is_empty() && *self == Args { positional, ..Args::default() }
    }

    pub const NONE: ArgsId = ArgsId(0);
    pub const CLIENT: ArgsId = ArgsId(1);

    pub fn keyword(&self, name: &str) -> Option<NodeId> {
        self.keywords.iter().find(|(keyword, _)| *keyword == name).map(|(_, node)| *node)
    }

    /// Whether each argument is known by position or name.
    pub fn is_closed(&self) -> bool {
        self.star.is_none() && self.loose.is_none() && self.mappings.is_empty() && !self.is_open
    }
}

impl Class {
    pub fn classes(&self) -> impl Iterator<Item = ClassId> {
        self.lineage.iter().filter_map(|(base, _)| match base {
            Base::Class(class) => Some(*class),
            Base::Builtin(_) | Base::Unknown(_) => None,
        })
    }

    pub fn builtin_base(&self) -> Option<Name> {
        self.lineage.iter().find_map(|(base, _)| match base {
            Base::Builtin(name) => Some(*name),
            Base::Class(_) | Base::Unknown(_) => None,
        })
    }

    pub fn unknown_base(&self) -> Option<Name> {
        self.lineage.iter().find_map(|(base, _)| match base {
            Base::Unknown(name) => Some(*name),
            Base::Class(_) | Base::Builtin(_) => None,
        })
    }
}
