//! Traces as value change dumps, for a waveform viewer. A step is one period of `clock`.

use crate::answer::{Counterexample, Mapping, Trace, Worst};
use crate::error::Result;
use crate::logic::{Bits, to_bits};
use crate::machine::Machine;
use crate::model::{Alphabet, Letter};
use itertools::Itertools;
use std::io;
use vcd::{IdCode, ReferenceIndex, SimulationCommand, TimescaleUnit, Value, VarType, Writer};

const NANOSECONDS_PER_STEP: u64 = 10;

impl Counterexample {
    /// A VCD file with the scopes `trace` and, for the latches of `machine`, `state`. If they
    /// apply, `wanted` has the permuted trace and `instead` what the matching machine does.
    ///
    /// # Errors
    /// If this is no trace of `machine`.
    pub fn vcd(&self, machine: &Machine) -> Result<Vec<u8>> {
        let (run, steps) = self.replayed_on(machine)?;
        let states = std::iter::once(run.start).chain(steps.into_iter().map(|step| step.next));
        let states = states.take(run.inputs.len()).collect_vec();
        let state = match machine.problem.source.state_names() {
            Some(names) => {
                let name = |state: &Bits| {
                    crate::design::state_name(names, state).cloned().unwrap_or_default()
                };
                vec![Wave::text("state", states.iter().map(name))]
            }
            None => buses(
                &machine.circuit().latches.iter().map(|l| l.name.as_str()).collect_vec(),
                &states,
            ),
        };
        let mut scopes = vec![("trace", waves(machine, &self.trace)), ("state", state)];
        scopes.extend(
            (!self.wanted.has_letters_of(&self.trace))
                .then(|| ("wanted", waves(machine, &self.wanted))),
        );
        scopes.extend(self.instead.iter().map(|instead| ("instead", waves(machine, instead))));
        let failing = (0..states.len()).map(|step| vec![step / self.k == self.round]);
        let marks = vec![Wave::bits("unmatched", None, failing)];
        Ok(dump(states.len(), Some(self.k), marks, &scopes))
    }
}

impl Mapping {
    /// A VCD file with the scopes `given`, `wanted` if that differs, and `matched` if there is a
    /// match. `machine` is either machine of the question, and `k` the round length.
    pub fn vcd(&self, machine: &Machine, k: usize) -> Vec<u8> {
        let mut scopes = vec![("given", waves(machine, &self.given))];
        scopes
            .extend((self.wanted != self.given).then(|| ("wanted", waves(machine, &self.wanted))));
        scopes.extend(self.matched.iter().map(|matched| ("matched", waves(machine, matched))));
        dump(self.given.input.len(), Some(k), Vec::new(), &scopes)
    }
}

impl Trace {
    /// A VCD file with the signals of `machine` in the scope `trace`, in rounds of `k` if given.
    pub fn vcd(&self, machine: &Machine, k: Option<usize>) -> Vec<u8> {
        dump(self.input.len(), k, Vec::new(), &[("trace", waves(machine, self))])
    }
}

impl Worst {
    /// A VCD file with the signals of `machine` in the scope `trace`. The wire `stretch` is high in
    /// the steps that attain the figure, and is called `loop` if they are a cycle. A lock-out has the wire
    /// `locked_out` too.
    pub fn vcd(&self, machine: &Machine) -> Vec<u8> {
        let steps = self.trace.input.len();
        let name = if self.loop_from.is_some() { "loop" } else { "stretch" };
        let mark = |name: &str, from: usize| {
            Wave::bits(name, None, (0..steps).map(|step| vec![step >= from]))
        };
        let mut marks = vec![mark(name, self.loop_from.unwrap_or(self.from))];
        marks.extend(self.is_lock_out.then(|| mark("locked_out", self.from)));
        dump(steps, None, marks, &[("trace", waves(machine, &self.trace))])
    }
}

struct Wave {
    name: String,
    range: Option<ReferenceIndex>,
    /// One for each step. After the last, the wave is undefined.
    samples: Vec<Sample>,
}

#[derive(PartialEq)]
enum Sample {
    /// Lowest first.
    Bits(Bits),
    Text(String),
}

impl Wave {
    fn bits(name: &str, range: Option<ReferenceIndex>, values: impl Iterator<Item = Bits>) -> Self {
        Self { name: token(name), range, samples: values.map(Sample::Bits).collect() }
    }

    fn text(name: &str, values: impl Iterator<Item = String>) -> Self {
        let samples = values.map(|text| Sample::Text(token(&text))).collect();
        Self { name: token(name), range: None, samples }
    }

    fn declare(&self, writer: &mut Writer<impl io::Write>) -> io::Result<IdCode> {
        let (kind, width) = match self.samples.first() {
            Some(Sample::Text(_)) => (VarType::String, 1),
            Some(Sample::Bits(bits)) => (VarType::Wire, bits.len()),
            None => (VarType::Wire, 1),
        };
        writer.add_var(kind, width as u32, &self.name, self.range)
    }

    fn write(
        &self,
        writer: &mut Writer<impl io::Write>,
        id: IdCode,
        step: usize,
    ) -> io::Result<()> {
        let before = step.checked_sub(1).and_then(|earlier| self.samples.get(earlier));
        match (before, self.samples.get(step)) {
            (before, now) if before == now => Ok(()),
            (_, Some(Sample::Bits(bits))) if bits.len() == 1 => writer.change_scalar(id, bits[0]),
            (_, Some(Sample::Bits(bits))) => {
                writer.change_vector(id, bits.iter().rev().map(|&bit| bit.into()))
            }
            (_, Some(Sample::Text(text))) => writer.change_string(id, text),
            (Some(Sample::Text(_)), None) => writer.change_string(id, "-"),
            (_, None) => writer.change_vector(id, [Value::X]),
        }
    }
}

/// VCD has no quotes: a name ends at white space, and `$` begins a keyword.
fn token(name: &str) -> String {
    let escape = |byte: u8| match byte.is_ascii_graphic() && !b"$%\\".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    if name.is_empty() { "%".to_owned() } else { name.bytes().map(escape).collect() }
}

fn waves(machine: &Machine, trace: &Trace) -> Vec<Wave> {
    let side = |name: &str, alphabet: &Alphabet, word: &[Letter]| {
        if !alphabet.is_signals {
            return vec![Wave::text(name, word.iter().map(Letter::to_string))];
        }
        let positions = alphabet.positions();
        let levels = |letter: &Letter| {
            let mut bits = vec![false; alphabet.width()];
            if let Letter::Signals(high) = letter {
                high.iter()
                    .filter_map(|name| positions.get(name.as_str()))
                    .for_each(|&p| bits[p] = true);
            }
            bits
        };
        buses(&alphabet.names().collect_vec(), &word.iter().map(levels).collect_vec())
    };
    let mut waves = side("input", &machine.circuit().inputs, &trace.input);
    waves.extend(side("output", &machine.circuit().outputs, &trace.output));
    if !trace.inner.is_empty() {
        waves.extend(side("inner", &machine.problem.inner_alphabet(), &trace.inner));
    }
    waves
}

/// One wave for each signal, but one for all of `req[0]`, `req[1]`, … if no index is missing.
fn buses(names: &[&str], steps: &[Bits]) -> Vec<Wave> {
    let split = |position: usize| {
        let (bus, index) = names[position].strip_suffix(']')?.rsplit_once('[')?;
        Some((bus, (index.parse::<i32>().ok()?, position)))
    };
    let mut members = (0..names.len()).filter_map(split).into_group_map();
    members.values_mut().for_each(|bits| bits.sort_unstable());
    members.retain(|bus, bits| {
        let is_whole = bits.iter().tuple_windows().all(|(a, b)| a.0.checked_add(1) == Some(b.0));
        is_whole && bits.len() > 1 && !bus.is_empty()
    });
    let wave = |position: usize| match split(position)
        .and_then(|(bus, _)| members.get_key_value(bus))
    {
        None => Some(Wave::bits(names[position], None, steps.iter().map(|s| vec![s[position]]))),
        Some((bus, bits)) => (bits[0].1 == position).then(|| {
            let range = ReferenceIndex::Range(bits[bits.len() - 1].0, bits[0].0);
            let value = |step: &Bits| bits.iter().map(|bit| step[bit.1]).collect();
            Wave::bits(bus, Some(range), steps.iter().map(value))
        }),
    };
    (0..names.len()).filter_map(wave).collect()
}

fn dump(
    steps: usize,
    k: Option<usize>,
    mut marks: Vec<Wave>,
    scopes: &[(&str, Vec<Wave>)],
) -> Vec<u8> {
    if let Some(k) = k.filter(|&k| k > 0) {
        let number = (0..steps).map(|step| to_bits(step / k + 1, 32));
        marks.insert(0, Wave::bits("round", None, number));
        marks
            .insert(1, Wave::bits("round_start", None, (0..steps).map(|step| vec![step % k == 0])));
    }
    let mut bytes = Vec::new();
    write(&mut Writer::new(&mut bytes), steps, &marks, scopes).expect("a vector takes any write");
    bytes
}

fn write(
    writer: &mut Writer<impl io::Write>,
    steps: usize,
    marks: &[Wave],
    scopes: &[(&str, Vec<Wave>)],
) -> io::Result<()> {
    writer.version(concat!("roundsym ", env!("CARGO_PKG_VERSION")))?;
    writer.timescale(1, TimescaleUnit::NS)?;
    writer.add_module("roundsym")?;
    let clock = writer.add_wire(1, "clock")?;
    let mut declared = Vec::new();
    for wave in marks {
        declared.push((wave.declare(writer)?, wave));
    }
    for (scope, waves) in scopes {
        writer.add_module(scope)?;
        for wave in waves {
            declared.push((wave.declare(writer)?, wave));
        }
        writer.upscope()?;
    }
    writer.upscope()?;
    writer.enddefinitions()?;
    for step in 0..steps {
        let time = step as u64 * NANOSECONDS_PER_STEP;
        writer.timestamp(time)?;
        if step == 0 {
            writer.begin(SimulationCommand::Dumpvars)?;
        }
        writer.change_scalar(clock, true)?;
        declared.iter().try_for_each(|(id, wave)| wave.write(writer, *id, step))?;
        if step == 0 {
            writer.end()?;
        }
        writer.timestamp(time + NANOSECONDS_PER_STEP / 2)?;
        writer.change_scalar(clock, false)?;
    }
    writer.timestamp(steps as u64 * NANOSECONDS_PER_STEP)
}
