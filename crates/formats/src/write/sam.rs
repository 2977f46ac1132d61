//! SAM 1.6, with the query as the read and the target as the reference.
//!
//! Any thread can `draft` lines. Two things are left for the writer, which sees all in order:
//! whether a line is a read's first, and the unique name of its reference.

mod draft;

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};
use std::io::{self, Write};

pub use self::draft::Drafts;
use self::draft::{Key, Reference};
use super::pieces::put;

const UNMAPPED: u16 = 0x4;
const REVERSE: u16 = 0x10;
const SECONDARY: u16 = 0x100;

#[derive(Default)]
pub struct Sam {
    /// In the order of the header, and the place of each there.
    references: Vec<Reference>,
    places: HashMap<Key, usize>,
    name_bytes: usize,
    last_read: Option<Key>,
}

impl Sam {
    /// Adds the targets of `drafts` to the header.
    pub fn announce(&mut self, drafts: &Drafts) {
        for reference in &drafts.references {
            if let Entry::Vacant(place) = self.places.entry(reference.key) {
                place.insert(self.references.len());
                self.name_bytes += reference.name.len();
                self.references.push(reference.clone());
            }
        }
    }

    /// About the memory that the header takes, while its names are made unique too.
    pub fn bytes(&self) -> usize {
        2 * self.name_bytes + 200 * self.references.len()
    }

    /// Writes the header. Targets that share a name become `name`, `name#2` and so on.
    pub fn write_header(&mut self, out: &mut impl Write) -> io::Result<()> {
        put!(out, "@HD\tVN:1.6\tSO:unsorted\tGO:query\n")?;
        let given: HashSet<&str> = self.references.iter().map(|known| &known.name[..]).collect();
        let (mut copies, mut renamed) = (HashMap::<&str, usize>::new(), Vec::new());
        for (place, Reference { name, .. }) in self.references.iter().enumerate() {
            let copy = copies.entry(name).or_default();
            *copy += 1;
            if *copy > 1 {
                while given.contains(&format!("{name}#{copy}")[..]) {
                    *copy += 1;
                }
                renamed.push((place, format!("{name}#{copy}")));
            }
        }
        renamed.into_iter().for_each(|(place, name)| self.references[place].name = name);
        for Reference { name, length, .. } in &self.references {
            put!(out, "@SQ\tSN:", name, "\tLN:", length, '\n')?;
        }
        put!(out, "@PG\tID:strandline\tPN:strandline\tVN:", env!("CARGO_PKG_VERSION"), '\n')
    }

    pub fn write(&mut self, out: &mut impl Write, drafts: &Drafts) -> io::Result<()> {
        for (line, read_name, rest) in drafts.lines() {
            let is_secondary = self.last_read.replace(line.read) == Some(line.read);
            match line.reference.map(|index| &drafts.references[index]) {
                // "Unmapped" describes the whole read, so it cannot follow another line of it.
                None if is_secondary => {}
                None => put!(out, read_name, '\t', UNMAPPED, "\t*", rest)?,
                Some(Reference { key, name, .. }) => {
                    let &place = self.places.get(key).ok_or_else(|| {
                        io::Error::other(format!("target {name:?} is not in the SAM header"))
                    })?;
                    let flags = (REVERSE * u16::from(line.is_reverse))
                        | (SECONDARY * u16::from(is_secondary));
                    put!(out, read_name, '\t', flags, '\t', self.references[place].name, rest)?;
                }
            }
        }
        Ok(())
    }
}
