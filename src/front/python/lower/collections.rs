//! Methods of builtin values. Those that caches are made of are exact; the table covers the rest.

use super::arguments::Args;
use super::protocols::HASHING;
use super::shape::{Kind, Shape, Tag};
use super::slots::Table;
use super::state::{Content, Val};
use super::world::{ELEMENTS, FACTORY, SOURCE, SiteClass, VALUES, VIEW};
use super::{Flow, Lowering, intrinsics};
use crate::front::python::syntax::Name;
use crate::front::python::term::{self, Carrier};
use crate::ir::{Expr, Op};

const SLICE: Kind = Kind::Value("slice");

impl Lowering<'_> {
    pub fn call_method(&mut self, receiver: &Val, name: Name, args: Args) -> Flow {
        if let Some(doubt) = receiver.shape.doubt() {
            return self.unknown(doubt, &args.after(receiver).all());
        }
        self.fork(receiver, &|this, receiver| match receiver.shape.kinds()[0] {
            Kind::None => this.throw("AttributeError"),
            Kind::Compound(Tag::Namespace, _) => this.namespace_method(receiver, name, &args),
            Kind::Compound(Tag::Property, _)
            | Kind::Memo(_)
            | Kind::Function(..)
            | Kind::Class(_) => this.intrinsic_method(receiver, name, args.clone()),
            // A lock that is waited for is always got; whether it is free now is state.
            _ if receiver.is(&intrinsics::LOCK)
                && (name == "locked" || name == "acquire" && !args.all().is_empty()) =>
            {
                this.unsupported("asking whether a lock is free", &[])
            }
            _ if receiver.is(&intrinsics::LOCK) => Some(Val::bool(Expr::bool(true))),
            _ if this.has_instance(receiver) => this.inherited_method(receiver, name, args.clone()),
            _ => match this.exact_method(receiver, name, &args) {
                Some(flow) => flow,
                None => this.table_method(receiver, name, args.clone()),
            },
        })
    }

    /// A method that an instance has from `object` or from a builtin base.
    fn inherited_method(&mut self, object: &Val, name: Name, args: Args) -> Flow {
        let class = self.world.class_of(&object.shape.kinds()[0])?;
        let simple = args.simple().unwrap_or_default();
        match (
            name,
            simple,
            simple.first().and_then(Val::as_str).map(crate::front::python::syntax::intern),
        ) {
            ("__init__", ..) => return self.initialise_builtin(object, args),
            ("__setattr__", [_, value], Some(field)) => {
                return self.set_plainly(object, field, value);
            }
            ("__delattr__", [_], Some(field)) => {
                return self.set_plainly(object, field, &Val::unbound());
            }
            ("__getattribute__", [_], Some(field)) => {
                return self.plain_attribute(class, object, field);
            }
            ("__setattr__" | "__delattr__", ..) => self.escape_object(object),
            ("_replace", ..) if args.is_closed() => {
                let (fields, parts) = (self.world.class(class).fields.clone(), self.parts(object));
                let parts = fields
                    .iter()
                    .zip(parts)
                    .map(|(f, old)| args.keyword(f.name).cloned().unwrap_or(old));
                return Some(self.compose(Tag::Record(class), parts.collect()));
            }
            _ => {}
        }
        let Some(part) = self.builtin_part(object) else {
            return self.unsupported(&format!("`object.{name}`"), &args.after(object).all());
        };
        match (name, simple) {
            ("__getitem__", [key]) if self.defines(class, "__missing__") => {
                self.hash(key)?;
                let has = self.has(&part, key);
                self.branch(
                    &has,
                    |this| Some(this.fetch(&part, key)),
                    |this| this.operate(object, "__missing__", vec![key.clone()]),
                )
            }
            ("__bool__", []) => self.truth(&part).map(Val::bool),
            ("__eq__" | "__ne__" | "__lt__" | "__le__" | "__gt__" | "__ge__", [other]) => {
                self.compare_builtin(name, &part, other)
            }
            _ => self.call_method(&part, name, args),
        }
    }

    /// `None` if the method is not one that is modelled exactly.
    fn exact_method(&mut self, receiver: &Val, name: Name, args: &Args) -> Option<Flow> {
        let table = self.table_kind(&receiver.shape);
        if let ("popitem", Some(Table::Dict)) = (name, table) {
            return self.table(receiver).map(|table| self.pop_some_item(receiver, &table));
        } else if let ("move_to_end", Some(key)) = (name, args.positional.first()) {
            return table.map(|_| self.move_to_end(receiver, key, args));
        }
        let simple = args.simple()?;
        let is_sequence = receiver.shape.all(|kind| {
            kind.is_tuple()
                || matches!(
                    self.world.builtin_type(kind),
                    Some("tuple" | "list" | "collections.deque")
                )
        });
        let is_index = |index: &Val| {
            index.shape.all(|kind| kind.is_integer() || kind.is_untyped() || *kind == Kind::None)
        };
        Some(match (table, name, simple) {
            (_, "__iter__", []) => self.call_known("iter", Args::of([receiver.clone()])),
            (_, "__len__", []) => self.call_known("len", Args::of([receiver.clone()])),
            (_, "__str__" | "__repr__", []) => {
                self.call_known(name.trim_matches('_'), Args::of([receiver.clone()]))
            }
            (_, "format", _) if let Some(template) = receiver.as_str() => {
                self.format(template, simple.to_vec())
            }
            (Some(_), "clear", []) if !self.may_be(receiver, "collections.deque") => {
                self.clear(receiver);
                Some(Val::none())
            }
            (Some(Table::Dict | Table::Set), _, [key, rest @ ..]) => {
                self.keyed_method(receiver, name, key, rest)?
            }
            (Some(Table::Dict), "keys" | "values" | "items", []) => Some(self.view(receiver, name)),
            (Some(Table::List), "append", [item]) if self.may_be(receiver, "list") => {
                self.append(receiver, item);
                Some(Val::none())
            }
            (Some(Table::List), "pop" | "popleft", []) => self.pop_end(receiver, name),
            (Some(Table::List), "pop", [index]) if matches!(index.as_index(), Some(0 | -1)) => {
                self.pop_end(receiver, if index.as_index() == Some(0) { "popleft" } else { "pop" })
            }
            (Some(Table::List), "__setitem__", [index, item]) if is_index(index) => {
                self.set_list_item(receiver, index, item).map(|()| Val::none())
            }
            (_, "__getitem__", [index]) if is_sequence && is_index(index) => {
                self.list_item(receiver, index)
            }
            (_, "__getitem__", [index]) if is_sequence && index.is(&SLICE) => {
                self.slice(receiver, index)
            }
            (_, "__contains__", [item])
                if is_sequence && !self.has_instance(item) && item.shape.doubt().is_none() =>
            {
                let items = self.known_elements(receiver).filter(|items| items.len() <= 8)?;
                let is_plain = |known: &Val| {
                    known.entry.is_none()
                        && known.shape.doubt().is_none()
                        && !self.has_instance(known)
                };
                items.iter().all(is_plain).then_some(())?;
                Some(Val::bool(Expr::any(
                    items.iter().map(|known| self.equal(item, known)).collect::<Vec<_>>(),
                )))
            }
            _ => return None,
        })
    }

    fn keyed_method(&mut self, map: &Val, name: Name, key: &Val, rest: &[Val]) -> Option<Flow> {
        const KEYED: [Name; 10] = [
            "__contains__",
            "__getitem__",
            "__setitem__",
            "__delitem__",
            "get",
            "setdefault",
            "pop",
            "add",
            "discard",
            "remove",
        ];
        (KEYED.contains(&name) && rest.len() <= 1).then(|| {
            self.hash(key)?;
            match (name, rest.first()) {
                ("__setitem__" | "add", value) => self.put(map, key, value),
                ("discard", _) => self.discard(map, key),
                (_, default) => return self.look_up(map, name, key, default),
            }
            Some(Val::none())
        })
    }

    fn look_up(&mut self, map: &Val, name: Name, key: &Val, default: Option<&Val>) -> Flow {
        let doubt = self.now.state.doubt;
        let has = self.has(map, key);
        if name == "__contains__" {
            return Some(self.derived(Val::bool(has), &[map, key]));
        }
        let found = |this: &mut Self| {
            let value = if matches!(name, "__delitem__" | "remove") {
                Val::none()
            } else {
                this.fetch(map, key)
            };
            if matches!(name, "pop" | "__delitem__" | "remove") {
                this.discard(map, key);
            }
            Some(value)
        };
        let missing = |this: &mut Self| {
            let value = match (name, default) {
                ("get" | "pop", Some(default)) => return Some(default.clone()),
                ("get", None) => return Some(Val::none()),
                ("setdefault", default) => default.cloned().unwrap_or_else(Val::none),
                ("__getitem__", _) if this.may_be(map, "collections.Counter") => {
                    return Some(Val::int(Expr::int(0)));
                }
                ("__getitem__", _) if this.may_be(map, "collections.defaultdict") => {
                    this.default_value(map)?
                }
                _ => return this.throw("KeyError"),
            };
            this.put(map, key, Some(&value));
            Some(value)
        };
        let result = self.branch(&has, found, missing);
        self.now.state.doubt = doubt;
        result
    }

    fn default_value(&mut self, map: &Val) -> Flow {
        let factories = Shape::union(
            &map.shape.kinds().iter().map(|kind| self.held(kind, FACTORY)).collect::<Vec<_>>(),
        );
        if factories.is_empty() {
            return self.unsupported("this `defaultdict`", &[map]);
        }
        let args = [self.term(map)];
        let factory = self.compute("default_factory", &args, factories);
        self.throw_if(&term::Form::None.holds(&factory.term), "KeyError")?;
        self.call(&factory, Args::default())
    }

    fn move_to_end(&mut self, map: &Val, key: &Val, args: &Args) -> Flow {
        self.hash(key)?;
        let has = self.has(map, key);
        self.throw_if(&has.not(), "KeyError")?;
        let (name, operands) = (args.label("move_to_end"), self.terms(&args.all()));
        match self.table(map) {
            Some(table) => {
                self.note_in_whole(&table, &name, &operands);
                self.written(&table);
            }
            None => {
                let operands = [vec![self.term(map)], operands].concat();
                self.advance(map, &name, &operands);
            }
        }
        Some(Val::none())
    }

    fn pop_some_item(&mut self, map: &Val, table: &super::state::Place) -> Flow {
        let is_empty = self.length(map).equals(&Expr::int(0));
        self.throw_if(&is_empty, "KeyError")?;
        let key = self.some_key(map, table);
        let value = self.fetch(map, &key);
        self.discard(map, &key);
        Some(self.compose(Tag::Tuple, vec![key, value]))
    }

    fn pop_end(&mut self, list: &Val, name: Name) -> Flow {
        let is_empty = self.length(list).binary(Op::Le, &Expr::int(0));
        self.throw_if(&is_empty, "IndexError")?;
        let (args, shape) = ([self.term(list)], self.elements(&list.shape));
        let item = self.compute(name, &args, shape);
        self.advance(list, &format!("{name}.rest"), &args);
        Some(self.derived(item, &[list]))
    }

    fn slice(&mut self, sequence: &Val, slice: &Val) -> Flow {
        let is_tuple = sequence.shape.all(|kind| self.world.builtin_type(kind) == Some("tuple"));
        let class = if is_tuple { "tuple" } else { "list" };
        if let (Some(items), Some([start, end, step])) =
            (self.known_items(sequence), term::spelled(&slice.term).as_deref())
        {
            let count = items.len() as i64;
            let bound = |term: &Expr, default: i64| match term::as_int(term).map(i64::try_from) {
                Some(Ok(index)) => {
                    Some(if index < 0 { index + count } else { index }.clamp(0, count) as usize)
                }
                _ => (*term == term::none()).then_some(default as usize),
            };
            if let (Some(start), Some(end), true) =
                (bound(start, 0), bound(end, count), *step == term::none())
            {
                let items = items[start.min(end)..end].to_vec();
                return Some(if is_tuple {
                    self.compose(Tag::Tuple, items)
                } else {
                    self.new_container(class, items)
                });
            }
        }
        let elements = self.elements(&sequence.shape);
        let shape = self.container_shape(class, &elements);
        let result = self.pure("slice", &[sequence, slice], &[], shape)?;
        Some(self.freshen(result))
    }

    /// `keys()`, `values()` or `items()`.
    pub fn view(&mut self, map: &Val, name: Name) -> Val {
        let (keys, values) = (self.elements(&map.shape), self.values(&map.shape));
        let elements = match name {
            "keys" => keys,
            "values" => values,
            _ => Shape::compound(Tag::Tuple, [keys, values]),
        };
        let (shape, args) = (self.container_shape(VIEW, &elements), [self.term(map)]);
        self.grow_all(&shape, SOURCE, &map.shape);
        let view = self.compute(name, &args, shape);
        let view = self.freshen(view);
        // A view is nearly always used at once. One that is kept is told of edits through its source.
        let is_temporary = self.module().source.text()[self.here.2 as usize..]
            .trim_start_matches(' ')
            .starts_with([')', ':', ']']);
        if let Some(items) =
            self.known_items(map).filter(|_| is_temporary && self.here.0 == self.scope_id().0)
        {
            let element = |pair: &[Val]| match name {
                "keys" => pair[0].clone(),
                "values" => pair[1].clone(),
                _ => self.compose(Tag::Tuple, pair.to_vec()),
            };
            let content =
                Content::Items(Some(VIEW.into()), items.chunks_exact(2).map(element).collect());
            let site = self.site(SiteClass::Builtin(VIEW));
            return self.new_object(site, content);
        }
        view
    }

    /// An edit of a container by a method that may store its operands or their elements.
    pub fn edit(&mut self, container: &Val, name: &str, operands: &[&Val]) -> Flow {
        for operand in operands {
            let elements = Val::new(term::none(), self.elements(&operand.shape));
            self.contain(container, ELEMENTS, &elements);
            let values = Val::new(term::none(), self.values(&operand.shape));
            if self.table_kind(&container.shape) == Some(Table::Dict) {
                self.contain(container, VALUES, &values);
            }
        }
        let operands = [&[container], operands].concat();
        let involved = self.involve(&operands, &HASHING);
        let args = [self.terms(&operands), involved.dependencies].concat();
        self.advance(container, name, &args);
        self.may_raise(name, &args).map(|()| Val::none())
    }

    /// An edit of a value whose type is not known.
    pub fn edit_plain(&mut self, object: &Val, name: &str, operands: &[&Val]) -> Flow {
        let held = object.shape.filter(|kind| kind.site().is_some());
        let message =
            format!("`{}` edits an object that the function did not make", self.excerpt());
        let reason = self.reason("edits-argument", message).with_subject("an edited argument");
        let doubt = self.doubt_id(reason.with_help("annotate its type, or edit a copy"));
        if held.is_empty() {
            return self
                .unknown(doubt, operands)
                .map(|result| Val { shape: Kind::Plain.into(), ..result });
        } else if operands.iter().any(|operand| self.state_in(operand).is_some()) {
            self.unknown(doubt, operands)?;
        }
        let args = self.terms(&[&[object], operands].concat());
        self.may_raise(name, &args)?;
        let result = self.compute(name, &args, held.with(Kind::Plain));
        let edited = self
            .temporary("edited", term::apply(&format!("{name}.edits"), &args, Carrier::Any.ty()));
        self.mutate(object, Content::Term(edited));
        Some(result)
    }
}
