//! Machines from states and edges.

use crate::design::Extract;
use crate::error::Error;
use crate::import::guards::printable;
use crate::import::script::{Script, spell_alphabet, spell_letter};
use crate::machine::Machine;
use crate::model::{Alphabet, Letter};
use rustc_hash::FxHashMap;

/// What one side of a table reads or writes.
#[derive(Clone, Debug)]
pub struct Symbols(Alphabet);

impl Symbols {
    /// A letter is any set of these signals.
    pub fn signals(names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self(Alphabet::signals(names))
    }

    /// A letter is one of these names.
    pub fn letters(names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self(Alphabet::letters(names))
    }
}

/// Builds a machine as an `.rsm` file describes one. A state exists once it has been named.
///
/// ```
/// use roundsym::{Letter, MachineBuilder, Symbols};
///
/// let requests = Symbols::signals(["r0", "r1", "r2"]);
/// let mut table = MachineBuilder::table("alarm", requests, Symbols::letters(["calm", "busy"]));
/// table.initial("watch");
/// table.edge_when("watch", "count(r) >= 2", "watch", &Letter::Named("busy".into()));
/// table.edge_when("watch", "else", "watch", &Letter::Named("calm".into()));
/// let machine = table.build()?;
/// # assert_eq!(machine.name(), "alarm");
/// # Ok::<(), roundsym::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct TableBuilder {
    name: String,
    header: Script,
    numbers: FxHashMap<String, usize>,
    /// Each state's name, and the positions of its edges.
    states: Vec<(String, Vec<usize>)>,
    /// Guard, target and output, as they are spelt.
    edges: Vec<[String; 3]>,
}

impl TableBuilder {
    pub(super) fn new(name: String, inputs: Symbols, outputs: Symbols) -> Self {
        let mut header = Script::default();
        header.line(0, format!("inputs {}", spell_alphabet(&inputs.0)));
        header.line(0, format!("outputs {}", spell_alphabet(&outputs.0)));
        Self { name, header, numbers: FxHashMap::default(), states: Vec::new(), edges: Vec::new() }
    }

    /// Makes `state` a start state. There may be several.
    pub fn initial(&mut self, state: &str) -> &mut Self {
        self.number(state);
        self.header.initial(0, state);
        self
    }

    /// Lets a state have no edge for a letter, which is then not allowed there.
    pub fn partial(&mut self) -> &mut Self {
        self.header.line(0, "partial");
        self
    }

    /// Lets a state have several edges for a letter, of which the machine takes any.
    pub fn nondeterministic(&mut self) -> &mut Self {
        self.header.line(0, "nondeterministic");
        self
    }

    /// Adds an edge for exactly the letter `input`.
    pub fn edge(&mut self, from: &str, input: &Letter, to: &str, output: &Letter) -> &mut Self {
        self.edge_when(from, &spell_letter(input), to, output)
    }

    /// Adds an edge for the letters that meet a guard, such as `r0 & !r1`, `*` or `else`.
    pub fn edge_when(&mut self, from: &str, guard: &str, to: &str, output: &Letter) -> &mut Self {
        let source = self.number(from);
        self.number(to);
        self.states[source].1.push(self.edges.len());
        self.edges.push([guard.to_owned(), to.to_owned(), spell_letter(output)]);
        self
    }

    /// The machine.
    ///
    /// # Errors
    /// If there is no start state, a name is unknown or a guard is malformed; or if, without
    /// leave, a state has no edge for some letter or has two that disagree.
    pub fn build(&self) -> Result<Machine, Error> {
        let mut script = self.header.clone();
        for (state, edges) in &self.states {
            script.state(0, state, None);
            for &edge in edges {
                let [guard, target, output] = &self.edges[edge];
                script.edge(edge + 1, guard, target, Some(output));
            }
        }
        let machine = script.read(&self.name).map_err(|(edge, problem)| {
            let place = if edge > 0 { format!("edge {edge}: ") } else { String::new() };
            Error::usage(place + &printable(&problem)).in_file(&self.name)
        })?;
        Ok(Machine::plain(Extract { format: "table", ..machine }))
    }

    fn number(&mut self, state: &str) -> usize {
        *self.numbers.entry(state.to_owned()).or_insert_with(|| {
            self.states.push((state.to_owned(), Vec::new()));
            self.states.len() - 1
        })
    }
}
