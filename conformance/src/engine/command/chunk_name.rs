//! Renames the script in the messages of a command that calls it something else, such as `stdin`.
//!
//! What a command names its main chunk is its own affair. Other chunk names are still compared.

use std::sync::LazyLock;

use regex::bytes::{Captures, Regex};

use crate::engine::{Ending, Outcome, SCRIPT_NAME};
use crate::text::regex;

/// What a command calls the script in the position of an error.
#[derive(Clone, Debug, Default)]
pub(super) enum ChunkName {
    #[default]
    FileName,
    /// Always the same other name. The pattern matches it with the line number after it.
    Fixed(Regex),
    /// `[string "..."]` around the beginning of the source, as `load` does by default.
    Source,
}

impl ChunkName {
    /// Learns the name from `message`, which `source` raised with `error(text)` on its first line.
    pub(super) fn learn(source: &str, text: &str, message: &[u8]) -> Option<Self> {
        let name = str::from_utf8(message).ok()?.strip_suffix(&format!(":1: {text}"))?;
        if name == SCRIPT_NAME || name.is_empty() {
            return None;
        }
        if name.strip_prefix("[string \"").is_some_and(|quoted| quoted.get(..5) == source.get(..5))
        {
            return Some(Self::Source);
        }
        Regex::new(&format!(r"(?-u){}(:\d+:)", regex::escape(name))).ok().map(Self::Fixed)
    }

    pub(super) fn correct(&self, outcome: &mut Outcome, source: &[u8], right: &str) {
        self.correct_text(&mut outcome.output, source, right);
        if let Ending::Failed { message, .. } = &mut outcome.ending {
            self.correct_text(message, source, right);
        }
    }

    fn correct_text(&self, text: &mut Vec<u8>, source: &[u8], right: &str) {
        static QUOTED: LazyLock<Regex> =
            LazyLock::new(|| regex(r#"\[string "([^\n]*?)(?:\.\.\.)?"\](:\d+:)"#));
        let renamed = |line: &[u8]| [right.as_bytes(), line].concat();
        *text = match self {
            Self::FileName => return,
            Self::Fixed(name) => name.replace_all(text, |found: &Captures| renamed(&found[1])),
            Self::Source => QUOTED.replace_all(text, |found: &Captures| {
                if source.starts_with(&found[1]) { renamed(&found[2]) } else { found[0].to_vec() }
            }),
        }
        .into_owned();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn corrected(sample_message: &str, source: &str, output: &str) -> String {
        let name = ChunkName::learn("error(\"x\")", "x", sample_message.as_bytes()).unwrap();
        let mut outcome = Outcome::new(output, Ending::Returned);
        name.correct(&mut outcome, source.as_bytes(), SCRIPT_NAME);
        String::from_utf8(outcome.output).unwrap()
    }

    #[test]
    fn a_fixed_name_is_replaced_only_in_positions() {
        assert_eq!(
            corrected("stdin:1: x", "", "stdin:3: bad stdin: c:1:"),
            "script.lua:3: bad stdin: c:1:"
        );
    }

    #[test]
    fn a_name_made_from_the_source_is_told_from_those_of_loaded_strings() {
        let output = r#"[string "local a..."]:2: [string "f()"]:1: boom"#;
        let corrected = corrected(r#"[string "error("x")"]:1: x"#, "local a\nload'f()'()", output);
        assert_eq!(corrected, r#"script.lua:2: [string "f()"]:1: boom"#);
    }
}
