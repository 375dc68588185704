//! A convex function, as the highest of many planes.

mod probe;
mod shortlist;

use alloc::vec::Vec;

use serde::{Deserialize, Serialize};
use wide::bytemuck::cast_slice_mut;
use wide::f32x4;

use self::probe::Probe;
pub(super) use self::shortlist::Shortlist;
use super::vector::each_bit;

/// How many planes are sifted at once.
const BLOCK: usize = 32;

/// One number of each plane of a block.
type Line = [f32x4; BLOCK / 4];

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
        let mut probe = Probe::default();
        probe.move_to(point);
        for (block, lines) in self.blocks().enumerate() {
            each_bit(0, probe.reaching(probe.heights(lines), bar), |lane| {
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
        if number.is_multiple_of(BLOCK) {
            self.clear_spare_lanes(0);
        }
        // More than single precision can lose in a sum of so many products.
        let margin = (plane.len() + 4) as f64 * f64::from(f32::EPSILON) / 2.0;
        for (line, value) in self.sieve[lines - plane.len()..].iter_mut().zip(plane) {
            line[number % BLOCK / 4].as_mut_array()[number % 4] =
                (value + margin * value.abs()) as f32;
        }
    }

    /// Keeps the first `len`.
    pub fn truncate(&mut self, len: usize) {
        let stride = self.width() + 1;
        self.listed.numbers.truncate(len * stride);
        self.sieve.truncate(len.div_ceil(BLOCK) * stride);
        if !len.is_multiple_of(BLOCK) {
            self.clear_spare_lanes(len % BLOCK);
        }
    }

    /// Those of the last block, from this one on. What they held would otherwise reach a shortlist,
    /// and make a solve depend on the solves before it.
    fn clear_spare_lanes(&mut self, first: usize) {
        let last_block = self.sieve.len() - (self.width() + 1);
        let lines: &mut [[f32; BLOCK]] = cast_slice_mut(&mut self.sieve[last_block..]);
        lines.iter_mut().for_each(|line| line[first..].fill(0.0));
        lines[0][first..].fill(f32::MIN / 2.0);
    }

    fn blocks(&self) -> impl Iterator<Item = &[Line]> {
        self.sieve.chunks_exact(self.width() + 1)
    }

    #[inline(always)]
    fn block(&self, block: usize) -> Option<&[Line]> {
        let stride = self.width() + 1;
        self.sieve.get(block * stride..(block + 1) * stride)
    }

    /// None for a spare lane of the last block.
    #[inline(always)]
    fn height(&self, number: usize, point: &[f64]) -> Option<f64> {
        let stride = point.len() + 1;
        let places = number * stride..(number + 1) * stride;
        Some(Self::height_of(self.listed.numbers.get(places)?, point))
    }
}
