//! Imports of modules that are nowhere to be found.

use super::imports::Location;
use super::{Module, Modules};
use crate::front::python::syntax::{ExprKind, Import, Stmt, StmtKind, TextRange};
use crate::verdict::Reason;

impl Modules {
    /// One note for each import of a module that is neither installed, compiled nor modelled.
    pub fn unresolved_imports(&self, module: &Module) -> Vec<Reason> {
        let mut imports = Vec::new();
        module.tree.scopes.iter().for_each(|scope| required_imports(&scope.body, &mut imports));
        imports.sort_by_key(|(_, range)| range.start());
        let note = |(import, range): (&Import, TextRange)| {
            let name = self.missing_module(module, import)?;
            let message =
                format!("cannot find module `{name}`, so it counts as code with no source");
            Some(Reason::new("import-not-found", message, &module.span(range)))
        };
        imports.into_iter().filter_map(note).collect()
    }

    /// The first module on the way that is not there.
    fn missing_module(&self, from: &Module, import: &Import) -> Option<&'static str> {
        let chain = self.locate(from, import);
        let position = chain.iter().position(|it| matches!(it, Location::NoSource(_)))?;
        let Location::NoSource(name) = chain[position] else { return None };
        let last = name.rsplit('.').next()?;
        let is_missing = match position.checked_sub(1).map(|outer| &chain[outer]) {
            None => {
                self.installed(name).is_none() && !super::imports::has_compiled(&from.root, name)
            }
            Some(outer @ Location::Folders(_)) => self.submodule(outer, last).is_none(),
            Some(outer @ Location::Source(file)) if file.ends_with("__init__.py") => {
                self.submodule(outer, last).is_none()
            }
            // A module may make others as it runs, as `os` and `six` do.
            Some(_) => false,
        };
        is_missing.then_some(name)
    }
}

/// Those that are neither tried nor made under a test: the others are optional, or for another platform.
fn required_imports<'a>(body: &'a [Stmt], found: &mut Vec<(&'a Import, TextRange)>) {
    for stmt in body {
        match &stmt.kind {
            StmtKind::ImportAll(import) => found.push((import, stmt.range)),
            StmtKind::Try { .. } | StmtKind::If(..) => {}
            _ => {
                let (exprs, blocks) = stmt.parts();
                for node in exprs.into_iter().flat_map(|it| it.nodes()) {
                    if let ExprKind::Import(import, _) = &node.kind {
                        found.push((import, stmt.range));
                    }
                }
                blocks.into_iter().for_each(|block| required_imports(block, found));
            }
        }
    }
}
