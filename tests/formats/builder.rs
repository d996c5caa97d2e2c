//! Machines built in memory.

use crate::*;
use roundsym::{Letter, MachineBuilder, Symbols, Wire};

#[test]
fn gates_build_the_machine_of_the_file() {
    let mut builder = MachineBuilder::new("turns");
    let turn = builder.latch("turn", Some(false));
    let stop = builder.input("arrêt");
    let next = builder.xor(turn, Wire::TRUE);
    builder.set_next(turn, next);
    for (process, its_turn) in [!turn, turn].into_iter().enumerate() {
        let request = builder.input(format!("req[{process}]"));
        let may = builder.and(its_turn, !stop);
        let grant = builder.mux(may, request, Wire::FALSE);
        builder.output(format!("gnt[{process}]"), grant);
    }
    assert!(have_same_traces(&builder.build().unwrap(), &read(TURNS[0])));
}

#[test]
fn a_constrained_choice_is_a_relation() {
    let mut builder = MachineBuilder::new("lazy");
    let (request, grant) = (builder.input("r"), builder.choice());
    let only_if_requested = builder.or(!grant, request);
    builder.constrain(only_if_requested);
    builder.output("g", grant);
    let table = "inputs signals r; outputs signals g; initial s; nondeterministic
                 state s; * -> s / {}; r -> s / {g}";
    assert_means(&builder.build().unwrap(), table);
}

#[test]
fn mistakes_with_gates_are_errors() {
    type Mistake = fn(&mut MachineBuilder, Wire);
    let mistakes: [(Mistake, &str); 4] = [
        (|builder, input| builder.set_next(input, input), "no latch"),
        (|builder, _| builder.constrain(MachineBuilder::new("").input("b")), "another builder"),
        (|builder, _| _ = builder.input("a"), "`a` is used twice"),
        (|builder, input| builder.output("two\nlines", input), "control character"),
    ];
    for (mistake, expected) in mistakes {
        let mut builder = MachineBuilder::new("wrong");
        let input = builder.input("a");
        mistake(&mut builder, input);
        assert!(builder.build().unwrap_err().message().contains(expected), "{expected}");
    }
}

#[test]
fn a_table_is_checked_as_a_file_is() {
    let [x, y] = ["x", "y z"].map(|name| Letter::Named(name.to_owned()));
    let outputs = Symbols::letters(["x", "y z"]);
    let mut table = MachineBuilder::table("t", Symbols::signals(["a", "b"]), outputs);
    table.initial("s").edge("s", &Letter::Signals(vec!["a".to_owned()]), "else", &x);
    assert!(table.build().unwrap_err().message().contains("has no edge for"));
    table.partial().edge_when("s", "!b", "s", &y);
    assert!(table.build().unwrap_err().message().starts_with("edge 2: in state `s`"));
    let expected = "inputs signals a b; outputs letters x \"y z\"; initial s; partial
                    nondeterministic; state s; a & !b -> t / x; !b -> s / \"y z\"; state t";
    assert_means(&table.nondeterministic().build().unwrap(), expected);
}
