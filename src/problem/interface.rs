//! What a design's neighbours promise, and when its outputs mean something.

use super::guards::{Condition, Lowering, ports_of_promise};
use super::{Problem, signal_names};
use crate::error::{Error, Result};
use crate::logic::Lit;
use crate::model::{Circuit, Symbol};
use crate::names::Lookups;
use crate::spec::{Guard, Interface, Setting};
use itertools::Itertools;

/// The guards of `valid` read the outputs as the design drives them, and the promises read
/// them as `valid` leaves them.
pub(super) fn apply(
    problem: &mut Problem,
    interface: &Interface,
    lookups: &mut Lookups,
) -> Result<()> {
    if interface.guards().next().is_none() {
        return Ok(());
    }
    problem.keep_origin();
    let (mut lowering, mut masks) = (Lowering::new(problem), Vec::new());
    for (bus, guard) in &interface.valid {
        let outputs = signal_names(&lowering.problem.circuit.outputs);
        let bits = lookups.select((Setting::Valid, "output signal"), bus, outputs);
        if !bits.is_empty() {
            let condition = for_every_port(&mut lowering, guard, interface)?;
            for bit in bits {
                let symbol = &lowering.problem.circuit.outputs.symbols[bit];
                masks.push((bit, for_signal(&condition, symbol, &guard.text)?));
            }
        }
    }
    mask(problem, &masks)?;
    let mut lowering = Lowering::new(problem);
    for guard in &interface.always {
        let condition = for_every_port(&mut lowering, guard, interface)?;
        let circuit = &mut lowering.problem.circuit;
        let everywhere = circuit.aig.all(condition.values());
        circuit.constrain(everywhere);
    }
    for &(steps, ref guard) in &interface.within {
        for_every_port(&mut lowering, guard, interface)?.map(|port, value| {
            let name = format!(
                "since({}){}",
                guard.text,
                port.map(|port| format!("[{port}]")).unwrap_or_default()
            );
            set_deadline(&mut lowering.problem.circuit, &name, value, steps);
            value
        });
    }
    Ok(())
}

/// Counts the steps since `value` was true, and forbids one more after `steps` of them.
fn set_deadline(circuit: &mut Circuit, name: &str, value: Lit, steps: u64) {
    let (first, width) = (circuit.latches.len(), u64::BITS - steps.leading_zeros());
    let count = (0..width)
        .map(|bit| circuit.add_latch(format!("{name}[{bit}]"), Some(false)))
        .collect_vec();
    let is_due =
        circuit.aig.has_value(&count, &(0..width).map(|bit| steps >> bit & 1 == 1).collect_vec());
    let raised = circuit.aig.increment(&count, Lit::TRUE);
    let next = raised.into_iter().map(|bit| circuit.aig.and(!value, bit)).collect_vec();
    circuit.set_next(first, &next);
    let is_in_time = circuit.aig.or(value, !is_due);
    circuit.constrain(is_in_time);
}

fn for_every_port(
    lowering: &mut Lowering,
    guard: &Guard,
    interface: &Interface,
) -> Result<Condition> {
    let ports = match &interface.port_numbers {
        _ if !guard.has_port() => return lowering.lower(guard, None),
        Some(given) => given.clone(),
        None => ports_of_promise(guard, &lowering.scope, &lowering.problem.circuit)?,
    };
    lowering.lower(guard, Some(&ports))
}

fn for_signal(condition: &Condition, symbol: &Symbol, text: &str) -> Result<Lit> {
    condition.of(symbol.port.as_ref().map(|port| port.process)).ok_or_else(|| {
        Error::usage(format!(
            "`{}`: `{text}` has a value for each port, but `{}` belongs to none of them; for \
             \"some port\", write `count(BUS) > 0`",
            Setting::Valid,
            symbol.name
        ))
    })
}

/// Each of `masks` is an output and when it counts.
fn mask(problem: &mut Problem, masks: &[(usize, Lit)]) -> Result<()> {
    let circuit = &mut problem.circuit;
    for &(bit, valid) in masks {
        circuit.output_bits[bit] = circuit.aig.and(circuit.output_bits[bit], valid);
        problem.taps.validity.push((circuit.outputs.symbols[bit].name.clone(), valid));
    }
    // An id that is 0 would name process 0, so it needs an output that says when it names nobody.
    for index in 0..circuit.outputs.ids.len() {
        let id = circuit.outputs.ids[index].clone();
        let masks_of =
            |bit: usize| masks.iter().filter(move |mask| mask.0 == bit).map(|mask| mask.1);
        let own = id.bits.iter().map(|&bit| circuit.aig.all(masks_of(bit))).all_equal_value();
        let own = own.map_err(|_| {
            Error::usage(format!("`{}` covers only a part of the id `{}`", Setting::Valid, id.name))
        })?;
        let named =
            circuit.aig.and(own, id.valid.map_or(Lit::TRUE, |bit| circuit.output_bits[bit]));
        for &bit in &id.bits {
            circuit.output_bits[bit] = circuit.aig.and(circuit.output_bits[bit], named);
        }
        if masks_of(id.bits[0]).next().is_some() {
            circuit.outputs.ids[index].valid = Some(circuit.output_bits.len());
            let mut name = format!("valid({})", id.name);
            while circuit.outputs.names().contains(&name.as_str()) {
                name.push('\'');
            }
            circuit.outputs.symbols.push(Symbol::shared(name));
            circuit.output_bits.push(named);
        }
    }
    Ok(())
}
