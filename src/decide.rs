//! Turns a target into a finding: proves, refutes, and runs the code if that is allowed.

pub mod premises;

use std::time::{Duration, Instant};

use crate::front::{Counterexample, Execution, Judgement, Model, Target};
use crate::infer::{self, Proved, Stage};
use crate::interpret::has_returned;
use crate::process::deadline_in;
use crate::prove::Prover;
use crate::refute::Refuter;
use crate::smt::{Interruption, Solver};
use crate::verdict::{Condition, EmittedFile, Finding, Reason, Verdict, Witness};

pub struct Options {
    pub method: Method,
    pub infer: bool,
    pub execute: bool,
    /// For the analysis, and again for running the code.
    pub timeout: Duration,
    pub emit_smt: bool,
    pub emit_tests: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Method {
    Witness,
    Existential,
}

/// A finding in the making. It is `unknown` until something shows otherwise.
struct Inquiry<'t> {
    target: &'t Target,
    options: &'t Options,
    finding: Finding,
    /// The best counterexample so far, as a start for running the real code.
    hint: Option<Counterexample>,
}

pub fn decide(target: &Target, options: &Options, solver: &mut Solver) -> Finding {
    let mut finding = Finding::new(&target.name, &target.span, Verdict::Unknown);
    finding.caches.clone_from(&target.caches);
    let mut inquiry = Inquiry { target, options, finding, hint: None };
    match &target.model {
        Ok(model) => {
            inquiry.finding.assumptions.clone_from(&model.assumptions);
            if let Err(interruption) = inquiry.analyse(model, solver) {
                inquiry.interrupted(&interruption);
            }
            if !inquiry.needs_no_conditions(model, solver) {
                hold_back_for(&mut inquiry.finding, &model.conditions);
            }
        }
        Err(reason) => inquiry.finding.reason = Some(reason.clone()),
    }
    if let Some((reason, witness)) = target.language.suspicion(&inquiry.finding) {
        inquiry.conclude(Verdict::Suspect, reason, witness);
    }
    if options.execute && matches!(inquiry.finding.verdict, Verdict::Unknown | Verdict::Suspect) {
        inquiry.execute();
    }
    let mut finding = inquiry.finding;
    finding.notes.extend(target.language.notes(finding.verdict));
    if options.emit_tests && finding.verdict == Verdict::Impure {
        finding.test =
            finding.witness.as_ref().and_then(|witness| target.language.failing_test(witness));
    }
    finding
}

/// A proof that rests on conditions is `pure-if`.
fn hold_back_for(finding: &mut Finding, conditions: &[Condition]) {
    let Some(first) = conditions.first().filter(|_| finding.verdict.is_proof()) else { return };
    let message = "the cache's own logic is proved; what it caches rests on something unread";
    let reason = Reason::new("conditional", message, &finding.span);
    finding.reason = Some(reason.with_subject(&first.subject));
    (finding.verdict, finding.proved_if) = (Verdict::Unknown, conditions.to_vec());
}

impl Inquiry<'_> {
    /// Cheap attempts on either side come before costly ones.
    fn analyse(&mut self, model: &Model, solver: &mut Solver) -> Result<(), Interruption> {
        let (library, target) = (&*model.library, model.procedure);
        let mut prover =
            match Prover::new(library, target, solver, deadline_in(self.options.timeout))? {
                Ok(prover) => prover,
                Err(refusal) => {
                    self.finding.reason = Some(refusal);
                    return Ok(());
                }
            };
        self.finding.assumptions.extend(prover.start.assumptions.clone());
        self.finding.notes.extend(prover.start.notes.clone());

        let mut stages = Vec::new();
        let is_supplied = !library.program.invariant.is_empty() || !self.options.infer;
        stages.extend(is_supplied.then_some(Stage::Supplied));
        if self.options.infer && !(is_supplied && self.options.method == Method::Existential) {
            stages.extend(Stage::INFERRED);
        }
        let is_layered =
            self.options.infer && infer::is_worth_trying(library, target, Stage::Layers);
        let first_inferred = if is_layered { Stage::Layers } else { Stage::Hits };
        let (early, late) =
            stages.split_at(stages.partition_point(|&stage| stage <= first_inferred));
        let (refuter, language) = (Refuter::new(library, target), &*self.target.language);
        let runs_first = language.is_slow_to_prove();
        if runs_first && self.follow_suggestion(&refuter, &mut prover)? {
            return Ok(());
        }
        let ruled_out = language.why_not_to_prove();
        // Where a counterexample rules out a proof, it costs far less than an attempt that fails.
        if language.is_suspicion_final() && self.settles(refuter.by_running(&mut prover, false)?)
            || language.is_rough()
                && ruled_out.is_none()
                && self.settles(refuter.by_solving_briefly(&mut prover)?)
        {
            return Ok(());
        }
        let may_go_on = ruled_out.is_none() && self.prove(&mut prover, model, early)?;
        if self.finding.verdict.is_proof() {
            return Ok(());
        }
        if self.settles(refuter.by_running(&mut prover, may_go_on || ruled_out.is_some())?) {
            return Ok(());
        }
        if !runs_first && self.follow_suggestion(&refuter, &mut prover)? {
            return Ok(());
        }
        if let Some(reason) = ruled_out {
            self.finding.reason.get_or_insert(reason);
            return Ok(());
        }
        // The costly attempts hardly ever clear a fault that the source shows,
        // but may find one behind a shared result.
        let suspicion = self.target.language.suspicion(&self.finding);
        if suspicion.is_some_and(|(reason, _)| reason.code != "shared-result") {
            return Ok(());
        }
        if language.is_rough()
            || language.is_suspicion_final()
                && self.settles(refuter.by_solving_briefly(&mut prover)?)
        {
            return Ok(());
        }
        if may_go_on {
            self.prove(&mut prover, model, late)?;
        }
        if self.finding.verdict == Verdict::Unknown {
            self.settles(refuter.by_solving(&mut prover)?);
        }
        Ok(())
    }

    /// Whether the front end's own search settles the matter.
    fn follow_suggestion(
        &mut self,
        refuter: &Refuter,
        prover: &mut Prover,
    ) -> Result<bool, Interruption> {
        if let Some(histories) = self.target.language.suggestion()
            && self.settles(refuter.replay(histories, prover)?)
        {
            return Ok(true);
        }
        Ok(self.target.language.own_runs().is_some_and(|judgement| self.adopt(judgement)))
    }

    /// Whether the proof of a model with conditions could be replaced by one that has none.
    fn needs_no_conditions(&mut self, model: &Model, solver: &mut Solver) -> bool {
        let is_conditional = self.finding.verdict.is_proof() && !model.conditions.is_empty();
        let Some(cautious) =
            is_conditional.then(|| self.target.language.without_conditions()).flatten()
        else {
            return false;
        };
        let finding = Finding { verdict: Verdict::Unknown, ..self.finding.clone() };
        let mut again = Inquiry { finding, hint: None, ..*self };
        let deadline = deadline_in(self.options.timeout / 2);
        if let Ok(Ok(mut prover)) =
            Prover::new(&cautious.library, cautious.procedure, solver, deadline)
            && again.try_stages(&mut prover, &cautious, &Stage::INFERRED).is_ok()
            && again.finding.verdict.is_proof()
        {
            self.finding = again.finding;
            return true;
        }
        false
    }

    /// Leaves a third of the time for refutation. Says whether a later stage could still succeed.
    fn prove(
        &mut self,
        prover: &mut Prover,
        model: &Model,
        stages: &[Stage],
    ) -> Result<bool, Interruption> {
        let deadline = prover.deadline;
        prover.deadline -= deadline.saturating_duration_since(Instant::now()) / 3;
        let result = self.try_stages(prover, model, stages);
        prover.deadline = deadline;
        match result {
            Err(Interruption::OutOfTime) => {
                self.interrupted(&Interruption::OutOfTime);
                Ok(false)
            }
            result => result,
        }
    }

    fn try_stages<'a>(
        &mut self,
        prover: &mut Prover<'a, '_>,
        model: &Model,
        stages: &[Stage],
    ) -> Result<bool, Interruption> {
        let is_existential = self.options.method == Method::Existential;
        for &stage in stages {
            let attempt = match stage {
                Stage::Supplied if is_existential => {
                    Ok(match infer::supplied(prover, model.procedure)? {
                        Ok(supplied) => supplied,
                        Err(reason) => return Ok(self.fail(reason, stage, false)),
                    })
                }
                _ if !infer::is_worth_trying(prover.library, model.procedure, stage) => continue,
                _ => infer::attempt(prover, model.procedure, stage)?,
            };
            let mut proved = match attempt {
                Ok(proved) => proved,
                Err(unproved) if self.fail(unproved.reason.clone(), stage, !unproved.is_final) => {
                    continue;
                }
                Err(_) => return Ok(false),
            };
            if is_existential {
                proved.proof =
                    match prover.check_existential(&proved.encoding, &proved.proof.lemmas)? {
                        Ok(proof) => proof,
                        Err(reason) => return Ok(self.fail(reason, stage, false)),
                    };
            }
            self.accept(&proved);
            self.note_vacuity(prover, model, &proved);
            return Ok(false);
        }
        Ok(true)
    }

    /// What is wrong with a supplied invariant stays on record when inference goes on.
    fn fail(&mut self, reason: Reason, stage: Stage, may_go_on: bool) -> bool {
        if stage == Stage::Supplied && self.options.infer && may_go_on {
            self.finding.notes.push(reason);
        } else if self.finding.verdict == Verdict::Unknown && (stage <= Stage::Hits || !may_go_on) {
            self.finding.reason = Some(self.target.language.reword(reason));
        }
        may_go_on
    }

    fn accept(&mut self, proved: &Proved) {
        let finding = &mut self.finding;
        finding.given = proved.settings();
        finding.verdict = if finding.given.is_empty() { Verdict::Pure } else { Verdict::PureGiven };
        finding.invariant = Some(proved.invariant());
        finding.computes.clone_from(&proved.proof.functions);
        (finding.reason, finding.witness) = (None, None);
        if self.options.emit_smt {
            let file = |(name, query, status): &(String, crate::smt::Query, &str)| EmittedFile {
                name: name.clone(),
                extension: "smt2",
                contents: query.to_smtlib(status),
            };
            finding.queries = proved.proof.queries.iter().map(file).collect();
        }
    }

    /// One call that returns spares the solver. The proof stands whether or not the solver answers.
    fn note_vacuity(&mut self, prover: &mut Prover, model: &Model, proved: &Proved) {
        if prover.start.constraints.is_empty() && has_returned(&model.library, model.procedure) {
            return;
        }
        if prover.never_returns(&proved.encoding, &proved.proof.lemmas) == Ok(true) {
            let message =
                format!("no call of `{}` can return, so this proof says nothing", self.target.name);
            let help =
                "look for an assumption that cannot hold, or a recursion or loop with no way out";
            self.finding
                .notes
                .push(Reason::new("no-call-returns", message, &self.target.span).with_help(help));
        }
    }

    /// Whether the counterexample settles the matter. A proof may still outrank a suspicion.
    fn settles(&mut self, found: Option<Counterexample>) -> bool {
        let Some(found) = found else { return false };
        let judgement = self.target.language.judge(&found);
        self.hint = Some(found);
        self.adopt(judgement)
    }

    fn adopt(&mut self, judgement: Judgement) -> bool {
        match judgement {
            Judgement::Impure(reason, witness) => self.conclude(Verdict::Impure, reason, witness),
            Judgement::Suspect(reason, witness) => self.conclude(Verdict::Suspect, reason, witness),
            Judgement::Dismissed(_) if self.finding.verdict == Verdict::Suspect => {}
            Judgement::Dismissed(reason) => self.finding.reason = Some(reason),
        }
        self.finding.verdict == Verdict::Impure || self.target.language.is_suspicion_final()
    }

    fn conclude(&mut self, verdict: Verdict, reason: Reason, witness: Witness) {
        if !std::mem::take(&mut self.finding.proved_if).is_empty()
            || self.finding.verdict.is_proof()
        {
            self.finding.queries.clear();
            (self.finding.given, self.finding.invariant) = (Vec::new(), None);
            self.finding.computes.clear();
        }
        let earlier = self.finding.reason.replace(reason);
        self.finding.notes.extend(earlier.filter(|reason| reason.code == "invariant-rejected"));
        (self.finding.verdict, self.finding.witness) = (verdict, Some(witness));
    }

    fn interrupted(&mut self, interruption: &Interruption) {
        let (code, help) = match interruption {
            Interruption::OutOfTime => ("timeout", "allow more time with --timeout"),
            Interruption::SolverFailed(_) => {
                ("solver-failed", "run `obspure setup`, or try another --solver")
            }
        };
        let reason = Reason::new(code, interruption.to_string(), &self.target.span).with_help(help);
        if self.finding.verdict == Verdict::Unknown {
            let earlier = self.finding.reason.replace(reason);
            self.finding.notes.extend(
                earlier.filter(|reason| !matches!(reason.code, "invariant-not-found" | "timeout")),
            );
        }
    }

    /// A mild fault that was run never hides a worse one that is suspected.
    fn confirm(&mut self, reason: Reason, witness: Witness) {
        let is_milder = self.finding.severity() > Some(reason.severity);
        match self.finding.reason.clone().filter(|_| is_milder) {
            None => self.conclude(Verdict::Impure, reason, witness),
            Some(worse) if worse.code == reason.code => {
                self.conclude(Verdict::Impure, worse, witness)
            }
            Some(_) => self.finding.notes.push(reason),
        }
    }

    fn execute(&mut self) {
        match self.target.language.execute(self.hint.as_ref(), deadline_in(self.options.timeout)) {
            Some(Execution::Disagreed(reason, witness)) => self.confirm(reason, witness),
            Some(Execution::Agreed) => {
                let message =
                    "the code was run, and no two of the histories that were tried disagree";
                self.finding.notes.push(Reason::new("not-reproduced", message, &self.target.span));
            }
            Some(Execution::Failed(reason)) => self.finding.notes.push(reason),
            None => {}
        }
    }
}
