//! Words that a build for a small device leaves out.

/// As `format!`, but empty with the feature `terse`.
macro_rules! detail {
    ($($words:tt)+) => {
        match cfg!(feature = "terse") {
            true => alloc::string::String::new(),
            false => alloc::format!($($words)+),
        }
    };
}
pub(crate) use detail;
