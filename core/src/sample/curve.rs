//! A distribution's values tabled by normal score, so that a draw needs no root-finding.

use alloc::vec::Vec;

use super::Standard;

/// The table covers scores up to this far from 0; the tails beyond are worked out exactly.
const REACH: f64 = 4.0;
const CELLS_PER_SCORE: f64 = 32.0;
const CELLS: usize = (2.0 * REACH * CELLS_PER_SCORE) as usize;

pub struct Curve {
    pub standard: Standard,
    /// Cell `i` lies between nodes `i + 2` and `i + 3`.
    nodes: Vec<f64>,
    /// Whether a cubic follows the cell to a thousandth of its rise.
    smooth: Vec<bool>,
}

impl Curve {
    pub fn new(standard: Standard) -> Self {
        let nodes: Vec<f64> = (0..CELLS + 5)
            .map(|node| standard.value((node as f64 - 2.0) / CELLS_PER_SCORE - REACH))
            .collect();
        let rounding = 1e-10 * (nodes[CELLS] - nodes[0]);
        let fourth_difference = |v: &[f64]| (v[0] + v[4] - 4.0 * (v[1] + v[3]) + 6.0 * v[2]).abs();
        let smooth = nodes
            .windows(6)
            .map(|v| {
                let error = 3.0 / 128.0 * fourth_difference(v).max(fourth_difference(&v[1..]));
                error <= 1e-3 * (v[3] - v[2]) + rounding
            })
            .collect();
        Self {
            standard,
            nodes,
            smooth,
        }
    }

    #[inline]
    pub fn value(&self, score: f64) -> f64 {
        let place = (score + REACH) * CELLS_PER_SCORE;
        let cell = place as i32;
        if place < 0.0 || self.smooth.get(cell as usize) != Some(&true) {
            return self.standard.value(score);
        }
        let along = place - f64::from(cell);
        let v = &self.nodes[cell as usize + 1..cell as usize + 5];
        let bend = 0.5 * (v[0] + v[2]) - v[1];
        let twist = (v[3] - v[0]) * (1.0 / 6.0) + 0.5 * (v[1] - v[2]);
        let slope = v[2] - v[1] - bend - twist;
        v[1] + along * (slope + along * (bend + along * twist))
    }
}
