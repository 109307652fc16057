//! The globals that hold each slot.

use super::Lowering;
use super::tables::Home;
use super::term::{self, Carrier, Form, PYTHON};
use crate::front::python::cause::Cause;
use crate::front::python::plan::{Kind, SlotId, Start, Table};
use crate::front::python::summary::*;
use crate::ir::{Expr, StmtKind, Type, Var};
use crate::verdict::Reason;

/// A variable has `value` and `has`, a table all four, and a loose slot `version` alone.
#[derive(Clone)]
pub struct SlotVars {
    pub value: Var,
    pub has: Var,
    pub size: Var,
    /// The contents as a whole.
    pub version: Var,
    pub carrier: Carrier,
    pub refs: Vec<Ref>,
    pub is_always_bound: bool,
}

impl Lowering<'_> {
    pub(super) fn declare_slots(&mut self) {
        let (s, plan) = (self.s, self.plan);
        for slot in &plan.slots {
            let as_stored = |place: &Place| {
                if place.1 == Field::Keys { Place(place.0, Field::Items) } else { *place }
            };
            let refs: Vec<Ref> = slot
                .places
                .iter()
                .flat_map(|place| plan.held(as_stored(place)))
                .map(|it| it.aged())
                .collect();
            let (carrier, is_table) = (self.carrier(&refs), matches!(slot.kind, Kind::Table(_)));
            let global = |suffix: &str, keys: usize, ty: Type| {
                let nesting = ".value"
                    .repeat(std::iter::successors(slot.outer, |it| plan.slots[it.0].outer).count());
                Var::global(
                    format!("{}{nesting}{suffix}", slot.name),
                    (0..slot.depth + keys).fold(ty, |ty, _| Type::map(PYTHON.clone(), ty)),
                )
            };
            let keys = usize::from(is_table);
            let is_bound = |&place: &Place| {
                self.starts_bound(place) == Some(true)
                    && s.writes(place).iter().all(|it| it.value.is_some())
            };
            self.vars.push(SlotVars {
                value: global(if is_table { ".value" } else { "" }, keys, carrier.ty()),
                has: global(".has", keys, Type::Bool),
                size: global(".size", 0, Type::Int),
                version: global(".contents", 0, PYTHON.clone()),
                is_always_bound: slot.kind == Kind::Value && slot.places.iter().all(is_bound),
                carrier,
                refs,
            });
        }
    }

    /// Whether the variable or attribute has a value at the start, if that is known.
    pub(super) fn starts_bound(&self, place: Place) -> Option<bool> {
        let s = self.s;
        match (s[place.0], place.1) {
            (_, Field::Default(_)) | (Object::Frame(_), _) => return Some(true),
            _ if s.held(place).is_empty() => return Some(false),
            (Object::Instance(class, _), Field::Attribute(name))
                if s.is_initialised(class, name) =>
            {
                return Some(true);
            }
            (Object::Module(module), Field::Attribute(name)) if s.is_always_bound(module, name) => {
                return Some(true);
            }
            (Object::Class(class), Field::Attribute(name))
                if s[class].members.get(name) == Some(&true) =>
            {
                return Some(true);
            }
            _ => {}
        }
        match self.plan.start(place) {
            Start::Values(_) => Some(true),
            Start::Unbound => Some(false).filter(|_| !s.writes(place).is_empty()),
            Start::Unknown => None,
        }
    }

    pub(super) fn read_var(&mut self, slot: SlotId, var: &Var, indexes: &[Expr]) -> Expr {
        self.note_use(slot, indexes.first());
        self.temporary(var.name().rsplit('.').next().unwrap_or_default(), var.expr().cell(indexes))
    }

    fn note_use(&mut self, slot: SlotId, index: Option<&Expr>) {
        if self.now.is_target && (index.is_none() || index != self.now.receiver.as_ref()) {
            self.used_widely.add(self.plan.outermost(slot));
        }
    }

    /// The value in a cell of a variable, or under a key of a table.
    pub(super) fn read_cell(&mut self, cell: &Home) -> Expr {
        let SlotVars { value, carrier, .. } = self.vars[cell.slot.0].clone();
        carrier.wrap(self.read_var(cell.slot, &value, &cell.indexes))
    }

    pub(super) fn write_cell(&mut self, cell: &Home, term: Expr) {
        let SlotVars { value, carrier, .. } = self.vars[cell.slot.0].clone();
        self.assign(&value, &cell.indexes, carrier.unwrap(&term));
        if let (Kind::Table(_), Some((key, indexes))) =
            (self.plan.slots[cell.slot.0].kind, cell.indexes.split_last())
        {
            self.note_change(
                &Home { slot: cell.slot, indexes: indexes.to_vec() },
                "with_item",
                &[key.clone(), term],
            );
        }
    }

    /// Applies an operation to a table as a whole, and to the tables that it is in.
    pub(super) fn note_change(&mut self, table: &Home, operation: &str, args: &[Expr]) {
        let version = self.vars[table.slot.0].version.clone();
        let changed =
            term::opaque(operation, &[&[version.expr().cell(&table.indexes)], args].concat());
        self.assign(&version, &table.indexes, changed);
        self.note_inner_change(table);
    }

    fn note_inner_change(&mut self, inner: &Home) {
        if let (Some(slot), Some((key, indexes))) =
            (self.plan.slots[inner.slot.0].outer, inner.indexes.split_last())
        {
            let contents = self.vars[inner.slot.0].version.expr().cell(&inner.indexes);
            self.note_change(
                &Home { slot, indexes: indexes.to_vec() },
                "with_contents",
                &[key.clone(), contents],
            );
        }
    }

    /// What a read of the slot depends on, given the instances that can be meant.
    pub(super) fn dependencies(&mut self, slot: SlotId, anchors: Option<&[Expr]>) -> Vec<Expr> {
        let (info, all) = (&self.plan.slots[slot.0], self.vars[slot.0].clone());
        let vars = match info.kind {
            Kind::Value if all.is_always_bound => vec![all.value],
            Kind::Value => vec![all.value, all.has],
            Kind::Table(_) | Kind::Loose => vec![all.version],
        };
        let cells: Vec<Vec<Expr>> = match anchors.filter(|_| info.depth > 0) {
            Some(anchors) => anchors.iter().map(|anchor| vec![anchor.clone()]).collect(),
            None => vec![Vec::new()],
        };
        cells
            .iter()
            .flat_map(|cell| vars.iter().map(move |var| (var, cell)))
            .map(|(var, cell)| self.read_var(slot, var, cell))
            .collect()
    }

    pub(super) fn untracked_edit(&self, slot: SlotId) -> Reason {
        let (what, name) = (self.plan.excerpt(self.now.at), &self.plan.slots[slot.0].name);
        let message = format!("`{what}` may change `{name}` in a way that obspure does not follow");
        Cause::UntrackedEdit.because(message, &self.plan.span_of(self.now.at))
    }

    /// The slot may now hold anything, or have lost any of its entries.
    pub(super) fn scramble(&mut self, slot: SlotId, anchors: Option<&[Expr]>, only_removes: bool) {
        let outer = self.plan.outermost(slot);
        let info = &self.plan.slots[outer.0];
        let reason =
            (!info.may_be_setting || self.now.is_target).then(|| self.untracked_edit(slot));
        match anchors {
            _ if info.depth == 0 => self.scramble_cell(
                &Home { slot: outer, indexes: Vec::new() },
                reason,
                only_removes && outer == slot,
            ),
            Some(anchors) => anchors.iter().for_each(|anchor| {
                self.scramble_cell(
                    &Home { slot: outer, indexes: vec![anchor.clone()] },
                    reason.clone(),
                    only_removes && outer == slot,
                )
            }),
            None => {
                self.note_use(slot, None);
                self.any_number_of_times(|this| {
                    let object = this.choice(PYTHON.clone(), None);
                    this.scramble_cell(
                        &Home { slot: outer, indexes: vec![object] },
                        reason,
                        only_removes && outer == slot,
                    );
                });
            }
        }
    }

    pub(super) fn scramble_cell(
        &mut self,
        cell: &Home,
        reason: Option<Reason>,
        only_removes: bool,
    ) {
        self.spend_fuel();
        let (kind, vars) = (self.plan.slots[cell.slot.0].kind, self.vars[cell.slot.0].clone());
        self.vacate(cell.slot);
        if only_removes && kind == Kind::Table(Table::Dict) {
            self.any_number_of_times(|this| {
                let key = this.choice(PYTHON.clone(), None);
                this.discard(cell, key);
            });
            let order = self.choice(PYTHON.clone(), None);
            return self.note_change(cell, "reordered", &[order]);
        }
        let anything = self.choice(PYTHON.clone(), reason);
        match kind {
            Kind::Loose => self.assign(&vars.version, &[], anything),
            Kind::Table(_) => self.fill(cell, &anything),
            Kind::Value => {
                self.write_cell(cell, term::nth(&anything, 0));
                if !vars.is_always_bound {
                    self.assign(&vars.has, &cell.indexes, Form::None.holds(&anything).not());
                }
            }
        }
    }

    /// What a builtin leaves in a container is a function of its inputs and of what was there.
    pub(super) fn edit_cell(&mut self, cell: &Home, name: &str, args: &[Expr]) {
        let version = self.vars[cell.slot.0].version.clone();
        let old = self.read_var(cell.slot, &version, &cell.indexes);
        let edited = self.temporary(
            "edited",
            term::opaque(&format!("{name}.edit{}", cell.slot.0), &[&[old], args].concat()),
        );
        match self.plan.slots[cell.slot.0].kind {
            Kind::Table(_) => self.fill(cell, &edited),
            Kind::Value | Kind::Loose => self.assign(&version, &cell.indexes, edited),
        }
    }

    fn any_number_of_times(&mut self, body: impl FnOnce(&mut Self)) {
        let label = self.label();
        let (body, ()) = self.capture(|this| {
            let condition = this.choice(Type::Bool, None);
            let (then, ()) = this.capture(|this| this.emit(StmtKind::Break(label)));
            this.emit(StmtKind::If { condition, then, otherwise: Vec::new() });
            body(this);
        });
        self.emit(StmtKind::Loop { label, body });
    }

    /// The tables in the slot's cells, or under its keys, may be there no longer.
    pub(super) fn vacate(&mut self, slot: SlotId) {
        let plan = self.plan;
        let is_inside = |inner: SlotId| {
            let holder = |inner: &SlotId| {
                plan.slots[inner.0].holders.first().and_then(|&it| plan.slot_of(it))
            };
            std::iter::successors(holder(&inner), holder).any(|outer| outer == slot)
        };
        let homes = &mut self.now.state.homes;
        *homes = homes
            .iter()
            .filter(|(_, home)| !is_inside(home.slot))
            .map(|(id, home)| (*id, home.clone()))
            .collect();
    }

    /// Makes a table hold what the container with this term does.
    pub(super) fn fill(&mut self, table: &Home, contents: &Expr) {
        self.vacate(table.slot);
        for (var, value) in self.spread(table.slot, contents) {
            self.assign(&var, &table.indexes, value);
        }
        self.note_inner_change(table);
    }

    /// The value of each of a table's variables when it holds these contents.
    pub(super) fn spread(&self, slot: SlotId, contents: &Expr) -> Vec<(Var, Expr)> {
        let SlotVars { value, has, size, version, carrier, .. } = self.vars[slot.0].clone();
        let cell = |item: &Expr| {
            let inner = self.plan.inner(slot).map(|inner| self.spread(inner, item));
            [vec![(value.clone(), carrier.unwrap(item))], inner.unwrap_or_default()].concat()
        };
        let (mut all, absent) = (vec![(version, contents.clone())], cell(&term::none()));
        let Some(spelled) =
            term::spelled(contents).or(Form::None.parts(contents).map(|_| Vec::new()))
        else {
            let part = |name: &str, ty| term::apply(name, std::slice::from_ref(contents), ty);
            let by_key = |ty: &Type| Type::map(PYTHON.clone(), ty.clone());
            all.extend([(has, part("keys", by_key(&Type::Bool))), (size, part("len", Type::Int))]);
            let items = absent.into_iter().enumerate();
            all.extend(items.map(|(index, (var, value))| {
                (var, part(&format!("items{index}"), by_key(value.ty())))
            }));
            return all;
        };
        let pairs: Vec<(Expr, Expr)> = match self.plan.slots[slot.0].kind {
            Kind::Table(Table::Dict) => {
                spelled.chunks_exact(2).map(|pair| (pair[0].clone(), pair[1].clone())).collect()
            }
            Kind::Table(Table::Set) => {
                spelled.into_iter().map(|element| (element, term::none())).collect()
            }
            _ => (0..).map(|index| Form::Int.of([Expr::int(index)])).zip(spelled).collect(),
        };
        let (mut present, mut count) = (Expr::filled(&PYTHON, Expr::bool(false)), Expr::int(0));
        let mut parts: Vec<(Var, Expr)> =
            absent.into_iter().map(|(var, it)| (var, Expr::filled(&PYTHON, it))).collect();
        for (key, item) in &pairs {
            count =
                present.select(key).ite(&count, &count.binary(crate::ir::Op::Add, &Expr::int(1)));
            let key = std::slice::from_ref(key);
            present = present.with_cell(key, &Expr::bool(true));
            parts
                .iter_mut()
                .zip(cell(item))
                .for_each(|((_, map), (_, value))| *map = map.with_cell(key, &value));
        }
        [all, vec![(has, present), (size, count)], parts].concat()
    }
}
