//! Text gives the same result however it was saved.

use crate::*;
use flate2::{Compression, write::GzEncoder};
use roundsym::{Assumption, load_word};
use std::io::Write;

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn variants(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let respelt = [
        text.to_owned(),
        marked.clone(),
        text.replace('\n', "\r"),
        text.replace(' ', "\t"),
        text.replace('\n', " \t\n"),
        format!("\n  \n{}", text.replace('\n', "\n\n")),
        text.trim_end().to_owned(),
        text.replace('ê', "e\u{302}").replace('é', "e\u{301}"),
    ];
    let recoded = [
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        text.chars().map(|c| u8::try_from(c).unwrap()).collect(),
        gzip(marked.as_bytes()),
    ];
    respelt.map(String::into_bytes).into_iter().chain(recoded).collect()
}

#[test]
fn every_variant_of_every_format_is_the_same_machine() {
    for (reference, text) in
        TURNS.map(|text| (TURNS[0], text)).into_iter().chain([(VENDING, VENDING)])
    {
        for (number, variant) in variants(text).iter().enumerate() {
            assert!(
                have_same_traces(&read(reference), &read(variant)),
                "variant {number} of {text}"
            );
        }
    }
}

#[test]
fn every_variant_of_an_assumption_is_the_same_assumption() {
    for variant in CALM.into_iter().flat_map(variants) {
        assumptions::assert_is_calm(&Assumption::from_bytes("file", &variant).unwrap());
    }
}

#[test]
fn every_variant_of_a_word_is_the_same_word() {
    let expected = parse_word("{req[0],req[1]} {req[1]} {req[0],arrêt} {}").unwrap();
    let file = tempfile::NamedTempFile::new().unwrap();
    for variant in variants(BUSY) {
        std::fs::write(&file, variant).unwrap();
        assert_eq!(load_word(&file).unwrap(), expected);
    }
}

#[test]
fn a_latin_1_comment_does_not_garble_utf_8_names() {
    let machine = read([b"# caf\xe9\n", TURNS[0].as_bytes()].concat());
    assert_eq!(outputs(&machine, "{req[0],arrêt} {req[1]}"), "{} {gnt[1]}");
    assert_noted(&machine, "not UTF-8");
}

#[test]
fn damaged_wrappings_are_refused() {
    let packed = gzip(TURNS[0].as_bytes());
    assert_refused(&packed[..packed.len() - 9], "the gzip data is damaged");
    assert_refused(b"\xff\xfei\0n", "UTF-16");
    assert_refused(b"\xff\xfe\0\0i\0\0\0", "UTF-32");
}

#[test]
fn foreign_files_are_refused_by_name() {
    for (content, expected) in [
        ("# made by hand\n.model m\n.inputs a\n.names a b\n1 1\n", "a BLIF netlist; convert it"),
        ("; a comment\n1 sort bitvec 1\n2 input 1\n", "a BTOR2 model; convert it"),
        ("MODULE main\nVAR x : boolean;", "an SMV model"),
        ("INPUT(a)\nOUTPUT(b)\n", "an ISCAS netlist"),
        ("`timescale 1ns/1ps\nmodule m(); endmodule", "Verilog"),
        ("INFO {\n TITLE: \"x\" }", "a TLSF specification"),
        ("parity 2;\n0 1 0 1;", "a parity game"),
        ("UNREALIZABLE\n", "a synthesis tool's verdict"),
        ("BZh91AY", "bzip2"),
        (" \n# nothing\n", "empty"),
        ("Dear reader,", "not recognised"),
    ] {
        assert_refused(content, expected);
    }
}
