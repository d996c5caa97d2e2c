//! Embeds the checker: builds two arbiters in memory, and asks whether each is symmetric.

use roundsym::{Budget, Checker, Error, Machine, MachineBuilder, Question, Subject, Verdict, Wire};
use std::time::Duration;

const PORTS: usize = 5;

fn main() -> Result<(), Error> {
    let mut budget = Budget::default();
    budget.timeout = Some(Duration::from_secs(30));
    let checker = Checker::new().budget(budget).on_progress(|progress| {
        if let Some(k) = progress.k {
            eprintln!("k = {k}: {}", progress.activity);
        }
    });
    for machine in [token_ring()?, fixed_priority()?] {
        print!("{}: ", machine.name());
        match checker.least_k(&Question::symmetry(&machine))? {
            Verdict::Holds(proof) => println!("symmetric in rounds of {}", proof.k),
            Verdict::Unknown(unknown) => println!("unknown, as {}", unknown.reason),
            Verdict::Fails(counterexample) => {
                if let Subject::Permutation(permutation) = &counterexample.subject {
                    println!("never symmetric; {permutation} cannot match this trace:");
                }
                let trace = &counterexample.trace;
                for (input, output) in trace.input.iter().zip(&trace.output) {
                    println!("  {input} / {output}");
                }
            }
        }
    }
    Ok(())
}

/// A token moves on in every step, and only the port that has it can be granted.
fn token_ring() -> Result<Machine, Error> {
    let mut builder = MachineBuilder::new("token ring");
    let token: Vec<Wire> =
        (0..PORTS).map(|port| builder.latch(format!("token[{port}]"), Some(port == 0))).collect();
    for port in 0..PORTS {
        builder.set_next(token[(port + 1) % PORTS], token[port]);
        let request = builder.input(format!("req[{port}]"));
        let grant = builder.and(request, token[port]);
        builder.output(format!("gnt[{port}]"), grant);
    }
    builder.build()
}

/// The lowest port that asks is granted.
fn fixed_priority() -> Result<Machine, Error> {
    let mut builder = MachineBuilder::new("fixed priority");
    let mut taken = Wire::FALSE;
    for port in 0..PORTS {
        let request = builder.input(format!("req[{port}]"));
        let grant = builder.and(request, !taken);
        builder.output(format!("gnt[{port}]"), grant);
        taken = builder.or(taken, request);
    }
    builder.build()
}
