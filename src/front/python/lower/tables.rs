//! The methods of dicts, sets and lists that are slots.

use super::arguments::Args;
use super::term::{self, Carrier, Form, PYTHON};
use super::values::{Detail, Val};
use super::{Flow, Lowering};
use crate::front::python::plan::{Kind, SlotId, Table};
use crate::front::python::summary::*;
use crate::front::python::syntax::{Name, intern};
use crate::ir::{Expr, Op, StmtKind};

/// One cell of a slot.
#[derive(Clone, PartialEq)]
pub struct Home {
    pub slot: SlotId,
    pub indexes: Vec<Expr>,
}

impl Home {
    fn at(&self, key: &Expr) -> Home {
        Home { slot: self.slot, indexes: [&self.indexes[..], std::slice::from_ref(key)].concat() }
    }
}

impl Lowering<'_> {
    pub(super) fn table_slot(&self, item: Ref) -> Option<SlotId> {
        let slot = self.plan.slot_of(Place(item.object(), Field::Items));
        slot.filter(|slot| matches!(self.plan.slots[slot.0].kind, Kind::Table(_)))
    }

    /// Where the value's contents are, if it is surely a table.
    pub(super) fn home(&self, val: &Val) -> Option<Home> {
        let slot = self.table_slot(*val.refs.first()?)?;
        let is_alone = self.plan.slots[slot.0].holders.is_empty();
        let home = if is_alone {
            Home { slot, indexes: Vec::new() }
        } else {
            self.now.state.homes.get(&val.identity)?.clone()
        };
        (home.slot == slot
            && !self.plan.reads_left_out_entry(self.now.at)
            && val.refs.iter().all(|&it| self.table_slot(it) == Some(slot)))
        .then_some(home)
    }

    pub(super) fn size(&mut self, table: &Home) -> Expr {
        let var = self.vars[table.slot.0].size.clone();
        let size = self.read_var(table.slot, &var, &table.indexes);
        self.emit(StmtKind::Assume(Expr::int(0).binary(Op::Le, &size)));
        size
    }

    pub(super) fn has(&mut self, table: &Home, key: &Expr) -> Expr {
        let has = self.vars[table.slot.0].has.clone();
        self.read_var(table.slot, &has, &table.at(key).indexes)
    }

    pub(super) fn fetch(&mut self, table: &Home, key: &Expr) -> Val {
        let (cell, info) = (table.at(key), &self.plan.slots[table.slot.0]);
        let own = term::as_str(key).and_then(|key| self.plan.held_under(&info.places, intern(key)));
        let refs =
            own.filter(|it| !it.is_empty()).unwrap_or_else(|| self.vars[table.slot.0].refs.clone());
        let term = self.read_cell(&cell);
        let mut val = self.typed(term, refs);
        if let Some(slot) = self.plan.inner(table.slot) {
            let is_per_object = self.plan.is_per_object(&self.plan.slots[slot.0]);
            val.anchors = Some(cell.indexes[..usize::from(is_per_object)].into()).filter(|_| {
                !self.plan.slots[slot.0].holders.iter().any(|&it| self.plan.leads_elsewhere(it))
            });
            self.now.state.homes.insert(val.identity, Home { slot, ..cell });
        }
        val
    }

    fn mark(&mut self, table: &Home, key: &Expr, is_present: bool) {
        let vars = self.vars[table.slot.0].clone();
        let (had, size) =
            (self.has(table, key), self.read_var(table.slot, &vars.size, &table.indexes));
        let size = match is_present {
            true => had.ite(&size, &size.binary(Op::Add, &Expr::int(1))),
            false => had.ite(&size.binary(Op::Sub, &Expr::int(1)), &size),
        };
        self.assign(&vars.size, &table.indexes, size);
        self.assign(&vars.has, &table.at(key).indexes, Expr::bool(is_present));
    }

    /// Stores in a dict, or adds to a set if there is no value.
    pub(super) fn put(&mut self, table: &Home, key: &Expr, original: Expr, val: Option<&Val>) {
        self.mark(table, key, true);
        self.note_change(table, "with_key", &[original]);
        if val.is_some() {
            self.store_in(&table.at(key), self.plan.inner(table.slot), val);
        }
    }

    pub(super) fn discard(&mut self, table: &Home, key: Expr) {
        self.mark(table, &key, false);
        self.note_change(table, "without_key", std::slice::from_ref(&key));
        self.store_in(&table.at(&key), self.plan.inner(table.slot), None);
    }

    /// Which key a cache evicts hardly ever matters, and a free choice keeps its order out of the model.
    pub(super) fn some_key(&mut self, table: &Home, error: Name) -> Option<(Expr, Val)> {
        let size = self.size(table);
        self.throw_if(&size.equals(&Expr::int(0)), error)?;
        let (refs, term) = (self.keys_of(table.slot), self.choice(PYTHON.clone(), None));
        let val = self.typed(term, refs);
        let key = self.key(&val, &[]);
        let has = self.has(table, &key);
        self.emit(StmtKind::Assume(has));
        Some((key, val))
    }

    pub(super) fn keys_of(&self, slot: SlotId) -> Vec<Ref> {
        let info = &self.plan.slots[slot.0];
        let field = if info.kind == Kind::Table(Table::Dict) { Field::Keys } else { Field::Items };
        info.places
            .iter()
            .flat_map(|it| self.plan.held(Place(it.0, field)))
            .map(|it| it.aged())
            .collect()
    }

    /// The key as the table has it, unless comparing it does more than the model can follow.
    fn table_key(&mut self, table: &Home, key: &Val) -> Option<Option<Expr>> {
        let helpers = self.s.facts(self.now.at).filter(|fact| matches!(fact, Fact::Calls(it) if self.s[*it].code.is_none() && self.s[*it].facts.iter().all(|it| !matches!(it.1, Fact::Writes(..) | Fact::Consults(_)))));
        let effects = self.plan.effects_of_facts(helpers.map(|fact| (self.now.at, fact)));
        let is_simple =
            self.s.reach(&key.refs, |it| matches!(self.s[it], Object::Container(..))).iter().all(
                |&it| {
                    !self.s[it].has_age()
                        || matches!(
                            self.s[it],
                            Object::Plain(_) | Object::Container("tuple" | "frozenset", ..)
                        )
                },
            );
        if !is_simple
            && (!effects.reads.is_empty()
                || !effects.writes.is_empty()
                || effects.volatile.is_some()
                || effects.is_unsteady)
        {
            return None;
        }
        if self.s.is_library_model(self.s[self.now.at.0].module) && self.plan.roots.len() > 2 {
            let parts = key.components().into_iter().chain([key]);
            self.learnt.constant_keys.extend(parts.filter_map(|it| it.as_str().map(str::to_owned)));
        }
        Some(self.check_hashable(key).map(|()| self.key(key, &self.keys_of(table.slot))))
    }

    pub(super) fn check_hashable(&mut self, key: &Val) -> Option<()> {
        let s = self.s;
        let may_fail = |it: &Ref| match s[*it] {
            Object::Instance(class, _) => {
                s.defines(class, "__eq__")
                    || s.defines(class, "__hash__")
                    || s[class].kind == ClassKind::Data && !s[class].is_frozen
                    || s.can_be_edited(it.object())
            }
            Object::Container(..) => s.can_be_edited(it.object()),
            other => matches!(other, Object::Opaque(..) | Object::Lost(_)),
        };
        if s.reach(&key.refs, |it| s.builtin_class(it.object()) == Some("tuple"))
            .iter()
            .any(may_fail)
        {
            let term = self.snapshot(key);
            self.throw_if(&term::test("unhashable", &[term]), "TypeError")?;
        }
        Some(())
    }

    /// `None` if the model has no rule for it.
    pub(super) fn table_method(
        &mut self,
        val: &Val,
        table: &Home,
        name: Name,
        args: &Args,
    ) -> Option<Flow> {
        let info = &self.plan.slots[table.slot.0];
        let Kind::Table(kind) = info.kind else { return None };
        let given: Vec<&Val> = args.positional.iter().collect();
        let is_of = |class: Name| {
            val.refs
                .iter()
                .map(|it| self.s.builtin_class(it.object()) == Some(class))
                .collect::<Vec<_>>()
        };
        let is_ordered = !is_of("collections.OrderedDict").contains(&false);
        let is_option = matches!(name, "popitem" | "move_to_end")
            && is_ordered
            && args.keywords.iter().all(|it| it.0 == "last");
        let is_unusual = match name {
            "move_to_end" => !is_ordered,
            "popitem" => given.len() + args.keywords.len() > usize::from(is_ordered),
            "__delitem__" => is_of("collections.Counter").contains(&true),
            _ => false,
        };
        if is_unusual
            || args.rest.is_some()
            || args.more.is_some()
            || !args.keywords.is_empty() && !is_option
        {
            return None;
        }
        let class = self.s.builtin_class(val.refs[0].object())?;
        Some(match (kind, name, &given[..]) {
            (_, "__len__", []) => {
                let size = self.size(table);
                Some(self.integer(size))
            }
            (_, "clear", []) => {
                self.fill(table, &term::boxed(class, term::tuple([])));
                Some(self.none())
            }
            (Table::Dict, "keys" | "__iter__", []) | (Table::Set, "__iter__", [])
                if info.is_cache =>
            {
                Some(self.detailed(Detail::Keys(val.clone()), self.results_at(self.now.at)))
            }
            (Table::Dict, "popitem", _) if info.is_cache => {
                self.some_key(table, "KeyError").map(|(key, original)| {
                    let value = self.fetch(table, &key);
                    self.discard(table, key);
                    self.container("tuple", vec![original, value], self.results_at(self.now.at))
                })
            }
            (Table::List, _, _) if class == "list" => return self.list_method(table, name, &given),
            (Table::Dict | Table::Set, _, [key, rest @ ..]) if is_keyed(kind, name, rest.len()) => {
                let has_own_rule = |it: &Ref| {
                    self.s
                        .class_of(it.object())
                        .is_some_and(|class| self.s.defines(class, "__missing__"))
                };
                let is_mixed = val.refs.iter().any(|it| {
                    self.s.builtin_class(it.object()) != Some(class)
                        || has_own_rule(it) != has_own_rule(&val.refs[0])
                });
                if name == "__getitem__" && is_mixed {
                    return None;
                }
                self.table_key(table, key)?.and_then(|normal| {
                    self.keyed_method(val, table, name, (normal, key), rest.first().copied())
                })
            }
            _ => return None,
        })
    }

    fn keyed_method(
        &mut self,
        val: &Val,
        table: &Home,
        name: Name,
        (key, original): (Expr, &Val),
        second: Option<&Val>,
    ) -> Flow {
        let (has, spelled, none) = (self.has(table, &key), self.snapshot(original), self.none());
        let default = second.unwrap_or(&none).clone();
        let fetch = |this: &mut Self| Some(this.fetch(table, &key));
        match name {
            "__contains__" => return Some(self.boolean(has)),
            "__getitem__" => {
                return self.branch(&has, fetch, |this| this.missing(val, table, &key, original));
            }
            "get" => return self.branch(&has, fetch, |_| Some(default)),
            "setdefault" => {
                self.when(&has.not(), |this| {
                    this.put(table, &key, spelled, Some(&default));
                    Some(())
                })?;
                return fetch(self);
            }
            "pop" => {
                let take = |this: &mut Self| {
                    let value = this.fetch(table, &key);
                    this.discard(table, key.clone());
                    Some(value)
                };
                return self
                    .branch(&has, take, |this| second.cloned().or_else(|| this.throw("KeyError")));
            }
            "__setitem__" | "add" => self.put(table, &key, spelled, second),
            "move_to_end" => {
                self.throw_if(&has.not(), "KeyError")?;
                let order = self.choice(PYTHON.clone(), None);
                self.note_change(table, "reordered", &[order]);
            }
            _ => {
                self.throw_if(&has.not().and(&Expr::bool(name != "discard")), "KeyError")?;
                self.discard(table, key);
            }
        }
        Some(none)
    }

    /// What a subscript does for a key that the dict lacks.
    fn missing(&mut self, val: &Val, table: &Home, key: &Expr, original: &Val) -> Flow {
        let (s, first) = (self.s, val.refs[0].object());
        if s.class_of(first).is_some_and(|class| s.defines(class, "__missing__")) {
            return self.special(val, "__missing__", Args::of([original.clone()]));
        }
        match s.builtin_class(first) {
            Some("collections.Counter") => Some(self.integer(Expr::int(0))),
            Some("collections.defaultdict") => {
                let factory = self.read_place(val, Field::Callee).val;
                let refs = val
                    .refs
                    .iter()
                    .flat_map(|it| s.held(Place(it.object(), Field::Items)))
                    .copied()
                    .collect::<Vec<_>>();
                let made = match factory.refs[..] {
                    [] => return self.throw("KeyError"),
                    [only] if s[only] == Object::Known("int") => self.integer(Expr::int(0)),
                    [only] if let Object::Known(class @ ("dict" | "list" | "set")) = s[only] => {
                        self.container(class, Vec::new(), refs)
                    }
                    _ => self.call(&factory, Args::default())?,
                };
                let spelled = self.snapshot(original);
                self.put(table, key, spelled, Some(&made));
                Some(self.fetch(table, key))
            }
            _ => self.throw("KeyError"),
        }
    }

    fn list_method(&mut self, table: &Home, name: Name, given: &[&Val]) -> Option<Flow> {
        let is_index = |index: &Val| {
            self.all_are(index, |it| matches!(it, Object::INT | Object::BOOL | Object::Plain(_)))
        };
        let inner = self.plan.inner(table.slot);
        Some(match (name, given) {
            ("append", [item]) => {
                let (size, var) = (self.size(table), self.vars[table.slot.0].size.clone());
                self.assign(&var, &table.indexes, size.binary(Op::Add, &Expr::int(1)));
                self.store_in(&table.at(&Form::Int.of([size])), inner, Some(item));
                Some(self.none())
            }
            ("__getitem__", [index]) if is_index(index) => {
                self.position(table, index).map(|it| self.fetch(table, &it))
            }
            ("__setitem__", [index, item]) if is_index(index) => {
                self.position(table, index).map(|it| {
                    self.store_in(&table.at(&it), inner, Some(item));
                    self.none()
                })
            }
            _ => return None,
        })
    }

    fn position(&mut self, list: &Home, index: &Val) -> Option<Expr> {
        let index = self.numeric_term(index);
        self.throw_if(&Form::Int.holds(&index).not(), "TypeError")?;
        let (index, size, zero) = (Carrier::Int.unwrap(&index), self.size(list), Expr::int(0));
        let position = index.binary(Op::Lt, &zero).ite(&index.binary(Op::Add, &size), &index);
        let is_inside = zero.binary(Op::Le, &position).and(&position.binary(Op::Lt, &size));
        self.throw_if(&is_inside.not(), "IndexError")?;
        Some(Form::Int.of([self.temporary("position", position)]))
    }
}

/// Whether the method takes a key and then this many more arguments.
fn is_keyed(kind: Table, name: Name, more: usize) -> bool {
    match (kind, name) {
        (_, "__contains__") | (Table::Set, "add" | "discard" | "remove") => more == 0,
        (Table::Dict, "__getitem__" | "__delitem__") => more == 0,
        (Table::Dict, "__setitem__") => more == 1,
        (Table::Dict, "get" | "pop" | "setdefault" | "move_to_end") => more <= 1,
        _ => false,
    }
}
