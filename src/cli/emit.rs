//! Writes the files of `--emit-smt` and `--emit-tests`.

use std::fs;
use std::path::Path;

use rustc_hash::FxHashSet;

use crate::verdict::{EmittedFile, Finding};

const MAX_STEM_CHARS: usize = 120;

pub fn queries(folder: &Path, findings: &[Finding]) -> Result<(), String> {
    let named = findings.iter().flat_map(|finding| {
        let file = finding.span.source().path().file_stem().unwrap_or_default().display();
        let name = move |query: &EmittedFile| format!("{file}-{}-{}", finding.function, query.name);
        finding.queries.iter().map(move |query| (name(query), query))
    });
    write_all(folder, named)
}

pub fn tests(folder: &Path, findings: &[Finding]) -> Result<(), String> {
    let tests = findings.iter().filter_map(|finding| finding.test.as_ref());
    write_all(folder, tests.map(|test| (test.name.clone(), test)))
}

fn write_all<'a>(
    folder: &Path,
    files: impl Iterator<Item = (String, &'a EmittedFile)>,
) -> Result<(), String> {
    let failed = |path: &Path, error| format!("cannot write {}: {error}", path.display());
    fs::create_dir_all(folder).map_err(|error| failed(folder, error))?;
    let mut taken = FxHashSet::default();
    for (label, file) in files {
        let safe = |c: char| if c.is_ascii_alphanumeric() || c == '-' { c } else { '_' };
        let stem: String = label.chars().map(safe).take(MAX_STEM_CHARS).collect();
        let (mut name, mut copies) = (format!("{stem}.{}", file.extension), 1);
        // Some file systems ignore case.
        while !taken.insert(name.to_lowercase()) {
            copies += 1;
            name = format!("{stem}_{copies}.{}", file.extension);
        }
        let path = folder.join(name);
        fs::write(&path, &file.contents).map_err(|error| failed(&path, error))?;
    }
    Ok(())
}
