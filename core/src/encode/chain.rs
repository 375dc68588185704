//! One year's rules, between an opening and a closing state, and the years in a chain.

use alloc::vec::Vec;

use super::builder::Builder;
use super::{StepLayout, YearLayout};
use crate::lp::Variable;
use crate::model::Year;

/// The columns that one year closes with, and the next opens with.
struct Stores {
    /// By bank.
    storage: Vec<Variable>,
    /// By allocation.
    carryover: Vec<Option<Variable>>,
}

impl Stores {
    fn columns(&self) -> Vec<Variable> {
        let carryover = self.carryover.iter().flatten();
        self.storage.iter().chain(carryover).copied().collect()
    }
}

impl Builder<'_> {
    /// One year's rules.
    fn year(&mut self, year: Year, opening: &Stores) -> Stores {
        self.year_inputs = self.inputs.list.len();
        let mut flows = Vec::with_capacity(self.model.flow_count());
        let carryover = self.allocations(year, &opening.carryover, &mut flows);
        self.sources(year, &mut flows);
        let stored = self.banks(year, &opening.storage, &mut flows);
        self.links(year, &mut flows);
        self.now_encoding(None, year);
        self.project_charge(year);
        for step in self.steps(year) {
            self.deposit_routes(year, step, &flows);
        }
        self.limits(year, &flows);
        let served = self.demand(year, &flows);

        let steps = self.steps(year).enumerate();
        let steps = steps.map(|(place, step)| StepLayout {
            flows: flows.iter().map(|flow| flow.at(step)).collect(),
            storage: stored.iter().map(|it| it.steps[place].clone()).collect(),
        });
        let is_yearly = self.model.is_yearly();
        let storage: Vec<_> = stored.iter().map(|bank| bank.year).collect();
        self.layout.years.push(YearLayout {
            flows: flows.iter().map(|flow| flow.year).collect(),
            storage: storage.clone(),
            carryover: carryover.clone(),
            cuts: served.cuts,
            unserved: served.unserved,
            needs: served.needs,
            steps: steps.filter(|_| !is_yearly).collect(),
        });
        Stores { storage, carryover }
    }

    /// The years in a chain, then the rules that span them.
    pub fn chain(&mut self) {
        let first = self.model.year(self.layout.first_year);
        let mut stores = Stores {
            storage: self.opening_storage(first),
            carryover: self.opening_carryover(first),
        };
        let mut totals_left = Vec::new();
        if self.lays_out_states {
            totals_left = self.opening_totals(first);
            self.layout.opening = stores.columns();
            (self.layout.opening).extend(totals_left.iter().map(|total| total.1));
        }
        for year in self.layout.first_year..self.end {
            stores = self.year(self.model.year(year), &stores);
        }
        if self.lays_out_states {
            self.layout.closing = [stores.columns(), self.closing_totals(&totals_left)].concat();
        } else {
            self.totals();
        }
        self.plugin_rules();
    }
}
