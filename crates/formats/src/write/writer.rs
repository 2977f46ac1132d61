//! Printing blocks in order, at once or when all are known.

use std::io::{self, Write};
use std::path::PathBuf;

use super::block::Body;
use super::spool::Spool;
use super::targets::Header;
use super::{TextBlock, reference, sam, vcf};

/// Writes the blocks of one format in order. The bytes do not depend on where the blocks were cut.
///
/// SAM and VCF are held until [`Self::finish`]: SAM in a file without a name, and VCF in memory.
pub struct BlockWriter {
    spool: Spool,
    holds_all: bool,
    header: Header,
    /// Each is there once a block of its format has come.
    read_names: Option<sam::Names>,
    samples: Option<vcf::Samples>,
    rows: reference::Rows,
}

impl Default for BlockWriter {
    fn default() -> Self {
        Self::new(std::env::temp_dir(), false)
    }
}

impl BlockWriter {
    /// A writer that holds blocks in the directory `scratch`: those that must wait, or all.
    pub fn new(scratch: PathBuf, holds_all: bool) -> Self {
        let (header, read_names, samples, rows) = Default::default();
        Self { spool: Spool::new(scratch), holds_all, header, read_names, samples, rows }
    }

    /// Whether [`Self::write`] would keep `block` for later.
    pub fn holds(&self, block: &TextBlock) -> bool {
        self.holds_all || block.depends_on_all()
    }

    /// About the memory that it needs for the blocks so far.
    pub fn bytes(&self) -> usize {
        self.header.bytes()
            + self.read_names.as_ref().map_or(0, sam::Names::bytes)
            + self.samples.as_ref().map_or(0, vcf::Samples::bytes)
    }

    /// Takes the next block. `out` should be buffered.
    pub fn write(&mut self, out: &mut impl Write, block: TextBlock) -> io::Result<()> {
        if !self.holds(&block) {
            return write_at_once(out, &block, &mut self.rows);
        }
        if block.depends_on_all() {
            self.header.add(&block.targets.all);
        }
        match block.body {
            Body::Vcf(all) => {
                let samples = self.samples.get_or_insert_default();
                for calls in all {
                    samples.add(self.header.place(&block.targets.all[calls.target]), calls);
                }
                return Ok(());
            }
            Body::Sam(ref drafts) => self.read_names.get_or_insert_default().add(drafts),
            Body::Text(_) | Body::Reference(_) => {}
        }
        self.spool.push(block)
    }

    /// Writes what was held.
    pub fn finish(mut self, out: &mut impl Write) -> io::Result<()> {
        self.header.make_names_distinct();
        match (self.read_names, self.samples) {
            (Some(names), _) => write_sam(out, &self.header, names, &mut self.spool),
            (_, Some(samples)) => samples.write(out, &self.header),
            _ => self.spool.replay(|block| write_at_once(out, block, &mut self.rows)),
        }
    }
}

fn write_at_once(
    out: &mut impl Write,
    block: &TextBlock,
    rows: &mut reference::Rows,
) -> io::Result<()> {
    match &block.body {
        Body::Text(text) => out.write_all(text),
        Body::Reference(all) => {
            all.iter().try_for_each(|row| rows.write(out, row, &block.targets.all[row.target]))
        }
        Body::Sam(_) | Body::Vcf(_) => unreachable!("these depend on all blocks"),
    }
}

fn write_sam(
    out: &mut impl Write,
    header: &Header,
    names: sam::Names,
    spool: &mut Spool,
) -> io::Result<()> {
    let mut replay = |take: &mut dyn FnMut(&sam::Drafts, &[usize]) -> io::Result<()>| {
        spool.replay(|block| {
            let Body::Sam(drafts) = &block.body else {
                return Err(io::Error::other("blocks of several formats were given"));
            };
            // No line lies on an empty target, which alone has no place.
            let places = block.targets.all.iter().map(|target| header.place(target).unwrap_or(0));
            take(drafts, &places.collect::<Vec<_>>())
        })
    };
    let mut primaries = names.into_primaries();
    if primaries.are_contested() {
        replay(&mut |drafts, places| {
            primaries.rank(drafts, places);
            Ok(())
        })?;
    }
    sam::write_header(out, header)?;
    replay(&mut |drafts, places| sam::write(out, drafts, (header, places), &mut primaries))
}
