//! Glushkov's automaton of an expression: a start state, and a state for each letter written.

use super::automaton::Automaton;
use crate::import::guards::Scope;
use crate::logic::Lit;
use crate::model::Circuit;
use roundsym_parsers::expression::{self, Expression};
use roundsym_parsers::{Fault, Result};

/// The limit on pairs of letters in an expression that may follow each other.
const MAX_EDGES: usize = 1 << 22;

pub(super) fn automaton(text: &str, circuit: &mut Circuit) -> Result<Automaton> {
    let inputs = circuit.inputs.clone();
    let scope = Scope::new(&inputs, "input");
    let mut builder = Builder { scope, circuit, edges: vec![Vec::new()], edge_count: 0 };
    let whole = builder.part(&expression::parse(text)?)?;
    builder.link(&[0], &whole.first)?;
    let mut accepting = vec![false; builder.edges.len()];
    accepting[0] = whole.may_be_empty;
    for state in whole.last {
        accepting[state] = true;
    }
    Ok(Automaton { starts: vec![0], accepting, edges: builder.edges })
}

/// How the words of a subexpression begin and end.
#[derive(Default)]
struct Part {
    may_be_empty: bool,
    first: Vec<(Lit, usize)>,
    last: Vec<usize>,
}

struct Builder<'a> {
    scope: Scope<'a>,
    circuit: &'a mut Circuit,
    edges: Vec<Vec<(Lit, usize)>>,
    edge_count: usize,
}

impl Builder<'_> {
    fn part(&mut self, expression: &Expression) -> Result<Part> {
        match expression {
            Expression::Letter(_) | Expression::Guard(_) => {
                self.either(std::slice::from_ref(expression))
            }
            Expression::Either(options) => self.either(options),
            Expression::Sequence(parts) => self.sequence(parts),
            Expression::Repeat { body, optional, looping } => {
                let part = self.part(body)?;
                if *looping {
                    self.link(&part.last, &part.first)?;
                }
                Ok(Part { may_be_empty: part.may_be_empty || *optional, ..part })
            }
        }
    }

    /// The options that are single letters share one state.
    fn either(&mut self, options: &[Expression]) -> Result<Part> {
        let (mut whole, mut letters) = (Part::default(), Vec::new());
        for option in options {
            let Circuit { aig, input_bits, .. } = self.circuit;
            match option {
                Expression::Letter(letter) => {
                    letters.push(self.scope.is_letter(letter, aig, input_bits)?)
                }
                Expression::Guard(guard) => {
                    letters.push(self.scope.condition(guard, aig, input_bits)?)
                }
                _ => {
                    let part = self.part(option)?;
                    whole.may_be_empty |= part.may_be_empty;
                    whole.first.extend(part.first);
                    whole.last.extend(part.last);
                }
            }
        }
        if !letters.is_empty() {
            whole.first.push((self.circuit.aig.any(letters), self.edges.len()));
            whole.last.push(self.edges.len());
            self.edges.push(Vec::new());
        }
        Ok(whole)
    }

    fn sequence(&mut self, parts: &[Expression]) -> Result<Part> {
        let mut whole = Part { may_be_empty: true, ..Part::default() };
        for part in parts {
            let part = self.part(part)?;
            self.link(&whole.last, &part.first)?;
            if whole.may_be_empty {
                whole.first.extend(part.first);
            }
            if !part.may_be_empty {
                whole.may_be_empty = false;
                whole.last.clear();
            }
            whole.last.extend(part.last);
        }
        Ok(whole)
    }

    fn link(&mut self, sources: &[usize], edges: &[(Lit, usize)]) -> Result<()> {
        self.edge_count = self.edge_count.saturating_add(sources.len().saturating_mul(edges.len()));
        if self.edge_count > MAX_EDGES {
            let message =
                format!("the expression's automaton passes the limit of {MAX_EDGES} edges");
            return Err(Fault::new(0, message));
        }
        for &source in sources.iter().filter(|_| !edges.is_empty()) {
            self.edges[source].extend(edges);
        }
        Ok(())
    }
}
