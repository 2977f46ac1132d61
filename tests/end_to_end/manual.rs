//! The manual works: its commands run, and its links lead somewhere.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{Sandbox, checkout, program};

/// Makes the files that the manual's commands name. `make` only checks its target, since the
/// targets that build and test would run this test again.
pub const PRELUDE: &str = r#"
PATH=$1:$PATH checkout=$2
make() { command make --dry-run -C "$checkout" "$@"; }
strandline generate dna --length 3000 > a.fa
strandline generate dna --from a.fa --divergence 0.1 > b.fa
strandline generate protein --length 150 --records 8 --divergence 0.3 > family.faa
strandline generate protein --length 150 --records 2 --divergence 0.1 > queries.faa
strandline generate protein --length 50-300 --records 50 --seed 2 | cat family.faa - > database.faa
strandline generate coding --length 600 > gene1.fa
strandline generate coding --from gene1.fa --divergence 0.1 > gene2.fa
"#;

fn pages() -> Vec<(PathBuf, String)> {
    let docs = fs::read_dir(checkout().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = docs.chain([checkout().join("README.md")]);
    let pages = pages.filter(|path| path.extension().is_some_and(|ending| ending == "md"));
    pages.map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

/// The page's code blocks in `language`, joined.
pub fn commands(page: &str, language: &str) -> String {
    let blocks = page.split("```").skip(1).step_by(2);
    blocks.filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n')).collect()
}

/// The name by which a link reaches a heading.
fn anchor(heading: &str) -> String {
    let kept = |symbol: &char| symbol.is_alphanumeric() || " -_".contains(*symbol);
    heading.trim().to_lowercase().chars().filter(kept).collect::<String>().replace(' ', "-")
}

#[test]
fn the_commands_of_each_page_run_in_order() {
    let scripts = pages().into_iter().map(|(_, page)| commands(&page, "sh"));
    let scripts: Vec<String> = scripts.filter(|script| !script.is_empty()).collect();
    assert!(scripts.len() > 5, "the blocks are not found");
    for script in scripts {
        let sandbox = Sandbox::new();
        let shell = sandbox.tool("bash", "-e -o pipefail -c").arg(format!("{PRELUDE}{script}"));
        shell.arg("bash").arg(program("")).arg(checkout()).run().success();
    }
}

#[test]
fn links_lead_to_files_and_headings() {
    for (path, page) in pages() {
        let prose: String = page.split("```").step_by(2).collect();
        let links = prose.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.contains("://")) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { &path } else { &path.with_file_name(file) };
            assert!(has_heading(target, heading), "{}: {link}", path.display());
        }
    }
}

fn has_heading(file: &Path, wanted: &str) -> bool {
    if wanted.is_empty() {
        return file.exists();
    }
    let page = fs::read_to_string(file).unwrap_or_default();
    let mut headings = page.lines().filter_map(|line| line.strip_prefix('#'));
    headings.any(|heading| anchor(heading.trim_start_matches('#')) == wanted)
}
