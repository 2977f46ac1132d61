//! The job of multiple alignment. Genes are aligned as their proteins.

use std::ops::Range;

use serde_bytes::ByteBuf;
use strandline_model::{AlignedFamily, Alphabet, GeneticCode, MultipleAlignment, Sequence};
use strandline_msa::{Aligned, Options, PairScores, Refusal, add, align, check, fingerprint};
use strandline_runtime::{Crew, Engine, Partition, World};
use xxhash_rust::xxh3::Xxh3;

use super::genes::internal_stops;
use super::members::{FamilyInput, Members, has_whole_codons};
use crate::{Error, ErrorKind, Family, FamilySettings, Result, Settings};

/// By chance, fewer than one in a hundred stretches of so many codons have no stop.
const GENE_CODONS: usize = 100;

/// Sequences of letter codes, and how they are scored.
struct Scored {
    sequences: Vec<Vec<u8>>,
    options: Options,
}

/// A family that was found to fit every rank.
pub struct FamilyJob {
    members: Scored,
    /// The translations, if the members are genes.
    proteins: Option<Scored>,
    /// The alignment of the first members or proteins, if the others are added to it.
    given: Option<MultipleAlignment>,
    family: FamilySettings,
    scores_pairs: bool,
}

impl FamilyJob {
    /// The job for some `members`, which also `scores_pairs` on request. Collective.
    pub fn new(
        (world, partition): (&World, &Partition),
        (settings, family): (&Settings, &FamilySettings),
        Members { alphabet, codes, mut given, genetic_code }: Members,
        scores_pairs: bool,
    ) -> Result<Self> {
        let memory = settings.resources.memory.unwrap_or_else(|| world.default_memory());
        let ranks = world.all_gather((memory, world.threads()));
        let options = |alphabet, scores: &Settings| {
            let options = Options::new(family.method, alphabet, &scores.scheme_options());
            let mut options = options.map_err(Error::settings)?;
            options.isa = settings.resources.isa();
            options.scratch.clone_from(&settings.resources.scratch);
            for &(memory, threads) in &ranks {
                options.memory = options.memory.min(memory);
                options.threads = options.threads.max(threads);
            }
            // Under another partition, one rank may get nearly all of the work.
            options.ranks = if *partition == Partition::Cyclic { ranks.len() } else { 1 };
            (options.mesh_rows, options.seed) = (family.mesh.map(|(rows, _)| rows), family.seed);
            options.iterations = family.iterations.map(usize::from);
            Ok::<_, Error>(options)
        };
        let sequences: Vec<_> = codes.into_iter().map(ByteBuf::into_vec).collect();
        let (members, proteins) = match genetic_code {
            None => (Scored { sequences, options: options(alphabet, settings)? }, None),
            Some(code) => {
                let proteins = sequences.iter().map(|bases| translate(bases, code)).collect();
                let proteins =
                    Scored { sequences: proteins, options: options(Alphabet::Protein, settings)? };
                given = given.map(by_codon);
                (
                    Scored { sequences, options: options(alphabet, &Settings::default())? },
                    Some(proteins),
                )
            }
        };
        let job = Self { members, proteins, given, family: family.clone(), scores_pairs };
        check(&job.aligned().sequences, &job.aligned().options, scores_pairs).map_err(refused)?;
        Ok(job)
    }

    fn aligned(&self) -> &Scored {
        self.proteins.as_ref().unwrap_or(&self.members)
    }

    /// The settings by which the members are scored, and those by which they are aligned. They differ
    /// for genes.
    pub fn options(&self) -> [&Options; 2] {
        [&self.members.options, &self.aligned().options]
    }

    /// Identifies the job, for [`Engine::new`].
    pub fn fingerprint(&self) -> Vec<u8> {
        let of = |own: &Scored| fingerprint(&own.sequences, &own.options);
        let mut identity = of(&self.members);
        identity.extend(self.proteins.iter().flat_map(of));
        if let Some(MultipleAlignment { width, columns }) = &self.given {
            let (mut hash, header) =
                (Xxh3::new(), [*width, columns.len(), self.family.keep_length.into()]);
            let words =
                header.map(|word| word as u32).into_iter().chain(columns.iter().flatten().copied());
            words.for_each(|word| hash.update(&word.to_le_bytes()));
            identity.extend(hash.digest128().to_le_bytes());
        }
        identity
    }

    /// The alignment, for the rank that has the `input`, and the scores of pairs if they were asked
    /// for. Collective.
    pub fn run(
        &self,
        engine: &Engine,
        input: Option<FamilyInput>,
    ) -> Result<Option<(Family, Option<PairScores>)>> {
        let outcome = Crew::run(engine, self.family.mesh.map(|(_, width)| width), |crew| {
            let Scored { sequences, options } = self.aligned();
            let mut aligned = match &self.given {
                Some(given) => add(crew, sequences, given, self.family.keep_length, options)?,
                None => align(crew, sequences, options)?,
            };
            if self.proteins.is_some() {
                to_bases(&mut aligned);
            }
            let scores = self.scores_pairs.then(|| {
                let mut kept = self.members.sequences.clone();
                aligned
                    .dropped
                    .iter()
                    .rev()
                    .for_each(|(index, own)| drop(kept[*index].drain(own.clone())));
                PairScores::of(crew, &kept, &self.members.options)
            });
            Ok((aligned, scores))
        })?;
        let (aligned, scores) = outcome.map_err(refused)?;
        Ok(input.map(|input| (self.finish(input, aligned), scores)))
    }

    fn finish(&self, mut input: FamilyInput, aligned: Aligned) -> Family {
        let Aligned { alignment, tree, comparisons, dropped, .. } = aligned;
        drop_letters(&mut input, &dropped);
        let (FamilyInput { records, mut notes, .. }, options) = (input, &self.members.options);
        let Scored { sequences, options: aligning } = self.aligned();
        notes.aligned_by = aligning.aligned_by(sequences, self.given.is_some(), &options.scheme);
        let (method, scoring) = (options.method.to_string(), options.scheme.scoring.clone());
        let may_be_genes = scoring.alphabet() == Alphabet::Dna && self.given.is_none();
        if may_be_genes && has_broken_genes(&records, &alignment) {
            tracing::warn!(
                "these look like genes, and gaps break their codons; give --codons to keep them whole"
            );
        }
        Family {
            aligned: AlignedFamily { records, alignment, tree, method, scoring, comparisons },
            notes,
        }
    }
}

fn refused(refusal: Refusal) -> Error {
    match refusal {
        Refusal::Memory { .. } | Refusal::Pairwise { .. } => {
            Error::new(ErrorKind::Resources, refusal)
        }
        _ => Error::sequences(refusal),
    }
}

/// From the codes of whole codons to those of amino acids.
fn translate(bases: &[u8], code: GeneticCode) -> Vec<u8> {
    let residue = |codon: &[u8; 3]| {
        let letter = code.translate(&codon.map(|base| Alphabet::Dna.letters()[usize::from(base)]));
        Alphabet::Protein.code(letter).expect("a codon gives a residue, X or a stop")
    };
    bases.as_chunks().0.iter().map(residue).collect()
}

fn by_codon(MultipleAlignment { width, columns }: MultipleAlignment) -> MultipleAlignment {
    let row = |bases: Vec<u32>| bases.into_iter().step_by(3).map(|column| column / 3).collect();
    MultipleAlignment { width: width / 3, columns: columns.into_iter().map(row).collect() }
}

fn to_bases(Aligned { alignment, dropped, .. }: &mut Aligned) {
    alignment.width *= 3;
    for row in &mut alignment.columns {
        *row = row.iter().flat_map(|column| 3 * column..3 * column + 3).collect();
    }
    dropped.iter_mut().for_each(|(_, own)| *own = 3 * own.start..3 * own.end);
}

fn drop_letters(input: &mut FamilyInput, dropped: &[(usize, Range<usize>)]) {
    let Some(&(first, _)) = dropped.first() else { return };
    let which = input.first_of(first, dropped.chunk_by(|a, b| a.0 == b.0).count());
    let letters: usize = dropped.iter().map(|(_, own)| own.len()).sum();
    tracing::warn!("{which}: {letters} inserted letter(s) are left out, as --keep-length asks");
    for (index, stretch) in dropped.iter().rev() {
        input.records[*index].letters.drain(stretch.clone());
    }
}

/// Whether most `records` are open reading frames, in the standard code or that of vertebrate
/// mitochondria, and the `alignment` splits or shifts the codons of some.
fn has_broken_genes(records: &[Sequence], alignment: &MultipleAlignment) -> bool {
    let is_open = |letters: &[u8]| {
        let mut codes = GeneticCode::all().take(2);
        let has_no_stop = |code| {
            let head = &letters[..3 * GENE_CODONS];
            internal_stops(head, 1, &code) == 0 && internal_stops(letters, 1, &code) == 0
        };
        letters.len().is_multiple_of(3)
            && letters.len() >= 3 * GENE_CODONS
            && codes.any(has_no_stop)
    };
    let genes = records.iter().zip(&alignment.columns).filter(|own| is_open(&own.0.letters));
    let are_whole: Vec<bool> = genes.map(|(_, row)| has_whole_codons(row)).collect();
    2 * are_whole.len() > records.len() && are_whole.contains(&false)
}
