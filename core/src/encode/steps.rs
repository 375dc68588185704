//! A year's volumes, spread over its steps.
//!
//! Every flow has one column for the year, which bears its price and all the yearly rules. Its
//! steps' columns sum to that one. In a year of one step, without monthly limits, the two are the
//! same column.

use alloc::vec::Vec;

use super::OVERFULL;
use super::builder::{Bound, Builder};
use super::inputs::Input;
use super::rules::{less, more};
use super::title::{Role, Title};
use crate::lp::{Form, Variable};
use crate::model::{Flow, MAX_STEPS, Portion, Rule, Split, Step, Year};

/// A flow's columns.
#[derive(Clone, Copy)]
pub(super) struct Spread {
    pub year: Variable,
    steps: [Variable; MAX_STEPS],
}

impl Spread {
    /// Of a year's only step, or of a flow that is 0 throughout.
    pub fn whole(year: Variable) -> Self {
        Self {
            year,
            steps: [year; MAX_STEPS],
        }
    }

    pub fn at(&self, step: Step) -> Variable {
        self.steps[step.index]
    }
}

impl<'a> Builder<'a> {
    /// The steps that are left to plan in a year.
    pub(super) fn steps(&self, year: Year) -> impl Iterator<Item = Step<'a>> + Clone + use<'a> {
        self.model.steps_from(self.first_step(year))
    }

    pub(super) fn first_step(&self, year: Year) -> usize {
        let state = self.situation.state;
        let has_begun = year.index == state.year;
        if has_begun { state.step } else { 0 }
    }

    /// The title in a step. A year's only step goes by the year.
    pub(super) fn during<'t>(&self, title: Title<'t>, step: Step<'t>) -> Title<'t> {
        match self.model.step_count() {
            1 => title,
            _ => title.during(step),
        }
    }

    /// Prices a flow's yearly column, and spreads it within its monthly limits. Where its monthly
    /// minimums `may_break`, they give way as a yearly one does.
    pub(super) fn spread(
        &mut self,
        flow: Flow,
        title: Title,
        whole: Variable,
        may_break: bool,
    ) -> Spread {
        self.price(flow, title, whole);
        let (model, year, mut spread) = (self.model, title.when.year, Spread::whole(whole));
        if model.step_count() == 1 && !model.has_monthly_limits(flow) {
            return spread;
        }
        let (least, most) = model.monthly(flow);
        let role = match flow {
            Flow::Deposit(_) => Role::Deposit,
            Flow::Spill(_) => Role::Spill,
            _ => Role::Flow,
        };
        let mut terms = Vec::new();
        for step in self.steps(year) {
            let (title, min) = (title.during(step), least.over(step));
            let gives_way = may_break && min > 0.0;
            let lower = if gives_way { 0.0 } else { min };
            let column = self.column(title, role, lower, most.over(step));
            self.surcharge(flow, year, step, column);
            let mut floor = column;
            if gives_way {
                let titles = [title.detail("below_min"), title.detail("monthly_min")];
                floor = self.at_least(titles, Rule::MonthlyMin(flow), column, min);
            }
            if min > 0.0 {
                let shift = less(floor, step.months as f64);
                self.relaxation(Rule::MonthlyMin(flow), title.when, least.at(step), &[shift]);
            }
            let shift = more(column, step.months as f64);
            self.relaxation(Rule::MonthlyMax(flow), title.when, most.at(step), &[shift]);
            spread.steps[step.index] = column;
            terms.push((column, 1.0));
        }
        if self.first_step(year) > 0 {
            terms.extend(self.so_far(flow, title));
        }
        self.define(title.detail("steps"), whole, terms);
        spread
    }

    /// What a flow has come to before the step reached. It counts towards the year's limits and
    /// tiers, but is already paid for. Whatever has overrun the flow's own limit is set aside, so
    /// that the rest of the year can still be planned.
    fn so_far(&mut self, flow: Flow, title: Title) -> [(Variable, f64); 2] {
        let year = title.when.year;
        let volume = self.situation.state.so_far[self.model.flow_index(flow)];
        let price = self.average_price(flow, year, volume);
        let used = self.column(title.detail("so_far"), Role::Other, volume, volume);
        self.charge(used, year, -price);
        let overrun = self.column(title.detail("overrun"), Role::Other, 0.0, volume);
        self.charge(overrun, year, price);
        self.penalise(overrun, OVERFULL, 1.0);
        self.overruns.push((flow, overrun));
        [(used, 1.0), (overrun, -1.0)]
    }

    /// What has been set aside of a flow in a year. Any other rule on that flow must still count it.
    pub(super) fn overrun(&self, flow: Flow, year: usize) -> Option<Variable> {
        let own = self.overruns.iter().find(|overrun| overrun.0 == flow)?;
        (year == self.layout.first_year).then_some(own.1)
    }

    /// Further terms for a limit on the sum of some flows from `year` on, where that year has begun.
    /// It counts all that they have come to, and leaves nothing once that is too much.
    pub(super) fn overruns_of(&mut self, title: Title, flows: &[Flow], year: usize) -> Form {
        let overruns = flows.iter().filter_map(|&flow| self.overrun(flow, year));
        let mut terms: Form = overruns.map(|overrun| (overrun, 1.0)).collect();
        if !terms.is_empty() {
            let so_far = &self.situation.state.so_far;
            let volumes = flows.iter().map(|&it| so_far[self.model.flow_index(it)]);
            let most: f64 = volumes.sum();
            let overrun = self.column(title.detail("overrun"), Role::Other, 0.0, most);
            self.penalise(overrun, OVERFULL, 1.0);
            terms.push((overrun, -1.0));
        }
        terms
    }

    /// The year's volume of a quantity. A demand has its scale and dry factor.
    pub(super) fn volume(&mut self, quantity: usize, year: Year) -> Bound {
        let input = Input::Volume {
            quantity,
            year: year.index,
        };
        self.shared_input(input, self.volume_varies(quantity, year))
    }

    fn volume_varies(&self, quantity: usize, year: Year) -> bool {
        let dries = self.model.is_demand(quantity)
            && self.dryness_varies(year)
            && self.model.demand.dry_factor.at(year.index) != 1.0;
        dries || (self.varying.volume)(quantity, year.index)
    }

    /// What falls in a step of a zone's demand, an inflow or a stream.
    pub(super) fn portion(&mut self, portion: Portion, year: Year, step: Step) -> Bound {
        let (model, quantity) = (self.model, portion.quantity);
        if let Split::Recorded(first) = *portion.split
            && (self.varying.volume)(model.part_quantity(first), year.index)
        {
            let input = Input::Part {
                quantity,
                year: year.index,
                first: first as u32,
                step: step.index as u8,
            };
            return self.shared_input(input, true).times(portion.share);
        }
        let scenario = self.situation.scenario;
        let share = scenario.share(model, portion, year.index, step);
        self.volume(quantity, year).times(share)
    }
}
