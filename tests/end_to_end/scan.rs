//! `strandline-scan`, with a module per topic.

mod blast;
mod failures;
mod hits;
mod identities;
mod parallel;
mod resuming;
mod scores;
mod several;

use serde_json::Value;

use crate::support::{Random, Sandbox};

/// Writes a FASTA file whose records are named by `prefix` and their place.
fn write_records(sandbox: &Sandbox, file: &str, prefix: &str, records: &[String]) {
    let entry = |(place, letters)| format!(">{prefix}{place}\n{letters}\n");
    sandbox.write(file, records.iter().enumerate().map(entry).collect::<String>());
}

/// A sandbox with the queries `q0`, `q1`, ... in `q.fa`, and the records `r0`, `r1`, ... in `db.fa`.
fn search(queries: &[String], records: &[String]) -> Sandbox {
    let sandbox = Sandbox::new();
    write_records(&sandbox, "q.fa", "q", queries);
    write_records(&sandbox, "db.fa", "r", records);
    sandbox
}

/// Records of up to `longest` letters, of which one in twenty holds a relative of some query.
fn database(random: &mut Random, queries: &[String], count: usize, longest: usize) -> Vec<String> {
    let record = |place: usize| {
        let length = random.within(1..longest);
        let mut letters = random.sequence(length);
        if place.is_multiple_of(20) {
            let (at, percent) = (random.within(0..length), random.within(0..40));
            letters.insert_str(at, &random.mutate(&queries[place / 20 % queries.len()], percent));
        }
        letters
    };
    (0..count).map(record).collect()
}

/// One field of each hit.
fn column(hits: &[Value], field: &str) -> Value {
    hits.iter().map(|hit| hit[field].clone()).collect()
}

/// The place of a hit's `query` or `target`, from its name.
fn place(hit: &Value, side: &str) -> usize {
    hit[side].as_str().unwrap()[1..].parse().unwrap()
}
