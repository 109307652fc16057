//! Finds the uses of names in one module.

use rustc_hash::FxHashMap;

use super::usage::usages;
use super::{ANY_MODULE, OWN_CLASS, REGISTRY, Receiver, Usage, Use, Uses};
use crate::front::python::code::{Code, OpId, OpKind};
use crate::front::python::known;
use crate::front::python::program::Module;
use crate::front::python::syntax::{Constant, DESCRIPTIONS, Name, ScopeKind, intern};

pub fn module(uses: &mut Uses, module: &Module) {
    let top = module.code(0);
    let mut originals: FxHashMap<Name, Vec<Name>> = FxHashMap::default();
    for op in &top.ops {
        if let OpKind::StoreGlobal(name) = op.kind {
            originals.entry(name).or_default().extend(imported_name(top, op.args[0]));
            uses.variables.extend((!is_definition(top, op.args[0], name, module)).then_some(name));
        } else if let OpKind::Class(class) = &op.kind {
            let members = class.members.iter().zip(&op.args[class.heading.len()..]);
            let data =
                members.filter(|(member, value)| !is_definition(top, **value, member.0, module));
            uses.variables.extend(data.map(|it| it.0.0));
        }
    }
    for scope in &module.tree.scopes {
        // Its constructor may give an object of another class.
        let is_plain = scope.kind == ScopeKind::Class
            && !scope.locals.contains("__new__")
            && scope.decorators.len() <= 1;
        *uses.classes.entry(scope.name).or_insert(true) &= is_plain;
    }
    let has_star = top.ops.iter().any(|op| matches!(op.kind, OpKind::ImportAll(_)));
    for code in module.codes() {
        let usages = usages(code, |name| !has_star && !originals.contains_key(name));
        let file = uses.files.len();
        let mut scan = Scan { uses, module, file, code, usages, originals: &originals, has_star };
        code.ids().for_each(|id| scan.operation(id));
    }
}

/// What the module or the member is called where it comes from.
fn imported_name(code: &Code, id: OpId) -> Option<Name> {
    let OpKind::Import(import, member) = &code[code.origin(id)].kind else { return None };
    member.or(import.module.rsplit('.').next())
}

/// Whether the value is a class, a function or an import, under its own name.
fn is_definition(code: &Code, value: OpId, name: Name, module: &Module) -> bool {
    match &code[code.origin(value)].kind {
        OpKind::Class(class) => module.tree.scopes[class.scope].name == name,
        OpKind::Function(scope) => module.tree.scopes[*scope].name == name,
        // A decorator is taken to give something that stands for its definition.
        OpKind::Call(_) | OpKind::Method(..)
            if let [_, inner] = code[code.origin(value)].args[..] =>
        {
            matches!(
                code[inner].kind,
                OpKind::Class(_) | OpKind::Function(_) | OpKind::Call(_) | OpKind::Method(..)
            ) && is_definition(code, inner, name, module)
        }
        _ => imported_name(code, value) == Some(name),
    }
}

struct Scan<'a> {
    uses: &'a mut Uses,
    module: &'a Module,
    file: usize,
    code: &'a Code,
    usages: Vec<Usage>,
    /// The module's variables, each with the names that it is imported from.
    originals: &'a FxHashMap<Name, Vec<Name>>,
    has_star: bool,
}

impl Scan<'_> {
    fn operation(&mut self, id: OpId) {
        let (code, usage) = (self.code, self.usages[id.0 as usize]);
        let args = &code[id].args[..];
        match code[id].kind {
            OpKind::LoadGlobal(name) => self.global(id, name, usage),
            OpKind::StoreGlobal(name) if code.scope != 0 => {
                self.name(id, name, Receiver::Here, Usage::STORE)
            }
            OpKind::StoreGlobal(name) => {
                if let Some(original) = imported_name(code, args[0]).filter(|it| *it != name) {
                    self.name(id, original, Receiver::Imported, Usage::ALIAS);
                }
            }
            OpKind::Import(..) if code.scope != 0 || !usage.contains(Usage::ALIAS) => {
                let name = imported_name(code, id).unwrap_or_default();
                self.name(id, name, Receiver::Imported, usage);
            }
            OpKind::Attribute("__dict__") => self.namespace(id, self.receiver(args[0])),
            OpKind::Attribute(
                "__defaults__" | "__kwdefaults__" | "__closure__" | "__globals__",
            ) if usage.contains(Usage::EDIT) || usage.contains(Usage::ALTER) => {
                self.computed(id, "", self.receiver(args[0]), Usage::STORE)
            }
            OpKind::Attribute(name) => self.name(id, name, self.receiver(args[0]), usage),
            OpKind::SetAttribute(name) => self.store(id, name, self.receiver(args[0])),
            OpKind::Method(name, _) => {
                self.name(id, name, self.receiver(args[0]), Usage::READ | Usage::CALL);
                self.method(id, name, args);
            }
            OpKind::Call(_) => match code[code.origin(args[0])].kind {
                OpKind::LoadGlobal(name) => self.function(id, self.original(name), &args[1..]),
                OpKind::Builtin(name) | OpKind::Import(_, Some(name)) => {
                    self.function(id, name, &args[1..])
                }
                _ => {}
            },
            OpKind::Parameter if matches!(self.receiver(id), Receiver::OwnClass(_)) => {
                self.name(id, OWN_CLASS, self.receiver(id), usage)
            }
            _ => {}
        }
        if self.is_some_module(id) {
            self.name(id, ANY_MODULE, Receiver::Imported, usage);
        }
        self.strings(id);
        self.borrowing(id);
    }

    fn borrowing(&mut self, id: OpId) {
        let op = &self.code[id];
        if let OpKind::Attribute(name) | OpKind::Method(name, _) = op.kind
            && let receiver @ Receiver::Named(class) = self.receiver(op.args[0])
            && !op.args.get(1).is_some_and(|&it| matches!(self.receiver(it), Receiver::Own(_)))
        {
            let used = self.used(id, receiver, Usage::CALL);
            self.uses.borrowed.entry((class, name)).or_default().push(used);
        }
    }

    fn global(&mut self, id: OpId, name: Name, usage: Usage) {
        let originals = self.originals.get(name);
        if originals.is_some() || self.module.is_rebound(name) {
            self.name(id, name, Receiver::Here, usage);
        }
        for original in
            originals.into_iter().flatten().copied().chain(self.has_star.then_some(name))
        {
            self.name(id, original, Receiver::Imported, usage);
        }
    }

    fn store(&mut self, id: OpId, name: Name, receiver: Receiver) {
        self.name(id, name, receiver, Usage::STORE);
        // A new class, code or special method may change what any attribute gives.
        if is_special(name) {
            self.computed(id, "", receiver, Usage::STORE);
        }
    }

    fn method(&mut self, id: OpId, name: Name, args: &[OpId]) {
        let receiver = self.receiver(args[0]);
        let is_unbound = matches!(receiver, Receiver::Named(_) | Receiver::OwnClass(_));
        let operands = &args[usize::from(is_unbound)..];
        match (name, receiver) {
            ("__setattr__" | "__delattr__", _) => self.function(id, "setattr", operands),
            ("__getattribute__", _) => self.function(id, "getattr", operands),
            // A constructor that is run again assigns the fields of an old object.
            ("__init__" | "__post_init__", _) if !self.is_in_constructor() => {
                let object = operands.first().map_or(Receiver::Any, |&it| self.receiver(it));
                self.computed(id, "", object, Usage::STORE)
            }
            ("register", Receiver::Named(class)) if class.starts_with(char::is_uppercase) => {
                self.name(id, REGISTRY, receiver, Usage::STORE)
            }
            ("model_copy", _) => self.computed(id, "", receiver, Usage::TAKE | Usage::COPY),
            (
                _,
                Receiver::Named(
                    "copy" | "builtins" | "importlib" | "operator" | "dataclasses" | "attr"
                    | "attrs",
                ),
            ) => self.function(id, name, &args[1..]),
            _ => {}
        }
    }

    /// A call of a builtin, or of a function of the standard library, that reflects.
    fn function(&mut self, id: OpId, name: Name, args: &[OpId]) {
        let usage = self.usages[id.0 as usize];
        match (name, args) {
            ("getattr", &[object, name, ..]) => {
                self.by_value(id, name, self.receiver(object), usage)
            }
            ("setattr" | "delattr", &[object, name, ..]) => {
                self.by_value(id, name, self.receiver(object), Usage::STORE)
            }
            ("setattr" | "delattr", _) => self.computed(id, "", Receiver::Any, Usage::STORE),
            ("attrgetter" | "methodcaller", _) => {
                args.iter().for_each(|&name| self.by_value(id, name, Receiver::Any, !Usage::STORE))
            }
            ("vars", &[object]) => self.namespace(id, self.receiver(object)),
            ("globals", []) => self.namespace(id, Receiver::Here),
            ("type", &[object]) => self.name(id, OWN_CLASS, self.receiver(object), usage),
            ("copy" | "deepcopy" | "replace" | "evolve", &[object, ..]) => {
                self.computed(id, "", self.receiver(object), Usage::TAKE | Usage::COPY)
            }
            ("reload", &[module]) => self.computed(id, "", self.receiver(module), Usage::STORE),
            _ => {}
        }
    }

    /// The operation gives the `__dict__` of the receiver.
    fn namespace(&mut self, namespace: OpId, receiver: Receiver) {
        let code = self.code;
        let whole = Usage::TAKE | Usage::COPY;
        let mut holders = vec![namespace];
        for id in code.ids().skip(namespace.0 as usize) {
            let (args, usage) = (&code[id].args[..], self.usages[id.0 as usize]);
            let Some(position) = args.iter().position(|arg| holders.contains(arg)) else {
                continue;
            };
            match (&code[id].kind, position, args) {
                (OpKind::Load(_) | OpKind::Store(_) | OpKind::Merge, ..) => holders.push(id),
                (OpKind::Caught | OpKind::Truth | OpKind::Compare(_), ..) => {}
                (OpKind::Special("__contains__"), 0, _) => {}
                (OpKind::Call(_), _, &[callee, ..])
                    if matches!(code[callee].kind, OpKind::LoadGlobal("__import__")) => {}
                (OpKind::Special("__getitem__") | OpKind::Method("get", _), 0, &[_, key, ..]) => {
                    self.by_value(id, key, receiver, usage)
                }
                (
                    OpKind::Special(_) | OpKind::Method("pop" | "setdefault", _),
                    0,
                    &[_, key, ..],
                ) => self.by_value(id, key, receiver, usage | Usage::STORE),
                (OpKind::Method("copy" | "items" | "values" | "keys", _) | OpKind::Next, 0, _)
                | (OpKind::Method("update", _) | OpKind::Binary(_), 1.., _) => {
                    self.computed(id, "", receiver, whole)
                }
                _ => self.computed(id, "", receiver, whole | Usage::STORE),
            }
        }
        if holders.iter().any(|it| code.results.contains(it)) {
            self.computed(namespace, "", receiver, whole | Usage::STORE);
        }
    }

    /// An access by the name that an operation gives.
    fn by_value(&mut self, id: OpId, name: OpId, receiver: Receiver, usage: Usage) {
        let name = self.code.origin(name);
        let is_hook = matches!(
            self.module.tree.scopes[self.code.scope].name,
            "__setattr__" | "__delattr__" | "__getattr__" | "__getattribute__"
        );
        match &self.code[name].kind {
            OpKind::Constant(Constant::Str(text)) if usage == Usage::STORE => {
                self.store(id, intern(text), receiver)
            }
            OpKind::Constant(Constant::Str(text)) => self.name(id, intern(text), receiver, usage),
            // The access that has led to the hook is listed under that very name.
            OpKind::Parameter if is_hook && name == OpId(1) && !receiver.is_open() => {}
            _ => {
                if receiver.is_open() {
                    self.uses.reflective.insert(self.module.tree.scopes[self.code.scope].name);
                }
                self.computed(id, self.prefix(name), receiver, usage)
            }
        }
    }

    /// What the string surely starts with.
    fn prefix(&self, id: OpId) -> Name {
        let op = &self.code[self.code.origin(id)];
        let before = |text: &str, mark: char| intern(text.split(mark).next().unwrap_or_default());
        match &op.kind {
            OpKind::Constant(Constant::Str(text)) => intern(text),
            OpKind::Format(template) => before(template, '{'),
            OpKind::Binary("add") => self.prefix(op.args[0]),
            OpKind::Binary("mod") => before(self.prefix(op.args[0]), '%'),
            OpKind::Method("format", _) => before(self.prefix(op.args[0]), '{'),
            _ => "",
        }
    }

    /// The names that the operation passes on, as strings or as its function's parameters.
    fn strings(&mut self, id: OpId) {
        let (code, own) = (self.code, self.module.tree.scopes[self.code.scope].name);
        let (taker, operands) = match (&code[id].kind, &code[id].args[..]) {
            (OpKind::Method(name, _), [_, rest @ ..]) if !known::is_builtin_method(name) => {
                (*name, rest)
            }
            (OpKind::Call(_), [callee, rest @ ..]) => match code[code.origin(*callee)].kind {
                OpKind::LoadGlobal(name) | OpKind::Import(_, Some(name)) => {
                    (self.original(name), rest)
                }
                _ => return,
            },
            (OpKind::Next, [names, _]) if code.scope != 0 => (own, std::slice::from_ref(names)),
            (OpKind::Merge, all) if code.scope != 0 => (own, all),
            _ => return,
        };
        for operand in operands.iter().map(|&it| code.origin(it)) {
            let parts = match code[operand].kind {
                OpKind::Display("tuple" | "list" | "set") => &code[operand].args[..],
                _ => std::slice::from_ref(&operand),
            };
            for &part in parts {
                match &code[part].kind {
                    OpKind::Constant(Constant::Str(text))
                        if text.chars().all(|c| c == '_' || c.is_alphanumeric()) =>
                    {
                        let used = self.used(id, Receiver::Any, Usage::all());
                        self.uses.spelled.entry(intern(text)).or_default().push((taker, used));
                    }
                    OpKind::Parameter if taker != own && self.receiver(part) == Receiver::Any => {
                        self.uses.forwarders.entry(taker).or_default().push(own)
                    }
                    _ => {}
                }
            }
        }
    }

    fn original(&self, variable: Name) -> Name {
        self.originals.get(variable).and_then(|all| all.first()).unwrap_or(&variable)
    }

    fn receiver(&self, id: OpId) -> Receiver {
        let (code, id) = (self.code, self.code.origin(id));
        let class_of = |object: OpId| match self.receiver(object) {
            Receiver::Own(scope) => Receiver::OwnClass(scope),
            _ => Receiver::Any,
        };
        match (&code[id].kind, &code[id].args[..]) {
            (_, &[_, key, ..])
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
            (OpKind::Call(_), &[callee, ref rest @ ..]) => match (&code[callee].kind, rest) {
                (OpKind::LoadGlobal("type") | OpKind::Builtin("type"), &[object]) => {
                    class_of(object)
                }
                (OpKind::LoadGlobal("super"), &[_, object]) => self.receiver(object),
                (OpKind::LoadGlobal("copy" | "deepcopy"), &[object, ..]) => self.copy_of(object),
                _ => self.made_by(callee),
            },
            (OpKind::Method("__new__", _), &[_, class, ..]) => self.made_by(class),
            (OpKind::Method("__class__", _), &[object, ..]) => self.copy_of(object),
            (OpKind::Method("copy" | "deepcopy", _), &[module, object, ..])
                if self.receiver(module) == Receiver::Named("copy") =>
            {
                self.copy_of(object)
            }
            (OpKind::Method(name, _), &[outer, ..])
                if matches!(self.receiver(outer), Receiver::Named(_)) =>
            {
                Receiver::Made(name)
            }
            (OpKind::LoadGlobal(name), _) => Receiver::Named(self.original(name)),
            (OpKind::Import(..), _) => Receiver::Named(imported_name(code, id).unwrap_or_default()),
            (OpKind::Attribute(name), &[outer])
                if matches!(self.receiver(outer), Receiver::Named(_)) =>
            {
                Receiver::Named(name)
            }
            _ => Receiver::Any,
        }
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
        let scopes = &self.module.tree.scopes;
        let (scope, outer) = (&scopes[index], scopes[index].parent.map(|it| scopes[it].kind));
        let is_for_class = scope.is_decorated_as("classmethod")
            || matches!(scope.name, "__new__" | "__init_subclass__" | "__class_getitem__");
        match (outer, position) {
            _ if scope.kind != ScopeKind::Function || scope.is_decorated_as("staticmethod") => {
                Receiver::Any
            }
            _ if !scope.parameters[position].is_positional() => Receiver::Any,
            (Some(ScopeKind::Class), 0) if is_for_class => Receiver::OwnClass(index),
            (Some(ScopeKind::Class), 0) => Receiver::Own(index),
            (Some(ScopeKind::Class), 1)
                if matches!(scope.name, "__get__" | "__set__" | "__delete__") =>
            {
                Receiver::Described(index)
            }
            (Some(ScopeKind::Function), 0) if scope.parameters[0].name == "self" => {
                Receiver::Own(index)
            }
            _ => Receiver::Any,
        }
    }

    /// Whether the operation gives a module by a name that is a value.
    fn is_some_module(&self, id: OpId) -> bool {
        let first = || self.code[id].args.first().map(|&it| &self.code[self.code.origin(it)].kind);
        match self.code[id].kind {
            OpKind::Special("__getitem__") | OpKind::Method("get", _) => {
                matches!(
                    first(),
                    Some(OpKind::Attribute("modules") | OpKind::LoadGlobal("modules"))
                )
            }
            OpKind::Call(_) => {
                matches!(first(), Some(OpKind::LoadGlobal("import_module" | "__import__")))
            }
            ref kind => matches!(kind, OpKind::Method("import_module", _)),
        }
    }

    fn is_in_constructor(&self) -> bool {
        let name = self.module.tree.scopes[self.code.scope].name;
        matches!(name, "__init__" | "__new__" | "__post_init__" | "__setstate__")
    }

    fn used(&self, op: OpId, receiver: Receiver, usage: Usage) -> Use {
        Use { file: self.file, scope: self.code.scope, op, receiver, usage }
    }

    fn name(&mut self, op: OpId, name: Name, receiver: Receiver, usage: Usage) {
        let used = self.used(op, receiver, usage);
        self.uses.variables.extend(usage.contains(Usage::STORE).then_some(name));
        if usage.intersects(Usage::STORE | Usage::EDIT | Usage::ALTER) {
            self.uses.changing.entry(name).or_default().push(used);
        }
        self.uses.named.entry(name).or_default().push(used);
    }

    fn computed(&mut self, op: OpId, prefix: Name, receiver: Receiver, mut usage: Usage) {
        // To edit what an attribute holds is as good as to assign it.
        usage.set(Usage::STORE, usage.intersects(Usage::STORE | Usage::EDIT));
        let used = self.used(op, receiver, usage);
        if prefix.is_empty() {
            self.uses.computed.push(used)
        } else {
            self.uses.prefixed.push((prefix, used))
        }
    }
}

/// Whether Python itself may look at the attribute. The names that libraries make up have several words.
fn is_special(name: Name) -> bool {
    let Some(word) = name.strip_prefix("__").and_then(|it| it.strip_suffix("__")) else {
        return false;
    };
    let is_inert =
        matches!(word, "wrapped" | "cause" | "context" | "traceback" | "all" | "version");
    !DESCRIPTIONS.contains(&name) && !is_inert && (!word.contains('_') || word == "class_getitem")
}
