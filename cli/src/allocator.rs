//! Sets the system's allocator up for short runs that free and take the same buffers over and over.

/// By default glibc hands each batch's buffers back to the kernel, and faults them in again for the next. That is a
/// quarter of a short query's time. Larger blocks still go back at once, so that a memory budget holds.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub(crate) fn keep_small_buffers() {
    // SAFETY: both calls only set a threshold, and no other thread has started.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 1 << 20);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 8 << 20);
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub(crate) fn keep_small_buffers() {}
