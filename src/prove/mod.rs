//! The paper's Section 4: given an invariant, proves that a procedure is observationally pure.
//!
//! A proof is one induction over all the events of all histories. It shows together that every
//! `Lemma` holds where it is asserted, and that every `Claim` is true. This module is trusted;
//! where the lemmas come from does not matter.

mod axioms;
mod candidate;
mod check;
mod diagnose;
mod existential;
mod explain;
mod initial;
mod lemma;
mod loops;
mod plan;
mod prover;
mod ranking;
mod recurrence;
mod support;
mod termination;
mod trace;
mod tracer;
mod vacuity;
mod vcgen;

pub use check::{Failure, Proof, every_place};
pub use explain::explain;
pub use lemma::{Lemma, Scope, old};
pub use plan::{Claim, Plan, Policy, pack};
pub use prover::{Depth, Prover};
pub use trace::{Carried, Event, LoopRun, PointKind, Store, Trace};
pub use tracer::Encoding;
