//! The names that Lua and its standard libraries give a meaning, and which of them a target lacks.

use std::collections::BTreeSet;

use crate::compare::{Judge, Verdict};
use crate::syntax::align::pieces;

/// The globals of every version of Lua, and the names that the language gives a meaning.
const STANDARD: &str = "_ENV _G _VERSION arg assert bit bit32 close collectgarbage const coroutine \
    debug dofile error getfenv getmetatable global io ipairs jit load loadfile loadstring math \
    module newproxy next os package pairs pcall print rawequal rawget rawlen rawset require select \
    self setfenv setmetatable string table tonumber tostring type unpack utf8 warn xpcall";

/// The fields of the standard libraries and of the tables that they return.
const MEMBERS: &str = "abs acos asin atan atan2 byte ceil char charpattern clock codepoint codes \
    concat config cos cosh create currentline date deg difftime dump execute exit exp find floor \
    flush fmod format frexp getenv gethook getinfo getlocal getn getregistry getupvalue \
    getuservalue gmatch gsub huge input insert isvararg istailcall isyieldable lastlinedefined \
    ldexp len linedefined lines loaded log log10 lower match max maxinteger maxn min mininteger \
    modf move n name namewhat nparams nups offset open output pack packsize path pi popen pow \
    preload rad random randomseed read remove rename rep resume reverse running searchers seek \
    sethook setlocal setlocale setupvalue setuservalue short_src sin sinh sort source sqrt status \
    stderr stdin stdout sub tan tanh time tmpfile tmpname tointeger traceback ult upper upvalueid \
    upvaluejoin what wrap write yield";

/// What the passes may put into a script that did not have it, other than `print`.
const INTRODUCED: &[u8] = b"load next pcall string.rep math.maxinteger math.mininteger ";

pub(super) fn is_standard(name: &[u8]) -> bool {
    lists(STANDARD, name)
}

pub(super) fn is_member(name: &[u8]) -> bool {
    lists(MEMBERS, name)
}

fn lists(words: &str, name: &[u8]) -> bool {
    words.split(' ').any(|word| word.as_bytes() == name)
}

/// Of the library names that candidates for `source` may have, those that the target lacks.
pub(super) fn lacking(judge: &mut Judge, source: &[u8]) -> BTreeSet<Vec<u8>> {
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
    let Verdict::Differ(difference) = judge.compare_once(probe.as_bytes()) else {
        return BTreeSet::new();
    };
    let answers = difference.expected.lines().zip(difference.actual.lines());
    let differing = names.into_iter().zip(answers).filter(|(_, (one, other))| one != other);
    differing.map(|((name, _), _)| name.to_vec()).collect()
}
