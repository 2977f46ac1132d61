//! Files as people save them give the records of a clean file, or an error that says why not.

mod common;

use std::io::{Read, Write};

use common::{error, logged, read, records, seeded, utf16};
use lzma_rust2::{XzOptions, XzWriter};
use proptest::prelude::*;
use strandline_formats::{MAX_LINE, MAX_NAME, Reader, Region, read_matrix};
use strandline_model::Sequence;

const CLEAN: &str = ">one first record\nACGTTGCA\nGGC\n>two\nacgu\n";
const COMPRESSORS: [&str; 4] = ["gzip", "bzip2", "xz", "zstd"];

fn compress(kind: &str, bytes: &[u8]) -> Vec<u8> {
    let mut packed = Vec::new();
    let out = &mut packed;
    // The gzip and bzip2 encoders finish when they are dropped.
    match kind {
        "gzip" => flate2::write::GzEncoder::new(out, Default::default()).write_all(bytes).unwrap(),
        "bzip2" => bzip2::write::BzEncoder::new(out, Default::default()).write_all(bytes).unwrap(),
        "xz" => {
            let mut xz = XzWriter::new(out, XzOptions::with_preset(0)).unwrap();
            xz.write_all(bytes).unwrap();
            xz.finish().unwrap();
        }
        _ => ruzstd::encoding::compress(bytes, out, ruzstd::encoding::CompressionLevel::Fastest),
    }
    packed
}

#[test]
fn a_clean_file_gives_its_records() {
    let first =
        Sequence { description: "first record".into(), ..Sequence::new("one", "ACGTTGCAGGC") };
    assert_eq!(read(CLEAN), [first, Sequence::new("two", "acgu")]);
}

#[test]
fn layout_does_not_change_the_records() {
    let variants = [
        format!("\u{feff}{CLEAN}"),
        CLEAN.replace('>', "\u{feff}>"),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace('\n', " \n\n\t"),
        CLEAN.replace('>', "> "),
        CLEAN.trim_end().to_owned(),
        format!("{CLEAN}\x1a"),
        format!(";old style\n{}", CLEAN.replace("GGC", "# note > 1\nGGC\n; note")),
        format!("Clones of 3 May\n\n{CLEAN}"),
        CLEAN.replace("ACGTTGCA", "  1 ACGT\u{a0}TG\tCA 8"),
    ];
    for variant in variants {
        assert_eq!(read(&variant), read(CLEAN), "{variant:?}");
    }
}

#[test]
fn encoding_does_not_change_the_records() {
    // Long enough for chunks to end inside surrogate pairs.
    let text = CLEAN.replace("first", &"é🧬".repeat(20_000));
    for mark in ["", "\u{feff}"] {
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_eq!(read(utf16(&format!("{mark}{text}"), order)), read(&text));
        }
    }
    assert_eq!(read(b">caf\xe9 5\xb5l\nAC\n"), read(">café 5µl\nAC\n"));
}

#[test]
fn text_without_a_header_is_named_after_its_file() {
    assert_eq!(read("# mine\n1 acgt ac\n7 GT\n"), [Sequence::new("in", "acgtacGT")]);
    assert_eq!(read("MKVLA\nHWLEKNF*"), [Sequence::new("in", "MKVLAHWLEKNF*")]);
}

#[test]
fn gaps_are_removed_with_one_warning() {
    let (found, log) = logged(|| read(">a\nAC--G.T\n>b\n-A-\n"));
    assert_eq!(found, [Sequence::new("a", "ACGT"), Sequence::new("b", "A")]);
    assert_eq!(log.matches("gaps removed").count(), 1, "{log}");
}

#[test]
fn names_and_empty_records_are_kept_whole_and_in_order() {
    let long = "n".repeat(300);
    let names = ["a", "a", &long, "=1+1", "<b>x</b>"];
    let text: String = names.iter().map(|name| format!(">{name}\n")).collect();
    assert_eq!(read(text), names.map(|name| Sequence::new(name, "")));
    assert_eq!(read(">\nA"), [Sequence::new("unnamed_1", "A")]);
}

#[test]
fn every_member_of_an_archive_is_read_and_a_cut_is_an_error() {
    for kind in COMPRESSORS {
        let member = compress(kind, CLEAN.as_bytes());
        assert_eq!(read(member.repeat(3)), read(CLEAN.repeat(3)), "{kind}");
        let two = member.repeat(2);
        for end in (8..two.len()).filter(|&end| end != member.len()) {
            assert!(error(&two[..end]).contains("cut off or damaged"), "{kind} cut at {end}");
        }
        let mut damaged = member.clone();
        damaged[member.len() / 2] ^= 4;
        assert!(records(damaged).is_err(), "{kind}");
    }
}

#[test]
fn layers_combine() {
    let text = utf16(&format!("\u{feff}{CLEAN}"), u16::to_le_bytes);
    assert_eq!(read(compress("gzip", &compress("xz", &text))), read(CLEAN));
    let skippable_frame = b"\x50\x2a\x4d\x18\x02\0\0\0hi";
    assert_eq!(
        read([skippable_frame, &compress("zstd", CLEAN.as_bytes())[..]].concat()),
        read(CLEAN)
    );
}

#[test]
fn bgzip_blocks_and_their_empty_last_one_are_read() {
    let block = |text: &str| {
        let builder = flate2::GzBuilder::new().extra(*b"BC\x02\0\0\0");
        let mut bytes = Vec::new();
        builder.read(text.as_bytes(), flate2::Compression::fast()).read_to_end(&mut bytes).unwrap();
        bytes
    };
    assert_eq!(read([&CLEAN[..21], &CLEAN[21..], ""].map(block).concat()), read(CLEAN));
}

#[test]
fn input_that_expands_past_the_budget_is_refused() {
    let endless = b">big\n".chain(std::io::repeat(b'A'));
    let mut reader = Reader::new("in.fa", endless).unwrap().with_budget(1 << 20);
    let message = reader.next().unwrap().unwrap_err().to_string();
    assert!(message.starts_with("in.fa: record 1 (big), line 2: the input expands"), "{message}");
    assert!(reader.next().is_none());

    let many = compress("gzip", ">a\nAC\n".repeat(10_000).as_bytes());
    let open = || Reader::new("in.fa", &many[..]).unwrap().with_budget(10_000);
    assert_eq!(open().flatten().count(), 10_000);
    assert!(open().read_all().unwrap_err().to_string().contains("--memory"));
}

#[test]
fn names_and_headers_have_limits() {
    assert_eq!(read(format!(">{}", "n".repeat(MAX_NAME)))[0].name.len(), MAX_NAME);
    assert!(error(format!(">{}", "n".repeat(MAX_NAME + 1))).contains("name is longer"));
    assert!(error(format!(">a {}", "n".repeat(MAX_LINE))).contains("line is longer"));
}

#[test]
fn what_is_no_sequence_file_is_named_for_what_it_is() {
    let cases: [(&[u8], &str); 20] = [
        (b"", "is empty"),
        (b"\xef\xbb\xbf \r\n# nothing\n", "is empty"),
        (b"%PDF-1.7\n>a\nACGT", "PDF"),
        (b"PK\x03\x04\0\0[Content_Types].xml", "Word"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "Word"),
        (b"{\\rtf1\n>a\nACGT", "RTF"),
        (b"<!DOCTYPE html>\n>", "web page"),
        (b"\x7fELF\x02\0\0", "binary"),
        (b"@HD\tVN:1.6\n", "SAM"),
        (b"2 4\na ACGT\nb ACG\n", "PHYLIP"),
        (b"1\nACGT\n1\nAGT\n", "--deck"),
        (b"seq1\nACGTACGT\n", "start it with >"),
        (b"seq1\tACGTACGTACGT\n", "start it with >"),
        (b"a rather long title\nacgtacgtacgt\n", "start it with >"),
        (b"My protein\nMKVLAHWLEKNF\n", "start it with >"),
        (b"ACGTAC\n>b\nAC\n", "line 1: looks like a sequence with no header"),
        (b"LOCUS  \n>b\nAC\n", "cut off or damaged"),
        (b">a\nAC>b\nAC\n", "record 1 (a), line 2: '>' in the middle"),
        (b">a\r\nAC\r\n>b\r\n\r\nA%C\r\n", "record 2 (b), line 5: '%' is not a sequence letter"),
        (b">a\x1b[2J\nA\x07", "(a\\u{1b}[2J)"),
    ];
    for (bytes, cause) in cases {
        let message = error(bytes);
        assert!(message.starts_with("in.fa: ") && message.contains(cause), "{message}");
    }
}

#[test]
fn a_directory_or_a_missing_file_is_named() {
    let folder = tempfile::tempdir().unwrap();
    for (path, cause) in [
        (folder.path().to_owned(), "is a directory"),
        (folder.path().join("no"), "cannot be opened"),
    ] {
        let message = Reader::open(&path).err().unwrap().to_string();
        assert!(message.starts_with(&format!("{}: {cause}", path.display())), "{message}");
    }
}

#[test]
fn fastq_qualities_may_look_like_anything() {
    let text = "@one first record\nACGTTGCA\nGGC\n+one\n@II>+\n#;!III\n@two\nacgu\n+\n+@@@";
    assert_eq!(read(text), read(CLEAN));
    assert_eq!(read("@a\n\n+\n\n@b\nA\n+\n#\n"), read(">a\n>b\nA"));
    assert!(error("@a\nACGT\n+\nII").contains("2 quality scores for 4 letters"));
    assert!(error("@a\nACGT\n").contains("expected a + line"));
}

#[test]
fn a_matrix_file_may_be_saved_in_any_way() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("matrix");
    let from = |bytes: &[u8]| {
        std::fs::write(&path, bytes).unwrap();
        read_matrix(&path).map_err(|error| error.to_string())
    };
    let text = "# café\n   A  C\nA  1.5 -1\nC -1 2\n";
    let clean = from(text.as_bytes()).unwrap();
    let windows = utf16(&format!("\u{feff}{}", text.replace('\n', "\r\n")), u16::to_le_bytes);
    for bytes in [windows, text.replace('\n', "\r").into(), compress("gzip", text.as_bytes())] {
        assert_eq!(from(&bytes), Ok(clean.clone()));
    }
    assert!(from(b"A C\r\nA 1\r\n").unwrap_err().contains("matrix: line 2: 1 scores"));
    assert_eq!(read_matrix("pam30").unwrap().name(), "PAM30");
    assert!(read_matrix("BLOSUM63").unwrap_err().to_string().contains("BLOSUM62"));
}

#[test]
fn a_region_counts_from_one_and_includes_both_ends() {
    let part = |text: &str| text.parse::<Region>()?.extract(&Sequence::new("a", "ACGTA"));
    assert_eq!(part("2-4"), Ok(Sequence::new("a:2-4", "CGT")));
    assert_eq!(part("5-"), Ok(Sequence::new("a:5-5", "A")));
    assert_eq!("1,000-2,000".parse::<Region>().unwrap().to_string(), "1000-2000");
    for bad in ["0-3", "3-2", "3", "-3", "a-b", "2-6", "6-", "9-"] {
        assert!(part(bad).is_err(), "{bad}");
    }
}

/// Hands out a few bytes at a time, as a pipe may.
struct Trickle<'a>(&'a [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let length = buffer.len().min(self.1);
        self.0.read(&mut buffer[..length])
    }
}

fn saved(record: &Sequence, layout: usize, width: usize) -> String {
    let wrap = |bytes: &[u8], indent: &str| -> String {
        bytes
            .chunks(width)
            .map(|line| format!("{indent}{}\n", str::from_utf8(line).unwrap()))
            .collect()
    };
    let Sequence { name, description, letters } = record;
    let (body, length) = (wrap(letters, if layout < 2 { "" } else { "     1 " }), letters.len());
    match layout {
        0 => format!(">{name} {description}\n{body}"),
        1 => format!("@{name} {description}\n{body}+\n{}", wrap(&vec![b'@'; length], "")),
        2 => format!("LOCUS  {name} {length} bp\nDEFINITION  {description}\nORIGIN\n{body}//\n"),
        _ => format!("ID   {name}; {length} BP.\nDE   {description}\nSQ\n{body}//\n"),
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn records_survive_every_layout(
        fields in prop::collection::vec(("[a-z0-9|é]{1,9}", "([a-zµ>@]{1,5}( [a-z]{1,5})?)?", "[A-Za-z*]{0,200}"), 1..6),
        (layout, width, step) in (0..4usize, 1..90usize, 1..9usize),
        ending in prop::sample::select(vec!["\n", "\r\n", "\r"]),
        // Puts the records across the end of the reader's first buffer.
        padding in prop_oneof![0..1usize, 65_000..65_400usize],
        is_utf16: bool,
    ) {
        let expected: Vec<_> = fields.into_iter().map(|(name, description, letters)| {
            Sequence { name, description, letters: letters.into() }
        }).collect();
        let text: String = expected.iter().map(|record| saved(record, layout, width)).collect();
        let text = format!("\u{feff}#{}\n{text}", " ".repeat(padding)).replace('\n', ending);
        let bytes = if is_utf16 { utf16(&text, u16::to_be_bytes) } else { text.into() };
        prop_assert_eq!(Reader::new("in", Trickle(&bytes, step)).unwrap().read_all().unwrap(), expected);
    }
}
