//! Chooses and makes the summaries of one run. All threads share them.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::program::uses::Uses;
use super::program::{Module, Modules, Once};
use super::summary::{Extent, Request, Stop, Summary};
use crate::front::Selection;
use crate::process::deadline_in;

/// A summary that serves all of a library's targets may take as long as this many of them.
const SHARES: u32 = 4;
/// A library with more source than this is not tried whole.
const MAX_WHOLE_BYTES: u64 = 100_000;
/// Up to this size, the values that a whole summary loses are truly too many things.
const MAX_SMALL_BYTES: u64 = 20_000;

pub type Made = Result<Arc<Summary>, Stop>;

pub struct Summaries {
    pub modules: Modules,
    whole: Once<Request, Made>,
    decorators: Once<Arc<[PathBuf]>, Made>,
    uses: Once<Arc<[PathBuf]>, Arc<Uses>>,
    bytes: Once<Arc<[PathBuf]>, u64>,
    /// For each target.
    pub timeout: Duration,
}

impl Summaries {
    pub fn new(files: &[PathBuf], timeout: Duration) -> Summaries {
        let (whole, decorators, uses, bytes) = Default::default();
        Summaries { modules: Modules::new(files), whole, decorators, uses, bytes, timeout }
    }

    /// One that shows what import has put around the module's definitions.
    pub fn for_selecting(&self, module: &Module, selection: &Selection) -> Made {
        let request = self.request(module, None, selection);
        self.whole(&request).or_else(|stop| match stop {
            Stop::Late => Err(stop),
            Stop::TooLarge | Stop::TooManyCallers => {
                self.decorators.get(request.files.clone(), || {
                    let uses = self.uses(&request);
                    self.shared(&request, Extent::Decorators(&uses))
                })
            }
        })
    }

    /// One that has all that bears on the definition. `is_blurred` says whether one is of no use for
    /// all that has flowed together in it, so that a smaller one may do better.
    pub fn for_checking(
        &self,
        module: &Module,
        index: usize,
        selection: &Selection,
        is_blurred: impl Fn(&Summary) -> bool,
    ) -> Made {
        let definition = &module.definitions()[index];
        let is_hidden = |summary: &Summary| {
            let driver =
                summary.module_id(&module.file).and_then(|id| summary.driver_of(id, index));
            !driver.and_then(|body| summary.driver(body)).is_some_and(|it| it.is_public)
        };
        let is_named = selection.functions.contains(&definition.name) && !definition.is_public();
        let request = self.request(module, is_named.then_some(&definition.name), selection);
        let whole = self.whole(&Request { named: None, ..request.clone() }).and_then(|summary| {
            if is_named && is_hidden(&summary) { self.whole(&request) } else { Ok(summary) }
        });
        match whole {
            Ok(summary)
                if self.source_bytes(&request) <= MAX_SMALL_BYTES || !is_blurred(&summary) =>
            {
                return Ok(summary);
            }
            Err(Stop::Late) => return Err(Stop::Late),
            Ok(_) | Err(Stop::TooLarge | Stop::TooManyCallers) => {}
        }
        let (uses, deadline) = (self.uses(&request), self.deadline());
        let slice = |is_lean| {
            Summary::of(
                &self.modules,
                &request,
                Extent::Around { uses: &uses, module, index, is_lean },
                deadline,
            )
        };
        let made = match slice(false) {
            Ok(full) if full.has_callers && is_blurred(&full) => slice(true),
            Err(Stop::TooManyCallers) => slice(true),
            other => other,
        };
        made.map(Arc::new)
    }

    pub fn deadline(&self) -> Instant {
        deadline_in(self.timeout)
    }

    fn request(&self, module: &Module, named: Option<&String>, selection: &Selection) -> Request {
        Request {
            files: self.modules.library(module).into(),
            named: named.map(|name| (module.file.clone(), name.clone())),
            public_fields: selection.public_fields,
        }
    }

    fn whole(&self, request: &Request) -> Made {
        self.whole.get(request.clone(), || {
            if self.source_bytes(request) > MAX_WHOLE_BYTES {
                return Err(Stop::TooLarge);
            }
            self.shared(request, Extent::Whole)
        })
    }

    fn shared(&self, request: &Request, extent: Extent) -> Made {
        let deadline = deadline_in(self.timeout.saturating_mul(SHARES));
        Summary::of(&self.modules, request, extent, deadline).map(Arc::new)
    }

    fn uses(&self, request: &Request) -> Arc<Uses> {
        self.uses.get(request.files.clone(), || Arc::new(Uses::of(&self.modules, &request.files)))
    }

    fn source_bytes(&self, request: &Request) -> u64 {
        let sizes = || request.files.iter().filter_map(|it| Some(it.metadata().ok()?.len()));
        self.bytes.get(request.files.clone(), || sizes().sum())
    }
}
