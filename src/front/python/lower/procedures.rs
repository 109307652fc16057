//! Recursive functions, as procedures of the IR.

use super::flow::Leaving;
use super::opaque::Work;
use super::term::{self, Form, PYTHON};
use super::values::Val;
use super::{Current, Flow, Lowering};
use crate::front::python::code::OpId;
use crate::front::python::summary::*;
use crate::front::python::syntax::Name;
use crate::ir::{Expr, ProcId, Procedure, StmtKind, Var};

/// How an argument of a recursive function is passed: whole, or element by element.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Layout {
    Whole(Vec<Ref>),
    Text(String),
    Items(Name, Vec<Layout>),
}

impl Lowering<'_> {
    pub(super) fn layout(&mut self, val: &Val, widest: &[Ref], leaves: &mut Vec<Expr>) -> Layout {
        let is_spread = val
            .refs
            .iter()
            .any(|&it| matches!(self.s[it], Object::Container(_, _, Sort::Arguments)));
        if let Some((class, items)) = self.items(val).filter(|_| is_spread) {
            let held: Vec<Ref> = val
                .refs
                .iter()
                .flat_map(|it| self.s.held(Place(it.object(), Field::Items)))
                .copied()
                .collect();
            let part =
                |this: &mut Self, (index, item): (usize, &Val), leaves: &mut Vec<Expr>| match item
                    .as_str()
                {
                    Some(name) if class == "dict" && index.is_multiple_of(2) => {
                        Layout::Text(name.to_owned())
                    }
                    _ => {
                        let term = this.snapshot(item);
                        this.layout(&Val { term, detail: None, ..item.clone() }, &held, leaves)
                    }
                };
            return Layout::Items(
                class,
                items.iter().enumerate().map(|it| part(self, it, leaves)).collect(),
            );
        }
        leaves.push(self.snapshot(val));
        // Ages are kept apart, and types are not.
        let is_new = |it: &Ref| it.is_new() && self.s.class_of(it.object()).is_some();
        let keeps = |it: &&Ref| {
            !self.s[**it].has_age()
                || self.s.class_of(it.object()).is_none()
                || val.refs.iter().any(|own| is_new(own) == is_new(it))
        };
        let mut refs: Vec<Ref> = widest
            .iter()
            .filter(keeps)
            .chain(val.refs.iter().filter(|it| self.s[**it].has_age()))
            .copied()
            .collect();
        refs.sort_unstable();
        refs.dedup();
        Layout::Whole(refs)
    }

    pub(super) fn formal(&mut self, layout: &Layout, name: &str, refs: Vec<Ref>) -> Val {
        match layout {
            Layout::Text(text) => self.string(text),
            Layout::Whole(refs) => {
                let carrier = self.carrier(refs);
                let term = carrier.wrap(self.parameter(name, carrier.ty()));
                self.value(term, refs.clone())
            }
            Layout::Items(class, parts) => {
                let items = parts.iter().map(|part| self.formal(part, name, Vec::new())).collect();
                self.container(class, items, refs)
            }
        }
    }

    pub(super) fn call_procedure(
        &mut self,
        function: &Val,
        body: BodyId,
        values: &[Val],
        work: Work,
    ) -> Flow {
        let (s, mut args) = (self.s, Vec::new());
        let mut layouts: Vec<Layout> = values
            .iter()
            .zip(&s[body].nodes)
            .map(|(val, &node)| self.layout(val, &s[node], &mut args))
            .collect();
        if !s.is_single(function.refs[0].object()) {
            layouts.push(self.layout(function, &[], &mut args));
        }
        let key = (body, layouts);
        if !self.procedures.contains_key(&key) {
            self.procedures.insert(key.clone(), None);
            let procedure = self.procedure(function, body, &key.1);
            self.procedures.insert(key.clone(), Some(procedure));
        }
        let callee = ProcId(self.procedures.get_index_of(&key)?);
        let carrier = self.carrier(&work.results);
        let results =
            vec![Var::local("result", carrier.ty()), Var::local("raised", PYTHON.clone())];
        let operands: Vec<&Val> = values.iter().chain([function]).collect();
        work.effects.writes.iter().for_each(|slot| self.vacate(slot));
        self.emit(StmtKind::Call { results: results.clone(), callee, args: args.clone() });
        if operands.iter().any(|it| !self.new_objects_in(&[it]).is_empty()) {
            // What it does to them may depend on the caches.
            args.push(self.choice(PYTHON.clone(), None));
            self.edit_new_objects("recursion", &operands, &work, &args);
        }
        let error = self.value(results[1].expr(), []);
        self.leave_if(&Form::None.holds(&error.term).not(), |this| {
            this.leave(Leaving::Raise, error)
        })?;
        let result = self.value(carrier.wrap(results[0].expr()), work.results);
        self.publish_somewhere(&[&operands[..], &[&result]].concat(), work.effects.fills);
        Some(result)
    }

    fn procedure(&mut self, function: &Val, body: BodyId, layouts: &[Layout]) -> Procedure {
        let (s, is_target) = (self.s, self.now.is_target);
        let outer = std::mem::replace(
            &mut self.now,
            Current { at: At(body, OpId(0)), is_target, ..Current::default() },
        );
        let parameters = s.scope_of(body).map_or(&[][..], |scope| &scope.parameters);
        let formals = parameters.iter().zip(layouts).zip(&s[body].nodes);
        let values = formals
            .map(|((parameter, layout), &node)| {
                self.formal(layout, parameter.name, s[node].to_vec())
            })
            .collect();
        let function = layouts
            .get(parameters.len())
            .map_or(function.clone(), |it| self.formal(it, "function", Vec::new()));
        let carrier = self.carrier(&s[s[body].result]);
        let results =
            self.conclude(carrier, |error| error, |this| this.inline(&function, body, values));
        let Current { code, parameters, .. } = std::mem::replace(&mut self.now, outer);
        let span = self.plan.span_of(At(body, OpId(0)));
        Procedure {
            name: s.body_name(body),
            span,
            public: false,
            parameters,
            results,
            receiver: None,
            body: code,
        }
    }

    /// Runs the whole of a procedure, and returns the variables with its result and its exception.
    pub(super) fn conclude(
        &mut self,
        carrier: term::Carrier,
        shown: fn(Expr) -> Expr,
        body: impl FnOnce(&mut Self) -> Flow,
    ) -> Vec<Var> {
        let results =
            vec![Var::local("result", carrier.ty()), Var::local("raised", PYTHON.clone())];
        let error = self.catching(Leaving::Raise, |this| {
            let result = body(this)?;
            let term = this.snapshot(&result);
            this.assign(&results[0], &[], carrier.unwrap(&term));
            this.emit(StmtKind::Return);
            None
        });
        error.into_iter().for_each(|error| self.assign(&results[1], &[], shown(error.term)));
        results
    }
}
