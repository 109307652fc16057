//! obspure decides whether a cache can ever change what a function returns.

mod decide;
mod effects;
mod front;
mod ir;
mod process;
mod smt;
mod source;
mod verdict;
