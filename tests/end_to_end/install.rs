//! The archive of `make dist`, unpacked and used where nothing leads back to the checkout.

use std::env;

use crate::support::{DNA, Random, Sandbox, checkout, program};

#[test]
fn the_unpacked_archive_works_on_its_own() {
    let (query, target) = Random::new(1, DNA).relatives(3000, 10);
    let sandbox = Sandbox::with_pair(&query, &target);
    let dist = sandbox.tool("bash", "").arg(checkout().join("scripts/dist.sh"));
    let archive = dist.arg(program("")).arg("dist").stdout();
    sandbox.tool("mkdir", "opt").stdout();
    sandbox.tool("tar", "--strip-components=1 -C opt -xf").arg(archive.trim()).stdout();

    // Cargo adds its target folder to the library path, and the user's shell does not.
    let target = program("..").canonicalize().unwrap();
    let folders = env::var_os("LD_LIBRARY_PATH").unwrap_or_default();
    let outside = env::split_paths(&folders).filter(|folder| !folder.starts_with(&target));
    let libraries = format!("LD_LIBRARY_PATH={}", env::join_paths(outside).unwrap().display());
    let root = sandbox.path("opt").canonicalize().unwrap().display().to_string();
    let path = format!("PATH={root}/bin:{}", env::var("PATH").unwrap());
    let installed = |line| sandbox.tool("env", "").arg(&path).arg(&libraries).args(line);

    let programs = sandbox.list("opt/bin");
    assert_eq!(programs.len(), 5, "{programs:?}");
    for name in &programs {
        assert!(installed(name).arg("--version").stdout().starts_with(name));
        assert!(sandbox.path(&format!("opt/share/man/man1/{name}.1")).is_file(), "{name}");
    }
    let expected = sandbox.pair("pair.fa").alignment();
    assert_eq!(installed("mpirun -n 2 strandline-pair pair.fa -o run.h5").alignment(), expected);
    assert_eq!(sandbox.result("run.h5")["/alignments/cigar"][0], expected["cigar"]);

    let plan = installed("strandline plan pair.fa --speed 10").stdout();
    assert!(plan.contains(&format!("{root}/slurm/pair.sbatch")), "{plan}");
    assert_eq!(sandbox.list("opt/slurm"), sandbox.list(checkout().join("slurm").to_str().unwrap()));
}
