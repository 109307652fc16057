//! The modules that there are: where each is found, what is in it, and which make up a package.
//! Nothing here changes once it is read, and all of it is shared between files and threads.

mod annotations;
mod caches;
mod imports;
mod interpreter;
mod layout;
mod models;
mod modules;
mod unresolved;
pub mod uses;

pub use annotations::{Meaning, Type};
pub use caches::MAX_CALLERS;
pub use imports::Location;
pub use interpreter::command as interpreter;
pub use layout::is_installed;
pub use models::{exists as has_model, is_library};
pub use modules::{Module, Modules, Once, Origin};
