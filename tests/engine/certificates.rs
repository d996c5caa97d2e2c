//! `certify` accepts a certificate exactly if it is valid, as listing all states and inputs shows.

use crate::families::machine;
use crate::seeds::{Rng, Share};
use itertools::Itertools;
use roundsym::{Checker, Flaw, Machine, Question, Verdict, certify};
use roundsym_parsers::aiger;

/// An AIGER file in which the variables are the inputs, the latches and the gates, in sequence.
#[derive(Clone)]
struct Aiger {
    inputs: usize,
    /// The next value and the reset value.
    latches: Vec<[usize; 2]>,
    output: usize,
    gates: Vec<[usize; 2]>,
}

impl Aiger {
    fn read(binary: &[u8]) -> Self {
        let file = aiger::parse(binary).unwrap();
        Self {
            inputs: file.inputs.len(),
            latches: file
                .latches
                .iter()
                .map(|l| [l[1].value as usize, l[2].value as usize])
                .collect(),
            output: file.outputs[0].value as usize,
            gates: file.gates.iter().map(|g| [g.value[1] as usize, g.value[2] as usize]).collect(),
        }
    }

    fn text(&self) -> Vec<u8> {
        let (i, l, a) = (self.inputs, self.latches.len(), self.gates.len());
        let row = |([a, b], variable): (&[usize; 2], usize)| format!("{} {a} {b}\n", 2 * variable);
        let inputs = (1..=i).map(|variable| format!("{}\n", 2 * variable)).join("");
        let latches = self.latches.iter().zip(1 + i..).map(row).join("");
        let gates = self.gates.iter().zip(1 + i + l..).map(row).join("");
        format!("aag {} {i} {l} 1 {a}\n{inputs}{latches}{}\n{gates}", i + l + a, self.output).into()
    }

    /// The next state and the output.
    fn step(&self, state: usize, input: usize) -> (usize, bool) {
        let bits = |number: usize, count| (0..count).map(move |bit| number >> bit & 1 == 1);
        let leaves = bits(input, self.inputs).chain(bits(state, self.latches.len()));
        let mut values = [false].into_iter().chain(leaves).collect_vec();
        let read = |values: &[bool], literal: usize| values[literal / 2] != (literal % 2 == 1);
        for &[a, b] in &self.gates {
            values.push(read(&values, a) && read(&values, b));
        }
        let high = self.latches.iter().positions(|&[next, _]| read(&values, next));
        (high.map(|bit| 1 << bit).sum(), read(&values, self.output))
    }

    fn start(&self) -> usize {
        self.latches.iter().positions(|&[_, reset]| reset == 1).map(|bit| 1 << bit).sum()
    }

    /// The definition, for a witness with no further latches.
    fn is_certified_by(&self, witness: &Aiger) -> bool {
        let [states, inputs] = [self.latches.len(), self.inputs].map(|bits| 0..1_usize << bits);
        let is_low = |state| inputs.clone().all(|input| !witness.step(state, input).1);
        let is_low = states.clone().map(is_low).collect_vec();
        let keeps = |(state, input)| {
            let [(due, is_bad), (next, is_high)] = [self, witness].map(|c| c.step(state, input));
            next == due && (is_high || !is_bad && is_low[next])
        };
        self.start() == witness.start()
            && is_low[self.start()]
            && states.cartesian_product(inputs).all(keeps)
    }
}

fn files(machine: &Machine, k: usize) -> [Vec<u8>; 2] {
    let (checker, question) = (Checker::new(), Question::symmetry(machine));
    let Ok(Verdict::Holds(proof)) = checker.check(&question, k) else { panic!("it must hold") };
    [checker.miter(&question, &proof), checker.certificate(&question, &proof)].map(Result::unwrap)
}

#[test]
fn a_damaged_certificate_is_rejected_unless_it_is_still_valid() {
    let (mut rng, mut rejected, mut flaws) = (Rng::with_seed(0), Share::default(), Vec::new());
    for name in ["tdma", "elevator"] {
        let [miter, certificate] = files(&machine(name, 2), 2);
        let (plain, intact) = (Aiger::read(&miter), Aiger::read(&certificate));
        assert!(plain.is_certified_by(&intact));
        for _ in 0..100 {
            let mut damaged = intact.clone();
            let [gate, latch] =
                [damaged.gates.len(), damaged.latches.len()].map(|n| rng.usize(..n));
            match rng.usize(..8) {
                0 => damaged.latches[latch][rng.usize(..2)] ^= 1,
                1 => damaged.output = rng.usize(..=damaged.output),
                2 | 3 => damaged.gates[gate][rng.usize(..2)] = rng.usize(..2),
                _ => damaged.gates[gate][rng.usize(..2)] ^= 1,
            }
            let flaw = certify(&miter, &damaged.text()).unwrap();
            assert_eq!(flaw.is_none(), plain.is_certified_by(&damaged), "{flaw:?}");
            rejected.count(flaw.is_some());
            flaws.extend(flaw.as_ref().map(std::mem::discriminant));
        }
    }
    rejected.at_least(50, "damaged certificates that are rejected");
    assert_eq!(flaws.iter().unique().count(), 5, "a reset, a transition, and the three conditions");
}

/// One latch that stays low, and is the output.
const MITER: &str = "aag 2 1 1 1 0\n2\n4 4\n4\n";

#[test]
fn what_is_no_witness_circuit_proves_nothing() {
    let flaw = |text: &str| certify(MITER.as_bytes(), text.as_bytes()).unwrap();
    assert_eq!(flaw(MITER), None);
    assert_eq!(flaw("aag 2 0 1 1 0\n4 5\n4\n"), Some(Flaw::Shape));
    assert_eq!(flaw("aag 1 1 0 1 0\n2\n0\n"), Some(Flaw::Shape));
    assert_eq!(flaw("aag 2 1 1 1 0\n2\n4 4 4\n4\n"), Some(Flaw::Reset(0)));
    for malformed in [
        "",
        "aag 2 1 1 0 0\n2\n4 4\n",
        "aag 3 1 1 1 1\n2\n4 4\n6\n6 7 4\n",
        "aag 3 1 1 1 1\n2\n4 4\n4\n4 0 0\n",
        "aag 3 1 1 1 0\n2\n4 4\n6\n",
    ] {
        assert!(matches!(flaw(malformed), Some(Flaw::Malformed(_))), "{malformed}");
        assert!(certify(malformed.as_bytes(), MITER.as_bytes()).is_err(), "{malformed}");
    }
}

#[test]
fn a_witness_of_the_competition_is_checked_or_refused_but_never_called_invalid() {
    let answer = |text: &str| certify(MITER.as_bytes(), text.as_bytes());
    for valid in
        ["aag 1 0 1 1 0\n2 2\n2\n", "aag 3 2 1 1 0\n2\n4\n6 6\n6\n", &format!("{MITER}l0 = 4\n")]
    {
        assert_eq!(answer(valid), Ok(None), "{valid}");
    }
    for (unsupported, feature) in [
        ("aag 2 1 1 1 0 0 1\n2\n4 4\n4\n2\n", "constraints"),
        ("aag 3 1 2 1 0\n2\n4 4\n6 6 4\n4\n", "a reset function"),
        ("aag 3 1 2 1 0\n2\n4 5\n6 6\n6\nl1 = 4\n", "a mapping"),
        ("aag 3 1 2 1 0\n2\n4 5\n6 6\n6\nc\nMAPPING 1\n6 4\n", "a mapping"),
        ("aag 2 1 1 2 0\n2\n4 4\n4\n2\n", "several outputs"),
    ] {
        assert!(answer(unsupported).unwrap_err().message().contains(feature), "{unsupported}");
    }
}

#[test]
fn a_further_latch_may_help_but_starts_with_any_value_that_it_can() {
    let with_reset = |reset: u32| {
        let witness = format!("aag 4 1 2 1 1\n2\n4 4\n6 6 {reset}\n9\n8 5 7\n");
        certify(MITER.as_bytes(), witness.as_bytes()).unwrap()
    };
    assert_eq!([0, 1, 6].map(with_reset), [None, Some(Flaw::Initiation), Some(Flaw::Initiation)]);
}
