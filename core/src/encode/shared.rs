//! Rows across supplies and banks: shared limits and plugins' rules.

use super::NONE;
use super::builder::{Bound, Builder};
use super::inputs::Input;
use super::rules::{less, more};
use super::steps::Spread;
use super::title::Title;
use crate::lp::{End, Form};
use crate::model::{Amount, Rule, Year};

impl Builder<'_> {
    pub(super) fn limits(&mut self, year: Year, flows: &[Spread]) {
        let model = self.model;
        for (index, limit) in model.limits.iter().enumerate() {
            let shared = || limit.flows.iter().map(|&it| flows[model.flow_index(it)]);
            let title = Title::new(&limit.name, "max", year);
            let max = limit.max.at(year.index);
            if !self.is_unlimited(max) {
                let mut terms: Form = shared().map(|flow| (flow.year, 1.0)).collect();
                terms.extend(self.overruns_of(title, &limit.flows, year.index));
                let row = self.row(title, &terms, -NONE, max);
                self.relaxation(Rule::Limit(index), year, max, &[more(row, 1.0)]);
            }
            for step in self.steps(year) {
                let (title, max) = (title.during(step), &limit.monthly_max);
                if !self.is_unlimited(max.at(step)) {
                    let terms: Form = shared().map(|flow| (flow.at(step), 1.0)).collect();
                    let row = self.row(title, &terms, -NONE, max.over(step));
                    let (rule, shift) = (Rule::MonthlyLimit(index), more(row, step.months as f64));
                    self.relaxation(rule, title.when, max.at(step), &[shift]);
                }
            }
        }
    }

    pub(super) fn plugin_rules(&mut self) {
        let (model, first_year) = (self.model, self.layout.first_year);
        let rules = model.terms.rules.iter().chain(&self.situation.terms.rules);
        let (rules, years) = (rules.enumerate(), first_year..self.end);
        for (index, rule) in rules.filter(|(_, rule)| years.contains(&rule.year)) {
            let year = model.year(rule.year);
            let title = |part| Title::new(&rule.name, part, year);
            let name = || Rule::Plugin(rule.name.clone());
            let unit = rule.unit();
            let mut terms = Form::new();
            for term in rule.terms.iter().filter(|term| term.year >= first_year) {
                let year = &self.layout.years[term.year - first_year];
                terms.push((year.amount(model, term.amount), term.coefficient / unit));
            }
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
                    terms.push((self.lapse(title(part), name()), sign));
                    if let Some(lapse) = self.layout.lapses.last_mut() {
                        // A reserve, or a contract over years, may be out of this year's hands.
                        lapse.is_limit = rule.only_flow().is_some()
                            || (sign * limit <= 0.0 && rule.is_on_flows_of_its_year());
                    }
                }
            }
            let row = self.row(title("rule"), &terms, ends[0], ends[1]);
            for (limit, shift) in [(rule.min, less(row, 1.0)), (rule.max, more(row, 1.0))] {
                if let Some(relaxation) =
                    self.relaxation(name(), year, limit.abs() / unit, &[shift])
                {
                    (relaxation.limit, relaxation.unit) = (limit, unit);
                }
            }
        }
    }
}
