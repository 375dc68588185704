//! The bytes of one class's planes, at one of three precisions.

use alloc::vec::Vec;

use acrefoot_runtime::BYTE_ZERO;

use super::pool::Item;
use crate::lp::Planes;

/// Of a short number: twelve signed bits, and a shift of four.
const MOST_DIGITS: f64 = 2047.0;
const MOST_SHIFT: i16 = 15;
/// So many scales are tried for a plane in bytes, each this share of the finest above the last.
const SCALES: usize = 32;
const SCALE_STEP: f64 = 1.0 / 128.0;

/// The value of each is the bytes that a slope takes.
#[derive(Clone, Copy, PartialEq)]
pub enum Precision {
    Exact = 8,
    /// A height in single precision, and slopes that are short numbers.
    Short = 2,
    /// That height, a short number as a scale, and slopes that count in it.
    Byte = 1,
}

impl Precision {
    pub fn plane_bytes(self, width: usize) -> usize {
        let head = match self {
            Self::Exact => 8,
            Self::Short => 4,
            Self::Byte => 6,
        };
        head + self as usize * width
    }
}

pub struct Coded {
    precision: Precision,
    /// What short numbers count in.
    unit: f64,
    bytes: Vec<u8>,
}

impl Coded {
    /// With none as yet, and a unit that holds the steepest of `all`.
    pub fn new(precision: Precision, all: &Planes) -> Self {
        let slopes = (0..all.len()).flat_map(|number| &all.plane(number)[1..]);
        let steepest = slopes.fold(1e-30, |most, slope| slope.abs().max(most));
        Self {
            precision,
            unit: steepest / (MOST_DIGITS * f64::from(1 << MOST_SHIFT)),
            bytes: Vec::new(),
        }
    }

    /// Adds a plane, and returns it as it will be read. Rounding keeps its height at `anchor`.
    pub fn push(&mut self, exact: &[f64], anchor: &[f64]) -> Vec<f64> {
        let (mut plane, mut bytes) = (exact.to_vec(), Vec::new());
        let slopes = &mut plane[1..];
        match self.precision {
            Precision::Exact => {
                (self.bytes).extend(exact.iter().flat_map(|number| number.to_le_bytes()));
                return plane;
            }
            Precision::Short => {
                for slope in slopes {
                    let (value, bits) = self.short(*slope);
                    bytes.extend(bits.to_le_bytes());
                    *slope = value;
                }
            }
            Precision::Byte => {
                let (scale, bits) = self.best_scale(slopes);
                bytes.extend(bits.to_le_bytes());
                for slope in slopes {
                    let (value, byte) = in_a_byte(*slope, scale);
                    bytes.push(byte);
                    *slope = value;
                }
            }
        }
        let lost = Planes::height_of(exact, anchor) - Planes::height_of(&plane, anchor);
        let height = (exact[0] + lost) as f32;
        plane[0] = height.into();
        self.bytes.extend(height.to_le_bytes().iter().chain(&bytes));
        plane
    }

    /// The class, whose years are at least as wet as `start`.
    pub fn item(&self, start: f64) -> Item {
        let item = Item::of(&start).and(&(self.precision as u32));
        match self.precision {
            Precision::Exact => item.bytes(&self.bytes),
            _ => item.and(&self.unit).bytes(&self.bytes),
        }
    }

    /// The nearest short number, and its bits.
    fn short(&self, number: f64) -> (f64, i16) {
        let digits = |shift: i16| libm::round(number / self.unit / f64::from(1 << shift));
        let shift = (0..MOST_SHIFT).find(|&shift| digits(shift).abs() <= MOST_DIGITS);
        let shift = shift.unwrap_or(MOST_SHIFT);
        let digits = digits(shift) as i16;
        let value = self.unit * f64::from(i32::from(digits) << shift);
        (value, digits << 4 | shift)
    }

    /// A scale a little coarser than the finest may happen to fit all the slopes better.
    fn best_scale(&self, slopes: &[f64]) -> (f64, i16) {
        let (falls, rises) = (f64::from(BYTE_ZERO), f64::from(u8::MAX - BYTE_ZERO));
        let needs = slopes.iter().map(|it| f64::max(-it / falls, it / rises));
        let finest = needs.fold(self.unit, f64::max);
        let error = |&(scale, _): &(f64, i16)| {
            let errors = slopes.iter().map(|&it| in_a_byte(it, scale).0 - it);
            errors.map(|error| error * error).sum::<f64>().to_bits()
        };
        let scales = (0..SCALES).map(|step| self.short(finest * (1.0 + SCALE_STEP * step as f64)));
        scales.min_by_key(error).unwrap_or_default()
    }
}

/// The nearest slope that a byte can hold, and that byte.
fn in_a_byte(slope: f64, scale: f64) -> (f64, u8) {
    let byte = (libm::round(slope / scale) + f64::from(BYTE_ZERO)) as u8;
    (scale * (f64::from(byte) - f64::from(BYTE_ZERO)), byte)
}
