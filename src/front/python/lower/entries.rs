//! The public procedures of the model: one for each of the plan's roots.

use super::inputs::Signature;
use super::opaque::Work;
use super::places::Held;
use super::tables::Home;
use super::term::{self, Carrier, PYTHON};
use super::values::Val;
use super::{Current, Flow, Lowering};
use crate::front::python::cause::Cause;
use crate::front::python::code::OpId;
use crate::front::python::plan::{Kind, Meddling, Root, SlotId};
use crate::front::python::summary::*;
use crate::front::python::syntax::{Name, Passing, Scope, is_public};
use crate::ir::{Expr, Procedure, Receiver, Type, Var};

/// How to write a call of a public procedure as Python.
#[derive(Clone, Default)]
pub struct Caller {
    pub name: String,
    pub usage: Usage,
    pub parameters: Vec<Var>,
    /// These are terms over the parameters.
    pub receiver: Option<Expr>,
    pub arguments: Vec<(Name, Passing, Expr)>,
    /// No client is known to make this call.
    pub is_speculative: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Usage {
    #[default]
    Call,
    Read,
    Assign,
    Delete,
    /// The name is a whole statement.
    Statement,
}

impl Lowering<'_> {
    pub(super) fn root(&mut self, root: Root) -> Procedure {
        let (s, plan) = (self.s, self.plan);
        let at = match root {
            Root::Driver(body) | Root::Body(body) | Root::Speculative(body) => At(body, OpId(0)),
            Root::Meddling(_, Meddling::Import(at)) => at,
            Root::Meddling(..) => At(plan.driver, OpId(0)),
        };
        let is_target = root == Root::Driver(plan.driver);
        self.now = Current { at, is_target, ..Current::default() };
        let mut caller = Caller { name: s.body_name(at.0), ..Caller::default() };
        let results = self.conclude(
            Carrier::Any,
            |error| term::nth(&error, 0),
            |this| {
                let result = match root {
                    Root::Driver(body) => this.drive(body, &mut caller),
                    Root::Body(body) | Root::Speculative(body) => {
                        this.enter(body, root, &mut caller)
                    }
                    Root::Meddling(slot, how) => this.meddle(slot, how, &mut caller),
                };
                if is_target && result.is_none() && this.fuel > 0 {
                    let message = format!("obspure sees no way for `{}` to return", caller.name);
                    this.concerns
                        .add_doubt(Cause::NeverRuns, Cause::NeverRuns.because(message, &plan.span));
                }
                let result = result?;
                if is_target { this.outcome(&result) } else { Some(this.none()) }
            },
        );
        let Current { code, parameters, .. } = std::mem::take(&mut self.now);
        let object = caller.receiver.as_ref().and_then(Expr::as_var).filter(|_| is_target);
        // The constructor's arguments determine all that is fixed about an object.
        let receiver =
            object.map(|object| Receiver { object: object.clone(), identity: vec![object.expr()] });
        if is_target && receiver.is_none() {
            (0..plan.slots.len()).for_each(|slot| self.used_widely.add(SlotId(slot)));
        }
        let (name, span) = (caller.name.clone(), plan.span_of(at));
        self.notes.callers.push(Caller { parameters: parameters.clone(), ..caller });
        Procedure { name, span, public: true, parameters, results, receiver, body: code }
    }

    /// The result, with whatever of the state it holds.
    fn outcome(&mut self, result: &Val) -> Flow {
        let effects = self.plan.outcome;
        if self.inputs_of(&[result], &effects).len() == 1 {
            return Some(result.clone());
        }
        self.perform(
            "outcome",
            &[result],
            Work { effects, facts: Vec::new(), results: Vec::new(), is_total: true },
        )
    }

    fn drive(&mut self, body: BodyId, caller: &mut Caller) -> Flow {
        let (s, module) = (self.s, self.s[body].module);
        let driver = s.driver(body)?;
        let definition = &s.source(module).definitions()[driver.definition];
        let is_method = definition.scope.is_some_and(|scope| s.is_method(module, scope));
        let (owner, field) = (self.object(driver.owner), Field::Attribute(definition.attribute));
        let receiver = matches!(s[driver.owner], Object::Class(_)).then(|| {
            let inner = definition.scope.filter(|_| is_method).map(|scope| self.passed(module, scope, 0));
            let is_own = |it: &Ref| matches!((s[*it], s[driver.owner]), (Object::Instance(own, _), Object::Class(class)) if s.derives(own, class));
            let refs: Vec<Ref> = s[driver.receivers].iter().copied().chain(inner.into_iter().flatten().filter(is_own)).collect();
            self.input("self", &refs)
        });
        caller.receiver = receiver.as_ref().map(|it| it.term.clone());
        self.now.receiver = caller.receiver.clone();
        let (signature, is_called) = self.signature(body, definition.scope, is_method);
        caller.usage = if is_called { Usage::Call } else { Usage::Read };
        caller.arguments = signature
            .inputs
            .iter()
            .map(|it| (it.name, it.passing, it.value.term.clone()))
            .collect();
        let inputs = signature.inputs.iter().map(|it| &it.value);
        let operands: Vec<&Val> =
            receiver.iter().chain(inputs).chain(signature.open.all()).collect();
        if self.plan.slots.is_empty()
            && !self.needs_care(&self.plan.effects_at(self.now.at), &operands)
        {
            return self.opaque(&definition.name, &operands);
        }
        let form = if signature.has_several_forms() {
            self.parameter("form", Type::Int)
        } else {
            Expr::int(0)
        };
        let by_class = |this: &mut Self| {
            let member = this.read_place(&owner, field).val;
            let found = match &receiver {
                Some(receiver) => this.bind_member(&member, Some(receiver), None)?,
                None => member,
            };
            if is_called { this.call_as_client(&found, &signature, &form, 0) } else { Some(found) }
        };
        let is_data =
            s.held(Place(driver.owner, field)).iter().all(|it| s.is_data_descriptor(it.object()));
        let Some(receiver) = receiver
            .as_ref()
            .filter(|it| !is_data && self.all_are(it, |it| matches!(it, Object::Instance(..))))
        else {
            return by_class(self);
        };
        let Held { is_bound, val } = self.read_place(receiver, field);
        self.branch(
            &is_bound,
            |this| {
                if is_called { this.call_as_client(&val, &signature, &form, 0) } else { Some(val) }
            },
            by_class,
        )
    }

    /// What a client passes to a definition, and whether it calls it at all.
    fn signature(
        &mut self,
        driver: BodyId,
        own: Option<usize>,
        is_method: bool,
    ) -> (Signature, bool) {
        let (s, module) = (self.s, self.s[driver].module);
        let started = s[driver].facts.iter().filter_map(|it| match it.1 {
            Fact::Calls(body) | Fact::Starts(body) => Some(body),
            _ => None,
        });
        let direct: Vec<BodyId> = started.collect();
        let place = |body: BodyId| Some((s[body].module, s[body].code.as_ref()?.scope));
        let is_wrapper = |body: &&BodyId| {
            s.scope_of(**body).is_some_and(|it| it.name != "__get__")
                && place(**body) != own.map(|it| (module, it))
        };
        let members = s.driver(driver).map_or(&[][..], |it| {
            s.held(Place(
                it.owner,
                Field::Attribute(s.source(module).definitions()[it.definition].attribute),
            ))
        });
        let is_property = !members.is_empty()
            && members.iter().all(|&it| matches!(s[it], Object::Wrapper(Wrapper::Property, _)));
        let is_descriptor = !direct.is_empty()
            && direct.iter().all(|&it| s.scope_of(it).is_some_and(|it| it.name == "__get__"));
        let mut signature = Signature::default();
        if is_property || is_descriptor {
            return (signature, false);
        }
        let wrappers = direct
            .iter()
            .filter(is_wrapper)
            .filter_map(|&body| Some((body, place(body)?, s.scope_of(body)?)));
        let wrappers: Vec<_> = wrappers.collect();
        // Where import may have left one of several, none of them says what a call is like.
        let is_certain = direct
            .iter()
            .filter_map(|&it| place(it))
            .all(|it| wrappers.iter().all(|other| other.1 == it))
            || direct.iter().any(|&it| s.scope_of(it).is_some_and(|it| it.name == "__get__"))
                && wrappers.windows(2).all(|it| it[0].1 == it[1].1);
        let is_open = |scope: &Scope| scope.parameters.iter().any(|it| it.passing == Passing::Rest);
        let wrapper = wrappers.iter().find(|it| is_open(it.2)).or(wrappers.first()).copied();
        let takes = |passing| {
            wrapper
                .is_some_and(|(.., scope)| scope.parameters.iter().any(|it| it.passing == passing))
        };
        // What a name that is assigned a wrapper stands for is the last function that it leads to.
        let inner = own.map(|scope| (module, scope)).or_else(|| {
            let mut reached =
                self.plan.bodies().filter(|_| driver == self.plan.driver).filter(|&it| {
                    matches!(s[it].role, Role::Function(function) if s.is_single(function))
                        && !s.is_model(s[it].module)
                });
            reached
                .find(|&it| {
                    s.scope_of(it).is_some_and(|it| {
                        it.name != "__call__"
                            && it.parameters.iter().all(|it| it.passing != Passing::Rest)
                    })
                })
                .and_then(place)
        });
        match (wrapper, inner) {
            (Some((body, face, function)), _)
                if is_certain && (!takes(Passing::Rest) || inner.is_none()) =>
            {
                let is_bound = is_method
                    || own.is_none()
                        && s.driver(driver)
                            .is_some_and(|it| matches!(s[it.owner], Object::Class(_)));
                self.add_inputs(
                    &mut signature,
                    face,
                    Some(body),
                    usize::from(is_bound) + usize::from(function.name == "__call__"),
                )
            }
            (_, Some(inner)) => {
                self.add_inputs(
                    &mut signature,
                    inner,
                    None,
                    usize::from(s.is_method(inner.0, inner.1)),
                );
                if let Some((body, face, _)) = wrapper {
                    self.add_inputs(&mut signature, face, Some(body), 0);
                    let name = &s.source(inner.0).tree.scopes[inner.1].qualified;
                    self.concerns
                        .assume("argument-types", format!("calls match the signature of `{name}`"));
                    signature.vary(takes(Passing::RestKeywords) && signature.open.rest.is_none());
                }
            }
            (_, None) => {
                signature.open.rest = Some(self.input("arguments", &[s.common(Object::PLAIN)]))
            }
        }
        (signature, true)
    }

    /// Calls a body with any of the arguments that it is ever given.
    fn enter(&mut self, body: BodyId, root: Root, caller: &mut Caller) -> Flow {
        let s = self.s;
        caller.is_speculative = matches!(root, Root::Speculative(_));
        let (Role::Function(function), Some(scope)) = (&s[body].role, s.scope_of(body)) else {
            caller.is_speculative = true;
            let mut work = self.work_of(body);
            work.effects.is_far = true;
            return self.perform("builtin", &[], work);
        };
        let function = self.input("function", &[Ref::new(*function, Age::Old)]);
        let parameters = scope.parameters.iter().zip(&s[body].nodes);
        let values: Vec<Val> =
            parameters.map(|(parameter, &node)| self.input(parameter.name, &s[node])).collect();
        let is_method =
            s[body].code.as_ref().is_some_and(|code| s.is_method(s[body].module, code.scope));
        let skip =
            usize::from(is_method) + usize::from(matches!(scope.name, "__set__" | "__delete__"));
        caller.receiver = values.get(skip.wrapping_sub(1)).map(|it| it.term.clone());
        caller.arguments = scope
            .parameters
            .iter()
            .zip(&values)
            .skip(skip)
            .map(|(it, val)| (it.name, it.passing, val.term.clone()))
            .collect();
        caller.usage = match scope.name {
            _ if scope.is_decorated_as("setter") => Usage::Assign,
            _ if scope.is_decorated_as("deleter") => Usage::Delete,
            _ => Usage::Call,
        };
        caller.is_speculative |=
            scope.is_generator || !is_public(scope.name) && !s[s[body].module].is_member;
        self.inline(&function, body, values)
    }

    fn meddle(&mut self, slot: SlotId, how: Meddling, caller: &mut Caller) -> Flow {
        let (s, plan) = (self.s, self.plan);
        let info = &plan.slots[slot.0];
        let indexes: Vec<Expr> =
            (0..info.depth).map(|_| self.parameter("self", PYTHON.clone())).collect();
        let cell = Home { slot, indexes };
        let class = info
            .holders
            .iter()
            .chain(&info.places)
            .find_map(|it| s.class_of(it.0))
            .map(|it| s[it].name);
        caller.receiver = cell.indexes.first().filter(|_| plan.is_per_object(info)).cloned();
        caller.name = class
            .filter(|_| caller.receiver.is_some())
            .map_or(info.name.clone(), |class| info.name.replacen("self", class, 1));
        match (how, info.kind) {
            (Meddling::Client, Kind::Value) => {
                let value = self.input("value", &self.vars[slot.0].refs.clone());
                (caller.usage, caller.arguments) =
                    (Usage::Assign, vec![("value", Passing::Position, value.term.clone())]);
                let has = self.vars[slot.0].has.clone();
                self.assign(&has, &cell.indexes, Expr::bool(true));
                self.write_cell(&cell, value.term);
                if let Some(contents) =
                    info.places.iter().find_map(|&it| plan.contents_owned_by(it))
                {
                    self.scramble_cell(&Home { slot: contents, ..cell }, None, false);
                }
            }
            (Meddling::Removal, _) => {
                caller.name += ".pop";
                let key = self.parameter("key", PYTHON.clone());
                self.discard(&cell, key);
                let order = self.choice(PYTHON.clone(), None);
                self.note_change(&cell, "reordered", &[order]);
            }
            (Meddling::Client, _) => {
                caller.name += ".clear";
                self.scramble_cell(&cell, None, false);
            }
            (Meddling::Import(at), _) => {
                (caller.usage, caller.name, caller.receiver) =
                    (Usage::Statement, s.body_name(at.0), None);
                self.scramble_cell(&cell, None, false);
            }
            (Meddling::Method, _) => {
                let message = format!("clients are given a way to edit `{}`", info.name);
                let reason = Cause::UntrackedEdit.because(message, &info.span);
                self.scramble_cell(&cell, (!info.may_be_setting).then_some(reason), false);
            }
        }
        Some(self.none())
    }
}
