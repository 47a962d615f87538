//! Tests of the public interface and of the command.

mod chaos;
mod command;
mod embedding;
mod errors;
mod limits;
mod safety;
mod scale;
mod support;
mod system;
mod userdata;
