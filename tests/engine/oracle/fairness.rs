//! The four figures and the lock-out by their definitions, on a listed graph of steps.

use super::endless::Steps;
use super::{Code, Guard, Table, Word, give_up_if};
use itertools::Itertools;
use roundsym::{Amount, Figure, Trace, Worst};
use std::collections::BTreeSet;

/// A table whose output codes also say, above the machine's own bits, who asks, who is granted
/// and which promises are kept.
pub struct Arbiter {
    pub table: Table,
    pub ports: usize,
    /// One for each guard and port.
    promises: usize,
}

impl Arbiter {
    pub fn new(table: &Table, request: &Guard, grant: &Guard, promises: &[Guard]) -> Self {
        let (ports, width) = (table.processes(), table.outputs.names.len());
        let guards = [request, grant].into_iter().chain(promises).collect_vec();
        let marked = table.watched(&guards, |steps| {
            let flags = guards
                .iter()
                .cartesian_product(0..ports)
                .map(|(guard, port)| guard.holds(table, port, steps));
            Some(
                steps[steps.len() - 1].1
                    + flags.positions(|is_true| is_true).map(|at| 1 << (width + at)).sum::<Code>(),
            )
        });
        Self { table: marked, ports, promises: promises.len() * ports }
    }

    fn asks(&self, output: Code, port: usize) -> bool {
        output >> (self.table.outputs.names.len() + port) & 1 == 1
    }

    fn granted(&self, output: Code, port: usize) -> i64 {
        i64::from(self.asks(output, self.ports + port))
    }

    fn grants(&self, output: Code) -> i64 {
        (0..self.ports).map(|port| self.granted(output, port)).sum()
    }

    pub fn can_ask(&self, port: usize) -> bool {
        self.table.edges.iter().flatten().any(|edge| self.asks(edge.output, port))
    }

    pub fn grants_several(&self) -> bool {
        self.table.edges.iter().flatten().any(|edge| self.grants(edge.output) > 1)
    }

    /// What a step adds to a count, or `None` if it ends the stretch.
    fn gain(&self, figure: Figure, port: usize, other: usize, output: Code) -> Option<i64> {
        let own = self.granted(output, port);
        match figure {
            _ if !self.asks(output, port) => None,
            Figure::Wait => (own == 0).then_some(1),
            Figure::Overtaken => (own == 0).then(|| self.grants(output)),
            Figure::Lag => Some(self.granted(output, other) - own),
            _ => Some(self.grants(output)),
        }
    }

    /// The steps that `test` takes. A step keeps the promises whose bits its output has.
    fn steps(&self, test: impl Fn(Code) -> bool) -> Steps {
        give_up_if(self.table.edges.len() > 150);
        let first = self.table.outputs.names.len() + 2 * self.ports;
        Steps::of(&self.table, test, ((1 << self.promises) - 1) << first)
    }

    /// Whether each state lies on a trace that counts.
    fn counting_states(&self) -> Vec<bool> {
        let endless = self.steps(|_| true).endless();
        endless.into_iter().map(|goes_on| goes_on || self.promises == 0).collect()
    }

    pub fn can_keep_promises(&self) -> bool {
        self.steps(|_| true).endless().into_iter().all(|goes_on| goes_on)
    }

    pub fn has_service(&self) -> bool {
        let endless = self.steps(|_| true).endless();
        self.table
            .edges
            .iter()
            .flatten()
            .any(|edge| endless[edge.to] && self.grants(edge.output) > 0)
    }

    /// The states from which no trace grants `port`.
    fn hopeless(&self, port: usize) -> Vec<bool> {
        let grants = |state: usize| {
            self.table.edges[state].iter().any(|edge| self.granted(edge.output, port) == 1)
        };
        let all = self.steps(|_| true);
        all.reaches
            .iter()
            .map(|row| !row.iter().positions(|&is_reached| is_reached).any(grants))
            .collect()
    }

    pub fn is_locked_out(&self, port: usize) -> bool {
        let asking = Steps::of(&self.table, |output| self.asks(output, port), 0).endless();
        self.hopeless(port).into_iter().zip(asking).any(|(is_hopeless, asks)| is_hopeless && asks)
    }

    /// The heaviest path on a trace that counts.
    fn heaviest(&self, weight: impl Fn(Code) -> Option<i64>) -> Amount {
        let counts = self.counting_states();
        let steps = self.steps(|output| weight(output).is_some());
        match steps.heaviest(&weight, |_, to| counts[to]) {
            Some(count) => Amount::Count(count),
            None if steps.has_a_fair_gain(&weight) => Amount::Unbounded,
            None => Amount::Finite,
        }
    }

    pub fn figure(&self, figure: Figure, port: usize) -> Amount {
        if figure != Figure::Share {
            let each = (0..self.ports)
                .map(|other| self.heaviest(|output| self.gain(figure, port, other, output)));
            let rank = |amount: &Amount| match amount {
                Amount::Count(count) => *count,
                Amount::Finite => u64::MAX - 1,
                _ => u64::MAX,
            };
            return each.max_by_key(rank).unwrap();
        }
        let asking = self.steps(|output| self.asks(output, port));
        // A simple cycle has at most so many grants, so adding them only breaks the tie at p/q itself.
        let most = (self.table.edges.len() * self.ports) as i64;
        let fractions = (1..=most)
            .flat_map(|q| (0..=q).map(move |p| (p, q)))
            .filter(|&(p, q)| num_integer::gcd(p, q) == 1);
        let fractions = fractions.sorted_by(|a, b| (a.0 * b.1).cmp(&(b.0 * a.1))).collect_vec();
        let is_below_all_cycles = |&(p, q): &(i64, i64)| {
            let weight = |output| {
                Some(
                    (p * self.gain(figure, port, 0, output)? - q * self.granted(output, port))
                        * (most + 1)
                        + self.grants(output),
                )
            };
            !asking.has_a_fair_gain(weight)
        };
        let least = fractions.get(fractions.partition_point(is_below_all_cycles));
        least.map_or(Amount::NoCycle, |&(p, q)| Amount::Fraction(p as u64, q as u64))
    }

    /// The marked outputs along `word`, which has to be a trace.
    fn marked(&self, word: &Word) -> Vec<Code> {
        let mut states: BTreeSet<usize> = self.table.starts.iter().copied().collect();
        let own = self.table.outputs.size() - 1;
        let step = |&(input, output): &(Code, Code)| {
            let steps = states
                .iter()
                .flat_map(|&state| self.table.step(state, input))
                .filter(|step| step.0 & own == output)
                .collect_vec();
            states = steps.iter().map(|step| step.1).collect();
            steps.iter().map(|step| step.0).collect_vec()
        };
        word.iter()
            .map(step)
            .map(|outputs| *outputs.iter().max().expect("the word is a trace"))
            .collect()
    }

    /// Asserts that the port asks in vain for as long as the loop is repeated, and that the steps
    /// before the stretch can lead to a state from which no trace grants it.
    pub fn audit_lock_out(&self, worst: &Worst) {
        let mut word = self.table.word(&worst.trace);
        let cycle = word[worst.loop_from.unwrap()..].to_vec();
        self.table.edges.iter().for_each(|_| word.extend(&cycle));
        let waits = |&output: &Code| self.gain(Figure::Wait, worst.port, 0, output).is_some();
        assert!(self.marked(&word)[worst.from..].iter().all(waits));
        let hopeless = self.hopeless(worst.port);
        assert!(self.states_after(&word[..worst.from]).into_iter().any(|state| hopeless[state]));
    }

    /// Asserts that `trace` can lead to a state from which the promises cannot be kept.
    pub fn audit_unkept(&self, trace: &Trace) {
        let endless = self.steps(|_| true).endless();
        assert!(
            self.states_after(&self.table.word(trace)).into_iter().any(|state| !endless[state])
        );
    }

    fn states_after(&self, word: &[(Code, Code)]) -> BTreeSet<usize> {
        let own = self.table.outputs.size() - 1;
        word.iter().fold(self.table.starts.iter().copied().collect(), |states, &(input, output)| {
            let steps = states.iter().flat_map(|&state| self.table.step(state, input));
            steps.filter(|step| step.0 & own == output).map(|step| step.1).collect()
        })
    }

    /// Asserts that the trace is one, that its loop can be repeated, and that it attains its amount.
    pub fn audit(&self, worst: &Worst) {
        let mut word = self.table.word(&worst.trace);
        let stretch = word[worst.from..].to_vec();
        let turns = worst.loop_from.map_or(1, |_| self.table.edges.len() + 2);
        (1..turns).for_each(|_| word.extend(&stretch));
        let outputs = &self.marked(&word)[worst.from..];
        let kept =
            outputs[outputs.len() - stretch.len()..].iter().fold(0, |all, output| all | output);
        let keeps_promises = self.steps(|_| true).are_kept_by(kept);
        assert!(worst.loop_from.is_none() || keeps_promises == (worst.amount != Amount::Finite));
        let turns = worst.pumped.map_or(turns, |_| 1);
        let outputs = &outputs[..worst.pumped.unwrap_or(outputs.len())];
        let gains = outputs.iter().map(|&output| {
            self.gain(worst.figure, worst.port, worst.other.unwrap_or(worst.port), output)
        });
        let total = gains.sum::<Option<i64>>().expect("the stretch is unbroken");
        assert_eq!(
            worst.loop_from,
            (!matches!(worst.amount, Amount::Count(_))).then_some(worst.from)
        );
        match worst.amount {
            Amount::Count(count) => assert_eq!(total, count as i64),
            Amount::Fraction(p, q) => {
                let own: i64 = outputs.iter().map(|&output| self.granted(output, worst.port)).sum();
                assert!(total > 0 && own * q as i64 == total * p as i64);
            }
            _ => assert!(total >= turns as i64),
        }
    }
}
