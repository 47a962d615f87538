//! The findings that come of probes: features that the target has lost, and its own wording.

use super::{Group, Groups};
use crate::campaign::store::{Finding, Known, LOST_FEATURES, OWN_WORDING, Origin, State, Untested};
use crate::compare::Severity;
use crate::generate::Feature;
use crate::identity::Repro;
use crate::probe::Reason;
use crate::text::Text;

impl<'a> Groups<'a> {
    /// A loss that comes of a new bug is named in that bug's finding. The others make one finding,
    /// since features mostly go for one reason.
    pub(super) fn add_losses(&mut self, state: &'a State, known: &Known) {
        let left_out = state.engines.terms.left_out();
        // In an exact gate the programs show a lost term, and a probe that failed only once is no loss.
        let had = |it: &Untested| match state.is_exact() {
            true => {
                Feature::from_name(&it.name).is_some()
                    && !left_out.contains(&&*it.name)
                    && (it.probe.is_some() || it.reason == Reason::Blocked)
            }
            false => known.had(&it.name),
        };
        let lost = state.survey.untested.iter().filter(|it| it.reason.is_a_loss() && had(it));
        let (mut names, mut repros) = (Vec::new(), Vec::new());
        for (lost, repro) in lost.filter_map(|it| Some((it, loss(it)?))) {
            // The finding that was made of a probe stands for that probe and for those that it blocks.
            let is_cause = |group: &&mut Group| {
                let is_of_probe = matches!(lost.reason, Reason::Misbehaves | Reason::Blocked)
                    && group.members.iter().any(|it| it.sample.key.origin == Origin::Probe);
                (group.entry.is_none() && group.severity() >= Some(Severity::Missing))
                    && (is_of_probe || group.may_show_in(&repro.source))
            };
            match self.all.iter_mut().find(is_cause) {
                Some(group) => group.costs.push(&lost.name),
                None => drop((names.push(&*lost.name), repros.push(repro))),
            }
        }
        if let Some((first, others)) = repros.split_first_mut() {
            if !others.is_empty() {
                first.title += &format!(" and {} more", others.len());
            }
            self.unsampled.push(of_probes(repros, format!("the target had {}", names.join(", "))));
        }
    }

    /// The one finding of a target that words its errors its own way. If it did not when the known
    /// findings were written, that is a loss instead.
    pub(super) fn add_own_wording(&mut self, state: &State, known: &Known) {
        let is_it = |it: &&Untested| {
            it.reason == Reason::OwnWording && !known.had(&it.name) && !state.is_exact()
        };
        let Some(probe) = state.survey.untested.iter().find(is_it).and_then(|it| it.probe.clone())
        else {
            return;
        };
        let (kind, title) = (OWN_WORDING.into(), "the target words many errors its own way".into());
        let repro = Repro { kind, title, severity: Severity::Message, ..probe };
        let common = "errors of many kinds have other words, so only their lines were compared";
        // A file of format 1 lists some of those errors.
        let lists_some = !known.outdated.is_empty()
            && known.entries.iter().any(|it| it.id.starts_with("error-text-"));
        let known = known.lists(OWN_WORDING) || lists_some;
        self.unsampled.push(Finding { known, ..of_probes(vec![repro], common.into()) });
    }
}

/// Its id is the kind of its repros, of which there is at least one.
fn of_probes(mut repros: Vec<Repro>, common: String) -> Finding {
    let (id, count, first) = (repros[0].kind.clone(), repros.len() as u64, repros.remove(0));
    Finding { id, common, count, variants: repros, ..Finding::alone(Origin::Probe, first) }
}

fn loss(Untested { name, probe, .. }: &Untested) -> Option<Repro> {
    // A probe that was blocked, or that failed only once, has left no output.
    let [source, expected, actual] = match probe.clone() {
        Some(probe) => [probe.source, probe.expected, probe.actual],
        None => {
            [Feature::from_name(name)?.probe(), format!("{}\n", Feature::PROBE_MARK), String::new()]
                .map(|text| Text(text.into_bytes()))
        }
    };
    let (kind, title) = (LOST_FEATURES.to_owned(), format!("the target no longer has {name}"));
    let (severity, reference, remarks, experiments) = (Severity::Missing, None, Vec::new(), None);
    let rewritten = probe.as_ref().and_then(|it| it.rewritten.clone());
    Some(Repro {
        severity,
        kind,
        title,
        source,
        expected,
        actual,
        rewritten,
        second_pass: None,
        reference,
        remarks,
        experiments,
    })
}
