//! How large a model's program can be, counted by the encoder without keeping it.

use alloc::vec;

use super::builder::{Builder, Naming};
use super::{Situation, Varying, opening};
use crate::model::validate::HUGE;
use crate::model::{Model, Scenario};

#[derive(Clone, Copy, Default)]
pub struct Size {
    pub columns: u64,
    pub rows: u64,
    /// With each row's own.
    pub entries: u64,
    pub penalties: u64,
}

impl Size {
    /// At least that of the program from `year` on, in any future and from any state.
    pub fn of(model: &Model, year: usize) -> Self {
        // On this scale, only a limit that means "none" is left out.
        let volumes = vec![1e-8 * HUGE; model.quantity_count() * model.years];
        let mut state = opening(model, year);
        state.used.fill(HUGE);
        let scenario = Scenario::of_future(model, volumes);
        let situation = Situation::new(model, &state, &scenario);
        let varying = Varying {
            volume: &|_, _| true,
            ..Varying::NOTHING
        };
        let mut builder = Builder::new(situation, model.years, varying, Naming::Nothing);
        let any = builder.problem.add_column(0.0, 0.0, 0.0);
        builder.layout.paid_after.push(0);
        let empty = Self {
            penalties: builder.problem.penalties.len() as u64,
            ..Self::default()
        };
        builder.counting = Some((empty, any));
        builder.chain();
        builder.counting.map(|(size, _)| size).unwrap_or_default()
    }

    pub fn add_rows(&mut self, rows: u64, terms: u64) {
        self.rows += rows;
        self.entries += rows + terms;
    }

    /// The heap to encode and solve it in a 64-bit build, with room for vectors' growth and for
    /// the fill of the factors.
    pub fn bytes(self) -> u64 {
        let variables = self.columns + self.rows;
        variables * (112 + 9 * self.penalties)
            + 224 * self.rows
            + 45 * self.entries
            + 450 * self.penalties
    }
}
