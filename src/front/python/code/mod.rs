//! A function's body as a list of operations, each of which does one thing to earlier results.
//!
//! The summary reads the list, in any order. The lowering follows the steps, which give the order.
//! Class bodies and comprehensions that run at once are part of the code around them.

mod expressions;
mod flatten;
mod narrowing;
mod print;
mod statements;
mod variables;

use std::ops::{Index, Range};

use rustc_hash::FxHashMap;

pub use self::flatten::flatten;
pub use self::narrowing::Narrowing;
pub use self::variables::Captures;
use super::known;
use super::syntax::{Constant, Import, Name, TextRange};

#[derive(Default)]
pub struct Code {
    /// An index into the module's scopes.
    pub scope: usize,
    /// The first ones are the parameters.
    pub ops: Vec<Op>,
    pub body: Vec<Step>,
    pub locals: Vec<Name>,
    /// The values that it returns.
    pub results: Vec<OpId>,
    /// The operations of each of its outermost statements.
    pub statements: Vec<Range<usize>>,
    /// What is known of the value that a load gives, or a store is given.
    pub narrowings: FxHashMap<OpId, Vec<Narrowing>>,
}

/// An operation, and so also its result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct OpId(pub u32);

/// A variable that no inner function uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Local(pub u32);

/// A variable that an inner function uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cell {
    /// The scope of the code whose calls each make one.
    pub owner: usize,
    pub name: Name,
}

pub struct Op {
    pub kind: OpKind,
    pub args: Vec<OpId>,
    pub range: TextRange,
    /// The first operations of the outermost and the innermost loop around it.
    pub loops: Option<[OpId; 2]>,
    /// The first operation of the long display that it is part of. Its parts are not told apart.
    pub bulk: Option<OpId>,
    /// The tests that decide whether it runs.
    pub guard: Option<OpId>,
}

#[derive(Debug)]
pub enum OpKind {
    Constant(Constant),
    /// No value. To store it is to delete.
    Unbound,
    Parameter,
    /// Any of its arguments. It is no step, and may come before them.
    Merge,
    /// Its argument is the stores that it may see.
    Load(Local),
    Store(Local),
    LoadCell(Cell),
    StoreCell(Cell),
    LoadGlobal(Name),
    StoreGlobal(Name),
    Builtin(Name),
    Attribute(Name),
    SetAttribute(Name),
    /// Subscripts, `in` and `with`, by the special method that they call on the first argument.
    Special(Name),
    Slice,
    /// A `tuple`, `list` or `set`, or a `dict` with keys and values in turn.
    Display(Name),
    Truth,
    Not,
    Is,
    /// These go by the name of the special method, without underscores.
    Unary(Name),
    Binary(Name),
    InPlace(Name),
    Compare(Name),
    Format(Name),
    /// The first argument is the callee, or the receiver.
    Call(Vec<Slot>),
    Method(Name, Vec<Slot>),
    /// `super()` in a method of the class with this scope, on the method's first parameter.
    Super(usize),
    /// Its arguments are the defaults.
    Function(usize),
    Class(Box<ClassBody>),
    Import(Import, Option<Name>),
    ImportAll(Import),
    /// The element of an iterable at a count, or no value if there are no more.
    Next,
    IsBound,
    /// Splits an iterable into this many parts, one of which may take the rest.
    Unpack(usize, Option<usize>),
    /// One part of an `Unpack`.
    Part(usize),
    Yield,
    YieldFrom,
    Await,
    /// The exception that a handler is given.
    Caught,
    /// Whether the exception is of the class.
    Matches,
    /// The exception, which is of the class.
    Matched,
    /// Marks its argument as raised.
    Raise,
    Unsupported(Name),
}

/// How an argument is passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Slot {
    Position,
    Star,
    Keyword(Name),
    DoubleStar,
}

/// The arguments of a `Class` are those of its heading, and then its members.
#[derive(Debug)]
pub struct ClassBody {
    pub scope: usize,
    pub heading: Vec<Slot>,
    /// With whether the body always binds the name.
    pub members: Vec<(Name, bool)>,
}

pub enum Step {
    Op(OpId),
    If {
        test: OpId,
        then: Vec<Step>,
        otherwise: Vec<Step>,
    },
    /// `otherwise` runs after `Exhausted`. The range has the operations of the body.
    Loop {
        body: Vec<Step>,
        otherwise: Vec<Step>,
        ops: Range<usize>,
    },
    Exhausted,
    Break,
    Continue,
    /// Code that `Leave` may cut short.
    Block(Vec<Step>),
    Leave,
    Return(OpId),
    Raise(OpId),
    Try {
        body: Vec<Step>,
        caught: OpId,
        handler: Vec<Step>,
        otherwise: Vec<Step>,
    },
    Finally {
        body: Vec<Step>,
        cleanup: Vec<Step>,
    },
}

impl Code {
    /// The operation that made the value, where it has only passed through variables since.
    pub fn origin(&self, mut id: OpId) -> OpId {
        while let (OpKind::Load(_) | OpKind::Store(_), [source]) =
            (&self[id].kind, &self[id].args[..])
        {
            id = *source;
        }
        id
    }

    /// The operations of the outermost statement that has this one.
    pub fn statement_of(&self, op: OpId) -> Range<usize> {
        let index = self.statements.partition_point(|it| it.end <= op.0 as usize);
        self.statements.get(index).cloned().unwrap_or_default()
    }

    /// Whether the value is the first parameter, which is never assigned.
    pub fn is_self(&self, id: OpId) -> bool {
        let is_first = |id: OpId| id == OpId(0) && matches!(self[id].kind, OpKind::Parameter);
        let OpKind::LoadCell(cell) = self[id].kind else { return is_first(self.origin(id)) };
        let mut stores =
            self.ops.iter().filter(|op| matches!(op.kind, OpKind::StoreCell(it) if it == cell));
        cell.owner == self.scope && stores.all(|store| is_first(store.args[0]))
    }

    /// Whether `first` can run before `second` in one call.
    pub fn may_precede(&self, first: OpId, second: OpId) -> bool {
        let outermost = |id: OpId| self[id].loops.map(|[outermost, _]| outermost);
        first < second || outermost(first).is_some() && outermost(first) == outermost(second)
    }

    /// Whether it runs exactly once in every call that returns.
    pub fn is_certain(&self, id: OpId) -> bool {
        self[id].guard.is_none() && self[id].loops.is_none() && !self.is_tried(id)
    }

    /// An import that fails by itself fails for a client too.
    pub fn is_certain_import(&self, id: OpId) -> bool {
        self[id].guard.is_none() && self.attempts_around(id).all(|tried| tried[0] == id)
    }

    pub fn is_tried(&self, id: OpId) -> bool {
        self.attempts_around(id).next().is_some()
    }

    pub fn has_while_loop(&self) -> bool {
        let counted: Vec<_> = self
            .ops
            .iter()
            .filter(|op| matches!(op.kind, OpKind::Next))
            .map(|op| op.loops)
            .collect();
        self.ops.iter().any(|op| op.loops.is_some() && !counted.contains(&op.loops))
    }

    /// The operations of each `try` body that it is in.
    pub fn attempts_around(&self, id: OpId) -> impl Iterator<Item = &[OpId]> {
        let handlers =
            self.ops[id.0 as usize..].iter().filter(|op| matches!(op.kind, OpKind::Caught));
        handlers.map(|op| &op.args[..]).filter(move |tried| tried.binary_search(&id).is_ok())
    }

    /// Whether it is a store, a method that edits a container, or a call whose result nothing uses.
    pub fn is_for_effect(&self, id: OpId) -> bool {
        let is_used = |op: &Op| !matches!(op.kind, OpKind::Caught) && op.args.contains(&id);
        match self[id].kind {
            OpKind::SetAttribute(_)
            | OpKind::Special("__setitem__" | "__delitem__")
            | OpKind::InPlace("or") => true,
            OpKind::Method(name, _) if known::is_editing_method(name) => true,
            OpKind::Call(_) | OpKind::Method(..) => {
                !self.results.contains(&id) && !self.ops[id.0 as usize..].iter().any(is_used)
            }
            _ => false,
        }
    }

    /// Whether it may return a function or a class that it defines, or something made of one.
    pub fn may_return_definition(&self) -> bool {
        let mut seen = vec![false; self.ops.len()];
        let mut pending = self.results.clone();
        while let Some(id) = pending.pop() {
            match self[id].kind {
                _ if std::mem::replace(&mut seen[id.0 as usize], true) => {}
                OpKind::Function(_) | OpKind::Class(_) | OpKind::LoadCell(_) => return true,
                _ => pending.extend(&self[id].args),
            }
        }
        false
    }

    pub fn ids(&self) -> impl Iterator<Item = OpId> + use<> {
        (0..self.ops.len() as u32).map(OpId)
    }
}

impl Index<OpId> for Code {
    type Output = Op;

    fn index(&self, id: OpId) -> &Op {
        &self.ops[id.0 as usize]
    }
}
