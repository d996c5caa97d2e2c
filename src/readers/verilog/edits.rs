//! Changes to the copies that Yosys reads. Every line keeps its number, so places stay true.

use super::preprocessor::Token;
use itertools::Itertools;
use std::ops::Range;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Edit {
    pub file: usize,
    pub bytes: Range<usize>,
    /// It has no line end.
    pub text: String,
}

impl Edit {
    /// Puts `text` in place of `tokens[range]`. `None` if a macro gives both some of them and a
    /// neighbour, or if an include lies among them.
    pub fn replacing(tokens: &[Token], range: Range<usize>, text: &str) -> Option<Vec<Self>> {
        let own = tokens.get(range.clone())?;
        let (first, last) = (own.first()?, own.last()?);
        let before = range.start.checked_sub(1).map(|at| &tokens[at]);
        if before.is_some_and(|token| token.has_origin_of(first))
            || tokens.get(range.end).is_some_and(|token| token.has_origin_of(last))
            || own.iter().any(|token| token.file != first.file)
        {
            return None;
        }
        // One by one, as directives may stand between them.
        let origins = own.iter().map(|token| token.bytes.clone()).dedup();
        let texts = [text].into_iter().chain(std::iter::repeat(""));
        let edit = |(bytes, text): (_, &str)| Self { file: first.file, bytes, text: text.into() };
        Some(origins.zip(texts).map(edit).collect())
    }
}

/// Of edits that overlap, the first counts.
pub(super) fn applied<'e>(text: &str, edits: impl Iterator<Item = &'e Edit>) -> String {
    let (mut edited, mut done) = (String::new(), 0);
    for edit in edits.sorted_by_key(|edit| edit.bytes.start) {
        if let Some((kept, replaced)) =
            text.get(done..edit.bytes.start).zip(text.get(edit.bytes.clone()))
        {
            edited.extend([kept, &edit.text, " "]);
            edited.extend(replaced.matches('\n'));
            done = edit.bytes.end;
        }
    }
    edited + &text[done..]
}
