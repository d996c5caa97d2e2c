//! The complete method for letter and uniform sides: let the right machine use a set of orders.
//!
//! Inclusion under some orders implies inclusion under all. A word that escapes the set is matched
//! by SAT: either it is a counterexample, or its match shows a new order. As there are finitely
//! many orders, that ends.

use super::inclusion::{Automaton, Inclusion};
use super::{Method, Outcome, Tally, same_order};
use crate::answer;
use crate::budget::{Meter, Stop, Work};
use crate::evidence::{Order, find_match, identity, orders_between, word_of};
use crate::logic::{Lit, bits_for};
use crate::model::{Alphabet, Circuit, Mode, Query, Run};
use crate::safety::Engine;
use crate::symbolic::{Layout, Stepper, Style, variable_order};
use itertools::Itertools;

/// How the rounds of one side, the inputs or the outputs, are compared.
enum Comparison {
    /// The label is the counts.
    Counts(Tally),
    /// The label is the letters, and the right machine has them in one of these orders.
    Orders(Vec<Order>, Mode),
}

pub(super) struct Reorderings;

impl Method for Reorderings {
    fn name(&self) -> &'static str {
        "reorderings"
    }

    fn decide(&self, query: &Query, _: Engine, meter: &Meter) -> Work<Outcome> {
        decide(query, meter)
    }
}

fn decide(query: &Query, meter: &Meter) -> Work<Outcome> {
    meter.announce(Some(query.k), "sets of reorderings");
    let comparison = |alphabet: &Alphabet, mode: Mode| {
        // Beside a uniform side, a narrow letter side is counted, which spares listing its orders.
        let narrow =
            mode == Mode::Letter && query.modes.has_uniform_side() && alphabet.width() <= 3;
        Ok(match query.k > 1 && (mode == Mode::Signal || narrow) {
            true => Comparison::Counts(Tally::by_fields(alphabet, mode)?),
            false => Comparison::Orders(vec![identity(query.k)], mode),
        })
    };
    let mut sides = [
        comparison(&query.left.inputs, query.modes.input)?,
        comparison(&query.left.outputs, query.modes.output)?,
    ];
    while let Some(run) = find_escape(query, &sides, meter)? {
        if query.k == 1 {
            return Ok(Outcome::Fails(run));
        }
        let unreplayable = || Stop::Inconsistent("a run cannot be replayed".into());
        let (word, _) = word_of(query.left, &run, meter).ok_or_else(unreplayable)?;
        let Some(answer) = find_match(query, &word, meter)? else {
            return Ok(Outcome::Fails(run));
        };
        let (answer, _) = word_of(query.right, &answer, meter).ok_or_else(unreplayable)?;
        let mut learnt = false;
        for (side, (from, to)) in
            sides.iter_mut().zip([(word.inputs, answer.inputs), (word.outputs, answer.outputs)])
        {
            if let Comparison::Orders(known, mode) = side {
                let before = known.len();
                *known = known
                    .drain(..)
                    .chain(orders_between(&from, &to, query.k, *mode))
                    .unique()
                    .collect();
                learnt |= known.len() > before;
            }
        }
        if !learnt {
            return Err(Stop::Inconsistent("a word escapes the orders that match it".into()));
        }
    }
    Ok(match &sides {
        _ if query.k == 1 => Outcome::Holds(answer::Method::FixedReordering, Some(same_order(1))),
        [Comparison::Counts(_), Comparison::Counts(_)] => {
            Outcome::Holds(answer::Method::Counters, None)
        }
        _ => Outcome::Holds(answer::Method::SetOfReorderings, None),
    })
}

/// A run of the left circuit that the right cannot match with the orders of `sides`.
fn find_escape(query: &Query, sides: &[Comparison; 2], meter: &Meter) -> Work<Option<Run>> {
    let left = RoundCircuit::new(query, sides, false, meter)?;
    let right = RoundCircuit::new(query, sides, true, meter)?;
    let (joint, [left_part, right_part]) = Circuit::side_by_side(&left.circuit, &right.circuit);
    let order =
        variable_order(&joint, Style::ByProcess, meter)?.into_iter().map(|placed| placed.leaf);
    let layout = Layout::in_order(&joint, order, meter)?;
    let automaton = |part: &Circuit| {
        let relation = Stepper::new(&layout, part).relation(&layout.reachable(part, 1)?)?;
        Automaton::new(&layout, part, relation)
    };
    let (space, labels) = (&layout.space, &layout.variables(&joint.input_bits));
    let inclusion =
        Inclusion { space, left: &automaton(&left_part)?, right: &automaton(&right_part)?, labels };
    let Some(passages) = inclusion.find_unmatched()? else {
        return Ok(None);
    };
    let stepper = Stepper::new(&layout, &left_part);
    let mut run = Run { start: passages[0].from.clone(), ..Run::default() };
    for passage in passages {
        let from = space.point(&layout.now(&left_part.latches), &passage.from);
        let round = stepper
            .run_to(&[space.and(&from, &space.point(labels, &passage.label))?], &passage.to)?;
        run.append(left.steps(&round));
    }
    Ok(Some(run))
}

/// A circuit that takes a whole round in one step. It reads the round's label and writes nothing.
struct RoundCircuit {
    circuit: Circuit,
    /// What the original circuit reads and picks in each step.
    inputs: Vec<Vec<Lit>>,
    choices: Vec<Vec<Lit>>,
}

impl RoundCircuit {
    fn new(query: &Query, sides: &[Comparison; 2], is_right: bool, meter: &Meter) -> Work<Self> {
        let (part, k) = (if is_right { query.right } else { query.left }, query.k);
        let mut circuit = Circuit::new(Alphabet::anonymous([]), Alphabet::anonymous([]));
        let state = circuit.adopt_state(part);
        let mut label = |side: &Comparison, alphabet: &Alphabet| -> Vec<Vec<Lit>> {
            match side {
                Comparison::Counts(tally) => tally
                    .processes()
                    .map(|process| circuit.add_inputs(vec![process; bits_for(k + 1)]))
                    .collect(),
                Comparison::Orders(..) => {
                    (0..k).map(|_| circuit.add_inputs(alphabet.bit_processes())).collect()
                }
            }
        };
        let mut labels = [label(&sides[0], &part.inputs), label(&sides[1], &part.outputs)];
        for (side, letters) in sides.iter().zip(&mut labels).filter(|_| is_right) {
            if let Comparison::Orders(orders, mode) = side {
                *letters = in_any_order(&mut circuit, letters, orders, *mode);
            }
        }
        let inputs = match sides[0] {
            Comparison::Counts(_) => {
                (0..k).map(|_| circuit.add_choices(part.inputs.width())).collect()
            }
            Comparison::Orders(..) => labels[0].clone(),
        };
        let choices = (0..k).map(|_| circuit.add_choices(part.choices.len())).collect_vec();
        let round = part.unroll(&mut circuit.aig, &state, (&inputs, &choices), meter)?;
        circuit.set_next(0, &round.end);
        circuit.constrain(round.allowed);
        for ((side, label), letters) in sides.iter().zip(labels).zip([&inputs, &round.outputs]) {
            let actual = match side {
                Comparison::Counts(tally) => tally.counts(&mut circuit.aig, letters, meter)?.0,
                Comparison::Orders(..) => letters.clone(),
            };
            let labelled = circuit.aig.equal(&actual.concat(), &label.concat());
            circuit.constrain(labelled);
        }
        Ok(Self { circuit, inputs, choices })
    }

    /// The steps of the original circuit in the one step of `round`.
    fn steps(&self, round: &Run) -> Run {
        let leaves = self.circuit.input_bits.iter().chain(&self.circuit.choices);
        let values: rustc_hash::FxHashMap<&Lit, &bool> =
            leaves.zip(round.inputs[0].iter().chain(&round.choices[0])).collect();
        let read = |steps: &[Vec<Lit>]| {
            steps.iter().map(|step| step.iter().map(|leaf| *values[leaf]).collect()).collect()
        };
        Run { start: round.start.clone(), inputs: read(&self.inputs), choices: read(&self.choices) }
    }
}

/// `letters` in one of `orders`, which is picked in each round, or in uniform mode at the start.
fn in_any_order(
    circuit: &mut Circuit,
    letters: &[Vec<Lit>],
    orders: &[Order],
    mode: Mode,
) -> Vec<Vec<Lit>> {
    let width = bits_for(orders.len());
    let selector = match mode {
        Mode::Uniform => (0..width).map(|_| circuit.add_latch("", None)).collect(),
        _ => circuit.add_choices(width),
    };
    // Numbers past the end stand for the last order.
    let order = |number: usize| &orders[number.min(orders.len() - 1)];
    let mut bit = |t: usize, bit: usize| {
        let options = (0..1 << width).map(|number| letters[order(number)[t]][bit]).collect_vec();
        circuit.aig.select(&selector, &options)
    };
    (0..letters.len()).map(|t| (0..letters[t].len()).map(|index| bit(t, index)).collect()).collect()
}
