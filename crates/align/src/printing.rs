//! Pairs of named records, as the text that `strandline-pair` prints.

use std::io::{self, Write};

use strandline_formats::{BlockWriter, Pair, PairFormat, TextBlock};
use strandline_model::Sequence;

use crate::given::{InOrder, List, alphabet_of};
use crate::job::turned;
use crate::{Aligner, Error, ErrorKind, Result};

/// The pairs that are formatted at once.
const BLOCK_PAIRS: usize = 1024;

impl Aligner {
    /// Aligns records, paired as by [`Self::align_many`], and writes them in a `format` of
    /// `strandline-pair`.
    ///
    /// ```
    /// use strandline_align::{Aligner, PairFormat, Sequence, Settings};
    ///
    /// let samples = [Sequence::new("a", "GATTACAGG"), Sequence::new("b", "GATCACAGG")];
    /// let (reference, mut vcf) = ([Sequence::new("ref", "GATTACAGG")], Vec::new());
    /// Aligner::new(&Settings::default())?.write(&mut vcf, PairFormat::Vcf, &samples, &reference)?;
    /// assert!(vcf.ends_with(b"ref\t4\t.\tT\tC\t.\tPASS\tAC=1;AN=2\tGT\t0\t1\n"));
    /// # Ok::<(), strandline_align::Error>(())
    /// ```
    pub fn write(
        &self,
        out: impl Write,
        format: PairFormat,
        queries: &[Sequence],
        targets: &[Sequence],
    ) -> Result<()> {
        let letters: [Vec<&[u8]>; 2] =
            [queries, targets].map(|all| all.iter().map(|own| &own.letters[..]).collect());
        let lists = List::pair(&letters[0], &letters[1]);
        let alphabet = alphabet_of(self.settings(), &lists)?;
        format.check_alphabet(alphabet).map_err(Error::settings)?;
        let (job, resources) = (self.job(alphabet, true)?, &self.settings().resources);
        let scheme = job.scheme().expect("it is no job of codons");
        let keep = |index: usize, found, rotation: Option<usize>| {
            let places = [queries, targets].map(|all| (all.len() - 1).min(index));
            let query = &queries[places[0]];
            let turn = |by| Sequence { letters: turned(&query.letters, by), ..query.clone() };
            (places, found, rotation, rotation.map(turn))
        };
        let found = InOrder::new(lists)?.align(job, resources, &self.cancel, keep)?;
        let print = || {
            let (mut out, mut writer) = (io::BufWriter::new(out), BlockWriter::default());
            writer.write(&mut out, TextBlock::of_targets(format, targets))?;
            for (number, block) in found.chunks(BLOCK_PAIRS).enumerate() {
                let pairs = block.iter().map(|([query, target], alignment, rotation, turned)| {
                    let aligned = turned.as_ref().unwrap_or(&queries[*query]);
                    let mut pair = Pair::new(aligned, &targets[*target], alignment, scheme);
                    // A circle is turned for each target, and so is a query of its own for each.
                    pair.query_number = turned.is_none().then_some(*query);
                    pair.query_rotation = *rotation;
                    pair
                });
                writer.write(&mut out, TextBlock::of_pairs(format, number == 0, pairs)?)?;
            }
            writer.finish(&mut out)?;
            out.flush()
        };
        print().map_err(|error| Error::new(ErrorKind::Failed, format!("cannot write: {error}")))
    }
}
