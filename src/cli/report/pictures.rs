//! What `--svg` draws for each kind of answer.

use super::trace::{Section, Traces};
use super::values::first_difference;
use super::{Topic, counterexample, fairness, word, wording};
use itertools::Itertools;
use roundsym::{Counterexample, Machine, Mapping, Trace, Worst};

pub fn counterexample(topic: &Topic, found: &Counterexample) -> Vec<u8> {
    let (left, right) = topic.sides(&found.subject);
    let description = left.describe();
    let mut sections = vec![Section::of("the trace", &found.trace)];
    sections.extend(
        found
            .instead
            .iter()
            .flat_map(|instead| counterexample::contrasted(found, instead, right.name())),
    );
    let round = found.round * found.k..(found.round + 1) * found.k;
    let step =
        first_difference(&description, found).map_or(0..0, |first| first.step..first.step + 1);
    let traces = Traces::new(&description, sections, Some(found.k));
    let traces = if round == step { traces } else { traces.marked("unmatched", round) };
    traces
        .marked("differs", step)
        .svg(&wording::capitalised(&counterexample::cause(topic, found)), &[])
}

pub fn mapping(topic: &Topic, k: usize, mapping: &Mapping) -> Vec<u8> {
    let description = topic.describe();
    let (title, unmatched) = match mapping.matched {
        Ok(_) => (format!("Matched in rounds of {k}"), 0..0),
        Err(round) => (format!("Not matched in rounds of {k}"), round * k..(round + 1) * k),
    };
    Traces::new(&description, word::sections(topic, mapping).0, Some(k))
        .marked("unmatched", unmatched)
        .svg(&title, &[])
}

pub fn run(machine: &Machine, k: Option<usize>, trace: &Trace) -> Vec<u8> {
    Traces::single(&machine.describe(), trace, k).svg(&format!("A run of {}", machine.name()), &[])
}

pub fn worst(machine: &Machine, worst: &Worst) -> Vec<u8> {
    let description = machine.describe();
    let ports = [worst.port].into_iter().chain(worst.other).collect_vec();
    fairness::traces(&description, worst)
        .svg(fairness::caption(&description, worst).trim_end_matches([':', '.']), &ports)
}
