//! Counter-based random numbers: any draw can be made without the ones before it.

use alloc::boxed::Box;

use libm::{exp, log, sqrt};

use crate::splitmix::{GOLDEN, mix};

/// The draws of one quantity in one year, a draw a future.
#[derive(Clone, Copy)]
pub struct Stream(u64);

impl Stream {
    /// Keyed by name, so that a quantity sees the same draws in any portfolio.
    pub fn new(seed: u64, name: &str, year: usize) -> Self {
        let absorb = |key: u64, word: u64| mix(key.wrapping_add(GOLDEN) ^ word);
        let named = name.bytes().map(u64::from).fold(absorb(0, seed), absorb);
        Self(absorb(mix(named), year as u64))
    }

    #[inline]
    pub fn bits(self, future: u64) -> u64 {
        mix(self.counter(future))
    }

    #[inline]
    fn counter(self, future: u64) -> u64 {
        self.0.wrapping_add(future.wrapping_mul(GOLDEN))
    }

    /// One of `0..count`.
    #[inline]
    pub fn pick(self, future: u64, count: usize) -> usize {
        (((self.bits(future) >> 32) * count as u64) >> 32) as usize
    }
}

const LAYERS: usize = 256;
/// Where the tail begins, and the area of a layer (Marsaglia and Tsang, 2000).
const TAIL: f64 = 3.654_152_885_361_009;
const AREA: f64 = 0.004_928_673_233_99;

/// Turns random bits into normal scores, exactly and mostly with one multiplication.
pub struct Ziggurat {
    widths: Box<[f64; LAYERS + 1]>,
}

fn height(score: f64) -> f64 {
    exp(-0.5 * score * score)
}

impl Ziggurat {
    pub fn new() -> Self {
        let mut widths = Box::new([0.0; LAYERS + 1]);
        widths[0] = AREA / height(TAIL);
        widths[1] = TAIL;
        for layer in 2..LAYERS {
            let under = widths[layer - 1];
            widths[layer] = sqrt(-2.0 * log(AREA / under + height(under)));
        }
        Self { widths }
    }

    /// Fills `scores` from a stream's draws, from future `first` on.
    #[inline(never)]
    pub fn fill(&self, stream: Stream, first: u64, scores: &mut [f64]) {
        let mut counter = stream.counter(first);
        for scores in scores.chunks_mut(64) {
            // The few draws at an edge are only noted, which keeps calls and branches out of the loop.
            let mut edges = 0u64;
            for score in scores.iter_mut() {
                let inside;
                (*score, inside) = self.first_try(mix(counter));
                edges = edges << 1 | u64::from(!inside);
                counter = counter.wrapping_add(GOLDEN);
            }
            while edges != 0 {
                let back = edges.trailing_zeros() as usize + 1;
                let bits = mix(counter.wrapping_sub(GOLDEN.wrapping_mul(back as u64)));
                scores[scores.len() - back] = self.score(bits);
                edges &= edges - 1;
            }
        }
    }

    /// A score, and whether it stands without more ado.
    #[inline(always)]
    fn first_try(&self, bits: u64) -> (f64, bool) {
        let layer = bits as usize % LAYERS;
        let score = (bits as i64 >> 11) as f64 * f64::EPSILON * self.widths[layer];
        (score, score.abs() < self.widths[layer + 1])
    }

    #[inline]
    pub fn score(&self, bits: u64) -> f64 {
        match self.first_try(bits) {
            (score, true) => score,
            (score, false) => self.at_edge(bits, bits as usize % LAYERS, score),
        }
    }

    #[cold]
    fn at_edge(&self, mut bits: u64, layer: usize, score: f64) -> f64 {
        let mut uniform = || {
            bits = mix(bits.wrapping_add(GOLDEN));
            ((bits >> 12) as f64 + 0.5) * f64::EPSILON
        };
        if layer == 0 {
            loop {
                let beyond = -log(uniform()) / TAIL;
                if -2.0 * log(uniform()) > beyond * beyond {
                    return (TAIL + beyond).copysign(score);
                }
            }
        }
        let width = self.widths[layer];
        if height(width) + uniform() * AREA / width < height(score) {
            return score;
        }
        self.score(mix(bits.wrapping_add(GOLDEN)))
    }
}
