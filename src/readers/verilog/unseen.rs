//! Compares what was read with what a simulator reads, which ignores `translate_off` and defines
//! neither `SYNTHESIS` nor `YOSYS`. Most code that differs only checks things, and gets no note.

use super::extent::after_group;
use super::outline::{Outline, Unit, instance_name};
use super::preprocessor::Token;
use super::sandbox::Sandbox;
use itertools::Itertools;
use roundsym_parsers::verilog::Kind;
use rustc_hash::FxHashSet;
use std::ops::Range;

const ENDS: &str = "end endcase endgenerate endfunction endtask endproperty endsequence endgroup \
    endclocking endspecify endclass endchecker join join_any join_none";
const PROCESSES: &str = "always always_comb always_ff always_latch initial final function task \
    property sequence covergroup clocking";
/// They decide whether, or when, the statements after them run.
const JUMPS: &str = "disable return break continue wait @";
/// They drive or set what follows them.
const DRIVERS: &str = "and nand or nor xor xnor buf not bufif0 bufif1 notif0 notif1 pullup pulldown \
    tran alias release deassign $readmemh $readmemb $deposit $cast $sscanf $fscanf $fread $value$plusargs";
const TYPES: &str = "integer int logic reg bit byte shortint longint string real time unsigned ]";

fn is_among(list: &str, word: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

pub(super) struct Views<'p> {
    pub read: &'p Outline,
    pub simulated: &'p Outline,
    pub sandbox: &'p Sandbox,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum OnlyIn {
    Simulator,
    Reader,
}

impl Views<'_> {
    /// The doubt about a unit that was read.
    pub fn doubt_in(&self, unit: &Unit) -> Option<String> {
        let twin = &self.simulated.unit(&unit.name).map_or(&[][..], |twin| &twin.tokens);
        let first_effect = |tokens: &[Token], others: &[Token], side: OnlyIn| {
            let context = Context::of(tokens, others);
            let words = tokens.iter().map(|token| &*token.text).collect_vec();
            let at = runs(tokens, others).into_iter().find_map(|run| {
                let own = &words[run.clone()];
                if matches!(own, ["(", "*", .., "*", ")"]) && !own.contains(&";") {
                    return None;
                }
                let declares = own.iter().any(|word| is_among("function task typedef", word));
                if !stands_alone(&words, &run) || declares && side == OnlyIn::Reader {
                    return Some(run.start);
                }
                self.effect(&context, own, run.start).map(|at| run.start + at)
            })?;
            Some(self.note(&tokens[at], side))
        };
        first_effect(twin, &unit.tokens, OnlyIn::Simulator)
            .or_else(|| first_effect(&unit.tokens, twin, OnlyIn::Reader))
    }

    /// The doubt about what stands outside of all units.
    pub fn doubt_outside(&self) -> Option<String> {
        let (read, simulated) = (&self.read.outside, &self.simulated.outside);
        let binds_a_driver = |&at: &usize| {
            let end = at + simulated[at..].iter().take_while(|token| !token.is(";")).count();
            simulated[at].is("bind")
                && (at..end).any(|at| self.is_driving_instance(&simulated[at..]))
        };
        let declares = |&at: &usize| {
            is_among("parameter localparam typedef function task import", &read[at].text)
        };
        let bind = runs(simulated, read).into_iter().flatten().find(binds_a_driver);
        bind.map(|at| self.note(&simulated[at], OnlyIn::Simulator)).or_else(|| {
            let at = runs(read, simulated).into_iter().flatten().find(declares)?;
            Some(self.note(&read[at], OnlyIn::Reader))
        })
    }

    fn note(&self, token: &Token, side: OnlyIn) -> String {
        let problem = match side {
            OnlyIn::Simulator => {
                "follows a `translate_off` or depends on `SYNTHESIS` or `YOSYS`, so it was left out; a simulator reads it"
            }
            OnlyIn::Reader => {
                "depends on `translate_off`, `SYNTHESIS` or `YOSYS`; it was read, and a simulator reads something else"
            }
        };
        let file = self.sandbox.file(token.file).path.display();
        format!("{file}:{}: this `{}` {problem}", token.line, token.text)
    }

    /// Where the whole statements `own`, which begin at `start`, may change what the others do.
    fn effect(&self, context: &Context, own: &[&str], start: usize) -> Option<usize> {
        let (mut locals, mut depth) = (FxHashSet::default(), 0usize);
        let (mut has_process, mut has_assigned, mut at) = (false, false, 0);
        while let Some(&word) = own.get(at) {
            let before = at.checked_sub(1).map_or("", |before| own[before]);
            if depth > 0 && is_among(TYPES, before) {
                locals.insert(word);
            }
            let is_shared = |word: &&str| context.names.contains(word) && !locals.contains(word);
            let statement = || own[at + 1..].iter().take_while(|&&word| word != ";");
            let target = assigned(own, at, has_assigned).filter(|_| before != ".");
            if target.as_ref().is_some_and(|names| own[names.clone()].iter().any(is_shared))
                || is_among(JUMPS, word) && !has_process
                || is_among(DRIVERS, word) && statement().any(is_shared)
                || context.procedures.contains(word)
                || self.is_driving_instance(&context.tokens[start + at..])
            {
                return Some(at);
            }
            has_process |= is_among(PROCESSES, word);
            has_assigned = word != ";" && (has_assigned || target.is_some());
            depth += usize::from(is_among("begin function task", word));
            depth = depth.saturating_sub(usize::from(is_among("end endfunction endtask", word)));
            let declaration =
                after_group(own, at, &["property", "sequence"], &["endproperty", "endsequence"]);
            at = after_group(own, at, &["("], &[")"]).or(declaration).unwrap_or(at + 1);
        }
        None
    }

    /// Whether `tokens` begin with an instance of a module that is not known to only watch.
    fn is_driving_instance(&self, tokens: &[Token]) -> bool {
        let only_watches = |unit: &Unit| {
            !unit.tokens.iter().any(|token| is_among("output inout ref force", &token.text))
        };
        instance_name(tokens).is_some()
            && !self.simulated.unit(&tokens[0].text).is_some_and(only_watches)
    }
}

/// The tokens of a unit in one view, beside those in the other.
struct Context<'t> {
    tokens: &'t [Token],
    /// The words of the other view.
    names: FxHashSet<&'t str>,
    /// The names of its tasks, and of its functions without a value.
    procedures: FxHashSet<&'t str>,
}

impl<'t> Context<'t> {
    fn of(tokens: &'t [Token], others: &'t [Token]) -> Self {
        let words =
            others.iter().filter(|token| token.kind == Kind::Word).map(|token| &*token.text);
        let heads =
            words.clone().filter(|word| !matches!(*word, "automatic" | "static")).tuple_windows();
        let procedures = heads.filter_map(|head| match head {
            (_, "task", name) | ("function", "void", name) => Some(name),
            _ => None,
        });
        Self { tokens, names: words.collect(), procedures: procedures.collect() }
    }
}

/// The stretches of `tokens` that `others` lacks. What one macro gives counts as a whole.
fn runs(tokens: &[Token], others: &[Token]) -> Vec<Range<usize>> {
    let identity = |group: &[Token]| {
        (group[0].file, group[0].bytes.start, group.iter().map(|token| &*token.text).join(" "))
    };
    let shared: FxHashSet<_> = others.chunk_by(Token::has_origin_of).map(identity).collect();
    let (mut runs, mut at): (Vec<Range<usize>>, _) = (Vec::new(), 0);
    for group in tokens.chunk_by(Token::has_origin_of) {
        if !shared.contains(&identity(group)) {
            let start = runs.pop_if(|run| run.end == at).map_or(at, |run| run.start);
            runs.push(start..at + group.len());
        }
        at += group.len();
    }
    runs
}

/// Whether the statements around `run` parse the same with it and without it.
fn stands_alone(words: &[&str], run: &Range<usize>) -> bool {
    let is_between_statements = |before: &[&str]| {
        let ([.., last, ":", _] | [.., last]) = before else { return false };
        is_among("; begin generate", last) || is_among(ENDS, last) || before.ends_with(&[";"])
    };
    let (before, own) = (&words[..run.start], &words[run.clone()]);
    let next = words.get(run.end).copied().unwrap_or_default();
    let count = |list: &str| own.iter().filter(|word| is_among(list, word)).count();
    let fills_a_branch = matches!(before, [.., ")" | "else" | ":"])
        && next == ";"
        && own[0].starts_with(|c: char| c.is_alphabetic() || c == '$');
    // A macro that no source defines leaves its arguments behind.
    let is_closed = is_between_statements(own) || next == ";" || matches!(own, ["(", .., ")"]);
    (is_between_statements(before) || fills_a_branch)
        && is_closed
        && next != "else"
        && count("begin case casex casez") == count("end endcase")
        && (next == "endcase" || is_among("else default", own[0]) || !is_in_case(before))
}

/// Whether the innermost block that is open after `before` is a `case`.
fn is_in_case(before: &[&str]) -> bool {
    let mut depth = 1;
    let opener = before.iter().rev().find(|word| {
        depth += i32::from(matches!(**word, "end" | "endcase"));
        depth -= i32::from(matches!(**word, "begin" | "case" | "casex" | "casez"));
        depth == 0
    });
    opener.is_some_and(|&word| word != "begin")
}

/// The words that name what is assigned, if a target begins at `at`. Within a value, `<=` compares.
fn assigned(words: &[&str], at: usize, is_in_value: bool) -> Option<Range<usize>> {
    let names = at..after_group(words, at, &["{"], &["}"]).unwrap_or(at + 1);
    let mut end = names.end;
    while let Some(further) = after_group(words, end, &["["], &["]"])
        .or((words.get(end) == Some(&".")).then_some(end + 2))
    {
        end = further;
    }
    let assigns = match words.get(end..)? {
        _ if !words[at].starts_with(|c: char| c.is_alphabetic() || "_{".contains(c)) => false,
        ["=", "=", ..] => false,
        ["<", "=", ..] => !is_in_value,
        ["=", ..] | ["+" | "-" | "*" | "/" | "%" | "&" | "|" | "^", "=", ..] => true,
        ["+", "+", ..] | ["-", "-", ..] | ["<", "<", "=", ..] | [">", ">", "=", ..] => true,
        _ => matches!(words[..at], [.., "+", "+"] | [.., "-", "-"]),
    };
    assigns.then_some(names)
}
