//! Flattens expressions.

use super::flatten::{Flattener, Gathering};
use super::narrowing::{Knowledge, Narrowing};
use super::{ClassBody, OpId, OpKind, Slot, Step};
use crate::front::python::syntax::{
    Arguments, CmpOp, Constant, Expr, ExprKind, Name, ScopeKind, intern,
};

const LONG_DISPLAY: usize = 8;

impl Flattener<'_> {
    pub(super) fn expr(&mut self, expr: &Expr) -> OpId {
        let op = self.at(expr.range, |this| this.expr_kind(expr));
        self.tested.extend((self.tests > 0).then_some((std::ptr::from_ref(expr), op)));
        op
    }

    pub(super) fn all(&mut self, exprs: &[Expr]) -> Vec<OpId> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    fn expr_kind(&mut self, expr: &Expr) -> OpId {
        let kind = match &expr.kind {
            ExprKind::Constant(constant) => OpKind::Constant(constant.clone()),
            ExprKind::Name(name) => return self.load_name(name),
            ExprKind::Builtin(name) => OpKind::Builtin(name),
            ExprKind::Attribute(_, name) => OpKind::Attribute(name),
            ExprKind::Subscript(..) => OpKind::Special("__getitem__"),
            ExprKind::Slice(_) => OpKind::Slice,
            ExprKind::Tuple(items) => return self.sequence("tuple", items),
            ExprKind::List(items) => return self.sequence("list", items),
            ExprKind::Set(items) => return self.sequence("set", items),
            ExprKind::Dict(items) => return self.dictionary(items),
            ExprKind::Starred(_) => OpKind::Unsupported("`*` in this place"),
            ExprKind::Not(_) => return self.condition(expr),
            ExprKind::Unary("neg", operand)
                if let ExprKind::Constant(Constant::Int(number)) = &operand.kind =>
            {
                return self.constant(Constant::Int(-number));
            }
            ExprKind::Unary(operator, _) => OpKind::Unary(operator),
            ExprKind::Binary(operator, ..) => OpKind::Binary(operator),
            ExprKind::Compare(left, rest) => {
                let left = self.expr(left);
                return self.chain(left, rest);
            }
            ExprKind::And(operands) => return self.short_circuit(operands, true),
            ExprKind::Or(operands) => return self.short_circuit(operands, false),
            ExprKind::If(parts) => {
                let (test, known) = self.test(&parts[0]);
                return self.choose(test, known, |it| it.expr(&parts[1]), |it| it.expr(&parts[2]));
            }
            ExprKind::Named(target, value) => {
                let value = self.expr(value);
                self.assign(target, value);
                return value;
            }
            ExprKind::Call(callee, arguments) => return self.call_expression(callee, arguments),
            ExprKind::Format(template, _) => OpKind::Format(template),
            ExprKind::Yield(value) => return self.yielded(value),
            ExprKind::YieldFrom(_) => OpKind::YieldFrom,
            ExprKind::Await(_) => OpKind::Await,
            ExprKind::Function(scope) => return self.function(*scope),
            ExprKind::Class(scope, heading) => return self.class(*scope, heading),
            ExprKind::Comprehension(scope, iterable) => {
                return self.comprehension(*scope, iterable, None);
            }
            ExprKind::Import(import, member) => OpKind::Import(import.clone(), *member),
            ExprKind::Unsupported(construct, _) => OpKind::Unsupported(construct),
        };
        let args = expr.operands().into_iter().map(|operand| self.expr(operand)).collect();
        self.op(kind, args)
    }

    /// The truth of an expression, and what is known if it is true and if it is false.
    pub(super) fn test(&mut self, test: &Expr) -> (OpId, [Vec<Knowledge>; 2]) {
        self.tests += 1;
        let truth = self.condition(test);
        self.tests -= 1;
        (truth, [true, false].map(|it| self.implied(test, it)))
    }

    /// The truth of an expression.
    pub(super) fn condition(&mut self, test: &Expr) -> OpId {
        self.at(test.range, |this| match &test.kind {
            ExprKind::Not(operand) => {
                let truth = this.condition(operand);
                this.op(OpKind::Not, vec![truth])
            }
            ExprKind::And(operands) => this.conditions(operands, true),
            ExprKind::Or(operands) => this.conditions(operands, false),
            _ => {
                let value = this.expr(test);
                this.op(OpKind::Truth, vec![value])
            }
        })
    }

    fn conditions(&mut self, operands: &[Expr], goes_on_if: bool) -> OpId {
        self.until_stopped(operands, goes_on_if, |this, operand| {
            let truth = this.condition(operand);
            (truth, Some(truth))
        })
    }

    fn short_circuit(&mut self, operands: &[Expr], goes_on_if: bool) -> OpId {
        self.until_stopped(operands, goes_on_if, |this, operand| (this.expr(operand), None))
    }

    /// `evaluate` gives an operand's value, and its truth if that is known.
    fn until_stopped(
        &mut self,
        operands: &[Expr],
        goes_on_if: bool,
        evaluate: fn(&mut Self, &Expr) -> (OpId, Option<OpId>),
    ) -> OpId {
        let (first, rest) = operands.split_at(operands.len() / 2);
        // Halves keep a long chain from nesting deeply.
        match operands {
            [] => return self.constant(Constant::Bool(goes_on_if)),
            [only] => return evaluate(self, only).0,
            _ => self.tests += 1,
        }
        let (value, truth) = match first {
            [only] => evaluate(self, only),
            _ => (self.until_stopped(first, goes_on_if, evaluate), None),
        };
        self.tests -= 1;
        let known = first.iter().flat_map(|it| self.implied(it, goes_on_if)).collect();
        let truth = truth.unwrap_or_else(|| self.op(OpKind::Truth, vec![value]));
        let go_on = |this: &mut Self| this.until_stopped(rest, goes_on_if, evaluate);
        match goes_on_if {
            true => self.choose(truth, [known, Vec::new()], go_on, |_| value),
            false => {
                let stop = |this: &mut Self| {
                    // It is the store that follows.
                    let store = OpId(this.code.ops.len() as u32);
                    this.code.narrowings.insert(store, vec![Narrowing::IsNotNone]);
                    value
                };
                self.choose(truth, [Vec::new(), known], stop, go_on)
            }
        }
    }

    fn choose(
        &mut self,
        test: OpId,
        known: [Vec<Knowledge>; 2],
        then: impl FnOnce(&mut Self) -> OpId,
        otherwise: impl FnOnce(&mut Self) -> OpId,
    ) -> OpId {
        let chosen = self.hidden_local("chosen");
        let keep = |this: &mut Self, value| {
            let value = this.gated(value);
            this.store(chosen, value)
        };
        self.branch_knowing(
            test,
            known,
            |this| {
                let value = then(this);
                keep(this, value)
            },
            |this| {
                let value = otherwise(this);
                keep(this, value)
            },
        );
        let value = self.load(chosen);
        self.reaching.remove(&chosen);
        value
    }

    fn chain(&mut self, left: OpId, rest: &[(CmpOp, Expr)]) -> OpId {
        let [(operator, right), rest @ ..] = rest else { return left };
        let right = self.expr(right);
        let (kind, args) = match operator {
            CmpOp::Is | CmpOp::IsNot => (OpKind::Is, vec![left, right]),
            CmpOp::In | CmpOp::NotIn => (OpKind::Special("__contains__"), vec![right, left]),
            CmpOp::Eq => (OpKind::Compare("eq"), vec![left, right]),
            CmpOp::NotEq => (OpKind::Compare("ne"), vec![left, right]),
            CmpOp::Lt => (OpKind::Compare("lt"), vec![left, right]),
            CmpOp::LtE => (OpKind::Compare("le"), vec![left, right]),
            CmpOp::Gt => (OpKind::Compare("gt"), vec![left, right]),
            CmpOp::GtE => (OpKind::Compare("ge"), vec![left, right]),
        };
        let mut result = self.op(kind, args);
        if matches!(operator, CmpOp::In | CmpOp::NotIn) {
            result = self.op(OpKind::Truth, vec![result]);
        }
        if matches!(operator, CmpOp::IsNot | CmpOp::NotIn) {
            result = self.op(OpKind::Not, vec![result]);
        }
        if rest.is_empty() {
            return result;
        }
        let holds = self.op(OpKind::Truth, vec![result]);
        self.choose(holds, Default::default(), |this| this.chain(right, rest), |_| result)
    }

    fn elements(&mut self, items: Vec<&Expr>) -> Vec<OpId> {
        let outer = self.bulk;
        let start = OpId(self.code.ops.len() as u32);
        self.bulk = outer.or((items.len() > LONG_DISPLAY).then_some(start));
        let elements = items.into_iter().map(|item| self.expr(item)).collect();
        self.bulk = outer;
        elements
    }

    fn sequence(&mut self, class: Name, items: &[Expr]) -> OpId {
        let plain = items.iter().take_while(|it| !matches!(it.kind, ExprKind::Starred(_))).count();
        let args = self.elements(items[..plain].iter().collect());
        if plain == items.len() {
            return self.op(OpKind::Display(class), args);
        }
        let list = self.op(OpKind::Display("list"), args);
        for item in &items[plain..] {
            let (method, value) = match &item.kind {
                ExprKind::Starred(inner) => ("extend", self.expr(inner)),
                _ => ("append", self.expr(item)),
            };
            self.method(list, method, value);
        }
        if class == "list" {
            return list;
        }
        let class = self.op(OpKind::Builtin(class), Vec::new());
        self.call(class, vec![list])
    }

    fn dictionary(&mut self, items: &[(Option<Expr>, Expr)]) -> OpId {
        let plain = items.iter().take_while(|(key, _)| key.is_some()).count();
        let exprs = items[..plain].iter().flat_map(|(key, value)| key.iter().chain([value]));
        let args = self.elements(exprs.collect());
        let dict = self.op(OpKind::Display("dict"), args);
        for (key, value) in &items[plain..] {
            match (key.as_ref().map(|key| self.expr(key)), self.expr(value)) {
                (Some(key), value) => {
                    self.op(OpKind::Special("__setitem__"), vec![dict, key, value]);
                }
                (None, value) => self.method(dict, "update", value),
            }
        }
        dict
    }

    fn call_expression(&mut self, callee: &Expr, arguments: &Arguments) -> OpId {
        let is_bare = arguments.all().next().is_none();
        match (&callee.kind, &arguments.positional[..]) {
            (ExprKind::Name("super"), _) if is_bare && self.is_global("super") => {
                let class = self.method_around().and_then(|it| self.tree.scopes[it].parent);
                return match (class, self.first_parameter()) {
                    (Some(class), Some(object)) => self.op(OpKind::Super(class), vec![object]),
                    _ => self.op(OpKind::Unsupported("this use of `super`"), Vec::new()),
                };
            }
            (ExprKind::Name(name @ ("locals" | "vars")), _) if is_bare && self.is_global(name) => {
                return self.all_variables();
            }
            (ExprKind::Name(name @ ("exec" | "eval")), [text]) if self.is_global(name) => {
                let callee = self.op(OpKind::Builtin(name), Vec::new());
                let globals = self.op(OpKind::Builtin("globals"), Vec::new());
                let args = vec![self.expr(text), self.call(globals, vec![]), self.all_variables()];
                return self.call(callee, args);
            }
            (ExprKind::Name(name @ ("any" | "all")), [argument])
                if let ExprKind::Comprehension(scope, iterable) = &argument.kind
                    && self.tree.scopes[*scope].is_generator
                    && self.captures.is_inline(self.tree, *scope) =>
            {
                return self.comprehension(*scope, iterable, Some(*name == "any"));
            }
            _ => {}
        }
        let (first, method) = match &callee.kind {
            ExprKind::Attribute(object, name) => (self.expr(object), Some(*name)),
            _ => (self.expr(callee), None),
        };
        let (slots, args) = self.arguments(arguments);
        let kind = match method {
            Some(name) => OpKind::Method(name, slots),
            None => OpKind::Call(slots),
        };
        self.op(kind, [vec![first], args].concat())
    }

    /// `locals()`.
    fn all_variables(&mut self) -> OpId {
        if self.scope == 0 {
            let globals = self.op(OpKind::Builtin("globals"), Vec::new());
            return self.call(globals, Vec::new());
        }
        if self.tree.scopes[self.scope].kind == ScopeKind::Class {
            return self.op(OpKind::Unsupported("`locals()`"), Vec::new());
        }
        let (tree, mut args) = (self.tree, Vec::new());
        for name in &tree.scopes[self.scope].locals {
            let local = self.locals.get(&(self.scope, name));
            if local.is_none_or(|local| self.reaching.contains_key(local)) {
                args.extend([self.constant(Constant::Str((*name).into())), self.load_name(name)]);
            }
        }
        let variables = self.op(OpKind::Display("dict"), args);
        self.op(OpKind::Unsupported("`locals()`"), Vec::new());
        variables
    }

    fn arguments(&mut self, arguments: &Arguments) -> (Vec<Slot>, Vec<OpId>) {
        let positional = arguments.positional.iter().map(|argument| match &argument.kind {
            ExprKind::Starred(inner) => (Slot::Star, &**inner),
            _ => (Slot::Position, argument),
        });
        let keywords = arguments.keywords.iter();
        let keywords =
            keywords.map(|(name, it)| (name.map_or(Slot::DoubleStar, Slot::Keyword), it));
        positional.chain(keywords).map(|(slot, argument)| (slot, self.expr(argument))).unzip()
    }

    fn function(&mut self, scope: usize) -> OpId {
        let parameters = self.tree.scopes[scope].parameters.iter();
        let defaults = parameters.filter_map(|parameter| parameter.default.as_ref());
        let defaults = defaults.map(|default| self.expr(default)).collect();
        self.op(OpKind::Function(scope), defaults)
    }

    fn class(&mut self, scope: usize, heading: &Arguments) -> OpId {
        let (heading, mut args) = self.arguments(heading);
        let (tree, outer) = (self.tree, std::mem::replace(&mut self.scope, scope));
        self.block(&tree.scopes[scope].body);
        let mut members = Vec::new();
        for name in &tree.scopes[scope].locals {
            let local = self.local(scope, name);
            if let Some(definition) = self.reaching.remove(&local) {
                let load = if definition.is_certain { OpKind::Load(local) } else { OpKind::Merge };
                args.push(self.op(load, vec![definition.op]));
                members.push((*name, definition.is_certain));
            }
        }
        self.scope = outer;
        self.op(OpKind::Class(Box::new(ClassBody { scope, heading, members })), args)
    }

    /// `stops_at` is given for the argument of `any` or `all`, whose result this then gives.
    fn comprehension(&mut self, scope: usize, iterable: &Expr, stops_at: Option<bool>) -> OpId {
        let (tree, iterable) = (self.tree, self.expr(iterable));
        if !self.captures.is_inline(tree, scope) {
            let function = self.function(scope);
            return self.call(function, vec![iterable]);
        }
        let result = self.hidden_local("gathered");
        if tree.scopes[scope].is_generator {
            let start = match stops_at {
                Some(truth) => self.constant(Constant::Bool(!truth)),
                None => self.op(OpKind::Display("list"), Vec::new()),
            };
            self.store(result, start);
        }
        let gathering = stops_at.map_or(Gathering::Into(result), |it| Gathering::Until(it, result));
        let outer = (std::mem::replace(&mut self.scope, scope), self.gathering.replace(gathering));
        let (guard, jumps) = (self.guard, self.jumps);
        self.store_name(tree.scopes[scope].parameters[0].name, iterable);
        let body = self.capture(|this| this.block(&tree.scopes[scope].body));
        self.steps.push(Step::Block(body));
        ((self.scope, self.gathering), self.guard, self.jumps) = (outer, guard, jumps);
        self.load(result)
    }

    fn yielded(&mut self, value: &Expr) -> OpId {
        let is_gathered = self.tree.scopes[self.scope].kind == ScopeKind::Comprehension;
        match self.gathering.filter(|_| is_gathered) {
            None => {
                let value = self.expr(value);
                self.op(OpKind::Yield, vec![value])
            }
            Some(Gathering::Into(local)) => {
                let (value, list) = (self.expr(value), self.load(local));
                self.method(list, intern("append"), value);
                value
            }
            Some(Gathering::Until(stops_at, local)) => {
                let truth = self.condition(value);
                let stops = if stops_at { truth } else { self.op(OpKind::Not, vec![truth]) };
                let stop = |this: &mut Self| {
                    let result = this.constant(Constant::Bool(stops_at));
                    this.store(local, result);
                    this.jump(Step::Leave);
                };
                self.branch(stops, stop, |_| {});
                truth
            }
        }
    }
}
