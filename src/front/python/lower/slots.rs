//! The library's state: slots that outlive a call, and the IR globals that hold them.

use std::collections::BTreeSet;

use super::shape::{Kind, Shape};
use super::state::{Content, Key, Place, Val};
use super::world::{ClassId, DoubtId, MemoId, Origin, Position, Site, SiteClass, SiteId, SlotId};
use super::{Lowering, Mode};
use crate::front::python::syntax::Name;
use crate::front::python::term::{self, Carrier, Form, PYTHON};
use crate::ir::{Expr, StmtKind, Type, Var};

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Root {
    /// A variable of a module or closure, or an attribute of a class, function or singleton.
    Key(Key),
    /// This attribute of all objects of exactly this class that clients make.
    Field(ClassId, Name),
    /// A container that import made.
    Object(SiteId),
    Memo(MemoId),
    /// The values in a table, by key.
    Items(SlotId),
}

#[derive(Clone, Default, PartialEq)]
pub struct Slot {
    pub name: String,
    pub position: Position,
    pub shape: Shape,
    pub initial: Initial,
    /// How many indexes select one cell: the object, then keys.
    pub depth: usize,
    /// The target loads it.
    pub loaded: bool,
    /// The target stores in it, or edits its object.
    pub is_cache: bool,
    /// Another value is put in it.
    pub written: bool,
    /// The object in it is edited.
    pub edited: bool,
    /// Something inside that object is.
    pub disturbed: bool,
    /// The library makes objects with other values in this field than their constructor gives.
    pub derived: bool,
    /// Its object is modelled key by key as well as whole.
    pub table: Option<Table>,
}

#[derive(Clone, Default, PartialEq)]
pub enum Initial {
    Term(Expr),
    /// It depends on the constructor's arguments.
    #[default]
    Varies,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Table {
    Dict,
    Set,
    List,
}

#[derive(Clone)]
pub struct SlotVars {
    pub whole: Var,
    pub has: Var,
    pub size: Var,
    carrier: Carrier,
}

impl Lowering<'_> {
    /// The slot, unless a sibling asks for one that does not matter to the target.
    pub fn slot(&mut self, root: Root) -> Option<SlotId> {
        match self.now.mode {
            Mode::Sibling | Mode::Import => self.existing_slot(&root),
            Mode::Target | Mode::Construct => Some(self.add_slot(root)),
        }
    }

    pub fn existing_slot(&self, root: &Root) -> Option<SlotId> {
        self.facts.slots.get_index_of(root).map(SlotId)
    }

    pub fn add_slot(&mut self, root: Root) -> SlotId {
        if let Some(slot) = self.existing_slot(&root) {
            return slot;
        }
        let mut slot = Slot { position: self.here, ..Slot::default() };
        match &root {
            Root::Key(key) => {
                let val = self.world.statics.get(key).cloned().unwrap_or_else(Val::unbound);
                (slot.name, slot.shape) = (self.key_name(key), val.shape);
                slot.initial = Initial::Term(val.term);
            }
            Root::Field(_, name) => (slot.name, slot.depth) = (field_name(name), 1),
            &Root::Object(site) => {
                slot.name = self.holder_name(&Kind::Object { site, stored: false });
                slot.shape = Kind::Object { site, stored: true }.into();
                slot.initial = Initial::Term(self.object_term(site));
                slot.position = self.world.site(site).position;
            }
            &Root::Memo(memo) => {
                slot.name = format!("{}.cache", self.holder_name(&Kind::Memo(memo)));
                slot.initial = Initial::Term(term::boxed("dict", term::tuple([])));
                slot.table = Some(Table::Dict);
                let position = self.world.memos[memo.0].position;
                let site = Site {
                    class: SiteClass::Builtin("dict"),
                    position,
                    origin: Origin::Memo(memo),
                };
                let site = SiteId(self.world.sites.insert_full(site).0);
                (slot.shape, slot.position) =
                    (Kind::Object { site, stored: true }.into(), position);
            }
            Root::Items(table) => {
                let table = &self.facts.slots[table.0];
                (slot.name, slot.depth) = (format!("{}.value", table.name), table.depth + 1);
                slot.written = true;
            }
        }
        self.facts.slots.insert(root, slot);
        self.learn(true);
        SlotId(self.facts.slots.len() - 1)
    }

    pub fn update_slot(&mut self, slot: SlotId, update: impl FnOnce(&mut Slot)) {
        let old = self.facts.slots[slot.0].clone();
        update(&mut self.facts.slots[slot.0]);
        self.learn(self.facts.slots[slot.0] != old);
    }

    pub fn root(&self, slot: SlotId) -> &Root {
        self.facts.slots.get_index(slot.0).map(|(root, _)| root).expect("slots are never removed")
    }

    /// The slot and the tables that it is part of.
    pub fn enclosing(&self, slot: SlotId) -> Vec<SlotId> {
        let outer = |slot: &SlotId| match self.root(*slot) {
            Root::Items(table) => Some(*table),
            _ => None,
        };
        std::iter::successors(Some(slot), outer).collect()
    }

    pub fn outermost(&self, slot: SlotId) -> SlotId {
        self.enclosing(slot).pop().unwrap_or(slot)
    }

    pub fn is_state(&self, slot: SlotId) -> bool {
        let slot = &self.facts.slots[slot.0];
        slot.written || slot.edited || slot.disturbed
    }

    pub fn mark_edited(&mut self, slot: SlotId) {
        for slot in self.enclosing(slot) {
            self.update_slot(slot, |slot| slot.edited = true);
        }
    }

    pub fn vars(&mut self, id: SlotId) -> SlotVars {
        let slot = &self.facts.slots[id.0];
        let vars = self.round.vars.entry(id).or_insert_with(|| {
            let indexed = |ty| (0..slot.depth).fold(ty, |ty, _| Type::map(PYTHON.clone(), ty));
            let global = |suffix, ty| Var::global(format!("{}{suffix}", slot.name), indexed(ty));
            let carrier = slot.shape.carrier();
            SlotVars {
                whole: global("", carrier.ty()),
                has: global(".has", Type::map(PYTHON.clone(), Type::Bool)),
                size: global(".size", Type::Int),
                carrier,
            }
        });
        vars.clone()
    }

    pub fn read(&mut self, place: &Place) -> Expr {
        let slot = &self.facts.slots[place.slot.0];
        if !self.is_state(place.slot) {
            return match slot.initial.clone() {
                Initial::Term(term) if !slot.derived => term,
                _ => self.computed_term(&slot.name.clone(), &place.indexes, &slot.shape.clone()),
            };
        }
        let vars = self.vars(place.slot);
        let raw = self.read_var(&vars.whole, &place.indexes);
        vars.carrier.wrap(raw)
    }

    pub fn read_var(&mut self, var: &Var, indexes: &[Expr]) -> Expr {
        self.now.effects.stateful = true;
        let name = var.name().rsplit('.').next().unwrap_or_default();
        self.temporary(name, var.expr().cell(indexes))
    }

    pub fn write_var(&mut self, var: &Var, indexes: &[Expr], value: Expr) {
        self.now.effects.stateful = true;
        self.emit(StmtKind::Assign { target: var.clone(), indexes: indexes.to_vec(), value });
    }

    pub fn load(&mut self, place: Place) -> Val {
        let shape = self.slot_shape(place.slot);
        self.facts.slots[place.slot.0].loaded |= self.now.mode != Mode::Sibling;
        self.load_as(place, shape)
    }

    pub fn load_as(&mut self, place: Place, mut shape: Shape) -> Val {
        if self.now.mode == Mode::Construct && self.is_state(place.slot) {
            shape = shape.with(Kind::Unknown(self.constructor_reads(place.slot)));
        }
        let mut term = self.read(&place);
        if shape.carrier() != Carrier::Any {
            term = shape.carrier().wrap(self.temporary("value", shape.carrier().unwrap(&term)));
        }
        let val = self.loaded(term, shape);
        if let Some(entry) = val.entry.and_then(|id| self.now.state.entries.get_mut(&id))
            && entry.shape.sites().next().is_some()
        {
            entry.home.get_or_insert(place);
        }
        val
    }

    /// A value from an earlier time, whose doubts now count.
    pub fn loaded(&mut self, term: Expr, shape: Shape) -> Val {
        if self.now.mode == Mode::Target
            && let Some(doubt) = self.deep_doubt(&shape)
        {
            self.have_doubt(doubt);
        }
        self.value(term, shape)
    }

    /// What a load can give.
    pub fn slot_shape(&mut self, slot: SlotId) -> Shape {
        let plain = Site {
            class: SiteClass::Builtin(""),
            position: Position::default(),
            origin: Origin::Plain(slot),
        };
        self.facts.slots[slot.0].shape.stored(SiteId(self.world.sites.insert_full(plain).0))
    }

    pub fn store(&mut self, place: &Place, val: &Val) {
        let old = &self.facts.slots[place.slot.0];
        if let Some(site) = self.single_site(&old.shape).filter(|_| !old.written && old.depth == 0)
        {
            let holders = self.world.holders.get(&Kind::Object { site, stored: false });
            if holders.is_some_and(|holders| holders.len() == 1) {
                self.facts.adopted.insert(site);
            }
        }
        let is_item = matches!(self.root(place.slot), Root::Items(_));
        self.update_slot(place.slot, |slot| {
            slot.written = true;
            slot.shape = if is_item { Shape::default() } else { slot.shape.join(&val.shape) };
        });
        let term = self.term(val);
        let is_there = self.now.state.entry(val).is_some_and(|e| e.home.as_ref() == Some(place));
        self.vacate(place.slot);
        if !is_there {
            self.publish(val, Some(place));
        } else if let Some(entry) = val.entry.and_then(|id| self.now.state.entries.get_mut(&id)) {
            entry.home = Some(place.clone());
        }
        self.write(place, &term);
    }

    /// The objects in the slot may be there no longer.
    pub fn vacate(&mut self, slot: SlotId) {
        self.now.effects.replaced.insert(slot);
        let mut entries = std::mem::take(&mut self.now.state.entries);
        for entry in entries.values_mut() {
            entry.home.take_if(|home| self.enclosing(home.slot).contains(&slot));
        }
        self.now.state.entries = entries;
    }

    pub fn write(&mut self, place: &Place, term: &Expr) {
        if self.facts.slots[place.slot.0].table.is_some() {
            let items = self.add_slot(Root::Items(place.slot));
            self.vacate(items);
            if term::spelled(term).is_none() && Form::None.parts(term).is_none() {
                self.share_elements(place.slot);
            }
        }
        for (var, value) in self.spread(place.slot, term) {
            self.write_var(&var, &place.indexes, value);
        }
        self.written(place);
    }

    /// A container that is not spelled out may hold one object under several keys.
    pub fn share_elements(&mut self, slot: SlotId) {
        let shape = self.facts.slots[self.outermost(slot).0].shape.clone();
        let values = self.values(&shape);
        for site in self.sites_in(&values) {
            let is_news = self.facts.shared.insert(site);
            self.learn(is_news);
        }
    }

    /// Brings up to date the tables around a place that was written, and the objects in them.
    pub fn written(&mut self, place: &Place) {
        let mut inner = place.clone();
        while let &Root::Items(slot) = self.root(inner.slot) {
            let value = self.read(&inner);
            let key = inner.indexes.pop().unwrap_or_else(term::none);
            inner.slot = slot;
            self.note_in_whole(&inner, "with_item", &[key, value]);
        }
        self.refresh(inner.slot);
    }

    /// Applies an operation to a table as a whole, once its parts have been written.
    pub fn note_in_whole(&mut self, place: &Place, operation: &str, args: &[Expr]) {
        let args = [&[self.read(place)], args].concat();
        let vars = self.vars(place.slot);
        let whole = term::boxed("table", term::opaque(operation, &args));
        self.write_var(&vars.whole, &place.indexes, vars.carrier.unwrap(&whole));
    }

    pub fn refresh(&mut self, outermost: SlotId) {
        self.now.effects.changed.insert(outermost);
        self.facts.slots[outermost.0].is_cache |=
            self.now.mode == Mode::Target && self.round.constructing == 0;
        let homes =
            self.now.state.entries.iter().filter_map(|(id, e)| Some((*id, e.home.clone()?)));
        let homes: Vec<_> =
            homes.filter(|(_, home)| self.outermost(home.slot) == outermost).collect();
        for (id, home) in homes {
            let content = Content::Term(self.read(&home));
            self.now.state.entries.entry(id).and_modify(|entry| entry.content = content);
        }
    }

    /// The value of each of the slot's variables when it holds `term`.
    pub fn spread(&mut self, slot: SlotId, term: &Expr) -> Vec<(Var, Expr)> {
        let vars = self.vars(slot);
        let mut all = vec![(vars.whole, vars.carrier.unwrap(term))];
        let Some(table) = self.facts.slots[slot.0].table else { return all };
        let items = self.add_slot(Root::Items(slot));
        let absent = self.spread(items, &term::none());
        let Some(spelled) = term::spelled(term).or(term::is_scalar(term).is_true().then(Vec::new))
        else {
            let part = |name: &str, ty| term::apply(name, std::slice::from_ref(term), ty);
            let by_key = |ty: &Type| Type::map(PYTHON.clone(), ty.clone());
            all.extend([
                (vars.has, part("keys", by_key(&Type::Bool))),
                (vars.size, part("size", Type::Int)),
            ]);
            for (index, (var, value)) in absent.into_iter().enumerate() {
                all.push((var, part(&format!("items{index}"), by_key(value.ty()))));
            }
            return all;
        };
        let pairs: Vec<(Expr, Expr)> = match table {
            Table::Dict => {
                spelled.chunks_exact(2).map(|pair| (pair[0].clone(), pair[1].clone())).collect()
            }
            Table::Set => spelled.into_iter().map(|element| (element, term::none())).collect(),
            Table::List => {
                (0..).map(|index| Form::Int.of([Expr::int(index)])).zip(spelled).collect()
            }
        };
        let mut has = Expr::filled(&PYTHON, Expr::bool(false));
        let mut parts: Vec<_> =
            absent.into_iter().map(|(var, v)| (var, Expr::filled(&PYTHON, v))).collect();
        for (key, value) in &pairs {
            let key = std::slice::from_ref(key);
            has = has.with_cell(key, &Expr::bool(true));
            for ((_, map), (_, cell)) in parts.iter_mut().zip(self.spread(items, value)) {
                *map = map.with_cell(key, &cell);
            }
        }
        all.extend([(vars.has, has), (vars.size, Expr::int(pairs.len()))]);
        all.extend(parts);
        all
    }

    /// The outermost slots that may hold an object from one of the sites.
    pub fn slots_with(&mut self, sites: &BTreeSet<SiteId>) -> Vec<SlotId> {
        let all = (0..self.facts.slots.len()).map(SlotId);
        let holds = |slot: &SlotId| {
            let shape = self.slot_shape(*slot);
            let is_reference = !matches!(self.root(*slot), Root::Object(_));
            let is_junk = |site| !is_reference && self.facts.adopted.contains(&site);
            let is_elsewhere = is_reference && self.single_site(&shape).is_some();
            !is_elsewhere
                && !shape.sites().any(is_junk)
                && !self.sites_in(&shape).is_disjoint(sites)
        };
        all.filter(holds).collect()
    }

    /// The name of some of the target's state that the value may be, or hold.
    pub fn state_in(&mut self, val: &Val) -> Option<String> {
        let sites = self.stored_sites(val).iter().filter_map(Kind::site).collect();
        let slot = *self.slots_with(&sites).first()?;
        Some(self.facts.slots[slot.0].name.clone())
    }

    /// The mutable objects in the value that may be in the library's state.
    pub fn stored_sites(&mut self, val: &Val) -> Vec<Kind> {
        if !val.shape.is_mutable() {
            return Vec::new();
        }
        let kinds = self.reach(&val.shape).into_iter();
        kinds.filter(|kind| self.is_changeable(kind) && self.is_stored(val, kind)).collect()
    }

    /// Whether the objects of this kind within the value may be in the library's state.
    pub fn is_stored(&self, val: &Val, kind: &Kind) -> bool {
        let is_new =
            val.shape.has(kind) && self.now.state.entry(val).is_some_and(|entry| entry.fresh);
        match kind {
            Kind::Object { site, stored } => {
                *stored || self.now.state.published.contains(site) && !is_new
            }
            _ => matches!(kind, Kind::Held(_)),
        }
    }

    /// An object from one of the sites was edited. Only for `home` is it known how.
    pub fn disturb(&mut self, sites: &BTreeSet<SiteId>, home: Option<&Place>) {
        let is_twice =
            |site: &SiteId| self.facts.shared.contains(site) || self.world.is_single(*site);
        let exact = home.filter(|home| home.indexes.is_empty() || !sites.iter().any(is_twice));
        let exact = exact.map(|home| self.outermost(home.slot));
        for slot in self.slots_with(sites).into_iter().filter(|&slot| Some(slot) != exact) {
            let is_itself = self.slot_shape(slot).sites().any(|site| sites.contains(&site));
            self.update_slot(slot, |slot| {
                slot.disturbed = true;
                slot.edited |= is_itself;
            });
            let name = &self.facts.slots[slot.0].name;
            let message = format!("`{}` may edit an object that `{name}` holds", self.excerpt());
            let reason =
                self.reason("shared-object", message).with_subject("an edit through an alias");
            self.scramble(slot, reason.with_help("edit a copy, or go through the variable itself"));
        }
    }

    /// The slot may now hold anything of its shape.
    pub fn scramble(&mut self, slot: SlotId, reason: crate::verdict::Reason) {
        let writes = self.spread(slot, &term::none()).into_iter().map(|(var, _)| var).collect();
        self.now.effects.stateful = true;
        self.emit(StmtKind::Unmodelled { reason, writes, calls_back: false });
        let is_cache = self.facts.slots[slot.0].is_cache;
        self.refresh(slot);
        self.facts.slots[slot.0].is_cache = is_cache;
    }

    pub fn constructor_reads(&mut self, slot: SlotId) -> DoubtId {
        let name = &self.facts.slots[self.outermost(slot).0].name;
        let message =
            format!("the constructor reads `{name}`, so equal arguments may give unequal objects");
        self.doubt_id(
            self.reason("unsupported", message).with_subject("a constructor that reads state"),
        )
    }
}

fn field_name(name: Name) -> String {
    if name.starts_with('.') { "self".to_owned() } else { format!("self.{name}") }
}
