//! The regions that comments hide from synthesis. They are left out here, so that both readers and
//! the outline see the same text.

use regex::Regex;
use roundsym_parsers::verilog::{Kind, tokens};
use std::sync::LazyLock;

/// `text` with spaces in place of the hidden code. Every byte that stays keeps its position.
pub(super) fn blanked(text: &str) -> String {
    static PRAGMA: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(
            r"^/[/*]\s*(?:synopsys|synthesis|pragma|xilinx)\s+(?:translate|synthesis)_(on|off)\b",
        )
        .expect("it is valid")
    });
    let (mut shown, mut is_off) = (String::with_capacity(text.len()), false);
    for token in tokens(text) {
        let pragma = (token.kind == Kind::Comment).then(|| PRAGMA.captures(token.text)).flatten();
        is_off = pragma.as_ref().map_or(is_off, |pragma| &pragma[1] == "off");
        if pragma.is_some() || is_off && token.is_solid() {
            // A comment may end with the backslash that continues a macro.
            let own = token.text.strip_suffix('\\').unwrap_or(token.text);
            shown.extend(own.bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
            shown.push_str(&token.text[own.len()..]);
        } else {
            shown.push_str(token.text);
        }
    }
    shown
}
