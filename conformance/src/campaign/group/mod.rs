//! Groups a campaign's samples into findings, by what `identity` says of their repros.
//!
//! The findings are a function of the stored samples and counts, not of the order in which they came.
//! No repro is dropped: one that is taken for another's bug becomes a variant of that finding.
//! A sample is only ever put down to a finding that is as severe, so no grouping makes a run pass.

mod accept;
mod bug;
mod loss;

use std::collections::{BTreeMap, HashSet};

use accept::Accepting;
use bug::{Group, Member};

use crate::campaign::shrink::Ledger;
use crate::campaign::store::{
    Finding, Known, Origin, Role, Sample, Stage, State, Tally, known_name,
};
use crate::identity::{Identifier, Repro, Symptom};

/// Whether samples that have not been shrunk yet may stand as findings.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unshrunk {
    /// While a run goes on they are about to change, so only `samples/` has them.
    Wait,
    /// When it has ended, those that no finding explains are findings themselves.
    Show,
}

/// A campaign's samples, sorted by their bugs.
pub(super) struct Groups<'a> {
    all: Vec<Group<'a>>,
    identifier: &'a Identifier,
    accepting: Accepting<'a>,
    /// The findings that no sample stands behind.
    unsampled: Vec<Finding>,
}

impl<'a> Groups<'a> {
    pub(super) fn of(
        state: &'a State,
        ledger: &'a Ledger,
        unshrunk: Unshrunk,
        known: &'a Known,
        identifier: &'a Identifier,
    ) -> Self {
        let accepting = Accepting::new(&known.entries, &state.survey, identifier);
        let mut groups = Self { all: Vec::new(), identifier, accepting, unsampled: Vec::new() };
        let samples =
            ledger.samples().filter(|it| it.role != Role::Lead || it.own_stage() == Stage::Shrunk);
        let (spare, regular): (Vec<_>, Vec<_>) =
            samples.partition(|it| ledger.slots().is_spare(it));
        let members = |samples: &[&'a Sample]| {
            let shrunk = samples.iter().filter(|sample| sample.own_stage() == Stage::Shrunk);
            shrunk.flat_map(|sample| Member::all_of(sample, identifier)).collect::<Vec<_>>()
        };
        groups.add_shrunk(members(&regular));
        groups.add_spares(members(&spare));
        let is_shown = |sample: &&Sample| match sample.own_stage() {
            Stage::Shrunk | Stage::Dismissed => false,
            Stage::Saved => unshrunk == Unshrunk::Show,
            Stage::Vanished => true,
        };
        let unshrunk: Vec<_> = regular.iter().copied().filter(is_shown).collect();
        groups.add_unshrunk(&unshrunk);
        groups.add_losses(state, known);
        groups.add_own_wording(state, known);
        if state.is_exact() {
            groups.add_old_bugs(state, known);
        }
        groups.count_lookalikes(&state.tally);
        groups
    }

    pub(super) fn findings(&self) -> Vec<Finding> {
        let groups = self.all.iter().filter(|group| !self.is_overshadowed(group));
        let mut findings: Vec<_> =
            groups.map(Group::finding).chain(self.unsampled.clone()).collect();
        let mut taken = HashSet::new();
        for Finding { id, .. } in &mut findings {
            // Two bugs can have repros that differ only in their literals.
            let mut ids =
                std::iter::once(id.clone()).chain((2..).map(|number| format!("{id}-{number}")));
            *id = ids.find(|id| taken.insert(id.clone())).unwrap_or_default();
        }
        findings
    }

    /// How many samples no finding explains or lists.
    pub(super) fn overshadowed(&self) -> usize {
        self.all.iter().filter(|it| self.is_overshadowed(it)).map(|it| it.members.len()).sum()
    }

    /// Whole programs are listed only if they change the verdict. Beside a new bug that is as severe,
    /// they are mostly more of the same.
    fn is_overshadowed(&self, group: &Group) -> bool {
        let is_new = |it: &Group, stage| it.entry.is_none() && it.stage() == stage;
        is_new(group, Stage::Saved)
            && self
                .all
                .iter()
                .any(|it| is_new(it, Stage::Shrunk) && it.severity() >= group.severity())
    }

    /// The ids of the known entries that accept something.
    pub(super) fn entries_in_use(&self) -> impl Iterator<Item = &str> {
        self.all.iter().filter_map(|group| group.entry)
    }

    /// No likeness excuses a regression.
    fn entry_for(&self, Member { sample, evidence }: &Member) -> Option<&'a str> {
        (sample.role == Role::Bug)
            .then(|| self.accepting.entry_for(evidence, sample.own_stage()))?
    }

    /// An exact gate samples no old bug, so those that still stand are given as their file has them.
    fn add_old_bugs(&mut self, state: &State, known: &Known) {
        for entry in &known.entries {
            let standing =
                entry.repros.iter().filter(|it| !state.survey.lapsed.contains_key(&known_name(it)));
            let mut repros = standing.map(|it| Repro { title: entry.note.clone(), ..it.clone() });
            if let Some(first) = repros.next() {
                let (id, variants, sometimes) =
                    (entry.id.clone(), repros.collect(), entry.sometimes);
                // An id names a folder, and a person may have edited it.
                let id = id.replace(|it: char| !it.is_ascii_alphanumeric(), "-");
                let alone = Finding::alone(Origin::Known, first);
                self.unsampled.push(Finding {
                    id,
                    count: 0,
                    known: true,
                    sometimes,
                    variants,
                    ..alone
                });
            }
        }
    }

    /// Each repro is accepted on its own evidence, so none passes for being near one that is.
    fn add_shrunk(&mut self, members: Vec<Member<'a>>) {
        let mut new = Vec::new();
        for member in members {
            match self.entry_for(&member) {
                Some(entry) => match self.all.iter_mut().find(|group| group.entry == Some(entry)) {
                    Some(group) => group.members.push(member),
                    None => self.all.push(Group {
                        members: vec![member],
                        entry: Some(entry),
                        ..Group::default()
                    }),
                },
                None => new.push(member),
            }
        }
        let bugs =
            Identifier::bugs_among(&new.iter().map(|member| &member.evidence).collect::<Vec<_>>());
        let mut new: Vec<_> = new.into_iter().map(Some).collect();
        for places in bugs {
            let members = places.into_iter().filter_map(|place| new[place].take()).collect();
            self.all.push(Group { members, ..Group::default() });
        }
    }

    /// A run without shards would have counted a spare's program by its symptom. It is kept beside
    /// the bug that it is most like, and changes nothing unless it is worse than that or unknown.
    fn add_spares(&mut self, spares: Vec<Member<'a>>) {
        let mut homeless = Vec::new();
        for spare in spares {
            let entry = self.entry_for(&spare);
            let likeness = |group: &Group| {
                group
                    .members
                    .iter()
                    .map(|own| own.evidence.likeness(&spare.evidence))
                    .fold(0.0, f64::max)
            };
            let fitting = self
                .all
                .iter_mut()
                .filter(|group| group.entry == entry && group.severity() >= Some(spare.severity()));
            match fitting.max_by(|one, other| likeness(one).total_cmp(&likeness(other))) {
                Some(group) => group.spares.push(spare),
                None => homeless.push(spare),
            }
        }
        self.add_shrunk(homeless);
    }

    /// A whole program may show a bug that has shown in this shape, or a new one that looks the same.
    /// Nothing more is known of those that are not explained so. They make one finding for each
    /// severity, and those that did not differ again make another.
    fn add_unshrunk(&mut self, samples: &[&'a Sample]) {
        for &sample in samples {
            if let Some(group) = self.all.iter_mut().find(|it| it.may_stand_for(sample)) {
                group.wavers |= sample.own_stage() == Stage::Vanished;
                continue;
            }
            let member = Member { sample, evidence: self.identifier.evidence(&sample.repro) };
            let entry = self.entry_for(&member);
            let own = (sample.own_stage(), entry, Some(member.severity()));
            let peers = |it: &&mut Group| (it.stage(), it.entry, it.severity()) == own;
            match self.all.iter_mut().find(peers) {
                Some(group) => group.members.push(member),
                None => self.all.push(Group { members: vec![member], entry, ..Group::default() }),
            }
        }
    }

    /// Shares out the programs that are not members of any group, each to the group with most
    /// samples of its symptom or, failing that, of its shape.
    fn count_lookalikes(&mut self, tally: &Tally) {
        let mut left: BTreeMap<Symptom, u64> = tally.symptoms().collect();
        let members =
            self.all.iter().flat_map(|group| &group.members).filter(|member| member.is_direct());
        for Sample { key, symptom, .. } in members.map(|member| member.sample) {
            if let Some(count) =
                left.get_mut(symptom).filter(|_| key.symptom == 0 && key.origin == Origin::Program)
            {
                *count = count.saturating_sub(1);
            }
        }
        for (symptom, count) in left {
            let usual = self.all.iter_mut().max_by_key(|group| group.votes(&symptom));
            if let Some(group) = usual.filter(|group| group.votes(&symptom) > (0, 0)) {
                group.lookalikes += count;
            }
        }
    }
}
