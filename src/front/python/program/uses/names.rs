//! What a name can stand for, going by all that the library binds to it.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::front::python::code::{Code, OpId, OpKind};
use crate::front::python::known;
use crate::front::python::program::Module;
use crate::front::python::syntax::{Name, ScopeKind, intern};

/// They give the class that they are given.
const CLASS_DECORATORS: [Name; 4] = ["dataclass", "final", "total_ordering", "runtime_checkable"];
/// Bases nest no deeper than this, unless two classes share a name.
const MAX_DEPTH: usize = 20;

#[derive(Default)]
pub struct Names {
    modules: FxHashSet<Name>,
    definitions: FxHashSet<Name>,
    pub(super) variables: FxHashSet<Name>,
    /// The bases of the classes of each name, unless calling one may give any object.
    bases: FxHashMap<Name, Option<Vec<Name>>>,
    /// For each name, how many classes have it as a member.
    members: FxHashMap<Name, usize>,
}

impl Names {
    pub(super) fn add(&mut self, module: &Module) {
        self.modules.extend(module.name.split('.').map(intern));
        for code in module.codes() {
            for (id, op) in code.ids().zip(&code.ops) {
                match &op.kind {
                    OpKind::Import(import, _) => {
                        self.modules.extend(import.module.split('.').map(intern))
                    }
                    &OpKind::StoreGlobal(name) => self.bind(module, code, name, op.args[0]),
                    OpKind::Class(_) => self.class(module, code, id),
                    _ => {}
                }
            }
        }
    }

    fn bind(&mut self, module: &Module, code: &Code, name: Name, value: OpId) {
        let mut inner = &code[code.origin(value)];
        while let (OpKind::Call(_) | OpKind::Method(..), &[_, decorated]) =
            (&inner.kind, &inner.args[..])
        {
            inner = &code[decorated];
        }
        let scope = match &inner.kind {
            OpKind::Class(class) => Some(&module.tree.scopes[class.scope]),
            OpKind::Function(scope) => Some(&module.tree.scopes[*scope]),
            _ => None,
        };
        if scope.is_some_and(|it| {
            it.name == name && it.decorators.iter().all(|it| CLASS_DECORATORS.contains(it))
        }) {
            self.definitions.insert(name);
        } else if imported_name(code, value) != Some(name) {
            self.variables.insert(name);
        }
    }

    fn class(&mut self, module: &Module, code: &Code, id: OpId) {
        let OpKind::Class(class) = &code[id].kind else { return };
        let scope = &module.tree.scopes[class.scope];
        class.members.iter().for_each(|it| *self.members.entry(it.0).or_default() += 1);
        let base = |&id: &OpId| match &code[id].kind {
            OpKind::Special("__getitem__") => last_name(code, code[id].args[0]),
            _ => last_name(code, id),
        };
        let bases: Option<Vec<Name>> =
            code[id].args[..class.heading.len()].iter().map(base).collect();
        let is_meta = scope.locals.contains("__call__")
            && bases.iter().flatten().any(|it| *it == "type" || it.ends_with("Meta"));
        let bases = bases.filter(|_| {
            scope.kind == ScopeKind::Class && !scope.locals.contains("__new__") && !is_meta
        });
        let known = self.bases.entry(scope.name).or_insert(Some(Vec::new()));
        *known = known.take().zip(bases).map(|(old, new)| [old, new].concat());
    }

    pub fn is_module(&self, name: Name) -> bool {
        self.modules.contains(name) && !self.variables.contains(name)
    }

    pub fn count_classes_with(&self, member: Name) -> usize {
        self.members.get(member).copied().unwrap_or(0)
    }

    /// If not, it is the module, class, function or builtin that is called so.
    pub fn is_variable(&self, name: Name) -> bool {
        self.variables.contains(name)
            || !self.definitions.contains(name)
                && !self.modules.contains(name)
                && known::exactly(name).is_none()
    }

    /// Whether calling it gives a new instance of a class of this name.
    pub fn is_class(&self, name: Name) -> bool {
        self.bases.contains_key(name) && self.makes_own(name, MAX_DEPTH)
    }

    /// Whether the name may stand for a class that has this one among its bases.
    pub fn may_derive(&self, name: Name, base: Name) -> bool {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![name]);
        while let Some(name) = pending.pop() {
            match self.bases.get(name) {
                _ if name == base || self.variables.contains(name) => return true,
                Some(Some(bases)) if seen.insert(name) => pending.extend(bases),
                Some(None) => return true,
                Some(Some(_)) | None => {}
            }
        }
        false
    }

    fn makes_own(&self, name: Name, depth: usize) -> bool {
        match self.bases.get(name) {
            _ if self.variables.contains(name) || depth == 0 => false,
            Some(Some(bases)) => {
                bases.iter().all(|&it| it != name && self.makes_own(it, depth - 1))
            }
            Some(None) => false,
            None => {
                known::exactly(name).is_some() || matches!(name, "Generic" | "ABC" | "NamedTuple")
            }
        }
    }
}

/// What the module or the member is called where it comes from.
pub fn imported_name(code: &Code, id: OpId) -> Option<Name> {
    let OpKind::Import(import, member) = &code[code.origin(id)].kind else { return None };
    member.or(import.module.rsplit('.').next())
}

fn last_name(code: &Code, id: OpId) -> Option<Name> {
    match code[id].kind {
        OpKind::LoadGlobal(name) | OpKind::Attribute(name) => Some(name),
        _ => None,
    }
}
