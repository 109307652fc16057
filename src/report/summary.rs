//! The counts at the end of a scan.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::verdict::{Finding, Verdict};

const MAX_CAUSES: usize = 10;

pub fn verdict_counts(findings: &[Finding]) -> [(Verdict, usize); 5] {
    [Verdict::Pure, Verdict::PureGiven, Verdict::Impure, Verdict::Suspect, Verdict::Unknown]
        .map(|verdict| (verdict, findings.iter().filter(|it| it.verdict == verdict).count()))
}

/// The callees and constructs behind most unknowns, commonest first.
pub fn unknown_causes(findings: &[Finding]) -> Vec<(&str, usize)> {
    let mut counts = BTreeMap::new();
    let unknown = findings.iter().filter(|finding| finding.verdict == Verdict::Unknown);
    for reason in unknown.filter_map(|finding| finding.reason.as_ref()) {
        *counts.entry(reason.subject.as_deref().unwrap_or(reason.code)).or_default() += 1;
    }
    let mut causes: Vec<(&str, usize)> = counts.into_iter().collect();
    causes.sort_by_key(|&(_, count)| Reverse(count));
    causes.truncate(MAX_CAUSES);
    causes
}
