//! `link` for a build without MPI. No value of these types can exist, so every group is one rank.

use crate::Error;

pub fn library() -> Option<String> {
    None
}

pub enum Session {}
pub enum Link {}
pub struct Transfer(Link);

#[rustfmt::skip]
impl Session {
    pub fn start() -> Result<Self, Error> {
        Err(Error::usage("this build has no MPI; drop --mpi always, or build with the feature `mpi`"))
    }
    pub fn all_ranks(&self) -> Link { match *self {} }
}

#[rustfmt::skip]
impl Link {
    pub fn takes_turns(&self) -> bool { match *self {} }
    pub fn rank(&self) -> usize { match *self {} }
    pub fn size(&self) -> usize { match *self {} }
    pub fn on_this_host(&self) -> Self { match *self {} }
    pub fn split(&self, _: usize) -> Self { match *self {} }
    pub fn broadcast(&self, _: usize, _: Vec<u8>) -> Vec<u8> { match *self {} }
    pub fn all_gather<T>(&self, _: Vec<u8>, _: impl Fn(&[u8]) -> T) -> Vec<T> { match *self {} }
    pub fn send(&self, _: usize, _: Vec<u8>) -> Transfer { match *self {} }
    pub fn receive(&self) -> Option<Transfer> { match *self {} }
    pub fn barrier(&self, _: impl FnMut()) { match *self {} }
}

#[rustfmt::skip]
impl Transfer {
    pub fn bytes(&self) -> usize { match self.0 {} }
    pub fn test(self) -> Result<Box<[u8]>, Self> { match self.0 {} }
}
