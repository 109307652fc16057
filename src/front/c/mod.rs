//! The C front end: clang parses each file, `read` resolves types, `link` joins the files and
//! `lower` makes IR of them. `witness` and `execute` lead back from the IR to C.

mod assumptions;
mod clang;
mod execute;
mod interface;
mod language;
mod libc;
mod link;
mod literal;
mod lower;
mod native;
mod read;
mod select;
mod syntax;
mod types;
mod witness;

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use indexmap::{IndexMap, IndexSet};
use rayon::prelude::*;

use self::clang::Invocation;
use self::interface::Entry;
use self::link::{FunctionId, Linked};
use self::lower::Lowered;
use self::syntax::Unit;
use super::{Model, Selection, Target};
use crate::effects::{Library, callees};
use crate::ir::ProcId;
use crate::verdict::InputError;

#[derive(Clone, Default)]
pub struct Options {
    /// More files of the library, or folders of them.
    pub with: Vec<PathBuf>,
    pub include_dirs: Vec<PathBuf>,
    pub defines: Vec<String>,
}

/// All the C files of one run, which make one library.
pub struct Project {
    options: Options,
    files: Vec<PathBuf>,
    selection: Selection,
    loaded: OnceLock<Loaded>,
}

struct Loaded {
    /// By canonical path: the index of each file's unit.
    units: IndexMap<PathBuf, Result<usize, InputError>>,
    /// A file of `--with` that could not be read. Verdicts without it could be wrong.
    missing: Option<InputError>,
    library: Result<Arc<CLibrary>, String>,
}

struct CLibrary {
    linked: Linked,
    lowered: Lowered,
    model: Arc<Library>,
    objects: execute::Objects,
}

/// A target.
struct Checked {
    library: Arc<CLibrary>,
    function: FunctionId,
    /// The user asked for it by name.
    is_named: bool,
}

impl Project {
    /// Nothing is read until `targets` is called.
    pub fn new(options: Options, files: Vec<PathBuf>, selection: Selection) -> Project {
        Project { options, files, selection, loaded: OnceLock::new() }
    }

    pub fn targets(&self, path: &Path) -> Result<Vec<Target>, InputError> {
        let loaded = self.loaded.get_or_init(|| self.load());
        let unit = loaded
            .units
            .get(&canonical(path))
            .ok_or_else(|| InputError::in_file(path, "this file is not part of the run"))?
            .clone()?;
        loaded.missing.clone().map_or(Ok(()), Err)?;
        let library =
            loaded.library.as_ref().map_err(|message| InputError::in_file(path, message))?;
        let is_wanted = |entry: &&Entry| {
            let function = library.linked.function(entry.function);
            function.symbol.unit == unit
                && match &self.selection.functions[..] {
                    [] => {
                        function.public
                            && function.in_main_file
                            && function.name() != "main"
                            && (self.selection.all || library.keeps_cache(entry))
                    }
                    names => names.iter().any(|name| name == function.name()),
                }
        };
        let mut wanted: Vec<FunctionId> = library
            .lowered
            .entries
            .values()
            .filter(is_wanted)
            .map(|entry| entry.function)
            .collect();
        wanted.sort();
        Ok(wanted
            .into_iter()
            .map(|function| {
                Checked {
                    library: library.clone(),
                    function,
                    is_named: !self.selection.functions.is_empty(),
                }
                .into_target()
            })
            .collect())
    }

    fn load(&self) -> Loaded {
        let more: Vec<PathBuf> = self.options.with.iter().flat_map(|path| c_files(path)).collect();
        let mut paths: IndexMap<PathBuf, &PathBuf> = IndexMap::new();
        for path in self.files.iter().chain(&more) {
            paths.entry(canonical(path)).or_insert(path);
        }
        let parsed = self.parse(&paths.values().copied().collect::<Vec<_>>());
        let places: IndexMap<PathBuf, Result<usize, InputError>> = paths
            .into_keys()
            .zip(&parsed)
            .enumerate()
            .map(|(index, (path, unit))| (path, unit.as_ref().map(|_| index).map_err(Clone::clone)))
            .collect();
        let missing = more.iter().find_map(|path| places[&canonical(path)].clone().err());
        let linked = Linked::new(parsed.into_iter().map(Result::ok).collect());
        Loaded {
            units: places,
            missing,
            library: CLibrary::new(linked, &self.selection).map(Arc::new),
        }
    }

    /// On threads of its own: a worker that waits for the library must not pick up another file.
    fn parse(&self, paths: &[&PathBuf]) -> Vec<Result<Unit, InputError>> {
        let parse = |(index, path): (usize, &&PathBuf)| {
            read::unit(index, Invocation::new(path, &self.options)?)
        };
        let threads = rayon::current_num_threads().min(paths.len());
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .stack_size(crate::check::STACK_BYTES)
            .build();
        let in_parallel = |pool: rayon::ThreadPool| {
            pool.install(|| paths.par_iter().with_max_len(1).enumerate().map(parse).collect())
        };
        match pool {
            Ok(pool) => std::thread::scope(|scope| scope.spawn(|| in_parallel(pool)).join())
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(_) => paths.iter().enumerate().map(parse).collect(),
        }
    }
}

fn canonical(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

fn c_files(path: &Path) -> Vec<PathBuf> {
    let is_c = |path: &PathBuf| path.extension().is_some_and(|extension| extension == "c");
    let entries = ignore::WalkBuilder::new(path).sort_by_file_name(Ord::cmp).build().flatten();
    let found = if path.is_dir() {
        entries.map(ignore::DirEntry::into_path).collect()
    } else {
        vec![path.to_owned()]
    };
    found.into_iter().filter(is_c).collect()
}

impl CLibrary {
    fn new(linked: Linked, selection: &Selection) -> Result<CLibrary, String> {
        let is_named = |id: &FunctionId| {
            selection.functions.iter().any(|name| name == linked.function(*id).name())
        };
        let named: Vec<FunctionId> = linked.function_ids().filter(is_named).collect();
        let (program, lowered) = lower::lower(&linked, &named, selection.strict)?;
        let model = Library::with_stand_ins(program, &lowered.stand_ins)
            .map_err(|reason| format!("{:?}: {}", reason.span, reason.message))?;
        Ok(CLibrary { objects: execute::Objects::new(linked.unit_count()), linked, lowered, model })
    }

    /// `roots`, and the procedures that they call as long as `follow` allows.
    fn called_from(
        &self,
        roots: impl IntoIterator<Item = ProcId>,
        follow: impl Fn(ProcId) -> bool,
    ) -> IndexSet<ProcId> {
        let mut found: IndexSet<ProcId> = roots.into_iter().collect();
        let mut next = 0;
        while let Some(&caller) = found.get_index(next) {
            found
                .extend(callees(&self.model.program[caller].body).filter(|&callee| follow(callee)));
            next += 1;
        }
        found
    }
}

impl Checked {
    fn into_target(self) -> Target {
        let function = self.library.linked.function(self.function);
        let model = Model {
            library: self.library.model.clone(),
            procedure: self.entry().procedure,
            assumptions: self.assumptions(),
            conditions: Vec::new(),
        };
        Target {
            name: function.name().to_owned(),
            span: function.span.clone(),
            caches: Vec::new(),
            model: Ok(model),
            language: Arc::new(self),
        }
    }

    fn entry(&self) -> &Entry {
        &self.library.lowered.entries[&self.function]
    }

    fn unit(&self) -> &Unit {
        self.library.linked.unit_of(self.function)
    }

    fn is_here(&self, entry: &Entry) -> bool {
        std::ptr::eq(self.library.linked.unit_of(entry.function), self.unit())
    }

    /// The entry of a procedure, if a witness may call it.
    fn callable(&self, procedure: ProcId) -> Option<&Entry> {
        let function = self.library.lowered.sources[procedure.0];
        let definition = self.library.linked.function(function);
        let allowed =
            definition.name() != "main" && (definition.public || function == self.function);
        self.library.lowered.entries.get(&function).filter(|_| allowed)
    }

    /// The other public functions that can write what the target reads.
    fn writers(&self) -> Vec<&Entry> {
        let reads = &self.library.model.effects(self.entry().procedure).reads;
        let all = reads.ones().flat_map(|global| self.library.model.public_writers(global));
        let mut procedures: Vec<ProcId> =
            all.copied().filter(|&procedure| procedure != self.entry().procedure).collect();
        procedures.sort();
        procedures.dedup();
        procedures.into_iter().filter_map(|procedure| self.callable(procedure)).collect()
    }
}
