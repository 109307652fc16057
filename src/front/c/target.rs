//! One function to check, with the part of the model that can affect it.

use std::sync::Arc;

use super::CLibrary;
use super::interface::{Entry, Offered};
use super::link::FunctionId;
use super::roles::OthersCaches;
use super::routes::Route;
use super::slice::{Reentry, Slice};
use super::syntax::Unit;
use super::weight::Weight;
use crate::front::{Model, Target};
use crate::ir::ProcId;
use crate::verdict::{Cache, Reason};

pub struct Checked {
    pub library: Arc<CLibrary>,
    pub function: FunctionId,
    pub others_caches: OthersCaches,
    pub weight: Weight,
    /// The user asked for it by name.
    pub is_named: bool,
}

impl Checked {
    pub fn new(library: &Arc<CLibrary>, function: FunctionId, is_named: bool) -> Checked {
        let mut checked = Checked {
            library: library.clone(),
            function,
            others_caches: OthersCaches::default(),
            weight: Weight::default(),
            is_named,
        };
        checked.others_caches = library.caches_of_others(checked.entry());
        checked
    }

    pub fn into_target(mut self, name: String) -> Target {
        let linked = &self.library.linked;
        let cache = |id| Cache {
            function: linked.name(id).to_owned(),
            span: linked.function(id).span.clone(),
        };
        let caches = self.library.caches(self.function).into_iter().map(cache).collect();
        let span = linked.function(self.function).span.clone();
        let model = self.model(Reentry::Never);
        if let Ok(model) = &model {
            self.weight = Weight::of(&self.library, model);
        }
        Target { name, span, caches, model, language: Arc::new(self) }
    }

    pub fn model(&self, reentry: Reentry) -> Result<Model, Reason> {
        let slice = Slice::new(self, reentry)?;
        self.unmodelled_option(&slice).map_or(Ok(()), Err)?;
        let (conditions, mut assumptions) = self.conditions(&slice, reentry);
        assumptions.splice(..0, self.assumptions(&slice));
        Ok(Model {
            library: slice.library,
            procedure: self.entry().procedure,
            assumptions,
            conditions,
        })
    }

    pub fn entry(&self) -> &Entry {
        self.library.entry_of(self.function).expect("only a function with an entry is a target")
    }

    pub fn unit(&self) -> &Unit {
        self.library.linked.unit_of(self.function)
    }

    pub fn is_here(&self, entry: &Entry) -> bool {
        std::ptr::eq(self.library.linked.unit_of(entry.function), self.unit())
    }

    /// The entry of a procedure, if a witness may call it.
    pub fn callable(&self, procedure: ProcId) -> Option<&Entry> {
        let (linked, entries) = (&self.library.linked, &self.library.lowered.entries);
        let entry = entries.iter().find(|entry| entry.procedure == procedure)?;
        let is_named =
            linked.function(entry.function).public && linked.name(entry.function) != "main";
        let has_way = is_named || entry.function == self.function || self.route_to(entry).is_some();
        let mut handles = entry.parameters.iter().filter_map(|parameter| parameter.handle);
        (has_way && handles.all(|handle| self.route(handle, entry).is_some())).then_some(entry)
    }

    /// How a client reaches a private function.
    pub fn route_to(&self, entry: &Entry) -> Option<&Route> {
        let is_private = !self.library.linked.function(entry.function).public;
        self.route(Offered::Function(entry.function), entry).filter(|_| is_private)
    }

    /// One that the checked file can name, and that is linked whenever `entry` is.
    pub fn route(&self, offered: Offered, entry: &Entry) -> Option<&Route> {
        let units =
            [self.function, entry.function].map(|id| self.library.linked.function(id).symbol.unit);
        self.library.routes.iter().find(|route| {
            route.offered == offered
                && self.unit().names.contains(&route.start.0)
                && units.contains(&route.start.1)
        })
    }

    /// The other functions that clients can call to write what the target reads.
    pub fn writers(&self) -> Vec<&Entry> {
        let reads = &self.library.model.effects(self.entry().procedure).reads;
        let all = reads.ones().flat_map(|global| self.library.model.public_writers(global));
        let mut procedures: Vec<ProcId> =
            all.copied().filter(|&procedure| procedure != self.entry().procedure).collect();
        procedures.sort();
        procedures.dedup();
        procedures.into_iter().filter_map(|procedure| self.callable(procedure)).collect()
    }
}
