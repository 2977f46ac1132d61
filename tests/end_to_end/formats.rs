//! The text formats on standard output.

use serde_json::json;

use crate::support::{DNA, Random, SCORED_MODES, Sandbox, reverse_complement};

/// Aligns locally as `10=1X6=1D10=`, after five letters of the query and two of the target.
fn example() -> Sandbox {
    let sandbox = Sandbox::new();
    let query = ("read with a description", "TTTTTGATTACAGGCATGCAGTGACGTCAGACTT");
    sandbox.fasta("pair.fa", &[query, ("chr", "CCGATTACAGGCCTGCAGTCGACGTCAGAC")]);
    sandbox
}

fn fields(line: &str) -> Vec<&str> {
    line.split('\t').collect()
}

fn sam_record(sam: &str) -> Vec<&str> {
    fields(sam.lines().find(|line| !line.starts_with('@')).expect("a record"))
}

#[test]
fn json_has_the_documented_fields() {
    let found = example().pair("pair.fa --mode local").alignment();
    let expected = json!({
        "query": "read", "target": "chr", "query_length": 34, "target_length": 30,
        "score": 42, "strand": "+", "cigar": "10=1X6=1D10=",
        "query_start": 5, "query_end": 32, "target_start": 2, "target_end": 30,
    });
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&found[key], value, "{key}");
    }
}

#[test]
fn score_only_leaves_out_the_path() {
    let found = example().pair("pair.fa --mode local --score-only").alignment();
    assert_eq!(found["score"], 42);
    assert_eq!((found.get("cigar"), found.get("query_start")), (None, None));
}

#[test]
fn text_shows_the_rows_the_figures_and_the_gap_convention() {
    let text = example().pair("pair.fa --mode local").stdout().to_lowercase();
    let rows = ["gattacaggcatgcagt-gacgtcagac", "gattacaggcctgcagtcgacgtcagac"];
    for part in rows.into_iter().chain(["read", "chr", "42", "identity", "26/28", "1/28", "costs"])
    {
        assert!(text.contains(part), "no {part:?} in\n{text}");
    }
}

#[test]
fn tsv_holds_the_values_of_json() {
    let sandbox = example();
    let object = sandbox.pair("pair.fa --mode local").alignment();
    let tsv = sandbox.pair("pair.fa --mode local --format tsv").stdout();
    let [header, row] = tsv.lines().map(fields).collect::<Vec<_>>().try_into().unwrap();
    assert!(header.contains(&"score") && header.contains(&"cigar") && header.len() == row.len());
    for (key, cell) in header.into_iter().zip(row) {
        match object[key].as_str() {
            Some(text) => assert_eq!(cell, text),
            None => assert_eq!(cell.parse().ok(), object[key].as_f64(), "{key}"),
        }
    }
}

#[test]
fn paf_has_twelve_columns_and_the_cigar() {
    let paf = example().pair("pair.fa --mode local --format paf").stdout();
    let columns = fields(paf.trim_end());
    assert_eq!(columns[..11], ["read", "34", "5", "32", "+", "chr", "30", "2", "30", "26", "28"]);
    assert!(columns[12..].contains(&"cg:Z:10=1X6=1D10=") && columns.contains(&"AS:i:42"), "{paf}");
}

#[test]
fn sam_soft_clips_a_local_alignment() {
    let sandbox = Sandbox::with_pair("TTTTTGATTACAGGCTT", "GATTACAGGC");
    sandbox.write("out.sam", sandbox.pair("pair.fa --mode local --format sam").stdout());
    let sam = sandbox.tool("samtools", "view out.sam").stdout();
    let record = sam_record(sam.trim_end());
    assert_eq!(record[..4], ["query", "0", "target", "1"]);
    assert_eq!((record[5], record[9]), ("5S10=2S", "TTTTTGATTACAGGCTT"));
    assert!(record.contains(&"AS:i:20"), "{sam}");
}

#[test]
fn samtools_recomputes_the_same_edit_distance_on_either_strand() {
    let mut random = Random::new(1, DNA);
    let (query, target) = random.relatives(600, 10);
    let query = random.sequence(20) + &query;
    for (given, flag) in [(query.clone(), "0"), (reverse_complement(&query), "16")] {
        let sandbox = Sandbox::with_pair(&given, &target);
        for mode in SCORED_MODES {
            let ours = sandbox.pair("pair.fa --strand both --format sam --mode").arg(mode).stdout();
            sandbox.write("out.sam", &ours);
            let checked = sandbox.tool("samtools", "calmd out.sam pair.fa").run().success();
            assert_eq!(checked.stderr, "", "{mode}");
            let record = sam_record(&ours);
            assert_eq!((record[1], record[9]), (flag, query.as_str()), "{mode}");
            assert!(record.iter().any(|field| field.starts_with("NM:i:")), "{ours}");
        }
    }
}

#[test]
fn an_empty_alignment_is_an_unmapped_sam_record() {
    let sandbox = Sandbox::with_pair("AAAA", "CCCC");
    sandbox.write("out.sam", sandbox.pair("pair.fa --mode local --format sam").stdout());
    assert_eq!(sandbox.tool("samtools", "view --count -f UNMAP out.sam").stdout(), "1\n");
}

#[test]
fn help_states_the_gap_convention() {
    let help = Sandbox::new().pair("--help").stdout();
    let help = help.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(help.contains("gap of length k costs"), "{help}");
}
