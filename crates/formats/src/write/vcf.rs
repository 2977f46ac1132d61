//! VCF 4.2, with a contig for each target and a haploid sample for each query.
//!
//! Any thread finds the [`Calls`] of an alignment. The writer sorts those of all [`Samples`] into
//! lines. Variants share a line only if they replace the same bases, so a long deletion in one sample
//! leaves the others' substitutions inside it on lines of their own.

use std::io::{self, Write};
use std::ops::Range;

use serde::{Deserialize, Serialize};
use strandline_model::Path;

use super::Pair;
use super::names::{make_distinct, word};
use super::pieces::put;
use super::targets::Header;
use crate::{Differences, Variant};

const FIELDS: &str = "\
##INFO=<ID=AC,Number=A,Type=Integer,Description=\"Samples with each alternative allele\">
##INFO=<ID=AN,Number=1,Type=Integer,Description=\"Samples with a call\">
##FORMAT=<ID=GT,Number=1,Type=String,Description=\"Genotype\">
#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO";

/// What one alignment says.
#[derive(Debug, Serialize, Deserialize)]
pub struct Calls {
    name: String,
    query_number: Option<usize>,
    /// Among the targets of the block.
    pub target: usize,
    variants: Vec<Variant>,
    /// Where the query has no base to call, in order: it has no data, or a deletion.
    blanks: Vec<Range<usize>>,
}

impl Calls {
    pub fn new(pair: Pair, path: &Path, target: usize) -> Self {
        let letters = [&pair.query.letters[..], &pair.target.letters];
        let Differences { variants, no_data: mut blanks, removed } =
            Differences::new(letters, pair.alignment.strand, path);
        blanks.extend(removed);
        blanks.sort_by_key(|blank| (blank.start, blank.end));
        let (name, query_number) = (word(&pair.query.name), pair.query_number);
        Self { name, query_number, target, variants, blanks }
    }
}

#[derive(Default)]
pub struct Samples {
    names: Vec<String>,
    last_query: Option<usize>,
    /// For each target of the header, the samples that were aligned with it.
    contigs: Vec<Vec<(usize, Calls)>>,
    bytes: usize,
}

impl Samples {
    /// Adds `calls` on the target at this place of the header, or on an empty one.
    pub fn add(&mut self, contig: Option<usize>, mut calls: Calls) {
        if calls.query_number.is_none() || calls.query_number != self.last_query {
            self.last_query = calls.query_number;
            self.bytes += 2 * (calls.name.len() + size_of::<String>());
            self.names.push(std::mem::take(&mut calls.name));
        }
        let (Some(contig), sample) = (contig, self.names.len() - 1) else { return };
        self.contigs.resize_with(self.contigs.len().max(contig + 1), Vec::new);
        if self.contigs[contig].last().is_none_or(|(last, _)| *last != sample) {
            /// A variant, the allocations of its alleles, and its place in the sorted list.
            const VARIANT_BYTES: usize = size_of::<Variant>() + 2 * 32 + 16;
            let bytes = |own: &Variant| VARIANT_BYTES + own.reference.len() + own.alternative.len();
            self.bytes += size_of::<Calls>() + size_of_val(&calls.blanks[..]);
            self.bytes += calls.variants.iter().map(bytes).sum::<usize>();
            self.contigs[contig].push((sample, calls));
        }
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn write(mut self, out: &mut impl Write, header: &Header) -> io::Result<()> {
        // A line that starts with # would belong to the header.
        let name =
            |own: &str| own.strip_prefix('#').map_or(own.into(), |rest| format!("%23{rest}"));
        put!(out, "##fileformat=VCFv4.2\n")?;
        put!(out, "##FILTER=<ID=PASS,Description=\"All filters passed\">\n")?;
        put!(out, "##source=strandline ", env!("CARGO_PKG_VERSION"), '\n')?;
        for target in &header.targets {
            put!(out, "##contig=<ID=", name(&target.name), ",length=", target.length, ">\n")?;
        }
        put!(out, FIELDS, if self.names.is_empty() { "" } else { "\tFORMAT" })?;
        make_distinct(self.names.iter_mut().collect(), '#');
        self.names.iter().try_for_each(|name| put!(out, '\t', name))?;
        put!(out, '\n')?;
        for (target, aligned) in header.targets.iter().zip(&self.contigs) {
            write_contig(out, (&name(&target.name), target.length), aligned, self.names.len())?;
        }
        Ok(())
    }
}

/// Variants with equal keys share a line. At one position, substitutions come first.
fn line_key(variant: &Variant) -> (usize, bool, usize) {
    (variant.position, !variant.is_substitution(), variant.reference.len())
}

fn write_contig(
    out: &mut impl Write,
    (name, length): (&str, usize),
    aligned: &[(usize, Calls)],
    samples: usize,
) -> io::Result<()> {
    let mut all: Vec<(&Variant, usize)> = (aligned.iter())
        .flat_map(|(sample, calls)| calls.variants.iter().map(|variant| (variant, *sample)))
        .collect();
    all.sort_unstable_by_key(|&(variant, _)| (line_key(variant), &variant.alternative));
    // Each sample's blanks that do not end before the line.
    let mut ahead: Vec<_> =
        aligned.iter().map(|(sample, own)| (*sample, &own.blanks[..])).collect();
    let mut genotypes: Vec<Option<usize>> = vec![None; samples];
    for line in all.chunk_by(|a, b| line_key(a.0) == line_key(b.0)) {
        let first = line[0].0;
        // Only the bases on both sides of an indel can show that a sample lacks it.
        let end = length.min(first.span().end + usize::from(!first.is_substitution()));
        for (sample, blanks) in &mut ahead {
            *blanks = &blanks[blanks.iter().take_while(|own| own.end <= first.position).count()..];
            genotypes[*sample] = blanks.first().is_none_or(|own| own.start >= end).then_some(0);
        }
        let alleles = || (1..).zip(line.chunk_by(|a, b| a.0.alternative == b.0.alternative));
        put!(out, name, '\t', first.position + 1, "\t.\t", first.reference)?;
        for (allele, carriers) in alleles() {
            put!(out, if allele == 1 { '\t' } else { ',' }, carriers[0].0.alternative)?;
            carriers.iter().for_each(|&(_, sample)| genotypes[sample] = Some(allele));
        }
        for (allele, carriers) in alleles() {
            put!(out, if allele == 1 { "\t.\tPASS\tAC=" } else { "," }, carriers.len())?;
        }
        put!(out, ";AN=", genotypes.iter().flatten().count(), "\tGT")?;
        genotypes.iter().try_for_each(|genotype| match genotype {
            Some(allele) => put!(out, '\t', allele),
            None => put!(out, "\t."),
        })?;
        put!(out, '\n')?;
    }
    Ok(())
}
