//! Finds the files to check.

use std::path::{Path, PathBuf};

use ignore::WalkBuilder;
use ignore::gitignore::{Gitignore, GitignoreBuilder};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::front::imperative::Dialect;
use crate::front::python::Configuration;
use crate::verdict::InputError;

const OTHER_PEOPLES_CODE: [&str; 2] = ["node_modules", "site-packages"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Imperative(Dialect),
    Python,
    C,
}

/// What to leave out of a folder.
#[derive(Default)]
pub struct Filter {
    /// In the syntax of `.gitignore`.
    pub exclude: Vec<String>,
    /// Excludes hold for files that were named, too.
    pub force_exclude: bool,
    /// Take hidden, ignored and installed files as well.
    pub no_ignore: bool,
}

#[derive(Default)]
pub struct Found {
    /// In the order of the arguments, and by name within a folder.
    pub files: Vec<PathBuf>,
    pub errors: Vec<InputError>,
}

impl Kind {
    pub fn of(path: &Path) -> Result<Kind, InputError> {
        let extension = path.extension().unwrap_or_default();
        match extension.to_ascii_lowercase().to_str() {
            Some("op") => Ok(Kind::Imperative(Dialect::Core)),
            Some("bpl") => Ok(Kind::Imperative(Dialect::Boogie)),
            Some("py") => Ok(Kind::Python),
            // To a compiler, `.C` is C++.
            Some("c") if extension == "c" => Ok(Kind::C),
            _ => Err(InputError::in_file(path, "expected a .op, .bpl, .py or .c file")),
        }
    }
}

pub fn find(paths: &[PathBuf], filter: &Filter) -> Result<Found, String> {
    let patterns = compile(&filter.exclude).map_err(|error| format!("--exclude: {error}"))?;
    let mut projects = ProjectExcludes::default();
    let mut found = Found::default();
    for path in paths.iter().map(|path| tidy(path)) {
        let mut files = Vec::new();
        match path.metadata() {
            Ok(metadata) if metadata.is_dir() => {
                files = walk(&path, filter, &patterns, &mut found.errors);
                if files.is_empty() {
                    let message = "this folder has no .op, .bpl, .py or .c file that is not \
                                   excluded, hidden or ignored (see --no-ignore)";
                    found.errors.push(InputError::in_file(&path, message));
                }
            }
            Ok(_) if !filter.force_exclude => found.files.push(path),
            Ok(_) if covers(&patterns, &path) => {}
            Ok(_) => files.push(path),
            Err(error) => {
                found.errors.push(InputError::in_file(path, format!("cannot read this: {error}")));
            }
        }
        files.retain(|file| !projects.cover(file, &mut found.errors));
        found.files.append(&mut files);
    }
    let mut seen = FxHashSet::default();
    found.files.retain(|file| seen.insert(file.canonicalize().unwrap_or_else(|_| file.clone())));
    Ok(found)
}

/// Without `./`, so that a file has one name in reports.
fn tidy(path: &Path) -> PathBuf {
    let rest = path.strip_prefix(".").ok().filter(|rest| !rest.as_os_str().is_empty());
    rest.unwrap_or(path).components().collect()
}

fn walk(
    folder: &Path,
    filter: &Filter,
    patterns: &Gitignore,
    errors: &mut Vec<InputError>,
) -> Vec<PathBuf> {
    let (patterns, root, no_ignore) = (patterns.clone(), folder.to_owned(), filter.no_ignore);
    let wanted = move |entry: &ignore::DirEntry| {
        let (path, is_dir) = (entry.path(), entry.file_type().is_some_and(|kind| kind.is_dir()));
        let names = [path, path.strip_prefix(&root).unwrap_or(path)];
        let installed = || {
            OTHER_PEOPLES_CODE.iter().any(|name| entry.file_name() == *name)
                || path.join("pyvenv.cfg").exists()
        };
        !(names.iter().any(|name| patterns.matched(name, is_dir).is_ignore())
            || (is_dir && !no_ignore && installed()))
    };
    let mut builder = WalkBuilder::new(folder);
    // A user's own ignore file would make results differ between machines.
    builder.standard_filters(!no_ignore).git_global(false).filter_entry(wanted);
    // Inside a repository, the search for `.gitignore` files stops at its root.
    let absolute = folder.canonicalize().unwrap_or_default();
    builder.require_git(absolute.ancestors().any(|above| above.join(".git").exists()));
    let mut files = Vec::new();
    for entry in builder.sort_by_file_name(Ord::cmp).build() {
        match entry {
            Ok(entry) if Kind::of(entry.path()).is_ok() && entry.path().is_file() => {
                files.push(tidy(entry.path()));
            }
            Ok(_) => {}
            Err(error) => errors.push(InputError::in_file(folder, error.to_string())),
        }
    }
    files
}

fn compile(patterns: &[String]) -> Result<Gitignore, ignore::Error> {
    let mut builder = GitignoreBuilder::new(".");
    for pattern in patterns {
        builder.add_line(None, pattern)?;
    }
    builder.build()
}

fn covers(patterns: &Gitignore, file: &Path) -> bool {
    let below_root = file.strip_prefix("/").unwrap_or(file);
    patterns.matched_path_or_any_parents(below_root, false).is_ignore()
}

/// For each folder, the root and `exclude` of its nearest `[tool.obspure]`.
#[derive(Default)]
struct ProjectExcludes(FxHashMap<PathBuf, Option<(PathBuf, Gitignore)>>);

impl ProjectExcludes {
    fn cover(&mut self, file: &Path, errors: &mut Vec<InputError>) -> bool {
        let Ok(file) = std::path::absolute(file) else { return false };
        let folder = file.parent().unwrap_or(&file);
        let excludes = self.0.entry(folder.to_owned()).or_insert_with(|| {
            read_excludes(folder).map_err(|error| errors.push(error)).ok().flatten()
        });
        excludes.as_ref().is_some_and(|(root, patterns)| {
            file.strip_prefix(root).is_ok_and(|relative| covers(patterns, relative))
        })
    }
}

fn read_excludes(folder: &Path) -> Result<Option<(PathBuf, Gitignore)>, InputError> {
    let Some(project) = Configuration::nearest(folder)? else { return Ok(None) };
    let patterns = compile(&project.exclude).map_err(|error| {
        InputError::in_file(project.root.join("pyproject.toml"), format!("`exclude`: {error}"))
    })?;
    Ok(Some((project.root, patterns)))
}
