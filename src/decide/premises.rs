//! What the verdicts on other caches make of a proof that takes them to be pure.

use super::{Options, decide};
use crate::front::Target;
use crate::smt::Solver;
use crate::verdict::{Condition, ConditionKind, Finding, Reason, Verdict};

/// The proof falls if one of them is faulty, and needs no such condition if all are proved.
///
/// They may rest on each other, since each call that one makes ends before it does.
pub fn settle(
    target: &Target,
    mut finding: Finding,
    options: &Options,
    solver: &mut Solver,
) -> Finding {
    let (premises, options) = (target.language.premises(), Options { execute: false, ..*options });
    if premises.is_empty() || finding.proved_if.is_empty() {
        return finding;
    }
    let is_other_cache = |it: &Condition| it.kind == ConditionKind::OtherCache;
    let (mut assumptions, mut are_proved) = (Vec::new(), true);
    for premise in premises {
        let other = decide(&premise.target, &options, solver);
        if matches!(other.verdict, Verdict::Impure | Verdict::Suspect) {
            let message = format!("it uses `{}`, whose own cache may be faulty", other.function);
            let reason =
                Reason::new("unconfirmed", message, &other.span).with_help("mend that cache first");
            let unknown = Finding::new(&target.name, &target.span, Verdict::Unknown);
            return Finding { reason: Some(reason), caches: finding.caches, ..unknown };
        }
        let has_proof = other.verdict.is_proof() || !other.proved_if.is_empty();
        are_proved &= has_proof
            && premise.covers_library
            && other.given.is_empty()
            && other.proved_if.iter().all(is_other_cache);
        assumptions.extend(other.assumptions);
    }
    if are_proved {
        for assumption in assumptions {
            if !finding.assumptions.iter().any(|it| it.message == assumption.message) {
                finding.assumptions.push(assumption);
            }
        }
        finding.assumptions.sort_by_key(|it| it.code);
        let mut conditions = std::mem::take(&mut finding.proved_if);
        conditions.retain(|it| !is_other_cache(it));
        finding.verdict = if finding.given.is_empty() { Verdict::Pure } else { Verdict::PureGiven };
        finding.reason = None;
        super::hold_back_for(&mut finding, &conditions);
    }
    finding
}
