//! Finds the public entries that can touch the target's state.
//!
//! Code can only reach an object through a name that holds it. So the search starts at the names of
//! the state, goes to the functions that mention them, and on through private ones to their callers.

use std::collections::BTreeSet;
use std::sync::Arc;

use indexmap::IndexMap;

use super::Lowering;
use super::calls::DEFAULT;
use super::entries::Entry;
use super::mentions::Found;
use super::shape::{Kind, Shape};
use super::slots::Root;
use super::state::{Key, Owner};
use super::world::{
    BUILTIN_PART, Frame, FrameId, Holder, ITERATOR, ModuleId, Position, ScopeId, SlotId,
};
use crate::front::python::known;
use crate::front::python::syntax::{Form, Mention, Name, Usage, is_public};
use crate::verdict::Reason;

/// Names through which code can assign what it does not name.
const ATTRIBUTE_REFLECTION: [Name; 10] = [
    "setattr",
    "delattr",
    "getattr",
    "attrgetter",
    "vars",
    "__dict__",
    "__setattr__",
    "__delattr__",
    "copy",
    "deepcopy",
];
/// A dataclass's generated code assigns all its fields.
const DATACLASS_REFLECTION: [Name; 2] = ["replace", "__init__"];
const MODULE_REFLECTION: [Name; 8] = [
    "globals",
    "exec",
    "eval",
    "modules",
    "__globals__",
    "__defaults__",
    "__kwdefaults__",
    "__closure__",
];

/// What can be done with a value that matters.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reach {
    Assigned,
    /// It can also be edited or called.
    Used,
    /// So can its elements.
    Browsed,
}

#[derive(Default)]
pub struct Search {
    /// With whether no client is known to make the call.
    pub entries: IndexMap<Entry, bool>,
    exposed: BTreeSet<Kind>,
    keys: BTreeSet<(Key, Reach)>,
    needed: BTreeSet<ScopeId>,
}

impl Lowering<'_> {
    pub fn search_slot(&mut self, search: &mut Search, slot: SlotId) {
        let shape = self.slot_shape(slot);
        let reach = self.reach_of(&shape);
        match self.root(slot).clone() {
            Root::Key(key) => self.search_key(search, &key, reach),
            Root::Field(class, BUILTIN_PART) => {
                self.check_inherited_edits(slot, class);
                self.search_methods(search, &Kind::Class(class))
            }
            Root::Field(class, name) => {
                // Reading a base's `cached_property` through `super()` stores under the same name.
                let definers = self.world.class(class).classes();
                let definers = definers.filter(|&base| self.definer(base, name) == Some(base));
                let reach = if definers.count() > 1 { Reach::Browsed } else { reach };
                self.search_attribute(search, &Kind::Client(class), name, reach)
            }
            Root::Memo(memo) => self.expose(search, &Kind::Memo(memo)),
            Root::Object(_) | Root::Items(_) => {}
        }
        for site in self.changeable_sites(&shape) {
            self.expose(search, &Kind::Object { site, stored: false });
        }
    }

    /// Clients can edit a subclass of `list`, `set` or `dict` with the methods that it inherits.
    fn check_inherited_edits(&mut self, contents: SlotId, class: super::ClassId) {
        let info = self.world.class(class);
        let Some(builtin) = info.builtin_part() else { return };
        let is_inherited = |method: &Name| {
            known::member(builtin, method).is_some() && !self.defines(class, method)
        };
        let method = ["append", "add", "update", "pop", "clear"].into_iter().find(is_inherited);
        let feeds_a_cache = !self.facts.slots[contents.0].is_cache
            && self.facts.slots.values().any(|slot| slot.is_cache);
        if let Some(method) = method.filter(|_| feeds_a_cache && is_public(info.name)) {
            let message =
                format!("`{}` inherits `{builtin}.{method}`, which clears no cache", info.name);
            let place = self.world.span(self.facts.slots[contents.0].position);
            let reason = Reason::new("shared-object", message, &place);
            self.rule_out(reason.with_subject("an inherited way to edit"));
        }
    }

    /// Code that can reach state without naming it.
    pub fn search_unnamed(&mut self, search: &mut Search) {
        let package = self.world.modules[0].module.package();
        for module in self.round.modules_read.clone() {
            let source = Arc::clone(self.world.module(module));
            if module.0 == 0 || package.is_some() && source.package() == package {
                let mentions = MODULE_REFLECTION
                    .iter()
                    .flat_map(|name| source.tree.mentions(name).iter().map(move |m| (name, m)));
                let is_builtin = |(name, mention): &(&Name, &Mention)| {
                    (mention.form == Form::Variable)
                        == matches!(**name, "globals" | "exec" | "eval")
                };
                mentions
                    .filter(is_builtin)
                    .for_each(|(_, mention)| self.need(search, (module, *mention)));
            }
        }
        for name in self.facts.aliases.clone() {
            let mentions = self.attribute_mentions(ModuleId(0), name, None);
            mentions
                .into_iter()
                .filter(|(_, m)| m.usage != Usage::Test)
                .for_each(|found| self.need(search, found));
        }
    }

    fn reach_of(&mut self, shape: &Shape) -> Reach {
        let kinds = self.reach(shape);
        let is_lazy = |kind: &Kind| {
            matches!(self.world.builtin_type(kind), Some(ITERATOR | "collections.defaultdict"))
        };
        let is_deep = kinds.iter().any(is_lazy) || {
            let elements = self.values(shape);
            !self.changeable_sites(&elements).is_empty()
                || shape.any(|kind| self.world.class_of(kind).is_some() && kind.site().is_some())
        };
        let is_used = kinds.iter().any(|kind| self.is_changeable(kind))
            || shape.any(|kind| matches!(kind, Kind::Held(_)));
        if is_deep {
            Reach::Browsed
        } else if is_used {
            Reach::Used
        } else {
            Reach::Assigned
        }
    }

    fn search_key(&mut self, search: &mut Search, key: &Key, reach: Reach) {
        if !search.keys.insert((key.clone(), reach)) {
            return;
        }
        match &key.0 {
            &Owner::Frame(frame) => {
                let scope = self.world.frame(frame).scope;
                for (module, mention) in self.variable_mentions(scope, key.1, true) {
                    if !matters(&mention, reach) {
                        continue;
                    } else if scope.1 == 0 {
                        self.need_or_patch(search, (module, mention), key);
                    } else if let Some(inner) = self.child_of(scope, mention.scope) {
                        self.expose_closure(search, inner, frame);
                    }
                }
            }
            Owner::Named(kind) if key.1.starts_with(DEFAULT) || key.1 == "__wrapped__" => {
                self.expose(search, kind)
            }
            Owner::Named(kind) => self.search_attribute(search, kind, key.1, reach),
            Owner::Entry(_) => {}
        }
    }

    fn search_attribute(&mut self, search: &mut Search, owner: &Kind, name: Name, reach: Reach) {
        let Some(module) = self.home_module(owner) else { return };
        let class =
            if let Kind::Class(class) = *owner { Some(class) } else { self.world.class_of(owner) };
        let mut mentions = self.attribute_mentions(module, name, class);
        mentions.retain(|(_, mention)| matters(mention, reach));
        let modules = class.map(|class| {
            self.world
                .class(class)
                .classes()
                .filter_map(|c| self.world.class(c).scope)
                .collect::<Vec<_>>()
        });
        let modules: BTreeSet<ModuleId> =
            modules.into_iter().flatten().map(|scope| scope.0).chain([module]).collect();
        for module in modules {
            let source = Arc::clone(self.world.module(module));
            let is_data = class.is_some_and(|class| self.world.class(class).is_data);
            let names =
                ATTRIBUTE_REFLECTION.iter().chain(DATACLASS_REFLECTION.iter().filter(|_| is_data));
            let reflective = names.flat_map(|name| source.tree.mentions(name));
            let reflective = reflective.filter(|mention| {
                self.enclosing_class((module, **mention))
                    .is_none_or(|own| class.is_some_and(|class| self.is_related(own, class)))
            });
            mentions.extend(
                reflective.map(|mention| (module, Mention { form: Form::Attribute, ..*mention })),
            );
        }
        if let Kind::Singleton(_) = owner {
            // Its own methods run only for those who hold it.
            mentions.retain(|&found| {
                self.enclosing_class(found)
                    .is_none_or(|own| class.is_none_or(|class| !self.is_related(own, class)))
            });
            self.expose(search, owner);
        }
        mentions.into_iter().for_each(|found| self.need(search, found));
    }

    /// Finds who can get hold of something that import made.
    pub fn expose(&mut self, search: &mut Search, kind: &Kind) {
        if !search.exposed.insert(kind.clone()) {
            return;
        }
        let is_code = matches!(kind, Kind::Function(..) | Kind::Memo(_));
        for holder in self.world.holders.get(kind).cloned().unwrap_or_default() {
            match holder {
                Holder::Container(site) => {
                    self.expose_container(search, site);
                    if is_code {
                        search.entries.entry(Entry::Value(kind.clone())).or_insert(true);
                    }
                }
                Holder::Key(key) if kind.site().is_some() => {
                    let shape = self
                        .world
                        .statics
                        .get(&key)
                        .map(|val| val.shape.clone())
                        .unwrap_or_default();
                    let is_global = matches!(key.0, Owner::Frame(frame) if self.world.frame(frame).scope.1 == 0);
                    if is_global && is_public(key.1) && shape.any(Kind::is_bound) {
                        search.entries.insert(Entry::Global(key.clone()), false);
                    }
                    let reach = self.reach_of(&shape).max(Reach::Used);
                    self.search_key(search, &key, reach);
                }
                Holder::Key(key) => self.expose_through(search, kind, &key),
            }
        }
    }

    fn expose_container(&mut self, search: &mut Search, site: super::SiteId) {
        let container = Kind::Object { site, stored: false };
        for holder in self.world.holders.get(&container).cloned().unwrap_or_default() {
            match holder {
                Holder::Key(key) => self.search_key(search, &key, Reach::Browsed),
                Holder::Container(outer) if search.exposed.insert(Kind::Held(outer)) => {
                    self.expose_container(search, outer)
                }
                Holder::Container(_) => {}
            }
        }
    }

    /// `key` holds a function, memo, class or singleton.
    fn expose_through(&mut self, search: &mut Search, kind: &Kind, key: &Key) {
        let entry = match &key.0 {
            Owner::Frame(frame) if self.world.frame(*frame).scope.1 == 0 => {
                Entry::Global(key.clone())
            }
            &Owner::Named(Kind::Class(class)) => Entry::Member(Kind::Class(class), key.1),
            Owner::Named(owner @ (Kind::Function(..) | Kind::Memo(_)))
                if is_public(key.1) && key.1 != "__wrapped__" =>
            {
                Entry::Member(owner.clone(), key.1)
            }
            _ => return self.search_key(search, key, Reach::Browsed),
        };
        if is_public(key.1) || self.round.target.as_ref() == Some(&entry) {
            search.entries.insert(entry.clone(), false);
            if let Kind::Singleton(_) = kind {
                self.search_methods(search, kind);
            }
            // Callers count as clients, unless they get something that clients are assumed not to edit.
            if !self.facts.sharing.contains(&entry)
                && !matches!(kind, Kind::Singleton(_))
                && !matches!(key.1, "__init__" | "__get__")
            {
                return;
            }
        }
        let mentions = match key.0 {
            Owner::Frame(frame) => {
                self.variable_mentions(self.world.frame(frame).scope, key.1, true)
            }
            Owner::Named(ref owner) => {
                let class = if let Kind::Class(class) = *owner { Some(class) } else { None };
                self.home_module(owner)
                    .map_or(Vec::new(), |module| self.attribute_mentions(module, key.1, class))
            }
            Owner::Entry(_) => Vec::new(),
        };
        let is_function = self
            .world
            .statics
            .get(key)
            .is_some_and(|val| matches!(val.shape.only(), Some(Kind::Function(..))));
        let used: Vec<Found> =
            mentions.into_iter().filter(|(_, m)| m.usage != Usage::Bind || !is_function).collect();
        let is_passed = used.iter().any(|(_, mention)| {
            mention.usage == Usage::Other && !matches!(mention.form, Form::Imported(_))
        });
        let tree = self.home_module(kind).map(|module| &self.world.module(module).tree);
        let is_looked_up = used.is_empty()
            && tree.is_some_and(|tree| {
                ["getattr", "globals"].iter().any(|name| !tree.mentions(name).is_empty())
            });
        if is_function && (is_passed || is_looked_up) {
            search.entries.entry(entry).or_insert(true);
        }
        used.into_iter().for_each(|found| self.need(search, found));
    }

    /// The public methods of a class, or of a singleton that clients can get at.
    fn search_methods(&mut self, search: &mut Search, owner: &Kind) {
        let class =
            if let Kind::Class(class) = *owner { Some(class) } else { self.world.class_of(owner) };
        for class in class
            .map(|class| self.world.class(class).classes().collect::<Vec<_>>())
            .unwrap_or_default()
        {
            let holder = Owner::Named(Kind::Class(class));
            let is_hook = |name| {
                matches!(
                    name,
                    "__init__"
                        | "__new__"
                        | "__call__"
                        | "__get__"
                        | "__set__"
                        | "__delete__"
                        | "__set_name__"
                )
            };
            let scope = self.world.class(class).scope;
            let names = self.world.attributes_of(&holder).map(|(key, _)| key.1);
            let names: Vec<Name> =
                names.filter(|&name| is_public(name) && !is_hook(name)).collect();
            for name in names
                .into_iter()
                .filter(|name| scope.is_some_and(|scope| self.definition(scope, name).is_some()))
            {
                let owner =
                    if let Kind::Class(_) = owner { Kind::Class(class) } else { owner.clone() };
                search.entries.insert(Entry::Member(owner, name), false);
            }
        }
    }

    fn need_or_patch(&mut self, search: &mut Search, (module, mention): Found, key: &Key) {
        let is_imported_here =
            matches!(key.0, Owner::Frame(frame) if self.world.frame(frame).scope.0 == module);
        if self.world.module(module).tree.function_around(mention.scope).is_some() {
            self.need(search, (module, mention));
        } else if !is_imported_here && !matches!(mention.form, Form::Imported(_)) {
            // Another module does something with it on import.
            self.import(module);
        }
    }

    /// The function with this mention may touch the state.
    fn need(&mut self, search: &mut Search, (module, mention): Found) {
        if let Some(function) = self.world.module(module).tree.function_around(mention.scope) {
            self.need_function(search, ScopeId(module, function));
        }
    }

    fn need_function(&mut self, search: &mut Search, scope: ScopeId) {
        if !search.needed.insert(scope) {
            return;
        }
        let is_news = self.facts.needed.insert(scope);
        self.learn(is_news);
        self.import(scope.0);
        let instances = self.instances(scope);
        instances.iter().for_each(|function| self.expose(search, function));
        let source = Arc::clone(self.world.module(scope.0));
        let definition = &source.tree.scopes[scope.1];
        let outer = definition.parent.and_then(|parent| source.tree.function_around(parent));
        let escapes = definition.name.starts_with('<')
            || !definition.decorators.is_empty()
            || source
                .tree
                .mentions(definition.name)
                .iter()
                .any(|mention| mention.usage == Usage::Other);
        if let Some(outer) = outer.filter(|_| instances.is_empty()) {
            self.need_function(search, ScopeId(scope.0, outer));
        }
        if instances.is_empty() && escapes {
            let frame = self.lost_frame(ScopeId(scope.0, definition.parent.unwrap_or(0)));
            search.entries.entry(Entry::Value(Kind::Function(scope, frame))).or_insert(true);
        }
    }

    fn expose_closure(&mut self, search: &mut Search, scope: ScopeId, frame: FrameId) {
        let is_news = self.facts.needed.insert(scope);
        self.learn(is_news);
        self.expose(search, &Kind::Function(scope, frame));
    }

    /// A frame of the scope whose variables are not known.
    fn lost_frame(&mut self, scope: ScopeId) -> FrameId {
        let Some(parent) = self.world.scope(scope).parent else { return self.import(scope.0) };
        let outer = Some(self.lost_frame(ScopeId(scope.0, parent)));
        FrameId(
            self.world.frames.insert_full(Frame { scope, outer, caller: None, imported: false }).0,
        )
    }

    /// The function objects that import made of a `def`, and left somewhere.
    pub fn instances(&self, scope: ScopeId) -> Vec<Kind> {
        let all =
            self.world.holders.range(Kind::Function(scope, FrameId(0))..).map(|(kind, _)| kind);
        all.take_while(|kind| matches!(kind, Kind::Function(own, _) if *own == scope))
            .cloned()
            .collect()
    }

    /// The function directly inside `scope` that is or holds `inner`.
    fn child_of(&self, scope: ScopeId, inner: usize) -> Option<ScopeId> {
        let tree = &self.world.module(scope.0).tree;
        let child =
            tree.outwards(inner).find(|&outer| tree.scopes[outer].parent == Some(scope.1))?;
        Some(ScopeId(scope.0, child))
    }

    /// Whether the mention of the attribute that is being lowered cannot edit a value of the shape.
    pub fn is_harmless_here(&mut self, name: Name, shape: &Shape) -> bool {
        let (reach, source) = (self.reach_of(shape), Arc::clone(self.world.module(self.here.0)));
        let mut here = source
            .tree
            .mentions(name)
            .iter()
            .filter(|mention| Position::new(self.here.0, mention.range) == self.here);
        here.next().is_some_and(|mention| !matters(mention, reach))
    }
}

fn matters(mention: &Mention, reach: Reach) -> bool {
    match mention.usage {
        Usage::Bind => true,
        Usage::Test => false,
        Usage::Call | Usage::Other => reach >= Reach::Used,
        Usage::Browse => reach == Reach::Browsed,
    }
}
