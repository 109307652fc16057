//! Names the fault that a shortened witness shows, from what its steps do.

use serde::Deserialize;

use crate::source::Span;
use crate::verdict::Reason;

/// A step of the longer history, before the last call.
#[derive(Deserialize)]
pub struct Step {
    /// How a message refers to it.
    pub text: String,
    pub role: Role,
    /// The shorter history lacks it.
    pub is_extra: bool,
    /// The exception that it ends in.
    pub raises: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    Setup,
    Target,
    /// It calls another function, or sets the working folder or the environment.
    Other,
    /// The client edits or uses up a result.
    Edit,
    /// Objects are dropped, so that others can take their addresses.
    Freeing,
}

/// Those about keys take more runs to tell apart, which are the language's own business.
#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Cause {
    SharedResult,
    ReusedAddress,
    OtherWrites { step: usize },
    Stale { step: usize },
    HalfUpdated { step: usize },
    OmitsReceiver,
    OmitsParameter { name: String },
    ConfusesKeys { earlier: String, last: String },
    History,
}

impl Cause {
    pub fn of(steps: &[Step]) -> Cause {
        let first_extra = steps.iter().position(|step| step.is_extra).unwrap_or(steps.len());
        let find =
            |test: fn(&Step) -> bool| (first_extra..steps.len()).find(|&at| test(&steps[at]));
        if find(|step| step.is_extra && step.role == Role::Edit).is_some() {
            Cause::SharedResult
        } else if find(|step| step.role == Role::Freeing).is_some() {
            Cause::ReusedAddress
        } else if let Some(step) = find(|step| step.is_extra && step.role != Role::Target) {
            Cause::OtherWrites { step }
        } else if let Some(step) = find(|step| matches!(step.role, Role::Other | Role::Edit)) {
            Cause::Stale { step }
        } else if let Some(step) = find(|step| step.is_extra && step.raises.is_some()) {
            Cause::HalfUpdated { step }
        } else {
            Cause::History
        }
    }

    /// The position of the step to blame.
    pub fn culprit(&self) -> Option<usize> {
        match *self {
            Cause::OtherWrites { step } | Cause::Stale { step } | Cause::HalfUpdated { step } => {
                Some(step)
            }
            _ => None,
        }
    }

    pub fn reason(&self, steps: &[Step], span: &Span) -> Reason {
        let culprit = self.culprit().and_then(|step| steps.get(step));
        let text = culprit.map_or("", |step| &step.text);
        let (code, message, help) = match self {
            Cause::SharedResult => (
                "shared-result",
                "callers are handed the cached object itself, so what one does to it the next one sees".into(),
                "return a copy, or cache an immutable value such as a tuple".into(),
            ),
            Cause::ReusedAddress => (
                "key-loses-information",
                "the key is an object's address, which a new object takes once the old one is freed".into(),
                "keep the object alive in the entry, or key on its value or class".into(),
            ),
            Cause::OtherWrites { .. } => (
                "other-procedure-writes",
                format!("`{text}` changes the cache that this result comes from"),
                "let it work on a copy, or give it a cache of its own".into(),
            ),
            Cause::Stale { .. } => (
                "stale-after-setter",
                format!("after `{text}`, a value that was cached earlier is still used"),
                "start the cache empty there, or make what it changes part of the key".into(),
            ),
            Cause::HalfUpdated { .. } => {
                let error = culprit.and_then(|step| step.raises.as_deref()).unwrap_or_default();
                (
                    "half-updated-on-error",
                    format!("`{text}` raises {error} and leaves the cache half updated"),
                    "compute the value first, and store it and its key only afterwards".into(),
                )
            }
            Cause::OmitsReceiver => (
                "key-omits-argument",
                "the result depends on the object or class that it is called on, the key does not".into(),
                "keep one cache for each, or put what tells them apart in the key".into(),
            ),
            Cause::OmitsParameter { name } => (
                "key-omits-argument",
                format!("the result depends on `{name}`, the key does not"),
                format!("add `{name}` to the key"),
            ),
            Cause::ConfusesKeys { earlier, last } => (
                "key-loses-information",
                format!("`{earlier}` and `{last}` share a key but not a result"),
                "key on the arguments themselves, with their types if 1, 1.0 and True must differ".into(),
            ),
            Cause::History => (
                "depends-on-history",
                "the outcome depends on which calls came before".into(),
                "make a hit give exactly what a miss would compute".into(),
            ),
        };
        let (message, help): (String, String) = (message, help);
        Reason::new(code, message, span).with_help(help)
    }
}
