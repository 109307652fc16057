//! Flattens statements.

use super::flatten::{Flattener, Gathering, ends};
use super::{OpId, OpKind, Step};
use crate::front::python::syntax::{
    CmpOp, Constant, Expr, ExprKind, Handler, Name, Stmt, StmtKind,
};

impl Flattener<'_> {
    pub(super) fn block(&mut self, body: &[Stmt]) {
        body.iter().for_each(|stmt| self.statement(stmt));
    }

    pub(super) fn statement(&mut self, stmt: &Stmt) {
        if !ends(&self.steps) {
            self.at(stmt.range, |this| this.statement_kind(&stmt.kind));
        }
    }

    fn statement_kind(&mut self, stmt: &StmtKind) {
        match stmt {
            StmtKind::Expr(expr) => drop(self.expr(expr)),
            StmtKind::Assign(_, value) if self.is_overload(value) => {}
            StmtKind::Assign(targets, value) => self.assignment(targets, value),
            StmtKind::Augmented(target, operator, value) => self.augmented(target, operator, value),
            StmtKind::Delete(target) => self.delete(target),
            StmtKind::Return(value) => {
                let value = self.expr(value);
                let value = self.gated(value);
                match self.gathering {
                    Some(Gathering::Into(local) | Gathering::Until(_, local)) => {
                        self.store(local, value)
                    }
                    None => self.finish_with(value),
                }
            }
            StmtKind::Raise(error) => self.raise(error.as_ref()),
            StmtKind::If(test, _, otherwise) if self.is_never_true(test) => self.block(otherwise),
            StmtKind::If(Expr { kind: ExprKind::Not(test), .. }, then, _)
                if self.is_never_true(test) =>
            {
                self.block(then)
            }
            StmtKind::If(test, then, otherwise) => {
                let (truth, known) = self.test(test);
                self.branch_knowing(
                    truth,
                    known,
                    |this| this.block(then),
                    |this| this.block(otherwise),
                );
            }
            StmtKind::While { test, body, otherwise } => self.repeat(
                |this| {
                    let test = this.condition(test);
                    this.branch(test, |_| {}, |this| this.jump(Step::Exhausted));
                    this.block(body);
                },
                |this| this.block(otherwise),
            ),
            StmtKind::For { target, iterable, body, otherwise } => {
                self.for_loop(target, iterable, body, otherwise)
            }
            StmtKind::Try { body, handlers, otherwise } if handlers.is_empty() => {
                self.block(body);
                self.block(otherwise);
            }
            StmtKind::Try { body, handlers, otherwise } => self.attempt(
                |this| this.block(body),
                |this, caught| this.handlers(handlers, caught),
                |this| this.block(otherwise),
            ),
            StmtKind::Finally { body, cleanup } => {
                self.finally(|this| this.block(body), |this| this.block(cleanup))
            }
            StmtKind::With { manager, target, body, is_async } => {
                self.with(manager, target.as_ref(), body, *is_async)
            }
            StmtKind::Break => self.jump(Step::Break),
            StmtKind::Continue => self.jump(Step::Continue),
            StmtKind::ImportAll(import) => {
                self.op(OpKind::ImportAll(import.clone()), Vec::new());
            }
        }
    }

    /// A signature for type checkers, which the real definition replaces.
    fn is_overload(&self, value: &Expr) -> bool {
        let is_it = |node: &Expr| match node.kind {
            ExprKind::Function(scope) => self.tree.scopes[scope].is_decorated_as("overload"),
            _ => false,
        };
        matches!(value.kind, ExprKind::Call(..)) && value.nodes().take(16).any(is_it)
    }

    /// The tests that are false wherever the module is imported.
    fn is_never_true(&self, test: &Expr) -> bool {
        let is_false = |stmt: &Stmt| match &stmt.kind {
            StmtKind::Assign(targets, value) if targets[0].last_name() == Some("TYPE_CHECKING") => {
                matches!(
                    value.kind,
                    ExprKind::Import(..) | ExprKind::Constant(Constant::Bool(false))
                )
            }
            _ => true,
        };
        match &test.kind {
            ExprKind::Attribute(module, "TYPE_CHECKING") => {
                matches!(module.kind, ExprKind::Name(_))
            }
            ExprKind::Name("TYPE_CHECKING") => {
                let is_rebound =
                    self.tree.scopes.iter().any(|it| it.globals.contains("TYPE_CHECKING"));
                self.tree.owner(self.scope, "TYPE_CHECKING") == 0
                    && !is_rebound
                    && crate::front::python::syntax::walk(&self.tree.scopes[0].body).all(is_false)
            }
            ExprKind::Compare(left, rest) => match (&left.kind, &rest[..]) {
                (ExprKind::Name("__name__"), [(CmpOp::Eq, right)]) => {
                    matches!(&right.kind, ExprKind::Constant(Constant::Str(name)) if &**name == "__main__")
                }
                _ => false,
            },
            _ => false,
        }
    }

    fn assignment(&mut self, targets: &[Expr], value: &Expr) {
        let is_plain =
            |items: &[Expr]| items.iter().all(|it| !matches!(it.kind, ExprKind::Starred(_)));
        if let ([Expr { kind: ExprKind::Tuple(targets), .. }], ExprKind::Tuple(values)) =
            (targets, &value.kind)
            && targets.len() == values.len()
            && is_plain(targets)
            && is_plain(values)
        {
            let values = self.all(values);
            return targets
                .iter()
                .zip(values)
                .for_each(|(target, value)| self.assign(target, value));
        }
        let value = self.expr(value);
        targets.iter().for_each(|target| self.assign(target, value));
    }

    pub(super) fn assign(&mut self, target: &Expr, value: OpId) {
        match &target.kind {
            ExprKind::Name(name) => self.store_name(name, value),
            ExprKind::Attribute(object, name) => {
                let object = self.expr(object);
                self.op(OpKind::SetAttribute(name), vec![object, value]);
            }
            ExprKind::Subscript(container, index) => {
                let args = vec![self.expr(container), self.expr(index), value];
                self.op(OpKind::Special("__setitem__"), args);
            }
            ExprKind::Tuple(targets) | ExprKind::List(targets) => {
                let star = targets.iter().position(|it| matches!(it.kind, ExprKind::Starred(_)));
                let parts = self.op(OpKind::Unpack(targets.len(), star), vec![value]);
                for (index, target) in targets.iter().enumerate() {
                    let part = self.op(OpKind::Part(index), vec![parts]);
                    self.assign(target, part);
                }
            }
            ExprKind::Starred(inner) => self.assign(inner, value),
            _ => drop(self.op(OpKind::Unsupported("this assignment"), vec![value])),
        }
    }

    fn delete(&mut self, target: &Expr) {
        match &target.kind {
            ExprKind::Subscript(container, index) => {
                let args = vec![self.expr(container), self.expr(index)];
                self.op(OpKind::Special("__delitem__"), args);
            }
            ExprKind::Tuple(targets) | ExprKind::List(targets) => {
                targets.iter().for_each(|target| self.delete(target))
            }
            kind => {
                if let ExprKind::Name(name) = kind {
                    self.load_name(name);
                }
                let nothing = self.op(OpKind::Unbound, Vec::new());
                self.assign(target, nothing);
            }
        }
    }

    fn augmented(&mut self, target: &Expr, operator: Name, value: &Expr) {
        let update = |this: &mut Self, old: OpId| {
            let args = vec![old, this.expr(value)];
            this.op(OpKind::InPlace(operator), args)
        };
        match &target.kind {
            ExprKind::Attribute(object, name) => {
                let object = self.expr(object);
                let old = self.op(OpKind::Attribute(name), vec![object]);
                let new = update(self, old);
                self.op(OpKind::SetAttribute(name), vec![object, new]);
            }
            ExprKind::Subscript(container, index) => {
                let (container, index) = (self.expr(container), self.expr(index));
                let old = self.op(OpKind::Special("__getitem__"), vec![container, index]);
                let new = update(self, old);
                self.op(OpKind::Special("__setitem__"), vec![container, index, new]);
            }
            _ => {
                let old = self.expr(target);
                let new = update(self, old);
                self.assign(target, new);
            }
        }
    }

    fn for_loop(&mut self, target: &Expr, iterable: &Expr, body: &[Stmt], otherwise: &[Stmt]) {
        let (source, count) = (self.expr(iterable), self.hidden_local("count"));
        let zero = self.constant(Constant::Int(0.into()));
        self.store(count, zero);
        let pass = |this: &mut Self| {
            let position = this.load(count);
            let element = this.at(iterable.range, |it| it.op(OpKind::Next, vec![source, position]));
            let has_more = this.op(OpKind::IsBound, vec![element]);
            this.branch(has_more, |_| {}, |this| this.jump(Step::Exhausted));
            let one = this.constant(Constant::Int(1.into()));
            let next = this.op(OpKind::Binary("add"), vec![position, one]);
            this.store(count, next);
            this.assign(target, element);
            this.block(body);
        };
        self.repeat(pass, |this| this.block(otherwise));
    }

    fn raise(&mut self, error: Option<&Expr>) {
        let error = match (error, self.handling.last()) {
            (Some(error), _) => {
                let error = self.expr(error);
                self.op(OpKind::Raise, vec![error])
            }
            (None, Some(&caught)) => caught,
            (None, None) => {
                self.op(OpKind::Unsupported("`raise` with no exception in sight"), Vec::new())
            }
        };
        self.steps.push(Step::Raise(error));
    }

    fn attempt(
        &mut self,
        body: impl FnOnce(&mut Self),
        handler: impl FnOnce(&mut Self, OpId),
        otherwise: impl FnOnce(&mut Self),
    ) {
        let (before, first_store, guard) = (self.reaching.clone(), self.stores.len(), self.guard);
        let (first_op, jumps) = (self.code.ops.len() as u32, self.jumps);
        let body = self.capture(body);
        let after_body = self.reaching.clone();
        // Which way is taken depends on everything that may raise.
        let tried = (first_op..self.code.ops.len() as u32).map(OpId).collect();
        let caught = self.unordered(OpKind::Caught, tried);
        self.guard = Some(caught);
        self.join_all_since(first_store, &before);
        let handler = self.capture(|this| handler(this, caught));
        let after_handler = std::mem::replace(&mut self.reaching, after_body);
        self.guard = Some(caught);
        let otherwise = self.capture(otherwise);
        match (ends(&body) || ends(&otherwise), ends(&handler)) {
            (false, false) => self.join(&after_handler),
            (true, _) => self.reaching = after_handler,
            (false, true) => {}
        }
        self.guard = if jumps == self.jumps { guard } else { Some(caught) };
        self.steps.push(Step::Try { body, caught, handler, otherwise });
    }

    fn handlers(&mut self, handlers: &[Handler], caught: OpId) {
        let [handler, rest @ ..] = handlers else { return self.steps.push(Step::Raise(caught)) };
        let class = match &handler.class {
            Some(class) => self.expr(class),
            None => self.op(OpKind::Builtin("BaseException"), Vec::new()),
        };
        let matches = self.op(OpKind::Matches, vec![caught, class]);
        let run = |this: &mut Self| {
            if let Some(target) = &handler.target {
                let error = this.op(OpKind::Matched, vec![caught, class]);
                this.assign(target, error);
            }
            this.handling.push(caught);
            this.block(&handler.body);
            this.handling.pop();
            if let Some(target) = handler.target.as_ref().filter(|_| !ends(&this.steps)) {
                let nothing = this.op(OpKind::Unbound, Vec::new());
                this.assign(target, nothing);
            }
        };
        self.branch(matches, run, |this| this.handlers(rest, caught));
    }

    fn finally(&mut self, body: impl FnOnce(&mut Self), cleanup: impl FnOnce(&mut Self)) {
        let (before, first_store) = (self.reaching.clone(), self.stores.len());
        let body = self.capture(body);
        let after_body = self.reaching.clone();
        self.join_all_since(first_store, &before);
        let stores = self.stores.len();
        let cleanup = self.capture(cleanup);
        if stores == self.stores.len() {
            self.reaching = after_body;
        }
        self.steps.push(Step::Finally { body, cleanup });
    }

    fn with(&mut self, manager: &Expr, target: Option<&Expr>, body: &[Stmt], is_async: bool) {
        let manager = self.expr(manager);
        let special = move |this: &mut Self, [plain, awaited]: [Name; 2], args: Vec<OpId>| {
            let name = if is_async { awaited } else { plain };
            let result = this.op(OpKind::Special(name), [vec![manager], args].concat());
            if is_async { this.op(OpKind::Await, vec![result]) } else { result }
        };
        let exit = move |this: &mut Self, args| special(this, ["__exit__", "__aexit__"], args);
        let entered = special(self, ["__enter__", "__aenter__"], Vec::new());
        let (is_open, yes) = (self.hidden_local("open"), self.constant(Constant::Bool(true)));
        self.store(is_open, yes);
        let run = |this: &mut Self| {
            target.into_iter().for_each(|target| this.assign(target, entered));
            this.block(body);
        };
        let on_error = |this: &mut Self, caught: OpId| {
            let no = this.constant(Constant::Bool(false));
            this.store(is_open, no);
            let verdict = exit(this, vec![caught; 3]);
            let swallows = this.op(OpKind::Truth, vec![verdict]);
            this.branch(swallows, |_| {}, |this| this.steps.push(Step::Raise(caught)));
        };
        let close = |this: &mut Self| {
            let none = this.constant(Constant::None);
            exit(this, vec![none; 3]);
        };
        self.finally(
            |this| this.attempt(run, on_error, |_| {}),
            |this| {
                let is_open = this.load(is_open);
                this.branch(is_open, close, |_| {});
            },
        );
    }
}
