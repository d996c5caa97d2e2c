#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    _ = roundsym_parsers::profile::parse(text);
});
