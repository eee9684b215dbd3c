//! Every target is this file under another name.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| deltaview::fuzzing::run(env!("CARGO_BIN_NAME"), data));
