//! One target for all readers: `READER` names a folder of `seeds/`.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| qdiscope::fuzz::read(
    &std::env::var("READER").expect("READER"),
    bytes
));
