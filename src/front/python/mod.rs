//! The Python front end.

mod caching;
mod declarations;
pub mod decode;
mod execute;
#[cfg(test)]
mod fuzz;
mod judge;
mod keys;
mod known;
mod lower;
mod modules;
pub mod project;
mod steps;
mod syntax;
mod targets;
mod term;

use std::cell::LazyCell;
use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use self::judge::Python;
use self::keys::Keys;
use self::lower::{Lowered, Lowering, Notes};
use self::modules::{Module, Modules};
use self::targets::Candidate;
use crate::effects::Library;
use crate::front::{Model, Selection, Target};
use crate::verdict::{InputError, Reason};

/// The modules that have been read, shared by all threads.
#[derive(Default)]
pub struct Project {
    modules: Modules,
}

impl Project {
    pub fn targets(&self, path: &Path, selection: &Selection) -> Result<Vec<Target>, InputError> {
        let module = self.modules.read(path)?;
        let mut lowering = LazyCell::new(|| Lowering::new(&self.modules, &module));
        let (tree, candidates) = (&module.tree, targets::candidates(&module.tree));
        let mut chosen = BTreeSet::new();
        for (index, candidate) in candidates.iter().enumerate() {
            if !selection.functions.is_empty() {
                chosen.extend(selection.functions.contains(&candidate.name).then_some(index));
            } else if selection.all && candidate.is_public() && candidate.scope.is_some() {
                chosen.insert(index);
            } else if candidate.scope.is_some_and(|scope| caching::has_cache(tree, scope))
                || candidate.may_be_wrapped
                    && LazyCell::force_mut(&mut lowering)
                        .is_wrapped_in_cache(&candidate.name, &caching::has_cache)
            {
                chosen.extend(targets::fronts(tree, &candidates, index));
            }
        }
        let target = |index: usize| {
            let lowered =
                LazyCell::force_mut(&mut lowering).lower(&candidates[index].name, selection.strict);
            target(&module, &candidates[index], lowered, selection)
        };
        Ok(chosen.into_iter().map(target).collect())
    }
}

fn target(
    module: &Arc<Module>,
    candidate: &Candidate,
    lowered: Option<Lowered>,
    selection: &Selection,
) -> Target {
    let (name, span) = (candidate.name.clone(), module.span(candidate.range));
    let Lowered { mut program, assumptions, mut notes } = lowered.unwrap_or_else(|| {
        let message = format!("obspure cannot tell what importing the module leaves as `{name}`");
        let reason = Reason::new("unsupported", message, &span).with_subject("a definition");
        Lowered { program: Err(reason), assumptions: Vec::new(), notes: Notes::default() }
    });
    let keys = program.as_ref().map(Keys::of).unwrap_or_default();
    if !candidate.is_public() && selection.functions.is_empty() {
        // No client is known to get this function's result.
        notes.shared = None;
    }
    // With no proof to be had, a model is worth solving only if it may show a fault in the structure.
    let may_be_faulty = notes.callers.len() > 1 || !keys.stored.is_subset(&keys.arguments);
    if let Some(doubt) = notes.doubt.as_ref().filter(|_| !may_be_faulty) {
        program = Err(doubt.clone());
    }
    let model = program.and_then(Library::new).map(|library| Model {
        library,
        procedure: lower::TARGET,
        assumptions,
        conditions: Vec::new(),
    });
    let language = Python {
        module: Arc::clone(module),
        name: name.clone(),
        span: span.clone(),
        strict: selection.strict,
        notes,
        keys,
    };
    Target { name, span, caches: Vec::new(), model, language: Arc::new(language) }
}
