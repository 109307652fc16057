//! Equality, identity, order, and the keys that a dict sees.

use super::arguments::Args;
use super::shape::{Kind, Shape, Tag};
use super::state::Val;
use super::world::{ClassId, ELEMENTS};
use super::{Flow, Lowering, Mode};
use crate::front::python::known;
use crate::front::python::syntax::{CmpOp, Name};
use crate::front::python::term::{self, Carrier, Form};
use crate::ir::{Expr, Op, Type};

/// Types of the table whose equal values cannot be told apart.
const EXACT_TYPES: [Name; 6] =
    ["bytes", "type", "re.Pattern", "datetime.date", "datetime.timedelta", "fractions.Fraction"];
const ORDERING: [Name; 5] = ["__eq__", "__lt__", "__le__", "__gt__", "__ge__"];

impl Lowering<'_> {
    pub fn compare(&mut self, operator: CmpOp, left: &Val, right: &Val) -> Flow {
        let (name, reflected) = match operator {
            CmpOp::Is => return Some(Val::bool(self.identical(left, right))),
            CmpOp::IsNot => return Some(Val::bool(self.identical(left, right).not())),
            CmpOp::In | CmpOp::NotIn => {
                let result = self.operate(right, "__contains__", vec![left.clone()])?;
                let truth = self.truth(&result)?;
                return Some(Val::bool(if operator == CmpOp::In { truth } else { truth.not() }));
            }
            CmpOp::Eq => ("__eq__", "__eq__"),
            CmpOp::NotEq => ("__ne__", "__ne__"),
            CmpOp::Lt => ("__lt__", "__gt__"),
            CmpOp::LtE => ("__le__", "__ge__"),
            CmpOp::Gt => ("__gt__", "__lt__"),
            CmpOp::GtE => ("__ge__", "__le__"),
        };
        self.dispatch(name, reflected, left, right, &|this, left, right| {
            this.compare_builtin(name, left, right)
        })
    }

    pub fn compare_builtin(&mut self, name: Name, left: &Val, right: &Val) -> Flow {
        if matches!(name, "__eq__" | "__ne__") {
            let equal = self.equal(left, right);
            let result = Val::bool(if name == "__eq__" { equal } else { equal.not() });
            return Some(self.derived(result, &[left, right]));
        }
        let is_scalar = |val: &Val| {
            val.shape.all(|k| k.is_untyped() || k.is_scalar() && !k.is_named() || *k == Kind::FLOAT)
        };
        if !is_scalar(left) || !is_scalar(right) {
            return self.pure(name, &[left, right], &ORDERING, Kind::Bool.into());
        }
        let [a, b] = [left, right].map(|val| self.numeric_term(val));
        self.check_numbers(name, [left, right], [&a, &b])?;
        let (x, y) = (Carrier::Int.unwrap(&a), Carrier::Int.unwrap(&b));
        let exact = match name {
            "__lt__" => x.binary(Op::Lt, &y),
            "__le__" => x.binary(Op::Le, &y),
            "__gt__" => y.binary(Op::Lt, &x),
            _ => y.binary(Op::Le, &x),
        };
        let are_integers = Form::Int.holds(&a).and(&Form::Int.holds(&b));
        Some(Val::bool(are_integers.ite(&exact, &term::test(name, &[a, b]))))
    }

    /// Whether comparing or adding raises depends only on types, so a number's value is left out.
    pub fn check_numbers(&mut self, name: &str, vals: [&Val; 2], terms: [&Expr; 2]) -> Option<()> {
        let is_number = |val: &Val| val.shape.all(|kind| kind.is_integer() || *kind == Kind::FLOAT);
        if vals.iter().all(|val| is_number(val)) || vals.iter().all(|val| val.is(&Kind::Str)) {
            return Some(());
        }
        let zero = Form::Int.of([Expr::int(0)]);
        let types = terms.map(|term| Form::Int.holds(term).ite(&zero, term));
        let are_integers = Form::Int.holds(terms[0]).and(&Form::Int.holds(terms[1]));
        let fails = are_integers.not().and(&term::test(&format!("{name}.raises"), &types));
        let error = term::opaque(&format!("{name}.error"), &types);
        self.raise_if(&fails, |_| super::doubts::unknown_error(error))
    }

    /// `==` without the program's own `__eq__` at the top.
    pub fn equal(&mut self, left: &Val, right: &Val) -> Expr {
        let is_identity = |kind: &Kind| kind.is_named() || *kind == Kind::None;
        if left.shape.all(is_identity) && !self.has_instance(right)
            || right.shape.all(is_identity) && !self.has_instance(left)
        {
            return self.identical(left, right);
        }
        let involved = self.involve(&[left, right], &["__eq__"]);
        let (a, b) = (self.key(left), self.key(right));
        let are_exact = [left, right].iter().all(|val| self.is_exact(&val.shape, true));
        let is_same_plain = a == b && left.shape.any(Kind::is_untyped);
        if are_exact && !is_same_plain && involved.dependencies.is_empty() {
            return a.equals(&b);
        }
        // A NaN is not equal to itself.
        let is_proper =
            term::test("equals_itself", &[vec![a.clone()], involved.dependencies].concat());
        a.equals(&b).and(&is_proper)
    }

    fn identical(&mut self, left: &Val, right: &Val) -> Expr {
        let is_open = |kind: &Kind| {
            kind.is_untyped()
                || kind.doubt().is_some()
                || matches!(kind, Kind::Foreign(_) | Kind::Value("type"))
        };
        let is_unique = |kind: &Kind| {
            kind.is_named()
                || matches!(
                    kind,
                    Kind::None
                        | Kind::Bool
                        | Kind::Client(_)
                        | Kind::Member(_)
                        | Kind::Value("type")
                )
        };
        let (a, b) = (self.term(left), self.term(right));
        if let Some(doubt) = left.shape.doubt().or(right.shape.doubt()) {
            self.now.state.doubt = Some(doubt);
        }
        for (one, other) in [(left, right), (right, left)] {
            if !one.shape.all(is_unique) {
                continue;
            } else if !one.shape.any(is_open)
                && other.shape.all(|kind| !is_open(kind) && !one.shape.has(kind))
            {
                return Expr::bool(false);
            }
            // A plain argument has no term of these forms, though it may be such an object.
            let is_sentinel = one.shape.all(|kind| {
                matches!(kind, Kind::None | Kind::Singleton(_) | Kind::Client(_) | Kind::Member(_))
            });
            let is_foreign = [one, other]
                .iter()
                .any(|val| val.shape.any(|kind| matches!(kind, Kind::Foreign(_))));
            if !is_sentinel && (other.shape.any(Kind::is_untyped) || is_foreign) {
                return a.equals(&b).or(&term::test("is", &[a.clone(), b.clone()]));
            }
            return a.equals(&b);
        }
        let entries = [left, right]
            .map(|val| self.now.state.entry(val).filter(|_| !val.shape.any(Kind::is_scalar)));
        match entries {
            [Some(_), Some(_)] if left.entry == right.entry => Expr::bool(true),
            [Some(x), Some(y)] if x.fresh && y.fresh => Expr::bool(false),
            _ if self.now.mode == Mode::Import => term::test("is", &[a, b]),
            _ => a.equals(&b).and(&Form::None.holds(&a).or(&self.havoc(Type::Bool))),
        }
    }

    /// A term that is the same for two values just if they are equal.
    pub fn key(&mut self, val: &Val) -> Expr {
        let term = self.term(val);
        if self.is_exact(&val.shape, false) {
            return term;
        }
        let is_tuple = |kind: &Kind| match kind {
            Kind::Compound(Tag::Record(class), _) => !self.defines(*class, "__eq__"),
            _ => matches!(kind, Kind::Compound(Tag::Tuple, _)),
        };
        let (tuples, others) = (val.narrowed(is_tuple), val.narrowed(|kind| !is_tuple(kind)));
        if tuples.shape.only().is_some() && !others.shape.any(|kind| !kind.is_scalar()) {
            let parts = self.parts(&tuples);
            let key = term::tuple(parts.iter().map(|part| self.key(part)).collect::<Vec<_>>());
            return match others.shape.is_empty() {
                true => key,
                false => term::is_scalar(&term).ite(&term::without_bool(&term), &key),
            };
        } else if self.is_exact(&val.shape.filter(|kind| *kind != Kind::Bool), false) {
            return term::without_bool(&term);
        } else if let Some(&Kind::Client(class)) = val.shape.only()
            && let Some(fields) = self.compared_fields(class)
        {
            let values: Vec<Val> =
                fields.into_iter().filter_map(|name| self.attribute(val, name)).collect();
            return term::boxed(
                "fields",
                term::tuple(values.iter().map(|v| self.key(v)).collect::<Vec<_>>()),
            );
        }
        let example = match self.reach(&val.shape).contains(&Kind::FLOAT) {
            true => "`0.0` and `-0.0`",
            false => "two objects that are equal",
        };
        self.round.notes.coarse_key.get_or_insert(example);
        let term = term::without_bool(&term);
        term::is_scalar(&term)
            .ite(&term, &term::opaque("equality_class", std::slice::from_ref(&term)))
    }

    /// The fields that must be equal for two instances to be, if `==` is seen to say so.
    fn compared_fields(&self, class: ClassId) -> Option<Vec<Name>> {
        if self.defines(class, "__eq__") {
            return None;
        }
        let fields = self.world.class(class).fields.iter().filter(|field| field.is_compared);
        Some(fields.map(|field| field.name).collect())
    }

    /// Whether equal values of the shape have the same term, or the same `key` if `normalised`.
    pub fn is_exact(&mut self, shape: &Shape, normalised: bool) -> bool {
        self.is_exact_within(shape, normalised, 0)
    }

    fn is_exact_within(&mut self, shape: &Shape, normalised: bool, depth: usize) -> bool {
        let passes_for_another = |kind: &Kind| match *kind {
            Kind::Member(class) => self.world.class(class).is_mixed_enum,
            _ => *kind == Kind::Value("fractions.Fraction"),
        };
        let values = shape.filter(|kind| !matches!(kind, Kind::None | Kind::Unbound));
        if values.kinds().len() > 1 && values.any(passes_for_another) {
            return false;
        }
        shape.kinds().iter().all(|kind| match kind {
            Kind::Bool => normalised,
            Kind::Unbound | Kind::None | Kind::Int | Kind::Str | Kind::Plain | Kind::Held(_) => {
                true
            }
            Kind::Member(_) | Kind::Unknown(_) => true,
            Kind::Value(class) => EXACT_TYPES.contains(class),
            Kind::Compound(Tag::Record(_), _) if !normalised => false,
            Kind::Compound(tag, parts) => {
                !matches!(tag, Tag::Record(class) if self.defines(*class, "__eq__"))
                    && parts.iter().all(|part| self.is_exact_within(part, normalised, depth))
            }
            Kind::Nested(leaves) => self.is_exact_within(leaves, false, depth),
            Kind::Object { .. } => {
                let elements = self.held(kind, ELEMENTS);
                matches!(self.world.builtin_type(kind), Some("tuple" | "list" | "frozenset"))
                    && depth < 4
                    && self.is_exact_within(&elements, false, depth + 1)
            }
            _ => self.world.class_of(kind).is_none_or(|class| {
                let info = self.world.class(class);
                !self.defines(class, "__eq__")
                    && info.fields.is_empty()
                    && info.builtin_part().is_none()
            }),
        })
    }

    pub fn type_of(&mut self, val: &Val) -> Val {
        let class = |this: &Self, kind: &Kind| match (
            this.world.class_of(kind),
            this.world.builtin_type(kind),
        ) {
            (Some(class), _) => Some(Kind::Class(class)),
            (_, Some(name)) if known::lookup(name).is_some() || name == "None" => {
                Some(Kind::Known(name))
            }
            _ => None,
        };
        let abstract_type = |this: &mut Self, val: &Val| {
            let args = [this.term(val)];
            this.compute("type", &args, Kind::Value("type").into())
        };
        if val.shape.doubt().is_some() {
            return Val {
                shape: val.shape.filter(|kind| kind.doubt().is_some()),
                ..abstract_type(self, val)
            };
        }
        let result = self.fork(val, &|this, val| {
            let classes: Option<Vec<Kind>> =
                val.shape.kinds().iter().map(|kind| class(this, kind)).collect();
            let Some(classes) = classes.map(Shape::new) else {
                return Some(abstract_type(this, val));
            };
            let mut term = match classes.only() {
                Some(class) => return Some(this.world.named(class.clone())),
                None => abstract_type(this, val).term,
            };
            for (form, name) in [(Form::Bool, "bool"), (Form::Int, "int"), (Form::Str, "str")] {
                term = form.holds(&val.term).ite(&this.world.named(Kind::Known(name)).term, &term);
            }
            Some(Val::new(term, classes))
        });
        result.unwrap_or_else(Val::none)
    }

    pub fn is_instance(&mut self, val: &Val, classes: &Val) -> Flow {
        let args = Args::of([val.clone(), classes.clone()]);
        if let Some(doubt) = val.shape.doubt().or(self.deep_doubt(&classes.shape)) {
            return self.unknown_result(doubt, &args.all());
        }
        let verdict = |this: &Self, shape: &Shape| {
            let mut verdicts =
                shape.kinds().iter().map(|kind| this.is_instance_kind(kind, &classes.shape));
            let first = verdicts.next()??;
            verdicts.all(|verdict| verdict == Some(first)).then_some(first)
        };
        if let Some(truth) = verdict(self, &val.shape) {
            return Some(Val::bool(Expr::bool(truth)));
        }
        self.fork(val, &|this, val| {
            let mut truth =
                match verdict(this, &val.shape.filter(|kind| !kind.is_scalar() || kind.is_named()))
                {
                    Some(truth) => Expr::bool(truth),
                    None => term::test("isinstance", &this.terms(&[val, classes])),
                };
            let scalars = [
                (Form::None, Kind::None),
                (Form::Bool, Kind::Bool),
                (Form::Int, Kind::Int),
                (Form::Str, Kind::Str),
            ];
            for (form, kind) in scalars {
                let is_exact = val.shape.has(&kind) && !val.shape.any(Kind::is_untyped);
                if let Some(verdict) =
                    this.is_instance_kind(&kind, &classes.shape).filter(|_| is_exact)
                {
                    truth = form.holds(&val.term).ite(&Expr::bool(verdict), &truth);
                }
            }
            Some(Val::bool(truth))
        })
    }

    pub fn is_instance_kind(&self, kind: &Kind, classes: &Shape) -> Option<bool> {
        let base = classes.only()?;
        if let Kind::Compound(Tag::Tuple, parts) = base {
            let verdicts: Vec<_> =
                parts.iter().map(|part| self.is_instance_kind(kind, part)).collect();
            return if verdicts.contains(&Some(true)) {
                Some(true)
            } else {
                (!verdicts.contains(&None)).then_some(false)
            };
        }
        let class = match (self.world.class_of(kind), self.world.builtin_type(kind), kind) {
            (Some(class), ..) => Kind::Class(class),
            (_, Some(name), _) if known::lookup(name).is_some() || name == "None" => {
                Kind::Known(name)
            }
            (.., Kind::Class(_)) => Kind::Known("type"),
            (.., Kind::Function(..)) => Kind::Known("types.FunctionType"),
            _ => return None,
        };
        self.is_subclass(&class, base)
    }
}
