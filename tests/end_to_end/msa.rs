//! `strandline-msa`, and what its topics share.

mod cases;
mod formats;
mod mesh;
mod parallel;
mod real_data;

use serde_json::Value;

use crate::support::{Launch, Random, Sandbox};

const METHODS: [&str; 5] = ["tree", "consistency", "taylor", "itm", "ccs"];

/// Sequences in the file `family.fa` of a sandbox.
struct Family {
    sandbox: Sandbox,
    sequences: Vec<String>,
}

impl Family {
    fn named(names: &[impl AsRef<str>], sequences: Vec<String>) -> Self {
        let records = names.iter().zip(&sequences).map(|(name, row)| (name.as_ref(), &row[..]));
        let sandbox = Sandbox::new();
        sandbox.fasta("family.fa", &records.collect::<Vec<_>>());
        Self { sandbox, sequences }
    }

    /// Records called `s0`, `s1` and so on.
    fn of(sequences: Vec<String>) -> Self {
        Self::named(&(0..sequences.len()).map(|k| format!("s{k}")).collect::<Vec<_>>(), sequences)
    }

    fn launch(&self, args: &str) -> Launch {
        self.sandbox.msa("family.fa").args(args)
    }

    /// The JSON of a run, whose rows must be an alignment of the input.
    #[track_caller]
    fn align(&self, args: &str) -> Value {
        let result = self.launch(args).alignment();
        let (rows, width) = (texts(&result["rows"]), result["alignment_length"].as_u64().unwrap());
        let letters: Vec<_> = rows.iter().map(|row| row.replace('-', "")).collect();
        assert_eq!(letters, self.sequences, "{args}");
        assert!(rows.iter().all(|row| row.len() as u64 == width), "{args}: {rows:?}");
        let has_letter = |column: usize| rows.iter().any(|row| row.as_bytes()[column] != b'-');
        assert!((0..width as usize).all(has_letter), "{args}: {rows:?}");
        let mut order = numbers(&result["order"]);
        order.sort_unstable();
        assert!(order.into_iter().eq(0..rows.len()), "{args}: {result}");
        result
    }
}

/// `count` sequences of about `length` letters, each a mutant of an earlier one.
fn relatives(random: &mut Random, count: usize, length: usize) -> Vec<String> {
    let mut sequences = vec![random.sequence(length)];
    while sequences.len() < count {
        let parent = random.within(0..sequences.len());
        sequences.push(random.mutate(&sequences[parent], 12));
    }
    sequences
}

fn texts(list: &Value) -> Vec<String> {
    serde_json::from_value(list.clone()).unwrap()
}

fn numbers(list: &Value) -> Vec<usize> {
    serde_json::from_value(list.clone()).unwrap()
}
