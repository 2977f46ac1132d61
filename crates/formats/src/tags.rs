//! What NCBI's headers say of a coding sequence, as in `[frame=2] [transl_table=11]`.

/// The tags in the description of a coding sequence.
///
/// ```
/// let tags = strandline_formats::GeneTags::of("[frame=2] [transl_except=(pos:8..10,aa:Sec)]");
/// assert_eq!(tags.frame(), Some(Ok(2)));
/// assert_eq!(tags.recoded().collect::<Vec<_>>(), [(7, b'U')]);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct GeneTags<'a>(&'a str);

/// The names of `/transl_except`, and their letters.
const AMINO_ACIDS: &str = "AlaA ArgR AsnN AspD CysC GlnQ GluE GlyG HisH IleI LeuL LysK MetM PheF \
                           ProP PylO SecU SerS ThrT TrpW TyrY ValV";

impl<'a> GeneTags<'a> {
    /// The tags of a header's `description`.
    pub fn of(description: &'a str) -> Self {
        Self(description)
    }

    fn values(self, key: &'static str) -> impl Iterator<Item = &'a str> {
        let tags =
            self.0.split('[').skip(1).filter_map(|tag| tag.split_once(']')?.0.split_once('='));
        tags.filter(move |(own, _)| own.trim() == key).map(|(_, value)| value.trim())
    }

    /// The base at which the first codon starts, from 1; or the text that is not 1, 2 or 3.
    pub fn frame(self) -> Option<Result<usize, &'a str>> {
        let text = self.values("frame").chain(self.values("codon_start")).next()?;
        Some(text.parse().ok().filter(|frame| (1..=3).contains(frame)).ok_or(text))
    }

    /// The number of the genetic code, or the text that is none.
    pub(crate) fn genetic_code(self) -> Option<Result<u8, &'a str>> {
        let text = self.values("transl_table").chain(self.values("gcode")).next()?;
        Some(text.parse().map_err(|_| text))
    }

    /// Whether the gene may break off inside a codon, being partial or completed by polyadenylation.
    pub fn may_end_in_codon(self) -> bool {
        self.values("location").any(|location| location.contains(['<', '>']))
            || self.values("partial").chain(self.values("transl_except")).next().is_some()
    }

    /// The start (from 0) and the amino acid of each codon that is not read by the genetic code.
    pub fn recoded(self) -> impl Iterator<Item = (usize, u8)> {
        self.values("transl_except").flat_map(exceptions).filter_map(|(position, name)| {
            let start = position.split_once("..")?.0.parse::<usize>().ok()?.checked_sub(1)?;
            Some((start, amino_acid(name)?))
        })
    }
}

/// The location and the amino acid of each `(pos:7..9,aa:Sec)` in `text`.
pub(crate) fn exceptions(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.split("pos:").skip(1).filter_map(|exception| {
        let (position, rest) = exception.split_once("aa:")?;
        Some((position.trim().trim_end_matches(','), rest.split(')').next()?.trim()))
    })
}

/// The letter of an amino acid's `name`. `TERM` has none, and `OTHER` is `X`.
pub(crate) fn amino_acid(name: &str) -> Option<u8> {
    let known = AMINO_ACIDS.split(' ').find(|entry| entry[..3].eq_ignore_ascii_case(name));
    (!name.eq_ignore_ascii_case("TERM")).then(|| known.map_or(b'X', |entry| entry.as_bytes()[3]))
}
