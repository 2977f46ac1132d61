//! Which records of which files are aligned with which.

use std::path::{Path, PathBuf};

use clap::Args;
use strandline_archive::Parameters;
use strandline_formats::{Coding, ReadError, Reader, printable};
use strandline_model::Sequence;

use crate::failure::{Failure, Result};

/// How many names an error lists to show what a file holds.
const NAMES_SHOWN: usize = 3;

type Read<T> = std::result::Result<T, ReadError>;

#[derive(Args, Debug)]
pub struct PairingFlags {
    /// The query's file, or a file with both sequences; - is standard input
    #[arg(required = true)]
    query: Option<PathBuf>,

    /// The target's file. Files with equally many records are paired in order
    target: Option<PathBuf>,

    /// Take the record of this name as the query
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    query_id: Option<String>,

    /// Take the record of this name as the target
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    target_id: Option<String>,
}

/// What a program takes from its files: whole records, or their coding sequences.
pub trait Record: Clone {
    fn name(&self) -> &str;

    /// Whether `--query-id` or `--target-id` can pick it as `id`.
    fn answers_to(&self, id: &str) -> bool {
        self.name() == id
    }

    fn read_all(reader: &mut Reader) -> Read<Vec<Self>>;

    /// The records in turn, if possible without holding them all.
    fn stream(reader: Reader) -> Read<impl Iterator<Item = Read<Self>>>;
}

impl Record for Sequence {
    fn name(&self) -> &str {
        &self.name
    }

    fn read_all(reader: &mut Reader) -> Read<Vec<Self>> {
        reader.read_all()
    }

    fn stream(reader: Reader) -> Read<impl Iterator<Item = Read<Self>>> {
        Ok(reader)
    }
}

impl Record for Coding {
    fn name(&self) -> &str {
        &self.sequence.name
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
pub struct Side<R = Sequence> {
    /// What messages call their file.
    pub file: String,
    /// The place in that file of the first record, from 1. The others follow it.
    pub first_number: u64,
    pub records: Vec<R>,
}

impl PairingFlags {
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.query.iter().chain(&self.target).map(PathBuf::as_path)
    }

    /// The queries, and as many targets. No file may hold more than `budget` bytes of them.
    pub fn read<R: Record>(&self, budget: usize) -> Result<[Side<R>; 2]> {
        let open = |path| Reader::open(path).map(|reader| reader.with_budget(budget));
        let [query_id, target_id] = [&self.query_id, &self.target_id].map(Option::as_deref);
        match (&self.query, &self.target) {
            (Some(both), None) => from_one_file(open(both)?, [query_id, target_id]),
            (Some(query), Some(target)) => {
                let queries = from_own_file(open(query)?, query_id)?;
                pair_in_order(queries, from_own_file(open(target)?, target_id)?)
            }
            (None, _) => Err(Failure::usage("give the files to align")),
        }
    }

    pub fn record(&self, parameters: &mut Parameters) {
        let name = |path: &PathBuf| path.display().to_string();
        for (setting, value) in [
            ("query_file", self.query.as_ref().map(name)),
            ("target_file", self.target.as_ref().map(name)),
            ("query_id", self.query_id.clone()),
            ("target_id", self.target_id.clone()),
        ] {
            value.into_iter().for_each(|value| parameters.set(setting, value));
        }
    }
}

impl<R> Side<R> {
    fn single(file: &str, number: u64, record: R) -> Self {
        Self { file: file.to_owned(), first_number: number, records: vec![record] }
    }

    /// The only two records of `file`, as query and target.
    pub fn both(file: &str, [query, target]: [R; 2]) -> [Self; 2] {
        [Self::single(file, 1, query), Self::single(file, 2, target)]
    }

    fn describe(&self) -> String {
        let count = self.records.len();
        format!("{} has {count} record{}", printable(&self.file), if count == 1 { "" } else { "s" })
    }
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

fn pair_in_order<R>(queries: Side<R>, targets: Side<R>) -> Result<[Side<R>; 2]> {
    let (many, flags) = match (queries.records.len(), targets.records.len()) {
        (left, right) if left == right => return Ok([queries, targets]),
        (1, _) => (format!("{}, for one query", targets.describe()), "--target-id"),
        (_, 1) => (format!("{}, for one target", queries.describe()), "--query-id"),
        _ => (
            format!("{} and {}", queries.describe(), targets.describe()),
            "--query-id and --target-id",
        ),
    };
    Err(Failure::usage(format!(
        "{many}; pick by name with {flags}, or give files with equally many records"
    )))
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
        return Err(Failure::usage(format!("{}, not two; {remedy}", all.describe())));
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
                return Err(Failure::usage(format!(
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

fn no_such_record(file: &str, id: &str, names: &[impl AsRef<str>]) -> Failure {
    let shown: Vec<_> =
        names.iter().take(NAMES_SHOWN).map(|name| printable(name.as_ref())).collect();
    Failure::usage(format!(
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
            let names: String = side.records.into_iter().map(|record| record.name).collect();
            format!("{names}{}", side.first_number)
        };
        sides.map_or_else(|failure| failure.message, |sides| sides.map(show).join(" "))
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

    #[test]
    fn two_files_pair_in_order_only_if_their_counts_agree() {
        let pair = |queries, targets, id| {
            let side = |names, id| from_own_file(file(names), id).unwrap();
            outcome(pair_in_order(side(queries, None), side(targets, id)))
        };
        assert_eq!(pair("ab", "cd", None), "ab1 cd1");
        assert_eq!(pair("a", "cde", Some("d")), "a1 d2");
        assert!(
            pair("a", "cde", None)
                .contains("3 records, for one query; pick by name with --target-id")
        );
        assert!(pair("ab", "cde", None).contains("--query-id and --target-id"));
    }
}
