//! The Python front end.

mod declarations;
pub mod decode;
mod known;
pub mod project;
