//! The paper's machines at any size, as `.rsm` text.

use itertools::Itertools;

/// Checks that each of `n` processes works once a round: in any order, or else in ascending order.
/// A breach is reported at the end of the round.
pub fn monitor(n: usize, ordered: bool) -> String {
    let letters = (0..n).map(|process| format!("p{process}")).join(" ");
    let mut text = format!("inputs letters {letters}\noutputs letters safe error\ninitial seen0\n");
    let (all, doomed) = ((1usize << n) - 1, |steps: usize| format!("doomed{steps}"));
    for seen in (0..all).filter(|seen| !ordered || (seen + 1).is_power_of_two()) {
        text += &format!("state seen{seen} / safe\n");
        for process in (0..n).filter(|p| seen >> p & 1 == 0).take(if ordered { 1 } else { n }) {
            text += &format!("  p{process} -> seen{}\n", (seen | 1 << process) % all);
        }
        if ordered || seen != 0 {
            text += &format!("  else -> {}\n", doomed(seen.count_ones() as usize + 1));
        }
    }
    for steps in 1..=n {
        let output = if steps < n { "safe" } else { "error" };
        text +=
            &format!("state {} / {output}\n  * -> {}\n", doomed(steps), doomed(n.min(steps + 1)));
    }
    text
}

/// A machine that echoes (1 2 … m)*, and one that writes i in blocks as long as the i-th prime.
pub fn primes(m: usize) -> [String; 2] {
    let letters = (1..=m).join(" ");
    let head = format!("inputs letters {letters}\noutputs letters {letters}\ninitial s1\n");
    let mut echo = head.clone() + "partial\n";
    let mut blocks = head + "state s1\n";
    blocks.extend((1..=m).map(|i| format!("  {i} -> s{i}_1 / {i}\n")));
    for (i, prime) in (1..=m).zip([2, 3, 5, 7, 11]) {
        echo += &format!("state s{i}\n  {i} -> s{} / {i}\n", i % m + 1);
        for written in 1..prime {
            let next =
                if written + 1 < prime { format!("s{i}_{}", written + 1) } else { "s1".into() };
            blocks += &format!("state s{i}_{written}\n  * -> {next} / {i}\n");
        }
    }
    [echo, blocks]
}

/// On a clock, writes the letters of `word`, and then for ever those from position `repeat` on.
pub fn metronome(word: &str, repeat: usize) -> String {
    let state = |(at, letter): (usize, char)| {
        let next = if at + 1 < word.len() { at + 1 } else { repeat };
        format!("state s{at}\n  * -> s{next} / {letter}\n")
    };
    "inputs letters tick\noutputs letters a b\ninitial s0\n".to_owned()
        + &word.char_indices().map(state).join("")
}
