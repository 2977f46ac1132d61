//! Small algorithms that several aligners share. None knows of alphabets, tiles or threads.

mod blocks;
mod chain;
pub mod striped;

pub use blocks::{Blocks, block_height};
pub use chain::longest_chain;
