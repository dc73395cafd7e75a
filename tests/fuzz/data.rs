//! Any bytes, decoded, read as a Part 21 file and validated against the `plant` schema.

#![no_main]

use std::sync::{Arc, LazyLock};

use expressc_fuzz::{SMALL_LIMITS, compile, populate, verdicts};
use expressc_model::Model;
use expressc_runtime::Strategy;
use expressc_source::decode::{DecodeOptions, decode};

static MODEL: LazyLock<Arc<Model>> =
    LazyLock::new(|| compile(include_str!("../evaluate/cases/plant/plant.exp")));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(decoded) = decode(bytes.to_vec(), &DecodeOptions::default()) {
        verdicts(&populate(&MODEL, &decoded.text, Strategy::Tuned), SMALL_LIMITS);
    }
});
