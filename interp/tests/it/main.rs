//! Tests of the public interface.

mod chaos;
