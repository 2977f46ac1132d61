//! Where the programs under test are, and what this CPU can run.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

/// The path of one of the workspace's programs, built from the current sources.
pub fn program(name: &str) -> PathBuf {
    static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| match env::var_os("STRANDLINE_BIN") {
        Some(folder) => Path::new(&folder).canonicalize().expect("STRANDLINE_BIN is a folder"),
        None => build_programs(),
    });
    FOLDER.join(name)
}

/// Cargo builds no other package's programs for a test, so the test asks for them.
fn build_programs() -> PathBuf {
    let this_test = env::current_exe().unwrap();
    let folder = this_test.ancestors().nth(2).expect("tests live in PROFILE/deps");
    let profile = folder.file_name().unwrap();
    // Naming a test resolves features as `cargo test --workspace` did, so its libraries are reused.
    let build = Command::new(env!("CARGO"))
        .args(["build", "--offline", "--workspace", "--bins", "--test", "end_to_end", "--profile"])
        .arg(if profile == "debug" { "dev".as_ref() } else { profile })
        .arg("--target-dir")
        .arg(folder.parent().unwrap())
        .output()
        .expect("cargo starts");
    assert!(build.status.success(), "{}", String::from_utf8_lossy(&build.stderr));
    folder.to_owned()
}

/// Whether `mpirun` is MPICH's, whose faults `docs/clusters.md` lists.
pub fn launcher_is_mpich() -> bool {
    let version = Command::new("mpirun").arg("--version").output().expect("mpirun starts");
    version.stdout.starts_with(b"HYDRA")
}

/// The root of the sources.
pub fn checkout() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

/// The Python that has the packages of `requirements/test.txt`.
pub fn python() -> PathBuf {
    let in_checkout = || checkout().join(".venv/bin/python");
    env::var_os("STRANDLINE_PYTHON").map_or_else(in_checkout, PathBuf::from)
}

/// The values of `--isa` that this CPU supports, found without asking the programs.
pub fn instruction_sets() -> Vec<&'static str> {
    let levels = [
        ("scalar", true),
        ("neon", cfg!(target_arch = "aarch64")),
        #[cfg(target_arch = "x86_64")]
        ("sse4.1", is_x86_feature_detected!("sse4.1")),
        #[cfg(target_arch = "x86_64")]
        ("avx2", is_x86_feature_detected!("avx2")),
        #[cfg(target_arch = "x86_64")]
        ("avx512", is_x86_feature_detected!("avx512bw")),
    ];
    levels.into_iter().filter_map(|(name, supported)| supported.then_some(name)).collect()
}
