//! What the searches that run real code have in common, whatever its language.

mod cause;
mod shortening;

pub use self::cause::{Cause, Role, Step};
pub use self::shortening::Shortening;

/// Orders in which to make `count` calls: each twice over, each after the first, and backwards
/// and then forwards.
pub fn sweeps(count: usize) -> [Vec<usize>; 3] {
    [
        (0..count).flat_map(|call| [call, call]).collect(),
        (0..count).flat_map(|call| [0, call]).collect(),
        (0..count).rev().chain(0..count).collect(),
    ]
}
