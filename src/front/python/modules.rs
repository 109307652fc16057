//! Finds Python modules and parses each at most once.

use std::hash::BuildHasher;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::declarations::Declarations;
use super::syntax::{self, Name, TextRange, Tree, intern};
use crate::input::{self, MAX_NESTING};
use crate::process;
use crate::source::{Source, Span};
use crate::verdict::InputError;

#[derive(Default)]
pub struct Modules {
    parsed: Once<Result<Arc<Module>, InputError>>,
    words: Once<Arc<Words>>,
    installation: OnceLock<Installation>,
}

pub struct Module {
    pub source: Arc<Source>,
    /// Dotted.
    pub name: Name,
    pub is_package: bool,
    /// The folder that must be on the path to import it.
    pub root: PathBuf,
    pub tree: Tree,
    pub declarations: Declarations,
}

/// What an import comes to.
#[derive(Clone, PartialEq, Eq)]
pub enum Location {
    Source(PathBuf),
    /// Built in, compiled, or a folder with no `__init__.py`.
    NoSource,
    Absent,
}

/// For each word, the files of a package that have it.
struct Words {
    files: Vec<PathBuf>,
    holders: FxHashMap<u64, Vec<u32>>,
}

/// The `python3` on the path, if there is one.
#[derive(Default, serde::Deserialize)]
struct Installation {
    path: Vec<PathBuf>,
    standard: FxHashSet<String>,
}

struct Once<T>(Mutex<FxHashMap<PathBuf, Arc<OnceLock<T>>>>);

impl Modules {
    pub fn read(&self, path: &Path) -> Result<Arc<Module>, InputError> {
        self.parsed.get(path, || parse(path).map(Arc::new))
    }

    pub fn locate(&self, root: &Path, name: &str) -> Location {
        let top = name.split('.').next().unwrap_or(name);
        if find_in(root, top) != Location::Absent {
            return find_in(root, name);
        }
        let installation = self.installation.get_or_init(Installation::ask);
        match installation.path.iter().find(|folder| find_in(folder, top) != Location::Absent) {
            Some(folder) => find_in(folder, name),
            None if installation.standard.contains(top) => Location::NoSource,
            None => Location::Absent,
        }
    }

    /// The files of the module's top package in which `word` occurs, tests aside.
    pub fn files_with(&self, module: &Module, word: &str) -> Vec<PathBuf> {
        let Some(package) = module.package() else { return Vec::new() };
        let folder = module.root.join(package);
        let words = self.words.get(&folder, || Arc::new(Words::of(&folder)));
        let holders = words.holders.get(&FxBuildHasher.hash_one(word.as_bytes()));
        holders.into_iter().flatten().map(|&file| words.files[file as usize].clone()).collect()
    }
}

impl Module {
    pub fn span(&self, range: TextRange) -> Span {
        self.source.span(range.into())
    }

    /// The top package, unless it stands alone.
    pub fn package(&self) -> Option<Name> {
        self.name.split_once('.').map(|(top, _)| top).or(self.is_package.then_some(self.name))
    }

    /// The full name of the module that an import in this one means.
    pub fn resolve(&self, import: &syntax::Import) -> Name {
        if import.level == 0 {
            return import.module;
        }
        let mut parts: Vec<&str> = self.name.split('.').collect();
        let up = import.level as usize - usize::from(self.is_package);
        parts.truncate(parts.len().saturating_sub(up));
        parts.extend(Some(import.module).filter(|module| !module.is_empty()));
        intern(&parts.join("."))
    }
}

/// Whether `name` imports a file beside the checked code, rather than the standard library's.
pub fn is_local(root: &Path, name: &str) -> bool {
    let top = name.split('.').next().unwrap_or(name);
    let is_standard_library = ["os.py", "abc.py"].iter().all(|file| root.join(file).is_file());
    !is_standard_library && matches!(find_in(root, top), Location::Source(_))
}

fn parse(path: &Path) -> Result<Module, InputError> {
    let source = input::read(path)?;
    let error = |range: TextRange, message| InputError::at(&source.span(range.into()), message);
    let too_deep = || format!("this code nests more than the limit of {MAX_NESTING} levels deep");
    if syntax::nesting::is_far_too_deep(source.text()) {
        return Err(InputError::in_file(path, too_deep()));
    }
    let parsed = ruff_python_parser::parse_module(source.text())
        .map_err(|failure| error(failure.location, format!("invalid Python: {}", failure.error)))?;
    let tree = syntax::convert(parsed.syntax()).map_err(|range| error(range, too_deep()))?;
    let (root, name, is_package) = place(path);
    let declarations =
        Declarations::read(&source, &parsed, name).map_err(|mut errors| errors.swap_remove(0))?;
    Ok(Module { source, name, is_package, root, tree, declarations })
}

/// The root keeps the spelling of `path` where it can, so that a scan and its imports share files.
fn place(path: &Path) -> (PathBuf, Name, bool) {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let stem = path.file_stem().unwrap_or_default();
    let is_package = stem == "__init__";
    let packages = absolute.ancestors().skip(1);
    let packages = packages.take_while(|folder| folder.join("__init__.py").is_file());
    let mut parts: Vec<_> = packages.filter_map(Path::file_name).collect();
    let up = parts.len() + 1;
    let spelled =
        path.ancestors().nth(up).filter(|_| !path.starts_with(".") || path.iter().count() > up);
    let root = spelled.or(absolute.ancestors().nth(up)).unwrap_or(&absolute).to_owned();
    parts.reverse();
    parts.extend((!is_package).then_some(stem));
    let parts: Vec<_> = parts.into_iter().map(|part| part.to_string_lossy()).collect();
    (root, intern(&parts.join(".")), is_package)
}

fn find_in(folder: &Path, name: &str) -> Location {
    let path = folder.join(name.replace('.', "/"));
    let candidates = [path.join("__init__.py"), path.with_extension("py")];
    if let Some(file) = candidates.into_iter().find(|file| file.is_file()) {
        return Location::Source(file);
    }
    let prefix = format!("{}.", name.rsplit('.').next().unwrap_or(name));
    let is_compiled =
        |file: &str| file.starts_with(&prefix) && (file.ends_with(".so") || file.ends_with(".pyd"));
    let mut beside = path.parent().and_then(|parent| parent.read_dir().ok()).into_iter().flatten();
    if path.is_dir()
        || beside
            .any(|file| file.is_ok_and(|file| is_compiled(&file.file_name().to_string_lossy())))
    {
        return Location::NoSource;
    }
    Location::Absent
}

impl Words {
    fn of(package: &Path) -> Words {
        let mut walk = ignore::WalkBuilder::new(package);
        walk.standard_filters(false).sort_by_file_name(Ord::cmp).filter_entry(|entry| {
            !["test", "tests", "__pycache__"].iter().any(|&name| entry.file_name() == name)
        });
        let files = walk.build().flatten().map(ignore::DirEntry::into_path);
        let files: Vec<_> =
            files.filter(|file| file.extension().is_some_and(|e| e == "py")).collect();
        let mut holders: FxHashMap<u64, Vec<u32>> = FxHashMap::default();
        for (index, file) in (0..).zip(&files) {
            let Ok(source) = input::read(file) else { continue };
            let is_gap =
                |byte: &u8| byte.is_ascii() && *byte != b'_' && !byte.is_ascii_alphanumeric();
            for word in source.text().as_bytes().split(is_gap).filter(|word| !word.is_empty()) {
                let files = holders.entry(FxBuildHasher.hash_one(word)).or_default();
                if files.last() != Some(&index) {
                    files.push(index);
                }
            }
        }
        Words { files, holders }
    }
}

impl Installation {
    fn ask() -> Installation {
        // The working folder leaves the path before anything is imported: no checked code may run.
        const SCRIPT: &str = "import sys\ndel sys.path[0]\nimport json\n\
            names = getattr(sys, 'stdlib_module_names', sys.builtin_module_names)\n\
            print(json.dumps({'path': sys.path, 'standard': list(names)}))";
        let mut python = process::command("python3");
        python.args(["-E", "-c", SCRIPT]);
        let output =
            process::run(&mut python, Vec::new(), Instant::now() + Duration::from_secs(20));
        output
            .ok()
            .and_then(|output| serde_json::from_slice(&output.stdout).ok())
            .unwrap_or_default()
    }
}

impl<T> Default for Once<T> {
    fn default() -> Self {
        Once(Mutex::default())
    }
}

impl<T: Clone> Once<T> {
    fn get(&self, path: &Path, compute: impl FnOnce() -> T) -> T {
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let cell = Arc::clone(all.entry(path.to_owned()).or_default());
        drop(all);
        cell.get_or_init(compute).clone()
    }
}
