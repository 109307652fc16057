//! Tests that drive the `obspure` binary. They share one executable, since each costs a link.

mod c_differential;
mod c_projects;
mod c_traps;
mod cases;
mod command_line;
mod declarations;
mod errors;
mod execute;
mod explain;
mod input;
mod jumps;
mod meaning;
mod notes;
mod reports;
mod scans;
mod solvers;
mod support;
