//! Keywords, which are the programs' flags with underscores. `python/strandline/_settings.py` has
//! their types.

use std::fmt::Display;
use std::path::PathBuf;
use std::str::FromStr;

use pyo3::exceptions::{PyOSError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyString, PyTuple};
use strandline_align::{
    CodonSettings, Decimal, FamilySettings, Limits, Matrix, Resources, Settings, parse_gap_costs,
    parse_size,
};

use crate::call::{finish, value_error};

/// Settings that keywords fill in.
pub trait Keywords: Default {
    fn set(&mut self, value: &Value) -> PyResult<()>;

    fn from_keywords(keywords: &Bound<'_, PyDict>) -> PyResult<Self> {
        let mut settings = Self::default();
        for (keyword, object) in keywords {
            settings.set(&Value { keyword: keyword.extract()?, object })?;
        }
        Ok(settings)
    }
}

impl Keywords for Settings {
    fn set(&mut self, value: &Value) -> PyResult<()> {
        match value.keyword {
            "mode" => self.mode = Some(value.word()?),
            "preset" => self.preset = Some(value.word()?),
            "match" => self.matched = Some(value.number()?),
            "mismatch" => self.mismatch = Some(value.number()?),
            "matrix" => self.matrix = Some(value.matrix()?),
            "gap_open" => (self.gap_open, self.second_gap_open) = value.gap_costs()?,
            "gap_extend" => (self.gap_extend, self.second_gap_extend) = value.gap_costs()?,
            "ambiguous" => self.ambiguous = Some(value.number()?),
            "tie_break" => self.tie_break = Some(value.word()?),
            "alphabet" if value.is("auto") => self.alphabet = None,
            "alphabet" => self.alphabet = Some(value.word()?),
            "strand" => self.strand = Some(value.word()?),
            "circular" => self.circular = value.switch()?,
            _ => self.resources.set(value)?,
        }
        Ok(())
    }
}

impl Keywords for CodonSettings {
    fn set(&mut self, value: &Value) -> PyResult<()> {
        let costs = &mut self.costs;
        match value.keyword {
            "frame" => self.frame = value.frames()?,
            "trim" => self.trim = value.switch()?,
            "genetic_code" => costs.code = value.number()?,
            "transition" => costs.transition = value.count()?,
            "transversion" => costs.transversion = value.count()?,
            "dna_costs" => costs.dna_costs = Some(value.matrix()?),
            "matrix" => costs.matrix = Some(value.matrix()?),
            "protein_costs" => costs.protein_costs = Some(value.matrix()?),
            "stop_cost" => costs.stop_cost = value.count()?,
            "dna_open" => costs.gaps.dna_open = value.count()?,
            "dna_extend" => costs.gaps.dna_extend = value.count()?,
            "protein_open" => costs.gaps.protein_open = value.count()?,
            "protein_extend" => costs.gaps.protein_extend = value.count()?,
            "whole_codon_gaps" => costs.whole_codon_gaps = value.switch()?,
            _ => self.resources.set(value)?,
        }
        Ok(())
    }
}

impl Keywords for Resources {
    fn set(&mut self, value: &Value) -> PyResult<()> {
        match value.keyword {
            "threads" => self.threads = Some(value.count()?),
            "isa" => self.isa = Some(value.word()?),
            "memory" => self.memory = Some(value.parsed(parse_size)?),
            "scratch" => self.scratch = Some(value.directory()?),
            "no_prune" => self.no_prune = value.switch()?,
            _ => return Err(value.unknown()),
        }
        Ok(())
    }
}

impl Keywords for Limits {
    fn set(&mut self, value: &Value) -> PyResult<()> {
        match value.keyword {
            "top" => self.top = Some(value.count_or_all()?),
            "hits_per_record" => self.hits_per_record = Some(value.count_or_all()?),
            "mask" => self.mask = Some(value.word()?),
            "translate" => self.translate = Some(value.word()?),
            "genetic_code" => self.genetic_code = Some(value.number()?),
            "evalues" => self.evalues = Some(value.word()?),
            "min_score" => self.min_score = Some(value.number()?),
            "max_evalue" => self.max_evalue = Some(value.number()?),
            _ => return Err(value.unknown()),
        }
        Ok(())
    }
}

impl Keywords for FamilySettings {
    fn set(&mut self, value: &Value) -> PyResult<()> {
        match value.keyword {
            "method" => self.method = value.word()?,
            "mesh" => self.mesh = Some(value.sides()?),
            "iterations" => self.iterations = Some(value.count()?),
            "seed" => self.seed = value.count()?,
            "codons" => self.codons = value.switch()?,
            "frame" => self.frame = Some(value.count()?),
            "trim" => self.trim = value.switch()?,
            "genetic_code" => self.genetic_code = Some(value.number()?),
            "keep_length" => self.keep_length = value.switch()?,
            _ => return Err(value.unknown()),
        }
        Ok(())
    }
}

/// What was given for one keyword. It is parsed from the text that its flag would get.
pub struct Value<'a, 'py> {
    pub keyword: &'a str,
    pub object: Bound<'py, PyAny>,
}

impl Value<'_, '_> {
    fn is(&self, word: &str) -> bool {
        self.object.extract::<&str>().is_ok_and(|text| text.eq_ignore_ascii_case(word))
    }

    pub fn word<T: FromStr<Err: Display>>(&self) -> PyResult<T> {
        self.object.cast::<PyString>().map_err(|_| self.wrong_type("a str"))?;
        self.number()
    }

    fn number<T: FromStr<Err: Display>>(&self) -> PyResult<T> {
        self.parsed(str::parse)
    }

    pub fn count<T: TryFrom<u64>>(&self) -> PyResult<T> {
        self.parsed(|text| {
            let whole = text.parse::<u64>().ok().and_then(|whole| whole.try_into().ok());
            whole.ok_or_else(|| format!("{text} is not a whole number, or is out of range"))
        })
    }

    fn count_or_all(&self) -> PyResult<usize> {
        Ok(if self.is("all") { Limits::ALL } else { self.count::<u32>()? as usize })
    }

    fn gap_costs(&self) -> PyResult<(Option<Decimal>, Option<Decimal>)> {
        self.parsed(parse_gap_costs).map(|(first, second)| (Some(first), second))
    }

    fn switch(&self) -> PyResult<bool> {
        self.object.extract().map_err(|_| self.wrong_type("True or False"))
    }

    fn frames(&self) -> PyResult<[usize; 2]> {
        self.parsed(|text| {
            let frames = two(text).or_else(|| text.parse().ok().map(|both| (both, both)));
            frames.map(Into::into).ok_or("give 1, 2 or 3, or one each for query and target")
        })
    }

    fn sides(&self) -> PyResult<(usize, usize)> {
        self.parsed(|text| two(text).ok_or("give the rows and the ranks of a row, as in '10x2'"))
    }

    fn directory(&self) -> PyResult<PathBuf> {
        let path: PathBuf = self.object.extract().map_err(|_| self.wrong_type("a path"))?;
        match path.is_dir() {
            true => Ok(path),
            false => {
                Err(PyOSError::new_err(format!("`{}`: {path:?} is no directory", self.keyword)))
            }
        }
    }

    /// The package has called [`read_matrix`], so that a pickle holds the scores and not a path.
    fn matrix(&self) -> PyResult<Matrix> {
        postcard::from_bytes(self.object.extract()?).map_err(value_error)
    }

    fn parsed<T, E: Display>(&self, parse: impl FnOnce(&str) -> Result<T, E>) -> PyResult<T> {
        parse(&self.text(&self.object)?)
            .map_err(|error| value_error(format!("`{}`: {error}", self.keyword)))
    }

    /// A float has its shortest decimals, so 0.1 is exact. A tuple's items are joined by commas.
    fn text(&self, object: &Bound<'_, PyAny>) -> PyResult<String> {
        if object.is_instance_of::<PyString>() {
            object.extract()
        } else if let Ok(items) = object.cast::<PyTuple>() {
            let texts: PyResult<Vec<_>> = items.iter().map(|item| self.text(&item)).collect();
            Ok(texts?.join(","))
        } else if object.is_instance_of::<PyBool>() {
            Err(self.wrong_type("a number"))
        } else if let Ok(whole) = object.call_method0("__index__") {
            Ok(whole.to_string())
        } else {
            Ok(object.extract::<f64>().map_err(|_| self.wrong_type("a number"))?.to_string())
        }
    }

    fn wrong_type(&self, expected: &str) -> PyErr {
        PyTypeError::new_err(format!(
            "`{}` must be {expected}, not {:?}",
            self.keyword, self.object
        ))
    }

    fn unknown(&self) -> PyErr {
        PyTypeError::new_err(format!("unexpected keyword argument '{}'", self.keyword))
    }
}

fn two(text: &str) -> Option<(usize, usize)> {
    let (first, second) = text.split_once([',', 'x', 'X', '×'])?;
    first.parse().ok().zip(second.parse().ok())
}

/// The built-in matrix of that name, or else the one in that file, as bytes.
#[pyfunction]
pub fn read_matrix(py: Python<'_>, name_or_path: PathBuf) -> PyResult<Vec<u8>> {
    // To the programs, `-` is standard input.
    let path = if name_or_path.as_os_str() == "-" { "./-".into() } else { name_or_path };
    let matrix = finish(py, strandline_align::read_matrix(path).map_err(Into::into))?;
    postcard::to_stdvec(&matrix).map_err(value_error)
}
