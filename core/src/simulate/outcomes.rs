//! What came of each future.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use serde::{Deserialize, Serialize};

use crate::encode::View;
use crate::model::Model;
use crate::plan::Plan;
use crate::policy::{Decisions, Output};

/// What to keep of each future besides its costs and failures. Each includes the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Detail {
    Costs,
    /// The unserved and the missed volume, and the price put on cuts.
    Shortfalls,
    /// The first year's flows, and each year's closing storage and shortage.
    Years,
    /// All that was done, which takes a solve for every decision.
    Plans,
}

/// The bits of [`Outcomes::flags`].
pub mod flag {
    /// Demand went unserved; under `Fixed`, the promise broke.
    pub const UNSERVED: u8 = 1;
    pub const MISSED: u8 = 2;
    pub const PLANNED_CUT: u8 = 4;
    /// In some year of re-planning, the forecast could not be met.
    pub const FORECAST_UNMET: u8 = 8;
    pub const FAILED: u8 = UNSERVED | MISSED;
}

/// A batch of results, in columns. Those beyond the [`Detail`] asked for are empty.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Outcomes {
    #[serde(with = "crate::column")]
    pub flags: Vec<u8>,
    #[serde(with = "crate::column")]
    pub total_cost: Vec<f64>,
    #[serde(with = "crate::column")]
    pub first_year_cost: Vec<f64>,
    /// Under `Fixed`, the volume by which the promise broke.
    #[serde(with = "crate::column")]
    pub unserved: Vec<f64>,
    #[serde(with = "crate::column")]
    pub missed: Vec<f64>,
    /// Those two, discounted as a cost is. A priced total charges for it.
    #[serde(with = "crate::column")]
    pub discounted_shortfall: Vec<f64>,
    /// The volume of planned cuts.
    #[serde(with = "crate::column")]
    pub cut: Vec<f64>,
    /// The part of `total_cost` that is the price put on planned cuts.
    #[serde(with = "crate::column")]
    pub cut_cost: Vec<f64>,
    /// `actions[flow * count + member]`.
    #[serde(with = "crate::column")]
    pub actions: Vec<f64>,
    /// Banks and carryover together: `storage[year * count + member]`.
    #[serde(with = "crate::column")]
    pub storage: Vec<f64>,
    /// Laid out as `storage`: unserved demand.
    #[serde(with = "crate::column")]
    pub year_unserved: Vec<f64>,
    /// The same: cuts and unserved demand together, over demand.
    #[serde(with = "crate::column")]
    pub short_share: Vec<f64>,
    /// The same: the deepest stage of cuts in use, from 1.
    #[serde(with = "crate::column")]
    pub stage: Vec<u8>,
    pub plans: Vec<Plan>,
    /// How many solves the residual check sent to microlp.
    pub fallbacks: u64,
}

impl Outcomes {
    pub(super) fn zeroed(model: &Model, count: usize, detail: Detail) -> Self {
        let kept = |least: Detail, columns: usize| usize::from(detail >= least) * columns * count;
        let columns = |least, columns| vec![0.0; kept(least, columns)];
        Self {
            flags: vec![0; count],
            total_cost: vec![0.0; count],
            first_year_cost: vec![0.0; count],
            unserved: columns(Detail::Shortfalls, 1),
            missed: columns(Detail::Shortfalls, 1),
            discounted_shortfall: columns(Detail::Shortfalls, 1),
            cut: columns(Detail::Shortfalls, 1),
            cut_cost: columns(Detail::Shortfalls, 1),
            actions: columns(Detail::Years, model.flow_count()),
            storage: columns(Detail::Years, model.years),
            year_unserved: columns(Detail::Years, model.years),
            short_share: columns(Detail::Years, model.years),
            stage: vec![0; kept(Detail::Years, model.years)],
            plans: vec![Plan::default(); kept(Detail::Plans, 1)],
            fallbacks: 0,
        }
    }

    /// Adds the years that were decided for some futures, on a `forecast` or not.
    pub(super) fn add(
        &mut self,
        known: &View,
        members: Range<usize>,
        decisions: &Decisions,
        forecast: bool,
    ) {
        let (first, least) = (decisions.years.start, decisions.least_shortfall);
        let discount = known.model.discount(first);
        for (kept, output) in [
            (&mut self.total_cost, Output::Cost),
            (&mut self.cut_cost, Output::CutCost),
        ] {
            let kept = kept.get_mut(members.clone()).unwrap_or_default();
            for (sum, cost) in kept.iter_mut().zip(decisions.get(output)) {
                *sum += discount * cost;
            }
        }
        let add_shortfalls = |kept: &mut [f64], volumes: &[f64], times: f64| {
            let kept = kept.get_mut(members.clone()).unwrap_or_default();
            for (sum, &volume) in kept.iter_mut().zip(volumes) {
                *sum += if volume > least { times * volume } else { 0.0 };
            }
        };
        let unmet = u8::from(forecast) * flag::FORECAST_UNMET;
        for (output, bit, kept) in [
            (Output::Unserved, flag::UNSERVED, &mut self.unserved),
            (Output::Missed, flag::MISSED, &mut self.missed),
            (Output::Cut, flag::PLANNED_CUT, &mut self.cut),
            (Output::Foreseen, unmet, &mut Vec::new()),
        ] {
            let volumes = decisions.get(output);
            for (flags, &volume) in self.flags[members.clone()].iter_mut().zip(volumes) {
                *flags |= u8::from(volume > least) * bit;
            }
            add_shortfalls(kept, volumes, 1.0);
        }
        let shortfalls = decisions.get(Output::Shortfall);
        add_shortfalls(&mut self.discounted_shortfall, shortfalls, discount);
        let count = self.flags.len();
        let copy = |kept: &mut [f64], from: usize, output| {
            let columns = decisions.get(output).chunks_exact(members.len());
            for (kept, volumes) in kept.chunks_exact_mut(count).skip(from).zip(columns) {
                add_volumes(&mut kept[members.clone()], volumes);
            }
        };
        if first == 0 {
            self.first_year_cost[members.clone()]
                .copy_from_slice(decisions.get(Output::FirstYearCost));
            copy(&mut self.actions, 0, Output::Flows);
        }
        copy(&mut self.storage, first, Output::Storage);
        if !self.stage.is_empty() {
            self.add_shortage(known, members, decisions);
        }
    }

    fn add_shortage(&mut self, known: &View, members: Range<usize>, decisions: &Decisions) {
        let columns = (1 + known.model.shortages.len()) * members.len();
        let (mut demand, least) = (vec![0.0; members.len()], decisions.least_shortfall);
        let by_year = decisions.get(Output::Shortage).chunks_exact(columns);
        for (year, shortage) in decisions.years.clone().zip(by_year) {
            known.demand(year, &mut demand);
            for (stage, volumes) in shortage.chunks_exact(members.len()).enumerate() {
                let places = year * self.flags.len() + members.start..;
                let volumes = places.zip(volumes).zip(&demand);
                for ((at, &volume), demand) in volumes.filter(|((_, volume), _)| **volume > least) {
                    self.short_share[at] += volume / demand;
                    match stage {
                        0 => self.year_unserved[at] = volume,
                        _ => self.stage[at] = stage as u8,
                    }
                }
            }
        }
    }
}

/// Rounding may leave a volume just under 0.
pub(super) fn add_volumes(sums: &mut [f64], volumes: &[f64]) {
    for (sum, &volume) in sums.iter_mut().zip(volumes) {
        *sum += if volume > 0.0 { volume } else { 0.0 };
    }
}
