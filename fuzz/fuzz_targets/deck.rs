//! Any bytes give an error, or a deck that fits the budget.
#![no_main]

use strandline_formats::Deck;

const BUDGET: usize = 1 << 20;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(deck) = Deck::read("input", bytes, BUDGET) {
        assert!(!deck.targets.is_empty());
        let records = deck.targets.iter().chain([&deck.query]);
        assert!(records.map(|record| record.letters.len()).sum::<usize>() <= BUDGET);
    }
});
