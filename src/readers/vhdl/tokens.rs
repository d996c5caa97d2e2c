//! Splits VHDL into words. That is enough to find units and doubtful places; GHDL does the parsing.

use regex::Regex;
use std::ops::Range;
use std::sync::LazyLock;

pub(super) struct Token {
    /// In lower case. A name keeps the tick that follows it, as in `clk'`.
    pub word: String,
    pub span: Range<usize>,
}

/// The words of `text`, and its comments.
pub(super) fn split(text: &str) -> (Vec<Token>, Vec<Token>) {
    static TOKEN: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r#"--[^\r\n]*|/\*(?s:.*?)\*/|"[^"\n]*"|\\[^\\\n]*\\|\w+'?|'.'|[<:]=|=>|\S"#)
            .expect("it is valid")
    });
    let token =
        |found: regex::Match| Token { word: found.as_str().to_lowercase(), span: found.range() };
    TOKEN
        .find_iter(text)
        .map(token)
        .partition(|t| !t.word.starts_with("--") && !t.word.starts_with("/*"))
}

pub(super) fn words(tokens: &[Token]) -> Vec<&str> {
    tokens.iter().map(|token| token.word.as_str()).collect()
}

/// What stands between the parenthesis that `words` begins with and its partner.
pub(super) fn enclosed<'a, 'w>(words: &'a [&'w str]) -> &'a [&'w str] {
    let mut depth = 0;
    let end = words.iter().position(|&word| {
        depth += i32::from(word == "(") - i32::from(word == ")");
        depth <= 0
    });
    words.get(1..end.unwrap_or(words.len())).unwrap_or_default()
}

/// The parts of `words` between the separators that stand outside all parentheses.
pub(super) fn separated<'a, 'w>(words: &'a [&'w str], separator: &str) -> Vec<&'a [&'w str]> {
    let mut depth = 0;
    let parts = words.split(|&word| {
        depth += i32::from(word == "(") - i32::from(word == ")");
        depth == 0 && word == separator
    });
    parts.collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn literals_and_comments_hide_their_words() {
        let (tokens, comments) = split("A <= T'('\"') & \"--b\"; -- c\n/* d\n*/ e");
        assert_eq!(words(&tokens), ["a", "<=", "t'", "(", "'\"'", ")", "&", "\"--b\"", ";", "e"]);
        assert_eq!(comments.len(), 2);
    }
}
