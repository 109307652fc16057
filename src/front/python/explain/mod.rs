//! The way back from the model to Python.

mod judge;
mod keys;
mod steps;

pub use self::judge::Python;
pub use self::keys::Keys;
