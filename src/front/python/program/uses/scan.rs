//! Finds the uses of names in one module.

use rustc_hash::FxHashMap;

use super::names::imported_name;
use super::usage::usages;
use super::{ANY_MODULE, OWN_CLASS, REGISTRY, Receiver, Usage, Use, Uses};
use crate::front::python::code::{Code, OpId, OpKind};
use crate::front::python::known;
use crate::front::python::program::Module;
use crate::front::python::syntax::{Constant, DESCRIPTIONS, Name, intern, is_constructor};

pub fn module(uses: &mut Uses, module: &Module, file: usize) {
    let top = module.code(0);
    let mut originals: FxHashMap<Name, Vec<Name>> = FxHashMap::default();
    for op in &top.ops {
        if let OpKind::StoreGlobal(name) = op.kind {
            originals.entry(name).or_default().extend(imported_name(top, op.args[0]));
        }
    }
    let has_star = top.ops.iter().any(|op| matches!(op.kind, OpKind::ImportAll(_)));
    for code in module.codes() {
        let usages = usages(code, |name| !has_star && !originals.contains_key(name));
        let mut scan = Scan { uses, module, file, code, usages, originals: &originals, has_star };
        code.ids().for_each(|id| scan.operation(id));
    }
}

pub struct Scan<'a> {
    pub uses: &'a mut Uses,
    pub module: &'a Module,
    file: usize,
    pub code: &'a Code,
    usages: Vec<Usage>,
    /// The module's variables, each with the names that it is imported from.
    pub originals: &'a FxHashMap<Name, Vec<Name>>,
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
            OpKind::Attribute("__defaults__" | "__kwdefaults__" | "__closure__")
                if usage.contains(Usage::EDIT) || usage.contains(Usage::ALTER) =>
            {
                self.computed(id, "", self.receiver(args[0]), Usage::STORE | Usage::PATCH)
            }
            OpKind::Attribute(name) => self.name(id, name, self.receiver(args[0]), usage),
            OpKind::SetAttribute(name) => self.store(id, name, self.receiver(args[0])),
            OpKind::Method(name, _) => {
                self.name(id, name, self.receiver(args[0]), Usage::READ | Usage::CALL);
                self.method(id, name, args);
            }
            OpKind::Call(_) if let Some(name) = self.name_of(args[0]) => {
                self.function(id, name, &args[1..])
            }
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
        self.reflection_as_value(id, usage);
    }

    fn borrowing(&mut self, id: OpId) {
        let (op, own) = (&self.code[id], self.module.tree.scopes[self.code.scope].name);
        if let OpKind::Attribute(name) | OpKind::Method(name, _) = op.kind
            && let receiver @ Receiver::Named(_) = self.receiver(op.args[0])
            && !self.is_module(op.args[0])
            && !(name == own
                && op.args.get(1).is_some_and(|&it| matches!(self.receiver(it), Receiver::Own(_))))
        {
            let used = self.used(id, receiver, Usage::CALL);
            self.uses.borrowed.entry(name).or_default().push(used);
        }
    }

    /// What reflects may be kept or passed on, and is then used out of the index's sight.
    fn reflection_as_value(&mut self, id: OpId, usage: Usage) {
        let name = match self.code[id].kind {
            OpKind::Attribute(name) => name,
            OpKind::LoadGlobal(_) => self.name_of(id).unwrap_or_default(),
            OpKind::Method("items" | "values" | "copy", _)
                if self.is_table_of_modules(self.code[id].args[0]) =>
            {
                "import_module"
            }
            OpKind::Method("__subclasses__", _) => {
                return self.name(id, OWN_CLASS, Receiver::Any, Usage::CALL);
            }
            _ => return,
        };
        let is_kept = usage.contains(Usage::TAKE)
            || name.starts_with("__") && matches!(self.code[id].kind, OpKind::Attribute(_));
        match name {
            "setattr" | "delattr" | "__setattr__" | "__delattr__" | "vars" if is_kept => {
                self.computed(id, "", Receiver::Any, Usage::STORE | Usage::ESCAPE)
            }
            "getattr" | "__getattribute__" if is_kept => {
                self.computed(id, "", Receiver::Any, Usage::TAKE | Usage::ESCAPE)
            }
            "import_module" | "__import__" if is_kept || !usage.contains(Usage::CALL) => {
                self.name(id, ANY_MODULE, Receiver::Imported, Usage::TAKE)
            }
            "f_globals" | "__globals__"
                if usage.intersects(Usage::TAKE | Usage::ENTER | Usage::EDIT) =>
            {
                self.name(id, ANY_MODULE, Receiver::Imported, Usage::TAKE);
                self.computed(id, "", Receiver::Named(ANY_MODULE), Usage::STORE | Usage::ESCAPE);
            }
            _ => {}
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
            // A variable with several sources does not say which module or class it has.
            let is_certain = self.name_of(id).is_some() || originals.is_none();
            self.name(
                id,
                original,
                Receiver::Imported,
                if is_certain { usage } else { usage | Usage::TAKE },
            );
        }
    }

    fn store(&mut self, id: OpId, name: Name, receiver: Receiver) {
        self.name(id, name, receiver, Usage::STORE);
        // A new class, code or special method may change what any attribute gives.
        if matches!(name, "__defaults__" | "__kwdefaults__" | "__code__") {
            self.computed(id, "", receiver, Usage::STORE | Usage::PATCH);
        } else if is_special(name) {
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
            ("__init__" | "__post_init__", _) => {
                let is_on_class = is_unbound
                    && !matches!(receiver, Receiver::Named(name) if self.uses.names.is_variable(name) && !name.starts_with(char::is_uppercase));
                let object = args
                    .get(usize::from(is_on_class))
                    .map_or(Receiver::Any, |&it| self.receiver(it));
                let scope = self.code.scope;
                if object != Receiver::Own(scope)
                    || !is_constructor(self.module.tree.scopes[scope].name)
                {
                    self.computed(id, "", object, Usage::STORE)
                }
            }
            ("__reduce__" | "__reduce_ex__" | "__getstate__", _) => {
                self.computed(id, "", receiver, Usage::TAKE | Usage::COPY)
            }
            ("register", Receiver::Named(class)) if class.starts_with(char::is_uppercase) => {
                self.name(id, REGISTRY, receiver, Usage::STORE)
            }
            ("model_copy", _) => self.computed(id, "", receiver, Usage::TAKE | Usage::COPY),
            (
                _,
                Receiver::Named(
                    "copy" | "builtins" | "importlib" | "operator" | "dataclasses" | "attr"
                    | "attrs" | "inspect" | "functools",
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
            ("copy" | "deepcopy" | "replace" | "evolve" | "getmembers", &[object, ..]) => {
                self.computed(id, "", self.receiver(object), Usage::TAKE | Usage::COPY)
            }
            ("reload", &[module]) | ("update_wrapper", &[module, ..])
                if self.receiver(module) != Receiver::Any || name == "reload" =>
            {
                self.computed(id, "", self.receiver(module), Usage::STORE)
            }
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
            OpKind::Constant(Constant::Str(text)) => {
                let parts = text.split('.').filter(|_| text.contains('.'));
                parts.chain([&**text]).for_each(|part| self.name(id, intern(part), receiver, usage))
            }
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
            (OpKind::Call(_), [callee, rest @ ..]) => match self.name_of(*callee) {
                Some(name) => (name, rest),
                None => return,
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

    fn used(&self, op: OpId, receiver: Receiver, usage: Usage) -> Use {
        Use { file: self.file, scope: self.code.scope, op, receiver, usage }
    }

    fn name(&mut self, op: OpId, name: Name, receiver: Receiver, usage: Usage) {
        let used = self.used(op, receiver, usage);
        self.uses.names.variables.extend(usage.contains(Usage::STORE).then_some(name));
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
