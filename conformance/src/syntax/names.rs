//! The names that Lua gives a meaning, and short forms for those that a script chose itself.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use super::align::{Piece, join, pieces};
use super::is_name;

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
    upvaluejoin what wrap write yield activelines arshift band bnot bor btest bxor cpath day extract \
    ftransfer func hour isdst loaders loadlib lrotate lshift month ntransfer replace rrotate rshift \
    searchpath sec seeall setvbuf wday yday year";

pub(crate) fn is_standard(name: &[u8]) -> bool {
    lists(STANDARD, name)
}

pub(crate) fn is_member(name: &[u8]) -> bool {
    lists(MEMBERS, name)
}

fn lists(words: &str, name: &[u8]) -> bool {
    words.split(' ').any(|word| word.as_bytes() == name)
}

/// Gives every name that the script chose itself its short form.
pub(crate) fn shorten_all(source: &[u8]) -> Vec<u8> {
    rename(source, 0..own_names(&pieces(source)).len())
}

/// The names that the script chose itself, in order of appearance.
pub(crate) fn own_names<'a>(pieces: &[Piece<'a>]) -> Vec<&'a [u8]> {
    let after_dot = pieces.windows(2).filter(|pair| matches!(pair[0].token, b"." | b":"));
    let members: HashSet<_> = after_dot.map(|pair| pair[1].token).collect();
    let is_given = |name: &[u8]| {
        is_standard(name) || name.starts_with(b"__") || (members.contains(name) && is_member(name))
    };
    let mut seen = HashSet::new();
    let tokens = pieces.iter().map(|piece| piece.token);
    tokens.filter(|&token| seen.insert(token) && is_name(token) && !is_given(token)).collect()
}

/// Renames a run of the script's own names, avoiding all the others.
pub(crate) fn rename(source: &[u8], run: Range<usize>) -> Vec<u8> {
    let pieces = pieces(source);
    let chosen = &own_names(&pieces)[run];
    let mut taken: HashSet<_> = pieces.iter().map(|piece| piece.token).collect();
    for name in chosen {
        taken.remove(name);
    }
    let is_free =
        |name: &Vec<u8>| is_name(name) && !is_standard(name) && !taken.contains(&name[..]);
    let new_names: HashMap<_, _> =
        chosen.iter().zip((0..).map(short_name).filter(is_free)).collect();
    join(pieces.iter().map(|piece| {
        let token = new_names.get(&piece.token).map_or(piece.token, Vec::as_slice);
        Piece { token, gap: piece.gap }
    }))
}

/// `a` to `z`, then `aa`, `ab` and so on.
fn short_name(number: usize) -> Vec<u8> {
    let mut name = if number < 26 { Vec::new() } else { short_name(number / 26 - 1) };
    name.push(b'a' + (number % 26) as u8);
    name
}
