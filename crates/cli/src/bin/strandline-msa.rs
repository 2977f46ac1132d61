//! Multiple alignment of a family of proteins or DNA.

fn main() -> std::process::ExitCode {
    strandline::msa::main()
}
