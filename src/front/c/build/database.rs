//! Finds a file's commands in `compile_commands.json`.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;
use serde::Deserialize;

use super::options::Sorted;
use crate::input;
use crate::verdict::InputError;

/// Response files that name each other are followed this deep.
const MAX_RESPONSE_DEPTH: usize = 16;

/// The databases of one run, each read once.
#[derive(Default)]
pub struct Databases(Mutex<FxHashMap<PathBuf, Database>>);

/// The entries, or why they cannot be read.
type Database = Result<Arc<[Entry]>, String>;

#[derive(Deserialize)]
struct Entry {
    directory: PathBuf,
    file: PathBuf,
    arguments: Option<Vec<String>>,
    command: Option<String>,
}

impl Databases {
    /// The different commands for a file in the nearest database: beside it, above it or in `build`.
    pub fn commands(&self, file: &Path) -> Result<Vec<Sorted>, InputError> {
        let folders =
            file.ancestors().skip(1).flat_map(|folder| [folder.to_owned(), folder.join("build")]);
        let mut databases = folders.map(|folder| folder.join("compile_commands.json"));
        let Some(database) = databases.find(|path| path.is_file()) else { return Ok(Vec::new()) };
        let fail = |message: String| InputError::in_file(&database, message);
        let entries = {
            let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            known.entry(database.clone()).or_insert_with(|| read(&database)).clone()
        };
        let entries = entries.map_err(|error| fail(format!("cannot read it: {error}")))?;
        let mut commands = Vec::new();
        for entry in entries.iter().filter(|entry| entry.file.file_name() == file.file_name()) {
            let directory = database.with_file_name("").join(&entry.directory);
            if directory.join(&entry.file).canonicalize().is_ok_and(|path| path == file) {
                let words = entry.words(&directory).map_err(|problem| {
                    fail(format!("the command for {} {problem}", entry.file.display()))
                })?;
                let sorted = Sorted::new(&words, &directory);
                if !commands.contains(&sorted) {
                    commands.push(sorted);
                }
            }
        }
        Ok(commands)
    }
}

fn read(database: &Path) -> Database {
    let bytes = std::fs::read(database).map_err(|error| error.to_string())?;
    let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
    let entries: Vec<Entry> = serde_json::from_str(&text).map_err(|error| error.to_string())?;
    Ok(entries.into())
}

impl Entry {
    fn words(&self, directory: &Path) -> Result<Vec<String>, String> {
        let words = match (&self.arguments, &self.command) {
            (Some(words), _) => words.clone(),
            (None, Some(command)) => split(command)?,
            (None, None) => return Err("has neither `arguments` nor `command`".to_owned()),
        };
        expand(words, directory, 0)
    }
}

fn split(text: &str) -> Result<Vec<String>, String> {
    shlex::split(text).ok_or_else(|| "has a quote that is not closed".to_owned())
}

/// Replaces each `@FILE` with the words in that file.
fn expand(words: Vec<String>, directory: &Path, depth: usize) -> Result<Vec<String>, String> {
    let mut expanded = Vec::new();
    for word in words {
        let Some(name) = word.strip_prefix('@') else {
            expanded.push(word);
            continue;
        };
        if depth == MAX_RESPONSE_DEPTH {
            return Err(format!("names `{word}`, which names itself"));
        }
        let file = input::read_text(&directory.join(name))
            .map_err(|error| format!("names `{word}`: {}", error.message))?;
        expanded.extend(expand(split(file.text())?, directory, depth + 1)?);
    }
    Ok(expanded)
}
