//! A point in single precision, at which planes are sifted a block at a time.

use alloc::vec::Vec;

use wide::bytemuck::cast;
use wide::f32x4;

use super::{Line, Planes};

#[derive(Default)]
pub struct Probe {
    coordinates: Vec<f32x4>,
    /// Rounding slopes up raises a plane only where no coordinate is negative.
    is_sound: bool,
}

impl Probe {
    #[inline(always)]
    pub fn move_to(&mut self, point: &[f64]) {
        self.coordinates.clear();
        (self.coordinates).extend(point.iter().map(|&at| f32x4::splat(at as f32)));
        self.is_sound = point.iter().fold(true, |all, &at| all & (at >= 0.0));
    }

    #[inline(always)]
    pub fn heights(&self, lines: &[Line]) -> Line {
        // The sums of a whole line would not stay in the registers.
        let half = |first: usize| {
            let mut heights: [f32x4; 4] = core::array::from_fn(|part| lines[0][first + part]);
            for (slopes, &at) in lines[1..].iter().zip(&self.coordinates) {
                for part in 0..4 {
                    heights[part] += slopes[first + part] * at;
                }
            }
            heights
        };
        cast([half(0), half(4)])
    }

    /// A bit for each plane that may be as high as `bar`.
    #[inline(always)]
    pub fn reaching(&self, heights: Line, bar: f64) -> u64 {
        if !self.is_sound {
            return u32::MAX.into();
        }
        let least = f32x4::splat(bar as f32);
        heights.iter().rev().fold(0, |bits, height| {
            bits << 4 | u64::from(height.simd_ge(least).to_bitmask())
        })
    }

    /// The first block, from one on, that has such a plane.
    #[inline(never)]
    pub fn next_block(&self, planes: &Planes, from: usize, bar: f64) -> Option<usize> {
        let (least, mut block) = (f32x4::splat(bar as f32), from);
        loop {
            let [a, b, c, d, e, f, g, h] = self
                .heights(planes.block(block)?)
                .map(|it| it.simd_ge(least));
            if (a | b | c | d | e | f | g | h).to_bitmask() != 0 || !self.is_sound {
                return Some(block);
            }
            block += 1;
        }
    }
}

/// The lane of the greatest height, or 0 if that is no number.
#[inline(always)]
pub fn top(heights: Line) -> usize {
    let most = heights.into_iter().fold(heights[0], f32x4::fast_max);
    let [a, b, c, d] = most.to_array();
    let most = most.fast_max(f32x4::from_array([b, a, d, c]));
    let [a, b, c, d] = most.to_array();
    let most = most.fast_max(f32x4::from_array([c, d, a, b]));
    let bits = (heights.iter().rev()).fold(0, |bits, it| bits << 4 | it.simd_eq(most).to_bitmask());
    bits.trailing_zeros() as usize % 32
}
