//! `--always` and `--valid`, by their definitions: a state remembers the last steps themselves.

use super::{Code, Table};
use std::fmt;

#[derive(Clone, Debug)]
pub enum Guard {
    Signal(String),
    /// The port's own member of the bus with this head and tail round the index.
    Own(String, String),
    Not(Box<Guard>),
    And(Box<Guard>, Box<Guard>),
    Or(Box<Guard>, Box<Guard>),
    Past(Box<Guard>),
}

#[derive(Clone, Debug, Default)]
pub struct Interface {
    pub always: Vec<Guard>,
    /// Outputs, each a `Signal` or an `Own`, with their guards.
    pub valid: Vec<(Guard, Guard)>,
}

impl Guard {
    /// Whether it holds for `port` in the last of `steps`.
    pub fn holds(&self, table: &Table, port: usize, steps: &[(Code, Code)]) -> bool {
        let Some((&(input, output), earlier)) = steps.split_last() else { return false };
        match self {
            Guard::Signal(_) | Guard::Own(..) => {
                let name = self.name(port);
                match table.inputs.names.iter().position(|known| *known == name) {
                    Some(bit) => input >> bit & 1 == 1,
                    None => output >> output_bit(table, &name) & 1 == 1,
                }
            }
            Guard::Not(inner) => !inner.holds(table, port, steps),
            Guard::And(a, b) => a.holds(table, port, steps) && b.holds(table, port, steps),
            Guard::Or(a, b) => a.holds(table, port, steps) || b.holds(table, port, steps),
            Guard::Past(inner) => inner.holds(table, port, earlier),
        }
    }

    /// How many earlier steps it reads.
    pub fn depth(&self) -> usize {
        match self {
            Guard::Signal(_) | Guard::Own(..) => 0,
            Guard::Not(inner) => inner.depth(),
            Guard::And(a, b) | Guard::Or(a, b) => a.depth().max(b.depth()),
            Guard::Past(inner) => 1 + inner.depth(),
        }
    }

    /// What it remembers of `steps`. States that agree in this have the same future.
    fn memory(&self, table: &Table, steps: &[(Code, Code)]) -> Vec<bool> {
        match self {
            Guard::Signal(_) | Guard::Own(..) => Vec::new(),
            Guard::Not(inner) => inner.memory(table, steps),
            Guard::And(a, b) | Guard::Or(a, b) => {
                [a.memory(table, steps), b.memory(table, steps)].concat()
            }
            Guard::Past(inner) => ports(table)
                .map(|port| inner.holds(table, port, steps))
                .chain(inner.memory(table, steps))
                .collect(),
        }
    }

    fn name(&self, port: usize) -> String {
        match self {
            Guard::Own(head, tail) => format!("{head}{port}{tail}"),
            other => other.to_string(),
        }
    }
}

fn ports(table: &Table) -> std::ops::Range<usize> {
    0..table.processes().max(1)
}

fn output_bit(table: &Table, name: &str) -> usize {
    table.outputs.names.iter().position(|known| known == name).unwrap()
}

impl fmt::Display for Guard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Guard::Signal(name) => write!(f, "{name}"),
            Guard::Own(head, _) => write!(f, "{}", head.trim_end_matches(['[', '_'])),
            Guard::Not(inner) => write!(f, "!{inner}"),
            Guard::And(a, b) => write!(f, "({a} & {b})"),
            Guard::Or(a, b) => write!(f, "({a} | {b})"),
            Guard::Past(inner) => write!(f, "past({inner})"),
        }
    }
}

impl Interface {
    /// The machine with its outputs masked, and then without the steps that are not allowed.
    pub fn applied_to(&self, table: &Table) -> Table {
        let guards = self.valid.iter().map(|valid| &valid.1).collect::<Vec<_>>();
        let masked = table.watched(&guards, |steps| {
            let hidden = self.valid.iter().flat_map(|(bus, guard)| {
                let invalid = ports(table).filter(|&port| !guard.holds(table, port, steps));
                invalid.map(|port| 1 << output_bit(table, &bus.name(port)))
            });
            Some(hidden.fold(steps[steps.len() - 1].1, |output, bit: Code| output & !bit))
        });
        masked.watched(&self.always.iter().collect::<Vec<_>>(), |steps| {
            let is_allowed = self
                .always
                .iter()
                .all(|guard| ports(table).all(|port| guard.holds(table, port, steps)));
            is_allowed.then_some(steps[steps.len() - 1].1)
        })
    }
}

impl Table {
    /// `output` gets a step with enough earlier ones for `guards`, and says what it writes, if allowed.
    pub fn watched(
        &self,
        guards: &[&Guard],
        mut output: impl FnMut(&[(Code, Code)]) -> Option<Code>,
    ) -> Table {
        let depth = guards.iter().map(|guard| guard.depth()).max().unwrap_or(0);
        // One history stands for all that the guards remember alike.
        let mut histories = rustc_hash::FxHashMap::default();
        let mut typical = |steps: &[(Code, Code)]| {
            let memory: Vec<bool> =
                guards.iter().flat_map(|guard| guard.memory(self, steps)).collect();
            histories
                .entry(memory)
                .or_insert_with(|| steps[steps.len().saturating_sub(depth)..].to_vec())
                .clone()
        };
        let starts: Vec<_> = self.starts.iter().map(|&state| (state, typical(&[]))).collect();
        let step = |(state, history): &(usize, Vec<(Code, Code)>), input: Code| {
            let edges = self.step(*state, input).filter_map(|(raw, to)| {
                let steps = [&history[..], &[(input, raw)]].concat();
                Some((output(&steps)?, (to, typical(&steps))))
            });
            edges.collect()
        };
        Table::explore(self.alphabets(), starts, step).0
    }
}
