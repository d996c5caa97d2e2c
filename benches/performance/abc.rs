//! roundsym, which has to find the reordering, beside ABC, which is given it.

use crate::circuits::{Family, width_for};
use crate::harness::{Harness, find_tool};
use crate::measure::{self, Measurement};
use crate::miter::{Counter, miter};
use std::path::Path;

const LIMIT: f64 = 60.0;

const METHOD: &str = "`sym -k n` beside ABC's `scleanup; dprove` on one miter for both generators, \
    a round to a step, with the reordering built in. In the first miter the slot counter is \
    replaced by its value between rounds and constants are folded; in the second it stays a \
    register. Writing a miter is not timed. A ratio is roundsym's slower mode over ABC.";

fn prove(
    harness: &Harness,
    abc: &Path,
    family: &Family,
    n: usize,
    counter: Counter,
) -> Measurement {
    let file = harness.file("miter.aig", miter(family, n, counter).aiger(true));
    let command =
        [abc.display().to_string(), "-c".into(), format!("read {file}; scleanup; dprove")];
    let cost = measure::median(harness.folder(), &command, LIMIT);
    // ABC exits with 0 whatever it finds.
    if let Some(output) = &cost.output {
        let proved =
            ["Networks are equivalent", "UNSATISFIABLE"].iter().any(|s| output.contains(s));
        assert_eq!(proved, family.holds(Default::default()), "{}-{n}: {output}", family.name);
    }
    cost
}

pub fn run(harness: &mut Harness) {
    let columns = [
        "Circuit",
        "letter",
        "uniform",
        "ABC, counter given",
        "Ratio",
        "ABC, counter kept",
        "Ratio",
    ];
    harness.table("Beside ABC", METHOD, &columns);
    let abc = find_tool("ROUNDSYM_ABC", &["berkeley-abc", "abc"]);
    // `needle` is not symmetric: it shows that a miter can fail.
    for (name, sizes) in [
        ("tdma", &[16, 32, 64, 128][..]),
        ("batch", &[16, 32, 64, 128]),
        ("crossed", &[50]),
        ("throttled", &[50]),
        ("needle", &[50]),
    ] {
        for &n in sizes {
            let (family, row) = (Family::named(name), format!("{name}-{n}"));
            if !harness.wants("abc", &row) {
                continue;
            }
            let (file, mut cells, mut slower) = (harness.circuit(family, n), vec![row], Some(0.0));
            for mode in ["letter", "uniform"] {
                let expected = if family.holds(mode.parse().unwrap()) { "holds" } else { "fails" };
                let answer =
                    harness.expect(&format!("sym {file} -k {n} --mode {mode}"), LIMIT, expected);
                slower =
                    slower.filter(|_| answer.text == expected).map(|s| answer.cost.seconds.max(s));
                cells.push(format!("{}: {}", answer.text, answer.cost));
            }
            for counter in [Counter::Given(width_for(n)), Counter::Kept] {
                let cost = abc.as_ref().map(|abc| prove(harness, abc, family, n, counter));
                let proved = cost.as_ref().filter(|cost| cost.output.is_some());
                let ratio =
                    slower.zip(proved).map(|(ours, abc)| format!("{:.2}", ours / abc.seconds));
                cells.push(cost.map_or("skipped: needs ABC".into(), |cost| cost.to_string()));
                cells.push(ratio.unwrap_or_default());
            }
            harness.row(&cells);
        }
    }
}
