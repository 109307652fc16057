//! The bases and subclasses that a class has in its own package.

use std::sync::Arc;

use super::function::Function;
use super::shapes::{call, is_name, method_call};
use crate::front::python::program::{Meaning, Module, Modules};
use crate::front::python::syntax::{self, Expr, ExprKind, Name, StmtKind};

const MAX_BASES: usize = 24;
const MAX_IMPORT_HOPS: usize = 8;

/// A class or a module, by its scope.
pub type Member = (Arc<Module>, usize);

/// The class itself, and then its bases.
pub fn lineage(modules: &Modules, module: &Arc<Module>, class: usize) -> Vec<Member> {
    let (mut all, mut next) = (vec![(Arc::clone(module), class)], 0);
    while let Some((home, class)) = all.get(next).cloned().filter(|_| next < MAX_BASES) {
        for base in heading(&home, class) {
            let base =
                if let ExprKind::Subscript(generic, _) = &base.kind { generic } else { base };
            if let Some(Meaning::Class(found, scope)) = meaning(modules, &home, base)
                && (found.file == module.file
                    || found.package.is_some() && found.package == module.package)
                && !all.iter().any(|it| it.0.file == found.file && it.1 == scope)
            {
                all.push((found, scope));
            }
        }
        next += 1;
    }
    all
}

pub fn meaning(modules: &Modules, module: &Arc<Module>, expr: &Expr) -> Option<Meaning> {
    modules.meaning(module, expr, MAX_IMPORT_HOPS)
}

/// The modules of the package that mention the name.
pub fn mentioning(modules: &Modules, module: &Module, name: &str) -> Vec<Arc<Module>> {
    let all = modules.library(module).into_iter().filter_map(|file| modules.read(&file).ok());
    all.filter(|it| !it.tree.mentions(name).is_empty()).collect()
}

/// The classes that name it as a base.
pub fn subclasses(modules: &Modules, module: &Module, class: usize) -> Vec<Member> {
    let name = module.tree.scopes[class].name;
    let mut found = Vec::new();
    for home in mentioning(modules, module, name) {
        let is_it = |base: &Expr| {
            base.last_name() == Some(name)
                && matches!(meaning(modules, &home, base), Some(Meaning::Class(it, scope)) if it.file == module.file && scope == class)
        };
        let classes =
            (1..home.tree.scopes.len()).filter(|&it| heading(&home, it).iter().any(is_it));
        found.extend(classes.map(|it| (Arc::clone(&home), it)));
    }
    found
}

/// The bases, as they are written.
fn heading(module: &Module, class: usize) -> &[Expr] {
    let is_class = module.tree.scopes[class].kind == syntax::ScopeKind::Class;
    let mut nodes =
        is_class.then(|| definition(module, class)).flatten().into_iter().flat_map(Expr::nodes);
    let bases = nodes.find_map(|node| match &node.kind {
        ExprKind::Class(index, bases) if *index == class => Some(&bases.positional[..]),
        _ => None,
    });
    bases.unwrap_or_default()
}

/// A function or a class, inside the calls of its decorators.
pub fn definition(module: &Module, index: usize) -> Option<&Expr> {
    let scope = &module.tree.scopes[index];
    syntax::walk(&module.tree.scopes[scope.parent?].body).find_map(|stmt| match &stmt.kind {
        StmtKind::Assign(targets, value) if targets.first()?.range == scope.range => Some(value),
        _ => None,
    })
}

/// Whether the package makes objects of the class to serve a single call.
pub fn is_short_lived(modules: &Modules, module: &Module, class: Name) -> bool {
    let is_made = |expr: &Expr| matches!(call(expr), Some((name, _)) if name == class);
    mentioning(modules, module, class).iter().any(|home| {
        let users = home
            .tree
            .mentions(class)
            .iter()
            .filter(|it| home.tree.scopes[it.scope].kind == syntax::ScopeKind::Function);
        users.map(|it| Function::of(home, it.scope)).any(|user| {
            user.nodes().filter_map(method_call).any(|it| is_made(user.resolved(it.0)))
                && !user.results().any(|it| is_made(user.resolved(it)))
        })
    })
}

/// What the body of a class or a module assigns to the name.
pub fn assigned<'a>(module: &'a Module, owner: usize, name: &str) -> Option<&'a Expr> {
    syntax::walk(&module.tree.scopes[owner].body).find_map(|stmt| match &stmt.kind {
        StmtKind::Assign(targets, value) if targets.iter().any(|it| is_name(it, name)) => {
            Some(value)
        }
        _ => None,
    })
}
