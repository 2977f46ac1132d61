//! SAM 1.6, with the query as the read and the target as the reference.
//!
//! Any thread can `draft` lines. What is left for the writer depends on all of them: which line of a
//! name is its `primary` one, and the unique name of each reference.

mod draft;
mod primary;

use std::io::{self, Write};

pub use self::draft::Drafts;
pub use self::primary::Names;
use self::primary::{Primaries, Role};
use super::pieces::put;
use super::targets::{Header, Target};

const UNMAPPED: u16 = 0x4;
const REVERSE: u16 = 0x10;
const SECONDARY: u16 = 0x100;
/// The mapping quality of a read's one best place. It is the highest that BWA and minimap2 give.
const SURE: u8 = 60;

pub fn write_header(out: &mut impl Write, header: &Header) -> io::Result<()> {
    put!(out, "@HD\tVN:1.6\tSO:unsorted\tGO:query\n")?;
    for Target { name, length, .. } in &header.targets {
        put!(out, "@SQ\tSN:", name, "\tLN:", length, '\n')?;
    }
    put!(out, "@PG\tID:strandline\tPN:strandline\tVN:", env!("CARGO_PKG_VERSION"), '\n')
}

/// Writes the next `drafts`. `places` has the place in the `header` of each of their targets.
pub fn write(
    out: &mut impl Write,
    drafts: &Drafts,
    (header, places): (&Header, &[usize]),
    primaries: &mut Primaries,
) -> io::Result<()> {
    for (line, name, rest) in drafts.lines() {
        let (flags, quality) = match primaries.next_role(name, line) {
            Role::Primary { has_rival } => (0, if has_rival { 0 } else { SURE }),
            // "Unmapped" describes a whole read, so it cannot stand beside another line of it.
            Role::SameRead if line.place.is_none() => continue,
            Role::SameRead | Role::OtherRead => (SECONDARY, 0),
        };
        match &line.place {
            None => put!(out, name, '\t', flags | UNMAPPED, "\t*\t0\t0", rest)?,
            Some(place) => {
                let flags = flags | (REVERSE * u16::from(place.is_reverse));
                put!(out, name, '\t', flags, '\t', header.targets[places[place.target]].name)?;
                put!(out, '\t', place.span.start + 1, '\t', quality, rest)?;
            }
        }
    }
    Ok(())
}
