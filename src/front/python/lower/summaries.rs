//! Whether a call is inlined, becomes a procedure, or collapses to a function of its inputs.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::doubts::unknown_error;
use super::flow::Leaving;
use super::shape::{Kind, Shape, Tag};
use super::state::{Content, Entry, Key, Owner, Val};
use super::variables::LIVE;
use super::world::{DoubtId, Frame, FrameId, ScopeId, SiteId};
use super::{Activity, Effects, Flow, Lowering, Mode};
use crate::front::python::syntax::Name;
use crate::front::python::term::{self, Carrier, Form};
use crate::ir::{Expr, ProcId, Procedure, StmtKind, Type, Var};

/// Functions with up to this many expressions are inlined, so that a key built by one is seen.
const SMALL: usize = 80;
const MAX_INLINED_DEPTH: usize = 8;
const MAX_CALL_DEPTH: usize = 48;

/// A function, and what its inputs stand for after those of its own parameters.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Signature {
    pub scope: ScopeId,
    pub frame: FrameId,
    /// The names that go to `**kwargs`.
    pub keywords: Rc<[Name]>,
    /// Then comes a dictionary of more.
    pub has_more: bool,
    /// Last come the values of these variables.
    pub captured: Rc<[Key]>,
}

#[derive(Clone, Default, PartialEq)]
pub struct Summary {
    procedure: usize,
    /// For each input, whether the callee finds the object in the state by itself.
    by_reference: Vec<bool>,
    result: Shape,
    effects: Effects,
    /// Sites that it stores in the state.
    published: BTreeSet<SiteId>,
    /// The result can use variables of the call.
    returns_closure: bool,
}

/// What is known so far of a recursive function, over all its calls.
#[derive(Clone, Default)]
pub struct Recursion {
    inputs: Vec<Shape>,
    summary: Summary,
}

impl Lowering<'_> {
    pub fn apply_function(&mut self, mut signature: Signature, mut inputs: Vec<Val>) -> Flow {
        let is_it =
            |outer: &Signature| (outer.scope, outer.frame) == (signature.scope, signature.frame);
        let is_active = self.round.active.iter().any(is_it);
        let is_too_deep = self.round.active.len() > MAX_CALL_DEPTH;
        if self.is_exhausted() || is_too_deep || is_active && self.now.mode == Mode::Import {
            return self.give_up(&inputs);
        } else if self.now.mode == Mode::Import {
            return self.invoke(&signature, inputs);
        } else if self.is_irrelevant(&signature, &inputs) {
            return self.unknown(DoubtId::LIMIT, &inputs.iter().collect::<Vec<_>>());
        }
        let own = inputs.len();
        let function = Shape::from(Kind::Function(signature.scope, signature.frame));
        let shapes: Vec<&Shape> =
            inputs.iter().map(|input| &input.shape).chain([&function]).collect();
        signature.captured = self.captured(&shapes).into();
        inputs.extend(self.captured_values(&signature.captured));
        let mode = if self.now.mode == Mode::Sibling { Mode::Sibling } else { Mode::Target };
        if self.round.active.contains(&signature)
            && !self.facts.recursive.contains_key(&(signature.clone(), mode))
        {
            self.facts.recursive.insert((signature.clone(), mode), Recursion::default());
            self.learn(true);
            return Some(self.compute("nothing", &[], Shape::default()));
        }
        let is_recursive = self.facts.recursive.contains_key(&(signature.clone(), mode));
        if !is_recursive && self.is_worth_inlining(&signature, &inputs[..own]) {
            inputs.truncate(own);
            return self.invoke(&signature, inputs);
        }
        let shapes = inputs.iter().map(|input| self.passed_shape(input)).collect();
        let summary = self.summary(&signature, shapes, mode);
        if !is_recursive && self.needs_inlining(&summary, &inputs) {
            inputs.truncate(own);
            return self.invoke(&signature, inputs);
        } else if summary.returns_closure {
            return self.unsupported(
                "a recursive function that returns a closure",
                &inputs.iter().collect::<Vec<_>>(),
            );
        }
        self.apply_summary(&signature, &summary, &inputs)
    }

    fn give_up(&mut self, inputs: &[Val]) -> Flow {
        if self.now.mode == Mode::Sibling {
            self.round.blocked.get_or_insert(DoubtId::LIMIT);
        }
        self.unknown(DoubtId::LIMIT, &inputs.iter().collect::<Vec<_>>())
    }

    /// A sibling's call deep into other modules, with nothing that leads back to the state.
    fn is_irrelevant(&mut self, signature: &Signature, inputs: &[Val]) -> bool {
        let is_foreign =
            |scope: ScopeId| !self.facts.needed.iter().any(|needed| needed.0 == scope.0);
        let depth = self.round.active.iter().filter(|outer| is_foreign(outer.scope)).count();
        if self.now.mode != Mode::Sibling || !is_foreign(signature.scope) || depth < 2 {
            return false;
        }
        let leads_back = |kind: &Kind| {
            matches!(
                kind,
                Kind::Client(_)
                    | Kind::Function(..)
                    | Kind::Memo(_)
                    | Kind::Object { stored: true, .. }
            )
        };
        self.round.entered.get(&signature.scope) != Some(&true)
            && !inputs.iter().any(|input| self.reach(&input.shape).iter().any(leads_back))
    }

    fn is_worth_inlining(&mut self, signature: &Signature, inputs: &[Val]) -> bool {
        let (scopes, index) =
            (&self.world.module(signature.scope.0).tree.scopes, signature.scope.1);
        let scope = &scopes[index];
        let content = |input| self.now.state.entry(input).map(|entry| &entry.content);
        let is_being_built = |input| matches!(content(input), Some(Content::Fields(_)));
        if self.now.mode == Mode::Construct && inputs.iter().any(is_being_built) {
            return true;
        }
        let is_spelled = |input| {
            matches!(content(input), Some(Content::Items(..)))
                || input.shape.all(|kind| matches!(kind, Kind::Compound(Tag::Tuple, _)))
        };
        let mut inside = scopes[index + 1..].iter().take_while(|inner| inner.parent >= Some(index));
        let names_attributes =
            ["getattr", "setattr", "hasattr"].iter().any(|name| scope.free.contains(name));
        names_attributes && inputs.iter().any(|input| input.as_str().is_some())
            || scope.size <= SMALL
                && self.round.active.len() <= MAX_INLINED_DEPTH
                && (!scope.has_loop || inputs.iter().any(is_spelled))
                && inside.all(|inner| inner.decorators.is_empty())
    }

    fn needs_inlining(&mut self, summary: &Summary, inputs: &[Val]) -> bool {
        let has_object = |this: &mut Self, shape: &Shape| {
            this.single_site(shape).is_none() && !this.changeable_sites(shape).is_empty()
        };
        let effects = &summary.effects;
        let edits_state = |this: &mut Self, input: &Val| {
            this.is_shared(input) && input.shape.sites().any(|site| effects.mutated.contains(&site))
        };
        summary.returns_closure
            || effects.stateful && self.now.is_outermost && self.round.active.is_empty()
            || inputs.iter().any(|input| edits_state(self, input))
            || self.now.mode == Mode::Construct && (effects.stateful || effects.doubt.is_some())
            || effects.stateful
                && (!effects.rebound.is_empty()
                    || has_object(self, &summary.result)
                    || inputs.iter().any(|input| has_object(self, &input.shape)))
    }

    /// The callee cannot see what this call has published, so the shape must say it.
    fn passed_shape(&self, input: &Val) -> Shape {
        Shape::new(input.shape.kinds().iter().map(|kind| match *kind {
            Kind::Object { site, .. } => Kind::Object { site, stored: self.is_stored(input, kind) },
            _ => kind.clone(),
        }))
    }

    fn summary(
        &mut self,
        signature: &Signature,
        mut shapes: Vec<Shape>,
        mode: Mode,
    ) -> Rc<Summary> {
        let widened = |known: &Recursion| -> Vec<Shape> {
            let old = known.inputs.iter().cloned().chain(std::iter::repeat(Shape::default()));
            shapes.iter().zip(old).map(|(new, old)| new.join(&old)).collect()
        };
        // A sibling shares the target's procedure, so that one invariant speaks of both.
        let for_target = self.facts.recursive.get(&(signature.clone(), Mode::Target));
        let for_target =
            (signature.clone(), for_target.map_or(shapes.clone(), widened), Mode::Target);
        if let Some(summary) = self.round.summaries.get(&for_target)
            && (mode == Mode::Target || summary.effects.doubt.is_none())
        {
            return Rc::clone(summary);
        }
        let procedure = self.round.procedures.len();
        let mut provisional = None;
        if let Some(known) = self.facts.recursive.get_mut(&(signature.clone(), mode)) {
            shapes = widened(known);
            let is_news = std::mem::replace(&mut known.inputs, shapes.clone()) != shapes;
            provisional = Some(Summary { procedure, ..known.summary.clone() });
            self.learn(is_news);
        }
        let key = (signature.clone(), shapes.clone(), mode);
        if let Some(summary) = self.round.summaries.get(&key) {
            return Rc::clone(summary);
        } else if let Some(provisional) = &provisional {
            if self.round.active.contains(signature) {
                // Its inputs have just grown, so this round will be done again.
                return Rc::new(Summary { effects: Effects::default(), ..provisional.clone() });
            }
            self.round.summaries.insert(key.clone(), Rc::new(provisional.clone()));
        }
        let mut summary = self.summarise(signature, &shapes, mode);
        if let Some(old) = provisional {
            summary.result = summary.result.join(&old.result);
            summary.effects.absorb(&old.effects);
            summary.effects.raised = summary.effects.raised.join(&old.effects.raised);
            summary.published.extend(&old.published);
            summary.effects.doubt = old.effects.doubt.or(summary.effects.doubt);
            self.learn(summary != old);
            self.facts.recursive.entry((signature.clone(), mode)).or_default().summary =
                summary.clone();
        }
        let summary = Rc::new(summary);
        self.round.summaries.insert(key, Rc::clone(&summary));
        summary
    }

    fn summarise(&mut self, signature: &Signature, shapes: &[Shape], mode: Mode) -> Summary {
        let procedure = self.round.procedures.len();
        self.round.procedures.push(None);
        let scope = std::sync::Arc::clone(self.world.scope(signature.scope));
        let base = Frame { scope: signature.scope, outer: None, caller: None, imported: false };
        let base = FrameId(self.world.frames.insert_full(base).0);
        let names = scope
            .parameters
            .iter()
            .map(|parameter| parameter.name)
            .chain(std::iter::repeat("input"));
        let parameters: Vec<Var> =
            names.zip(shapes).map(|(name, s)| Var::local(name, s.carrier().ty())).collect();
        let result = Var::local("result", Carrier::Any.ty());
        let (activity, (shape, returns_closure)) = self.apart(Activity::new(mode, base), |this| {
            this.here = this.world.position(signature.scope);
            let given = parameters.iter().zip(shapes);
            let mut inputs: Vec<Val> =
                given.map(|(var, s)| this.value(s.carrier().wrap(var.expr()), s.clone())).collect();
            let captured = inputs.split_off(inputs.len() - signature.captured.len());
            for (key, val) in signature.captured.iter().zip(captured) {
                if let Owner::Frame(frame) | Owner::Named(Kind::Function(_, frame)) = key.0 {
                    this.now.state.variables.insert(Key(Owner::Frame(frame), LIVE), Val::none());
                }
                this.now.state.variables.insert(key.clone(), val);
            }
            let Some(value) = this.invoke(signature, inputs) else {
                return (Shape::default(), false);
            };
            let term = this.term(&value);
            this.emit_assign(&result, term);
            let closes =
                this.captured(&[&value.shape]).iter().any(|key| !signature.captured.contains(key));
            (value.shape, closes)
        });
        let mut effects = activity.effects;
        effects.rebound.retain(|key, _| signature.captured.contains(key));
        self.round.procedures[procedure] = Some(Procedure {
            name: scope.qualified.clone(),
            span: self.world.span(self.world.position(signature.scope)),
            public: false,
            parameters,
            results: vec![result, activity.error],
            receiver: None,
            body: activity.code,
        });
        Summary {
            procedure,
            result: shape,
            effects,
            published: activity.state.published,
            returns_closure,
            by_reference: shapes.iter().map(|shape| self.single_site(shape).is_some()).collect(),
        }
    }

    fn apply_summary(&mut self, signature: &Signature, summary: &Summary, inputs: &[Val]) -> Flow {
        let operands: Vec<&Val> = inputs.iter().collect();
        let (effects, mut args) = (&summary.effects, self.terms(&operands));
        let function = self.world.label(&Kind::Function(signature.scope, signature.frame));
        let name =
            signature.keywords.iter().fold(function, |name, keyword| format!("{name} {keyword}="));
        let mut outcome = None;
        if effects.stateful {
            // A snapshot of such an object would make equal calls look different.
            for ((arg, input), _) in
                args.iter_mut().zip(inputs).zip(&summary.by_reference).filter(|(_, is)| **is)
            {
                let is_scalar =
                    term::is_scalar(&input.term).and(&Expr::bool(input.shape.any(Kind::is_scalar)));
                *arg = is_scalar.ite(&input.term, &term::boxed("reference", term::none()));
            }
            outcome = Some(self.call_procedure(summary, &args));
            args = vec![self.havoc_unseen()];
        } else if self.now.mode == Mode::Sibling && (effects.chooses || effects.doubt.is_some()) {
            args = vec![self.havoc(Type::Int)];
        }
        self.now.effects.doubt = self.now.effects.doubt.or(effects.doubt);
        self.apply_edits(&name, summary, inputs, &args);
        let result = match outcome {
            Some([result, error]) => {
                let raises =
                    Form::None.holds(&error).not().and(&Expr::bool(!effects.raised.is_empty()));
                self.raise_if(&raises, |_| Val::new(error, effects.raised.clone()))?;
                let carrier = summary.result.carrier();
                self.value(carrier.wrap(carrier.unwrap(&result)), summary.result.clone())
            }
            None => {
                if !effects.raised.is_empty() {
                    let raises = term::test(&format!("{name}.raises"), &args);
                    let error = || unknown_error(term::opaque(&format!("{name}.error"), &args));
                    if summary.result.is_empty() && !self.round.active.contains(signature) {
                        return self.leave(Leaving::Raise, error());
                    }
                    self.raise_if(&raises, |_| error())?;
                }
                self.compute(&name, &args, summary.result.clone())
            }
        };
        let passed: BTreeSet<SiteId> =
            inputs.iter().flat_map(|input| self.sites_in(&input.shape)).collect();
        let is_new =
            !summary.result.sites().any(|s| passed.contains(&s) || summary.published.contains(&s));
        let result = if is_new { self.freshen(result) } else { result };
        Some(self.derived(result, &operands))
    }

    fn call_procedure(&mut self, summary: &Summary, args: &[Expr]) -> [Expr; 2] {
        let results = ["result", "raised"].map(|name| Var::local(name, Carrier::Any.ty()));
        // The parameters' types are settled with the procedure, in `tidy`.
        let callee = ProcId(summary.procedure);
        self.emit(StmtKind::Call { results: results.to_vec(), callee, args: args.to_vec() });
        self.now.effects.absorb(&summary.effects);
        self.now.state.published.extend(&summary.published);
        for entry in self.now.state.entries.values_mut() {
            entry.fresh &= !entry.shape.sites().any(|site| summary.published.contains(&site));
        }
        summary.effects.replaced.iter().for_each(|&slot| self.vacate(slot));
        summary.effects.changed.iter().for_each(|&slot| self.refresh(slot));
        results.map(|var| var.expr())
    }

    /// A choice that counts as one only if something uses it.
    fn havoc_unseen(&mut self) -> Expr {
        let chooses = self.now.effects.chooses;
        let choice = self.havoc(Type::Int);
        self.now.effects.chooses = chooses;
        choice
    }

    /// Shows the caller what the callee did to objects and variables that both can see.
    fn apply_edits(&mut self, name: &str, summary: &Summary, inputs: &[Val], args: &[Expr]) {
        let effects = &summary.effects;
        for (index, (key, shape)) in effects.rebound.iter().enumerate() {
            let shape = self.get(key).shape.join(shape);
            let value = self.compute(&format!("{name}.{}{index}", key.1), args, shape);
            self.set(key.clone(), value);
        }
        if effects.mutated.is_empty() {
            return;
        }
        let passed: BTreeSet<SiteId> =
            inputs.iter().flat_map(|input| self.sites_in(&input.shape)).collect();
        if effects.stateful {
            let entries = self
                .now
                .state
                .entries
                .iter()
                .filter(|(_, entry)| entry.home.is_none() && !entry.fresh);
            for (id, shape) in
                entries.map(|(id, entry)| (*id, entry.shape.clone())).collect::<Vec<_>>()
            {
                let is_tuple = !self.now.state.entries[&id].content.items().is_empty();
                if !is_tuple && !self.sites_in(&shape).is_disjoint(&effects.mutated) {
                    self.now
                        .state
                        .entries
                        .entry(id)
                        .and_modify(|entry| entry.content = Content::Stale);
                }
            }
        }
        let is_local = |site: &&SiteId| !effects.stateful || !self.world.is_single(**site);
        let edited = effects.mutated.intersection(&passed).filter(is_local);
        let shape = Shape::new(edited.map(|&site| Kind::Object { site, stored: false }));
        if !shape.is_empty() {
            let entry =
                Entry { content: Content::Term(term::none()), shape, home: None, fresh: false };
            let any_of_them = self.enter(term::none(), entry);
            self.advance(&any_of_them, &format!("{name}.edits"), args);
        }
    }
}
