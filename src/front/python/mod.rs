//! The Python front end.

mod declarations;
mod decode;
mod known;
pub mod project;
