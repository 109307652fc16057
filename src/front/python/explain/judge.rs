//! The way back to Python. The model is abstract, so a counterexample is at most a suspicion.

use std::sync::Arc;
use std::time::Instant;

use indexmap::IndexSet;

use super::keys::{Keys, argument_name};
use super::steps::{Steps, raised_class, raises, shared_witness};
use crate::front::python::cause::Cause;
use crate::front::python::execute;
use crate::front::python::lower::{Notes, TARGET, Usage};
use crate::front::python::plan::Shared;
use crate::front::python::program::Module;
use crate::front::python::suspects::Suspicion;
use crate::front::{Call, Counterexample, Execution, Judgement, Language, Premise};
use crate::source::Span;
use crate::verdict::{Assumption, EmittedFile, Finding, Reason, Verdict, Witness};

pub struct Python {
    pub module: Arc<Module>,
    pub name: String,
    pub span: Span,
    pub strict: bool,
    pub notes: Notes,
    /// Why there can be no proof.
    pub doubt: Option<Reason>,
    /// With the name of the function that returns it.
    pub shared: Option<(Shared, String)>,
    /// What the shape of the source shows.
    pub suspicion: Option<Suspicion>,
    pub keys: Keys,
    pub premises: Vec<Premise>,
}

impl Language for Python {
    fn judge(&self, counterexample: &Counterexample) -> Judgement {
        match self.suspect(counterexample) {
            Err(objection) => Judgement::Dismissed(objection),
            Ok((reason, _))
                if self.notes.has_guesses
                    && matches!(
                        reason.code,
                        "depends-on-history" | "other-procedure-writes" | "key-loses-information"
                    ) =>
            {
                let why =
                    "the difference may come of a call or a store that obspure cannot resolve";
                Judgement::Dismissed(Cause::Unconfirmed.because(why, &reason.span))
            }
            Ok((reason, witness)) => Judgement::Suspect(reason, witness),
        }
    }

    fn reword(&self, reason: Reason) -> Reason {
        self.doubt.clone().unwrap_or_else(|| self.in_source_terms(reason))
    }

    fn why_not_to_prove(&self) -> Option<Reason> {
        self.doubt.clone()
    }

    fn is_suspicion_final(&self) -> bool {
        true
    }

    fn is_rough(&self) -> bool {
        self.notes.has_guesses
    }

    fn premises(&self) -> &[Premise] {
        &self.premises
    }

    fn suspicion(&self, found: &Finding) -> Option<(Reason, Witness)> {
        self.worst_suspicion(|it| it.outranks(found), found.verdict == Verdict::Unknown)
    }

    fn execute(&self, hint: Option<&Counterexample>, deadline: Instant) -> Option<Execution> {
        let judged = hint.and_then(|hint| self.suspect(hint).ok());
        let request = execute::Request {
            function: &self.name,
            span: &self.span,
            module: &self.module,
            strict: self.strict,
            related: self.notes.callers.iter().skip(1).map(|caller| caller.name.clone()).collect(),
            suspicion: judged.or_else(|| self.worst_suspicion(|_| true, true)),
        };
        Some(execute::run(&request, deadline))
    }

    fn failing_test(&self, witness: &Witness) -> Option<EmittedFile> {
        Some(execute::failing_test(self.span.source().path(), &self.name, witness))
    }

    fn acceptance(&self, code: &str) -> Option<Assumption> {
        let mut names = [self.name.clone()].into_iter().chain(self.distant_users());
        names.find_map(|name| Some(self.module.declarations.acceptance(&name, code)?.assumption()))
    }

    fn distant_users(&self) -> Vec<String> {
        self.module.distant_users(&self.name)
    }
}

impl Python {
    fn worst_suspicion(
        &self,
        counts: impl Fn(&Suspicion) -> bool,
        counts_sharing: bool,
    ) -> Option<(Reason, Witness)> {
        let shown = self.suspicion.clone().filter(counts).map(|it| (it.reason, it.witness));
        let shared =
            self.shared.as_ref().filter(|_| counts_sharing).and_then(|(shared, through)| {
                Some((shared.reason.clone(), shared_witness(&self.notes.callers, shared, through)?))
            });
        shared.into_iter().chain(shown).max_by_key(|it| it.0.severity)
    }

    fn suspect(&self, counterexample: &Counterexample) -> Result<(Reason, Witness), Reason> {
        let reason = self.explain(counterexample);
        match self.objection(counterexample, &reason) {
            Some(objection) => Err(objection),
            None => Ok((reason, Steps::new(&self.notes.callers).witness(counterexample))),
        }
    }

    /// The engine's reason, with the source's names and the faults that are Python's own.
    fn explain(&self, counterexample: &Counterexample) -> Reason {
        let mut reason = self.in_source_terms(counterexample.reason.clone());
        let caches = &self.notes.caches;
        let culprit =
            counterexample.culprit.as_ref().and_then(|it| self.notes.names.get(it.name()));
        let cache = culprit.filter(|name| caches.contains(name));
        let cache = cache.or(caches.first().filter(|_| caches.len() == 1));
        let cache = cache.map_or("the cache".to_owned(), |name| format!("`{name}`"));
        let omitted = self.omitted_arguments(counterexample);
        let (code, message, help) = match reason.code {
            "stale-after-setter" | "other-procedure-writes" => return reason,
            _ if is_half_updated(counterexample) => (
                "half-updated-on-error",
                format!(
                    "a call that raises leaves {cache} changed, and the next call takes that for a result"
                ),
                "compute the value first, and store it last",
            ),
            "key-omits-argument" | "key-loses-information" | "nondeterministic"
                if self.notes.has_address && !omitted.is_empty() =>
            {
                (
                    "key-omits-argument",
                    format!(
                        "the result depends on {}, and an address does not tell that: it outlasts an edit, and is used again",
                        omitted.join(" and ")
                    ),
                    "make the key of the value, not of its `id`",
                )
            }
            "key-omits-argument" | "key-loses-information" if !omitted.is_empty() => (
                "key-omits-argument",
                format!("the result depends on {}, the key does not", omitted.join(" and ")),
                "add it to the key",
            ),
            "key-omits-argument" | "key-loses-information" => (
                "key-loses-information",
                format!("different arguments can have the same key in {cache}"),
                "use a tuple of the arguments as the key, with their types if `1` and `True` differ",
            ),
            _ => return reason,
        };
        (reason.code, reason.message) = (code, message);
        reason.with_help(help)
    }

    /// Those in which the last call differs from an earlier one, and that no key is made of.
    fn omitted_arguments(&self, counterexample: &Counterexample) -> Vec<String> {
        let target = &self.notes.callers[TARGET.0];
        let is_real = |name: &str| {
            name == "self" || target.arguments.iter().any(|argument| argument.0 == name)
        };
        let mut omitted = IndexSet::new();
        for (last, earlier) in
            [&counterexample.a, &counterexample.b].iter().filter_map(|calls| calls.split_last())
        {
            for call in earlier.iter().filter(|call| call.procedure == TARGET) {
                let pairs = target.parameters.iter().zip(call.args.iter().zip(&last.args));
                let differing = pairs
                    .filter(|(_, (a, b))| a != b)
                    .map(|(parameter, _)| argument_name(parameter));
                omitted.extend(
                    differing.filter(|name| is_real(name) && !self.keys.arguments.contains(*name)),
                );
            }
        }
        omitted.into_iter().map(|name| format!("`{name}`")).collect()
    }

    /// Names each variable of the source in place of its parts and cells in the model.
    fn in_source_terms(&self, reason: Reason) -> Reason {
        let source_name = |quoted: &str| {
            let whole = self.notes.names.get(quoted.split('[').next().unwrap_or(quoted));
            format!("`{}`", whole.map_or(quoted, String::as_str))
        };
        let mut pieces: Vec<String> = Vec::new();
        for (index, piece) in reason.message.split('`').enumerate() {
            let piece = if index % 2 == 1 { source_name(piece) } else { piece.to_owned() };
            match &pieces[..] {
                [.., same, comma] if *same == piece && comma == ", " => drop(pieces.pop()),
                _ => pieces.push(piece),
            }
        }
        Reason { message: pieces.concat(), ..reason }
    }

    /// Why the counterexample may well be an artefact of the model.
    fn objection(&self, counterexample: &Counterexample, reason: &Reason) -> Option<Reason> {
        let calls = counterexample.a.iter().chain(&counterexample.b);
        let callers: Vec<_> = calls.map(|call| &self.notes.callers[call.procedure.0]).collect();
        let is_structural = matches!(reason.code, "key-omits-argument" | "stale-after-setter");
        // If the shorter history raises, it is the computation that does, and a hit hides that.
        let [shorter, longer] = match counterexample.a.len() <= counterexample.b.len() {
            true => [&counterexample.outcome_a, &counterexample.outcome_b],
            false => [&counterexample.outcome_b, &counterexample.outcome_a],
        };
        let upkeep_raises = raises(longer) && !raises(shorter);
        let culprit =
            counterexample.culprit.as_ref().and_then(|it| self.notes.names.get(it.name()));
        let why = match reason.code {
            _ if self.doubt.is_some() && !is_structural => return self.doubt.clone(),
            "nondeterministic" if self.notes.clock.is_some() => return self.notes.clock.clone(),
            _ if let Some(caller) = callers.iter().find(|caller| caller.is_speculative) => {
                format!("obspure cannot tell who calls `{}`, or with what", caller.name)
            }
            _ if let Some(name) = &self.notes.open_start => {
                format!("obspure cannot relate what the constructor puts in `{name}` to what is put there later")
            }
            "other-procedure-writes" if raised_class(shorter).is_some_and(|it| it == "AttributeError") => {
                "obspure cannot tell whether the constructor sets every field".to_owned()
            }
            "half-updated-on-error" if raises(&counterexample.outcome_a) && raises(&counterexample.outcome_b) => {
                "obspure cannot tell whether a repeated call raises the same exception".to_owned()
            }
            "key-loses-information" | "stale-after-setter" | "other-procedure-writes" if let Some(example) = self.notes.coarse_key && (reason.code != "stale-after-setter" || self.keys.has_state) => {
                format!("{example} are one key, and obspure cannot tell whether they give the same result")
            }
            "key-loses-information" if self.keys.seem_faithful() => {
                "obspure cannot tell whether the key determines the arguments".to_owned()
            }
            "half-updated-on-error" if self.keys.stored.iter().all(|name| name == "self") => {
                "the cache is stored before it is complete, and obspure cannot tell whether filling it can raise".to_owned()
            }
            "other-procedure-writes" if counterexample.culprit.as_ref().is_some_and(|it| self.notes.memos.contains(it)) => {
                "obspure cannot tell whether all callers of an `lru_cache` get the same from it".to_owned()
            }
            "stale-after-setter" if callers.iter().any(|it| it.usage == Usage::Statement) && let Some(name) = self.notes.foreign.iter().find(|it| reason.message.contains(&format!("`{it}`"))) => {
                format!("an import sets up `{name}`, which has no source, and obspure cannot tell whether the result depends on that")
            }
            "other-procedure-writes" if let Some(name) = culprit.filter(|it| self.notes.sorted.contains(it)) => {
                format!("`{name}` is sorted in place, so obspure cannot take it for a setting")
            }
            "key-omits-argument" if self.keys.stored.is_empty() && let Some(name) = culprit.filter(|it| self.notes.grown.contains(it)) => {
                format!("obspure cannot tell whether the result depends on how far `{name}` has grown")
            }
            "depends-on-history" if let Some(name) = &self.notes.kept_functions => {
                format!("obspure cannot tell what the function that `{name}` keeps returns")
            }
            "depends-on-history" if self.notes.has_inexact_copy => {
                "obspure cannot tell whether the copy that is kept is like its original".to_owned()
            }
            "initial-value-used" if let Some(name) = &self.notes.unspelled_start => {
                format!("obspure cannot tell what `{name}` holds at the start")
            }
            "nondeterministic" => "the result may depend on which object is which, or on the order of a table".to_owned(),
            "depends-on-history" | "key-loses-information" | "half-updated-on-error" if upkeep_raises => {
                "obspure cannot tell whether the upkeep of the cache can raise".to_owned()
            }
            _ => return None,
        };
        Some(self.doubt.clone().unwrap_or(Cause::Unconfirmed.because(why, &reason.span)))
    }
}

/// A call raises, and does something else when it is made again.
fn is_half_updated(counterexample: &Counterexample) -> bool {
    let Counterexample { a, b, outcome_a, outcome_b, .. } = counterexample;
    let repeats =
        |calls: &[Call]| calls.split_last().is_some_and(|(last, earlier)| earlier.contains(last));
    [(a, outcome_a, b), (b, outcome_b, a)]
        .iter()
        .any(|(first, outcome, second)| raises(outcome) && !repeats(first) && repeats(second))
}
