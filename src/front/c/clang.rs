//! Runs clang on one file, with the options that the file is built with.

use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::sync::{OnceLock, mpsc};
use std::thread;
use std::time::Duration;

use serde::Deserialize;

use super::Options;
use super::read::Files;
use crate::process;
use crate::verdict::InputError;

const PARSE_TIME: Duration = Duration::from_secs(60);
const MAX_TREE_BYTES: usize = 1 << 30;
/// Lower than for other languages, since clang's output grows with its square.
const MAX_NESTING: usize = 1000;
/// clang indents each level of the tree by this many spaces.
const INDENT: usize = 4;

/// Options that take a path, joined to them or as the next word.
const PATH_OPTIONS: [&str; 5] = ["-I", "-isystem", "-iquote", "-idirafter", "-include"];
/// Options that change what the code means, in ways that the model follows.
const DIALECT_OPTIONS: [&str; 4] =
    ["-funsigned-char", "-fsigned-char", "-fwrapv", "-fno-strict-overflow"];

/// A file and the options with which any C compiler should read it.
#[derive(Clone)]
pub struct Invocation {
    pub path: PathBuf,
    pub flags: Vec<OsString>,
}

#[derive(Deserialize)]
struct CompileCommand {
    directory: PathBuf,
    file: PathBuf,
    arguments: Option<Vec<String>>,
    command: Option<String>,
}

impl Invocation {
    pub fn new(path: &Path, options: &Options) -> Result<Invocation, InputError> {
        let unreadable =
            |error| InputError::in_file(path, format!("cannot read this file: {error}"));
        let absolute = path.canonicalize().map_err(unreadable)?;
        let mut flags: Vec<OsString> = Vec::new();
        for directory in &options.include_dirs {
            flags.extend(["-I".into(), std::path::absolute(directory).map_err(unreadable)?.into()]);
        }
        flags.extend(recorded_flags(&absolute)?);
        flags.extend(options.defines.iter().map(|define| format!("-D{define}").into()));
        // Searched last, so they only find what would otherwise be missing.
        for folder in absolute.ancestors().skip(1).take(2) {
            for directory in [folder.to_owned(), folder.join("include")] {
                flags.extend(["-idirafter".into(), directory.into()]);
            }
        }
        Ok(Invocation { path: path.to_owned(), flags })
    }

    pub fn char_is_signed(&self) -> bool {
        let last =
            self.flags.iter().rfind(|&flag| flag == "-fsigned-char" || flag == "-funsigned-char");
        last.map_or(std::ffi::c_char::MIN != 0, |flag| flag == "-fsigned-char")
    }

    pub fn overflow_wraps(&self) -> bool {
        self.flags.iter().any(|flag| flag == "-fwrapv" || flag == "-fno-strict-overflow")
    }

    /// The path as clang is given it, and so as clang reports it.
    pub fn argument(&self) -> PathBuf {
        let looks_like_option = self.path.to_string_lossy().starts_with(['-', '@']);
        if looks_like_option { Path::new(".").join(&self.path) } else { self.path.clone() }
    }

    /// The file's syntax tree as JSON.
    pub fn syntax_tree(&self) -> Result<Vec<u8>, InputError> {
        let fail = |message: String| InputError::in_file(&self.path, message);
        let clang = find().ok_or_else(|| {
            fail(
                "checking C needs clang, which is not on PATH; install it (`apt install clang`)"
                    .into(),
            )
        })?;
        let mut command = process::command(clang);
        command.stdin(Stdio::null()).args(["-fsyntax-only", "-Xclang", "-ast-dump=json"]);
        command.args(["-Wno-everything", "-ferror-limit=1", "-fno-caret-diagnostics"]);
        // Keeps glibc's `isalpha` and its like as calls, not lookups in a hidden table.
        command.arg("-D__NO_CTYPE").args(&self.flags).args(["-x", "c"]).arg(self.argument());
        let failed = |error: io::Error| fail(format!("cannot run clang: {error}"));
        let mut child = process::Child(command.spawn().map_err(failed)?);
        let (stdout, stderr) = (child.0.stdout.take(), child.0.stderr.take());
        let (sender, receiver) = mpsc::channel();
        thread::spawn(move || sender.send(stdout.map(without_indentation)));
        let diagnostics = thread::spawn(move || {
            let mut text = Vec::new();
            stderr.map(|mut stream| stream.read_to_end(&mut text));
            String::from_utf8_lossy(&text).into_owned()
        });
        let Ok(Some(tree)) = receiver.recv_timeout(PARSE_TIME) else {
            return Err(fail(format!("clang did not finish in {} s", PARSE_TIME.as_secs())));
        };
        let tree = tree.map_err(fail)?;
        if child.0.wait().map_err(failed)?.success() {
            return Ok(tree);
        }
        Err(self.first_error(&diagnostics.join().unwrap_or_default()))
    }

    fn first_error(&self, diagnostics: &str) -> InputError {
        let found = diagnostics.lines().find_map(|line| {
            line.split_once(": fatal error: ").or_else(|| line.split_once(": error: "))
        });
        let Some((place, message)) = found else {
            return InputError::in_file(
                &self.path,
                "clang crashed on this file; it may be nested too deeply",
            );
        };
        let hint =
            if message.ends_with("file not found") { "; name its folder with `-I`" } else { "" };
        let span = || {
            let (rest, column) = place.rsplit_once(':')?;
            let (file, line) = rest.rsplit_once(':')?;
            Files::new(self).ok()?.position(file, line.parse().ok()?, column.parse().ok()?)
        };
        match span() {
            Some(span) if span.source().path() == self.path => {
                InputError::at(&span, format!("{message}{hint}"))
            }
            _ => InputError::in_file(&self.path, format!("{place}: {message}{hint}")),
        }
    }
}

/// `clang`, or else the newest `clang-N`.
pub fn find() -> Option<&'static Path> {
    static FOUND: OnceLock<Option<PathBuf>> = OnceLock::new();
    let versions = (11..=30).rev().map(|version| format!("clang-{version}"));
    let mut names = std::iter::once("clang".to_owned()).chain(versions);
    FOUND.get_or_init(|| names.find_map(|name| which::which(name).ok())).as_deref()
}

/// Indentation is most of clang's output, and grows with the square of the nesting.
fn without_indentation(stream: impl Read) -> Result<Vec<u8>, String> {
    let mut reader = BufReader::with_capacity(1 << 16, stream);
    let (mut tree, mut line) = (Vec::new(), Vec::new());
    while reader.read_until(b'\n', &mut line).map_err(|error| error.to_string())? > 0 {
        let content = line.trim_ascii_start();
        if line.len() - content.len() > MAX_NESTING * INDENT {
            return Err(format!("the code is nested more than {MAX_NESTING} levels deep"));
        }
        if tree.len() > MAX_TREE_BYTES {
            return Err("the file's syntax tree is larger than 1 GiB".to_owned());
        }
        tree.extend_from_slice(content);
        line.clear();
    }
    Ok(tree)
}

/// The file's options in the nearest `compile_commands.json`, beside it, above it or in `build`.
fn recorded_flags(file: &Path) -> Result<Vec<OsString>, InputError> {
    let folders =
        file.ancestors().skip(1).flat_map(|folder| [folder.to_owned(), folder.join("build")]);
    let mut databases = folders.map(|folder| folder.join("compile_commands.json"));
    let Some(database) = databases.find(|path| path.is_file()) else { return Ok(Vec::new()) };
    let fail = |error: String| InputError::in_file(&database, format!("cannot read it: {error}"));
    let text = std::fs::read(&database).map_err(|error| fail(error.to_string()))?;
    let commands: Vec<CompileCommand> =
        serde_json::from_slice(&text).map_err(|error| fail(error.to_string()))?;
    for entry in commands.into_iter().filter(|entry| entry.file.file_name() == file.file_name()) {
        let directory = database.with_file_name("").join(&entry.directory);
        if directory.join(&entry.file).canonicalize().is_ok_and(|path| path == file) {
            let words = entry.arguments.or_else(|| shlex::split(&entry.command?));
            return Ok(relevant_flags(words.unwrap_or_default(), &directory));
        }
    }
    Ok(Vec::new())
}

/// Anything else is dropped: a recorded command could load a plugin or write files.
fn relevant_flags(words: Vec<String>, directory: &Path) -> Vec<OsString> {
    let mut flags = Vec::new();
    let mut words = words.into_iter().skip(1);
    while let Some(word) = words.next() {
        let mut options = PATH_OPTIONS.iter().chain(&["-D", "-U"]);
        if word.starts_with("-std=") || DIALECT_OPTIONS.contains(&word.as_str()) {
            flags.push(word.into());
        } else if let Some(option) =
            options.find(|&option| word.starts_with(option) && word != "-include-pch")
        {
            let joined = Some(word[option.len()..].to_owned()).filter(|value| !value.is_empty());
            let Some(value) = joined.or_else(|| words.next()) else { break };
            let path = directory.join(&value);
            let is_path = PATH_OPTIONS.contains(option) && path.exists();
            flags.extend([option.into(), if is_path { path.into() } else { value.into() }]);
        }
    }
    flags
}
