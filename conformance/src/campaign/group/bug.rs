//! The repros of one bug, and the finding that is made of them.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use crate::campaign::store::{Finding, Origin, Role, Sample, Stage};
use crate::compare::Severity;
use crate::identity::{Evidence, Identifier, Repro, Symptom, in_common};
use crate::syntax::tokens;

/// A repro, and the sample that it came from.
pub(super) struct Member<'a> {
    pub(super) sample: &'a Sample,
    pub(super) evidence: Evidence<'a>,
}

impl<'a> Member<'a> {
    pub(super) fn all_of(
        sample: &'a Sample,
        identifier: &'a Identifier,
    ) -> impl Iterator<Item = Self> {
        let repros = std::iter::once(&sample.repro).chain(&sample.others);
        repros.map(move |repro| Self { sample, evidence: identifier.evidence(repro) })
    }

    pub(super) fn severity(&self) -> Severity {
        self.evidence.repro.severity
    }

    /// Whether it shows the symptom that its sample was kept for, and not a bug met on the way.
    pub(super) fn is_direct(&self) -> bool {
        std::ptr::eq(self.evidence.repro, &self.sample.repro)
    }

    /// The worst comes first, and then the simplest.
    fn rank(&self) -> impl Ord {
        let source = &self.evidence.repro.source;
        (Reverse(self.severity()), tokens(source).count(), source.len(), self.sample.key)
    }
}

#[derive(Default)]
pub(super) struct Group<'a> {
    /// Never empty.
    pub(super) members: Vec<Member<'a>>,
    /// From spare samples, which must not change what a run without shards would have found.
    pub(super) spares: Vec<Member<'a>>,
    /// The id of the known entry that accepts it.
    pub(super) entry: Option<&'a str>,
    /// Programs that were counted for it by their symptom alone.
    pub(super) lookalikes: u64,
    /// Whether a difference that did not show again was put down to it.
    pub(super) wavers: bool,
    /// The features that the target has lost by it.
    pub(super) costs: Vec<&'a str>,
}

impl Group<'_> {
    pub(super) fn severity(&self) -> Option<Severity> {
        self.members.iter().map(Member::severity).max()
    }

    pub(super) fn stage(&self) -> Stage {
        self.members[0].sample.own_stage()
    }

    /// How many of its samples were kept for this symptom, and how many for its shape.
    pub(super) fn votes(&self, symptom: &Symptom) -> (usize, usize) {
        let direct = self.members.iter().filter(|member| member.is_direct());
        let same_shape =
            direct.map(|member| &member.sample.symptom).filter(|own| own.shape == symptom.shape);
        (same_shape.clone().filter(|own| *own == symptom).count(), same_shape.count())
    }

    /// Whether it has the trigger of one of its repros.
    pub(super) fn may_show_in(&self, script: &[u8]) -> bool {
        self.stage() == Stage::Shrunk
            && self.members.iter().any(|it| it.evidence.may_explain(script))
    }

    /// Whether it may be taken for the cause of an unshrunk sample. Where that could make the run
    /// pass, the sample must be an ordinary one, and have its trigger too.
    pub(super) fn may_stand_for(&self, sample: &Sample) -> bool {
        let (own, severity) = (self.severity(), sample.repro.severity);
        let is_ordinary = (sample.own_stage(), sample.key.origin, sample.role)
            == (Stage::Saved, Origin::Program, Role::Bug);
        self.stage() == Stage::Shrunk
            && self.votes(&sample.symptom) > (0, 0)
            && match (self.entry, own >= Some(severity)) {
                (None, true) => true,
                // What an extension causes in a whole program often looks like a wrong result.
                (None, false) if (own, severity) != (Some(Severity::Lenient), Severity::Wrong) => {
                    false
                }
                (Some(_), false) => false,
                _ => is_ordinary && self.may_show_in(&sample.repro.source),
            }
    }

    /// Named after its earliest repro of the leader's kind, a finding mostly keeps its id when a
    /// simpler one comes.
    fn id(&self) -> &str {
        let kind = self
            .members
            .iter()
            .min_by_key(|member| member.rank())
            .map(|leader| &leader.evidence.repro.kind);
        let alike = self.members.iter().filter(|member| Some(&member.evidence.repro.kind) == kind);
        let earliest = alike.min_by_key(|member| member.sample.key);
        &earliest.unwrap_or(&self.members[0]).evidence.id
    }

    pub(super) fn finding(&self) -> Finding {
        let mut ranked: Vec<_> = self.members.iter().collect();
        ranked.sort_by_cached_key(|member| member.rank());
        let leader = ranked[0];
        let mut ids = BTreeSet::new();
        let distinct =
            ranked.into_iter().chain(&self.spares).filter(|member| ids.insert(&member.evidence.id));
        let repros: Vec<&Repro> = distinct.map(|member| member.evidence.repro).collect();
        let samples = || self.members.iter().map(|member| member.sample);
        let programs: BTreeSet<_> =
            samples().map(|sample| (sample.key.seed, sample.key.index)).collect();
        let mut common = match self.stage() {
            Stage::Shrunk => in_common(&repros),
            Stage::Saved | Stage::Dismissed => {
                "no other finding explains these programs, which may show several bugs".to_owned()
            }
            Stage::Vanished => "these programs differed in one run and not in the next".to_owned(),
        };
        if !self.costs.is_empty() {
            common += &format!("; by this bug the target has lost {}", self.costs.join(", "));
        }
        Finding {
            repro: leader.evidence.repro.clone(),
            common,
            count: programs.len() as u64 + self.lookalikes,
            known: self.entry.is_some(),
            shrunk: self.stage() == Stage::Shrunk,
            sometimes: self.wavers
                || samples()
                    .any(|sample| sample.sometimes || sample.own_stage() == Stage::Vanished),
            sample: leader.sample.key,
            first_seen_seconds: samples().map(|sample| sample.seconds).fold(f64::MAX, f64::min),
            replay: String::new(),
            variants: repros[1..].iter().copied().cloned().collect(),
            id: self.id().to_owned(),
        }
    }
}
