//! The statements that a declaration can stand on.

use ruff_python_ast::statement_visitor::{StatementVisitor, walk_stmt};
use ruff_python_ast::{Expr, Stmt};
use ruff_text_size::{Ranged, TextRange};

pub struct Site {
    /// Of a definition, only what comes before its body.
    pub range: TextRange,
    /// What it binds, qualified within the module.
    pub names: Vec<String>,
    pub kind: SiteKind,
}

pub enum SiteKind {
    Definition {
        parameters: Vec<String>,
    },
    Assignment,
    /// With the full name of each thing imported.
    Import {
        origins: Vec<String>,
    },
}

/// In source order. `package` is where relative imports start.
pub fn collect(body: &[Stmt], package: &str) -> Vec<Site> {
    let mut collector = Collector { package, scopes: Vec::new(), sites: Vec::new() };
    collector.visit_body(body);
    collector.sites
}

struct Collector<'a> {
    package: &'a str,
    scopes: Vec<Scope<'a>>,
    sites: Vec<Site>,
}

struct Scope<'a> {
    name: &'a str,
    is_class: bool,
}

impl<'a> StatementVisitor<'a> for Collector<'a> {
    fn visit_stmt(&mut self, statement: &'a Stmt) {
        let (names, kind) = match statement {
            Stmt::FunctionDef(function) => {
                let parameters = function.parameters.iter().map(|p| p.name().to_string()).collect();
                let scope = Scope { name: &function.name, is_class: false };
                return self.define(statement, scope, parameters, &function.body);
            }
            Stmt::ClassDef(class) => {
                let scope = Scope { name: &class.name, is_class: true };
                return self.define(statement, scope, Vec::new(), &class.body);
            }
            Stmt::Assign(assign) => {
                let names = assign.targets.iter().filter_map(|target| self.assigned(target));
                (names.collect(), SiteKind::Assignment)
            }
            Stmt::AnnAssign(assign) => {
                (self.assigned(&assign.target).into_iter().collect(), SiteKind::Assignment)
            }
            Stmt::Import(import) => imported(&import.names, ""),
            Stmt::ImportFrom(import) => {
                let mut parts: Vec<&str> = self.package.split_terminator('.').collect();
                let kept = (parts.len() + 1).saturating_sub(import.level as usize);
                parts.truncate(if import.level == 0 { 0 } else { kept });
                parts.extend(import.module.as_deref());
                imported(&import.names, &(parts.join(".") + "."))
            }
            _ => return walk_stmt(self, statement),
        };
        self.sites.push(Site { range: statement.range(), names, kind });
    }
}

impl<'a> Collector<'a> {
    fn define(
        &mut self,
        whole: &Stmt,
        scope: Scope<'a>,
        parameters: Vec<String>,
        body: &'a [Stmt],
    ) {
        let range = TextRange::new(whole.start(), body.first().map_or(whole.end(), Ranged::start));
        let names = vec![qualified(&self.scopes, scope.name)];
        self.sites.push(Site { range, names, kind: SiteKind::Definition { parameters } });
        self.scopes.push(scope);
        self.visit_body(body);
        self.scopes.pop();
    }

    /// In a method, `self.x` is `Class.x`; in any function, a plain name is the module's.
    fn assigned(&self, target: &Expr) -> Option<String> {
        let in_class_body = self.scopes.last().is_some_and(|scope| scope.is_class);
        match target {
            Expr::Name(name) if in_class_body => Some(qualified(&self.scopes, &name.id)),
            Expr::Name(name) => Some(name.id.to_string()),
            Expr::Attribute(field) => {
                let owner = &field.value.as_name_expr()?.id;
                Some(match self.scopes.iter().rposition(|scope| scope.is_class) {
                    Some(class) => qualified(&self.scopes[..=class], &field.attr),
                    None => format!("{owner}.{}", field.attr),
                })
            }
            _ => None,
        }
    }
}

fn qualified(scopes: &[Scope], name: &str) -> String {
    scopes.iter().map(|scope| scope.name).chain([name]).collect::<Vec<_>>().join(".")
}

fn imported(aliases: &[ruff_python_ast::Alias], prefix: &str) -> (Vec<String>, SiteKind) {
    let names =
        aliases.iter().map(|alias| alias.asname.as_ref().unwrap_or(&alias.name).to_string());
    let origins = aliases.iter().map(|alias| format!("{prefix}{}", alias.name)).collect();
    (names.collect(), SiteKind::Import { origins })
}
