//! Python that stands in for parts of the standard library which are compiled, or hard to follow.

use std::path::PathBuf;
use std::sync::Arc;

use super::layout::Position;
use super::modules::{Module, Modules, Origin};
use crate::front::python::syntax::Name;
use crate::source::Source;

macro_rules! models {
    ($($name:literal)*) => { [$(($name, include_str!(concat!("models/", $name, ".py")))),*] };
}

const MODELS: &[(&str, &str)] = &models!("_bases" "contextlib" "contextvars" "functools" "operator" "threading" "types" "weakref");

pub(super) fn exists(module: &str) -> bool {
    MODELS.iter().any(|(name, _)| *name == module)
}

impl Modules {
    pub fn model(&self, name: Name) -> Option<Arc<Module>> {
        self.models.get(name, || {
            let (_, text) = MODELS.iter().find(|(module, _)| *module == name)?;
            let file = PathBuf::from(format!("<model of {name}>"));
            let position =
                Position { name, root: PathBuf::new(), package: None, origin: Origin::Model };
            let model = Module::parse(Source::new(&file, *text), file, position);
            Some(Arc::new(model.expect("the models are valid Python")))
        })
    }
}
