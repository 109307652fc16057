//! Findings in the terms of the core language and Boogie.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::{show_call, show_outcome};
use crate::effects::Library;
use crate::front::{Call, Counterexample, Judgement, Language};
use crate::ir::{Global, ProcId};
use crate::verdict::{Reason, Verdict, Witness};

/// The way back to the core language or Boogie, whose meaning is the interpreter's.
pub struct Interpreted {
    pub library: Arc<Library>,
    pub target: ProcId,
    /// About the file as a whole.
    pub notes: Vec<Reason>,
}

impl Language for Interpreted {
    fn judge(&self, found: &Counterexample) -> Judgement {
        let program = &self.library.program;
        let steps = |calls: &[Call]| calls.iter().map(|call| show_call(program, call)).collect();
        let witness = Witness {
            a: steps(&found.a),
            b: steps(&found.b),
            outcome_a: show_outcome(program, self.target, &found.outcome_a),
            outcome_b: show_outcome(program, self.target, &found.outcome_b),
            choices: found.choices.clone(),
        };
        let judgement = if found.exact { Judgement::Impure } else { Judgement::Suspect };
        judgement(found.reason.clone(), witness)
    }

    fn reword(&self, reason: Reason) -> Reason {
        match reason.help {
            Some(_) => reason,
            None => reason.with_help(
                "supply an invariant that says what each cached value is; `obspure infer` shows candidates",
            ),
        }
    }

    fn notes(&self, verdict: Verdict) -> Vec<Reason> {
        let (library, target) = (&*self.library, self.target);
        let mut notes = self.notes.clone();
        for global in library.globals(&library.effects(target).reads) {
            let writers =
                library.global_index(&global.var).map(|index| library.public_writers(index));
            if global.setting.is_some() && writers.is_some_and(<[_]>::is_empty) {
                let name = global.var.name();
                let message = format!(
                    "no public procedure assigns the `input` `{name}`, so the verdict says nothing about changing it"
                );
                let help = format!("add the procedure that sets `{name}`, or make it a `const`");
                notes.push(Reason::new("input-never-set", message, &global.span).with_help(help));
            }
        }
        let mut unset = without_initial_value(library, [target]);
        unset.retain(|global| {
            library.global_index(&global.var).is_some_and(|index| library.written().contains(index))
        });
        if let Some(first) = unset.first().filter(|_| !verdict.is_proof()) {
            let names: Vec<&str> = unset.iter().map(|global| global.var.name()).collect();
            let message = format!(
                "no initial value is given for `{}`, so it may be anything",
                names.join("`, `")
            );
            let flags: Vec<String> =
                names.iter().map(|name| format!("--init {name}=VALUE")).collect();
            let help = format!("give it with `{}`", flags.join(" "));
            notes.push(Reason::new("no-initial-value", message, &first.span).with_help(help));
        }
        notes
    }
}

/// The globals that these procedures may read, and that start at an unknown value.
pub fn without_initial_value(
    library: &Library,
    procedures: impl IntoIterator<Item = ProcId>,
) -> Vec<&Global> {
    let mut read = FixedBitSet::new();
    procedures.into_iter().for_each(|id| read.union_with(&library.effects(id).reads));
    let globals = read.ones().map(|index| &library.program.globals[index]);
    globals.filter(|global| global.initial.is_none()).collect()
}
