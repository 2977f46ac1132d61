//! Optimal alignment of two coding sequences, as DNA and as protein at once.

#[global_allocator]
static ALLOCATOR: strandline::Allocator = strandline::Allocator;

fn main() -> std::process::ExitCode {
    strandline::codon::main()
}
