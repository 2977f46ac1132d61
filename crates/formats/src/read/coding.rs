//! The coding sequences that a feature table marks.

use strandline_model::{GeneticCode, Sequence, Strand, reverse_complement};

use super::location::{self, Part};
use super::record::Record;
use crate::error::{Place, Problem};
use crate::{GeneTags, printable, tags};

/// Feature keys are indented less than this, and their locations and qualifiers more.
const QUALIFIER_INDENT: usize = 12;

/// A CDS feature, or a whole record that has none.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Coding {
    /// Spliced, on its own strand and in frame. Named by the first of its `aliases`. Its description
    /// has any stop codon that `/transl_except` recodes, as [`GeneTags`] reads it.
    pub sequence: Sequence,
    /// Its `/protein_id`, `/locus_tag` and `/gene`, as far as it has them.
    pub aliases: Vec<String>,
    /// Its `/transl_table`, which defaults to 1. A whole record has one only if its header does.
    pub genetic_code: Option<u8>,
}

/// The CDS entries of a feature table.
#[derive(Default)]
pub struct Features {
    entries: Vec<Feature>,
    in_cds: bool,
    in_quotes: bool,
    pub is_circular: bool,
}

#[derive(Default)]
struct Feature {
    location: String,
    /// Each as `key=value`, or a bare key.
    qualifiers: Vec<String>,
}

impl Features {
    /// Takes a line of the table with its indentation, and says how many bytes of memory it keeps.
    pub fn push_line(&mut self, line: &str) -> usize {
        let mut text = line.trim();
        if !text.is_empty() && line.len() - line.trim_start().len() < QUALIFIER_INDENT {
            let (key, location) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
            (self.in_cds, self.in_quotes, text) = (key == "CDS", false, location);
            self.entries.extend(self.in_cds.then(Feature::default));
        }
        let Some(feature) = self.entries.last_mut().filter(|_| self.in_cds) else { return 0 };
        match (text.strip_prefix('/'), feature.qualifiers.last_mut()) {
            (Some(qualifier), _) if !self.in_quotes => {
                feature.qualifiers.push(qualifier.to_owned())
            }
            (_, Some(qualifier)) => qualifier.extend([" ", text]),
            (_, None) => feature.location.extend(text.split_whitespace()),
        }
        self.in_quotes ^= text.matches('"').count() % 2 == 1;
        size_of::<Feature>() + text.len()
    }
}

impl Feature {
    fn qualifier(&self, wanted: &'static str) -> Option<&str> {
        self.all(wanted).next()
    }

    fn all(&self, wanted: &'static str) -> impl Iterator<Item = &str> {
        self.qualifiers.iter().filter_map(move |qualifier| {
            let (key, value) = qualifier.split_once('=').unwrap_or((qualifier, ""));
            (key == wanted).then(|| value.trim().trim_matches('"'))
        })
    }

    /// A qualifier whose default is 1.
    fn number(&self, key: &'static str) -> Option<u8> {
        self.qualifier(key).unwrap_or("1").parse().ok()
    }

    /// The parts to splice, the letters before the first codon, and the genetic code.
    fn plan(
        &self,
        length: usize,
        circle: Option<usize>,
    ) -> Result<(Vec<Part>, usize, u8), &'static str> {
        if self.qualifier("pseudo").or(self.qualifier("pseudogene")).is_some() {
            return Err("it is a pseudogene");
        }
        let parts = location::parse(&self.location, circle)
            .filter(|parts| parts.iter().all(|(span, _)| span.end <= length))
            .ok_or("its location is not made of exact spans of this record")?;
        let start = self.number("codon_start").filter(|start| (1..=3).contains(start));
        let start = start.ok_or("its /codon_start is not 1, 2 or 3")?;
        let code = self
            .number("transl_table")
            .ok_or("its /transl_table is no number of a genetic code")?;
        Ok((parts, usize::from(start - 1), code))
    }

    /// The place in the spliced `parts` of each codon of a `/transl_except`, and its amino acid.
    fn exceptions(&self, parts: &[Part], circle: Option<usize>) -> Vec<(usize, &str)> {
        let exceptions = self.all("transl_except").flat_map(tags::exceptions);
        let place = |(position, name): (&str, _)| {
            let codon = location::parse(&position.replace(' ', ""), circle)?;
            // Not every file says `complement` again, so both ends are tried.
            let ends = codon.iter().flat_map(|(span, _)| [span.start, span.end - 1]);
            Some((ends.filter_map(|end| location::offset_of(parts, end)).min()?, name))
        };
        exceptions.filter_map(place).collect()
    }
}

/// The usable CDS features of `record`, or else all of it. Others are skipped with a warning.
pub fn extract(place: &Place, record: &mut Record) -> Result<Vec<Coding>, Problem> {
    let Features { entries: features, is_circular, .. } =
        record.features.take().unwrap_or_default();
    if features.is_empty() {
        let sequence = std::mem::take(&mut record.sequence);
        let code = GeneTags::of(&sequence.description).genetic_code().transpose();
        let genetic_code = code.map_err(|value| Problem::BadTag {
            key: "transl_table",
            value: printable(value).into_owned(),
            wanted: "the number of a genetic code",
        })?;
        return Ok(vec![Coding { sequence, genetic_code, ..Coding::default() }]);
    }
    let circle = is_circular.then_some(record.sequence.letters.len());
    let mut found = Vec::new();
    for (number, feature) in (1..).zip(&features) {
        let aliases =
            ["protein_id", "locus_tag", "gene"].iter().filter_map(|key| feature.qualifier(key));
        let aliases: Vec<_> = aliases
            .filter(|alias| !alias.is_empty())
            .map(|alias| alias.replace(char::is_whitespace, "_"))
            .collect();
        let name = aliases
            .first()
            .cloned()
            .unwrap_or_else(|| format!("{}_cds{number}", record.sequence.name));
        let (parts, skipped, code) = match feature.plan(record.sequence.letters.len(), circle) {
            Ok(plan) => plan,
            Err(reason) => {
                tracing::warn!("{place}: CDS {} is skipped: {reason}", printable(&name));
                continue;
            }
        };
        let length = parts.iter().map(|(span, _)| span.len()).sum();
        record.check_room(length)?;
        record.hold(length + name.len())?;
        let exceptions = feature.exceptions(&parts, circle);
        let mut letters = splice(&record.sequence.letters, parts);
        letters.drain(..skipped.min(length));
        // A partial CDS may break off inside a codon, and so may one that polyadenylation completes.
        if feature.location.contains(['<', '>']) || feature.qualifier("transl_except").is_some() {
            letters.truncate(letters.len() - letters.len() % 3);
        }
        let product = feature.qualifier("product").unwrap_or_default().to_owned();
        let tags = exceptions.into_iter().filter_map(|(place, name)| {
            recoded_stop(&letters, code, place.checked_sub(skipped)?, name)
        });
        let words: Vec<_> = [product].into_iter().chain(tags).collect();
        let description = words.join(" ").trim_start().to_owned();
        found.push(Coding {
            sequence: Sequence { name, description, letters },
            aliases,
            genetic_code: Some(code),
        });
    }
    if found.is_empty() { Err(Problem::NoUsableCds) } else { Ok(found) }
}

/// The tag for the codon at `start`, if it is a stop that stands for the amino acid `name`.
fn recoded_stop(letters: &[u8], code: u8, start: usize, name: &str) -> Option<String> {
    tags::amino_acid(name)?;
    let is_stop =
        GeneticCode::try_from(code).ok()?.translate(letters.get(start..start + 3)?) == b'*';
    is_stop.then(|| format!("[transl_except=(pos:{}..{},aa:{name})]", start + 1, start + 3))
}

fn splice(letters: &[u8], parts: Vec<Part>) -> Vec<u8> {
    let mut spliced = Vec::new();
    for (span, strand) in parts {
        match strand {
            Strand::Forward => spliced.extend_from_slice(&letters[span]),
            Strand::Reverse => spliced.extend(reverse_complement(&letters[span])),
        }
    }
    spliced
}
