//! A program written against version 0.1.0 still compiles, and gets the same answers. The types are
//! spelt out so that a change to one fails here. Nothing in this file is ever edited to fit.

use roundsym::{
    Amount, Argument, Assumption, Budget, Cell, Checked, Checker, Counterexample, Description,
    Engine, Error, ErrorKind, Fairness, FairnessQuestion, Family, Field, Figure, Flaw, Format,
    Group, GroupShape, Inference, Letter, Limit, LoadOptions, Machine, MachineBuilder, Mapping,
    Measure, Member, Method, MethodName, Mismatch, Mode, Modes, Permutation, PortFigures,
    ProcessId, Progress, Proof, Question, Reordering, Sample, Segment, Side, Start, Subject,
    Survey, Symbols, TableBuilder, Trace, Unknown, Verdict, VerilogOptions, Wire, Worst, certify,
    load_word, parse_word,
};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

type Answer<T> = Result<T, Error>;
type Bytes = Answer<Vec<u8>>;
type Named<T> = Vec<(String, T)>;
type OrUnknown<T> = Answer<Result<T, Unknown>>;

/// Compiles only if each type has these public fields.
macro_rules! fields {
    ($($owner:ty { $($field:ident: $kind:ty),* })*) => {
        $($(const _: fn(&$owner) -> &$kind = |owner| &owner.$field;)*)*
    };
}

/// Compiles only if each function has this signature.
macro_rules! functions {
    ($($function:expr => $signature:ty;)*) => { $(const _: $signature = $function;)* };
}

fields! {
    Budget { timeout: Option<Duration>, max_memory_mib: usize, max_k: Option<usize>,
        threads: Option<usize>, cancel: Option<Arc<AtomicBool>> }
    Progress { k: Option<usize>, activity: String }
    LoadOptions { renames: Named<String>, resets: Named<bool>, reset_cycles: usize, ties: Named<bool>,
        ignored: Vec<String>, observed: Vec<String>, ports: Named<usize>, ports_regex: Option<String>,
        ids: Named<Option<String>>, always: Vec<String>, valid: Named<String>, sample: Sample,
        start: Start, verilog: VerilogOptions, budget: Budget }
    VerilogOptions { top: Option<String>, right_top: Option<String>, parameters: Named<String>,
        defines: Named<String>, sources: Vec<PathBuf>, include_folders: Vec<PathBuf>,
        library_folders: Vec<PathBuf>, library_extensions: Vec<String>, library_files: Vec<PathBuf> }
    Description { format: String, reader: Option<String>, inputs: Side, outputs: Side,
        process_names: Vec<String>, clock: Option<String>, states: Option<usize>, latches: Vec<String>,
        gates: usize, bad_states: Vec<String>, unread_inputs: Vec<String>, several_starts: bool,
        starts_anywhere: bool, has_choice: bool, registered_outputs: bool }
    Side { is_signals: bool, members: Vec<Member>, fields: Vec<Field>, ids: Vec<ProcessId> }
    Member { name: String, process: Option<usize> }
    Field { name: String, family: String, bus: String, bits: Vec<String>, process: Option<usize> }
    ProcessId { name: String, bits: Vec<String>, valid: Option<String> }
    Inference { machine: Machine, options: LoadOptions, flags: Vec<String>, request: String,
        grant: String, reasons: Vec<String> }
    Modes { input: Mode, output: Mode }
    Trace { input: Vec<Letter>, output: Vec<Letter> }
    Proof { k: usize, vacuous: bool, checks: Vec<Checked> }
    Checked { subject: Subject, method: Method, reordering: Option<Reordering> }
    Reordering { input: Vec<usize>, output: Option<Vec<usize>> }
    Counterexample { k: usize, subject: Subject, trace: Trace, wanted: Trace, round: usize,
        mismatch: Mismatch, instead: Option<Trace>, start: Option<Letter>, family: Option<Family> }
    Family { base: usize, period: usize, rounds: Vec<Vec<Segment>>, argument: Argument }
    Segment { trace: Trace, repeated: bool }
    Unknown { limit: Limit, reason: String, tried: Vec<String>, fails_up_to: Option<usize> }
    Cell { modes: Modes, verdict: Verdict, implied_by: Option<Modes> }
    Mapping { given: Trace, wanted: Trace, matched: Result<Trace, usize> }
    Group { processes: Vec<usize>, order: String, generators: Vec<Permutation>, shape: GroupShape,
        counterexample: Option<Counterexample>, vacuous: bool, incomplete: Option<Unknown> }
    FairnessQuestion { request: String, grant: String, ports: Vec<usize>, limits: Vec<(Figure, Amount)> }
    Fairness { request: String, grant: String, ports: Vec<PortFigures>, worst: Vec<Worst>,
        keeps_limits: Option<bool>, incomplete: Option<Unknown> }
    PortFigures { port: usize, can_ask: bool, measures: Vec<Measure> }
    Measure { figure: Figure, amount: Amount, is_exact: bool }
    Worst { figure: Figure, port: usize, other: Option<usize>, amount: Amount, trace: Trace,
        from: usize, loop_from: Option<usize> }
    Survey { fairness: Fairness, group: Option<Result<Group, Unknown>>, symmetry: Option<Verdict> }
}

functions! {
    Machine::load_pair => fn(PathBuf, PathBuf, &LoadOptions) -> Answer<(Machine, Machine)>;
    Machine::from_bytes => fn(&str, &[u8]) -> Answer<Machine>;
    Machine::configured => fn(Machine, &LoadOptions) -> Answer<Machine>;
    Machine::rewired => fn(&Machine, &LoadOptions) -> Answer<Machine>;
    Machine::permuted => fn(&Machine, &Permutation) -> Answer<Machine>;
    Machine::export => fn(&Machine, Format, &Budget) -> Bytes;
    Machine::name => fn(&Machine) -> &str;
    Machine::notes => fn(&Machine) -> &[String];
    Machine::doubts => fn(&Machine) -> &[String];
    Machine::describe => fn(&Machine) -> Description;
    Machine::processes => fn(&Machine) -> Answer<Vec<usize>>;
    Machine::grouping_warning => fn(&Machine) -> Option<String>;
    Description::process_name => fn(&Description, usize) -> String;
    Description::cycles => fn(&Description, &Permutation) -> String;
    Inference::command_line => fn(&Inference) -> String;
    Assumption::parse => fn(&str) -> Answer<Assumption>;
    Assumption::load => fn(PathBuf) -> Answer<Assumption>;
    Assumption::from_bytes => fn(&str, &[u8]) -> Answer<Assumption>;
    Checker::assume => fn(Checker, Assumption) -> Checker;
    Checker::budget => fn(Checker, Budget) -> Checker;
    Checker::method => fn(Checker, MethodName) -> Checker;
    Checker::compare => fn(&Checker, &Question, usize) -> Answer<Vec<Cell>>;
    Checker::group => fn(&Checker, &Machine, usize) -> OrUnknown<Group>;
    Checker::run => fn(&Checker, &Machine, &[Letter]) -> OrUnknown<Trace>;
    Checker::fairness => fn(&Checker, &Machine, &FairnessQuestion) -> Answer<Fairness>;
    Checker::fairness_as_inferred => fn(&Checker, &[Inference], &FairnessQuestion) -> Answer<Fairness>;
    Checker::limits_miter => fn(&Checker, &Machine, &FairnessQuestion) -> Bytes;
    Checker::limits_certificate => fn(&Checker, &Machine, &FairnessQuestion) -> Bytes;
    Counterexample::vcd => fn(&Counterexample, &Machine) -> Bytes;
    Counterexample::witness => fn(&Counterexample, &Machine, &Budget) -> Bytes;
    Counterexample::testbench => fn(&Counterexample, &Machine, &Budget) -> Bytes;
    Mapping::vcd => fn(&Mapping, &Machine, usize) -> Vec<u8>;
    Mapping::testbench => fn(&Mapping, &Machine, bool, &Budget) -> Bytes;
    Trace::vcd => fn(&Trace, &Machine, Option<usize>) -> Vec<u8>;
    Trace::testbench => fn(&Trace, &Machine, Option<usize>, &Budget) -> Bytes;
    Worst::vcd => fn(&Worst, &Machine) -> Vec<u8>;
    Worst::testbench => fn(&Worst, &Machine, &Budget) -> Bytes;
    Family::instance => fn(&Family, usize) -> Trace;
    Format::from_path => fn(PathBuf) -> Answer<Format>;
    Error::message => fn(&Error) -> &str;
    Error::file => fn(&Error) -> Option<&str>;
    Error::position => fn(&Error) -> Option<(usize, usize)>;
    MachineBuilder::table => fn(String, Symbols, Symbols) -> TableBuilder;
    MachineBuilder::mux => fn(&mut MachineBuilder, Wire, Wire, Wire) -> Wire;
    MachineBuilder::build => fn(MachineBuilder) -> Answer<Machine>;
    TableBuilder::build => fn(&TableBuilder) -> Answer<Machine>;
    load_word => fn(PathBuf) -> Answer<Vec<Letter>>;
    certify => fn(&[u8], &[u8]) -> Answer<Option<Flaw>>;
}

fn model(name: &str) -> Answer<Machine> {
    Machine::load(format!("{}/models/{name}", env!("CARGO_MANIFEST_DIR")), &LoadOptions::default())
}

fn shared_between_threads<T: Clone + Send + Sync + 'static>(value: T) -> T {
    value
}

#[test]
fn symmetry_is_asked_and_certified_as_it_was_released() -> Answer<()> {
    let machine = shared_between_threads(model("round-robin.rsm")?);
    let checker = Checker::new().modes(Mode::Letter).engine(Engine::BuiltIn).strict(true);
    let checker = shared_between_threads(checker.on_progress(|_: &Progress| {}));
    let question = Question::symmetry(&machine);
    let Verdict::Holds(proof) = checker.least_k(&question)? else { panic!("it is symmetric") };
    assert_eq!(proof.k, 3);
    let miter = checker.miter(&question, &proof)?;
    assert_eq!(certify(&miter, &checker.certificate(&question, &proof)?)?, None);
    assert!(matches!(certify(&miter, b"")?, Some(Flaw::Malformed(_))));
    assert_eq!(certify(b"", &miter).unwrap_err().kind(), ErrorKind::Usage);

    let swap = Question::symmetry_under(&machine, vec![machine.permutation("(0 1)")?]);
    let Verdict::Fails(found) = checker.check(&swap, 1)? else { panic!("it takes turns") };
    assert_eq!(found.subject, Subject::Permutation(Permutation::from_cycles([[0, 1]])?));
    assert!(checker.map(&swap, 3, &parse_word("{r0} {} {r2}")?)?.unwrap().matched.is_ok());
    for pair in [Question::simulation, Question::equivalence] {
        assert!(matches!(checker.check(&pair(&machine, &machine), 1)?, Verdict::Holds(_)));
    }
    Ok(())
}

#[test]
fn fairness_is_asked_as_it_was_released() -> Answer<()> {
    let machine = model("arbiters/rotating-priority.rsm")?;
    let readings = machine.infer(&LoadOptions::default(), None, None)?;
    let mut question = FairnessQuestion::new("r", "g");
    question.limits = vec![(Figure::Wait, "2".parse()?)];
    let survey = Checker::new().survey(&readings, &question, |_: &Survey| {})?;
    assert_eq!(survey.fairness.keeps_limits, Some(true));
    let port = &survey.fairness.ports[0];
    assert_eq!(port.measure(Figure::Share).unwrap().amount, Amount::Fraction(1, 3));
    assert!(!port.starves());
    assert_eq!(shared_between_threads(model("none.rsm").unwrap_err()).kind(), ErrorKind::Io);
    Ok(())
}
