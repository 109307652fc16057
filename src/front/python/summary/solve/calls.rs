//! Calls: what is called, and in which context.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::protocols::{Protocol, Work};
use super::rules::{Rule, Seek, Then};
use super::{Shared, Solver};
use crate::front::python::code::{OpId, OpKind};
use crate::front::python::summary::Context;
use crate::front::python::summary::facts::{Args, Fact, Role};
use crate::front::python::summary::graph::Edge;
use crate::front::python::summary::objects::*;

use crate::front::python::syntax::{Passing, ScopeKind, caching};

/// Import's calls get bodies of their own up to this depth, for functions up to this size.
const MAX_COPY_DEPTH: u8 = 5;
const MAX_COPIED_OPS: usize = 400;
/// A larger function that defines no other is seldom a decorator.
const MAX_PLAIN_DECORATOR_OPS: usize = 80;
/// All copies of one function together may have this many operations.
const COPY_BUDGET: usize = 40_000;
/// Unless it serves a decorator or a descriptor, a function has at most this many.
const MAX_ORDINARY_COPIES: usize = 8;
/// An ordinary method gets a body for each of this many single objects.
const MAX_RECEIVER_COPIES: usize = 4;

/// When a call has bound this many first arguments, their places are no longer told apart.
const MAX_BINDINGS: u8 = 3;

#[derive(Default)]
pub struct Calls {
    /// How many of the first arguments have been bound.
    bindings: FxHashMap<ArgsId, u8>,
    linked: FxHashSet<(At, Ref, ArgsId, NodeId)>,
    defaulted: FxHashSet<(Ref, BodyId, usize)>,
    /// For each function's module and scope, how many bodies it has besides the shared ones.
    copies: FxHashMap<(ModuleId, usize), usize>,
}

impl Solver<'_> {
    pub(super) fn call(&mut self, at: At, callee: Ref, args: ArgsId, to: NodeId) {
        self.call_for(at, callee, None, args, to);
    }

    /// Calls with `receiver` as the first argument.
    pub(super) fn call_on(&mut self, at: At, callee: Ref, receiver: Ref, args: ArgsId, to: NodeId) {
        let depth = self.calls.bindings.get(&args).copied().unwrap_or(0);
        if depth == MAX_BINDINGS {
            let loose = self.scratch(at, to, 20);
            self.add(loose, receiver);
            self.all_arguments(at, args).into_iter().for_each(|it| self.flow(it, loose));
            let form = self.args(Args { loose: Some(loose), ..Args::default() });
            let all = self.in_form(form, &[loose]);
            self.calls.bindings.insert(all, depth);
            return self.call_for(at, callee, None, all, to);
        }
        let is_single = matches!(self.s[receiver], Object::Instance(_, Birth::Single(_)))
            && matches!(self.s[callee], Object::Function(..));
        let (receivers, is_new) = match is_single {
            true => (self.only(receiver), true),
            false => self.shared(Shared::Receivers(at, callee, args, to)),
        };
        self.add(receivers, receiver);
        if is_new {
            let mut all = self.s.args[args.index()].clone();
            all.positional.insert(0, receivers);
            let all = self.args(all);
            self.calls.bindings.insert(all, depth + 1);
            self.call_for(at, callee, is_single.then_some(receiver.object()), all, to);
        }
    }

    fn call_for(
        &mut self,
        at: At,
        callee: Ref,
        single: Option<ObjectId>,
        args: ArgsId,
        to: NodeId,
    ) {
        if !self.calls.linked.insert((at, callee, args, to)) {
            return;
        }
        let object = self.s[callee];
        match object {
            Object::Function(..) if self.defer(at, callee, single, args, to) => {}
            Object::Function(..) => self.enter_function(at, callee, single, args, to),
            Object::Class(class) => self.instantiate(at, class, args, to),
            Object::Bound(inner, receiver) => {
                let (inner, receiver) =
                    (Ref::new(inner, Age::Old), Ref::new(receiver, callee.age()));
                let receiver = if self.s[receiver].has_age() { receiver } else { receiver.aged() };
                self.call_on(at, inner, receiver, args, to);
            }
            Object::Instance(..) => {
                self.get(at, callee, "__call__", Seek::Special, Then::Call(args, to))
            }
            Object::Wrapper(wrapper, _) => self.call_wrapper(at, callee, wrapper, args, to),
            Object::Known(name) => self.call_known(at, name, args, to),
            Object::Method(name) => {
                let (receivers, rest) = self.split_first(at, args);
                self.watch(receivers, at, Rule::BuiltinMethod(name, rest, to));
            }
            Object::Initialiser(class) => {
                let (receivers, rest) = self.split_first(at, args);
                self.watch(receivers, at, Rule::InitialiseData(class, rest));
            }
            Object::Plain(_) | Object::Lost(_) | Object::Foreign(_) | Object::Opaque(..) => {
                self.call_unknown(at, callee, args, to)
            }
            Object::Resource(_) | Object::Scalar("" | "type") => {
                self.call_unknown(at, callee, args, to)
            }
            // None of these can be called.
            Object::Scalar(_) | Object::Text(_) | Object::Prefixed(_) | Object::Module(_) => {}
            Object::Frame(_) | Object::Container(..) | Object::Generator(_) => {}
            Object::Super(..) | Object::Namespace(_) => {}
        }
    }

    pub(super) fn enter_function(
        &mut self,
        at: At,
        callee: Ref,
        single: Option<ObjectId>,
        args: ArgsId,
        to: NodeId,
    ) {
        let Object::Function(index, definer) = self.s[callee] else { return };
        let source = Arc::clone(self.s.source(self.s[definer].module));
        let scope = &source.tree.scopes[index];
        if self.s.trust(callee.object()).is_some() {
            self.note(at, Fact::Trusts(callee.object()));
            return self.give(to, Object::PLAIN);
        }
        let none = self.only_of(Object::NONE);
        let context = match self.context(at, callee.object(), single) {
            Context::Receiver(receiver)
                if scope.name == "__get__" && self.s[args].positional.get(1) == Some(&none) =>
            {
                Context::ForClass(receiver)
            }
            context => context,
        };
        let body = self.body(callee.object(), context, at);
        let closure = self.shared(Shared::Closure(body)).0;
        self.add(closure, callee);
        self.pass(at, body, args);
        self.pass_defaults(at, callee, body, args);
        if scope.is_generator || scope.is_async {
            self.note(at, Fact::Starts(body));
            self.give(to, Object::Generator(body));
        } else {
            self.note(at, Fact::Calls(body));
            self.flow(self.s[body].result, to);
        }
    }

    /// Decorators, constructors and descriptors make or keep different things for each of their
    /// users, so each gets a body of its own.
    fn context(&mut self, at: At, function: ObjectId, single: Option<ObjectId>) -> Context {
        let Object::Function(index, definer) = self.s[function] else { return Context::Shared };
        let module = self.s[definer].module;
        let source = Arc::clone(self.s.source(module));
        let (scope, size) = (&source.tree.scopes[index], source.code(index).ops.len());
        let copies = self.calls.copies.get(&(module, index)).copied().unwrap_or(0);
        let makes = source
            .code(index)
            .ops
            .iter()
            .any(|op| matches!(op.kind, OpKind::Function(_) | OpKind::Class(_)));
        let makes_wrapper = makes && source.code(index).may_return_definition();
        let is_model = self.s.is_library_model(module);
        let is_for_decorator = is_model
            || makes_wrapper
            || single.and_then(|it| self.s.class_of(it)).is_some_and(|class| {
                self.s.defines(class, "__get__") || self.s.defines(class, "__call__")
            })
            || size <= MAX_PLAIN_DECORATOR_OPS
                && self.s.op(at).is_some_and(|op| self.s.is_decoration(at.0, op));
        let is_affordable = size <= MAX_COPIED_OPS
            && (copies + 1) * size <= COPY_BUDGET
            && (is_for_decorator || copies < MAX_ORDINARY_COPIES);
        let is_suspended = scope.is_generator || scope.is_async;
        let is_constructor = matches!(scope.name, "__init__" | "__new__" | "__post_init__");
        if let Some(focused) = self.focused_context(at, function, single, size) {
            return focused;
        }
        let context = match single {
            Some(receiver) if !is_constructor => {
                let is_decorating =
                    self.s.is_once(at) && (scope.name == "__call__" || makes_wrapper);
                match (
                    is_decorating,
                    is_model || is_protocol(scope.name) || copies < MAX_RECEIVER_COPIES,
                ) {
                    (true, _) => Context::Site(at),
                    (false, true) => Context::Receiver(receiver),
                    (false, false) => Context::Shared,
                }
            }
            _ if !self.s.is_once(at) => Context::Shared,
            _ => {
                let is_call = |kind: &OpKind| {
                    matches!(kind, OpKind::Call(_) | OpKind::Method(..) | OpKind::Class(_))
                };
                let depth = self.s[at.0].once.unwrap_or(0);
                let is_worth_it = depth > 0
                    || is_constructor
                    || makes
                    || caching::returns_value(scope)
                    || scope.name.starts_with("__");
                let is_copied = is_worth_it
                    && depth < MAX_COPY_DEPTH
                    && self.s.op(at).is_some_and(|op| is_call(&op.kind))
                    && (makes || scope.kind != ScopeKind::Function || !source.has_cache(index));
                if is_copied { Context::Site(at) } else { Context::Shared }
            }
        };
        let is_known = self.s.contexts.contains_key(&(function, context));
        let is_too_deep =
            matches!(context, Context::Site(_)) && self.s[at.0].once >= Some(MAX_COPY_DEPTH);

        if !is_known && (!is_affordable || is_suspended || is_too_deep) {
            Context::Shared
        } else {
            context
        }
    }

    fn body(&mut self, function: ObjectId, context: Context, at: At) -> BodyId {
        let Object::Function(index, definer) = self.s[function] else { return at.0 };
        if let Some(&body) = self.s.contexts.get(&(function, context)) {
            return body;
        }
        let module = self.s[definer].module;
        let source = Arc::clone(self.s.source(module));
        let body = self.new_body(Role::Function(function), module);
        self.s.contexts.insert((function, context), body);
        self.s.by_scope.entry((module, index)).or_default().push(body);
        if let Context::Focus(driver, _) = context {
            self.s.bodies[body.index()].focus = Some(driver);
        } else if context != Context::Shared {
            *self.calls.copies.entry((module, index)).or_default() += 1;
        }
        if let Context::Site(_) = context {
            self.s.bodies[body.index()].once = self.s[at.0].once.map(|depth| depth + 1);
        }
        self.attach_code(body, Arc::clone(source.code(index)));
        self.waiting.push(body);
        self.slice.spent += source.code(index).ops.len();
        self.collect_extras(body);
        let closure = self.shared(Shared::Closure(body)).0;
        self.watch(closure, At(body, OpId(0)), Rule::Enter(body));
        let scope = &source.tree.scopes[index];
        if scope.is_generator || scope.is_async {
            let generator = self.make(Object::Generator(body));
            for held in [&self.s[body].nodes[..scope.parameters.len()], &[closure]].concat() {
                self.flow_in(held, generator, Field::Source);
            }
            self.flow_in(self.s[body].result, generator, Field::Callee);
            let returned = self.shared(Shared::Returned).0;
            self.flow(self.s[body].result, returned);
        }
        body
    }

    /// A call by this reference sees the function's frames as old as the reference is.
    pub(super) fn enter(&mut self, body: BodyId, function: Ref) {
        let frames = self.shared(Shared::Frames(body)).0;
        self.flow_out(function, Field::Source, frames);
    }

    /// Gives their defaults to the parameters that the call may leave out, as a client may any.
    fn pass_defaults(&mut self, at: At, function: Ref, body: BodyId, args: ArgsId) {
        let Some(scope) = self.s.scope_of(body).cloned() else { return };
        for (index, parameter) in scope.parameters.iter().enumerate() {
            let given = &self.s[args];
            let is_given = parameter.passing != Passing::Keyword && index < given.positional.len()
                || parameter.passing != Passing::Position
                    && given.keyword(parameter.name).is_some();
            let may_be_absent =
                parameter.default.is_some() && (!is_given || self.s[at.0].code.is_none());
            if may_be_absent && self.calls.defaulted.insert((function, body, index)) {
                self.flow_out(function, Field::Default(parameter.name), self.s[body].nodes[index]);
            }
        }
    }

    pub(super) fn default_values(&mut self, at: At, function: Ref, to: NodeId) {
        let Object::Function(scope, definer) = self.s[function] else {
            return self.touch(at, function);
        };
        let scope = Arc::clone(&self.s.source(self.s[definer].module).tree.scopes[scope]);
        for parameter in scope.parameters.iter().filter(|it| it.default.is_some()) {
            self.flow_out(function, Field::Default(parameter.name), to);
        }
    }

    /// `obspure.parameters`.
    pub(super) fn describe_parameters(&mut self, at: At, function: Ref, to: NodeId) {
        let Object::Function(scope, definer) = self.s[function] else {
            return self.give(to, Object::STR);
        };
        let all = &self.s.source(self.s[definer].module).tree.scopes[scope].parameters;
        let has_options = all.iter().any(|it| {
            it.default.is_some() || matches!(it.passing, Passing::Keyword | Passing::RestKeywords)
        });
        let word = match &all[..] {
            _ if has_options => "options",
            [only] if only.passing != Passing::Rest => "one",
            _ => "positions",
        };
        self.give(to, Object::Text(word));
        let wrapped = self.field(function.object(), Field::Attribute("__wrapped__"));
        self.watch(wrapped, at, Rule::Parameters(to));
    }

    fn call_wrapper(&mut self, at: At, callee: Ref, wrapper: Wrapper, args: ArgsId, to: NodeId) {
        let (first, _) = self.split_first(at, args);
        match wrapper {
            Wrapper::StaticMethod => {
                let inner = self.callees(callee, Field::Callee);
                self.watch(inner, at, Rule::Call(args, to));
            }
            Wrapper::Memo { .. } => self.call_memo(at, callee, args, to),
            Wrapper::MemoMaker { typed } => {
                self.make_wrapper(at, Wrapper::Memo { typed }, first, to)
            }
            Wrapper::Wraps => {
                let wrapped = self.callees(callee, Field::Callee);
                self.watch(first, at, Rule::Wrapping(wrapped));
                self.flow(first, to);
            }
            Wrapper::Property | Wrapper::ClassMethod | Wrapper::FieldOptions => {}
        }
    }

    pub(super) fn make_wrapper(&mut self, at: At, wrapper: Wrapper, inner: NodeId, to: NodeId) {
        let object = self.make(Object::Wrapper(wrapper, at));
        self.flow_in(inner, object, Field::Callee);
        self.add(to, object);
    }

    /// What a cached function returns is kept, so its callers get it as part of the state.
    fn call_memo(&mut self, at: At, memo: Ref, args: ArgsId, to: NodeId) {
        let (helper, _) = self.helper(at, Work::Memo(memo.object()));
        let (inner, results) =
            (self.callees(memo, Field::Callee), self.field(memo.object(), Field::Items));
        self.note(helper, Fact::Consults(memo.object()));
        if self.s[at.0].focus.is_some() {
            let own = self.s[helper.0].result;
            self.watch(inner, helper, Rule::Call(args, own));
            self.flow(own, results);
            self.connect(own, Edge::Age(to));
            // A hit may give what another caller has had, and edited.
            self.watch(results, helper, Rule::Structures(to));
        } else {
            self.watch(inner, helper, Rule::Call(args, results));
            self.connect(results, Edge::Age(to));
        }
        self.s.memo_calls.entry(memo.object()).or_default().push((at, args));
        if !self.s.args[args.index()].is_open {
            for key in self.all_arguments(at, args) {
                self.watch(key, helper, Rule::Involve(Protocol::Key));
            }
        }
    }

    /// What `functools.update_wrapper` copies.
    pub(super) fn wrap(&mut self, wrapper: Ref, wrapped: Ref) {
        if !matches!(
            self.s[wrapper],
            Object::Function(..) | Object::Instance(..) | Object::Wrapper(..)
        ) {
            return;
        }
        let inner = self.field(wrapper.object(), Field::Attribute("__wrapped__"));
        self.add(inner, wrapped);
        for name in ["__name__", "__qualname__", "__module__"] {
            let to = self.field(wrapper.object(), Field::Attribute(name));
            match self.s[wrapped] {
                Object::Function(..) | Object::Wrapper(..) | Object::Class(_) => {
                    self.get(super::CLIENT, wrapped, name, Seek::Everywhere, Then::Give(to))
                }
                _ => self.give(to, Object::STR),
            }
        }
        if matches!(self.s[wrapped], Object::Function(..) | Object::Wrapper(..)) {
            let names = self.names(wrapped.object());
            self.watch_with(names, super::CLIENT, Rule::CopyAttribute(wrapper.object()), wrapped);
        }
    }

    /// Methods of functions, properties and caches.
    pub(super) fn function_method(
        &mut self,
        at: At,
        object: Ref,
        name: &str,
        args: ArgsId,
        to: NodeId,
    ) {
        let (first, _) = self.split_first(at, args);
        match name {
            "__get__" => {
                self.watch_with(first, at, Rule::BindTo(to), object);
            }
            "__set__" | "__delete__" => {
                let role = if name == "__set__" { Field::Setter } else { Field::Deleter };
                let setter = self.callees(object, role);
                self.watch(setter, at, Rule::Call(args, to));
            }
            "getter" | "setter" | "deleter" => {
                let property = self.make(Object::Wrapper(Wrapper::Property, at));
                for (role, field) in [
                    ("getter", Field::Callee),
                    ("setter", Field::Setter),
                    ("deleter", Field::Deleter),
                ] {
                    let node = self.field(property.object(), field);
                    if role == name {
                        self.flow(first, node)
                    } else {
                        self.flow_out(object, field, node)
                    }
                }
                self.add(to, property);
            }
            "cache_clear" => {
                self.note(at, Fact::Clears(object.object()));
                self.give(to, Object::NONE);
            }
            _ => {
                self.note(at, Fact::Unsupported("the statistics of a cache"));
                self.give(to, Object::ANY);
            }
        }
    }

    /// The first positional argument, and the others.
    pub(super) fn split_first(&mut self, at: At, args: ArgsId) -> (NodeId, ArgsId) {
        let mut rest: Args = self.s.args[args.index()].clone();
        if !rest.positional.is_empty() {
            let first = rest.positional.remove(0);
            return (first, self.args(rest));
        }
        let loose = self.unplaced(at, args).unwrap_or_else(|| self.scratch(at, NodeId(0), 1));
        rest.loose = rest.star.take().map(|_| loose).or(rest.loose);
        (loose, self.args(rest))
    }
}

/// Whether it is a method by which a descriptor or a decorator's object does its work.
fn is_protocol(name: &str) -> bool {
    matches!(name, "__get__" | "__set__" | "__delete__" | "__call__" | "__set_name__")
}
