//! Any text is refused, or gives a CIGAR that can be counted, printed and read back.
#![no_main]

use strandline_model::Cigar;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Some(cigar) = Cigar::parse(text) {
        assert!(cigar.tally().columns >= cigar.runs().len());
        assert_eq!(Cigar::parse(&cigar.to_string()), Some(cigar));
    }
});
