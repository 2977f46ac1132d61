//! The tools for before and after a run.

fn main() -> std::process::ExitCode {
    strandline::tools::main()
}
