//! Multiple alignment.

use strandline_model::{AlignedFamily, Alphabet, Mode, Sequence};
use strandline_msa::{Aligned, Method, Options, PairScores, Refusal, align, check, fingerprint};
use strandline_runtime::{Crew, Engine, World};

use crate::given::{List, alphabet_of, letters_of};
use crate::{Aligner, Error, ErrorKind, Result, Role, Settings, Strands};

/// How a family is aligned.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FamilySettings {
    /// The method.
    pub method: Method,
    /// For the methods that use a mesh: its rows, and the ranks of each. Only the rows change the
    /// result. By default there is a row for every 20 sequences.
    pub mesh: Option<(usize, usize)>,
    /// The groupings that a mesh tries, or else the rounds of refinement.
    pub iterations: Option<u16>,
    /// Decides every random choice.
    pub seed: u64,
}

impl FamilySettings {
    /// The most rows of a mesh, and ranks of a row.
    pub const MAX_MESH_SIDE: usize = 1 << 16;

    /// Refuses settings that would do nothing.
    pub fn check(&self, settings: &Settings) -> Result<()> {
        let is_outside = |side| !(1..=Self::MAX_MESH_SIDE).contains(&side);
        Err(Error::settings(if settings.mode.is_some_and(|mode| mode != Mode::Global) {
            "a multiple alignment holds every letter; drop --mode"
        } else if settings.strand == Some(Strands::Both) {
            "sequences are aligned on the strands given; drop --strand"
        } else if settings.circular {
            "sequences are aligned from the starts given; drop --circular"
        } else if self.mesh.is_some() && !self.method.uses_mesh() {
            "--mesh goes with --method taylor, itm or ccs; add one of them, or drop --mesh"
        } else if self.mesh.is_some_and(|(rows, width)| is_outside(rows) || is_outside(width)) {
            "each side of --mesh must be from 1 to 65536"
        } else if self.iterations == Some(0) && self.method.uses_mesh() {
            "a mesh needs at least one iteration; raise --iterations"
        } else {
            return Ok(());
        }))
    }
}

/// A family that was found to fit every rank.
pub struct FamilyJob {
    options: Options,
    sequences: Vec<Vec<u8>>,
    mesh_width: Option<usize>,
    scored: bool,
}

impl FamilyJob {
    /// The job for one or more `sequences` of letter codes, which is also `scored` pair by pair on
    /// request. Collective.
    pub fn new(
        world: &World,
        (settings, family): (&Settings, &FamilySettings),
        alphabet: Alphabet,
        sequences: Vec<Vec<u8>>,
        scored: bool,
    ) -> Result<Self> {
        family.check(settings)?;
        if sequences.is_empty() {
            return Err(Error::sequences("there are no sequences; give at least one"));
        }
        let options = Options::new(family.method, alphabet, &settings.scheme_options());
        let mut options = options.map_err(Error::settings)?;
        options.isa = settings.resources.isa();
        let memory = settings.resources.memory.unwrap_or_else(|| world.default_memory());
        for (memory, threads) in world.all_gather((memory, world.threads())) {
            options.memory = options.memory.min(memory);
            options.threads = options.threads.max(threads);
        }
        let (rows, mesh_width) = family.mesh.unzip();
        (options.mesh_rows, options.seed) = (rows, family.seed);
        options.iterations = family.iterations.map(usize::from);
        check(&sequences, &options, scored).map_err(refused)?;
        Ok(Self { options, sequences, mesh_width, scored })
    }

    /// The settings in effect.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// Identifies the job, for [`Engine::new`].
    pub fn fingerprint(&self) -> Vec<u8> {
        fingerprint(&self.sequences, &self.options)
    }

    /// The alignment, for the rank that has the sequences' `records`, and their scores if they were
    /// asked for. Collective.
    pub fn run(
        &self,
        engine: &Engine,
        records: Option<Vec<Sequence>>,
    ) -> Result<Option<(AlignedFamily, Option<PairScores>)>> {
        let Self { options, sequences, .. } = self;
        let outcome = Crew::run(engine, self.mesh_width, |crew| {
            let aligned = align(crew, sequences, options)?;
            Ok((aligned, self.scored.then(|| PairScores::of(crew, sequences, options))))
        })?;
        let (Aligned { alignment, tree, comparisons, .. }, scores) = outcome.map_err(refused)?;
        let (method, scoring) = (options.method.to_string(), options.scheme.scoring.clone());
        let family =
            |records| AlignedFamily { records, alignment, tree, method, scoring, comparisons };
        Ok(records.map(|records| (family(records), scores)))
    }
}

fn refused(refusal: Refusal) -> Error {
    match refusal {
        Refusal::Memory { .. } => Error::new(ErrorKind::Resources, refusal),
        _ => Error::sequences(refusal),
    }
}

impl Aligner {
    /// A multiple alignment of one or more `sequences`. Its records are named `1`, `2` and so on.
    pub fn msa(
        &self,
        sequences: &[impl AsRef<[u8]>],
        family: &FamilySettings,
    ) -> Result<AlignedFamily> {
        let (settings, sequences) = (self.settings(), letters_of(sequences));
        let list = List { role: Role::Member, sequences: &sequences };
        let alphabet = alphabet_of(settings, &[list])?;
        let codes = list.encode(alphabet).collect::<Result<_>>()?;
        let record =
            |(number, letters): (usize, &&[u8])| Sequence::new(number.to_string(), *letters);
        let records = (1..).zip(&sequences).map(record).collect();
        let cells = list.letters().saturating_pow(2);
        settings.resources.with_engine(&self.cancel, cells, |engine| {
            let job = FamilyJob::new(engine.world(), (settings, family), alphabet, codes, false)?;
            Ok(job.run(engine, Some(records))?.expect("it was given the records").0)
        })
    }
}
