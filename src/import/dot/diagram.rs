//! Tells a graph's states and transitions from what is only there to be drawn.

use crate::import::guards::printable;
use itertools::Itertools;
use roundsym_parsers::dot::{Attributes, Edge, Graph, Id, label};
use roundsym_parsers::{Fault, Result};

/// The limit on the text of all labels, which a default label can make much longer than the file.
const MAX_LABEL_BYTES: usize = 1 << 29;

pub(crate) struct Diagram<'g> {
    pub states: Vec<&'g (Id<'g>, Attributes<'g>)>,
    pub starts: Vec<usize>,
    pub arrows: Vec<Arrow<'g>>,
    /// How the start state was guessed.
    pub note: Option<String>,
}

pub(crate) struct Arrow<'g> {
    pub from: usize,
    pub to: usize,
    pub label: &'g Id<'g>,
}

impl<'g> Diagram<'g> {
    pub fn of(graph: &'g Graph<'g>) -> Result<Self> {
        let drawn = graph.edges.iter().filter(|edge| !edge.attributes.is("style", &["invis"]));
        let edges: Vec<(&Edge, [usize; 2])> = drawn.map(directed).try_collect()?;
        let is_marker = markers(graph, &edges);
        let mut diagram =
            Self { states: Vec::new(), starts: Vec::new(), arrows: Vec::new(), note: None };
        let mut numbers = Vec::new();
        for (node, &is_marker) in graph.nodes.iter().zip(&is_marker) {
            numbers.push(diagram.states.len());
            diagram.states.extend((!is_marker).then_some(node));
        }
        for (edge, [tail, head]) in edges {
            let (from, to) = (numbers[tail], numbers[head]);
            match label(&edge.attributes) {
                _ if is_marker[head] => {
                    return Err(Fault::new(edge.at, "this edge enters the start marker"));
                }
                _ if is_marker[tail] => diagram.starts.push(to),
                Some(label) => diagram.arrows.push(Arrow { from, to, label }),
                None => {
                    let message = "this edge has no label, so the graph is no machine";
                    return Err(Fault::new(edge.at, message));
                }
            }
        }
        if diagram.states.is_empty() {
            return Err(Fault::new(0, "the graph has no states"));
        }
        if diagram.starts.is_empty() {
            diagram.guess_start();
        }
        diagram.check_label_sizes()?;
        Ok(diagram)
    }

    pub fn name(&self, state: usize) -> String {
        printable(&self.states[state].0.text)
    }

    pub fn is_accepting(&self, state: usize) -> bool {
        let attributes = &self.states[state].1;
        attributes.is("shape", &["doublecircle", "doubleoctagon"])
            || attributes.is("peripheries", &["2"])
    }

    fn check_label_sizes(&self) -> Result<()> {
        let size = |state: usize| {
            let (name, attributes) = self.states[state];
            name.text.len() + attributes.get("label").map_or(0, |label| label.text.len())
        };
        let edges = self.arrows.iter().map(|arrow| arrow.label.text.len() + size(arrow.to));
        match edges.chain((0..self.states.len()).map(size)).sum::<usize>() > MAX_LABEL_BYTES {
            true => {
                Err(Fault::new(0, format!("the labels pass the limit of {MAX_LABEL_BYTES} bytes")))
            }
            false => Ok(()),
        }
    }

    fn guess_start(&mut self) {
        let red = self.states.iter().positions(|state| state.1.is("color", &["red"])).exactly_one();
        let (start, which) = red.map_or((0, "first"), |state| (state, "red"));
        self.starts.push(start);
        self.note = Some(format!(
            "no arrow marks a start state, so it starts in the {which} one, `{}`; to choose, add \
             the edge `__start0 -> STATE`",
            self.name(start)
        ));
    }
}

fn directed<'e, 'g>(edge: &'e Edge<'g>) -> Result<(&'e Edge<'g>, [usize; 2])> {
    let [tail, head] = edge.ends;
    if edge.attributes.is("dir", &["both", "none"]) {
        return Err(Fault::new(
            edge.at,
            "this edge is drawn without one direction; write two edges",
        ));
    }
    Ok((edge, if edge.attributes.is("dir", &["back"]) { [head, tail] } else { [tail, head] }))
}

fn label<'g>(attributes: &'g Attributes<'g>) -> Option<&'g Id<'g>> {
    attributes.get("label").filter(|label| !label.text.trim().is_empty())
}

/// A start marker is called `__start…`, or is a blank node with nothing but bare arrows out of it.
fn markers(graph: &Graph, edges: &[(&Edge, [usize; 2])]) -> Vec<bool> {
    let mut takes_part = vec![false; graph.nodes.len()];
    for (edge, [tail, head]) in edges {
        takes_part[*head] = true;
        takes_part[*tail] |= label(&edge.attributes).is_some();
    }
    let is_blank = |attributes: &Attributes| {
        attributes.is("shape", &["none", "plain", "plaintext", "point"])
            || attributes.is("style", &["invis", "invisible"])
            || attributes.get("label").is_some_and(|label| label::lines(label).is_empty())
    };
    let is_marker = |((name, attributes), takes_part): (&(Id, Attributes), bool)| {
        name.text.starts_with("__start") || !takes_part && is_blank(attributes)
    };
    graph.nodes.iter().zip(takes_part).map(is_marker).collect()
}
