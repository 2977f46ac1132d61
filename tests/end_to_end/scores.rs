//! Scores and paths: textbook examples, edge cases, and agreement with Biopython.

use serde_json::{Value, json};

use crate::support::reference::Scoring;
use crate::support::{
    DNA, PROTEIN, Random, SCORED_MODES, Sandbox, instruction_sets, reverse_complement,
};

#[track_caller]
fn align(query: &str, target: &str, flags: &str) -> Value {
    Sandbox::with_pair(query, target).pair("pair.fa").args(flags).alignment()
}

#[track_caller]
fn assert_path(query: &str, target: &str, flags: &str, score: i64, cigar: &str) {
    let found = align(query, target, flags);
    assert_eq!((&found["score"], &found["cigar"]), (&json!(score), &json!(cigar)), "{flags}");
}

/// The aligned rows that `--format fasta` prints.
fn rows(query: &str, target: &str, flags: &str) -> Vec<String> {
    let fasta =
        Sandbox::with_pair(query, target).pair("pair.fa --format fasta").args(flags).stdout();
    fasta.split('>').skip(1).map(|record| record.lines().skip(1).collect()).collect()
}

fn spans(alignment: &Value) -> [u64; 4] {
    ["query_start", "query_end", "target_start", "target_end"]
        .map(|key| alignment[key].as_u64().unwrap())
}

#[test]
fn the_classic_example_scores_six() {
    let (query, target, flags) = ("GACGGATTAG", "GATCGGAATAG", "--preset classic");
    assert_eq!(align(query, target, flags)["score"], 6);
    assert_eq!(rows(query, target, flags), ["GA-CGGATTAG", "GATCGGAATAG"]);
}

#[test]
fn all_optimal_alignments_come_in_tie_break_order() {
    assert_path("AAAC", "AGC", "--preset classic", -1, "1=1X1I1=");
    let all = ["AAAC", "AG-C", "AAAC", "A-GC", "AAAC", "-AGC"];
    assert_eq!(rows("AAAC", "AGC", "--preset classic --all-optimal 10"), all);
    assert_eq!(rows("AAAC", "AGC", "--preset classic --all-optimal 2"), all[..4]);
}

#[test]
fn the_tie_break_places_a_gap() {
    assert_path("CAAAT", "CAAAAT", "", 4, "1=1D4=");
    assert_path("CAAAT", "CAAAAT", "--tie-break left,diag,up", 4, "4=1D1=");
    assert_path("AAAC", "AGC", "--preset classic --tie-break diag,up,left", -1, "1I1=1X1=");
}

#[test]
fn scores_do_not_saturate_at_8_or_16_bits() {
    for (length, score) in [(12, 132), (24, 264), (2979, 32769), (6000, 66000)] {
        let protein = "W".repeat(length);
        for isa in instruction_sets() {
            for mode in ["global", "local"] {
                let flags = format!("--isa {isa} --mode {mode}");
                assert_path(&protein, &protein, &flags, score, &format!("{length}="));
            }
        }
    }
    let dna = "A".repeat(20_000);
    assert_path(&dna, &dna, "", 40_000, "20000=");
    assert_path(&dna, &dna, "--mode local", 40_000, "20000=");
}

#[test]
fn a_gap_costs_open_plus_length_times_extend() {
    assert_path("ACGA", "ACTGA", "", 2, "2=1D2=");
    let (query, target) = ("AAAACCCGGGGTTTT", "AAAAGGGGTTTT");
    assert_path(query, target, "--match 5 --gap-open 10 --gap-extend 1", 47, "4=3I8=");
    assert_path(query, target, "--match 5 --gap-open -10 --gap-extend -1", 47, "4=3I8=");
    assert_eq!(align(query, target, "--match 5 --gap-open 10 --gap-extend 0.5")["score"], 48.5);
}

#[test]
fn an_insertion_may_touch_a_deletion() {
    let flags = "--mismatch 20 --gap-open 1 --gap-extend 1";
    assert_path("AAAACTTTT", "AAAAGTTTT", flags, 12, "4=1D1I4=");
}

#[test]
fn presets_set_scores_and_flags_override_them() {
    assert_eq!(align("AAAACCCGGGGTTTT", "GGGGTTTT", "--preset needle")["score"], 40.0);
    assert_eq!(align("KITTEN", "SITTING", "--preset edit")["score"], -3);
    assert_eq!(align("GACGGATTAG", "GATCGGAATAG", "--preset classic --match 3")["score"], 24);
}

#[test]
fn a_gap_across_tiles_and_ranks_is_opened_once() {
    let mut random = Random::new(1, "AGT");
    let (head, tail) = (random.sequence(300), random.sequence(300));
    let (short, long) = (format!("{head}{tail}"), format!("{head}{}{tail}", "C".repeat(700)));
    for (query, target, cigar) in [(&long, &short, "300=700I300="), (&short, &long, "300=700D300=")]
    {
        let sandbox = Sandbox::with_pair(query, target);
        let launch = || sandbox.pair("pair.fa --tile 64x64");
        for found in [launch().alignment(), launch().ranks(3).alignment()] {
            assert_eq!((&found["score"], &found["cigar"]), (&json!(1200 - 1404), &json!(cigar)));
        }
    }
}

#[test]
fn free_overhangs_lie_outside_the_spans() {
    let semiglobal = align("GAAT", "AGAATA", "--mode semiglobal");
    assert_eq!((&semiglobal["score"], spans(&semiglobal)), (&json!(8), [0, 4, 1, 5]));
    let overlap = align("CCCCCGATTACA", "GATTACATTTT", "--mode overlap");
    assert_eq!((&overlap["score"], spans(&overlap)), (&json!(14), [5, 12, 0, 7]));
}

#[test]
fn empty_records_align() {
    assert_path("", "ACG", "", -10, "3D");
    assert_path("ACG", "", "", -10, "3I");
    assert_path("", "ACG", "--mode local", 0, "");
    assert_eq!(align("", "ACG", "--mode lcs")["score"], 0);
    assert_path("", "", "", 0, "");
}

#[test]
fn sequences_without_a_common_letter_align() {
    assert_path("AAAA", "CCCC", "", -16, "4X");
    assert_path("AAAA", "CCCC", "--mode local", 0, "");
    assert_path("AAAA", "CCCC", "--mode overlap", 0, "");
}

#[test]
fn the_longest_common_subsequence_has_its_textbook_length() {
    assert_eq!(align("ACDCEAC", "CEDACA", "--mode lcs --alphabet protein")["score"], 4);
    let (query, target) = Random::new(2, DNA).relatives(900, 30);
    let scoring = Scoring::dna(1, 0, 0, 0);
    let length = scoring.matrix(&query, &target, false)[query.len()][target.len()];
    let found = align(&query, &target, "--mode lcs");
    assert_eq!(found["score"], length);
    assert_eq!(scoring.rescore(&found, &query, &target), length);
}

#[test]
fn case_and_uracil_are_ignored_but_printed() {
    assert_path("ACGT", "acgu", "", 8, "4=");
    assert_eq!(rows("ACGT", "acgu", ""), ["ACGT", "acgu"]);
}

#[test]
fn an_ambiguous_base_matches_nothing() {
    assert_eq!(align("ACGTNACGT", "ACGTNACGT", "--alphabet dna")["score"], 12);
}

#[test]
fn rare_residues_score_by_the_matrix_or_as_x() {
    // Without its rare residue the protein scores 93 against itself; X against X scores -1.
    for (residue, own_score) in [('U', -1), ('O', -1), ('B', 4), ('Z', 4), ('*', 1)] {
        let protein = format!("HWLEKNFSKR{residue}KKTRLAG");
        assert_path(&protein, &protein, "", 93 + own_score, "18=");
        assert_eq!(rows(&protein, &protein, ""), [protein.as_str(); 2]);
    }
    // Editions of BLOSUM62 differ in whether they have J.
    let protein = "HWLEKNFSKRJKKTRLAG";
    assert_eq!(rows(protein, protein, ""), [protein; 2]);
}

#[test]
fn both_strands_report_the_better_one_in_forward_coordinates() {
    let core = Random::new(3, DNA).sequence(200);
    let target = format!("{}{core}{}", "A".repeat(30), "A".repeat(50));
    let flank = |core: &str| format!("{}{core}{}", "C".repeat(10), "C".repeat(25));
    for (query, strand) in [(flank(&core), "+"), (flank(&reverse_complement(&core)), "-")] {
        let found = align(&query, &target, "--mode local --strand both");
        assert_eq!((&found["strand"], &found["cigar"]), (&json!(strand), &json!("200=")));
        assert_eq!(spans(&found), [10, 210, 30, 230]);
        assert_eq!(align(&query, &target, "--mode local")["strand"], "+");
    }
}

#[test]
fn every_matrix_and_mode_agrees_with_biopython() {
    let protein_matrices = "BLOSUM45 BLOSUM50 BLOSUM62 BLOSUM80 BLOSUM90 PAM30 PAM70 PAM250";
    for (alphabet, matrices) in [(PROTEIN, protein_matrices), (DNA, "NUC.4.4")] {
        let mut random = Random::new(4, alphabet);
        let (query, target) = random.relatives(400, 35);
        let query = random.sequence(40) + &query;
        let sandbox = Sandbox::with_pair(&query, &(target + &random.sequence(70)));
        let expected = sandbox.python("biopython_scores.py", &format!("pair.fa 9 1.5 {matrices}"));
        for matrix in matrices.split(' ') {
            for mode in SCORED_MODES {
                let flags =
                    format!("--matrix {matrix} --mode {mode} --gap-open 9 --gap-extend 1.5");
                let found = sandbox.pair("pair.fa").args(&flags).alignment();
                assert_eq!(found["score"].as_f64(), expected[matrix][mode].as_f64(), "{flags}");
            }
        }
    }
}

#[test]
fn a_matrix_is_read_from_a_file() {
    let sandbox = Sandbox::with_pair("AACGT", "AGCGT");
    let matrix = "# Transitions are cheap.\n  A C G T\n\
        A 7 -9 -1 -9\nC -9 5 -9 -1\nG -1 -9 3 -9\nT -9 -1 -9 2\n";
    sandbox.write("own.txt", matrix);
    assert_eq!(sandbox.pair("pair.fa --matrix own.txt").alignment()["score"], 7 - 1 + 5 + 3 + 2);
}
