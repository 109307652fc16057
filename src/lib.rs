//! obspure decides whether a cache can ever change what a function returns.
//!
//! ```
//! let report = obspure::check(["examples/fibonacci.op"], &obspure::Options::default())?;
//! assert_eq!(report.findings[0].function, "fibonacci");
//! assert_eq!(report.findings[0].verdict, obspure::Verdict::Pure);
//! # Ok::<(), obspure::Error>(())
//! ```

mod api;
mod check;
mod cli;
mod decide;
mod effects;
mod files;
mod front;
#[cfg(test)]
mod fuzz;
mod infer;
mod input;
mod interpret;
mod ir;
mod process;
#[cfg(test)]
mod property;
mod prove;
mod refute;
mod report;
mod smt;
mod source;
mod symbolic;
mod verdict;

pub use api::{Error, Finding, History, Options, Remark, Report, check};
#[doc(hidden)]
pub use cli::command_line;
pub use verdict::{Severity, Verdict};
