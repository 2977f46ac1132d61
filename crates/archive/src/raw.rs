//! The calls that go below HDF5's safe crate, and the ways to store bytes that are already in the
//! form that the file keeps them in.

use std::ffi::c_void;
use std::fs::File;
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::{io, ptr};

use hdf5::dataset::AllocTime;
use hdf5::{Dataset, DatasetBuilderEmpty, Group, Result};
use hdf5_sys::h5d::H5Dwrite_chunk;
use hdf5_sys::h5f::H5Fget_vfd_handle;
use hdf5_sys::h5o::H5Oincr_refcount;
use hdf5_sys::h5p::H5P_DEFAULT;

/// Starts an HDF5 file in which every write of data goes straight to the system. So no failure
/// hides in a dataset's drop, and no buffer can later overwrite what [`store`] wrote.
///
/// The driver is `stdio`, because the default one insists on the real path behind
/// `/proc/self/fd/N`, and an unnamed file has none. Both write the same bytes.
pub(crate) fn create_file(path: &Path) -> Result<hdf5::File> {
    // Locks fail on many cluster file systems, and nobody else knows of this file.
    let file = hdf5::File::with_options()
        .with_fapl(|access| {
            access.stdio().file_locking(false).sieve_buf_size(0).chunk_cache(1, 0, 1.0)
        })
        .create(path)?;
    hdf5::sync::sync(|| {
        let mut handle: *mut c_void = ptr::null_mut();
        // SAFETY: the library's lock is held, the file is open, and `handle` can be written.
        hdf5::h5check(unsafe { H5Fget_vfd_handle(file.id(), H5P_DEFAULT, &mut handle) })?;
        // The driver calls `rewind`, which would lose buffered bytes on a full disk in silence.
        // SAFETY: this driver's handle points to its `FILE *`, which is open as long as `file`.
        let has_failed = unsafe {
            let stream = *handle.cast::<*mut libc::FILE>();
            libc::fflush(stream) != 0
                || libc::setvbuf(stream, ptr::null_mut(), libc::_IONBF, 0) != 0
        };
        if has_failed { Err(system_error(&io::Error::last_os_error())) } else { Ok(file) }
    })
}

/// Puts the error's number into the message, as HDF5 does.
fn system_error(error: &io::Error) -> hdf5::Error {
    error.raw_os_error().map_or(error.to_string(), |code| format!("errno = {code}")).into()
}

/// Stores `bytes` as they are, as the chunk whose first element is at `origin`.
pub(crate) fn write_chunk(dataset: &Dataset, origin: &[u64], bytes: &[u8]) -> Result<()> {
    const EVERY_FILTER_APPLIED: u32 = 0;
    assert_eq!(origin.len(), dataset.ndim(), "an origin has an index for each dimension");
    hdf5::sync::sync(|| {
        // SAFETY: the library's lock is held, the dataset is open and has as many dimensions as
        // `origin`, and the pointer and length come from one slice, which is only read.
        hdf5::h5check(unsafe {
            H5Dwrite_chunk(
                dataset.id(),
                H5P_DEFAULT,
                EVERY_FILTER_APPLIED,
                origin.as_ptr(),
                bytes.len(),
                bytes.as_ptr().cast(),
            )
        })
    })
    .map(drop)
}

/// Creates a contiguous dataset of `rows` elements, and stores `bytes` as they are, as all of them.
/// `file` is the one that HDF5 writes to.
pub(crate) fn store(
    file: &File,
    builder: DatasetBuilderEmpty,
    name: Option<&str>,
    rows: usize,
    bytes: &[u8],
) -> Result<Dataset> {
    let dataset = builder.alloc_time(Some(AllocTime::Early)).shape(rows).create(name)?;
    assert_eq!(dataset.storage_size(), bytes.len() as u64, "the bytes fill their dataset");
    if !bytes.is_empty() {
        file.write_all_at(bytes, address(&dataset)?).map_err(|error| system_error(&error))?;
    }
    Ok(dataset)
}

/// Stores `bytes` in a part of the file that no group leads to, and returns their address.
pub(crate) fn store_unlisted(file: &File, root: &Group, bytes: &[u8]) -> Result<u64> {
    let dataset = store(file, root.new_dataset::<u8>(), None, bytes.len(), bytes)?;
    // Without a link or this count, the library would reuse the space when the dataset is closed.
    // SAFETY: the library's lock is held, and the dataset is open.
    hdf5::sync::sync(|| hdf5::h5check(unsafe { H5Oincr_refcount(dataset.id()) }))?;
    address(&dataset)
}

fn address(dataset: &Dataset) -> Result<u64> {
    Ok(dataset.offset().ok_or("HDF5 gave a dataset no place in the file")?)
}
