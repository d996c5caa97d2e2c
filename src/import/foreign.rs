//! Recognises files that hold no readable machine, to say what they are and what to do.

/// By the first bytes.
pub(super) fn binary(bytes: &[u8]) -> Option<String> {
    let signatures: [(&[u8], &str); 5] = [
        (b"PK\x03\x04", "a zip archive"),
        (b"\xfd7zXZ\0", "compressed with xz"),
        (b"BZh", "compressed with bzip2"),
        (b"\x28\xb5\x2f\xfd", "compressed with zstd"),
        (b"\x1f\x8b", "compressed with gzip twice"),
    ];
    let is_tar = bytes
        .get(257..)
        .is_some_and(|rest| rest.starts_with(b"ustar\0") || rest.starts_with(b"ustar  \0"));
    let found = signatures.iter().find(|(signature, _)| bytes.starts_with(signature));
    let what = found.map(|found| found.1).or(is_tar.then_some("a tar archive"))?;
    Some(format!("this file is {what}; unpack it first"))
}

/// By the first line that is no comment. There is always something to say.
pub(super) fn text(text: &str) -> String {
    let is_comment =
        |line: &str| ["#", ";", "//", "--", "c "].iter().any(|mark| line.starts_with(mark));
    let mut lines =
        text.lines().map(str::trim).filter(|line| !line.is_empty() && !is_comment(line));
    let words: Vec<&str> = lines.next().unwrap_or_default().split_whitespace().take(3).collect();
    let has_module = || text.lines().any(|line| line.trim_start().starts_with("module "));
    match words[..] {
        [] => "the file is empty, or has only comments".to_owned(),
        [".model" | ".inputs" | ".outputs" | ".names", ..] => {
            format!("this is a BLIF netlist; {}", through_yosys("read_blif IN.blif"))
        }
        [_, "sort", "bitvec" | "array"] => {
            "this is a BTOR2 model; convert it with `btor2aiger` of Btor2Tools".to_owned()
        }
        ["MODULE", ..] => {
            "this is an SMV model; flatten it and convert it with `smvtoaig`".to_owned()
        }
        ["autoidx", ..] | ["attribute", _, _] => {
            format!("this is Yosys RTLIL; {}", through_yosys("read_rtlil IN.il"))
        }
        [first, ..] if first.starts_with("INPUT(") => "this is an ISCAS netlist; convert it with \
            `berkeley-abc -c \"read_bench IN.bench; strash; zero; write_aiger -s OUT.aig\"`"
            .to_owned(),
        ["INFO", ..] | ["INFO{", ..] => "this is a TLSF specification, not a transducer; \
            synthesise one from it with `ltlsynt` or Strix"
            .to_owned(),
        ["parity", _] => "this is a parity game, not a transducer".to_owned(),
        ["never", ..] => "this is a Spin never claim, not a transducer".to_owned(),
        ["p", "cnf", _] => "this is a DIMACS formula, not a transducer".to_owned(),
        [first, ..] if first.starts_with("(set-") || first.starts_with("(declare-") => {
            "this is an SMT-LIB script, not a transducer".to_owned()
        }
        ["$date" | "$version" | "$timescale", ..] => {
            "this is a VCD waveform, not a transducer".to_owned()
        }
        ["REALIZABLE" | "UNREALIZABLE"] => {
            "this is a synthesis tool's verdict, without an HOA or AIGER machine".to_owned()
        }
        ["version", url] if url.contains("git-lfs") => {
            "this is a Git LFS pointer; fetch the file with `git lfs pull`".to_owned()
        }
        _ if has_module() => {
            "this is Verilog, which is read only from a file that ends in `.v` or `.sv`".to_owned()
        }
        ["library" | "entity" | "LIBRARY" | "ENTITY", _, ..] => {
            "this is VHDL; convert it to Verilog with `ghdl --synth --out=verilog`".to_owned()
        }
        [first, ..] if first.starts_with('<') => format!("this is XML or HTML; {FORMATS}"),
        [first, ..] if first.starts_with('{') => format!("this looks like JSON; {FORMATS}"),
        _ => format!("the format is not recognised; {FORMATS}"),
    }
}

const FORMATS: &str = "a machine must be AIGER, .rsm, HOA, KISS2, DOT or Verilog";

/// ABC would turn the outputs into bad-state properties unless every latch starts at 0.
fn through_yosys(read: &str) -> String {
    let script = "prep -flatten; techmap; dffunmap; aigmap; write_aiger -symbols OUT.aig";
    format!("convert it with `yosys -p \"{read}; {script}\"`")
}
