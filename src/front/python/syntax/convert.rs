//! From the parser's statements to ours.

use ruff_python_ast as ast;
use ruff_text_size::Ranged;

use super::expressions::operator_name;
use super::{
    Arguments, Constant, Expr, ExprKind, Handler, Import, Name, Parameter, Passing, Scope,
    ScopeKind, Stmt, StmtKind, TextRange, Tree, intern, scopes,
};
use crate::input::MAX_NESTING;

/// Fails with the place where the nesting passes the limit.
pub fn convert(module: &ast::ModModule) -> Result<Tree, TextRange> {
    let mut converter = Converter::new();
    converter.scopes[0].body = converter.block(&module.body);
    converter.too_deep.map_or_else(|| Ok(scopes::resolve(converter.scopes)), Err)
}

/// An annotation that was written as a string.
pub fn annotation(text: &str) -> Option<Expr> {
    let parsed = ruff_python_parser::parse_expression(text).ok()?;
    Some(Converter::new().expr(parsed.expr()))
}

pub(super) struct Converter {
    pub scopes: Vec<Scope>,
    pub current: usize,
    depth: usize,
    pub too_deep: Option<TextRange>,
}

impl Converter {
    fn new() -> Converter {
        Converter { scopes: vec![Scope::default()], current: 0, depth: 0, too_deep: None }
    }

    pub fn nested<T>(&mut self, range: TextRange, inner: impl FnOnce(&mut Self) -> T) -> Option<T> {
        if self.depth >= MAX_NESTING {
            self.too_deep.get_or_insert(range);
            return None;
        }
        self.depth += 1;
        let result = inner(self);
        self.depth -= 1;
        Some(result)
    }

    /// Within class `C`, `__x` means `_C__x`.
    pub fn name(&self, name: &str) -> Name {
        if name.starts_with("__") && !name.ends_with("__") {
            let outwards = std::iter::successors(Some(self.current), |&s| self.scopes[s].parent);
            let mut outwards = outwards.map(|scope| &self.scopes[scope]);
            if let Some(class) = outwards.find(|scope| scope.kind == ScopeKind::Class) {
                return intern(&format!("_{}{name}", class.name.trim_start_matches('_')));
            }
        }
        intern(name)
    }

    pub fn variable(&self, name: &ast::Identifier) -> Expr {
        ExprKind::Name(self.name(name)).at(name.range)
    }

    pub fn scope(&mut self, mut scope: Scope, body: impl FnOnce(&mut Self) -> Vec<Stmt>) -> usize {
        let (outer, index) = (self.current, self.scopes.len());
        scope.parent = Some(outer);
        scope.qualified = match outer {
            0 => scope.name.to_owned(),
            _ => format!("{}.{}", self.scopes[outer].qualified, scope.name),
        };
        self.scopes.push(scope);
        self.current = index;
        self.scopes[index].body = body(self);
        self.current = outer;
        index
    }

    pub fn block(&mut self, body: &[ast::Stmt]) -> Vec<Stmt> {
        let converted = body.iter().flat_map(|stmt| {
            let kinds = self.nested(stmt.range(), |this| this.statement(stmt));
            kinds.into_iter().flatten().map(|kind| kind.at(stmt.range()))
        });
        converted.collect()
    }

    fn statement(&mut self, stmt: &ast::Stmt) -> Vec<StmtKind> {
        use ast::Stmt as S;
        let range = stmt.range();
        let unsupported = |what| StmtKind::Expr(ExprKind::Unsupported(what, Vec::new()).at(range));
        vec![match stmt {
            S::FunctionDef(def) => self.function(def),
            S::ClassDef(class) => self.class(class),
            S::Return(s) => StmtKind::Return(self.optional(s.value.as_deref(), range)),
            S::Delete(s) => {
                return self.all(&s.targets).into_iter().map(StmtKind::Delete).collect();
            }
            S::TypeAlias(s) => {
                StmtKind::Assign(vec![self.expr(&s.name)], ExprKind::Builtin("object").at(range))
            }
            S::Assign(s) => StmtKind::Assign(self.all(&s.targets), self.expr(&s.value)),
            S::AugAssign(s) => {
                StmtKind::Augmented(self.expr(&s.target), operator_name(s.op), self.expr(&s.value))
            }
            S::AnnAssign(s) => return self.annotated(s).into_iter().collect(),
            S::For(s) => StmtKind::For {
                target: self.expr(&s.target),
                iterable: self.expr(&s.iter),
                body: self.block(&s.body),
                otherwise: self.block(&s.orelse),
            },
            S::While(s) => StmtKind::While {
                test: self.expr(&s.test),
                body: self.block(&s.body),
                otherwise: self.block(&s.orelse),
            },
            S::If(s) => self.conditional(s),
            S::With(s) => return self.with(s),
            S::Match(s) => return self.match_statement(s),
            S::Raise(s) => {
                let error = StmtKind::Raise(s.exc.as_deref().map(|error| self.expr(error)));
                let cause = s.cause.as_deref().map(|cause| {
                    StmtKind::Expr(
                        ExprKind::Builtin(".cause").at(range).call(vec![self.expr(cause)]),
                    )
                });
                return cause.into_iter().chain([error]).collect();
            }
            S::Try(s) if s.is_star => return vec![unsupported("`except*`"), self.try_statement(s)],
            S::Try(s) => self.try_statement(s),
            S::Assert(s) => {
                let message = s.msg.iter().map(|message| self.expr(message)).collect();
                let error = ExprKind::Builtin("AssertionError").at(range).call(message);
                let fail = StmtKind::Raise(Some(error)).at(range);
                StmtKind::If(self.expr(&s.test), Vec::new(), vec![fail])
            }
            S::Import(s) => return s.names.iter().flat_map(|alias| self.import(alias)).collect(),
            S::ImportFrom(s) => return s.names.iter().map(|name| self.member(s, name)).collect(),
            S::Global(s) => {
                let names: Vec<Name> = s.names.iter().map(|name| self.name(name)).collect();
                self.scopes[self.current].globals.extend(names);
                return Vec::new();
            }
            S::Nonlocal(s) => {
                let names: Vec<Name> = s.names.iter().map(|name| self.name(name)).collect();
                self.scopes[self.current].nonlocals.extend(names);
                return Vec::new();
            }
            S::Expr(s) if s.value.is_literal_expr() => return Vec::new(),
            S::Expr(s) => StmtKind::Expr(self.expr(&s.value)),
            S::Pass(_) => return Vec::new(),
            S::Break(_) => StmtKind::Break,
            S::Continue(_) => StmtKind::Continue,
            S::IpyEscapeCommand(_) => unsupported("a notebook command"),
        }]
    }

    fn function(&mut self, def: &ast::StmtFunctionDef) -> StmtKind {
        let parameters = self.parameters(&def.parameters);
        let scope =
            Scope { parameters, is_async: def.is_async, ..named(&def.name, ScopeKind::Function) };
        let index = self.scope(scope, |this| this.block(&def.body));
        self.decorated(index, ExprKind::Function(index), &def.name, &def.decorator_list)
    }

    fn class(&mut self, class: &ast::StmtClassDef) -> StmtKind {
        let bases = class.arguments.as_deref().map(|bases| self.arguments(bases));
        let scope = named(&class.name, ScopeKind::Class);
        let index = self.scope(scope, |this| this.block(&class.body));
        let value = ExprKind::Class(index, bases.unwrap_or_default());
        self.decorated(index, value, &class.name, &class.decorator_list)
    }

    fn decorated(
        &mut self,
        scope: usize,
        value: ExprKind,
        name: &ast::Identifier,
        decorators: &[ast::Decorator],
    ) -> StmtKind {
        let mut value = value.at(name.range);
        for written in decorators.iter().rev() {
            let decorator = self.expr(&written.expression);
            let called = match &decorator.kind {
                ExprKind::Call(callee, _) => callee.last_name(),
                _ => decorator.last_name(),
            };
            self.scopes[scope].decorators.push(called.unwrap_or_default());
            value = decorator.call(vec![value]).kind.at(written.range);
        }
        StmtKind::Assign(vec![self.variable(name)], value)
    }

    pub fn parameters(&mut self, all: &ast::Parameters) -> Vec<Parameter> {
        let fixed = [
            (&all.posonlyargs, Passing::Position),
            (&all.args, Passing::Either),
            (&all.kwonlyargs, Passing::Keyword),
        ];
        let fixed = fixed.into_iter().flat_map(|(group, passing)| {
            group.iter().map(move |each| (&each.parameter, each.default.as_deref(), passing))
        });
        let rest = all.vararg.as_deref().map(|rest| (rest, None, Passing::Rest));
        let keywords = all.kwarg.as_deref().map(|rest| (rest, None, Passing::RestKeywords));
        let converted =
            fixed.chain(rest).chain(keywords).map(|(parameter, default, passing)| Parameter {
                name: self.name(&parameter.name),
                passing,
                annotation: parameter.annotation.as_deref().map(|written| self.expr(written)),
                default: default.map(|written| self.expr(written)),
            });
        converted.collect()
    }

    fn annotated(&mut self, stmt: &ast::StmtAnnAssign) -> Option<StmtKind> {
        let target = self.expr(&stmt.target);
        if let (ExprKind::Name(name), ScopeKind::Class) =
            (&target.kind, self.scopes[self.current].kind)
        {
            let annotation = self.expr(&stmt.annotation);
            self.scopes[self.current].annotated.push((name, annotation));
        }
        Some(StmtKind::Assign(vec![target], self.expr(stmt.value.as_deref()?)))
    }

    fn conditional(&mut self, stmt: &ast::StmtIf) -> StmtKind {
        let (test, then) = (self.expr(&stmt.test), self.block(&stmt.body));
        StmtKind::If(test, then, self.alternatives(&stmt.elif_else_clauses))
    }

    fn alternatives(&mut self, clauses: &[ast::ElifElseClause]) -> Vec<Stmt> {
        let [clause, rest @ ..] = clauses else { return Vec::new() };
        let Some(test) = &clause.test else { return self.block(&clause.body) };
        let (test, then) = (self.expr(test), self.block(&clause.body));
        let otherwise = self.nested(clause.range, |this| this.alternatives(rest));
        vec![StmtKind::If(test, then, otherwise.unwrap_or_default()).at(clause.range)]
    }

    fn with(&mut self, stmt: &ast::StmtWith) -> Vec<StmtKind> {
        let mut body = self.block(&stmt.body);
        if stmt.items.len() > MAX_NESTING {
            self.too_deep.get_or_insert(stmt.range);
            return Vec::new();
        }
        for item in stmt.items.iter().rev() {
            let manager = self.expr(&item.context_expr);
            let target = item.optional_vars.as_deref().map(|target| self.expr(target));
            let is_async = stmt.is_async;
            body = vec![StmtKind::With { manager, target, body, is_async }.at(stmt.range)];
        }
        body.into_iter().map(|stmt| stmt.kind).collect()
    }

    fn try_statement(&mut self, stmt: &ast::StmtTry) -> StmtKind {
        let body = self.block(&stmt.body);
        let handlers =
            stmt.handlers.iter().map(|ast::ExceptHandler::ExceptHandler(handler)| Handler {
                class: handler.type_.as_deref().map(|class| self.expr(class)),
                target: handler.name.as_ref().map(|name| self.variable(name)),
                body: self.block(&handler.body),
            });
        let handlers = handlers.collect();
        let guarded = StmtKind::Try { body, handlers, otherwise: self.block(&stmt.orelse) };
        if stmt.finalbody.is_empty() {
            return guarded;
        }
        StmtKind::Finally {
            body: vec![guarded.at(stmt.range)],
            cleanup: self.block(&stmt.finalbody),
        }
    }

    /// `import a.b` imports `a.b`, and binds `a`.
    fn import(&mut self, alias: &ast::Alias) -> Vec<StmtKind> {
        let first = alias.name.split('.').next().unwrap_or_default();
        let (bound, module) = match &alias.asname {
            Some(bound) => (bound.as_str(), alias.name.as_str()),
            None => (first, first),
        };
        let import = |module| {
            ExprKind::Import(Import { level: 0, module: intern(module) }, None).at(alias.range)
        };
        let target = ExprKind::Name(self.name(bound)).at(alias.range);
        let inner = (module != alias.name.as_str()).then(|| StmtKind::Expr(import(&alias.name)));
        inner.into_iter().chain([StmtKind::Assign(vec![target], import(module))]).collect()
    }

    fn member(&mut self, stmt: &ast::StmtImportFrom, alias: &ast::Alias) -> StmtKind {
        let module = intern(stmt.module.as_ref().map_or("", |module| module.as_str()));
        let import = Import { level: stmt.level, module };
        if alias.name.as_str() == "*" {
            return StmtKind::ImportAll(import);
        }
        let value = ExprKind::Import(import, Some(intern(&alias.name))).at(alias.range);
        StmtKind::Assign(vec![self.variable(alias.asname.as_ref().unwrap_or(&alias.name))], value)
    }

    pub fn optional(&mut self, expr: Option<&ast::Expr>, range: TextRange) -> Expr {
        expr.map_or(ExprKind::Constant(Constant::None).at(range), |expr| self.expr(expr))
    }
}

fn named(name: &ast::Identifier, kind: ScopeKind) -> Scope {
    Scope { kind, name: intern(name), range: name.range, ..Scope::default() }
}

impl StmtKind {
    pub(super) fn at(self, range: TextRange) -> Stmt {
        Stmt { kind: self, range }
    }
}

impl ExprKind {
    pub(super) fn at(self, range: TextRange) -> Expr {
        Expr { kind: self, range }
    }
}

impl Expr {
    pub(super) fn call(self, positional: Vec<Expr>) -> Expr {
        let range = self.range;
        ExprKind::Call(Box::new(self), Arguments { positional, keywords: Vec::new() }).at(range)
    }

    pub(super) fn attribute(self, name: Name) -> Expr {
        let range = self.range;
        ExprKind::Attribute(Box::new(self), name).at(range)
    }

    pub(super) fn subscript(self, index: Expr) -> Expr {
        let range = self.range;
        ExprKind::Subscript(Box::new(self), Box::new(index)).at(range)
    }
}
