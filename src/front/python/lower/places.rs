//! Reads and writes of variables and attributes that outlive a call.

use super::tables::Home;
use super::term::{self, PYTHON};
use super::values::Val;
use super::{Flow, Lowering};
use crate::front::python::code::{OpKind, Slot};
use crate::front::python::known;
use crate::front::python::plan::{Effects, Kind, SlotId, Start};
use crate::front::python::summary::*;
use crate::front::python::syntax::Passing;
use crate::ir::{Expr, StmtKind};

/// A container with more elements is not spelled out.
pub const MAX_ITEMS: usize = 32;

/// What a place holds, and whether it holds anything.
pub struct Held {
    pub is_bound: Expr,
    pub val: Val,
}

impl Lowering<'_> {
    /// The value of an operation, if the source spells it out and it cannot be edited.
    pub(super) fn literal(&mut self, at: At) -> Option<Val> {
        let code = self.s[at.0].code.as_ref()?;
        let at = At(at.0, code.origin(at.1));
        let refs: Vec<Ref> = self.results_at(at).into_iter().map(Ref::aged).collect();
        match (&code[at.1].kind, &refs[..]) {
            (OpKind::Constant(constant), _) => Some(self.constant(constant, at)),
            (OpKind::Display("tuple"), _) if code[at.1].args.len() <= MAX_ITEMS => {
                let items = code[at.1]
                    .args
                    .iter()
                    .map(|&arg| self.literal(At(at.0, arg)))
                    .collect::<Option<_>>()?;
                Some(self.container("tuple", items, refs))
            }
            (OpKind::Parameter, [only])
                if let Some((passing, given)) = self.s.extra_arguments(at) =>
            {
                let is_edited = !self.s.writes(Place(only.object(), Field::Items)).is_empty()
                    || self.s.is_exposed(only.object(), Exposure::Lost)
                    || self.plan.is_changing(Place(only.object(), Field::Items));
                let items = given.into_iter().map(|it| self.literal(it)).collect::<Option<_>>()?;
                let class = if passing == Passing::Rest { "tuple" } else { "dict" };
                (class == "tuple" || !is_edited).then(|| self.container(class, items, refs))
            }
            (_, [only]) if self.s[*only].clock().is_some() => {
                Some(self.value(super::clocks::time(), refs))
            }
            (_, [only]) if matches!(self.s[*only], Object::BOOL | Object::STR) => {
                self.literal(self.s.option_source(at)?)
            }
            (_, [only]) => self.sole_term(*only).map(|term| self.value(term, refs)),
            _ => None,
        }
    }

    /// The contents that a container is made with, if the source spells them out.
    pub(super) fn literal_contents(&mut self, at: At) -> Option<Expr> {
        let (s, code) = (self.s, self.s[at.0].code.as_ref()?);
        let at = At(at.0, code.origin(at.1));
        let (op, results) = (&code[at.1], self.results_at(at));
        let [only] = results[..] else { return None };
        let class = match s[only] {
            Object::Wrapper(Wrapper::FieldOptions, _) => return self.default_contents(only),
            _ if !s.can_be_edited(only.object()) => return self.literal(at).map(|val| val.term),
            _ => s
                .builtin_class(only.object())
                .filter(|_| !self.plan.is_filled_early(only.object()))?,
        };
        let is_key = |index: usize| class == "set" || class == "dict" && index.is_multiple_of(2);
        let items: Vec<Expr> = match &op.kind {
            OpKind::Display(_) if op.args.len() <= 2 * MAX_ITEMS => {
                let item = |this: &mut Self, (index, &arg): (usize, _)| match is_key(index) {
                    true => this
                        .literal(At(at.0, arg))
                        .filter(|key| this.plan.is_exact(&key.refs))
                        .map(|key| this.key(&key, &[])),
                    false => this
                        .literal_contents(At(at.0, arg))
                        .or_else(|| this.imported_constant(At(at.0, arg))),
                };
                op.args.iter().enumerate().map(|it| item(self, it)).collect::<Option<_>>()?
            }
            _ if self.is_made_empty(at, only.object()) => Vec::new(),
            _ => return None,
        };
        Some(term::boxed(class, term::tuple(items)))
    }

    /// An immutable value that an import computes. Nothing else is known of it.
    fn imported_constant(&mut self, at: At) -> Option<Expr> {
        let refs = self.results_at(at);
        let is_immutable =
            |it: &Ref| self.s[*it].scalar_type().is_some() && self.s[*it].clock().is_none();
        (self.s.is_once(at) && !refs.is_empty() && refs.iter().all(is_immutable)).then_some(())?;

        let carrier = self.carrier(&refs);
        let raw = term::apply(&format!("start#{}.{}", at.0.0, at.1.0), &[], carrier.ty());
        Some(carrier.wrap(self.among(carrier, &raw, &refs)))
    }

    fn default_contents(&mut self, options: Ref) -> Option<Expr> {
        let s = self.s;
        match [Field::Items, Field::Callee].map(|it| s.held(Place(options.object(), it))) {
            [[only], []] => self.sole_term(*only),
            [[], [factory]] => match s[*factory] {
                Object::Known(class)
                    if known::is_class(class) && !known::is_immutable_type(class) =>
                {
                    Some(term::boxed(class, term::tuple([])))
                }
                _ => None,
            },
            _ => None,
        }
    }

    /// Whether the operation calls a container's class, and gives it no elements.
    pub(super) fn is_made_empty(&self, at: At, object: ObjectId) -> bool {
        let s = self.s;
        let Some(OpKind::Call(slots) | OpKind::Method(_, slots)) = s.op(at).map(|op| &op.kind)
        else {
            return false;
        };
        match s[object] {
            Object::Container("collections.defaultdict", site, _) => {
                site == at && matches!(slots[..], [] | [Slot::Position])
            }
            Object::Container(class, site, _) => {
                let callee =
                    s.op(at).map(|op| &s[s.node_of(At(at.0, op.args[0]))]).unwrap_or_default();
                let names_class = |it: &Ref| {
                    matches!(s[*it], Object::Module(_)) || s[*it] == Object::Known(class)
                };
                site == at && slots.is_empty() && callee.iter().all(names_class)
            }
            Object::Instance(..) => s.facts(at).any(|fact| {
                fact == Fact::Reads(
                    Ref::new(s[s.class_of(object).unwrap_or_default()].object, Age::Old),
                    Field::Attribute("__init__"),
                )
            }),
            _ => false,
        }
    }

    /// The one slot that the part of all these objects is in, if any. `Err` if they differ.
    fn slot_for(&self, holder: &Val, field: Field) -> Result<Option<SlotId>, ()> {
        let slot = |item: &Ref| {
            let slot = self.plan.slot_of(Place(item.object(), field));
            slot.filter(|it| {
                !item.is_new()
                    || self.plan.slots[it.0].kind == Kind::Loose && self.is_published(item.object())
            })
        };
        let first = holder.refs.first().and_then(slot);
        if holder.refs.iter().all(|it| slot(it) == first) { Ok(first) } else { Err(()) }
    }

    pub(super) fn can_follow(&self, holder: &Val, field: Field) -> bool {
        self.slot_for(holder, field).is_ok()
    }

    /// An object's own variable or attribute.
    pub(super) fn read_place(&mut self, holder: &Val, field: Field) -> Held {
        let plan = self.plan;
        let places: Vec<Place> = holder.refs.iter().map(|it| Place(it.object(), field)).collect();
        let held = |item: &Ref| {
            let is_new = item.is_new();
            plan.held(Place(item.object(), field))
                .iter()
                .map(move |&it| if is_new { it } else { it.aged() })
        };
        if let [only] = places[..]
            && let Some(name) = self.given_name(only)
        {
            return Held { is_bound: Expr::bool(true), val: self.value(term::none(), [name]) };
        }
        let refs: Vec<Ref> = holder.refs.iter().flat_map(held).collect();
        let cell = |slot: SlotId| Home {
            slot,
            indexes: (plan.slots[slot.0].depth > 0)
                .then(|| holder.term.clone())
                .into_iter()
                .collect(),
        };
        let mut found = match self.slot_for(holder, field) {
            Ok(Some(slot)) if plan.slots[slot.0].kind == Kind::Value => {
                let (cell, vars) = (cell(slot), self.vars[slot.0].clone());
                let is_bound = if vars.is_always_bound {
                    Expr::bool(true)
                } else {
                    self.read_var(slot, &vars.has, &cell.indexes)
                };
                let term = self.read_cell(&cell);
                Held { is_bound, val: self.typed(term, refs) }
            }
            _ => self.read_fixed(holder, &places, refs),
        };
        let is_old = holder.refs.iter().all(|it| !it.is_new());
        let owned = places.first().and_then(|&it| plan.contents_owned_by(it));
        if let Some(slot) =
            owned.filter(|_| is_old && places.iter().all(|&it| plan.contents_owned_by(it) == owned))
        {
            self.now.state.homes.insert(found.val.identity, cell(slot));
        }
        if is_old && !places.iter().any(|&it| plan.leads_elsewhere(it)) {
            found.val.anchors = self.anchors(&[holder]).map(Into::into);
        }
        found
    }

    /// The one string that `__set_name__` leaves in a descriptor's attribute.
    fn given_name(&self, place: Place) -> Option<Ref> {
        let s = self.s;
        let mut later = s
            .writes(place)
            .iter()
            .filter(|it| s.scope_of(it.at.0).is_none_or(|it| it.name != "__init__"));
        let first = later.next().filter(|_| s.is_single(place.0))?;
        let is_hook = s.scope_of(first.at.0)?.name == "__set_name__"
            && !s.is_live(first.at.0)
            && later.all(|it| it.at == first.at);
        // It may first test that the name is still `None`.
        let is_sure = s.op(first.at)?.guard.is_none()
            || s.held(place).iter().all(|&it| matches!(s[it], Object::Text(_) | Object::NONE))
                && self.only_tests(first.at.0, place.1);
        let [name] = s[first.value?] else { return None };
        (is_hook
            && is_sure
            && s.holders(place.0).iter().filter(|it| matches!(s[it.0], Object::Class(_))).count()
                == 1
            && matches!(s[name], Object::Text(_)))
        .then_some(name)
    }

    /// Whether the body's first test is of this attribute against `None`.
    fn only_tests(&self, body: BodyId, field: Field) -> bool {
        let Some(code) = &self.s[body].code else { return false };
        let tested =
            code.ops.iter().find(|op| matches!(op.kind, OpKind::Truth)).map(|op| &code[op.args[0]]);
        let subject =
            tested.filter(|op| matches!(op.kind, OpKind::Is)).map(|op| &code[op.args[0]].kind);
        matches!(subject, Some(OpKind::Attribute(name)) if Field::Attribute(name) == field)
    }

    /// A place that is no variable of the model.
    fn read_fixed(&mut self, holder: &Val, places: &[Place], refs: Vec<Ref>) -> Held {
        let reads = holder.refs.iter().zip(places).filter(|(it, _)| !it.is_new());
        let facts: Vec<(At, Fact)> =
            reads.map(|(it, place)| (self.now.at, Fact::Reads(*it, place.1))).collect();
        let own =
            |place: &Place| self.plan.slot_of(*place).is_some() || self.plan.is_changing(*place);
        let effects = if places.iter().any(own) {
            Effects { is_far: false, ..self.plan.effects_of_facts(facts) }
        } else {
            Effects::default()
        };
        let is_constant = effects.reads.is_empty()
            && !effects.is_unsteady
            && holder.refs.iter().all(|it| !it.is_new());
        if let ([place], true) = (
            places,
            is_constant && holder.refs.iter().all(|it| self.s.class_of(it.object()).is_none()),
        ) && let Some(val) = self.fixed_literal(*place)
        {
            return Held { is_bound: Expr::bool(true), val };
        }
        let name = match places.first().map(|place| place.1) {
            Some(Field::Attribute(name)) => format!(".{name}"),
            other => format!(".{other:?}"),
        };
        let args = self.inputs_of(&[holder], &effects);
        let starts: Vec<Option<bool>> =
            places.iter().map(|&place| self.starts_bound(place)).collect();
        let is_deleted =
            places.iter().flat_map(|&it| self.s.writes(it)).any(|it| it.value.is_none());
        let is_bound = match starts.first() {
            _ if refs.is_empty() => Expr::bool(false),
            Some(Some(true)) if !is_deleted && starts.iter().all(|it| *it == Some(true)) => {
                Expr::bool(true)
            }
            _ => term::test(&format!("{name}.exists"), &args),
        };
        let val = self.computed(&name, &args, refs);
        // So two objects never share a store that each constructor makes anew.
        if let ([place], true) = (places, is_constant)
            && is_bound.is_true()
            && self.plan.has_own_helper(*place)
        {
            let owner = term::opaque(
                &format!("owner{name}#{}", place.0.0),
                std::slice::from_ref(&val.term),
            );
            self.emit(StmtKind::Assume(owner.equals(&holder.term)));
        }
        Held { is_bound, val }
    }

    fn fixed_literal(&mut self, place: Place) -> Option<Val> {
        let at = match (place.1, self.s[place.0]) {
            (Field::Default(name), Object::Function(scope, definer)) => {
                let (site, scopes) =
                    (self.s.site(place.0)?, &self.s.source(self.s[definer].module).tree.scopes);
                let position = scopes[scope]
                    .parameters
                    .iter()
                    .filter(|it| it.default.is_some())
                    .position(|it| it.name == name)?;
                At(site.0, self.s.op(site)?.args[position])
            }
            _ => match self.plan.start(place) {
                Start::Values(values) if values.len() == 1 => values[0],
                _ => return None,
            },
        };
        self.literal(at)
    }

    /// Assigns an object's own variable or attribute, or deletes it.
    pub(super) fn write_place(&mut self, holder: &Val, field: Field, val: Option<&Val>) -> Flow {
        let plan = self.plan;
        let slot = match self.slot_for(holder, field) {
            Ok(Some(slot)) if plan.slots[slot.0].kind == Kind::Value => slot,
            _ => {
                let value = val.map(|_| NodeId(0));
                let facts: Vec<Fact> =
                    holder.refs.iter().map(|&it| Fact::Writes(it, field, value)).collect();
                let effects = plan.effects_of_facts(facts.iter().map(|&fact| (self.now.at, fact)));
                let work = super::opaque::Work {
                    effects,
                    facts,
                    results: vec![self.s.common(Object::NONE)],
                    is_total: true,
                };
                return self.perform(
                    &format!("set {field:?}"),
                    &[holder].into_iter().chain(val).collect::<Vec<_>>(),
                    work,
                );
            }
        };
        let (vars, info) = (self.vars[slot.0].clone(), &plan.slots[slot.0]);
        let cell = Home {
            slot,
            indexes: (info.depth > 0).then(|| holder.term.clone()).into_iter().collect(),
        };
        if !vars.is_always_bound {
            self.assign(&vars.has, &cell.indexes, Expr::bool(val.is_some()));
        }
        let owned =
            holder.refs.iter().find_map(|it| plan.contents_owned_by(Place(it.object(), field)));
        self.store_in(&cell, owned, val);
        Some(self.none())
    }

    /// Puts a value in a cell. `owned` is the slot for the contents of the cell's container.
    pub(super) fn store_in(&mut self, cell: &Home, owned: Option<SlotId>, val: Option<&Val>) {
        let (slots, mut indexes) = (&self.plan.slots, cell.indexes.clone());
        // The field of a single object has no index, though its contents have one.
        if owned.is_some_and(|it| slots[it.0].depth > indexes.len()) {
            indexes.insert(0, self.object(slots[cell.slot.0].places[0].0).term);
        }
        let table = owned.map(|slot| Home { slot, indexes });
        if let Some(val) = val.filter(|val| {
            table.is_some() && self.now.state.homes.get(&val.identity) == table.as_ref()
        }) {
            return self.write_cell(cell, val.term.clone());
        }
        let contents =
            val.filter(|_| table.is_some()).map_or_else(term::none, |val| self.contents(val));
        let term = val.map_or_else(term::none, |val| self.publish(val, cell));
        val.into_iter().for_each(|val| _ = self.tie_cells(val, &term));
        self.write_cell(cell, term);
        if let Some(table) = table {
            self.vacate(cell.slot);
            self.fill(&table, &contents);
            if let Some(length) = val.and_then(|val| self.length_as_made(val)) {
                let size = self.vars[table.slot.0].size.clone();
                self.assign(&size, &table.indexes, Expr::int(length));
            }
            self.now.state.homes.extend(val.map(|val| (val.identity, table)));
        }
    }

    /// A term for what a container holds, with its keys as a table has them.
    fn contents(&mut self, val: &Val) -> Expr {
        let is_lasting = |it: &&Ref| !it.is_new() || self.is_published(it.object());
        let slot = val
            .refs
            .iter()
            .filter(is_lasting)
            .find_map(|it| self.plan.slot_of(Place(it.object(), Field::Items)));
        match self.items(val) {
            Some((class, items)) if class != "tuple" => {
                let is_key = |index: usize| {
                    class == "set" || known::is_mapping(class) && index.is_multiple_of(2)
                };
                let items = items.iter().enumerate().map(|(index, it)| {
                    if is_key(index) { self.key(it, &[]) } else { self.contents(it) }
                });
                term::boxed(class, term::tuple(items.collect::<Vec<_>>()))
            }
            _ if let Some(slot) = slot => {
                self.choice(PYTHON.clone(), Some(self.untracked_edit(slot)))
            }
            _ => self.snapshot(val),
        }
    }
}
