//! Where a group or a statement ends, told from its words alone.

/// The position after the bracket or keyword that closes the one at `start`.
pub(super) fn after_group(
    words: &[&str],
    start: usize,
    openers: &[&str],
    closers: &[&str],
) -> Option<usize> {
    let mut depth = 0usize;
    words.get(start).filter(|word| openers.contains(word))?;
    let length = words[start..].iter().position(|word| {
        depth = depth + usize::from(openers.contains(word)) - usize::from(closers.contains(word));
        depth == 0
    });
    Some(start + length? + 1)
}

pub(super) fn after_statement(words: &[&str], start: usize) -> Option<usize> {
    let after_head = || after_group(words, start + 1, &["("], &[")"]);
    match *words.get(start)? {
        "begin" => {
            let end = after_group(words, start, &["begin"], &["end"])?;
            Some(if words.get(end) == Some(&":") { end + 2 } else { end })
                .filter(|&end| end <= words.len())
        }
        "case" | "casex" | "casez" => {
            after_group(words, start, &["case", "casex", "casez"], &["endcase"])
        }
        "for" | "foreach" | "repeat" | "while" => after_statement(words, after_head()?),
        "unique" | "unique0" | "priority" => after_statement(words, start + 1),
        "if" => {
            let end = after_statement(words, after_head()?)?;
            if words.get(end) == Some(&"else") {
                after_statement(words, end + 1)
            } else {
                Some(end)
            }
        }
        // A macro may bring its own semicolon, so only an `else` shows where the statement ends.
        word if word.starts_with('`') => {
            let end = after_head().unwrap_or(start + 1);
            let end = end + usize::from(words.get(end) == Some(&";"));
            (words.get(end) == Some(&"else")).then_some(end)
        }
        _ => {
            let stops = [";", "else", "begin", "end", "case", "casex", "casez", "if"];
            let end = start + words[start..].iter().position(|word| stops.contains(word))?;
            (words[end] == ";").then_some(end + 1)
        }
    }
}
