//! Which names of the standard libraries a target lacks.

use std::collections::BTreeSet;

use crate::compare::{Judge, Verdict};
use crate::syntax::align::pieces;
use crate::syntax::names::{is_member, is_standard};

/// What the passes may put into a script that did not have it, other than `print`.
const INTRODUCED: &[u8] = b"load next pcall string.rep math.maxinteger math.mininteger ";

/// Of the library names that candidates for `source` may have, those that the target lacks.
pub(super) fn lacking(judge: &mut Judge, source: &[u8]) -> BTreeSet<Vec<u8>> {
    if judge.setup().is_transform() {
        return BTreeSet::new();
    }
    let source = [INTRODUCED, source].concat();
    let tokens: Vec<_> = pieces(&source).into_iter().map(|piece| piece.token).collect();
    let mut names = BTreeSet::new();
    for (position, &name) in tokens.iter().enumerate() {
        let global = String::from_utf8_lossy(name);
        match tokens[position + 1..] {
            _ if !is_standard(name) => {}
            [b".", member, ..] if is_member(member) => {
                let path = format!("{global}.{}", String::from_utf8_lossy(member));
                names.insert((name, global.to_string()));
                names.insert((member, format!("type({global}) == \"table\" and {path}")));
            }
            _ => drop(names.insert((name, global.into_owned()))),
        }
    }
    let probe: String = names.iter().map(|(_, value)| format!("print(type({value}))\n")).collect();
    let Verdict::Differ(difference) = judge.screen(probe.as_bytes()) else {
        return BTreeSet::new();
    };
    let answers = difference.expected.lines().zip(difference.actual.lines());
    let differing = names.into_iter().zip(answers).filter(|(_, (one, other))| one != other);
    differing.map(|((name, _), _)| name.to_vec()).collect()
}
