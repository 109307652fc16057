//! Reads each module at most once.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::Hash;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

use super::Location;
use super::interpreter::Installation;
use super::layout::{Layout, Position};
use crate::front::python::code::{self, Captures, Cell, Code, OpId, OpKind};
use crate::front::python::declarations::Declarations;
use crate::front::python::syntax::caching::Caching;
use crate::front::python::syntax::{self, Definition, Import, Name, TextRange, Tree};
use crate::input::{self, MAX_NESTING};
use crate::source::{Source, Span};
use crate::verdict::InputError;

/// A folder, and the level, the module and the member of an import in it.
type ImportKey = (PathBuf, u32, Name, Option<Name>);

#[derive(Default)]
pub struct Modules {
    parsed: Once<PathBuf, Result<Arc<Module>, InputError>>,
    pub(super) models: Once<Name, Option<Arc<Module>>>,
    pub(super) layout: Layout,
    /// What each import statement of a folder refers to, and the modules within each package.
    imported: Once<ImportKey, Arc<[Location]>>,
    submodules: Once<(Location, Name), Option<Location>>,
    pub(super) installation: OnceLock<Installation>,
    /// The name under which each file of the run is reported.
    spellings: FxHashMap<PathBuf, PathBuf>,
}

pub struct Module {
    pub source: Arc<Source>,
    /// Absolute, and without links in its folders.
    pub file: PathBuf,
    /// Dotted.
    pub name: Name,
    /// The folder that must be on the path to import it.
    pub root: PathBuf,
    /// The folder of its top package, unless it stands alone.
    pub package: Option<PathBuf>,
    pub origin: Origin,
    pub tree: Tree,
    pub declarations: Declarations,
    captures: OnceLock<Captures>,
    codes: Vec<OnceLock<Arc<Code>>>,
    caching: Vec<OnceLock<Caching>>,
    definitions: OnceLock<Definitions>,
    pub(super) all_fronts: OnceLock<BTreeSet<usize>>,
    stores: OnceLock<FxHashMap<Name, Vec<OpId>>>,
    /// The variables that some function declares `global`.
    rebound: BTreeSet<Name>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Project,
    /// The standard library, or a package in `site-packages`.
    Installed,
    /// Written for obspure, by us or by the project, to stand in for a library.
    Model,
}

struct Definitions {
    all: Vec<Definition>,
    by_owner: BTreeMap<(usize, Name), usize>,
}

/// Computes the value of each key once, whichever threads ask.
pub struct Once<K, V>(Mutex<FxHashMap<K, Arc<OnceLock<V>>>>);

impl Modules {
    pub fn new(files: &[PathBuf]) -> Modules {
        let spellings = files.iter().map(|file| (settled(file), file.clone())).collect();
        Modules { spellings, ..Modules::default() }
    }

    pub fn read(&self, path: &Path) -> Result<Arc<Module>, InputError> {
        let file = settled(path);
        self.parsed.get(file.clone(), || {
            let here = std::env::current_dir().unwrap_or_default();
            let shown = self.spellings.get(&file).map(PathBuf::as_path);
            let source = input::read(shown.or(file.strip_prefix(&here).ok()).unwrap_or(&file))?;
            let position = super::models::position(&file)
                .unwrap_or_else(|| self.layout.position(&file, source.text()));
            Module::parse(source, file.clone(), position).map(Arc::new)
        })
    }

    /// The module after its packages, and then the member if that is a module too.
    pub fn imported(
        &self,
        from: &Module,
        import: &Import,
        member: Option<Name>,
    ) -> Arc<[Location]> {
        let folder = from.file.parent().unwrap_or(&from.file).to_owned();
        self.imported.get((folder, import.level, import.module, member), || match member {
            None => self.locate(from, import).into(),
            Some(name) => {
                let chain = self.imported(from, import, None);
                let package = chain.last().filter(|it| !matches!(it, Location::Described(_)));
                chain.iter().cloned().chain(package.and_then(|it| self.inside(it, name))).collect()
            }
        })
    }

    pub fn inside(&self, package: &Location, name: Name) -> Option<Location> {
        self.submodules.get((package.clone(), name), || self.submodule(package, name))
    }
}

impl Module {
    pub(super) fn parse(
        source: Arc<Source>,
        file: PathBuf,
        position: Position,
    ) -> Result<Module, InputError> {
        let error = |range: TextRange, message| InputError::at(&source.span(range.into()), message);
        let too_deep =
            || format!("this code nests more than the limit of {MAX_NESTING} levels deep");
        if syntax::nesting::is_far_too_deep(source.text()) {
            return Err(InputError::in_file(source.path(), too_deep()));
        }
        let parsed = ruff_python_parser::parse_module(source.text()).map_err(|failure| {
            error(failure.location, format!("invalid Python: {}", failure.error))
        })?;
        let tree = syntax::convert(parsed.syntax()).map_err(|range| error(range, too_deep()))?;
        let Position { name, root, package, origin } = position;
        let declarations = match origin {
            Origin::Model => Declarations::default(),
            Origin::Project | Origin::Installed => Declarations::read(&source, &parsed, name)
                .map_err(|mut errors| errors.swap_remove(0))?,
        };
        Ok(Module {
            captures: OnceLock::new(),
            codes: tree.scopes.iter().map(|_| OnceLock::new()).collect(),
            caching: tree.scopes.iter().map(|_| OnceLock::new()).collect(),
            definitions: OnceLock::new(),
            all_fronts: OnceLock::new(),
            stores: OnceLock::new(),
            rebound: tree.scopes.iter().flat_map(|scope| &scope.globals).copied().collect(),
            source,
            file,
            name,
            root,
            package,
            origin,
            tree,
            declarations,
        })
    }

    pub fn definitions(&self) -> &[Definition] {
        &self.indexed_definitions().all
    }

    /// Those of the module or of a class in it, each with its index.
    pub fn definitions_in(&self, owner: usize) -> impl Iterator<Item = (usize, &Definition)> {
        let Definitions { all, by_owner } = self.indexed_definitions();
        let own = by_owner.range((owner, "")..).take_while(move |(key, _)| key.0 == owner);
        own.map(|(_, &index)| (index, &all[index]))
    }

    pub fn definition(&self, owner: usize, attribute: Name) -> Option<(usize, &Definition)> {
        let Definitions { all, by_owner } = self.indexed_definitions();
        by_owner.get(&(owner, attribute)).map(|&index| (index, &all[index]))
    }

    fn indexed_definitions(&self) -> &Definitions {
        self.definitions.get_or_init(|| {
            let all = self.tree.definitions();
            let by_owner =
                all.iter().enumerate().map(|(at, it)| ((it.owner, it.attribute), at)).collect();
            Definitions { all, by_owner }
        })
    }

    /// The operations of the module's body that assign the variable.
    pub fn stores_of(&self, name: Name) -> &[OpId] {
        let stores = self.stores.get_or_init(|| {
            let mut stores: FxHashMap<Name, Vec<OpId>> = FxHashMap::default();
            for id in self.code(0).ids() {
                if let OpKind::StoreGlobal(name) = self.code(0)[id].kind {
                    stores.entry(name).or_default().push(id);
                }
            }
            stores
        });
        stores.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn is_rebound(&self, name: Name) -> bool {
        self.rebound.contains(name)
    }

    /// Whether the function may keep a cache, going by its code alone.
    pub fn has_cache(&self, scope: usize) -> bool {
        self.caching(scope) != Caching::None
    }

    pub fn caching(&self, scope: usize) -> Caching {
        *self.caching[scope].get_or_init(|| syntax::caching::caching(&self.tree, scope))
    }

    /// The variables of the functions around it that a function, or one inside it, uses.
    pub fn captured_by(&self, scope: usize) -> BTreeSet<Cell> {
        let mut cells = BTreeSet::new();
        if self.captures().is_any_shared() {
            for op in &self.code(scope).ops {
                match op.kind {
                    OpKind::LoadCell(cell) | OpKind::StoreCell(cell) => drop(cells.insert(cell)),
                    OpKind::Function(inner) => cells.extend(self.captured_by(inner)),
                    _ => {}
                }
            }
        }
        cells.retain(|cell| cell.owner != scope);
        cells
    }

    pub fn span(&self, range: TextRange) -> Span {
        self.source.span(range.into())
    }

    pub fn captures(&self) -> &Captures {
        self.captures.get_or_init(|| Captures::of(&self.tree))
    }

    /// All its code, that of the module's body first.
    pub fn codes(&self) -> impl Iterator<Item = &Arc<Code>> {
        let scopes =
            (0..self.tree.scopes.len()).filter(|&it| !self.captures().is_inline(&self.tree, it));
        scopes.map(|scope| self.code(scope))
    }

    /// The code of the module's body, of a function, or of a generator expression.
    pub fn code(&self, scope: usize) -> &Arc<Code> {
        self.codes[scope]
            .get_or_init(|| Arc::new(code::flatten(&self.tree, self.captures(), scope)))
    }
}

/// One name for a file, however it was reached. A link to a file is a module of its own.
pub(super) fn settled(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let folder = absolute.parent().and_then(|folder| folder.canonicalize().ok());
    folder.zip(absolute.file_name()).map_or(absolute.clone(), |(folder, name)| folder.join(name))
}

impl<K, V> Default for Once<K, V> {
    fn default() -> Self {
        Once(Mutex::default())
    }
}

impl<K: Eq + Hash, V: Clone> Once<K, V> {
    pub fn get(&self, key: K, compute: impl FnOnce() -> V) -> V {
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let cell = Arc::clone(all.entry(key).or_default());
        drop(all);
        cell.get_or_init(compute).clone()
    }
}
