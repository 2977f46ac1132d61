//! Small inputs for all four aligners, with names that a page, a table or a shell could misread.

use super::{DNA, PROTEIN, Random, Sandbox, reverse_complement};

/// The name of the first record in every file.
pub const AWKWARD_NAME: &str = "</text><b>&amp;\"'é";

impl Sandbox {
    /// A sandbox with `pair.fa`, `reversed.fa` (a pair on opposite strands), `genes.fa` (a coding
    /// pair), `queries.faa` and `family.faa` (their relatives, and one stranger).
    pub fn with_samples() -> Self {
        let sandbox = Self::new();
        let write = |file, sequences: &[&str]| {
            let headers = [&format!("{AWKWARD_NAME} <img src=x> a,b"), "=1+1", "c", "d", "e"];
            sandbox.fasta(file, &headers.into_iter().zip(sequences.to_vec()).collect::<Vec<_>>());
        };
        let (query, target) = Random::new(1, DNA).relatives(300, 10);
        write("pair.fa", &[&query.to_lowercase(), &target]);
        write("reversed.fa", &[&reverse_complement(&query), &target]);

        // Without T there is no stop codon.
        let (gene, copy) = Random::new(2, "ACG").relatives(150, 10);
        write("genes.fa", &[&gene, &copy[..copy.len() / 3 * 3]]);

        let mut random = Random::new(3, PROTEIN);
        let (protein, stranger) = (random.sequence(90), random.sequence(70));
        let [a, b, c, d] = [10, 20, 30, 40].map(|percent| random.mutate(&protein, percent));
        write("queries.faa", &[&protein, &stranger]);
        write("family.faa", &[&a, &b, &c, &d, &stranger]);
        sandbox
    }
}
