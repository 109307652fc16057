//! How a file is built: its options, and clang run with them.

mod clang;
mod database;
mod options;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

pub use self::clang::{find_clang, is_system_header};
pub use self::database::Databases;
use self::options::Sorted;
use super::Options;
use crate::verdict::InputError;

/// A file and the options with which any C compiler should read it.
#[derive(Clone)]
pub struct Invocation {
    pub path: PathBuf,
    pub recorded: Sorted,
    /// How many different commands the database has for the file. The first is used.
    pub commands: usize,
    /// What goes before the recorded options, and after them.
    around: [Vec<OsString>; 2],
    time: Duration,
}

impl Invocation {
    pub fn new(
        path: &Path,
        options: &Options,
        databases: &Databases,
    ) -> Result<Invocation, InputError> {
        let unreadable =
            |error| InputError::in_file(path, format!("cannot read this file: {error}"));
        let absolute = path.canonicalize().map_err(unreadable)?;
        let mut before: Vec<OsString> = Vec::new();
        for directory in &options.include_dirs {
            before
                .extend(["-I".into(), std::path::absolute(directory).map_err(unreadable)?.into()]);
        }
        let mut after: Vec<OsString> =
            options.defines.iter().map(|define| format!("-D{define}").into()).collect();
        // Searched last, so they only find what would otherwise be missing.
        for folder in absolute.ancestors().skip(1).take(2) {
            for directory in [folder.to_owned(), folder.join("include")] {
                after.extend(["-idirafter".into(), directory.into()]);
            }
        }
        let commands = databases.commands(&absolute)?;
        Ok(Invocation {
            path: path.to_owned(),
            commands: commands.len(),
            recorded: commands.into_iter().next().unwrap_or_default(),
            around: [before, after],
            time: options.loading_time(),
        })
    }

    pub fn flags(&self) -> Vec<OsString> {
        let [before, after] = &self.around;
        before.iter().chain(self.recorded.passed.iter().flatten()).chain(after).cloned().collect()
    }

    pub fn char_is_signed(&self) -> bool {
        let (on, off) =
            (["-fsigned-char", "-fno-unsigned-char"], ["-funsigned-char", "-fno-signed-char"]);
        self.recorded.choice(&on, &off).unwrap_or(std::ffi::c_char::MIN != 0)
    }

    pub fn overflow_wraps(&self) -> bool {
        let implied = || self.recorded.choice(&["-fno-strict-overflow"], &["-fstrict-overflow"]);
        self.recorded.choice(&["-fwrapv"], &["-fno-wrapv"]).or_else(implied).unwrap_or(false)
    }

    pub fn has_short_enums(&self) -> bool {
        self.recorded.choice(&["-fshort-enums"], &["-fno-short-enums"]).unwrap_or(false)
    }

    /// Whether tentative definitions may be common symbols. Compilers' defaults differ.
    pub fn allows_common(&self) -> bool {
        self.recorded.choice(&["-fcommon"], &["-fno-common"]).unwrap_or(true)
    }

    pub fn optimises(&self) -> bool {
        self.last_starting("-O").is_some_and(|level| level != "-O0")
    }

    /// Whether the compiler may fuse a product and a sum, and so round alike code differently.
    pub fn may_contract(&self) -> bool {
        ["-mfma", "-march="].iter().any(|start| self.last_starting(start).is_some())
            && self.last_starting("-ffp-contract=") != Some("-ffp-contract=off")
    }

    fn last_starting(&self, start: &str) -> Option<&str> {
        let mut names = self.recorded.passed.iter().filter_map(|option| option[0].to_str());
        names.rfind(|name| name.starts_with(start))
    }

    /// The path as clang is given it, and so as clang reports it.
    pub fn argument(&self) -> PathBuf {
        let looks_like_option = self.path.to_string_lossy().starts_with(['-', '@']);
        if looks_like_option { Path::new(".").join(&self.path) } else { self.path.clone() }
    }
}
