//! Rows across supplies and banks: demand, shared limits and plugins' rules.

use alloc::vec::Vec;

use super::builder::{Bound, Builder, Role, Title, less, more};
use super::inputs::Input;
use super::{BROKEN, UNSERVED, YearLayout};
use crate::lp::{End, Shift, Variable};
use crate::model::{Amount, Flow, Rule};

const NONE: f64 = f64::INFINITY;

impl Builder<'_> {
    pub(super) fn limits(&mut self, year: usize, flows: &[Variable]) {
        let model = self.model;
        for (index, limit) in model.limits.iter().enumerate() {
            let max = limit.max.at(year);
            if !self.is_unlimited(max) {
                let terms: Vec<_> = limit
                    .flows
                    .iter()
                    .map(|&flow| (flows[model.flow_index(flow)], 1.0))
                    .collect();
                let row = self.row(Title(&limit.name, "max", year), &terms, -NONE, max);
                self.relaxation(Rule::Limit(index), year, max, &[more(row)]);
            }
        }
    }

    /// Covers the year's demand, and closes the year.
    pub(super) fn demand(
        &mut self,
        year: usize,
        flows: Vec<Variable>,
        storage: Vec<Variable>,
        carryover: Vec<Option<Variable>>,
    ) {
        let model = self.model;
        let dries = self.dryness_varies(year) && model.demand.dry_factor.at(year) != 1.0;
        let demand = self.input(
            Input::Demand { year },
            dries || (self.varying.volume)(0, year),
        );
        let sign = |flow| {
            if matches!(flow, Flow::Deposit(_)) {
                -1.0
            } else {
                1.0
            }
        };
        let mut terms: Vec<_> = flows.iter().copied().zip(model.flows().map(sign)).collect();

        let cuts = self.cuts(year, demand);
        terms.extend(cuts.iter().map(|&cut| (cut, 1.0)));

        let unserved = self.column(Title("demand", "unserved", year), Role::Other, 0.0, NONE);
        terms.push((unserved, 1.0));
        self.penalise(unserved, UNSERVED);
        if year + 1 < self.end {
            self.penalise(unserved, UNSERVED + 1 + year - self.layout.first_year);
        }
        let covered = self.row(Title("demand", "", year), &terms, demand, NONE);
        self.layout.years.push(YearLayout {
            flows,
            storage,
            carryover,
            cuts,
            unserved,
            covered,
        });
    }

    fn cuts(&mut self, year: usize, demand: Bound) -> Vec<Variable> {
        let model = self.model;
        let mut cuts = Vec::with_capacity(model.shortages.len());
        for (index, stage) in model.shortages.iter().enumerate() {
            let most = demand.times(model.cut_share(index, year));
            let cut = self.column(Title(&stage.name, "cut", year), Role::Flow, 0.0, most);
            self.charge(cut, year, stage.cost.at(year));
            cuts.push(cut);
        }
        for (index, stage) in model.shortages.iter().enumerate() {
            // Shares are cumulative, so what one stage gains the next one loses.
            let next = (index + 1..cuts.len()).find(|&next| model.cut_share(next, year) > 0.0);
            let loss = next.map(|next| Shift {
                step: -1.0,
                ..more(cuts[next])
            });
            let shifts: Vec<_> = [more(cuts[index])].into_iter().chain(loss).collect();
            if demand.now > 0.0 && stage.up_to.at(year) < 1.0 {
                self.relaxation(
                    Rule::CutShare(index),
                    year,
                    stage.up_to.at(year) * demand.now,
                    &shifts,
                );
            }
        }
        cuts
    }

    pub(super) fn plugin_rules(&mut self) {
        let (model, first_year) = (self.model, self.layout.first_year);
        let rules = model
            .terms
            .rules
            .iter()
            .chain(&self.situation.terms.rules)
            .enumerate();
        let years = first_year..self.end;
        for (index, rule) in rules.filter(|(_, rule)| years.contains(&rule.year)) {
            let title = |part| Title(&rule.name, part, rule.year);
            let name = || Rule::Plugin(rule.name.clone());
            let unit = rule.unit();
            let mut terms: Vec<_> = (rule.terms.iter().filter(|term| term.year >= first_year))
                .map(|term| {
                    let year = &self.layout.years[term.year - first_year];
                    let variable = match term.amount {
                        Amount::Flow(flow) => year.flows[model.flow_index(flow)],
                        Amount::Storage(bank) => year.storage[bank],
                    };
                    (variable, term.coefficient / unit)
                })
                .collect();
            let varies = (self.varying.state && terms.len() < rule.terms.len())
                || (self.varying.terms && index >= model.terms.rules.len());

            let mut ends = [Bound::from(-NONE), Bound::from(NONE)];
            let sides = [
                (End::Lower, rule.min, "below", 1.0),
                (End::Upper, rule.max, "above", -1.0),
            ];
            for (bound, (end, limit, part, sign)) in ends.iter_mut().zip(sides) {
                if !self.is_unlimited(-sign * limit / unit) {
                    *bound = self.input(Input::RuleEnd { rule: index, end }, varies);
                    // A reserve, or a contract over years, may be out of this year's hands.
                    let is_limit = rule.only_flow().is_some()
                        || (sign * limit <= 0.0 && rule.is_on_flows_of_its_year());
                    terms.push((self.lapse(title(part), name(), BROKEN, is_limit), sign));
                }
            }
            let row = self.row(title("rule"), &terms, ends[0], ends[1]);
            for (limit, shift) in [(rule.min, less(row)), (rule.max, more(row))] {
                if let Some(relaxation) =
                    self.relaxation(name(), rule.year, limit.abs() / unit, &[shift])
                {
                    (relaxation.limit, relaxation.unit) = (limit, unit);
                }
            }
        }
    }
}
