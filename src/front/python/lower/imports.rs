//! Imports. A module's body is run when something in it is first needed.

use std::sync::Arc;

use super::shape::{Kind, Shape};
use super::state::{Content, Key, Owner, State, Val};
use super::variables::LIVE;
use super::world::{Frame, FrameId, Holder, Loaded, ModuleId, Position, ScopeId, SiteId};
use super::{Activity, Flow, Lowering, Mode, intrinsics};
use crate::front::python::known::{self, Effect};
use crate::front::python::modules::{self, Location, Module};
use crate::front::python::syntax::{self, Import, Name, StmtKind, intern};
use crate::front::python::term;
use crate::ir::Expr;
use crate::verdict::Assumption;

/// Dotted names that the table has members of, and that are not files.
const NAMESPACES: [Name; 4] = ["os.path", "sys.stderr", "sys.stdout", "collections.abc"];
const MAX_REEXPORTS: usize = 16;

impl Lowering<'_> {
    pub fn register(&mut self, module: Arc<Module>) -> ModuleId {
        let next = ModuleId(self.world.modules.len());
        let id = *self.world.module_ids.entry(module.name).or_insert(next);
        if id == next {
            self.world.modules.push(Loaded {
                module,
                frame: None,
                stars: Vec::new(),
                assumptions: Vec::new(),
            });
        }
        id
    }

    fn locate(&mut self, name: Name) -> Location {
        let root = &self.world.modules[0].module.root;
        self.world.locations.entry(name).or_insert_with(|| self.modules.locate(root, name)).clone()
    }

    /// Whether the module hides any of the same name in the standard library.
    fn is_local(&mut self, name: Name) -> bool {
        let root = &self.world.modules[0].module.root;
        *self.world.local.entry(name).or_insert_with(|| modules::is_local(root, name))
    }

    pub fn source_of(&mut self, name: Name) -> Option<ModuleId> {
        if let Some(&id) = self.world.module_ids.get(name) {
            return Some(id);
        }
        let Location::Source(path) = self.locate(name) else { return None };
        let id = self.register(self.modules.read(&path).ok()?);
        self.world.module_ids.insert(name, id);
        Some(id)
    }

    /// Runs the module's body, unless that has begun.
    pub fn import(&mut self, id: ModuleId) -> FrameId {
        if let Some(frame) = self.world.modules[id.0].frame {
            return frame;
        }
        let frame = Frame { scope: ScopeId(id, 0), outer: None, caller: None, imported: true };
        let frame = FrameId(self.world.frames.insert_full(frame).0);
        self.world.modules[id.0].frame = Some(frame);
        if self.now.mode == Mode::Import {
            // The other module may import this one in turn.
            self.freeze(&self.now.state.clone());
        }
        let (fuel, round) = (self.fuel, std::mem::take(&mut self.round));
        let (module, spent) = (Arc::clone(self.world.module(id)), std::mem::take(&mut self.spent));
        let (activity, ()) = self.apart(Activity::new(Mode::Import, frame), |this| {
            this.here = Position(id, 0, 0);
            this.set(this.local(LIVE), Val::none());
            this.set(this.local("__name__"), Val::string(module.name));
            for stmt in &module.tree.scopes[0].body {
                this.import_statement(stmt);
            }
        });
        (self.fuel, self.spent, self.round) = (fuel, spent, round);
        self.freeze(&activity.state);
        self.note_holders(&activity.state);
        frame
    }

    /// A statement that surely raises is passed over, so that the rest can still be checked.
    fn import_statement(&mut self, stmt: &syntax::Stmt) {
        if self.block(std::slice::from_ref(stmt)).is_none() {
            self.now.state = std::mem::take(&mut self.now.abandoned);
            let frame = Owner::Frame(self.now.frame);
            self.now.state.variables.entry(Key(frame, LIVE)).or_insert_with(Val::none);
        }
        self.now.state.doubt = None;
    }

    fn freeze(&mut self, state: &State) {
        for (id, entry) in &state.entries {
            let Some(site) = self.single_site(&entry.shape).filter(|_| entry.fresh) else {
                continue;
            };
            let term = self.constant(state.entry_term(*id), &entry.shape);
            let content = match &entry.content {
                Content::Items(label, items) => {
                    let items = items.iter().map(|item| self.frozen(state, item));
                    Some(Content::Items(label.clone(), items.collect()))
                }
                _ => None,
            };
            self.world.objects.insert(site, (term, content));
        }
        for (key, val) in
            state.variables.iter().filter(|(key, _)| !matches!(key.0, Owner::Entry(_)))
        {
            let mut frozen = self.frozen(state, val);
            if let Some(old) = self.world.statics.get(key).filter(|_| self.is_others(state, key)) {
                self.world.revision +=
                    usize::from(old.shape != frozen.shape || old.term != frozen.term);
                if frozen.shape.has(&Kind::Unbound) && !frozen.is(&Kind::Unbound) {
                    frozen.shape =
                        frozen.shape.filter(|kind| *kind != Kind::Unbound).join(&old.shape);
                }
            }
            self.world.statics.insert(key.clone(), frozen);
        }
    }

    /// Whether the variable belongs to a module that is not the one being imported in `state`.
    fn is_others(&self, state: &State, key: &Key) -> bool {
        let frame = match key.0 {
            Owner::Frame(frame) | Owner::Named(Kind::Function(_, frame)) => frame,
            Owner::Named(Kind::Class(class)) => self.world.class(class).frame,
            Owner::Named(_) | Owner::Entry(_) => return false,
        };
        !state.variables.contains_key(&Key(Owner::Frame(frame), LIVE))
    }

    fn frozen(&mut self, state: &State, val: &Val) -> Val {
        let term = match self.single_site(&val.shape).filter(|_| val.shape.only().is_some()) {
            Some(site) => self.object_term(site),
            None => self.constant(state.term(val), &val.shape),
        };
        Val::new(term, val.shape.marked(None))
    }

    /// The term if it is a constant, or else a name for whatever import computed.
    fn constant(&mut self, term: Option<Expr>, shape: &Shape) -> Expr {
        term.filter(term::is_closed).unwrap_or_else(|| {
            self.world.constants += 1;
            self.computed_term(&format!("constant{}", self.world.constants), &[], shape)
        })
    }

    pub fn object_term(&mut self, site: SiteId) -> Expr {
        match self.world.objects.get(&site) {
            Some((term, _)) => term.clone(),
            None => term::boxed(
                &self.world.site_label(site),
                term::opaque(&format!("object{}", site.0), &[]),
            ),
        }
    }

    /// An import has edited the object in a way that was not followed.
    pub fn forget_object(&mut self, site: SiteId) {
        self.world.revision += usize::from(self.world.objects.remove(&site).is_some());
    }

    fn note_holders(&mut self, state: &State) {
        let variables = state.variables.iter().filter(|(key, _)| !matches!(key.0, Owner::Entry(_)));
        let variables = variables.map(|(key, val)| (Holder::Key(key.clone()), &val.shape));
        let contents =
            self.world.contents.iter().map(|((site, _), shape)| (Holder::Container(*site), shape));
        for (holder, shape) in variables.chain(contents) {
            let mut pending: Vec<&Kind> = shape.kinds().iter().collect();
            while let Some(kind) = pending.pop() {
                pending.extend(kind.parts().iter().flat_map(Shape::kinds));
                let held = match *kind {
                    Kind::Object { site, .. } => Kind::Object { site, stored: false },
                    Kind::Function(..) | Kind::Class(_) | Kind::Memo(_) | Kind::Singleton(_) => {
                        kind.clone()
                    }
                    _ => continue,
                };
                self.world.holders.entry(held).or_default().insert(holder.clone());
            }
        }
    }

    pub fn import_name(&mut self, import: &Import, member: Option<Name>) -> Flow {
        let module = self.module().resolve(import);
        self.check_installed(module)?;
        match member {
            None => Some(self.world.named(Kind::Module(module))),
            Some(member) if self.now.mode == Mode::Import => {
                Some(self.world.named(Kind::Import(module, member)))
            }
            Some(member) => self.module_member(module, member),
        }
    }

    /// Code that is ready for a missing module goes on as it would here.
    fn check_installed(&mut self, module: Name) -> Option<()> {
        let is_guarded = self.now.jumps[super::flow::Leaving::Raise as usize].is_some();
        let top = module.split('.').next().unwrap_or(module);
        if !is_guarded || self.locate(top) != Location::Absent {
            return Some(());
        }
        let assumption =
            Assumption { code: "absent-module", message: format!("`{top}` is not installed") };
        match self.now.mode {
            Mode::Import => self.world.modules[self.here.0.0].assumptions.push(assumption),
            _ => self.rely_on(assumption),
        }
        self.throw("ModuleNotFoundError").map(drop)
    }

    pub fn import_all(&mut self, import: &Import) -> Option<()> {
        let (module, here) = (self.module().resolve(import), self.scope_id().0);
        self.check_installed(module)?;
        self.world.modules[here.0].stars.push(module);
        let frame = Owner::Frame(self.now.frame);
        let bound: Vec<Name> = self.now.state.owned_by(&frame).map(|(key, _)| key.1).collect();
        for name in bound {
            if self.exports(module, name, 0) {
                self.set(self.local(name), self.world.named(Kind::Import(module, name)));
            }
        }
        Some(())
    }

    /// Whether `from module import *` binds the name.
    fn exports(&mut self, module: Name, name: Name, depth: usize) -> bool {
        if !self.is_local(module) && is_known(&format!("{module}.{name}")) {
            return true;
        }
        let Some(id) = self.source_of(module).filter(|_| depth < 4) else { return false };
        let source = Arc::clone(self.world.module(id));
        let top = &source.tree.scopes[0];
        let is_listed = source.tree.mentions(name).iter().any(|mention| {
            mention.scope == 0 && source.span(mention.range).text().starts_with(['"', '\''])
        });
        let is_exported =
            if top.locals.contains("__all__") { is_listed } else { !name.starts_with('_') };
        let mut stars = syntax::walk(&top.body).filter_map(|stmt| match &stmt.kind {
            StmtKind::ImportAll(import) => Some(source.resolve(import)),
            _ => None,
        });
        is_exported && top.locals.contains(name)
            || !name.starts_with('_') && stars.any(|star| self.exports(star, name, depth + 1))
    }

    fn starred(&mut self, module: ModuleId, name: Name) -> Option<Name> {
        let stars: Vec<Name> = self.world.modules[module.0].stars.clone();
        stars.into_iter().rev().find(|star| self.exports(star, name, 0))
    }

    /// What a name means that its module has not bound.
    pub fn global_fallback(&mut self, module: ModuleId, name: Name) -> Flow {
        if let Some(star) = self.starred(module, name) {
            return Some(self.without_imports(self.world.named(Kind::Import(star, name))));
        } else if is_known(name) {
            return self.known_name(name);
        }
        let tree = &self.world.module(module).tree;
        let is_ours = tree.scopes.iter().any(|scope| scope.globals.contains(name))
            || tree.scopes[0].locals.contains(name);
        let is_python_2 = matches!(name, "unicode" | "basestring" | "long" | "xrange" | "unichr");
        if is_ours && self.now.mode != Mode::Import || is_python_2 {
            return self.throw("NameError");
        }
        let reason = self.reason("unknown-call", format!("obspure cannot tell what `{name}` is"));
        let doubt = self.doubt_id(reason.with_subject(name));
        self.have_doubt(doubt);
        Some(self.compute(&format!("global {name}"), &[], Kind::Unknown(doubt).into()))
    }

    /// A builtin, or a dotted name of the table.
    pub fn known_name(&mut self, name: Name) -> Flow {
        let row = known::lookup(name).filter(|row| row.kind == known::Kind::Value);
        match row {
            _ if name == "typing.TYPE_CHECKING" => Some(Val::bool(Expr::bool(false))),
            Some(row) if let Effect::ReadsOutside(what) = row.effect => {
                let doubt = self.reads_outside(name, what);
                self.unknown_result(doubt, &[])
            }
            Some(row) if row.effect == Effect::Deterministic && !intrinsics::is_marker(row) => {
                let shape = self.result_shape(row, &Shape::default(), &[]);
                Some(self.compute(name, &[], shape))
            }
            _ => Some(self.world.named(Kind::Known(name))),
        }
    }

    pub fn module_member(&mut self, module: Name, name: Name) -> Flow {
        let key = match self.find_member(module, name) {
            Ok(key) => key,
            Err(val) => return val,
        };
        let val = self.get(&key);
        self.or_else(val, |this| this.unbound_member(module, name))
    }

    /// The variable, or else the value, that `module.name` is.
    fn find_member(&mut self, module: Name, name: Name) -> Result<Key, Flow> {
        let full = if module == "builtins" { name } else { intern(&format!("{module}.{name}")) };
        if !self.is_local(module) && NAMESPACES.contains(&full) {
            return Err(Some(self.world.named(Kind::Module(full))));
        } else if !self.is_local(module) && is_known(full) {
            return Err(self.known_name(full));
        }
        let source = if module == "os.path" { "posixpath" } else { module };
        match self.source_of(source) {
            Some(id) if self.world.module(id).is_package && self.is_submodule(id, name, full) => {
                Err(Some(self.world.named(Kind::Module(full))))
            }
            Some(id) => Ok(Key(Owner::Frame(self.import(id)), name)),
            None => Err(self.unbound_member(module, name)),
        }
    }

    /// This spares running the package's `__init__.py` for `from . import module`.
    fn is_submodule(&mut self, package: ModuleId, name: Name, full: Name) -> bool {
        !self.world.module(package).tree.scopes[0].locals.contains(name)
            && self.source_of(full).is_some()
    }

    fn unbound_member(&mut self, module: Name, name: Name) -> Flow {
        let full = intern(&format!("{module}.{name}"));
        if self.locate(full) != Location::Absent {
            return Some(self.world.named(Kind::Module(full)));
        }
        match self.source_of(module).and_then(|id| self.starred(id, name)) {
            Some(star) => Some(self.without_imports(self.world.named(Kind::Import(star, name)))),
            None => Some(self.world.named(Kind::Foreign(full))),
        }
    }

    /// Looks up what `from module import name` gave.
    pub fn without_imports(&mut self, val: Val) -> Val {
        if !val.shape.any(|kind| matches!(kind, Kind::Import(..))) {
            return val;
        }
        let resolved = self.fork(&val, &|this, val| match val.shape.only() {
            Some(&Kind::Import(module, name)) => this.imported(module, name),
            _ => Some(val.clone()),
        });
        resolved.unwrap_or_else(Val::unbound)
    }

    fn imported(&mut self, mut module: Name, mut name: Name) -> Flow {
        for _ in 0..MAX_REEXPORTS {
            let key = match self.find_member(module, name) {
                Ok(key) => key,
                Err(val) => return val,
            };
            let found = self.now.state.variables.get(&key).or(self.world.statics.get(&key));
            let Some(found) = found.cloned() else { return self.unbound_member(module, name) };
            match found.shape.only() {
                Some(&Kind::Import(from, member)) if (from, member) == (module, name) => {
                    return self.unbound_member(module, name);
                }
                Some(&Kind::Import(from, member)) => (module, name) = (from, member),
                _ if found.shape.has(&Kind::Import(module, name)) => break,
                _ if self.now.mode == Mode::Import || !self.is_assigned(&key) => {
                    let val = self.get(&key);
                    return self.or_else(val, |this| this.unbound_member(module, name));
                }
                // The importer keeps the first value, whatever is assigned later.
                _ if !found.shape.is_mutable() => {
                    return Some(self.loaded(found.term, found.shape));
                }
                _ => break,
            }
        }
        let reason =
            self.reason("unsupported", format!("obspure cannot follow the import of `{name}`"));
        if self.now.mode == Mode::Sibling {
            self.rule_out(reason.clone());
        }
        let doubt = self.doubt_id(reason.with_subject("an import"));
        self.unknown_result(doubt, &[])
    }
}

fn is_known(name: &str) -> bool {
    known::lookup(name).is_some() || intrinsics::NAMES.contains(&name)
}
