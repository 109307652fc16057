//! Statements, exceptions among them.

use super::arguments::Args;
use super::doubts::error_of;
use super::flow::Leaving;
use super::shape::{Kind, Shape, Tag};
use super::state::Val;
use super::world::Position;
use super::{Flow, Lowering, Mode};
use crate::front::python::known;
use crate::front::python::syntax::{self, ExprKind, Handler, Name, Stmt, StmtKind, TextRange};
use crate::front::python::term::{self, Form};
use crate::ir::Expr;

/// What one statement of a module's body may cost.
const IMPORT_FUEL: usize = 5_000;
/// Once the whole body has cost this much, each statement gets less.
const MODULE_FUEL: usize = 30_000;

impl Lowering<'_> {
    pub fn block(&mut self, body: &[Stmt]) -> Flow {
        for stmt in body {
            if self.now.mode == Mode::Import
                && self.round.active.is_empty()
                && self.now.repeating == 0
            {
                self.fuel = if self.spent < MODULE_FUEL { IMPORT_FUEL } else { IMPORT_FUEL / 10 };
            }
            self.at(stmt.range, |this| this.statement(&stmt.kind))?;
        }
        Some(Val::none())
    }

    pub fn at<T>(&mut self, range: TextRange, body: impl FnOnce(&mut Self) -> T) -> T {
        let position = Position::new(self.scope_id().0, range);
        let outer = std::mem::replace(&mut self.here, position);
        let result = body(self);
        self.here = outer;
        result
    }

    fn statement(&mut self, stmt: &StmtKind) -> Flow {
        match stmt {
            StmtKind::Expr(expr) => drop(self.eval(expr)?),
            StmtKind::Assign(targets, value) => {
                let value = self.eval(value)?;
                targets.iter().try_for_each(|target| self.assign(target, value.clone()))?;
            }
            StmtKind::Augmented(target, operator, value) => {
                self.augmented(target, operator, value)?
            }
            StmtKind::Delete(target) => self.assign(target, Val::unbound())?,
            StmtKind::Return(value) => {
                let value = self.eval(value)?;
                return self.leave(Leaving::Return, value);
            }
            StmtKind::Raise(error) => return self.raise(error.as_ref()),
            StmtKind::If(test, then, otherwise) => {
                return self.decide(test, |this| this.block(then), |this| this.block(otherwise));
            }
            StmtKind::While { test, body, otherwise } => {
                return self.while_loop(test, body, otherwise);
            }
            StmtKind::For { target, iterable, body, otherwise } => {
                return self.for_loop(target, iterable, body, otherwise);
            }
            StmtKind::Try { body, handlers, otherwise } => {
                let handle = |this: &mut Self, error| this.handlers(handlers, error);
                return self.attempt(
                    |this| this.block(body),
                    |this, _| this.block(otherwise),
                    handle,
                );
            }
            StmtKind::Finally { body, cleanup } => {
                let departures = self.intercept(true, |this| this.block(body));
                return self.resume(departures, &|this, leaving, value| {
                    this.block(cleanup)?;
                    this.leave(leaving, value)
                });
            }
            StmtKind::With { manager, target, body } => {
                return self.with(manager, target.as_ref(), body);
            }
            StmtKind::Break => return self.leave(Leaving::Break, Val::none()),
            StmtKind::Continue => return self.leave(Leaving::Continue, Val::none()),
            StmtKind::ImportAll(import) => self.import_all(import)?,
        }
        Some(Val::none())
    }

    /// An unbound value deletes the target.
    pub fn assign(&mut self, target: &syntax::Expr, value: Val) -> Option<()> {
        let deletes = value.is(&Kind::Unbound);
        match &target.kind {
            ExprKind::Name(name) => {
                let key = self.resolve(self.now.frame, name, true);
                if deletes && self.now.mode != Mode::Import {
                    self.load_name(name)?;
                }
                self.set(key, value);
            }
            ExprKind::Attribute(object, name) => {
                let object = self.eval(object)?;
                self.set_attribute(&object, name, &value)?;
            }
            ExprKind::Subscript(container, index) => {
                let (container, index) = (self.eval(container)?, self.eval(index)?);
                match deletes {
                    true => self.operate(&container, "__delitem__", vec![index])?,
                    false => self.operate(&container, "__setitem__", vec![index, value])?,
                };
            }
            ExprKind::Tuple(targets) | ExprKind::List(targets) => {
                let star =
                    targets.iter().position(|target| matches!(target.kind, ExprKind::Starred(_)));
                let values = match deletes {
                    true => vec![value; targets.len()],
                    false => self.unpack(&value, targets.len(), star)?,
                };
                targets
                    .iter()
                    .zip(values)
                    .try_for_each(|(target, value)| self.assign(target, value))?;
            }
            ExprKind::Starred(inner) => self.assign(inner, value)?,
            _ => drop(self.unsupported("this assignment", &[&value])?),
        }
        Some(())
    }

    fn unpack(&mut self, value: &Val, count: usize, star: Option<usize>) -> Option<Vec<Val>> {
        let source = self.iterable(value)?;
        let fits = |kind: &Kind| matches!(kind, Kind::Compound(Tag::Tuple | Tag::Record(_), parts) if parts.len() == count);
        let is_other = |kind: &Kind| matches!(kind, Kind::None | Kind::Compound(..)) && !fits(kind);
        let tuples = source.narrowed(|kind| !is_other(kind));
        let source = if star.is_none() && tuples.shape.only().is_some_and(fits) && tuples != source
        {
            self.throw_if(&Form::None.holds(&source.term), "TypeError")?;
            if source.shape.any(|kind| is_other(kind) && *kind != Kind::None) {
                let args = [self.term(&source)];
                self.may_raise(&format!("unpack{count}"), &args)?;
            }
            tuples
        } else {
            source
        };
        if let Some(mut items) = self.known_elements(&source) {
            match star {
                None if items.len() == count => return Some(items),
                Some(star) if items.len() + 1 >= count => {
                    let middle = items.drain(star..star + items.len() + 1 - count).collect();
                    items.insert(star, self.new_container("list", middle));
                    return Some(items);
                }
                _ => return self.throw("ValueError").map(|_| Vec::new()),
            }
        }
        let name =
            format!("unpack{count}{}", star.map_or(String::new(), |star| format!("*{star}")));
        let (args, elements) = ([self.term(&source)], self.elements(&source.shape));
        self.consume(&source, &name, &args);
        self.may_raise(&name, &args)?;
        let item = |index| {
            let is_rest = Some(index) == star;
            let shape =
                if is_rest { self.container_shape("list", &elements) } else { elements.clone() };
            let item = self.compute(&format!("{name}[{index}]"), &args, shape);
            self.derived(item, &[&source])
        };
        Some((0..count).map(item).collect())
    }

    fn augmented(
        &mut self,
        target: &syntax::Expr,
        operator: Name,
        value: &syntax::Expr,
    ) -> Option<()> {
        let update = |this: &mut Self, old: Val| {
            let value = this.eval(value)?;
            this.in_place(operator, &old, &value)
        };
        match &target.kind {
            ExprKind::Attribute(object, name) => {
                let object = self.eval(object)?;
                let old = self.attribute(&object, name)?;
                let new = update(self, old)?;
                self.set_attribute(&object, name, &new).map(drop)
            }
            ExprKind::Subscript(container, index) => {
                let (container, index) = (self.eval(container)?, self.eval(index)?);
                let old = self.operate(&container, "__getitem__", vec![index.clone()])?;
                let new = update(self, old)?;
                self.operate(&container, "__setitem__", vec![index, new]).map(drop)
            }
            _ => {
                let old = self.eval(target)?;
                let new = update(self, old)?;
                self.assign(target, new)
            }
        }
    }

    fn raise(&mut self, error: Option<&syntax::Expr>) -> Flow {
        let Some(error) = error else {
            return match self.now.handling.last() {
                Some(error) => self.leave(Leaving::Raise, error.clone()),
                None => {
                    self.unsupported("`raise` with no exception in sight", &[])?;
                    self.throw("RuntimeError")
                }
            };
        };
        let error = self.eval(error)?;
        let error = match error.shape.any(|kind| matches!(kind, Kind::Class(_) | Kind::Known(_))) {
            true => self.call(&error, Args::default())?,
            false => error,
        };
        let error = match error.shape.only() {
            Some(Kind::Compound(Tag::Error, _)) => error,
            _ => super::doubts::unknown_error(self.term(&error)),
        };
        self.leave(Leaving::Raise, error)
    }

    /// Runs `body`, then `otherwise` on its value or `handle` on what it raised.
    pub fn attempt(
        &mut self,
        body: impl FnOnce(&mut Self) -> Flow,
        otherwise: impl FnOnce(&mut Self, Val) -> Flow,
        handle: impl FnOnce(&mut Self, Val) -> Flow,
    ) -> Flow {
        let doubt = self.now.state.doubt;
        let result = self.junction(|this, end| {
            let outer = this.now.jumps[Leaving::Raise as usize];
            let error = this.catching(Leaving::Raise, |this| {
                let value = body(this)?;
                this.now.jumps[Leaving::Raise as usize] = outer;
                let value = otherwise(this, value)?;
                this.jump(end, value)
            })?;
            handle(this, error)
        });
        self.now.state.doubt = doubt;
        result
    }

    /// Runs `body`, and `fallback` if it raises the builtin exception `class`.
    pub fn except(
        &mut self,
        class: Name,
        body: impl FnOnce(&mut Self) -> Flow,
        fallback: impl FnOnce(&mut Self) -> Flow,
    ) -> Flow {
        self.attempt(
            body,
            |_, value| Some(value),
            |this, error| {
                let class = this.world.named(Kind::Known(class));
                let caught = this.catches(&class, &error);
                this.branch(&caught, fallback, |this| this.leave(Leaving::Raise, error.clone()))
            },
        )
    }

    fn handlers(&mut self, handlers: &[Handler], error: Val) -> Flow {
        let [handler, rest @ ..] = handlers else { return self.leave(Leaving::Raise, error) };
        let caught = match &handler.class {
            Some(class) => {
                let class = self.eval(class)?;
                self.catches(&class, &error)
            }
            None => Expr::bool(true),
        };
        let run = |this: &mut Self| {
            handler.target.iter().try_for_each(|target| this.assign(target, error.clone()))?;
            this.now.handling.push(error.clone());
            let result = this.block(&handler.body);
            this.now.handling.pop();
            result
        };
        self.branch(&caught, run, |this| this.handlers(rest, error.clone()))
    }

    pub fn catches(&mut self, handled: &Val, error: &Val) -> Expr {
        if let Some(classes) = self.known_elements(handled) {
            return Expr::any(
                classes.iter().map(|class| self.catches(class, error)).collect::<Vec<_>>(),
            );
        }
        let (class, raised) = (self.term(handled), term::nth(&error.term, 0));
        let classes =
            Shape::union(error.shape.kinds().iter().filter_map(|kind| kind.parts().first()));
        let unsure = term::test("catches", &[class, raised.clone()]);
        let verdicts = classes.kinds().iter().map(|kind| {
            let verdict = match handled.shape.only() {
                Some(Kind::Known("BaseException")) => Some(true),
                handled => handled.and_then(|handled| self.is_subclass(kind, handled)),
            };
            let is_it = match kind.is_named() {
                true => raised.equals(&self.world.named(kind.clone()).term),
                false => Form::Named.holds(&raised).not(),
            };
            (is_it, verdict.map_or(unsure.clone(), Expr::bool))
        });
        let verdicts: Vec<(Expr, Expr)> = verdicts.collect();
        match verdicts.first() {
            None => unsure,
            Some((_, first)) if verdicts.iter().all(|(_, verdict)| verdict == first) => {
                first.clone()
            }
            Some(_) => Expr::any(verdicts.iter().map(|(is_it, verdict)| is_it.and(verdict))),
        }
    }

    pub fn new_error(&mut self, class: &Val, args: &Args) -> Val {
        let given = term::tuple(self.terms(&args.all()));
        error_of(class.clone(), given)
    }

    fn with(
        &mut self,
        manager: &syntax::Expr,
        target: Option<&syntax::Expr>,
        body: &[Stmt],
    ) -> Flow {
        let manager = self.eval(manager)?;
        let run = |this: &mut Self, entered: Val| {
            target.iter().try_for_each(|target| this.assign(target, entered.clone()))?;
            this.block(body)
        };
        // Clients call one at a time, so a lock does nothing.
        if manager.shape.all(|kind| *kind == super::intrinsics::LOCK || *kind == Kind::None) {
            return run(self, Val::bool(Expr::bool(true)));
        } else if let Some(Kind::Compound(Tag::Bound, parts)) = manager.shape.only()
            && parts[0].has(&Kind::Known("contextlib.suppress"))
        {
            let classes = self.parts(&manager).pop()?;
            return self.attempt(
                |this| run(this, Val::none()),
                |_, value| Some(value),
                |this, error| {
                    let caught = this.catches(&classes, &error);
                    this.raise_if(&caught.not(), |_| error).map(|()| Val::none())
                },
            );
        }
        let entered = self.operate(&manager, "__enter__", Vec::new())?;
        let departures = self.intercept(true, |this| run(this, entered));
        self.resume(departures, &|this, leaving, value| {
            if leaving != Leaving::Raise {
                this.operate(&manager, "__exit__", vec![Val::none(); 3])?;
                return this.leave(leaving, value);
            }
            let class = this.parts(&value).into_iter().next().unwrap_or_else(Val::none);
            let trace = Val::new(term::named("traceback"), Kind::ANY);
            let verdict = this.operate(&manager, "__exit__", vec![class, value.clone(), trace])?;
            let swallows = this.truth(&verdict)?;
            this.raise_if(&swallows.not(), |_| value).map(|()| Val::none())
        })
    }

    /// Whether `class` is `base` or derives from it, if that is known.
    pub fn is_subclass(&self, class: &Kind, base: &Kind) -> Option<bool> {
        match (class, base) {
            (_, Kind::Known("object")) => Some(true),
            (Kind::Known(class), Kind::Known(base)) => {
                super::classes::is_concrete(base).then(|| known::is_subclass(class, base))
            }
            (Kind::Known(_), &Kind::Class(base)) => {
                (!self.world.class(base).is_abstract).then_some(false)
            }
            (&Kind::Class(class), Kind::Known(_) | Kind::Class(_)) => {
                self.derives_from(class, base)
            }
            _ => None,
        }
    }
}
