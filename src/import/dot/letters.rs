//! Mealy and Moore machines whose labels name one letter each, as LearnLib and AALpy write them.

use super::Diagram;
use crate::design::Extract;
use crate::import::guards::check_name;
use crate::import::table::{Edge, Guard, Table, constants};
use crate::model::Alphabet;
use crate::spec::Setting::AssumeFile;
use itertools::Itertools;
use roundsym_parsers::dot::{Attributes, Id, label};
use roundsym_parsers::{Fault, Result};
use rustc_hash::FxHashMap;

/// The name of the output of `a /`.
const SILENCE: &str = "ε";

pub(super) fn read(name: &str, diagram: &Diagram) -> Result<Extract> {
    let (mut inputs, mut outputs, mut notes) = (Letters::default(), Letters::default(), Vec::new());
    let mut rows = vec![Vec::new(); diagram.states.len()];
    let state_outputs = state_outputs(diagram)?;
    for arrow in &diagram.arrows {
        let at = arrow.label.at;
        let transitions = match state_outputs.as_ref().map(|outputs| &outputs[arrow.to]) {
            Some(output) => {
                input_letters(arrow.label).map(|input| (input, output.clone())).collect()
            }
            None => mealy_label(arrow.label).ok_or_else(|| no_output(diagram, at))?,
        };
        for (input, output) in transitions {
            if notes.is_empty() {
                notes.extend(doubt(&input, &output));
            }
            let output = if output.is_empty() { SILENCE.to_owned() } else { output };
            rows[arrow.from].push((
                at,
                inputs.number(input, at)?,
                arrow.to,
                outputs.number(output, at)?,
            ));
        }
    }
    if inputs.0.is_empty() {
        return Err(Fault::new(0, "the graph has no transitions"));
    }
    let edge_count = rows.iter().map(Vec::len).sum();
    let mut table = Table::new(inputs.alphabet(), outputs.alphabet(), rows.len(), edge_count)?;
    let width = table.circuit.output_bits.len();
    for row in rows {
        let edge = |(at, input, to, output)| Edge {
            at,
            guard: Guard::Letter(input),
            target: Some(to),
            output: constants(output, width),
        };
        table.add_state(&row.into_iter().map(edge).collect::<Vec<Edge>>())?;
    }
    let names = (0..diagram.states.len()).map(|state| diagram.name(state)).collect();
    let mut machine = table.into_noted_machine(name, "DOT", names, &diagram.starts);
    machine.notes.remarks(notes);
    if let Some(outputs) = &state_outputs {
        let labels = diagram.starts.iter().map(|&start| outputs[start].clone());
        machine = machine
            .with_start_labels(labels.filter(|label| !label.is_empty()).sorted().dedup().collect());
    }
    if state_outputs.is_none() && diagram.states.iter().all(|state| moore_label(&state.1).is_some())
    {
        let note = "both edges and states seem to have outputs; those on the edges are used";
        machine.notes.remark(note.to_owned());
    }
    Ok(machine)
}

/// Numbers letters in the order of their first use.
#[derive(Default)]
struct Letters(FxHashMap<String, usize>);

impl Letters {
    fn number(&mut self, name: String, at: usize) -> Result<usize> {
        check_name(&name).map_err(|problem| Fault::new(at, problem))?;
        let fresh = self.0.len();
        Ok(*self.0.entry(name).or_insert(fresh))
    }

    fn alphabet(self) -> Alphabet {
        Alphabet::letters(self.0.into_iter().sorted_by_key(|entry| entry.1).map(|entry| entry.0))
    }
}

/// The letters on an edge without outputs: one a line.
pub(crate) fn input_letters(label: &Id) -> impl Iterator<Item = String> {
    label::lines(label).into_iter().map(|cells| tidy(&cells.join(" ")))
}

/// The output of each state, if this is a Moore machine. Outputs on all edges take precedence.
fn state_outputs(diagram: &Diagram) -> Result<Option<Vec<String>>> {
    let is_mealy = diagram.arrows.iter().all(|arrow| mealy_label(arrow.label).is_some());
    if is_mealy {
        return Ok(None);
    }
    let outputs = diagram.states.iter().map(|state| moore_label(&state.1)).collect_vec();
    match diagram.arrows.iter().find(|arrow| outputs[arrow.to].is_none()) {
        None => Ok(Some(outputs.into_iter().map(Option::unwrap_or_default).collect())),
        Some(_) if outputs.iter().all(Option::is_none) => Ok(None),
        Some(arrow) => Err(Fault::new(
            diagram.states[arrow.to].0.at,
            format!("state `{}` has no output; label it `NAME / OUTPUT`", diagram.name(arrow.to)),
        )),
    }
}

/// `in / out` on each line; table rows of `in`, `/`, `out`; or `<in1 | in2<br/>out>`.
fn mealy_label(label: &Id) -> Option<Vec<(String, String)>> {
    let lines = label::lines(label);
    if let [first, second] = &lines[..]
        && let ([inputs], [output]) = (&first[..], &second[..])
        && label.is_html
        && !(inputs.contains('/') && output.contains('/'))
    {
        let separator = if inputs.contains(" | ") { " | " } else { "|" };
        return Some(inputs.split(separator).map(|input| (tidy(input), tidy(output))).collect());
    }
    let transition = |cells: &Vec<String>| match &cells[..] {
        [text] => split_at_slash(text),
        [input, slash, output] if slash == "/" => Some((tidy(input), tidy(output))),
        _ => None,
    };
    lines.iter().map(transition).collect::<Option<Vec<_>>>().filter(|all| !all.is_empty())
}

/// `name|out`, `{ name | out }`, or `name / out`.
fn moore_label(state: &Attributes) -> Option<String> {
    let label = state.get("label")?;
    let text = label::lines(label).into_iter().map(|cells| cells.join("|")).join(" ");
    let fields = text.strip_prefix('{').and_then(|text| text.strip_suffix('}')).unwrap_or(&text);
    match fields.split_once('|').filter(|(name, _)| !name.contains(" / ")) {
        Some((_, output)) => Some(tidy(output)),
        None => split_at_slash(&text).map(|(_, output)| output),
    }
}

/// A slash with spaces around it goes first, so that `GET /a / 200` is read as it is meant.
fn split_at_slash(text: &str) -> Option<(String, String)> {
    let text = tidy(text);
    let (before, after) = text.split_once(" / ").or_else(|| text.split_once('/'))?;
    Some((before.trim().to_owned(), after.trim().to_owned()))
}

fn tidy(text: &str) -> String {
    text.split_whitespace().join(" ")
}

/// A note on a transition that its author may have meant otherwise.
fn doubt(input: &str, output: &str) -> Option<String> {
    let outside_brackets = input.split(['(', '[', '{']).next().unwrap_or_default();
    let is_list_or_formula = outside_brackets.contains([',', '&', '!']) || input.contains(" | ");
    let has_bare_slash = |text: &str| text.replace(" / ", "").contains('/');
    if output.is_empty() {
        Some(format!("an empty output is read as the letter `{SILENCE}`"))
    } else if is_list_or_formula
        || has_bare_slash(input)
        || has_bare_slash(output)
        || output.contains(',') && output.contains('/')
    {
        Some(format!(
            "each line of a label is one transition, such as the one letter `{input}` with the one \
             output `{output}`; lists and formulas are not taken apart"
        ))
    } else {
        None
    }
}

fn no_output(diagram: &Diagram, at: usize) -> Fault {
    Fault::new(
        at,
        match diagram.arrows.iter().any(|arrow| mealy_label(arrow.label).is_some()) {
            true => {
                "this label has no output, though others have; write `INPUT / OUTPUT`".to_owned()
            }
            false => {
                format!(
                    "neither edges nor states have outputs, so this is a DFA or an NFA, not a \
                  transducer; it can be passed to `{AssumeFile}`"
                )
            }
        },
    )
}
