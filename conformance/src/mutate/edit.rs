//! One change to a script's text, in a form that can be stored.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::text::Text;

/// Some bytes of a script, and what takes their place. It is stored as `12-15:new`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "Text", into = "Text")]
pub(crate) struct Edit {
    pub(crate) part: Range<usize>,
    pub(super) new: Vec<u8>,
}

impl Edit {
    /// The changed script. Gives nothing if the script is too short to have the part.
    pub(crate) fn applied_to(&self, source: &[u8]) -> Option<Vec<u8>> {
        Some([source.get(..self.part.start)?, &self.new, source.get(self.part.end..)?].concat())
    }
}

impl From<Edit> for Text {
    fn from(Edit { part, new }: Edit) -> Self {
        Self([format!("{}-{}:", part.start, part.end).into_bytes(), new].concat())
    }
}

impl TryFrom<Text> for Edit {
    type Error = &'static str;

    fn try_from(text: Text) -> Result<Self, Self::Error> {
        let read = || {
            let colon = memchr::memchr(b':', &text)?;
            let (start, end) = str::from_utf8(&text[..colon]).ok()?.split_once('-')?;
            let part = start.parse().ok()?..end.parse().ok()?;
            (part.start <= part.end).then(|| Self { part, new: text[colon + 1..].to_vec() })
        };
        read().ok_or("an edit is written START-END:TEXT, such as 12-15:nil")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stored_edit_is_read_back_and_applied() {
        let edit: Edit = serde_json::from_str(r#""6-7:a:b()""#).unwrap();
        assert_eq!(edit.applied_to(b"print(1)").unwrap(), b"print(a:b())");
        assert_eq!(edit.applied_to(b"a=1"), None);
        assert_eq!(serde_json::to_string(&edit).unwrap(), r#""6-7:a:b()""#);
        assert!(serde_json::from_str::<Edit>(r#""7-6:a""#).is_err());
    }
}
