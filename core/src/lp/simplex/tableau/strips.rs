//! Vectors in strips of neighbouring entries, each of which is worked on whole or not at all.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::{Deref, DerefMut};

use wide::bytemuck::{cast_slice, cast_slice_mut};

use crate::lp::sparse::Entry;
use crate::lp::vector::each_bit;

/// Arithmetic goes a part at a time, since a whole strip would not fit the registers.
pub type Part = wide::f64x4;
pub const PARTS: usize = 4;
pub const WIDTH: usize = 4 * PARTS;
pub type Strip = [Part; PARTS];

/// What cancellation leaves behind is no term of a further sum.
pub const NEGLIGIBLE: f64 = 1e-12;

/// A strip, aligned to the processor's cache.
type Stored = [wide::f64x8; 2];

/// A dense vector, with zeros to fill its last strip.
#[derive(Clone, Default)]
pub struct Strips(Vec<Stored>);

impl Strips {
    #[inline(never)]
    pub fn zeros(len: usize) -> Self {
        Self(vec![Stored::default(); len.div_ceil(WIDTH)])
    }

    #[inline(never)]
    pub fn of(variables: &[u32], value: &dyn Fn(usize) -> f64) -> Self {
        let mut strips = Self::zeros(variables.len());
        for (entry, &j) in strips.iter_mut().zip(variables) {
            *entry = value(j as usize);
        }
        strips
    }

    #[inline(never)]
    pub fn copy_from(&mut self, other: &Self) {
        self.0.clone_from(&other.0);
    }

    /// Adds or drops strips at the end.
    #[inline(never)]
    pub fn resize(&mut self, len: usize) {
        self.0.resize(len.div_ceil(WIDTH), Stored::default());
    }

    #[inline(always)]
    pub fn parts(&self) -> &[Part] {
        cast_slice(&self.0)
    }

    #[inline(always)]
    pub fn parts_mut(&mut self) -> &mut [Part] {
        cast_slice_mut(&mut self.0)
    }

    #[inline(always)]
    pub fn strips(&self) -> &[Strip] {
        cast_slice(&self.0)
    }

    #[inline(always)]
    pub fn strips_mut(&mut self) -> &mut [Strip] {
        cast_slice_mut(&mut self.0)
    }
}

impl Deref for Strips {
    type Target = [f64];

    #[inline(always)]
    fn deref(&self) -> &[f64] {
        cast_slice(&self.0)
    }
}

impl DerefMut for Strips {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f64] {
        cast_slice_mut(&mut self.0)
    }
}

/// Adds a multiple of a sparse line.
#[inline(never)]
pub fn add_entries(sum: &mut [f64], entries: &[Entry], times: f64) {
    // WebAssembly's loops are not unrolled, and their upkeep is a third of so short a body.
    let (fours, rest) = entries.as_chunks::<4>();
    let mut add = |entry: &Entry| sum[entry.index as usize] += times * entry.value;
    fours.iter().for_each(|four| four.iter().for_each(&mut add));
    rest.iter().for_each(add);
}

/// Visits the entries that are not negligible, and leaves all of them 0.
#[inline(always)]
pub fn drain(strips: &mut [Strip], mut visit: impl FnMut(usize, f64)) {
    const GROUP: usize = 64 / WIDTH;
    for (group, strips) in strips.chunks_mut(GROUP).enumerate() {
        let (nonzero, values): (_, &mut [f64]) = (clean(strips), cast_slice_mut(strips));
        each_bit(0, nonzero, |at| {
            visit(64 * group + at, core::mem::take(&mut values[at]))
        });
    }
}

/// Sets the negligible entries to 0, and returns a bit for each of the others.
#[inline(never)]
fn clean(strips: &mut [Strip]) -> u64 {
    strips.iter_mut().rev().fold(0, |later, strip| {
        let kept = bits(|part| {
            let counts = strip[part].abs().simd_gt(Part::splat(NEGLIGIBLE));
            strip[part] &= counts;
            counts
        });
        later << WIDTH | kept
    })
}

/// A bit for each of a strip's entries that `test`, given a part's number, picks.
#[inline(always)]
pub fn bits(mut test: impl FnMut(usize) -> Part) -> u64 {
    let mut shifted = |part| test(part).to_bitmask() << (4 * part);
    (0..PARTS).fold(0, |bits, part| bits | shifted(part)).into()
}

/// The last bits of a peak, which tell apart more strips than any tableau has.
const TAG: u64 = 0xffff;

/// The largest number in a strip, or 0 if none is positive, with the strip's place in its last
/// bits. One comparison of whole numbers, which takes no branch, then finds both the largest of
/// all and where it stands.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Peak(u64);

impl Peak {
    #[inline(always)]
    pub fn of(strip: &Strip, place: usize) -> Self {
        let largest = strip[0]
            .fast_max(strip[1])
            .fast_max(strip[2].fast_max(strip[3]));
        let largest = (largest.fast_reduce_max().to_bits() as i64).max(0) as u64;
        Self(largest & !TAG | place as u64)
    }

    /// At most the number, and within 2e-11 of it.
    #[inline(always)]
    pub fn height(self) -> f64 {
        f64::from_bits(self.0 & !TAG)
    }

    /// The strip's place, and the number's within it. None if it is not positive, or not a number.
    #[inline(always)]
    pub fn find(self, strips: &[Strip]) -> Option<(usize, usize)> {
        let (place, height) = ((self.0 & TAG) as usize, self.height());
        let strip = strips.get(place).filter(|_| height > 0.0)?;
        let found = bits(|part| strip[part].simd_ge(Part::splat(height)));
        (found != 0).then(|| (place, found.trailing_zeros() as usize))
    }
}
