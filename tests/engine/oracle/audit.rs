//! Checks everything that an answer claims, and panics at the first claim that is false.

use super::inclusion::first_failure_under;
use super::matching::last_counts;
use super::problem::Obligation;
use super::rounds::Lens;
use super::{Ask, Code, Problem, Table, equivalent, reach};
use itertools::Itertools;
use roundsym::{
    Counterexample, Letter, Mismatch, Mode, Modes, Proof, Reordering, Subject, Trace, Verdict,
};

#[derive(Clone, Copy)]
pub struct Audit<'p> {
    pub problem: &'p Problem,
    pub k: usize,
    pub modes: Modes,
    /// Whether the tables number their states as the files do.
    pub names_states: bool,
}

impl Audit<'_> {
    /// The verdict must be known, and true.
    pub fn verdict(&self, verdict: &Verdict) {
        match verdict {
            Verdict::Holds(proof) => self.proof(proof),
            Verdict::Fails(counterexample) => self.counterexample(counterexample),
            Verdict::Unknown(unknown) => panic!("no verdict: {unknown:?}"),
        }
    }

    pub fn proof(&self, proof: &Proof) {
        let failure = self.problem.first_failure(self.k, self.modes);
        assert_eq!(failure, None, "WRONG VERDICT: this many rounds refute {proof:?}");
        assert_eq!(proof.k, self.k);
        assert_eq!(proof.vacuous, self.problem.is_vacuous(self.k), "vacuity");
        if self.problem.ask != Ask::Symmetry {
            let checked = |subject: &Subject| proof.checks.iter().any(|c| c.subject == *subject);
            assert!(self.problem.subjects().iter().all(checked), "{proof:?} leaves one out");
        }
        for check in &proof.checks {
            if let Some(reordering) = &check.reordering {
                self.reordering(&self.problem.obligation(&check.subject), reordering);
            }
        }
    }

    fn reordering(&self, obligation: &Obligation, reordering: &Reordering) {
        let orders = [Some(reordering.input.clone()), reordering.output.clone()];
        for order in orders.iter().flatten() {
            assert!(order.iter().copied().sorted().eq(0..self.k), "{order:?} is no reordering");
        }
        let counted = orders[1].is_none();
        assert!(!counted || self.modes.output != Mode::Uniform, "uniform outputs were counted");
        let output = if counted { self.modes.output } else { Mode::Uniform };
        let left = obligation.source.permuted(&obligation.permutation);
        let lens = Lens::new(&left, self.k, Modes { input: Mode::Uniform, output });
        let failure = first_failure_under(&left, &obligation.target, lens, &[orders]);
        assert_eq!(failure, None, "{reordering:?} does not serve every word");
    }

    /// `trace` must be whole rounds of the subject's source that its target cannot match.
    pub fn unmatched(&self, subject: &Subject, trace: &Trace) {
        assert!(self.problem.subjects().contains(subject), "{subject:?} was not asked");
        let obligation = self.problem.obligation(subject);
        let word = obligation.source.word(trace);
        assert!(
            !word.is_empty() && word.len().is_multiple_of(self.k),
            "not whole rounds: {trace:?}"
        );
        assert!(obligation.source.has_trace(&word), "not a trace in the assumption: {trace:?}");
        let matched =
            reach(&obligation.target, &obligation.wanted(&word), self.k, self.modes).matched;
        assert!(!matched, "WRONG VERDICT: {trace:?} has a match for {subject:?}");
    }

    pub fn counterexample(&self, found: &Counterexample) {
        assert_eq!(found.k, self.k);
        self.unmatched(&found.subject, &found.trace);
        let obligation = self.problem.obligation(&found.subject);
        let word = obligation.source.word(&found.trace);
        let wanted = obligation.wanted(&word);
        assert_eq!(obligation.source.word(&found.wanted), wanted, "the permuted trace");
        self.start(found, &word);

        // An assumption may stop an attempt at any time between the moment that it is hopeless and
        // the end of the word. So "cannot" is held against `target`, "can" against `free_target`.
        let [bound, free] = [&obligation.target, &obligation.free_target]
            .map(|table| reach(table, &wanted, self.k, self.modes));
        assert!(
            found.round < wanted.len() / self.k && found.round <= free.rounds,
            "late: {found:?}"
        );
        if found.mismatch == Mismatch::Assumption {
            return assert!(free.matched, "the assumption is not to blame: {found:?}");
        }
        assert!(found.round >= bound.rounds, "that round can be matched: {found:?}");
        let prefix = &wanted[..(found.round + 1) * self.k];
        self.mismatch(&obligation, prefix, found);
        if let Some(instead) = &found.instead {
            self.instead(&obligation.free_target, prefix, instead);
        }
    }

    /// The tests name the states of a table `s0`, `s1` and so on.
    fn start(&self, found: &Counterexample, word: &[(Code, Code)]) {
        let Some(Letter::Named(name)) = found.start.as_ref().filter(|_| self.names_states) else {
            return;
        };
        let Some(Ok(state)) = name.strip_prefix('s').map(str::parse) else { return };
        let table = &self.problem.tables[usize::from(found.subject == Subject::RightByLeft)];
        assert!(table.starts.contains(&state), "{name} is no start state");
        let from_there = Table { starts: vec![state], ..table.clone() };
        assert!(from_there.has_trace(word), "the trace does not start in {name}");
    }

    fn mismatch(&self, obligation: &Obligation, prefix: &[(Code, Code)], found: &Counterexample) {
        let Obligation { target, free_target, .. } = obligation;
        let possible = |table: &Table| last_counts(table, prefix, self.k, self.modes);
        let counting = Lens::new(target, self.k, Mode::Signal.into());
        let [_, wanted] = counting.summary(&prefix[prefix.len() - self.k..]);
        let is_true = match &found.mismatch {
            Mismatch::Inputs => possible(target).is_empty() && found.instead.is_none(),
            Mismatch::Counts(counts) => {
                let names = target.outputs.countable();
                let has_them = |tally: &Vec<u16>| {
                    let count =
                        |name: &String| tally[names.iter().position(|n| n == name).unwrap()];
                    counts.iter().all(|(name, times)| usize::from(count(name)) == *times)
                };
                has_them(&wanted)
                    && !possible(target).iter().any(has_them)
                    && found.instead.is_some()
            }
            Mismatch::Letters => possible(free_target).contains(&wanted),
            Mismatch::OneOrder => {
                let [input, output] =
                    [self.modes.input, self.modes.output].map(|m| m.max(Mode::Letter));
                reach(free_target, prefix, self.k, Modes { input, output }).matched
            }
            // Machines that the oracle can list are small enough to be explained.
            _ => false,
        };
        assert!(is_true, "the mismatch is not as stated: {found:?}");
    }

    fn instead(&self, table: &Table, prefix: &[(Code, Code)], instead: &Trace) {
        let word = table.word(instead);
        assert!(word.len() == prefix.len() && table.has_trace(&word), "no trace: {instead:?}");
        let earlier = prefix.len() - self.k;
        let [inputs, _] = equivalent(table, [&word, prefix], self.k, self.modes);
        let [_, outputs] =
            equivalent(table, [&word[..earlier], &prefix[..earlier]], self.k, self.modes);
        assert!(inputs && outputs, "it does not keep up: {instead:?}");
    }
}
