//! From the files in `suite/` to cases. `docs/suite.md` describes their notation.
//!
//! The files are part of the binary and a test reads each in every dialect, so a mistake in one is
//! a panic that names its line.

mod group;
mod holes;
mod sections;
mod tags;

use std::sync::OnceLock;

use xxhash_rust::xxh3::xxh3_64;

use super::{Basis, Case};
use crate::generate::Dialect;
use group::{Group, Reader, Row};
pub(super) use sections::{SECTIONS, Section};
pub(super) use tags::{Ends, Traits};

/// What a case that may end in an error prints first. That tells an error at run time from a
/// target that cannot compile the case.
const SIGN_OF_LIFE: &str = "print(\"running\")\n";
/// Added to the name of a case whose error the manual demands, it names the case for the wording.
const WORDING: &str = "/message";

/// Every case of `dialect`, in the order of the manual.
pub fn cases(dialect: Dialect) -> &'static [Case] {
    static CASES: [OnceLock<Vec<Case>>; Dialect::ALL.len()] =
        [const { OnceLock::new() }; Dialect::ALL.len()];
    CASES[dialect as usize]
        .get_or_init(|| SECTIONS.iter().flat_map(|section| cases_in(section, dialect)).collect())
}

pub(super) fn cases_in(section: &'static Section, dialect: Dialect) -> Vec<Case> {
    let mut reader = Reader::default();
    for (name, text) in [("tables", sections::TABLES), (section.name, section.text)] {
        reader.read(text).unwrap_or_else(|mistake| panic!("suite/{name}.cases:{mistake}"));
    }
    let mut cases = Vec::new();
    for group in reader.groups() {
        for rows in combinations(group) {
            let tags = group.tags.iter().chain(rows.iter().flat_map(|row| &row.tags));
            let Some(traits) = Traits::of(tags, dialect) else { continue };
            let case = case_of(section, group, &rows, traits, dialect);
            let has_twin = traits.basis == Basis::Manual && traits.ends == Ends::InError;
            let twin = has_twin.then(|| Case {
                name: format!("{}{WORDING}", case.name),
                traits: Traits { basis: Basis::Habit, ..traits },
                ..case.clone()
            });
            cases.push(case);
            cases.extend(twin);
        }
    }
    cases
}

/// Each way to take one row from every table of the group.
fn combinations<'a>(group: &'a Group) -> Vec<Vec<&'a Row<'a>>> {
    group.tables.iter().fold(vec![Vec::new()], |so_far, table| {
        let longer = so_far.iter().flat_map(|rows| {
            table.rows.iter().map(move |row| rows.iter().copied().chain([row]).collect())
        });
        longer.collect()
    })
}

fn case_of(
    section: &'static Section,
    group: &Group,
    rows: &[&Row],
    traits: Traits,
    dialect: Dialect,
) -> Case {
    let mut name = format!("{}/{}", section.name, group.name);
    let mut text = if traits.ends == Ends::Normally { "" } else { SIGN_OF_LIFE }.to_owned();
    text.push_str(&group.body);
    for (table, row) in group.tables.iter().zip(rows) {
        name = holes::filled(&name, table.holes[0], &row.label);
        for (hole, value) in table.holes.iter().zip(row.values()) {
            text = holes::filled(&text, hole, value);
        }
    }
    // Cases that share a process share a folder, so each has files of its own.
    if text.contains("$id") {
        text = holes::filled(&text, "id", &(xxh3_64(name.as_bytes()) % 1_000_000).to_string());
    }
    let source = holes::expanded(&text, dialect).into();
    Case { name, section, source, subject: group.subject, traits, dialect }
}
