//! The arguments of a call, and how they reach parameters.

use super::values::{Detail, Val};
use super::{Flow, Lowering};
use crate::front::python::code::Slot;
use crate::front::python::summary::{BodyId, Field, Object, Place, Ref};
use crate::front::python::syntax::{Name, Passing, Scope, intern};

#[derive(Clone, Default)]
pub struct Args {
    pub positional: Vec<Val>,
    pub keywords: Vec<(Name, Val)>,
    /// An iterable and a mapping whose elements are not known.
    pub rest: Option<Val>,
    pub more: Option<Val>,
}

pub enum Binding {
    Exact(Vec<Val>),
    Mismatch,
    /// It depends on what `*` or `**` spreads.
    Unknown,
}

impl Args {
    pub fn of(positional: impl IntoIterator<Item = Val>) -> Args {
        Args { positional: positional.into_iter().collect(), ..Args::default() }
    }

    pub fn after(mut self, first: &Val) -> Args {
        self.positional.insert(0, first.clone());
        self
    }

    pub fn all(&self) -> Vec<&Val> {
        let keywords = self.keywords.iter().map(|(_, value)| value);
        self.positional.iter().chain(keywords).chain(&self.rest).chain(&self.more).collect()
    }

    /// The arguments, if all are passed by position.
    pub fn plain(&self) -> Option<&[Val]> {
        (self.keywords.is_empty() && self.rest.is_none() && self.more.is_none())
            .then_some(&self.positional)
    }

    /// Tells apart calls that pass the same values in different ways.
    pub fn form(&self) -> String {
        let keywords = self.keywords.iter().map(|(name, _)| format!(" {name}="));
        let spread =
            [(&self.rest, " *"), (&self.more, " **")].into_iter().filter(|it| it.0.is_some());
        keywords.chain(spread.map(|it| it.1.to_owned())).collect()
    }
}

impl Lowering<'_> {
    /// `None` if something follows a `*` or `**` whose elements are not known.
    pub(super) fn arguments(&mut self, slots: &[Slot], values: &[Val]) -> Option<Args> {
        let mut args = Args::default();
        for (slot, value) in slots.iter().zip(values) {
            match (slot, args.rest.is_some(), args.more.is_some()) {
                (Slot::Position, false, _) => args.positional.push(value.clone()),
                (Slot::Star, false, _) => match self.elements(value) {
                    Some(elements) => args.positional.extend(elements),
                    None => args.rest = Some(value.clone()),
                },
                (Slot::Keyword(name), _, false) => args.keywords.push((name, value.clone())),
                (Slot::DoubleStar, _, false) => match self.named_items(value) {
                    Some(items) => args.keywords.extend(items),
                    None => args.more = Some(value.clone()),
                },
                _ => return None,
            }
        }
        Some(args)
    }

    /// The entries of a dict whose keys are known strings, and all different.
    pub(super) fn named_items(&mut self, val: &Val) -> Option<Vec<(Name, Val)>> {
        let ("dict", items) = self.items(val)? else { return None };
        let named: Vec<(Name, Val)> = items
            .chunks_exact(2)
            .map(|it| Some((intern(it[0].as_str()?), it[1].clone())))
            .collect::<Option<_>>()?;
        let is_distinct = named
            .iter()
            .enumerate()
            .all(|(index, it)| named[..index].iter().all(|other| other.0 != it.0));
        is_distinct.then_some(named)
    }

    pub(super) fn bind(
        &mut self,
        body: BodyId,
        scope: &Scope,
        function: &Val,
        args: &Args,
    ) -> Binding {
        let (mut positional, mut keywords) = (args.positional.iter(), args.keywords.clone());
        let (mut rest, mut more, mut values) = (args.rest.clone(), args.more.clone(), Vec::new());
        for (index, parameter) in scope.parameters.iter().enumerate() {
            let refs = self.s[self.s[body].nodes[index]].to_vec();
            let placed = matches!(parameter.passing, Passing::Position | Passing::Either)
                .then(|| positional.next())
                .flatten();
            let named = keywords.iter().position(|it| {
                it.0 == parameter.name
                    && matches!(parameter.passing, Passing::Either | Passing::Keyword)
            });
            values.push(match (parameter.passing, placed, named) {
                (Passing::Rest, ..) => {
                    match (rest.take(), positional.by_ref().cloned().collect::<Vec<_>>()) {
                        (None, items) => self.container("tuple", items, refs),
                        (Some(all), items)
                            if items.is_empty() && self.is_builtin(&all, "tuple") =>
                        {
                            Val { refs: refs.into(), ..all }
                        }
                        (Some(_), _) => return Binding::Unknown,
                    }
                }
                (Passing::RestKeywords, ..) => match (more.take(), std::mem::take(&mut keywords)) {
                    (None, named) => {
                        let items = named
                            .into_iter()
                            .flat_map(|(name, value)| [self.string(name), value])
                            .collect();
                        self.container("dict", items, refs)
                    }
                    (Some(all), named)
                        if named.is_empty()
                            && all.refs.iter().all(|it| it.is_new())
                            && self.is_builtin(&all, "dict") =>
                    {
                        let term = self.snapshot(&all);
                        self.value(term, refs)
                    }
                    (Some(_), _) => return Binding::Unknown,
                },
                (_, Some(_), Some(_)) => return Binding::Mismatch,
                (_, Some(value), None) => value.clone(),
                (_, None, Some(position)) => keywords.remove(position).1,
                (passing, None, None)
                    if more.is_some() || rest.is_some() && passing != Passing::Keyword =>
                {
                    return Binding::Unknown;
                }
                (_, None, None) if parameter.default.is_none() => return Binding::Mismatch,
                (_, None, None) => match function.detail.as_deref() {
                    Some(Detail::Closure(_, defaults)) => defaults[scope.parameters[..index]
                        .iter()
                        .filter(|it| it.default.is_some())
                        .count()]
                    .clone(),
                    _ => self.read_place(function, Field::Default(parameter.name)).val,
                },
            });
        }
        match (
            rest.is_some() || more.is_some(),
            positional.next().is_some() || !keywords.is_empty(),
        ) {
            (true, _) => Binding::Unknown,
            (false, true) => Binding::Mismatch,
            (false, false) => Binding::Exact(values),
        }
    }

    /// `obspure.arguments`. It leaves out every name that may be ignored, which can only cost a proof.
    pub(super) fn bound_arguments(&mut self, given: &Args) -> Option<Flow> {
        let s = self.s;
        let [function, positional, named, options @ ..] = &given.positional[..] else {
            return None;
        };
        let ([only], None, None) = (&function.refs[..], &given.rest, &given.more) else {
            return None;
        };
        let Object::Function(scope, definer) = s[*only] else { return None };
        let texts = |position: usize, keyword: Name| {
            let option = options.get(position).or(given
                .keywords
                .iter()
                .find(|it| it.0 == keyword)
                .map(|it| &it.1));
            let inside = s.reach(option.map_or(&[], |it| &it.refs), |it| {
                matches!(s[it], Object::Container(..))
            });
            let text = |it: Ref| match s[it] {
                Object::Text(text) => Some(Some(text)),
                Object::NONE | Object::Container(..) => Some(None),
                _ => None,
            };
            Some(
                inside
                    .into_iter()
                    .map(text)
                    .collect::<Option<Vec<_>>>()?
                    .into_iter()
                    .flatten()
                    .collect::<Vec<Name>>(),
            )
        };
        let (ignored, prefixes) = (texts(0, "ignore")?, texts(1, "ignore_prefix")?);
        let body = s.bodies_of(s[definer].module, scope).next()?;
        let (scope, keywords) = (s.scope_of(body)?, self.named_items(named)?);
        let args = Args { keywords, ..Args::of(self.elements(positional)?) };
        let values = match self.bind(body, scope, function, &args) {
            Binding::Exact(values) => values,
            Binding::Mismatch => return Some(self.throw("TypeError")),
            Binding::Unknown => return None,
        };
        let is_kept = |name: Name| {
            !ignored.contains(&name) && !prefixes.iter().any(|it| name.starts_with(it))
        };
        // Libraries take the names from the function under the decorators.
        let wrapped = |it: Ref| s.held(Place(it.object(), Field::Attribute("__wrapped__")));
        let ignores_none = |it: &Ref| match s[*it] {
            Object::Function(inner, definer) if wrapped(*it).is_empty() => {
                let inner = &s.source(s[definer].module).tree.scopes[inner];
                inner.parameters.iter().chain(&scope.parameters).all(|it| is_kept(it.name))
            }
            _ => false,
        };
        wrapped(*only).iter().all(ignores_none).then_some(())?;
        let kept = scope
            .parameters
            .iter()
            .zip(values)
            .filter(|it| is_kept(it.0.name))
            .map(|it| it.1)
            .collect();
        Some(Some(self.container("tuple", kept, self.results_at(self.now.at))))
    }

    pub(super) fn is_builtin(&self, val: &Val, class: Name) -> bool {
        self.all_are(val, |it| matches!(it, Object::Container(own, ..) if own == class))
    }
}
