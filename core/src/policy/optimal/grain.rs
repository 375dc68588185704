//! A year's outcomes at one fineness, made ready for its program.

use alloc::vec;
use alloc::vec::Vec;

use super::outcomes::Cells;
use super::year::Year;
use crate::encode::{Situation, opening};
use crate::model::{Model, Scenario};

/// A year's cells, with the parameters of each.
pub struct Grain {
    pub cells: Cells,
    /// By class of the year before: 1 over its chance.
    pub shares: Vec<f64>,
    /// By cell. Those of the opening state are still to be set.
    pub parameters: Vec<Vec<f64>>,
}

impl Grain {
    pub fn new(model: &Model, quantities: &[usize], year: &Year, cells: Cells) -> Self {
        let number = year.layout.first_year;
        let state = &opening(model, number);
        let mut scenario = Scenario::average(model);
        let (mut totals, mut parameters) = (vec![0.0; cells.befores()], Vec::new());
        for cell in 0..cells.len() {
            for (quantity, &volume) in quantities.iter().zip(cells.volumes(cell)) {
                scenario.volumes[quantity * model.years + number] = volume;
            }
            scenario.dryness[number] = model.dryness(number, |at| scenario.volume(at, number));
            let mut own = year.inputs.of(Situation::new(model, state, &scenario));
            own.resize(year.parameter_count(), 0.0);
            parameters.push(own);
            for (total, chance) in totals.iter_mut().zip(cells.chances(cell)) {
                *total += chance;
            }
        }
        Self {
            shares: totals.iter().map(|total| 1.0 / total).collect(),
            cells,
            parameters,
        }
    }

    /// The cell at a share of the way from the driest. With `evenly` all are as likely, which
    /// favours the rare ones and the dry tail.
    pub fn pick(&self, before: usize, share: f64, evenly: bool) -> usize {
        let weight = |cell| match self.cells.chances(cell)[before] {
            chance if evenly && chance > 0.0 => 1.0,
            chance => chance,
        };
        let mut left = share * (0..self.cells.len()).map(weight).sum::<f64>();
        let reached = |&cell: &usize| {
            left -= weight(cell);
            left < 0.0
        };
        (0..self.cells.len()).find(reached).unwrap_or(0)
    }
}
