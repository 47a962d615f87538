//! The short form of a chunk's name that messages and tracebacks show.

use crate::text::until_zero;

/// The most bytes that it has.
const WIDTH: usize = 59;
const ELLIPSIS: &[u8] = b"...";

/// `=name` is shown as it is, `@file` by the end of its path, and source text by its start.
pub(crate) fn chunk_id(source: &[u8]) -> Vec<u8> {
    let source = until_zero(source);
    match source {
        [b'=', name @ ..] => name[..name.len().min(WIDTH)].to_vec(),
        [b'@', path @ ..] if path.len() <= WIDTH => path.to_vec(),
        [b'@', path @ ..] => [ELLIPSIS, &path[path.len() + ELLIPSIS.len() - WIDTH..]].concat(),
        text => {
            let (open, close): (&[u8], &[u8]) = (b"[string \"", b"\"]");
            let room = WIDTH - open.len() - ELLIPSIS.len() - close.len();
            let shown = text.iter().take(room).take_while(|&&byte| byte != b'\n').count();
            let is_whole = shown == text.len() && shown < room;
            [open, &text[..shown], if is_whole { b"" } else { ELLIPSIS }, close].concat()
        }
    }
}
