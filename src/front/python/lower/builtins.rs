//! The builtin functions and methods that caches and their keys are made with.

use super::arguments::Args;
use super::attributes::Access;
use super::flow::Leaving;
use super::opaque::Work;
use super::places::Held;
use super::tables::Home;
use super::term::{self, Carrier};
use super::values::{Detail, Val};
use super::{Flow, Lowering};
use crate::front::python::known::{self, Effect, Known};
use crate::front::python::summary::*;
use crate::front::python::syntax::{Name, intern};
use crate::ir::{Expr, Op, Type, Var};

impl Lowering<'_> {
    pub(super) fn call_known(&mut self, name: Name, args: &Args) -> Flow {
        if let Some(result) = args.plain().and_then(|given| self.known_function(name, given)) {
            return result;
        }
        if let (Some((class, method)), [receiver, ..]) =
            (name.rsplit_once('.'), &args.positional[..])
            && known::is_class(class)
            && method != "__new__"
            && known::lookup(name).is_none_or(|row| !row.is_static)
        {
            let rest = Args { positional: args.positional[1..].to_vec(), ..args.clone() };
            return self.builtin_method(receiver, method, &rest);
        }
        let is_total =
            known::is_exception(name) && !name.starts_with("Unicode") && args.plain().is_some()
                || is_total(known::lookup(name), args);
        if known::exactly(name).is_some_and(Known::is_clock) {
            return Some(self.some_time());
        }
        if name == "obspure.arguments"
            && let Some(result) = self.bound_arguments(args)
        {
            return result;
        }
        if let Some(result) = args.plain().and_then(|given| self.primitive(name, given)) {
            return result;
        }
        if let Some(result) = self.reversible_call(name, args) {
            return result;
        }
        let mut operands: Vec<Val> = args.all().into_iter().cloned().collect();
        if known::exactly(name).is_some_and(|row| row.is_by_value) {
            operands.iter_mut().for_each(|operand| *operand = self.by_value(operand));
        }
        self.perform(
            &format!("{name}{}", args.form()),
            &operands.iter().collect::<Vec<_>>(),
            Work { is_total, ..self.work_here() },
        )
    }

    fn known_function(&mut self, name: Name, given: &[Val]) -> Option<Flow> {
        let (s, at) = (self.s, self.now.at);
        let results = self.results_at(at);
        let made = |class: Name| {
            results
                .iter()
                .copied()
                .filter(|&it| matches!(s[it], Object::Container(own, ..) if own == class))
                .collect::<Vec<_>>()
        };
        Some(match (name, given) {
            ("typing.cast", [_, value]) => Some(value.clone()),
            ("obspure.evict", [table]) if let Some(table) = self.home(table) => {
                self.scramble_cell(&table, None, true);
                Some(self.none())
            }
            // A dict that is being made has nothing to lose.
            ("obspure.evict", [table])
                if table.refs.iter().all(|it| it.is_new() && !self.is_published(it.object())) =>
            {
                Some(self.none())
            }
            ("staticmethod", [function]) => {
                Some(self.detailed(Detail::Static(function.clone()), results))
            }
            ("len", [value]) if self.is_followed(value) => {
                self.special(value, "__len__", Args::default())
            }
            ("len", [value])
                if self.all_are(value, |it| {
                    matches!(it, Object::Container("tuple" | "list" | "dict" | "set", ..))
                        || it.scalar_type() == Some("str")
                }) =>
            {
                self.total("len", &[value])
            }
            ("callable", [value]) => {
                let is = |truth| {
                    !value.refs.is_empty()
                        && value.refs.iter().all(|&it| s.is_callable(it) == Some(truth))
                };
                let truth = [true, false].into_iter().find(|&it| is(it))?;
                Some(self.boolean(Expr::bool(truth)))
            }
            ("id", [value]) if self.may_share_address(value) => {
                self.notes.has_address = true;
                let address = self.choice(Type::Int, None);
                Some(self.integer(address))
            }
            ("int", [value]) if self.carrier(&value.refs) == Carrier::Int => Some(value.clone()),
            ("int", [value]) if matches!(value.detail.as_deref(), Some(Detail::Shifted)) => {
                self.concerns.assume("argument-types", "an argument that is shifted is an integer");
                Some(value.clone())
            }
            ("bool", [value]) => self.truth(value).map(|truth| self.boolean(truth)),
            ("type", [value])
                if !self
                    .may_be(value, |it| matches!(it, Object::Lost(_) | Object::Resource(_))) =>
            {
                Some(self.type_of(value))
            }
            ("isinstance", [value, classes]) => self.is_instance(value, classes),
            ("vars", [object]) if self.has_namespace(object) => {
                Some(self.detailed(Detail::Namespace(object.clone()), results))
            }
            ("super", [class, object])
                if let [only] = class.refs[..]
                    && let Object::Class(class) = s[only] =>
            {
                Some(self.detailed(Detail::Super(class, object.clone()), results))
            }
            // The model of `attrgetter` passes a whole path.
            ("getattr", [object, name]) if !name.as_str()?.contains('.') => {
                self.access(object, Access::to(intern(name.as_str()?), None))
            }
            ("getattr" | "hasattr", [object, attribute, ..])
                if given.len() == if name == "getattr" { 3 } else { 2 } =>
            {
                self.try_attribute(object, intern(attribute.as_str()?), given.get(2))
            }
            ("setattr", [object, name, value]) => {
                self.set_attribute(object, intern(name.as_str()?), Some(value), false)
            }
            ("delattr", [object, name]) => {
                self.set_attribute(object, intern(name.as_str()?), None, false)
            }
            ("range", [.., end])
                if given.len() <= 2
                    && given.iter().all(|it| self.carrier(&it.refs) == Carrier::Int) =>
            {
                let start = if let [start, _] = given {
                    Carrier::Int.unwrap(&start.term)
                } else {
                    Expr::int(0)
                };
                Some(self.detailed(Detail::Range(start, Carrier::Int.unwrap(&end.term)), results))
            }
            ("enumerate", [source]) => Some(self.counted(source)?),
            ("iter", [source]) if matches!(source.detail.as_deref(), Some(Detail::Keys(_))) => {
                Some(source.clone())
            }
            ("iter", [source]) if self.home(source).is_some() => {
                self.special(source, "__iter__", Args::default())
            }
            ("next", [keys])
                if let Some(Detail::Keys(table)) = keys.detail.as_deref()
                    && self.is_temporary(1) =>
            {
                let home = self.home(table)?;
                self.some_key(&home, "StopIteration").map(|(_, key)| key)
            }
            ("tuple" | "list", [source]) => {
                let items = self.elements(source)?;
                Some(self.container(name, items, made(name)))
            }
            ("sorted" | "frozenset", [source]) => {
                let mut pairs = self
                    .elements(source)?
                    .into_iter()
                    .map(|it| Some((self.elements(&it)?.first()?.as_str()?.to_owned(), it)))
                    .collect::<Option<Vec<_>>>()?;
                pairs.sort_by(|a, b| a.0.cmp(&b.0));
                pairs.windows(2).all(|it| it[0].0 != it[1].0).then_some(())?;
                let class = if name == "sorted" { "list" } else { name };
                Some(self.container(class, pairs.into_iter().map(|it| it.1).collect(), made(class)))
            }
            (_, [])
                if let [only] = results[..]
                    && s[only] != Object::Container("collections.defaultdict", at, Sort::Whole)
                    && self.plan.table_kind(only.object()).is_some()
                    && self.is_made_empty(at, only.object()) =>
            {
                Some(self.display(s.builtin_class(only.object())?, Vec::new()))
            }
            ("collections.defaultdict", [_])
                if let [only] = results[..]
                    && s.held(Place(only.object(), Field::Callee))
                        .iter()
                        .all(|it| s.is_single(it.object()))
                    && s.held(Place(only.object(), Field::Callee)).len() == 1 =>
            {
                Some(self.display(name, Vec::new()))
            }
            _ => return None,
        })
    }

    /// Whether a later argument that differs may be at the same address: it is this one, edited, or
    /// this one has been freed.
    fn may_share_address(&self, val: &Val) -> bool {
        let s = self.s;
        let may_share = |it: &Ref| match s[*it] {
            Object::Container("list" | "dict" | "set", _, Sort::Given(_)) => it.is_new(),
            Object::Container(_, _, Sort::Given(_))
            | Object::Plain(Some(Supply::Parameter(..))) => {
                it.is_new()
                    && !s.is_exposed(it.object(), Exposure::Foreign)
                    && s.holders(it.object()).iter().all(|holder| !s.may_last(holder.0))
            }
            _ => false,
        };
        !val.refs.is_empty() && val.refs.iter().all(may_share)
    }

    /// Whether an operand of the present operation is in no variable, so that nothing else uses it.
    fn is_temporary(&self, position: usize) -> bool {
        let code = &self.frame().code;
        let operand = code[self.now.at.1].args[position];
        code.origin(operand) == operand
            && matches!(code[operand].kind, crate::front::python::code::OpKind::Call(_))
    }

    /// Whether the model has the container's elements, or the code for its methods.
    fn is_followed(&mut self, val: &Val) -> bool {
        self.items(val).is_some()
            || val.refs.iter().any(|&it| self.table_slot(it).is_some())
            || self.all_are(val, |it| matches!(it, Object::Instance(..)))
    }

    /// `getattr` with a default, or `hasattr` without.
    fn try_attribute(&mut self, object: &Val, name: Name, default: Option<&Val>) -> Flow {
        let departures = self.intercept(&|this| {
            let found = this.access(object, Access::to(name, None))?;
            Some(if default.is_some() { found } else { this.boolean(Expr::bool(true)) })
        });
        self.resume(departures, &|this, leaving, value| {
            if leaving != Leaving::Raise {
                return this.leave(leaving, value);
            }
            let is_missing = this.is_builtin_error(&value, "AttributeError");
            this.leave_if(&is_missing.not(), |this| this.leave(leaving, value))?;
            Some(default.cloned().unwrap_or_else(|| this.boolean(Expr::bool(false))))
        })
    }

    pub(super) fn builtin_method(&mut self, receiver: &Val, name: Name, args: &Args) -> Flow {
        if self.all_are(receiver, |it| it == Object::LOCK) {
            self.count_lock(name)?;
        }
        let precise = match (self.home(receiver), receiver.detail.as_deref(), args.plain()) {
            (_, _, Some([attribute, value @ ..]))
                if matches!(name, "__setattr__" | "__delattr__")
                    && value.len() == usize::from(name == "__setattr__") =>
            {
                attribute
                    .as_str()
                    .map(|it| self.set_attribute(receiver, intern(it), value.first(), true))
            }
            (Some(table), ..) => self.table_method(receiver, &table, name, args),
            (None, Some(Detail::Namespace(object)), Some(given)) => {
                self.namespace_method(object, name, given)
            }
            (None, Some(Detail::Keys(table)), Some([_])) if name == "__contains__" => {
                Some(self.builtin_method(table, name, args))
            }
            (None, _, Some(given))
                if name == "format"
                    && let Some(template) = receiver.as_str() =>
            {
                self.simple_format(template, given).map(Some)
            }
            (None, _, Some([part]))
                if name == "__contains__"
                    && let (Some(text), Some(part)) = (receiver.as_str(), part.as_str()) =>
            {
                Some(Some(self.boolean(Expr::bool(text.contains(part)))))
            }
            (None, _, Some([])) if name == "cache_clear" => self.clear_memo(receiver),
            (None, _, Some([]))
                if name == "total_seconds" && self.all_are(receiver, |it| it.clock().is_some()) =>
            {
                Some(Some(self.some_time()))
            }
            (None, _, Some(given)) => self
                .known_items_method(receiver, name, given)
                .or_else(|| self.reversible_method(receiver, name, given)),
            _ => None,
        };
        precise.unwrap_or_else(|| {
            let rows = receiver
                .refs
                .iter()
                .map(|it| known::member(self.s.builtin_class(it.object())?, name));
            let is_hashable = |it: &Val| {
                self.all_are(it, |it| it.scalar_type().is_some() || matches!(it, Object::Plain(_)))
            };
            let is_put = name == "__setitem__"
                && matches!(args.plain(), Some([key, _]) if is_hashable(key))
                && receiver
                    .refs
                    .iter()
                    .all(|&it| matches!(self.s[it], Object::Container("dict", _, Sort::Whole)));
            let is_total = is_put
                || self.all_are(receiver, |it| it == Object::LOCK)
                || !receiver.refs.is_empty()
                    && name != "release"
                    && rows.into_iter().all(|row| is_total(row, args));
            let operands = [vec![receiver], args.all()].concat();
            self.perform(
                &format!("{name}{}", args.form()),
                &operands,
                Work { is_total, ..self.work_here() },
            )
        })
    }

    /// To release a lock may raise, unless this call has acquired one more than it has released.
    fn count_lock(&mut self, method: Name) -> Option<()> {
        let change = match method {
            "acquire" => 1,
            "release" => -1,
            _ => return Some(()),
        };
        let held = self.now.locks.get_or_insert_with(|| Var::local("locks", Type::Int)).clone();
        if change < 0 {
            let is_free =
                held.expr().binary(Op::Le, &Expr::int(0)).and(&self.choice(Type::Bool, None));
            self.throw_if(&is_free, "RuntimeError")?;
        }
        self.assign(&held, &[], held.expr().binary(Op::Add, &Expr::int(change)));
        Some(())
    }

    fn clear_memo(&mut self, memo: &Val) -> Option<Flow> {
        let mut slots =
            memo.refs.iter().map(|it| self.plan.slot_of(Place(it.object(), Field::Keys)));
        let first = slots.next()?;
        (slots.all(|it| it == first) && self.all_are(memo, |it| matches!(it, Object::Wrapper(..))))
            .then_some(())?;
        if let Some(slot) = first {
            let indexes = (self.plan.slots[slot.0].depth > 0)
                .then(|| memo.term.clone())
                .into_iter()
                .collect();
            self.fill(&Home { slot, indexes }, &term::none());
        }
        Some(Some(self.none()))
    }

    fn namespace_method(&mut self, object: &Val, name: Name, given: &[Val]) -> Option<Flow> {
        let [key, rest @ ..] = given else { return None };
        let field = Field::Attribute(intern(key.as_str()?));
        let is_known = matches!(
            (name, rest.len()),
            ("__contains__" | "__getitem__" | "__delitem__", 0)
                | ("__setitem__", 1)
                | ("get" | "pop" | "setdefault", 0 | 1)
        );
        (is_known && self.can_follow(object, field)).then_some(())?;
        if name == "__setitem__" || name == "__delitem__" {
            return Some(self.set_own(object, field, rest.first(), "KeyError"));
        }
        let Held { is_bound, val } = self.read_place(object, field);
        let found = |this: &mut Self| match name {
            "pop" => this.write_place(object, field, None).and(Some(val)),
            _ => Some(val),
        };
        let missing = |this: &mut Self| {
            if name == "__getitem__" || name == "pop" && rest.is_empty() {
                return this.throw("KeyError");
            }
            let default = rest.first().cloned().unwrap_or_else(|| this.none());
            if name == "setdefault" {
                this.write_place(object, field, Some(&default))?;
            }
            Some(default)
        };
        Some(if name == "__contains__" {
            Some(self.boolean(is_bound))
        } else {
            self.branch(&is_bound, found, missing)
        })
    }

    fn known_items_method(&mut self, receiver: &Val, name: Name, given: &[Val]) -> Option<Flow> {
        let (class, items) = self.items(receiver)?;
        let is_sequence = matches!(class, "tuple" | "list");
        let results = self.results_at(self.now.at);
        Some(match (name, given) {
            ("__len__", []) if is_sequence => Some(self.integer(Expr::int(items.len()))),
            ("__getitem__", [index]) if is_sequence => {
                let position =
                    index.as_index().map(|it| if it < 0 { it + items.len() as i64 } else { it })?;
                usize::try_from(position)
                    .ok()
                    .and_then(|it| items.get(it).cloned())
                    .or_else(|| self.throw("IndexError"))
            }
            ("__len__", []) => self
                .named_items(receiver)
                .map(|named| Some(self.integer(Expr::int(named.len()))))?,
            ("items" | "keys" | "values", []) => {
                self.named_items(receiver)?;
                let pairs: Vec<Ref> = results
                    .iter()
                    .flat_map(|it| self.s.held(Place(it.object(), Field::Items)))
                    .copied()
                    .collect();
                let element = |pair: &[Val]| match name {
                    "items" => self.container("tuple", pair.to_vec(), pairs.clone()),
                    _ => pair[usize::from(name == "values")].clone(),
                };
                let elements = items.chunks_exact(2).map(element).collect();
                Some(self.container("view", elements, results))
            }
            ("get" | "__contains__" | "__getitem__", [key, default @ ..])
                if default.len() <= usize::from(name == "get") =>
            {
                let key = key.as_str()?;
                match (name, self.named_items(receiver)?.into_iter().find(|it| it.0 == key)) {
                    ("__contains__", found) => Some(self.boolean(Expr::bool(found.is_some()))),
                    (_, Some((_, value))) => Some(value),
                    ("get", None) => Some(default.first().cloned().unwrap_or_else(|| self.none())),
                    (_, None) => self.throw("KeyError"),
                }
            }
            _ => return None,
        })
    }
}

fn is_total(row: Option<&Known>, args: &Args) -> bool {
    // A message that cannot be written is no outcome, as running out of memory is none.
    const REPORTERS: [Name; 8] =
        ["print", "debug", "info", "warn", "warning", "error", "exception", "critical"];
    let reports =
        |row: &Known| REPORTERS.contains(&row.name.rsplit('.').next().unwrap_or_default());
    let fits = |row: &Known| {
        let options: &[Name] = match &*row.name {
            "print" => &["sep", "end", "file", "flush"],
            "warnings.warn" => &["category", "stacklevel", "source"],
            _ => &["exc_info", "stack_info", "stacklevel"],
        };
        (row.name == "print" || !args.positional.is_empty())
            && args.more.is_none()
            && args.keywords.iter().all(|it| options.contains(&it.0))
    };
    row.is_some_and(|row| {
        row.total || row.effect == Effect::WritesOutside && reports(row) && fits(row)
    })
}
