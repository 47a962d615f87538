//! Lua text in stored files.
//!
//! Scripts and their output are bytes, while JSON and TOML hold Unicode. Valid UTF-8 is stored as a
//! string. Anything else is a list of strings and single bytes, so it stays readable and exact.

use serde::{Deserialize, Serialize};

/// Bytes that are usually, but not always, UTF-8.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "StoredText", into = "StoredText")]
pub(crate) struct Text(pub(crate) Vec<u8>);

#[derive(Serialize, Deserialize)]
#[serde(untagged, expecting = "expected a string, or a list of strings and bytes")]
enum StoredText {
    Unicode(String),
    Pieces(Vec<TextPiece>),
}

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum TextPiece {
    Unicode(String),
    Byte(u8),
}

impl AsRef<[u8]> for Text {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl From<Text> for StoredText {
    fn from(text: Text) -> Self {
        String::from_utf8(text.0)
            .map_or_else(|error| Self::Pieces(pieces(error.as_bytes())), Self::Unicode)
    }
}

fn pieces(bytes: &[u8]) -> Vec<TextPiece> {
    let mut pieces = Vec::new();
    for chunk in bytes.utf8_chunks() {
        if !chunk.valid().is_empty() {
            pieces.push(TextPiece::Unicode(chunk.valid().to_owned()));
        }
        pieces.extend(chunk.invalid().iter().copied().map(TextPiece::Byte));
    }
    pieces
}

impl From<StoredText> for Text {
    fn from(stored: StoredText) -> Self {
        let bytes = |piece| match piece {
            TextPiece::Unicode(text) => text.into_bytes(),
            TextPiece::Byte(byte) => vec![byte],
        };
        Self(match stored {
            StoredText::Unicode(text) => text.into_bytes(),
            StoredText::Pieces(pieces) => pieces.into_iter().flat_map(bytes).collect(),
        })
    }
}

impl std::ops::Deref for Text {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unicode_is_stored_as_a_plain_string() {
        assert_eq!(serde_json::to_string(&Text("é\n".into())).unwrap(), r#""é\n""#);
    }

    #[test]
    fn other_bytes_survive_beside_readable_text() {
        let text = Text(b"a\xff\xc3b".to_vec());
        let stored = serde_json::to_string(&text).unwrap();
        assert_eq!(stored, r#"["a",255,195,"b"]"#);
        assert_eq!(serde_json::from_str::<Text>(&stored).unwrap(), text);
    }
}
