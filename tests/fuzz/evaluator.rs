//! Schemas, records and lines of expressions, with `~` between the three, under both strategies.

#![no_main]

use expressc_fuzz::{assert_strategies_agree, compile, exchange_file};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    let mut parts = text.splitn(3, '~');
    let [schemas, records, expressions] = [(); 3].map(|()| parts.next().unwrap_or_default());
    let model = compile(schemas);
    if model.blocking_errors().is_empty() {
        let expressions: Vec<&str> = expressions.lines().collect();
        assert_strategies_agree(&model, &exchange_file("S", records), &expressions);
    }
});
