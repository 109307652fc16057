//! Talks SMT-LIB to a solver in a child process.
