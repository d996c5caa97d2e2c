//! AIGER files as circuits. Inputs, latches and outputs keep the file's order.

use super::aiger_names::Names;
use crate::design::Extract;
use crate::logic::{Aig, Lit};
use crate::model::{Alphabet, Circuit};
use crate::spec::Setting::Observe;
use roundsym_parsers::aiger::{self, File, Literal};
use roundsym_parsers::{Fault, Result, Spanned};
use rustc_hash::FxHashMap;

pub(super) fn read(name: &str, bytes: &[u8]) -> Result<Extract> {
    let file = aiger::parse(bytes)?;
    let Names { inputs, latches, outputs, bad, mut notes } = Names::of(&file)?;
    let (output_symbols, output_literals): (Vec<_>, Vec<_>) = outputs.into_iter().unzip();
    let mut circuit =
        Circuit::new(Alphabet::of_signals(inputs), Alphabet::of_signals(output_symbols));
    let mut variables = Variables::new(&file);
    for (&literal, &leaf) in file.inputs.iter().zip(&circuit.input_bits) {
        variables.define(literal, Definition::Built(leaf))?;
    }
    for (&[own, _, reset], name) in file.latches.iter().zip(latches) {
        let leaf = circuit.add_latch(name, initial_value(own, reset)?);
        variables.define(own, Definition::Built(leaf))?;
    }
    variables.build_gates(&file, &mut circuit.aig)?;

    let next: Vec<Literal> = file.latches.iter().map(|&[_, next, _]| next).collect();
    circuit.set_next(0, &variables.values(&next)?);
    circuit.output_bits = variables.values(&output_literals)?;
    circuit.allowed = circuit.aig.all(variables.values(&file.constraints)?);
    if !file.bad.is_empty() {
        notes.push(format!(
            "bad-state properties do not affect traces; `{Observe}` makes them outputs"
        ));
    }
    let mut justice = variables.values(&file.liveness)?;
    let fairness = justice.split_off(justice.len() - file.fairness_count).into_iter().enumerate();
    let fairness: Vec<_> =
        fairness.map(|(at, value)| (format!("fairness constraint {at}"), value)).collect();
    if !justice.is_empty() {
        notes.push("the justice properties do not affect traces".into());
    }
    if !fairness.is_empty() {
        notes.push("the fairness constraints are promises for the figures of `fair`, and affect nothing else".into());
    }
    let bad_states = bad.into_iter().zip(variables.values(&file.bad)?).collect();
    let mut extract = Extract { bad_states, fairness, ..Extract::new(name, "AIGER", circuit) };
    extract.notes.remarks(notes);
    Ok(extract)
}

fn initial_value(own: Literal, reset: Literal) -> Result<Option<bool>> {
    match reset.value {
        0 | 1 => Ok(Some(reset.value == 1)),
        value if value == own.value => Ok(None),
        value => Err(reset.fault(format!(
            "the reset value of latch {0} is the literal {value}, but AIGER 1.9 allows only 0, 1, \
             or {0} for an uninitialised latch",
            own.value
        ))),
    }
}

#[derive(Clone, Copy)]
enum Definition {
    Built(Lit),
    /// The gate at this position in the file.
    Waiting(u32),
    /// A gate whose operands are being built.
    Open,
}

/// A list for the indices that a file without gaps uses, and a map for any beyond.
struct Variables {
    dense: Vec<Option<Definition>>,
    sparse: FxHashMap<u32, Option<Definition>>,
}

impl Variables {
    fn new(file: &File) -> Self {
        let count = 1 + file.inputs.len() + file.latches.len() + file.gates.len();
        Self { dense: vec![None; count], sparse: FxHashMap::default() }
    }

    fn insert(&mut self, variable: u32, definition: Definition) -> Option<Definition> {
        let dense = self.dense.get_mut(variable as usize);
        dense.unwrap_or_else(|| self.sparse.entry(variable).or_default()).replace(definition)
    }

    fn get(&self, variable: u32) -> Option<Definition> {
        *self.dense.get(variable as usize).or_else(|| self.sparse.get(&variable))?
    }

    fn define(&mut self, literal: Literal, definition: Definition) -> Result<()> {
        let value = literal.value;
        if value < 2 || value % 2 == 1 {
            let message = format!("only an even literal above 0 can be defined, not {value}");
            return Err(literal.fault(message));
        }
        match self.insert(value / 2, definition) {
            Some(_) => Err(literal.fault(format!("literal {value} is defined twice"))),
            None => Ok(()),
        }
    }

    fn definition(&self, literal: u32, at: usize) -> Result<Definition> {
        let found = match literal / 2 {
            0 => Some(Definition::Built(Lit::FALSE)),
            variable => self.get(variable),
        };
        match found {
            Some(Definition::Built(lit)) => Ok(Definition::Built(lit.negated_if(literal % 2 == 1))),
            Some(gate) => Ok(gate),
            None => Err(Fault::new(at, format!("literal {literal} is no input, latch or gate"))),
        }
    }

    /// Operands first, in whatever order the file has them. A chain may be too long to recurse on.
    fn build_gates(&mut self, file: &File, aig: &mut Aig) -> Result<()> {
        for (gate, position) in file.gates.iter().zip(0..) {
            let own = Spanned { at: gate.at, value: gate.value[0] };
            self.define(own, Definition::Waiting(position))?;
        }
        let mut path = Vec::new();
        for root in &file.gates {
            path.push(root);
            while let Some(&gate) = path.last() {
                let [own, a, b] = gate.value;
                match [self.definition(a, gate.at)?, self.definition(b, gate.at)?] {
                    [Definition::Built(a), Definition::Built(b)] => {
                        self.insert(own / 2, Definition::Built(aig.and(a, b)));
                        path.pop();
                    }
                    [Definition::Waiting(operand), _] | [_, Definition::Waiting(operand)] => {
                        self.insert(own / 2, Definition::Open);
                        path.push(&file.gates[operand as usize]);
                    }
                    _ => return Err(gate.fault(format!("gate {own} depends on itself"))),
                }
            }
        }
        Ok(())
    }

    fn values(&self, literals: &[Literal]) -> Result<Vec<Lit>> {
        let value = |literal: &Literal| match self.definition(literal.value, literal.at)? {
            Definition::Built(lit) => Ok(lit),
            _ => unreachable!("every gate has been built"),
        };
        literals.iter().map(value).collect()
    }
}
