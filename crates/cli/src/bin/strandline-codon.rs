//! Optimal alignment of two coding sequences, as DNA and as protein at once.

fn main() -> std::process::ExitCode {
    strandline::codon::main()
}
