//! The Python front end. Each layer uses only those before it:
//!
//! 1. `syntax`, `code`, `program`: modules, found and parsed once, as flat lists of operations.
//! 2. `summary`: what every function of a library may read, write, call and return.
//! 3. `suspects`, `select`, `plan`: the faults that the source shows, the targets, and for each the
//!    state that matters and what can change it.
//! 4. `lower`: a plan as a program of the IR.
//! 5. `explain`, `execute`: what the engine finds, in Python's terms, and tried in CPython.

mod cause;
mod code;
mod declarations;
mod execute;
mod explain;
#[cfg(test)]
mod fuzz;
mod known;
mod lower;
mod plan;
mod program;
mod select;
mod summaries;
mod summary;
mod suspects;
mod syntax;
mod target;

use std::path::{Path, PathBuf};
use std::time::Duration;

pub use self::declarations::Configuration;
use self::summaries::Summaries;
use self::suspects::Suspects;
pub use self::syntax::decode::decode;
use self::target::Subject;
use crate::front::{Selection, Target};
use crate::verdict::{InputError, Reason};

/// The modules and summaries of one run, shared by all threads.
pub struct Project {
    summaries: Summaries,
    suspects: Suspects,
}

impl Project {
    /// `timeout` is for each target.
    pub fn new(files: &[PathBuf], timeout: Duration) -> Project {
        Project { summaries: Summaries::new(files, timeout), suspects: Suspects::default() }
    }

    pub fn targets(&self, path: &Path, selection: &Selection) -> Result<Vec<Target>, InputError> {
        self.with_each(path, selection, |subject| subject.target())
    }

    pub fn unresolved_imports(&self, path: &Path) -> Vec<Reason> {
        let modules = &self.summaries.modules;
        modules.read(path).map(|it| modules.unresolved_imports(&it)).unwrap_or_default()
    }

    /// The summary of a file, and the plan and model of each of its targets.
    pub fn layers(&self, path: &Path, selection: &Selection) -> Result<String, InputError> {
        let (mut summaries, plans): (Vec<_>, String) =
            self.with_each(path, selection, |subject| subject.layers())?.into_iter().unzip();
        summaries.dedup();
        Ok(summaries.concat() + &plans)
    }

    fn with_each<T>(
        &self,
        path: &Path,
        selection: &Selection,
        work: impl Fn(Subject) -> T,
    ) -> Result<Vec<T>, InputError> {
        let (summaries, module) = (&self.summaries, &self.summaries.modules.read(path)?);
        let suspected = self.suspects.of(&summaries.modules, module);
        if suspected.is_empty() && !select::may_have_targets(&summaries.modules, module, selection)
        {
            return Ok(Vec::new());
        }
        let summary = summaries.for_selecting(module, selection).ok();
        let subject = |(index, caches)| Subject {
            summaries,
            suspects: &self.suspects,
            module,
            index,
            caches,
            selection,
            is_premise: false,
        };
        Ok(select::targets(&summaries.modules, module, summary.as_deref(), &suspected, selection)
            .into_iter()
            .map(subject)
            .map(work)
            .collect())
    }
}
