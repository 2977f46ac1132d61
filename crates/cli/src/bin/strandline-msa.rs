//! Multiple alignment of a family of proteins or DNA.

#[global_allocator]
static ALLOCATOR: strandline::Allocator = strandline::Allocator;

fn main() -> std::process::ExitCode {
    strandline::msa::main()
}
