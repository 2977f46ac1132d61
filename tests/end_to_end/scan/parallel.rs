//! The same bytes from any ranks, groups, threads and instruction set, and from any kind of stream.

use serde_json::Value;

use super::{column, database, search};
use crate::support::{
    DNA, Random, Sandbox, instruction_sets, launcher_is_mpich, reverse_complement,
};

/// Short and long queries, against several slices of short records with long ones among them.
fn mixed_search() -> Sandbox {
    let mut random = Random::new(1, DNA);
    let queries = [40, 2100, 70].map(|length| random.sequence(length));
    let mut records = database(&mut random, &[queries[0].clone()], 18_000, 12);
    for place in [5, 9000, 9001, 17_000, 17_999] {
        let relative = random.mutate(&queries[1], 20);
        let relative = if place % 2 == 0 { reverse_complement(&relative) } else { relative };
        records[place] = random.sequence(place) + &relative + &random.sequence(32_000 - place);
    }
    search(&queries, &records)
}

#[test]
fn output_is_identical_however_the_work_is_shared() {
    let sandbox = mixed_search();
    let launch = |flags| sandbox.scan("q.fa db.fa --strand both --top 6 --format json").args(flags);
    let expected = launch("-t 1 -o one.h5").stdout();
    assert_eq!(expected.lines().count(), 18);
    assert!(launch("-t 3 --memory 2M").stdout() == expected);
    for (ranks, flags) in [
        (2, "-t 2"),
        (3, "-t 1 --groups 1 --speeds 1,2,3"),
        (5, "-t 1 --groups 2 --memory 1M -o many.h5"),
        (3, "-t 2 --groups 3 --partition equal"),
    ] {
        assert!(launch(flags).ranks(ranks).stdout() == expected, "{ranks} ranks, {flags}");
    }
    assert!(
        launch("-t 1 --groups 2").ranks(3).env("OMPI_MCA_btl", "self,tcp").stdout() == expected
    );

    let [one, many] = ["one.h5", "many.h5"].map(|name| sandbox.result(name));
    for dataset in ["/scores", "/database/name", "/targets/database_index", "/alignments/evalue"] {
        assert!(one[dataset] == many[dataset], "{dataset}");
    }
    assert_ne!(many["/timings/cells"][0], 0, "rank 0 only dealt");
}

#[test]
fn output_is_identical_on_every_instruction_set() {
    let mut random = Random::new(2, DNA);
    let queries = [30, 170].map(|length| random.sequence(length));
    let mut records = database(&mut random, &queries, 200, 200);
    records.push(random.sequence(20_000) + &queries[1]);
    let sandbox = search(&queries, &records);
    for mode in ["local", "semiglobal", "global"] {
        let launch = |isa| sandbox.scan("q.fa db.fa --mode").arg(mode).arg("--isa").arg(isa);
        let expected = launch("auto").stdout();
        for isa in instruction_sets() {
            assert!(launch(isa).stdout() == expected, "{mode} on {isa}");
        }
    }
}

#[test]
fn all_ranks_share_one_very_long_record() {
    let mut random = Random::new(3, DNA);
    let (query, record) = (random.sequence(12_000), random.sequence(40_000));
    let sandbox = search(&[query], &["ACGT".into(), record]);
    sandbox.scan("q.fa db.fa --score-only -t 1 -o run.h5").ranks(3).stdout();
    let cells = sandbox.result("run.h5")["/timings/cells"].clone();
    assert!((0..3).all(|rank| cells[rank].as_u64() > Some(12_000 * 40_000 / 6)), "{cells}");
}

#[test]
fn ranks_share_a_very_long_record_for_a_short_query_too() {
    let mut random = Random::new(6, DNA);
    let queries = [300, 200, 250].map(|length| random.sequence(length));
    let other = |query: usize| reverse_complement(&queries[query]);
    // Equal optima lie in different parts: on one strand, on both, and with a weaker one before.
    let copies = [queries[0].clone(), other(1), random.mutate(&queries[2], 10), other(2)];
    let copies = copies.into_iter().chain([queries[0].clone(), queries[1].clone()]);
    let record: String = copies.map(|copy| random.sequence(170_000) + &copy).collect();
    let sandbox = search(&queries, std::slice::from_ref(&record));
    super::write_records(&sandbox, "thrice.fa", "r", &vec![record; 3]);
    let expected = sandbox.pair("q.fa thrice.fa --mode local --strand both").alignments();
    let hits = sandbox.scan("q.fa db.fa --strand both -t 1 -o run.h5").ranks(3).alignments();
    for field in ["score", "strand", "target_start", "cigar"] {
        assert_eq!(column(&hits, field), column(&expected, field));
    }
    let cells = sandbox.result("run.h5")["/timings/cells"].clone();
    assert!((0..3).all(|rank| cells[rank].as_u64() > Some(0)), "{cells}");
}

#[test]
fn of_tied_records_the_first_are_reported() {
    // They lie in different slices, among records that score nothing.
    let record = |place: usize| if place % 200 == 7 { "ACGGAC" } else { "T" }.to_owned();
    let sandbox = search(&["ACGGAC".into()], &(0..20_000).map(record).collect::<Vec<_>>());
    for (ranks, top) in [(1, 10), (3, 10), (4, 50)] {
        let hits = sandbox.scan(&format!("q.fa db.fa -t 1 --top {top}")).ranks(ranks).alignments();
        let expected: Value = (0..top).map(|k| format!("r{}", 200 * k + 7)).collect();
        assert_eq!(column(&hits, "target"), expected);
    }
}

#[test]
fn a_database_may_be_compressed_piped_or_fastq() {
    let mut random = Random::new(4, DNA);
    let queries = [random.sequence(50)];
    let records = database(&mut random, &queries, 9000, 40);
    let sandbox = search(&queries, &records);
    let read = |(place, bases): (usize, &String)| {
        format!("@r{place}\n{bases}\n+\n{}\n", ">".repeat(bases.len()))
    };
    sandbox.write("db.fq", records.iter().enumerate().map(read).collect::<String>());
    sandbox.tool("gzip", "-k db.fa").stdout();
    let expected = sandbox.scan("q.fa db.fa").stdout();
    assert_eq!(sandbox.scan("q.fa db.fq").stdout(), expected);
    assert_eq!(sandbox.scan("q.fa -").stdin("db.fa.gz").stdout(), expected);
    // MPICH passes on only as much standard input as a pipe holds.
    if !launcher_is_mpich() {
        assert_eq!(sandbox.scan("q.fa -").stdin("db.fa").ranks(2).stdout(), expected);
    }
}

#[test]
fn memory_does_not_grow_with_the_database() {
    let mut random = Random::new(5, DNA);
    let queries = [random.sequence(20)];
    let sandbox = search(&queries, &database(&mut random, &queries, 1000, 2000));
    sandbox.write("large.fa", sandbox.read("db.fa").repeat(60));
    let peak = |file| {
        let launch = sandbox.scan("q.fa --memory 16M -t 2 -o run.h5").arg(file);
        let (outcome, peak) = launch.run_measuring_memory();
        outcome.success();
        peak
    };
    let (small, large) = (peak("db.fa"), peak("large.fa"));
    assert!(large < small + (16 << 20), "{small} and then {large} bytes");
}
