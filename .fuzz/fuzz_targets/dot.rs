#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| roundsym_fuzz::read_and_write("digraph ", bytes));
