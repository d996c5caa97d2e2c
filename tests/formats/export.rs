//! What is written reads back as the same machine.

use crate::*;
use fastrand::Rng;
use roundsym::{Budget, Format, MachineBuilder, Wire};
use std::io::Write;
use std::process::{Command, Stdio};

const FORMATS: [Format; 5] =
    [Format::Rsm, Format::Dot, Format::Hoa, Format::AsciiAiger, Format::BinaryAiger];

const ODD_NAMES: [&str; 12] = [
    "a b", "a\"b", "\"q\"", "back\\", "\\N", "a/b", "&lt;", "a & b", "else", "{x},|", "__start0",
    "#é",
];

fn export(machine: &Machine, format: Format) -> Vec<u8> {
    machine.export(format, &Budget::default()).unwrap()
}

fn text(machine: &Machine, format: Format) -> String {
    String::from_utf8(export(machine, format)).unwrap()
}

#[track_caller]
fn assert_round_trips(machine: &Machine, formats: &[Format]) {
    for &format in formats {
        let written = export(machine, format);
        assert!(
            have_same_traces(machine, &read(&written)),
            "{}",
            String::from_utf8_lossy(&written)
        );
    }
}

#[test]
fn random_circuits_with_constraints_and_open_latches_round_trip() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..30 {
        let mut builder = MachineBuilder::new("random");
        let initial = [None, Some(false), Some(true)];
        let latches = ["x", "y", "z"].map(|name| builder.latch(name, initial[rng.usize(..3)]));
        let mut wires = [latches, ["r0", "r1", "r2"].map(|name| builder.input(name))].concat();
        let mut pick = |wires: &[Wire]| {
            let wire = wires[rng.usize(..wires.len())];
            if rng.bool() { wire } else { !wire }
        };
        for _ in 0..8 {
            wires.push(builder.mux(pick(&wires), pick(&wires), pick(&wires)));
        }
        for (latch, name) in latches.into_iter().zip(["g0", "g1", "g2"]) {
            builder.set_next(latch, pick(&wires));
            builder.output(name, pick(&wires));
        }
        let constraint = builder.or(pick(&wires), pick(&wires));
        builder.constrain(constraint);
        assert_round_trips(&builder.build().unwrap(), &FORMATS);
    }
}

#[test]
fn random_tables_with_choices_and_several_starts_round_trip() {
    let mut rng = Rng::with_seed(3);
    let kinds = [
        ("letters a b c", ["a", "b", "c", "a | c", "!b", "else"], ["a", "b", "c"], &FORMATS[..2]),
        (
            "signals a b",
            ["a", "!a", "a & b", "{}", "a | b", "else"],
            ["{}", "{a}", "{a,b}"],
            &FORMATS[..3],
        ),
    ];
    for (alphabet, guards, letters, formats) in kinds.iter().cycle().take(40) {
        let mut table = format!(
            "inputs {alphabet}; outputs {}; partial; nondeterministic; initial s0 s{};",
            alphabet.replace(" a", " A").replace(" b", " B").replace(" c", " C"),
            rng.u8(..3)
        );
        for state in 0..3 {
            table += &format!("state s{state};");
            for _ in 0..rng.u8(..5) {
                let (guard, output) =
                    (guards[rng.usize(..6)], letters[rng.usize(..3)].to_uppercase());
                table += &format!("{guard} -> s{} / {output};", rng.u8(..3));
            }
        }
        assert_round_trips(&rsm(&table), formats);
    }
}

#[test]
fn start_states_that_no_reset_values_describe_survive_in_aiger() {
    let machine = rsm("inputs signals; outputs signals p q; initial b c
                       state a; * -> a / {}; state b; * -> a / {p}; state c; * -> a / {q}
                       state d; * -> a / {p, q}");
    assert_round_trips(&machine, &FORMATS);
}

fn with_odd_name(name: &str) -> Machine {
    let quoted = name.replace('\\', r"\\").replace('"', "\\\"");
    read(format!(
        "inputs signals \"{quoted}\"\noutputs signals \"out {quoted}\"\ninitial \"{quoted}\"
         state \"{quoted}\"\n\"{quoted}\" -> \"{quoted}\" / {{\"out {quoted}\"}}\nelse -> t / {{}}
         state t\n* -> \"{quoted}\" / {{}}"
    ))
}

#[test]
fn odd_names_stay_text_in_every_format() {
    for name in ODD_NAMES {
        assert_round_trips(&with_odd_name(name), &FORMATS);
    }
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_shows_odd_names_as_they_are() {
    for name in ODD_NAMES {
        let mut command = Command::new("dot");
        let mut dot =
            command.arg("-Tjson").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        dot.stdin.take().unwrap().write_all(&export(&with_odd_name(name), Format::Dot)).unwrap();
        let drawing: serde_json::Value =
            serde_json::from_slice(&dot.wait_with_output().unwrap().stdout).unwrap();
        let strokes = drawing["objects"][1]["_ldraw_"].as_array().unwrap();
        assert_eq!(strokes.iter().find_map(|stroke| stroke["text"].as_str()), Some(name));
    }
}

#[test]
fn guards_come_out_short_and_state_outputs_on_states() {
    let table = "inputs signals a b c\noutputs letters x y\ninitial s\n\n\
                 state s / x\n  a | b -> t\n  !a & !b -> s\nstate t / y\n  a & c -> s\n  else -> t\n";
    let wordy = table.replace("a | b", "a & b | a & !b | !a & b").replace("else", "!a | !c");
    let written = text(&read(wordy), Format::Rsm);
    for line in ["state s / x\n", "  a | b -> t\n", "  a & c -> s\n  !a | !c -> t\n"] {
        assert!(written.contains(line), "{written}");
    }
}

#[test]
fn what_a_format_cannot_express_is_refused() {
    let refusal = |machine: &Machine, format| {
        machine.export(format, &Budget::default()).unwrap_err().to_string()
    };
    let choosing = read(".i 1\n.o 1\n- s s -\n");
    let echo = rsm("inputs signals a; outputs signals a; initial s; state s; * -> s / {a}");
    assert!(refusal(&read(VENDING), Format::Hoa).contains("named letters"));
    assert!(refusal(&read(VENDING), Format::BinaryAiger).contains("named letters"));
    assert!(refusal(&choosing, Format::AsciiAiger).contains("a choice"));
    assert!(refusal(&echo, Format::Hoa).contains("both an input and an output"));
    let wide = read(format!(".i 1\n.o 40\n- s s {}\n", "-".repeat(40)));
    assert!(refusal(&wide, Format::Rsm).contains("more than 250000"));
}

#[test]
fn the_format_is_told_from_the_extension() {
    assert_eq!(Format::from_path("out/Arbiter.AIG"), Ok(Format::BinaryAiger));
    assert!(Format::from_path("arbiter.blif").is_err());
}
