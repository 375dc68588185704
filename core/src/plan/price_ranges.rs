//! How far each price can move before the first year's flows change, found by re-solving.

use alloc::vec::Vec;

use super::{PriceRange, Solved};
use crate::error::Error;
use crate::lp::{Stop, largest};
use crate::model::Flow;
use crate::progress::Progress;

/// A price this many times the dearest in the model stands for any price at all.
const PROHIBITIVE: f64 = 1e4;

impl Solved<'_> {
    pub(super) fn price_ranges(&mut self, progress: Progress) -> Result<Vec<PriceRange>, Error> {
        let model = self.situation.model;
        let dearest = largest(&self.encoded.problem.cost);
        let dearest = if dearest > 0.0 { dearest } else { 1.0 };
        let exists = |flow: &Flow| match *flow {
            Flow::Deposit(bank) => model.banks[bank].deposit.is_some(),
            flow => !matches!(flow, Flow::Spill(_)),
        };
        let mut ranges = Vec::new();
        let count = model.flows().filter(exists).count();
        for flow in model.flows().filter(exists) {
            progress.tell(ranges.len(), count)?;
            let (index, layout) = (model.flow_index(flow), &self.encoded.layout);
            let (costs, years) = (&self.encoded.problem.cost, layout.years.iter());
            let costs = years.map(|year| costs[year.flows[index].index()]);
            let prices = Vec::from_iter(costs.zip(&layout.discounts).map(|(cost, by)| cost / by));
            let cheapest = prices.iter().copied().fold(f64::INFINITY, f64::min);
            ranges.push(PriceRange {
                flow,
                price: prices[0],
                fall: self.turning_point(index, -cheapest.max(0.0), dearest)?,
                rise: self.turning_point(index, PROHIBITIVE * dearest, dearest)?,
            });
        }
        Ok(ranges)
    }

    /// The size of the least change of a flow's price, up to `most`, that changes the first year.
    fn turning_point(
        &mut self,
        flow: usize,
        most: f64,
        dearest: f64,
    ) -> Result<Option<f64>, Error> {
        let (mut same, mut changed) = (0.0, most.abs().min(dearest / 1024.0));
        while !self.first_year_changes(flow, changed.copysign(most))? {
            if changed >= most.abs() {
                return Ok(None);
            }
            (same, changed) = (changed, most.abs().min(4.0 * changed));
        }
        while changed - same > 1e-7 * changed.max(dearest / 16.0) {
            let middle = (same + changed) / 2.0;
            match self.first_year_changes(flow, middle.copysign(most))? {
                true => changed = middle,
                false => same = middle,
            }
        }
        Ok(Some(same))
    }

    fn first_year_changes(&mut self, flow: usize, by: f64) -> Result<bool, Error> {
        let layout = &self.encoded.layout;
        let mut costs = self.encoded.problem.cost.clone();
        for (year, discount) in layout.years.iter().zip(&layout.discounts) {
            costs[year.flows[flow].index()] += by * discount;
        }
        self.simplex.set_costs(&costs);
        match self.simplex.solve(&[]) {
            Ok(()) => {
                let mut decided = layout.years[0].flows.iter().chain(&layout.years[0].cuts);
                Ok(decided.any(|&at| {
                    (self.simplex.value(at) - self.values[at.index()]).abs() > 1e-8 * layout.scale
                }))
            }
            Err(Stop::Unbounded) => Ok(true),
            Err(stop) => Err(Error::of_stop(stop, self.situation.model)),
        }
    }
}
