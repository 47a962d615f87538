//! The last lines of every report: all that was left out, let through or not finished.
//!
//! A note is plain text in any format, so names from outside keep only their harmless characters.

use super::Summary;
use super::wording::{counted, grouped};
use crate::campaign::store::{Lapse, Listed, State, known_name};
use crate::compare::{Doubt, ORACLE_FAULTS, Severity};
use crate::probe::Reason;

/// A longer list is cut after this many names.
const MOST_NAMED: usize = 25;

/// What a reader should know beside the totals.
pub(super) fn notes(summary: &Summary) -> Vec<String> {
    let single = [
        no_verdict,
        exactness,
        mended,
        wavering,
        leads,
        unreached,
        severities,
        tolerated,
        unshrunk,
        as_files,
        open_to_tool,
        only_alone,
        steered,
        mutants,
        unused_scripts,
        banner,
        oracle_faults,
        contradictions,
        no_evidence,
        fixed,
        changed,
        back,
        outdated,
    ];
    let remarks = summary.state.survey.remarks.iter().map(|it| plain(it));
    remarks.chain(single.iter().filter_map(|note| note(summary))).chain(untested(summary)).collect()
}

fn plain(text: &str) -> String {
    text.replace(|char: char| !char.is_alphanumeric() && !" -_./:,;()".contains(char), "?")
}

fn listed(names: impl IntoIterator<Item: AsRef<str>>) -> Option<String> {
    let names: Vec<_> = names.into_iter().map(|name| plain(name.as_ref())).collect();
    (!names.is_empty()).then(|| names.join(", "))
}

/// `20 programs, such as 3, 17 of seed 0`, unless there are none.
fn some(Listed { count, examples }: &Listed) -> Option<String> {
    let seed = examples.first()?.seed;
    let indices =
        listed(examples.iter().filter(|it| it.seed == seed).map(|it| it.index.to_string()))?;
    Some(format!("{}, such as {indices} of seed {seed}", counted(*count, "program")))
}

fn no_verdict(summary: &Summary) -> Option<String> {
    Some(format!("No verdict: {}.", plain(&summary.ensure_compared().err()?.to_string())))
}

fn exactness(summary: &Summary) -> Option<String> {
    let State { tally, survey, .. } = &summary.state;
    if !summary.is_exact() {
        let reason = plain(survey.inexact.as_ref()?);
        return Some(format!(
            "This is not an exact gate, since {reason}. A bug passes if it is like a known one."
        ));
    }
    Some(format!(
        "Exact gate: {} of the programs ({}%) agreed before, and so could show a regression.",
        grouped(tally.compared),
        (100 * tally.compared).checked_div(tally.programs)?,
    ))
}

fn mended(summary: &Summary) -> Option<String> {
    let State { tally, record, .. } = &summary.state;
    let mut labels: Vec<_> =
        tally.fixed_labels.iter().filter(|(label, _)| !label.is_empty()).collect();
    labels.sort_by_key(|(_, count)| std::cmp::Reverse(**count));
    let more = match listed(
        labels.iter().take(MOST_NAMED).map(|(label, count)| format!("{label} ({count})")),
    ) {
        _ if record.is_some() => " The record can be tightened: renew it with --record.".to_owned(),
        Some(labels) => format!(" The baseline first went wrong in: {labels}."),
        None => String::new(),
    };
    Some(format!("Fixed: {} differed before and agree now.{more}", some(&tally.fixed)? + ","))
}

fn wavering(summary: &Summary) -> Option<String> {
    Some(format!(
        "These differ only sometimes, and fail no gate: {}. samples/ has some, with their output.",
        some(&summary.state.tally.wavering)?
    ))
}

fn leads(summary: &Summary) -> Option<String> {
    let (programs, [regressions, old]) = (some(&summary.state.tally.leads)?, summary.leads);
    Some(match summary.state.record {
        Some(_) => format!(
            "These differed before, and now crash or hang: {programs}. Only --baseline can tell if that is new."
        ),
        None => format!(
            "These differed before, and now differ in more: {programs}. Of those that were shrunk, \
             {regressions} led to a regression and {old} did not."
        ),
    })
}

fn unreached(summary: &Summary) -> Option<String> {
    let names = Some(summary.unreached()).filter(|_| summary.is_exact())?;
    let rest = names.len().checked_sub(MOST_NAMED).filter(|&rest| rest > 0);
    let rest = rest.map(|rest| format!(", and {rest} more in summary.json")).unwrap_or_default();
    Some(format!(
        "No compared program used these: {}{rest}.",
        listed(names.iter().take(MOST_NAMED))?
    ))
}

fn severities(summary: &Summary) -> Option<String> {
    let with_count = |severity| {
        let count = summary.new_findings().filter(|finding| finding.severity() == severity).count();
        (count > 0).then(|| format!("{count} {severity}"))
    };
    let counts: Vec<_> = Severity::ALL.into_iter().filter_map(with_count).collect();
    Some(format!("By severity: {}.", listed(&counts)?))
}

fn tolerated(summary: &Summary) -> Option<String> {
    let count = summary.new_findings().count() - summary.failures().count();
    (count > 0).then(|| {
        format!(
            "Too mild to fail the run with --fail-on {}: {}.",
            summary.fail_on,
            counted(count as u64, "finding")
        )
    })
}

fn unshrunk(summary: &Summary) -> Option<String> {
    let samples = counted(summary.unshrunk as u64, "sample");
    let doubt = match summary.unexplained {
        0 => "Any that are not listed were put down to a finding by their looks alone".to_owned(),
        count => format!("No finding explains {count} of them, so there may be more bugs"),
    };
    (summary.unshrunk > 0).then(|| {
        format!("Saved but not yet shrunk: {samples}. {doubt}. --resume goes on with them.")
    })
}

fn as_files(summary: &Summary) -> Option<String> {
    let programs = counted(summary.state.tally.as_files, "program");
    let shared = if is_of_tool(summary) { "in a bundle" } else { "through `load`" };
    (1..summary.state.tally.programs).contains(&summary.state.tally.as_files).then(|| {
        format!("Run as files too, and not only {shared}: {programs}. --as-files runs all so.")
    })
}

fn is_of_tool(summary: &Summary) -> bool {
    summary.state.engines.target.transform.is_some()
}

fn open_to_tool(summary: &Summary) -> Option<String> {
    let note = "Line numbers and the names of variables in messages were not compared.";
    is_of_tool(summary).then(|| note.to_owned())
}

fn only_alone(summary: &Summary) -> Option<String> {
    let programs = counted(summary.state.tally.agreed_only_alone, "program");
    (summary.state.tally.agreed_only_alone > 0).then(|| {
        format!("Agreed alone, but differed when run with others in one process: {programs}.")
    })
}

fn steered(summary: &Summary) -> Option<String> {
    Some(format!(
        "Three programs in four avoided these, since a frequent bug is in each: {}.",
        listed(&summary.state.tally.steered)?
    ))
}

fn mutants(summary: &Summary) -> Option<String> {
    let corpus = summary.state.engines.corpus.as_ref()?;
    let advice = match 2 * summary.state.tally.ended_in_error > summary.state.tally.programs {
        true => " Perhaps they do not find their modules: set LUA_PATH, with full paths.",
        false => "",
    };
    Some(format!(
        "The programs were mutants of {} in {}, and the oracle ended {} of them with an error.{advice}",
        counted(corpus.scripts as u64, "script"),
        plain(&corpus.folder),
        grouped(summary.state.tally.ended_in_error),
    ))
}

fn unused_scripts(summary: &Summary) -> Option<String> {
    let names = listed(&summary.state.engines.corpus.as_ref()?.left_out)?;
    Some(format!("These files of the corpus were not used: {names}."))
}

fn banner(summary: &Summary) -> Option<String> {
    let text = plain(summary.state.engines.target.banner.as_ref()?.trim_end_matches("\\n"));
    Some(format!("The banner that the target prints with every script was not compared: {text}"))
}

fn oracle_faults(summary: &Summary) -> Option<String> {
    let programs = grouped(*summary.state.tally.inconclusive.get(Doubt::ORACLE_FAULT)?);
    let dialect = summary.profile.config.dialect;
    let faults: Vec<_> = ORACLE_FAULTS
        .iter()
        .filter(|it| it.dialects.contains(&dialect))
        .map(|it| format!("in Lua {dialect}, {} ({})", it.description, it.evidence))
        .collect();
    Some(format!(
        "The oracle was at fault, not the target, in {programs} of the programs: {}.",
        faults.join("; ")
    ))
}

fn contradictions(summary: &Summary) -> Option<String> {
    let note = "The oracle printed something else for a rewritten script that means the same. \
                That may be a bug in the oracle: see report.html.";
    (!summary.state.tally.contradictions.is_empty()).then(|| note.to_owned())
}

fn no_evidence(summary: &Summary) -> Option<String> {
    let reason = plain(summary.no_evidence.as_ref()?);
    Some(format!("Only equal repros were grouped or accepted as known, because {reason}."))
}

fn fixed(summary: &Summary) -> Option<String> {
    Some(format!(
        "Known findings that are fixed: {}. A renewed file keeps them so.",
        listed(summary.lapsed(Lapse::Fixed))?
    ))
}

fn changed(summary: &Summary) -> Option<String> {
    Some(format!(
        "Known findings that now differ in another way, and so accept nothing: {}.",
        listed(summary.lapsed(Lapse::Changed))?
    ))
}

fn back(summary: &Summary) -> Option<String> {
    let lapsed = &summary.state.survey.lapsed;
    let differs = |repro| lapsed.get(&known_name(repro)) == Some(&Lapse::Changed);
    let back = summary.known.fixed.iter().filter(|it| it.repros.iter().any(differs));
    Some(format!("Fixed findings whose repros did not agree: {}.", listed(back.map(|it| &it.id))?))
}

fn outdated(summary: &Summary) -> Option<String> {
    Some(format!(
        "Warning: {} does not record what the target had, so a lost feature would go unnoticed. \
         To renew it, copy this campaign's known.toml over it.",
        listed(&summary.known.outdated)?
    ))
}

fn untested(summary: &Summary) -> impl Iterator<Item = String> {
    let causes: [(&[Reason], _); 9] = [
        (&[Reason::OwnWording], "the target words its errors its own way"),
        (&[Reason::Misbehaves], "they misbehave"),
        (&[Reason::Blocked], "their probes need a feature that misbehaves"),
        (&[Reason::Excused, Reason::Unused], "the profile or the oracle leaves them out"),
        (&[Reason::Unsafe], "an engine does not run in a process and a folder of its own"),
        (&[Reason::Hosted], "the target is embedded and leaves them to its host"),
        (&[Reason::Gained], "the target has gained them since the baseline or the record"),
        (&[Reason::MayChange], "a tool may change what they show"),
        (
            &[Reason::Absent],
            if is_of_tool(summary) { "the tool refuses them" } else { "the target lacks them" },
        ),
    ];
    causes.into_iter().filter_map(|(reasons, cause)| {
        let gaps = summary.state.survey.untested.iter().filter(|gap| reasons.contains(&gap.reason));
        Some(format!(
            "These were not tested, because {cause}: {}.",
            listed(gaps.map(|gap| &gap.name))?
        ))
    })
}
