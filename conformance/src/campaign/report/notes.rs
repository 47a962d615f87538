//! The last lines of every report: all that was left out, let through or not finished.
//!
//! A note is plain text in any format, so names from outside keep only their harmless characters.

use super::wording::{counted, grouped};
use crate::campaign::Summary;
use crate::compare::{Doubt, ORACLE_FAULTS, Severity};
use crate::probe::Reason;

/// What a reader should know beside the totals.
pub(super) fn notes(summary: &Summary) -> Vec<String> {
    let single = [
        severities,
        tolerated,
        unshrunk,
        recalled,
        as_files,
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
        outdated,
    ];
    single.iter().filter_map(|note| note(summary)).chain(untested(summary)).collect()
}

fn plain(text: &str) -> String {
    text.replace(|char: char| !char.is_alphanumeric() && !" -_./:,()".contains(char), "?")
}

fn listed<'a>(names: impl IntoIterator<Item = &'a String>) -> Option<String> {
    let names: Vec<_> = names.into_iter().map(|name| plain(name)).collect();
    (!names.is_empty()).then(|| names.join(", "))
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

fn recalled(summary: &Summary) -> Option<String> {
    let differences = counted(summary.recalled as u64, "difference");
    (summary.recalled > 0).then(|| {
        format!(
            "Exactly as the known-findings file records, and so not shrunk again: {differences}."
        )
    })
}

fn as_files(summary: &Summary) -> Option<String> {
    let programs = counted(summary.as_files, "program");
    (1..summary.programs).contains(&summary.as_files).then(|| {
        format!(
            "Run as files too, and not only through `load`: {programs}. --as-files runs all so."
        )
    })
}

fn only_alone(summary: &Summary) -> Option<String> {
    let programs = counted(summary.agreed_only_alone, "program");
    (summary.agreed_only_alone > 0).then(|| {
        format!("Agreed alone, but differed when run with others in one process: {programs}.")
    })
}

fn steered(summary: &Summary) -> Option<String> {
    Some(format!(
        "Three programs in four avoided these, once a frequent bug was found in each: {}.",
        listed(&summary.steered)?
    ))
}

fn mutants(summary: &Summary) -> Option<String> {
    let corpus = summary.engines.corpus.as_ref()?;
    let advice = match 2 * summary.ended_in_error > summary.programs {
        true => " Perhaps they do not find their modules: set LUA_PATH, with full paths.",
        false => "",
    };
    Some(format!(
        "The programs were mutants of {} in {}, and the oracle ended {} of them with an error.{advice}",
        counted(corpus.scripts as u64, "script"),
        plain(&corpus.folder),
        grouped(summary.ended_in_error),
    ))
}

fn unused_scripts(summary: &Summary) -> Option<String> {
    let names = listed(&summary.engines.corpus.as_ref()?.left_out)?;
    Some(format!("These files of the corpus were not used: {names}."))
}

fn banner(summary: &Summary) -> Option<String> {
    let text = plain(summary.engines.target.banner.as_ref()?.trim_end_matches("\\n"));
    Some(format!("The banner that the target prints with every script was not compared: {text}"))
}

fn oracle_faults(summary: &Summary) -> Option<String> {
    let programs = grouped(*summary.inconclusive_reasons.get(Doubt::ORACLE_FAULT)?);
    let faults: Vec<_> = ORACLE_FAULTS
        .iter()
        .filter(|it| {
            summary.engines.profile("".as_ref()).is_ok_and(|own| own.config.dialect == it.dialect)
        })
        .map(|it| format!("in Lua {}, {} ({})", it.dialect, it.description, it.evidence))
        .collect();
    Some(format!(
        "The oracle was at fault, not the target, in {programs} of the programs: {}.",
        faults.join("; ")
    ))
}

fn contradictions(summary: &Summary) -> Option<String> {
    let note = "The oracle printed something else for a rewritten script that means the same. \
                That may be a bug in the oracle: see report.html.";
    (!summary.contradictions.is_empty()).then(|| note.to_owned())
}

fn no_evidence(summary: &Summary) -> Option<String> {
    let reason = plain(summary.no_evidence.as_ref()?);
    Some(format!("Only equal repros were grouped or accepted as known, because {reason}."))
}

fn fixed(summary: &Summary) -> Option<String> {
    Some(format!("Known findings that are fixed, and can be deleted: {}.", listed(&summary.fixed)?))
}

fn changed(summary: &Summary) -> Option<String> {
    Some(format!(
        "Known findings that now differ in another way, and so accept nothing: {}.",
        listed(&summary.changed)?
    ))
}

fn outdated(summary: &Summary) -> Option<String> {
    Some(format!(
        "Warning: {} does not record what the target had, so a lost feature would go unnoticed. \
         To renew it, copy this campaign's known.toml over it.",
        listed(&summary.outdated_known)?
    ))
}

fn untested(summary: &Summary) -> impl Iterator<Item = String> {
    let causes: [(&[Reason], _); 7] = [
        (&[Reason::OwnWording], "the target words its errors its own way"),
        (&[Reason::Misbehaves], "they misbehave"),
        (&[Reason::Blocked], "their probes need a feature that misbehaves"),
        (&[Reason::Excused, Reason::Unused], "the profile or the oracle leaves them out"),
        (&[Reason::Unsafe], "an engine does not run in a process and a folder of its own"),
        (&[Reason::Hosted], "the target is embedded and leaves them to its host"),
        (&[Reason::Absent], "the target lacks them"),
    ];
    causes.into_iter().filter_map(|(reasons, cause)| {
        let gaps = summary.untested.iter().filter(|gap| reasons.contains(&gap.reason));
        Some(format!(
            "These were not tested, because {cause}: {}.",
            listed(gaps.map(|gap| &gap.name))?
        ))
    })
}
