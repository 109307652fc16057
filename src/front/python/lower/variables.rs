//! Variables, and the attributes of functions, classes and singletons.

use super::shape::{Kind, Shape};
use super::slots::Root;
use super::state::{Key, Owner, Place, Val};
use super::world::FrameId;
use super::{Flow, Lowering, Mode};
use crate::front::python::syntax::{Name, ScopeKind};
use crate::front::python::term::Form;

/// A variable that every frame has while its variables are in the state.
pub const LIVE: Name = ".live";

impl Lowering<'_> {
    pub fn local(&self, name: Name) -> Key {
        Key(Owner::Frame(self.now.frame), name)
    }

    /// The variable that `name` means in `frame`. A class body is seen only from within itself.
    pub fn resolve(&self, frame: FrameId, name: Name, is_within: bool) -> Key {
        let mut is_global = false;
        let mut owner = frame;
        for outer in self.world.outwards(frame) {
            owner = outer;
            let scope = self.world.scope(self.world.frame(outer).scope);
            if scope.kind != ScopeKind::Class || is_within && outer == frame {
                is_global |= scope.globals.contains(name);
                if !is_global && scope.locals.contains(name) {
                    break;
                }
            }
        }
        Key(Owner::Frame(owner), name)
    }

    pub fn load_name(&mut self, name: Name) -> Flow {
        self.load_variable(self.resolve(self.now.frame, name, true))
    }

    fn load_variable(&mut self, key: Key) -> Flow {
        let val = self.get(&key);
        let Key(Owner::Frame(frame), name) = key else { return Some(val) };
        self.or_else(val, |this| {
            let scope = this.world.frame(frame).scope;
            match this.world.scope(scope).kind {
                ScopeKind::Class => this.load_variable(this.resolve(frame, name, false)),
                ScopeKind::Module => this.global_fallback(scope.0, name),
                ScopeKind::Function | ScopeKind::Comprehension => this.throw("UnboundLocalError"),
            }
        })
    }

    /// The value, or `fallback` where it is unbound.
    pub fn or_else(&mut self, val: Val, fallback: impl FnOnce(&mut Self) -> Flow) -> Flow {
        if !val.shape.has(&Kind::Unbound) {
            return Some(val);
        } else if val.is(&Kind::Unbound) {
            return fallback(self);
        }
        let bound = val.narrowed(|kind| *kind != Kind::Unbound);
        self.branch(&Form::Unbound.holds(&val.term), fallback, |_| Some(bound))
    }

    /// The value, which may be unbound.
    pub fn get(&mut self, key: &Key) -> Val {
        let val = match self.now.state.variables.get(key) {
            Some(val) => val.clone(),
            None if self.is_static(&key.0) => self.get_static(key),
            None if self.is_live(&key.0) => Val::unbound(),
            None => {
                let doubt =
                    self.doubt("unsupported", "a closure is called after the call that made it");
                self.any_value(Kind::Unknown(doubt).into())
            }
        };
        self.without_imports(val)
    }

    fn get_static(&mut self, key: &Key) -> Val {
        let val = self.world.statics.get(key).cloned().unwrap_or_else(Val::unbound);
        if self.now.mode == Mode::Import {
            return self.value(val.term, val.shape);
        }
        if let Owner::Frame(frame) = key.0
            && self.now.mode != Mode::Sibling
        {
            self.round.modules_read.insert(self.world.frame(frame).scope.0);
        }
        let root = Root::Key(key.clone());
        let is_assigned = self.is_assigned(key) || self.world.changed_since_warming.contains(&root);
        let is_own_home = val.shape.is_mutable() && self.single_site(&val.shape).is_none();
        if !is_assigned && !is_own_home && self.existing_slot(&root).is_none() {
            return self.loaded(val.term, val.shape);
        }
        match self.slot(root) {
            Some(slot) => self.load(Place { slot, indexes: Vec::new() }),
            None => self.unwatched(val.shape, is_assigned),
        }
    }

    /// A sibling's read of state that the target does not depend on.
    pub fn unwatched(&mut self, shape: Shape, is_assigned: bool) -> Val {
        self.any_value(if is_assigned { shape.with(Kind::Plain) } else { shape })
    }

    pub fn set(&mut self, key: Key, val: Val) {
        if self.now.mode == Mode::Import || !self.is_static(&key.0) {
            if key.0 != Owner::Frame(self.now.frame) {
                let shape = self.now.effects.rebound.entry(key.clone()).or_default();
                *shape = shape.join(&val.shape);
            }
            let is_change = self.now.state.variables.insert(key.clone(), val).is_some();
            if is_change && self.now.mode == Mode::Import && !self.world.warmed.is_empty() {
                self.world.changed_since_warming.insert(Root::Key(key));
            }
        } else if let Some(slot) = self.slot_for(Root::Key(key), &val) {
            self.store(&Place { slot, indexes: Vec::new() }, &val);
        }
    }

    /// The slot to store `val` in. One that gets some of the target's state matters from then on.
    pub fn slot_for(&mut self, root: Root, val: &Val) -> Option<super::SlotId> {
        self.slot(root.clone()).or_else(|| self.state_in(val).map(|_| self.add_slot(root)))
    }

    pub fn is_live(&self, owner: &Owner) -> bool {
        let frame = match *owner {
            Owner::Frame(frame) | Owner::Named(Kind::Function(_, frame)) => frame,
            Owner::Named(Kind::Memo(memo)) => self.world.memos[memo.0].frame,
            Owner::Named(_) | Owner::Entry(_) => return false,
        };
        self.now.state.variables.contains_key(&Key(Owner::Frame(frame), LIVE))
    }

    /// Whether import made the owner, and has finished with it.
    pub fn is_static(&self, owner: &Owner) -> bool {
        match *owner {
            Owner::Frame(frame) => self.world.frame(frame).imported && !self.is_live(owner),
            Owner::Named(Kind::Function(_, frame)) => self.world.frame(frame).imported,
            Owner::Named(Kind::Memo(memo)) => {
                self.world.frame(self.world.memos[memo.0].frame).imported
            }
            Owner::Named(_) => true,
            Owner::Entry(_) => false,
        }
    }

    /// The variables of running calls that closures in these values can use.
    pub fn captured(&mut self, shapes: &[&Shape]) -> Vec<Key> {
        let mut keys: Vec<Key> = Vec::new();
        let mut pending: Vec<Shape> = shapes.iter().map(|&shape| shape.clone()).collect();
        while let Some(shape) = pending.pop().filter(|_| self.now.mode != Mode::Import) {
            if shape.all(|kind| kind.is_scalar() && !kind.is_named() || *kind == Kind::Plain) {
                continue;
            }
            for kind in self.reach(&shape) {
                let owner = Owner::Named(kind.clone());
                if self.is_static(&owner) {
                    continue;
                }
                let mut used: Vec<Key> =
                    self.now.state.owned_by(&owner).map(|(k, _)| k.clone()).collect();
                match kind {
                    Kind::Memo(memo) => pending.push(self.world.memos[memo.0].function.clone()),
                    Kind::Function(scope, frame) => {
                        let free = self.world.scope(scope).free.iter();
                        let free = free.map(|name| self.resolve(frame, name, false));
                        used.extend(free.filter(|key| self.is_live(&key.0)));
                    }
                    _ => {}
                }
                for key in used {
                    if !keys.contains(&key) {
                        pending.extend(
                            self.now.state.variables.get(&key).map(|val| val.shape.clone()),
                        );
                        keys.push(key);
                    }
                }
            }
        }
        keys
    }

    pub fn captured_values(&self, keys: &[Key]) -> Vec<Val> {
        let value = |key| self.now.state.variables.get(key).cloned().unwrap_or_else(Val::unbound);
        keys.iter().map(value).collect()
    }
}
