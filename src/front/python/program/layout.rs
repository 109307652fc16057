//! Which package a file belongs to, and which files make up the library around it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::modules::{Module, Modules, Once, Origin};
use crate::front::python::syntax::{Name, intern};

/// A package may have this many folders in a row that lack an `__init__.py`.
const MAX_GAP: usize = 2;
/// How far below a folder that is no package the files that import from it are sought.
const MAX_DEPTH: usize = 3;
const MAX_ENTRIES: usize = 20_000;

#[derive(Default)]
pub(super) struct Layout {
    namespaces: Once<PathBuf, PathBuf>,
    packages: Once<PathBuf, Arc<[PathBuf]>>,
    neighbours: Once<PathBuf, Arc<[Importer]>>,
}

pub(super) struct Position {
    pub name: Name,
    pub root: PathBuf,
    pub package: Option<PathBuf>,
    pub origin: Origin,
}

/// A file, and the words of its import statements.
struct Importer {
    file: PathBuf,
    words: FxHashSet<String>,
    looks_up: bool,
}

impl Modules {
    /// The files of the module's top package. For one that stands alone, the files around it that
    /// import it. Tests are left out.
    pub fn library(&self, module: &Module) -> Vec<PathBuf> {
        let mut files: IndexSet<PathBuf> = IndexSet::from([module.file.clone()]);
        match (&module.package, module.origin) {
            (Some(package), _) => {
                let all = || sources(package, None).into();
                files.extend(self.layout.packages.get(package.clone(), all).iter().cloned());
            }
            (None, Origin::Project) => {
                let neighbours = self.layout.neighbours(&module.root);
                let mut next = 0;
                while let Some(file) = files.get_index(next).cloned() {
                    let importers = neighbours.iter().filter(|other| other.may_import(&file));
                    files.extend(importers.map(|other| other.file.clone()));
                    next += 1;
                }
            }
            (None, Origin::Installed | Origin::Model) => {}
        }
        files.sort();
        files.into_iter().collect()
    }
}

impl Layout {
    pub fn position(&self, file: &Path, text: &str) -> Position {
        let folder = file.parent().unwrap_or(file);
        let installation = folder.ancestors().find(|folder| is_installation(folder));
        let package = match installation {
            Some(root) => {
                folder.ancestors().find(|inner| inner.parent() == Some(root)).map(Path::to_owned)
            }
            None => match regular_package(folder) {
                Some(top) => Some(self.namespaces.get(top.to_owned(), || namespace_around(top))),
                None => implied_package(folder, text),
            },
        };
        let root = package.as_deref().and_then(Path::parent).unwrap_or(folder).to_owned();
        let relative = file.strip_prefix(&root).unwrap_or(file).with_extension("");
        let parts = relative.iter().map(|part| part.to_string_lossy());
        let parts: Vec<_> = parts.filter(|part| part != "__init__").collect();
        let origin = if installation.is_some() { Origin::Installed } else { Origin::Project };
        Position { name: intern(&parts.join(".")), root, package, origin }
    }

    fn neighbours(&self, folder: &Path) -> Arc<[Importer]> {
        self.neighbours.get(folder.to_owned(), || {
            let above = folder.parent().map(|parent| sources(parent, Some(1)));
            let files =
                sources(folder, Some(MAX_DEPTH)).into_iter().chain(above.into_iter().flatten());
            files.filter_map(Importer::read).collect()
        })
    }
}

impl Importer {
    fn read(file: PathBuf) -> Option<Importer> {
        let text = String::from_utf8_lossy(&std::fs::read(&file).ok()?).into_owned();
        let statements: Vec<&str> = import_statements(&text).collect();
        let words = statements.iter().flat_map(|it| it.split(|c: char| !is_word(c)));
        let looks_up = statements.iter().any(|statement| statement.starts_with("from .."));
        Some(Importer { file, words: words.map(str::to_owned).collect(), looks_up })
    }

    fn may_import(&self, file: &Path) -> bool {
        let names = |part: Option<&std::ffi::OsStr>| {
            part.and_then(|part| part.to_str()).is_some_and(|part| self.words.contains(part))
        };
        let folder = file.parent();
        names(file.file_stem())
            && (self.file.parent() == folder
                || self.looks_up
                || names(folder.and_then(Path::file_name)))
    }
}

/// The text of each import statement, and of whatever looks like one.
fn import_statements(text: &str) -> impl Iterator<Item = &str> {
    text.match_indices("import").map(|(at, _)| {
        let start = text[..at].rfind('\n').map_or(0, |newline| newline + 1);
        let line = text[at..].lines().next().unwrap_or_default();
        let end = match line.contains('(') || line.ends_with('\\') {
            true => text[at..].find([')', ':']).map_or(text.len(), |end| at + end),
            false => at + line.len(),
        };
        text[start..end].trim_start()
    })
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn module_name(folder: &Path) -> Option<&str> {
    folder.file_name()?.to_str().filter(|name| name.chars().all(is_word))
}

/// Whether the file is part of the standard library, or of a package in `site-packages`.
pub fn is_installed(file: &Path) -> bool {
    file.ancestors().skip(1).any(is_installation)
}

fn is_installation(folder: &Path) -> bool {
    let name = folder.file_name().unwrap_or_default();
    name == "site-packages"
        || name == "dist-packages"
        || ["os.py", "abc.py", "genericpath.py"].iter().all(|file| folder.join(file).is_file())
}

/// The outermost folder with an `__init__.py` that `folder` is part of.
fn regular_package(folder: &Path) -> Option<&Path> {
    let (mut top, mut gap) = (None, 0);
    for above in folder.ancestors() {
        if above.join("__init__.py").is_file() {
            (top, gap) = (Some(above), 0);
        } else if gap == MAX_GAP || module_name(above).is_none_or(|name| name == "src") {
            break;
        } else {
            gap += 1;
        }
    }
    top
}

/// The namespace package that the files of `top` show it to be part of, or else itself.
fn namespace_around(top: &Path) -> PathBuf {
    let texts =
        sources(top, Some(1)).into_iter().filter_map(|file| std::fs::read_to_string(file).ok());
    let implied = texts.filter_map(|text| implied_package(top, &text));
    implied.min_by_key(|folder| folder.as_os_str().len()).unwrap_or_else(|| top.to_owned())
}

/// The outermost folder that the imports of a file in `folder` treat as its package.
fn implied_package(folder: &Path, text: &str) -> Option<PathBuf> {
    let folders: Vec<(&Path, &str)> =
        folder.ancestors().map_while(|above| Some((above, module_name(above)?))).collect();
    let level = |statement: &str| {
        let module = statement.strip_prefix("from ").or(statement.strip_prefix("import "))?;
        let module = module.split_whitespace().next()?;
        let dots = module.len() - module.trim_start_matches('.').len();
        if dots > 0 {
            return statement.starts_with("from").then_some(dots - 1);
        }
        let mut parts = module.split('.');
        let (first, second) = (parts.next()?, parts.next());
        let level = folders.iter().position(|&(_, name)| name == first)?;
        let second = second.or(statement.split_whitespace().nth(3))?.trim_end_matches(',');
        let inside = folders[level].0.join(second);
        let is_there = inside.is_dir() || inside.with_extension("py").is_file();
        // In `shop/shop/`, the name means the inner one, which is no namespace.
        (is_there && !folders[level].0.join(first).exists()).then_some(level)
    };
    let highest = import_statements(text).filter_map(level).max()?;
    folders.get(highest).map(|(folder, _)| (*folder).to_owned())
}

fn sources(folder: &Path, depth: Option<usize>) -> Vec<PathBuf> {
    let is_wanted = |entry: &ignore::DirEntry| {
        let name = entry.file_name().to_string_lossy();
        let is_test =
            matches!(&*name, "test" | "tests" | "conftest.py") || name.starts_with("test_");
        let is_foreign = || entry.path().join("pyvenv.cfg").exists() || name == "site-packages";
        match entry.file_type().is_some_and(|kind| kind.is_dir()) {
            true => !is_test && name.chars().all(is_word) && !is_foreign(),
            false => !is_test,
        }
    };
    let mut walk = ignore::WalkBuilder::new(folder);
    walk.standard_filters(false)
        .max_depth(depth)
        .sort_by_file_name(Ord::cmp)
        .filter_entry(is_wanted);
    let entries = walk.build().flatten().take(depth.map_or(usize::MAX, |_| MAX_ENTRIES));
    let files = entries.map(ignore::DirEntry::into_path);
    files.filter(|file| file.extension().is_some_and(|it| it == "py") && file.is_file()).collect()
}
