//! The arguments of a call, and how they are matched to parameters.

use super::Lowering;
use super::shape::{Kind, Shape, Tag};
use super::state::Val;
use crate::front::python::syntax::{self, ExprKind, Name, Passing, intern};

#[derive(Clone, Default)]
pub struct Args {
    pub positional: Vec<Val>,
    pub keywords: Vec<(Name, Val)>,
    /// Further positional arguments, of unknown number.
    pub rest: Option<Val>,
    /// Further keyword arguments, with unknown names.
    pub more: Option<Val>,
}

pub struct Formal {
    pub name: Name,
    pub passing: Passing,
    pub has_default: bool,
}

/// A value for each parameter but `**kwargs`, unless its default applies, and what is left over.
pub struct Matched {
    pub values: Vec<Option<Val>>,
    pub keywords: Vec<(Name, Val)>,
    pub more: Option<Val>,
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
        let keywords = self.keywords.iter().map(|(_, val)| val);
        self.positional.iter().chain(keywords).chain(&self.rest).chain(&self.more).collect()
    }

    /// The arguments, if all are positional and known.
    pub fn simple(&self) -> Option<&[Val]> {
        (self.keywords.is_empty() && self.is_closed()).then_some(&self.positional)
    }

    pub fn is_closed(&self) -> bool {
        self.rest.is_none() && self.more.is_none()
    }

    pub fn keyword(&self, name: &str) -> Option<&Val> {
        self.keywords.iter().find(|(keyword, _)| *keyword == name).map(|(_, val)| val)
    }

    /// A name for an operation that says how it was called.
    pub fn label(&self, operation: &str) -> String {
        let keywords = self.keywords.iter().map(|(name, _)| format!(" {name}="));
        let stars = [(&self.rest, " *"), (&self.more, " **")].into_iter();
        let stars = stars.filter(|(given, _)| given.is_some()).map(|(_, star)| star.to_owned());
        keywords.chain(stars).fold(operation.to_owned(), |label, part| label + &part)
    }
}

impl Lowering<'_> {
    pub fn eval_arguments(&mut self, arguments: &syntax::Arguments) -> Option<Args> {
        let (positional, rest) = self.spread_arguments(&arguments.positional)?;
        let mut args = Args { positional, rest, ..Args::default() };
        for (name, value) in &arguments.keywords {
            let value = self.eval(value)?;
            if let Some(name) = name {
                args.keywords.push((name, value));
            } else if let Some(pairs) = self.known_keywords(&value) {
                args.keywords.extend(pairs);
            } else {
                let copy = self.call_known("dict", Args::of([value]))?;
                match &args.more {
                    Some(more) => drop(self.operate(more, "update", vec![copy])?),
                    None => args.more = Some(copy),
                }
            }
        }
        Some(args)
    }

    fn known_keywords(&mut self, mapping: &Val) -> Option<Vec<(Name, Val)>> {
        let items = self.known_items(mapping).filter(|_| self.may_be(mapping, "dict"))?;
        items
            .chunks_exact(2)
            .map(|pair| Some((intern(pair[0].as_str()?), pair[1].clone())))
            .collect()
    }

    /// The values as far as they are known one by one, and a tuple of the others.
    pub fn spread_arguments(&mut self, exprs: &[syntax::Expr]) -> Option<(Vec<Val>, Option<Val>)> {
        let (mut known, mut rest) = (Vec::new(), None);
        for expr in exprs {
            let ExprKind::Starred(inner) = &expr.kind else {
                let value = self.eval(expr)?;
                self.add_arguments(&mut known, &mut rest, vec![value]);
                continue;
            };
            let iterable = self.eval(inner)?;
            if let Some(items) = self.known_elements(&iterable) {
                self.add_arguments(&mut known, &mut rest, items);
                continue;
            }
            let tuple =
                self.at(expr.range, |this| this.call_known("tuple", Args::of([iterable])))?;
            rest = Some(match rest {
                Some(earlier) => self.concatenate("tuple", &earlier, &tuple),
                None => tuple,
            });
        }
        Some((known, rest))
    }

    fn add_arguments(&mut self, known: &mut Vec<Val>, rest: &mut Option<Val>, items: Vec<Val>) {
        let Some(earlier) = rest else { return known.extend(items) };
        let tuple = self.compose(Tag::Tuple, items);
        *earlier = self.concatenate("tuple", earlier, &tuple);
    }

    /// `default` gives the default of a parameter, where it is unknown whether it was passed.
    pub fn match_arguments(
        &mut self,
        formals: &[Formal],
        mut args: Args,
        default: &dyn Fn(&mut Self, Name) -> Val,
    ) -> Option<Matched> {
        let open: Vec<Val> = args.rest.iter().chain(&args.more).cloned().collect();
        let open_terms = self.terms(&open.iter().collect::<Vec<_>>());
        let super::Position(module, start, _) = self.here;
        let label = format!("arguments#{}.{start}", module.0);
        if !open.is_empty() {
            let names = formals.iter().map(|formal| formal.name).collect::<Vec<_>>().join(",");
            self.may_raise(&format!("{label}({names})"), &open_terms)?;
        }
        let mut positional = std::mem::take(&mut args.positional).into_iter();
        let mut values = Vec::new();
        for formal in formals.iter().filter(|formal| formal.passing != Passing::RestKeywords) {
            if formal.passing == Passing::Rest {
                let known = self.compose(Tag::Tuple, positional.by_ref().collect());
                let rest = args.rest.as_ref().map(|rest| self.concatenate("tuple", &known, rest));
                values.push(Some(rest.unwrap_or(known)));
                continue;
            }
            let by_position =
                if formal.passing == Passing::Keyword { None } else { positional.next() };
            let named = args.keywords.iter().position(|(name, _)| *name == formal.name);
            let named = named.filter(|_| formal.passing != Passing::Position);
            values.push(match (by_position, named) {
                (Some(_), Some(_)) => return self.throw("TypeError").and(None),
                (Some(value), None) => Some(value),
                (None, Some(index)) => Some(args.keywords.remove(index).1),
                (None, None) if !open.is_empty() => {
                    let mut shapes: Vec<Shape> =
                        open.iter().map(|val| self.values(&val.shape)).collect();
                    let mut terms = open_terms.clone();
                    if formal.has_default {
                        let default = default(self, formal.name);
                        terms.push(self.term(&default));
                        shapes.push(default.shape.filter(|kind| *kind != Kind::Unbound));
                    }
                    let name = format!("{label}[{}] {}", values.len(), formal.name);
                    Some(self.compute(&name, &terms, Shape::union(&shapes)))
                }
                (None, None) if formal.has_default => None,
                (None, None) => return self.throw("TypeError").and(None),
            });
        }
        let takes_keywords = formals.iter().any(|formal| formal.passing == Passing::RestKeywords);
        if positional.next().is_some() || !takes_keywords && !args.keywords.is_empty() {
            return self.throw("TypeError").and(None);
        }
        Some(Matched {
            values,
            keywords: args.keywords,
            more: args.more.filter(|_| takes_keywords),
        })
    }
}

impl Formal {
    pub fn of(parameter: &syntax::Parameter) -> Formal {
        Formal {
            name: parameter.name,
            passing: parameter.passing,
            has_default: parameter.default.is_some(),
        }
    }
}
