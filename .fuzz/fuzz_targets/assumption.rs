#![no_main]

use roundsym::{Assumption, Checker, Machine, Question};
use std::sync::LazyLock;

static MACHINES: LazyLock<[Machine; 2]> = LazyLock::new(|| {
    ["signals req[0] req[1] arrêt", "letters a b c"].map(|inputs| {
        let table = format!("inputs {inputs}\noutputs letters x\ninitial s\nstate s\n* -> s / x");
        Machine::from_bytes("machine", table.as_bytes()).expect("the table is well-formed")
    })
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(assumption) = Assumption::from_bytes("input", bytes) else { return };
    let checker = Checker::new().assume(assumption).budget(roundsym_fuzz::small_budget());
    for machine in &*MACHINES {
        _ = checker.check(&Question::simulation(machine, machine), 1);
    }
});
