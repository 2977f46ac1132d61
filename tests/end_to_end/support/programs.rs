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

/// A library that holds a program at a fixed point of its own progress; see `Launch::held_after`.
/// Once the program has written `BRAKE_BYTES` to files whose paths start with `BRAKE_PATH`, each
/// such write creates the file `BRAKE_HELD`, and returns only when `BRAKE_GATE` no longer exists.
/// When its handler of SIGTERM or SIGUSR1 has run, the file `BRAKE_HEARD` is created.
const BRAKE: &str = r#"
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

static ssize_t brake(int file, ssize_t written) {
    static _Atomic long total;
    const char *watched = getenv("BRAKE_PATH");
    char link[32], path[PATH_MAX] = "";
    if (written <= 0) return written;
    snprintf(link, sizeof link, "/proc/self/fd/%d", file);
    if (readlink(link, path, sizeof path - 1) < 0) return written;
    if (strncmp(path, watched, strlen(watched)) != 0) return written;
    if ((total += written) < atol(getenv("BRAKE_BYTES"))) return written;
    close(creat(getenv("BRAKE_HELD"), 0600));
    while (access(getenv("BRAKE_GATE"), F_OK) == 0) usleep(1000);
    return written;
}

ssize_t write(int file, const void *bytes, size_t count) {
    return brake(file, syscall(SYS_write, file, bytes, count));
}

ssize_t pwrite64(int file, const void *bytes, size_t count, off64_t offset) {
    return brake(file, syscall(SYS_pwrite64, file, bytes, count, offset));
}

static void (*handlers[NSIG])(int, siginfo_t *, void *);

static void hear(int number, siginfo_t *info, void *context) {
    int interrupted_errno = errno;
    handlers[number](number, info, context);
    close(creat(getenv("BRAKE_HEARD"), 0600));
    errno = interrupted_errno;
}

int sigaction(int number, const struct sigaction *action, struct sigaction *old) {
    int (*real)(int, const struct sigaction *, struct sigaction *) = dlsym(RTLD_NEXT, "sigaction");
    int is_program = strncmp(program_invocation_short_name, "strandline", 10) == 0;
    int is_first = (number == SIGTERM || number == SIGUSR1) && !handlers[number];
    if (!is_program || !is_first || !action || !(action->sa_flags & SA_SIGINFO))
        return real(number, action, old);
    struct sigaction wrapped = *action;
    handlers[number] = action->sa_sigaction;
    wrapped.sa_sigaction = hear;
    return real(number, &wrapped, old);
}
"#;

/// Compiles [`BRAKE`] into `folder`, for `LD_PRELOAD`.
pub(super) fn build_brake(folder: &Path) -> PathBuf {
    let [source, library] = ["brake.c", "brake.so"].map(|name| folder.join(name));
    std::fs::write(&source, BRAKE).unwrap();
    let mut compiler = Command::new("cc");
    let built =
        compiler.args(["-shared", "-fPIC", "-o"]).args([&library, &source]).arg("-ldl").output();
    let built = built.expect("cc starts");
    assert!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
    library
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
