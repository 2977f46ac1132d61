//! Small algorithms that several aligners share. None knows of alphabets, tiles or threads.

mod blocks;
mod chain;
pub mod myers;
pub mod slots;
pub mod striped;
mod word;
mod words;

pub use blocks::{Blocks, block_height};
pub use chain::longest_chain;
pub use word::Word;
pub use words::Words;
