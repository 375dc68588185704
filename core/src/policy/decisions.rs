//! What a policy decided for many futures, as a column for each output.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use crate::encode::{Layout, Situation, View};
use crate::error::Error;
use crate::lp::{Form, Problem, Variable};
use crate::model::Model;
use crate::plan::Plan;

/// In the order of the columns, with the most often wanted first: a policy fills only as many as
/// there is room for. The sums are over the years decided.
#[derive(Clone, Copy)]
pub enum Output {
    /// Discounted to the first of those years; with the closing cost, after the model's last.
    Cost,
    Unserved,
    Missed,
    Cut,
    /// Only in the model's first year.
    FirstYearCost,
    /// Unserved and missed on a forecast, in all the years left.
    Foreseen,
    /// The part of `Cost` that is the price put on cuts.
    CutCost,
    /// Unserved and missed, discounted as `Cost` is.
    Shortfall,
    /// By bank, then by allocation: what the next decision opens with, if there is one.
    Closing,
    /// By flow, in the first year decided.
    Flows,
    /// By year: banks and carryover together.
    Storage,
    /// By year: unserved demand, then each stage's cut.
    Shortage,
}

#[derive(Default)]
pub struct Decisions {
    /// The years decided.
    pub years: Range<usize>,
    /// A shortfall below this is rounding.
    pub least_shortfall: f64,
    /// `values[column * count + member]`.
    pub values: Vec<f64>,
    count: usize,
    /// By output: its first column.
    starts: [usize; Output::Shortage as usize + 2],
}

impl Decisions {
    /// Makes room for the outputs up to `last`, of `count` futures.
    pub fn prepare(&mut self, model: &Model, years: Range<usize>, count: usize, last: Output) {
        let stores =
            usize::from(years.end < model.years) * (model.banks.len() + model.allocations.len());
        let lists = [
            stores,
            model.flow_count(),
            years.len(),
            years.len() * (1 + model.shortages.len()),
        ];
        for (output, columns) in [1; Output::Closing as usize]
            .iter()
            .chain(&lists)
            .enumerate()
        {
            self.starts[output + 1] =
                self.starts[output] + usize::from(output <= last as usize) * columns;
        }
        self.values
            .resize(self.starts[last as usize + 1] * count, 0.0);
        (self.years, self.count, self.least_shortfall) = (years, count, 0.0);
    }

    /// An output's columns, one after another; empty if there was no room for it.
    pub fn get(&self, output: Output) -> &[f64] {
        let at = output as usize;
        &self.values[self.starts[at] * self.count..self.starts[at + 1] * self.count]
    }

    /// Decides for one future after another.
    pub fn plan_each(
        &mut self,
        known: &View,
        mut plan: impl FnMut(Situation) -> Result<Plan, Error>,
    ) -> Result<(), Error> {
        for member in 0..known.count {
            let (state, scenario) = &known.member(member);
            let (model, terms) = (known.model, known.terms);
            let plan = plan(Situation {
                model,
                state,
                scenario,
                terms,
            })?;
            self.set(model, member..member + 1, &plan);
        }
        Ok(())
    }

    /// Gives some futures the same plan.
    pub fn set(&mut self, model: &Model, members: Range<usize>, plan: &Plan) {
        let done = plan.first_years(model, self.years.len());
        let (first, years) = (&done.years[0], done.years.iter());
        let mut outputs = vec![
            done.total_cost,
            done.unserved(),
            done.missed(),
            years.clone().flat_map(|year| &year.cuts).sum(),
            first.cost,
            plan.unserved() + plan.missed(),
            done.cut_cost(model),
            done.discounted_shortfall(model),
        ];
        if self.years.end < model.years {
            outputs.extend(first.storage.iter().chain(&first.carryover));
        }
        outputs.extend(&first.flows);
        outputs.extend(
            years
                .clone()
                .map(|year| year.storage.iter().chain(&year.carryover).sum::<f64>()),
        );
        outputs.extend(years.flat_map(|year| [&year.unserved].into_iter().chain(&year.cuts)));
        for (column, output) in self.values.chunks_exact_mut(self.count).zip(outputs) {
            column[members.clone()].fill(output);
        }
    }

    /// Each column as a function of a program's variables, when its first `years` are decided.
    /// `forecast` says whether the rest are one.
    pub fn forms(
        model: &Model,
        problem: &Problem,
        layout: &Layout,
        years: usize,
        forecast: bool,
    ) -> Vec<Form> {
        fn sum(variables: impl IntoIterator<Item = Variable>) -> Form {
            variables.into_iter().map(|at| (at, 1.0)).collect()
        }
        let (first, done, end) = (
            &layout.years[0],
            &layout.years[..years],
            layout.first_year + years,
        );
        let lapses = layout.lapses.iter().filter(|lapse| lapse.year < end);
        let cuts = done.iter().flat_map(|year| year.cuts.iter().copied());
        let unserved = done
            .iter()
            .zip(0..)
            .map(|(year, after)| (year.unserved, after));
        let missed = lapses
            .clone()
            .map(|lapse| (lapse.variable, lapse.year - layout.first_year));
        let shortfalls = unserved
            .chain(missed)
            .map(|(at, after)| (at, layout.discounts[after]));
        let mut forms = vec![
            Form::new(),
            sum(done.iter().map(|year| year.unserved)),
            sum(lapses.map(|lapse| lapse.variable)),
            sum(cuts.clone()),
            Form::new(),
            sum(layout.shortfalls().filter(|_| forecast)),
            cuts.map(|cut| (cut, problem.cost[cut.index()])).collect(),
            shortfalls.collect(),
        ];
        Self::price(model, problem, layout, years, &mut forms);
        if end < model.years {
            forms.extend(first.storage.iter().map(|&storage| sum([storage])));
            forms.extend(first.carryover.iter().map(|&carryover| sum(carryover)));
        }
        forms.extend(first.flows.iter().map(|&flow| sum([flow])));
        for year in done {
            forms.push(sum(year
                .storage
                .iter()
                .chain(year.carryover.iter().flatten())
                .copied()));
        }
        for year in done {
            forms.extend(
                [&year.unserved]
                    .into_iter()
                    .chain(&year.cuts)
                    .map(|&at| sum([at])),
            );
        }
        forms
    }

    /// Sets those of [`Decisions::forms`] that follow the prices of flows.
    pub fn price(
        model: &Model,
        problem: &Problem,
        layout: &Layout,
        years: usize,
        forms: &mut [Form],
    ) {
        let mut set = |output: Output, years: usize| {
            let priced = problem.variables().map(|at| (at, problem.cost[at.index()]));
            let paid = |at: Variable| usize::from(layout.paid_after[at.index()]) < years;
            forms[output as usize].clear();
            forms[output as usize].extend(priced.filter(|&(at, cost)| cost != 0.0 && paid(at)));
        };
        set(
            Output::Cost,
            years + usize::from(layout.first_year + years == model.years),
        );
        set(Output::FirstYearCost, usize::from(layout.first_year == 0));
    }
}
