//! What the user has told obspure about a module, in comments or in `pyproject.toml`.

mod comments;
mod project;
mod sites;

use std::path::PathBuf;
use std::sync::Arc;

use ruff_python_ast::ModModule;
use ruff_python_parser::Parsed;

pub use self::project::Configuration;
use crate::source::{Source, Span};
use crate::verdict::{Assumption, InputError};

/// Its methods take a name as qualified within the module (`f`, `Class.method`), or in full.
#[derive(Clone, Debug, Default)]
pub struct Declarations {
    module: String,
    all: Vec<Declaration>,
    /// The folder with the project's own models of libraries.
    pub models: Option<PathBuf>,
}

#[derive(Clone, Debug)]
pub struct Declaration {
    /// A final `*` stands for any text.
    name: String,
    fact: Fact,
    span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fact {
    Deterministic,
    Setting,
    Type {
        parameter: String,
        annotation: String,
    },
    /// Clients leave the function's result as it is.
    SharedResult,
    /// Without a code, whatever is found.
    Accepted {
        code: Option<String>,
    },
}

impl Declarations {
    /// `module` is the dotted name of the module in `source`.
    pub fn read(
        source: &Arc<Source>,
        parsed: &Parsed<ModModule>,
        module: &str,
    ) -> Result<Declarations, Vec<InputError>> {
        let mut all = comments::read(source, parsed, module)?;
        let project = Configuration::nearest(source.path()).map_err(|error| vec![error])?;
        let models = project.as_ref().and_then(|it| it.models.clone());
        all.extend(project.into_iter().flat_map(|project| project.declarations));
        Ok(Declarations { module: module.to_owned(), all, models })
    }

    pub fn deterministic(&self, function: &str) -> Option<&Declaration> {
        self.about(function).find(|declaration| declaration.fact == Fact::Deterministic)
    }

    pub fn setting(&self, variable: &str) -> Option<&Declaration> {
        self.about(variable).find(|declaration| declaration.fact == Fact::Setting)
    }

    /// The name of every declared setting, of this module or another.
    pub fn settings(&self) -> impl Iterator<Item = &str> {
        let settings = self.all.iter().filter(|declaration| declaration.fact == Fact::Setting);
        settings.map(|declaration| declaration.name.as_str())
    }

    pub fn shared_result(&self, function: &str) -> Option<&Declaration> {
        self.about(function).find(|declaration| declaration.fact == Fact::SharedResult)
    }

    /// The type is the text of an annotation.
    pub fn parameter_type(&self, function: &str, name: &str) -> Option<(&str, &Declaration)> {
        self.about(function).find_map(|declaration| match &declaration.fact {
            Fact::Type { parameter, annotation } if parameter == name => {
                Some((annotation.as_str(), declaration))
            }
            _ => None,
        })
    }

    /// Each declared parameter with its type.
    pub fn parameter_types(&self, function: &str) -> impl Iterator<Item = (&str, &str)> {
        self.about(function).filter_map(|declaration| match &declaration.fact {
            Fact::Type { parameter, annotation } => Some((parameter.as_str(), annotation.as_str())),
            _ => None,
        })
    }

    pub fn acceptance(&self, function: &str, finding_code: &str) -> Option<&Declaration> {
        self.about(function).find(|declaration| match &declaration.fact {
            Fact::Accepted { code } => code.as_ref().is_none_or(|code| code == finding_code),
            _ => false,
        })
    }

    fn about<'a>(&'a self, name: &str) -> impl Iterator<Item = &'a Declaration> + use<'a> {
        let spellings = [name.to_owned(), format!("{}.{name}", self.module)];
        self.all.iter().filter(move |declaration| {
            spellings.iter().any(|name| match declaration.name.strip_suffix('*') {
                Some(prefix) => name.starts_with(prefix),
                None => *name == declaration.name,
            })
        })
    }
}

impl Declaration {
    pub(super) fn new(name: &str, fact: Fact, span: Span) -> Result<Declaration, InputError> {
        let in_name = |c: char| c.is_alphanumeric() || c == '_' || c == '.';
        if name.is_empty() || !name.strip_suffix('*').unwrap_or(name).chars().all(in_name) {
            return Err(InputError::at(&span, format!("`{name}` is not a dotted name")));
        }
        let in_code = |c: char| c.is_ascii_lowercase() || c == '-';
        match &fact {
            Fact::Type { annotation, .. }
                if ruff_python_parser::parse_expression(annotation).is_err() =>
            {
                Err(InputError::at(&span, format!("`{annotation}` is not a type")))
            }
            Fact::Accepted { code: Some(code) }
                if code.is_empty() || !code.chars().all(in_code) =>
            {
                let message =
                    format!("`{code}` is not the code of a finding, like `shared-result`");
                Err(InputError::at(&span, message))
            }
            _ => Ok(Declaration { name: name.to_owned(), fact, span }),
        }
    }

    /// What to list with a verdict that used this declaration.
    pub fn assumption(&self) -> Assumption {
        let name = &self.name;
        let (code, claim) = match &self.fact {
            Fact::Deterministic => ("trusted", format!("`{name}` is deterministic")),
            Fact::Setting => ("declared-setting", format!("`{name}` is a setting")),
            Fact::Type { parameter, annotation } => {
                ("argument-types", format!("`{parameter}` of `{name}` has the type `{annotation}`"))
            }
            Fact::SharedResult => {
                ("result-not-mutated", format!("clients do not mutate what `{name}` returns"))
            }
            Fact::Accepted { .. } => ("accepted", format!("the finding on `{name}` is accepted")),
        };
        let file = self.span.source().path().file_name().unwrap_or_default().to_string_lossy();
        Assumption { code, message: format!("{claim} (declared at {file}:{})", self.span.line()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Declarations, Vec<InputError>> {
        let parsed = ruff_python_parser::parse_module(text).unwrap();
        let all = comments::read(&Source::new("m.py", text), &parsed, "shop.m")?;
        Ok(Declarations { module: "shop.m".to_owned(), all, models: None })
    }

    fn error(text: &str) -> String {
        let error = read(text).unwrap_err().remove(0);
        format!("{} {}", error.span.unwrap().line(), error.message)
    }

    #[test]
    fn a_comment_speaks_of_the_definition_beside_or_below_it() {
        let declared = read(
            "class C:\n\
             \x20   # obspure: deterministic\n\
             \x20   @staticmethod\n\
             \x20   def f(): pass\n\
             \x20   def g(self, x):  # noqa  # obspure: type x: dict[str, int]; allow-shared-result\n\
             \x20       self.rate = x  # obspure: setting\n\
             \x20   def h(self):\n\
             \x20       # obspure: accept shared-result, stale-after-setter -- see; the manual\n\
             \x20       return '# obspure: nonsense'\n",
        )
        .unwrap();
        assert!(declared.deterministic("C.f").is_some() && declared.deterministic("C.g").is_none());
        assert_eq!(declared.parameter_type("C.g", "x").unwrap().0, "dict[str, int]");
        assert!(declared.shared_result("C.g").is_some() && declared.setting("C.rate").is_some());
        assert!(declared.acceptance("C.h", "stale-after-setter").is_some());
        assert!(declared.acceptance("C.h", "key-omits-argument").is_none());
    }

    #[test]
    fn imported_names_are_known_by_their_origin() {
        let declared = read(
            "import numpy as np\n\
             from ._fast import scale as s  # obspure: deterministic\n\
             # obspure: deterministic np.linalg.*\n",
        )
        .unwrap();
        assert!(declared.deterministic("numpy.linalg.det").is_some());
        assert!(declared.deterministic("numpy.random.rand").is_none());
        assert!(declared.deterministic("shop._fast.scale").is_some());
    }

    #[test]
    fn mistakes_are_shown_where_they_are() {
        assert!(error("\n# obspure: pure\n").starts_with("2 `pure` is no declaration"));
        assert!(error("print(1)  # obspure: accept").starts_with("1 `accept` belongs on"));
        assert!(error("def f(x): pass  # obspure: type y: int").contains("no parameter `y`"));
        assert!(error("def f(x): pass  # obspure: type x").contains("`type NAME: TYPE`"));
        assert!(error("# obspure: setting _rtae\n_rate = 1").contains("defines no `_rtae`"));
    }
}
