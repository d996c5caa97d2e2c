//! Alphabets too wide to list or to count, with answers that the oracle still knows.
//!
//! Shared inputs that are copied to the outputs put a tag on each step. Once the steps of a round
//! can all have different tags, more tags change no verdict. So the oracle decides a circuit with
//! few such signals, and the engine the same circuit with many.

use crate::case::{Case, holds};
use crate::circuits::{Netlist, width_for};
use crate::oracle::Ask;
use crate::random::replicated;
use crate::seeds::{Rng, Share, for_cases, in_some_modes};
use crate::text::{Design, ascii};
use roundsym::{Budget, Limit, Verdict};
use std::time::Duration;

fn tagged(mut net: Netlist, signals: usize) -> Netlist {
    for name in ('a'..).take(signals) {
        let tag = net.input(format!("tag_{name}"));
        net.outputs.push((format!("echo_{name}"), tag));
    }
    net
}

fn tagged_case(rng: &mut Rng) -> Case {
    let (logic, k) = (rng.u64(..), if rng.usize(..4) == 0 { 3 } else { 2 });
    let (ask, machines) = if rng.bool() { (Ask::Symmetry, 1) } else { (Ask::Simulation, 2) };
    let design = |_| {
        // Two circuits with the same logic seldom differ.
        let logic = logic.wrapping_add(rng.usize(..2) as u64);
        let net = replicated(rng, logic, 2, k);
        Design {
            text: ascii(&tagged(net.clone(), 7)),
            ..Design::of_netlist(&tagged(net, width_for(k)))
        }
    };
    Case::new(ask, (0..machines).map(design).collect(), k)
}

#[test]
fn many_tags_give_the_same_verdicts_as_few() {
    let mut held = [Share::default(), Share::default()];
    for_cases(16, tagged_case, |case| {
        in_some_modes(case, |modes| {
            // Wide outputs in letter mode can take long, and speed is not the subject here.
            let mut budget = Budget::default();
            budget.timeout = Some(Duration::from_secs(1));
            let verdict =
                case.checker(modes).budget(budget).check(&case.question(), case.k).unwrap();
            let is_late =
                matches!(&verdict, Verdict::Unknown(unknown) if unknown.limit == Limit::Time);
            let expected = case.problem.holds(case.k, modes);
            assert!(is_late || holds(&verdict) == expected, "WRONG VERDICT: {verdict:?}");
            held[0].count(!is_late && expected);
            held[1].count(!is_late && !expected);
        });
    });
    held[0].at_least(15, "queries that hold");
    held[1].at_least(15, "queries that fail");
}
