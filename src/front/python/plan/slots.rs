//! The state of the model: the places that the target reads and that change, in groups.

use super::*;
use crate::front::python::known;

/// Tables within tables are modelled to this many indexes.
const MAX_DEPTH: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SlotId(pub usize);

pub struct Slot {
    pub name: String,
    pub span: Span,
    pub kind: Kind,
    pub places: Vec<Place>,
    /// How many indexes select one cell: an object, then keys.
    pub depth: usize,
    /// The table whose values these containers are.
    pub outer: Option<SlotId>,
    /// The places that hold these containers.
    pub holders: Vec<Place>,
    /// The target writes it.
    pub is_cache: bool,
    pub may_be_setting: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A variable, or one field of each instance.
    Value,
    /// The contents of a container, key by key.
    Table(Table),
    /// Objects that the model cannot tell apart. One value stands for the state of them all.
    Loose,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Table {
    Dict,
    Set,
    List,
}

/// Places that share a slot.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Group {
    Variable(Place),
    Field(Name),
    ValuesOf(ObjectId),
}

impl Plan<'_> {
    pub(super) fn find_slots(&mut self) -> Option<()> {
        let mut next = 0;
        while let Some((&place, &at)) = self.footprint.reads.get_index(next) {
            self.has_time()?;
            if place.1 == Field::Items && self.is_changing(place) {
                self.contents_slot(place.0, at, 0);
            }
            next += 1;
        }
        let mut groups: Map<Option<Group>, Vec<(Place, At)>> = Map::default();
        for (&place, &at) in
            self.footprint.reads.iter().filter(|(place, _)| place.1 != Field::Items)
        {
            groups.entry(self.group_of(place)).or_default().push((place, at));
        }
        for (group, members) in groups {
            let changing: Vec<(Place, At)> =
                members.iter().copied().filter(|it| self.is_changing(it.0)).collect();
            let Some(&(_, at)) = changing.first() else { continue };
            let places: Vec<Place> = members.iter().map(|it| it.0).collect();
            match (group, &places[..]) {
                (Some(_), [only]) if self.s.is_single(only.0) => {
                    _ = self.add_slot(Kind::Value, places, 0, at)
                }
                (Some(_), _) => _ = self.add_slot(Kind::Value, places, 1, at),
                (None, _) => changing
                    .into_iter()
                    .for_each(|(it, at)| _ = self.add_slot(Kind::Loose, vec![it], 0, at)),
            }
        }
        self.find_carriers();
        if self.slots.len() > SlotSet::CAPACITY {
            let message = format!(
                "`{}` reads {} variables that change",
                self.definition.name,
                self.slots.len()
            );
            self.doubt(Cause::TooLarge, At(self.driver, OpId(0)), message);
            (self.slots, self.by_place, self.owned) = Default::default();
        }
        Some(())
    }

    pub(super) fn group_of(&self, place: Place) -> Option<Group> {
        match (self.s[place.0], place.1) {
            (_, Field::Items) => Some(Group::ValuesOf(place.0)),
            (Object::Instance(..), Field::Attribute(name)) if self.has_identity(place.0) => {
                Some(Group::Field(name))
            }
            (_, Field::Attribute(_) | Field::Default(_)) if self.s.is_single(place.0) => {
                Some(Group::Variable(place))
            }
            _ => None,
        }
    }

    /// An object that a call makes and keeps is known by its value, which another one may share.
    pub fn has_identity(&self, object: ObjectId) -> bool {
        let s = self.s;
        let is_replaced = |place: &Place| {
            self.footprint.reads.contains_key(place)
                && self.is_changing(*place)
                && s.held(*place).iter().any(|it| it.is_new())
                || self.footprint.memos.contains_key(&place.0) && place.1 == Field::Items
        };
        let is_made = |place: Place| s.held(place).iter().any(|it| it.is_new());
        s.is_single(object)
            || !s.with_holders(object, is_made).iter().any(|&inner| {
                s.holders(inner).iter().any(|place| {
                    is_replaced(place) && s.held(*place).contains(&Ref::new(inner, Age::New))
                })
            })
    }

    pub(super) fn add_slot(
        &mut self,
        kind: Kind,
        places: Vec<Place>,
        depth: usize,
        at: At,
    ) -> SlotId {
        let id = SlotId(self.slots.len());
        self.by_place.extend(places.iter().map(|&place| (place, id)));
        let is_cache = places
            .iter()
            .any(|place| self.footprint.writes.contains(place) || place.1 == Field::Keys);
        let declared = places.iter().find_map(|&place| self.setting_declaration(place));
        declared.into_iter().for_each(|it| self.concerns.rely_on(it.assumption()));
        let may_be_setting = declared.is_some()
            || !self.is_strict && !is_cache && !places.iter().any(|&it| self.is_filled(it));
        let (name, span) = (self.name(places[0]), self.span_of(at));
        let (outer, holders) = (None, Vec::new());
        self.slots.push(Slot {
            name,
            span,
            kind,
            places,
            depth,
            outer,
            holders,
            is_cache,
            may_be_setting,
        });
        id
    }

    /// Whether the write is that of a caching function to a place that it also looks in.
    pub(super) fn fills(&self, write: &Write, place: Place) -> bool {
        let body = &self.s[write.at.0];
        let reads_it = |fact: &(OpId, Fact)| matches!(fact.1, Fact::Reads(holder, field) if Place(holder.object(), field) == place);
        write.value.is_some()
            && body
                .code
                .as_ref()
                .is_some_and(|code| self.s.source(body.module).has_cache(code.scope))
            && body.facts.iter().any(reads_it)
    }

    /// Whether it stores under a key something that is computed from that key alone.
    fn stores_function_of_key(&self, write: &Write) -> bool {
        let Some(code) = &self.s[write.at.0].code else { return false };
        let (OpKind::Special("__setitem__"), &[_, key, value]) =
            (&code[write.at.1].kind, &code[write.at.1].args[..])
        else {
            return false;
        };
        let inputs = |start: OpId| {
            let (mut seen, mut next) = (Set::from_iter([start]), 0);
            while let Some(&id) = seen.get_index(next) {
                seen.extend(
                    code[id].args.iter().filter(|_| !matches!(code[id].kind, OpKind::Next)),
                );
                next += 1;
            }
            seen.retain(|&id| {
                matches!(code[id].kind, OpKind::Parameter | OpKind::Next)
                    && !(code.is_self(id)
                        && self.s.is_method(self.s[write.at.0].module, code.scope))
            });
            seen
        };
        let is_computed = |id: OpId| {
            matches!(
                code[code.origin(id)].kind,
                OpKind::Call(_) | OpKind::Method(..) | OpKind::Binary(_) | OpKind::Format(_)
            )
        };
        let is_given = |id: OpId| {
            matches!(
                code[code.origin(id)].kind,
                OpKind::Parameter | OpKind::Next | OpKind::Display("tuple")
            )
        };
        is_computed(value)
            && is_given(key)
            && !inputs(value).is_empty()
            && inputs(value).is_subset(&inputs(key))
    }

    /// Whether the place is another function's cache, or part of a value that the target has cached.
    fn is_filled(&self, place: Place) -> bool {
        let s = self.s;
        let is_cache = |holder: &Place| {
            self.footprint.writes.contains(holder)
                || self.footprint.memos.contains_key(&holder.0) && holder.1 == Field::Items
        };
        let is_made = |holder: Place| s.held(holder).iter().any(|it| it.is_new());
        let is_cached = |&inner: &ObjectId| {
            s.holders(inner)
                .iter()
                .any(|it| is_cache(it) && s.held(*it).contains(&Ref::new(inner, Age::New)))
        };
        self.changes(place)
            .writes
            .iter()
            .any(|write| self.fills(write, place) || self.stores_function_of_key(write))
            || !s.is_single(place.0)
                && !self.footprint.given.contains(&place.0)
                && s.with_holders(place.0, is_made).iter().any(is_cached)
    }

    pub fn table_kind(&self, object: ObjectId) -> Option<Table> {
        match self.s.builtin_class(object)? {
            "list" | "collections.deque" => Some(Table::List),
            "set" => Some(Table::Set),
            class => known::is_subclass(class, "dict").then_some(Table::Dict),
        }
    }

    pub(super) fn contents_slot(&mut self, object: ObjectId, at: At, depth: usize) -> SlotId {
        let (s, place) = (self.s, Place(object, Field::Items));
        if let Some(known) = self.slot_of(place) {
            return known;
        }
        let (holders, table) = (self.lasting_holders(object), self.table_kind(object));
        let is_alone = |holder: &Place| self.containers_in(&[*holder]).len() == 1;
        let is_single = s.is_single(object) && table.is_some();
        let owned = match table {
            Some(table) if depth < MAX_DEPTH && !(is_single && holders.iter().all(is_alone)) => {
                self.owned_slot(object, table, holders, at, depth)
            }
            _ => None,
        };
        let kind = table.filter(|_| is_single).map_or(Kind::Loose, Kind::Table);
        owned.or(self.slot_of(place)).unwrap_or_else(|| self.add_slot(kind, vec![place], 0, at))
    }

    pub(super) fn find_carriers(&mut self) {
        let s = self.s;
        let indexed = self.slots.iter().filter(|slot| self.is_per_object(slot));
        let objects: Set<ObjectId> = indexed
            .flat_map(|slot| slot.places.iter().chain(&slot.holders))
            .map(|it| it.0)
            .collect();
        let is_named = |place: Place| matches!(s[place.0], Object::Module(_) | Object::Class(_));
        for &object in &objects {
            if !self.carriers.contains(&object) {
                self.carriers.extend(s.with_holders(object, |place| !is_named(place)));
            }
        }
        self.check_copies(&objects);
    }

    pub fn outermost(&self, id: SlotId) -> SlotId {
        std::iter::successors(Some(id), |it| self.slots[it.0].outer).last().unwrap_or(id)
    }

    /// Whether its first index is an object.
    pub fn is_per_object(&self, slot: &Slot) -> bool {
        slot.outer.map_or(slot.depth, |outer| self.slots[self.outermost(outer).0].depth) > 0
    }

    /// The slot for the containers that are this table's values.
    pub fn inner(&self, id: SlotId) -> Option<SlotId> {
        self.slots.iter().position(|slot| slot.outer == Some(id)).map(SlotId)
    }
}
