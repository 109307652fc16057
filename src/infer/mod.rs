//! Finds invariants. Candidates are proposed freely, those that are inductive together are kept,
//! and `prove` has the last word. Nothing here is trusted.

mod candidates;
mod facts;
mod hits;
mod houdini;
mod iteration;
mod loops;
mod narrate;
mod slots;
mod tables;
mod view;

pub use narrate::narrate;

use crate::ir::{Expr, Global, Meaning, Op, ProcId};
use crate::prove::{Claim, Depth, Encoding, Lemma, Policy, Proof, Prover, Scope};
use crate::smt::Interruption;
use crate::verdict::Reason;
use candidates::Breadth;

/// How hard to look, from the cheapest way to the costliest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    /// The supplied invariant, and what its loops need.
    Supplied,
    /// What each hit test promises about what is stored when it fails.
    Hits,
    /// Also slots, tables, small facts, and loops that use the cache.
    Everything,
    /// The same with exact arithmetic, large callees opened, and the paper's iteration.
    Exact,
    /// The same with each callee that keeps state proved by itself.
    Modular,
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
    let mut settings = prover.library.settings(target);
    let mut best = match attempt_with(prover, target, settings.clone(), stage)? {
        Ok(proved) => proved,
        Err(unproved) => return Ok(Err(unproved)),
    };
    let name = |global: &Global| global.setting.as_ref().map(|setting| setting.name.clone());
    let mut names: Vec<_> = settings.iter().map(|global| name(global)).collect();
    names.dedup();
    for dropped in names {
        let fewer: Vec<&Global> =
            settings.iter().copied().filter(|global| name(global) != dropped).collect();
        if let Ok(proved) = attempt_with(prover, target, fewer.clone(), stage)? {
            (best, settings) = (proved, fewer);
        }
    }
    if stage != Stage::Supplied {
        best.proof = houdini::minimise(prover, &best.encoding, best.proof)?;
    }
    Ok(Ok(best))
}

fn attempt_with<'a>(
    prover: &mut Prover<'a, '_>,
    target: ProcId,
    settings: Vec<&'a Global>,
    stage: Stage,
) -> Attempt<'a> {
    let mut policy = Policy::new(target, settings);
    policy.claim_steps = stage != Stage::Hits;
    match stage {
        Stage::Exact => policy.inline_stateless *= 20,
        Stage::Modular => policy.inline_stateful = 0,
        Stage::Supplied | Stage::Hits | Stage::Everything => {}
    }
    prover.depth = match stage {
        Stage::Supplied => Depth::Quantified,
        Stage::Exact => Depth::Exact,
        Stage::Hits | Stage::Everything | Stage::Modular => Depth::Quick,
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
            return Ok(Err(Unproved {
                reason,
                is_final: stage != Stage::Hits
                    || encoding.plan.library.program.invariant.is_empty(),
            }));
        } else if !broken.is_empty() {
            policy.abandoned.extend(broken);
            continue;
        } else if is_target_broken && stage != Stage::Supplied {
            return Ok(Err(Unproved { reason: missing_invariant(&encoding), is_final: false }));
        }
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
    if stage < Stage::Everything || !policy.tables.is_empty() {
        return Ok(encoding);
    }
    policy.tables = tables::find(&encoding);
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
    let mut lemmas = Lemma::supplied(&encoding.plan);
    if stage != Stage::Supplied {
        lemmas.iter_mut().for_each(|lemma| lemma.supplied = None);
        let breadth = if stage == Stage::Hits { Breadth::Narrow } else { Breadth::Wide };
        lemmas.extend(candidates::propose(encoding, breadth));
    }
    let mut state = prover.library.globals(&encoding.plan.tracked);
    if stage == Stage::Exact
        && state.all(|global| global.var.ty().as_map().is_none())
        && let Some(limit) = iteration::iterate(prover, encoding)?.limit()
    {
        lemmas.extend(Lemma::new(limit, Scope::Invariant, &encoding.plan));
    }
    houdini::weed(prover, encoding, None, &mut lemmas)?;
    lemmas.extend(loops::propose(encoding, &lemmas));
    houdini::inductive(prover, encoding, lemmas)
}

/// Whether `stage` can do anything that `Stage::Everything` could not.
pub fn is_worth_trying(prover: &Prover, target: ProcId, stage: Stage) -> bool {
    let library = prover.library;
    let plan = crate::prove::Plan::new(library, Policy::new(target, Vec::new()));
    let is_cached_callee = |id: ProcId| {
        id != target && library.keeps_state(id) && !library.program[id].results.is_empty()
    };
    stage != Stage::Modular
        || plan.reachable().into_iter().any(|id| is_cached_callee(id) && !plan.is_summarised(id))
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
        let invariant = self.proof.lemmas.iter().filter(|lemma| lemma.scope == Scope::Invariant);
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
