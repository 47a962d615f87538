//! Which bug does a repro show?
//!
//! The answer rests on evidence. [Experiments](experiment) change a repro a little, many times, and
//! note which of the changed scripts still differ. An instrumented real Lua gives the [clues] of
//! each: what it exercises. The clues that the differing scripts have and the agreeing ones lack are
//! the bug's [trigger]. Repros with similar triggers [show one bug](matching).
//!
//! Two cheaper tests serve where there is no repro yet, and neither decides what is reported.
//! [Symptoms](symptom) choose the programs that are worth shrinking, and [tracking] keeps a shrink
//! on course until its result can be checked against the evidence.

mod clues;
mod common;
mod experiment;
mod fingerprint;
mod identifier;
mod matching;
mod repro;
mod shape;
mod symptom;
#[cfg(test)]
mod tests;
mod tracking;
mod trigger;

pub(crate) use common::in_common;
pub(crate) use experiment::Experiments;

pub(crate) use identifier::Identifier;
pub(crate) use matching::Evidence;
pub(crate) use repro::{Opinion, Repro, excerpt};
pub(crate) use symptom::{Symptom, lines_with, lost_ground, symptoms};
pub(crate) use tracking::{AllowedChange, Bug, count_protected_calls, is_value_or_error};
