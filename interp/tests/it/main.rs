//! Tests of the public interface.

mod chaos;
mod command;
mod dialects;
mod embedding;
mod errors;
mod library_limits;
mod limits;
mod safety;
mod scale;
mod support;
mod system;
mod userdata;
