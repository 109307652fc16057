//! The arguments that a client may pass, and the ways in which it may pass them.

use super::arguments::Args;
use super::term::{self, Carrier, Form};
use super::values::Val;
use super::{Flow, Lowering};
use crate::front::python::summary::*;
use crate::front::python::syntax::{Name, Passing};
use crate::ir::{Expr, StmtKind, Type, Var};

/// Past this many optional parameters, not every subset of them is tried.
const MAX_OPTIONAL: usize = 3;
/// Past this many kinds of value, an argument is any value at all.
const MAX_ALTERNATIVES: usize = 6;

pub struct Input {
    pub name: Name,
    pub passing: Passing,
    pub is_optional: bool,
    pub value: Val,
}

/// The arguments of a client's call, and whether a wrapper can tell how they are passed.
#[derive(Default)]
pub struct Signature {
    pub inputs: Vec<Input>,
    pub open: Args,
    forms: Vec<CallForm>,
}

/// How many inputs are passed by position, and which by name.
type CallForm = (usize, Vec<usize>);

#[derive(PartialEq)]
enum Alternative {
    Only(Expr),
    Narrow(Carrier),
    Tuple(usize),
    Boxed(Name),
    Any,
}

impl Lowering<'_> {
    pub(super) fn parameter(&mut self, name: &str, ty: Type) -> Expr {
        let var = Var::local(name, ty);
        self.now.parameters.push(var.clone());
        var.expr()
    }

    /// Any value that is one of the objects. An instance is taken to be one that the client keeps.
    pub(super) fn input(&mut self, name: &str, refs: &[Ref]) -> Val {
        let s = self.s;
        let kept = |&it: &Ref| match s[it] {
            Object::Instance(..) if it.is_new() => it.aged(),
            Object::Text(_) | Object::Prefixed(_) => s.common(Object::STR),
            _ => it,
        };
        let refs: Vec<Ref> = refs.iter().map(kept).collect();
        let has_plain = refs.iter().any(|&it| s[it].is_untyped());
        let mut alternatives: Vec<Alternative> = Vec::new();
        for &item in &refs {
            let alternative = match (self.sole_term(item), self.carrier(&[item]), s[item]) {
                (_, Carrier::Int | Carrier::Str, _) | (.., Object::NONE) if has_plain => {
                    Alternative::Any
                }
                (Some(term), ..) if s.class_of(item.object()).is_none() || refs.len() == 1 => {
                    Alternative::Only(term)
                }
                (_, Carrier::Any, Object::Container("tuple", ..)) => s
                    .length(item.object())
                    .filter(|&it| it <= 8 && !has_plain)
                    .map_or(Alternative::Any, Alternative::Tuple),
                (_, Carrier::Any, Object::Container(class, ..) | Object::Scalar(class))
                    if !has_plain && class != "type" =>
                {
                    Alternative::Boxed(class)
                }
                (_, Carrier::Any, _) => Alternative::Any,
                (_, carrier, _) => Alternative::Narrow(carrier),
            };
            alternatives.extend((!alternatives.contains(&alternative)).then_some(alternative));
        }
        let term = match alternatives.len() {
            1..=MAX_ALTERNATIVES if name.matches('.').count() < 3 => {
                let mut terms: Vec<Expr> =
                    alternatives.iter().map(|it| self.alternative(name, it, &refs)).collect();
                let last = terms.pop().unwrap_or_else(term::none);
                terms.iter().enumerate().fold(last, |rest, (index, it)| {
                    self.parameter(&format!("{name}.is{index}"), Type::Bool).ite(it, &rest)
                })
            }
            _ => self.parameter(name, Carrier::Any.ty()),
        };
        self.value(term, refs)
    }

    fn alternative(&mut self, name: &str, alternative: &Alternative, refs: &[Ref]) -> Expr {
        let s = self.s;
        match *alternative {
            Alternative::Only(ref term) => term.clone(),
            Alternative::Narrow(carrier) => carrier.wrap(self.parameter(name, carrier.ty())),
            Alternative::Boxed(class) => {
                term::boxed(class, self.parameter(name, Carrier::Any.ty()))
            }
            Alternative::Tuple(length) => {
                let tuples = || refs.iter().filter(|it| s.length(it.object()) == Some(length));
                let part = |index: usize| {
                    let fields = [Field::Index(index as u8), Field::Anywhere];
                    let held: Vec<Ref> = tuples()
                        .flat_map(|it| fields.map(|field| s.held(Place(it.object(), field))))
                        .flatten()
                        .copied()
                        .collect();
                    self.input(&format!("{name}.{index}"), &held).term
                };
                term::tuple((0..length).map(part).collect::<Vec<_>>())
            }
            Alternative::Any => {
                let term = self.parameter(name, Carrier::Any.ty());
                let any = |test: &dyn Fn(Ref) -> bool| refs.iter().any(|&it| test(it));
                let is_open = any(&|it| s[it].is_untyped());
                let is_foreign =
                    any(&|it| s[it].is_untyped() && !matches!(s[it], Object::Plain(_)));
                let allowed = [
                    (Form::None, is_open),
                    (
                        Form::Bool,
                        is_foreign
                            || any(&|it| {
                                matches!(s[it], Object::Plain(_)) && self.plan.is_type_tested(it)
                            }),
                    ),
                    (
                        Form::Named,
                        is_open
                            || any(&|it| {
                                s[it] == Object::Scalar("type")
                                    || matches!(s[it], Object::Class(_))
                                    || s.class_of(it.object()).is_some() && s.is_single(it.object())
                            }),
                    ),
                ];
                let excluded = allowed.iter().filter(|it| !it.1).map(|it| it.0.holds(&term));
                let hidden = self.plan.private_sentinels().into_iter().filter(|it| {
                    is_open && !is_foreign && refs.iter().all(|own| own.object() != it.object())
                });
                let is_hidden =
                    hidden.filter_map(|it| self.sole_term(it)).map(|it| term.equals(&it));
                self.emit(StmtKind::Assume(Expr::any(excluded.chain(is_hidden)).not()));
                if refs.len() > 1 && refs.iter().all(|it| s.class_of(it.object()).is_some()) {
                    let known = refs.iter().map(|&it| self.membership(&term, it).0);
                    self.emit(StmtKind::Assume(Expr::any(known)));
                }
                term
            }
        }
    }

    /// All that a parameter is given, by clients or by the library.
    pub(super) fn passed(&self, module: ModuleId, scope: usize, index: usize) -> Vec<Ref> {
        let s = self.s;
        let inner = s
            .bodies_of(module, scope)
            .filter(|&it| s[it].once.is_none() && s[it].focus == s[self.now.at.0].focus)
            .flat_map(|body| &s[s[body].nodes[index]]);
        s.client_argument(module, scope, index)
            .unwrap_or_default()
            .iter()
            .chain(inner)
            .copied()
            .collect()
    }

    /// For a function's parameters from `skip` on.
    /// `wrapper` is the one body of the function that is meant, if it has several.
    pub(super) fn add_inputs(
        &mut self,
        signature: &mut Signature,
        (module, scope): (ModuleId, usize),
        wrapper: Option<BodyId>,
        skip: usize,
    ) {
        let only_named = !signature.forms.is_empty();
        let (s, source) = (self.s, self.s.source(module));
        let function = &source.tree.scopes[scope];
        let mut is_by_name = only_named;
        let fixed = function.parameters.iter().take_while(|it| it.passing != Passing::Rest).count();
        for (index, parameter) in function.parameters.iter().enumerate().skip(skip.min(fixed)) {
            let is_known = signature.inputs.iter().any(|it| it.name == parameter.name);
            if only_named && (parameter.passing != Passing::Keyword || is_known) {
                continue;
            } else if crate::front::python::syntax::defaults::keeps_default(function, parameter) {
                self.concerns
                    .assume("argument-types", format!("`{}` keeps its default", parameter.name));
                is_by_name = true;
                continue;
            }
            let declared = source.declarations.parameter_type(&function.qualified, parameter.name);
            declared.into_iter().for_each(|(_, it)| self.concerns.rely_on(it.assumption()));
            let own = wrapper.map(|body| &s[s[body].nodes[index]]);
            let given = s
                .reach(own.or(s.client_argument(module, scope, index)).unwrap_or_default(), |it| {
                    matches!(s[it], Object::Container(..))
                });
            if given.iter().any(|&it| matches!(s[it], Object::Plain(_))) {
                self.concerns.assume_plain_arguments();
            }
            if given.iter().any(|&it| !matches!(s[it], Object::Plain(_))) {
                self.concerns
                    .assume("argument-types", "arguments have exactly their annotated types");
            }
            let mut refs = own.map_or_else(|| self.passed(module, scope, index), <[Ref]>::to_vec);
            let is_spread = matches!(parameter.passing, Passing::Rest | Passing::RestKeywords);
            refs.retain(|&it| {
                !is_spread || matches!(s[it], Object::Container(_, _, Sort::Arguments))
            });
            let value = self.input(parameter.name, &refs);
            match parameter.passing {
                Passing::Rest => signature.open.rest = Some(value),
                Passing::RestKeywords => signature.open.more = Some(value),
                passing => {
                    let passing = if is_by_name { Passing::Keyword } else { passing };
                    signature.inputs.push(Input {
                        name: parameter.name,
                        passing,
                        is_optional: parameter.default.is_some(),
                        value,
                    });
                }
            }
        }
        let count = signature.positional_count();
        signature.forms = vec![(count, (count..signature.inputs.len()).collect())];
    }

    pub(super) fn call_as_client(
        &mut self,
        callee: &Val,
        signature: &Signature,
        form: &Expr,
        first: usize,
    ) -> Flow {
        let Signature { inputs, open, forms } = signature;
        let Some((count, keywords)) = forms.get(first) else {
            return self.call(callee, open.clone());
        };
        let args = Args {
            positional: inputs[..*count].iter().map(|input| input.value.clone()).collect(),
            keywords: keywords
                .iter()
                .map(|&index| (inputs[index].name, inputs[index].value.clone()))
                .collect(),
            rest: open.rest.clone().filter(|_| *count == signature.positional_count()),
            more: open.more.clone(),
        };
        let is_this = form.equals(&Expr::int(first)).or(&Expr::bool(first + 1 == forms.len()));
        self.branch(
            &is_this,
            |this| this.call(callee, args),
            |this| this.call_as_client(callee, signature, form, first + 1),
        )
    }
}

impl Signature {
    fn positional_count(&self) -> usize {
        self.inputs.iter().take_while(|input| input.passing != Passing::Keyword).count()
    }

    pub fn has_several_forms(&self) -> bool {
        self.forms.len() > 1
    }

    /// A wrapper that takes `*args` sees which arguments are left out, and which are named.
    pub fn vary(&mut self, takes_keywords: bool) {
        let (inputs, mut forms) = (&self.inputs, Vec::new());
        for count in (0..=self.positional_count()).rev() {
            let optional: Vec<usize> =
                (count..inputs.len()).filter(|&index| inputs[index].is_optional).collect();
            let subset = |bits: usize| {
                (0..optional.len())
                    .filter(|it| bits >> it & 1 == 1)
                    .map(|it| optional[it])
                    .collect()
            };
            let subsets: Vec<Vec<usize>> = match optional.len() <= MAX_OPTIONAL {
                true => (0..1 << optional.len()).map(subset).collect(),
                false => optional
                    .iter()
                    .map(|&index| vec![index])
                    .chain([Vec::new(), optional.clone()])
                    .collect(),
            };
            for subset in subsets {
                let keywords: Vec<usize> = (count..inputs.len())
                    .filter(|it| !inputs[*it].is_optional || subset.contains(it))
                    .collect();
                if keywords
                    .iter()
                    .all(|&it| takes_keywords && inputs[it].passing != Passing::Position)
                {
                    let reversed = keywords.iter().rev().copied().collect();
                    forms.extend([(count, keywords), (count, reversed)]);
                }
            }
        }
        forms.dedup();
        if !forms.is_empty() {
            self.forms = forms;
        }
    }
}
