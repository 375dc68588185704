//! Finding a plane above a point, without passing over all of them each time.

use alloc::vec::Vec;

use wide::bytemuck::{cast_slice, cast_slice_mut};
use wide::f32x4;

use super::probe::{Probe, top};
use super::{BLOCK, Line, Planes};
use crate::lp::vector::each_bit;

/// The planes that were highest at a recent point, one for each lane of a block. A search at a
/// point near that one tries them first.
#[derive(Default)]
pub struct Shortlist {
    numbers: [u32; BLOCK],
    /// Empty until it is drawn up.
    lines: Vec<Line>,
    probe: Probe,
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
        self.probe.move_to(point);
        let best_of = |this: &Self, lines: &[Line], number: &dyn Fn(usize) -> usize| {
            let over = |lane, bar| {
                let height = planes.height(number(lane), point)?;
                (height > bar && counts(number(lane), height)).then_some(height)
            };
            let heights = this.probe.heights(lines);
            // The likeliest rules out most of the others, without their exact heights.
            let likeliest = top(heights);
            let found = over(likeliest, bar);
            let rivals = this.probe.reaching(heights, found.unwrap_or(bar));
            if rivals == 1 << likeliest {
                return found.map(|_| number(likeliest));
            }
            let (mut best, mut bar) = (None, bar);
            each_bit(0, rivals, |lane| {
                if let Some(height) = over(lane, bar) {
                    (best, bar) = (Some(number(lane)), height);
                }
            });
            best
        };
        let listed = |this: &Self| {
            (this.lines.first())
                .and_then(|_| best_of(this, &this.lines, &|lane| this.numbers[lane] as usize))
        };
        self.work += (64 * point.len()) as u64;
        if let Some(best) = listed(self) {
            return Some(best);
        }
        self.work += (BLOCK / 2 * planes.sieve.len()) as u64;
        let mut block = 0;
        let first = loop {
            block = self.probe.next_block(planes, block, bar)?;
            let lines = planes.block(block)?;
            match best_of(self, lines, &|lane| block * BLOCK + lane) {
                Some(first) => break first,
                None => block += 1,
            }
        };
        if planes.len() <= BLOCK {
            return Some(first);
        }
        self.draw_up(planes, bar);
        listed(self).or(Some(first))
    }

    #[inline(never)]
    fn draw_up(&mut self, planes: &Planes, bar: f64) {
        // A block's number rides in the last bits of a height, so one maximum finds both.
        const TAG: u32 = 0xfff;
        let bits = |bits: u32| f32x4::splat(f32::from_bits(bits));
        let mut highest = [bits(f32::MIN.to_bits() & !TAG); BLOCK / 4];
        for (lines, block) in planes.blocks().zip(0..=TAG) {
            for (highest, height) in highest.iter_mut().zip(self.probe.heights(lines)) {
                let over = height - f32x4::splat(bar as f32);
                *highest = highest.fast_max(over & bits(!TAG) | bits(block));
            }
        }
        let stride = planes.width() + 1;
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
