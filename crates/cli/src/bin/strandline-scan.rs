//! Scores every query against every record of a database, and aligns the best.

#[global_allocator]
static ALLOCATOR: strandline::Allocator = strandline::Allocator;

fn main() -> std::process::ExitCode {
    strandline::scan::main()
}
