//! Links the system's HDF5 statically where that works.
//!
//! Debian's shared HDF5 loads curl, TLS and Kerberos libraries, which costs every run about 9 ms,
//! whether or not it writes a result. Its static archive needs none of them. If anything here
//! fails, or `STRANDLINE_SHARED_HDF5` is set, the shared library is linked as usual.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

const OPT_OUT: &str = "STRANDLINE_SHARED_HDF5";
/// What the archive may need, with and without szip.
const DEPENDENCIES: [&[&str]; 2] = [&["-lz", "-lm", "-ldl"], &["-lsz", "-lz", "-lm", "-ldl"]];

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed={OPT_OUT}");
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR"));
    if let Some(script) = linker_script(&out) {
        // Cargo has the linker search build directories first, so `-lhdf5` finds this script.
        fs::write(out.join("libhdf5.a"), script).expect("OUT_DIR is writable");
        println!("cargo::rustc-link-search=native={}", out.display());
    }
}

fn linker_script(out: &Path) -> Option<String> {
    let is_native_linux = cfg!(target_os = "linux") && env::var("TARGET") == env::var("HOST");
    if !is_native_linux || cfg!(feature = "static-hdf5") || env::var_os(OPT_OUT).is_some() {
        return None;
    }
    // The archive must belong to the very headers that the bindings were configured from.
    let headers = PathBuf::from(env::var_os("DEP_HDF5_INCLUDE")?);
    directories("--cflags-only-I", "-I").into_iter().find(|directory| *directory == headers)?;
    let mut archives =
        directories("--libs-only-L", "-L").into_iter().map(|dir| dir.join("libhdf5.a"));
    let archive = archives.find(|archive| archive.is_file())?;
    let needed = DEPENDENCIES.into_iter().find(|needed| links(out, &archive, needed))?;
    println!("cargo::rerun-if-changed={}", archive.display());
    Some(format!("GROUP(\"{}\" {})\n", archive.display(), needed.join(" ")))
}

/// The directories that `pkg-config` gives for HDF5, each after `prefix`.
fn directories(query: &str, prefix: &str) -> Vec<PathBuf> {
    let answer = Command::new("pkg-config").args([query, "hdf5"]).output();
    let text = String::from_utf8(answer.map_or(Vec::new(), |answer| answer.stdout));
    let text = text.unwrap_or_default();
    text.split_whitespace().filter_map(|word| word.strip_prefix(prefix)).map(Into::into).collect()
}

/// Whether a position-independent program can be linked from `archive` and `needed` alone.
fn links(out: &Path, archive: &Path, needed: &[&str]) -> bool {
    let source = out.join("probe.c");
    let program = "int H5open(void); int main(void) { return H5open(); }\n";
    fs::write(&source, program).expect("OUT_DIR is writable");
    let mut compiler = Command::new("cc");
    compiler.args(["-fPIE", "-pie", "-o"]).arg(out.join("probe")).arg(source).arg(archive);
    compiler.args(needed).output().is_ok_and(|output| output.status.success())
}
