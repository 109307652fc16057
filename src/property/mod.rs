//! The seeded property test: no verdict on a generated library contradicts the interpreter.
//!
//! `LIBRARIES` sets how many are generated, and `SEED` the first seed.

mod caches;
mod explore;
mod random;

use std::collections::BTreeMap;
use std::time::Duration;

use fastrand::Rng;
use rayon::prelude::*;

use crate::check::STACK_BYTES;
use crate::decide::{Method, Options, decide};
use crate::front::imperative::{self, Dialect, Overrides, parse_history, show_outcome};
use crate::front::{Model, Selection, Target};
use crate::infer::{self, Stage};
use crate::process::deadline_in;
use crate::prove::Prover;
use crate::smt::{Solver, SolverProgram};
use crate::source::Source;
use crate::verdict::{Finding, Verdict, Witness};

const OPTIONS: Options = Options {
    method: Method::Witness,
    infer: true,
    execute: false,
    timeout: Duration::from_secs(3),
    emit_smt: false,
    emit_tests: false,
};

/// Refutation mostly ends an impure library before the later stages see it. Of this many, a few
/// are given to them all the same.
const LATE_STAGE_SAMPLE: u64 = 25;

#[test]
fn verdicts_agree_with_the_interpreter() {
    let setting = |name, default| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let (first, count): (u64, u64) = (setting("SEED", 0), setting("LIBRARIES", 120));
    let program = SolverProgram::locate(None).unwrap();
    let seeds = (first..first + count).into_par_iter();
    let results: Vec<_> =
        workers().install(|| seeds.map_init(|| Solver::new(&program), check_seed).collect());

    let failures: Vec<&String> =
        results.iter().filter_map(|result| result.as_ref().err()).collect();
    assert!(failures.is_empty(), "{} wrong verdicts; the first:\n{}", failures.len(), failures[0]);
    for (position, method) in ["witness", "existential"].into_iter().enumerate() {
        let mut verdicts: BTreeMap<Verdict, u64> = BTreeMap::new();
        results.iter().flatten().for_each(|both| *verdicts.entry(both[position]).or_default() += 1);
        println!("{count} libraries from seed {first}, by the {method} method: {verdicts:?}");
        for verdict in [Verdict::Pure, Verdict::Impure] {
            assert!(verdicts[&verdict] >= count / 10, "too few are {verdict:?} to test much");
        }
    }
}

/// Plants the fault: the existential approach without its termination check.
#[test]
fn leaving_out_the_termination_check_is_caught() {
    let mut solver = Solver::new(&SolverProgram::locate(None).unwrap());
    let is_wrongly_proved = |seed: &u64| {
        let (_, target) = generate(*seed);
        let model = target.model.as_ref().unwrap();
        let deadline = deadline_in(Duration::from_secs(600));
        let mut prover =
            Prover::new(&model.library, model.procedure, &mut solver, deadline).unwrap().unwrap();
        let unchecked = infer::supplied(&mut prover, model.procedure).unwrap().unwrap();
        let (encoding, lemmas) = (&unchecked.encoding, &unchecked.proof.lemmas);
        explore::disagreement(model, &unchecked.settings()).is_some()
            && prover
                .check_functions(encoding, lemmas, &encoding.cache_free_functions())
                .unwrap()
                .is_ok()
    };
    let seed =
        workers().install(|| (0..500).find(is_wrongly_proved)).expect("no library exposes it");
    println!("seed {seed} exposes it");
    workers().install(|| check_seed(&mut solver, seed)).unwrap();
}

fn workers() -> rayon::ThreadPool {
    rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build().unwrap()
}

/// The verdicts by the witness and by the existential method.
fn check_seed(solver: &mut Solver, seed: u64) -> Result<[Verdict; 2], String> {
    let (text, target) = generate(seed);
    let model = target.model.as_ref().unwrap();
    let in_context = |problem: String| format!("seed {seed}: {problem}\n{text}");
    let by_witness = decide(&target, &OPTIONS, solver);
    agrees(model, &by_witness).map_err(in_context)?;
    // An inferred invariant comes with a proof by the witness method. Where there is none, only the
    // library's own invariant, or `true`, can reach the existential check.
    let options =
        Options { method: Method::Existential, infer: by_witness.verdict.is_proof(), ..OPTIONS };
    let existential = decide(&target, &options, solver);
    agrees(model, &existential).map_err(|problem| in_context(format!("existential: {problem}")))?;

    match (by_witness.verdict, existential.verdict) {
        (Verdict::Impure, other) | (other, Verdict::Impure) if other.is_proof() => {
            return Err(in_context("one method proves it, and the other refutes it".to_owned()));
        }
        (Verdict::Impure, _) if is_proved_late(model, seed, solver) => {
            return Err(in_context(format!(
                "a late stage proves it, but {:?}",
                by_witness.witness
            )));
        }
        (Verdict::Unknown, _) => {
            println!("seed {seed} is unknown: {}", by_witness.reason.unwrap().code)
        }
        _ => {}
    }
    Ok([by_witness.verdict, existential.verdict])
}

fn agrees(model: &Model, finding: &Finding) -> Result<(), String> {
    match finding.verdict {
        Verdict::Pure | Verdict::PureGiven => match explore::disagreement(model, &finding.given) {
            Some(histories) => Err(format!("proved, but {histories}")),
            None => Ok(()),
        },
        Verdict::Impure if !replays(model, finding.witness.as_ref().unwrap()) => {
            Err(format!("{:?} does not replay", finding.witness))
        }
        Verdict::Impure | Verdict::Unknown => Ok(()),
        Verdict::Suspect => Err("the core language has no suspects".to_owned()),
    }
}

/// Even seeds give a correct cache with one mutation or none, and odd ones random code. Most
/// mutations are harmless, so for three seeds in four a few are tried in search of one that is not.
fn generate(seed: u64) -> (String, Target) {
    let mut random = Rng::with_seed(seed);
    let selection = Selection { functions: vec!["f".to_owned()], ..Selection::default() };
    let write = if seed.is_multiple_of(2) { caches::library } else { random::library };
    let mut tries_left = if random.u8(..4) == 0 { 0 } else { 4 };
    loop {
        let text = write(&mut random);
        let lowered = imperative::lower(
            &Source::new("generated.op", &text),
            Dialect::Core,
            &Overrides::default(),
        );
        // A mutation may leave a local unassigned.
        let Ok(lowered) = lowered else { continue };
        let target = lowered.targets(&selection).remove(0);
        if tries_left == 0
            || explore::disagreement(target.model.as_ref().unwrap(), &["rate".to_owned()]).is_some()
        {
            return (text, target);
        }
        tries_left -= 1;
    }
}

/// From the text of the witness, as a user would.
fn replays(model: &Model, witness: &Witness) -> bool {
    let program = &model.library.program;
    let run = |steps: &[String]| {
        let calls =
            parse_history(program, &Source::new("history", steps.join("; ")).whole()).ok()?;
        let (settings, outcome) = explore::run(model, &calls)?;
        Some((settings, show_outcome(program, model.procedure, &outcome)))
    };
    let (Some((settings_a, a)), Some((settings_b, b))) = (run(&witness.a), run(&witness.b)) else {
        return false;
    };
    witness.a.last() == witness.b.last()
        && settings_a == settings_b
        && a != b
        && [a, b] == [&*witness.outcome_a, &*witness.outcome_b]
}

fn is_proved_late(model: &Model, seed: u64, solver: &mut Solver) -> bool {
    let stages: &[Stage] = match seed % LATE_STAGE_SAMPLE {
        0 => &[Stage::Everything, Stage::Exact, Stage::Modular],
        1..=3 => &[Stage::Pending, Stage::Results],
        _ => return false,
    };
    let mut prover =
        Prover::new(&model.library, model.procedure, solver, deadline_in(OPTIONS.timeout))
            .unwrap()
            .unwrap();
    stages.iter().any(|&stage| {
        infer::is_worth_trying(&model.library, model.procedure, stage)
            && matches!(infer::attempt(&mut prover, model.procedure, stage), Ok(Ok(_)))
    })
}
