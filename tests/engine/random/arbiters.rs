//! Small arbiters. In a table without structure nearly every port starves, so most of these rotate.

use super::assumption::assumption;
use super::interface::{guard, interface};
use super::tables::{mutate, orbit, table};
use super::{one_in, pick};
use crate::case::Case;
use crate::oracle::{Alphabet, Ask, Code, Guard, Table, generated};
use crate::seeds::Rng;
use crate::text::Design;
use roundsym::Permutation;

pub fn arbiter(rng: &mut Rng) -> Case {
    let n = rng.usize(2..=3);
    let family = |head: &'static str| (0..n).map(move |port| format!("{head}{port}"));
    let inputs = Alphabet::signals(family("r").chain(one_in(rng, 3).then(|| "go".to_owned())));
    let alphabets = (&inputs, &Alphabet::signals(family("g")));
    let states = rng.usize(1..=4);
    let mut machine = match rng.usize(..6) {
        0 => table(rng, alphabets, states),
        1 => orbit(
            &table(rng, alphabets, states.min(2)),
            &generated(&[Permutation::from_cycles([&(0..n).collect::<Vec<_>>()[..]]).unwrap()], n),
        ),
        _ => round_robin(rng, alphabets, n),
    };
    if one_in(rng, 3) {
        mutate(rng, &mut machine);
    }
    let (promises, language) = (
        one_in(rng, 3).then(|| interface(rng, &machine)),
        one_in(rng, 4).then(|| assumption(rng, &inputs, 2)),
    );
    let case = Case::new(Ask::Symmetry, vec![Design::of_table(rng, machine)], 1).assuming(language);
    promises.into_iter().fold(case, Case::under)
}

/// A port may have several turns in a row, the pointer may overshoot, and two ports may win at once.
fn round_robin(rng: &mut Rng, alphabets: (&Alphabet, &Alphabet), n: usize) -> Table {
    let (is_weighted, stride, winners) =
        (one_in(rng, 3), pick(rng, &[1, 1, 1, 2]), pick(rng, &[1, 1, 2]));
    let turns: Vec<usize> =
        (0..n).map(|_| if is_weighted { rng.usize(1..=3) } else { 1 }).collect();
    let step = |&(first, used): &(usize, usize), input: Code| {
        let goes = alphabets.0.names.len() == n || input >> n == 1;
        let granted: Vec<usize> = (first..first + n)
            .map(|port| port % n)
            .filter(|port| goes && input >> port & 1 == 1)
            .take(winners)
            .collect();
        let next = match granted.last() {
            None => (first, used),
            Some(&last) if last == first && used + 1 < turns[last] => (first, used + 1),
            Some(&last) => ((last + stride) % n, 0),
        };
        vec![(granted.iter().map(|port| 1 << port).sum(), next)]
    };
    Table::explore(alphabets, [(0, 0)], step).0
}

/// Guards for `--eventually`. Most are about the consumer or the requests, and so can be kept.
pub fn promises(rng: &mut Rng, table: &Table) -> Vec<Guard> {
    let promise = |rng: &mut Rng| {
        let input = Guard::Signal(pick(rng, &table.inputs.names));
        match rng.usize(..6) {
            0 | 1 => Guard::Signal(table.inputs.names[table.inputs.names.len() - 1].clone()),
            2 => Guard::Not(input.into()),
            3 => Guard::Or(input.into(), guard(rng, table, true, 1).into()),
            _ => guard(rng, table, true, 2),
        }
    };
    (0..rng.usize(1..=2)).map(|_| promise(rng)).collect()
}

/// A request guard and a grant guard.
pub fn handshake(rng: &mut Rng, table: &Table) -> [Guard; 2] {
    ["r", "g"].map(|head| {
        let own = Guard::Own(head.into(), String::new());
        match rng.usize(..12) {
            0 => {
                Guard::And(own.into(), Guard::Not(Guard::Signal(format!("{head}1")).into()).into())
            }
            1..=3 => Guard::And(own.into(), guard(rng, table, true, 2).into()),
            _ => own,
        }
    })
}
