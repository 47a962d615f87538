//! Tests of the public interface.

mod chaos;
mod scale;
mod system;
