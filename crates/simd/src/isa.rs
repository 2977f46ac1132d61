//! Choosing an instruction set at run time.

use std::fmt;
use std::str::FromStr;

#[cfg(all(target_arch = "x86_64", emulate_avx512))]
use crate::emulated::Avx512;
#[cfg(target_arch = "aarch64")]
use crate::neon::Neon;
#[cfg(all(target_arch = "x86_64", not(emulate_avx512)))]
use crate::x86::Avx512;
#[cfg(target_arch = "x86_64")]
use crate::x86::{Avx2, Sse41};
use crate::{Simd, VectorJob};

const NAMES: [&str; 5] = ["avx512", "avx2", "sse4.1", "neon", "scalar"];

/// An instruction set that this CPU has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Isa(Level);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Level {
    #[cfg(target_arch = "x86_64")]
    Avx512(Avx512),
    #[cfg(target_arch = "x86_64")]
    Avx2(Avx2),
    #[cfg(target_arch = "x86_64")]
    Sse41(Sse41),
    #[cfg(target_arch = "aarch64")]
    Neon(Neon),
    Scalar,
}

/// A name that is no instruction set of this CPU.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{problem} {name:?}; use auto or one of {}", Isa::available().iter().map(|isa| isa.name()).collect::<Vec<_>>().join(", "))]
pub struct IsaError {
    problem: &'static str,
    name: String,
}

impl Isa {
    /// No vector instructions: the scalar twins run.
    pub const SCALAR: Self = Self(Level::Scalar);

    /// Every instruction set of this CPU, fastest first and scalar last.
    pub fn available() -> Vec<Self> {
        let levels = [
            #[cfg(target_arch = "x86_64")]
            Avx512::detect().map(Level::Avx512),
            #[cfg(target_arch = "x86_64")]
            Avx2::detect().map(Level::Avx2),
            #[cfg(target_arch = "x86_64")]
            Sse41::detect().map(Level::Sse41),
            #[cfg(target_arch = "aarch64")]
            Neon::detect().map(Level::Neon),
            Some(Level::Scalar),
        ];
        levels.into_iter().flatten().map(Self).collect()
    }

    /// The fastest instruction set of this CPU.
    pub fn best() -> Self {
        Self::available()[0]
    }

    /// The name that `--isa` takes.
    pub fn name(self) -> &'static str {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Level::Avx512(_) => "avx512",
            #[cfg(target_arch = "x86_64")]
            Level::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Level::Sse41(_) => "sse4.1",
            #[cfg(target_arch = "aarch64")]
            Level::Neon(_) => "neon",
            Level::Scalar => "scalar",
        }
    }

    /// Runs `job` compiled for this instruction set, or returns `None` if that is the scalar one.
    pub fn run<J: VectorJob>(self, job: J) -> Option<J::Output> {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Level::Avx512(simd) => Some(simd.run(job)),
            #[cfg(target_arch = "x86_64")]
            Level::Avx2(simd) => Some(simd.run(job)),
            #[cfg(target_arch = "x86_64")]
            Level::Sse41(simd) => Some(simd.run(job)),
            #[cfg(target_arch = "aarch64")]
            Level::Neon(simd) => Some(simd.run(job)),
            Level::Scalar => None,
        }
    }

    /// The size of a vector, if there are any.
    pub fn vector_bytes(self) -> Option<usize> {
        struct Size;
        impl VectorJob for Size {
            type Output = usize;

            fn run<S: Simd>(self, _: S) -> usize {
                S::BYTES
            }
        }
        self.run(Size)
    }
}

impl fmt::Display for Isa {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Isa {
    type Err = IsaError;

    fn from_str(name: &str) -> Result<Self, IsaError> {
        let found = Self::available().into_iter().find(|isa| name == "auto" || name == isa.name());
        let problem =
            if NAMES.contains(&name) { "this CPU lacks" } else { "there is no instruction set" };
        found.ok_or_else(|| IsaError { problem, name: name.to_owned() })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_parses_only_if_the_cpu_has_the_set() {
        assert_eq!("auto".parse(), Ok(Isa::best()));
        assert_eq!("scalar".parse(), Ok(Isa::SCALAR));
        let foreign = if cfg!(target_arch = "x86_64") { "neon" } else { "avx2" };
        let message = foreign.parse::<Isa>().unwrap_err().to_string();
        assert!(message.starts_with("this CPU lacks") && message.ends_with("scalar"), "{message}");
    }
}
