//! Groups a campaign's samples into findings.
//!
//! The findings are a function of the samples and the tally, not of the order in which they came.
//! No repro is dropped: one that is taken for another's bug becomes a variant of that finding.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::ledger::Ledger;
use super::likeness::Likeness;
use super::sample::{Sample, Stage};
use super::symptom::Symptom;
use super::{Finding, Folder, Known, Repro, Tally};

/// A repro, and the sample that it came from.
struct Member<'a> {
    sample: &'a Sample,
    repro: &'a Repro,
    likeness: Likeness,
}

impl<'a> Member<'a> {
    fn all_of(sample: &'a Sample) -> impl Iterator<Item = Self> {
        std::iter::once(&sample.repro).chain(&sample.others).map(move |repro| {
            let likeness = Likeness::of(&repro.kind, &repro.source, &repro.expected, &repro.actual);
            Self { sample, repro, likeness }
        })
    }

    /// Whether it shows the symptom that its sample was kept for, and not a bug met on the way.
    fn is_direct(&self) -> bool {
        std::ptr::eq(self.repro, &self.sample.repro)
    }
}

/// The repros of one bug.
struct Group<'a> {
    /// Simplest first, and never empty.
    members: Vec<Member<'a>>,
    /// From spare samples, which must not change what a run without shards would have found.
    spares: Vec<Member<'a>>,
    /// Programs that were counted for it by their symptom alone.
    lookalikes: u64,
}

/// Whether samples that have not been shrunk yet may stand as findings.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unshrunk {
    /// While a run goes on they are about to change, so only `samples/` has them.
    Wait,
    /// When it has ended, one is shown for each shape of symptom that no other finding has.
    Show,
}

/// The findings of a campaign: new ones first, then by frequency.
pub(super) fn findings(
    ledger: &Ledger,
    tally: &Tally,
    unshrunk: Unshrunk,
    known: &Known,
    folder: &Folder,
) -> Vec<Finding> {
    let (spare, regular): (Vec<_>, Vec<_>) =
        ledger.samples().partition(|sample| ledger.is_spare(sample));
    let mut groups = Groups::of(shrunk_members(&regular));
    shrunk_members(&spare).into_iter().for_each(|member| groups.add_spare(member));
    if unshrunk == Unshrunk::Show {
        let saved = regular.iter().filter(|sample| sample.stage == Stage::Saved);
        saved.for_each(|sample| groups.add_unshrunk(sample));
    }
    groups.count_lookalikes(tally, &regular);
    let mut findings: Vec<_> = groups.0.iter().map(|group| group.finding(known, folder)).collect();
    findings.sort_by_key(|finding| {
        (finding.known, !finding.shrunk, Reverse(finding.count), finding.sample)
    });
    findings
}

/// The repros of the samples that have been shrunk, simplest first.
fn shrunk_members<'a>(samples: &[&'a Sample]) -> Vec<Member<'a>> {
    let shrunk = samples.iter().filter(|sample| sample.stage == Stage::Shrunk);
    let mut members: Vec<_> = shrunk.flat_map(|sample| Member::all_of(sample)).collect();
    members.sort_by_key(|member| {
        (member.likeness.complexity(), member.repro.source.len(), member.sample.key)
    });
    members
}

struct Groups<'a>(Vec<Group<'a>>);

impl<'a> Groups<'a> {
    fn of(members: Vec<Member<'a>>) -> Self {
        let mut groups = Self(Vec::new());
        for member in members {
            match groups.explaining(&member) {
                Some(group) => groups.0[group].members.push(member),
                None => groups.found(member),
            }
        }
        groups
    }

    fn found(&mut self, founder: Member<'a>) {
        self.0.push(Group { members: vec![founder], spares: Vec::new(), lookalikes: 0 });
    }

    /// The group with the surest claim. A variant may be in the wrong group, so it is asked last.
    fn explaining(&self, Member { likeness, .. }: &Member) -> Option<usize> {
        let first = |fits: &dyn Fn(&Group) -> bool| self.0.iter().position(fits);
        first(&|group| group.members.iter().any(|twin| twin.likeness.id() == likeness.id()))
            .or_else(|| first(&|group| group.members[0].likeness.misplaces_like(likeness)))
            .or_else(|| first(&|group| group.members[0].likeness.resembles(likeness)))
            .or_else(|| first(&|group| group.has_a_variant_like(likeness)))
    }

    /// A run without shards would have counted the spare's program by its symptom.
    fn add_spare(&mut self, spare: Member<'a>) {
        match self.explaining(&spare).or_else(|| self.usual_cause(&spare.sample.symptom)) {
            Some(group) => self.0[group].spares.push(spare),
            None => self.found(spare),
        }
    }

    fn add_unshrunk(&mut self, sample: &'a Sample) {
        if self.usual_cause(&sample.symptom).is_none() {
            let Some(member) = Member::all_of(sample).next() else { return };
            // The symptoms of one program have the same repro until they are shrunk.
            let is_twin =
                |group: &&mut Group| group.members[0].likeness.id() == member.likeness.id();
            match self.0.iter_mut().find(is_twin) {
                Some(group) => group.members.push(member),
                None => self.found(member),
            }
        }
    }

    /// The group with most samples of this symptom or, failing that, of its shape.
    fn usual_cause(&self, symptom: &Symptom) -> Option<usize> {
        let votes = |group: &Group| {
            let direct = group.members.iter().filter(|member| member.is_direct());
            let same_shape = direct
                .map(|member| &member.sample.symptom)
                .filter(|own| own.shape == symptom.shape);
            (same_shape.clone().filter(|own| *own == symptom).count(), same_shape.count())
        };
        let (most, group) = self.0.iter().map(votes).zip(0..).max()?;
        (most > (0, 0)).then_some(group)
    }

    /// Shares out the programs that are not members of any group.
    fn count_lookalikes(&mut self, tally: &Tally, samples: &[&Sample]) {
        let mut left: BTreeMap<_, _> = tally.symptoms().collect();
        let members =
            self.0.iter().flat_map(|group| &group.members).filter(|member| member.is_direct());
        let vanished = samples.iter().copied().filter(|sample| sample.stage == Stage::Vanished);
        for sample in members.map(|member| member.sample).chain(vanished) {
            if let Some(count) = left.get_mut(&sample.symptom).filter(|_| sample.key.symptom == 0) {
                *count = count.saturating_sub(1);
            }
        }
        for (symptom, count) in left {
            if let Some(group) = self.usual_cause(&symptom) {
                self.0[group].lookalikes += count;
            }
        }
    }
}

impl Group<'_> {
    /// How a misplaced value comes to light is chance, so such a member's looks draw in no others.
    fn has_a_variant_like(&self, likeness: &Likeness) -> bool {
        let (founder, others) = (&self.members[0].likeness, &self.members[1..]);
        let others = others.iter().map(|member| &member.likeness);
        let mut telling = others.filter(|other| !founder.misplaces_like(other));
        telling.any(|own| own.resembles(likeness))
    }

    fn finding(&self, known: &Known, folder: &Folder) -> Finding {
        let simplest = &self.members[0];
        // Named after its earliest repro, a finding keeps its id when a simpler one comes.
        let earliest =
            self.members.iter().min_by_key(|member| member.sample.key).unwrap_or(simplest);
        let id = earliest.likeness.id().to_owned();
        let programs =
            self.members.iter().map(|member| (member.sample.key.seed, member.sample.key.index));
        let path = folder.finding_path(&id).display().to_string();
        Finding {
            repro: simplest.repro.clone(),
            count: programs.collect::<BTreeSet<_>>().len() as u64 + self.lookalikes,
            known: self.members.iter().any(|member| known.lists(&member.likeness)),
            shrunk: simplest.sample.stage == Stage::Shrunk,
            sample: simplest.sample.key,
            first_seen_seconds: self
                .members
                .iter()
                .map(|member| member.sample.seconds)
                .fold(f64::MAX, f64::min),
            replay: format!("luadiff replay {}", shlex::try_quote(&path).unwrap_or_default()),
            variants: self.variants(),
            id,
        }
    }

    /// One repro of each normal form but the simplest's.
    fn variants(&self) -> Vec<Repro> {
        let mut seen = BTreeSet::new();
        let distinct = self
            .members
            .iter()
            .chain(&self.spares)
            .filter(|member| seen.insert(member.likeness.id()));
        distinct.skip(1).map(|member| member.repro.clone()).collect()
    }
}
