//! Circuits for the tests, and a replay of AIGER witnesses that shares no code with the product.

use roundsym::{Budget, Format, MachineBuilder, Wire};
use std::collections::HashMap;

pub fn circuit(build: impl FnOnce(&mut MachineBuilder)) -> String {
    let mut builder = MachineBuilder::new("circuit");
    build(&mut builder);
    let bytes = builder.build().unwrap().export(Format::AsciiAiger, &Budget::default());
    String::from_utf8(bytes.unwrap()).unwrap()
}

/// A circuit whose outputs are copies of inputs, given as pairs of names.
pub fn wires(pairs: &[(&str, &str)]) -> String {
    circuit(|builder| {
        for &(input, output) in pairs {
            let value = builder.input(input);
            builder.output(output, value);
        }
    })
}

/// Three ports take turns while `enable` is high. The token has no initial value, and `rst_n`
/// puts it at port 0, a step late.
pub fn ring_with_slow_reset() -> String {
    circuit(|builder| {
        let (enable, rst_n) = (builder.input("enable"), builder.input("rst_n"));
        let running = builder.latch("running", None);
        builder.set_next(running, rst_n);
        let token = [0, 1, 2].map(|port| builder.latch(format!("token[{port}]"), None));
        for port in 0..3 {
            let moved = builder.mux(enable, token[(port + 2) % 3], token[port]);
            let cleared =
                builder.mux(running, token[port], if port == 0 { Wire::TRUE } else { Wire::FALSE });
            let next = builder.mux(rst_n, moved, cleared);
            builder.set_next(token[port], next);
            let request = builder.input(format!("req[{port}]"));
            let wanted = builder.and(request, token[port]);
            let grant = builder.and(wanted, enable);
            builder.output(format!("gnt[{port}]"), grant);
        }
    })
}

/// If it `opens`, it does so a step after the one right code of 64 bits. Neither a list of the
/// letters nor a random word finds that, so it takes a model checker.
pub fn combination_lock(opens: bool) -> String {
    circuit(|builder| {
        let mut is_right = if opens { Wire::TRUE } else { Wire::FALSE };
        for bit in 0..64 {
            let digit = builder.input(format!("code[{bit}]"));
            is_right = builder.and(is_right, if bit % 2 == 0 { digit } else { !digit });
        }
        let open = builder.latch("open", Some(false));
        builder.set_next(open, is_right);
        builder.output("is_open", open);
    })
}

/// The high inputs and the high outputs in each step of `witness`. The gates of the ASCII circuit
/// must be in order, and constraints are its only properties.
pub fn replay(circuit: &str, witness: &str) -> Vec<[Vec<String>; 2]> {
    let numbers = |line: &str| -> Vec<usize> { line.split(' ').flat_map(str::parse).collect() };
    let mut lines = circuit.lines();
    let header = numbers(lines.next().unwrap());
    let [inputs, latches, outputs, constraints, gates] = [1, 2, 3, 6, 4].map(|count| {
        lines.by_ref().take(*header.get(count).unwrap_or(&0)).map(numbers).collect::<Vec<_>>()
    });
    let names: HashMap<&str, &str> = lines.filter_map(|line| line.split_once(' ')).collect();

    let rows = witness.strip_prefix("1\nb0\n").unwrap().strip_suffix(".\n").unwrap().lines();
    let mut rows = rows.map(|row| row.bytes().map(|digit| digit == b'1').collect::<Vec<bool>>());
    let mut state = rows.next().unwrap();
    assert_eq!(state.len(), latches.len());
    for (latch, &value) in latches.iter().zip(&state) {
        let reset = latch.get(2).copied().unwrap_or(0);
        assert!(reset == latch[0] || reset == usize::from(value), "the witness starts elsewhere");
    }
    let step = |row: Vec<bool>| {
        assert_eq!(row.len(), inputs.len());
        let mut values = vec![false; header[0] + 1];
        for (leaf, &value) in inputs.iter().zip(&row).chain(latches.iter().zip(&state)) {
            values[leaf[0] / 2] = value;
        }
        let read = |values: &[bool], literal: usize| values[literal / 2] != (literal % 2 == 1);
        for gate in &gates {
            values[gate[0] / 2] = read(&values, gate[1]) && read(&values, gate[2]);
        }
        assert!(constraints.iter().all(|kept| read(&values, kept[0])), "a step is not allowed");
        state = latches.iter().map(|latch| read(&values, latch[1])).collect();
        [('i', &inputs), ('o', &outputs)].map(|(prefix, ports)| {
            let high = (0..ports.len()).filter(|&port| read(&values, ports[port][0]));
            high.map(|port| names[format!("{prefix}{port}").as_str()].to_owned()).collect()
        })
    };
    rows.map(step).collect()
}
