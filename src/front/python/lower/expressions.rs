//! Expressions, conditions, and the splitting of a value by what it can be.

use std::cell::Cell;

use super::heap::MAX_ITEMS;
use super::shape::{Kind, Shape, Tag};
use super::state::{Content, Key, Val};
use super::tables::is_literal;
use super::world::{DoubtId, ELEMENTS, SiteClass, VALUES};
use super::{Flow, Lowering, Mode};
use crate::front::python::known;
use crate::front::python::syntax::{self, CmpOp, Constant, ExprKind, Name};
use crate::front::python::term::{self, Form};
use crate::ir::Expr;

/// A value that can be more things than this, each with its own behaviour, is unknown.
const MAX_CASES: usize = 16;

/// Kinds that behave alike.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Case {
    Kind(Kind),
    Objects(SiteClass),
    Immutable,
}

impl Lowering<'_> {
    pub fn eval(&mut self, expr: &syntax::Expr) -> Flow {
        self.spend(1);
        if self.is_exhausted() && self.now.mode != Mode::Import {
            // The round is given up, so nothing that follows matters.
            return None;
        }
        self.at(expr.range, |this| this.evaluate(&expr.kind))
    }

    fn evaluate(&mut self, expr: &ExprKind) -> Flow {
        match expr {
            ExprKind::Constant(value) => Some(constant(value)),
            ExprKind::Name(name) => self.load_name(name),
            ExprKind::Builtin(name) => self.known_name(name),
            ExprKind::Attribute(object, name) => {
                let object = self.eval(object)?;
                self.attribute(&object, name)
            }
            ExprKind::Subscript(container, index) => {
                let (container, index) = (self.eval(container)?, self.eval(index)?);
                self.operate(&container, "__getitem__", vec![index])
            }
            ExprKind::Slice(bounds) => {
                let bounds = self.eval_all(bounds)?;
                let operands: Vec<&Val> = bounds.iter().collect();
                let term = term::boxed("slice", term::tuple(self.terms(&operands)));
                Some(self.derived(Val::new(term, Kind::Value("slice")), &operands))
            }
            ExprKind::Tuple(items) => self.sequence("tuple", items),
            ExprKind::List(items) => self.sequence("list", items),
            ExprKind::Set(items) => self.sequence("set", items),
            ExprKind::Dict(items) => self.dictionary(items),
            ExprKind::Starred(inner) => {
                let inner = self.eval(inner)?;
                self.unsupported("`*` in this place", &[&inner])
            }
            ExprKind::Not(operand) => {
                let answer = |truth| move |_: &mut Self| Some(Val::bool(Expr::bool(truth)));
                self.decide(operand, answer(false), answer(true))
            }
            ExprKind::Unary(operator, operand) => {
                let operand = self.eval(operand)?;
                self.unary(operator, &operand)
            }
            ExprKind::Binary(operator, left, right) => {
                let (left, right) = (self.eval(left)?, self.eval(right)?);
                self.binary(operator, &left, &right)
            }
            ExprKind::Compare(left, rest) => {
                let left = self.eval(left)?;
                self.chain(&left, rest)
            }
            ExprKind::And(operands) => self.short_circuit(operands, true),
            ExprKind::Or(operands) => self.short_circuit(operands, false),
            ExprKind::If(parts) => {
                self.decide(&parts[0], |this| this.eval(&parts[1]), |this| this.eval(&parts[2]))
            }
            ExprKind::Named(target, value) => {
                let value = self.eval(value)?;
                self.assign(target, value.clone()).map(|()| value)
            }
            ExprKind::Call(callee, arguments) => self.call_expression(callee, arguments),
            ExprKind::Format(template, values) => {
                let values = self.eval_all(values)?;
                self.format(template, values)
            }
            ExprKind::Function(scope) => self.define_function(*scope),
            ExprKind::Class(scope, bases) => self.define_class(*scope, bases),
            ExprKind::Comprehension(scope, iterable) => self.comprehension(*scope, iterable, false),
            ExprKind::Import(import, member) => self.import_name(import, *member),
            ExprKind::Unsupported(construct, operands) => {
                let operands = self.eval_all(operands)?;
                self.unsupported(construct, &operands.iter().collect::<Vec<_>>())
            }
        }
    }

    pub fn eval_all(&mut self, exprs: &[syntax::Expr]) -> Option<Vec<Val>> {
        exprs.iter().map(|expr| self.eval(expr)).collect()
    }

    fn sequence(&mut self, class: Name, items: &[syntax::Expr]) -> Flow {
        // The elements of a long display are not told apart.
        let is_long = usize::from(items.len() > 8);
        self.now.repeating += is_long;
        let spread = self.spread_arguments(items);
        self.now.repeating -= is_long;
        match spread? {
            (items, None) if class == "tuple" => Some(self.compose(Tag::Tuple, items)),
            (items, None) => {
                items.iter().filter(|_| class == "set").try_for_each(|item| self.hash(item))?;
                Some(self.new_container(class, items))
            }
            (items, Some(rest)) => {
                let head = self.compose(Tag::Tuple, items);
                Some(self.concatenate(class, &head, &rest))
            }
        }
    }

    /// A new container with the elements of both.
    pub fn concatenate(&mut self, class: Name, first: &Val, second: &Val) -> Val {
        let elements = self.elements(&first.shape).join(&self.elements(&second.shape));
        let (shape, args) = (self.container_shape(class, &elements), self.terms(&[first, second]));
        let result = self.compute(&format!("{class}.concatenate"), &args, shape);
        let result = self.freshen(result);
        self.derived(result, &[first, second])
    }

    /// A mapping's items alternate keys and values.
    pub fn new_container(&mut self, class: Name, items: Vec<Val>) -> Val {
        let site = self.allocation(SiteClass::Builtin(class));
        let stride = if known::is_subclass(class, "dict") { 2 } else { 1 };
        let shapes =
            |start| Shape::union(items.iter().skip(start).step_by(stride).map(|item| &item.shape));
        self.grow(site, ELEMENTS, &shapes(0));
        if stride == 2 {
            self.grow(site, VALUES, &shapes(1));
        }
        let keys: Vec<&Val> = items.iter().step_by(stride).collect();
        let are_distinct = || {
            let is_new =
                |(index, key): (usize, &&Val)| is_literal(key) && !keys[..index].contains(key);
            keys.iter().enumerate().all(is_new)
        };
        let is_hashed = stride == 2 || matches!(class, "set" | "frozenset");
        if items.len() <= MAX_ITEMS && (!is_hashed || are_distinct()) {
            return self.new_object(site, Content::Items(Some(class.into()), items.into()));
        }
        let (terms, shape) =
            (self.terms(&items.iter().collect::<Vec<_>>()), Kind::Object { site, stored: false });
        match items.len() <= MAX_ITEMS {
            true => {
                let val = self.compute(class, &terms, shape.into());
                self.freshen(val)
            }
            false => self.display(class, terms, shape.into()),
        }
    }

    fn dictionary(&mut self, items: &[(Option<syntax::Expr>, syntax::Expr)]) -> Flow {
        let simple = items.iter().take_while(|(key, _)| key.is_some()).count();
        let is_long = usize::from(items.len() > 8);
        self.now.repeating += is_long;
        let exprs = items[..simple].iter().flat_map(|(key, value)| key.iter().chain([value]));
        let pairs: Option<Vec<Val>> = exprs.map(|expr| self.eval(expr)).collect();
        self.now.repeating -= is_long;
        let pairs = pairs?;
        pairs.iter().step_by(2).try_for_each(|key| self.hash(key))?;
        let result = self.new_container("dict", pairs);
        for (key, value) in &items[simple..] {
            let args =
                key.iter().chain([value]).map(|expr| self.eval(expr)).collect::<Option<_>>()?;
            self.operate(&result, if key.is_some() { "__setitem__" } else { "update" }, args)?;
        }
        Some(result)
    }

    fn chain(&mut self, left: &Val, rest: &[(CmpOp, syntax::Expr)]) -> Flow {
        let [(operator, right), rest @ ..] = rest else { return Some(left.clone()) };
        let right = self.eval(right)?;
        let result = self.compare(*operator, left, &right)?;
        if rest.is_empty() {
            return Some(result);
        }
        let holds = self.truth(&result)?;
        self.branch(&holds, |this| this.chain(&right, rest), |_| Some(result.clone()))
    }

    fn short_circuit(&mut self, operands: &[syntax::Expr], goes_on_if: bool) -> Flow {
        let [first, rest @ ..] = operands else { return Some(Val::bool(Expr::bool(goes_on_if))) };
        let value = self.eval(first)?;
        if rest.is_empty() {
            return Some(value);
        }
        let (doubt, truth) = (self.now.state.doubt, self.truth(&value)?);
        let kept =
            if goes_on_if { value.clone() } else { value.narrowed(|kind| *kind != Kind::None) };
        let stop = |_: &mut Self| Some(kept);
        let go_on = |this: &mut Self| this.short_circuit(rest, goes_on_if);
        let result = match goes_on_if {
            true => self.branch_on(first, &truth, go_on, stop),
            false => self.branch_on(first, &truth, stop, go_on),
        };
        self.now.state.doubt = doubt;
        result
    }

    /// Branches on a test, with what the test shows about local variables.
    pub fn decide(
        &mut self,
        test: &syntax::Expr,
        then: impl FnOnce(&mut Self) -> Flow,
        otherwise: impl FnOnce(&mut Self) -> Flow,
    ) -> Flow {
        let doubt = self.now.state.doubt;
        let condition = self.condition(test)?;
        let result = self.branch_on(test, &condition, then, otherwise);
        // If one arm jumped away, the other is still there because of the test.
        if self.now.repeating == 0 {
            self.now.state.doubt = doubt;
        }
        result
    }

    fn condition(&mut self, test: &syntax::Expr) -> Option<Expr> {
        match &test.kind {
            ExprKind::Not(operand) => Some(self.condition(operand)?.not()),
            ExprKind::And(operands) => self.conditions(operands, true),
            ExprKind::Or(operands) => self.conditions(operands, false),
            _ => {
                let value = self.eval(test)?;
                self.at(test.range, |this| this.truth(&value))
            }
        }
    }

    fn conditions(&mut self, operands: &[syntax::Expr], goes_on_if: bool) -> Option<Expr> {
        let [first, rest @ ..] = operands else { return Some(Expr::bool(goes_on_if)) };
        let truth = self.condition(first)?;
        if rest.is_empty() {
            return Some(truth);
        }
        let stop = |_: &mut Self| Some(Val::bool(Expr::bool(!goes_on_if)));
        let go_on = |this: &mut Self| this.conditions(rest, goes_on_if).map(Val::bool);
        let result = match goes_on_if {
            true => self.branch_on(first, &truth, go_on, stop),
            false => self.branch_on(first, &truth, stop, go_on),
        };
        Some(Form::Bool.field(&result?.term, 0))
    }

    fn branch_on(
        &mut self,
        test: &syntax::Expr,
        condition: &Expr,
        then: impl FnOnce(&mut Self) -> Flow,
        otherwise: impl FnOnce(&mut Self) -> Flow,
    ) -> Flow {
        let narrowings = [true, false].map(|truth| self.narrowings(test, truth));
        let keys = narrowings.iter().flatten().map(|(key, _)| key);
        let originals: Vec<_> =
            keys.map(|key| (key.clone(), self.now.state.variables[key].clone())).collect();
        // A variable that both arms leave alone is afterwards what it was.
        let untouched = Cell::new(0);
        let enter = |this: &mut Self, arm: usize| {
            this.now.state.variables.extend(narrowings[arm].iter().cloned());
            this.captured_values(&originals.iter().map(|(key, _)| key.clone()).collect::<Vec<_>>())
        };
        let exit = |this: &mut Self, entered: Vec<Val>, result: Flow| {
            let same = |((key, _), val): (&(Key, Val), &Val)| {
                this.now.state.variables.get(key) == Some(val)
            };
            untouched.set(
                untouched.get()
                    + usize::from(result.is_some() && originals.iter().zip(&entered).all(same)),
            );
            result
        };
        let result = self.branch(
            condition,
            |this| {
                let (entered, result) = (enter(this, 0), then(this));
                exit(this, entered, result)
            },
            |this| {
                let (entered, result) = (enter(this, 1), otherwise(this));
                exit(this, entered, result)
            },
        );
        if untouched.get() == 2 {
            self.now.state.variables.extend(originals);
        }
        result
    }

    fn narrowings(&mut self, test: &syntax::Expr, truth: bool) -> Vec<(Key, Val)> {
        let is_none = |expr: &syntax::Expr| matches!(expr.kind, ExprKind::Constant(Constant::None));
        let binds =
            |expr: &syntax::Expr| expr.nodes().any(|node| matches!(node.kind, ExprKind::Named(..)));
        let (subject, class, is_instance) = match &test.kind {
            _ if self.now.mode == Mode::Import => return Vec::new(),
            ExprKind::Not(operand) => return self.narrowings(operand, !truth),
            ExprKind::And(all) | ExprKind::Or(all)
                if truth == matches!(test.kind, ExprKind::And(_)) =>
            {
                let settled = &all[all.iter().rposition(binds).unwrap_or(0)..];
                return settled
                    .iter()
                    .flat_map(|operand| self.narrowings(operand, truth))
                    .collect();
            }
            ExprKind::Compare(left, rest) => match &rest[..] {
                [(op @ (CmpOp::Is | CmpOp::IsNot), right)] if is_none(right) => {
                    (&**left, None, truth == (*op == CmpOp::Is))
                }
                [(op @ (CmpOp::Is | CmpOp::IsNot), right)] => {
                    let sentinel =
                        self.peek(right).filter(|val| val.shape.only().is_some_and(Kind::is_named));
                    let is_same = truth == (*op == CmpOp::Is);
                    let Some(sentinel) = sentinel.filter(|_| !is_same) else { return Vec::new() };
                    return self.narrowing(left, &|_, kind| !sentinel.is(kind));
                }
                _ => return Vec::new(),
            },
            ExprKind::Call(callee, arguments) if callee.last_name() == Some("isinstance") => {
                match (self.peek(callee), &arguments.positional[..]) {
                    (Some(callee), [subject, class]) if callee.is(&Kind::Known("isinstance")) => {
                        let Some(class) = self.peek(class) else { return Vec::new() };
                        (subject, Some(class), truth)
                    }
                    _ => return Vec::new(),
                }
            }
            _ if truth => (test, None, false),
            _ => return Vec::new(),
        };
        self.narrowing(subject, &|this, kind| {
            let verdict = match &class {
                Some(class) => this.is_instance_kind(kind, &class.shape),
                None if is_instance => Some(*kind == Kind::None)
                    .filter(|_| !kind.is_untyped() && kind.doubt().is_none()),
                None => Some(*kind == Kind::None),
            };
            verdict != Some(!is_instance)
        })
    }

    fn narrowing(
        &mut self,
        subject: &syntax::Expr,
        keep: &dyn Fn(&Self, &Kind) -> bool,
    ) -> Vec<(Key, Val)> {
        let subject = if let ExprKind::Named(target, _) = &subject.kind { target } else { subject };
        let ExprKind::Name(name) = subject.kind else { return Vec::new() };
        let key = self.resolve(self.now.frame, name, true);
        let Some(val) = self.now.state.variables.get(&key) else { return Vec::new() };
        let narrowed = val.narrowed(|kind| keep(self, kind));
        let is_useful = !narrowed.shape.is_empty() && narrowed.shape != val.shape;
        is_useful.then_some((key, narrowed)).into_iter().collect()
    }

    /// The value of a name, or a tuple of names, leaving no trace.
    fn peek(&mut self, expr: &syntax::Expr) -> Option<Val> {
        let is_name = |e: &syntax::Expr| {
            matches!(e.kind, ExprKind::Name(_) | ExprKind::Builtin(_) | ExprKind::Tuple(_))
        };
        expr.nodes().all(is_name).then(|| self.aside(|this| this.eval(expr)).0)?
    }

    /// Runs `body` for each thing that the value can be. It must not be unknown.
    pub fn fork(&mut self, val: &Val, body: &dyn Fn(&mut Self, &Val) -> Flow) -> Flow {
        if val.shape.only().is_some() {
            return body(self, val);
        }
        let mut cases: Vec<Case> = val.shape.kinds().iter().map(|kind| self.case(kind)).collect();
        cases.sort();
        cases.dedup();
        if cases.len() > MAX_CASES {
            return self.unknown(DoubtId::LIMIT, &[val]);
        }
        self.fork_cases(val, &cases, body)
    }

    fn fork_cases(
        &mut self,
        val: &Val,
        cases: &[Case],
        body: &dyn Fn(&mut Self, &Val) -> Flow,
    ) -> Flow {
        let [case, rest @ ..] = cases else {
            return Some(self.compute("nothing", &[], Shape::default()));
        };
        let mut narrowed = val.narrowed(|kind| self.case(kind) == *case);
        let test = match case {
            Case::Kind(kind) if kind.is_named() => {
                narrowed = self.world.named(kind.clone());
                val.term.equals(&narrowed.term)
            }
            _ if rest.is_empty() => Expr::bool(true),
            Case::Kind(Kind::None) => Form::None.holds(&val.term),
            Case::Kind(Kind::Unbound) => Form::Unbound.holds(&val.term),
            Case::Kind(Kind::Client(class)) => {
                term::test(&format!("is_client#{}", class.0), &[self.term(val)])
            }
            Case::Kind(Kind::Member(class)) => {
                term::test(&format!("is_member#{}", class.0), &[self.term(val)])
            }
            Case::Kind(Kind::Compound(tag, parts)) => {
                let label = self
                    .world
                    .tag_label(tag)
                    .unwrap_or(if *tag == Tag::Error { "error" } else { "tuple" }.into());
                term::test(&format!("is_{label}{}", parts.len()), &[self.term(val)])
            }
            _ => {
                let label = narrowed.shape.sites().next().map(|site| self.world.site_label(site));
                term::test(&format!("is_{}", label.unwrap_or_default()), &[self.term(val)])
            }
        };
        let test = test.or(&Expr::bool(rest.is_empty()));
        self.branch(&test, |this| body(this, &narrowed), |this| this.fork_cases(val, rest, body))
    }

    fn case(&self, kind: &Kind) -> Case {
        match kind {
            Kind::Object { site, .. } => Case::Objects(self.world.site(*site).class),
            Kind::Bool | Kind::Int | Kind::Str | Kind::Value(_) | Kind::Nested(_) => {
                Case::Immutable
            }
            Kind::Plain | Kind::Held(_) => Case::Immutable,
            _ => Case::Kind(kind.clone()),
        }
    }
}

fn constant(value: &Constant) -> Val {
    match value {
        Constant::None => Val::none(),
        Constant::Bool(truth) => Val::bool(Expr::bool(*truth)),
        Constant::Int(number) => Val::int(Expr::int(number.clone())),
        Constant::Str(text) => Val::string(text),
        Constant::Other(class, text) => {
            Val::new(term::boxed(class, term::string(text)), Kind::Value(class))
        }
    }
}
