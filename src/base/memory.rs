//! Large buffers that are cheap to fill.

/// Asks for huge pages behind a buffer that is not yet written. Faulting in small ones can take longer than the work itself.
pub(crate) fn with_huge_pages<T>(mut buffer: Vec<T>) -> Vec<T> {
    const HUGE_PAGE: usize = 2 << 20;
    let (start, length) = (buffer.as_mut_ptr().cast::<u8>(), buffer.capacity() * size_of::<T>());
    let skipped = start.align_offset(HUGE_PAGE);
    if length.saturating_sub(skipped) >= HUGE_PAGE {
        advise(start.wrapping_add(skipped), (length - skipped) / HUGE_PAGE * HUGE_PAGE);
    }
    buffer
}

#[cfg(target_os = "linux")]
fn advise(start: *mut u8, length: usize) {
    #[allow(unsafe_code, reason = "mapping: the pages are the caller's own, and this advice changes no content")]
    let _ = unsafe { rustix::mm::madvise(start.cast(), length, rustix::mm::Advice::LinuxHugepage) };
}

#[cfg(not(target_os = "linux"))]
fn advise(_: *mut u8, _: usize) {}
