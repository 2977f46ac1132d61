//! Real genomes and proteins, against scores that other aligners computed.

use std::path::{Path, PathBuf};
use std::{env, fs};

use crate::support::reference::Scoring;
use crate::support::{Sandbox, TWO_PIECES, two_piece_gap};

fn pairs_folder() -> PathBuf {
    let data = PathBuf::from(env::var_os("STRANDLINE_DATA").expect("STRANDLINE_DATA is set"));
    data.join("pairs").canonicalize().expect("STRANDLINE_DATA holds pairs/")
}

fn letters(fasta: &Path) -> String {
    fs::read_to_string(fasta).unwrap().lines().filter(|line| !line.starts_with('>')).collect()
}

fn scoring(sandbox: &Sandbox, file: &str, flags: &str) -> Scoring {
    if flags.contains("lcs") {
        Scoring::dna(1, 0, 0, 0)
    } else if flags.contains("classic") {
        Scoring::dna(1, 1, 0, 2)
    } else if file.ends_with(".faa") {
        let matrix = sandbox.python("biopython_matrix.py", "BLOSUM62");
        let pair = move |a, b| matrix[str::from_utf8(&[a, b]).unwrap()].as_i64().unwrap();
        Scoring { pair: Box::new(pair), open: 11, extend: 1 }
    } else {
        Scoring::default_dna()
    }
}

#[test]
#[ignore = "needs the real sequences in STRANDLINE_DATA"]
fn every_expected_pair_score_is_reproduced_by_its_cigar() {
    let folder = pairs_folder();
    let table = fs::read_to_string(folder.join("expected.tsv")).unwrap();
    assert!(table.lines().count() > 1, "expected.tsv has no rows");
    let sandbox = Sandbox::new();
    for row in table.lines().skip(1) {
        let [query, target, flags, score, _] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("not five columns: {row}");
        };
        let (scoring, score) = (scoring(&sandbox, query, flags), score.parse::<i64>().unwrap());
        let (query, target) = (folder.join(query), folder.join(target));
        let found = sandbox.pair(flags).arg(&query).arg(&target).alignment();
        assert_eq!(found["score"], score, "{row}");
        assert_eq!(scoring.rescore(&found, &letters(&query), &letters(&target)), score, "{row}");
    }
}

#[test]
#[ignore = "needs the real sequences in STRANDLINE_DATA"]
fn two_piece_scores_equal_those_of_wfa2() {
    for names in [
        ["mt_human.fa", "mt_orangutan.fa"],
        ["cov_sars2.fa", "cov_ratg13.fa"],
        ["mpox_IIb_MA001.fa", "mpox_IIb_KJ642617.fa"],
    ] {
        let [query, target] = names.map(|name| letters(&pairs_folder().join(name)));
        let sandbox = Sandbox::with_pair(&query, &target);
        let found = sandbox.pair("pair.fa").args(TWO_PIECES).alignment();
        assert_eq!(found["score"], sandbox.python("wfa2_two_pieces.py", "pair.fa"), "{names:?}");
        let rescored = Scoring::default_dna().rescore_by(two_piece_gap, &found, &query, &target);
        assert_eq!(found["score"], rescored, "{names:?}");
    }
}
