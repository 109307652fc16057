//! Python that stands in for libraries, and for the parts of the standard library which are
//! compiled or hard to follow.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::layout::Position;
use super::modules::{Module, Modules, Origin};
use crate::front::python::declarations::Configuration;
use crate::front::python::syntax::{Name, intern};
use crate::source::Source;

macro_rules! models {
    ($folder:literal: $($name:literal)*) => {
        &[$(($name, include_str!(concat!("models/", $folder, "/", $name, ".py")))),*]
    };
}

const STANDARD: &[(&str, &str)] = models!("standard":
    "_bases" "asyncio" "contextlib" "contextvars" "functools" "operator" "threading" "types" "weakref"
);
const LIBRARIES: &[(&str, &str)] = models!("libraries":
    "_caching" "aiocache" "async_lru" "attr" "attrs" "cachetools" "cachetools.func"
    "cachetools.keys" "diskcache" "django.core.cache" "flask" "flask_caching" "joblib"
    "joblib.memory" "propcache" "propcache.api" "pydantic" "streamlit" "toolz" "toolz.functoolz"
);

fn is_within(name: &str, module: &str) -> bool {
    name.strip_prefix(module).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

/// Whether the module has a model, or a module inside it has.
pub fn exists(module: &str) -> bool {
    STANDARD.iter().chain(LIBRARIES).any(|(name, _)| is_within(name, module))
}

/// Whether the module is described whether or not it is installed.
pub fn is_library(module: &str) -> bool {
    let top = module.split('.').next().unwrap_or(module);
    top == "numpy" || LIBRARIES.iter().any(|(name, _)| is_within(name, top))
}

/// That of a file in the project's own folder of models.
pub(super) fn position(file: &Path) -> Option<Position> {
    let root = Configuration::nearest(file).ok()??.models?;
    let relative = file.strip_prefix(&root).ok()?.with_extension("");
    let parts: Vec<&str> =
        relative.iter().filter_map(|it| it.to_str()).filter(|it| *it != "__init__").collect();
    Some(Position { name: intern(&parts.join(".")), root, package: None, origin: Origin::Model })
}

impl Modules {
    pub fn model(&self, name: Name) -> Option<Arc<Module>> {
        self.models.get(name, || {
            let (_, text) = STANDARD.iter().chain(LIBRARIES).find(|(module, _)| *module == name)?;
            let file = PathBuf::from(format!("<model of {name}>"));
            let position =
                Position { name, root: PathBuf::new(), package: None, origin: Origin::Model };
            let model = Module::parse(Source::new(&file, *text), file, position);
            Some(Arc::new(model.expect("the models are valid Python")))
        })
    }
}
