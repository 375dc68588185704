//! Planes in about a quarter of the bytes: a height in single precision, and each slope as twelve
//! signed bits and a shift of four.

use alloc::vec::Vec;

use crate::lp::Planes;

const MOST_DIGITS: f64 = 2047.0;
const MOST_SHIFT: i16 = 15;

pub struct Short {
    /// What slopes count in.
    pub unit: f64,
}

impl Short {
    /// One that holds the steepest of these planes.
    pub fn of(planes: &Planes) -> Self {
        let slopes = (0..planes.len()).flat_map(|number| &planes.plane(number)[1..]);
        let steepest = slopes.fold(1e-30, |most, slope| slope.abs().max(most));
        let unit = steepest / (MOST_DIGITS * f64::from(1 << MOST_SHIFT));
        Self { unit }
    }

    /// The nearest that can be stored, and its bits.
    fn slope(&self, slope: f64) -> (f64, i16) {
        let digits = |shift: i16| libm::round(slope / self.unit / f64::from(1 << shift));
        let shift = (0..MOST_SHIFT).find(|&shift| digits(shift).abs() <= MOST_DIGITS);
        let shift = shift.unwrap_or(MOST_SHIFT);
        let digits = digits(shift) as i16;
        (
            self.unit * f64::from(i32::from(digits) << shift),
            digits << 4 | shift,
        )
    }

    /// Rounds a plane, so that it keeps its height at this point.
    pub fn round(&self, plane: &mut [f64], point: &[f64]) {
        for (place, level) in point.iter().enumerate() {
            let exact = plane[1 + place];
            plane[1 + place] = self.slope(exact).0;
            plane[0] += (exact - plane[1 + place]) * level;
        }
        plane[0] = (plane[0] as f32).into();
    }

    /// Of a plane that has been rounded.
    pub fn bytes(&self, plane: &[f64]) -> Vec<u8> {
        let slopes = plane[1..]
            .iter()
            .flat_map(|&slope| self.slope(slope).1.to_le_bytes());
        (plane[0] as f32)
            .to_le_bytes()
            .into_iter()
            .chain(slopes)
            .collect()
    }
}
