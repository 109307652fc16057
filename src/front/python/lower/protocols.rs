//! Special methods: how builtin operations reach the program's own code.

use super::arguments::Args;
use super::calls::Probe;
use super::shape::{Kind, Shape, Tag};
use super::state::Val;
use super::world::{ClassId, ITERATOR};
use super::{Flow, Lowering};
use crate::front::python::syntax::Name;
use crate::front::python::term::{self, Carrier, Form};
use crate::ir::Expr;

pub const HASHING: [Name; 2] = ["__hash__", "__eq__"];
pub const TEXT: [Name; 3] = ["__str__", "__repr__", "__format__"];

impl Lowering<'_> {
    pub fn has_instance(&self, val: &Val) -> bool {
        val.shape.any(|kind| self.world.class_of(kind).is_some())
    }

    /// What an operator does that looks for the special method `name`.
    pub fn operate(&mut self, object: &Val, name: Name, args: Vec<Val>) -> Flow {
        let args = Args::of(args);
        if let Some(doubt) = object.shape.doubt() {
            self.check_reflected_edit(doubt, name);
            return self.unknown(doubt, &args.after(object).all());
        }
        self.fork(object, &|this, object| match object.shape.kinds()[0] {
            Kind::Known("sys.modules") => match args.positional.first().and_then(Val::as_str) {
                Some(module) if name == "__getitem__" => Some(
                    this.world.named(Kind::Module(crate::front::python::syntax::intern(module))),
                ),
                _ => this.reflection("sys.modules", &args.all()),
            },
            Kind::Class(class) if this.world.class(class).is_enum => {
                let shape = if name == "__getitem__" { Kind::Member(class) } else { Kind::Bool };
                this.pure(name, &args.clone().after(object).all(), &[], shape.into())
            }
            // As for `A | B`, a union is the tuple of its classes.
            Kind::Known("typing.Union") if name == "__getitem__" => {
                Some(this.compose(Tag::Tuple, args.positional.clone()))
            }
            Kind::Known("typing.Optional") if name == "__getitem__" => {
                Some(this.compose(Tag::Tuple, [&args.positional[..], &[Val::none()]].concat()))
            }
            // A generic alias stands for its class.
            Kind::Class(_) | Kind::Known(_) if name == "__getitem__" => Some(object.clone()),
            Kind::Foreign(outer) => this.call_foreign(outer, &args),
            Kind::None => this.throw("TypeError"),
            _ if this.has_instance(object) => match this.special(object, name) {
                Some(method) => this.call(&method, args.clone()),
                None if name == "__contains__" => {
                    let elements = this.iterable(object)?;
                    this.call_method(&elements, name, args.clone())
                }
                None => this.throw("TypeError"),
            },
            _ => this.call_method(object, name, args.clone()),
        })
    }

    /// A builtin value with the elements that iterating over `val` gives.
    pub fn iterable(&mut self, val: &Val) -> Flow {
        if let Some(doubt) = val.shape.doubt() {
            return self.unknown(doubt, &[val]);
        }
        let is_special = |kind: &Kind| match kind {
            Kind::Compound(Tag::Record(class), _) => self.defines(*class, "__iter__"),
            Kind::Foreign(_) | Kind::Compound(Tag::Namespace, _) => true,
            _ => self.world.class_of(kind).is_some(),
        };
        if !val.shape.any(is_special) {
            return Some(val.clone());
        }
        let result = self.fork(val, &|this, val| match this.special(val, "__iter__") {
            Some(method) => this.call(&method, Args::default()),
            None => Some(val.clone()),
        })?;
        match result
            .shape
            .any(|kind| matches!(kind, Kind::Foreign(_) | Kind::Compound(Tag::Namespace, _)))
            || self.has_instance(&result)
        {
            true => self.unsupported("iteration over this object", &[&result]),
            false => Some(result),
        }
    }

    pub fn check_iterable(&mut self, val: &Val) -> Option<()> {
        let is_iterable = |kind: &Kind| match kind {
            Kind::Object { .. } | Kind::Str | Kind::Value("bytes" | "range") | Kind::Nested(_) => {
                true
            }
            _ => matches!(kind, Kind::Compound(Tag::Tuple | Tag::Record(_), _) | Kind::None),
        };
        if val.shape.has(&Kind::None) {
            self.throw_if(&Form::None.holds(&val.term), "TypeError")?;
        }
        if !val.shape.all(is_iterable) {
            let is_not = term::test("is_not_iterable", &[self.term(val)]);
            self.throw_if(&is_not, "TypeError")?;
        }
        Some(())
    }

    /// Iterating over an iterator uses it up.
    pub fn consume(&mut self, val: &Val, operation: &str, args: &[Expr]) {
        if self.may_be(val, ITERATOR) {
            let iterators = val.narrowed(|kind| self.world.builtin_type(kind) == Some(ITERATOR));
            self.advance(
                &iterators,
                &format!("{operation}.consumes"),
                &[args, &[self.now.state.aliasing()]].concat(),
            );
        }
    }

    pub fn truth(&mut self, val: &Val) -> Option<Expr> {
        if let Some(doubt) = val.shape.doubt() {
            let unknown = self.unknown_result(doubt, &[val])?;
            self.now.state.doubt = Some(doubt);
            return Some(term::test("bool", &[unknown.term]));
        } else if val.is(&Kind::Bool) {
            return Some(Carrier::Bool.unwrap(&val.term));
        }
        let truth = self.fork(val, &|this, val| this.truth_of(val).map(Val::bool))?;
        if self.now.mode.runs_once() {
            self.now.state.doubt = self.now.state.doubt.or(self.deep_doubt(&val.shape));
        }
        Some(Carrier::Bool.unwrap(&truth.term))
    }

    fn truth_of(&mut self, val: &Val) -> Option<Expr> {
        let zero = Expr::int(0);
        Some(match &val.shape.kinds()[0] {
            Kind::None => Expr::bool(false),
            Kind::Compound(Tag::Tuple, parts) => Expr::bool(!parts.is_empty()),
            Kind::Member(_) => term::test("bool", &[self.term(val)]),
            Kind::Foreign(name) => {
                let unknown = self.call_foreign(name, &Args::default())?;
                return self.truth(&unknown);
            }
            _ if self.has_instance(val) => {
                let method = self.special(val, "__bool__").or_else(|| self.special(val, "__len__"));
                let Some(method) = method else { return Some(Expr::bool(true)) };
                let result = self.call(&method, Args::default())?;
                return self.truth(&result);
            }
            Kind::Object { .. } if self.may_be(val, ITERATOR) => Expr::bool(true),
            Kind::Object { .. } if !self.may_be(val, "") => self.length(val).equals(&zero).not(),
            kind if kind.is_named() || matches!(kind, Kind::Compound(..)) => Expr::bool(true),
            _ if val.shape.all(|kind| matches!(kind, Kind::Value("re.Match" | "re.Pattern"))) => {
                Expr::bool(true)
            }
            _ => {
                let term = self.numeric_term(val);
                let other = Form::Str.holds(&term).ite(
                    &term.equals(&term::string("")).not(),
                    &Form::None
                        .holds(&term)
                        .not()
                        .and(&term::test("bool", std::slice::from_ref(&term))),
                );
                Form::Int.holds(&term).ite(&Carrier::Int.unwrap(&term).equals(&zero).not(), &other)
            }
        })
    }

    /// Hashes a value that is to be a key.
    pub fn hash(&mut self, key: &Val) -> Option<()> {
        if key.shape.all(|kind| kind.is_scalar() && !kind.is_named() || kind.is_untyped()) {
            return Some(());
        } else if let Some(doubt) = key.shape.doubt() {
            self.unknown_result(doubt, &[key])?;
        }
        let is_inside =
            |site: &super::world::Site, _| site.class == super::world::SiteClass::Builtin("tuple");
        let kinds = self.reach_through(&key.shape, &is_inside);
        if kinds.iter().any(|kind| self.is_changeable(kind) && self.world.class_of(kind).is_none())
        {
            let is_unhashable = term::test("is_unhashable", &[self.term(key)]);
            self.throw_if(&is_unhashable, "TypeError")?;
        }
        self.involve(&[key], &HASHING);
        Some(())
    }

    /// The deterministic operation `name`, which may raise and may call these special methods.
    pub fn pure(&mut self, name: &str, operands: &[&Val], specials: &[Name], shape: Shape) -> Flow {
        if let Some(doubt) = operands.iter().find_map(|operand| operand.shape.doubt()) {
            return self.unknown_result(doubt, operands);
        }
        let involved = self.involve(operands, specials);
        let args = [self.terms(operands), involved.dependencies].concat();
        self.may_raise(name, &args)?;
        let result = self.compute(
            name,
            &args,
            shape.join(&involved.result.filter(|kind| kind.doubt().is_some())),
        );
        Some(self.derived(result, operands))
    }

    /// Checks the special methods that an operation may call on its operands or their elements.
    pub fn involve(&mut self, operands: &[&Val], specials: &[Name]) -> Probe {
        let mut all = Probe::default();
        let shape = Shape::union(operands.iter().map(|operand| &operand.shape));
        if shape.all(|kind| kind.is_scalar() && !kind.is_named() || kind.is_untyped()) {
            return all;
        }
        let opens = |class: ClassId| self.is_transparent(class);
        let opaque: Vec<ClassId> =
            (0..self.world.classes.len()).map(ClassId).filter(|&c| !opens(c)).collect();
        let follows = |site: &super::world::Site, _| !matches!(site.class, super::world::SiteClass::Instance(class) if opaque.contains(&class));
        for kind in self.reach_through(&shape, &follows) {
            let probe = match (&kind, self.world.class_of(&kind)) {
                (Kind::Foreign(name), _) if !specials.is_empty() || shape.has(&kind) => {
                    self.probe("a builtin", |this| this.call_foreign(name, &Args::default()))
                }
                (Kind::Compound(Tag::Namespace, _), _) => {
                    self.probe("a builtin", |this| this.reflection("__dict__", &[]))
                }
                (_, Some(class)) if !specials.is_empty() => {
                    self.involve_class(class, &kind, specials)
                }
                _ => continue,
            };
            all.result = all.result.join(&probe.result);
            all.dependencies.extend(probe.dependencies);
        }
        all
    }

    /// Whether builtin operations look at an instance's fields without code of its class.
    fn is_transparent(&self, class: ClassId) -> bool {
        let class = self.world.class(class);
        class.is_record
            || class.is_enum
            || class.builtin_part().is_some()
            || !class.fields.is_empty()
    }

    fn involve_class(&mut self, class: ClassId, kind: &Kind, specials: &[Name]) -> Probe {
        let has_text = ["__repr__", "__str__"]
            .iter()
            .any(|name| specials.contains(name) && self.defines(class, name));
        let shows_address = specials.contains(&"__repr__") && !has_text;
        let compares_identity =
            specials.contains(&"__eq__") && !self.defines(class, "__eq__") && kind.site().is_some();
        let mut all = Probe::default();
        if !self.is_transparent(class) && shows_address {
            self.doubt("identity", "the text of an object without `__repr__` shows its address");
        } else if !self.is_transparent(class) && compares_identity {
            all.dependencies.push(self.havoc(crate::ir::Type::Int));
        }
        let info = self.world.class(class);
        let (doubt, fields) = (info.doubt.or(info.unknown_base()), info.fields.clone());
        let defined: Vec<Name> =
            specials.iter().copied().filter(|name| self.defines(class, name)).collect();
        let has_hidden_state =
            self.is_transparent(class) && matches!(kind, Kind::Client(_) | Kind::Singleton(_));
        if defined.is_empty() && doubt.is_none() && !has_hidden_state {
            return all;
        }
        let probe = self.probe("a special method that a builtin calls", |this| {
            let sample = this.compute("element", &[], kind.clone().into());
            let mut results = Shape::default();
            if let Some(doubt) = doubt {
                results = this.unknown_result(doubt, &[])?.shape;
            }
            if has_hidden_state {
                results = results
                    .join(&this.builtin_part(&sample).map(|part| part.shape).unwrap_or_default());
                let hashes_only = specials.iter().all(|name| HASHING.contains(name));
                for field in fields.iter().filter(|field| field.is_compared || !hashes_only) {
                    this.field(&sample, field.name);
                }
            }
            for name in defined {
                let method = this.special(&sample, name)?;
                let args = match name {
                    "__format__" | "__getattr__" => {
                        vec![this.compute("element", &[], Kind::Str.into())]
                    }
                    "__getitem__" | "__missing__" | "__contains__" => {
                        vec![this.compute("element", &[], Kind::Plain.into())]
                    }
                    _ if super::operators::is_binary_method(name) => vec![sample.clone()],
                    _ => Vec::new(),
                };
                let result = this.attempt(
                    |this| this.call(&method, Args::of(args)),
                    |_, v| Some(v),
                    |_, _| Some(Val::none()),
                )?;
                if !HASHING.contains(&name) && !TEXT.contains(&name)
                    || result.shape.doubt().is_some()
                {
                    results = results.join(&result.shape);
                }
            }
            Some(Val::new(term::none(), results))
        });
        all.dependencies.extend(probe.dependencies);
        Probe { result: probe.result, ..all }
    }
}
