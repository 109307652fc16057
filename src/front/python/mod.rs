//! The Python front end.

mod declarations;
pub mod decode;
mod execute;
mod known;
pub mod project;
