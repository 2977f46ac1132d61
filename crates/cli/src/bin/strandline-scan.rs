//! Scores every query against every record of a database, and aligns the best.

fn main() -> std::process::ExitCode {
    strandline::scan::main()
}
