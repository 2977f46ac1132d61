//! `strandline-codon`: its answers, its input and its formats.

use serde_json::{Value, json};

use crate::support::Sandbox;

/// Costs under which two gaps in one codon often win.
pub const GAP_LOVING: &str = "--transition 40 --transversion 60 --dna-open 0 --dna-extend 0 \
                              --protein-open 2 --protein-extend 30";

fn align(query: &str, target: &str, flags: &str) -> Value {
    Sandbox::with_pair(query, target).codon("pair.fa").args(flags).alignment()
}

/// The amino acids above the query in the text view.
fn protein(sandbox: &Sandbox, flags: &str) -> String {
    let text = sandbox.codon(flags).stdout();
    let above = text.lines().zip(text.lines().skip(1)).filter(|(_, row)| row.starts_with("Query "));
    above.flat_map(|(line, _)| line.split_whitespace()).collect()
}

#[test]
fn worked_examples_have_their_distances() {
    let sandbox = Sandbox::new();
    let queries = ["GTA", "GTATAC", "GAT", "TTTATCTGG", "CCAAGATAG", "CCCAAGAGT"];
    let targets = ["CCT", "GAC", "GAGTGT", "TTG", "CGT", "CGTGAT"];
    sandbox.fasta("queries.fa", &queries.map(|gene| ("query", gene)));
    sandbox.fasta("targets.fa", &targets.map(|gene| ("target", gene)));
    for (flags, costs) in [("", [26, 58, 49, 66, 76, 71]), (GAP_LOVING, [64, 48, 39, 68, 124, 102])]
    {
        let found = sandbox.codon("queries.fa targets.fa").args(flags).alignments();
        assert_eq!(found.iter().map(|found| &found["cost"]).collect::<Vec<_>>(), costs, "{flags}");
    }
}

#[test]
fn the_text_view_marks_a_split_codon_and_the_tables_count_it() {
    let sandbox = Sandbox::with_pair("ATGGTATACCTTAAATAA", "ATGGACCTGAGATAA");
    let text = sandbox.codon("pair.fa").stdout();
    let block = [
        "           M  V  Y  L  K  *",
        "Query   1 ATGGTATACCTTAAATAA 18",
        "          ||||~~~||||.|.||||",
        "Target  1 ATGG---ACCTGAGATAA 15",
        "           M     D  L  R  *",
    ];
    assert!(text.ends_with(&format!("\n\n{}\n", block.join("\n"))), "{text}");
    assert!(text.contains("Cost:      67\n"), "{text}");

    let found = sandbox.codon("pair.fa").alignment();
    let counts = ["synonymous", "nonsynonymous", "gaps_phase0", "gaps_phase1", "gaps_phase2"];
    assert_eq!(counts.map(|name| &found[name]), [1, 1, 0, 1, 0]);
    let table = sandbox.codon("pair.fa --format tsv").stdout();
    let (names, cells) = table.trim_end().split_once('\n').unwrap();
    for (name, cell) in names.split('\t').zip(cells.split('\t')) {
        assert_eq!(found[name].to_string().trim_matches('"'), cell, "{name}");
    }
    assert_eq!(names.split('\t').count(), found.as_object().unwrap().len());
    let fasta = sandbox.codon("pair.fa --format fasta").stdout();
    assert_eq!(fasta, ">query\nATGGTATACCTTAAATAA\n>target\nATGG---ACCTGAGATAA\n");

    let whole = sandbox.codon("pair.fa --whole-codon-gaps").alignment();
    assert_eq!([&whole["gaps_phase0"], &whole["gaps_phase1"]], [1, 0]);
    assert!(whole["cost"].as_i64() > found["cost"].as_i64());
    let cost_only = sandbox.codon("pair.fa --score-only").alignment();
    assert_eq!((&cost_only["cost"], cost_only.get("cigar")), (&found["cost"], None));
}

#[test]
fn every_format_with_rows_gives_the_genes_and_the_cigar_back() {
    let sandbox = Sandbox::new();
    for seed in 0..8 {
        let generate = format!("strandline generate coding -l 240 -n 2 -d 0.3 --seed {seed}");
        sandbox.write("genes.fa", sandbox.program(&generate).stdout());
        let records = |fasta: &str| -> Vec<String> {
            fasta.split('>').skip(1).map(|record| record.lines().skip(1).collect()).collect()
        };
        let flags = if seed % 2 == 0 { GAP_LOVING } else { "--whole-codon-gaps" };
        let launch = || sandbox.codon("genes.fa").args(flags);
        let rows = records(&launch().args("--format fasta").stdout());
        let genes: Vec<_> = rows.iter().map(|row| row.replace('-', "")).collect();
        assert_eq!(genes, records(str::from_utf8(&sandbox.read("genes.fa")).unwrap()));

        let column = |letters| match letters {
            ('-', _) => 'D',
            (_, '-') => 'I',
            (query, target) => ['X', '='][usize::from(query == target)],
        };
        let columns: Vec<char> = rows[0].chars().zip(rows[1].chars()).map(column).collect();
        let runs = columns.chunk_by(char::eq).map(|run| format!("{}{}", run.len(), run[0]));
        assert_eq!(launch().alignment()["cigar"], runs.collect::<String>());

        let text = launch().stdout();
        for (label, row) in ["Query ", "Target "].iter().zip(&rows) {
            let blocks = text.lines().filter_map(|line| line.strip_prefix(label));
            let shown: String =
                blocks.map(|line| line.split_whitespace().nth(1).unwrap()).collect();
            assert_eq!(&shown, row);
        }
        if seed % 2 == 1 {
            let hide_stop = |codon: &'_ [u8]| match codon {
                b"TAA" | b"TAG" | b"TGA" => "NNN".to_owned(),
                _ => String::from_utf8_lossy(codon).into_owned(),
            };
            let phylip = launch().args("--format phylip").stdout();
            for (line, row) in phylip.lines().skip(1).zip(&rows) {
                let expected: String = row.as_bytes().chunks(3).map(hide_stop).collect();
                assert_eq!(line.split_whitespace().nth(1), Some(&*expected));
            }
        }
    }
}

#[test]
fn case_u_ambiguity_and_the_final_stop_are_kept() {
    let sandbox = Sandbox::with_pair("ATGAYCTAA", "augACCuaa");
    let fasta = sandbox.codon("pair.fa --format fasta").stdout();
    assert_eq!(fasta, ">query\nATGAYCTAA\n>target\naugACCuaa\n");
    let outcome = sandbox.codon("pair.fa --format json").run().success();
    assert_eq!(outcome.stderr, "");
    let found: Value = serde_json::from_str(&outcome.stdout).unwrap();
    assert_eq!([&found["cost"], &found["cigar"]], [&json!(0), &json!("4=1X4=")]);
    // Isoleucine or threonine against valine: the cheaper reading is a transition away.
    assert_eq!(align("AYC", "GTC", "")["cost"], 1 + 2);
    assert_eq!(align("", "ATGNNN", "")["cost"], 28 + 2 * 14);
}

#[test]
fn genetic_codes_translate_as_in_biopython() {
    let sandbox = Sandbox::with_pair("ATGTGAAGATAA", "ATG");
    let proteins =
        [1, 2, 24].map(|code| protein(&sandbox, &format!("pair.fa --genetic-code {code}")));
    assert_eq!(proteins, ["M*R*", "MW**", "MWS*"]);
    let unknown = sandbox.codon("pair.fa --genetic-code 99").run();
    unknown.assert_error(&[2], &["99"]);
    assert!(unknown.stderr.contains("11 (bacterial"), "{}", unknown.stderr);

    let tables = sandbox.python("biopython_codes.py", "");
    sandbox.fasta("all.fa", &[("all", tables["codons"].as_str().unwrap()), ("one", "ATG")]);
    for (code, expected) in tables["proteins"].as_object().unwrap() {
        assert_eq!(
            &protein(&sandbox, &format!("all.fa --genetic-code {code}")),
            expected,
            "{code}"
        );
    }
}

#[test]
fn a_broken_frame_is_refused_with_its_remedies_and_they_work() {
    let sandbox = Sandbox::with_pair("CATGAAATTTGG", "ATGAAATTTG");
    let words = ["pair.fa: record 2 (target)", "10 bases", "--frame", "--trim"];
    sandbox.codon("pair.fa").run().assert_error(&[2], &words);
    let found = sandbox.codon("pair.fa --frame 2,1 --trim").alignment();
    let fields = ["cost", "query_start", "query_end", "target_start", "target_end", "query_length"];
    assert_eq!(fields.map(|name| &found[name]), [0, 1, 10, 0, 9, 12]);
    sandbox.fasta("protein.fa", &[("p", "MKLEFF"), ("q", "MKLEFF")]);
    sandbox.codon("protein.fa").run().assert_error(&[2], &["record 1 (p)", "not DNA"]);
}

#[test]
fn internal_stops_suggest_a_frame_or_a_code() {
    let sandbox = Sandbox::with_pair("ATGTGATGATGACCCTAA", "ATGTGGTGGTGGCCCTAA");
    let warning = sandbox.codon("pair.fa").run().success().stderr;
    for words in ["(query): 3 internal stop", "--frame 2, 3 or --genetic-code 2, 3, 4"] {
        assert!(warning.contains(words), "{warning}");
    }
    assert_eq!(warning.lines().count(), 1, "{warning}");
    assert_eq!(sandbox.codon("pair.fa --genetic-code 2").run().success().stderr, "");
}

#[test]
fn coding_sequences_come_from_genbank_with_their_code() {
    let entry = |table| {
        format!(
            "LOCUS       mito 30 bp DNA\nFEATURES             Location/Qualifiers\n     \
             CDS             join(2..7,11..16)\n                     /gene=\"one\"\n                     \
             /protein_id=\"P1\"\n                     /transl_table=2\n     \
             CDS             complement(19..30)\n                     /gene=\"two\"\n                     \
             /transl_table={table}\nORIGIN\n        1 catgtgaggg aaataacctt atttccacat\n//\n"
        )
    };
    let sandbox = Sandbox::new();
    sandbox.write("mito.gb", entry(2));
    let found = sandbox.codon("mito.gb --query-id two --target-id one").alignment();
    assert_eq!([&found["query"], &found["target"], &found["cigar"]], ["two", "P1", "5=1X6="]);
    assert_eq!([&found["cost"], &found["synonymous"]], [1, 1]);
    sandbox.write("mixed.gb", entry(11));
    sandbox.codon("mixed.gb").run().assert_error(&[2], &["mixed.gb", "2, 11", "--genetic-code"]);
    assert_eq!(sandbox.codon("mixed.gb --genetic-code 1").alignment()["cost"], 1 + 26);
}

#[test]
fn costs_come_from_files_and_are_checked() {
    let sandbox = Sandbox::with_pair("AAATGG", "CAATAG");
    sandbox.write("dna.txt", "A C G T\nA 0 3 4 5\nC 3 0 6 7\nG 4 6 0 8\nT 5 7 8 0\n");
    let letters = "ACDEFGHIKLMNPQRSTVWY";
    let row = |a| letters.chars().map(move |b| if a == b { " 0" } else { " 9" });
    let rows = letters.chars().map(|a| format!("\n{a}") + &row(a).collect::<String>());
    let header: String = letters.chars().flat_map(|letter| [letter, ' ']).collect();
    sandbox.write("protein.txt", header + &rows.collect::<String>());
    let cost = |flags| sandbox.codon("pair.fa").args(flags).alignment()["cost"].clone();
    assert_eq!(
        cost("--dna-costs dna.txt --protein-costs protein.txt --stop-cost 11"),
        3 + 9 + 4 + 11
    );
    // In PAM250, K and Q score 5 and 4 against themselves, and 1 against each other.
    assert_eq!(cost("--matrix PAM250"), 2 + (5 + 4 - 2) + 1 + 26);

    for (flags, words) in [
        ("--protein-costs BLOSUM62", &["BLOSUM62", "not similarities"][..]),
        ("--protein-costs dna.txt", &["dna.txt", "there is no R"]),
        ("--dna-open -1", &["--dna-open", "10000"]),
        ("--format phylip", &["--whole-codon-gaps"]),
        ("--format fasta --score-only", &["drop --score-only"]),
        ("--dna-costs dna.txt -o dna.txt", &["overwrite an input"]),
    ] {
        sandbox.codon("pair.fa").args(flags).run().assert_error(&[2], words);
    }
    let warning = sandbox.codon("pair.fa --stop-cost 37").run().success().stderr;
    assert!(warning.contains("cost up to 37"), "{warning}");
}

#[test]
fn totals_that_could_overflow_are_refused() {
    let sandbox = Sandbox::with_pair(&"ATG".repeat(14_000), "ATG");
    let launch = sandbox.codon("pair.fa --dna-extend 10000 --protein-extend 10000");
    launch.run().assert_error(&[2], &["14001 codons", "--dna-extend"]);
}

#[test]
fn yn00_reads_the_phylip_output() {
    let start = "ATGGCTAAAGGTCTGACCGATTTCCGTGAACCGATCAGCGTTCAGAACTACCACTGCTGG";
    let mutated = "augGCCAAAGGCCTGACCGAATTCCGTGAACCAATCGTTCAGAAYTACCACTGCTGG";
    let sandbox = Sandbox::new();
    let long_name = "a_name_that_is_longer_than_PAML_would_ever_read_in_full";
    let [query, target] = [start, mutated].map(|gene| gene.repeat(4) + "TAA");
    sandbox.fasta("pair.fa", &[(long_name, &query), ("short", &target)]);
    sandbox.write("pair.phy", sandbox.codon("pair.fa --whole-codon-gaps --format phylip").stdout());
    sandbox.write("yn00.ctl", "seqfile = pair.phy\noutfile = rates\nicode = 0\n");
    sandbox.tool("yn00", "yn00.ctl").stdout();

    let rate = |file| -> f64 {
        let table = String::from_utf8(sandbox.read(file)).unwrap();
        table.split_whitespace().last().unwrap().parse().unwrap()
    };
    let (synonymous, other) = (rate("2YN.dS"), rate("2YN.dN"));
    assert!(0.0 < other && other < synonymous && synonymous < 1.0, "{synonymous} {other}");
}
