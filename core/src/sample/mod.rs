//! Drawing futures. Future `i` depends on the seed and `i` alone.

use crate::model::{Futures, Model};

pub struct Sampler {}

impl Sampler {
    pub fn new(_model: &Model) -> Self {
        Self {}
    }

    /// Fills `out` with futures `first..first + count` of the model's uncertain quantities.
    pub fn draw(&self, _seed: u64, _first: u64, _count: usize, _out: &mut Futures) {
        unimplemented!()
    }
}
