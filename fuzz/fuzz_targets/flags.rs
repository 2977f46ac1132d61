//! Any text is refused as the value of a flag, or gives a number within the flag's range.
#![no_main]

// Included by its path, because the crate that it belongs to needs MPI and HDF5.
#[expect(dead_code, reason = "the lists of choices are clap's to parse")]
#[path = "../../crates/cli/src/flags/values.rs"]
mod values;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(bytes) = values::size(text) {
        assert!((1..=i64::MAX as u64).contains(&bytes));
    }
    if let Some(letters) = values::letters(text) {
        assert!(letters >= 1);
    }
    if let Ok((rows, columns)) = values::tile(text) {
        assert_eq!(values::tile(&format!("{rows}x{columns}")), Ok((rows, columns)));
        assert!(rows >= 1 && columns >= 1);
    }
    if let Ok(speed) = values::speed(text) {
        assert!(speed > 0.0 && speed.is_finite());
    }
});
