//! From a scope's syntax to its code.

use rustc_hash::FxHashMap;

use super::narrowing::Knowledge;
use super::variables::{Captures, Reaching};
use super::{Code, Local, Op, OpId, OpKind, Slot, Step};
use crate::front::python::syntax::{Constant, Expr, Name, ScopeKind, TextRange, Tree};

pub fn flatten(tree: &Tree, captures: &Captures, index: usize) -> Code {
    let scope = &tree.scopes[index];
    let mut this = Flattener {
        tree,
        captures,
        code: Code { scope: index, ..Code::default() },
        steps: Vec::new(),
        scope: index,
        range: scope.range,
        locals: FxHashMap::default(),
        reaching: Reaching::default(),
        stores: Vec::new(),
        unbound_loads: Vec::new(),
        loops: None,
        bulk: None,
        guard: None,
        jumps: 0,
        handling: Vec::new(),
        gathering: None,
        known: Vec::new(),
        tested: FxHashMap::default(),
        tests: 0,
    };
    let parameters: Vec<OpId> =
        scope.parameters.iter().map(|_| this.unordered(OpKind::Parameter, Vec::new())).collect();
    for (parameter, value) in scope.parameters.iter().zip(parameters) {
        this.store_name(parameter.name, value);
    }
    for stmt in &scope.body {
        let start = this.code.ops.len();
        this.statement(stmt);
        this.code.statements.push(start..this.code.ops.len());
    }
    if !ends(&this.steps) {
        let none = this.constant(Constant::None);
        this.finish_with(none);
    }
    this.settle_unbound_loads();
    Code { body: this.steps, ..this.code }
}

pub(super) struct Flattener<'a> {
    pub tree: &'a Tree,
    pub captures: &'a Captures,
    pub code: Code,
    pub steps: Vec<Step>,
    /// The scope that names are looked up in, which may be part of the one being flattened.
    pub scope: usize,
    pub range: TextRange,
    pub locals: FxHashMap<(usize, Name), Local>,
    pub reaching: Reaching,
    pub stores: Vec<(Local, OpId)>,
    pub unbound_loads: Vec<(Local, OpId)>,
    pub loops: Option<[OpId; 2]>,
    pub bulk: Option<OpId>,
    pub guard: Option<OpId>,
    /// How many jumps there have been, other than exceptions.
    pub jumps: usize,
    /// The exceptions being handled, innermost last.
    pub handling: Vec<OpId>,
    /// Where the comprehension being flattened leaves its result.
    pub gathering: Option<Gathering>,
    pub known: Vec<Knowledge>,
    /// The operation for each part of a test, and how many tests the present expression is in.
    pub tested: FxHashMap<*const Expr, OpId>,
    pub tests: usize,
}

#[derive(Clone, Copy)]
pub(super) enum Gathering {
    Into(Local),
    /// `any` and `all` stop at the first element of this truth, and give it.
    Until(bool, Local),
}

/// Whether control never gets past these steps.
pub(super) fn ends(steps: &[Step]) -> bool {
    match steps.last() {
        Some(Step::If { then, otherwise, .. }) => ends(then) && ends(otherwise),
        Some(Step::Try { body, handler, otherwise, .. }) => {
            (ends(body) || ends(otherwise)) && ends(handler)
        }
        Some(Step::Finally { body, cleanup }) => ends(body) || ends(cleanup),
        Some(Step::Exhausted | Step::Break | Step::Continue | Step::Leave) => true,
        Some(Step::Return(_) | Step::Raise(_)) => true,
        Some(Step::Op(_) | Step::Loop { .. } | Step::Block(_)) | None => false,
    }
}

impl Flattener<'_> {
    pub fn op(&mut self, kind: OpKind, args: Vec<OpId>) -> OpId {
        let id = self.unordered(kind, args);
        self.steps.push(Step::Op(id));
        id
    }

    pub fn unordered(&mut self, kind: OpKind, args: Vec<OpId>) -> OpId {
        let (range, loops, bulk, guard) = (self.range, self.loops, self.bulk, self.guard);
        self.code.ops.push(Op { kind, args, range, loops, bulk, guard });
        OpId(self.code.ops.len() as u32 - 1)
    }

    pub fn merge(&mut self, sources: Vec<OpId>) -> OpId {
        self.unordered(OpKind::Merge, sources)
    }

    pub fn constant(&mut self, constant: Constant) -> OpId {
        self.op(OpKind::Constant(constant), Vec::new())
    }

    pub fn call(&mut self, callee: OpId, positional: Vec<OpId>) -> OpId {
        let slots = vec![Slot::Position; positional.len()];
        self.op(OpKind::Call(slots), [vec![callee], positional].concat())
    }

    pub fn method(&mut self, receiver: OpId, name: Name, argument: OpId) {
        self.op(OpKind::Method(name, vec![Slot::Position]), vec![receiver, argument]);
    }

    pub fn finish_with(&mut self, value: OpId) {
        self.code.results.push(value);
        self.jump(Step::Return(value));
    }

    pub fn jump(&mut self, step: Step) {
        self.jumps += 1;
        self.steps.push(step);
    }

    pub fn at<T>(&mut self, range: TextRange, inner: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.range, range);
        let result = inner(self);
        self.range = outer;
        result
    }

    pub fn capture(&mut self, inner: impl FnOnce(&mut Self)) -> Vec<Step> {
        let (outer, known) = (std::mem::take(&mut self.steps), self.known.len());
        inner(self);
        self.known.truncate(known);
        std::mem::replace(&mut self.steps, outer)
    }

    pub fn branch(
        &mut self,
        test: OpId,
        then: impl FnOnce(&mut Self),
        otherwise: impl FnOnce(&mut Self),
    ) {
        self.branch_knowing(test, Default::default(), then, otherwise);
    }

    /// `known` has what holds on each of the two ways.
    pub fn branch_knowing(
        &mut self,
        test: OpId,
        known: [Vec<Knowledge>; 2],
        then: impl FnOnce(&mut Self),
        otherwise: impl FnOnce(&mut Self),
    ) {
        let (before, outer, jumps) = (self.reaching.clone(), self.guard, self.jumps);
        // A guard is a `Truth`, which has a guard of its own.
        self.guard = Some(test);
        let then = self.capture(|this| {
            this.known.extend(&known[0]);
            then(this)
        });
        let (first, first_guard) = (std::mem::replace(&mut self.reaching, before), self.guard);
        self.guard = Some(test);
        let otherwise = self.capture(|this| {
            this.known.extend(&known[1]);
            otherwise(this)
        });
        match (ends(&then), ends(&otherwise)) {
            (false, false) => self.join_knowing(&first, [&known[1], &known[0]]),
            (false, true) => {
                self.reaching = first;
                self.known.extend(&known[0]);
            }
            (true, _) => self.known.extend(&known[1]),
        }
        self.guard = match jumps == self.jumps {
            true => outer,
            false => Some(self.merge(first_guard.into_iter().chain(self.guard).collect())),
        };
        self.steps.push(Step::If { test, then, otherwise });
    }

    pub fn repeat(&mut self, body: impl FnOnce(&mut Self), otherwise: impl FnOnce(&mut Self)) {
        let (first_op, first_store) = (self.code.ops.len(), self.stores.len());
        let (before, outer) = (self.reaching.clone(), self.loops);
        let (guard, results) = (self.guard, self.code.results.len());
        let start = OpId(first_op as u32);
        self.loops = Some([outer.map_or(start, |[outermost, _]| outermost), start]);
        // The loop may assign what a test before it has looked at.
        let known = std::mem::take(&mut self.known);
        let body = self.capture(body);
        self.known = known;
        let ops = first_op..self.code.ops.len();
        self.loops = outer;
        self.close_loop(first_op, first_store, &before);
        let after_break = self.reaching.clone();
        let otherwise = self.capture(otherwise);
        self.join(&after_break);
        if results == self.code.results.len() {
            self.guard = guard;
        }
        self.steps.push(Step::Loop { body, otherwise, ops });
    }

    /// That of the method that the code is in.
    pub fn first_parameter(&mut self) -> Option<OpId> {
        let method = self.method_around()?;
        let first = self.tree.scopes[method].parameters.first()?.name;
        match method == self.code.scope {
            true => Some(self.load_in(method, first)),
            false => None,
        }
    }

    pub fn method_around(&self) -> Option<usize> {
        let is_class = |scope: usize| self.tree.scopes[scope].kind == ScopeKind::Class;
        let is_method = |&scope: &usize| {
            !is_class(scope) && self.tree.scopes[scope].parent.is_some_and(is_class)
        };
        self.tree.outwards(self.scope).find(is_method)
    }
}
