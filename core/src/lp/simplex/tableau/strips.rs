//! Vectors in strips of neighbouring entries, each of which is worked on whole or not at all.

use alloc::vec;
use alloc::vec::Vec;
use core::mem::take;
use core::ops::{BitOrAssign, Deref, DerefMut};

use wide::bytemuck::{cast, cast_slice, cast_slice_mut};
use wide::f64x2;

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

/// Visits the entries that are not negligible, and leaves all of them 0. Returns where they were.
/// `marks` is room to work, and is left 0 as well.
#[inline(always)]
pub fn drain(
    vector: &mut Strips,
    touched: Touched,
    marks: &mut Vec<u64>,
    mut visit: impl FnMut(usize, f64),
) -> Touched {
    let words = vector.len().div_ceil(64);
    if marks.len() < words {
        marks.resize(words, 0);
    }
    let kept = clean(vector.strips_mut(), touched, marks);
    for (word, marks) in marks[..words].iter_mut().enumerate() {
        each_bit(word, take(marks), |at| visit(at, take(&mut vector[at])));
    }
    kept
}

/// The strips in which a vector may have entries. Strips that are 128 apart share a bit.
#[derive(Clone, Copy, Default)]
pub struct Touched([u64; 2]);

impl Touched {
    pub const ALL: Self = Self([u64::MAX; 2]);

    #[inline(always)]
    pub fn at(index: usize) -> Self {
        let (word, bit) = (index / WIDTH / 64 % 2, index / WIDTH % 64);
        Self([u64::from(word == 0) << bit, u64::from(word == 1) << bit])
    }

    pub fn by(line: &[Entry]) -> Self {
        let mut touched = Self::default();
        (line.iter()).for_each(|entry| touched |= Self::at(entry.index as usize));
        touched
    }

    /// Those among so many strips, in order.
    #[inline(always)]
    pub fn among(self, strips: usize) -> impl Iterator<Item = usize> {
        let (mut first, mut bits) = (0, self.0[0]);
        core::iter::from_fn(move || {
            while bits == 0 && first + 64 < strips {
                first += 64;
                bits = self.0[first / 64 % 2];
            }
            let strip = first + bits.trailing_zeros() as usize;
            bits &= bits.wrapping_sub(1);
            (strip < strips).then_some(strip)
        })
    }
}

impl BitOrAssign for Touched {
    #[inline(always)]
    fn bitor_assign(&mut self, other: Self) {
        self.0 = [self.0[0] | other.0[0], self.0[1] | other.0[1]];
    }
}

/// Sets the negligible entries to 0, and marks the others.
#[inline(never)]
fn clean(strips: &mut [Strip], touched: Touched, marks: &mut [u64]) -> Touched {
    let mut kept = Touched::default();
    for number in touched.among(strips.len()) {
        let (strip, first) = (&mut strips[number], number * WIDTH);
        let counts = bits(|part| {
            let counts = strip[part].abs().simd_gt(Part::splat(NEGLIGIBLE));
            strip[part] &= counts;
            counts
        });
        marks[first / 64] |= counts << (first % 64);
        kept.0[number / 64 % 2] |= u64::from(counts != 0) << (number % 64);
    }
    kept
}

/// A bit for each of a strip's entries that `test`, given a part's number, picks.
#[inline(always)]
pub fn bits(mut test: impl FnMut(usize) -> Part) -> u64 {
    let mut shifted = |part| test(part).to_bitmask() << (4 * part);
    (0..PARTS).fold(0, |bits, part| bits | shifted(part)).into()
}

/// The last bits of a peak, which tell apart more strips than any tableau has.
const TAG: i64 = 0xffff;

/// The largest number in a strip, or 0 if none is positive, with the strip's place in its last
/// bits. One comparison of whole numbers, which takes no branch, then finds both the largest of
/// all and where it stands. They are signed, since WebAssembly's vectors compare no others.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Peak(i64);

impl Peak {
    #[inline(always)]
    pub fn of(strip: &Strip, place: usize) -> Self {
        let largest = strip[0]
            .fast_max(strip[1])
            .fast_max(strip[2].fast_max(strip[3]));
        let [low, high]: [f64x2; 2] = cast(largest);
        let [a, b]: [i64; 2] = cast(low.fast_max(high));
        Self(a.max(b).max(0) & !TAG | place as i64)
    }

    /// At most the number, and within 2e-11 of it.
    #[inline(always)]
    pub fn height(self) -> f64 {
        f64::from_bits((self.0 & !TAG) as u64)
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
