//! Optimal alignment of two sequences, or their longest common subsequence.

#[global_allocator]
static ALLOCATOR: strandline::Allocator = strandline::Allocator;

fn main() -> std::process::ExitCode {
    strandline::pair::main()
}
