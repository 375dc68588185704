//! A convex function, as the highest of many planes.

use alloc::vec::Vec;

use serde::{Deserialize, Serialize};
use wide::f32x8;

use super::vector::each_bit;

/// How many planes are sifted at once.
const BLOCK: usize = 32;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "Listed", into = "Listed")]
pub struct Planes {
    listed: Listed,
    /// The same numbers in single precision and rounded well up: for each block of planes, a line
    /// for each of their numbers. They pass over most planes at a quarter of the cost.
    sieve: Vec<[f32x8; BLOCK / 8]>,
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
        let mut highest = None;
        self.sift(point, f64::NEG_INFINITY, &mut |number, height| {
            highest = Some((number, height));
            height
        });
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

    /// Visits each plane that is higher than `bar` at a point. A visit returns the next bar.
    #[inline(never)]
    pub(super) fn sift(
        &self,
        point: &[f64],
        mut bar: f64,
        visit: &mut dyn FnMut(usize, f64) -> f64,
    ) {
        // Rounding slopes up raises a plane only where no coordinate is negative.
        let sifts = point.iter().all(|&at| at >= 0.0);
        let count = self.len();
        for (block, lines) in self.sieve.chunks_exact(point.len() + 1).enumerate() {
            let mut heights = lines[0];
            for (slopes, &at) in lines[1..].iter().zip(point) {
                let at = f32x8::splat(at as f32);
                for (height, slope) in heights.iter_mut().zip(slopes) {
                    *height += *slope * at;
                }
            }
            let least = f32x8::splat(bar as f32);
            let passed = heights.iter().rev().fold(0, |bits, height| {
                bits << 8 | u64::from(height.simd_ge(least).to_bitmask())
            });
            each_bit(0, if sifts { passed } else { u32::MAX.into() }, |lane| {
                let number = block * BLOCK + lane;
                if number < count {
                    let height = Self::height_of(self.plane(number), point);
                    if height > bar {
                        bar = visit(number, height);
                    }
                }
            });
        }
    }
}
