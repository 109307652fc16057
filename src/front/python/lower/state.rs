//! What the lowering knows at one point of the code: the variables and the objects in play.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use imbl::ordmap::{DiffItem, OrdMap};

use super::shape::{Kind, Shape};
use super::world::{DoubtId, EntryId, FrameId, SiteId, SlotId};
use crate::front::python::syntax::Name;
use crate::front::python::term::{self, Form};
use crate::ir::Expr;

#[derive(Clone, PartialEq)]
pub struct Val {
    /// Out of date if there is an entry: see [`State::term`].
    pub term: Expr,
    pub shape: Shape,
    /// Every mutable value has one. Values with the same entry are the same object.
    pub entry: Option<EntryId>,
}

#[derive(Clone, PartialEq)]
pub struct Entry {
    pub content: Content,
    pub shape: Shape,
    /// Where in the library's state the object is.
    pub home: Option<Place>,
    /// Made here and not yet stored, so it is no other fresh entry and no part of the state.
    pub fresh: bool,
}

#[derive(Clone, PartialEq)]
pub enum Content {
    Term(Expr),
    /// The type in its term, and its elements. Those of a mapping alternate keys and values.
    Items(Option<Rc<str>>, Rc<[Val]>),
    /// An instance of this type, whose fields are variables that the entry owns.
    Fields(Rc<str>),
    /// It may have changed along with the state.
    Stale,
}

#[derive(Clone, PartialEq)]
pub struct Place {
    pub slot: SlotId,
    pub indexes: Vec<Expr>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key(pub Owner, pub Name);

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Owner {
    Frame(FrameId),
    Entry(EntryId),
    /// A function, class, memo or singleton.
    Named(Kind),
}

#[derive(Clone, Default)]
pub struct State {
    /// Shared between copies, since a module's body has many and most branches change few.
    pub variables: OrdMap<Key, Val>,
    pub entries: BTreeMap<EntryId, Entry>,
    /// Sites with an object that this call has stored in the library's state.
    pub published: BTreeSet<SiteId>,
    /// Records the branches on which it depends whether two entries are one object.
    pub aliasing: Option<Expr>,
    /// An unknown value chose the way here.
    pub doubt: Option<DoubtId>,
}

impl Val {
    pub fn new(term: Expr, shape: impl Into<Shape>) -> Val {
        Val { term, shape: shape.into(), entry: None }
    }

    pub fn none() -> Val {
        Val::new(term::none(), Kind::None)
    }

    pub fn unbound() -> Val {
        Val::new(term::unbound(), Kind::Unbound)
    }

    pub fn bool(truth: Expr) -> Val {
        Val::new(Form::Bool.of([truth]), Kind::Bool)
    }

    pub fn int(number: Expr) -> Val {
        Val::new(Form::Int.of([number]), Kind::Int)
    }

    pub fn string(text: &str) -> Val {
        Val::new(term::string(text), Kind::Str)
    }

    pub fn as_str(&self) -> Option<&str> {
        term::as_str(&self.term)
    }

    pub fn as_index(&self) -> Option<i64> {
        term::as_int(&self.term)?.try_into().ok()
    }

    pub fn is(&self, kind: &Kind) -> bool {
        self.shape.only() == Some(kind)
    }

    pub fn narrowed(&self, keep: impl Fn(&Kind) -> bool) -> Val {
        let shape = self.shape.filter(keep);
        let entry = self.entry.filter(|_| shape.is_mutable());
        let carrier = shape.carrier();
        let term = match shape.only() {
            _ if shape == self.shape => self.term.clone(),
            Some(Kind::None) => term::none(),
            _ => carrier.wrap(carrier.unwrap(&self.term)),
        };
        Val { term, shape, entry }
    }
}

impl State {
    /// The value as it is now, unless it is stale or holds itself.
    pub fn term(&self, val: &Val) -> Option<Expr> {
        self.term_within(val, &mut Vec::new())
    }

    pub fn entry_term(&self, id: EntryId) -> Option<Expr> {
        self.entry_within(id, &mut Vec::new())
    }

    pub fn owned_by(&self, owner: &Owner) -> impl Iterator<Item = (&Key, &Val)> {
        self.variables.range(Key(owner.clone(), "")..).take_while(move |(key, _)| key.0 == *owner)
    }

    pub fn entry(&self, val: &Val) -> Option<&Entry> {
        self.entries.get(&val.entry?)
    }

    pub fn aliasing(&self) -> Expr {
        self.aliasing.clone().unwrap_or_else(term::none)
    }

    /// Drops the entries from `first` on that nothing refers to any longer.
    pub fn collect(&mut self, first: EntryId, keep: &Val) {
        if self.entries.range(first..).next().is_none() {
            return;
        }
        let is_new = |key: &Key| matches!(key.0, Owner::Entry(id) if id >= first);
        let roots = self.variables.iter().filter(|(key, _)| !is_new(key)).map(|(_, val)| val);
        let older = self.entries.range(..first).flat_map(|(_, entry)| entry.content.items());
        let mut pending: Vec<&Val> = roots.chain(older).chain([keep]).collect();
        let mut live = BTreeSet::new();
        while let Some(val) = pending.pop() {
            if let Some(id) = val.entry.filter(|&id| id >= first && live.insert(id)) {
                pending.extend(self.entries.get(&id).into_iter().flat_map(|e| e.content.items()));
                let fields = self.variables.range(Key(Owner::Entry(id), "")..);
                let fields = fields.take_while(|(key, _)| key.0 == Owner::Entry(id));
                pending.extend(fields.map(|(_, val)| val));
            }
        }
        let is_live = |id: &EntryId| *id < first || live.contains(id);
        for id in self.entries.keys().filter(|id| !is_live(id)).copied().collect::<Vec<_>>() {
            self.entries.remove(&id);
            self.drop_variables(&Owner::Entry(id));
        }
    }

    pub fn drop_variables(&mut self, owner: &Owner) {
        for key in self.owned_by(owner).map(|(key, _)| key.clone()).collect::<Vec<_>>() {
            self.variables.remove(&key);
        }
    }

    /// The variables whose values are not the same in both.
    pub fn differences<'s>(&'s self, other: &'s State) -> impl Iterator<Item = &'s Key> {
        self.variables.diff(&other.variables).map(|difference| match difference {
            DiffItem::Add(key, _)
            | DiffItem::Remove(key, _)
            | DiffItem::Update { new: (key, _), .. } => key,
        })
    }

    fn term_within(&self, val: &Val, open: &mut Vec<EntryId>) -> Option<Expr> {
        let Some(id) = val.entry else { return Some(val.term.clone()) };
        let current = self.entry_within(id, open)?;
        if val.shape.any(Kind::is_scalar) {
            return Some(term::is_scalar(&val.term).ite(&val.term, &current));
        }
        Some(current)
    }

    fn entry_within(&self, id: EntryId, open: &mut Vec<EntryId>) -> Option<Expr> {
        if let Some(depth) = open.iter().position(|&outer| outer == id) {
            return Some(term::named(&format!("enclosing object {}", open.len() - depth)));
        }
        open.push(id);
        let term = match &self.entries.get(&id)?.content {
            Content::Term(term) => term.clone(),
            Content::Items(label, items) => {
                let items: Option<Vec<_>> =
                    items.iter().map(|i| self.term_within(i, open)).collect();
                compound_term(label.as_deref(), items?)
            }
            Content::Fields(label) => {
                let mut fields = Vec::new();
                for (key, val) in self.owned_by(&Owner::Entry(id)) {
                    fields.extend([term::string(key.1), self.term_within(val, open)?]);
                }
                compound_term(Some(label), fields)
            }
            Content::Stale => return None,
        };
        open.pop();
        Some(term)
    }
}

impl Content {
    pub fn items(&self) -> &[Val] {
        if let Content::Items(_, items) = self { items } else { &[] }
    }
}

pub fn compound_term(label: Option<&str>, parts: Vec<Expr>) -> Expr {
    let tuple = term::tuple(parts);
    label.map_or(tuple.clone(), |label| term::boxed(label, tuple))
}
