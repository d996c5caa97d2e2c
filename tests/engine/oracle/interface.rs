//! `--always`, `--within` and `--valid`, by their definitions: a state remembers the last steps themselves.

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
    /// The same as `Own`, but written with `[port]`.
    Indexed(String, String),
    /// Of a `Signal` or an `Indexed`.
    Stable(Box<Guard>),
    Pending(Box<Guard>, Box<Guard>),
    Owed(Box<Guard>, Box<Guard>, usize),
    /// A whole bus, by the head and the tail of its names, against a number or else the port.
    Compare(String, String, &'static str, Option<usize>),
}

#[derive(Clone, Debug, Default)]
pub struct Interface {
    pub always: Vec<Guard>,
    pub within: Vec<(u64, Guard)>,
    /// Outputs, each a `Signal` or an `Own`, with their guards.
    pub valid: Vec<(Guard, Guard)>,
}

impl Guard {
    /// Whether it holds for `port` in the last of `steps`.
    pub fn holds(&self, table: &Table, port: usize, steps: &[(Code, Code)]) -> bool {
        let Some((&(input, output), earlier)) = steps.split_last() else { return false };
        match self {
            Guard::Stable(inner) => {
                earlier.is_empty()
                    || inner.holds(table, port, steps) == inner.holds(table, port, earlier)
            }
            Guard::Pending(begins, ends) => (1..steps.len()).any(|then| {
                begins.holds(table, port, &steps[..then])
                    && (then..steps.len()).all(|since| !ends.holds(table, port, &steps[..since]))
            }),
            Guard::Owed(..) => self.count(table, port, earlier) > 0,
            Guard::Compare(head, tail, operator, number) => {
                let bit =
                    |at: usize| Guard::Own(head.clone(), tail.clone()).holds(table, at, steps);
                let value: usize = ports(table).map(|at| usize::from(bit(at)) << at).sum();
                let order = value.cmp(&number.unwrap_or(port));
                match *operator {
                    "==" => order.is_eq(),
                    "!=" => order.is_ne(),
                    "<" => order.is_lt(),
                    "<=" => order.is_le(),
                    ">" => order.is_gt(),
                    _ => order.is_ge(),
                }
            }
            Guard::Signal(_) | Guard::Own(..) | Guard::Indexed(..) => {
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

    /// What an `Owed` has counted in `steps`.
    fn count(&self, table: &Table, port: usize, steps: &[(Code, Code)]) -> usize {
        let Guard::Owed(opens, closes, most) = self else { unreachable!() };
        (1..=steps.len()).fold(0, |count, end| {
            let one_if = |guard: &Guard| usize::from(guard.holds(table, port, &steps[..end]));
            (count + one_if(opens)).saturating_sub(one_if(closes)).min(*most)
        })
    }

    pub fn reads_earlier_steps(&self) -> bool {
        match self {
            Guard::Signal(_) | Guard::Own(..) | Guard::Indexed(..) | Guard::Compare(..) => false,
            Guard::Not(inner) => inner.reads_earlier_steps(),
            Guard::And(a, b) | Guard::Or(a, b) => {
                a.reads_earlier_steps() || b.reads_earlier_steps()
            }
            Guard::Past(_) | Guard::Stable(_) | Guard::Pending(..) | Guard::Owed(..) => true,
        }
    }

    /// What it remembers of `steps`. States that agree in this have the same future.
    fn memory(&self, table: &Table, steps: &[(Code, Code)]) -> Vec<bool> {
        match self {
            Guard::Signal(_) | Guard::Own(..) | Guard::Indexed(..) | Guard::Compare(..) => {
                Vec::new()
            }
            Guard::Stable(inner) => ports(table)
                .map(|port| inner.holds(table, port, steps))
                .chain([steps.is_empty()])
                .collect(),
            Guard::Pending(begins, ends) => {
                let longer = [steps, &[(0, 0)]].concat();
                let own = ports(table).map(|port| self.holds(table, port, &longer));
                own.chain(begins.memory(table, steps)).chain(ends.memory(table, steps)).collect()
            }
            Guard::Owed(opens, closes, most) => {
                let counts = ports(table).map(|port| self.count(table, port, steps));
                let own = counts.flat_map(|count| (0..*most).map(move |level| count > level));
                own.chain(opens.memory(table, steps)).chain(closes.memory(table, steps)).collect()
            }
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
            Guard::Own(head, tail) | Guard::Indexed(head, tail) => format!("{head}{port}{tail}"),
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
            Guard::Indexed(head, _) => write!(f, "{}[port]", head.trim_end_matches(['[', '_'])),
            Guard::Stable(inner) => write!(f, "stable({inner})"),
            Guard::Pending(begins, ends) => write!(f, "pending({begins}, {ends})"),
            Guard::Owed(opens, closes, most) => write!(f, "owed({opens}, {closes}, {most})"),
            Guard::Compare(head, _, operator, number) => {
                let number = number.map_or("port".to_owned(), |number| format!("{number:#x}"));
                write!(f, "{} {operator} {number}", head.trim_end_matches(['[', '_']))
            }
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
        // A deadline is missed by one false step more than it allows.
        let deadlines = self.within.iter().map(|(steps, guard)| {
            let fails = || Box::new(Guard::Not(guard.clone().into()));
            let longer =
                |run: Box<Guard>, _| Box::new(Guard::And(fails(), Guard::Past(run).into()));
            Guard::Not((0..*steps).fold(fails(), longer))
        });
        let always: Vec<Guard> = self.always.iter().cloned().chain(deadlines).collect();
        masked.watched(&always.iter().collect::<Vec<_>>(), |steps| {
            let is_allowed =
                always.iter().all(|guard| ports(table).all(|port| guard.holds(table, port, steps)));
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
        // One history stands for all that the guards remember alike.
        let mut histories = rustc_hash::FxHashMap::default();
        let mut typical = |steps: &[(Code, Code)]| {
            let memory: Vec<bool> =
                guards.iter().flat_map(|guard| guard.memory(self, steps)).collect();
            histories.entry(memory).or_insert_with(|| steps.to_vec()).clone()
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
