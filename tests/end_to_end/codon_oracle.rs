//! `strandline-codon` against the independent brute force that lies beside the real sequences.

use std::collections::BTreeSet;
use std::env;
use std::path::PathBuf;

use serde_json::{Value, json};

use crate::codon::GAP_LOVING;
use crate::support::{DNA, Random, Sandbox};

fn data(path: &str) -> PathBuf {
    let folder = PathBuf::from(env::var_os("STRANDLINE_DATA").expect("STRANDLINE_DATA is set"));
    folder.join(path).canonicalize().unwrap_or_else(|_| panic!("STRANDLINE_DATA has no {path}"))
}

/// Each set of costs, as flags and as the oracle takes it.
fn models() -> [(&'static str, Value); 2] {
    let gap_loving = json!({
        "transition": 40, "transversion": 60,
        "dna_open": 0, "dna_extend": 0, "protein_open": 2, "protein_extend": 30,
    });
    [("", json!({})), (GAP_LOVING, gap_loving)]
}

fn ask_oracle(sandbox: &Sandbox, cases: impl Iterator<Item = Value>) -> Vec<Value> {
    sandbox.write("cases.json", Value::from_iter(cases).to_string());
    let launch = sandbox.tool("python3", "").arg(data("../tools/codon_oracle.py"));
    serde_json::from_str(&launch.stdin("cases.json").stdout()).unwrap()
}

/// The names and letters of FASTA records.
fn records(fasta: &str) -> Vec<(&str, String)> {
    let entries = fasta.split('>').skip(1).map(|entry| entry.split_once('\n').unwrap());
    entries.map(|(name, lines)| (name, lines.replace('\n', "").to_uppercase())).collect()
}

/// Aligns the pairs, has the oracle price each alignment, and returns the costs and the types seen.
fn align_and_price(
    pairs: &[[String; 2]],
    flags: &str,
    costs: &Value,
) -> (Vec<Value>, BTreeSet<u64>) {
    let sandbox = Sandbox::new();
    for (side, file) in ["queries.fa", "targets.fa"].into_iter().enumerate() {
        sandbox
            .fasta(file, &pairs.iter().map(|pair| ("gene", &pair[side][..])).collect::<Vec<_>>());
    }
    let launch = || sandbox.codon("queries.fa targets.fa").args(flags);
    let (found, fasta) = (launch().alignments(), launch().args("--format fasta").stdout());
    let rows = records(&fasta);
    let cases = rows.chunks(2).map(|rows| json!({"rows": [rows[0].1, rows[1].1], "costs": costs}));
    let (prices, mut types) = (ask_oracle(&sandbox, cases), BTreeSet::new());
    assert_eq!([found.len(), prices.len()], [pairs.len(); 2]);
    for ((found, price), (pair, rows)) in
        found.iter().zip(&prices).zip(pairs.iter().zip(rows.chunks(2)))
    {
        assert_eq!(found["cost"], price["cost"], "{flags}: {found} {}", price["error"]);
        assert_eq!(&[0, 1].map(|side| rows[side].1.replace('-', "")), pair);
        types.extend(price["types"].as_array().unwrap().iter().flat_map(Value::as_u64));
    }
    (found.into_iter().map(|found| found["cost"].clone()).collect(), types)
}

#[test]
#[ignore = "needs the oracle beside STRANDLINE_DATA"]
fn small_optima_are_those_of_the_oracle() {
    let mut random = Random::new(11, DNA);
    let mut gene = |()| {
        let codons = random.within(1..5);
        random.sequence(3 * codons)
    };
    let mut pairs: Vec<_> = (0..150).map(|_| [(); 2].map(&mut gene)).collect();
    // Gaps in both rows of one codon are rare among random genes.
    pairs.extend([["AATGTC", "ATTTAC"], ["ATTTAC", "AATGTC"]].map(|pair| pair.map(String::from)));
    let mut seen = BTreeSet::new();
    for (flags, costs) in models() {
        let (found, types) = align_and_price(&pairs, flags, &costs);
        let cases = pairs.iter().map(|[a, b]| json!({"a": a, "b": b, "costs": costs}));
        let optima = ask_oracle(&Sandbox::new(), cases);
        assert_eq!(found, optima.iter().map(|best| best["cost"].clone()).collect::<Vec<_>>());
        seen.extend(types);
    }
    assert_eq!(seen, (1..=11).collect());
}

#[test]
#[ignore = "needs the real sequences in STRANDLINE_DATA"]
fn the_oracle_prices_real_genes_at_their_reported_cost() {
    let pair = |file: &str, names: Option<[&str; 2]>| {
        let fasta = std::fs::read_to_string(data(&format!("cds/{file}.fa"))).unwrap();
        let mut genes = records(&fasta);
        // The oracle takes only whole codons of plain bases.
        genes
            .retain(|(_, gene)| gene.len() % 3 == 0 && gene.chars().all(|base| DNA.contains(base)));
        let names = names.unwrap_or([genes[0].0, genes[genes.len() - 1].0]);
        names.map(|name| genes.iter().find(|gene| gene.0 == name).unwrap().1.clone())
    };
    let nuclear = [
        pair("CMYA5_mammals", Some(["Homo_sapiens", "Bos_taurus"])),
        pair("BRCA2_exon_mammals", None),
        pair("REM2_mammals", None),
        pair("cov_ORF1a", None),
        pair("cov_spike", None),
    ];
    for (flags, costs) in models() {
        let (pruned, _) = align_and_price(&nuclear, flags, &costs);
        assert_eq!(align_and_price(&nuclear, &format!("{flags} --no-prune"), &costs).0, pruned);
    }
    let code = &Sandbox::new().python("biopython_codes.py", "")["proteins"]["2"];
    let mitochondrial = [pair("mt_ND5_vertebrates", None), pair("mt_CYTB_vertebrates", None)];
    align_and_price(&mitochondrial, "--genetic-code 2", &json!({"code": code}));
}
