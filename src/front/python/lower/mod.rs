//! From a plan to a program of the IR.
//!
//! One rule covers every operation: its result is an unknown function of its operands and of the
//! slots that it reads, and each slot that it writes may then hold anything. The other rules are
//! there for precision alone: they spell out what touches a cache or makes a key.

mod anchors;
mod arguments;
mod assignments;
mod attributes;
mod builtins;
mod calls;
mod clocks;
mod comparisons;
mod entries;
mod errors;
mod flow;
mod globals;
mod histories;
mod inputs;
mod instances;
mod numbers;
mod opaque;
mod operations;
mod places;
mod primitives;
mod procedures;
mod publications;
mod reversible;
mod sequences;
mod slots;
mod statements;
mod tables;
pub mod term;
mod text;
mod tidy;
mod values;
mod variables;

use std::collections::BTreeSet;

use std::time::Instant;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

pub use self::entries::{Caller, Usage};
use self::flow::Junction;
use self::publications::Publication;
use self::slots::SlotVars;
use self::values::Val;
use self::variables::{Frame, State};
use super::cause::Cause;
use super::plan::{Concerns, Plan, SlotSet};
use super::summary::{At, BodyId, ObjectId, Summary};
use crate::ir::{Expr, ProcId, Procedure, Program, Stmt, StmtKind, Type, Var, walk};
use crate::verdict::Reason;

pub const TARGET: ProcId = ProcId(0);
/// How many operations one pass may lower.
const FUEL: usize = 40_000;
/// In a slice, a model is large only where values have flowed together, and then it shows nothing.
const SLICE_DIVISOR: usize = 8;
/// The prover's work on a loop grows much faster than the loop, and nothing interrupts it.
const MAX_LOOPED_STATEMENTS: usize = 3000;

pub struct Lowered {
    pub program: Result<Program, Reason>,
    pub concerns: Concerns,
    pub notes: Notes,
}

/// What it takes to put the engine's findings in Python's terms.
#[derive(Default)]
pub struct Notes {
    /// One for each public procedure, by its index.
    pub callers: Vec<Caller>,
    /// The source's name for each global of the model.
    pub names: FxHashMap<String, String>,
    /// The caches, or failing that all that changes.
    pub caches: Vec<String>,
    /// The objects with no source whose state is in the model.
    pub foreign: Vec<String>,
    /// The lists that the target only sorts.
    pub sorted: Vec<String>,
    /// The lists that the target only appends to, in a loop.
    pub grown: Vec<String>,
    /// The globals that stand for an `lru_cache`.
    pub memos: Vec<Var>,
    /// What to say if the result depends on a comparison of times.
    pub clock: Option<Reason>,
    /// Two values that are one key, and that the model cannot tell the function treats alike.
    pub coarse_key: Option<&'static str>,
    /// A store makes a copy that the model cannot relate to its original.
    pub has_inexact_copy: bool,
    /// The address of an argument is used.
    pub has_address: bool,
    /// A cache that holds functions.
    pub kept_functions: Option<String>,
    /// A cache whose first value is not known.
    pub open_start: Option<String>,
    /// A table whose first entries are not known one by one.
    pub unspelled_start: Option<String>,
    /// Some of its values or stores are there only because the summary has lost track of others.
    pub has_guesses: bool,
}

/// A value, or nothing if control does not get here.
type Flow = Option<Val>;

struct Lowering<'a> {
    plan: &'a Plan<'a>,
    s: &'a Summary,
    vars: Vec<SlotVars>,
    learnt: Learnt,
    /// Recursive functions, by how their arguments are laid out.
    procedures: IndexMap<(BodyId, Vec<procedures::Layout>), Option<Procedure>>,
    loops: tidy::Loops,
    concerns: Concerns,
    notes: Notes,
    /// The slots of which the target uses cells other than its receiver's.
    used_widely: SlotSet,
    /// The classes of exceptions that the model raises by name.
    thrown: Vec<(Expr, errors::ErrorClass)>,
    sizes: FxHashMap<BodyId, usize>,

    serial: usize,
    fuel: usize,
    deadline: Instant,
    now: Current,
}

/// What a pass finds out that earlier code should have known. The next pass starts with it.
#[derive(Clone, Default, PartialEq)]
struct Learnt {
    /// Objects that are edited in the call that makes them, where the model can see it.
    edited: BTreeSet<ObjectId>,
    recursive: BTreeSet<BodyId>,
    /// Texts that are keys in the store of a library, beside formatted ones.
    constant_keys: BTreeSet<String>,
}

/// The procedure being lowered.
#[derive(Default)]
struct Current {
    code: Vec<Stmt>,
    at: At,
    state: State,
    frames: Vec<Frame>,
    junctions: Vec<Junction>,
    /// The junction for each way of leaving.
    jumps: [Option<usize>; flow::WAYS],
    /// For each edited object, all that has been done to it.
    histories: IndexMap<ObjectId, Var>,
    publications: Vec<Publication>,
    parameters: Vec<Var>,
    receiver: Option<Expr>,
    /// How many locks it has acquired by name, and not released.
    locks: Option<Var>,
    loop_depth: usize,
    is_target: bool,
}

pub fn lower(plan: &Plan, deadline: Instant) -> Lowered {
    if let Some((_, doubt)) = plan.concerns.doubt.as_ref().filter(|_| !plan.is_complete) {
        let callers = vec![Caller { name: plan.definition.name.clone(), ..Caller::default() }];
        let notes = Notes { callers, ..Notes::default() };
        return Lowered { program: Err(doubt.clone()), concerns: plan.concerns.clone(), notes };
    }
    let mut learnt = Learnt::default();
    loop {
        let mut pass = Lowering::new(plan, learnt.clone(), deadline);
        let publics: Vec<Procedure> = plan.roots.iter().map(|&root| pass.root(root)).collect();
        if pass.fuel == 0 || pass.learnt == learnt {
            return pass.finish(publics);
        }
        learnt = pass.learnt;
    }
}

impl<'a> Lowering<'a> {
    fn new(plan: &'a Plan<'a>, learnt: Learnt, deadline: Instant) -> Lowering<'a> {
        let mut this = Lowering {
            plan,
            s: plan.s,
            vars: Vec::new(),
            learnt,
            procedures: IndexMap::new(),
            loops: tidy::Loops::default(),
            concerns: plan.concerns.clone(),
            notes: Notes::default(),
            used_widely: SlotSet::default(),
            thrown: Vec::new(),
            sizes: FxHashMap::default(),

            serial: 0,
            fuel: allowance(plan, FUEL),
            deadline,
            now: Current::default(),
        };
        this.declare_slots();
        this
    }

    /// Says whether there is any left.
    fn spend_fuel(&mut self) -> bool {
        let is_late = self.fuel.is_multiple_of(256) && Instant::now() > self.deadline;
        self.fuel = if is_late { 0 } else { self.fuel.saturating_sub(1) };
        self.fuel > 0
    }

    fn next_serial(&mut self) -> usize {
        self.serial += 1;
        self.serial
    }

    fn finish(mut self, mut publics: Vec<Procedure>) -> Lowered {
        if self.fuel == 0 {
            let name = &self.plan.definition.name;
            let (cause, message) = match Instant::now() > self.deadline {
                true => (Cause::Timeout, format!("time ran out while reading `{name}`")),
                false => (Cause::TooLarge, format!("too much code touches the state of `{name}`")),
            };
            self.concerns.add_doubt(cause, cause.because(message, &self.plan.span));
        }
        let globals = self.globals();
        let program = match &self.concerns.doubt {
            Some((_, doubt)) if self.fuel == 0 => Err(doubt.clone()),
            doubt => {
                doubt.iter().for_each(|(_, doubt)| rule_out_proof(&mut publics[0], doubt));
                Ok(tidy::program(
                    globals,
                    publics,
                    self.procedures.into_values().collect(),
                    &self.loops,
                ))
            }
        };
        let most_looped = allowance(self.plan, MAX_LOOPED_STATEMENTS);
        let program = program.and_then(|program| match looped_statements(&program) > most_looped {
            true => {
                let message =
                    format!("too many loops touch the state of `{}`", self.plan.definition.name);
                Err(Cause::TooLarge.because(message, &self.plan.span))
            }
            false => Ok(program),
        });
        self.notes.has_guesses = self.plan.stray_condition().is_some();
        self.concerns.conditions.extend(self.plan.stray_condition());
        self.concerns.assumptions.sort_by_key(|assumption| assumption.code);
        Lowered { program, concerns: self.concerns, notes: self.notes }
    }
}

fn allowance(plan: &Plan, limit: usize) -> usize {
    if plan.s.is_slice { limit / SLICE_DIVISOR } else { limit }
}

/// Adds a way through the procedure on which anything can happen, and which no witness takes.
fn rule_out_proof(procedure: &mut Procedure, doubt: &Reason) {
    let flag = Var::local("unmodelled", Type::Bool);
    let anything = StmtKind::Unmodelled {
        reason: doubt.clone(),
        writes: procedure.results.clone(),
        calls_back: false,
    };
    let then = [anything, StmtKind::Return].map(|kind| Stmt::new(kind, &doubt.span)).into();
    let test = StmtKind::If { condition: flag.expr(), then, otherwise: Vec::new() };
    procedure.body.insert(0, Stmt::new(test, &doubt.span));
    procedure.parameters.push(flag);
}

/// One in a nested loop counts once for each loop around it.
fn looped_statements(program: &Program) -> usize {
    let statements = program.procedures.iter().flat_map(|procedure| walk(&procedure.body));
    statements
        .map(|stmt| match &stmt.kind {
            StmtKind::Loop { body, .. } => walk(body).count(),
            _ => 0,
        })
        .sum()
}
