//! End-to-end tests: the real programs, alone and under `mpirun`, with a module per topic.
//!
//! | Variable | Meaning |
//! |---|---|
//! | `STRANDLINE_PYTHON` | A Python with `requirements/test.txt`; default `.venv/bin/python` |
//! | `STRANDLINE_BIN` | A folder of programs to test instead of building them |
//! | `STRANDLINE_DATA` | The real sequences of the ignored tests |

mod checkpoint_fixtures;
mod checkpoints;
mod circular;
mod codon;
mod codon_engine;
mod codon_oracle;
mod export;
mod failures;
mod fixtures;
mod formats;
mod gene_headers;
mod generate;
mod genome_scores;
mod genomes;
mod hdf5;
mod hosts;
mod inputs;
mod install;
mod launchers;
mod manual;
mod many_pairs;
mod memory;
mod msa;
mod parallel;
mod plan;
mod real_data;
mod released_flags;
mod report;
mod scale;
mod scan;
mod scores;
mod slurm;
mod support;
