//! What engineers usually call things.

use regex::Regex;
use std::sync::LazyLock;

const DIRECTIONS: [&str; 4] = ["i", "o", "in", "out"];

#[derive(Clone, Copy)]
pub(crate) enum Role {
    Reset,
    /// It may be a reset, or be used while the design works.
    Clear,
    Request,
    Grant,
    /// A grant that may be offered before it is asked for.
    Ready,
    Valid,
    Last,
    /// It may clear registers, but does so while the design works.
    Steering,
    Lock,
    /// The opposite of a `Ready`.
    Stall,
    /// It takes a grant.
    Taking,
    /// It ends a transfer, well or badly.
    Answer,
    Enable,
    /// Of a module.
    Arbiter,
}

/// The lower-case words of a name, without numbers: `s_axis_tvalid`, `In_Req`, `HRESETn`, `reqValid`.
pub(crate) fn words(name: &str) -> Vec<String> {
    static WORD: LazyLock<Regex> =
        LazyLock::new(|| Regex::new("[A-Z]*[a-z]+|[A-Z]+").expect("it is valid"));
    WORD.find_iter(name).map(|word| word.as_str().to_lowercase()).collect()
}

pub(crate) fn suggests(name: &str, role: Role) -> bool {
    // A letter or two in front may give a direction or a channel, as in `tvalid` and `arready`.
    static PATTERNS: LazyLock<[Regex; 14]> = LazyLock::new(|| {
        [
            "[ahnps]?(rst|reset|por)[bln]?",
            "[as]?clr|clear|flush|init",
            "(.{0,2}|bus|hbus)(req|request|valid|vld)[sn]?|asks?|cyc|val|v|r",
            ".{0,2}(gnt|grant|granted)[sn]?|acks?|yumi|g",
            ".{0,2}(ready|rdy)s?",
            ".{0,2}(valid|vld)|val|v|req|any|offer|busy|cyc|stb",
            ".?last|eop|eof",
            "(un)?lock|release|done|ack|en|enable|ready|stall|hold",
            "(h|bus|ar|aw|hmast)?lock(ed)?",
            "wait|waitrequest|waitreq|stall",
            "acks?|acknowledge|take|taken|accept|yumi",
            "acks?|acknowledge|take|taken|accept|yumi|pop|deq|done|err|error|rty|retry",
            "en|ena|enable|ce",
            "(rr)?arb|.*arbit(er|or|rator|ration)",
        ]
        .map(|pattern| Regex::new(&format!("^({pattern})$")).expect("it is valid"))
    });
    words(name).iter().any(|word| PATTERNS[role as usize].is_match(word))
}

/// The same for a wire inside a design, where a letter beside other words is mostly a prefix, as in `r_index`.
pub(crate) fn is_called(name: &str, role: Role) -> bool {
    let mut own = words(leaf(name));
    own.retain(|word| !DIRECTIONS.contains(&word.as_str()));
    own.iter().any(|word| (word.len() > 1 || own.len() == 1) && suggests(word, role))
}

pub(crate) fn suggests_any(name: &str, roles: &[Role]) -> bool {
    roles.iter().any(|&role| suggests(name, role))
}

/// `req_n`, `gnt_no`, `req_n_i`. A stall lets a transfer happen while it is low, so it counts too.
pub(crate) fn is_active_low(name: &str) -> bool {
    let is_marked =
        words(name).iter().skip(1).any(|word| ["n", "ni", "no"].contains(&word.as_str()));
    is_marked != suggests(name, Role::Stall)
}

/// `mem_ack`, `out_ready`, `done` and `m_err`, but not `cal_done`, which may as well be a mode.
pub(super) fn is_plain_answer(name: &str) -> bool {
    let is_bare =
        |role| suggests(name, role) && context(name, role).iter().all(|word| word.len() < 3);
    suggests_any(name, &[Role::Taking, Role::Ready, Role::Last])
        || is_bare(Role::Answer)
        || is_bare(Role::Stall)
}

/// `scan_en`, `test_mode_i`, `scanmode`.
pub(super) fn is_test_mode(name: &str) -> bool {
    static NAME: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new("^(i|dft)?(scan|test)(en|enable|mode|shift)i?$").expect("it is valid")
    });
    NAME.is_match(&words(name).concat())
}

/// `reqn`, `req_l`, `gnt_b`, `n_req`. Such a letter may as well name a side or a channel.
pub(super) fn may_be_active_low(name: &str) -> bool {
    let is_marked = |word: &str| {
        let unmarked = word.strip_suffix(['n', 'l', 'b']).or(word.strip_prefix('n'));
        unmarked.is_some_and(|rest| {
            rest.is_empty()
                || rest.len() > 1 && (suggests(rest, Role::Request) || suggests(rest, Role::Grant))
        })
    };
    words(name).iter().any(|word| is_marked(word))
}

/// A name without the blocks and structures that hold it.
pub(crate) fn leaf(name: &str) -> &str {
    name.rsplit('.').next().unwrap_or(name)
}

/// The last word that is no direction: `last` for both `s_last_i` and `m_last_o`.
pub(crate) fn stem(name: &str) -> Option<String> {
    words(name).into_iter().rfind(|word| !DIRECTIONS.contains(&word.as_str()))
}

/// What a name says besides the role and a direction: `dbg` for both `dbg_req_i` and `dbg_gnt_o`,
/// and `s aw` for both `s_awvalid` and `s_awready`.
pub(super) fn context(name: &str, role: Role) -> Vec<String> {
    let rest = |word: String| match suggests(&word, role) {
        true => ["valid", "ready"].iter().find_map(|end| word.strip_suffix(end)).map(str::to_owned),
        false => Some(word),
    };
    let is_telling = |word: &String| !word.is_empty() && !DIRECTIONS.contains(&word.as_str());
    words(name).into_iter().filter_map(rest).filter(is_telling).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_usual_conventions_are_known() {
        for name in ["req_i", "s_axis_tvalid", "In_Req", "io_in_valid", "wbm_cyc_i", "HBUSREQ"] {
            assert!(suggests(name, Role::Request), "{name}");
        }
        assert!(suggests("HRESETn", Role::Reset) && suggests("rst_ni", Role::Reset));
        assert!(!suggests("burst", Role::Reset) && !suggests("frequency", Role::Request));
        assert!(is_called("lane.r_i", Role::Request) && !is_called("r_index", Role::Request));
        assert!(is_active_low("req_n_i") && !is_active_low("n_req"));
    }
}
