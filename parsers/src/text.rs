//! Turns bytes into text, however an editor saved them.

use crate::{Fault, Result};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::borrow::Cow;
use unicode_normalization::{UnicodeNormalization, is_nfc};

/// Text with `\n` at the ends of lines, composed accents, and no byte-order mark.
#[derive(Clone, Debug)]
pub struct Text<'a> {
    /// The text.
    pub content: Cow<'a, str>,
    /// Whether some line was not UTF-8, and was taken for Latin-1.
    pub guessed: bool,
}

/// Reads UTF-8, UTF-16 with or without a byte-order mark, and Latin-1 (as Windows-1252).
///
/// # Errors
/// If the bytes are UTF-32, or damaged UTF-16.
pub fn decode(bytes: &[u8]) -> Result<Text<'_>> {
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err(Fault::new(0, "this is UTF-32 text; save it as UTF-8"));
    }
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or(match bytes {
        [1..=255, 0, ..] => (UTF_16LE, 0),
        [0, 1..=255, ..] => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    });
    let bytes = &bytes[mark..];
    let (mut content, guessed) =
        match encoding.decode_without_bom_handling_and_without_replacement(bytes) {
            Some(content) => (content, false),
            // Line by line, so that one Latin-1 comment does not garble the UTF-8 names around it.
            None if encoding == UTF_8 => {
                let lines = bytes.split_inclusive(|&byte| byte == b'\n');
                (Cow::Owned(lines.map(decode_line).collect()), true)
            }
            None => return Err(Fault::new(0, "this is no text, or UTF-16 text that is damaged")),
        };
    if content.contains('\r') {
        content = content.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n").into();
    }
    Ok(Text { content: compose(content), guessed })
}

/// UTF-8 if it is that, and else Latin-1.
pub(crate) fn decode_line(bytes: &[u8]) -> Cow<'_, str> {
    let latin = |_| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    compose(str::from_utf8(bytes).map_or_else(latin, Cow::Borrowed))
}

fn compose(text: Cow<'_, str>) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc(&text) { text } else { text.nfc().collect() }
}

/// The line and column of a byte offset, both counted from 1.
pub fn position(text: &[u8], at: usize) -> (usize, usize) {
    let before = &text[..at.min(text.len())];
    let last_line = before.rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
    let line = before.iter().filter(|&&byte| byte == b'\n').count();
    (line + 1, String::from_utf8_lossy(last_line).chars().count() + 1)
}
