//! `strandline-msa`, and what its topics share.

mod adding;
mod cases;
mod codons;
mod formats;
mod fragments;
mod genomes;
mod mesh;
mod parallel;
mod real_data;
mod strands;

use serde_json::Value;

use crate::support::{Launch, Random, Sandbox, instruction_sets};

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

    /// Holds other ranks, threads and instruction sets, and a finished checkpoint, to one thread.
    #[track_caller]
    fn assert_same_anywhere(&self, args: &str) {
        let launch = |more: &str| self.launch(args).args("--format json").args(more);
        let expected = launch("-t 1").stdout();
        assert!(launch("-t 2").ranks(3).stdout() == expected, "{args}");
        for isa in instruction_sets() {
            assert!(launch("-t 3 --isa").arg(isa).stdout() == expected, "{args} {isa}");
        }
        launch("--checkpoint saved").unprinted().run().assert_error(&[1], &["standard output"]);
        assert!(launch("--checkpoint saved").ranks(2).stdout() == expected, "{args}");
    }

    /// Holds what the result file of a run exports, in each format, to what the run prints.
    #[track_caller]
    fn assert_exported(&self, args: &str) {
        self.launch(args).args("-o run.h5").stdout();
        for format in ["fasta", "phylip", "text", "json"] {
            let exported = self.sandbox.strandline("export run.h5 --format").arg(format).stdout();
            assert_eq!(exported, self.launch(args).arg("--format").arg(format).stdout());
        }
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

/// The columns of the letters of a `row`.
fn columns(row: &str) -> Vec<usize> {
    row.match_indices(|symbol| symbol != '-').map(|(column, _)| column).collect()
}

fn texts(list: &Value) -> Vec<String> {
    serde_json::from_value(list.clone()).unwrap()
}

fn numbers(list: &Value) -> Vec<usize> {
    serde_json::from_value(list.clone()).unwrap()
}
