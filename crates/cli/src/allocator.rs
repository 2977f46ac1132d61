//! How the programs take memory from the system, and what they do if it refuses.

use std::alloc::{GlobalAlloc, Layout, System};

use crate::failure::Status;

/// The system's allocator, which ends the program with a message where Rust would abort it.
pub struct Allocator;

/// Lets glibc reuse freed buffers of some megabytes from the start, as it would learn to in time.
/// Otherwise each traced tile faults its buffers in anew, which is a fifth of a short job.
pub fn keep_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    for (limit, bytes) in [(libc::M_MMAP_THRESHOLD, 32 << 20), (libc::M_TRIM_THRESHOLD, 64 << 20)] {
        // SAFETY: it only sets a number, and the program has started no other thread yet.
        unsafe { libc::mallopt(limit, bytes) };
    }
}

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
