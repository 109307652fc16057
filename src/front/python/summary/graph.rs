//! Sets of references, and the edges along which references flow between them.

use rustc_hash::FxHashSet;

use super::objects::{BodyId, NodeId, Ref, RuleId};
use super::widening::Room;

/// Up to this size a set is searched one by one.
const SMALL: usize = 16;

#[derive(Default)]
pub struct Node {
    /// In the order in which they came.
    pub refs: Vec<Ref>,
    index: Option<Box<FxHashSet<Ref>>>,
    pub edges: Vec<Edge>,
    /// How many of `refs` the edges have been shown.
    pub shown: u32,
    pub room: Room,
    pub owner: Owner,
    /// Focused bodies get a stray value from it, and nothing else.
    pub is_blurred: bool,
    /// It is an attribute that has no value yet.
    pub is_unnamed: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Owner {
    #[default]
    Ordinary,
    /// It is a place in an object that no focused body makes.
    State,
    /// It is in a body that runs once, in one of the library's imports.
    Import,
    Focus(BodyId),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Edge {
    Copy(NodeId),
    /// The references arrive as read out of the state.
    Age(NodeId),
    Rule(RuleId),
    /// The rule is about this reference as well as the one that arrives.
    With(RuleId, Ref),
}

impl Node {
    pub fn has(&self, item: Ref) -> bool {
        match &self.index {
            Some(index) => index.contains(&item),
            None => self.refs.contains(&item),
        }
    }

    pub fn push(&mut self, item: Ref) {
        self.refs.push(item);
        match &mut self.index {
            Some(index) => drop(index.insert(item)),
            None if self.refs.len() > SMALL => {
                self.index = Some(Box::new(self.refs.iter().copied().collect()))
            }
            None => {}
        }
    }

    /// Keeps only the references.
    pub fn settle(&mut self) {
        (self.index, self.edges) = (None, Vec::new());
    }
}
