//! Truth, equality, identity, types, and the keys that a dict sees.

use super::term::{self, Carrier, Form};
use super::values::{Detail, Val};
use super::{Flow, Lowering};
use crate::front::python::known;
use crate::front::python::summary::*;
use crate::ir::{Expr, Type};

impl Lowering<'_> {
    pub(super) fn truth(&mut self, val: &Val) -> Option<Expr> {
        let s = self.s;
        let is_true = |it: Object| match it {
            Object::Instance(class, _) => {
                s[class].kind != ClassKind::Enum
                    && s[class].lineage.iter().all(|it| matches!(it.0, Base::Class(_)))
                    && !s.defines(class, "__bool__")
                    && !s.defines(class, "__len__")
            }
            _ => matches!(
                it,
                Object::Function(..)
                    | Object::Bound(..)
                    | Object::Wrapper(..)
                    | Object::Module(_)
                    | Object::Container("object", ..)
                    | Object::Scalar("re.Match" | "re.Pattern")
            ),
        };
        let term = &val.term;
        if val.refs.is_empty() {
            return Some(term::test("truth", std::slice::from_ref(term)));
        } else if let Some((_, items)) = self.items(val).filter(|_| self.home(val).is_none()) {
            return Some(Expr::bool(!items.is_empty()));
        } else if self.all_are(val, |it| it == Object::NONE || is_true(it)) {
            return Some(
                Form::None
                    .holds(term)
                    .not()
                    .or(&Expr::bool(!self.may_be(val, |it| it == Object::NONE))),
            );
        } else if let Some(text) = val.as_str() {
            return Some(Expr::bool(!text.is_empty()));
        }
        let is_bare = |this: &Self, item: Ref| {
            this.table_slot(item).filter(|_| {
                s.class_of(item.object())
                    .is_none_or(|it| !s.defines(it, "__bool__") && !s.defines(it, "__len__"))
            })
        };
        let result = self.fork(val, is_bare, &|this, val, slot| {
            if let Some(table) = this.home(val).filter(|_| slot.is_some()) {
                let size = this.size(&table);
                return Some(this.boolean(size.equals(&Expr::int(0)).not()));
            }
            let is_scalar =
                this.all_are(val, |it| matches!(it, Object::NONE | Object::BOOL | Object::INT));
            let is_total = !this.may_be(val, |it| {
                matches!(it, Object::Instance(..) | Object::Opaque(..) | Object::Lost(_))
            });
            let work = super::opaque::Work {
                is_total,
                results: vec![s.common(Object::BOOL)],
                ..this.work_here()
            };
            let other = if is_scalar {
                Expr::bool(false)
            } else {
                Carrier::Bool.unwrap(&this.perform("truth", &[val], work)?.term)
            };
            let number = Form::Int
                .holds(&val.term)
                .ite(&Carrier::Int.unwrap(&val.term).equals(&Expr::int(0)).not(), &other);
            let truth = Form::Bool.holds(&val.term).ite(&Carrier::Bool.unwrap(&val.term), &number);
            Some(this.boolean(Form::None.holds(&val.term).not().and(&truth)))
        })?;
        Some(Carrier::Bool.unwrap(&result.term))
    }

    pub(super) fn identical(&mut self, left: &Val, right: &Val) -> Expr {
        let s = self.s;
        let is_open = |it: Object| it.is_untyped() || it == Object::Scalar("type");
        let is_sentinel = |this: &Self, item: &Ref| match s[*item] {
            Object::NONE | Object::BOOL | Object::Container("object", ..) => {
                s.is_single(item.object()) || !s[*item].has_age()
            }
            Object::Instance(class, _) => {
                s[class].kind == ClassKind::Enum || this.sole_term(*item).is_some()
            }
            _ => false,
        };
        let is_unique = |this: &Self, item: &Ref| {
            is_sentinel(this, item)
                || this.sole_term(*item).is_some() && s[*item].scalar_type().is_none()
                || s.class_of(item.object()).is_some_and(|class| {
                    s[class].fields.is_empty() && s[class].builtin_base().is_none()
                }) && !item.is_new()
                    && this.plan.has_identity(item.object())
        };
        let (a, b) = (&left.term, &right.term);
        for (one, other) in [(left, right), (right, left)] {
            if one.refs.is_empty() || !one.refs.iter().all(|it| is_unique(self, it)) {
                continue;
            }
            let is_shared =
                other.refs.iter().any(|it| one.refs.iter().any(|own| own.object() == it.object()));
            let is_private = self.all_are(one, |it| matches!(it, Object::Container("object", ..)))
                && one.refs.iter().all(|it| !s.is_exposed(it.object(), Exposure::Seen));
            let may_be_it = |it: Object| is_open(it) && (it.is_lost() || !is_private);
            return match (
                is_shared || self.may_be(other, may_be_it),
                one.refs.iter().all(|it| is_sentinel(self, it)),
            ) {
                (false, _) => Expr::bool(false),
                // A plain argument has no term of such a form, though it may be such an object.
                (true, false) if self.may_be(other, is_open) => {
                    a.equals(b).or(&term::test("is", &[a.clone(), b.clone()]))
                }
                (true, _) => a.equals(b),
            };
        }
        let (a, b) = (self.snapshot(left), self.snapshot(right));
        let is_same = term::is_scalar(&a)
            .and(&Form::Int.holds(&a).or(&Form::Str.holds(&a)).not())
            .or(&self.choice(Type::Bool, None));
        let is_traced = self.has_edited_parts(left) || self.has_edited_parts(right);
        if left.identity == right.identity {
            Expr::bool(true)
        } else {
            a.equals(&b).or(&Expr::bool(is_traced)).and(&is_same)
        }
    }

    /// `==`, if no code or slot bears on it.
    pub(super) fn equal(&mut self, left: &Val, right: &Val) -> Option<Expr> {
        let effects = self.plan.effects_at(self.now.at);
        let is_quiet = effects.reads.is_empty()
            && effects.volatile.is_none()
            && !effects.calls_function
            && !effects.is_unsteady;
        let is_known = |val: &Val| {
            !self.may_be(val, |it| {
                matches!(
                    it,
                    Object::Opaque(..) | Object::Lost(_) | Object::Foreign(_) | Object::Resource(_)
                )
            })
        };
        let is_scalar = |val: &Val| self.all_are(val, |it| it.scalar_type().is_some());
        (is_quiet && is_known(left) && is_known(right) || is_scalar(left) && is_scalar(right))
            .then_some(())?;
        let is_traced = self.has_edited_parts(left) || self.has_edited_parts(right);
        let both = [&left.refs[..], &right.refs].concat();
        let has_plain = |val: &Val| self.may_be(val, |it| matches!(it, Object::Plain(_)));
        let meets_bool = |a: &Val, b: &Val| {
            has_plain(a) && !has_plain(b) && self.may_be(b, |it| it == Object::BOOL)
        };
        let may_mix = meets_bool(left, right)
            || meets_bool(right, left)
            || self.plan.mixes_truths(&both) && self.plan.passes_truths();
        let is_exact = self.plan.is_exact(&both) && !is_traced && !may_mix;
        if is_exact && !(left.term == right.term && has_plain(left)) {
            return Some(self.snapshot(left).equals(&self.snapshot(right)));
        }
        let [a, b] = [left, right].map(|val| term::without_bool(&self.key(val, &both)));
        // A NaN is not equal to itself.
        let is_proper = term::is_scalar(&a)
            .and(&Expr::bool(a != b))
            .or(&term::test("equals_itself", std::slice::from_ref(&a)));
        Some(a.equals(&b).and(&is_proper))
    }

    /// A term that is the same for two values just if they are equal. `rivals` are all that the
    /// value may be compared with.
    pub(super) fn key(&mut self, val: &Val, rivals: &[Ref]) -> Expr {
        let s = self.s;
        let is_tuple = |it: &Ref| matches!(s[*it], Object::Container("tuple", ..));
        let (tuples, others): (Vec<Ref>, Vec<Ref>) = val.refs.iter().partition(|it| is_tuple(it));
        let are_scalar =
            others.iter().all(|&it| matches!(s[it], Object::NONE) || self.sole_term(it).is_some());
        let compound = if val.detail.is_some() {
            val.clone()
        } else {
            Val { refs: tuples.into(), ..val.clone() }
        };
        if let Some((class @ ("tuple" | "frozenset"), items)) =
            self.items(&compound).filter(|_| are_scalar || val.detail.is_some())
        {
            let inner = |index: usize| -> Vec<Ref> {
                let alike = rivals.iter().filter(|it| s.builtin_class(it.object()) == Some(class));
                let fields = |it: &Ref| {
                    if s.length(it.object()).is_some() && index < 8 {
                        vec![Field::Index(index as u8), Field::Anywhere]
                    } else {
                        vec![Field::Items]
                    }
                };
                alike
                    .flat_map(|it| {
                        fields(it).into_iter().flat_map(|field| s.held(Place(it.object(), field)))
                    })
                    .copied()
                    .collect()
            };
            let parts = term::tuple(
                items
                    .iter()
                    .enumerate()
                    .map(|(index, item)| self.key(item, &inner(index)))
                    .collect::<Vec<_>>(),
            );
            return match class {
                "tuple" if others.is_empty() || val.detail.is_some() => parts,
                "tuple" => term::is_scalar(&val.term).ite(&val.term, &parts),
                _ => term::boxed(class, parts),
            };
        }
        let term = self.snapshot(val);
        let (bools, rest): (Vec<Ref>, Vec<Ref>) =
            val.refs.iter().partition(|&&it| s[it] == Object::BOOL);
        let has_plain = self.may_be(val, |it| matches!(it, Object::Plain(_)));
        let inside = s.reach(&rest, |it| s.builtin_class(it.object()).is_some());
        let hides_bool = inside.iter().any(|&it| s[it] == Object::BOOL)
            && !inside.iter().any(|&it| matches!(s[it], Object::Plain(_)));
        let is_compound = rest.iter().any(|&it| {
            matches!(
                s[it],
                Object::Container(..) | Object::Instance(..) | Object::Scalar("fractions.Fraction")
            )
        });
        let compared: Vec<Ref> = rest
            .iter()
            .chain(rivals.iter().filter(|&&it| is_compound && s[it] != Object::BOOL))
            .chain(bools.iter().filter(|_| is_compound))
            .copied()
            .collect();
        let coarseness = self
            .plan
            .coarseness(&compared, 0)
            .or(self.has_edited_parts(val).then_some("two objects that are equal"));
        match coarseness.or(hides_bool.then_some("`1` and `True`")) {
            None if bools.is_empty()
                || has_plain
                    && !self.may_be(val, |it| it == Object::INT)
                    && !self.plan.passes_truths() =>
            {
                term
            }
            None => term::without_bool(&term),
            Some(example) => {
                if !has_plain || coarseness != Some("`1`, `1.0` and `True`") {
                    self.notes.coarse_key.get_or_insert(example);
                }
                let term = term::without_bool(&term);
                let is_bare = term::is_scalar(&term).and(&Form::Named.holds(&term).not().or(
                    &Expr::bool(!self.may_be(val, |it| {
                        matches!(it, Object::Instance(..) | Object::Container(..))
                    })),
                ));
                is_bare.ite(&term, &term::opaque("equality_class", std::slice::from_ref(&term)))
            }
        }
    }

    /// A number, as a function that treats equal numbers alike sees it.
    pub(super) fn by_value(&mut self, val: &Val) -> Val {
        let is_builtin = |it: &Ref| match self.s[*it] {
            Object::Plain(_) => !self.plan.is_type_tested(*it),
            Object::STRAY => true,
            other => matches!(
                other.scalar_type(),
                Some("None" | "bool" | "int" | "float" | "str" | "bytes")
            ),
        };
        if !val.refs.iter().all(is_builtin) {
            return val.clone();
        }
        // It is no key, so it is no excuse for a counterexample.
        let note = self.notes.coarse_key;
        let term = self.key(val, &[]);
        self.notes.coarse_key = note;
        Val { term, ..val.clone() }
    }

    pub(super) fn type_of(&mut self, val: &Val) -> Val {
        let s = self.s;
        let class = |item: &Ref| match s[*item] {
            Object::Instance(class, _) => Some(s[class].object),
            _ => s.id_of(Object::Known(s.builtin_class(item.object())?)),
        };
        let classes: Option<Vec<Ref>> =
            val.refs.iter().map(|it| Some(Ref::new(class(it)?, Age::Old))).collect();
        let mut term = term::some_class("type", &[self.snapshot(val)]);
        for (form, name) in [(Form::Bool, "bool"), (Form::Int, "int"), (Form::Str, "str")] {
            term = form.holds(&val.term).ite(&term::named(name), &term);
        }
        let any = s
            .id_of(Object::Scalar("type"))
            .map_or(s.common(Object::ANY), |it| Ref::new(it, Age::Old));
        self.value(term, classes.unwrap_or(vec![any]))
    }

    pub(super) fn is_instance(&mut self, val: &Val, classes: &Val) -> Flow {
        let s = self.s;
        let wanted = self.elements(classes).unwrap_or(vec![classes.clone()]);
        let verdict = |item: Ref, class: &Val| match (
            s[item],
            class.refs.first().filter(|_| class.refs.len() == 1).map(|&it| s[it])?,
        ) {
            (_, Object::Class(base))
                if !s[base].is_single
                    || s[base].metaclass.is_some()
                    || s[base].kind == ClassKind::Protocol =>
            {
                None
            }
            (Object::Instance(own, _), _)
                if s[own].unknown_base().is_some() || s[own].lineage.iter().any(|it| !it.1) =>
            {
                None
            }
            (Object::Instance(own, _), Object::Class(base)) => s.derives(own, base).then_some(true),
            // It may have been annotated as any `Mapping`.
            (Object::Container("dict", _, Sort::Given(_)), _) => None,
            (object, Object::Known(base))
                if !base.contains('.') && base != "object" && !object.is_untyped() =>
            {
                let own = s.builtin_class(item.object()).filter(|it| known::is_complete(it))?;
                Some(known::is_subclass(own, base) || own == "bool" && base == "int")
            }
            _ => None,
        };
        let decided = |item: Ref| {
            Some(
                wanted
                    .iter()
                    .map(|class| verdict(item, class))
                    .collect::<Option<Vec<bool>>>()?
                    .contains(&true),
            )
        };
        if val.refs.iter().all(|&it| decided(it).is_some())
            && !matches!(val.detail.as_deref(), Some(Detail::Items("view", _)))
        {
            return self.fork(val, |_, item| decided(item), &|this, _, truth| {
                Some(this.boolean(Expr::bool(*truth == Some(true))))
            });
        }
        let is_total = !self.plan.effects_at(self.now.at).calls_function;
        self.perform(
            "isinstance",
            &[val, classes],
            super::opaque::Work { is_total, ..self.work_here() },
        )
    }
}
