//! Memory for vectors of `f32`.

use std::sync::{Mutex, PoisonError};

/// The most `f32` lanes that any vector has.
const MAX_LANES: usize = strandline_simd::MAX_LANES / 4;

/// Workspaces that outlive the tasks that use them, since fresh pages cost more than filling them.
#[derive(Default)]
pub(crate) struct Pool(Mutex<Vec<Workspace>>);

impl Pool {
    pub fn with<T>(&self, work: impl FnOnce(&mut Workspace) -> T) -> T {
        let idle = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let mut workspace = idle().pop().unwrap_or_default();
        let result = work(&mut workspace);
        idle().push(workspace);
        result
    }
}

/// Reusable memory that starts on a vector's boundary.
#[derive(Default)]
pub(crate) struct Workspace(Vec<f32>);

impl Workspace {
    /// At least `length` values, which hold anything.
    pub fn reserve(&mut self, length: usize) -> &mut [f32] {
        if self.0.len() < length + MAX_LANES {
            self.0 = vec![0.0; 2 * length + MAX_LANES];
        }
        let skip = self.0.as_ptr().addr().wrapping_neg() / 4 % MAX_LANES;
        &mut self.0[skip..][..length]
    }
}
