//! Features that the target had when its known findings were written, and has no longer.

use super::Groups;
use crate::campaign::finding::LOST_FEATURES;
use crate::campaign::sample::Origin;
use crate::campaign::survey::Untested;
use crate::campaign::{Finding, Folder};
use crate::compare::Severity;
use crate::generate::Feature;
use crate::identity::Repro;
use crate::probe::Reason;
use crate::text::Text;

/// The name of something that is lost, and its probe.
pub(super) struct Loss<'a> {
    name: &'a str,
    repro: Repro,
}

impl<'a> Groups<'a> {
    /// A loss that comes of a new bug is named in that bug's finding. The others stay.
    pub(super) fn add_losses(&mut self, lost: &[&'a Untested]) {
        let losses: Vec<_> =
            lost.iter().filter_map(|it| Some((it.reason, Loss::of(it)?))).collect();
        let is_cause = |place: &usize| {
            let group = &self.all[*place];
            group.entry.is_none() && group.severity() >= Some(Severity::Missing)
        };
        let scripts: Vec<_> = losses.iter().map(|(_, loss)| &loss.repro.source[..]).collect();
        let causes: Vec<_> = self
            .suspects(&scripts)
            .into_iter()
            .map(|places| places.into_iter().find(is_cause))
            .collect();
        // The finding that was made of a probe stands for that probe and for those that it blocks.
        let is_of_a_probe = |place: &usize| {
            self.all[*place].members.iter().any(|it| it.sample.key.origin == Origin::Probe)
        };
        let of_a_probe = (0..self.all.len()).filter(is_cause).find(is_of_a_probe);
        for ((reason, loss), cause) in losses.into_iter().zip(causes) {
            match cause
                .or(of_a_probe.filter(|_| matches!(reason, Reason::Misbehaves | Reason::Blocked)))
            {
                Some(place) => self.all[place].costs.push(loss.name),
                None => self.losses.push(loss),
            }
        }
    }
}

impl<'a> Loss<'a> {
    fn of(Untested { name, probe, .. }: &'a Untested) -> Option<Self> {
        // A probe that was blocked, or that failed only once, has left no output.
        let (source, expected, actual) = match probe {
            Some(probe) => (probe.source.clone(), probe.expected.clone(), probe.actual.clone()),
            None => {
                let texts =
                    [Feature::from_name(name)?.probe(), format!("{}\n", Feature::PROBE_MARK)];
                let [source, expected] = texts.map(|text| Text(text.into_bytes()));
                (source, expected, Text::default())
            }
        };
        let (kind, title) = (LOST_FEATURES.to_owned(), format!("the target no longer has {name}"));
        let (severity, reference, experiments) = (Severity::Missing, None, None);
        Some(Self {
            name,
            repro: Repro {
                severity,
                kind,
                title,
                source,
                expected,
                actual,
                reference,
                remarks: Vec::new(),
                experiments,
            },
        })
    }
}

/// One finding for all `losses`, since features mostly go for one reason.
pub(super) fn finding(losses: &[Loss], folder: &Folder) -> Option<Finding> {
    let (first, others) = losses.split_first()?;
    let mut repro = first.repro.clone();
    if !others.is_empty() {
        repro.title += &format!(" and {} more", others.len());
    }
    let names: Vec<_> = losses.iter().map(|loss| loss.name).collect();
    let common = format!("the known-findings file says that the target had {}", names.join(", "));
    Some(Finding::of_probes(
        repro,
        others.iter().map(|loss| loss.repro.clone()).collect(),
        common,
        folder,
    ))
}
