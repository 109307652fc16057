//! The primitive operations on dicts, sets and lists. Each works on known elements, on a table in
//! the library's state, or else on the object as a whole.

use super::heap::MAX_ITEMS;
use super::shape::Kind;
use super::slots::{Initial, Root, Table};
use super::state::{Content, Place, Val};
use super::world::{ELEMENTS, VALUES};
use super::{Flow, Lowering, Mode};
use crate::front::python::known;
use crate::front::python::term::{self, Carrier, Form};
use crate::ir::{Expr, Op, StmtKind, Type};

/// Tables within tables are modelled to this many indexes.
const MAX_DEPTH: usize = 4;

impl Lowering<'_> {
    /// What sort of table every object of the value is.
    pub fn table_kind(&self, shape: &super::Shape) -> Option<Table> {
        let objects = shape.kinds().iter().filter(|kind| !kind.is_scalar());
        let mut kinds = objects.map(|kind| match self.world.builtin_type(kind)? {
            "list" | "collections.deque" => Some(Table::List),
            "set" => Some(Table::Set),
            class => known::is_subclass(class, "dict").then_some(Table::Dict),
        });
        let first = kinds.next()??;
        kinds.all(|kind| kind == Some(first)).then_some(first)
    }

    /// The home of the object, if it is modelled key by key.
    pub fn table(&self, val: &Val) -> Option<Place> {
        let home = self.now.state.entry(val)?.home.as_ref()?;
        let table = self.facts.slots[home.slot.0].table;
        (table.is_some() && table == self.table_kind(&val.shape)).then(|| home.clone())
    }

    /// An object that is filled by the call that stores it stays a whole; one that later calls
    /// add to becomes a table.
    fn table_to_write(&mut self, val: &Val) -> Option<Place> {
        let home = self.now.state.entry(val)?.home.clone()?;
        let kind = self.table_kind(&val.shape)?;
        let slot = &self.facts.slots[home.slot.0];
        if slot.depth < MAX_DEPTH
            && val.shape.any(|k| matches!(k, Kind::Object { stored: true, .. }))
        {
            if !matches!(&slot.initial, Initial::Term(t) if term::spelled(t).is_some() || term::is_scalar(t).is_true())
                && !matches!(self.root(home.slot), Root::Items(_))
            {
                self.share_elements(home.slot);
            }
            self.update_slot(home.slot, |slot| slot.table = slot.table.or(Some(kind)));
        }
        let place = self.table(val)?;
        self.mark_edited(place.slot);
        Some(place)
    }

    pub fn item_place(&mut self, table: &Place, key: Expr) -> Place {
        let slot = self.add_slot(Root::Items(table.slot));
        Place { slot, indexes: [&table.indexes[..], &[key]].concat() }
    }

    pub fn table_has(&mut self, table: &Place, key: &Expr) -> Expr {
        let has = self.vars(table.slot).has;
        self.read_var(&has, &[&table.indexes[..], std::slice::from_ref(key)].concat())
    }

    /// Sets whether the table has the key.
    pub fn table_mark(&mut self, table: &Place, key: &Expr, present: bool) {
        let vars = self.vars(table.slot);
        let (had, size) = (self.table_has(table, key), self.read_var(&vars.size, &table.indexes));
        let size = match present {
            true => had.ite(&size, &size.binary(Op::Add, &Expr::int(1))),
            false => had.ite(&size.binary(Op::Sub, &Expr::int(1)), &size),
        };
        self.write_var(&vars.size, &table.indexes, size);
        let cell = [&table.indexes[..], std::slice::from_ref(key)].concat();
        self.write_var(&vars.has, &cell, Expr::bool(present));
    }

    /// Where `key` is among known items: `Some(None)` if it is known to be absent.
    fn find(&mut self, map: &Val, key: &Val) -> Option<(Vec<Val>, Option<usize>)> {
        let stride = if self.table_kind(&map.shape)? == Table::Dict { 2 } else { 1 };
        let items = self.known_items(map).filter(|items| items.is_empty() || is_literal(key))?;
        let index = items.iter().step_by(stride).position(|known| known.term == key.term);
        Some((items, index.map(|index| index * stride)))
    }

    pub fn has(&mut self, map: &Val, key: &Val) -> Expr {
        if let Some(table) = self.table(map) {
            let key = self.key(key);
            return self.table_has(&table, &key);
        } else if let Some((_, index)) = self.find(map, key) {
            return Expr::bool(index.is_some());
        }
        if self.now.mode.runs_once() {
            let doubt = self.deep_doubt(&map.shape).or(self.deep_doubt(&key.shape));
            self.now.state.doubt = self.now.state.doubt.or(doubt);
        }
        term::test("contains", &self.terms(&[map, key]))
    }

    /// The value of a key that the dict has.
    pub fn fetch(&mut self, map: &Val, key: &Val) -> Val {
        if let Some(table) = self.table(map) {
            let (key, shape) = (self.key(key), self.values(&map.shape));
            let place = self.item_place(&table, key);
            return self.load_as(place, shape);
        } else if let Some((items, Some(index))) = self.find(map, key) {
            return items[index + 1].clone();
        }
        let (args, shape) = (self.terms(&[map, key]), self.values(&map.shape));
        let result = self.compute("getitem", &args, shape);
        self.derived(result, &[map, key])
    }

    /// Stores in a dict, or adds to a set if there is no value.
    pub fn put(&mut self, map: &Val, key: &Val, value: Option<&Val>) {
        self.contain(map, ELEMENTS, key);
        if let Some(table) = self.table_to_write(map) {
            let (observers, original, key) = (self.observers(map), self.term(key), self.key(key));
            self.table_mark(&table, &key, true);
            self.note_in_whole(&table, "with_key", &[original]);
            match value {
                Some(value) => self.put_item(map, &table, key, value, VALUES),
                None => self.written(&table),
            }
            return self.show_edit(map, observers, None);
        }
        value.iter().for_each(|value| self.contain(map, VALUES, value));
        if is_literal(key)
            && let Some((mut items, index)) = self.find(map, key).filter(|_| self.is_spelled(map))
        {
            match (index, value) {
                (Some(index), Some(value)) => items[index + 1] = value.clone(),
                (Some(_), None) => {}
                (None, _) => items.extend([key].into_iter().chain(value).cloned()),
            }
            return self.respell(map, items);
        }
        let args = self.terms(&[map, key].into_iter().chain(value).collect::<Vec<_>>());
        self.advance(map, "setitem", &args);
    }

    fn put_item(
        &mut self,
        container: &Val,
        table: &Place,
        key: Expr,
        value: &Val,
        part: &'static str,
    ) {
        self.grow_all(&container.shape, part, &value.shape);
        let place = self.item_place(table, key);
        self.store(&place, value);
    }

    /// Removes a key if it is there.
    pub fn discard(&mut self, map: &Val, key: &Val) {
        if let Some(table) = self.table_to_write(map) {
            let key = self.key(key);
            return self.table_discard(map, &table, key);
        }
        if let Some((mut items, index)) = self.find(map, key).filter(|_| self.is_spelled(map)) {
            let stride = if self.table_kind(&map.shape) == Some(Table::Dict) { 2 } else { 1 };
            items.drain(index.map_or(0..0, |index| index..index + stride));
            return self.respell(map, items);
        }
        let args = self.terms(&[map, key]);
        self.advance(map, "delitem", &args);
    }

    pub fn table_discard(&mut self, map: &Val, table: &Place, key: Expr) {
        let observers = self.observers(map);
        self.table_mark(table, &key, false);
        self.note_in_whole(table, "without_key", std::slice::from_ref(&key));
        let place = self.item_place(table, key);
        self.store(&place, &Val::none());
        self.show_edit(map, observers, None);
    }

    /// A key of a table that is not empty, chosen by its order.
    pub fn some_key(&mut self, map: &Val, table: &Place) -> Val {
        // Which key it is hardly ever matters, and a free choice keeps the order out of the model.
        let shape = self.elements(&map.shape);
        let key = self.any_value(shape);
        let normal = self.key(&key);
        let has = self.table_has(table, &normal);
        self.emit(StmtKind::Assume(has));
        key
    }

    pub fn clear(&mut self, val: &Val) {
        let label = val.shape.sites().next().map(|site| self.world.site_label(site));
        self.mutate(val, Content::Items(label, [].into()));
    }

    pub fn length(&mut self, val: &Val) -> Expr {
        if let Some(table) = self.table(val) {
            let size = self.vars(table.slot).size;
            let size = self.read_var(&size, &table.indexes);
            self.emit(StmtKind::Assume(Expr::int(0).binary(Op::Le, &size)));
            return size;
        } else if let Some(items) = self.known_items(val) {
            let is_dict = self.table_kind(&val.shape) == Some(Table::Dict);
            return Expr::int(if is_dict { items.len() / 2 } else { items.len() });
        }
        let size = term::apply("len", &[self.term(val)], Type::Int);
        self.settled("len", size.binary(Op::Lt, &Expr::int(0)).ite(&Expr::int(0), &size))
    }

    pub fn append(&mut self, list: &Val, item: &Val) {
        if let Some(table) = self.table_to_write(list) {
            let (observers, size, var) =
                (self.observers(list), self.length(list), self.vars(table.slot).size);
            self.write_var(&var, &table.indexes, size.binary(Op::Add, &Expr::int(1)));
            self.put_item(list, &table, Form::Int.of([size]), item, ELEMENTS);
            return self.show_edit(list, observers, None);
        }
        self.contain(list, ELEMENTS, item);
        if let Some(mut items) = self.known_items(list).filter(|_| self.is_spelled(list)) {
            items.push(item.clone());
            return self.respell(list, items);
        }
        let args = self.terms(&[list, item]);
        self.advance(list, "append", &args);
    }

    /// `list[index]`, for an index that is not a slice.
    pub fn list_item(&mut self, list: &Val, index: &Val) -> Flow {
        if let Some(table) = self.table(list) {
            let (position, shape) = (self.position_in(list, index)?, self.elements(&list.shape));
            let place = self.item_place(&table, position);
            return Some(self.load_as(place, shape));
        } else if let (Some(index), Some(items)) = (index.as_index(), self.known_items(list)) {
            let position = if index < 0 { index + items.len() as i64 } else { index };
            let item = usize::try_from(position).ok().and_then(|position| items.get(position));
            return item.cloned().or_else(|| self.throw("IndexError"));
        }
        let (args, shape) = (self.terms(&[list, index]), self.elements(&list.shape));
        self.may_raise("getitem", &args)?;
        let result = self.compute("getitem", &args, shape);
        Some(self.derived(result, &[list, index]))
    }

    pub fn set_list_item(&mut self, list: &Val, index: &Val, item: &Val) -> Option<()> {
        if let Some(table) = self.table_to_write(list) {
            let (observers, position) = (self.observers(list), self.position_in(list, index)?);
            self.put_item(list, &table, position, item, ELEMENTS);
            self.show_edit(list, observers, None);
            return Some(());
        }
        let args = self.terms(&[list, index, item]);
        self.may_raise("getitem", &args[..2])?;
        self.contain(list, ELEMENTS, item);
        self.advance(list, "setitem", &args);
        Some(())
    }

    fn position_in(&mut self, list: &Val, index: &Val) -> Option<Expr> {
        let index = self.numeric_term(index);
        self.throw_if(&Form::Int.holds(&index).not(), "TypeError")?;
        let (index, size, zero) = (Carrier::Int.unwrap(&index), self.length(list), Expr::int(0));
        let position = index.binary(Op::Lt, &zero).ite(&index.binary(Op::Add, &size), &index);
        let is_inside = zero.binary(Op::Le, &position).and(&position.binary(Op::Lt, &size));
        self.throw_if(&is_inside.not(), "IndexError")?;
        Some(Form::Int.of([self.temporary("position", position)]))
    }

    fn is_spelled(&self, val: &Val) -> bool {
        let is_small = |content: &Content| matches!(content, Content::Items(_, items) if items.len() < MAX_ITEMS);
        self.now.state.entry(val).is_some_and(|entry| is_small(&entry.content))
            && (self.now.mode == Mode::Import || !self.is_shared(val))
    }

    fn respell(&mut self, val: &Val, items: Vec<Val>) {
        self.mutate_with(val, |entry| {
            if let Content::Items(_, old) = &mut entry.content {
                *old = items.into();
            }
        });
    }
}

/// Whether the value is a constant that equals no other.
pub fn is_literal(key: &Val) -> bool {
    let is_exact = |node: &&Expr| match node.op() {
        Op::Construct(..) => Form::Bool.parts(node).is_none() && Form::Boxed.parts(node).is_none(),
        op => matches!(op, Op::Const(_)),
    };
    key.entry.is_none() && Expr::nodes([&key.term]).iter().all(is_exact)
}
