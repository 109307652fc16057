//! The C front end: `build` runs clang on each file, `read` resolves types and `link` joins the
//! files. `parts` splits the library by its state, and `lower` makes IR of each part. `select` finds
//! the targets there, and `slice` cuts out what can affect each. `witness` and `execute` lead back
//! from the IR to C.

mod assumptions;
mod build;
mod conditions;
mod declarations;
mod execute;
mod flows;
mod interface;
mod language;
mod libc;
mod link;
mod literal;
mod lower;
mod native;
mod parts;
mod read;
mod roles;
mod routes;
mod select;
mod slice;
mod syntax;
mod target;
mod types;
mod weight;
mod witness;

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use indexmap::IndexMap;
use rayon::prelude::*;

use self::build::{Databases, Invocation};
use self::link::Linked;
use self::parts::{CLibrary, Parts};
use self::syntax::Unit;
use self::target::Checked;
use super::{Selection, Target};
use crate::verdict::InputError;

/// A short `--timeout` is meant for proofs, and must not turn a file into an error.
const LEAST_LOADING_TIME: Duration = Duration::from_secs(5);

#[derive(Clone, Default)]
pub struct Options {
    /// More files of the library, or folders of them.
    pub with: Vec<PathBuf>,
    pub include_dirs: Vec<PathBuf>,
    pub defines: Vec<String>,

    pub timeout: Duration,
}

/// All the C files of one run, which make one library.
pub struct Project {
    options: Options,
    files: Vec<PathBuf>,
    selection: Selection,
    loaded: OnceLock<Loaded>,
}

struct Loaded {
    /// By canonical path: the index of each file's unit. The checked files come first.
    units: IndexMap<PathBuf, Result<usize, InputError>>,
    parts: Parts,
}

impl Options {
    /// For reading one file, and again for lowering one part of the library.
    fn loading_time(&self) -> Duration {
        self.timeout.max(LEAST_LOADING_TIME)
    }
}

impl Project {
    /// Nothing is read until `targets` is called.
    pub fn new(options: Options, files: Vec<PathBuf>, selection: Selection) -> Project {
        Project { options, files, selection, loaded: OnceLock::new() }
    }

    pub fn targets(&self, path: &Path) -> Result<Vec<Target>, InputError> {
        let loaded = self.loaded.get_or_init(|| self.load());
        let unit = loaded.units.get(&canonical(path));
        let unit =
            unit.ok_or_else(|| InputError::in_file(path, "this file is not part of the run"));
        Ok(loaded.parts.targets(unit?.clone()?))
    }

    /// The files of `--with` that could not be read. Their functions count as undefined.
    pub fn other_errors(&self) -> Vec<InputError> {
        let units = self.loaded.get().into_iter().flat_map(|loaded| loaded.units.values());
        units.skip(self.files.len()).filter_map(|unit| unit.clone().err()).collect()
    }

    fn load(&self) -> Loaded {
        let more: Vec<PathBuf> = self.options.with.iter().flat_map(|path| c_files(path)).collect();
        let mut paths: IndexMap<PathBuf, &PathBuf> = IndexMap::new();
        for path in self.files.iter().chain(&more) {
            paths.entry(canonical(path)).or_insert(path);
        }
        let parsed = self.parse(&paths.values().copied().collect::<Vec<_>>());
        let places = parsed
            .iter()
            .enumerate()
            .map(|(index, unit)| unit.as_ref().map(|_| index).map_err(Clone::clone));
        let units = paths.into_keys().zip(places).collect();
        let linked = Arc::new(Linked::new(parsed.into_iter().map(Result::ok).collect()));
        let parts =
            Parts::new(linked, self.files.len(), &self.selection, self.options.loading_time());
        Loaded { units, parts }
    }

    /// On threads of its own: a worker that waits for the library must not pick up another file.
    fn parse(&self, paths: &[&PathBuf]) -> Vec<Result<Unit, InputError>> {
        let databases = Databases::default();
        let parse = |(index, path): (usize, &&PathBuf)| {
            read::unit(index, Invocation::new(path, &self.options, &databases)?)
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
