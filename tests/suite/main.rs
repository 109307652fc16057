//! Tests that drive the `obspure` binary. They share one executable, since each costs a link.

mod cases;
mod support;
