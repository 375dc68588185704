//! Room for long columns.
#![allow(unsafe_code)]

/// As `Vec::with_capacity`, but in large pages where the system has them. Touching small pages for
/// the first time takes a tenth of a fast run, and giving them back is work that no thread shares.
pub fn with_capacity<T>(len: usize) -> Vec<T> {
    #[cfg(target_os = "linux")]
    {
        const LARGE_PAGE: usize = 2 << 20;
        if size_of::<T>() * len >= LARGE_PAGE {
            // With a page to spare, so that the last of the items have a whole one too.
            let mut items = Vec::<T>::with_capacity(len + LARGE_PAGE / size_of::<T>());
            let room = items.spare_capacity_mut();
            let (start, bytes) = (room.as_mut_ptr().cast::<u8>(), size_of_val(room));
            let skipped = start.addr().next_multiple_of(LARGE_PAGE) - start.addr();
            let whole_pages = (bytes - skipped) / LARGE_PAGE * LARGE_PAGE;
            let (first, advice) = (
                start.wrapping_add(skipped),
                rustix::mm::Advice::LinuxHugepage,
            );
            // SAFETY: the range lies within the vector's own room, and this advice changes no byte.
            let _ = unsafe { rustix::mm::madvise(first.cast(), whole_pages, advice) };
            return items;
        }
    }
    Vec::with_capacity(len)
}
