//! Mutable objects: making them, and what they hold.

use std::collections::BTreeSet;

use super::shape::{Kind, Shape, Tag};
use super::slots::Root;
use super::state::{Content, Entry, Place, Val, compound_term};
use super::world::{ELEMENTS, EntryId, Origin, PROXY, Site, SiteClass, SiteId, VALUES, VIEW};
use super::{Lowering, Mode};
use crate::front::python::known;
use crate::front::python::syntax::Name;
use crate::front::python::term::{self, Carrier};
use crate::ir::Expr;

/// Larger displays are not kept element by element.
pub const MAX_ITEMS: usize = 64;

impl Lowering<'_> {
    /// The value as it is now.
    pub fn term(&mut self, val: &Val) -> Expr {
        self.now.state.term(val).unwrap_or_else(|| {
            self.doubt(
                "shared-object",
                "this uses an object that may have been edited under another name",
            );
            self.havoc(Carrier::Any.ty())
        })
    }

    /// The same, with `True` and `False` as numbers.
    pub fn numeric_term(&mut self, val: &Val) -> Expr {
        let term = self.term(val);
        if val.shape.has(&Kind::Bool) { term::without_bool(&term) } else { term }
    }

    pub fn terms(&mut self, vals: &[&Val]) -> Vec<Expr> {
        vals.iter().map(|val| self.term(val)).collect()
    }

    /// A value that may be an object already in play.
    pub fn value(&mut self, term: Expr, shape: Shape) -> Val {
        if !shape.is_mutable() {
            return Val::new(term, shape);
        }
        let (mut current, mut home) = (term.clone(), None);
        if let Some(site) = self.single_site(&shape) {
            if self.now.mode == Mode::Import {
                let is_it =
                    |(_, entry): &(&EntryId, &Entry)| entry.fresh && entry.shape.sites().eq([site]);
                if let Some((&id, _)) = self.now.state.entries.iter().find(is_it) {
                    return Val { term, shape, entry: Some(id) };
                }
                current = self.world.objects.get(&site).map_or(current, |(term, _)| term.clone());
            } else if let Some(slot) = self.slot(Root::Object(site)) {
                let place = Place { slot, indexes: Vec::new() };
                self.facts.slots[slot.0].loaded |= self.now.mode != Mode::Sibling;
                (current, home) = (self.read(&place), Some(place));
            } else {
                current = self.havoc(Carrier::Any.ty());
            }
        }
        self.enter(term, Entry { content: Content::Term(current), shape, home, fresh: false })
    }

    pub fn enter(&mut self, term: Expr, entry: Entry) -> Val {
        let shape = entry.shape.clone();
        if !shape.is_mutable() {
            return Val::new(term, shape);
        }
        let id = EntryId(self.entries);
        self.entries += 1;
        self.now.state.entries.insert(id, entry);
        Val { term, shape, entry: Some(id) }
    }

    /// The one object made by import that the value is, unless it is a scalar.
    pub fn single_site(&self, shape: &Shape) -> Option<SiteId> {
        let mut sites =
            shape.kinds().iter().filter(|kind| !kind.is_scalar()).map(|kind| match kind {
                Kind::Object { site, .. } => Some(*site),
                _ => None,
            });
        let site = sites.next()??;
        let is_single = self.world.is_single(site) && !self.facts.adopted.contains(&site);
        (is_single && sites.all(|other| other == Some(site))).then_some(site)
    }

    /// The site of the objects of this class that the present code makes.
    pub fn site(&mut self, class: SiteClass) -> SiteId {
        let origin = match self.now.mode {
            Mode::Construct => Origin::Constructor(self.now.frame),
            _ => Origin::Call,
        };
        self.site_with(class, origin)
    }

    pub fn site_with(&mut self, class: SiteClass, origin: Origin) -> SiteId {
        SiteId(self.world.sites.insert_full(Site { class, position: self.here, origin }).0)
    }

    /// The site for exactly one new object.
    pub fn allocation(&mut self, class: SiteClass) -> SiteId {
        let single = Site { class, position: self.here, origin: Origin::Single(self.now.frame) };
        if self.now.mode == Mode::Import
            && self.now.repeating == 0
            && !self.world.sites.contains(&single)
        {
            return self.site_with(class, single.origin);
        }
        self.site(class)
    }

    pub fn new_object(&mut self, site: SiteId, content: Content) -> Val {
        let shape = Kind::Object { site, stored: false }.into();
        let term = term::boxed(&self.world.site_label(site), term::none());
        self.enter(term, Entry { content, shape, home: None, fresh: true })
    }

    /// The shape of a new container of the builtin `class`.
    pub fn container_shape(&mut self, class: Name, elements: &Shape) -> Shape {
        let site = self.site(SiteClass::Builtin(class));
        self.grow(site, ELEMENTS, elements);
        Kind::Object { site, stored: false }.into()
    }

    /// Marks the result of an operation as an object that the operation made.
    pub fn freshen(&mut self, val: Val) -> Val {
        if let Some(entry) = val.entry.and_then(|id| self.now.state.entries.get_mut(&id)) {
            entry.fresh =
                entry.shape.all(|kind| matches!(kind, Kind::Object { stored: false, .. }));
        }
        val
    }

    pub fn compose(&mut self, tag: Tag, parts: Vec<Val>) -> Val {
        let label = self.world.tag_label(&tag);
        let terms = self.terms(&parts.iter().collect::<Vec<_>>());
        if parts.len() > MAX_ITEMS && tag == Tag::Tuple {
            let shape =
                self.container_shape("tuple", &Shape::union(parts.iter().map(|p| &p.shape)));
            return self.display("tuple", terms, shape);
        }
        let shape = Shape::compound(tag, parts.iter().map(|part| part.shape.clone()));
        let term = compound_term(label.as_deref(), terms);
        let content = Content::Items(label, parts.into());
        self.enter(term, Entry { content, shape, home: None, fresh: true })
    }

    /// A large display, as a function of those of its elements that vary.
    pub fn display(&mut self, class: &str, mut terms: Vec<Expr>, shape: Shape) -> Val {
        terms.retain(|term| !term::is_closed(term));
        let super::Position(module, start, _) = self.here;
        let val = self.compute(&format!("{class}#{}.{start}", module.0), &terms, shape);
        self.freshen(val)
    }

    /// The parts of a value that is one compound kind.
    pub fn parts(&mut self, val: &Val) -> Vec<Val> {
        let Some(Kind::Compound(tag, shapes)) = val.shape.only() else { return Vec::new() };
        if let Some(Content::Items(_, items)) =
            self.now.state.entry(val).map(|entry| &entry.content)
            && items.len() == shapes.len()
        {
            return items.to_vec();
        }
        let whole = self.term(val);
        let tuple = if self.world.tag_label(tag).is_some() { term::unboxed(&whole) } else { whole };
        let part = |(index, shape): (usize, &Shape)| {
            let carrier = shape.carrier();
            let raw = carrier.unwrap(&term::nth(&tuple, index));
            let is_spelled = matches!(raw.op(), crate::ir::Op::Construct(..));
            let raw = if is_spelled { raw } else { self.settled("part", raw) };
            self.value(carrier.wrap(raw), shape.clone())
        };
        shapes.iter().enumerate().map(part).collect()
    }

    /// The elements of a container, if each is known. A mapping's alternate keys and values.
    pub fn known_items(&mut self, val: &Val) -> Option<Vec<Val>> {
        match val.shape.only()? {
            Kind::Compound(Tag::Tuple | Tag::Record(_), _) => return Some(self.parts(val)),
            Kind::Object { .. } => {}
            _ => return None,
        }
        let entry = self.now.state.entry(val)?;
        if let Content::Items(_, items) = &entry.content {
            return Some(items.to_vec());
        }
        let site = self.single_site(&val.shape)?;
        let is_constant = match &entry.home {
            Some(home) => !self.facts.slots[home.slot.0].edited,
            None => self.now.mode == Mode::Import && !entry.fresh,
        };
        let items =
            self.world.objects.get(&site).filter(|_| is_constant)?.1.as_ref()?.items().to_vec();
        Some(items.into_iter().map(|item| self.value(item.term, item.shape)).collect())
    }

    /// What iteration gives, if each element is known.
    pub fn known_elements(&mut self, val: &Val) -> Option<Vec<Val>> {
        let class = self.world.builtin_type(val.shape.only()?).unwrap_or("tuple");
        let items = self.known_items(val)?;
        match class {
            "tuple" | "list" | VIEW => Some(items),
            _ if known::is_subclass(class, "dict") => Some(items.into_iter().step_by(2).collect()),
            _ => items.is_empty().then_some(items),
        }
    }

    pub fn contents(&mut self, site: SiteId, part: Name) -> Shape {
        self.facts.consulted.insert(site);
        let both = [&self.world.contents, &self.facts.contents];
        Shape::union(both.into_iter().filter_map(|contents| contents.get(&(site, part))))
    }

    /// What one part of the objects of `kind` holds.
    pub fn held(&mut self, kind: &Kind, part: Name) -> Shape {
        let &Kind::Object { site, stored } = kind else { return Shape::default() };
        let shape = self.contents(site, part);
        if stored || self.now.state.published.contains(&site) { shape.stored(site) } else { shape }
    }

    pub fn grow(&mut self, site: SiteId, part: Name, shape: &Shape) {
        let importing = self.now.mode == Mode::Import;
        let contents = if importing { &mut self.world.contents } else { &mut self.facts.contents };
        let old = contents.entry((site, part)).or_default();
        let new = old.join(shape);
        if new != *old {
            *old = new;
            self.learn(self.facts.consulted.contains(&site));
        }
    }

    pub fn grow_all(&mut self, containers: &Shape, part: Name, shape: &Shape) {
        containers.sites().for_each(|site| self.grow(site, part, shape));
    }

    /// What iteration can give.
    pub fn elements(&mut self, shape: &Shape) -> Shape {
        let each = shape.kinds().iter().map(|kind| match kind {
            Kind::Str | Kind::Plain | Kind::Held(_) | Kind::Unknown(_) => kind.clone().into(),
            Kind::Value("bytes" | "range") => Kind::Int.into(),
            Kind::Value("float") => Shape::default(),
            Kind::Value(_) => Kind::Plain.into(),
            Kind::Compound(Tag::Tuple | Tag::Record(_), parts) => Shape::union(parts.iter()),
            Kind::Nested(leaves) => leaves.with(kind.clone()),
            &Kind::Class(class) if self.world.class(class).is_enum => Kind::Member(class).into(),
            _ => self.held(kind, ELEMENTS),
        });
        Shape::union(&each.collect::<Vec<_>>())
    }

    /// What a subscript can give.
    pub fn values(&mut self, shape: &Shape) -> Shape {
        let each = shape.kinds().iter().map(|kind| match self.world.builtin_type(kind) {
            Some(class) if known::is_subclass(class, "dict") => self.held(kind, VALUES),
            _ => self.held(kind, VALUES).join(&self.elements(&kind.clone().into())),
        });
        Shape::union(&each.collect::<Vec<_>>())
    }

    /// The kinds of the value and of everything in it.
    pub fn reach(&mut self, shape: &Shape) -> BTreeSet<Kind> {
        self.reach_through(shape, &|_, _| true)
    }

    pub fn reach_through(
        &mut self,
        shape: &Shape,
        follows: &dyn Fn(&Site, Name) -> bool,
    ) -> BTreeSet<Kind> {
        let (mut pending, mut seen) = (shape.kinds().to_vec(), BTreeSet::new());
        while let Some(kind) = pending.pop() {
            if seen.contains(&kind) {
                continue;
            }
            pending.extend(kind.parts().iter().flat_map(Shape::kinds).cloned());
            if let Kind::Object { site, stored } = kind {
                self.facts.consulted.insert(site);
                for contents in [&self.world.contents, &self.facts.contents] {
                    let parts = contents.range((site, "")..).take_while(|(key, _)| key.0 == site);
                    for (_, held) in parts.filter(|(key, _)| follows(self.world.site(site), key.1))
                    {
                        let held = if stored { held.stored(site) } else { held.clone() };
                        pending.extend(held.kinds().iter().cloned());
                    }
                }
            }
            seen.insert(kind);
        }
        self.spend(seen.len() / 4);
        seen
    }

    pub fn sites_in(&mut self, shape: &Shape) -> BTreeSet<SiteId> {
        if !shape.is_mutable() {
            return BTreeSet::new();
        }
        self.reach(shape).iter().filter_map(Kind::site).collect()
    }

    /// Sites of objects in the value that are seen to be mutable.
    pub fn changeable_sites(&mut self, shape: &Shape) -> BTreeSet<SiteId> {
        self.reach(shape)
            .iter()
            .filter(|kind| self.is_changeable(kind))
            .filter_map(Kind::site)
            .collect()
    }

    pub fn is_changeable(&self, kind: &Kind) -> bool {
        matches!(kind, Kind::Object { .. })
            && !matches!(
                self.world.builtin_type(kind),
                Some("tuple" | "frozenset" | "slice" | VIEW | PROXY)
            )
    }

    pub fn may_be(&self, val: &Val, class: Name) -> bool {
        val.shape.any(|kind| self.world.builtin_type(kind) == Some(class))
    }
}
