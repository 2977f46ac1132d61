//! The jobs behind the aligners, for programs that bring their own
//! [`Engine`](strandline_runtime::Engine) with its ranks and checkpoint, and read files.
//!
//! Every rank makes the same job from the same settings. Rank 0 alone has the input, and gets the
//! results.

mod advice;
mod blocks;
mod circle;
mod family;
pub(crate) mod genes;
mod identity;
mod input;
mod listed;
mod members;
mod origin;
mod pairing;
mod pairs;
mod rehearsal;
mod seeds;
mod stream;

pub use strandline_pairwise::MAX_PATHS;

pub(crate) use self::circle::turned;
pub use self::family::FamilyJob;
pub use self::identity::IdentityJob;
pub use self::input::{PairInput, Roster};
pub(crate) use self::listed::{Found, align_listed};
pub use self::members::{FamilyInput, Members};
pub(crate) use self::origin::Origin;
pub use self::pairing::PairFiles;
pub use self::pairs::PairJob;
pub use self::rehearsal::rehearse_search;
pub use self::stream::{AlignedBlock, PairMatrix};
pub use crate::limits::search;
