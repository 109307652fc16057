//! The objects that clients make.
//!
//! They all exist from the start, each as its constructor left it. A field that nothing writes later
//! is a function of the object, and any other is a map from objects.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::shape::{Kind, Shape};
use super::slots::{Initial, Root};
use super::state::{Content, Key, Owner, Place, Val};
use super::world::{ClassId, DoubtId, EntryId, Origin, SlotId};
use super::{Activity, Lowering, Mode};
use crate::front::python::syntax::Name;
use crate::front::python::term::{self, Carrier};
use crate::ir::StmtKind;

/// The fields that a constructor leaves.
#[derive(Default)]
pub struct Blueprint {
    pub fields: BTreeMap<Name, (Shape, Initial)>,
    /// Why there may be others.
    pub doubt: Option<DoubtId>,
}

impl Lowering<'_> {
    pub fn blueprint(&mut self, class: ClassId) -> Rc<Blueprint> {
        if let Some(blueprint) = self.round.blueprints.get(&class) {
            return Rc::clone(blueprint);
        }
        let message =
            format!("the constructor of `{}` is beyond the analysis", self.world.class(class).name);
        let doubt =
            self.doubt_id(self.reason("unsupported", message).with_subject("a constructor"));
        self.round
            .blueprints
            .insert(class, Rc::new(Blueprint { doubt: Some(doubt), ..Blueprint::default() }));
        let active = std::mem::take(&mut self.round.active);
        self.round.constructing += 1;
        let activity = Activity::new(Mode::Construct, self.world.class(class).frame);
        let (_, blueprint) = self.apart(activity, |this| {
            let info = this.world.class(class);
            this.here = info.scope.map_or(this.here, |scope| this.world.position(scope));
            let object = this.construct(class);
            object.map_or_else(Blueprint::default, |object| this.fields_left(&object, doubt))
        });
        self.round.active = active;
        self.round.constructing -= 1;
        let blueprint = Rc::new(blueprint);
        self.round.blueprints.insert(class, Rc::clone(&blueprint));
        blueprint
    }

    fn fields_left(&mut self, object: &Val, otherwise: DoubtId) -> Blueprint {
        let is_new = |kind: &Kind| matches!(kind, Kind::Object { stored: false, .. });
        let Some(id) = object.entry.filter(|_| object.shape.all(is_new)) else {
            return Blueprint {
                doubt: object.shape.doubt().or(Some(otherwise)),
                ..Blueprint::default()
            };
        };
        let is_spelled =
            matches!(self.now.state.entry(object).map(|e| &e.content), Some(Content::Fields(_)));
        let mut blueprint =
            Blueprint { doubt: self.elements(&object.shape).doubt(), ..Blueprint::default() };
        for name in self.field_names(object, id) {
            let value = self.field(object, name);
            let term =
                self.now.state.term(&value).filter(|term| is_spelled && term::is_closed(term));
            // Through such a field the object could be changed under another identity.
            let holds_itself = self
                .sites_in(&value.shape)
                .iter()
                .any(|site| object.shape.sites().any(|own| own == *site));
            let shape =
                if holds_itself { value.shape.with(Kind::Unknown(otherwise)) } else { value.shape };
            blueprint.fields.insert(name, (shape, term.map_or(Initial::Varies, Initial::Term)));
        }
        blueprint
    }

    fn field_names(&self, object: &Val, id: EntryId) -> Vec<Name> {
        if let Some(Content::Fields(_)) = self.now.state.entry(object).map(|entry| &entry.content) {
            return self.now.state.owned_by(&Owner::Entry(id)).map(|(key, _)| key.1).collect();
        }
        let is_field =
            |key: &&(super::SiteId, Name)| object.shape.sites().any(|site| site == key.0);
        let names = self.facts.contents.keys().filter(is_field).map(|key| key.1);
        names.filter(|name| !name.starts_with('.') || *name == super::world::BUILTIN_PART).collect()
    }

    fn field_slot(
        &mut self,
        class: ClassId,
        name: Name,
        is_needed: bool,
    ) -> Result<SlotId, (Shape, Initial)> {
        let root = Root::Field(class, name);
        let blueprint = self.blueprint(class);
        let (shape, initial) = match (blueprint.fields.get(name), blueprint.doubt) {
            (Some(field), _) => field.clone(),
            (None, Some(doubt))
                if !self.defines(class, name) || self.is_field_assigned(class, name) =>
            {
                (Kind::Unknown(doubt).into(), Initial::Varies)
            }
            (None, _) => (Kind::Unbound.into(), Initial::Term(term::unbound())),
        };
        let is_method =
            shape.only() == Some(&Kind::Unbound) && !self.is_field_assigned(class, name);
        let slot = match self.existing_slot(&root) {
            Some(slot) => slot,
            None if is_needed || self.now.mode != Mode::Sibling && !is_method => {
                self.add_slot(root)
            }
            None => return Err((shape, initial)),
        };
        let is_news = self.facts.clients.insert(class);
        self.learn(is_news);
        let is_given =
            |site: super::SiteId| matches!(self.world.site(site).origin, Origin::Argument(_));
        if shape.any(|kind| self.is_changeable(kind) && kind.site().is_some_and(is_given)) {
            self.assume(
                "argument-not-mutated",
                "clients do not edit a container that they gave to a constructor",
            );
        }
        self.update_slot(slot, |slot| {
            slot.shape = slot.shape.join(&shape);
            slot.initial = initial;
        });
        Ok(slot)
    }

    pub fn client_field(&mut self, class: ClassId, object: &Val, name: Name) -> Val {
        match self.field_slot(class, name, false) {
            Ok(slot) => {
                let place = self.client_place(slot, object);
                self.load(place)
            }
            Err((shape, initial)) => match (self.is_field_assigned(class, name), initial) {
                (false, Initial::Term(term)) if !shape.is_mutable() => Val::new(term, shape),
                (is_assigned, _) => self.unwatched(shape.marked(None), is_assigned),
            },
        }
    }

    pub fn set_client_field(&mut self, class: ClassId, object: &Val, name: Name, value: &Val) {
        let is_needed = self.now.mode != Mode::Sibling || self.state_in(value).is_some();
        if let Ok(slot) = self.field_slot(class, name, is_needed) {
            let place = self.client_place(slot, object);
            self.store(&place, value);
        }
    }

    fn client_place(&mut self, slot: SlotId, object: &Val) -> Place {
        if self.now.mode == Mode::Target && self.is_state(slot) {
            self.round.field_indexes.insert(object.term.clone());
        }
        Place { slot, indexes: vec![object.term.clone()] }
    }

    pub fn fill_cached_property(&mut self, object: &Val, name: Name, value: &Val) {
        let unfinished = self.now.unfinished.clone();
        self.set_field(object, name, value);
        // That is no more than a client's read of the property does.
        self.now.unfinished = unfinished;
    }

    /// A sibling uses an attribute of an object of unknown class, which may be one of ours.
    pub fn touch_by_name(&mut self, name: Name, assigns: bool) {
        if self.now.mode != Mode::Sibling {
            return;
        }
        for slot in (0..self.facts.slots.len()).map(SlotId) {
            let is_named = match self.root(slot) {
                Root::Field(_, field) => *field == name,
                Root::Key(key) => {
                    key.1 == name && (matches!(key.0, Owner::Named(_)) || name.starts_with('_'))
                }
                Root::Object(_) | Root::Memo(_) | Root::Items(_) => false,
            };
            if !is_named {
                continue;
            }
            let shape = self.facts.slots[slot.0].shape.clone();
            let message =
                format!("`{}` may change `{}`", self.excerpt(), self.facts.slots[slot.0].name);
            let reason =
                self.reason("shared-object", message).with_subject("an object of unknown class");
            let reason = reason.with_help("annotate the object's type");
            if assigns {
                self.update_slot(slot, |slot| slot.written = true);
                self.scramble(slot, reason);
            } else if !self.is_harmless_here(name, &shape) {
                let sites = self.changeable_sites(&shape);
                self.disturb(&sites, None);
            }
        }
    }

    /// Notes a store in a field of an object that the library made, of a class that clients use too.
    pub fn note_derived(&mut self, object: &Val, name: Name, value: &Val) {
        let Some(id) = object.entry.filter(|_| !self.now.mode.runs_once()) else { return };
        let Some(class) = self.world.class_of(&object.shape.kinds()[0]) else { return };
        let Some(slot) = self.existing_slot(&Root::Field(class, name)) else { return };
        let term = self.now.state.term(value);
        let is_initial =
            term.is_some_and(|term| self.facts.slots[slot.0].initial == Initial::Term(term));
        self.update_slot(slot, |slot| {
            slot.shape = slot.shape.join(&value.shape);
            slot.derived |= !is_initial;
        });
        let scope = self.world.scope(self.scope_id());
        let first = scope
            .parameters
            .first()
            .and_then(|first| self.now.state.variables.get(&self.local(first.name)));
        let is_own = first.is_some_and(|first| first.entry == Some(id));
        let slot_info = &self.facts.slots[slot.0];
        let is_covered = match scope.name {
            "__init__" | "__post_init__" => {
                slot_info.initial == Initial::Varies && !slot_info.is_cache
            }
            _ => {
                !slot_info.is_cache
                    || is_own && self.round.entered.get(&self.scope_id()) == Some(&true)
            }
        };
        let is_shared = self.state_in(value).is_some();
        if self.round.derived.contains(&id)
            || self.is_state(slot) && (is_shared || !is_initial && !is_covered)
        {
            self.round.derived.insert(id);
            self.now.unfinished.insert(id);
        }
    }

    /// Editing the container in a new object's field is as good as storing in the field.
    pub fn note_edited_field(&mut self, edited: EntryId) {
        if self.facts.clients.is_empty() {
            return;
        }
        let holder = |(key, val): (&Key, &Val)| match key.0 {
            Owner::Entry(id) if val.entry == Some(edited) => {
                let shape = self.now.state.entries.get(&id)?.shape.clone();
                Some((Val { term: term::none(), shape, entry: Some(id) }, key.1, val.clone()))
            }
            _ => None,
        };
        let holders: Vec<_> = self.now.state.variables.iter().filter_map(holder).collect();
        for (object, name, value) in holders {
            self.note_derived(&object, name, &value);
        }
    }

    /// Makes some client's object equal to a new one that got its cache from elsewhere.
    pub fn add_derived(&mut self, id: EntryId) {
        let Some(entry) = self.now.state.entries.get(&id).cloned() else { return };
        let Some(class) = entry.shape.kinds().iter().find_map(|kind| self.world.class_of(kind))
        else {
            return;
        };
        let object = self.havoc(Carrier::Any.ty());
        for slot in (0..self.facts.slots.len()).map(SlotId) {
            let &Root::Field(owner, name) = self.root(slot) else { continue };
            if owner != class {
                continue;
            }
            let place = Place { slot, indexes: vec![object.clone()] };
            let value = self.now.state.variables.get(&Key(Owner::Entry(id), name)).cloned();
            let value = value.unwrap_or_else(Val::unbound);
            match (&entry.content, self.is_state(slot)) {
                (Content::Fields(_), true) => {
                    let is_cache = self.facts.slots[slot.0].is_cache;
                    self.store(&place, &value);
                    self.facts.slots[slot.0].is_cache = is_cache;
                }
                (Content::Fields(_), false) if !value.shape.has(&Kind::Unbound) => {
                    let is_equal = self.read(&place).equals(&self.term(&value));
                    self.emit(StmtKind::Assume(is_equal));
                }
                (_, true) => {
                    let message = format!(
                        "this may fill `{}` of another object",
                        self.facts.slots[slot.0].name
                    );
                    self.scramble(
                        slot,
                        self.reason("shared-object", message).with_subject("a copied cache"),
                    );
                }
                (_, false) => {}
            }
        }
    }

    /// `copy.copy` of an instance.
    pub fn copy_instance(&mut self, class: ClassId, original: &Val) -> Val {
        let mut names: Vec<Name> = match (original.shape.kinds()[0].clone(), original.entry) {
            (Kind::Client(_), _) => self.blueprint(class).fields.keys().copied().collect(),
            (_, Some(id)) => self.field_names(original, id),
            (kind, None) => {
                self.world.attributes_of(&Owner::Named(kind)).map(|(key, _)| key.1).collect()
            }
        };
        names.extend(self.facts.slots.keys().filter_map(|root| match *root {
            Root::Field(owner, name) if owner == class => Some(name),
            _ => None,
        }));
        let copy = self.blank(class);
        for name in names {
            let value = self.field(original, name);
            self.set_field(&copy, name, &value);
        }
        copy
    }
}
