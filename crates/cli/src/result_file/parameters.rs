//! `/parameters`: every setting of a run that is in effect, named like its flag.

use std::path::Path;

use strandline_archive::{Parameters, Value};
use strandline_model::{CodonModel, Scheme, Substitution};
use strandline_msa::{Method, Options};
use strandline_runtime::World;
use strandline_scan::{Search, Statistics};

use crate::flags::{CommonFlags, GridFlags, PairingFlags, ScoringFlags, name};
use crate::{codon, msa, pair, scan};

/// Adds a setting, if it has a value.
fn maybe(parameters: &mut Parameters, setting: &str, value: Option<impl Into<Value>>) {
    value.into_iter().for_each(|value| parameters.set(setting, value));
}

fn text(path: Option<&impl AsRef<Path>>) -> Option<String> {
    path.map(|path| path.as_ref().display().to_string())
}

/// Adds the settings in effect on this rank.
pub(super) fn add_common(all: &mut Parameters, flags: &CommonFlags, world: &World) {
    all.set("ranks", world.size());
    all.set("threads", world.threads());
    maybe(all, "isa", flags.own_isa().ok().map(|isa| isa.name()));
    all.set("memory", flags.memory(world));
    all.set("stall_timeout", flags.stall_timeout.as_secs_f64());
    all.set("mpi", name(&flags.mpi));
    all.set("partition", name(&flags.partition()));
    let listed =
        |speeds: &Vec<f64>| speeds.iter().map(f64::to_string).collect::<Vec<_>>().join(",");
    maybe(all, "speeds", flags.speeds.as_ref().map(listed));
    maybe(all, "scratch", text(Some(&flags.scratch.clone().unwrap_or_else(std::env::temp_dir))));
    maybe(all, "checkpoint", text(flags.checkpoint.as_ref()));
}

fn of_scoring(flags: &ScoringFlags, scheme: &Scheme, format: &str) -> Parameters {
    let mut all = Parameters::default();
    all.set_scheme(scheme);
    all.set("strand", flags.settings(None).strands().name());
    maybe(&mut all, "preset", flags.preset.map(|preset| preset.name()));
    all.set("format", format);
    all
}

fn add_pairs(all: &mut Parameters, pairing: &PairingFlags, grid: &GridFlags) {
    maybe(all, "query_file", text(pairing.query.as_ref()));
    maybe(all, "target_file", text(pairing.target.as_ref()));
    maybe(all, "query_id", pairing.query_id.clone());
    maybe(all, "target_id", pairing.target_id.clone());
    all.set("score_only", grid.score_only);
    all.set("prune", !grid.no_prune);
    all.set("tile", grid.tile.map_or("auto".into(), |(rows, columns)| format!("{rows}x{columns}")));
    maybe(all, "save_matrix", grid.save_matrix);
}

pub fn of_pair(flags: &pair::Flags, scheme: &Scheme) -> Parameters {
    let mut all = of_scoring(&flags.scoring, scheme, flags.format.name());
    add_pairs(&mut all, &flags.pairing, &flags.grid);
    all.set("all_optimal", flags.paths().max(1));
    all.set("circular", flags.circular);
    maybe(&mut all, "query_range", flags.query_range.map(|range| range.to_string()));
    maybe(&mut all, "target_range", flags.target_range.map(|range| range.to_string()));
    maybe(&mut all, "deck", text(flags.deck.as_ref()));
    all
}

pub fn of_codon(flags: &codon::Flags, model: &CodonModel) -> Parameters {
    let mut all = Parameters::default();
    all.set_codon_model(model);
    add_pairs(&mut all, &flags.pairing, &flags.grid);
    all.set("format", flags.format.name());
    let [query_frame, target_frame] = flags.frame.unwrap_or([1, 1]);
    all.set("query_frame", query_frame);
    all.set("target_frame", target_frame);
    all.set("frame_from_headers", flags.frame.is_none());
    all.set("trim", flags.trim);
    all
}

pub fn of_scan(flags: &scan::Flags, scheme: &Scheme) -> Parameters {
    let mut all = of_scoring(&flags.scoring, scheme, &flags.format.to_string());
    all.set("score_only", flags.score_only);
    all.set("identity", flags.identity.name());
    all.set("top", flags.limits().top.unwrap_or(10));
    maybe(&mut all, "min_score", flags.min_score);
    maybe(&mut all, "max_evalue", flags.max_evalue);
    maybe(&mut all, "groups", flags.groups);
    maybe(&mut all, "query_file", text(flags.queries.as_ref()));
    maybe(&mut all, "target_file", text(flags.database.as_ref()));
    maybe(&mut all, "deck", text(flags.deck.as_ref()));
    maybe(&mut all, "karlin_lambda", Statistics::of(scheme).map(Statistics::lambda));
    maybe(&mut all, "karlin_k", Statistics::of(scheme).map(Statistics::k));
    all
}

pub fn of_search(flags: &scan::Flags, search: &Search) -> Parameters {
    let mut all = of_scan(flags, &search.scheme);
    all.set("top", search.top);
    maybe(&mut all, "max_evalue", search.max_evalue);
    all.set("hits_per_record", search.hits_per_record);
    all.set("mask", search.mask.name());
    all.set("evalues", search.evalues.name());
    if let Some(side) = search.translate {
        all.set("translate", side.name());
        all.set("genetic_code", i64::from(search.genetic_code.number()));
    }
    all
}

pub fn of_family(flags: &msa::Flags, [scored, options]: [&Options; 2]) -> Parameters {
    let mut all = of_scoring(&flags.scoring, &scored.scheme, flags.format.name());
    maybe(&mut all, "input_file", text(Some(&flags.input)));
    maybe(&mut all, "alignment_file", text(flags.add.as_ref()));
    maybe(&mut all, "keep_length", flags.add.as_ref().map(|_| flags.keep_length));
    maybe(&mut all, "frame", flags.frame);
    maybe(&mut all, "trim", flags.codons.then_some(flags.trim));
    all.set("method", flags.method.name());
    // As text, since a seed may be beyond int64.
    all.set("seed", flags.seed.to_string());
    let uses_mesh = flags.method.uses_mesh();
    maybe(&mut all, "iterations", flags.iterations.or(uses_mesh.then_some(1)).map(i64::from));
    let mesh = flags.mesh.map_or("auto".into(), |(rows, width)| format!("{rows}x{width}"));
    maybe(&mut all, "mesh", uses_mesh.then_some(mesh));
    if flags.method == Method::Tree {
        let scoring = &options.profile_scoring;
        if let Substitution::Matrix(matrix) = scoring.substitution() {
            all.set("profile_matrix", matrix.name());
        }
        all.set("profile_gap_open", scoring.unscale(scoring.gap_open()));
        all.set("profile_gap_extend", scoring.unscale(scoring.gap_extend()));
    }
    all
}
