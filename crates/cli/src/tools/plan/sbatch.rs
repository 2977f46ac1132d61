//! The command that submits a planned job.

use std::ffi::OsString;
use std::path::PathBuf;

use super::{PROGRAM_BYTES, Plan};

/// The time limit is so many times the prediction.
const TIME_MARGIN: f64 = 1.5;
/// And this on top, since the job script stops five minutes before the limit.
const SPARE_MINUTES: u64 = 10;

/// One line for a POSIX shell.
pub fn line(Plan { job, cluster, chosen: prediction, .. }: &Plan) -> Vec<u8> {
    let ranks_per_node = prediction.ranks / cluster.nodes;
    let minutes =
        ((TIME_MARGIN * prediction.seconds() / 60.0).ceil() as u64).saturating_add(SPARE_MINUTES);
    let budget = prediction.memory.div_ceil(1 << 20).max(1);
    // Twice the budget leaves room for the input, the result and the page cache.
    let per_rank = 2 * (budget + (PROGRAM_BYTES >> 20));
    let mut words: Vec<OsString> = vec![
        "sbatch".into(),
        format!("--nodes={}", cluster.nodes).into(),
        format!("--ntasks-per-node={ranks_per_node}").into(),
        format!("--cpus-per-task={}", prediction.threads).into(),
        format!("--mem={}M", per_rank * ranks_per_node as u64).into(),
        format!("--time={}:{:02}:00", minutes / 60, minutes % 60).into(),
        script(job.script).into(),
    ];
    words.extend(job.words.iter().map(OsString::from));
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
fn script(name: &str) -> PathBuf {
    let named = std::env::var_os("STRANDLINE_SLURM").map(|dir| PathBuf::from(dir).join(name));
    let script = PathBuf::from("slurm").join(name);
    let nearby = || {
        let program = std::env::current_exe().ok()?;
        program.ancestors().skip(2).take(2).map(|dir| dir.join(&script)).find(|path| path.is_file())
    };
    named.or_else(nearby).unwrap_or(script)
}
