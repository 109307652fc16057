//! Which scope owns each name, and an index of every place that mentions one.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{
    CmpOp, Constant, Expr, ExprKind, Name, Scope, ScopeKind, Stmt, StmtKind, Tree, intern,
};

#[derive(Clone, Copy)]
pub struct Mention {
    pub scope: usize,
    pub form: Form,
    pub usage: Usage,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Variable,
    /// Of the first parameter of the function that it stands in.
    OwnAttribute,
    /// Of anything else. So counts a string that `getattr` could take.
    Attribute,
    /// `from module import name as alias`, with the alias.
    Imported(Name),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Usage {
    /// Assigned or deleted.
    Bind,
    /// Tested, compared or computed with: nothing in it can change or get away.
    Test,
    /// Its elements are read, but it is neither changed nor passed on.
    Browse,
    Call,
    Other,
}

/// Methods that only read a builtin container.
const BROWSING_METHODS: [&str; 7] = ["get", "items", "keys", "values", "copy", "index", "count"];

pub(super) fn resolve(mut scopes: Vec<Scope>) -> Tree {
    let mut mentions = FxHashMap::default();
    // Inner scopes first, since they pass loops and walrus targets outwards.
    for index in (0..scopes.len()).rev() {
        let body = std::mem::take(&mut scopes[index].body);
        Resolver { scopes: &mut scopes, mentions: &mut mentions, index }.scope(&body);
        scopes[index].body = body;
        if let Some(parent) = scopes[index].parent {
            scopes[parent].has_loop |= scopes[index].has_loop;
        }
    }
    Tree { scopes: scopes.into_iter().map(Arc::new).collect(), mentions }
}

struct Resolver<'a> {
    scopes: &'a mut [Scope],
    mentions: &'a mut FxHashMap<Name, Vec<Mention>>,
    index: usize,
}

impl Resolver<'_> {
    fn scope(&mut self, body: &[Stmt]) {
        let scope = &mut self.scopes[self.index];
        scope.locals.extend(scope.parameters.iter().map(|parameter| parameter.name));
        self.block(body);
    }

    fn block(&mut self, body: &[Stmt]) {
        for stmt in body {
            let (exprs, blocks) = stmt.parts();
            let is_loop = matches!(stmt.kind, StmtKind::For { .. } | StmtKind::While { .. });
            self.scopes[self.index].has_loop |= is_loop;
            self.header(stmt, exprs);
            blocks.into_iter().for_each(|block| self.block(block));
        }
    }

    fn header(&mut self, stmt: &Stmt, exprs: Vec<&Expr>) {
        match &stmt.kind {
            StmtKind::Assign(targets, value) => {
                if let (ExprKind::Import(_, Some(member)), [target]) = (&value.kind, &targets[..]) {
                    let alias = target.last_name().unwrap_or(member);
                    self.note(member, Form::Imported(alias), Usage::Other);
                }
                targets.iter().for_each(|target| self.expr(target, Usage::Bind));
                self.expr(value, Usage::Other);
            }
            StmtKind::Augmented(target, _, value) => {
                self.expr(target, Usage::Bind);
                self.expr(value, Usage::Browse);
            }
            StmtKind::Delete(target) => self.expr(target, Usage::Bind),
            StmtKind::If(test, ..) | StmtKind::While { test, .. } => self.expr(test, Usage::Test),
            StmtKind::For { target, iterable, .. } => {
                self.expr(target, Usage::Bind);
                self.expr(iterable, Usage::Browse);
            }
            StmtKind::With { manager, target, .. } => {
                self.expr(manager, Usage::Other);
                target.iter().for_each(|target| self.expr(target, Usage::Bind));
            }
            StmtKind::Try { handlers, .. } => {
                for handler in handlers {
                    handler.class.iter().for_each(|class| self.expr(class, Usage::Test));
                    handler.target.iter().for_each(|target| self.expr(target, Usage::Bind));
                }
            }
            _ => exprs.into_iter().for_each(|expr| self.expr(expr, Usage::Other)),
        }
    }

    fn expr(&mut self, expr: &Expr, usage: Usage) {
        let operands = match &expr.kind {
            ExprKind::Name(name) => return self.variable(name, usage, self.index),
            ExprKind::Attribute(object, name) => {
                let first = self.scopes[self.index].parameters.first().map(|first| first.name);
                let is_own = matches!(object.kind, ExprKind::Name(base) if Some(base) == first);
                let form = if is_own { Form::OwnAttribute } else { Form::Attribute };
                self.note(name, form, usage);
                let browses = usage == Usage::Call && BROWSING_METHODS.contains(name);
                if browses { Usage::Browse } else { Usage::Other }
            }
            ExprKind::Subscript(container, index) => {
                self.expr(
                    container,
                    if usage == Usage::Bind { Usage::Other } else { Usage::Browse },
                );
                return self.expr(index, Usage::Other);
            }
            ExprKind::Named(target, value) => {
                let outwards = std::iter::successors(Some(self.index), |&s| self.scopes[s].parent);
                let mut owners =
                    outwards.filter(|&s| self.scopes[s].kind != ScopeKind::Comprehension);
                if let (Some(name), Some(owner)) = (target.last_name(), owners.next()) {
                    self.variable(name, Usage::Bind, owner);
                }
                return self.expr(value, Usage::Other);
            }
            ExprKind::Call(callee, arguments) => {
                self.expr(callee, Usage::Call);
                let measures = matches!(callee.kind, ExprKind::Name("len" | "isinstance"));
                let usage = if measures { Usage::Test } else { Usage::Other };
                return arguments.all().for_each(|argument| self.expr(argument, usage));
            }
            ExprKind::Constant(Constant::Str(text)) if is_identifier(text) => {
                return self.note(intern(text), Form::Attribute, Usage::Other);
            }
            ExprKind::Function(inner) => {
                let parameters = std::mem::take(&mut self.scopes[*inner].parameters);
                let defaults = parameters.iter().filter_map(|parameter| parameter.default.as_ref());
                defaults.for_each(|default| self.expr(default, Usage::Other));
                self.scopes[*inner].parameters = parameters;
                return;
            }
            ExprKind::Tuple(_) | ExprKind::List(_) | ExprKind::Starred(_)
                if usage == Usage::Bind =>
            {
                Usage::Bind
            }
            ExprKind::And(_) | ExprKind::Or(_) if usage == Usage::Test => Usage::Test,
            // `in` consumes an iterator.
            ExprKind::Compare(_, rest)
                if rest.iter().any(|r| matches!(r.0, CmpOp::In | CmpOp::NotIn)) =>
            {
                Usage::Browse
            }
            ExprKind::Not(_) | ExprKind::Compare(..) | ExprKind::Format(..) => Usage::Test,
            ExprKind::Binary(..) | ExprKind::Unary(..) | ExprKind::Comprehension(..) => {
                Usage::Browse
            }
            _ => Usage::Other,
        };
        expr.operands().into_iter().for_each(|operand| self.expr(operand, operands));
    }

    fn variable(&mut self, name: Name, usage: Usage, owner: usize) {
        self.note(name, Form::Variable, usage);
        let scope = &mut self.scopes[owner];
        let is_outer = scope.globals.contains(name) && owner != 0 || scope.nonlocals.contains(name);
        if usage == Usage::Bind && !is_outer {
            scope.locals.insert(name);
        }
    }

    fn note(&mut self, name: Name, form: Form, usage: Usage) {
        self.mentions.entry(name).or_default().push(Mention { scope: self.index, form, usage });
    }
}

fn is_identifier(text: &str) -> bool {
    (1..=64).contains(&text.len()) && text.chars().all(|c| c == '_' || c.is_alphanumeric())
}
