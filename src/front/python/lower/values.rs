//! Values: a term, the objects that it may stand for, and what else is known of it.

use std::rc::Rc;

use super::opaque::Work;
use super::term::{self, Carrier, Form};
use super::{Flow, Lowering};
use crate::front::python::cause::Cause;
use crate::front::python::plan::Effects;
use crate::front::python::summary::*;
use crate::front::python::syntax::{Constant, Name};
use crate::ir::{Expr, Type};

#[derive(Clone)]
pub struct Val {
    pub term: Expr,
    pub refs: Rc<[Ref]>,
    /// Two values with the same number are the same object.
    pub identity: usize,
    pub detail: Option<Rc<Detail>>,
    /// The only instances whose slots can be reached through it, if that is known.
    pub anchors: Option<Rc<[Expr]>>,
}

pub enum Detail {
    /// A container's type and elements. A mapping has keys and values in turn.
    Items(Name, Vec<Val>),
    /// A callable and its first argument.
    Bound(Val, Val),
    /// A builtin method, by name, and its receiver.
    Method(Name, Val),
    /// A function that this call defined: the serial number of its frame, and its defaults.
    Closure(usize, Vec<Val>),
    /// `staticmethod` of this.
    Static(Val),
    Namespace(Val),
    Super(ClassId, Val),
    Range(Expr, Expr),
    /// `enumerate` of this sequence, in the heading of a loop.
    Counted(Val),
    /// A list that is made with so many immutable elements.
    Length(usize),
    /// What a shift of plain values gave.
    Shifted,
    /// An iterator over the keys of this.
    Keys(Val),
}

impl Lowering<'_> {
    pub(super) fn value(&mut self, term: Expr, refs: impl IntoIterator<Item = Ref>) -> Val {
        let s = self.s;
        let mut refs: Vec<Ref> = refs
            .into_iter()
            .map(|it| if s.is_single(it.object()) { it.aged() } else { it })
            .collect();
        refs.sort_unstable();
        refs.dedup();
        let term = self.only_term(&refs).unwrap_or(term);
        Val { term, refs: refs.into(), identity: self.next_serial(), detail: None, anchors: None }
    }

    pub(super) fn common(&mut self, term: Expr, object: Object) -> Val {
        self.value(term, [self.s.common(object)])
    }

    pub(super) fn none(&mut self) -> Val {
        self.common(term::none(), Object::NONE)
    }

    pub(super) fn boolean(&mut self, truth: Expr) -> Val {
        self.common(Form::Bool.of([truth]), Object::BOOL)
    }

    pub(super) fn integer(&mut self, number: Expr) -> Val {
        self.common(Form::Int.of([number]), Object::INT)
    }

    pub(super) fn string(&mut self, text: &str) -> Val {
        self.common(term::string(text), Object::STR)
    }

    pub(super) fn constant(&mut self, constant: &Constant, at: At) -> Val {
        let term = match constant {
            Constant::None => term::none(),
            Constant::Bool(truth) => Form::Bool.of([Expr::bool(*truth)]),
            Constant::Int(number) => Form::Int.of([Expr::int(number.clone())]),
            Constant::Str(text) => term::string(text),
            Constant::Other(class, text) => term::boxed(class, term::string(text)),
        };
        self.value(term, self.results_at(at))
    }

    pub(super) fn object(&mut self, object: ObjectId) -> Val {
        self.value(term::opaque(&self.label_of(object), &[]), [Ref::new(object, Age::Old)])
    }

    pub(super) fn detailed(&mut self, detail: Detail, refs: Vec<Ref>) -> Val {
        let mut val = Val { detail: Some(Rc::new(detail)), ..self.value(term::none(), refs) };
        val.term = self.spell(&val).unwrap_or(val.term);
        val
    }

    /// What the summary says that the operation may give.
    pub(super) fn results_at(&self, at: At) -> Vec<Ref> {
        match &self.s[at.0] {
            Body { code: Some(_), .. } => self.s[self.s.node_of(at)].to_vec(),
            Body { role: Role::Driver(_), .. } => self.plan.results(at.0),
            body => self.s[body.result].to_vec(),
        }
    }

    pub(super) fn label_of(&self, object: ObjectId) -> String {
        match self.s[object] {
            Object::Known(name) | Object::Method(name) => name.to_owned(),
            _ => format!("{}#{}", self.s.object_name(object), object.0),
        }
    }

    /// The term of an object that stands for just one value.
    pub(super) fn sole_term(&self, item: Ref) -> Option<Expr> {
        match self.s[item] {
            Object::NONE => Some(term::none()),
            Object::Text(text) => Some(term::string(text)),
            Object::Container("tuple" | "frozenset", ..) => None,
            Object::Instance(class, _)
                if self.s[class]
                    .builtin_base()
                    .is_some_and(|_| !self.s.can_be_edited(item.object())) =>
            {
                None
            }
            Object::Instance(class, _) if !self.s[class].fields.is_empty() => None,
            Object::Container("list", ..) => None,
            _ => {
                self.s.is_single(item.object()).then(|| term::named(&self.label_of(item.object())))
            }
        }
    }

    fn only_term(&self, refs: &[Ref]) -> Option<Expr> {
        let [only] = refs else { return None };
        self.sole_term(*only)
    }

    pub(super) fn all_are(&self, val: &Val, test: impl Fn(Object) -> bool) -> bool {
        !val.refs.is_empty() && val.refs.iter().all(|&it| test(self.s[it]))
    }

    pub(super) fn may_be(&self, val: &Val, test: impl Fn(Object) -> bool) -> bool {
        val.refs.iter().any(|&it| test(self.s[it]))
    }

    pub(super) fn carrier(&self, refs: &[Ref]) -> Carrier {
        let class = refs.first().and_then(|&first| self.s[first].scalar_type());
        match class.filter(|_| refs.iter().all(|&it| self.s[it].scalar_type() == class)) {
            Some("bool") => Carrier::Bool,
            Some("int") => Carrier::Int,
            Some("str") => Carrier::Str,
            _ => Carrier::Any,
        }
    }

    /// A value that comes out of a variable of the widest type.
    pub(super) fn typed(&mut self, term: Expr, refs: Vec<Ref>) -> Val {
        let carrier = self.carrier(&refs);
        self.value(carrier.wrap(carrier.unwrap(&term)), refs)
    }

    /// An unknown function of the arguments, whose results are among the objects.
    pub(super) fn computed(&mut self, name: &str, args: &[Expr], refs: Vec<Ref>) -> Val {
        let carrier = self.carrier(&refs);
        if let Some(only) = self.only_term(&refs) {
            return self.value(only, refs);
        }
        let raw = self.temporary("value", term::apply(name, args, carrier.ty()));
        let term = match self.among(carrier, &raw, &refs) {
            same if same == raw => raw,
            other => self.temporary("value", other),
        };
        self.value(carrier.wrap(term), refs)
    }

    /// Without this a run could take an unknown value for `None` or for a sentinel.
    pub(super) fn among(&self, carrier: Carrier, raw: &Expr, refs: &[Ref]) -> Expr {
        let may_be_none = |it: &Ref| self.s[*it].is_untyped() || self.s[*it] == Object::NONE;
        let may_be_named = |it: &Ref| match self.s[*it] {
            Object::Plain(_) => false,
            Object::Container(..) => self.s.is_single(it.object()),
            other => other.scalar_type().is_none_or(|class| class == "type" || class.is_empty()),
        };
        let forms = [
            (Form::None, refs.iter().any(may_be_none)),
            (Form::Named, refs.iter().any(may_be_named)),
        ];
        if carrier != Carrier::Any || refs.is_empty() {
            return raw.clone();
        }
        // Or a new instance for a scalar, which no edit changes.
        let is_made = |it: &Ref| {
            it.is_new()
                && !self.s.is_single(it.object())
                && self
                    .s
                    .class_of(it.object())
                    .is_some_and(|it| self.s[it].builtin_base().is_none())
        };
        if refs.iter().all(is_made) {
            return term::is_scalar(raw).ite(&term::tuple([]), raw);
        }
        let is_wrong = Expr::any(forms.iter().filter(|it| !it.1).map(|it| it.0.holds(raw)));
        is_wrong.ite(&term::tuple([]), raw)
    }

    pub(super) fn narrowed(&mut self, val: &Val, refs: Vec<Ref>) -> Val {
        if refs.len() == val.refs.len() {
            return val.clone();
        }
        let Val { term, refs, .. } = self.typed(val.term.clone(), refs);
        Val { term, refs, ..val.clone() }
    }

    /// Which of the summary's objects a value is.
    pub(super) fn class_number(&self, term: &Expr) -> Expr {
        term::apply("class", std::slice::from_ref(term), Type::Int)
    }

    /// Whether the value is this object, and whether that is more than a guess.
    pub(super) fn membership(&self, term: &Expr, item: Ref) -> (Expr, bool) {
        let form = match self.s[item].scalar_type() {
            Some("bool") => Some(Form::Bool),
            Some("int") => Some(Form::Int),
            Some("str") => Some(Form::Str),
            _ => None,
        };
        match (self.sole_term(item), form) {
            (Some(only), _) => (term.equals(&only), true),
            (None, Some(form)) => (form.holds(term), true),
            (None, None) => (self.class_number(term).equals(&Expr::int(item.object().0)), false),
        }
    }

    /// Splits the value's objects into kinds, and goes on with each kind in a branch of its own.
    pub(super) fn fork<K: PartialEq>(
        &mut self,
        val: &Val,
        classify: impl Fn(&Self, Ref) -> K,
        each: &dyn Fn(&mut Self, &Val, &K) -> Flow,
    ) -> Flow {
        let mut kinds: Vec<(K, Vec<Ref>)> = Vec::new();
        for &item in val.refs.iter() {
            let kind = classify(self, item);
            match kinds.iter_mut().find(|known| known.0 == kind) {
                Some(known) => known.1.push(item),
                None => kinds.push((kind, vec![item])),
            }
        }
        kinds.sort_by_key(|(_, refs)| refs.iter().any(|&it| !self.membership(&val.term, it).1));
        self.fork_among(val, &kinds, each)
    }

    fn fork_among<K>(
        &mut self,
        val: &Val,
        kinds: &[(K, Vec<Ref>)],
        each: &dyn Fn(&mut Self, &Val, &K) -> Flow,
    ) -> Flow {
        let Some(((kind, refs), others)) = kinds.split_first() else {
            return self.unaccounted(val);
        };
        let tests = refs.iter().map(|&it| self.membership(&val.term, it).0);
        let is_this = if others.is_empty() { Expr::bool(true) } else { Expr::any(tests) };
        let narrowed = self.narrowed(val, refs.clone());
        self.branch(
            &is_this,
            |this| each(this, &narrowed, kind),
            |this| this.fork_among(val, others, each),
        )
    }

    /// An operation on a value of which the summary has no account.
    pub(super) fn unaccounted(&mut self, val: &Val) -> Flow {
        let message =
            format!("obspure cannot tell what `{}` works on", self.plan.excerpt(self.now.at));
        let reason = Cause::NeverRuns.because(message, &self.plan.span_of(self.now.at));
        let anything = self.choice(Carrier::Any.ty(), Some(reason));
        let anything = self.value(anything, []);
        self.perform(
            "unaccounted",
            &[val, &anything],
            Work {
                effects: Effects { is_far: true, ..self.work_here().effects },
                ..self.work_here()
            },
        )
    }

    pub(super) fn container(&mut self, class: Name, items: Vec<Val>, refs: Vec<Ref>) -> Val {
        self.detailed(Detail::Items(class, items), refs)
    }

    /// The type and elements of a container, if they are known one by one.
    pub(super) fn items(&mut self, val: &Val) -> Option<(Name, Vec<Val>)> {
        if let Some(Detail::Items(class, items)) = val.detail.as_deref() {
            let is_changed = |it: &Ref| {
                self.learnt.edited.contains(&it.object()) || self.is_published(it.object())
            };
            return (*class == "tuple" || !val.refs.iter().any(is_changed))
                .then(|| (*class, items.clone()));
        }
        let s = self.s;
        let length = s.length(val.refs.first()?.object())?;
        if length > 8 || val.refs.iter().any(|it| s.length(it.object()) != Some(length)) {
            return None;
        }
        let part = |this: &mut Self, index: usize| {
            let held = |tuple: &Ref| {
                let places = [Field::Index(index as u8), Field::Anywhere]
                    .map(|field| Place(tuple.object(), field));
                let is_new = tuple.is_new();
                places
                    .into_iter()
                    .flat_map(|it| s.held(it))
                    .map(move |&it| if is_new { it } else { it.aged() })
            };
            this.typed(term::nth(&val.term, index), val.refs.iter().flat_map(held).collect())
        };
        Some(("tuple", (0..length).map(|index| part(self, index)).collect()))
    }

    /// The term of a value that is made of others, from what those are now.
    pub(super) fn spell(&mut self, val: &Val) -> Option<Expr> {
        let of = |this: &mut Self, label: &str, parts: &[&Val]| {
            let parts: Vec<Expr> = parts.iter().map(|part| this.snapshot(part)).collect();
            if label == "tuple" {
                term::tuple(parts)
            } else {
                term::boxed(label, term::tuple(parts))
            }
        };
        Some(match &*val.detail.clone()? {
            Detail::Items(class, items) => of(self, class, &items.iter().collect::<Vec<_>>()),
            Detail::Bound(callee, receiver) => of(self, "method", &[callee, receiver]),
            Detail::Method(name, receiver) => of(self, &format!(".{name}"), &[receiver]),
            Detail::Static(function) => of(self, "staticmethod", &[function]),
            Detail::Namespace(object) => of(self, "__dict__", &[object]),
            Detail::Super(class, object) => of(self, &format!("super#{}", class.0), &[object]),
            Detail::Keys(table) => of(self, "iter", &[table]),
            Detail::Range(start, end) => {
                term::boxed("range", term::tuple([start, end].map(|it| Form::Int.of([it.clone()]))))
            }
            Detail::Counted(source) => of(self, "enumerate", &[source]),
            Detail::Closure(..) | Detail::Length(_) | Detail::Shifted => return None,
        })
    }
}

impl Val {
    /// The values that it is made of.
    pub fn components(&self) -> Vec<&Val> {
        match self.detail.as_deref() {
            Some(Detail::Items(_, items) | Detail::Closure(_, items)) => items.iter().collect(),
            Some(Detail::Bound(callee, receiver)) => vec![callee, receiver],
            Some(Detail::Method(_, inner) | Detail::Static(inner) | Detail::Namespace(inner)) => {
                vec![inner]
            }
            Some(Detail::Super(_, inner) | Detail::Keys(inner) | Detail::Counted(inner)) => {
                vec![inner]
            }
            Some(Detail::Range(..) | Detail::Length(_) | Detail::Shifted) | None => Vec::new(),
        }
    }

    pub fn as_str(&self) -> Option<&str> {
        term::as_str(&self.term)
    }

    pub fn as_index(&self) -> Option<i64> {
        i64::try_from(term::as_int(&self.term)?).ok()
    }
}
