//! Edits of mutable objects, and who sees them.

use super::shape::{Kind, Shape};
use super::slots::Root;
use super::state::{Content, Entry, Place, Val};
use super::world::{EntryId, Origin, SiteId};
use super::{Lowering, Mode};
use crate::front::python::syntax::Name;
use crate::front::python::term::{self};
use crate::ir::Expr;
use std::collections::BTreeSet;

impl Lowering<'_> {
    /// Whether an edit of the value may be an edit of the library's state.
    pub fn is_shared(&self, val: &Val) -> bool {
        let is_stored = |kind: &Kind| match kind {
            Kind::Object { site, stored } => *stored || self.now.state.published.contains(site),
            _ => matches!(kind, Kind::Held(_)),
        };
        self.now
            .state
            .entry(val)
            .is_some_and(|entry| entry.home.is_some() || !entry.fresh && val.shape.any(is_stored))
    }

    /// Notes that `item` is being put in `container`.
    pub fn contain(&mut self, container: &Val, part: Name, item: &Val) {
        self.grow_all(&container.shape, part, &item.shape);
        if self.now.mode == Mode::Import || !self.is_shared(container) {
            return;
        }
        if self.state_in(container).is_none()
            && let Some(name) = self.state_in(item).filter(|_| self.now.mode == Mode::Sibling)
        {
            let message = format!("`{name}` is put in another container, where it may be changed");
            self.rule_out(self.reason("shared-object", message));
        }
        self.publish(item, None);
    }

    /// Edits the object by the deterministic operation `name`.
    pub fn advance(&mut self, val: &Val, name: &str, args: &[Expr]) {
        let objects = val.shape.filter(|kind| kind.site().is_some());
        let term = self.computed_term(name, args, &objects);
        self.mutate(val, Content::Term(term));
    }

    pub fn mutate(&mut self, val: &Val, content: Content) {
        self.mutate_with(val, |entry| entry.content = content);
    }

    /// Applies `edit` to the object, and shows it to every value that may be or hold the object.
    pub fn mutate_with(&mut self, val: &Val, edit: impl FnOnce(&mut Entry)) {
        let Some(id) = val.entry else { return };
        if self.now.mode == Mode::Import && !self.world.warmed.is_empty() {
            self.world.changed_since_warming.extend(val.shape.sites().map(Root::Object));
        }
        let observers = self.observers(val);
        let old = observers.first().and_then(|_| self.now.state.entry_term(id));
        let Some(entry) = self.now.state.entries.get_mut(&id) else { return };
        edit(entry);
        if let Some(home) = entry.home.clone() {
            self.mark_edited(home.slot);
            let term = self.term(val);
            self.write(&home, &term);
        }
        self.show_edit(val, observers, old);
        self.note_edited_field(id);
    }

    /// The other entries that may be or hold the object.
    pub fn observers(&mut self, val: &Val) -> Vec<EntryId> {
        let sites: BTreeSet<SiteId> = val.shape.sites().collect();
        let is_fresh = self.now.state.entry(val).is_some_and(|entry| entry.fresh);
        let mut observers = Vec::new();
        let mut holders = Vec::new();
        for (&id, entry) in self.now.state.entries.iter().filter(|(id, _)| Some(**id) != val.entry)
        {
            if !(is_fresh && entry.fresh) && entry.shape.sites().any(|site| sites.contains(&site)) {
                observers.push(id);
            } else if matches!(entry.content, Content::Term(_)) {
                holders.push((id, entry.shape.clone()));
            }
        }
        self.spend(holders.len() / 2);
        for (id, shape) in holders {
            let mut inside: Vec<Shape> =
                shape.kinds().iter().flat_map(Kind::parts).cloned().collect();
            for site in shape.sites() {
                self.facts.consulted.insert(site);
                for contents in [&self.world.contents, &self.facts.contents] {
                    let parts = contents.range((site, "")..).take_while(|(key, _)| key.0 == site);
                    inside.extend(parts.map(|(_, held)| held.clone()).filter(Shape::is_mutable));
                }
            }
            if inside.iter().any(|held| !self.sites_in(held).is_disjoint(&sites)) {
                observers.push(id);
            }
        }
        observers
    }

    pub fn show_edit(&mut self, val: &Val, observers: Vec<EntryId>, old: Option<Expr>) {
        let Some(Entry { home, fresh, .. }) = self.now.state.entry(val).cloned() else { return };
        let sites: BTreeSet<SiteId> = val.shape.sites().collect();
        let is_shared = self.now.mode != Mode::Import && self.is_shared(val);
        if !fresh {
            self.now.effects.mutated.extend(&sites);
            if self.now.mode == Mode::Import {
                sites.iter().for_each(|&site| self.forget_object(site));
            }
        }
        if is_shared {
            self.disturb(&sites, home.as_ref());
        }
        let new = observers.first().and(val.entry).and_then(|id| self.now.state.entry_term(id));
        for (rank, id) in observers.into_iter().enumerate() {
            if is_shared && self.now.state.entries[&id].home.is_some() {
                continue;
            }
            let terms = [self.now.state.entry_term(id), old.clone(), new.clone()];
            let terms: Option<Vec<Expr>> = terms.into_iter().filter(|_| !is_shared).collect();
            let content = match terms.filter(|terms| !terms.is_empty()) {
                Some(mut args) => {
                    args.extend([self.now.state.aliasing(), Expr::int(rank)]);
                    Content::Term(self.temporary("edited", term::opaque("edited", &args)))
                }
                None => Content::Stale,
            };
            self.now.state.entries.entry(id).and_modify(|entry| entry.content = content);
        }
    }

    /// Notes that the value is going into the library's state, at `home` if that is known.
    pub fn publish(&mut self, val: &Val, home: Option<&Place>) {
        if self.now.mode != Mode::Construct && !self.captured(&[&val.shape]).is_empty() {
            let reason =
                self.reason("unsupported", "a closure is kept beyond the call that made it");
            self.rule_out(reason.with_subject("a stored closure"));
        }
        if !val.shape.is_mutable() {
            return;
        }
        let kinds = self.reach(&val.shape);
        let is_fresh = self.now.state.entry(val).is_some_and(|entry| entry.fresh);
        for kind in &kinds {
            let &Kind::Object { site, stored } = kind else { continue };
            let is_new = is_fresh && val.shape.has(kind);
            if !is_new && (stored || self.now.state.published.contains(&site)) {
                let is_news = self.facts.shared.insert(site);
                self.learn(is_news);
            }
            if matches!(self.world.site(site).origin, Origin::Argument(_))
                && self.is_changeable(kind)
                && self.now.mode == Mode::Target
            {
                self.doubt(
                    "shared-object",
                    "a mutable argument is kept, and its owner may change it later",
                );
            }
        }
        let sites: BTreeSet<SiteId> = kinds.iter().filter_map(Kind::site).collect();
        let is_constructing = self.now.mode == Mode::Construct;
        let term = self.now.state.term(val);
        for (id, entry) in &mut self.now.state.entries {
            entry.fresh &= !entry.shape.sites().any(|site| sites.contains(&site));
            let is_object = entry.shape.sites().next().is_some();
            if Some(*id) == val.entry && is_object && entry.home.is_none() && !is_constructing {
                entry.home = home.cloned();
                entry.content = term.clone().map_or(Content::Stale, Content::Term);
            }
        }
        self.now.state.published.extend(sites);
    }
}
