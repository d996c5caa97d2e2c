#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    _ = roundsym::parse_word(text);
    if let Ok(permutation) = text.parse::<roundsym::Permutation>() {
        assert_eq!(permutation.to_string().parse(), Ok(permutation));
    }
});
