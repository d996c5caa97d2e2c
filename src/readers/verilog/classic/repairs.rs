//! Rewrites legal text that the old reader would misread. Every line stays where it is.

use roundsym_parsers::verilog::{Kind, Token, tokens};

/// With `keep_full_case`, a `case` that is marked as full stays so. The reader then makes the
/// missing branch undefined, where a simulator keeps the old values.
pub(super) fn repaired(text: &str, keep_full_case: bool) -> String {
    let all: Vec<Token> = tokens(text).collect();
    let mut result = String::with_capacity(text.len());
    let mut is_in_parameter = false;
    for (at, token) in all.iter().enumerate() {
        is_in_parameter = ["parameter", "localparam", "enum"].contains(&token.text)
            || is_in_parameter && token.text != ";";
        let next =
            || all[at + 1..].iter().find(|token| token.is_solid()).map_or("", |token| token.text);
        match (token.kind, token.text) {
            // The reader drops a `default` without its optional colon.
            (Kind::Word, "default")
                if ![":", "clocking", "disable", "input", "output"].contains(&next()) =>
            {
                result.push_str("default:")
            }
            (Kind::Word, "unique" | "unique0" | "priority")
                if next() == "if" || !keep_full_case && next().starts_with("case") =>
            {
                result.push_str(&" ".repeat(token.text.len()));
            }
            (Kind::Word, "full_case") if !keep_full_case && is_in_attribute(&all[..at]) => {
                result.push_str("some_case")
            }
            // As the value of a named constant it would be 1. This means the same, and is extended rightly.
            (Kind::Number, "'1") if is_in_parameter => result.push_str("(~1'b0)"),
            (Kind::Comment, comment) => {
                let comment = comment.replace("parallel_case", "             ");
                result.push_str(&if keep_full_case {
                    comment
                } else {
                    comment.replace("full_case", "         ")
                });
            }
            _ => result.push_str(token.text),
        }
    }
    result
}

fn is_in_attribute(before: &[Token]) -> bool {
    let is_part = |token: &&Token| {
        !token.is_solid() || token.kind != Kind::Symbol || [",", "="].contains(&token.text)
    };
    let mut openers = before.iter().rev().skip_while(is_part).map(|token| token.text);
    (openers.next(), openers.next()) == (Some("*"), Some("("))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_keywords_are_repaired() {
        let text = "unique case (full_case) default /* default */ x = \"default\"; default: ; (* full_case *)";
        let wanted = "       case (full_case) default: /* default */ x = \"default\"; default: ; (* some_case *)";
        assert_eq!(repaired(text, false), wanted);
    }
}
