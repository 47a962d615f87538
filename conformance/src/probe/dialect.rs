//! Which version of Lua an engine implements, judged by what it does.
//!
//! A missing function or a syntax error is no sign: an unfinished Lua 5.4 lacks much that
//! Lua 5.1 lacks too. `_VERSION` is one more sign, since it may be absent, wrong or a product's name.

use std::fmt;
use std::ops::RangeInclusive;

use super::patience::{Impatient, probe_limits};
use super::{MARK, prints, value_in, value_script};
use crate::engine::EngineSpec;
use crate::generate::Dialect::{self, Lua51, Lua52, Lua53, Lua54, Lua55};
use crate::text::visible;

/// Something that only some versions do.
struct Sign {
    dialects: RangeInclusive<Dialect>,
    /// Completes the sentence "It ...".
    description: &'static str,
    /// Statements, and then a condition that holds where the sign shows.
    script: (&'static str, &'static str),
}

const fn sign(
    dialects: RangeInclusive<Dialect>,
    description: &'static str,
    statements: &'static str,
    condition: &'static str,
) -> Sign {
    Sign { dialects, description, script: (statements, condition) }
}

#[rustfmt::skip]
const SIGNS: &[Sign] = &[
    sign(Lua51..=Lua51, "has `setfenv`", "", "setfenv"),
    sign(Lua51..=Lua51, "has `table.getn`", "", "table.getn"),
    sign(Lua51..=Lua51, "takes `_ENV` for an ordinary name", "g = 1 local function f(_ENV) return g end", "f({g = 2}) == 1"),
    sign(Lua51..=Lua51, "has no main coroutine", "", "coroutine.running() == nil"),
    sign(Lua51..=Lua52, "writes 1.0 as `1`", "", "tostring(1.0) == '1'"),
    sign(Lua51..=Lua52, "has only floats", "", "9007199254740993 == 9007199254740992"),
    sign(Lua51..=Lua52, "takes a fraction for an index", "", "string.sub('abc', 1.25) == 'abc'"),
    sign(Lua51..=Lua53, "allows a step of zero", "for i = 1, 2, 0 do break end", "true"),
    sign(Lua51..=Lua53, "prints through the global `tostring`", "local own, used = tostring tostring = function() used = 1 return '' end print(1) tostring = own", "used"),
    sign(Lua51..=Lua53, "computes with strings as floats", "", "'9007199254740993' + 0 == 9007199254740992"),
    sign(Lua51..=Lua54, "lets a loop assign to its variable", "for i = 1, 1 do i = 2 end", "true"),
    sign(Lua51..=Lua54, "has the collector's option `setpause`", "", "collectgarbage('setpause', 200)"),
    sign(Lua52..=Lua55, "has `_ENV`", "g = 1 local function f(_ENV) return g end", "f({g = 2}) == 2"),
    sign(Lua52..=Lua55, "has `goto`", "goto on ::on::", "true"),
    sign(Lua52..=Lua55, "has a main coroutine", "local _, is_main = coroutine.running()", "is_main"),
    sign(Lua52..=Lua55, "has `package.searchers`", "", "package.searchers"),
    sign(Lua53..=Lua55, "has `//`", "", "7 // 2"),
    sign(Lua53..=Lua55, "has bitwise operators", "", "1 & 1"),
    sign(Lua53..=Lua55, "has `math.type`", "", "math.type"),
    sign(Lua53..=Lua55, "writes 1.0 as `1.0`", "", "tostring(1.0) == '1.0'"),
    sign(Lua53..=Lua54, "gives one result from `utf8.offset`", "", "select('#', utf8.offset('a', 1)) == 1"),
    sign(Lua54..=Lua55, "has `<const>`", "local a <const> = 1", "true"),
    sign(Lua54..=Lua55, "has `coroutine.close`", "", "coroutine.close"),
    sign(Lua54..=Lua55, "has `warn`", "", "warn"),
    sign(Lua54..=Lua55, "computes with strings as integers", "", "math.type('1' + 1) == 'integer'"),
    sign(Lua55..=Lua55, "has `global`", "do global g end", "true"),
    sign(Lua55..=Lua55, "has `...name`", "local function f(...rest) return rest end", "f()"),
    sign(Lua55..=Lua55, "gives two results from `utf8.offset`", "", "select('#', utf8.offset('a', 1)) == 2"),
];

/// What one sign counts for, and what `_VERSION` does. It takes three signs to overrule that.
const SIGN_WEIGHT: usize = 2;
const CLAIM_WEIGHT: usize = 5;
/// Of versions that fit equally well, the first of these is taken.
const PREFERENCE: [Dialect; 5] = [Lua54, Lua53, Lua51, Lua52, Lua55];
/// A reason names this many signs.
const MOST_NAMED: usize = 3;

/// A version of Lua, and why an engine is taken for it. It displays as both.
#[derive(Clone, Debug)]
pub(crate) struct Choice {
    pub(crate) dialect: Dialect,
    /// The version that `_VERSION` names, if it names one.
    pub(crate) claimed: Option<Dialect>,
    version: Option<String>,
    /// Those that speak most for it.
    signs: Vec<&'static str>,
    /// Whether another version fits as well.
    pub(crate) is_guess: bool,
    is_of_tool: bool,
}

pub(crate) fn find(spec: &EngineSpec) -> Choice {
    if let Some(dialect) = spec.dialect() {
        let (version, signs) = (None, vec!["was said to be"]);
        return Choice {
            dialect,
            claimed: Some(dialect),
            version,
            signs,
            is_guess: false,
            is_of_tool: false,
        };
    }
    if spec.is_transform() {
        let (dialect, sign) = super::tool::dialect(spec);
        return Choice {
            dialect,
            claimed: None,
            version: None,
            signs: vec![sign],
            is_guess: false,
            is_of_tool: true,
        };
    }
    let script = |Sign { script: (statements, condition), .. }: &Sign| {
        format!("{statements}\nif {condition} then print(\"{MARK}\") end")
    };
    let scripts: Vec<_> =
        std::iter::once(value_script("_VERSION")).chain(SIGNS.iter().map(script)).collect();
    let sources: Vec<_> = scripts.iter().map(String::as_bytes).collect();
    let outcomes = Impatient::spec(spec).start().run_batch(&sources, &probe_limits());
    let shown = SIGNS.iter().zip(&outcomes[1..]).filter(|(_, outcome)| prints(outcome, MARK));
    let version = value_in(&outcomes[0]).filter(|version| version != "nil");
    choose(version, &shown.map(|(sign, _)| sign).collect::<Vec<_>>())
}

fn choose(version: Option<String>, shown: &[&Sign]) -> Choice {
    let names = |dialect: &Dialect| {
        version.as_ref().is_some_and(|version| version.contains(&format!("Lua {dialect}")))
    };
    let claimed = PREFERENCE.into_iter().find(names);
    let weight = |dialect: Dialect| {
        let signs = shown.iter().filter(|sign| sign.dialects.contains(&dialect)).count();
        signs * SIGN_WEIGHT + if claimed == Some(dialect) { CLAIM_WEIGHT } else { 0 }
    };
    let mut ranked = PREFERENCE;
    ranked.sort_by_key(|&dialect| std::cmp::Reverse(weight(dialect)));
    let [dialect, second, ..] = ranked;
    let mut signs: Vec<_> = shown.iter().filter(|sign| sign.dialects.contains(&dialect)).collect();
    signs.sort_by_key(|sign| {
        let span = *sign.dialects.end() as usize - *sign.dialects.start() as usize;
        (sign.dialects.contains(&second), span)
    });
    let signs = signs.iter().take(MOST_NAMED).map(|sign| sign.description).collect();
    Choice {
        dialect,
        claimed,
        version,
        signs,
        is_guess: weight(dialect) == weight(second),
        is_of_tool: false,
    }
}

impl fmt::Display for Choice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Lua {}", self.dialect)?;
        match &self.signs[..] {
            [] => {}
            [only] => write!(f, ", since it {only}")?,
            [first @ .., last] => write!(f, ", since it {} and {last}", first.join(", "))?,
        }
        match &self.version {
            Some(version) => write!(f, "; its _VERSION is \"{}\"", visible(version.as_bytes()))?,
            None if self.claimed.is_some() || self.is_of_tool => {}
            None => write!(f, "; it has no _VERSION")?,
        }
        if self.is_guess {
            write!(f, ". That is a guess")?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn signs_of(dialect: Dialect) -> Vec<&'static Sign> {
        SIGNS.iter().filter(|sign| sign.dialects.contains(&dialect)).collect()
    }

    #[test]
    fn each_real_lua_shows_just_the_signs_of_its_version() {
        for &dialect in Dialect::ALL {
            let mut lua = EngineSpec::oracle_for(dialect).start();
            for Sign { dialects, description, script: (statements, condition) } in SIGNS {
                let script = format!("{statements} if {condition} then print('yes') end");
                let shows = prints(&lua.run(script.as_bytes(), &probe_limits()), "yes");
                assert_eq!(shows, dialects.contains(&dialect), "Lua {dialect} {description}");
            }
        }
    }

    #[test]
    fn behaviour_overrules_any_claim() {
        let claims = Dialect::ALL.iter().map(|it| Some(format!("Lua {it}")));
        for claim in claims.chain([None, Some("MyLua 0.5.1".to_owned())]) {
            for &dialect in Dialect::ALL {
                let choice = choose(claim.clone(), &signs_of(dialect));
                assert!(choice.dialect == dialect && !choice.is_guess, "Lua {dialect}: {choice}");
            }
        }
    }

    #[test]
    fn an_engine_that_shows_nothing_is_taken_at_its_word_or_guessed_at() {
        assert_eq!(choose(Some("Lua 5.2".to_owned()), &[]).dialect, Lua52);
        let guess = choose(None, &[]);
        assert!(guess.dialect == Lua54 && guess.to_string().contains("is a guess"), "{guess}");
    }
}
