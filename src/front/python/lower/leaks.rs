//! State that a result hands to the client.

use super::entries::Entry;
use super::shape::Kind;
use super::state::Val;
use super::world::{ITERATOR, SOURCE, Site, SiteClass, SlotId};
use super::{Lowering, Mode};
use crate::front::python::syntax::{Name, is_public};

/// A container in the state that clients can get.
pub struct Leak {
    pub slot: SlotId,
    pub class: Name,
    /// The name of the entry that returns it.
    pub through: String,
    pub is_target: bool,
    /// It is the result itself, not a part of it.
    pub is_whole: bool,
    /// No instance stands between it and the result.
    pub is_direct: bool,
    pub span: crate::source::Span,
}

impl Lowering<'_> {
    pub fn note_leaks(&mut self, entry: &Entry, result: &Val, is_speculative: bool) {
        if is_speculative {
            return;
        }
        let is_visible = |site: &Site, part: Name| match site.class {
            SiteClass::Instance(_) => is_public(part) && !part.starts_with('.'),
            SiteClass::Builtin(_) => part != SOURCE,
        };
        let (name, is_target) = (self.entry_name(entry), self.now.mode == Mode::Target);
        let module = self.world.module(self.here.0);
        let allowed = module
            .declarations
            .shared_result(&name)
            .or(self.world.modules[0].module.declarations.shared_result(&name));
        let allowed = allowed.map(|declaration| declaration.assumption());
        let is_builtin =
            |site: &Site, part| matches!(site.class, SiteClass::Builtin(_)) && part != SOURCE;
        let direct = self.reach_through(&result.shape, &is_builtin);
        for kind in self.reach_through(&result.shape, &is_visible) {
            let slots = match kind.site().filter(|_| self.is_stored(result, &kind)) {
                Some(site) => self.slots_with(&[site].into()),
                None => Vec::new(),
            };
            let slot = slots.into_iter().find(|slot| self.facts.slots[slot.0].loaded);
            let class = self
                .world
                .builtin_type(&kind)
                .map(|class| if class.is_empty() { "container" } else { class });
            let is_object = self.is_changeable(&kind) || matches!(kind, Kind::Held(_));
            let is_singleton = matches!(kind, Kind::Singleton(_))
                && self.world.class_of(&kind) != Some(super::ClassId::OBJECT);
            let Some(slot) = slot.filter(|_| is_object) else {
                if is_singleton && is_target {
                    self.assume_not_mutated();
                }
                continue;
            };
            let is_news = self.is_changeable(&kind) && self.facts.sharing.insert(entry.clone());
            self.learn(is_news);
            match (class, allowed.clone()) {
                (None, _) => self.assume_not_mutated(),
                (Some(_), Some(allowed)) => self.rely_on(allowed),
                (Some(class), None) => {
                    let class = if class == ITERATOR {
                        "iterator"
                    } else {
                        class.rsplit('.').next().unwrap_or(class)
                    };
                    let is_whole = result.shape.has(&kind);
                    self.round.leaks.push(Leak {
                        slot,
                        class,
                        through: name.clone(),
                        is_target,
                        is_whole,
                        is_direct: direct.contains(&kind),
                        span: self.span(),
                    });
                }
            }
        }
    }

    fn assume_not_mutated(&mut self) {
        self.assume(
            "result-not-mutated",
            "clients do not edit a cached instance, or a cached value of unknown type",
        );
    }
}
