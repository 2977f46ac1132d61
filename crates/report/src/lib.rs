//! Figures and tables from result files, as one HTML page that needs no network.
//!
//! Every figure and table has a bound on its size, so the page does not grow with the sequences,
//! the pairs, the database or the ranks. Drawing happens here; the page's only script saves
//! figures. [`export`] prints the same files as text. Nothing here writes a file.

mod chart;
mod distribution;
pub mod export;
mod heat_map;
mod markup;
mod msa;
mod numbers;
mod page;
mod pair;
mod run;
mod scaling;
mod scan;
mod timings;

use strandline_archive::{Error, ResultFile};

use crate::page::Section;
use crate::run::{Job, Run, Summary};

/// Runs after this many appear only in the comparison.
const DETAILED_RUNS: usize = 16;

/// A report in the making. It keeps no sequences, so any number of runs fit.
#[derive(Debug, Default)]
pub struct Report {
    runs: Vec<Summary>,
    sections: Vec<Section>,
}

/// A finished report.
#[derive(Debug)]
#[non_exhaustive]
pub struct Page {
    /// The whole document.
    pub html: String,
    /// The figures in it.
    pub figures: Vec<Figure>,
}

/// One figure, to stand alone.
#[derive(Debug)]
#[non_exhaustive]
pub struct Figure {
    /// Unique on its page and safe in a path, such as `run1-path`.
    pub name: String,
    /// An SVG document.
    pub svg: String,
}

impl Report {
    /// Adds the run in `file`, which the page calls `name`.
    pub fn add(&mut self, name: &str, file: &ResultFile) -> Result<(), Error> {
        let run = Run::read(file)?;
        let summary = run.summary(name)?;
        if self.runs.len() < DETAILED_RUNS {
            let id = format!("run{}", self.runs.len() + 1);
            let mut section = Section::new(&id, name, &run.origin());
            match self.runs.iter().find(|earlier| earlier.problem == summary.problem) {
                Some(earlier) => {
                    section.note(&format!("The same input and scoring as {}.", earlier.name));
                }
                None => match run.job {
                    Job::Pair | Job::Codon => pair::show(&mut section, &run)?,
                    Job::Scan => match file.identity_shape()? {
                        Some(shape) => heat_map::show(&mut section, &run, shape)?,
                        None => scan::show(&mut section, &run)?,
                    },
                    Job::Msa => {
                        if let Some(family) = file.family()? {
                            msa::show(&mut section, &family, &file.family_notes()?);
                        }
                    }
                },
            }
            timings::show(&mut section, &run.ranks);
            run.show_settings(&mut section);
            self.sections.push(section);
        }
        self.runs.push(summary);
        Ok(())
    }

    /// The page. With several runs, it begins with their comparison.
    pub fn finish(self) -> Page {
        let comparison = (self.runs.len() > 1).then(|| scaling::section(&self.runs));
        let sections: Vec<Section> = comparison.into_iter().chain(self.sections).collect();
        let html = page::document(&sections);
        Page { html, figures: sections.into_iter().flat_map(|section| section.figures).collect() }
    }
}
