//! A last resort for memory that the system refuses although the budget allowed it.

use std::alloc::{GlobalAlloc, Layout, System};

use crate::failure::Status;

/// The system's allocator, which ends the program with a message where Rust would abort it.
pub struct Allocator;

/// Nothing here allocates.
fn granted(memory: *mut u8) -> *mut u8 {
    const MESSAGE: &[u8] = b"error: the system refused more memory; lower --memory or --threads, \
        or raise the limit (ulimit -v, or sbatch --mem)\n";
    if memory.is_null() {
        rustix::io::write(rustix::stdio::stderr(), MESSAGE).ok();
        signal_hook::low_level::exit(Status::Failed as i32);
    }
    memory
}

// SAFETY: each call is passed on unchanged, so the caller's promises are those that `System` needs.
#[allow(clippy::undocumented_unsafe_blocks, reason = "the one argument covers all four")]
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        granted(unsafe { System.realloc(memory, layout, size) })
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        unsafe { System.dealloc(memory, layout) }
    }
}
