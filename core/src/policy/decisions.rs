//! What a policy decided for many futures, as a column for each output.

use alloc::vec::Vec;
use core::iter::once;
use core::ops::Range;

use crate::encode::{Layout, Situation, View};
use crate::error::Error;
use crate::lp::{Form, Problem, Variable, evaluate};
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

impl Output {
    /// In their order.
    const ALL: [Self; 12] = [
        Self::Cost,
        Self::Unserved,
        Self::Missed,
        Self::Cut,
        Self::FirstYearCost,
        Self::Foreseen,
        Self::CutCost,
        Self::Shortfall,
        Self::Closing,
        Self::Flows,
        Self::Storage,
        Self::Shortage,
    ];

    fn columns(self, model: &Model, years: &Range<usize>) -> usize {
        match self {
            Self::Closing if years.end == model.years => 0,
            Self::Closing => model.banks.len() + model.allocations.len(),
            Self::Flows => model.flow_count(),
            Self::Storage => years.len(),
            Self::Shortage => years.len() * (1 + model.shortages.len()),
            _ => 1,
        }
    }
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
    starts: [usize; Output::ALL.len() + 1],
}

impl Decisions {
    /// Makes room for the outputs up to `last`, of `count` futures.
    pub fn prepare(&mut self, model: &Model, years: Range<usize>, count: usize, last: Output) {
        for (at, output) in Output::ALL.into_iter().enumerate() {
            let columns = usize::from(at <= last as usize) * output.columns(model, &years);
            self.starts[at + 1] = self.starts[at] + columns;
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
            let plan = plan(Situation::new(known.model, state, scenario).under(known.terms))?;
            self.set(known.model, member..member + 1, &plan);
        }
        Ok(())
    }

    /// Gives some futures the same plan.
    pub fn set(&mut self, model: &Model, members: Range<usize>, plan: &Plan) {
        let done = plan.first_years(model, self.years.len());
        let (first, years, mut outputs) = (&done.years[0], || done.years.iter(), Vec::new());
        for output in Output::ALL {
            match output {
                Output::Cost => outputs.push(done.total_cost),
                Output::Unserved => outputs.push(done.unserved()),
                Output::Missed => outputs.push(done.missed()),
                Output::Cut => outputs.push(years().flat_map(|year| &year.cuts).sum()),
                Output::FirstYearCost => outputs.push(first.cost),
                Output::Foreseen => outputs.push(plan.unserved() + plan.missed()),
                Output::CutCost => outputs.push(done.cut_cost(model)),
                Output::Shortfall => outputs.push(done.discounted_shortfall(model)),
                Output::Closing if self.years.end == model.years => {}
                Output::Closing => outputs.extend(first.storage.iter().chain(&first.carryover)),
                Output::Flows => outputs.extend(&first.flows),
                Output::Storage => outputs.extend(
                    years().map(|year| year.storage.iter().chain(&year.carryover).sum::<f64>()),
                ),
                Output::Shortage => {
                    outputs.extend(years().flat_map(|year| once(&year.unserved).chain(&year.cuts)));
                }
            }
        }
        for (column, output) in self.values.chunks_exact_mut(self.count).zip(outputs) {
            column[members.clone()].fill(output);
        }
    }

    /// Sets one future's outputs from a solution, by the [`Decisions::forms`] of its program.
    #[inline]
    pub fn evaluate(&mut self, member: usize, forms: &[Form], values: &[f64]) {
        for (column, form) in self.values.chunks_exact_mut(self.count).zip(forms) {
            column[member] = evaluate(form, values);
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
        let each = |&at: &Variable| sum([at]);
        let (first, done) = (&layout.years[0], || layout.years[..years].iter());
        let end = layout.first_year + years;
        let lapses = || layout.lapses.iter().filter(|lapse| lapse.year < end);
        let cuts = || done().flat_map(|year| year.cuts.iter().copied());
        let mut forms = Vec::new();
        for output in Output::ALL {
            match output {
                Output::Cost | Output::FirstYearCost => forms.push(Form::new()),
                Output::Unserved => forms.push(sum(done().map(|year| year.unserved))),
                Output::Missed => forms.push(sum(lapses().map(|lapse| lapse.variable))),
                Output::Cut => forms.push(sum(cuts())),
                Output::Foreseen => {
                    forms.push(sum(layout.shortfalls().filter(|_| forecast).map(|it| it.0)));
                }
                Output::CutCost => {
                    forms.push(cuts().map(|cut| (cut, problem.cost[cut.index()])).collect());
                }
                Output::Shortfall => {
                    let decided = layout.shortfalls().filter(|&(_, after)| after < years);
                    forms.push(
                        decided
                            .map(|(at, after)| (at, layout.discounts[after]))
                            .collect(),
                    );
                }
                Output::Closing if end == model.years => {}
                Output::Closing => {
                    forms.extend(first.storage.iter().map(each));
                    forms.extend(first.carryover.iter().map(|&carryover| sum(carryover)));
                }
                Output::Flows => forms.extend(first.flows.iter().map(each)),
                Output::Storage => forms.extend(done().map(|year| {
                    let carryover = year.carryover.iter().flatten();
                    sum(year.storage.iter().chain(carryover).copied())
                })),
                Output::Shortage => {
                    let columns = done().flat_map(|year| once(&year.unserved).chain(&year.cuts));
                    forms.extend(columns.map(each));
                }
            }
        }
        Self::price(model, problem, layout, years, &mut forms);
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
        let closes = layout.first_year + years == model.years;
        set(Output::Cost, years + usize::from(closes));
        set(Output::FirstYearCost, usize::from(layout.first_year == 0));
    }
}
