//! Every circuit family at growing numbers of ports, until it takes too long.

use crate::circuits::FAMILIES;
use crate::harness::Harness;

const PORTS: [usize; 7] = [8, 16, 32, 64, 100, 128, 256];
const LIMIT: f64 = 10.0;

pub fn run(harness: &mut Harness) {
    for mode in ["letter", "uniform", "signal"] {
        let mut columns = vec!["Family".to_owned(), "Verdict".to_owned()];
        columns.extend(PORTS.map(|n| format!("n = {n}")));
        let method = format!("`sym -k n --mode {mode}` at n ports, with {LIMIT} s for each.");
        harness.table(&format!("Growing circuits, {mode} mode"), &method, &columns);
        for family in FAMILIES {
            if !harness.wants("scaling", &format!("{}/{mode}", family.name)) {
                continue;
            }
            let expected = if family.holds(mode.parse().unwrap()) { "holds" } else { "fails" };
            let mut cells = vec![family.name.to_owned(), expected.to_owned()];
            for n in PORTS {
                let arguments = format!("sym {} -k {n} --mode {mode}", harness.circuit(family, n));
                let answer = harness.expect(&arguments, LIMIT, expected);
                if answer.text != expected {
                    cells.push(answer.text);
                    break;
                }
                cells.push(answer.cost.to_string());
            }
            cells.resize(columns.len(), String::new());
            harness.row(&cells);
        }
    }
}
