//! A convex function, as the highest of many planes.

use alloc::vec::Vec;

use serde::{Deserialize, Serialize};
use wide::bytemuck::{cast_slice, cast_slice_mut};
use wide::f32x8;

use super::vector::each_bit;

/// How many planes are sifted at once.
const BLOCK: usize = 32;

/// One number of each plane of a block.
type Line = [f32x8; BLOCK / 8];

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "Listed", into = "Listed")]
pub struct Planes {
    listed: Listed,
    /// The same numbers in single precision and rounded well up: for each block of planes, a line
    /// for each of their numbers. They pass over most planes at a quarter of the cost.
    sieve: Vec<Line>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Listed {
    width: usize,
    #[serde(with = "crate::column")]
    numbers: Vec<f64>,
}

impl From<Listed> for Planes {
    fn from(listed: Listed) -> Self {
        let mut planes = Self::new(listed.width);
        for plane in listed.numbers.chunks_exact(listed.width + 1) {
            planes.push(plane);
        }
        planes
    }
}

impl From<Planes> for Listed {
    fn from(planes: Planes) -> Self {
        planes.listed
    }
}

impl Planes {
    /// Over points of `width` coordinates.
    pub fn new(width: usize) -> Self {
        let numbers = Vec::new();
        Self {
            listed: Listed { width, numbers },
            sieve: Vec::new(),
        }
    }

    pub fn width(&self) -> usize {
        self.listed.width
    }

    pub fn len(&self) -> usize {
        self.listed.numbers.len() / (self.width() + 1)
    }

    pub fn is_empty(&self) -> bool {
        self.listed.numbers.is_empty()
    }

    /// A plane's height at the origin, then its slope along each coordinate.
    #[inline]
    pub fn plane(&self, number: usize) -> &[f64] {
        &self.listed.numbers[number * (self.width() + 1)..][..self.width() + 1]
    }

    /// The height at a point of a plane laid out as [`Planes::plane`] gives it.
    #[inline]
    pub fn height_of(plane: &[f64], point: &[f64]) -> f64 {
        let terms = plane[1..].iter().zip(point);
        terms.fold(plane[0], |sum, (slope, at)| sum + slope * at)
    }

    /// The highest plane at a point, and its height.
    pub fn highest(&self, point: &[f64]) -> Option<(usize, f64)> {
        let (mut highest, mut bar) = (None, f64::NEG_INFINITY);
        for (block, lines) in self.blocks().enumerate() {
            each_bit(0, sift(lines, point, bar), |lane| {
                let number = block * BLOCK + lane;
                if let Some(height) = self.height(number, point).filter(|&own| own > bar) {
                    (highest, bar) = (Some((number, height)), height);
                }
            });
        }
        highest
    }

    pub fn push(&mut self, plane: &[f64]) {
        let number = self.len();
        self.listed.numbers.extend_from_slice(plane);
        let lines = (number / BLOCK + 1) * plane.len();
        self.sieve.resize(lines, Default::default());
        // More than single precision can lose in a sum of so many products.
        let margin = (plane.len() + 4) as f64 * f64::from(f32::EPSILON) / 2.0;
        for (line, value) in self.sieve[lines - plane.len()..].iter_mut().zip(plane) {
            line[number % BLOCK / 8].as_mut_array()[number % 8] =
                (value + margin * value.abs()) as f32;
        }
    }

    /// Keeps the first `len`.
    pub fn truncate(&mut self, len: usize) {
        let stride = self.width() + 1;
        self.listed.numbers.truncate(len * stride);
        self.sieve.truncate(len.div_ceil(BLOCK) * stride);
    }

    fn blocks(&self) -> impl Iterator<Item = &[Line]> {
        self.sieve.chunks_exact(self.width() + 1)
    }

    /// None for a spare lane of the last block.
    #[inline(always)]
    fn height(&self, number: usize, point: &[f64]) -> Option<f64> {
        let stride = point.len() + 1;
        let plane = self
            .listed
            .numbers
            .get(number * stride..(number + 1) * stride)?;
        Some(Self::height_of(plane, point))
    }
}

#[inline(always)]
fn heights(lines: &[Line], point: &[f64]) -> Line {
    let mut heights = lines[0];
    for (slopes, &at) in lines[1..].iter().zip(point) {
        let at = f32x8::splat(at as f32);
        for (height, slope) in heights.iter_mut().zip(slopes) {
            *height += *slope * at;
        }
    }
    heights
}

/// A bit for each of a block's planes that may be higher than `bar`.
#[inline(always)]
fn sift(lines: &[Line], point: &[f64], bar: f64) -> u64 {
    // Rounding slopes up raises a plane only where no coordinate is negative.
    if point.iter().any(|&at| at < 0.0) {
        return u32::MAX.into();
    }
    let (heights, least) = (heights(lines, point), f32x8::splat(bar as f32));
    heights.iter().rev().fold(0, |bits, height| {
        bits << 8 | u64::from(height.simd_ge(least).to_bitmask())
    })
}

/// The planes that were highest at a recent point, one for each lane of a block. A search at a
/// point near that one tries them first.
#[derive(Default)]
pub(super) struct Shortlist {
    numbers: [u32; BLOCK],
    /// Empty until it is drawn up.
    lines: Vec<Line>,
    /// Roughly how many multiplications its searches took.
    pub work: u64,
}

impl Shortlist {
    pub fn clear(&mut self) {
        self.lines.clear();
    }

    /// A plane that is higher than `bar` at a point, and that `counts`, given its number and its
    /// height. It is one of the highest.
    #[inline(always)]
    pub fn search(
        &mut self,
        planes: &Planes,
        point: &[f64],
        bar: f64,
        counts: &impl Fn(usize, f64) -> bool,
    ) -> Option<usize> {
        let best_of = |lines: &[Line], number: &dyn Fn(usize) -> usize| {
            let (mut best, mut bar) = (None, bar);
            each_bit(0, sift(lines, point, bar), |lane| {
                let number = number(lane);
                if let Some(height) = planes.height(number, point)
                    && height > bar
                    && counts(number, height)
                {
                    (best, bar) = (Some(number), height);
                }
            });
            best
        };
        let listed = |this: &Self| {
            (this.lines.first())
                .and_then(|_| best_of(&this.lines, &|lane| this.numbers[lane] as usize))
        };
        self.work += (64 * point.len()) as u64;
        if let Some(best) = listed(self) {
            return Some(best);
        }
        self.work += (BLOCK / 2 * planes.sieve.len()) as u64;
        let mut blocks = planes.blocks().enumerate();
        let first =
            blocks.find_map(|(block, lines)| best_of(lines, &|lane| block * BLOCK + lane))?;
        if planes.len() <= BLOCK {
            return Some(first);
        }
        self.draw_up(planes, point, bar);
        listed(self).or(Some(first))
    }

    #[inline(never)]
    fn draw_up(&mut self, planes: &Planes, point: &[f64], bar: f64) {
        // A block's number rides in the last bits of a height, so one maximum finds both.
        const TAG: u32 = 0xfff;
        let bits = |bits: u32| f32x8::splat(f32::from_bits(bits));
        let mut highest = [bits(f32::MIN.to_bits() & !TAG); BLOCK / 8];
        for (lines, block) in planes.blocks().zip(0..=TAG) {
            for (highest, height) in highest.iter_mut().zip(heights(lines, point)) {
                let over = height - f32x8::splat(bar as f32);
                *highest = highest.fast_max(over & bits(!TAG) | bits(block));
            }
        }
        let stride = point.len() + 1;
        self.lines.resize(stride, Line::default());
        let (own, all): (&mut [[f32; BLOCK]], &[[f32; BLOCK]]) =
            (cast_slice_mut(&mut self.lines), cast_slice(&planes.sieve));
        for (lane, highest) in cast_slice::<_, u32>(&highest).iter().enumerate() {
            let block = (highest & TAG) as usize;
            self.numbers[lane] = (block * BLOCK + lane) as u32;
            for (own, all) in own.iter_mut().zip(&all[block * stride..]) {
                own[lane] = all[lane];
            }
        }
        self.work += (BLOCK / 2 * planes.sieve.len() + 2 * BLOCK * stride) as u64;
    }
}
