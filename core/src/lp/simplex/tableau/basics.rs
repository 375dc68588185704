//! The basic variables' values, and which of them is to leave.

use alloc::vec::Vec;

use super::super::FEASIBLE;
use super::strips::{PARTS, Peak, Strips, Touched, WIDTH};
use crate::lp::sparse::Entry;

/// All by position.
#[derive(Default)]
pub struct Basics {
    pub variables: Vec<u32>,
    pub values: Strips,
    /// The bounds, eased by the tolerance.
    pub least: Strips,
    pub most: Strips,
    /// An estimate of 1 over the length of its row.
    pub steepness: Strips,
    /// Where the above may have changed since the merits were found.
    pub stale: Touched,
    pub merits: Strips,
    /// By strip: its best merit.
    pub peaks: Vec<Peak>,
}

impl Basics {
    pub fn copy_from(&mut self, other: &Self) {
        self.variables.clone_from(&other.variables);
        self.values.copy_from(&other.values);
        self.least.copy_from(&other.least);
        self.most.copy_from(&other.most);
        self.steepness.copy_from(&other.steepness);
        self.merits.resize(other.values.len());
        (self.peaks).resize(other.values.strips().len(), Peak::default());
        self.stale = Touched::ALL;
    }

    /// Of a row, with its own variable's entry, from the sum of its other entries' squares.
    #[inline(always)]
    pub fn length(squares: f64) -> f64 {
        // In WebAssembly libm's root is a long routine, and this is one instruction.
        wide::f64x2::splat(1.0 + squares).sqrt().to_array()[0]
    }

    #[inline(always)]
    pub fn set_bounds(&mut self, position: usize, lower: f64, upper: f64) {
        self.least[position] = lower - FEASIBLE;
        self.most[position] = upper + FEASIBLE;
    }

    /// The steepest edge, by the estimates, among those outside their bounds.
    #[inline(never)]
    pub fn leaving(&mut self) -> Option<usize> {
        let merits = self.merits.strips_mut();
        let [values, least, most, steepness] =
            [&self.values, &self.least, &self.most, &self.steepness]
                .map(|all| &all.strips()[..merits.len()]);
        let peaks = &mut self.peaks[..merits.len()];
        for strip in core::mem::take(&mut self.stale).among(merits.len()) {
            for part in 0..PARTS {
                let value = values[strip][part];
                let excess = (least[strip][part] - value).fast_max(value - most[strip][part]);
                merits[strip][part] = excess * steepness[strip][part];
            }
            peaks[strip] = Peak::of(&merits[strip], strip);
        }
        let best = peaks
            .iter()
            .fold(Peak::default(), |best, &peak| best.max(peak));
        best.find(merits).map(|(strip, lane)| strip * WIDTH + lane)
    }

    /// Whatever the estimates have come to. A value that is not a number is not within them.
    pub fn are_within_bounds(&self) -> bool {
        let bounds = self.least.parts().iter().zip(self.most.parts());
        let mut parts = self.values.parts().iter().zip(bounds);
        parts.all(|(values, (&least, &most))| (values.simd_ge(least) & values.simd_le(most)).all())
    }

    /// Moves along a column, and lowers the estimates as Devex does.
    #[inline(never)]
    pub fn step(&mut self, column: &[Entry], step: f64, steepness: f64) {
        let values = &mut self.values[..];
        let estimates = &mut self.steepness[..values.len()];
        for (position, rate) in column.iter().map(|entry| entry.get()) {
            values[position] += rate * step;
            // The bits of positive numbers compare without a branch.
            let estimate = (steepness / rate.abs()).to_bits();
            estimates[position] = f64::from_bits(estimates[position].to_bits().min(estimate));
        }
    }
}
