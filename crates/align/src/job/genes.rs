//! Reading frames, genetic codes, and what is likely to be a mistake about them.

use std::collections::BTreeSet;

use strandline_formats::{Coding, printable};
use strandline_model::{Alphabet, CodonModel, CodonOptions, GeneticCode};

use super::Origin;
use super::pairing::Side;
use crate::{Error, Result};

/// No more records than this are named in warnings about stop codons.
const MAX_WARNINGS: usize = 5;

/// Checks the costs.
pub fn model(costs: &CodonOptions) -> Result<CodonModel> {
    let (model, gaps) = (costs.resolve().map_err(Error::settings)?, costs.gaps);
    let dearest = model.amino_acid_costs().as_flattened().iter().copied().max().unwrap_or(0);
    if dearest > gaps.protein_open + 2 * gaps.protein_extend {
        tracing::warn!(
            "two amino acids cost up to {dearest}, which is more than --protein-open plus twice \
             --protein-extend; the result is exact, but an event may cost more than the \
             distance of the proteins before and after it"
        );
    }
    Ok(model)
}

/// The code that all CDS features name, or if there are none, the standard one.
pub(super) fn annotated_code(sides: &[Side<Coding>; 2]) -> Result<GeneticCode> {
    let records = sides.iter().flat_map(|side| &side.records);
    let numbers: BTreeSet<u8> = records.filter_map(|coding| coding.genetic_code).collect();
    let files = || format!("{} and {}", printable(&sides[0].file), printable(&sides[1].file));
    if numbers.len() > 1 {
        return Err(Error::sequences(format!(
            "the CDS features of {} have the genetic codes {numbers:?}; choose with --genetic-code",
            files()
        )));
    }
    GeneticCode::try_from(numbers.first().copied().unwrap_or(1)).map_err(|error| {
        Error::sequences(format!("{}: give --genetic-code, since {error}", files()))
    })
}

/// The letters of the whole codons in a `frame`, which counts from 1.
pub(super) fn codons<'a>(
    origin: Origin,
    letters: &'a [u8],
    frame: usize,
    trim: bool,
) -> Result<&'a [u8]> {
    let what = "not DNA; align proteins with strandline-pair";
    Alphabet::Dna.encode(letters).map_err(|letter| origin.foreign(letter, what))?;
    let Some(length) = letters.len().checked_sub(frame - 1) else {
        return Err(origin.error("it ends before its frame starts; drop --frame"));
    };
    let left_over = length % 3;
    if left_over > 0 && !trim {
        return Err(origin.error(format!(
            "its {length} bases in frame {frame} are not a multiple of 3; give --frame if the first \
             codon starts at another base, or --trim to leave out the last {left_over}"
        )));
    }
    Ok(&letters[frame - 1..][..length - left_over])
}

/// Refuses a pair of more than the `most` codons whose costs cannot overflow.
pub(super) fn check_length([query, target]: [Origin; 2], codons: usize, most: usize) -> Result<()> {
    if codons > most {
        return Err(Error::sequences(format!(
            "{query} and {target} have {codons} codons, and these gap costs allow {most}; lower \
             --dna-extend and --protein-extend"
        )));
    }
    Ok(())
}

/// The stop codons before the last codon.
fn internal_stops(letters: &[u8], frame: usize, code: &GeneticCode) -> usize {
    let codons = letters.get(frame - 1..).unwrap_or_default().chunks_exact(3);
    codons.rev().skip(1).filter(|codon| code.translate(codon) == b'*').count()
}

/// The other frames and genetic codes under which no stop is internal.
fn remedies(letters: &[u8], frame: usize, code: &GeneticCode) -> Vec<String> {
    let frames = (1..=3).filter(|&other| internal_stops(letters, other, code) == 0);
    let codes = GeneticCode::all().filter(|other| internal_stops(letters, frame, other) == 0);
    let frames: Vec<_> = frames.map(|frame| frame.to_string()).collect();
    let codes: Vec<_> = codes.map(|code| code.number().to_string()).collect();
    let flags = [("--frame", frames), ("--genetic-code", codes)].into_iter();
    let helpful = flags.filter(|(_, values)| !values.is_empty());
    helpful.map(|(flag, values)| format!("{flag} {}", values.join(", "))).collect()
}

/// Each of the `genes` comes with its letters and its frame.
pub(crate) fn warn_of_stops<'a>(
    code: &GeneticCode,
    genes: impl Iterator<Item = (Origin<'a>, &'a [u8], usize)>,
) {
    let counted =
        genes.map(|gene @ (_, letters, frame)| (internal_stops(letters, frame, code), gene));
    let mut with_stops = counted.filter(|&(stops, _)| stops > 0);
    for (stops, (origin, letters, frame)) in with_stops.by_ref().take(MAX_WARNINGS) {
        let advice = match remedies(letters, frame, code).join(" or ") {
            remedies if remedies.is_empty() => {
                "check its strand, --frame and --genetic-code".into()
            }
            remedies => format!("there would be none with {remedies}"),
        };
        tracing::warn!("{origin}: {stops} internal stop codon(s) in genetic code {code}; {advice}");
    }
    if let more @ 1.. = with_stops.count() {
        tracing::warn!("{more} more record(s) have internal stop codons");
    }
}
