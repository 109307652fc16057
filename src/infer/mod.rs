//! Finds invariants. Candidates are proposed freely, those that are inductive together are kept,
//! and `prove` has the last word. Nothing here is trusted.

mod built;
mod candidates;
mod facts;
mod hits;
mod houdini;
mod iteration;
mod loops;
mod narrate;
mod pending;
mod records;
mod results;
mod rounds;
mod samples;
mod slots;
mod tables;
mod view;

pub use narrate::{inferred, narrate};

use crate::effects::Library;
use crate::ir::{Expr, Global, Meaning, Op, ProcId, Stmt, StmtKind, walk};
use crate::prove::{Claim, Depth, Encoding, Lemma, Plan, Policy, Proof, Prover, Scope};
use crate::smt::{Interruption, LONG, is_hard_arithmetic};
use crate::verdict::Reason;
use candidates::Breadth;

/// For this many, the solver is as quick as sampling states.
const FEW_CANDIDATES: usize = 8;
/// From this many inlined caches on, their candidates get in each other's way.
const MANY_CACHES: usize = 3;
/// The size of all the queries that one stage may make for inference, in nodes.
const BUDGET: usize = 300_000;

/// How hard to look, from the cheapest way to the costliest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    /// The supplied invariant, and what its loops need.
    Supplied,
    /// `Hits`, for caches that call caches: each is proved by itself.
    Layers,
    /// For records that a loop searches, or whose array it grows.
    Records,
    /// For an array that loops build from its own entries, all at once.
    Built,
    /// What each hit test promises about what is stored when it fails.
    Hits,
    /// For entries that are marked, or built up, before the recursive calls.
    Pending,
    /// Also slots, tables, small facts, and loops that use the cache.
    Everything,
    /// In terms of the procedure's own result, and of what is left of a loop's run.
    Results,
    /// `Everything` with exact arithmetic, large callees opened, and the paper's iteration.
    Exact,
    /// The same with each callee that keeps state proved by itself.
    Modular,
}

impl Stage {
    pub const INFERRED: [Stage; 9] = [
        Stage::Layers,
        Stage::Records,
        Stage::Built,
        Stage::Hits,
        Stage::Pending,
        Stage::Everything,
        Stage::Results,
        Stage::Exact,
        Stage::Modular,
    ];
}

pub struct Proved<'a> {
    pub encoding: Encoding<'a>,
    pub proof: Proof,
}

pub struct Unproved {
    pub reason: Reason,
    /// No later stage can succeed.
    pub is_final: bool,
}

pub type Attempt<'a> = Result<Result<Proved<'a>, Unproved>, Interruption>;

/// A proof at this stage, with as few of the target's settings as it needs.
pub fn attempt<'a>(prover: &mut Prover<'a, '_>, target: ProcId, stage: Stage) -> Attempt<'a> {
    let mut attempt = attempt_with(prover, target, prover.library.settings(target), stage)?;
    // Running out of time here costs only the polish.
    if let Ok(proved) = &mut attempt
        && let Err(failure @ Interruption::SolverFailed(_)) = polish(prover, proved, stage)
    {
        return Err(failure);
    }
    Ok(attempt)
}

/// The supplied invariant, not yet checked, with the lemmas that its loops and calls keep.
pub fn supplied<'a>(
    prover: &mut Prover<'a, '_>,
    target: ProcId,
) -> Result<Result<Proved<'a>, Reason>, Interruption> {
    let encoding =
        match Encoding::new(prover.library, Policy::new(target, prover.library.settings(target))) {
            Ok(encoding) => encoding,
            Err(reason) => return Ok(Err(reason)),
        };
    let proof = Proof::new(&inductive_lemmas(prover, &encoding, Stage::Supplied)?, Vec::new());
    Ok(Ok(Proved { encoding, proof }))
}

fn polish<'a>(
    prover: &mut Prover<'a, '_>,
    best: &mut Proved<'a>,
    stage: Stage,
) -> Result<(), Interruption> {
    for dropped in best.settings() {
        let Policy { target, mut settings, .. } = best.encoding.plan.policy.clone();
        settings.retain(|global| {
            global.setting.as_ref().is_some_and(|setting| setting.name != dropped)
        });
        if let Ok(proved) = attempt_with(prover, target, settings, stage)? {
            *best = proved;
        }
    }
    if stage != Stage::Supplied {
        prover.budget = BUDGET / 3;
        let fewer = houdini::minimise(prover, &best.encoding, best.proof.lemmas.clone())?;
        prover.budget = usize::MAX;
        if fewer.len() < best.proof.lemmas.len()
            && let Ok(proof) = prover.check(&best.encoding, &fewer)?
        {
            best.proof = proof;
        }
    }
    Ok(())
}

fn attempt_with<'a>(
    prover: &mut Prover<'a, '_>,
    target: ProcId,
    settings: Vec<&'a Global>,
    stage: Stage,
) -> Attempt<'a> {
    let mut policy = Policy::new(target, settings);
    policy.claim_steps = stage == Stage::Supplied || stage > Stage::Hits;
    policy.claims_cells = matches!(stage, Stage::Pending | Stage::Results);
    match stage {
        Stage::Exact => policy.inline_stateless *= 20,
        Stage::Layers | Stage::Modular => policy.inline_stateful = 0,
        Stage::Pending => policy.checks_client_calls = true,
        Stage::Results => policy.follows_rounds = true,
        Stage::Supplied | Stage::Records | Stage::Built | Stage::Hits | Stage::Everything => {}
    }
    prover.budget = if stage == Stage::Supplied { usize::MAX } else { BUDGET };
    prover.depth = match stage {
        Stage::Supplied => Depth::Quantified,
        Stage::Exact => Depth::Exact,
        Stage::Layers | Stage::Hits | Stage::Everything | Stage::Modular => Depth::Quick,
        Stage::Records | Stage::Built | Stage::Pending | Stage::Results => Depth::Quick,
    };
    loop {
        let encoding = match encode(prover, &mut policy, stage) {
            Ok(encoding) => encoding,
            Err(reason) => return Ok(Err(Unproved { reason, is_final: false })),
        };
        let lemmas = inductive_lemmas(prover, &encoding, stage)?;
        let mut broken = prover.broken_claims(&encoding, &lemmas)?;
        let is_target_broken = broken.contains(&Claim::Pure(target));
        // The supplied invariant may name a callee, so there its claim is not given up quietly.
        broken.retain(|claim| !matches!(claim, Claim::Pure(id) if *id == target || encoding.plan.is_named(*id) && stage == Stage::Supplied));
        if is_target_broken
            && stage != Stage::Supplied
            && let Some(reason) = prover.decisive_choice(&encoding, &lemmas)?
        {
            return Ok(Err(Unproved { reason, is_final: stage > Stage::Built }));
        } else if stage == Stage::Layers && !broken.is_empty() {
            return Ok(Err(Unproved { reason: missing_invariant(&encoding), is_final: false }));
        } else if !broken.is_empty() {
            policy.abandoned.extend(broken);
            continue;
        } else if is_target_broken && stage != Stage::Supplied {
            return Ok(Err(Unproved { reason: missing_invariant(&encoding), is_final: false }));
        }
        prover.budget = usize::MAX;
        return Ok(match prover.check(&encoding, &lemmas)? {
            Ok(proof) => Ok(Proved { encoding, proof }),
            Err(failure) if stage == Stage::Supplied => Err(Unproved {
                reason: prover.diagnose(&encoding, &lemmas, &failure)?,
                is_final: false,
            }),
            Err(_) => Err(Unproved { reason: missing_invariant(&encoding), is_final: false }),
        });
    }
}

fn encode<'a>(
    prover: &Prover<'a, '_>,
    policy: &mut Policy<'a>,
    stage: Stage,
) -> Result<Encoding<'a>, Reason> {
    let encoding = Encoding::new(prover.library, policy.clone())?;
    let uses_tables = matches!(stage, Stage::Everything | Stage::Exact | Stage::Modular);
    if !uses_tables || !policy.tables.is_empty() {
        return Ok(encoding);
    }
    policy.tables = tables::find(&encoding, prover.deadline);
    if policy.tables.is_empty() {
        Ok(encoding)
    } else {
        Encoding::new(prover.library, policy.clone())
    }
}

fn inductive_lemmas(
    prover: &mut Prover,
    encoding: &Encoding,
    stage: Stage,
) -> Result<Vec<Lemma>, Interruption> {
    if let Stage::Records | Stage::Built = stage {
        let propose = if stage == Stage::Built { built::propose } else { records::propose };
        let mut lemmas = candidates::only(propose, encoding, prover.deadline);
        houdini::weed(prover, encoding, None, &mut lemmas)?;
        if !lemmas.is_empty() {
            let at_heads = loops::propose(encoding, &lemmas, prover.deadline).into_iter();
            lemmas
                .extend(at_heads.filter(|it| stage == Stage::Records || built::is_about_cells(it)));
        }
        return houdini::inductive(prover, encoding, lemmas);
    }
    let mut lemmas = Lemma::supplied(&encoding.plan);
    if stage != Stage::Supplied {
        lemmas.iter_mut().for_each(|lemma| lemma.supplied = None);
        let breadth = if matches!(stage, Stage::Layers | Stage::Hits | Stage::Pending) {
            Breadth::Narrow
        } else {
            Breadth::Wide
        };
        lemmas.extend(candidates::propose(encoding, breadth, prover.deadline));
        if lemmas.len() > FEW_CANDIDATES {
            samples::discard_false(&encoding.plan, &mut lemmas);
        }
    }
    match stage {
        Stage::Pending => lemmas.extend(pending::propose(prover, encoding)?),
        Stage::Results => lemmas.extend(rounds::loops_stop(encoding, &lemmas)),
        _ => {}
    }
    lemmas.extend(results::named_functions(encoding));
    if stage == Stage::Exact
        && has_only_scalars(&encoding.plan)
        && let Some(limit) = iteration::iterate(prover, encoding)?.limit()
    {
        lemmas.extend(Lemma::new(limit, Scope::Invariant, &encoding.plan));
    }
    houdini::weed(prover, encoding, None, &mut lemmas)?;
    lemmas.extend(loops::propose(encoding, &lemmas, prover.deadline));
    houdini::inductive(prover, encoding, lemmas)
}

/// Whether `stage` can do anything that the stages around it cannot.
pub fn is_worth_trying(library: &Library, target: ProcId, stage: Stage) -> bool {
    if matches!(stage, Stage::Supplied | Stage::Hits | Stage::Everything) {
        return true;
    }
    let plan = Plan::new(library, Policy::new(target, Vec::new()));
    let reachable = plan.reachable();
    let is_inlined_cache = |&&id: &&ProcId| {
        let has_result = !library.program[id].results.is_empty();
        id != target && has_result && library.keeps_state(id) && !plan.is_summarised(id)
    };
    let caches = reachable.iter().filter(is_inlined_cache);
    if stage == Stage::Layers {
        return caches.filter(|&&id| candidates::has_own_cache(library, id)).count() >= MANY_CACHES;
    } else if stage == Stage::Records {
        return reachable.iter().any(|&id| records::loops_over_array(library, id));
    } else if stage == Stage::Built {
        return reachable.iter().any(|&id| built::builds_table(library, id));
    } else if stage == Stage::Modular {
        return caches.count() > 0;
    }
    let statements = || reachable.iter().flat_map(|&id| walk(&library.program[id].body));
    let has_loop = || statements().any(|stmt| matches!(stmt.kind, StmtKind::Loop { .. }));
    if stage == Stage::Pending {
        return reachable.iter().any(|&id| pending::stores_before_recursing(library, id));
    } else if stage == Stage::Results {
        return has_loop() || reachable.iter().any(|&id| library.is_recursive(id));
    }
    let is_collapsed = |&id: &ProcId| {
        plan.is_summarised(id) && plan.is_function_of_state(id) && !library.is_recursive(id)
    };
    has_only_scalars(&plan)
        || statements().count() >= LONG / 2
        || reachable.iter().any(is_collapsed)
        || has_loop()
        || Expr::nodes(statements().flat_map(Stmt::operands)).into_iter().any(is_hard_arithmetic)
}

/// Only then can the paper's iteration converge.
fn has_only_scalars(plan: &Plan) -> bool {
    plan.library.globals(&plan.tracked).all(|global| global.var.ty().as_map().is_none())
}

/// What to tell the user when the candidates were not enough.
fn missing_invariant(encoding: &Encoding) -> Reason {
    let (library, target) = (encoding.plan.library, encoding.plan.policy.target);
    let own = &encoding.traces[0];
    let outcome_uses = |var| {
        own.notes.outcome.as_ref().is_some_and(|outcome| outcome.mentions(|used| used == var))
    };
    let origins = own
        .notes
        .outcome
        .iter()
        .flat_map(|outcome| outcome.vars())
        .filter_map(|var| own.notes.origins.get(&var.expr()));
    let state: indexmap::IndexSet<_> = origins.collect();

    let choices = encoding.traces.iter().flat_map(|trace| &trace.notes.choices);
    let mut unmodelled: Vec<_> =
        choices.filter(|choice| choice.reason.code != "nondeterministic").collect();
    let is_stored = |value| {
        let mut stores = encoding.traces.iter().flat_map(|trace| &trace.notes.stores);
        stores.any(|store| {
            state.contains(&store.global)
                && (store.value.mentions(|var| var == value)
                    || store.path.formula().mentions(|var| var == value))
        })
    };
    unmodelled.retain(|choice| {
        outcome_uses(&choice.value)
            || state.contains(&choice.target)
            || is_stored(&choice.value)
            || !own.loops.is_empty()
    });
    if let Some(choice) = unmodelled.first() {
        return choice.reason.clone();
    }

    let procedure = &library.program[target];
    let names: Vec<String> = state.iter().map(|global| format!("`{}`", global.name())).collect();
    let about = if names.is_empty() { "the state".to_owned() } else { names.join(", ") };
    let store = own.notes.stores.iter().find(|store| state.contains(&store.global));
    let message = format!(
        "no invariant was found that keeps {about} from affecting the result of `{}`, and no two histories were found that disagree",
        procedure.name
    );
    Reason::new("invariant-not-found", message, store.map_or(&procedure.span, |store| &store.span))
}

impl Proved<'_> {
    /// In the syntax of the core language. A procedure's settings go without saying.
    pub fn invariant(&self) -> String {
        let plan = &self.encoding.plan;
        let without_settings = |node: &Expr, args: &[Expr]| {
            let Op::Apply(function) = node.op() else { return None };
            let Meaning::Result(id, _) = function.meaning() else { return None };
            let procedure = &plan.library.program[id];
            let (own, settings) = args.split_at_checked(procedure.parameters.len())?;
            let is_current =
                procedure.receiver.is_none() && *settings == plan.inputs(id)[own.len()..];
            is_current.then(|| plan.outcome(id, own.to_vec()))
        };
        let invariant = self.proof.lemmas.iter().filter(|lemma| lemma.scope.is_between_calls());
        Expr::all(invariant.map(|lemma| lemma.formula.rewrite(without_settings))).to_string()
    }

    pub fn settings(&self) -> Vec<String> {
        let settings =
            self.encoding.plan.policy.settings.iter().filter_map(|global| global.setting.as_ref());
        settings
            .map(|setting| setting.name.clone())
            .collect::<indexmap::IndexSet<_>>()
            .into_iter()
            .collect()
    }
}
