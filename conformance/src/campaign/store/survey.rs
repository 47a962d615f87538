//! What a campaign finds out before its first program: what is left untested, and what has become
//! of the known repros. It is stored, since a merge does not run the target.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::identity::Repro;
use crate::probe::Reason;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Survey {
    pub(crate) untested: Vec<Untested>,
    /// The known repros that no longer show their bug, by their [name](super::known_name).
    pub(crate) lapsed: BTreeMap<String, Lapse>,
    /// Those that differ otherwise than their file says, as they are now.
    pub(crate) renewed: BTreeMap<String, Repro>,
    /// Why the known findings gave no record to hold the programs to.
    pub(crate) inexact: Option<String>,
    /// What a reader should know of how the campaign was resumed or merged.
    pub(crate) remarks: Vec<String>,
}

/// A feature that programs do not use, or a term on which the target is not compared.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Untested {
    pub(crate) name: String,
    pub(crate) reason: Reason,
    /// What its probe does on each engine.
    pub(crate) probe: Option<Repro>,
}

/// Why a known repro no longer stands for its bug.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Lapse {
    /// The engines agree on it.
    Fixed,
    /// It differs in another way, or cannot tell.
    Changed,
}

impl Survey {
    /// Adds what another part of the campaign found out.
    pub(crate) fn add(&mut self, other: Self) {
        self.lapsed.extend(other.lapsed);
        self.renewed.extend(other.renewed);
        self.remarks.extend(other.remarks);
        if self.untested.is_empty() {
            self.untested = other.untested;
        }
    }

    /// Lists those of `names` that are not listed yet.
    pub(crate) fn include<'a>(&mut self, names: impl IntoIterator<Item = &'a str>, reason: Reason) {
        for name in names {
            if self.untested.iter().all(|it| it.name != name) {
                self.untested.push(Untested { name: name.to_owned(), reason, probe: None });
            }
        }
    }
}
