//! Reading frames, genetic codes, and what is likely to be a mistake about them.

use std::borrow::Cow;
use std::collections::BTreeSet;

use strandline_formats::{Coding, GeneTags, printable};
use strandline_model::{Alphabet, CodonModel, CodonOptions, GeneticCode};

use super::Origin;
use super::pairing::Side;
use super::pairs::Given;
use crate::{CodonSettings, Error, Result};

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

/// The code that all CDS features and headers name, or if there are none, the standard one.
pub(super) fn annotated_code(sides: &[Side<Coding>]) -> Result<GeneticCode> {
    let records = sides.iter().flat_map(|side| &side.records);
    let numbers: BTreeSet<u8> = records.filter_map(|coding| coding.genetic_code).collect();
    let files = || Vec::from_iter(sides.iter().map(|side| printable(&side.file))).join(" and ");
    if numbers.len() > 1 {
        return Err(Error::sequences(format!(
            "the CDS features or headers of {} have the genetic codes {numbers:?}; choose with --genetic-code",
            files()
        )));
    }
    GeneticCode::try_from(numbers.first().copied().unwrap_or(1)).map_err(|error| {
        Error::sequences(format!("{}: give --genetic-code, since {error}", files()))
    })
}

/// Where the codons of each gene lie. A query is on `side` 0, and a target on side 1.
pub(crate) struct Framing {
    frames: [usize; 2],
    from_headers: bool,
    trim: bool,
    code: GeneticCode,
}

fn tags_of(origin: Origin<'_>) -> GeneTags<'_> {
    GeneTags::of(if let Origin::File { description, .. } = origin { description } else { "" })
}

impl Framing {
    pub fn new(settings: &CodonSettings, code: GeneticCode) -> Result<Self> {
        let &CodonSettings { frame: frames, frame_from_headers: from_headers, trim, .. } = settings;
        if !frames.iter().all(|frame| (1..=3).contains(frame)) {
            return Err(Error::settings("--frame must be 1, 2 or 3"));
        }
        Ok(Self { frames, from_headers, trim, code })
    }

    fn in_header(&self, origin: Origin) -> Result<Option<usize>> {
        tags_of(origin).frame().filter(|_| self.from_headers).transpose().map_err(|text| {
            let text = printable(text);
            origin.error(format!("its header has the frame {text}, not 1, 2 or 3; give --frame"))
        })
    }

    /// The base at which the first codon starts, from 1.
    pub fn frame(&self, side: usize, origin: Origin) -> usize {
        self.in_header(origin).ok().flatten().unwrap_or(self.frames[side])
    }

    /// A gene's letters, with an unknown last base in each stop codon that its header recodes.
    /// The model has no selenocysteine or pyrrolysine, but such a codon is then no stop.
    fn masked<'a>(&self, (origin, letters): Given<'a>, frame: usize) -> Cow<'a, [u8]> {
        let mut masked = Cow::Borrowed(letters);
        for (start, _) in tags_of(origin).recoded().filter(|(start, _)| start % 3 == frame - 1) {
            let codon = letters.get(start..).and_then(<[u8]>::first_chunk::<3>);
            if codon.is_some_and(|codon| self.code.translate(codon) == b'*') {
                masked.to_mut()[start + 2] = b'N';
            }
        }
        masked
    }

    /// The letters of a gene's whole codons.
    pub fn codons<'a>(
        &self,
        side: usize,
        gene @ (origin, letters): Given<'a>,
    ) -> Result<Cow<'a, [u8]>> {
        let in_header = self.in_header(origin)?;
        let frame = in_header.unwrap_or(self.frames[side]);
        let what = "not DNA; align proteins with strandline-pair";
        Alphabet::Dna.encode(letters).map_err(|letter| origin.foreign(letter, what))?;
        let Some(length) = letters.len().checked_sub(frame - 1) else {
            return Err(origin.error("it ends before its frame starts; drop --frame"));
        };
        let left_over = length % 3;
        // Only a partial gene has a frame in its header.
        let may_trim = self.trim || in_header.is_some() || tags_of(origin).may_end_in_codon();
        if left_over > 0 && !may_trim {
            return Err(origin.error(format!(
                "its {length} bases in frame {frame} are not a multiple of 3; give --frame if the \
                 first codon starts at another base, or --trim to leave out the last {left_over}"
            )));
        }
        let whole = frame - 1..letters.len() - left_over;
        Ok(match self.masked(gene, frame) {
            Cow::Borrowed(letters) => letters[whole].into(),
            Cow::Owned(letters) => letters[whole].to_vec().into(),
        })
    }

    /// Each of the `genes` comes after its side.
    pub fn warn_of_stops<'a>(&self, genes: impl Iterator<Item = (usize, Given<'a>)>) {
        let framed = genes.map(|(side, gene @ (origin, _))| {
            let frame = self.frame(side, origin);
            (origin, self.masked(gene, frame), frame)
        });
        warn_of_stops(&self.code, framed);
    }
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
pub(super) fn internal_stops(letters: &[u8], frame: usize, code: &GeneticCode) -> usize {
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
fn warn_of_stops<'a>(
    code: &GeneticCode,
    genes: impl Iterator<Item = (Origin<'a>, Cow<'a, [u8]>, usize)>,
) {
    let counted = genes.map(|gene| (internal_stops(&gene.1, gene.2, code), gene));
    let mut with_stops = counted.filter(|&(stops, _)| stops > 0);
    for (stops, (origin, letters, frame)) in with_stops.by_ref().take(MAX_WARNINGS) {
        let advice = match remedies(&letters, frame, code).join(" or ") {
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
