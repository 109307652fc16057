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
use crate::verdict::{Verdict, Witness};

const OPTIONS: Options = Options {
    method: Method::Witness,
    infer: true,
    execute: false,
    timeout: Duration::from_secs(3),
    emit_smt: false,
    emit_tests: false,
};

/// Refutation mostly ends an impure library before the later stages see it. One in this many is
/// given to them all the same.
const LATE_STAGE_SAMPLE: u64 = 25;

#[test]
fn verdicts_agree_with_the_interpreter() {
    let setting = |name, default| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let (first, count): (u64, u64) = (setting("SEED", 0), setting("LIBRARIES", 120));
    let program = SolverProgram::locate(None).unwrap();
    let pool = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build().unwrap();
    let seeds = (first..first + count).into_par_iter();
    let results: Vec<_> =
        pool.install(|| seeds.map_init(|| Solver::new(&program), check_seed).collect());

    let mut verdicts: BTreeMap<Verdict, u64> = BTreeMap::new();
    results.iter().flatten().for_each(|&verdict| *verdicts.entry(verdict).or_default() += 1);
    println!("{count} libraries from seed {first}: {verdicts:?}");
    let failures: Vec<String> = results.into_iter().filter_map(Result::err).collect();
    assert!(failures.is_empty(), "{} wrong verdicts; the first:\n{}", failures.len(), failures[0]);
    for verdict in [Verdict::Pure, Verdict::Impure] {
        assert!(verdicts[&verdict] >= count / 10, "too few are {verdict:?} to test much");
    }
}

fn check_seed(solver: &mut Solver, seed: u64) -> Result<Verdict, String> {
    let (text, target) = generate(seed);
    let model = target.model.as_ref().unwrap();
    let fail = |problem: String| Err(format!("seed {seed}: {problem}\n{text}"));
    let finding = decide(&target, &OPTIONS, solver);
    let disagreement =
        finding.verdict.is_proof().then(|| explore::disagreement(model, &finding.given));
    match (finding.verdict, disagreement.flatten()) {
        (Verdict::Pure | Verdict::PureGiven, Some(histories)) => {
            return fail(format!("proved, but {histories}"));
        }
        (Verdict::Pure | Verdict::PureGiven, None) => {}
        (Verdict::Impure, _) if !replays(model, finding.witness.as_ref().unwrap()) => {
            return fail(format!("{:?} does not replay", finding.witness));
        }
        (Verdict::Impure, _)
            if seed.is_multiple_of(LATE_STAGE_SAMPLE) && is_proved_late(model, solver) =>
        {
            return fail(format!("a late stage proves it, but {:?}", finding.witness));
        }
        (Verdict::Impure, _) => {}
        (Verdict::Unknown, _) => {
            println!("seed {seed} is unknown: {}", finding.reason.unwrap().code)
        }
        (Verdict::Suspect, _) => return fail("the core language has no suspects".to_owned()),
    }
    Ok(finding.verdict)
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

fn is_proved_late(model: &Model, solver: &mut Solver) -> bool {
    let mut prover =
        Prover::new(&model.library, model.procedure, solver, deadline_in(OPTIONS.timeout))
            .unwrap()
            .unwrap();
    let stages = [Stage::Everything, Stage::Exact, Stage::Modular];
    stages
        .into_iter()
        .any(|stage| matches!(infer::attempt(&mut prover, model.procedure, stage), Ok(Ok(_))))
}
