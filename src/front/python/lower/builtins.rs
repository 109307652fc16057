//! Calls of what the table of known names describes, and of what it does not.

use super::arguments::Args;
use super::shape::{Kind, Shape, Tag};
use super::state::Val;
use super::world::{DoubtId, ITERATOR, SOURCE};
use super::{Flow, Lowering};
use crate::front::python::known::{self, Effect, Known, Sharing};
use crate::front::python::syntax::Name;
use crate::verdict::Assumption;

impl Lowering<'_> {
    pub fn call_known(&mut self, name: Name, args: Args) -> Flow {
        if let Some(flow) = self.intrinsic(name, &args) {
            return flow;
        } else if known::is_exception(name) {
            return Some(self.new_error(&self.world.named(Kind::Known(name)), &args));
        }
        // `dict.get(self, key)` is how a subclass reaches its base.
        if let (Some((owner, method)), Some(receiver)) =
            (name.rsplit_once('.'), args.positional.first())
            && super::classes::is_concrete(owner)
            && (self.has_instance(receiver) || self.may_be(receiver, owner))
            && !matches!(method, "fromkeys" | "maketrans" | "from_bytes" | "fromhex" | "__new__")
        {
            let rest = Args { positional: args.positional[1..].to_vec(), ..args.clone() };
            return self.call_method(receiver, method, rest);
        }
        match known::lookup(name) {
            Some(row) if row.effect == Effect::Reflection => self.reflect(name, &args),
            Some(row) if row.kind != known::Kind::Value => self.apply(row, args),
            _ => self.call_foreign(name, &args),
        }
    }

    pub fn call_foreign(&mut self, name: Name, args: &Args) -> Flow {
        let declarations =
            [self.module(), &self.world.modules[0].module].map(|module| &module.declarations);
        if let Some(declaration) =
            declarations.iter().find_map(|declared| declared.deterministic(name))
        {
            return self.call_trusted(name, declaration.assumption(), args);
        }
        let doubt = self.unknown_call(name);
        self.unknown(doubt, &args.all())
    }

    pub fn unknown_call(&mut self, name: &str) -> DoubtId {
        let reason =
            self.reason("unknown-call", format!("obspure does not know what `{name}` does"));
        let help = format!("if it is deterministic, declare it: `# obspure: deterministic {name}`");
        self.doubt_id(reason.with_subject(name).with_help(help))
    }

    pub fn call_trusted(&mut self, name: &str, assumption: Assumption, args: &Args) -> Flow {
        self.rely_on(assumption);
        let operands = args.all();
        let (shapes, mut terms) =
            (operands.iter().map(|val| &val.shape).collect::<Vec<_>>(), self.terms(&operands));
        let captured = self.captured(&shapes);
        terms.extend(self.terms(&self.captured_values(&captured).iter().collect::<Vec<_>>()));
        let name = args.label(name);
        self.may_raise(&name, &terms)?;
        Some(self.compute(&name, &terms, Kind::Plain.into()))
    }

    pub fn reads_outside(&mut self, name: &str, what: &str) -> DoubtId {
        let reason = self.reason("reads-outside-state", format!("`{name}` reads {what}"));
        let help = "read it in the caller and pass it in, so that it becomes part of the key";
        self.doubt_id(reason.with_subject(name).with_help(help))
    }

    /// The rows of the table for the attribute `name` of a builtin value.
    pub fn rows(&self, shape: &Shape, name: Name) -> Vec<&'static Known> {
        let mut rows: Vec<&'static Known> = Vec::new();
        for kind in shape.kinds() {
            match self.world.builtin_type(kind).filter(|class| !class.is_empty()) {
                Some(class) => rows.extend(known::member(class, name)),
                None => rows.extend(
                    known::members_named(name)
                        .iter()
                        .copied()
                        .chain(known::member("pathlib.Path", name)),
                ),
            }
        }
        rows.dedup_by_key(|row| &row.name);
        rows
    }

    pub fn table_method(&mut self, receiver: &Val, name: Name, args: Args) -> Flow {
        let mut rows = self.rows(&receiver.shape, name);
        let is_untyped = receiver
            .shape
            .any(|kind| kind.is_untyped() || matches!(kind, Kind::Compound(Tag::Error, _)));
        if is_untyped && rows.iter().any(|row| !row.name.starts_with("bytearray")) {
            rows.retain(|row| !row.name.starts_with("bytearray"));
        }
        let args = args.after(receiver);
        if let Some(row) = rows.iter().find(|row| matches!(row.effect, Effect::ReadsOutside(_))) {
            return self.apply(row, args);
        } else if is_untyped
            && !rows.is_empty()
            && rows.iter().all(|row| row.mutates.has_position(0))
        {
            return self.edit_plain(receiver, &args.label(name), &args.all()[1..]);
        }
        if rows.is_empty()
            && !is_untyped
            && matches!(name, "__setitem__" | "__delitem__")
            && self.is_changeable(&receiver.shape.kinds()[0])
        {
            return self.edit(receiver, name, &args.all()[1..]);
        }
        let is_protocol = matches!(name, "__getitem__" | "__contains__");
        match rows[..] {
            [row] if !is_untyped => return self.apply(row, args),
            [] if !is_untyped && !is_protocol && receiver.shape.any(|kind| !kind.is_scalar()) => {
                let class = self.world.builtin_type(&receiver.shape.kinds()[0]).unwrap_or("object");
                let doubt = self.unknown_call(&format!("{class}.{name}"));
                return self.unknown(doubt, &args.all());
            }
            _ if !is_untyped
                && !is_protocol
                && let Some(row) = rows.iter().find(|row| !row.mutates.is_empty()) =>
            {
                return self.apply(row, args);
            }
            _ => {}
        }
        self.untyped_method(&rows, name, &args)
    }

    /// A method that is the same in all the types that have it, or that none of them has.
    fn untyped_method(&mut self, rows: &[&'static Known], name: Name, args: &Args) -> Flow {
        let operands = args.all();
        let is_ours = |kind: &Kind| {
            self.is_changeable(kind) || matches!(kind, Kind::Client(_) | Kind::Singleton(_))
        };
        if rows.is_empty()
            && !name.starts_with("__") | (name == "__call__")
            && operands[1..].iter().any(|val| val.shape.any(is_ours))
        {
            let doubt = self.unknown_call(&self.excerpt());
            return self.unknown(doubt, &operands);
        }
        let mut specials: Vec<Name> =
            rows.iter().flat_map(|row| row.special_methods.iter().copied()).collect();
        specials.sort_unstable();
        specials.dedup();
        let pool =
            Shape::union(&operands.iter().map(|val| self.values(&val.shape)).collect::<Vec<_>>());
        let (called, mut terms) = self.callbacks(&operands[1..], &pool, &|_| false);
        let (receiver, label) = (&operands[0].shape, args.label(name));
        let mut shapes: Vec<Shape> =
            rows.iter().map(|row| self.result_shape(row, &pool, &operands)).collect();
        let is_new = !shapes.is_empty()
            && shapes
                .iter()
                .all(|shape| shape.sites().next().is_some() && !shape.has(&Kind::Plain));
        if name == "__contains__" {
            shapes = vec![Kind::Bool.into()];
        } else if name == "__getitem__" && !receiver.any(Kind::is_untyped) {
            let is_slice = operands.get(1).is_some_and(|index| !index.shape.all(Kind::is_integer));
            shapes = vec![
                self.values(receiver),
                if is_slice { receiver.clone() } else { Shape::default() },
            ];
        } else if !is_new
            && (receiver.any(Kind::is_untyped) || rows.is_empty())
            && Shape::union(&shapes).carrier() == crate::front::python::term::Carrier::Any
        {
            let passed = operands[1..].iter().map(|val| {
                val.shape.filter(|kind| !kind.is_scalar() && !matches!(kind, Kind::Value(_)))
            });
            let passed = passed.filter(|_| {
                rows.iter().any(|row| row.result == Sharing::Alias) && name != "__getitem__"
            });
            shapes = passed
                .chain([receiver.filter(|kind| matches!(kind, Kind::Held(_))).with(Kind::Plain)])
                .collect();
        }
        let extra: Vec<Val> = terms.drain(..).map(|term| Val::new(term, Kind::ANY)).collect();
        let before = self.terms(&operands);
        operands.iter().for_each(|operand| self.consume(operand, &label, &before));
        let shape = Shape::union(&shapes).join(&called.filter(|kind| kind.doubt().is_some()));
        let result = self.pure(
            &label,
            &operands.iter().copied().chain(&extra).collect::<Vec<_>>(),
            &specials,
            shape,
        )?;
        Some(if is_new { self.freshen(result) } else { result })
    }

    /// Checks the operands that a builtin may call. Gives their results, and what those depend on.
    fn callbacks(
        &mut self,
        operands: &[&Val],
        given: &Shape,
        is_called: &dyn Fn(usize) -> bool,
    ) -> (Shape, Vec<crate::ir::Expr>) {
        let (mut results, mut dependencies) = (Shape::default(), Vec::new());
        for (index, callback) in operands.iter().enumerate() {
            let is_code = |kind: &Kind| match kind {
                Kind::Function(..)
                | Kind::Memo(_)
                | Kind::Compound(Tag::Bound | Tag::Partial(_), _) => true,
                Kind::Known(name)
                    if known::lookup(name)
                        .is_some_and(|row| row.effect != Effect::Deterministic) =>
                {
                    true
                }
                _ => is_called(index) && !matches!(kind, Kind::None | Kind::Str | Kind::Value(_)),
            };
            let code = callback.narrowed(is_code);
            if code.shape.is_empty() {
                continue;
            }
            let probe = self.probe("a callback", |this| {
                let given =
                    given.with(Kind::Plain).filter(|kind| given.has(kind) || given.is_empty());
                let rest = this.container_shape("tuple", &given);
                let rest = this.compute("arguments", &[], rest);
                let one = this.compute("argument", &[], given);
                let is_builtin =
                    code.shape.all(|kind| matches!(kind, Kind::Known(_) | Kind::Class(_)));
                let args = if is_builtin && operands.len() <= 2 {
                    Args::of([one])
                } else {
                    Args { rest: Some(rest), ..Args::default() }
                };
                this.call(&code, args)
            });
            let captured = self.captured(&[&code.shape]);
            dependencies
                .extend(self.terms(&self.captured_values(&captured).iter().collect::<Vec<_>>()));
            dependencies.extend(
                probe
                    .dependencies
                    .into_iter()
                    .map(|term| crate::front::python::term::opaque("choice", &[term])),
            );
            results = results.join(&probe.result);
        }
        (results, dependencies)
    }

    /// A call of a row of the table. A method's receiver is the first argument.
    pub fn apply(&mut self, row: &'static Known, mut args: Args) -> Flow {
        let count = args.positional.len();
        let keywords: Vec<Name> = args.keywords.iter().map(|(name, _)| *name).collect();
        let is = |parameters: &known::Parameters, index: usize| match index.checked_sub(count) {
            None => parameters.has_position(index),
            Some(index) => keywords
                .get(index)
                .map_or(!parameters.is_empty(), |name| parameters.has_keyword(name)),
        };
        let takes_elements =
            |index| is(&row.iterates, index) && !(count > 1 && matches!(&*row.name, "max" | "min"));
        for index in (0..count).filter(|&index| takes_elements(index) && !is(&row.mutates, index)) {
            let operand = &args.positional[index];
            let is_mapping = row.special_methods.contains(&"keys");
            args.positional[index] = match self
                .builtin_part(operand)
                .filter(|_| is_mapping && operand.shape.only().is_some())
            {
                Some(part) => part,
                None if is_mapping && self.has_instance(operand) => {
                    self.unsupported("a mapping of this class", &[operand])?
                }
                None if self.has_instance(operand) => self.iterable(operand)?,
                None => continue,
            };
        }
        let operands = args.all();
        match row.effect {
            Effect::ReadsOutside(what) => {
                let doubt = self.reads_outside(&row.name, what);
                return if row.mutates.is_empty() {
                    self.unknown_result(doubt, &operands)
                } else {
                    self.unknown(doubt, &operands)
                };
            }
            Effect::Reflection => return self.reflection(&row.name, &operands),
            Effect::Identity => {
                let doubt = self.doubt(
                    "identity",
                    "`id` tells apart equal objects, and a new object may get an old one's",
                );
                return self.unknown_result(doubt, &operands);
            }
            Effect::Deterministic | Effect::WritesOutside => {}
        }
        let only_stores = row.mutates.has_position(0)
            && row.iterates.is_empty()
            && row.special_methods.is_empty();
        if let Some(doubt) =
            operands.iter().find_map(|val| val.shape.doubt()).filter(|_| !only_stores)
        {
            return if row.mutates.is_empty() {
                self.unknown_result(doubt, &operands)
            } else {
                self.unknown(doubt, &operands)
            };
        }
        let is_method = row.name.rsplit_once('.').is_some_and(|(owner, _)| {
            operands.first().is_some_and(|val| {
                val.shape.any(|kind| {
                    self.world
                        .builtin_type(kind)
                        .is_some_and(|class| known::is_subclass(class, owner))
                })
            })
        });
        let inputs = operands.iter().enumerate().filter(|&(index, _)| !is(&row.calls, index));
        let inputs = inputs.map(|(index, val)| {
            match takes_elements(index) || index >= count + keywords.len() {
                true => self.elements(&val.shape),
                false if index == 0 && (is_method || row.mutates.has_position(0)) => {
                    self.values(&val.shape)
                }
                false => val.shape.clone(),
            }
        });
        let inputs: Vec<Shape> = inputs.collect();
        let mut pool = Shape::union(&inputs);
        let given = match &*row.name {
            "itertools.starmap" => self.elements(&pool),
            _ if row.name.starts_with("re.") => Kind::Value("re.Match").into(),
            _ => pool.clone(),
        };
        let stores = row.calls.is_empty()
            && (only_stores || row.result != Sharing::Immutable && row.name != "iter");
        let (called, dependencies) =
            self.callbacks(if stores { &[] } else { &operands }, &given, &|index| {
                is(&row.calls, index)
            });
        let involved = self.involve(&operands, &row.special_methods);
        if !matches!(&*row.name, "sorted" | "max" | "min" | "filter" | "list.sort") {
            pool = pool.join(&called).join(&involved.result);
        }
        let doubts = called.join(&involved.result).filter(|kind| kind.doubt().is_some());
        let (name, terms) = (
            args.label(&row.name),
            [self.terms(&operands), dependencies, involved.dependencies].concat(),
        );
        let shape = match &*row.name {
            "map" | "itertools.starmap" => self.container_shape(ITERATOR, &called),
            "enumerate" => self.container_shape(
                ITERATOR,
                &Shape::compound(
                    Tag::Tuple,
                    [Kind::Int.into(), inputs.first().cloned().unwrap_or_default()],
                ),
            ),
            "zip" if args.simple().is_some() => {
                self.container_shape(ITERATOR, &Shape::compound(Tag::Tuple, inputs))
            }
            "sum" => {
                // With nothing to add, the result is the start itself.
                let start = operands.get(1).map(|start| start.shape.clone()).unwrap_or_default();
                self.binary_shape("add", &pool, &pool.with(Kind::Int)).with(Kind::Int).join(&start)
            }
            "next" if operands.first().is_some_and(|first| self.has_instance(first)) => {
                return self.operate(operands[0], "__next__", Vec::new());
            }
            _ => self.result_shape(row, &pool, &operands),
        };
        let is_done_at_once = row.iterates.is_empty() && row.calls.is_empty();
        if is_done_at_once && !row.total {
            self.may_raise(&name, &terms)?;
        }
        let result = self.compute(&name, &terms, shape.join(&doubts));
        for (index, operand) in operands.iter().enumerate() {
            if is(&row.mutates, index)
                && operand.shape.any(|kind| !self.is_changeable(kind) && *kind != Kind::None)
            {
                self.edit_plain(operand, &name, &operands[1..])?;
            } else if is(&row.mutates, index) {
                self.fill_from(operand, &pool, &operands[1..]);
                self.advance(operand, &format!("{name}.edits{index}"), &terms);
            } else if is(&row.iterates, index) {
                self.consume(operand, &format!("{name}{index}"), &terms);
            }
        }
        if !is_done_at_once && !row.total {
            self.may_raise(&name, &terms)?;
        }
        if row.result == Sharing::Iterator || self.may_be(&result, super::world::PROXY) {
            self.grow_all(&shape, SOURCE, &Shape::union(operands.iter().map(|val| &val.shape)));
        }
        let result = if row.result == Sharing::Alias || row.name == "iter" {
            result
        } else {
            self.freshen(result)
        };
        Some(self.derived(result, &operands))
    }
}
