//! Relaxed sequential PHYLIP, for any rows of one length: a line each, with two spaces after the name.

use std::io::{self, Write};

use strandline_model::GeneticCode;

use super::names::word;
use super::rows::GAP;

/// Strict readers take this many columns for the name.
pub(super) const LEAST_NAME_WIDTH: usize = 10;
/// PAML reads whatever follows this many bytes of a name as sequence.
const PAML_NAME_BYTES: usize = 30;

/// What becomes of long names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PhylipNames {
    /// They stay whole, as RAxML, IQ-TREE and Biopython allow.
    Whole,
    /// They are cut to the 30 bytes that PAML reads, and end in `~` and their row's number.
    Paml,
}

/// Prints one data set. Each row is a name and its gapped letters, and all are equally long.
pub fn write_phylip(
    out: &mut impl Write,
    rows: &[(&str, &[u8])],
    long_names: PhylipNames,
) -> io::Result<()> {
    let width = rows.first().map_or(0, |(_, letters)| letters.len());
    write_rows(out, rows.iter().copied(), width, long_names)
}

/// The same, for rows that are made one at a time.
pub(super) fn write_rows<'a>(
    out: &mut impl Write,
    rows: impl ExactSizeIterator<Item = (&'a str, impl AsRef<[u8]>)>,
    width: usize,
    long_names: PhylipNames,
) -> io::Result<()> {
    writeln!(out, "{} {width}", rows.len())?;
    for (number, (name, letters)) in (1..).zip(rows) {
        let mut name = word(name);
        if long_names == PhylipNames::Paml && name.len() > PAML_NAME_BYTES {
            let ending = format!("~{number}");
            name.truncate(name.floor_char_boundary(PAML_NAME_BYTES - ending.len()));
            name += &ending;
        }
        write!(out, "{name:LEAST_NAME_WIDTH$}  ")?;
        out.write_all(letters.as_ref())?;
        writeln!(out)?;
    }
    Ok(())
}

/// PAML takes no stop codon, and of the ambiguity codes not `X`, so those become `N`.
pub(super) fn mask_for_paml(row: &mut [u8], code: &GeneticCode) {
    for codon in row.chunks_exact_mut(3) {
        let is_stop = !codon.contains(&GAP) && code.translate(codon) == b'*';
        for base in codon {
            *base = match base.to_ascii_uppercase() {
                _ if is_stop => b'N',
                b'X' | b'?' => b'N',
                b'U' => b'T',
                upper => upper,
            };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn printed(names: &[&str], long_names: PhylipNames) -> String {
        let (rows, mut out): (Vec<_>, _) =
            (names.iter().map(|&name| (name, &b"AC-"[..])).collect(), Vec::new());
        write_phylip(&mut out, &rows, long_names).unwrap();
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn every_name_is_one_word() {
        assert_eq!(
            printed(&["=1+1", "", "a\u{a0}b\n"], PhylipNames::Whole),
            "3 3\n=1+1        AC-\nunnamed     AC-\na_b\\n       AC-\n"
        );
    }

    #[test]
    fn names_cut_for_paml_stay_distinct_and_whole_characters() {
        let (long, kept) = (format!("x{}", "é".repeat(20)), format!("x{}", "é".repeat(13)));
        assert_eq!(
            printed(&[&long, &long], PhylipNames::Paml),
            format!("2 3\n{kept}~1  AC-\n{kept}~2  AC-\n")
        );
        assert_eq!(printed(&[&long], PhylipNames::Whole), format!("1 3\n{long}  AC-\n"));
    }
}
