//! The baseline file: findings that are known, and fail no run. It holds no line numbers, so it
//! survives edits, and its paths start at its own folder, so it works from any other.

use std::collections::BTreeSet;
use std::io::Write;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::check::Scan;
use crate::input;
use crate::verdict::{Finding, InputError, Verdict, covering_codes};

const VERSION: u64 = 1;

pub struct Baseline {
    path: PathBuf,
    folder: PathBuf,
    stored: Stored,
}

#[derive(Serialize, Deserialize)]
struct Stored {
    version: u64,
    findings: BTreeSet<Entry>,
}

#[derive(Deserialize)]
struct Header {
    version: u64,
}

#[derive(Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Entry {
    file: String,
    function: String,
    verdict: String,
    code: String,
}

impl Baseline {
    pub fn empty(path: &Path) -> Baseline {
        let folder = path.parent().filter(|parent| !parent.as_os_str().is_empty());
        let folder = resolved(folder.unwrap_or(Path::new(".")));
        let stored = Stored { version: VERSION, findings: BTreeSet::new() };
        Baseline { path: path.to_owned(), folder, stored }
    }

    pub fn read(path: &Path) -> Result<Baseline, InputError> {
        let source = input::read_text(path)?;
        let malformed = |error| InputError::in_file(path, format!("this is no baseline: {error}"));
        let Header { version } = serde_json::from_str(source.text()).map_err(malformed)?;
        if version != VERSION {
            let message = format!(
                "this baseline has version {version}, and this obspure reads version {VERSION}; \
                 upgrade obspure, or delete the file and use --write-baseline"
            );
            return Err(InputError::in_file(path, message));
        }
        let stored = serde_json::from_str(source.text()).map_err(malformed)?;
        Ok(Baseline { stored, ..Baseline::empty(path) })
    }

    /// Any entry covers an `unknown` for its function. A fault is covered only by the same fault, under any of its codes.
    pub fn mark(&self, findings: &mut [Finding]) {
        for finding in findings.iter_mut().filter(|finding| is_recorded(finding)) {
            let Entry { file, function, code, .. } = self.entry(finding);
            let covers = |function: &String| {
                let first =
                    Entry { file: file.clone(), function: function.clone(), ..Entry::default() };
                let later = self.stored.findings.range(&first..);
                later.take_while(|old| old.file == file && old.function == *function).any(|old| {
                    finding.verdict == Verdict::Unknown
                        || (old.verdict != Verdict::Unknown.name()
                            && covering_codes(&code).any(|it| it == old.code))
                })
            };
            finding.baselined = covers(&function) || finding.distant_users.iter().any(covers);
        }
    }

    /// Replaces the entries for what was checked, and keeps the rest while their files exist.
    pub fn update(&mut self, scan: &Scan, only_functions: &[String]) {
        let checked: BTreeSet<String> = scan.files.iter().map(|file| self.key(file)).collect();
        self.stored.findings.retain(|old| {
            let selected = only_functions.is_empty() || only_functions.contains(&old.function);
            !(selected && checked.contains(&old.file)) && self.folder.join(&old.file).exists()
        });
        for finding in scan.findings.iter().filter(|finding| is_recorded(finding)) {
            self.stored.findings.insert(self.entry(finding));
        }
    }

    /// A reader sees the old file or the new one, never a part.
    pub fn write(&self) -> Result<(), String> {
        let write = || -> std::io::Result<()> {
            let mut builder = tempfile::Builder::new();
            #[cfg(unix)]
            builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
            let mut file = builder.tempfile_in(&self.folder)?;
            file.write_all((serde_json::to_string_pretty(&self.stored)? + "\n").as_bytes())?;
            file.as_file().sync_all()?;
            file.persist(&self.path)?;
            Ok(())
        };
        write().map_err(|error| format!("cannot write {}: {error}", self.path.display()))
    }

    fn entry(&self, finding: &Finding) -> Entry {
        Entry {
            file: self.key(finding.span.source().path()),
            function: finding.function.clone(),
            verdict: finding.verdict.name().to_owned(),
            code: finding.reason.as_ref().map_or("", |reason| reason.code).to_owned(),
        }
    }

    fn key(&self, file: &Path) -> String {
        let file = resolved(file);
        let common = file.iter().zip(&self.folder).take_while(|(a, b)| a == b).count();
        let up = self.folder.iter().skip(common).map(|_| "..".into());
        let down = file.iter().skip(common).map(|part| part.to_string_lossy());
        up.chain(down).collect::<Vec<_>>().join("/")
    }
}

fn is_recorded(finding: &Finding) -> bool {
    !finding.verdict.is_proof() && !finding.accepted
}

fn resolved(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}
