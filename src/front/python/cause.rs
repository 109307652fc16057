//! Why a Python target is not proved. Each cause has its code, subject and advice here.

use crate::source::Span;
use crate::verdict::Reason;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cause {
    /// It comes first, since other causes may be guesses that come of it.
    Unresolved,
    /// The result depends on a clock, on chance or on input.
    Volatile,
    /// The library changes the outside state that the target reads.
    ChangesOutside,
    Identity,
    EditsArgument,
    SharedResult,
    /// Someone else keeps a reference to part of the state.
    SharedObject,
    /// An edit that the model can only describe as "anything may change".
    UntrackedEdit,
    Reflection,
    ConstructorReadsState,
    /// A cache is used while its object or module is still being set up.
    UsedTooEarly,
    Copied,
    Unreadable,
    Unsupported,
    NeverRuns,
    TooLarge,
    Timeout,
    /// The model has a counterexample that may be an artefact of the model.
    Unconfirmed,
}

impl Cause {
    pub fn because(self, message: impl Into<String>, span: &Span) -> Reason {
        let (code, subject, help) = self.describe();
        Reason::new(code, message, span).with_subject(subject).with_help(help)
    }

    fn describe(self) -> (&'static str, &'static str, &'static str) {
        const EXECUTE: &str = "run with `--execute` to try it in CPython";
        const DECLARE: &str =
            "move it into a function, and mark that `# obspure: deterministic` if it is";
        match self {
            Cause::Volatile => (
                "reads-outside-state",
                "a clock, chance or input",
                "pass the value in as an argument, or declare its source `# obspure: deterministic`",
            ),
            Cause::ChangesOutside => (
                "reads-outside-state",
                "outside state that the library changes",
                "read it in the caller, and pass the value in",
            ),
            Cause::Identity => ("identity", "the identity of an object", "compare or key by value"),
            Cause::EditsArgument => ("edits-argument", "an edit of an argument", "edit a copy"),
            Cause::SharedResult => (
                "shared-result",
                "a shared result",
                "keep something immutable or return a copy; if callers never edit it, add `# obspure: allow-shared-result`",
            ),
            Cause::SharedObject => {
                ("shared-object", "an object that a client keeps", "keep a copy")
            }
            Cause::UntrackedEdit => (
                "shared-object",
                "an edit through an alias",
                "edit a copy, or go through the variable itself",
            ),
            Cause::Reflection => ("reflection", "reflection", "spell the name out"),
            Cause::Unresolved => ("unknown-call", "a value that may be too many things", DECLARE),
            Cause::ConstructorReadsState => (
                "unsupported",
                "a constructor that reads state",
                "pass the value in as an argument",
            ),
            Cause::UsedTooEarly => (
                "unsupported",
                "a cache that is used during set-up",
                "use the cache last, or clear it",
            ),
            Cause::Copied => ("unsupported", "a copy of an object with a cache", EXECUTE),
            Cause::Unreadable => {
                ("unsupported", "a module that cannot be read", "fix or remove that file")
            }
            Cause::Unsupported => ("unsupported", "an unsupported construct", DECLARE),
            Cause::NeverRuns => ("unsupported", "a function that is never seen to run", EXECUTE),
            Cause::TooLarge => ("too-large", "the size of the model", DECLARE),
            Cause::Timeout => ("timeout", "the time limit", "raise `--timeout`"),
            Cause::Unconfirmed => ("unconfirmed", "a difference that may not be real", EXECUTE),
        }
    }
}
