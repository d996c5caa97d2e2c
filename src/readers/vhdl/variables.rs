//! Rewrites what GHDL would get wrong about variables. No line moves.

use super::sources::{Edit, File, Sources};
use super::tokens::{separated, words};
use itertools::Itertools;
use rustc_hash::FxHashSet;

/// The names of the access types, of which there can be no constant.
pub(super) fn access_types(sources: &Sources) -> FxHashSet<&str> {
    let mut names = FxHashSet::from_iter(["line"]);
    for file in &sources.files {
        for four in words(&file.tokens).windows(4) {
            match *four {
                ["type", name, "is", "access"] => names.insert(name),
                ["subtype", name, "is", parent] if names.contains(parent) => names.insert(name),
                _ => false,
            };
        }
    }
    names
}

/// GHDL 2.0's synthesis gives a variable the bounds of its initial value instead of its own, so that
/// an index selects another element. The value is passed through a constant, which keeps its bounds.
pub(super) fn with_own_bounds(file: &File, access_types: &FxHashSet<&str>) -> Vec<Edit> {
    let (words, mut start, mut edits) = (words(&file.tokens), 0, Vec::new());
    for statement in separated(&words, ";") {
        let end = start + statement.len();
        // The head of a process or a subprogram comes before the first declaration.
        let parts = separated(statement, "variable");
        if let [.., before, declaration] = parts[..]
            && let [names @ [_, ..], rest] = separated(declaration, ":")[..]
            && let [subtype, value] = separated(rest, ":=")[..]
            && end < words.len()
            && before.last() != Some(&"shared")
            && may_have_other_bounds(value)
            && !subtype.iter().any(|word| access_types.contains(word))
        {
            let first = end - declaration.len();
            let constant = format!("roundsym_initial_{first}");
            let head = file.on_one_line(&file.tokens[first - 1..end - value.len()]);
            let new = [(first - 1, "constant".to_owned()), (first, constant.clone())]
                .into_iter()
                .chain((first + 1..first + names.len()).map(|at| (at, String::new())))
                .chain([(end, format!("; {head} {constant};"))]);
            edits.extend(new.map(|(at, text)| (file.tokens[at].span.clone(), text)));
        }
        start = end + 1;
    }
    edits
}

/// Whether an initial value may be an array that brings bounds of its own.
fn may_have_other_bounds(value: &[&str]) -> bool {
    match value {
        ["(", "others", ..] => false,
        [single] if !single.starts_with(|c: char| c.is_alphabetic() || c == '\\') => false,
        _ => !value.iter().contains(&"new") && !value.iter().contains(&"null"),
    }
}

/// Labels such as `process_12`, after its line, for each process that has variables and no label.
/// The netlist and the simulator would number it differently.
pub(super) fn process_labels(file: &File) -> Vec<Edit> {
    let words = words(&file.tokens);
    let mut taken: FxHashSet<String> = words.iter().map(|&word| word.to_owned()).collect();
    let mut labels = Vec::new();
    for at in 1..words.len() {
        let ([";" | "begin" | "generate" | "=>", "process", rest @ ..]
        | [";" | "begin" | "generate" | "=>", "postponed", "process", rest @ ..]) =
            &words[at - 1..]
        else {
            continue;
        };
        if rest.iter().take_while(|&&word| word != "process").contains(&"variable") {
            let token = &file.tokens[at];
            let mut label = format!("process_{}", file.line(token));
            while !taken.insert(label.clone()) {
                label += "b";
            }
            labels.push((token.span.start..token.span.start, format!("{label} : ")));
        }
    }
    labels
}
