//! Imports and module variables.
//!
//! A small library's own modules are analysed whole. In a slice, and of an installed module, only
//! the statements that bear on a variable in use are.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::rules::{Rule, Seek, Then};
use super::{CLIENT, Solver};
use crate::front::python::code::{Code, Op, OpId, OpKind};
use crate::front::python::known;
use crate::front::python::program::{self, Location, Module, Origin};
use crate::front::python::summary::Loaded;
use crate::front::python::summary::facts::{Args, Exposure, Fact, Role};
use crate::front::python::summary::objects::*;
use crate::front::python::syntax::{Form, Import, Name, ScopeKind, Usage, intern, is_public};

#[derive(Default)]
pub struct Loading {
    /// For a module that is analysed on demand, the statements that each variable still waits for.
    dormant: FxHashMap<ModuleId, FxHashMap<Name, Vec<Range<usize>>>>,
    awake: FxHashSet<(ModuleId, usize)>,
    considered: FxHashSet<ModuleId>,
    writers: FxHashSet<(ModuleId, usize)>,

    stars: FxHashMap<ModuleId, Vec<ModuleId>>,
}

impl Solver<'_> {
    pub(super) fn join_library(&mut self, file: &Path) {
        let module = self.module(Location::Source(file.to_owned()));
        self.load(module);
    }

    pub(super) fn module(&mut self, location: Location) -> ModuleId {
        let entry = self.s.modules.entry(location);
        let id = ModuleId(entry.index() as u32);
        entry.or_default();
        id
    }

    pub(super) fn module_of(&mut self, source: &Module) -> ModuleId {
        let id = self.module(match source.origin {
            Origin::Model if source.file.is_relative() => Location::Described(source.name),
            _ => Location::Source(source.file.clone()),
        });
        self.load(id);
        id
    }

    fn load(&mut self, id: ModuleId) {
        let (location, loaded) = self.s.module_entry(id);
        if loaded.is_tried {
            return;
        }
        let source = match location {
            Location::Source(file) => self.modules.read(file).map_err(|_| file.clone()),
            Location::Described(name) => match self.modules.model(name) {
                Some(model) => Ok(model),
                None => return,
            },
            Location::Folders(_) | Location::NoSource(_) => return,
        };
        self.s.modules[id.index()].is_tried = true;
        let source = match source {
            Ok(source) => source,
            Err(file) if self.request.files.contains(&file) => return self.s.unreadable.push(file),
            Err(_) => return,
        };
        let is_member = match self.uses {
            Some(_) => self.s[id].is_member,
            None => source.origin == Origin::Project || self.request.has(&source.file),
        };
        let (body, code) = (self.new_body(Role::Import, id), Arc::clone(source.code(0)));
        self.s.bodies[body.index()].once = Some(0);
        let loaded = Loaded { source: Some(Arc::clone(&source)), body, is_member, is_tried: true };
        self.s.modules[id.index()] = loaded;
        self.attach_code(body, Arc::clone(&code));
        let stars = code.ops.iter().filter_map(|op| match &op.kind {
            OpKind::ImportAll(import) => self.locate(id, import, None).pop(),
            _ => None,
        });
        let stars = stars.collect();
        self.loading.stars.insert(id, stars);
        if self.s.is_library_model(id) {
            // It is small, and clients use it only through the library.
            return self.waiting.push(body);
        } else if !is_member {
            return self.put_to_sleep(id, body);
        }
        let object = self.make(Object::Module(id));
        self.expose(object, Exposure::Seen);
        if self.s.is_slice {
            return self.put_to_sleep(id, body);
        }
        self.waiting.push(body);
        if !self.request.has(&source.file)
            && source.package.is_some()
            && self.s.packages.insert(source.package.clone())
        {
            self.modules.library(&source).iter().for_each(|file| self.join_library(file));
        }
    }

    fn put_to_sleep(&mut self, module: ModuleId, body: BodyId) {
        let Some(code) = self.s[body].code.clone() else { return };
        let mut dormant: FxHashMap<Name, Vec<Range<usize>>> = FxHashMap::default();
        for statement in &code.statements {
            let ops = &code.ops[statement.clone()];
            let last = ops.last().map(|op| &op.kind);
            // The index has the library's other uses of a variable.
            let only_binds =
                self.s[module].is_member || matches!(last, Some(OpKind::StoreGlobal(_)));
            for op in ops {
                let name = match op.kind {
                    OpKind::StoreGlobal(name) => name,
                    OpKind::LoadGlobal(name) if !only_binds => name,
                    _ => continue,
                };
                dormant.entry(name).or_default().push(statement.clone());
            }
        }
        self.loading.dormant.insert(module, dormant);
    }

    /// Analyses what gives the variable its value, and lets clients call what may change it.
    pub(super) fn wake(&mut self, module: ModuleId, name: Name) {
        let Some(statements) = self.loading.dormant.get_mut(&module).map(|all| all.remove(name))
        else {
            return;
        };
        statements
            .into_iter()
            .flatten()
            .for_each(|statement| self.wake_statement(module, statement));

        if self.s[module].is_member {
            return;
        }
        let source = Arc::clone(self.s.source(module));
        let tree = &source.tree;
        let is_code = tree.scopes.iter().any(|scope| scope.parent == Some(0) && scope.name == name);
        let may_edit = !is_code && self.holds_container(module, name);
        for mention in tree.mentions(name).iter().filter(|it| it.form == Form::Variable) {
            let may_change =
                mention.usage == Usage::Bind || may_edit && mention.usage == Usage::Other;
            let is_function = |&it: &usize| tree.scopes[it].kind == ScopeKind::Function;
            let writer = tree.outwards(mention.scope).filter(is_function).last();
            if let Some(writer) =
                writer.filter(|_| may_change && tree.owner(mention.scope, name) == 0)
            {
                self.wake_writer(module, writer);
            }
        }
    }

    fn holds_container(&self, module: ModuleId, name: Name) -> bool {
        let Some(code) = &self.s[self.s[module].body].code else { return false };
        code.ops.iter().any(|op| match op.kind {
            OpKind::StoreGlobal(stored) if stored == name => match &code[op.args[0]].kind {
                OpKind::Display(class) => *class != "tuple",
                kind => matches!(kind, OpKind::Call(_) | OpKind::Method(..) | OpKind::Load(_)),
            },
            _ => false,
        })
    }

    /// Wakes the variables of one of the library's modules that start so, if they are few.
    pub(super) fn wake_all(&mut self, module: Ref, prefix: Name) {
        const MAX_VARIABLES: usize = 24;
        let Object::Module(id) = self.s[module] else { return };
        self.load(id);
        let Some(source) = self.s[id].source.clone().filter(|_| self.s[id].is_member) else {
            return;
        };
        let names =
            Vec::from_iter(source.tree.scopes[0].locals.iter().filter(|it| it.starts_with(prefix)));
        if names.len() <= MAX_VARIABLES {
            names
                .into_iter()
                .for_each(|name| _ = self.field(module.object(), Field::Attribute(name)));
        }
    }

    /// Clients may call a function of an installed module that may change one of its variables.
    fn wake_writer(&mut self, module: ModuleId, scope: usize) {
        let (body, source) = (self.s[module].body, Arc::clone(self.s.source(module)));
        if !self.loading.writers.insert((module, scope)) {
            return;
        }
        self.slice.woken.insert((module, scope), super::slice::Urgency::Idle);
        let (function, ignored) =
            (self.make(Object::Function(scope, body)).aged(), self.discarded());
        self.call(CLIENT, function, Args::CLIENT, ignored);
        let name = source.tree.scopes[scope].name;
        let is_about_it = |op: &Op| match op.kind {
            OpKind::LoadGlobal(used) => used == name,
            OpKind::Function(defined) => defined == scope,
            _ => false,
        };
        for statement in &source.code(0).statements {
            if source.code(0).ops[statement.clone()].iter().any(is_about_it) {
                self.wake_statement(module, statement.clone());
            }
        }
    }

    pub(super) fn is_statement_awake(&self, module: ModuleId, start: usize) -> bool {
        self.loading.awake.contains(&(module, start))
    }

    pub(super) fn wake_statement(&mut self, module: ModuleId, statement: Range<usize>) {
        let body = self.s[module].body;
        if let Some(code) = self.s[body].code.clone()
            && self.loading.awake.insert((module, statement.start))
        {
            let outer = self.focus.current.take();
            self.slice.spent += statement.len() / super::slice::TOP_LEVEL_DISCOUNT;
            statement.for_each(|op| self.analyse(At(body, OpId(op as u32)), &code));
            self.focus.current = outer;
        }
    }

    fn locate(&mut self, from: ModuleId, import: &Import, member: Option<Name>) -> Vec<ModuleId> {
        let chain = self.modules.imported(self.s.source(from), import, member);
        chain.iter().map(|it| self.module(it.clone())).collect()
    }

    pub(super) fn import(&mut self, at: At, import: &Import, member: Option<Name>, to: NodeId) {
        let from = self.s[at.0].module;
        let Some(last) = self.locate(from, import, None).pop() else { return };
        let chain = self.locate(from, import, member);
        let is_certain = |code: &Arc<Code>| code.is_certain_import(at.1);
        if matches!(self.s[at.0].role, Role::Import)
            && self.s[at.0].code.as_ref().is_some_and(is_certain)
        {
            self.s.imports.entry(from).or_default().extend(&chain);
        }
        for &module in &chain {
            if !self.s.is_slice
                && !self.s[module].is_tried
                && self.loading.considered.insert(module)
                && self.s.is_project_file(module)
            {
                self.load(module);
            }
        }
        let module = self.make(Object::Module(last));
        match member {
            Some(name) => self.get(at, module, name, Seek::Everywhere, Then::Give(to)),
            None => self.add(to, module),
        }
    }

    pub(super) fn import_by_name(&mut self, at: At, name: Ref, to: NodeId) {
        let from = self.s[at.0].module;
        match self.s[name] {
            Object::Text(name) if name == self.s.source(from).name => {
                self.give(to, Object::Module(from))
            }
            Object::Text(name) if !name.starts_with('.') => {
                self.import(at, &Import { level: 0, module: name }, None, to)
            }
            _ => {
                self.note(at, Fact::Reflects("a module's name"));
                self.give(to, if self.s.is_slice { Object::STRAY } else { Object::LOST });
                self.lose_modules();
            }
        }
    }

    /// A slice has this from its index.
    pub(super) fn lose_modules(&mut self) {
        if self.s.is_slice || std::mem::replace(&mut self.s.has_lost_modules, true) {
            return;
        }
        for index in 0..self.s.modules.len() {
            let module = self.make(Object::Module(ModuleId(index as u32)));
            if self.s.modules[index].is_member {
                self.expose(module, Exposure::Lost);
            }
        }
    }

    pub(super) fn load_global(&mut self, at: At, name: Name, to: NodeId) {
        let id = self.s[at.0].module;
        let (module, source) = (self.make(Object::Module(id)), Arc::clone(self.s.source(id)));
        self.note_read(at, module, Field::Attribute(name));
        self.flow_out(module, Field::Attribute(name), to);
        let is_bound = source.tree.scopes[0].locals.contains(name);
        let is_builtin = known::lookup(name).is_some();
        if is_builtin && (!is_bound || !self.s.is_always_bound(id, name) || at.0 == self.s[id].body)
        {
            self.known_name(at, name, to);
        } else if !is_bound && !self.is_defined_elsewhere(id, name) {
            self.give(to, Object::Foreign(name));
        }
    }

    fn is_defined_elsewhere(&mut self, module: ModuleId, name: Name) -> bool {
        let source = Arc::clone(self.s.source(module));
        name.starts_with("__")
            || source.is_rebound(name)
            || !self.exporters(module, name, &mut Vec::new()).is_empty()
    }

    /// Gives a variable what it has without being assigned.
    pub(super) fn resolve_variable(&mut self, id: ModuleId, name: Name, node: NodeId) {
        self.load(id);
        let (location, loaded) = self.s.module_entry(id);
        let (location, source) = (location.clone(), loaded.source.clone());
        if let Some(inner) = self.modules_within(&location, name) {
            let inner = self.module(inner);
            self.give(node, Object::Module(inner));
        }
        let Some(source) = source else { return };
        match name {
            "__name__" => self.give(node, Object::Text(source.name)),
            "__file__" | "__doc__" | "__package__" => self.give(node, Object::STR),
            "__path__" | "__spec__" | "__loader__" => self.give(node, Object::ANY),
            "__builtins__" => self.give(node, Object::LOST),
            _ => {}
        }
        self.wake(id, name);
        for exporter in self.exporters(id, name, &mut Vec::new()) {
            let (exporter, at) =
                (self.only_of(Object::Module(exporter)), At(self.s[id].body, OpId(0)));
            self.watch(exporter, at, Rule::Get(name, Seek::Own, Then::Give(node)));
        }
    }

    fn modules_within(&self, location: &Location, name: Name) -> Option<Location> {
        let is_bound_here = matches!(location, Location::Described(outer) if !program::has_model(&format!("{outer}.{name}")));
        self.modules.inside(location, name).filter(|_| !is_bound_here)
    }

    /// The modules from which `import *` may bring the name.
    fn exporters(
        &mut self,
        module: ModuleId,
        name: Name,
        path: &mut Vec<ModuleId>,
    ) -> Vec<ModuleId> {
        let mut stars = self.loading.stars.get(&module).cloned().unwrap_or_default();
        path.push(module);
        stars.retain(|star| !path.contains(star));
        stars.retain(|&star| {
            self.load(star);
            match (self.s.module_entry(star).0.clone(), self.s[star].source.clone()) {
                (Location::Described(outer), model) => {
                    let real = self.modules.real_module(outer);
                    let is_real = |file: &Path| {
                        self.modules
                            .read(file)
                            .is_ok_and(|it| it.tree.scopes[0].locals.contains(name))
                    };
                    known::exactly(&format!("{outer}.{name}")).is_some()
                        || model.is_some_and(|model| model.tree.scopes[0].locals.contains(name))
                        || is_public(name)
                            && matches!(&real, Location::Source(file) if is_real(file))
                }
                (_, Some(source)) => {
                    let (top, mentions) = (&source.tree.scopes[0], source.tree.mentions(name));
                    let is_listed = mentions.iter().any(|it| it.form == Form::Attribute);
                    (!name.starts_with('_') || is_listed && top.locals.contains("__all__"))
                        && (top.locals.contains(name)
                            || !self.exporters(star, name, path).is_empty())
                }
                (Location::Folders(_), None) => false,
                (_, None) => !name.starts_with('_') && known::lookup(name).is_none(),
            }
        });
        stars
    }

    pub(super) fn module_attribute(
        &mut self,
        at: At,
        id: ModuleId,
        name: Name,
        seek: Seek,
        then: Then,
    ) {
        self.load(id);
        let (module, to) = (self.make(Object::Module(id)), self.destination(at, then));
        let (location, loaded) = self.s.module_entry(id);
        let (location, source) = (location.clone(), loaded.source.clone());
        let is_bound = source.as_ref().is_some_and(|it| it.tree.scopes[0].locals.contains(name));
        // The library may assign a variable of any module.
        self.note_read(at, module, Field::Attribute(name));
        self.flow_out(module, Field::Attribute(name), to);
        match (&location, source) {
            _ if is_bound => {}
            (Location::Described(outer), _) => self.described_member(at, outer, name, to),
            (Location::NoSource(outer), _) => self.give(to, foreign_member(outer, name)),
            (Location::Source(file), None) => {
                let outer = file.file_stem().unwrap_or_default().to_string_lossy();
                self.give(to, foreign_member(&outer, name));
            }
            _ if self.modules.inside(&location, name).is_some() => {}
            (_, Some(source)) if source.tree.scopes[0].locals.contains("__getattr__") => {
                let name = self.only_of(Object::Text(name));
                let args = self.positional(&[name]);
                if seek != Seek::Own {
                    self.get(at, module, "__getattr__", Seek::Own, Then::Call(args, to));
                }
            }
            (_, Some(_)) if self.is_defined_elsewhere(id, name) => {}
            (_, Some(source)) if !self.s[id].is_member => {
                self.give(to, foreign_member(source.name, name))
            }
            (_, Some(_)) => {}
            (Location::Folders(_), None) => self.give(to, Object::Foreign(name)),
        }
    }

    fn described_member(&mut self, at: At, outer: Name, name: Name, to: NodeId) {
        let full = if outer == "builtins" { name } else { intern(&format!("{outer}.{name}")) };
        if known::exactly(full).is_none() && (known::has_module(full) || program::has_model(full)) {
            let inner = self.module(Location::Described(full));
            return self.give(to, Object::Module(inner));
        } else if known::lookup(full).is_some() {
            return self.known_name(at, full, to);
        }
        let real = self.modules.real_module(outer);
        let real = self.module(real);
        self.module_attribute(at, real, name, Seek::Everywhere, Then::Give(to));
    }

    /// Clients import the module, and use its public names.
    pub(super) fn open_module(&mut self, module: Ref, id: ModuleId, exposure: Exposure) {
        if !self.s[id].is_member {
            return;
        }
        self.load(id);
        let source = Arc::clone(self.s.source(id));
        for (index, definition) in source.definitions().iter().enumerate() {
            if definition.owner == 0 && self.is_callable_by_clients(id, definition) {
                self.driver(id, module.object(), index, true);
            }
        }
        let names = self.names(module.object());
        self.watch_with(names, CLIENT, Rule::ExposeAttribute(exposure), module);
        self.list_sought(module, exposure);
    }

    /// Whether the variable is a public name of another of the library's modules.
    pub(super) fn is_reexport(&mut self, module: ModuleId, name: Name) -> bool {
        let Some(code) = self.s[self.s[module].body].code.clone() else { return false };
        let stores = self.s.source(module).stores_of(name).to_vec();
        if stores.is_empty() {
            return !self.exporters(module, name, &mut Vec::new()).is_empty()
                && self
                    .s
                    .source(module)
                    .tree
                    .mentions(name)
                    .iter()
                    .all(|it| it.usage != Usage::Bind);
        }
        let is_rebound = self.s.source(module).is_rebound(name);
        !is_rebound && stores.iter().all(|&store| {
            matches!(code[code[store].args[0]].kind, OpKind::Import(_, Some(member)) if is_public(member))
        })
    }
}

pub(super) fn foreign_member(outer: &str, name: Name) -> Object {
    const MAX_PARTS: usize = 5;
    match outer.split('.').count() < MAX_PARTS && !(name.ends_with("__") && outer.ends_with("__")) {
        true => Object::Foreign(intern(&format!("{outer}.{name}"))),
        false => Object::Foreign(intern(outer)),
    }
}
