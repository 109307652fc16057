//! Turns a target into a finding.
