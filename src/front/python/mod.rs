//! The Python front end. Each layer uses only those before it:
//!
//! 1. `syntax`, `code`, `program`: modules, found and parsed once, as flat lists of operations.
//! 2. `summary`: what every function of a library may read, write, call and return.
//! 3. `select`, `plan`: the targets, and for each the state that matters and what can change it.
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
mod summary;
mod syntax;
mod target;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

pub use self::declarations::Configuration;
use self::program::{Module, Modules, Once};
use self::summary::{Request, Summary};
pub use self::syntax::decode::decode;
use self::target::Subject;
use crate::front::{Selection, Target};
use crate::process::deadline_in;
use crate::verdict::InputError;

/// A library's summary serves all its targets, so it may take as long as this many of them.
const SUMMARY_SHARES: u32 = 4;

/// The modules and summaries of one run, shared by all threads.
pub struct Project {
    modules: Modules,
    /// `None` where time ran out.
    summaries: Once<Request, Option<Arc<Summary>>>,
    timeout: Duration,
}

impl Project {
    /// `timeout` is for each target.
    pub fn new(files: &[PathBuf], timeout: Duration) -> Project {
        Project { modules: Modules::new(files), summaries: Once::default(), timeout }
    }

    pub fn targets(&self, path: &Path, selection: &Selection) -> Result<Vec<Target>, InputError> {
        let module = self.modules.read(path)?;
        if !select::may_have_targets(&module, selection) {
            return Ok(Vec::new());
        }
        let summary = self.summary(&module, None, selection);
        let target = |(index, caches)| {
            let definition = &module.definitions()[index];
            let is_hidden = |summary: &Summary| {
                let driver =
                    summary.module_id(&module.file).and_then(|id| summary.driver_of(id, index));
                !driver.and_then(|body| summary.driver(body)).is_some_and(|it| it.is_public)
            };
            let is_named = selection.functions.contains(&definition.name);
            let summary = match is_named
                && !definition.is_public()
                && summary.as_deref().is_some_and(is_hidden)
            {
                true => self.summary(&module, Some(&definition.name), selection),
                false => summary.clone(),
            };
            Subject { module: &module, index, caches, selection, is_premise: false }
                .target(summary.as_deref(), deadline_in(self.timeout))
        };
        Ok(select::targets(&module, summary.as_deref(), selection)
            .into_iter()
            .map(target)
            .collect())
    }

    /// The summary of a file, and the plan and model of each of its targets.
    pub fn layers(&self, path: &Path, selection: &Selection) -> Result<String, InputError> {
        let module = self.modules.read(path)?;
        let summary = self.summary(&module, None, selection);
        let Some((summary, id)) =
            summary.as_deref().and_then(|it| Some((it, it.module_id(&module.file)?)))
        else {
            return Err(InputError::in_file(
                path,
                "time ran out while reading this file's package",
            ));
        };
        let layers = select::targets(&module, Some(summary), selection).into_iter().map(
            |(index, caches)| {
                Subject { module: &module, index, caches, selection, is_premise: false }
                    .layers(summary, deadline_in(self.timeout))
            },
        );
        Ok([summary.print(id)].into_iter().chain(layers).collect())
    }

    fn summary(
        &self,
        module: &Module,
        named: Option<&str>,
        selection: &Selection,
    ) -> Option<Arc<Summary>> {
        let request = Request {
            files: self.modules.library(module).into(),
            named: named.map(|name| (module.file.clone(), name.to_owned())),
            public_fields: selection.public_fields,
        };
        let deadline = || deadline_in(self.timeout.saturating_mul(SUMMARY_SHARES));
        self.summaries
            .get(request.clone(), || Summary::of(&self.modules, &request, deadline()).map(Arc::new))
    }
}
