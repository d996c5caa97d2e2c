#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    let variable = |name: &str| (name.len() < 3).then(|| name.repeat(name.len() - 1));
    if let Err(fault) = roundsym_parsers::file_list::parse(text, variable) {
        assert!(text.is_char_boundary(fault.at));
    }
});
