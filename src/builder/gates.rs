//! Machines from gates and latches.

use super::{Symbols, TableBuilder};
use crate::design::Extract;
use crate::error::Error;
use crate::import::guards::check_name;
use crate::logic::Lit;
use crate::machine::Machine;
use crate::model::{Alphabet, Circuit, Symbol};
use itertools::Itertools;
use std::ops::Not;
use std::sync::atomic::{AtomicU64, Ordering};

/// A Boolean value in one step of a machine under construction. `!wire` is its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Wire {
    lit: Lit,
    /// 0 for the constants, which fit every builder.
    builder: u64,
}

impl Wire {
    /// Always low.
    pub const FALSE: Wire = Wire { lit: Lit::FALSE, builder: 0 };
    /// Always high.
    pub const TRUE: Wire = Wire { lit: Lit::TRUE, builder: 0 };
}

impl Not for Wire {
    type Output = Wire;

    fn not(self) -> Wire {
        Wire { lit: !self.lit, ..self }
    }
}

/// Builds a machine from gates and latches; [`MachineBuilder::table`] builds one from states.
///
/// Names tell the process as they do in files: `req[2]` belongs to process 2. Mistakes are
/// reported by [`build`](Self::build).
///
/// ```
/// use roundsym::MachineBuilder;
///
/// // Two processes take turns.
/// let mut builder = MachineBuilder::new("turns");
/// let turn = builder.latch("turn", Some(false));
/// builder.set_next(turn, !turn);
/// for (process, its_turn) in [!turn, turn].into_iter().enumerate() {
///     let request = builder.input(format!("req[{process}]"));
///     let grant = builder.and(request, its_turn);
///     builder.output(format!("gnt[{process}]"), grant);
/// }
/// let machine = builder.build()?;
/// # assert_eq!(machine.name(), "turns");
/// # Ok::<(), roundsym::Error>(())
/// ```
#[derive(Debug)]
pub struct MachineBuilder {
    name: String,
    id: u64,
    circuit: Circuit,
    /// The first one.
    mistake: Option<&'static str>,
}

impl MachineBuilder {
    /// A circuit without signals. `name` is what messages call it.
    pub fn new(name: impl Into<String>) -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(1);
        let none = || Alphabet::of_signals(Vec::new());
        let id = NEXT_ID.fetch_add(1, Ordering::Relaxed);
        Self { name: name.into(), id, circuit: Circuit::new(none(), none()), mistake: None }
    }

    /// Begins a table of states instead.
    pub fn table(name: impl Into<String>, inputs: Symbols, outputs: Symbols) -> TableBuilder {
        TableBuilder::new(name.into(), inputs, outputs)
    }

    /// Adds an input signal.
    pub fn input(&mut self, name: impl Into<String>) -> Wire {
        let leaf = self.circuit.aig.leaf();
        self.circuit.inputs.symbols.push(Symbol::new(name));
        self.circuit.input_bits.push(leaf);
        self.wire(leaf)
    }

    /// Adds an output signal.
    pub fn output(&mut self, name: impl Into<String>, value: Wire) {
        let value = self.lit(value);
        self.circuit.outputs.symbols.push(Symbol::new(name));
        self.circuit.output_bits.push(value);
    }

    /// Adds a latch, which keeps its value until [`set_next`](Self::set_next) says otherwise.
    /// With `None`, it may start with either value.
    pub fn latch(&mut self, name: impl Into<String>, initial: Option<bool>) -> Wire {
        let leaf = self.circuit.add_latch(name, initial);
        self.wire(leaf)
    }

    /// Sets the value that a latch has in the next step.
    pub fn set_next(&mut self, latch: Wire, next: Wire) {
        let (latch, next) = (self.lit(latch), self.lit(next));
        match self.circuit.latches.binary_search_by_key(&latch, |latch| latch.value) {
            Ok(position) => self.circuit.set_next(position, &[next]),
            Err(_) => self.mistake = self.mistake.or(Some("`set_next` was given no latch")),
        }
    }

    /// A value that the machine picks anew in each step, unseen.
    pub fn choice(&mut self) -> Wire {
        let leaf = self.circuit.add_choices(1)[0];
        self.wire(leaf)
    }

    /// Allows only the steps in which `condition` is high, as an AIGER constraint does.
    pub fn constrain(&mut self, condition: Wire) {
        let condition = self.lit(condition);
        self.circuit.constrain(condition);
    }

    /// High if both are.
    pub fn and(&mut self, a: Wire, b: Wire) -> Wire {
        let (a, b) = (self.lit(a), self.lit(b));
        let gate = self.circuit.aig.and(a, b);
        self.wire(gate)
    }

    /// High if one or both are.
    pub fn or(&mut self, a: Wire, b: Wire) -> Wire {
        !self.and(!a, !b)
    }

    /// High if exactly one is.
    pub fn xor(&mut self, a: Wire, b: Wire) -> Wire {
        self.mux(a, !b, b)
    }

    /// `then` if `condition` is high, and else `otherwise`.
    pub fn mux(&mut self, condition: Wire, then: Wire, otherwise: Wire) -> Wire {
        let [condition, then, otherwise] = [condition, then, otherwise].map(|wire| self.lit(wire));
        let gate = self.circuit.aig.mux(condition, then, otherwise);
        self.wire(gate)
    }

    /// The machine.
    ///
    /// # Errors
    /// If a name is empty, has a control character, or is used twice among the inputs, the outputs
    /// or the latches; if a wire came from another builder; or if `set_next` was given no latch.
    pub fn build(self) -> Result<Machine, Error> {
        self.check().map_err(|problem| Error::usage(problem).in_file(&self.name))?;
        Ok(Machine::plain(Extract::new(self.name, "circuit", self.circuit)))
    }

    fn check(&self) -> Result<(), String> {
        let Circuit { inputs, outputs, latches, .. } = &self.circuit;
        let latches = latches.iter().map(|latch| latch.name.as_str()).collect_vec();
        for names in [inputs.names().collect(), outputs.names().collect(), latches] {
            names.iter().copied().try_for_each(check_name)?;
            if let Some(name) = names.iter().duplicates().next() {
                return Err(format!("the name `{name}` is used twice"));
            }
        }
        self.mistake.map_or(Ok(()), |mistake| Err(mistake.to_owned()))
    }

    fn wire(&self, lit: Lit) -> Wire {
        Wire { lit, builder: if lit.as_constant().is_some() { 0 } else { self.id } }
    }

    fn lit(&mut self, wire: Wire) -> Lit {
        if wire == self.wire(wire.lit) {
            return wire.lit;
        }
        self.mistake.get_or_insert("a wire came from another builder");
        Lit::FALSE
    }
}
