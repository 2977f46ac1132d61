//! `/parameters`: an open list of settings, the substitution matrix and the score scale.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use hdf5::types::TypeDescriptor;
use hdf5::{Group, Result};
use strandline_model::{Decimal, Identity, Matrix, Scheme, Scoring, Substitution};

use crate::columns::{
    Columns, read_attribute, read_text_attribute, text, write_attribute, write_table, write_texts,
};

const GROUP: &str = "parameters";
const GAP_PIECES: [[&str; 2]; 2] =
    [["gap_open", "gap_extend"], ["second_gap_open", "second_gap_extend"]];
const SCALE: &str = "score_scale";
const LETTERS: &str = "substitution_letters";
const MATRIX: &str = "substitution_matrix";

/// The value of one setting.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A whole number. A switch is 0 or 1.
    Integer(i64),
    /// Any other number.
    Real(f64),
    /// A name, a path or a list.
    Text(String),
}

macro_rules! value_from {
    ($($type:ty => $convert:expr),+ $(,)?) => {
        $(impl From<$type> for Value {
            fn from(value: $type) -> Self {
                $convert(value)
            }
        })+
    };
}

value_from! {
    i64 => Value::Integer,
    u64 => |count| Value::Integer(i64::try_from(count).unwrap_or(i64::MAX)),
    usize => |count| Value::from(count as u64),
    bool => |on| Value::Integer(i64::from(on)),
    f64 => Value::Real,
    Decimal => |number: Decimal| Value::Real(number.to_f64()),
    String => Value::Text,
    &str => |text: &str| Value::Text(text.to_owned()),
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(number) => number.fmt(f),
            Self::Real(number) => number.fmt(f),
            Self::Text(text) => text.fmt(f),
        }
    }
}

/// The score of each letter against each other, row by row, in the user's units.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Table {
    pub letters: Vec<String>,
    pub scores: Vec<f64>,
}

/// Every effective setting of a run. Each program adds its own, named like its flags.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Parameters {
    settings: BTreeMap<String, Value>,
    pub(crate) substitution: Option<Table>,
}

impl Parameters {
    /// Adds a setting, or replaces it.
    pub fn set(&mut self, name: &str, value: impl Into<Value>) {
        self.settings.insert(name.to_owned(), value.into());
    }

    /// One setting.
    pub fn get(&self, name: &str) -> Option<&Value> {
        self.settings.get(name)
    }

    /// All settings, by name.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.settings.iter().map(|(name, value)| (name.as_str(), value))
    }

    /// Adds the mode, the tie-break, the scores and their scale.
    pub fn set_scheme(&mut self, Scheme { mode, scoring, tie_break }: &Scheme) {
        self.set("mode", mode.name());
        self.set("tie_break", tie_break.to_string());
        self.set("alphabet", scoring.alphabet().name());
        for (names, [open, extend]) in GAP_PIECES.iter().zip(scoring.gap_prices()) {
            self.set(names[0], open);
            self.set(names[1], extend);
        }
        if let Some(ambiguity) = scoring.ambiguity() {
            self.set("ambiguous", ambiguity.to_string());
        }
        self.set(SCALE, i64::from(scoring.scale()));
        match scoring.substitution() {
            Substitution::Uniform { matched, mismatch } => {
                self.set("match", *matched);
                self.set("mismatch", *mismatch);
            }
            Substitution::Matrix(matrix) => self.set("matrix", matrix.name()),
        }
        let letters = scoring.alphabet().letters();
        let codes = || 0..letters.len() as u8;
        let score = |query, target| scoring.unscale(scoring.pair(query, target)).to_f64();
        self.substitution = Some(Table {
            letters: letters.iter().map(|&letter| char::from(letter).into()).collect(),
            scores: codes().flat_map(|query| codes().map(move |t| score(query, t))).collect(),
        });
    }

    /// A scheme that scores exactly like the one given to [`Self::set_scheme`].
    pub fn scheme(&self) -> Option<Scheme> {
        let substitution = match self.get("matrix") {
            Some(name) => Substitution::Matrix(self.substitution.as_ref()?.to_matrix(name)?),
            None => Substitution::Uniform {
                matched: self.parse("match")?,
                mismatch: self.parse("mismatch")?,
            },
        };
        let [first, second] =
            GAP_PIECES.map(|[open, extend]| self.parse(open).zip(self.parse(extend)));
        let (open, extend) = first?;
        let mut scoring = Scoring::new(self.parse("alphabet")?, substitution, open, extend).ok()?;
        if let Some((open, extend)) = second {
            scoring = scoring.with_second_gap_piece(open, extend).ok()?;
        }
        if let Some(ambiguity) = self.parse("ambiguous") {
            scoring = scoring.with_ambiguity(ambiguity).ok()?;
        }
        Some(Scheme { mode: self.parse("mode")?, scoring, tie_break: self.parse("tie_break")? })
    }

    /// The factor between the user's scores and the whole numbers of the kernels.
    pub fn score_scale(&self) -> u32 {
        self.parse(SCALE).unwrap_or(1)
    }

    /// What the matches of an alignment are divided by.
    pub fn identity(&self) -> Identity {
        self.parse("identity").unwrap_or_default()
    }

    pub(crate) fn parse<T: FromStr>(&self, name: &str) -> Option<T> {
        self.get(name)?.to_string().parse().ok()
    }

    pub(crate) fn write(&self, root: &Group) -> Result<()> {
        let group = root.create_group(GROUP)?;
        for (name, value) in self.iter() {
            match value {
                Value::Integer(number) => write_attribute(&group, name, number)?,
                Value::Real(number) => write_attribute(&group, name, number)?,
                Value::Text(value) => write_attribute(&group, name, &text(value))?,
            }
        }
        if let Some(Table { letters, scores }) = &self.substitution {
            write_texts(&group, LETTERS, letters)?;
            write_table(&group, MATRIX, [letters.len(); 2], scores)?;
        }
        Ok(())
    }

    pub(crate) fn read(root: &Group) -> Result<Self> {
        let group = root.group(GROUP)?;
        let mut parameters = Self::default();
        for name in group.attr_names()? {
            let value = match group.attr(&name)?.dtype()?.to_descriptor()? {
                TypeDescriptor::Integer(_) => Value::Integer(read_attribute(&group, &name)?),
                TypeDescriptor::Float(_) => Value::Real(read_attribute(&group, &name)?),
                TypeDescriptor::VarLenUnicode => Value::Text(read_text_attribute(&group, &name)?),
                _ => continue, // A note that someone added with another tool.
            };
            parameters.set(&name, value);
        }
        if group.link_exists(MATRIX) {
            let letters = Columns::open(root, GROUP, LETTERS)?.texts(LETTERS)?;
            let scores = Columns::new(group, letters.len().pow(2)).read(MATRIX)?;
            parameters.substitution = Some(Table { letters, scores });
        }
        Ok(parameters)
    }
}

impl Table {
    /// Goes through text, where the shortest form of each number is the decimal that it came from.
    pub fn to_matrix(&self, name: &Value) -> Option<Matrix> {
        let mut text = self.letters.join(" ");
        for (letter, row) in self.letters.iter().zip(self.scores.chunks(self.letters.len().max(1)))
        {
            text += &format!("\n{letter}");
            text.extend(row.iter().map(|score| format!(" {score}")));
        }
        Matrix::parse(&name.to_string(), &text).ok()
    }
}
