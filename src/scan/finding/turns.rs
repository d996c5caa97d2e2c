//! Whether every port keeps its grant for as long as it asks, or until some inputs end its turn.
//!
//! It has to be every port, whoever else asks. A fixed priority keeps the grant of its first port too, and
//! to count that as one turn would hide the very fault.

use super::bench::{Batch, Bench, Noise};
use crate::budget::{Meter, Work};
use crate::design::Direction;
use crate::inference::vocabulary::{Role, suggests};
use crate::logic::Lit;
use crate::model::Circuit;
use crate::scan::block::{Block, Scope};
use crate::scan::reading::{Reading, Term};
use itertools::Itertools;

/// For each port, a bit at the level at which it might keep a turn going.
type Hold = Vec<Term>;

/// Gives the ports of `reading` the ends of their turns, if they have turns. `places` are their positions in a
/// vector with `width` bits.
pub(super) fn add_ends(
    block: &Block,
    scope: usize,
    reading: &mut Reading,
    (places, width): (&[usize], usize),
    meter: &Meter,
) -> Work<()> {
    let own = &block.scopes[scope];
    let asking = reading.ports.iter().map(|port| port.request.clone()).collect_vec();
    let requests = reading.requests(own);
    let inputs = own.wires.iter().filter(|wire| wire.direction == Some(Direction::Input));
    let inputs = inputs.filter(|wire| [1, width].contains(&wire.bits.len())).map(|wire| {
        places.iter().map(|&place| &wire.bits[place.min(wire.bits.len() - 1)]).collect_vec()
    });
    let is_free = |bit: &&(String, Lit)| {
        bit.1.as_constant().is_none() && requests.iter().all(|own| own.node() != bit.1.node())
    };
    let grants =
        reading.ports.iter().flat_map(|port| &port.has).flat_map(|term| term.literals(own));
    let cone = block.behind(grants, |node| block.border(scope).contains_key(&node));
    let inputs = inputs.filter(|bits| bits.iter().any(|bit| cone.contains(&bit.1.node())));
    let holds = inputs.filter(|bits| bits.iter().all(is_free)).cartesian_product([false, true]);
    let holds = holds
        .map(|(bits, level)| bits.iter().map(|bit| Term::Bit(bit.0.clone(), level)).collect_vec());
    let holds = holds.chain([asking.iter().map(Term::negated).collect()]).collect_vec();

    let keeps = |holds: &[&Hold]| Rig::new(block, scope, reading, holds).keeps_every_turn(meter);
    let mut groups: Vec<Vec<&Hold>> = Vec::new();
    if keeps(&[])? {
        groups.push(vec![&asking]);
    } else if !reading.is_stateless {
        for hold in &holds {
            groups.extend(keeps(&[hold])?.then(|| vec![hold]));
        }
        let is_unanswered = |hold: &&Hold| matches!(&hold[0], Term::Bit(name, false) if suggests(name, Role::Answer));
        let unanswered = holds.iter().filter(is_unanswered).collect_vec();
        if groups.is_empty() && unanswered.len() > 1 && keeps(&unanswered)? {
            groups.push(unanswered);
        }
    }
    for (at, port) in reading.ports.iter_mut().enumerate() {
        port.ends = groups
            .iter()
            .map(|group| group.iter().map(|hold| hold[at].negated()).collect())
            .collect();
    }
    Ok(())
}

/// The scope alone, with the literals of each port.
struct Rig {
    circuit: Circuit,
    requests: Vec<Lit>,
    has: Vec<Lit>,
    /// Each with its port.
    holds: Vec<(usize, Lit)>,
}

impl Rig {
    fn new(block: &Block, scope: usize, reading: &Reading, holds: &[&Hold]) -> Self {
        let (own, ports): (&Scope, _) = (&block.scopes[scope], reading.ports.len());
        let has = reading
            .ports
            .iter()
            .map(|port| port.has.iter().flat_map(|term| term.literals(own)).collect_vec())
            .collect_vec();
        let held = holds.iter().flat_map(|hold| hold.iter().flat_map(|term| term.literals(own)));
        let requests = reading.requests(own);
        let roots = requests.iter().copied().chain(has.concat()).chain(held).collect_vec();
        let mut circuit =
            block.part(scope, |node| requests.iter().any(|own| own.node() == node), &roots);
        let mut values = std::mem::take(&mut circuit.output_bits).into_iter();
        let requests = values.by_ref().take(ports).collect();
        let has =
            has.iter().map(|terms| circuit.aig.all(values.by_ref().take(terms.len()))).collect();
        Self { circuit, requests, has, holds: (0..ports).cycle().zip(values).collect() }
    }

    /// A lock is mostly raised with the request, while a grant may not come at all without a `ready`.
    fn keeps_every_turn(&self, meter: &Meter) -> Work<bool> {
        match self.watch(true, meter)? {
            Some(keeps) => Ok(keeps),
            None => Ok(self.watch(false, meter)? == Some(true)),
        }
    }

    /// Each port asks alone until it has the grant, and then all ask. `None` if some port never has it.
    fn watch(&self, holds_from_the_start: bool, meter: &Meter) -> Work<Option<bool>> {
        let (ports, mut bench) = (self.requests.len(), Bench::new(&self.circuit));
        let mut was_granted = vec![false; ports];
        for batch in Batch::all(2 * ports).map(|batch| Batch { ports, ..batch }) {
            let (lanes_of, mut noise) =
                (batch.lanes_of_ports(), Noise::new(batch, self.circuit.input_bits.len(), true));
            let (mut begun, mut holding) = (0, if holds_from_the_start { u64::MAX } else { 0 });
            bench.reset();
            for _ in 0..batch.steps() {
                let mut granted = 0;
                // A turn that begins in this step is held in this step too.
                for _ in 0..2 {
                    let asks = self
                        .requests
                        .iter()
                        .zip(&lanes_of)
                        .map(|(&own, lanes)| (own, [lanes | begun, !(lanes | begun)]));
                    let holds =
                        self.holds.iter().map(|&(port, own)| (own, [lanes_of[port] & holding, 0]));
                    bench.evaluate(&noise, asks.chain(holds), meter)?;
                    granted = self
                        .has
                        .iter()
                        .zip(&lanes_of)
                        .fold(0, |any, (&has, lanes)| any | bench.lanes(has) & lanes);
                    holding |= granted;
                }
                if begun & !granted != 0 {
                    return Ok(Some(false));
                }
                begun = granted;
                bench.take_the_step(&mut noise);
            }
            was_granted
                .iter_mut()
                .zip(&lanes_of)
                .for_each(|(own, lanes)| *own |= begun & lanes != 0);
        }
        Ok((!was_granted.contains(&false)).then_some(true))
    }
}
