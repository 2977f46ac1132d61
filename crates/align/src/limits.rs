//! What a search counts as a hit.

use strandline_model::{Alphabet, Decimal, Evalues, GeneticCode, Mask, Mode, Preset, Translate};
use strandline_scan::{Search, Statistics};

use crate::{Error, Result, Settings, Strands};

/// The flags that only a search has. Each field that is set overrides the preset, and that the defaults.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Limits {
    /// The most records that are hits of one query; 10 by default. Of equal ones, the earlier win.
    pub top: Option<usize>,
    /// No hit scores less.
    pub min_score: Option<Decimal>,
    /// No hit has a larger E-value.
    pub max_evalue: Option<f64>,
    /// The most hits in one record: the best alignment, then the best that overlaps no earlier one
    /// on that strand, and so on. By default 1.
    pub hits_per_record: Option<usize>,
    /// Which letters earn nothing; by default none.
    pub mask: Option<Mask>,
    /// Which sequences are DNA, to be read in six frames.
    pub translate: Option<Translate>,
    /// What their codons mean; by default the standard code.
    pub genetic_code: Option<GeneticCode>,
    /// Whether E-values have BLAST's correction for lengths; by default not.
    pub evalues: Option<Evalues>,
}

impl Limits {
    /// For [`Self::top`] and [`Self::hits_per_record`].
    pub const ALL: usize = u32::MAX as usize;

    /// The alphabets of the queries and of the records, given what `detect` tells of some of the two.
    pub fn alphabets(
        &self,
        settings: &Settings,
        detect: impl Fn(&Settings, &[usize]) -> Result<Alphabet>,
    ) -> Result<[Alphabet; 2]> {
        let Some(translate) = self.translate else { return Ok([detect(settings, &[0, 1])?; 2]) };
        let alphabet = |side: usize| {
            let expected = if translate.sides()[side] { Alphabet::Dna } else { Alphabet::Protein };
            let is_given = settings.alphabet.is_some();
            match if is_given { expected } else { detect(&Settings::default(), &[side])? } {
                found if found == expected => Ok(found),
                found => Err(Error::sequences(format!(
                    "--translate {translate} takes the {} for {expected}, but they look like {found}; \
                     translate the side that is DNA, or if this is right give --alphabet protein",
                    ["queries", "records"][side]
                ))),
            }
        };
        Ok([alphabet(0)?, alphabet(1)?])
    }
}

/// The search for `queries`, whose letters must be of that `alphabet`, in a database that messages
/// call `file`.
pub fn search(
    settings: &Settings,
    limits: &Limits,
    (alphabet, queries): (Alphabet, &[&[u8]]),
    file: String,
) -> Result<Search> {
    let encode = |letters: &&[u8]| alphabet.encode(letters).map_err(Error::sequences);
    let codes = queries.iter().map(encode).collect::<Result<_>>()?;
    let scheme = match limits.translate {
        Some(_) => {
            Settings { strand: None, ..settings.clone() }.scheme(Alphabet::Protein, Mode::Local)
        }
        None => settings.scheme(alphabet, Mode::Local),
    }?;
    let mut search = Search::new(scheme, codes, file);
    (search.isa, search.both_strands) =
        (settings.resources.isa(), settings.strands() == Strands::Both);
    if settings.preset.is_some_and(Preset::is_blast) {
        (search.top, search.hits_per_record, search.max_evalue) = (500, Limits::ALL, Some(10.0));
        (search.mask, search.evalues) = (Mask::LowComplexity, Evalues::Blast);
    }
    // A score can take the place of the preset's threshold.
    search.max_evalue =
        limits.max_evalue.or(search.max_evalue.filter(|_| limits.min_score.is_none()));
    (search.top, search.min_score) = (limits.top.unwrap_or(search.top), limits.min_score);
    search.hits_per_record = limits.hits_per_record.unwrap_or(search.hits_per_record);
    search.mask = limits.mask.unwrap_or(search.mask);
    search.evalues = limits.evalues.unwrap_or(search.evalues);
    (search.translate, search.genetic_code) =
        (limits.translate, limits.genetic_code.unwrap_or_default());
    if search.mask == Mask::Lowercase {
        search.lowercase = queries.iter().map(|letters| lowercase(letters)).collect();
    }
    check(&search, settings, limits).map_or(Ok(search), |fault| Err(Error::settings(fault)))
}

fn lowercase(letters: &[u8]) -> Vec<std::ops::Range<usize>> {
    let runs = letters.chunk_by(|a, b| a.is_ascii_lowercase() == b.is_ascii_lowercase());
    let placed = runs.scan(0, |end, run| Some(std::mem::replace(end, *end + run.len())..*end));
    placed.filter(|run| letters[run.start].is_ascii_lowercase()).collect()
}

/// The first fault of a `search`.
fn check(search: &Search, settings: &Settings, limits: &Limits) -> Option<&'static str> {
    let (mode, is_translated) = (search.scheme.mode, search.translate.is_some());
    let faults = [
        (settings.circular, "a search takes its queries as given; drop --circular"),
        (search.top == 0, "--top must be at least 1"),
        (search.hits_per_record == 0, "--hits-per-record must be at least 1"),
        (
            search.hits_per_record > 1 && !matches!(mode, Mode::Local | Mode::Semiglobal),
            "only in local and semiglobal mode can a record hold several hits; change --mode, or \
             give --hits-per-record 1",
        ),
        (
            search.max_evalue.is_some_and(|most| most.is_nan() || most < 0.0),
            "--max-evalue must be a number such as 10, 0.001 or 1e-5",
        ),
        (
            search.max_evalue.is_some() && Statistics::of(&search.scheme).is_none(),
            "--max-evalue needs --mode local and scores whose statistics are published, such as the \
             defaults; use --min-score instead",
        ),
        (
            mode == Mode::Lcs && search.mask != Mask::None,
            "--mode lcs counts all letters; drop --mask",
        ),
        (!is_translated && limits.genetic_code.is_some(), "--genetic-code goes with --translate"),
        (
            is_translated && settings.strand == Some(Strands::Forward),
            "--translate reads all six frames; drop --strand",
        ),
        (
            is_translated && settings.alphabet == Some(Alphabet::Dna),
            "--translate aligns protein; drop --alphabet dna",
        ),
    ];
    faults.into_iter().find_map(|(is_so, fault)| is_so.then_some(fault))
}
