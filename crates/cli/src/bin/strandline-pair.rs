//! Optimal alignment of two sequences, or their longest common subsequence.

fn main() -> std::process::ExitCode {
    strandline::pair::main()
}
