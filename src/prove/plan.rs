//! Decides which procedures a proof must cover, and which calls become function symbols.

use std::collections::BTreeSet;

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::effects::{Library, callees};
use crate::ir::{Expr, Function, Global, Meaning, Op, ProcId, Type, Var, walk};

/// A callee whose claim failed is inlined up to this many statements.
const LAST_RESORT_SIZE: usize = 5000;

/// That some value is a function of a key. A proof may rely on a claim only if it also proves it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Claim {
    /// A procedure's outcome, of its arguments and settings.
    Pure(ProcId),
    /// What is stored in a map's cell, of its indexes.
    Table(Var),
    /// A local or a cell after one round of the loop at this address, of those before it. `None`
    /// stands for whether there is another round.
    Step(usize, Option<Expr>),
}

/// The choices that shape a proof. Any choice is sound.
#[derive(Clone)]
pub struct Policy<'a> {
    pub target: ProcId,
    pub settings: Vec<&'a Global>,
    /// The most statements that a callee may have to be inlined, if it writes no state.
    pub inline_stateless: usize,
    /// The same, if it does.
    pub inline_stateful: usize,
    /// The maps to make a `Claim::Table` about.
    pub tables: IndexSet<Var>,
    pub claim_steps: bool,
    /// Whether those are also about a cell in which a loop keeps its total.
    pub claims_cells: bool,
    /// Whether a client's call of a summarised procedure is checked apart from its body. Then lemmas
    /// may be broken while it runs.
    pub checks_client_calls: bool,
    /// Whether the solver is told how a loop's symbols change from one round to the next.
    pub follows_rounds: bool,
    /// Claims not to make.
    pub abandoned: FxHashSet<Claim>,
}

pub struct Plan<'a> {
    pub library: &'a Library,
    pub policy: Policy<'a>,
    /// The only state that lemmas may speak of: all who can write it are among the `entries`.
    pub tracked: FixedBitSet,
    /// The procedures that clients call and that matter here.
    pub entries: BTreeSet<ProcId>,
    /// Every procedure that the entries can reach, with the statements in it once callees are inlined.
    sizes: FxHashMap<ProcId, usize>,
    summarised: BTreeSet<ProcId>,
    named: BTreeSet<ProcId>,
}

impl<'a> Policy<'a> {
    pub fn new(target: ProcId, settings: Vec<&'a Global>) -> Policy<'a> {
        Policy {
            target,
            settings,
            inline_stateless: 60,
            inline_stateful: 400,
            tables: IndexSet::new(),
            claim_steps: false,
            claims_cells: false,
            checks_client_calls: false,
            follows_rounds: false,
            abandoned: FxHashSet::default(),
        }
    }
}

impl<'a> Plan<'a> {
    pub fn new(library: &'a Library, policy: Policy<'a>) -> Plan<'a> {
        let supplied = || library.program.invariant.iter().map(|conjunct| &conjunct.formula);
        let named: BTreeSet<ProcId> =
            Expr::nodes(supplied()).into_iter().filter_map(named_in).collect();
        let mut roots = library.globals_in(supplied());
        for &id in named.iter().chain([&policy.target]) {
            roots.union_with(&library.influences(id));
        }
        let (tracked, mut entries) = library.cone(&roots);
        entries.insert(policy.target);
        let starts: Vec<ProcId> = [policy.target].into_iter().chain(&entries | &named).collect();
        let (sizes, summarised) = (FxHashMap::default(), named.clone());
        let mut plan = Plan { library, policy, tracked, entries, sizes, summarised, named };
        for id in starts {
            plan.visit(id, &mut FxHashSet::default());
        }
        plan
    }

    /// Cuts each cycle of calls where it closes, so that helpers inside a cycle can be inlined.
    fn visit(&mut self, id: ProcId, active: &mut FxHashSet<ProcId>) {
        if self.sizes.contains_key(&id) {
            return;
        }
        active.insert(id);
        let body = &self.library.program[id].body;
        let mut size = walk(body).count();
        for callee in callees(body) {
            if active.contains(&callee) {
                self.summarised.insert(callee);
                continue;
            }
            self.visit(callee, active);
            if self.sizes[&callee] > self.inline_limit(callee) {
                self.summarised.insert(callee);
            } else if !self.summarised.contains(&callee) {
                size += self.sizes[&callee];
            }
        }
        active.remove(&id);
        self.sizes.insert(id, size);
    }

    fn inline_limit(&self, id: ProcId) -> usize {
        let is_void = self.library.program[id].results.is_empty();
        if self.is_function_of_state(id) {
            self.policy.inline_stateless
        } else if is_void || self.policy.abandoned.contains(&Claim::Pure(id)) {
            LAST_RESORT_SIZE
        } else {
            self.policy.inline_stateful
        }
    }

    pub fn reachable(&self) -> BTreeSet<ProcId> {
        self.sizes.keys().copied().collect()
    }

    /// Whether calls to it are replaced by the paper's rule, rather than by its body.
    pub fn is_summarised(&self, id: ProcId) -> bool {
        self.summarised.contains(&id)
    }

    /// Whether its results are plainly a function of its arguments and of the state it reads, and
    /// it does nothing else. That needs no proof.
    pub fn is_function_of_state(&self, id: ProcId) -> bool {
        let effects = self.library.effects(id);
        effects.writes.is_clear()
            && !effects.chooses
            && id != self.policy.target
            && !self.named.contains(&id)
    }

    /// Whether the supplied invariant names it.
    pub fn is_named(&self, id: ProcId) -> bool {
        self.named.contains(&id)
    }

    pub fn is_claimed(&self, id: ProcId) -> bool {
        let is_void = self.library.program[id].results.is_empty();
        let is_worth_claiming =
            self.is_summarised(id) && !is_void && !self.is_function_of_state(id);
        id == self.policy.target
            || is_worth_claiming && !self.policy.abandoned.contains(&Claim::Pure(id))
    }

    /// The procedures whose bodies are checked, the target first.
    pub fn checked(&self) -> IndexSet<ProcId> {
        let summarised = self.summarised.iter().filter(|&&id| !self.is_function_of_state(id));
        [&self.policy.target].into_iter().chain(&self.entries).chain(summarised).copied().collect()
    }

    /// The key of a procedure's claim, over its parameters and the globals.
    pub fn inputs(&self, id: ProcId) -> Vec<Expr> {
        if id == self.policy.target {
            return self.library.inputs(id, &self.policy.settings);
        }
        let read = self.library.influences(id);
        let read_only: FixedBitSet = read.difference(&self.library.effects(id).writes).collect();
        self.library.inputs(id, &self.library.globals(&read_only).collect::<Vec<_>>())
    }

    /// The function symbol that stands for a procedure, applied to `inputs`.
    pub fn outcome(&self, id: ProcId, inputs: Vec<Expr>) -> Expr {
        let procedure = &self.library.program[id];
        let result = match procedure.results.as_slice() {
            [only] => only.ty().clone(),
            results => Type::tuple(results.iter().map(|result| result.ty().clone())),
        };
        let parameters = inputs.iter().map(|input| input.ty().clone()).collect();
        Function::new(&procedure.name, parameters, result, Meaning::Result(id, 0)).apply(inputs)
    }

    /// The function symbol of a `Claim::Table`, applied to `indexes` and the current settings.
    pub fn table_entry(&self, table: &Var, indexes: &[Expr]) -> Expr {
        let settings = self.policy.settings.iter().map(|setting| setting.var.expr());
        let name = format!("true_{}", self.unique_name(table));
        Function::ghost(
            name,
            indexes.iter().cloned().chain(settings).collect(),
            table.expr().cell(indexes).ty(),
        )
    }

    /// Statics of different functions can share a name.
    fn unique_name(&self, global: &Var) -> String {
        let namesakes = self.policy.tables.iter().filter(|other| other.name() == global.name());
        format!(
            "{}{}",
            global.name(),
            "'".repeat(namesakes.take_while(|&other| other != global).count())
        )
    }
}

pub fn named_in(node: &Expr) -> Option<ProcId> {
    match node.op() {
        Op::Apply(function) if let Meaning::Result(id, _) = function.meaning() => Some(id),
        _ => None,
    }
}

/// Several results as one value.
pub fn pack(mut results: Vec<Expr>) -> Expr {
    if results.len() == 1 { results.swap_remove(0) } else { Expr::tuple(results) }
}

pub fn unpack(outcome: &Expr, count: usize) -> Vec<Expr> {
    (0..count)
        .map(|index| if count == 1 { outcome.clone() } else { outcome.unary(Op::Field(0, index)) })
        .collect()
}
