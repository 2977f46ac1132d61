//! Any text is refused, or gives a CIGAR, a range or a number that can be printed and read back.
#![no_main]

use strandline_formats::Region;
use strandline_model::{Cigar, Decimal, Sequence};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Some(cigar) = Cigar::parse(text) {
        assert!(cigar.tally().columns >= cigar.runs().len());
        assert_eq!(Cigar::parse(&cigar.to_string()), Some(cigar));
    }
    if let Ok(region) = text.parse::<Region>() {
        assert_eq!(region.to_string().parse(), Ok(region));
        let record = Sequence { letters: (0..100).collect(), ..Sequence::default() };
        if let Ok(part) = region.extract(&record) {
            assert_eq!(usize::from(part.letters[0]), region.offset());
        }
    }
    if let Ok(number) = text.parse::<Decimal>() {
        assert_eq!(number.to_string().parse(), Ok(number));
    }
});
