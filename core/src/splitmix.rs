//! SplitMix64, behind both the futures' draws and the weights that settle ties.

/// The step from one counter to the next.
pub const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;

/// Turns a counter into bits that look random.
#[inline]
pub fn mix(mut bits: u64) -> u64 {
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

/// The bits as a number in [0, 1).
#[inline]
pub fn fraction(bits: u64) -> f64 {
    (bits >> 11) as f64 / (1u64 << 53) as f64
}
