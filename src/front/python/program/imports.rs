//! What an import statement refers to.

use std::path::{Path, PathBuf};

use super::interpreter::{self, Installation};
use super::modules::{Module, Modules, Origin, settled};
use crate::front::python::known;
use crate::front::python::syntax::{Import, Name, intern};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Location {
    Source(PathBuf),
    /// A namespace package.
    Folders(Vec<PathBuf>),
    /// Part of the standard library that the tables or a model describe.
    Described(Name),
    /// Compiled, or not installed.
    NoSource(Name),
}

impl Modules {
    /// The module, after the packages that it is part of.
    pub fn locate(&self, from: &Module, import: &Import) -> Vec<Location> {
        let mut parts = import.module.split('.').filter(|part| !part.is_empty());
        let (first, mut name) = match import.level {
            0 => {
                let top = parts.next().unwrap_or_default();
                (self.locate_top(from, intern(top)), top.to_owned())
            }
            level => {
                let folder = from.file.ancestors().nth(level as usize).unwrap_or(&from.root);
                let relative = folder.strip_prefix(&from.root).unwrap_or(Path::new(""));
                let name = relative.to_string_lossy().replace(std::path::MAIN_SEPARATOR, ".");
                (package_in(folder).unwrap_or(Location::Folders(vec![folder.to_owned()])), name)
            }
        };
        let mut chain = vec![first];
        for part in parts {
            name = format!("{name}.{part}");
            let inner = self.submodule(&chain[chain.len() - 1], part);
            chain.push(inner.unwrap_or(Location::NoSource(intern(&name))));
        }
        chain
    }

    pub fn submodule(&self, package: &Location, name: &str) -> Option<Location> {
        match package {
            Location::Source(file) if file.ends_with("__init__.py") => {
                find(file.parent().into_iter(), name)
            }
            Location::Source(_) | Location::NoSource(_) => None,
            Location::Folders(folders) => find(folders.iter().map(PathBuf::as_path), name),
            Location::Described(outer) => {
                let full = intern(&format!("{outer}.{name}"));
                match is_described(full) || known::lookup(full).is_some_and(|row| row.is_wildcard())
                {
                    true => Some(Location::Described(full)),
                    false if known::lookup(full).is_some() => None,
                    false => self.submodule(&self.real_module(outer), name),
                }
            }
        }
    }

    /// The source of a module that the tables describe, for the members that they leave out.
    pub fn real_module(&self, name: Name) -> Location {
        // What is not compiled of these is too much to read.
        if matches!(
            name.split('.').next(),
            Some("attr" | "attrs" | "flask" | "numpy" | "pydantic" | "streamlit")
        ) {
            return Location::NoSource(name);
        }
        let mut parts = if name == "os.path" { "posixpath" } else { name }.split('.');
        let top = self.installed(parts.next().unwrap_or_default());
        let found = parts.fold(top, |outer, part| self.submodule(&outer?, part));
        found.unwrap_or(Location::NoSource(name))
    }

    fn locate_top(&self, from: &Module, name: Name) -> Location {
        if name == "typing_extensions" {
            return Location::Described("typing");
        }
        let own_models =
            (from.origin == Origin::Model && from.root.is_absolute()).then_some(&from.root);
        if let Some(model) = find(
            own_models.or(from.declarations.models.as_ref()).into_iter().map(PathBuf::as_path),
            name,
        ) {
            return model;
        }
        let extra = interpreter::extra_path();
        let own = Some(from.root.as_path()).filter(|_| from.origin != Origin::Model);
        let near = find(own.into_iter().chain(extra.iter().map(PathBuf::as_path)), name);
        let is_own_package = from.name.split('.').next() == Some(name);
        match near {
            Some(near @ Location::Source(_)) if is_own_package && from.package.is_some() => near,
            _ if from.origin != Origin::Project && is_described(name) => Location::Described(name),
            Some(near @ (Location::Source(_) | Location::NoSource(_)))
                if !is_described(name) || !self.installation().builtin.contains(name) =>
            {
                near
            }
            _ if is_described(name) => Location::Described(name),
            // A folder without an `__init__.py` counts only if nothing else has the name.
            near => match (near, self.installed(name)) {
                (Some(Location::Folders(near)), Some(Location::Folders(far))) => {
                    Location::Folders([near, far].concat())
                }
                (near, far) => far.or(near).unwrap_or(Location::NoSource(name)),
            },
        }
    }

    pub(super) fn installed(&self, name: &str) -> Option<Location> {
        let installation = self.installation();
        if installation.builtin.contains(name) {
            return Some(Location::NoSource(intern(name)));
        }
        let editable = || {
            let target = installation.editable.get(name)?;
            let file =
                [target.clone(), target.with_extension("py")].into_iter().find(|it| it.is_file());
            package_in(target).or(file.map(|file| Location::Source(settled(&file))))
        };
        find(installation.path.iter().map(PathBuf::as_path), name).or_else(editable)
    }

    fn installation(&self) -> &Installation {
        self.installation.get_or_init(Installation::ask)
    }
}

fn is_described(module: &str) -> bool {
    known::has_module(module) || super::models::exists(module)
}

fn package_in(folder: &Path) -> Option<Location> {
    let file = folder.join("__init__.py");
    file.is_file().then(|| Location::Source(settled(&file)))
}

fn find<'a>(folders: impl Iterator<Item = &'a Path>, name: &str) -> Option<Location> {
    let mut portions = Vec::new();
    for folder in folders {
        let (inner, file) = (folder.join(name), folder.join(format!("{name}.py")));
        if let Some(package) = package_in(&inner) {
            return Some(package);
        } else if file.is_file() {
            return Some(Location::Source(settled(&file)));
        } else if has_compiled(folder, name) {
            let package = folder.ancestors().take_while(|it| it.join("__init__.py").is_file());
            let mut parts: Vec<_> = package.filter_map(|it| it.file_name()?.to_str()).collect();
            parts.reverse();
            parts.push(name);
            return Some(Location::NoSource(intern(&parts.join("."))));
        }
        portions.extend(inner.canonicalize().ok().filter(|inner| inner.is_dir()));
    }
    (!portions.is_empty()).then_some(Location::Folders(portions))
}

pub(super) fn has_compiled(folder: &Path, name: &str) -> bool {
    let is_it = |file: &str| {
        file.strip_prefix(name).is_some_and(|rest| rest.starts_with('.'))
            && (file.ends_with(".so") || file.ends_with(".pyd"))
    };
    let mut files = folder.read_dir().into_iter().flatten().flatten();
    files.any(|file| is_it(&file.file_name().to_string_lossy()))
}
