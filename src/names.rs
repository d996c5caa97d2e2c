//! Finds the signals that an option names, and refuses the options that name none.

use crate::error::{Error, Result};
use crate::model::{Symbol, listing};
use itertools::Itertools;
use regex::Regex;

/// Every search by name so far. With two machines, a name need only occur in one of them.
#[derive(Default)]
pub(crate) struct Lookups(Vec<Lookup>);

struct Lookup {
    flag: String,
    pattern: String,
    /// What was searched, in the singular.
    kind: &'static str,
    found: bool,
    candidates: Vec<String>,
}

impl Lookups {
    /// The positions of the `names` that `pattern` selects.
    pub fn select<'n>(
        &mut self,
        (flag, kind): (impl ToString, &'static str),
        pattern: &str,
        names: impl IntoIterator<Item = &'n str>,
    ) -> Vec<usize> {
        let names = names.into_iter().collect_vec();
        let selected = select(pattern, &names);
        self.record((flag, kind), pattern, !selected.is_empty(), names);
        selected
    }

    pub fn record<'n>(
        &mut self,
        (flag, kind): (impl ToString, &'static str),
        pattern: &str,
        found: bool,
        candidates: impl IntoIterator<Item = &'n str>,
    ) {
        let flag = flag.to_string();
        let known = self.0.iter().position(|l| l.flag == flag && l.pattern == pattern);
        let index = known.unwrap_or_else(|| {
            let pattern = pattern.to_owned();
            self.0.push(Lookup { flag, pattern, kind, found, candidates: Vec::new() });
            self.0.len() - 1
        });
        let lookup = &mut self.0[index];
        lookup.found |= found;
        if !lookup.found {
            lookup.candidates.extend(candidates.into_iter().map(str::to_owned));
        }
    }

    /// Fails for the first name that was never found.
    pub fn finish(self) -> Result<()> {
        let Some(Lookup { flag, pattern, kind, candidates, .. }) =
            self.0.into_iter().find(|lookup| !lookup.found)
        else {
            return Ok(());
        };
        let help = suggestion(&pattern, candidates.iter().map(String::as_str));
        Err(Error::usage(format!("`{flag} {pattern}` matches no {kind}; {help}")))
    }
}

/// The candidates nearest to a misspelt name, or else all of them.
pub(crate) fn suggestion<'n>(typed: &str, candidates: impl Iterator<Item = &'n str>) -> String {
    let indexed = typed.ends_with([']', '>']);
    let shortened = candidates.map(|name| if indexed { name } else { bus_of(name) });
    let names = shortened.unique().collect_vec();
    let typed = typed.trim_matches('*').to_lowercase();
    let likeness = |name: &str| {
        let name = name.to_lowercase();
        let bonus = if name.contains(&typed) { 0.5 } else { 0.0 };
        strsim::normalized_damerau_levenshtein(&typed, &name) + bonus
    };
    let scored = names.iter().map(|name| (likeness(name), name)).filter(|(score, _)| *score >= 0.5);
    let near = scored.sorted_by(|a, b| b.0.total_cmp(&a.0)).take(4).collect_vec();
    match (near.is_empty(), names.is_empty()) {
        (false, _) => {
            format!("did you mean {}?", near.iter().map(|n| format!("`{}`", n.1)).join(" or "))
        }
        (true, false) => format!("the choices are {}", listing(names)),
        (true, true) => "there is none".to_owned(),
    }
}

/// `text` as it has to be typed for a shell to pass it on unchanged.
pub(crate) fn shell_word(text: &str) -> String {
    // shlex also quotes the commas of a list, and breaks a regular expression up at each backslash.
    // So the two forms that people write go first, if a shell reads them back as `text`.
    let is_bare = text.chars().all(|c| c.is_alphanumeric() || "_.,:=/-".contains(c));
    let usual = if is_bare { text.to_owned() } else { format!("'{text}'") };
    if !text.contains('\'') && shlex::split(&usual).is_some_and(|words| words == [text]) {
        return usual;
    }
    shlex::try_quote(text).map_or(usual, std::borrow::Cow::into_owned)
}

/// `req` for `req[2]`; other names stay whole.
pub(crate) fn bus_of(name: &str) -> &str {
    let bus = name.find(['[', '<']).map(|open| &name[..open]);
    bus.filter(|bus| !bus.is_empty() && index_after(bus, name).is_some()).unwrap_or(name)
}

/// A name without its last number, and that number: latches have names such as `sel<1>_out`.
pub(crate) fn last_number(name: &str) -> Option<(String, usize)> {
    let end = name.rfind(|c: char| c.is_ascii_digit())? + 1;
    let port = Symbol::new(&name[..end]).port?;
    Some((port.family + &name[end..], port.process))
}

/// A name selects itself if it can, or else a bus, or else what it matches as a glob.
pub(crate) fn select(pattern: &str, names: &[&str]) -> Vec<usize> {
    let matching = |test: &dyn Fn(&str) -> bool| {
        Some(names.iter().positions(|name| test(name)).collect_vec()).filter(|hit| !hit.is_empty())
    };
    matching(&|name| name == pattern)
        .or_else(|| matching(&|name| index_after(pattern, name).is_some()))
        .or_else(|| glob(pattern).and_then(|glob| matching(&|name| glob.is_match(name))))
        .unwrap_or_default()
}

/// The rest of `name`, if that is an index into `bus`: `[2]`, `<2>`, `[2][0]`, `_2` or `2`.
pub(crate) fn index_after<'n>(bus: &str, name: &'n str) -> Option<&'n str> {
    let index = name.strip_prefix(bus)?;
    let is_number = |text: &str| !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit());
    let is_bracketed = |part: &str| {
        let inside = |open: char, close: char| part.strip_prefix(open)?.strip_suffix(close);
        inside('[', ']').or_else(|| inside('<', '>')).is_some_and(is_number)
    };
    // `req10` is no member of a bus `req1`.
    let bare = is_number(index) && !bus.ends_with(|c: char| c.is_ascii_digit());
    let bracketed = !index.is_empty() && index.split_inclusive([']', '>']).all(is_bracketed);
    (bare || bracketed || index.strip_prefix('_').is_some_and(is_number)).then_some(index)
}

/// Captures what each `*` matches. Brackets are literal, as names are full of them.
pub(crate) fn glob(pattern: &str) -> Option<Regex> {
    let literal = |text: &str| text.split('?').map(regex::escape).join(".");
    Regex::new(&format!("(?s)^{}$", pattern.split('*').map(literal).join("(.*)"))).ok()
}

/// A regular expression for any of `texts`: `a` alone, or `(?:a|b)`.
pub(crate) fn one_of<'t>(texts: impl Iterator<Item = &'t str>) -> String {
    match &texts.unique().map(regex::escape).collect_vec()[..] {
        [only] => only.clone(),
        several => format!("(?:{})", several.join("|")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_selects_a_signal_before_a_bus_before_a_glob() {
        let names = ["rst", "rst1", "req[0]", "req[1]", "req_valid", "r1", "r10", "d[1][0]"];
        let selected = |pattern| select(pattern, &names).iter().map(|&i| names[i]).join(" ");
        assert_eq!(selected("rst"), "rst");
        assert_eq!(selected("req"), "req[0] req[1]");
        assert_eq!(selected("r"), "r1 r10");
        assert_eq!(selected("req*"), "req[0] req[1] req_valid");
        assert_eq!(selected("req[?]"), "req[0] req[1]");
        assert_eq!(selected("d[1]"), "d[1][0]");
        assert_eq!(selected("re"), "");
        assert!(select("r1", &["r10"]).is_empty());
    }

    #[test]
    fn a_shell_reads_each_word_back_and_a_person_can_too() {
        for text in ["", "req,gnt:2", r"^c_(\d+)_", "4'hc == $x", "a b"] {
            assert_eq!(shlex::split(&shell_word(text)).unwrap(), [text]);
        }
        assert_eq!(["req,gnt:2", r"^c_(\d+)_"].map(shell_word), ["req,gnt:2", r"'^c_(\d+)_'"]);
    }

    #[test]
    fn a_misspelt_name_gets_the_near_ones() {
        let names = ["rst_n", "req[0]", "req[1]", "enable"];
        assert_eq!(suggestion("rst", names.into_iter()), "did you mean `rst_n`?");
        assert_eq!(suggestion("rqe", names.into_iter()), "did you mean `req`?");
        assert_eq!(suggestion("x7", names.into_iter()), "the choices are `rst_n`, `req`, `enable`");
    }
}
