//! What the source says of the object whose attribute is used.

use super::names::imported_name;
use super::scan::Scan;
use super::{ANY_MODULE, Receiver};
use crate::front::python::code::{OpId, OpKind};
use crate::front::python::syntax::{self, Form, Name, ScopeKind};

impl Scan<'_> {
    pub(super) fn receiver(&self, id: OpId) -> Receiver {
        let (code, id) = (self.code, self.code.origin(id));
        let class_of = |object: OpId| match self.receiver(object) {
            Receiver::Own(scope) => Receiver::OwnClass(scope),
            _ => Receiver::Any,
        };
        match (&code[id].kind, &code[id].args[..]) {
            (_, &[_, key])
                if self.is_some_module(id)
                    && matches!(code[key].kind, OpKind::LoadGlobal("__name__")) =>
            {
                Receiver::Here
            }
            _ if self.is_some_module(id) => Receiver::Named(ANY_MODULE),
            (OpKind::Parameter, _) => self.parameter(code.scope, id.0 as usize),
            (OpKind::LoadCell(cell), _) => {
                let parameters = &self.module.tree.scopes[cell.owner].parameters;
                let position = parameters.iter().position(|it| it.name == cell.name);
                let is_fixed = self.module.code(cell.owner).ops.iter().all(|op| {
                    !matches!(op.kind, OpKind::StoreCell(it) if it == *cell)
                        || Some(op.args[0].0 as usize) == position
                });
                position
                    .filter(|_| is_fixed)
                    .map_or(Receiver::Any, |it| self.parameter(cell.owner, it))
            }
            (OpKind::Super(_), &[object]) => self.receiver(object),
            (OpKind::Attribute("__class__"), &[object]) => class_of(object),
            (OpKind::Call(_), &[callee, ref rest @ ..]) => match (self.name_of(callee), rest) {
                (Some("type"), &[object]) => class_of(object),
                (Some("super"), &[_, object]) => self.receiver(object),
                (Some("copy" | "deepcopy"), &[object, ..]) => self.copy_of(object),
                _ => self.made_by(callee),
            },
            (OpKind::Method("__new__", _), &[_, class, ..]) => self.made_by(class),
            (OpKind::Method("__class__", _), &[object, ..]) => self.copy_of(object),
            (OpKind::Method("copy" | "deepcopy", _), &[module, object, ..])
                if self.name_of(module) == Some("copy") =>
            {
                self.copy_of(object)
            }
            (OpKind::Method(name, _), &[outer, ..]) if self.is_module(outer) => {
                Receiver::Made(name)
            }
            (OpKind::Attribute(name), &[outer]) if self.is_module(outer) => Receiver::Named(name),
            (OpKind::LoadGlobal(_) | OpKind::Import(..), _) => {
                self.name_of(id).map_or(Receiver::Any, Receiver::Named)
            }
            _ => Receiver::Any,
        }
    }

    /// What a global, a builtin or an import is called where it is defined, if that is certain.
    pub(super) fn name_of(&self, id: OpId) -> Option<Name> {
        match self.code[self.code.origin(id)].kind {
            OpKind::LoadGlobal(name) => match self.originals.get(name).map(Vec::as_slice) {
                None | Some([]) => Some(name),
                Some([first, rest @ ..]) => {
                    let is_alone = rest.iter().all(|it| it == first)
                        && self.module.stores_of(name).len() == rest.len() + 1;
                    Some(*first).filter(|_| is_alone && !self.module.is_rebound(name))
                }
            },
            OpKind::Builtin(name) => Some(name),
            _ => imported_name(self.code, id),
        }
    }

    pub(super) fn is_module(&self, id: OpId) -> bool {
        matches!(self.receiver(id), Receiver::Named(name) if self.uses.names.is_module(name))
    }

    fn made_by(&self, class: OpId) -> Receiver {
        match self.receiver(class) {
            Receiver::OwnClass(scope) => Receiver::Own(scope),
            Receiver::Named(name) => Receiver::Made(name),
            _ => Receiver::Any,
        }
    }

    fn copy_of(&self, object: OpId) -> Receiver {
        Some(self.receiver(object))
            .filter(|it| matches!(it, Receiver::Own(_)))
            .unwrap_or(Receiver::Any)
    }

    fn parameter(&self, index: usize, position: usize) -> Receiver {
        let tree = &self.module.tree;
        let scope = &tree.scopes[index];
        let (outer, parameter) =
            (scope.parent.map(|it| tree.scopes[it].kind), &scope.parameters[position]);
        let is_for_class = scope.is_decorated_as("classmethod")
            || matches!(scope.name, "__new__" | "__init_subclass__" | "__class_getitem__");
        // A decorator, or a call in the class's body, may make a static or a class method of it.
        let is_wrapped = || {
            let mut mentions = tree.mentions(scope.name).iter();
            !scope.decorators.is_empty()
                || mentions.any(|it| {
                    Some(it.scope) == scope.parent
                        && it.form == Form::Variable
                        && it.usage != syntax::Usage::Bind
                })
        };
        match (outer, position) {
            _ if scope.kind != ScopeKind::Function || scope.is_decorated_as("staticmethod") => {
                Receiver::Any
            }
            _ if !parameter.is_positional() => Receiver::Any,
            (Some(ScopeKind::Class), 0) if is_for_class => Receiver::OwnClass(index),
            (Some(ScopeKind::Class), 0) if parameter.name == "self" || !is_wrapped() => {
                Receiver::Own(index)
            }
            (Some(ScopeKind::Class), 1)
                if matches!(scope.name, "__get__" | "__set__" | "__delete__") =>
            {
                Receiver::Described(index)
            }
            (Some(ScopeKind::Function), 0) if parameter.name == "self" => Receiver::Own(index),
            _ => Receiver::Any,
        }
    }

    /// Whether the operation gives a module by a name that is a value.
    pub(super) fn is_some_module(&self, id: OpId) -> bool {
        let Some(&first) = self.code[id].args.first() else { return false };
        match self.code[id].kind {
            OpKind::Special("__getitem__") | OpKind::Method("get", _) => {
                self.is_table_of_modules(first)
            }
            OpKind::Call(_) => {
                matches!(self.name_of(first), Some("import_module" | "__import__" | "getmodule"))
            }
            OpKind::Attribute(_) => {
                self.is_some_module(self.code.origin(first))
                    && self.name_of(self.code[self.code.origin(first)].args[0])
                        == Some("__import__")
            }
            ref kind => matches!(kind, OpKind::Method("import_module" | "getmodule", _)),
        }
    }

    pub(super) fn is_table_of_modules(&self, id: OpId) -> bool {
        match (&self.code[self.code.origin(id)].kind, &self.code[self.code.origin(id)].args[..]) {
            (OpKind::Attribute("modules"), &[outer]) => self.name_of(outer) == Some("sys"),
            _ => self.name_of(id) == Some("modules"),
        }
    }
}
