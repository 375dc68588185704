//! Links, and the demand that each zone must cover in each step.

use alloc::vec;
use alloc::vec::Vec;

use super::builder::{Bound, Builder};
use super::rules::{less, more};
use super::steps::Spread;
use super::title::{Role, Title};
use super::{NONE, Need, UNSERVED};
use crate::lp::{Form, Variable};
use crate::model::{Asset, Flow, Rule, Step, Year};

/// A year's demand: what is cut and what goes unserved in all, and the rows that cover the rest.
pub(super) struct Served {
    /// By stage.
    pub cuts: Vec<Variable>,
    pub unserved: Variable,
    pub needs: Vec<Need>,
}

impl Builder<'_> {
    pub(super) fn links(&mut self, year: Year, flows: &mut Vec<Spread>) {
        for (index, link) in self.model.links.iter().enumerate() {
            self.now_encoding(Some(Asset::Link(index)), year);
            let title = Title::new(&link.name, "", year);
            let (min, max) = (link.min.at(year.index), link.max.at(year.index));
            let sent = self.column(title, Role::Flow, 0.0, max);
            self.relaxation(Rule::LinkMax(index), year, max, &[more(sent, 1.0)]);
            if min > 0.0 {
                let titles = [title.part("below_min"), title.part("min")];
                let row = self.at_least(titles, Rule::LinkMin(index), sent, min);
                self.relaxation(Rule::LinkMin(index), year, min, &[less(row, 1.0)]);
            }
            flows.push(self.spread(Flow::Link(index), title, sent, true));
        }
    }

    pub(super) fn demand(&mut self, year: Year, flows: &[Spread]) -> Served {
        let model = self.model;
        let mut needs = Vec::with_capacity(model.step_count() * model.zone_count());
        for step in self.steps(year) {
            let mut water = vec![Form::new(); model.zone_count()];
            for (flow, columns) in model.flows().zip(flows) {
                for (zone, times) in model.delivers(flow, year.index) {
                    water[zone].push((columns.at(step), times));
                }
            }
            for (zone, water) in water.into_iter().enumerate() {
                needs.push(self.need(year, step, zone, water));
            }
            if self.ranks_shortage {
                self.share_shortage(year, step, &needs[needs.len() - model.zone_count()..]);
            }
        }

        let mut cuts = Vec::with_capacity(model.shortages.len());
        for (index, stage) in model.shortages.iter().enumerate() {
            let parts = needs.iter().filter_map(|need| need.cuts.get(index));
            let title = Title::new(&stage.name, "cut", year);
            let cut = self.sum(title, Role::Flow, parts.copied().collect());
            self.charge(cut, year, stage.cost.at(year.index));
            self.deeper_cut(index, year, &needs);
            cuts.push(cut);
        }
        let parts = needs.iter().filter_map(|need| need.unserved).collect();
        let unserved = self.sum(Title::new("demand", "unserved", year), Role::Other, parts);
        for part in needs.iter().filter_map(|need| need.unserved) {
            let in_all = self.layout.all_unserved;
            self.penalise(part, in_all, 1.0);
            if year.index + 1 < self.end {
                let own = UNSERVED + 1 + year.index - self.layout.first_year;
                self.penalise(part, if own == in_all { UNSERVED } else { own }, 1.0);
            }
        }
        Served {
            cuts,
            unserved,
            needs,
        }
    }

    /// Covers one zone's demand in one step. `water` is all that the flows bring there.
    fn need(&mut self, year: Year, step: Step, zone: usize, mut water: Form) -> Need {
        let model = self.model;
        let title = Title::new("demand", "", year).detail(model.zone_name(zone));
        let title = self.during(title, step);
        let (mut demand, mut cuts, mut unserved) = (Bound::from(0.0), Vec::new(), None);
        if let Some(portion) = model.demand_of(zone) {
            demand = self.portion(portion, year, step);
            for (index, stage) in model.shortages.iter().enumerate() {
                let title = Title::new(&stage.name, "cut", title.when);
                let most = demand.times(model.cut_share(index, year.index));
                cuts.push(self.column(title.detail(model.zone_name(zone)), Role::Flow, 0.0, most));
            }
            // Else a zone could go without more than it needs, and send the difference on.
            let most = match (model.zone_count(), model.shortages.last()) {
                (1, _) => Bound::from(NONE),
                (_, deepest) => {
                    demand.times(1.0 - deepest.map_or(0.0, |stage| stage.up_to.at(year.index)))
                }
            };
            unserved = Some(self.column(title.part("unserved"), Role::Other, 0.0, most));
        }
        water.extend(cuts.iter().chain(&unserved).map(|&column| (column, 1.0)));
        Need {
            demand: demand.now,
            covered: self.row(title, &water, demand, NONE),
            cuts,
            unserved,
        }
    }

    /// The column that is the sum of these.
    fn sum(&mut self, title: Title, role: Role, parts: Vec<Variable>) -> Variable {
        if let [only] = parts[..] {
            return only;
        }
        let sum = self.column(title, role, 0.0, NONE);
        let terms = parts.into_iter().map(|part| (part, 1.0));
        self.define(title.detail("sum"), sum, terms.collect());
        sum
    }

    /// How a stage eases: by one unit in the year, which falls as demand does.
    fn deeper_cut(&mut self, stage: usize, year: Year, needs: &[Need]) {
        let model = self.model;
        let demand: f64 = needs.iter().map(|need| need.demand).sum();
        let up_to = model.shortages[stage].up_to.at(year.index);
        if !self.keeps_rules() || demand <= 0.0 || up_to >= 1.0 {
            return;
        }
        // Shares are cumulative, so what one stage gains the next one loses.
        let mut later = stage + 1..model.shortages.len();
        let next = later.find(|&next| model.cut_share(next, year.index) > 0.0);
        let mut shifts = Vec::new();
        for need in needs.iter().filter(|need| need.demand > 0.0) {
            let share = need.demand / demand;
            shifts.push(more(need.cuts[stage], share));
            shifts.extend(next.map(|next| more(need.cuts[next], -share)));
        }
        self.relaxation(Rule::CutShare(stage), year, up_to * demand, &shifts);
    }

    /// Of equal shortages, takes the one that falls latest in the year, and then the one that falls
    /// most evenly among the zones. `needs` are one step's.
    ///
    /// Evenness is the least sum, over pairs of zones, of the gap between the shares of demand that
    /// they go without, times both demands. Moving water from any zone to one that is worse off
    /// lowers that sum, so each shortage is levelled as far as the links allow.
    fn share_shortage(&mut self, year: Year, step: Step, needs: &[Need]) {
        let model = self.model;
        let later = model.step_count() - 1 - step.index;
        for unserved in needs.iter().filter_map(|need| need.unserved) {
            if later > 0 {
                self.penalise(unserved, self.levels.late_in_year, later as f64);
            }
        }
        let demand: f64 = needs.iter().map(|need| need.demand).sum();
        let needy = |(zone, need): (usize, &Need)| {
            let unserved = need.unserved.filter(|_| need.demand > 0.0)?;
            Some((model.zone_name(zone), unserved, need.demand / demand))
        };
        let zones: Vec<_> = needs.iter().enumerate().filter_map(needy).collect();
        if zones.len() < 2 {
            return;
        }
        let level = self.levels.uneven;
        let when = self.during(Title::new("", "", year), step).when;
        if !self.evens_in_pairs(year, step, zones.len()) {
            let worst = self.slack(Title::new("demand", "worst", when));
            self.penalise(worst, level, 1.0);
            for &(name, unserved, share) in &zones {
                let terms = [(unserved, 1.0), (worst, -share)];
                self.row(Title::new(name, "worst", when), &terms, -NONE, 0.0);
            }
            return;
        }
        // Half a gap's size is its positive part less half the gap. The second halves, plus half
        // of a total that is already settled, leave each zone's own column a positive weight.
        let mut before = 0.0;
        for (place, &(name, unserved, share)) in zones.iter().enumerate() {
            self.penalise(unserved, level, before + share / 2.0);
            before += share;
            for &(other_name, other, other_share) in &zones[place + 1..] {
                let title = Title::new(name, "worse_than", when).detail(other_name);
                let (gap, both) = (self.slack(title), share + other_share);
                self.penalise(gap, level, both);
                let terms = [
                    (unserved, other_share / both),
                    (other, -share / both),
                    (gap, -1.0),
                ];
                self.row(title.part("against"), &terms, -NONE, 0.0);
            }
        }
    }

    /// Pairs grow with the square of the zones. Where they would be too many, only the worst
    /// zone's share is made least, except in the steps that are known to be short.
    fn evens_in_pairs(&self, year: Year, step: Step, zones: usize) -> bool {
        zones <= super::MOST_ZONES_PAIRED || self.short_steps.contains(&(year.index, step.index))
    }
}
