//! Rows across supplies and banks: shared limits and plugins' rules.

use alloc::vec::Vec;

use super::BROKEN;
use super::builder::{Bound, Builder};
use super::inputs::Input;
use super::rules::{less, more};
use super::steps::{Spread, monthly};
use super::title::Title;
use crate::lp::{End, Form};
use crate::model::{Amount, Rule, Year};

const NONE: f64 = f64::INFINITY;

impl Builder<'_> {
    pub(super) fn limits(&mut self, year: Year, flows: &[Spread]) {
        let model = self.model;
        for (index, limit) in model.limits.iter().enumerate() {
            let shared = || {
                limit
                    .flows
                    .iter()
                    .map(|&flow| flows[model.flow_index(flow)])
            };
            let (title, max) = (
                Title::new(&limit.name, "max", year),
                limit.max.at(year.index),
            );
            if !self.is_unlimited(max) {
                let mut terms: Form = shared().map(|flow| (flow.year, 1.0)).collect();
                terms.extend(self.overruns_of(title, &limit.flows, year.index));
                let row = self.row(title, &terms, -NONE, max);
                self.relaxation(Rule::Limit(index), year, max, &[more(row)]);
            }
            for step in self.steps(year) {
                let (title, max) = (title.during(step), &limit.monthly_max);
                if !self.is_unlimited(max.at(step)) {
                    let terms: Form = shared().map(|flow| (flow.at(step), 1.0)).collect();
                    let row = self.row(title, &terms, -NONE, max.over(step));
                    let shift = monthly(more(row), step);
                    self.relaxation(
                        Rule::MonthlyLimit(index),
                        title.when,
                        max.at(step),
                        &[shift],
                    );
                }
            }
        }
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
            let year = model.year(rule.year);
            let title = |part| Title::new(&rule.name, part, year);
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
            for term in &rule.terms {
                if let Amount::Flow(flow) = term.amount
                    && let Some(overrun) = self.overrun(flow, term.year)
                {
                    terms.push((overrun, term.coefficient / unit));
                }
            }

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
                    self.relaxation(name(), year, limit.abs() / unit, &[shift])
                {
                    (relaxation.limit, relaxation.unit) = (limit, unit);
                }
            }
        }
    }
}
