//! What rank 0 reads and checks before any cell is computed.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use strandline_formats::{Coding, printable};
use strandline_model::{Alphabet, CodonModel, GeneticCode, Sequence};

use super::flags::Flags;
use crate::failure::{Failure, Result};
use crate::pairing::Side;
use crate::pairs::{Codes, Input};
use crate::result_file;

/// No more records than this are named in warnings about stop codons.
const MAX_WARNINGS: usize = 5;

/// What every rank is sent.
#[derive(Serialize, Deserialize)]
pub struct Job {
    pub model: CodonModel,
    pub pairs: Codes,
}

pub fn read(flags: &Flags, budget: usize) -> Result<(Input, Job)> {
    if let Some(output) = &flags.common.output {
        result_file::check(output, flags.inputs())?;
    }
    let sides = flags.pairing.read::<Coding>(budget)?;
    flags.grid.check_pairs(sides[0].records.len())?;
    let code = flags.costs.genetic_code.map_or_else(|| annotated_code(&sides), Ok)?;
    let (model, offsets) = (flags.costs.model(code)?, flags.frame.map(|frame| frame - 1));
    let genes = |side: usize| Gene::all(&sides[side], offsets[side]);
    let codes = |side| genes(side).map(|gene| gene.codes(flags.trim)).collect::<Result<_>>();
    let job = Job { model, pairs: Codes::new(codes(0)?, codes(1)?) };
    warn_of_stops(&code, genes(0).chain(genes(1)));

    let [queries, targets] =
        sides.map(|side| side.records.into_iter().map(|coding| coding.sequence).collect());
    Ok((Input { queries, targets, offsets }, job))
}

/// Refuses a pair of more than `max_codons`.
pub fn check_lengths(input: &Input, max_codons: usize) -> Result<()> {
    for (query, target) in input.queries.iter().zip(&input.targets) {
        let codons = query.letters.len() / 3 + target.letters.len() / 3;
        if codons > max_codons {
            return Err(Failure::usage(format!(
                "{} and {} have {codons} codons, and these gap costs allow {max_codons}; \
                     lower --dna-extend and --protein-extend",
                printable(&query.name),
                printable(&target.name),
            )));
        }
    }
    Ok(())
}

/// The code that all CDS features name, or if there are none, the standard one.
fn annotated_code(sides: &[Side<Coding>; 2]) -> Result<GeneticCode> {
    let records = sides.iter().flat_map(|side| &side.records);
    let numbers: BTreeSet<u8> = records.filter_map(|coding| coding.genetic_code).collect();
    let files = || format!("{} and {}", printable(&sides[0].file), printable(&sides[1].file));
    if numbers.len() > 1 {
        return Err(Failure::usage(format!(
            "the CDS features of {} have the genetic codes {numbers:?}; choose with --genetic-code",
            files()
        )));
    }
    GeneticCode::try_from(numbers.first().copied().unwrap_or(1))
        .map_err(|error| Failure::usage(format!("{}: give --genetic-code, since {error}", files())))
}

/// A record, and the bases that its frame skips.
struct Gene<'a> {
    file: &'a str,
    number: u64,
    record: &'a Sequence,
    offset: usize,
}

impl<'a> Gene<'a> {
    fn all(side: &'a Side<Coding>, offset: usize) -> impl Iterator<Item = Self> {
        let gene = move |(number, coding): (u64, &'a Coding)| Self {
            file: &side.file,
            number,
            record: &coding.sequence,
            offset,
        };
        (side.first_number..).zip(&side.records).map(gene)
    }

    fn place(&self) -> String {
        format!(
            "{}: record {} ({})",
            printable(self.file),
            self.number,
            printable(&self.record.name)
        )
    }

    fn codes(&self, trim: bool) -> Result<ByteBuf> {
        let refusal = |problem: String| Failure::usage(format!("{}: {problem}", self.place()));
        let codes = Alphabet::Dna.encode(&self.record.letters).map_err(|letter| {
            refusal(format!("{letter}, which is not DNA; align proteins with strandline-pair"))
        })?;
        let Some(codes) = codes.get(self.offset..) else {
            return Err(refusal("it ends before its frame starts; drop --frame".to_owned()));
        };
        let (length, left_over) = (codes.len(), codes.len() % 3);
        if left_over > 0 && !trim {
            return Err(refusal(format!(
                "its {length} bases in frame {} are not a multiple of 3; give --frame if the first \
                 codon starts at another base, or --trim to leave out the last {left_over}",
                self.offset + 1
            )));
        }
        Ok(codes[..length - left_over].to_vec().into())
    }

    /// The stop codons before the last codon, when reading from base `offset` on.
    fn internal_stops(&self, code: &GeneticCode, offset: usize) -> usize {
        let codons = self.record.letters.get(offset..).unwrap_or_default().chunks_exact(3);
        codons.rev().skip(1).filter(|codon| code.translate(codon) == b'*').count()
    }

    /// The other frames and genetic codes under which no stop is internal.
    fn remedies(&self, code: &GeneticCode) -> Vec<String> {
        let frames = (0..3).filter(|&offset| self.internal_stops(code, offset) == 0);
        let codes = GeneticCode::all().filter(|code| self.internal_stops(code, self.offset) == 0);
        let frames: Vec<_> = frames.map(|offset| (offset + 1).to_string()).collect();
        let codes: Vec<_> = codes.map(|code| code.number().to_string()).collect();
        let flags = [("--frame", frames), ("--genetic-code", codes)].into_iter();
        let helpful = flags.filter(|(_, values)| !values.is_empty());
        helpful.map(|(flag, values)| format!("{flag} {}", values.join(", "))).collect()
    }
}

fn warn_of_stops<'a>(code: &GeneticCode, genes: impl Iterator<Item = Gene<'a>>) {
    let counted = genes.map(|gene| (gene.internal_stops(code, gene.offset), gene));
    let mut with_stops = counted.filter(|&(stops, _)| stops > 0);
    for (stops, gene) in with_stops.by_ref().take(MAX_WARNINGS) {
        let advice = match gene.remedies(code).join(" or ") {
            remedies if remedies.is_empty() => {
                "check its strand, --frame and --genetic-code".into()
            }
            remedies => format!("there would be none with {remedies}"),
        };
        let place = gene.place();
        tracing::warn!("{place}: {stops} internal stop codon(s) in genetic code {code}; {advice}");
    }
    if let more @ 1.. = with_stops.count() {
        tracing::warn!("{more} more record(s) have internal stop codons");
    }
}
