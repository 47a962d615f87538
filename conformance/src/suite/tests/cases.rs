//! What every case must be. `SUITE_PROOF=TEXT` proves each case with that text in its name, where
//! the default is a sample.

use std::collections::{BTreeSet, HashMap};
use std::iter::repeat;
use std::time::Duration;

use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use crate::compare::{Setup, Verdict};
use crate::engine::{Ending, Engine, EngineSpec, Limit, Limits, Outcome};
use crate::generate::{Dialect, FeatureSet};
use crate::suite::source::{Ends, SECTIONS};
use crate::suite::{Basis, Case, EDITION, cases};
use crate::text::{regex, visible};

/// For each edition, a digest of the names, dialects and bases of the cases that it added.
const EDITIONS: [u64; EDITION as usize] = [12479356162274504051];
/// By default, one case in this many is proved.
const SAMPLED: u64 = 100;

/// Fails with all that `faults_in` finds in any dialect.
fn assert_none(faults_in: impl Fn(Dialect) -> Vec<String>) {
    let of = |&dialect| faults_in(dialect).into_iter().map(move |it| format!("{dialect} {it}"));
    let faults: Vec<_> = Dialect::ALL.iter().flat_map(of).collect();
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults.join("\n"));
}

/// Without those that repeat the script before them.
fn scripts(dialect: Dialect) -> Vec<&'static Case> {
    cases(dialect).chunk_by(|one, other| one.source == other.source).map(|it| &it[0]).collect()
}

#[test]
fn every_file_is_a_section() {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/suite")).unwrap();
    let files = folder.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let names = SECTIONS.iter().map(|it| it.name).chain(["tables"]).map(|it| format!("{it}.cases"));
    assert_eq!(files.collect::<BTreeSet<_>>(), names.collect());
}

#[test]
fn names_are_plain_and_unique() {
    let is_plain = |part: &str| {
        part.starts_with(|first: char| first.is_ascii_alphanumeric())
            && part.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'.' | b'-'))
    };
    assert_none(|dialect| {
        let mut seen = BTreeSet::new();
        let names = cases(dialect).iter().map(Case::name);
        names
            .filter(|name| !seen.insert(*name) || !name.split('/').all(is_plain))
            .map(Into::into)
            .collect()
    });
}

#[test]
fn each_dialect_has_cases_in_every_section_that_it_has() {
    assert_none(|dialect| {
        let first = |name| match name {
            "6.7-bit32" => None,
            "2.5.3-finalizers" => Some(Dialect::Lua52),
            "3.4.2-bitwise" | "6.4.2-pack" | "6.5-utf8" => Some(Dialect::Lua53),
            "3.3.8-close" => Some(Dialect::Lua54),
            _ => Some(Dialect::Lua51),
        };
        let names = SECTIONS.iter().map(|section| section.name);
        let due =
            names.filter(|name| first(name).map_or(dialect == Dialect::Lua52, |it| it <= dialect));
        due.filter(|name| !cases(dialect).iter().any(|it| it.section.name == *name))
            .map(Into::into)
            .collect()
    });
}

/// Users' files of known failures rest on this. Add cases with the tag of a new edition.
#[test]
fn an_edition_keeps_its_cases() {
    let mut digests = [const { Xxh3::new() }; EDITION as usize];
    for &dialect in Dialect::ALL {
        for case in BTreeSet::from_iter(
            cases(dialect).iter().map(|it| (it.name(), it.basis().name(), it.traits.edition)),
        ) {
            digests[case.2 as usize - 1]
                .update(format!("{dialect} {} {}\n", case.0, case.1).as_bytes());
        }
    }
    assert_eq!(digests.map(|digest| digest.digest()), EDITIONS);
}

/// Otherwise a target could lack a feature, have cases blocked for it, and fail none.
#[test]
fn what_a_case_needs_is_the_subject_of_another() {
    assert_none(|dialect| {
        let all = |features: fn(&Case) -> FeatureSet, basis: Option<Basis>| {
            let own =
                cases(dialect).iter().filter(|it| basis.is_none_or(|basis| it.basis() == basis));
            own.map(features).fold(FeatureSet::default(), FeatureSet::union)
        };
        let orphans = all(Case::needs, Some(Basis::Manual))
            .difference(all(|it| it.subject, Some(Basis::Manual)));
        orphans.iter().map(|feature| feature.to_string()).collect()
    });
}

#[test]
fn a_missing_feature_fails_one_area() {
    assert_none(|dialect| {
        let mut homes = HashMap::new();
        let subjects = cases(dialect).iter().flat_map(|it| it.subject.iter().zip(repeat(it)));
        let strays = subjects
            .filter(|(feature, it)| *homes.entry(*feature).or_insert(it.area()) != it.area());
        strays.map(|(feature, case)| format!("{feature} in {}", case.name)).collect()
    });
}

#[test]
fn each_case_ends_as_it_says_and_only_habits_show_messages() {
    let message = regex(r"script\.lua:|\]:\d|attempt to |bad argument|cannot (resume|open|close)");
    assert_none(|dialect| {
        let cases = scripts(dialect);
        let sources: Vec<_> = cases.iter().map(|case| case.source()).collect();
        let outcomes =
            EngineSpec::oracle_for(dialect).start().run_batch(&sources, &Limits::default());
        let fault = |(case, outcome): (&&Case, Outcome)| {
            let fails = outcome.ending.error_message().is_some();
            let is_right = match case.traits.ends {
                _ if outcome.ending.is_cut_short() => false,
                Ends::Normally => !fails && !outcome.output.is_empty(),
                Ends::InError => fails,
                Ends::EitherWay => true,
            };
            let is_worded = case.basis() == Basis::Manual && message.is_match(&outcome.output);
            (!is_right || is_worded)
                .then(|| format!("{}: {}", case.name, visible(&outcome.transcript())))
        };
        cases.iter().zip(outcomes).filter_map(fault).collect()
    });
}

/// Before the judge calls a hang a bug, it checks that all of the oracle's outcome is certain.
struct Hanging;

impl Engine for Hanging {
    fn run(&mut self, _: &[u8], _: &Limits) -> Outcome {
        Outcome::new([], Ending::Limit(Limit::Time))
    }
}

fn doubts(
    dialect: Dialect,
    scripts: impl Iterator<Item = (&'static str, &'static [u8])>,
) -> Vec<String> {
    let mut setup = Setup::for_dialect(EngineSpec::in_process("hanging", || Hanging), dialect);
    setup.limits.time = Duration::from_secs(600);
    let mut judge = setup.judge();
    let doubt = |(name, source)| match judge.judge(source) {
        Verdict::Differ(_) => None,
        verdict => Some(format!("{name}: {verdict:?}")),
    };
    scripts.filter_map(doubt).collect()
}

#[test]
fn no_case_depends_on_what_lua_leaves_open_or_on_a_fault_of_the_oracle() {
    let filter = std::env::var("SUITE_PROOF").ok();
    assert_none(|dialect| {
        let is_chosen = |case: &&Case| match &filter {
            Some(text) => case.name.contains(text),
            None => {
                (xxh3_64(case.name.as_bytes()) + dialect as u64).is_multiple_of(SAMPLED)
                    && case.source.len() < 500
            }
        };
        doubts(
            dialect,
            scripts(dialect).into_iter().filter(is_chosen).map(|it| (it.name(), it.source())),
        )
    });
}

#[test]
fn that_proof_can_fail() {
    let fault = "local f = {} for i = 1, 2 do do local x = i f[i] = function() return x end goto on end local y ::on:: end print(f[1](), f[2]())";
    let scripts = [
        ("order", "print((next({a = 1, b = 2, c = 3})))"),
        ("fault", fault),
        ("plain", "print(1)"),
    ];
    let found = doubts(Dialect::Lua54, scripts.into_iter().map(|(name, it)| (name, it.as_bytes())));
    assert!(
        matches!(&found[..], [order, fault] if order.contains("traversal") && fault.contains("OracleFault")),
        "{found:?}"
    );
}
