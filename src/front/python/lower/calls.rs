//! Calls: what is called, and running a function's body in place.

use std::sync::Arc;

use super::arguments::{Args, Formal};
use super::flow::{Jumps, Leaving};
use super::shape::{Kind, Shape, Tag};
use super::state::{Content, Key, Owner, State, Val};
use super::summaries::Signature;
use super::variables::LIVE;
use super::world::{EntryId, Frame, FrameId, ITERATOR, Origin, SOURCE, ScopeId, SiteClass};
use super::{Effects, Flow, Lowering, Mode};
use crate::front::python::syntax::{self, ExprKind, GATHERED, Name, Passing, ScopeKind, intern};
use crate::front::python::term::Carrier;
use crate::ir::{Expr, Type};

/// Starts the name of the attribute in which a function keeps a parameter's default.
pub const DEFAULT: Name = ".default ";

/// Builtins and methods that run through their one argument at once, and those that may stop early.
const CONSUMERS: [Name; 13] = [
    "bytes",
    "dict",
    "extend",
    "frozenset",
    "join",
    "list",
    "math.prod",
    "max",
    "min",
    "set",
    "sorted",
    "sum",
    "tuple",
];
const PARTIAL_CONSUMERS: [Name; 3] = ["all", "any", "next"];

/// What a call that is not spelled out may give, and what that depends on besides its operands.
#[derive(Default)]
pub struct Probe {
    pub result: Shape,
    pub dependencies: Vec<Expr>,
}

impl Lowering<'_> {
    pub fn define_function(&mut self, scope: usize) -> Flow {
        let id = ScopeId(self.scope_id().0, scope);
        let function = Kind::Function(id, self.now.frame);
        for parameter in &Arc::clone(self.world.scope(id)).parameters {
            if let Some(default) = &parameter.default {
                let value = self.eval(default)?;
                self.now.state.variables.insert(default_key(&function, parameter.name), value);
            }
        }
        // Functions made in a loop would share their defaults and attributes here.
        let has_defaults =
            self.now.state.owned_by(&Owner::Named(function.clone())).next().is_some();
        if has_defaults && self.now.repeating > 0 && self.now.mode == Mode::Import {
            return self.unsupported("functions with defaults that are made in a loop", &[]);
        } else if has_defaults && self.now.repeating > 0 {
            let choice = self.havoc(Carrier::Any.ty());
            return Some(Val::new(choice, function));
        }
        Some(self.world.named(function))
    }

    pub fn call_expression(
        &mut self,
        callee: &syntax::Expr,
        arguments: &syntax::Arguments,
    ) -> Flow {
        let callee = match &callee.kind {
            ExprKind::Attribute(object, name) => {
                let object = self.eval(object)?;
                self.at(callee.range, |this| this.method(&object, name))?
            }
            _ => self.eval(callee)?,
        };
        let name = match callee.shape.only() {
            Some(Kind::Compound(Tag::Bound, parts)) => parts[0].only(),
            kind => kind,
        };
        if let (Some(Kind::Known(name) | Kind::Method(name)), [argument], []) =
            (name, &arguments.positional[..], &arguments.keywords[..])
            && let ExprKind::Comprehension(scope, iterable) = &argument.kind
            && (CONSUMERS.contains(name) || PARTIAL_CONSUMERS.contains(name))
        {
            let outer = std::mem::replace(&mut self.now.may_stop, PARTIAL_CONSUMERS.contains(name));
            let gathered =
                self.at(argument.range, |this| this.comprehension(*scope, iterable, true));
            self.now.may_stop = outer;
            return self.call(&callee, Args::of([gathered?]));
        }
        let args = self.eval_arguments(arguments)?;
        self.call(&callee, args)
    }

    pub fn call(&mut self, callee: &Val, args: Args) -> Flow {
        if let Some(doubt) = callee.shape.doubt() {
            return self.unknown(doubt, &[&[callee], &args.all()[..]].concat());
        }
        self.fork(callee, &|this, callee| this.call_one(callee, args.clone()))
    }

    fn call_one(&mut self, callee: &Val, mut args: Args) -> Flow {
        match callee.shape.kinds()[0].clone() {
            Kind::Function(scope, frame) => {
                if callee.term.as_var().is_some() {
                    // One of several made in a loop.
                    self.doubt(
                        "unsupported",
                        "obspure does not model functions with defaults that are made in a loop",
                    );
                }
                self.call_function(scope, frame, args)
            }
            Kind::Class(class) => self.instantiate(class, args),
            Kind::Memo(memo) => self.call_memo(memo, args),
            Kind::Known(name) => self.call_known(name, args),
            Kind::Foreign(name) => self.call_foreign(name, &args),
            Kind::Method(name) if !args.positional.is_empty() => {
                let receiver = args.positional.remove(0);
                self.call_method(&receiver, name, args)
            }
            Kind::Compound(Tag::Bound | Tag::StaticMethod | Tag::Partial(_), _) => {
                let mut parts = self.parts(callee);
                if let Some(Kind::Compound(Tag::Partial(names), _)) = callee.shape.only() {
                    let given =
                        names.iter().copied().zip(parts.split_off(parts.len() - names.len()));
                    let given: Vec<_> =
                        given.filter(|(name, _)| args.keyword(name).is_none()).collect();
                    args.keywords.splice(0..0, given);
                }
                args.positional.splice(0..0, parts.split_off(1));
                self.call(&parts[0], args)
            }
            Kind::None | Kind::Unbound | Kind::Module(_) => self.throw("TypeError"),
            kind if self.world.class_of(&kind).is_some() => {
                match self.special(callee, "__call__") {
                    Some(method) => self.call(&method, args),
                    None => self.throw("TypeError"),
                }
            }
            _ => self.call_method(callee, "__call__", args),
        }
    }

    pub fn call_function(&mut self, scope: ScopeId, frame: FrameId, args: Args) -> Flow {
        let (function, definition) =
            (Kind::Function(scope, frame), Arc::clone(self.world.scope(scope)));
        let declared = self.world.module(scope.0).declarations.deterministic(&definition.qualified);
        if let Some(assumption) = declared.map(|declaration| declaration.assumption()) {
            return self.call_trusted(&self.world.label(&function), assumption, &args);
        } else if definition.is_async {
            self.unsupported("coroutines", &[])?;
        }
        let formals: Vec<Formal> = definition.parameters.iter().map(Formal::of).collect();
        let default = |this: &mut Self, name| this.get(&default_key(&function, name));
        let matched = self.match_arguments(&formals, args, &default)?;
        let fixed = formals.iter().filter(|formal| formal.passing != Passing::RestKeywords);
        let values = matched.values.into_iter().zip(fixed);
        let mut inputs: Vec<Val> =
            values.map(|(val, f)| val.unwrap_or_else(|| default(self, f.name))).collect();
        let (keywords, values): (Vec<Name>, Vec<Val>) = matched.keywords.into_iter().unzip();
        let has_more = matched.more.is_some();
        inputs.extend(values.into_iter().chain(matched.more));
        let signature =
            Signature { scope, frame, keywords: keywords.into(), has_more, captured: [].into() };
        match definition.is_generator || definition.is_async {
            true => self.generator(&signature, inputs),
            false => self.apply_function(signature, inputs),
        }
    }

    /// `at_once` says that a generator expression is consumed as soon as it is made.
    pub fn comprehension(&mut self, scope: usize, iterable: &syntax::Expr, at_once: bool) -> Flow {
        let scope = ScopeId(self.scope_id().0, scope);
        let signature = Signature {
            scope,
            frame: self.now.frame,
            keywords: [].into(),
            has_more: false,
            captured: [].into(),
        };
        let inputs = vec![self.eval(iterable)?];
        match self.world.scope(scope).is_generator && !at_once {
            true => self.generator(&signature, inputs),
            false => self.invoke(&signature, inputs),
        }
    }

    /// A generator is a function of its inputs, as long as its body leaves the state alone.
    fn generator(&mut self, signature: &Signature, mut inputs: Vec<Val>) -> Flow {
        let function = self.world.named(Kind::Function(signature.scope, signature.frame));
        let scope = Arc::clone(self.world.scope(signature.scope));
        let mut probe = match self.round.active.iter().any(|outer| outer.scope == signature.scope) {
            true => Probe::default(),
            false => self
                .probe("a generator or coroutine", |this| this.invoke(signature, inputs.clone())),
        };
        let mut gathered = self.gathered(signature.scope);
        if scope.kind == ScopeKind::Comprehension {
            gathered = gathered.join(&probe.result);
        }
        let elements = self.elements(&gathered);
        let yielded = self.container_shape(ITERATOR, &elements);
        let shapes: Vec<&Shape> = inputs.iter().chain([&function]).map(|val| &val.shape).collect();
        let captured = self.captured(&shapes);
        let is_rebound = |key: &Key| match key.0 {
            Owner::Frame(frame) => {
                self.world.scope(self.world.frame(frame).scope).rebound.contains(key.1)
            }
            _ => false,
        };
        if captured.iter().any(is_rebound) {
            probe.dependencies.push(self.havoc(Type::Int));
        }
        inputs.extend(self.captured_values(&captured));
        self.grow_all(&yielded, SOURCE, &Shape::union(inputs.iter().map(|input| &input.shape)));
        let operands: Vec<&Val> = inputs.iter().collect();
        let args = [self.terms(&operands), probe.dependencies].concat();
        let label = format!(
            "{} {}",
            self.world.label(&function.shape.kinds()[0]),
            signature.keywords.join(" ")
        );
        if scope.kind == ScopeKind::Comprehension {
            self.check_iterable(&inputs[0])?;
        }
        let result = self.compute(
            &label,
            &args,
            yielded.join(&probe.result.filter(|k| k.doubt().is_some())),
        );
        let result = self.freshen(result);
        Some(self.derived(result, &operands))
    }

    /// The list of what a generator yields. It is known even if the generator never ends.
    fn gathered(&mut self, scope: ScopeId) -> Shape {
        let site = self.with_position(self.world.position(scope), |this| {
            this.site_with(SiteClass::Builtin("list"), Origin::Call)
        });
        Kind::Object { site, stored: false }.into()
    }

    pub fn with_position<T>(
        &mut self,
        position: super::Position,
        body: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = std::mem::replace(&mut self.here, position);
        let result = body(self);
        self.here = outer;
        result
    }

    pub fn new_frame(&mut self, scope: ScopeId, outer: FrameId) -> FrameId {
        let caller = Some((self.now.frame, self.here));
        let frame =
            Frame { scope, outer: Some(outer), caller, imported: self.now.mode == Mode::Import };
        FrameId(self.world.frames.insert_full(frame).0)
    }

    /// Runs a function's body in place.
    pub fn invoke(&mut self, signature: &Signature, inputs: Vec<Val>) -> Flow {
        let frame = self.new_frame(signature.scope, signature.frame);
        let owner = Owner::Frame(frame);
        if self.is_live(&owner) {
            return self.unsupported(
                "closures that are made in a loop",
                &inputs.iter().collect::<Vec<_>>(),
            );
        }
        let scope = Arc::clone(self.world.scope(signature.scope));
        if self.now.mode != Mode::Import {
            *self.round.entered.entry(signature.scope).or_default() |=
                self.now.mode == Mode::Target;
        }
        let (first_entry, doubt) = (EntryId(self.entries), self.now.state.doubt);
        let (caller, jumps) = (std::mem::replace(&mut self.now.frame, frame), self.now.jumps);
        let handler = jumps[Leaving::Raise as usize]
            .map(|handler| (handler, self.now.junctions[handler].exits.len()));
        let unfinished = std::mem::take(&mut self.now.unfinished);
        self.round.active.push(signature.clone());
        self.with_position(self.world.position(signature.scope), |this| {
            this.bind(signature, inputs)
        });
        self.now.jumps = [jumps[Leaving::Raise as usize], None, None, None];
        let result = self.catching(Leaving::Return, |this| this.block(&scope.body));
        self.now.jumps = jumps;
        self.round.active.pop();
        let derived = std::mem::replace(&mut self.now.unfinished, unfinished);
        if let Some(result) = &result {
            derived.into_iter().for_each(|entry| self.add_derived(entry));
            if !self.outlives(frame, result) {
                self.now.state.drop_variables(&owner);
            }
            if self.now.mode != Mode::Import || self.round.active.is_empty() {
                self.now.state.collect(first_entry, result);
            }
            self.now.state.doubt = doubt;
        }
        self.now.frame = caller;
        if let Some((handler, first_exit)) = handler {
            self.now.junctions[handler].close_frame(&owner, first_exit);
        }
        result
    }

    fn bind(&mut self, signature: &Signature, inputs: Vec<Val>) {
        let scope = Arc::clone(self.world.scope(signature.scope));
        self.now.state.variables.insert(self.local(LIVE), Val::none());
        let mut inputs = inputs.into_iter();
        for parameter in &scope.parameters {
            let value = match parameter.passing {
                Passing::RestKeywords => self.keyword_dictionary(signature, &mut inputs),
                _ => inputs.next().unwrap_or_else(Val::unbound),
            };
            self.now.state.variables.insert(self.local(parameter.name), value);
        }
        if scope.is_generator {
            let shape = self.gathered(signature.scope);
            let gathered = self.compute("generator", &[], shape);
            let gathered = self.freshen(gathered);
            self.now.state.variables.insert(self.local(GATHERED), gathered);
        }
    }

    fn keyword_dictionary(
        &mut self,
        signature: &Signature,
        inputs: &mut impl Iterator<Item = Val>,
    ) -> Val {
        let pairs = signature.keywords.iter().zip(inputs.by_ref());
        let known = self.new_container(
            "dict",
            pairs.flat_map(|(name, val)| [Val::string(name), val]).collect(),
        );
        if let Some(more) = inputs.next().filter(|_| signature.has_more) {
            let (values, args) = (self.values(&more.shape), self.terms(&[&known, &more]));
            self.grow_all(&known.shape, super::world::ELEMENTS, &Kind::Str.into());
            self.grow_all(&known.shape, super::world::VALUES, &values);
            self.advance(
                &known,
                &format!("keywords of {}.{}", signature.scope.0.0, signature.scope.1),
                &args,
            );
        }
        known
    }

    /// Whether a closure may use the frame after its call.
    fn outlives(&mut self, frame: FrameId, result: &Val) -> bool {
        if self.now.mode == Mode::Import {
            let ScopeId(module, index) = self.world.frame(frame).scope;
            let scopes = &self.world.module(module).tree.scopes;
            let inside = scopes[index + 1..].iter().take_while(|scope| scope.parent >= Some(index));
            return inside.into_iter().any(|scope| scope.kind == ScopeKind::Function);
        }
        self.captured(&[&result.shape]).iter().any(|key| match key.0 {
            Owner::Frame(owner) | Owner::Named(Kind::Function(_, owner)) => owner == frame,
            _ => false,
        })
    }

    /// Runs `body` and undoes it. Gives its result, the state that it left and its effects.
    pub fn aside<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> (T, State, Effects) {
        let state = self.now.state.clone();
        let (effects, jumps) = (std::mem::take(&mut self.now.effects), self.now.jumps);
        self.now.jumps = Jumps::default();
        let (_, result) = self.capture(body);
        self.now.jumps = jumps;
        let after = std::mem::replace(&mut self.now.state, state);
        (result, after, std::mem::replace(&mut self.now.effects, effects))
    }

    /// Finds out about code that a builtin or a generator runs, any number of times.
    pub fn probe(&mut self, what: &str, body: impl FnOnce(&mut Self) -> Flow) -> Probe {
        self.now.repeating += 1;
        let (result, after, effects) = self.aside(body);
        self.now.repeating -= 1;
        let mut probe = Probe::default();
        self.now.effects.doubt = self.now.effects.doubt.or(effects.doubt);
        let mut doubt = effects.doubt;
        if effects.stateful {
            let reason = self.reason(
                "unsupported",
                format!("obspure does not model state that is used from {what}"),
            );
            let reason = reason.with_subject(format!("state used from {what}"));
            if !effects.changed.is_empty() && self.now.mode == Mode::Sibling {
                self.rule_out(reason.clone());
            }
            let id = self.doubt_id(reason);
            doubt = Some(self.have_doubt(id));
            self.now.effects.stateful = true;
        }
        if self.now.mode == Mode::Sibling && (effects.chooses || doubt.is_some()) {
            probe.dependencies.push(self.havoc(Type::Int));
        }
        self.forget_changes(result.is_some().then_some(&after), &effects);
        probe.result = result.map(|val| val.shape).unwrap_or_default();
        probe.result = probe
            .result
            .join(&Shape::new(doubt.filter(|_| self.now.mode.runs_once()).map(Kind::Unknown)));
        probe
    }

    /// What code that was run aside changed can now be anything.
    fn forget_changes(&mut self, after: Option<&State>, effects: &Effects) {
        for (key, shape) in &effects.rebound {
            if self.is_live(&key.0) || self.now.mode == Mode::Import {
                let shape = self.get(key).shape.join(shape);
                let value = self.any_value(shape);
                self.set(key.clone(), value);
            }
        }
        let changed = self.now.state.entries.iter().filter(|&(id, entry)| {
            let owner = Owner::Entry(*id);
            let is_same = |after: &State| {
                after.entries.get(id).is_some_and(|later| later.content == entry.content)
                    && after.owned_by(&owner).eq(self.now.state.owned_by(&owner))
            };
            let may_change = entry.shape.sites().next().is_some() && entry.home.is_none();
            may_change && !after.is_some_and(is_same)
        });
        let changed: Vec<_> = changed.map(|(&id, entry)| (id, entry.shape.clone())).collect();
        for (id, shape) in changed {
            let term = self.havoc(Carrier::Any.ty());
            self.mutate(&Val { term: term.clone(), shape, entry: Some(id) }, Content::Term(term));
        }
    }
}

pub fn default_key(function: &Kind, parameter: &str) -> Key {
    Key(Owner::Named(function.clone()), intern(&format!("{DEFAULT}{parameter}")))
}
