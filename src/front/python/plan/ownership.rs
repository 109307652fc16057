//! Containers that are only ever in one cell, and so are known by that cell.

use super::slots::Group;
use super::*;

impl Plan<'_> {
    /// A container that is only ever in one cell is known by that cell.
    pub(super) fn owned_slot(
        &mut self,
        object: ObjectId,
        table: Table,
        holders: Vec<Place>,
        at: At,
        depth: usize,
    ) -> Option<SlotId> {
        let group = self.group_of(*holders.first()?)?;
        let outer = match group {
            Group::ValuesOf(outer) if self.is_changing(Place(outer, Field::Items)) => {
                Some(self.contents_slot(outer, at, depth + 1))
            }
            Group::ValuesOf(_) => return None,
            Group::Variable(_) | Group::Field(_) => None,
        };
        let mut holders: Set<Place> = match outer {
            Some(outer) if self.slots[outer.0].kind == Kind::Table(Table::Dict) => {
                self.slots[outer.0].places.iter().copied().collect()
            }
            Some(_) => return None,
            None => holders.into_iter().collect(),
        };
        let (mut objects, mut count) = (Set::from_iter([object]), 0);
        while std::mem::replace(&mut count, holders.len()) != holders.len() {
            objects.extend(self.containers_in(&holders.iter().copied().collect::<Vec<_>>()));
            let others: Vec<Place> =
                objects.iter().flat_map(|&it| self.lasting_holders(it)).collect();
            let is_alike = |other: &Place| match outer {
                Some(_) => holders.contains(other),
                None => self.group_of(*other) == Some(group),
            };
            if !others.iter().all(is_alike) {
                return None;
            }
            holders.extend(others);
        }
        let holders: Vec<Place> = holders.into_iter().collect();
        let places: Vec<Place> = objects.iter().map(|&it| Place(it, Field::Items)).collect();
        let is_owned = |&object: &ObjectId| {
            self.table_kind(object) == Some(table) && self.is_stored_once(object, &holders)
        };
        let is_taken = places.iter().any(|it| self.by_place.contains_key(it))
            || holders.iter().any(|it| self.owned.contains_key(it));
        if is_taken || !objects.iter().all(is_owned) {
            return None;
        }
        let depth = match (outer, group) {
            (Some(outer), _) => self.slots[outer.0].depth + 1,
            (None, group) => usize::from(matches!(group, Group::Field(_))),
        };
        let id = self.add_slot(Kind::Table(table), places.clone(), depth, at);
        self.slots[id.0].name =
            outer.map_or_else(|| self.name(holders[0]), |it| self.slots[it.0].name.clone());
        let is_replaced = holders.iter().any(|holder| self.footprint.writes.contains(holder));
        for slot in
            std::iter::successors(
                Some(id),
                |it| if *it == id { outer } else { self.slots[it.0].outer },
            )
            .collect::<Vec<_>>()
        {
            let is_cache = self.slots[id.0].is_cache || is_replaced;
            self.slots[slot.0].is_cache |= is_cache;
            self.slots[slot.0].may_be_setting &= !is_cache;
        }
        for &place in holders.iter().chain(&places) {
            self.footprint.reads.entry(place).or_insert(at);
        }
        self.owned.extend(holders.iter().map(|&holder| (holder, id)));
        (self.slots[id.0].outer, self.slots[id.0].holders) = (outer, holders);
        Some(id)
    }

    /// Whether each object has in this field an instance with slots that is made for it alone.
    pub fn has_own_helper(&self, place: Place) -> bool {
        let s = self.s;
        let is_plain_class = |it: &Ref| {
            matches!(s[*it], Object::Class(class) if s[class].metaclass.is_none_or(|it| !s.defines(it, "__call__"))
                && !s.defines(class, "__new__")
                && s[class].unknown_base().is_none()
                && s[class].kind != ClassKind::Enum)
        };
        let stores_new = |write: &Write| {
            let made = s.op(write.at).filter(|op| matches!(op.kind, OpKind::SetAttribute(_)));
            let Some(made) = made.map(|op| At(write.at.0, op.args[1])) else { return false };
            let callees = s.op(made).map(|op| match op.kind {
                OpKind::Call(_) => s[s.node_of(At(made.0, op.args[0]))].to_vec(),
                OpKind::Method(name, _) => {
                    let modules = s[s.node_of(At(made.0, op.args[0]))].iter();
                    let member = |it: &Ref| match s.held(Place(it.object(), Field::Attribute(name)))
                    {
                        held @ [_, ..] if matches!(s[*it], Object::Module(_)) => held.to_vec(),
                        _ => vec![s.common(Object::LOST)],
                    };
                    modules.flat_map(member).collect()
                }
                _ => Vec::new(),
            });
            // `a.x = b.x = C()` stores one instance twice.
            let uses = s[made.0]
                .code
                .iter()
                .flat_map(|it| &it.ops)
                .filter(|op| !matches!(op.kind, OpKind::Caught) && op.args.contains(&made.1));
            write.age == Age::New
                && uses.count() == 1
                && callees.is_some_and(|all| !all.is_empty() && all.iter().all(is_plain_class))
        };
        let held = s.held(place);
        !held.is_empty()
            && held
                .iter()
                .all(|it| s.class_of(it.object()).is_some() && self.is_carrier(it.object()))
            && !self.is_changing(place)
            && s.writes(place).iter().all(stores_new)
            && s.computed_writes(place).next().is_none()
            && s.copies().iter().all(|it| s.class_of(it.0) != s.class_of(place.0))
    }

    pub(super) fn containers_in(&self, places: &[Place]) -> Set<ObjectId> {
        let held = places.iter().flat_map(|&place| self.s.held(place)).map(|it| it.object());
        held.filter(|&it| self.s.can_be_edited(it)).collect()
    }

    /// Those that can outlive a call.
    pub(super) fn lasting_holders(&self, object: ObjectId) -> Vec<Place> {
        let holders = self.s.holders(object).iter();
        holders.filter(|holder| self.s.may_last(holder.0)).copied().collect()
    }

    /// Whether each such container is put in a cell just once, straight after it is made.
    fn is_stored_once(&self, object: ObjectId, holders: &[Place]) -> bool {
        let s = self.s;
        let has_it = |refs: &[Ref]| refs.iter().any(|it| it.object() == object);
        let writes = holders
            .iter()
            .flat_map(|&holder| s.writes(holder).iter().chain(s.computed_writes(holder)));
        let stores: Set<(At, NodeId)> = writes
            .filter_map(|it| Some((it.at, it.value.filter(|&node| has_it(&s[node]))?)))
            .collect();
        let is_copied = holders.iter().any(|holder| {
            match s.site(holder.0).filter(|_| holder.1 == Field::Items) {
                Some(site) => s
                    .reach(&s.operands(site), |it| matches!(s[it], Object::Container(..)))
                    .iter()
                    .any(|it| it.object() == object),
                None => false,
            }
        });
        let maker = |&(at, value): &(At, NodeId)| {
            let Some(code) = &s[at.0].code else { return Some(at) };
            let args = code[at.1].args.iter().map(|&arg| code.origin(arg));
            let made = args.clone().find(|&arg| s.node_of(At(at.0, arg)) == value)?;
            let mut makers = vec![made];
            if matches!(code[made].kind, OpKind::Merge) {
                makers = code[made].args.iter().map(|&arg| code.origin(arg)).collect();
                makers.retain(|&maker| has_it(&s[s.node_of(At(at.0, maker))]));
            }
            let is_fresh = |maker: OpId| {
                matches!(
                    code[maker].kind,
                    OpKind::Display(_) | OpKind::Call(_) | OpKind::Method(..) | OpKind::Binary(_)
                ) && code[maker].loops == code[at.1].loops
                    && s[s.node_of(At(at.0, maker))]
                        .iter()
                        .all(|it| it.object() != object || it.is_new())
                    && (s.site(object) == Some(At(at.0, maker))
                        || !self.new_objects(&s.operands(At(at.0, maker))).contains(&object))
            };
            matches!(makers[..], [only] if is_fresh(only)).then(|| At(at.0, makers[0]))
        };
        let makers: Option<Set<At>> = stores.iter().map(maker).collect();
        let is_one_cell =
            matches!(holders, [only] if only.1 != Field::Items && s.is_single(only.0));
        is_one_cell && s.held(holders[0]).iter().all(|it| it.object() != object || it.is_new())
            || !is_copied
                && !stores.is_empty()
                && makers.is_some_and(|makers| makers.len() == stores.len())
    }
}
