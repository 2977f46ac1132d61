//! Which records of which files are aligned with which.

use std::path::PathBuf;

use strandline_formats::{Coding, Entry, ReadError, Reader, Slices, printable};

use crate::{Error, Result};

/// How many names an error lists to show what a file holds.
const NAMES_SHOWN: usize = 3;

type Read<T> = std::result::Result<T, ReadError>;

/// The files of a job of pairs. `-` is standard input.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PairFiles {
    /// The file of queries, or one with both sequences.
    pub query: PathBuf,
    /// The file of targets. They are paired with as many queries in order, or a single record of
    /// either file with each of the other.
    pub target: Option<PathBuf>,
    /// The name of the only query, and of the only target.
    pub ids: [Option<String>; 2],
}

/// What a program takes from its files: whole records, or their coding sequences.
pub(super) trait Record: Clone {
    fn name(&self) -> &str;

    fn into_entry(self) -> Entry;

    /// Whether `--query-id` or `--target-id` can pick it as `id`.
    fn answers_to(&self, id: &str) -> bool {
        self.name() == id
    }

    fn read_all(reader: &mut Reader) -> Read<Vec<Self>>;

    /// The records in turn, if possible without holding them all.
    fn stream(reader: Reader) -> Read<impl Iterator<Item = Read<Self>>>;
}

impl Record for Entry {
    fn name(&self) -> &str {
        &self.sequence.name
    }

    fn into_entry(self) -> Entry {
        self
    }

    fn read_all(reader: &mut Reader) -> Read<Vec<Self>> {
        reader.read_entries()
    }

    fn stream(reader: Reader) -> Read<impl Iterator<Item = Read<Self>>> {
        Ok(reader.into_entries())
    }
}

impl Record for Coding {
    fn name(&self) -> &str {
        &self.sequence.name
    }

    fn into_entry(self) -> Entry {
        self.sequence.into()
    }

    fn answers_to(&self, id: &str) -> bool {
        self.name() == id || self.aliases.iter().any(|alias| alias == id)
    }

    fn read_all(reader: &mut Reader) -> Read<Vec<Self>> {
        reader.read_coding()
    }

    fn stream(mut reader: Reader) -> Read<impl Iterator<Item = Read<Self>>> {
        Ok(reader.read_coding()?.into_iter().map(Ok))
    }
}

/// The queries or the targets of a run.
#[derive(Clone, Debug)]
pub(super) struct Side<R = Entry> {
    /// What messages call their file.
    pub file: String,
    /// The place in that file of the first record, from 1. The others follow it.
    pub first_number: u64,
    pub records: Vec<R>,
}

impl PairFiles {
    /// The queries and the targets. No file may hold more than `budget` bytes of them.
    pub(super) fn read<R: Record>(&self, budget: usize) -> Result<[Side<R>; 2]> {
        let open = |path| Reader::open(path).map(|reader| reader.with_budget(budget));
        let ids = self.ids.each_ref().map(Option::as_deref);
        match &self.target {
            None => from_one_file(open(&self.query)?, ids),
            Some(target) => Ok([
                from_own_file(open(&self.query)?, ids[0])?,
                from_own_file(open(target)?, ids[1])?,
            ]),
        }
    }

    /// The same as streams, each with the number of its first record. The `budget` is for a record.
    pub(super) fn open(&self, budget: usize) -> Result<[(Slices, u64); 2]> {
        let Some(target) = &self.target else {
            return Ok(self.read::<Entry>(budget)?.map(Side::into_slices));
        };
        let open = |path, id: &Option<String>| -> Result<_> {
            let Some(id) = id else { return Ok((Slices::open_reads(path, budget)?, 1)) };
            let [side] = pick::<Entry, 1>(Reader::open(path)?.with_budget(budget), [id])?;
            Ok(side.into_slices())
        };
        Ok([open(&self.query, &self.ids[0])?, open(target, &self.ids[1])?])
    }
}

impl<R: Record> Side<R> {
    fn single(file: &str, number: u64, record: R) -> Self {
        Self { file: file.to_owned(), first_number: number, records: vec![record] }
    }

    /// The only two records of `file`, as query and target.
    pub fn both(file: &str, [query, target]: [R; 2]) -> [Self; 2] {
        [Self::single(file, 1, query), Self::single(file, 2, target)]
    }

    pub fn into_slices(self) -> (Slices, u64) {
        let records = self.records.into_iter().map(R::into_entry).collect();
        (Slices::of_entries(&self.file, records), self.first_number)
    }
}

fn describe((file, count): (&str, usize)) -> String {
    format!("{} has {count} record{}", printable(file), if count == 1 { "" } else { "s" })
}

fn from_own_file<R: Record>(mut reader: Reader, id: Option<&str>) -> Result<Side<R>> {
    match id {
        Some(id) => pick(reader, [id]).map(|[side]| side),
        None => Ok(Side {
            records: R::read_all(&mut reader)?,
            file: reader.file().to_owned(),
            first_number: 1,
        }),
    }
}

/// The error for two files and their numbers of records.
pub(super) fn unequal_counts(files: [(&str, usize); 2]) -> Error {
    let [queries, targets] = files.map(describe);
    Error::sequences(format!(
        "{queries} and {targets}; pick by name with --query-id and --target-id, or give files with \
         equally many records, or one in either"
    ))
}

fn from_one_file<R: Record>(reader: Reader, ids: [Option<&str>; 2]) -> Result<[Side<R>; 2]> {
    if let [Some(query), Some(target)] = ids {
        return pick(reader, [query, target]);
    }
    let all = from_own_file::<R>(reader, None)?;
    let [first, second] = &all.records[..] else {
        let remedy = match all.records.len() {
            1 => "give the target's file too",
            _ => "pick two by name with --query-id and --target-id, or give a file of targets too",
        };
        return Err(Error::sequences(format!(
            "{}, not two; {remedy}",
            describe((&all.file, all.records.len()))
        )));
    };
    let is_swapped = match ids {
        [Some(id), _] | [_, Some(id)] if !first.answers_to(id) && !second.answers_to(id) => {
            return Err(no_such_record(&all.file, id, &[first.name(), second.name()]));
        }
        [Some(query), _] => !first.answers_to(query),
        [_, Some(target)] => !second.answers_to(target),
        [None, None] => false,
    };
    let mut sides = Side::both(&all.file, all.records.try_into().ok().expect("there are two"));
    if is_swapped {
        sides.reverse();
    }
    Ok(sides)
}

/// The one record of each name. The others pass by without being kept, so the file may be a genome.
fn pick<R: Record, const N: usize>(reader: Reader, ids: [&str; N]) -> Result<[Side<R>; N]> {
    let file = reader.file().to_owned();
    let mut found: [Option<Side<R>>; N] = [const { None }; N];
    let mut first_names = Vec::new();
    for (number, record) in (1..).zip(R::stream(reader)?) {
        let record = record?;
        for (id, found) in ids.iter().zip(&mut found).filter(|(id, _)| record.answers_to(id)) {
            if let Some(earlier) = found.replace(Side::single(&file, number, record.clone())) {
                return Err(Error::sequences(format!(
                    "{}: records {} and {number} are both named {id:?}; rename one",
                    printable(&file),
                    earlier.first_number
                )));
            }
        }
        if first_names.len() <= NAMES_SHOWN {
            first_names.push(record.name().to_owned());
        }
    }
    match found.iter().position(Option::is_none) {
        Some(missing) => Err(no_such_record(&file, ids[missing], &first_names)),
        None => Ok(found.map(|side| side.expect("none is missing"))),
    }
}

fn no_such_record(file: &str, id: &str, names: &[impl AsRef<str>]) -> Error {
    let shown: Vec<_> =
        names.iter().take(NAMES_SHOWN).map(|name| printable(name.as_ref())).collect();
    Error::sequences(format!(
        "{}: no record is named {id:?}; give a header up to its first space: {}{}",
        printable(file),
        shown.join(", "),
        if names.len() > NAMES_SHOWN { ", ..." } else { "" }
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A file with a record for each letter of `names`.
    fn file(names: &str) -> Reader<'static> {
        let text: String = names.chars().map(|name| format!(">{name}\nACGT\n")).collect();
        Reader::new("f.fa", std::io::Cursor::new(text)).unwrap()
    }

    /// The names and first numbers of both sides, or the message.
    fn outcome(sides: Result<[Side; 2]>) -> String {
        let show = |side: Side| {
            let names: String =
                side.records.into_iter().map(|record| record.sequence.name).collect();
            format!("{names}{}", side.first_number)
        };
        sides.map_or_else(|error| error.with_flags().to_owned(), |sides| sides.map(show).join(" "))
    }

    #[test]
    fn one_file_gives_its_two_records_or_the_named_ones() {
        for (names, ids, expected) in [
            ("ab", [None, None], "a1 b2"),
            ("ab", [Some("b"), None], "b2 a1"),
            ("ab", [None, Some("a")], "b2 a1"),
            ("abc", [Some("c"), Some("a")], "c3 a1"),
            ("abc", [Some("b"), Some("b")], "b2 b2"),
            ("a", [None, None], "f.fa has 1 record, not two; give the target's file too"),
            ("abc", [Some("a"), None], "f.fa has 3 records, not two; pick two by name"),
            ("ab", [Some("x"), None], "no record is named \"x\""),
            ("abcde", [Some("a"), Some("x")], "first space: a, b, c, ..."),
            ("aba", [Some("a"), Some("b")], "records 1 and 3 are both named \"a\""),
        ] {
            let found = outcome(from_one_file(file(names), ids));
            assert!(found.contains(expected), "{names} {ids:?}: {found}");
        }
    }
}
