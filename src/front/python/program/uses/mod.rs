//! An index of a whole library: where each name is used, of what, and how.
//!
//! Code gets at a module's variable or an object's attribute only by its name, spelled out or
//! computed. So this says which code can matter to a place, before any of it is analysed.

mod names;
mod receivers;
mod scan;
mod usage;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

pub use self::usage::Usage;
use super::{Location, Module, Modules, is_installed};
use crate::front::python::code::{Op, OpId, OpKind, Slot};
use crate::front::python::syntax::Name;
use crate::source::Span;

/// The name under which the classes that `type` or `__class__` gives are listed.
pub const OWN_CLASS: Name = "__class__";
/// The virtual subclasses of a class.
pub const REGISTRY: Name = "_abc_registry";
/// A module that `sys.modules` or `import_module` gives.
pub const ANY_MODULE: Name = "sys.modules";

#[derive(Default)]
pub struct Uses {
    /// The library's, and those of the project's other packages that it imports.
    pub files: Vec<Arc<Module>>,
    /// How many of the first are the library's.
    pub own_files: usize,
    /// Those that are not valid Python.
    pub unreadable: Vec<PathBuf>,
    /// For each file, those that importing it always imports.
    pub imports: Vec<Vec<usize>>,
    pub names: names::Names,
    named: FxHashMap<Name, Vec<Use>>,
    /// Those of them that change something.
    changing: FxHashMap<Name, Vec<Use>>,
    /// Strings that may be handed to `getattr` or `setattr`, each with the function that would do so.
    spelled: FxHashMap<Name, Vec<(Name, Use)>>,
    /// By method: where it is got from the class, and may be given any object.
    borrowed: FxHashMap<Name, Vec<Use>>,
    /// The functions that use a computed name, or pass a parameter to one that does.
    reflective: FxHashSet<Name>,
    /// For a function, those that pass it a parameter.
    forwarders: FxHashMap<Name, Vec<Name>>,
    /// By a name of which the start is known.
    prefixed: Vec<(Name, Use)>,
    /// By any name, in the order of the files.
    computed: Vec<Use>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Use {
    pub file: usize,
    /// That of the code that it is in.
    pub scope: usize,
    pub op: OpId,
    pub receiver: Receiver,
    pub usage: Usage,
}

/// Whose variable or attribute is used.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Receiver {
    /// The module that the code is in.
    Here,
    /// A module that it imports the name from.
    Imported,
    /// The object that the function of this scope serves as a method or a wrapper, or a new one of its class.
    Own(usize),
    /// The object that a descriptor's method is given.
    Described(usize),
    /// The class of that object, or the class that a class method is given.
    OwnClass(usize),
    /// What a global has, or an attribute of one. This is the last name.
    Named(Name),
    /// What calling that has given.
    Made(Name),
    Any,
}

impl Receiver {
    /// Whether the source leaves open what kind of object it is.
    pub fn is_open(self) -> bool {
        matches!(self, Receiver::Any | Receiver::Named(_) | Receiver::Made(_))
    }
}

impl Uses {
    pub fn of(modules: &Modules, library: &[PathBuf]) -> Uses {
        let mut paths: IndexSet<PathBuf, FxBuildHasher> = library.iter().cloned().collect();
        let (mut uses, mut imports, mut next) = (Uses::default(), Vec::new(), 0);
        while let Some(path) = paths.get_index(next).cloned() {
            next += 1;
            let Ok(module) = modules.read(&path) else {
                uses.unreadable.extend((next <= library.len()).then_some(path));
                continue;
            };
            let imported = imported_files(modules, &module);
            for (file, _) in imported.iter().filter(|it| !is_installed(&it.0)) {
                if paths.insert(file.clone())
                    && let Some(other) = modules.read(file).ok().filter(|it| it.package.is_some())
                {
                    paths.extend(modules.library(&other));
                }
            }
            imports.push(imported);
            uses.names.add(&module);
            uses.files.push(module);
            uses.own_files += usize::from(next <= library.len());
        }
        for (file, module) in uses.files.clone().iter().enumerate() {
            scan::module(&mut uses, module, file);
        }
        uses.find_reflective();
        let numbers: FxHashMap<&Path, usize> =
            uses.files.iter().map(|it| it.file.as_path()).zip(0..).collect();
        let number = |(file, is_certain): &(PathBuf, bool)| {
            numbers.get(file.as_path()).copied().filter(|_| *is_certain)
        };
        uses.imports = imports.iter().map(|all| all.iter().filter_map(number).collect()).collect();
        uses
    }

    pub fn named(&self, name: Name) -> &[Use] {
        self.named.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn changing(&self, name: Name) -> &[Use] {
        self.changing.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn spelled(&self, name: Name) -> impl Iterator<Item = &Use> {
        let all = self.spelled.get(name).into_iter().flatten();
        all.filter(|it| self.reflective.contains(it.0)).map(|it| &it.1)
    }

    pub fn borrowed(&self, method: Name) -> &[Use] {
        self.borrowed.get(method).map_or(&[], Vec::as_slice)
    }

    fn find_reflective(&mut self) {
        /// Further up, functions that merely share a name would take over.
        const MAX_FORWARDS: usize = 2;
        for _ in 0..MAX_FORWARDS {
            let outer =
                self.reflective.iter().filter_map(|name| self.forwarders.get(name)).flatten();
            self.reflective.extend(outer.copied().collect::<Vec<_>>());
        }
    }

    pub fn prefixed(&self, name: Name) -> impl Iterator<Item = &Use> {
        self.prefixed.iter().filter(move |it| name.starts_with(it.0)).map(|it| &it.1)
    }

    pub fn computed(&self) -> &[Use] {
        &self.computed
    }

    pub fn is_computed(&self, used: &Use) -> bool {
        let place = |it: &Use| (it.file, it.scope, it.op);
        let start =
            self.computed.partition_point(|it| place(it) < (used.file, used.scope, OpId(0)));
        self.computed[start..]
            .iter()
            .take_while(|it| (it.file, it.scope) == (used.file, used.scope))
            .any(|it| it == used)
    }

    /// Whether the module itself may be kept in a variable or passed to a function.
    pub fn is_passed_around(&self, module: Name) -> bool {
        let last = module.rsplit('.').next().unwrap_or(module);
        let uses = self.named.get(last).into_iter().flatten().chain(self.named(ANY_MODULE));
        let is_altered = |it: &Use| it.usage.intersects(Usage::ALTER | Usage::EDIT);
        self.named(ANY_MODULE).iter().any(is_altered)
            || uses
                .filter(|it| it.receiver == Receiver::Imported || it.receiver.is_open())
                .any(|it| it.usage.intersects(Usage::TAKE | Usage::ALIAS))
    }

    /// Whether the scope is the `__get__` of a class that is used only in the bodies of others.
    pub fn is_getter_of_class_bodies(&self, file: usize, scope: usize) -> bool {
        let scopes = &self.files[file].tree.scopes;
        let is_in_class_body = |used: &Use| {
            let code = self.files[used.file].code(used.scope);
            let is_around = |op: &Op| {
                matches!(op.kind, OpKind::Class(_)) && op.range.contains_range(code[used.op].range)
            };
            !used.usage.contains(Usage::DERIVE) && code.ops.iter().any(is_around)
        };
        let is_confined = |class: usize| {
            let mut uses = self.named(scopes[class].name).iter();
            scopes[class].parent == Some(0)
                && scopes[class].decorators.is_empty()
                && uses.all(|it| it.usage == Usage::READ || is_in_class_body(it))
        };
        scopes[scope].name == "__get__" && scopes[scope].parent.is_some_and(is_confined)
    }

    /// Whether what the name gives is called at once, with one argument by position.
    pub fn is_call_with_one(&self, used: &Use) -> bool {
        let code = self.files[used.file].code(used.scope);
        let mut users = code.ops.iter().filter(|op| op.args.contains(&used.op));
        let is_it = |op: &Op| {
            matches!(&op.kind, OpKind::Call(slots) if slots[..] == [Slot::Position])
                && op.args[1] != used.op
        };
        used.usage == Usage::READ | Usage::CALL
            && match &code[used.op].kind {
                OpKind::Method(_, slots) => slots[..] == [Slot::Position],
                OpKind::LoadGlobal(_) => users.all(is_it),
                _ => false,
            }
    }

    pub fn span(&self, used: &Use) -> Span {
        let module = &self.files[used.file];
        module.span(module.code(used.scope)[used.op].range)
    }
}

/// Each with whether importing the module always imports it.
fn imported_files(modules: &Modules, module: &Module) -> Vec<(PathBuf, bool)> {
    let mut files = Vec::new();
    for code in module.codes() {
        for id in code.ids() {
            let (import, member) = match &code[id].kind {
                OpKind::Import(import, member) => (import, *member),
                OpKind::ImportAll(import) => (import, None),
                _ => continue,
            };
            let is_certain = code.scope == 0 && code.is_certain_import(id);
            for location in modules.imported(module, import, member).iter() {
                if let Location::Source(file) = location {
                    files.push((file.clone(), is_certain));
                }
            }
        }
    }
    files
}
