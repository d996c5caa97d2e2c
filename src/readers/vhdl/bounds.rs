//! GHDL 2.0's synthesis gives some values other bounds than a simulator does. That only shows where
//! something takes its bounds from such a value, and this finds those places. It goes by names alone,
//! so a name stands for all that the sources declare under it.

use super::operators::is_binary;
use super::sources::{File, Sources};
use super::tokens::{self, Token, enclosed, separated, words};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) type Names<'s> = FxHashSet<&'s str>;

/// Whether the operator or function at a position of a file is one with wrong bounds.
pub(super) type IsWrong<'f> = &'f dyn Fn(&File, usize) -> bool;

/// The array types of the standard packages.
const ARRAYS: &str = "std_logic_vector std_ulogic_vector bit_vector string boolean_vector \
    integer_vector real_vector time_vector unsigned signed ufixed sfixed float \
    unresolved_unsigned unresolved_signed unresolved_ufixed unresolved_sfixed unresolved_float \
    u_unsigned u_signed u_ufixed u_sfixed u_float";
const SCALARS: [&str; 5] = ["integer", "natural", "positive", "std_logic", "std_ulogic"];
const MODES: [&str; 4] = ["in", "out", "inout", "buffer"];

/// Signs and keywords that no expression reaches across.
const DELIMITERS: &str = "; , : := => is if elsif then else when case with select return assert \
    report severity while loop until generate begin after";

/// A parameter, a generic or a port.
#[derive(Clone)]
pub(super) struct Formal<'s> {
    name: &'s str,
    pub subtype: Vec<&'s str>,
}

pub(super) struct Bounds<'s> {
    files: Vec<(&'s File, Vec<&'s str>)>,
    /// The types that leave some bounds open, and those of them that do so in an element.
    open: Names<'s>,
    open_inside: Names<'s>,
    /// The array types that fix some bounds.
    bounded: Names<'s>,
    /// The formals of each subprogram of a name. All generic and port lists count as those of the
    /// names `generic` and `port`.
    pub formals: FxHashMap<&'s str, Vec<Vec<Formal<'s>>>>,
    /// Each alias, subtype or instance of a subprogram, with the name that it is made from.
    derived: Vec<(&'s str, &'s str)>,
    /// With the Synopsys packages, `v + 1` has the bounds of `v`, and GHDL makes them `(n-1 downto 0)`.
    /// These are the names for which that is the same. Without those packages, it always is.
    plain_terms: Option<Names<'s>>,
}

impl<'s> Bounds<'s> {
    pub fn of(sources: &'s Sources) -> Self {
        let mut bounds = Self {
            files: sources.files.iter().map(|file| (file, words(&file.tokens))).collect(),
            open: ARRAYS.split_whitespace().collect(),
            open_inside: Names::default(),
            bounded: Names::default(),
            formals: FxHashMap::default(),
            derived: Vec::new(),
            plain_terms: None,
        };
        let all = bounds.files.iter().flat_map(|file| &file.1).copied().collect_vec();
        let declarations = (0..all.len()).filter_map(|at| declared_type(&all[at..])).collect_vec();
        // The files are in no order, so a type may come before those that it is made from.
        while declarations.iter().filter(|(name, rest)| bounds.class(name, rest)).count() > 0 {}
        for at in 0..all.len() {
            bounds.read_declaration(&all[at..]);
        }
        for (name, lists) in bounds.formals.clone() {
            for other in bounds.family(&[name]).into_iter().filter(|&other| other != name) {
                bounds.formals.entry(other).or_default().extend(lists.iter().cloned());
            }
        }
        if all.iter().any(|word| ["std_logic_unsigned", "std_logic_signed"].contains(word)) {
            bounds.plain_terms = Some(plain_terms(&all));
        }
        bounds
    }

    /// Returns whether something was learnt about the type `name`.
    fn class(&mut self, name: &'s str, definition: &[&str]) -> bool {
        let (is_open, is_open_inside, is_bounded) = match definition {
            // A generic type can be any.
            [] => (true, true, true),
            ["array", rest @ ..] => {
                let is_free = enclosed(rest).contains(&"<");
                let inside = self.is_open(rest);
                (is_free || inside, inside, true)
            }
            ["record", fields @ ..] => {
                let inside = separated(fields, ";").iter().any(|field| self.is_open(field));
                (inside, inside, false)
            }
            _ => {
                let has = |names: &Names| definition.iter().any(|word| names.contains(word));
                let constrains = has(&self.open) && definition.last() == Some(&")");
                let is_like_object = definition.last() == Some(&"subtype");
                let is_bounded = constrains || is_like_object || has(&self.bounded);
                (self.is_open(definition), has(&self.open_inside), is_bounded)
            }
        };
        let is_free_array = definition.first() == Some(&"array") && is_open && !is_open_inside;
        (is_open && self.open.insert(name))
            | (is_open_inside && self.open_inside.insert(name))
            | (is_bounded && !is_free_array && self.bounded.insert(name))
    }

    fn read_declaration(&mut self, words: &[&'s str]) {
        let (name, list) = match words {
            ["function" | "procedure", name, "is", "new", rest @ ..]
            | ["alias" | "subtype", name, "is", rest @ ..] => {
                let head = rest.iter().take_while(|w| ![";", "[", "generic"].contains(w));
                let parents = head.take_while(|&&word| word != "range");
                let parents = parents.copied().collect_vec();
                // A resolution function comes before the type, and a constraint after it.
                let parent = outermost(&parents).map(|at| parents[at]).filter(|&w| w != "(").last();
                self.derived.extend(parent.map(|parent| (*name, parent)));
                return;
            }
            ["function" | "procedure", name, rest @ ..] => (*name, parameters(rest).0),
            [name @ ("generic" | "port"), "(", ..] => (*name, enclosed(&words[1..])),
            _ => return,
        };
        let mut formals = Vec::new();
        for declaration in separated(list, ";") {
            let (names, subtype) = match separated(declaration, ":")[..] {
                [names, rest] => (names, separated(rest, ":=")[0]),
                // A generic type, subprogram or package has a position too.
                _ => (declaration.get(1..2).unwrap_or_default(), &[][..]),
            };
            let names = separated(names, ",").into_iter().filter_map(<[_]>::last);
            formals.extend(names.map(|name| Formal { name, subtype: subtype.to_vec() }));
        }
        self.formals.entry(name).or_default().push(formals);
    }

    /// The `roots` with all their subtypes and aliases.
    pub fn family(&self, roots: &[&'s str]) -> Names<'s> {
        let mut names: Names = roots.iter().copied().collect();
        while self.derived.iter().any(|(name, parent)| names.contains(parent) && names.insert(name))
        {
        }
        names
    }

    /// Whether a subtype indication leaves some bounds open.
    fn is_open(&self, subtype: &[&str]) -> bool {
        let constraints = outermost(subtype).filter(|&at| subtype[at] == "(").count();
        subtype.last().is_some_and(|mark| self.open.contains(mark))
            || subtype.contains(&"open")
            || constraints < 2 && subtype.iter().any(|word| self.open_inside.contains(word))
    }

    /// The tokens at which a value begins to have wrong bounds, if something takes those over.
    pub fn misread(&self, is_wrong: IsWrong) -> Vec<(&'s File, &'s Token)> {
        let mut search = Search { bounds: self, is_wrong, passers: Names::default() };
        let mut returns = Vec::new();
        for (file, words) in &self.files {
            let open = results(words).into_iter().filter(|(_, subtype, _)| self.is_open(subtype));
            returns.extend(open.map(|(name, _, at)| (name, (*file, &words[..]), at)));
        }
        while let Some(&(name, ..)) = returns.iter().find(|&&(name, text, at)| {
            !search.passers.contains(name) && search.cause(text, at, end(text.1, at)).is_some()
        }) {
            search.passers.extend(self.family(&[name]));
        }
        let mut places = Vec::new();
        for (file, words) in &self.files {
            let values = (0..words.len()).flat_map(|at| search.taken_at(words, at));
            let causes = values.filter_map(|(from, to)| search.cause((file, words), from, to));
            places.extend(causes.sorted().dedup().map(|at| (*file, &file.tokens[at])));
        }
        places
    }
}

struct Search<'b, 's> {
    bounds: &'b Bounds<'s>,
    is_wrong: IsWrong<'b>,
    /// The functions of the sources that may return a value with wrong bounds.
    passers: Names<'s>,
}

impl Search<'_, '_> {
    /// The start and the end of each value whose bounds are taken over by what stands at `at`.
    fn taken_at(&self, words: &[&str], at: usize) -> Vec<(usize, usize)> {
        let bounds = self.bounds;
        let is_declared = at > 0 && ["function", "procedure", "end"].contains(&words[at - 1]);
        let mut values = match words[at..] {
            _ if is_declared => return Vec::new(),
            [":", ..] => {
                let stop = end(words, at + 1);
                let has_value = matches!(words.get(stop), Some(&(":=" | "is")));
                let is_taken = has_value && bounds.is_open(&words[at + 1..stop]);
                Vec::from_iter(is_taken.then(|| (stop + 1, end(words, stop + 1))))
            }
            ["alias", _, "is", ..] => vec![(at + 3, end(words, at + 3))],
            [name, "map", "(", ..] => self.open_actuals(name, words, at + 2),
            ["generic" | "port", ..] => Vec::new(),
            [name, "(", ..] => self.open_actuals(name, words, at + 1),
            _ => Vec::new(),
        };
        // An index, a slice or an attribute of a result.
        let has_arguments = words.get(at + 1) == Some(&"(");
        let after = if has_arguments { at + enclosed(&words[at + 1..]).len() + 3 } else { at + 1 };
        let is_selected = match words.get(after..).unwrap_or_default() {
            ["'", "length", ..] => false,
            rest => matches!(rest, ["(" | "'" | ".", ..]),
        };
        let name = words[at].trim_end_matches('\'');
        let may_lack_arguments = self.passers.contains(name)
            && (has_arguments || name != words[at] && words.get(at + 1) != Some(&"length"))
            && bounds.formals.get(name).is_some_and(|lists| lists.iter().any(Vec::is_empty));
        if has_arguments && is_selected || may_lack_arguments {
            values.push((at, after.min(words.len())));
        }
        let mut operators = bounds.formals.iter().filter(|(name, _)| spells(name, words[at]));
        if operators.any(|(_, lists)| lists.iter().flatten().any(|f| bounds.is_open(&f.subtype))) {
            // Precedence is not known here, so each part between two `&` may be the operand.
            for (mut from, to) in [(start(words, at), at), (at + 1, end(words, at + 1))] {
                values.push((from, to));
                for part in separated(&words[from..to], "&") {
                    values.push((from, from + part.len()));
                    from += part.len() + 1;
                }
            }
        }
        values
    }

    /// The associations in the parentheses at `at` that may be for an open formal of `callee`.
    fn open_actuals(&self, callee: &str, words: &[&str], at: usize) -> Vec<(usize, usize)> {
        let Some(lists) = self.bounds.formals.get(callee) else { return Vec::new() };
        let (mut from, mut actuals) = (at + 1, Vec::new());
        for (position, association) in separated(enclosed(&words[at..]), ",").iter().enumerate() {
            let is_meant = |place: usize, formal: &Formal| match separated(association, "=>")[..] {
                [named, _] => named.contains(&formal.name),
                _ => place == position,
            };
            let mut formals = lists.iter().flat_map(|list| list.iter().enumerate());
            if formals.any(|(place, f)| is_meant(place, f) && self.bounds.is_open(&f.subtype)) {
                actuals.push((from, from + association.len()));
            }
            from += association.len() + 1;
        }
        actuals
    }

    /// The position of what may give the value from `from` to `to` wrong bounds.
    fn cause(&self, (file, words): (&File, &[&str]), from: usize, to: usize) -> Option<usize> {
        let outer = outermost(&words[from..to]).map(|at| from + at).collect_vec();
        let is_passer = |word: &str| {
            self.passers.contains(word.trim_end_matches('\''))
                || self.passers.iter().any(|name| spells(name, word))
        };
        // A concatenation starts at the left end of the index type, whatever its parts are.
        let is_joined = outer.iter().any(|&at| words[at] == "&")
            && !outer.iter().any(|&at| [",", "=>"].contains(&words[at]));
        outer.iter().find_map(|&at| {
            let word = words[at];
            let is_outside_join = !is_joined || is_binary(word) || ["+", "-"].contains(&word);
            if is_outside_join && ((self.is_wrong)(file, at) || is_passer(word))
                || self.is_wrong_sum(words, &outer, at)
            {
                return Some(at);
            }
            if word != "(" || is_joined {
                return None;
            }
            let inner = enclosed(&words[at..to]);
            let before = if at > from { words[at - 1] } else { "" };
            let mark = before.trim_end_matches('\'');
            if self.bounds.bounded.contains(mark) || ["subtype", "element"].contains(&mark) {
                return (!takes_any_bounds(inner)).then_some(at - 1);
            }
            // The arguments of a function, like an index, do not pass their bounds on.
            let is_name = before == ")"
                || before.starts_with(|c: char| c.is_alphabetic() || c == '\\')
                    && !["not", "abs"].contains(&before)
                    && !is_binary(before);
            (!is_name || self.bounds.open.contains(mark))
                .then(|| self.cause((file, words), at + 1, at + 1 + inner.len()))?
        })
    }

    /// `outer` has the positions of the terms and operators of the expression.
    fn is_wrong_sum(&self, words: &[&str], outer: &[usize], at: usize) -> bool {
        let Some(plain) = &self.bounds.plain_terms else { return false };
        let is_sign = |word: &str| ["+", "-", "abs"].contains(&word.trim_matches('"'));
        let is_plain = |word: &str| {
            is_sign(word)
                || word.starts_with(|c: char| c.is_ascii_digit() || c == '\'')
                || plain.contains(word)
        };
        // The name of a formal comes before the arrow.
        let terms = outer.iter().rev().map(|&at| words[at]);
        let is_association = terms.clone().filter(|&word| word == "=>").count() == 1;
        is_sign(words[at]) && !terms.take_while(|&w| w != "=>" || !is_association).all(is_plain)
    }
}

/// Whether `name` is that of an operator which begins with the token `word`.
fn spells(name: &str, word: &str) -> bool {
    name.strip_prefix('"').is_some_and(|rest| {
        rest.starts_with(word) && tokens::split(rest).0.first().is_some_and(|t| t.word == word)
    })
}

/// Whether `value` is an aggregate or a literal, which has the bounds of the subtype around it.
fn takes_any_bounds(value: &[&str]) -> bool {
    let is_literal = match value {
        [text] => text.starts_with('"'),
        [base, text] => !["not", "abs", "-", "+"].contains(base) && text.starts_with('"'),
        _ => false,
    };
    is_literal || outermost(value).any(|at| [",", "=>"].contains(&value[at]))
}

/// The positions outside all parentheses, with those of the opening ones.
fn outermost<'w>(words: &'w [&str]) -> impl Iterator<Item = usize> + 'w {
    let mut depth = 0;
    words.iter().positions(move |&word| {
        let is_outside = depth == 0;
        depth += i32::from(word == "(") - i32::from(word == ")");
        is_outside
    })
}

/// How many of the `words` come before a delimiter or a parenthesis without a partner.
fn reach<'w>(words: impl Iterator<Item = &'w &'w str>, [open, close]: [&str; 2]) -> usize {
    let mut depth = 0;
    let within = words.take_while(|&&word| {
        depth += i32::from(word == open) - i32::from(word == close);
        depth > 0 || depth == 0 && !DELIMITERS.split_whitespace().contains(&word)
    });
    within.count()
}

/// Where the expression ends that goes on at `at`.
fn end(words: &[&str], at: usize) -> usize {
    at + reach(words[at..].iter(), ["(", ")"])
}

/// Where the expression starts that goes on at `at`.
fn start(words: &[&str], at: usize) -> usize {
    at - reach(words[..at].iter().rev(), [")", "("])
}

/// The name and the definition of the type, subtype or alias that `words` begin to declare.
fn declared_type<'a, 's>(words: &'a [&'s str]) -> Option<(&'s str, &'a [&'s str])> {
    let until = |rest: &'a [&'s str], stop| rest.split(|&word| word == stop).next();
    match words {
        ["type", name, ";" | ")", ..] => Some((name, &[])),
        ["type", name, "is", "record", ..] => Some((name, until(&words[3..], "end")?)),
        ["type", name, "is", "array", ..] | ["subtype" | "alias", name, "is", _, ..] => {
            Some((name, until(&words[3..], ";")?))
        }
        _ => None,
    }
}

/// The parameter list in what follows the name of a subprogram, and what follows that.
fn parameters<'a, 's>(words: &'a [&'s str]) -> (&'a [&'s str], &'a [&'s str]) {
    let split = |words: &'a [&'s str]| {
        let list = enclosed(words);
        (list, words.get(list.len() + 2..).unwrap_or_default())
    };
    match words {
        ["generic", "(", ..] => parameters(split(&words[1..]).1),
        ["parameter", rest @ ..] => parameters(rest),
        ["(", ..] => split(words),
        _ => (&[], words),
    }
}

/// For each `return` of a value: the function, its type, and where the value starts.
fn results<'a, 's>(words: &'a [&'s str]) -> Vec<(&'s str, &'a [&'s str], usize)> {
    let (mut heads, mut current, mut found) = (Vec::new(), None, Vec::new());
    for at in 0..words.len() {
        match &words[at..] {
            ["function" | "procedure", name, rest @ ..] => {
                let rest = parameters(rest).1;
                let length = rest.iter().take_while(|w| !["is", ";", ")"].contains(w)).count();
                let has_body = match rest[length..] {
                    ["is", "new" | "<", ..] => false,
                    ["is", "begin", ..] => true,
                    ["is", _, next, ..] => ![";", ")", "."].contains(&next),
                    _ => false,
                };
                if has_body {
                    heads.push((*name, &rest[..length]));
                }
            }
            // The subprograms within another have ended before its statements begin.
            ["begin", ..] => current = heads.pop(),
            ["return", ..] if at > 0 && words[at - 1] != ")" => {
                found.extend(current.map(|(name, subtype)| (name, subtype, at + 1)));
            }
            _ => {}
        }
    }
    found
}

/// The names that are only ever declared as scalars, or as vectors that go down to 0.
fn plain_terms<'s>(words: &[&'s str]) -> Names<'s> {
    let is_plain = |subtype: &[&str], types: &Names| match subtype {
        [mark] | [mark, "range", ..] => types.contains(mark),
        _ => subtype.ends_with(&["downto", "0", ")"]),
    };
    let (mut types, mut other_types) = (Names::from_iter(SCALARS), Names::default());
    for (name, definition) in (0..words.len()).filter_map(|at| declared_type(&words[at..])) {
        if is_plain(definition, &types) { &mut types } else { &mut other_types }.insert(name);
    }
    let types = &types - &other_types;
    let (mut plain, mut others) = (Names::default(), Names::default());
    for at in 1..words.len() {
        match words[at - 1..] {
            ["for", name, "in", ..] => plain.extend([name]),
            ["function", name, ..] | ["alias", name, "is", ..] => others.extend([name]),
            [_, ":", ..] => {
                let subtype = &words[at + 1..end(words, at + 1)];
                let subtype = &subtype[subtype.iter().take_while(|w| MODES.contains(w)).count()..];
                let more = words[..at - 1].rchunks_exact(2).take_while(|two| two[1] == ",");
                let names = more.map(|two| two[0]).chain([words[at - 1]]);
                if is_plain(subtype, &types) { &mut plain } else { &mut others }.extend(names);
            }
            _ => {}
        }
    }
    &plain - &others
}
