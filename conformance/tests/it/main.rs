//! Tests of the harness through its command line and its public interface.

mod as_files;
mod campaign;
mod check;
mod check_in_ci;
mod commands;
mod dialects;
mod formats;
mod generate;
mod green;
mod judge;
mod machine;
mod mutants;
mod oracle;
mod orphans;
mod probe;
mod projects;
mod properties;
mod sanitizers;
mod shrink;
mod suite;
mod support;
mod transform;
mod tutorial;
mod varying;
