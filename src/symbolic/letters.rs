//! Finds out whether few letters, or few classes of letters, matter on a wide alphabet.

use super::{Bdd, Layout, Style, variable_order};
use crate::budget::{Meter, Work};
use crate::logic::{Aig, Bits, Lit};
use crate::model::Circuit;
use rustc_hash::FxHashMap;

/// The letters that `circuit` can write, or `None` if there are more than `most`.
pub(crate) fn output_letters(
    circuit: &Circuit,
    most: usize,
    meter: &Meter,
) -> Work<Option<Vec<Bits>>> {
    let latched = circuit.with_outputs_latched();
    let layout = Layout::new(&latched, Style::ByProcess, meter)?;
    let space = &layout.space;
    let outputs = layout.next(&latched.latches[circuit.latches.len()..]);
    let mut parts = layout.equations(&outputs, &layout.evaluate(circuit, &circuit.output_bits)?)?;
    parts.extend(layout.evaluate(circuit, &circuit.aig.conjuncts(circuit.allowed))?);
    let hidden = layout.variables(
        &[circuit.state(), circuit.input_bits.clone(), circuit.choices.clone()].concat(),
    );
    let mut unlisted = space.product(&layout.reachable(circuit, 1)?, parts, &hidden)?;
    let mut letters = Vec::new();
    while !unlisted.is_empty() && letters.len() < most {
        let letter = unlisted.pick(false).of(&outputs);
        unlisted = space.and_not(&unlisted, &space.point(&outputs, &letter))?;
        letters.push(letter);
    }
    Ok(unlisted.is_empty().then_some(letters))
}

/// Divides the letters that `left` can read into classes, such that `right` treats the members of
/// a class alike in every state. Each class is built in `aig`, over `letter`, and comes with one
/// member. `None` if there are more than `most`.
pub(crate) fn input_classes(
    [left, right]: [&Circuit; 2],
    most: usize,
    (aig, letter): (&mut Aig, &[Lit]),
    meter: &Meter,
) -> Work<Option<Vec<(Lit, Bits)>>> {
    let (joint, [left, mut right]) = Circuit::side_by_side(left, right);
    let order =
        variable_order(&joint, Style::ByProcess, meter)?.into_iter().map(|placed| placed.leaf);
    let layout = Layout::in_order(&joint, order, meter)?;
    let space = &layout.space;
    let inputs = layout.variables(&joint.input_bits);
    let hidden = layout.variables(&[joint.state(), joint.choices.clone()].concat());
    let mut unclassed = space.exists(&layout.evaluate_one(&left, left.allowed)?, &hidden)?;
    let allowed = right.allowed;
    let effects = [right.next_state(), right.output_bits.clone(), vec![Lit::TRUE]].concat();
    let effects: Vec<Lit> =
        effects.into_iter().map(|effect| right.aig.and(effect, allowed)).collect();
    let effects = layout.evaluate(&right, &effects)?;
    let mut classes: Vec<(Bdd, Bits)> = Vec::new();
    while !unclassed.is_empty() {
        if classes.len() == most {
            return Ok(None);
        }
        let member = unclassed.pick(false);
        let mut agreements = Vec::new();
        for effect in &effects {
            let on_member = space.restrict(effect, &inputs, &member.of(&inputs))?;
            agreements.push(space.differ_exists(effect, &on_member, &hidden)?.not());
        }
        let class = space.product(&unclassed, agreements, &[])?;
        unclassed = space.and_not(&unclassed, &class)?;
        classes.push((class, layout.values(&member, &joint.input_bits)));
    }
    let bits = joint.input_bits.iter().zip(letter);
    let literals: FxHashMap<usize, Lit> =
        bits.filter_map(|(&leaf, &bit)| Some((layout.variables(&[leaf]).pop()?, bit))).collect();
    let build = |(class, member): (Bdd, Bits)| (class.to_aig(aig, |var| literals[&var]), member);
    Ok(Some(classes.into_iter().map(build).collect()))
}
