//! Where the source mentions a variable or attribute, in its own module and across the package.

use super::Lowering;
use super::shape::Kind;
use super::state::{Key, Owner};
use super::world::{ClassId, ModuleId, ScopeId};
use crate::front::python::modules::Module;
use crate::front::python::syntax::{Form, Mention, Name, ScopeKind, Usage, is_public};
use std::collections::BTreeSet;
use std::sync::Arc;

pub type Found = (ModuleId, Mention);

impl Lowering<'_> {
    /// Other modules of the package in which all the words occur.
    pub fn neighbours(&mut self, module: ModuleId, words: &[&str]) -> Vec<Arc<Module>> {
        let source = Arc::clone(self.world.module(module));
        let mut each = words.iter().map(|word| self.modules.files_with(&source, word));
        let files = each.next().unwrap_or_default();
        let files = each.fold(files, |files, more| {
            files.into_iter().filter(|file| more.contains(file)).collect()
        });
        let read = files.iter().filter_map(|file| self.modules.read(file).ok());
        read.filter(|other| other.name != source.name).collect()
    }

    pub fn variable_mentions(
        &mut self,
        scope: ScopeId,
        name: Name,
        in_package: bool,
    ) -> Vec<Found> {
        let source = Arc::clone(self.world.module(scope.0));
        let own = source.tree.mentions(name).iter().filter(|mention| match mention.form {
            Form::Variable => source.tree.owner(mention.scope, name) == scope.1,
            // A module can get at itself.
            Form::Attribute => scope.1 == 0 && mention.usage == Usage::Bind && !is_public(name),
            Form::OwnAttribute | Form::Imported(_) => false,
        });
        let mut found: Vec<Found> = own.map(|mention| (scope.0, *mention)).collect();
        for other in
            if scope.1 == 0 && in_package { self.neighbours(scope.0, &[name]) } else { Vec::new() }
        {
            let tree = &other.tree;
            let mut aliases: Vec<Name> = tree
                .mentions(name)
                .iter()
                .filter_map(|mention| match mention.form {
                    Form::Imported(alias) => Some(alias),
                    _ => None,
                })
                .collect();
            aliases
                .extend((is_public(name) && !tree.scopes[0].locals.contains(name)).then_some(name));
            let uses = aliases
                .iter()
                .flat_map(|alias| tree.mentions(alias))
                .filter(|m| m.form == Form::Variable && m.usage != Usage::Bind);
            let short = source.name.rsplit('.').next().unwrap_or_default();
            let is_named = !is_public(name) || !tree.mentions(short).is_empty();
            let attributes = tree
                .mentions(name)
                .iter()
                .filter(|mention| mention.form == Form::Attribute && is_named);
            let mentions: Vec<Mention> = uses.chain(attributes).copied().collect();
            if !mentions.is_empty() {
                let id = self.register(Arc::clone(&other));
                found.extend(mentions.into_iter().map(|mention| (id, mention)));
            }
        }
        found
    }

    /// Those that may be about an instance of `class`, if it is given.
    pub fn attribute_mentions(
        &mut self,
        module: ModuleId,
        name: Name,
        class: Option<ClassId>,
    ) -> Vec<Found> {
        let classes: Vec<ClassId> =
            class.map(|class| self.world.class(class).classes().collect()).unwrap_or_default();
        let mut modules: BTreeSet<ModuleId> = classes
            .iter()
            .filter_map(|&c| Some(self.world.class(c).scope?.0))
            .chain([module])
            .collect();
        // A public name in a module that does not know the class is taken to be some other class's.
        let hints: Vec<Name> = match (is_public(name), classes.is_empty()) {
            (true, false) => classes.iter().map(|&class| self.world.class(class).name).collect(),
            _ => vec![name],
        };
        for hint in hints {
            let others = self.neighbours(module, &[name, hint]);
            modules.extend(others.into_iter().map(|other| self.register(other)));
        }
        let mut found = Vec::new();
        for module in modules {
            let source = Arc::clone(self.world.module(module));
            for &mention in source.tree.mentions(name) {
                let is_ours = match (mention.form, self.enclosing_class((module, mention))) {
                    (Form::Variable | Form::Imported(_), _) => false,
                    (Form::OwnAttribute, Some(own)) => {
                        class.is_some_and(|class| self.is_related(own, class))
                    }
                    (Form::OwnAttribute | Form::Attribute, _) => true,
                };
                found.extend(is_ours.then_some((module, mention)));
            }
        }
        found
    }

    /// The class of the method that has the mention.
    pub fn enclosing_class(&self, (module, mention): Found) -> Option<ScopeId> {
        let tree = &self.world.module(module).tree;
        let function = &tree.scopes[tree.function_around(mention.scope)?];
        let is_static = function.decorators.contains(&"staticmethod");
        let is_descriptor =
            matches!(function.name, "__get__" | "__set__" | "__delete__" | "__call__")
                && mention.form != Form::OwnAttribute;
        function
            .parent
            .filter(|&parent| {
                tree.scopes[parent].kind == ScopeKind::Class && !is_static && !is_descriptor
            })
            .map(|parent| ScopeId(module, parent))
    }

    /// Whether one object can be an instance of both.
    pub fn is_related(&self, own: ScopeId, class: ClassId) -> bool {
        let has = |lineage: &super::classes::Class, test: &dyn Fn(ClassId) -> bool| {
            lineage.classes().any(test)
        };
        let is_own = |base: ClassId| self.world.class(base).scope == Some(own);
        let is_unread = self.world.modules[own.0.0].frame.is_none();
        is_unread && self.world.scope(own).bases.contains(&self.world.class(class).name)
            || self
                .world
                .classes
                .iter()
                .any(|both| has(both, &is_own) && has(both, &|base| base == class))
    }

    pub fn home_module(&self, kind: &Kind) -> Option<ModuleId> {
        Some(match *kind {
            Kind::Function(scope, _) => scope.0,
            Kind::Memo(memo) => self.world.memos[memo.0].position.0,
            Kind::Singleton(site) => self.world.site(site).position.0,
            Kind::Class(class) | Kind::Client(class) => {
                self.world.frame(self.world.class(class).frame).scope.0
            }
            _ => return None,
        })
    }

    /// Whether any function may assign the variable or attribute.
    pub fn is_assigned(&mut self, key: &Key) -> bool {
        if let Some(&known) = self.world.assigned.get(key) {
            return known;
        }
        let is_code = self.world.statics.get(key).is_none_or(|val| {
            val.shape.all(|kind| kind.is_named() || !kind.parts().is_empty() && !kind.is_tuple())
        });
        let is_assigned = self.declared_setting(key).is_some()
            || match &key.0 {
                &Owner::Frame(frame) => {
                    let scope = self.world.frame(frame).scope;
                    let mentions = self.variable_mentions(scope, key.1, !is_code);
                    let is_later = |(module, mention): &Found| match (*module == scope.0, scope.1) {
                        (true, 0) => {
                            self.world.module(*module).tree.function_around(mention.scope).is_some()
                        }
                        (true, _) => mention.scope != scope.1,
                        (false, _) => true,
                    };
                    let tree = &self.world.module(scope.0).tree;
                    let is_reflective = scope.1 == 0
                        && scope.0.0 == 0
                        && ["globals", "setattr", "vars"]
                            .iter()
                            .any(|name| !tree.mentions(name).is_empty());
                    is_reflective && !is_code
                        || mentions
                            .iter()
                            .any(|found| found.1.usage == Usage::Bind && is_later(found))
                }
                Owner::Named(_)
                    if key.1.starts_with('.')
                        || key.1.starts_with("__") && key.1.ends_with("__") =>
                {
                    false
                }
                Owner::Named(kind) => self.is_attribute_assigned(kind, key.1, is_code),
                Owner::Entry(_) => false,
            };
        self.world.assigned.insert(key.clone(), is_assigned);
        is_assigned
    }

    pub fn is_field_assigned(&mut self, class: ClassId, name: Name) -> bool {
        let key = Key(Owner::Named(Kind::Client(class)), name);
        if let Some(&known) = self.world.assigned.get(&key) {
            return known;
        }
        let is_method = self
            .definer(class, name)
            .and_then(|class| self.definition(self.world.class(class).scope?, name));
        let is_method =
            is_method.is_some_and(|method| self.world.scope(method).decorators.is_empty());
        let is_assigned = self.is_attribute_assigned(&Kind::Client(class), name, is_method);
        self.world.assigned.insert(key, is_assigned);
        is_assigned
    }

    fn is_attribute_assigned(&mut self, owner: &Kind, name: Name, is_code: bool) -> bool {
        let Some(module) = self.home_module(owner) else { return false };
        let class =
            if let Kind::Class(class) = *owner { Some(class) } else { self.world.class_of(owner) };
        let source = Arc::clone(self.world.module(module));
        let mentions = match is_code && self.defines_anywhere(owner, name) {
            true => source
                .tree
                .mentions(name)
                .iter()
                .map(|mention| (module, *mention))
                .filter(|(_, m)| m.form != Form::Variable)
                .collect(),
            false => self.attribute_mentions(module, name, class),
        };
        let is_later = |&(module, mention): &Found| {
            let tree = &self.world.module(module).tree;
            let function =
                tree.function_around(mention.scope).map(|function| &tree.scopes[function]);
            let is_instance = mention.form == Form::OwnAttribute
                && function.is_some_and(|f| f.parameters[0].name == "self");
            let is_constructor =
                is_instance && function.is_some_and(|function| function.name == "__init__");
            function.is_some()
                && !is_constructor
                && !(is_instance && matches!(owner, Kind::Class(_)))
        };
        let is_reflective = ["setattr", "__dict__", "vars", "__setattr__"]
            .iter()
            .any(|name| !source.tree.mentions(name).is_empty());
        is_reflective && !is_code
            || mentions.iter().any(|found| found.1.usage == Usage::Bind && is_later(found))
    }

    /// Whether the attribute is a method, rather than missing.
    fn defines_anywhere(&self, owner: &Kind, name: Name) -> bool {
        match *owner {
            Kind::Class(class) => self.world.classes.iter().enumerate().any(|(id, both)| {
                both.classes().any(|base| base == class) && self.defines(ClassId(id), name)
            }),
            _ => self.world.class_of(owner).is_some_and(|class| self.defines(class, name)),
        }
    }
}
