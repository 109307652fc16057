//! Abstract objects, references to them, and their parts.

use crate::front::python::code::OpId;
use crate::front::python::known;
pub use crate::front::python::syntax::DESCRIPTIONS;
use crate::front::python::syntax::Name;

macro_rules! ids {
    ($($name:ident),*) => {$(
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $name {
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}
ids!(ObjectId, NodeId, BodyId, ModuleId, ClassId, ArgsId, RuleId);

/// One operation of one body.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct At(pub BodyId, pub OpId);

impl At {
    /// Where a client makes an object of a class with no source.
    pub const SUPPLIED: At = At(BodyId(0), OpId(1));
}

/// Stands for some of the objects that a program makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Object {
    /// Any value of this immutable type of the table, or of any such type if the name is empty.
    Scalar(Name),
    /// A string that could name an attribute or a module.
    Text(Name),
    /// Any string that starts so.
    Prefixed(Name),
    /// What a client passes without a concrete type, and what is computed from it.
    Plain(Option<Supply>),
    /// Any of the objects that the analysis has lost track of.
    Lost(Loss),
    /// A named thing in a module with no source.
    Foreign(Name),
    /// What calling that gave.
    Opaque(Name, At),
    /// What a row of the table gave that reads the outside.
    Resource(Name),
    /// A function or class of the table.
    Known(Name),
    /// A method of whichever builtin type its first argument has.
    Method(Name),
    Module(ModuleId),
    /// With its scope, and the body that defined it.
    Function(usize, BodyId),
    /// The variables that calls of a body share with the functions that they define.
    Frame(BodyId),
    Class(ClassId),
    /// Of exactly this class.
    Instance(ClassId, Birth),
    /// Of a type of the table, an `iterator` or a `view`. One place may make several sorts.
    Container(Name, At, Sort),
    /// A call of a generator or coroutine function.
    Generator(BodyId),
    /// A callable and its first argument, whose age it has.
    Bound(ObjectId, ObjectId),
    Wrapper(Wrapper, At),
    /// The object, whose lookups start after this class.
    Super(ClassId, ObjectId),
    /// The object's `__dict__`.
    Namespace(ObjectId),
    /// The `__init__` that `dataclass` writes.
    Initialiser(ClassId),
}

/// Which instances of a class are meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Birth {
    /// The one that import makes at this place.
    Single(At),
    /// Those that the bodies of this focused driver make.
    Focused(BodyId),
    /// Those that a client makes with `copy` or `pickle`, while `__setstate__` runs.
    Restored,
    /// All the others.
    Any,
}

/// How a value came to be lost.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Loss {
    /// It may be too many things, or reflection gave it.
    Unresolved,
    /// It comes from a call or a store that may not concern this code at all, since its callee or
    /// its receiver is unresolved.
    Stray,
}

/// Where a plain value came from, as long as there are few such places.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Supply {
    Parameter(ModuleId, usize, Name),
    /// An attribute or method that no immutable builtin has.
    Member(At),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    /// What the operation gives.
    Whole,
    /// A tuple of this length that it gives.
    Tuple(u8),
    /// Any tuple of so many integers that the source spells out, wherever it is.
    Integers(u8),
    /// A tuple of any length that it gives, whose last element is told from the others.
    Appended,
    /// Something inside that.
    Inner(u8),
    /// `*args` or `**kwargs`.
    Arguments,
    /// Part of a client's argument. The place is that of the `def`.
    Given(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Wrapper {
    Property,
    ClassMethod,
    StaticMethod,
    /// What `lru_cache` makes of a function.
    Memo {
        typed: bool,
    },
    /// `lru_cache(...)`, before it is given the function.
    MemoMaker {
        typed: bool,
    },
    /// `functools.wraps(...)`, before it is given the wrapper.
    Wraps,
    /// `dataclasses.field(...)`.
    FieldOptions,
}

/// How a reference to an object was come by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Age {
    /// From an earlier call or import: it was read out of the library's state.
    Old,
    /// Made or passed in this call of a client, and never read back out of the state.
    New,
    /// An instance that the client has passed.
    Client,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ref(u32);

/// A part of an object that holds references.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Field {
    /// An attribute, or a variable of a module or frame.
    Attribute(Name),
    /// Whatever is stored under a computed name that starts so.
    Computed(Name),
    /// All the elements of a container, or the values of a mapping.
    Items,
    Keys,
    /// Of a tuple or of `**kwargs`: one element, and those whose place is not known.
    Index(u8),
    Keyword(Name),
    Anywhere,
    /// What a view, iterator, generator or closure reads from.
    Source,
    /// What a wrapper, a `defaultdict` or an opaque object calls.
    Callee,
    Setter,
    Deleter,
    Default(Name),
    Sent,
}

/// What can be read and written. For a container's contents, the field is `Items`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place(pub ObjectId, pub Field);

impl Field {
    /// If not, what it holds is in `Items` too.
    pub fn is_whole(self) -> bool {
        !matches!(self, Field::Index(_) | Field::Keyword(_) | Field::Anywhere)
    }
}

impl Ref {
    /// It is the second of the common objects.
    pub const STRAY: Ref = Ref(1 << 2);

    pub fn new(object: ObjectId, age: Age) -> Ref {
        Ref(object.0 << 2 | age as u32)
    }

    pub fn object(self) -> ObjectId {
        ObjectId(self.0 >> 2)
    }

    pub fn age(self) -> Age {
        [Age::Old, Age::New, Age::Client, Age::Client][self.0 as usize & 3]
    }

    pub fn is_new(self) -> bool {
        self.age() == Age::New
    }

    pub fn aged(self) -> Ref {
        Ref(self.0 & !3)
    }
}

impl Object {
    pub const NONE: Object = Object::Scalar("None");
    pub const BOOL: Object = Object::Scalar("bool");
    pub const INT: Object = Object::Scalar("int");
    pub const STR: Object = Object::Scalar("str");
    pub const FLOAT: Object = Object::Scalar("float");
    pub const ANY: Object = Object::Scalar("");
    pub const PLAIN: Object = Object::Plain(None);
    pub const LOST: Object = Object::Lost(Loss::Unresolved);
    pub const STRAY: Object = Object::Lost(Loss::Stray);
    pub const LOCK: Object = Object::Scalar("_thread.RLock");

    /// Every summary starts with these.
    pub const COMMON: [Object; 9] = [
        Object::LOST,
        Object::STRAY,
        Object::NONE,
        Object::BOOL,
        Object::INT,
        Object::STR,
        Object::FLOAT,
        Object::ANY,
        Object::PLAIN,
    ];

    /// Whether it matters how a reference to it was come by.
    pub fn has_age(self) -> bool {
        use Object::*;
        !matches!(self, Scalar(_) | Text(_) | Prefixed(_) | Plain(None) | Lost(_) | Foreign(_))
            && !matches!(self, Known(_) | Method(_) | Module(_) | Class(_) | Initialiser(_))
            && !matches!(self, Resource(_))
    }

    /// The type of an immutable value that holds nothing.
    pub fn scalar_type(self) -> Option<Name> {
        match self {
            Object::Scalar(class) => Some(class),
            Object::Text(_) | Object::Prefixed(_) => Some("str"),
            _ => None,
        }
    }

    /// A time that has been read off a clock, or one computed from that. Its type is the clock's row.
    pub fn clock(self) -> Option<Name> {
        let Object::Scalar(row) = self else { return None };
        Some(row).filter(|it| {
            it.contains("time.") && known::exactly(it).is_some_and(known::Known::is_clock)
        })
    }

    pub fn is_lost(self) -> bool {
        matches!(self, Object::Lost(_))
    }

    /// Whether nothing is known of its type.
    pub fn is_untyped(self) -> bool {
        use Object::*;
        matches!(self, Plain(_) | Lost(_) | Foreign(_) | Opaque(..) | Resource(_) | Scalar(""))
    }
}
