//! Splits a library into parts that share no state, and lowers each when it is first needed.

use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use indexmap::{IndexMap, IndexSet};
use petgraph::unionfind::UnionFind;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::interface::Entry;
use super::link::{FunctionId, Linked, Node};
use super::lower::{self, Lowered, Scope};
use super::syntax::Home;
use super::{Checked, execute, routes, select, slice};
use crate::effects::{Library, callees};
use crate::front::{Counterexample, Judgement, Language, Selection, Target};
use crate::ir::ProcId;
use crate::process::deadline_in;
use crate::verdict::Reason;

pub struct Parts {
    linked: Arc<Linked>,
    selection: Selection,
    timeout: Duration,
    parts: Vec<Part>,
    objects: Arc<execute::Objects>,
}

#[derive(Default)]
struct Part {
    /// The functions that may be targets, as far as the syntax shows.
    candidates: Vec<FunctionId>,
    scope: Scope,
    lowered: OnceLock<Result<Arc<CLibrary>, Failure>>,
}

enum Failure {
    OutOfTime,
    Other(&'static str, String),
}

/// One part, lowered.
pub struct CLibrary {
    pub linked: Arc<Linked>,
    pub lowered: Lowered,
    pub model: Arc<Library>,
    pub routes: Vec<routes::Route>,
    pub uses: OnceLock<slice::Uses>,
    pub kept: OnceLock<select::Kept>,
    pub objects: Arc<execute::Objects>,
}

/// The language of a target that has no model.
struct Unlowered;

impl Parts {
    /// Only the first `checked` units have targets.
    pub fn new(
        linked: Arc<Linked>,
        checked: usize,
        selection: &Selection,
        timeout: Duration,
    ) -> Parts {
        let state_of = |id: FunctionId| -> Vec<usize> {
            let reach = linked.reach([id]);
            let read = reach.mentions.iter().flat_map(|mentions| &mentions.reads);
            read.copied().filter(|&it| linked.may_change(it)).collect()
        };
        let candidates = candidates(&linked, checked, selection);
        // The last set is for the functions that have no state.
        let stateless = linked.variable_ids().len();
        let mut shared = UnionFind::new(stateless + 1);
        let public = linked.function_ids().filter(|&id| linked.function(id).public);
        for id in public.chain(candidates.keys().copied()) {
            for pair in state_of(id).windows(2) {
                shared.union(pair[0], pair[1]);
            }
        }
        let mut parts: IndexMap<usize, Part> = IndexMap::new();
        for (id, needs_entry) in candidates {
            let state = state_of(id);
            let part = parts.entry(shared.find(*state.first().unwrap_or(&stateless))).or_default();
            part.candidates.push(id);
            part.scope.functions.extend(needs_entry.then_some(id));
            part.scope.variables.extend(state);
        }
        let objects = Arc::new(execute::Objects::new(linked.unit_count()));
        let parts = parts.into_values().collect();
        Parts { linked, selection: selection.clone(), timeout, parts, objects }
    }

    pub fn targets(&self, unit: usize) -> Vec<Target> {
        let is_here = |id: &FunctionId| self.linked.function(*id).symbol.unit == unit;
        let wanted = self
            .parts
            .par_iter()
            .with_max_len(1)
            .filter(|part| part.candidates.iter().any(is_here));
        let targets = wanted.flat_map_iter(|part| {
            let lowered = part.lowered.get_or_init(|| self.lower(part));
            let here = part.candidates.iter().copied().filter(is_here);
            here.filter_map(move |id| Some((id, self.target(id, lowered)?)))
        });
        let mut targets: Vec<(FunctionId, Target)> = targets.collect();
        targets.sort_by_key(|(id, _)| *id);
        targets.into_iter().map(|(_, target)| target).collect()
    }

    fn target(&self, id: FunctionId, lowered: &Result<Arc<CLibrary>, Failure>) -> Option<Target> {
        let (function, Selection { functions, all, .. }) =
            (self.linked.function(id), &self.selection);
        let named = functions.iter().find(|name| *name == function.name());
        let name = named.map_or(self.linked.name(id), String::as_str).to_owned();
        let reason = match lowered {
            Ok(library) => {
                let is_wanted = !functions.is_empty()
                    || *all && library.is_for_clients(id)
                    || library.is_listed(id);
                return is_wanted
                    .then(|| Checked::new(library, id, !functions.is_empty()).into_target(name));
            }
            Err(Failure::OutOfTime) => {
                let message = "the time ran out while following the library's pointers";
                Reason::new("timeout", message, &function.span)
                    .with_help("allow more time with --timeout")
            }
            Err(Failure::Other(code, message)) => Reason::new(code, message, &function.span),
        };
        let (span, language) = (function.span.clone(), Arc::new(Unlowered));
        Some(Target { name, span, caches: Vec::new(), model: Err(reason), language })
    }

    fn lower(&self, part: &Part) -> Result<Arc<CLibrary>, Failure> {
        let (linked, deadline) = (self.linked.clone(), deadline_in(self.timeout));
        let Some((program, lowered)) =
            lower::lower(&linked, &part.scope, self.selection.strict, deadline)
        else {
            let unsettled = "the library's pointers are too involved to follow".to_owned();
            let is_late = Instant::now() >= deadline;
            return Err(if is_late {
                Failure::OutOfTime
            } else {
                Failure::Other("too-large", unsettled)
            });
        };
        let model = Library::with_stand_ins(program, &lowered.stand_ins).map_err(|reason| {
            Failure::Other(reason.code, format!("{:?}: {}", reason.span, reason.message))
        })?;
        let (routes, objects) = (routes::find(&linked, &lowered, &model), self.objects.clone());
        let (uses, kept) = Default::default();
        Ok(Arc::new(CLibrary { linked, lowered, model, routes, uses, kept, objects }))
    }
}

/// The functions that may be targets. Each is paired with whether it needs an entry even if no
/// client can reach it.
fn candidates(
    linked: &Linked,
    checked: usize,
    selection: &Selection,
) -> IndexMap<FunctionId, bool> {
    let under_main =
        linked.reach(linked.function_ids().filter(|&id| linked.name(id) == "main")).functions;
    let mut in_headers = FxHashSet::default();
    let mut found = IndexMap::new();
    for id in linked.function_ids().filter(|&id| linked.function(id).symbol.unit < checked) {
        let function = linked.function(id);
        let is_reached =
            function.public || under_main.contains(&id) || function.home == Home::Header;
        let is_wanted = if !selection.functions.is_empty() {
            selection
                .functions
                .iter()
                .any(|name| name == function.name() || name == linked.name(id))
        } else if function.name() == "main" || !is_reached && !linked.is_address_taken(id) {
            false
        } else {
            let is_exported = function.public && function.home != Home::SystemHeader || !is_reached;
            selection.all && is_exported || may_keep_cache(linked, id)
        };
        // Each file that includes a header has its functions.
        let place = (super::canonical(function.span.source().path()), function.span.bytes());
        if is_wanted
            && (function.home == Home::MainFile || in_headers.insert((place, function.name())))
        {
            found.insert(id, is_reached || !selection.functions.is_empty());
        }
    }
    found
}

/// Whether it has an outcome, and reads a variable that it may write or that another call may fill.
fn may_keep_cache(linked: &Linked, id: FunctionId) -> bool {
    let (function, reach) = (linked.function(id), linked.reach([id]));
    let mut pointees = function.parameters().iter().filter_map(|parameter| parameter.ty.pointee());
    let has_outcome = !function.result.is_void() || pointees.any(|pointee| !pointee.constant);
    let written: FxHashSet<&usize> = reach.mentions.iter().flat_map(|it| &it.writes).collect();
    let mut read = reach.mentions.iter().flat_map(|it| &it.reads);
    let mut own = linked.mentions(Node::Function(id)).reads.iter();
    has_outcome
        && (read.any(|variable| written.contains(variable))
            || function.public && function.arity > 0 && own.any(|&it| linked.may_change(it)))
}

impl CLibrary {
    /// The one that takes no pointer to the library's own state.
    pub fn entry_of(&self, function: FunctionId) -> Option<&Entry> {
        self.lowered
            .entries
            .iter()
            .find(|entry| entry.function == function && !entry.takes_handle())
    }

    pub fn is_for_clients(&self, id: FunctionId) -> bool {
        self.linked.function(id).public
            || self.lowered.handed_out.contains(&id) && self.entry_of(id).is_some()
    }

    /// `roots`, and the procedures that they call as long as `follow` allows.
    pub fn called_from(
        &self,
        roots: impl IntoIterator<Item = ProcId>,
        mut follow: impl FnMut(ProcId) -> bool,
    ) -> IndexSet<ProcId> {
        let mut found: IndexSet<ProcId> = roots.into_iter().collect();
        let mut next = 0;
        while let Some(&caller) = found.get_index(next) {
            found
                .extend(callees(&self.model.program[caller].body).filter(|&callee| follow(callee)));
            next += 1;
        }
        found
    }
}

impl Language for Unlowered {
    fn judge(&self, found: &Counterexample) -> Judgement {
        Judgement::Dismissed(found.reason.clone())
    }
}
