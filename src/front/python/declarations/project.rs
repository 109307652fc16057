//! The `[tool.obspure]` table of a `pyproject.toml`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Deserialize;
use toml::Spanned;

use super::{Declaration, Fact};
use crate::source::Source;
use crate::verdict::{InputError, Severity};

pub struct Configuration {
    /// The folder of the `pyproject.toml`.
    pub root: PathBuf,
    /// Patterns of files to leave out of a scan, relative to the root.
    pub exclude: Vec<String>,
    /// The folder with the project's own models of libraries.
    pub models: Option<PathBuf>,
    pub min_severity: Option<Severity>,
    pub declarations: Vec<Declaration>,
}

#[derive(Deserialize)]
struct File {
    tool: Option<Tools>,
}

#[derive(Deserialize)]
struct Tools {
    obspure: Option<Table>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
struct Table {
    exclude: Vec<String>,
    models: Option<Spanned<String>>,
    min_severity: Option<Spanned<String>>,
    deterministic: Vec<Spanned<String>>,
    settings: Vec<Spanned<String>>,
    allow_shared_result: Vec<Spanned<String>>,
    accept: Vec<Spanned<String>>,
    types: BTreeMap<String, BTreeMap<String, Spanned<String>>>,
}

impl Configuration {
    /// The closest `pyproject.toml` at or above `path` that has the table.
    pub fn nearest(path: &Path) -> Result<Option<Configuration>, InputError> {
        let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        for folder in path.ancestors() {
            let file = folder.join("pyproject.toml");
            let Ok(bytes) = std::fs::read(&file) else { continue };
            let text = String::from_utf8_lossy(&bytes);
            // A broken file that is not meant for us is not ours to complain about.
            if text.contains("obspure")
                && let Some(project) = Configuration::parse(&Source::new(file, text), folder)?
            {
                return Ok(Some(project));
            }
        }
        Ok(None)
    }

    fn parse(source: &Arc<Source>, root: &Path) -> Result<Option<Configuration>, InputError> {
        let file: File = toml::from_str(source.text()).map_err(|error| {
            InputError::at(&source.span(error.span().unwrap_or_default()), error.message())
        })?;
        let Some(table) = file.tool.and_then(|tools| tools.obspure) else { return Ok(None) };

        let mut declarations = Vec::new();
        let mut declare = |name: &str, fact: Fact, entry: &Spanned<String>| {
            let span = source.span(entry.span());
            if !name.contains(['.', '*']) {
                let message =
                    format!("name `{name}` with its module, as in `package.module.{name}`");
                return Err(InputError::at(&span, message));
            }
            declarations.push(Declaration::new(name, fact, span)?);
            Ok(())
        };
        for (entries, fact) in [
            (&table.deterministic, Fact::Deterministic),
            (&table.settings, Fact::Setting),
            (&table.allow_shared_result, Fact::SharedResult),
        ] {
            for entry in entries {
                declare(entry.get_ref(), fact.clone(), entry)?;
            }
        }
        for entry in &table.accept {
            let (name, code) = match entry.get_ref().split_once(':') {
                Some((name, code)) => (name, Some(code.trim().to_owned())),
                None => (entry.get_ref().as_str(), None),
            };
            declare(name, Fact::Accepted { code }, entry)?;
        }
        for (function, parameters) in &table.types {
            for (parameter, entry) in parameters {
                let (parameter, annotation) = (parameter.clone(), entry.get_ref().clone());
                declare(function, Fact::Type { parameter, annotation }, entry)?;
            }
        }
        let folder = |entry: Spanned<String>| {
            let found = root.join(entry.get_ref()).canonicalize().ok().filter(|it| it.is_dir());
            found.ok_or_else(|| {
                InputError::at(
                    &source.span(entry.span()),
                    format!("`{}` is no folder", entry.get_ref()),
                )
            })
        };
        let models = table.models.map(folder).transpose()?;
        let severity = |entry: Spanned<String>| {
            entry
                .get_ref()
                .parse()
                .map_err(|why: &str| InputError::at(&source.span(entry.span()), why))
        };
        Ok(Some(Configuration {
            min_severity: table.min_severity.map(severity).transpose()?,
            root: root.to_owned(),
            exclude: table.exclude,
            models,
            declarations,
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn error(table: &str) -> String {
        let source = Source::new("pyproject.toml", format!("[tool.obspure]\n{table}"));
        let error = Configuration::parse(&source, Path::new(".")).err().unwrap();
        let span = error.span.unwrap();
        format!("{}:{} {}", span.line(), span.column(), error.message)
    }

    #[test]
    fn mistakes_are_shown_where_they_are() {
        assert!(error("setings = []").starts_with("2:1 unknown field `setings`"));
        assert!(error("settings = 'm.x'").starts_with("2:12 invalid type"));
        assert!(error("settings = ['x']").starts_with("2:13 name `x` with its module"));
        assert!(error("min-severity = 'top'").starts_with("2:16 a severity is `low` or `high`"));
        assert!(error("accept = ['m.f g']").starts_with("2:11 `m.f g` is not"));
        assert!(error("types.'m.f'.x = 'list['").starts_with("2:17 `list[` is not a type"));
    }

    #[test]
    fn a_file_without_the_table_is_passed_over() {
        let outer = tempfile::tempdir().unwrap();
        let inner = outer.path().join("inner");
        std::fs::create_dir(&inner).unwrap();
        std::fs::write(inner.join("pyproject.toml"), "project.dependencies = ['obspure']").unwrap();
        std::fs::write(outer.path().join("pyproject.toml"), "tool.obspure.exclude = ['a']")
            .unwrap();
        let project = Configuration::nearest(&inner.join("m.py")).unwrap().unwrap();
        assert_eq!((project.root.as_path(), project.exclude), (outer.path(), vec!["a".to_owned()]));
    }
}
