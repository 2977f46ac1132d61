//! Answers computed here, with no code of the programs under test.

use serde_json::Value;

/// Scores of letter pairs, and gaps that cost `open + length * extend`.
pub struct Scoring {
    pub pair: Box<dyn Fn(u8, u8) -> i64>,
    pub open: i64,
    pub extend: i64,
}

impl Scoring {
    /// Match/mismatch scoring of DNA, under which an ambiguity code matches nothing.
    pub fn dna(matched: i64, mismatch: i64, open: i64, extend: i64) -> Self {
        let pair = move |a, b| if a == b && b"ACGT".contains(&a) { matched } else { -mismatch };
        Self { pair: Box::new(pair), open, extend }
    }

    pub fn default_dna() -> Self {
        Self::dna(2, 4, 4, 2)
    }

    /// Gotoh's whole matrix of best scores, with row 0 and column 0.
    pub fn matrix(&self, query: &str, target: &str, local: bool) -> Vec<Vec<i64>> {
        const NEVER: i64 = i64::MIN / 2;
        let (query, target) = (query.as_bytes(), target.as_bytes());
        let mut best = vec![vec![0; target.len() + 1]; query.len() + 1];
        let mut insertion = vec![NEVER; target.len() + 1];
        for i in 0..=query.len() {
            let mut deletion = NEVER;
            for j in 0..=target.len() {
                let mut score = if local || i + j == 0 { 0 } else { NEVER };
                if i > 0 {
                    insertion[j] = insertion[j].max(best[i - 1][j] - self.open) - self.extend;
                }
                if j > 0 {
                    deletion = deletion.max(best[i][j - 1] - self.open) - self.extend;
                }
                if i > 0 && j > 0 {
                    score =
                        score.max(best[i - 1][j - 1] + (self.pair)(query[i - 1], target[j - 1]));
                }
                best[i][j] = score.max(insertion[j]).max(deletion);
            }
        }
        best
    }

    /// What a forward-strand alignment's CIGAR scores. It must fit the spans and the letters.
    #[track_caller]
    pub fn rescore(&self, alignment: &Value, query: &str, target: &str) -> i64 {
        self.rescore_by(|length| self.open + length * self.extend, alignment, query, target)
    }

    /// The same, but a gap costs what `gap` says of its length.
    #[track_caller]
    pub fn rescore_by(
        &self,
        gap: impl Fn(i64) -> i64,
        alignment: &Value,
        query: &str,
        target: &str,
    ) -> i64 {
        let span = |letters: &str, start: &str, end: &str| {
            let [start, end] = [start, end].map(|key| alignment[key].as_u64().unwrap() as usize);
            letters[start..end].to_ascii_uppercase().into_bytes().into_iter()
        };
        let mut query = span(query, "query_start", "query_end");
        let mut target = span(target, "target_start", "target_end");
        let mut score = 0;
        for run in alignment["cigar"].as_str().unwrap().split_inclusive(['=', 'X', 'I', 'D']) {
            let (length, operation) = run.split_at(run.len() - 1);
            let length: usize = length.parse().unwrap();
            if let "I" | "D" = operation {
                let letters = if operation == "I" { &mut query } else { &mut target };
                letters.nth(length - 1).expect("a gap within the span");
                score -= gap(length as i64);
                continue;
            }
            for _ in 0..length {
                let (a, b) = query.next().zip(target.next()).expect("a pair within the spans");
                assert_eq!(a == b, operation == "=", "{run} pairs {} and {}", a as char, b as char);
                score += (self.pair)(a, b);
            }
        }
        assert_eq!((query.len(), target.len()), (0, 0), "the CIGAR covers the spans");
        score
    }
}
