//! The command that submits a planned job.

use std::ffi::OsString;
use std::path::PathBuf;

use strandline_pairwise::Prediction;

use super::{Flags, PROGRAM_BYTES};

const SCRIPT: &str = "slurm/pair.sbatch";
/// The time limit is so many times the prediction.
const TIME_MARGIN: f64 = 1.5;
/// And this on top, since the job script stops five minutes before the limit.
const SPARE_MINUTES: u64 = 10;

/// One line for a POSIX shell.
pub fn line(flags: &Flags, prediction: &Prediction) -> Vec<u8> {
    let minutes =
        ((TIME_MARGIN * prediction.seconds() / 60.0).ceil() as u64).saturating_add(SPARE_MINUTES);
    let budget = prediction.memory.div_ceil(1 << 20).max(1);
    // Twice the budget leaves room for the input, the result and the page cache.
    let per_rank = 2 * (budget + (PROGRAM_BYTES >> 20));
    let mut words: Vec<OsString> = vec![
        "sbatch".into(),
        format!("--nodes={}", flags.nodes).into(),
        format!("--ntasks-per-node={}", flags.ranks_per_node()).into(),
        format!("--cpus-per-task={}", prediction.threads).into(),
        format!("--mem={}M", per_rank * flags.ranks_per_node() as u64).into(),
        format!("--time={}:{:02}:00", minutes / 60, minutes % 60).into(),
        script().into(),
    ];
    if flags.lengths.is_some() {
        words.extend(["QUERY".into(), "TARGET".into()]);
    }
    words.extend(flags.pair.words.iter().cloned());
    words.iter().map(|word| quote(word.as_encoded_bytes())).collect::<Vec<_>>().join(&b' ')
}

/// Quotes only what needs it, so that `--flag=value` stays easy to read.
fn quote(word: &[u8]) -> Vec<u8> {
    let is_plain = |byte: &u8| byte.is_ascii_alphanumeric() || b"-_./:,=".contains(byte);
    match word.iter().all(is_plain) && !word.is_empty() {
        true => word.to_vec(),
        false => shlex::bytes::try_quote(word).expect("arguments have no NUL").into_owned(),
    }
}

/// The job script of this installation: an unpacked archive, or a checkout with its `target`.
fn script() -> PathBuf {
    let named =
        std::env::var_os("STRANDLINE_SLURM").map(|dir| PathBuf::from(dir).join("pair.sbatch"));
    let nearby = || {
        let program = std::env::current_exe().ok()?;
        program.ancestors().skip(2).take(2).map(|dir| dir.join(SCRIPT)).find(|path| path.is_file())
    };
    named.or_else(nearby).unwrap_or_else(|| SCRIPT.into())
}
