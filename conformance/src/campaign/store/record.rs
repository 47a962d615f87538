//! A record: which programs of one seed and count agreed with the oracle.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Terms;
use crate::compare::Verdict;

/// How many programs a line of marks has.
const ROW: u64 = 50;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Record {
    pub(crate) seed: u64,
    pub(crate) count: u64,
    pub(crate) generator: String,
    /// The sum of the programs' hashes.
    pub(crate) digest: u32,
    pub(crate) oracle: String,
    pub(crate) as_files: bool,
    /// Whether a probe chose its profile, and no person.
    pub(crate) is_probed: bool,
    pub(crate) programs: Marks,
    #[serde(flatten)]
    pub(crate) terms: Terms,
}

/// What a build does with a script. Its number is its mark in a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub(crate) enum Behaviour {
    Agrees = b'.',
    Differs = b'x',
    /// It crashes or hangs.
    BreaksDown = b'!',
    /// It agrees in some runs and not in others.
    Wavers = b'~',
    /// The script cannot tell.
    Unclear = b'?',
}

impl Behaviour {
    pub(crate) const ALL: [Self; 5] =
        [Self::Agrees, Self::Differs, Self::BreaksDown, Self::Wavers, Self::Unclear];

    pub(crate) fn of(verdict: &Verdict) -> Self {
        match verdict {
            Verdict::Agree => Self::Agrees,
            Verdict::Differ(it) if it.kind.ends_process() => Self::BreaksDown,
            Verdict::Differ(_) => Self::Differs,
            Verdict::Inconclusive(_) => Self::Unclear,
        }
    }
}

/// The programs that did not agree, by their index. As text, each line has the index of its first
/// program and a mark for each. Lines that would have only dots are left out.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct Marks(pub(crate) BTreeMap<u64, Behaviour>);

impl Marks {
    pub(crate) fn of(&self, index: u64) -> Behaviour {
        self.0.get(&index).copied().unwrap_or(Behaviour::Agrees)
    }
}

impl From<Marks> for String {
    fn from(marks: Marks) -> Self {
        let mut starts: Vec<_> = marks.0.keys().map(|index| index - index % ROW).collect();
        starts.dedup();
        let row = |start: u64| {
            let each = (start..start + ROW).map(|index| char::from(marks.of(index) as u8));
            format!("{start:>7} {}\n", each.collect::<Self>())
        };
        starts.into_iter().map(row).collect()
    }
}

impl TryFrom<String> for Marks {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let row = |line: &str| {
            let [start, marks] = line.split_whitespace().collect::<Vec<_>>().try_into().ok()?;
            let start = start.parse::<u32>().ok().filter(|_| marks.len() as u64 == ROW)?;
            let each =
                marks.bytes().map(|mark| Behaviour::ALL.into_iter().find(|it| *it as u8 == mark));
            (u64::from(start)..)
                .zip(each)
                .map(|(index, it)| Some((index, it?)))
                .collect::<Option<Vec<_>>>()
        };
        let mut marks = BTreeMap::new();
        for line in text.lines().map(str::trim).filter(|line| !line.is_empty()) {
            let row = row(line).ok_or_else(|| {
                format!("`{line}` is not a number and {ROW} of the marks . x ! ~ ?")
            })?;
            marks.extend(row.into_iter().filter(|(_, it)| *it != Behaviour::Agrees));
        }
        Ok(Self(marks))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_take_a_line_only_where_a_program_does_not_agree() {
        let marks = Marks([(1, Behaviour::Differs), (1049, Behaviour::Wavers)].into());
        let text = String::from(marks.clone());
        assert_eq!(text, format!("      0 .x{}\n   1000 .{0}~\n", ".".repeat(48)));
        assert_eq!(Marks::try_from(text.clone()), Ok(marks));
        for damaged in [text.replace('x', "y"), text.replace(".x", "x"), text.replace("1000", "")] {
            assert!(Marks::try_from(damaged).is_err());
        }
    }
}
