//! `known.toml`: the known findings that a campaign was given, renewed to accept all that it found.

use super::Summary;
use crate::campaign::judge::without_paths;
use crate::campaign::store::{Finding, Known, KnownEntry, Lapse, known_name};
use crate::text::Text;

impl Summary {
    /// Each repro goes where it now belongs: among the fixed ones if it agrees, and else among the findings.
    pub(crate) fn renewed_known(&self) -> Known {
        let (survey, mut known) = (&self.state.survey, self.known.clone());
        let lists =
            [(std::mem::take(&mut known.entries), false), (std::mem::take(&mut known.fixed), true)];
        for (entry, was_fixed) in
            lists.iter().flat_map(|(list, is)| list.iter().map(move |it| (it, *is)))
        {
            known.entries.extend(entry.repros.is_empty().then(|| entry.clone()));
            for repro in &entry.repros {
                let name = known_name(repro);
                let is_fixed = survey.lapsed.get(&name) == Some(&Lapse::Fixed)
                    || (was_fixed && !survey.renewed.contains_key(&name));
                let list = if is_fixed { &mut known.fixed } else { &mut known.entries };
                let place = list.iter().position(|it| it.id == entry.id && !it.repros.is_empty());
                let place = place.unwrap_or(list.len());
                list.extend(
                    (place == list.len())
                        .then(|| KnownEntry { repros: Vec::new(), ..entry.clone() }),
                );
                if list[place].repros.iter().all(|it| it.source != repro.source) {
                    list[place].repros.push(survey.renewed.get(&name).unwrap_or(repro).clone());
                }
            }
        }
        let is_unlisted =
            |it: &&Finding| !it.known || (it.is_of_probes() && !self.known.lists(&it.id));
        known.entries.extend(self.findings.iter().filter(is_unlisted).filter_map(KnownEntry::of));
        (known.had, known.record) = (Some(self.had()), self.state.as_record());
        // An exact gate needs no evidence, so its file stays small and suits any machine.
        for entry in
            known.entries.iter_mut().chain(&mut known.fixed).filter(|_| known.record.is_some())
        {
            entry.note =
                String::from_utf8_lossy(&without_paths(entry.note.as_bytes())).into_owned();
            for repro in &mut entry.repros {
                [repro.expected, repro.actual] =
                    [&repro.expected, &repro.actual].map(|it| Text(without_paths(it)));
                repro.experiments = None;
            }
        }
        known
    }
}
