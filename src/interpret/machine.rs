//! Runs one call.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::world::{World, arbitrary};
use crate::effects::Library;
use crate::front::Call;
use crate::ir::{
    Equation, Expr, Function, Label, Meaning, Op, ProcId, Stmt, StmtKind, Type, Value, Var, operate,
};
use crate::source::Span;
use crate::verdict::Reason;

const MAX_CALL_DEPTH: usize = 10_000;
const MAX_NUMBER_BITS: u64 = 1 << 20;

/// The globals that have been written, by index.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct State(BTreeMap<usize, Value>);

/// A call, with what it chooses at each `Havoc`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Step {
    pub call: Call,
    /// In the order of execution.
    pub choices: Vec<Value>,
    /// Picks the values once `choices` are used up; 0 picks zeros.
    pub seed: u64,
}

/// Why a call has no outcome.
#[derive(Debug)]
pub enum Stop {
    /// An `Assume` was false.
    Blocked(Span),
    Unspecified(Span),
    Unmodelled(Box<Reason>),
    Exhausted,
}

/// A read or write of a global's cell.
#[derive(Clone)]
pub struct Access {
    pub global: Var,
    pub indexes: Vec<Value>,
    pub value: Value,
    pub is_write: bool,
    pub span: Span,
    /// The procedures with a call in progress. Each is listed once, however deep its recursion.
    pub active: Vec<ProcId>,
}

pub struct Machine<'a> {
    library: &'a Library,
    world: &'a World,
    state: &'a mut State,
    locals: FxHashMap<Var, Value>,
    pending_choices: std::vec::IntoIter<Value>,
    choice_seed: u64,
    depth: usize,
    /// Kept only with a log.
    active: Vec<ProcId>,
    pub fuel: u64,
    /// False once a made-up value was used for a function that has a real one.
    pub exact: bool,
    /// Set to go on where arithmetic gives a NaN, whose bits are then made up.
    pub makes_up_nan: bool,
    choices_made: u64,
    /// Set to `Some` to keep one.
    pub log: Option<Log>,
}

#[derive(Default)]
pub struct Log {
    pub accesses: Vec<Access>,
    pub choices: Vec<(Var, Value, Span)>,
    /// Of `Meaning::Free` functions.
    pub applications: Vec<(Function, Vec<Value>, Value)>,
}

enum Flow {
    Next,
    Break(Label),
    Return,
}

impl Step {
    pub fn new(call: Call) -> Step {
        Step { call, choices: Vec::new(), seed: 0 }
    }
}

impl<'a> Machine<'a> {
    pub fn new(library: &'a Library, world: &'a World, state: &'a mut State, fuel: u64) -> Self {
        Machine {
            library,
            world,
            state,
            locals: FxHashMap::default(),
            pending_choices: Vec::new().into_iter(),
            choice_seed: 0,
            depth: 0,
            active: Vec::new(),
            fuel,
            exact: true,
            makes_up_nan: false,
            choices_made: 0,
            log: None,
        }
    }

    /// After a `Stop` the state is half updated, and the history is over.
    pub fn run(&mut self, step: &Step) -> Result<Vec<Value>, Stop> {
        self.pending_choices = step.choices.clone().into_iter();
        self.choice_seed = step.seed;
        self.call(step.call.procedure, step.call.args.clone())
    }

    /// The values that `terms` have on entry to `call`.
    pub fn on_entry(&mut self, call: &Call, terms: &[Expr]) -> Result<Vec<Value>, Stop> {
        let procedure = &self.library.program[call.procedure];
        self.locals = procedure.parameters.iter().cloned().zip(call.args.iter().cloned()).collect();
        self.evaluate_all(terms, &procedure.span)
    }

    /// The value of `term` in the current state, with these values for its other variables.
    pub fn value_with(
        &mut self,
        vars: &[Var],
        values: &[Value],
        term: &Expr,
        span: &Span,
    ) -> Result<Value, Stop> {
        self.locals = vars.iter().cloned().zip(values.iter().cloned()).collect();
        self.evaluate(term, span)
    }

    fn call(&mut self, id: ProcId, args: Vec<Value>) -> Result<Vec<Value>, Stop> {
        if self.depth == MAX_CALL_DEPTH {
            return Err(Stop::Exhausted);
        }
        let procedure = &self.library.program[id];
        let outer = self.active.len();
        if self.log.is_some() && !self.active.contains(&id) {
            self.active.push(id);
        }
        let frame = procedure.parameters.iter().cloned().zip(args).collect();
        let callers = std::mem::replace(&mut self.locals, frame);
        self.depth += 1;
        self.block(&procedure.body)?;
        self.depth -= 1;
        self.active.truncate(outer);
        let results = procedure.results.iter().map(|result| self.local(result)).collect();
        self.locals = callers;
        Ok(results)
    }

    fn block(&mut self, body: &[Stmt]) -> Result<Flow, Stop> {
        self.spend(1)?;
        for (position, stmt) in body.iter().enumerate() {
            match self.statement(stmt, &body[position + 1..])? {
                Flow::Next => {}
                jump => return Ok(jump),
            }
        }
        Ok(Flow::Next)
    }

    fn statement(&mut self, stmt: &Stmt, later: &[Stmt]) -> Result<Flow, Stop> {
        let span = &stmt.span;
        match &stmt.kind {
            StmtKind::Assign { target, indexes, value } => {
                let indexes = self.evaluate_all(indexes, span)?;
                let value = self.evaluate(value, span)?;
                self.write(target, indexes, value, span)?;
            }
            StmtKind::Havoc(target) => {
                let value = self.choose(target);
                let value = self.meeting_assumptions(target, value, later);
                if let Some(log) = &mut self.log {
                    log.choices.push((target.clone(), value.clone(), span.clone()));
                }
                self.write(target, Vec::new(), value, span)?;
            }
            StmtKind::Assume(condition) => {
                if !self.holds(condition, span)? {
                    return Err(Stop::Blocked(span.clone()));
                }
            }
            StmtKind::If { condition, then, otherwise } => {
                let branch = if self.holds(condition, span)? { then } else { otherwise };
                return self.block(branch);
            }
            StmtKind::Block { label, body } => match self.block(body)? {
                Flow::Break(left) if left == *label => {}
                flow => return Ok(flow),
            },
            StmtKind::Loop { label, body } => loop {
                match self.block(body)? {
                    Flow::Next => {}
                    Flow::Break(left) if left == *label => break,
                    flow => return Ok(flow),
                }
            },
            StmtKind::Break(label) => return Ok(Flow::Break(*label)),
            StmtKind::Return => return Ok(Flow::Return),
            StmtKind::Call { results, callee, args } => {
                let args = self.evaluate_all(args, span)?;
                for (target, value) in results.iter().zip(self.call(*callee, args)?) {
                    self.write(target, Vec::new(), value, span)?;
                }
            }
            StmtKind::Unmodelled { reason, .. } => {
                return Err(Stop::Unmodelled(Box::new(reason.clone())));
            }
        }
        Ok(Flow::Next)
    }

    fn choose(&mut self, target: &Var) -> Value {
        self.choices_made += 1;
        let given = self.pending_choices.next().filter(|value| value.has_type(target.ty()));
        given.unwrap_or_else(|| {
            let number = match self.choice_seed {
                seed @ (0 | 1) => seed,
                seed => fastrand::Rng::with_seed(seed + 1000 * self.choices_made).u64(..4),
            };
            arbitrary(target.ty(), number)
        })
    }

    /// `value`, unless the assumptions that come next rule it out and allow some value near at hand.
    fn meeting_assumptions(&mut self, target: &Var, value: Value, later: &[Stmt]) -> Value {
        let assumed = later.iter().map_while(|stmt| match &stmt.kind {
            StmtKind::Assume(condition) => Some(condition),
            _ => None,
        });
        let conditions: Vec<&Expr> = assumed.collect();
        if target.is_global() || conditions.is_empty() {
            return value;
        }
        let span = &later[0].span;
        let allows = |this: &mut Self, value: &Value| {
            this.locals.insert(target.clone(), value.clone());
            conditions.iter().all(|condition| matches!(this.holds(condition, span), Ok(true)))
        };
        if allows(self, &value) {
            return value;
        }
        let mut others = [0, 1].map(|number| arbitrary(target.ty(), number)).to_vec();
        for term in Expr::nodes(conditions.iter().copied()) {
            if term.ty() == target.ty()
                && !term.mentions(|var| var == target)
                && let Ok(bound) = self.evaluate(term, span)
            {
                let beside = bound.as_int().into_iter().flat_map(|number| [number + 1, number - 1]);
                others.extend(
                    [bound.clone()]
                        .into_iter()
                        .chain(beside.map(|it| Value::wrapped(it, target.ty()))),
                );
            }
        }
        others.into_iter().find(|other| allows(self, other)).unwrap_or(value)
    }

    fn write(
        &mut self,
        target: &Var,
        indexes: Vec<Value>,
        value: Value,
        span: &Span,
    ) -> Result<(), Stop> {
        let Some(global) = self.library.global_index(target) else {
            let local = self.locals.entry(target.clone());
            local.or_insert_with(|| Value::zero(target.ty())).store(&indexes, value);
            return Ok(());
        };
        self.record(target, &indexes, &value, true, span);
        let mut whole = match self.state.0.remove(&global) {
            Some(whole) => whole,
            None if indexes.is_empty() => Value::Bool(false),
            None => self.initial(global, span)?,
        };
        whole.store(&indexes, value);
        self.state.0.insert(global, whole);
        Ok(())
    }

    fn read(&mut self, var: &Var, indexes: &[Value], span: &Span) -> Result<Value, Stop> {
        let whole = match self.library.global_index(var) {
            None => self.local(var),
            Some(global) => match self.state.0.get(&global) {
                Some(value) => value.clone(),
                None => self.initial(global, span)?,
            },
        };
        let value = whole.cell(indexes).cloned().ok_or_else(|| Stop::Unspecified(span.clone()))?;
        if var.is_global() {
            self.record(var, indexes, &value, false, span);
        }
        Ok(value)
    }

    fn local(&self, var: &Var) -> Value {
        self.locals.get(var).cloned().unwrap_or_else(|| Value::zero(var.ty()))
    }

    fn initial(&mut self, global: usize, span: &Span) -> Result<Value, Stop> {
        let global = &self.library.program.globals[global];
        match &global.initial {
            Some(initial) => self.evaluate(initial, span),
            None => Ok(self.world.initial_value(&global.var)),
        }
    }

    fn record(
        &mut self,
        global: &Var,
        indexes: &[Value],
        value: &Value,
        is_write: bool,
        span: &Span,
    ) {
        if let Some(log) = &mut self.log {
            log.accesses.push(Access {
                global: global.clone(),
                indexes: indexes.to_vec(),
                value: value.clone(),
                is_write,
                span: span.clone(),
                active: self.active.clone(),
            });
        }
    }

    fn holds(&mut self, condition: &Expr, span: &Span) -> Result<bool, Stop> {
        Ok(self.evaluate(condition, span)? == Value::Bool(true))
    }

    fn evaluate_all(&mut self, exprs: &[Expr], span: &Span) -> Result<Vec<Value>, Stop> {
        exprs.iter().map(|expr| self.evaluate(expr, span)).collect()
    }

    fn evaluate(&mut self, expr: &Expr, span: &Span) -> Result<Value, Stop> {
        self.spend(1)?;
        let args = expr.args();
        match expr.op() {
            Op::Const(value) => Ok(value.clone()),
            Op::Var(var) => self.read(var, &[], span),
            Op::Select
                if let (map, indexes) = expr.as_cell()
                    && let Some(var) = map.as_var() =>
            {
                let indexes = self.evaluate_all(&indexes, span)?;
                self.read(var, &indexes, span)
            }
            op @ (Op::And | Op::Or) => {
                let decisive = *op == Op::Or;
                for arg in args {
                    if self.holds(arg, span)? == decisive {
                        return Ok(Value::Bool(decisive));
                    }
                }
                Ok(Value::Bool(!decisive))
            }
            Op::Ite => {
                let branch = if self.holds(&args[0], span)? { &args[1] } else { &args[2] };
                self.evaluate(branch, span)
            }
            Op::Apply(function) if function.meaning() == Meaning::Recursive => {
                let values = self.evaluate_all(args, span)?;
                self.unfold(expr, values, span)
            }
            Op::Apply(function) => {
                let values = self.evaluate_all(args, span)?;
                if let Meaning::Native(compute) = function.meaning()
                    && let Some(value) = compute(&values)
                {
                    return Ok(value);
                }
                let result = self
                    .world
                    .apply(function, &values)
                    .ok_or_else(|| Stop::Unspecified(span.clone()))?;
                if function.meaning() != Meaning::Free {
                    self.exact = false;
                } else if let Some(log) = &mut self.log {
                    log.applications.push((function.clone(), values, result.clone()));
                }
                Ok(result)
            }
            Op::Forall(_) | Op::Exists(_) => Err(Stop::Unspecified(span.clone())),
            op => {
                let values = self.evaluate_all(args, span)?;
                let bits: u64 = values.iter().filter_map(Value::as_int).map(|n| n.bits()).sum();
                self.spend(if bits > MAX_NUMBER_BITS { u64::MAX } else { bits / 256 })?;
                let operand = args.first().map_or(expr.ty(), Expr::ty);
                match (operate(op, &values, operand), expr.ty()) {
                    (None, ty @ Type::Float { .. }) if self.makes_up_nan => {
                        self.exact = false;
                        Ok(Value::float(f64::NAN, ty))
                    }
                    (value, _) => value.ok_or_else(|| Stop::Unspecified(span.clone())),
                }
            }
        }
    }

    fn unfold(&mut self, applied: &Expr, args: Vec<Value>, span: &Span) -> Result<Value, Stop> {
        let equations = &self.library.program.equations;
        let position = Equation::position(equations, applied);
        let equation = &equations[position.ok_or_else(|| Stop::Unspecified(span.clone()))?];
        if self.depth == MAX_CALL_DEPTH {
            return Err(Stop::Exhausted);
        }
        let frame = equation.parameters.iter().cloned().zip(args).collect();
        let callers = std::mem::replace(&mut self.locals, frame);
        self.depth += 1;
        let value = self.evaluate(&equation.body, span);
        self.depth -= 1;
        self.locals = callers;
        value
    }

    fn spend(&mut self, fuel: u64) -> Result<(), Stop> {
        let left = self.fuel.checked_sub(fuel);
        self.fuel = left.unwrap_or(0);
        left.map(drop).ok_or(Stop::Exhausted)
    }
}
