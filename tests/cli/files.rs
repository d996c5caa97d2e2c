//! Output files are whole or absent, and inputs are never overwritten.

use crate::support::{Desk, Ran};

const MODEL: &str = "models/round-robin.rsm";

#[test]
fn an_input_is_never_overwritten_under_any_name() {
    let desk = Desk::with("allowed", ".*");
    let before = desk.read(MODEL);
    #[cfg(unix)]
    std::os::unix::fs::symlink(MODEL, desk.path("link.rsm")).unwrap();
    for command in [
        format!("convert {MODEL} -o models/../{MODEL}"),
        format!("sym {MODEL} -k 1 --vcd {MODEL}"),
        format!("sym {MODEL} -k 1 --assume-file allowed --vcd ./allowed"),
        format!("equiv models/paper/round-robin-from-1.rsm {MODEL} -k 3 --emit-miter {MODEL}"),
        #[cfg(unix)]
        format!("convert {MODEL} -o link.rsm"),
    ] {
        desk.run(&command).refuses("it is an input");
    }
    assert_eq!((desk.read(MODEL), desk.read("allowed")), (before, ".*".to_owned()));
}

#[test]
fn a_refused_conversion_leaves_the_old_file() {
    let desk = Desk::with("out.aag", "old");
    desk.run("convert models/paper/mapping-1.rsm -o out.aag").refuses("cannot be written as AIGER");
    assert_eq!(desk.read("out.aag"), "old");
}

#[test]
fn an_output_that_cannot_be_written_is_refused_before_the_check() {
    let desk = Desk::new();
    for flags in ["--vcd missing/t.vcd", "--vcd models", "--vcd t --witness ./t"] {
        let ran = desk.run(&format!("sym {MODEL} -k 1 {flags}"));
        ran.omits("symmetric").refuses("cannot write it");
    }
}

#[test]
fn evidence_that_does_not_exist_is_a_warning_and_no_file() {
    let desk = Desk::new();
    for (flags, code) in
        [("-k 3 --vcd out", 0), ("-k 1 --emit-miter out", 1), ("-k 1 --witness out", 1)]
    {
        let ran = desk.run(&format!("sym {MODEL} {flags}"));
        assert!(ran.exits(code).stderr.starts_with("warning: out is not written"), "{ran:?}");
        assert!(!desk.path("out").exists());
    }
}

#[test]
fn convert_writes_the_permuted_machine() {
    let desk = Desk::new();
    for file in ["p.rsm", "p.aig", "p.aag", "p.hoa", "p.dot"] {
        desk.run(&format!("convert {MODEL} --perm '(0 1 2)' -o {file}")).exits(0).says(file);
        desk.run(&format!("equiv {file} models/paper/round-robin-from-1.rsm -k 1")).exits(0);
    }
}

#[test]
fn a_model_can_go_through_the_standard_streams() {
    let desk = Desk::new();
    desk.write("piped", &desk.run(&format!("convert {MODEL} -o - --format aag")).exits(0).stdout);
    let piped = std::fs::File::open(desk.path("piped")).unwrap();
    let ran: Ran =
        desk.command(&format!("equiv - {MODEL} -k 1")).stdin(piped).output().unwrap().into();
    ran.exits(0);
}
