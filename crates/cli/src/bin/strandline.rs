//! The tools for before and after a run.

#[global_allocator]
static ALLOCATOR: strandline::Allocator = strandline::Allocator;

fn main() -> std::process::ExitCode {
    strandline::tools::main()
}
