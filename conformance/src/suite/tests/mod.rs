//! Tests of the cases themselves, and of how results are graded.

mod cases;
mod grading;
